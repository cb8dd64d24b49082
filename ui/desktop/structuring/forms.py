"""The fields of a bond, of a need for funding and of a pre-hedge. No Qt here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import get_args

from models.conventions import Conventions
from models.legs import DayCountName
from ui.desktop.tickets.fields import Choices, Field, TicketKind
from ui.reports import structuring as examples


def _currencies(conventions: Conventions) -> Choices:
    return [(code, "CLF (UF)" if code == "CLF" else code) for code in conventions.currencies]


def _targets(conventions: Conventions) -> Choices:
    fixed = [(code, f"{code} fixed") for code in conventions.currencies]
    return [("", "Usual index"), *conventions.indices, *fixed]


def _collaterals(conventions: Conventions) -> Choices:
    cash = [code for code, rule in conventions.currencies.items() if rule.curves and code != "USD"]
    return [("", "USD"), *cash, ("none", "None")]


def _day_counts(usual: str) -> Field:
    others = [name for name in get_args(DayCountName) if name != usual]
    return Field("day_count", "Day count", choices=[usual, *others])


_CURRENCY = Field("currency", "Currency", choices=_currencies)
_NOTIONAL = Field("notional", "Notional", tip="Outstanding at settlement, such as 500k or 10mm")
_COUPON = Field("coupon", "Coupon, %", tip="A year, on the notional outstanding")
_START = Field("start", "Issue date", tip="A date, or a tenor from spot", hint="Spot")
_END = Field("end", "Maturity", tip="A date, or a tenor from settlement such as 10y or 7y3m")
_INTO = Field("into", "Swap into", choices=_targets, tip="The other leg of the swap")
_FREQUENCY = Field(
    "frequency", "Frequency", choices=["6M", "1Y", "3M", "1M", "182D", "28D", ("once", "Once")]
)
_REPAYMENTS = [("", "Bullet"), ("german", "German: equal principal")]
_AMORTISATION = Field("amortisation", "Amortisation", choices=_REPAYMENTS)
_COLLATERAL = Field("collateral", "Collateral", choices=_collaterals, tip="Of the swap")
_CONVENTIONS = (
    _FREQUENCY,
    _day_counts("30/360"),
    Field(
        "interest",
        "Interest",
        choices=[("", "Usual"), ("linear", "Linear"), ("compounded", "Compounded")],
        tip="Usually compounded for the UF, and otherwise linear",
    ),
    replace(_AMORTISATION, choices=[*_REPAYMENTS, ("french", "French: equal instalments")]),
    _COLLATERAL,
)


def _kind(
    title: str, example: Mapping[str, str], fields: Sequence[Field], more: Sequence[Field]
) -> TicketKind:
    """These borrow the tickets' form, and read and echo their own terms."""
    presets = {title: {**example, "currency": example["currency"].replace("UF", "CLF")}}
    return TicketKind(title.lower(), title, "swap", fields, presets, lambda _: {}, more_fields=more)


BOND = _kind(
    "Bond",
    examples.BOND,
    (
        _CURRENCY,
        _NOTIONAL,
        _COUPON,
        _END,
        Field(
            "quoted_as",
            "Quoted as",
            choices=[
                ("price", "Clean price"),
                ("yield", "Yield"),
                ("annual-yield", "Annual yield (TIR)"),
                ("z-spread", "Z-spread"),
            ],
        ),
        Field("quote", "Quote", tip="A price or a yield in %, or a Z-spread in bp"),
        _INTO,
        Field(
            "side",
            "Bond held by",
            choices=[("receive", "The client"), ("pay", "The desk")],
            tip="The holder pays the coupons in the asset swap",
        ),
    ),
    (
        replace(_START, label="Settles"),
        *_CONVENTIONS,
        Field(
            "issued", "Issue date", tip="Only while a short first coupon runs", hint="Not needed"
        ),
    ),
)

FUNDING = _kind(
    "Funding",
    examples.FUNDING,
    (replace(_CURRENCY, label="Wanted in"), replace(_NOTIONAL, label="Amount"), _START, _END),
    (
        replace(_FREQUENCY, tip="Of the leg that costs are stated on"),
        replace(_day_counts("ACT/360"), tip="Of the leg that costs are stated on"),
        _AMORTISATION,
        _COLLATERAL,
    ),
)

PREHEDGE = _kind(
    "Pre-hedge",
    examples.PREHEDGE,
    (
        _CURRENCY,
        _NOTIONAL,
        replace(_COUPON, tip="The one expected, at the middle of the grid"),
        _START,
        _END,
        _INTO,
        Field("spread_reserve", "Spread reserve, bp", tip="For moves of the swap spread", hint="0"),
        Field("basis_reserve", "Basis reserve, bp", tip="For moves of the basis", hint="0"),
        Field("stages", "Stages", tip="A count, or shares such as 50% 30% 20%", hint="4"),
        Field(
            "dealt", "Dealt at", tip="The level of each stage done, such as 138 141.5", hint="None"
        ),
    ),
    (
        Field(
            "step", "Grid step, bp", hint="10", tip="Between one coupon of the grid and the next"
        ),
        Field("each_side", "Steps each side", hint="3", tip="Of the expected coupon"),
        *_CONVENTIONS,
    ),
)
