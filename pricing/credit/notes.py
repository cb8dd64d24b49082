"""Credit-linked and capital-guaranteed notes. A coupon is paid on what is outstanding at the end
of its period, and what a default recovers is paid then too."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from models.errors import InputError
from models.legs import LegTerms
from models.structured_credit import GuaranteedNote, Note
from pricing.arrays import Floats, take
from pricing.context import Context
from pricing.credit.baskets import rule_of
from pricing.credit.credit_flows import FORGONE, RECOVERED, expected, forgone, payments, recovered
from pricing.credit.pool_model import PoolModel
from pricing.credit.pools import Standing, check_life, pool_currency, standing_of
from pricing.curves.recipes import Curve, discount_curve
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import Days, to_date
from pricing.dates.schedules import Rolling, Schedule, make_schedule
from pricing.linear.coupons import by_rate, interest
from pricing.linear.flows import Deal, Flows, RefusedError
from pricing.linear.legs import PERCENT, Leg, Periods, resolve_leg
from pricing.linear.lives import Lives, resolve_lives
from pricing.terms import Terms

if TYPE_CHECKING:
    from pricing.curves.market import Market
    from pricing.valuation import Valuation

_SPLIT_DECIMALS = 4


@dataclass(frozen=True)
class Issue:
    """A note's dates, and its pool as it stands."""

    leg: Leg
    lives: Lives
    schedule: Schedule
    standing: Standing

    @property
    def start(self) -> int:
        return int(self.schedule.start[0])

    @property
    def end(self) -> int:
        return int(self.schedule.end[-1])

    def model(self, context: Context) -> PoolModel | None:
        ends = self.schedule.end
        return self.standing.model(context, np.append(context.today, ends[ends > context.today]))


def issue_of(context: Context, note: Note) -> Issue:
    conventions, currency = context.conventions, pool_currency(context, note)
    rolling = Rolling(context.calendar(conventions.currencies[currency].calendar))
    spot = rolling.calendar.after(context.today, rule_of(context, note).settlement_lag)
    terms = LegTerms(
        currency=currency, index=note.index, day_count=note.day_count, frequency=note.frequency
    )
    try:
        leg = resolve_leg(conventions, "quoted", terms, note.frequency, 0, rolling)
        if leg.currency != currency:
            raise InputError(f"{note.index} is not a rate of the names' currency, {currency}")
    except InputError as error:
        raise InputError(error.reason, "index") from None
    try:
        lives = resolve_lives([note.start], [note.end], spot, rolling)
    except RefusedError as refused:
        raise refused.errors[0] from None
    check_life(context, int(lives.start[0]), int(lives.end[0]))
    schedule = make_schedule(lives.start, lives.end, note.frequency, rolling)
    return Issue(leg, lives, schedule, standing_of(note))


def pin_note(market: "Market", note: Note) -> Note:
    issue = issue_of(market.context, note)
    pinned = note.but(start=to_date(issue.lives.start[0]), end=to_date(issue.lives.end[0]))
    if isinstance(note, GuaranteedNote) and note.at_risk is None:
        logs = market.log_discount(
            _curve(market.context, note, issue), _life(market.context, issue)
        )
        left = round(-float(np.expm1(logs[1] - logs[0])) / PERCENT, _SPLIT_DECIMALS)
        if left <= 0:
            raise InputError("at these rates the guarantee leaves nothing: give a share", "at_risk")
        return pinned.but(at_risk=left)
    return pinned


def note_figures(valuation: "Valuation", notes: Sequence[Note]) -> dict[str, Floats]:
    """Once a note is paid for no coupon makes it worthless, so its par is then the coupon at which
    its clean price would be the issue price."""
    context, par = valuation.market.context, np.full(len(notes), np.nan)
    issues = {row: issue_of(context, note) for row, note in enumerate(notes)}
    if paid := [row for row, issue in issues.items() if issue.start <= context.today]:
        tried = [notes[row].but(rate=rate) for row in paid for rate in (0, 1)]
        for row, (bare, more) in zip(
            paid, valuation.beside(tried).clean.reshape(-1, 2), strict=True
        ):
            note, issue = notes[row], issues[row]
            left = (
                1
                if isinstance(note, GuaranteedNote)
                else issue.standing.blows.left(issue.schedule.end)[-1]
            )
            price = note.sign * note.notional * left * note.issue_price * PERCENT
            par[row] = (price - bare) / (more - bare or np.nan)
    return {"par": par}


def _curve(context: Context, note: Note, issue: Issue) -> Curve:
    return discount_curve(context, issue.leg.currency, note.collateral, note.collateral_share)


