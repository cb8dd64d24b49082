"""Credit default swaps as flows.

The premiums are listed as agreed. Two contingent flows add what a default would do: the
protection, and the premium that would then go unearned."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from models.cds import Cds
from models.credits import CreditEvent
from models.percents import fraction_notes
from pricing.arrays import Floats, Ints, Mask, ragged, sum_by, take
from pricing.context import Context
from pricing.credit.contracts import Contracts
from pricing.credit.schedule import QUARTERLY, Premiums, is_roll_date
from pricing.dates.days import TABLE_DAYS, Days, day_number, to_date
from pricing.linear.flows import Deal, Flows, Remark
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.terms import Terms

if TYPE_CHECKING:
    from pricing.curves.market import Market

_NEVER = TABLE_DAYS
_OWN_DATES = "Its dates are not standard: premiums roll back from the maturity, not the 20ths"


def cds_shape(cds: Cds) -> Hashable:
    stated = cds.spread is None, cds.recovery is None
    terms = cds.frequency, cds.amortisation, cds.accrued_on_default
    return cds.instrument, *stated, *terms, cds.collateral, cds.collateral_share


@dataclass(frozen=True)
class Slices:
    """Each trade's notional by its fate: first what no default of an index took, then a slice
    for each one that did. A notional is positive where protection is bought."""

    trade: Ints
    notional: Floats
    # The day of the slice's credit event, its final price in %, and the day that it is paid.
    event: Days
    price: Floats
    settles: Days

    @classmethod
    def of(cls, trades: Sequence[Cds]) -> "Slices":
        fates: list[tuple[int, float, CreditEvent | None]] = [
            (row, trade.left if trade.defaults else trade.factor, trade.event)
            for row, trade in enumerate(trades)
        ]
        fates += [(row, d.weight, d) for row, trade in enumerate(trades) for d in trade.defaults]
        return cls(
            np.array([row for row, _, _ in fates]),
            np.array([trades[r].sign * trades[r].notional * w * PERCENT for r, w, _ in fates]),
            np.array([day_number(e.date) if e else _NEVER for *_, e in fates]),
            np.array([e.price if e else 100.0 for *_, e in fates]),
            np.array([day_number(e.settles) if e else _NEVER for *_, e in fates]),
        )

    @property
    def loss(self) -> Floats:
        return 1 - self.price * PERCENT

    def standing(self, day: Days | int, count: int) -> Floats:
        """Each trade's notional that had not defaulted by the end of its `day`."""
        alive = self.event > np.broadcast_to(day, count)[self.trade]
        return sum_by(self.trade, self.notional * alive, count)


def cds_deal(context: Context, trades: Sequence[Cds], with_paid: bool) -> Deal:
    contracts, slices = Contracts(context, trades), Slices.of(trades)
    coupons = np.array([trade.rate for trade in trades])
    notional = slices.standing(context.today, len(trades))
    running = (notional != 0) & (contracts.maturity > np.maximum(contracts.traded, context.today))
    flows = [
        _premiums(contracts, slices, coupons, with_paid),
        *(_contingent(contracts, running, notional, coupons) if running.any() else ()),
        *_upfronts(contracts, slices, coupons),
        *_payouts(contracts, slices),
    ]
    notes = contracts.notes if running.any() else ()
    end = np.minimum(contracts.maturity, np.where(notional, _NEVER, slices.event[: len(trades)]))
    return Deal(contracts.rule.currency, "bp", contracts.start, end, flows, notes=notes)


def _sliced(premiums: Premiums, slices: Slices, count: int) -> Premiums:
    """The periods of each slice's trade, owned by the slice."""
    if len(slices.trade) == count:
        return premiums
    counts = np.bincount(premiums.owner, minlength=count)
    owner, place = ragged(counts[slices.trade])
    rows = (np.cumsum(counts) - counts)[slices.trade[owner]] + place
    return replace(take(premiums, rows), owner=owner)


def _premiums(contracts: Contracts, slices: Slices, coupons: Floats, with_paid: bool) -> Flows:
    """A credit event ends its period, whose premium is then paid with the settlement."""
    today = contracts.context.today
    periods = _sliced(contracts.premiums, slices, len(coupons))
    if (happened := slices.event <= today).any():
        event = np.where(happened, slices.event, _NEVER)[periods.owner]
        cut = event < periods.until
        periods = replace(
            periods,
            until=np.where(cut, event + 1, periods.until),
            pay=np.where(cut, slices.settles[periods.owner], periods.pay),
            last=periods.last | cut,
        )
        owed = (periods.start <= event) & (contracts.trades[0].accrued_on_default | ~cut)
        periods = take(periods, owed)
    periods = take(periods, (periods.pay > today) | with_paid)
    trade, notional = slices.trade[periods.owner], -slices.notional[periods.owner] * periods.share
    earned = np.where(periods.until <= today + 1, periods.fraction, periods.accrued(today + 1))
    per_bp = notional * BASIS_POINT
    # Once the protection has ended, no coupon is par.
    running = ~happened[periods.owner] & (contracts.maturity[trade] > today)
    return Flows(
        leg="premium",
        kind="interest",
        currency=contracts.rule.currency,
        trade=trade,
        start=periods.start,
        end=periods.end,
        pay=periods.pay,
        known=per_bp * periods.fraction * coupons[trade],
        slope=per_bp * periods.fraction * running,
        notional=notional,
        fraction=periods.fraction,
        accrued=per_bp * earned * coupons[trade] * (periods.pay > today),
        settled=periods.pay <= today,
    )


