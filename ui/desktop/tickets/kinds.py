"""Each product's ticket: its fields and presets. No Qt here."""

from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from models.conventions import Conventions
from models.legs import DayCountName, RollName, StubName
from models.swaps import Swap
from models.trades import Trade
from ui.desktop.tickets.echoes import forward_echo, future_echo, swap_echo
from ui.desktop.tickets.fields import Choices, Field, TicketKind
from ui.reports.shorthand import parse_amount, parse_level, parse_number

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


def _deal(instrument: str, notional: str, end: str, **terms: str) -> dict[str, str]:
    """A preset. A double underscore in a key stands for the dot of a leg's term."""
    given = {key.replace("__", "."): value for key, value in terms.items()}
    return {"instrument": instrument, "notional": notional, "end": end, **given}


IRS = TicketKind(
    name="irs",
    title="IRS builder",
    product="swap",
    fields=(
        Field("instrument", "Instrument", choices=_swaps(False)),
        *_SWAP_TERMS,
        _AMORTISATION,
        *_PARTY,
    ),
    leg_fields=_LEG_TERMS,
    more_fields=(*_SCHEDULE, *_RECORD),
    presets={
        "Cámara CLP": _deal("CLP-ICP", "10bn", "5y"),
        "Cámara UF (TRA)": _deal("CLF-TRA", "300k", "5y"),
        "F-TIIE": _deal("MXN-FTIIE", "200mm", "65x1"),
        "TIIE 28": _deal("MXN-TIIE28", "200mm", "65x1"),
        "SOFR": _deal("USD-SOFR", "10mm", "5y"),
    },
    unknowns={"rate": "Rate", "other_rate": "Other leg", "notional": "Notional"},
    echo=swap_echo,
    suits=lambda trade, conventions: not _crosses(trade, conventions),
)

CCS = replace(
    IRS,
    name="ccs",
    title="CCS builder",
    fields=(
        Field("instrument", "Instrument", choices=_swaps(True)),
        *_SWAP_TERMS,
        Field("fx", "Contract FX", parse_level, tip="Left empty, it is the forward to the start"),
        _AMORTISATION,
        *_PARTY,
    ),
    leg_fields=(
        *_LEG_TERMS,
        Field("resets", "Notional", choices=[("", "Constant"), ("true", "Resets")]),
    ),
    more_fields=(
        Field(
            "exchange",
            "Exchanges",
            choices=[("", "At start and end"), ("final", "At the end only"), ("none", "None")],
        ),
        *IRS.more_fields,
    ),
    presets={
        "ICP against SOFR": _deal("CLP-ICP-SOFR", "10bn", "10y"),
        "UF against ICP": _deal("CLF-ICP", "300k", "10y"),
        "UF against SOFR": _deal("CLF-SOFR", "500k", "10y"),
        "F-TIIE against SOFR": _deal("MXN-FTIIE-SOFR", "200mm", "65x1"),
    },
    unknowns={**IRS.unknowns, "fx": "Contract FX"},
    suits=_crosses,
)

FORWARD = TicketKind(
    name="forward",
    title="Forwards",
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
    presets={
        "USD/CLP, non-deliverable": _deal("USDCLP", "5mm", "3m", settlement="CLP"),
        "UF (seguro de inflación)": _deal("CLFCLP", "200k", "1y", settlement="CLP"),
        "USD/MXN": _deal("USDMXN", "5mm", "3m"),
    },
    unknowns={"rate": "Outright", "notional": "Notional"},
    echo=forward_echo,
)

FUTURE = TicketKind(
    name="future",
    title="Futures",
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
    presets={
        "Three-month SOFR": {"instrument": "USD-SOFR", "notional": "100mm", "contract": "Z27"}
    },
    unknowns={"rate": "Price"},
    echo=future_echo,
)

KINDS = (IRS, CCS, FORWARD, FUTURE)


def kind_for(trade: Trade, conventions: Conventions) -> TicketKind:
    return next(k for k in KINDS if k.product == trade.product and k.suits(trade, conventions))
