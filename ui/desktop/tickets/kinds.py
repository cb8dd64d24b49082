"""Each product's ticket: its fields and presets. No Qt here."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import get_args

from models.conventions import Conventions
from models.legs import DayCountName, RollName, StubName
from models.swaps import Swap
from models.trades import Trade
from ui.desktop.tickets import presets
from ui.desktop.tickets.echoes import forward_echo, fra_echo, future_echo, swap_echo
from ui.desktop.tickets.fields import Choices, Field, TicketKind
from ui.reports.shorthand import parse_amount, parse_level, parse_list, parse_number

USUAL = ("", "Usual")
_YES = (("true", "Yes"), ("false", "No"))


def _named(values: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(value, value.replace("-", " ").capitalize()) for value in values]


def _swaps(crosses: bool) -> Callable[[Conventions], Choices]:
    def choices(conventions: Conventions) -> Choices:
        return [
            (name, f"{name}   {rule.label}")
            for name, rule in conventions.swaps.items()
            if (len({conventions.leg_currency(leg) for leg in (rule.quoted, rule.other)}) > 1)
            == crosses
        ]

    return choices


def _pairs(conventions: Conventions) -> Choices:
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


_NOTIONAL = Field(
    "notional",
    "Notional",
    parse_amount,
    tip="Such as 500k, 10mm or 1.5bn. Both m and mm are millions",
)
_START = Field(
    "start", "Start", tip="A date, or a tenor from spot. 2y3y fills both start and end", hint="Spot"
)
_END = Field("end", "End", tip="A date, or a tenor from the start such as 5y, 18m or 13x1")
_PARTY = (
    Field("counterparty", "Counterparty"),
    Field("collateral", "Collateral", choices=_collaterals),
)
_BUY = Field("side", "Side", choices=_named(("buy", "sell")), tip="The desk's side")
_SETTLEMENT = Field("settlement", "Settlement", choices=_settlements)
_FX_LAG = Field(
    "fx_fixing_lag",
    "FX fixing lag",
    tip="Business days from the FX fixing to the payment",
    hint="Usual",
)
_RECORD = (
    Field(
        "collateral_share",
        "Collateralised, %",
        parse_number,
        tip="The rest is discounted as with no collateral",
        hint="100",
    ),
    Field("book", "Book"),
    Field("id", "Id", hint="The next free one"),
    Field("trade_date", "Trade date", hint="The market's"),
)

_SWAP_TERMS = (
    Field(
        "side",
        "Side",
        choices=_named(("receive", "pay")),
        tip="What the desk does on the quoted leg",
    ),
    _NOTIONAL,
    _START,
    _END,
    Field(
        "rate", "Rate", parse_number, tip="The quoted leg's fixed rate in %, or its spread in bp"
    ),
    Field(
        "other_rate",
        "Other leg",
        parse_number,
        tip="Its spread in bp, or its rate in % if fixed",
        hint="0",
    ),
)
_AMORTISATION = Field(
    "amortisation",
    "Amortisation",
    choices=[
        ("", "Bullet"),
        ("german", "German: equal principal"),
        ("french", "French: equal instalments"),
        ("custom", "Custom: from a loan table"),
    ],
)
_FREQUENCIES = (USUAL, "28D", "1M", "3M", "6M", "1Y", ("once", "Once"))
_LEG_TERMS = (
    Field(
        "index",
        "Index",
        choices=lambda conventions: [USUAL, ("FIXED", "Fixed"), *conventions.indices],
    ),
    Field("currency", "Currency", choices=lambda conventions: [USUAL, *conventions.currencies]),
    Field("frequency", "Frequency", choices=_FREQUENCIES),
    Field("day_count", "Day count", choices=[USUAL, *get_args(DayCountName)]),
    Field("interest", "Interest", choices=[("", "Linear"), ("compounded", "Compounded")]),
)
_LEG_DETAILS = (
    Field("pay_lag", "Pay lag", tip="Business days from the end of a period to its payment"),
    Field("decimals", "Rate decimals", tip="Of the settled rate as a fraction: 4 is 0.01%"),
    Field("lookback", "Lookback", tip="Business days. Each day keeps its own weight", hint="0"),
    Field("shift", "Shift", tip="Business days. Rates and weights both move back", hint="0"),
    Field("lockout", "Lockout", tip="The last fixings that repeat the one before", hint="0"),
    Field(
        "annualise",
        "ICP days",
        choices=[("", "Accrual"), ("index", "Between levels")],
        tip="The days that ICP growth is annualised over",
    ),
)
_RATES = partial(parse_list, read=parse_number)
_LEG_RATES = (
    Field(
        "cms", "CMS tenor", tip="Pay the swap rate of this tenor, such as 5y. It needs a volatility"
    ),
    Field("in_arrears", "Term rate set", choices=[("", "In advance"), ("true", "In arrears")]),
    Field(
        "convexity", "CMS convexity", choices=[("", "Replication"), ("first-order", "First order")]
    ),
    Field(
        "fixings", "Rates set, %", _RATES, tip="Of the first periods, in place of published fixings"
    ),
    Field(
        "withholding",
        "Withholding, %",
        parse_number,
        tip="A tax that interest is grossed up for",
        hint="0",
    ),
)
_STRUCTURE = (
    Field(
        "upfront",
        "Upfront",
        parse_amount,
        tip="Received by the desk; negative if it pays",
        hint="0",
    ),
    Field("upfront_date", "Upfront date", hint="Spot"),
    Field(
        "notionals",
        "Balances",
        partial(parse_list, read=parse_amount),
        tip="One a period, such as 10mm 8mm 4x5mm",
    ),
    Field(
        "amortisations",
        "Repayments, %",
        _RATES,
        tip="One a period, adding up to 100, such as 4x0 4x25",
    ),
    Field(
        "step",
        "Step a period",
        parse_number,
        tip="Added to the rate in each period, in its unit",
        hint="0",
    ),
    Field("steps", "Steps", _RATES, tip="One a period, added to the rate"),
    Field(
        "dates", "Period ends", partial(parse_list, read=str), tip="Where they follow no frequency"
    ),
    Field(
        "vol",
        "Volatility",
        parse_number,
        tip="For CMS and in arrears: bp a year if normal, % if lognormal",
    ),
    Field("vol_type", "Its type", choices=[("", "Normal, bp"), ("lognormal", "Lognormal, %")]),
    Field("shift", "Its shift, %", parse_number, hint="0"),
)
_EXCHANGE = Field(
    "exchange",
    "Exchanges",
    choices=[("", "At start and end"), ("final", "At the end only"), ("none", "None")],
)
_SCHEDULE = (
    Field("frequency", "Both legs pay", choices=_FREQUENCIES),
    Field("roll", "Roll", choices=[USUAL, *_named(get_args(RollName))]),
    Field("stub", "Stub", choices=[("", "Short first"), *_named(get_args(StubName)[1:])]),
    Field("end_of_month", "End of month", choices=[USUAL, *_YES]),
    Field("adjusted", "Accrual dates", choices=[("", "Adjusted"), ("false", "Unadjusted")]),
    _SETTLEMENT,
    _FX_LAG,
)


def _crosses(trade: Trade, conventions: Conventions) -> bool:
    return isinstance(trade, Swap) and trade.other_currency(conventions) != trade.currency(
        conventions
    )


IRS = TicketKind(
    name="irs",
    title="IRS",
    pane="irs",
    product="swap",
    fields=(
        Field("instrument", "Instrument", choices=_swaps(False)),
        *_SWAP_TERMS,
        _AMORTISATION,
        *_PARTY,
    ),
    leg_fields=_LEG_TERMS,
    more_leg_fields=(*_LEG_RATES, *_LEG_DETAILS),
    more_fields=(
        *_STRUCTURE,
        *_SCHEDULE,
        Field("other_share", "Other notional, %", parse_number, tip="Of this leg's", hint="100"),
        _EXCHANGE,
        *_RECORD,
    ),
    presets=presets.IRS,
    unknowns={
        "rate": "Rate",
        "other_rate": "Other leg",
        "notional": "Notional",
        "upfront": "Upfront",
    },
    echo=swap_echo,
    suits=lambda trade, conventions: not _crosses(trade, conventions),
)

CCS = replace(
    IRS,
    name="ccs",
    title="CCS",
    pane="ccs",
    fields=(
        Field("instrument", "Instrument", choices=_swaps(True)),
        *_SWAP_TERMS,
        Field("fx", "Contract FX", parse_level, tip="Left empty, it is the forward to the start"),
        _AMORTISATION,
        *_PARTY,
    ),
    leg_fields=(
        *IRS.leg_fields,
        Field("resets", "Notional", choices=[("", "Constant"), ("true", "Resets")]),
    ),
    more_fields=(_EXCHANGE, *_STRUCTURE, *_SCHEDULE, *_RECORD),
    presets=presets.CCS,
    unknowns={**IRS.unknowns, "fx": "Contract FX"},
    suits=_crosses,
)

FORWARD = TicketKind(
    name="forward",
    title="FX and UF",
    pane="forwards",
    product="fx-forward",
    fields=(
        Field("instrument", "Pair", choices=_pairs),
        _BUY,
        _NOTIONAL,
        replace(_END, label="Value date"),
        Field("rate", "Outright", parse_level),
        _SETTLEMENT,
        *_PARTY,
    ),
    more_fields=(replace(_START, label="Tenor from"), _FX_LAG, *_RECORD),
    presets=presets.FORWARD,
    unknowns={"rate": "Outright", "notional": "Notional"},
    echo=forward_echo,
)

FRA = TicketKind(
    name="fra",
    title="FRA",
    pane="forwards",
    product="fra",
    fields=(
        Field("instrument", "Calendar of", choices=_swaps(False)),
        Field(
            "index",
            "Index",
            choices=lambda c: [USUAL, *(n for n, i in c.indices.items() if i.kind == "term")],
        ),
        _BUY,
        _NOTIONAL,
        replace(_START, hint=""),
        _END,
        Field("rate", "Rate", parse_number),
        *_PARTY,
    ),
    more_fields=_RECORD,
    presets=presets.FRA,
    echo=fra_echo,
)

FUTURE = TicketKind(
    name="future",
    title="Futures",
    pane="forwards",
    product="future",
    fields=(
        Field(
            "instrument",
            "Instrument",
            choices=lambda c: [name for name, rule in c.swaps.items() if rule.futures],
        ),
        _BUY,
        _NOTIONAL,
        Field("contract", "Contract", tip="The month that its period starts in, such as H27"),
        Field("rate", "Price", parse_number),
        Field("convexity", "Convexity, bp", parse_number, hint="0"),
        *_PARTY,
    ),
    more_fields=_RECORD,
    presets=presets.FUTURE,
    unknowns={"rate": "Price"},
    echo=future_echo,
)

PANES = {"irs": "IRS builder", "ccs": "CCS builder", "forwards": "Forwards"}
KINDS = (IRS, CCS, FORWARD, FRA, FUTURE)


def kind_for(trade: Trade, conventions: Conventions) -> TicketKind:
    return next(k for k in KINDS if k.product == trade.product and k.suits(trade, conventions))