def _contingent(
    contracts: Contracts, running: Mask, notional: Floats, coupons: Floats
) -> list[Flows]:
    today, discount = contracts.context.today, contracts.discount
    model, contract = contracts.legs(running)
    trade, periods = np.flatnonzero(running), contracts.premiums
    live = take(periods, running[periods.owner] & (periods.until > today + 1))
    rows, pay = np.arange(len(trade)), live.pay[live.last]
    notional, coupons = notional[trade], coupons[trade]
    protection = Terms(rows, notional, payoff=model, case=contract)
    # The premium leg is the risky annuity, so the agreed premiums are given back.
    per_bp, row = notional * BASIS_POINT, np.searchsorted(trade, live.owner)
    risky = Terms(rows, -per_bp * coupons, -per_bp, payoff=model, case=contract + len(model.legs))
    slope = per_bp[row] * live.share * live.fraction
    agreed = Terms(row, slope * coupons[row], slope).times(discount, live.pay)
    recoveries = (contracts.trades[at].recovery for at in trade.tolist())
    remarks = _remarks(fraction_notes("The recovery", each) for each in recoveries)
    if contracts.trades[0].frequency is None:
        remarks += (Remark.note(_OWN_DATES, rows[~is_roll_date(contracts.maturity[trade])]),)
    return [
        Flows(
            leg=leg,
            kind="contingent",
            currency=contracts.rule.currency,
            trade=trade,
            start=np.maximum(contracts.start[trade], today + 1),
            end=contracts.maturity[trade],
            pay=pay,
            known=np.zeros(len(trade)),
            projected=tuple(terms.times(discount, pay[terms.row], -1) for terms in parts),
            remarks=remarks,
        )
        for leg, parts in (("protection", [protection]), ("unearned premium", [risky, agreed]))
    ]


def _remarks(notes: Iterable[Sequence[str]]) -> tuple[Remark, ...]:
    """From the notes of each flow in turn."""
    rows = defaultdict(list)
    for row, its in enumerate(notes):
        for note in its:
            rows[note].append(row)
    return tuple(Remark.note(note, np.array(its)) for note, its in rows.items())


def _upfronts(contracts: Contracts, slices: Slices, coupons: Floats) -> list[Flows]:
    """The cash amount: the upfront, less the premium that had accrued at step-in."""
    trades, today = contracts.trades, contracts.context.today
    rows = np.flatnonzero([trade.upfront is not None for trade in trades])
    if not len(rows):
        return []
    pay, dealt = contracts.upfront_days[rows], np.minimum(contracts.traded, today)
    per_bp = (contracts.rebates * slices.standing(dealt, len(trades)))[rows]
    rebate = per_bp * coupons[rows]
    known = rebate - np.array([trade.sign * (trade.upfront or 0) for trade in trades])[rows]
    flows = Flows("upfront", "fee", contracts.rule.currency, rows, pay, pay, pay, known, per_bp)
    return [replace(flows, accrued=rebate * (pay > today), settled=pay <= today)]


def _payouts(contracts: Contracts, slices: Slices) -> list[Flows]:
    """An event after the market's day pays nothing yet. Its flow is listed all the same, so that
    a P&L from that day looks for its cash."""
    if not len(hit := np.flatnonzero(slices.event < _NEVER)):
        return []
    today, hits = contracts.context.today, take(slices, hit)
    periods = _sliced(contracts.schedule, slices, len(contracts.trades))
    event = slices.event[periods.owner]
    covered = periods.share * (periods.start <= event) * (event < periods.until) * (event <= today)
    known = hits.notional * hits.loss * sum_by(periods.owner, covered, len(slices.trade))[hit]
    unpaid = np.flatnonzero(known * (hits.settles > today))
    due = Remark.note("A credit event awaits its settlement", unpaid)
    doubts = _remarks(fraction_notes("The final price", price) for price in hits.price)
    dates = hits.event, hits.event, hits.settles
    flows = Flows("protection", "principal", contracts.rule.currency, hits.trade, *dates, known)
    return [replace(flows, settled=hits.settles <= today, remarks=(due, *doubts))]


def pin_cds(market: "Market", cds: Cds) -> Cds:
    contracts = Contracts(market.context, [cds])
    standard = contracts.whole[0] and is_roll_date(contracts.maturity)[0]
    return cds.but(
        start=to_date(contracts.start[0]),
        end=to_date(contracts.maturity[0]),
        frequency=cds.frequency or (None if standard else QUARTERLY),
        upfront_date=None if cds.upfront is None else to_date(contracts.upfront_days[0]),
    )
