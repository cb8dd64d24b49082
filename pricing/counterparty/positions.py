"""From trades to what is simulated of them, naming whatever is approximated or left out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from models.exercisable import OnSwap
from models.forwards import Future
from models.swaps import Swap
from models.trades import Trade
from pricing.arrays import Ints
from pricing.compiling import Batch, batches
from pricing.counterparty.claims import Claims, claims_of
from pricing.counterparty.options import Exercise, Option
from pricing.counterparty.payoffs import (
    is_option,
    lay_option,
    own_inputs,
    without_parity,
    worth_today,
)
from pricing.counterparty.swap_options import SwapOption, swap_options
from pricing.credit.stated_spreads import CREDIT_PRODUCTS
from pricing.curves.market import Market
from pricing.dates.days import Days
from pricing.linear.discounting import settle, settled_amounts
from pricing.linear.flows import Flows
from pricing.terms import Payoff, Terms

# Each is followed by the trades that it is about.
_MARGINED = "Left out, as futures are settled every day"
_ON_CREDIT = "Left out, as credit derivatives are not simulated"
_UNMODELLED = "Left out, as their models are not simulated"
_OPTIONS = "Options revalued at today's volatility for their strike"
_SAMPLED = "Daily fixings approximated by one a month"
_CMS = "CMS rates approximated with today's convexity adjustment"
_BERMUDAN = "Bermudan rights approximated by their most valuable European"


class Positions:
    """`rows[i]` is the row that trade i counts toward. Options read further rows, after those."""

    def __init__(self, trades: Sequence[Trade], rows: Ints, market: Market, home: str) -> None:
        self.trades, self.rows, self.market, self.home = trades, rows, market, home
        self.size = int(rows.max()) + 1
        self.claims: list[Claims] = []
        self.options: list[Option | Exercise] = []
        self.left_out = np.zeros(len(trades), dtype=bool)
        # The trades that each remark is about.
        self.remarks: dict[str, set[int]] = defaultdict(set)
        for batch in batches(market.context, trades, {}):
            model = trades[batch.rows[0]]
            on_swap = isinstance(model, OnSwap) and getattr(model, "delivery", "") != "cash"
            flows = [each for each in batch.deal.flows if not (on_swap and each.kind == "option")]
            if reason := _refusal(model, flows):
                self.left_out[batch.rows] = True
                self.remarks[reason].update(batch.rows.tolist())
                continue
            for each in flows:
                self._add_flows(batch, each)
            for at in batch.rows.tolist():
                if on_swap and isinstance(trade := trades[at], OnSwap):
                    for option in swap_options(market, trade):
                        self._add_swap_option(batch, at, option)

    def _add_flows(self, batch: Batch, flows: Flows) -> None:
        market, settlement = self.market, settle(self.market.context, flows)
        amounts = settled_amounts(market.context, flows, settlement)
        present = batch.discounting.present(flows, settlement, amounts)
        for terms in filter(len, (each.where(each.amount != 0) for each in present)):
            owners = batch.rows[flows.trade[terms.row]]
            claims = self._at_home(batch, terms, flows.pay[terms.row], self.rows[owners])
            if not isinstance(payoff := terms.payoff, Payoff):
                self.claims.append(claims)
            elif not is_option(payoff):
                # It only corrects a growth that is simulated anyway, as a lookback's does.
                held = worth_today(market, payoff)[terms.case]
                self.claims.append(replace(claims, value=claims.value * held))
            elif isinstance(self.trades[owners[0]], Swap) and len(own_inputs(payoff)) == 2:
                self._add_option(replace(terms, payoff=_held_convexity(market, payoff)), claims)
                self.remarks[_CMS].update(owners.tolist())
            else:
                sampled = [self._add_option(*its) for its in without_parity(market, terms, claims)]
                self.remarks[_SAMPLED if any(sampled) else _OPTIONS].update(owners.tolist())

    def _add_option(self, terms: Terms, outer: Claims, excess: float = 0) -> bool:
        """Returns whether its daily fixings are sampled."""
        option, read, self.size, sampled = lay_option(self.market, terms, outer, self.size)
        self.options.append(replace(option, excess=option.excess + excess))
        self.claims += read
        return sampled

    def _add_swap_option(self, batch: Batch, at: int, held: SwapOption) -> None:
        row = int(self.rows[at])

        def on(target: int, present: Iterable[Terms]) -> list[Claims]:
            return [
                self._at_home(batch, terms, terms.factors[-1].day, np.full(len(terms), target))
                for terms in filter(len, present)
            ]

        outer = self._at_home(batch, held.option, np.array([held.pay]), np.array([row]))
        self._add_option(held.option, outer, held.excess or 0)
        self.claims += on(row, held.extension)
        self.remarks[_OPTIONS if held.excess is None else _BERMUDAN].add(at)
        if swap := on(self.size, held.swap):
            last = max(int(each.pay.max()) for each in swap)
            self.claims += swap + [
                replace(each.until(held.start), row=each.row + 1, pay=np.full_like(each.pay, last))
                for each in swap
            ]
            self.options.append(Exercise(held.pay, held.sign, row, self.size, self.size + 1))
            self.size += 2

    def _at_home(self, batch: Batch, terms: Terms, pay: Days, rows: Ints) -> Claims:
        basis = batch.discounting.collateral, batch.discounting.share
        claims = claims_of(self.market, terms, pay, basis)
        rate = self.market.spot(batch.deal.currency, self.home)
        return replace(claims, row=rows, value=claims.value * rate)


def why_left_out(trade: Trade) -> str:
    """Empty if it is simulated."""
    if isinstance(trade, Future):
        return _MARGINED
    return _ON_CREDIT if trade.product in CREDIT_PRODUCTS else ""


def _refusal(trade: Trade, deal: Sequence[Flows]) -> str:
    """A model that is not known here must never pass for a multiplier of one."""
    models = (terms.payoff for flows in deal for terms in flows.undiscounted())
    unknown = any(not isinstance(model, Payoff | None) for model in models)
    return why_left_out(trade) or (_UNMODELLED if unknown else "")


def _swap_rate(floating: Any, annuity: Any, adjustment: Any) -> Any:
    return floating / annuity + adjustment


def _held_convexity(market: Market, cms: Payoff) -> Payoff:
    """To replicate a CMS rate on every path would take a hundred times as long."""
    plain = Payoff(_swap_rate, own_inputs(cms), (np.zeros(len(cms)),))
    return replace(plain, parameters=(worth_today(market, cms) - worth_today(market, plain),))
