"""Fields and choices that many tickets share. No Qt here."""

from collections.abc import Callable

from models.conventions import Conventions
from ui.desktop.tickets.fields import Choices, Field
from ui.reports.shorthand import parse_amount, parse_number

USUAL = ("", "Usual")
YES = (("true", "Yes"), ("false", "No"))


def named(values: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(value, value.replace("-", " ").capitalize()) for value in values]


def swaps(crosses: bool) -> Callable[[Conventions], Choices]:
    def choices(conventions: Conventions) -> Choices:
        return [
            (name, f"{name}   {rule.label}")
            for name, rule in conventions.swaps.items()
            if (len({conventions.leg_currency(leg) for leg in (rule.quoted, rule.other)}) > 1)
            == crosses
        ]

    return choices


def pairs(conventions: Conventions) -> Choices:
    codes = conventions.currencies
    crosses = (conventions.pair_of(a, b) for a in codes for b in codes if a < b)
    return list(
        dict.fromkeys([*conventions.pairs, *(pair.first + pair.second for pair in crosses)])
    )


def _collaterals(conventions: Conventions) -> Choices:
    others = [
        code for code, rule in conventions.currencies.items() if rule.curves and code != "USD"
    ][::-1]
    cheapest = [(f"USD|{code}", f"Cheapest of USD, {code}") for code in others]
    return [("", "USD"), *others, ("none", "None"), *cheapest]


def _settlements(conventions: Conventions) -> Choices:
    paid = [code for code, rule in conventions.currencies.items() if not rule.paid_in][::-1]
    return [("", "Each currency delivered"), *((code, f"Net, in {code}") for code in paid)]


NOTIONAL = Field(
    "notional",
    "Notional",
    parse_amount,
    tip="Such as 500k, 10mm or 1.5bn. Both m and mm are millions",
)
START = Field(
    "start", "Start", tip="A date, or a tenor from spot. 2y3y fills both start and end", hint="Spot"
)
END = Field("end", "End", tip="A date, or a tenor from the start such as 5y, 18m or 13x1")
PARTY = (
    Field(
        "counterparty",
        "Counterparty",
        wide=True,
        tip="As it is stored in the Counterparties pane, to see its credit line here",
    ),
    Field("collateral", "Collateral", choices=_collaterals),
)
BUY = Field("side", "Side", choices=named(("buy", "sell")), tip="The desk's side")
SETTLEMENT = Field("settlement", "Settlement", wide=True, choices=_settlements)
FX_LAG = Field(
    "fx_fixing_lag",
    "FX fixing lag",
    tip="Business days from the FX fixing to the payment",
    hint="Usual",
)
RECORD = (
    Field(
        "collateral_share",
        "Collateralised, %",
        parse_number,
        tip="The rest is discounted as with no collateral",
        hint="100",
    ),
    Field("book", "Book", tip="A name to group trades by"),
    Field("id", "Id", hint="The next free one", tip="Unique in the book"),
    Field("trade_date", "Trade date", hint="The market's", tip="The day that it is dealt"),
)

AMORTISATION = Field(
    "amortisation",
    "Amortisation",
    wide=True,
    choices=[
        ("", "Bullet"),
        ("german", "German: equal principal"),
        ("french", "French: equal instalments"),
        ("custom", "Custom: from a loan table"),
    ],
)
FREQUENCIES = (USUAL, "28D", "1M", "3M", "6M", "1Y", ("once", "Once"))
VOL_TYPES = {"normal": "Normal, bp", "lognormal": "Lognormal, %"}
VOLATILITY = (
    Field(
        "vol",
        "Volatility",
        parse_number,
        tip="bp a year if normal, % if lognormal",
        hint="The market's",
    ),
    Field("vol_type", "Its type", choices=[USUAL, *VOL_TYPES.items()]),
    Field(
        "shift",
        "Its shift, %",
        parse_number,
        hint="0",
        tip="Added to the rate under a lognormal volatility",
    ),
)
