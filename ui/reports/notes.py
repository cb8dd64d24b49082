"""Tables of credit notes, swapped bonds and vanishing swaps."""

import numpy as np

from models.errors import InputError
from models.structured_credit import GuaranteedNote, LinkedSwap, Note, SwappedBond, VanishingSwap
from models.tenors import parse_when
from pricing.credit import note_analysis as analysis
from pricing.credit.pool_analysis import view_of
from pricing.credit.schedule import own_maturity
from pricing.dates.days import to_date
from pricing.linear.legs import PERCENT
from pricing.risk.ladder import Risk
from pricing.structuring.solving import priced
from ui.reports.baskets import loss_rows, money_decimals, sensitivity_rows
from ui.reports.table import Row, Table, figures, numbers, texts

_OF_NOTIONAL = "% of the notional"


def _note(risk: Risk) -> Note:
    trade = risk.valuation.book.trades[0]
    assert isinstance(trade, Note)
    return trade


def _swap(risk: Risk) -> LinkedSwap:
    trade = risk.valuation.book.trades[0]
    assert isinstance(trade, LinkedSwap)
    return trade


def note_table(risk: Risk) -> Table:
    found, view = analysis.outcomes_of(_note(risk), risk.market), view_of(_note(risk), risk.market)
    note, code, decimals = found.note, risk.currency, money_decimals(risk)
    rows: list[Row] = [
        ("npv", "Value", risk.npv, decimals, code),
        ("price", "Fair price, with accrued", found.price / PERCENT, 4, _OF_NOTIONAL),
    ]
    if isinstance(note, GuaranteedNote):
        guarantee, at_risk = note.split
        rows += [
            ("guarantee", "In the zero-coupon bond", guarantee, decimals, code),
            ("at_risk", "In the credit-linked note", at_risk, decimals, code),
            ("coupon", "Next coupon, on the whole notional", found.coupon, 4, "%"),
        ]
    returns, redemptions = found.returns / PERCENT, found.redemptions / PERCENT
    rows += [
        ("redemption", "Redemption with no default", redemptions[-1], 2, _OF_NOTIONAL),
        ("irr", "IRR with no default", returns[-1], 4, "%"),
    ]
    if len(returns) > 1:
        rows += [
            ("redemption_on_default", "Redemption on default", redemptions[0], 2, _OF_NOTIONAL),
            ("irr_on_default", "IRR on the earliest default", returns[0], 4, "%"),
        ]
    rows += [*loss_rows(view, code), *sensitivity_rows(risk)]
    return figures("Figures", rows, risk.valuation.book.notes[0])


def returns_table(risk: Risk) -> Table:
    found = analysis.outcomes_of(_note(risk), risk.market)
    ends = [str(to_date(day)) if day else "None" for day in found.ends.tolist()]
    columns = [
        texts("default_by", "Default by", ends, "In the period that ends on this date"),
        numbers("probability", "Chance, %", found.chances / PERCENT, 3),
        numbers("coupons", "Coupons, %", found.coupons / PERCENT, 2, "At the forward rates"),
        numbers("redemption", "Redemption, %", found.redemptions / PERCENT, 2),
        numbers("irr", "IRR, %", found.returns / PERCENT, 2, "To the holder, compounded yearly"),
    ]
    notes = [f"Returns are on an outlay of {found.outlay / PERCENT:.4f}% of the notional"]
    if found.note.detachment is None:
        return Table("By default date", columns, notes)
    notes.append("A default here is one that wipes out the tranche")
    return Table("By default date", columns, notes).without("probability")


def linked_swap_table(risk: Risk) -> Table:
    swap, code, decimals = _swap(risk), risk.currency, money_decimals(risk)
    plain, unit = (
        priced(analysis.plain_swap(swap), risk.market),
        risk.valuation.book.facts.rate_unit[0],
    )
    chance, recovery = np.array(analysis.name_outlook(swap, risk.market)) / PERCENT
    credit = "The bond, less its price" if isinstance(swap, SwappedBond) else "The vanishing clause"
    rows: list[Row] = [
        ("npv", "Value", risk.npv, decimals, code),
        ("swap_npv", "The plain swap", plain.npv[0], decimals, code),
        ("credit_npv", credit, risk.npv - plain.npv[0], decimals, code),
        ("par", "Par", risk.valuation.par[0], 4, unit),
        ("swap_par", "Par of the plain swap", plain.par[0], 4, unit),
        ("default_chance", "Chance of the default", chance, 3, "%"),
        ("recovery", "Recovery", recovery, 1, "%"),
        *sensitivity_rows(risk),
    ]
    return figures("Figures", rows, risk.valuation.book.notes[0])


def turns_on_fx(risk: Risk) -> bool:
    """Whether a swap crosses currencies, and a default to come would still touch it."""
    swap, context = _swap(risk), risk.market.context
    crosses = swap.other_currency(context.conventions) != risk.currency
    return crosses and not swap.default_date and risk.valuation.book.facts.end[0] > context.today


def devaluation_table(risk: Risk) -> Table:
    swap = _swap(risk)
    assert isinstance(swap, VanishingSwap)
    found, unit = analysis.by_devaluation(swap, risk.market), risk.valuation.book.facts.rate_unit[0]
    columns = [
        numbers("devaluation", "Devaluation, %", analysis.DEVALUATIONS, 0, "On the name's default"),
        numbers("par", f"Par, {unit}", found.par, 2 if unit == "bp" else 4),
        numbers("npv", f"Value, {risk.currency}", found.npv, 0),
    ]
    notes = {str(error): None for error in found.book.facts.error if error}
    return Table("Against devaluation", columns, list(notes))


def default_table(risk: Risk, when: str = "") -> Table:
    """`when` is a date, or a tenor from today."""
    swap, market, code = _swap(risk), risk.market, risk.currency
    try:
        day = own_maturity(market.context.today, parse_when(when)) if when.strip() else None
    except InputError as error:
        raise InputError(error.reason, "default_on") from None
    found, other = (
        analysis.on_default(swap, market, day),
        swap.other_currency(market.context.conventions),
    )
    columns = [
        numbers("move", f"{other}, %", analysis.FX_MOVES, 0, "Against its forward to that day"),
        numbers("fx", found.pair, found.rates, 4),
    ]
    if isinstance(swap, SwappedBond):
        whose = f"The holder's position on a default on {to_date(found.day)}, in {code}"
        columns += [
            numbers("recovery", "Recovery", found.recovered, 0),
            numbers("swap", "Swap", found.swap, 0, "It outlives the default"),
            numbers("total", "Total", found.total, 0),
        ]
    else:
        whose = f"The desk's gain on a default on {to_date(found.day)}, in {code}"
        columns.append(numbers("total", "Gain", found.total, 0, "The swap's value vanishes"))
    columns.append(numbers("share", _OF_NOTIONAL, found.total / swap.notional / PERCENT, 2))
    return Table("On default", columns, [whose])