def _life(context: Context, issue: Issue) -> Days:
    if issue.start < context.today:
        raise InputError("is required once the note has been issued, in %", "at_risk")
    return np.array([issue.start, issue.end])


def note_deal(context: Context, note: Note, with_paid: bool) -> Deal:
    issue, size = issue_of(context, note), note.sign * note.notional
    currency, notes = issue.leg.currency, issue.standing.notes
    model, (flows, fallbacks) = issue.model(context), _coupons(context, note, issue, with_paid)
    flows += _repayments(context, note, issue)
    if model:
        # What is forgone is a share of the whole notional, whatever is left of it.
        whole = _coupons(context, note, replace(issue, standing=_unharmed(issue)), False)[0]
        flows += [forgone(context, each, model) for each in whole]
        flows += _principal_at_risk(note, issue, model)
        notes += model.notes
    sure = {issue.start: -size * note.issue_price * PERCENT}
    if isinstance(note, GuaranteedNote):
        flows, sure[issue.end] = _share_of(context, note, issue, flows), size
        if note.at_risk is None:
            notes += ("No share at risk is given: it follows the rates until the note is booked",)
    days, amounts = np.array(list(sure)), np.array(list(sure.values()))
    flows.append(payments(context, "quoted", "principal", currency, days, amounts))
    start, end = np.array([issue.start]), np.array([issue.end])
    return Deal(currency, issue.leg.rate_unit, start, end, flows, notes=(*notes, *fallbacks))


def _unharmed(issue: Issue) -> Standing:
    blows = issue.standing.blows
    return replace(issue.standing, blows=blows._replace(written=0 * blows.written))


def _coupons(
    context: Context, note: Note, issue: Issue, with_paid: bool
) -> tuple[list[Flows], list[str]]:
    leg, (trade, place, _, start, end) = issue.leg, vars(issue.schedule).values()
    notional = note.sign * note.notional * issue.standing.blows.left(end)
    fraction, rates = year_fraction(start, end, leg.day_count), np.full(len(end), note.rate)
    periods = Periods(trade, place, start, end, end, fraction, notional, rates * leg.unit)
    periods = take(periods, (notional != 0) & (with_paid | (end > context.today)))
    parts = by_rate(context, leg, periods) if len(periods.end) else []
    return [interest(context, *part[:2]) for part in parts], [p[2] for p in parts if p[2]]


def _repayments(context: Context, note: Note, issue: Issue) -> list[Flows]:
    """Of the credit-linked principal, given the defaults suffered."""
    blows, size, end = issue.standing.blows, note.sign * note.notional, np.array([issue.end])
    days = np.maximum(blows.day, issue.end) if isinstance(note, GuaranteedNote) else blows.day
    counts = (days >= issue.start) & (blows.day <= issue.end)
    currency, salvaged = issue.leg.currency, size * (blows.written - blows.lost)
    return [
        payments(context, "quoted", "principal", currency, end, size * blows.left(end)),
        payments(context, RECOVERED, "principal", currency, days, salvaged * counts),
    ]


def _principal_at_risk(note: Note, issue: Issue, model: PoolModel) -> list[Flows]:
    currency, size, days = issue.leg.currency, note.sign * note.notional, model.days
    last = days[-1:]
    unpaid = model.written_down(Terms.ones(1).scaled(-size), last)
    flows = [expected(FORGONE, currency, last, last, last, [unpaid])]
    if note.detachment is None:
        # A guaranteed note keeps what it recovers until its maturity.
        opens, closes = (
            (days[:1], last) if isinstance(note, GuaranteedNote) else (days[:-1], days[1:])
        )
        terms = recovered(model, Terms.ones(len(opens)).scaled(size), opens, closes)
        flows.append(expected(RECOVERED, currency, opens, closes, closes, terms))
    return flows


def _share_of(
    context: Context, note: GuaranteedNote, issue: Issue, flows: list[Flows]
) -> list[Flows]:
    """The flows of the share at risk."""
    if note.at_risk is not None:
        share = note.at_risk * PERCENT
        return [
            replace(
                each.scaled(share),
                notional=None if each.notional is None else each.notional * share,
            )
            for each in flows
        ]
    (start, end), curve = _life(context, issue), _curve(context, note, issue)

    def guarantee(terms: Terms) -> Terms:
        return terms.scaled(-1).growing(curve, np.full(len(terms), end), np.full(len(terms), start))

    return [
        replace(each, projected=(*each.projected, *map(guarantee, each.undiscounted())))
        for each in flows
    ]
