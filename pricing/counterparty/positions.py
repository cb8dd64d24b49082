"""From trades to what is simulated of them, naming whatever is approximated or left out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from models.trades import Trade
from pricing.arrays import Ints
from pricing.compiling import Batch, batches
from pricing.counterparty.claims import Claims, claims_of
from pricing.counterparty.options import Exercise, Option, is_option, option_of
from pricing.curves.market import Market
from pricing.linear.discounting import settle, settled_amounts
from pricing.linear.flows import Flows
from pricing.terms import Payoff, Terms

_MARGINED = "Left out, as futures are settled every day"
_UNMODELLED = "Left out, as their products are not simulated"
_OPTIONS = "Options revalued at today's volatility for their strike"
_CONVEX = "Approximated with today's convexity adjustment"


class Positions:
    """`rows[i]` is the row that trade i counts toward. Options read further rows, after those."""

    def __init__(self, trades: Sequence[Trade], rows: Ints, market: Market, home: str) -> None:
        self.trades, self.market, self.home = trades, market, home
        self.size = int(rows.max(initial=0)) + 1
        self.claims: list[Claims] = []
        self.options: list[Option | Exercise] = []
        self.left_out = np.zeros(len(trades), dtype=bool)
        # The trades that each remark is about.
        self.remarks: dict[str, set[int]] = defaultdict(set)
        for batch in batches(market.context, trades, {}):
            if reason := _refusal(batch):
                self.left_out[batch.rows] = True
                self.remarks[reason].update(batch.rows.tolist())
            else:
                self._add(batch, rows[batch.rows])

    def _add(self, batch: Batch, rows: Ints) -> None:
        for flows, terms, claims in self._claims(batch):
            owners = flows.trade[terms.row]
            claims = replace(claims, row=rows[owners])  # noqa: PLW2901
            if not isinstance(payoff := terms.payoff, Payoff):
                self.claims.append(claims)
            elif _is_slight(flows, payoff):
                held = payoff.values(self.market.evaluate(list(payoff.sums), payoff.size))
                self.claims.append(replace(claims, value=claims.value * held[terms.case]))
            else:
                option, read, self.size = option_of(self.market, terms, claims, self.size)
                self.options.append(option)
                self.claims += read
                remark = _CONVEX if option.vol is None else _OPTIONS
                self.remarks[remark].update(batch.rows[owners].tolist())

    def _claims(self, batch: Batch) -> Iterator[tuple[Flows, Terms, Claims]]:
        """In the home currency."""
        context, discounting = self.market.context, batch.discounting
        basis = discounting.collateral, discounting.share
        rate = self.market.spot(batch.deal.currency, self.home)
        for flows in batch.deal.flows:
            settlement = settle(context, flows)
            amounts = settled_amounts(context, flows, settlement)
            for terms in filter(len, discounting.present(flows, settlement, amounts)):
                claims = claims_of(self.market, terms, flows.pay[terms.row], basis)
                yield flows, terms, replace(claims, value=claims.value * rate)


def _refusal(batch: Batch) -> str:
    surfaces = batch.discounting.context.surfaces
    for flows in batch.deal.flows:
        if flows.kind == "future":
            return _MARGINED
        for terms in flows.undiscounted():
            sources = {source for factor in terms.factors for source, _ in factor.curve.weights}
            if sources & set(surfaces) or not isinstance(terms.payoff, Payoff | None):
                return _UNMODELLED
    return ""


def _is_slight(flows: Flows, payoff: Payoff) -> bool:
    """Whether it only corrects a growth that is simulated anyway, as a lookback's does."""
    growing = any(terms.payoff is payoff and terms.factors for terms in flows.projected)
    return growing and not is_option(payoff)
