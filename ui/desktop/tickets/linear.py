"""The tickets of swaps, forwards and futures."""

from dataclasses import replace
from functools import partial
from typing import get_args

from models.conventions import Conventions
from models.legs import DayCountName, RollName, StubName
from models.swaps import Swap
from models.trades import Trade
from ui.desktop.structuring.swap_tabs import LegsView, RecouponView
from ui.desktop.tickets import presets
from ui.desktop.tickets.common import (
    AMORTISATION,
    BUY,
    END,
    FREQUENCIES,
    FX_LAG,
    NOTIONAL,
    PARTY,
    RECORD,
    SETTLEMENT,
    START,
    USUAL,
    VOLATILITY,
    YES,
    named,
    pairs,
    swaps,
)
from ui.desktop.tickets.echoes import forward_echo, fra_echo, future_echo, swap_echo
from ui.desktop.tickets.fields import Field, TicketKind
from ui.reports.shorthand import parse_amount, parse_level, parse_list, parse_number

_NO_MARKS = ("Vega and credit",)
_SWAP_TERMS = (
    Field(
        "side",
        "Side",
        choices=named(("receive", "pay")),
        tip="What the desk does on the quoted leg",
    ),
    NOTIONAL,
    START,
    END,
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
_LEG_TERMS = (
    Field(
        "index",
        "Index",
        choices=lambda conventions: [USUAL, ("FIXED", "Fixed"), *conventions.indices],
    ),
    Field("currency", "Currency", choices=lambda conventions: [USUAL, *conventions.currencies]),
    Field("frequency", "Frequency", choices=FREQUENCIES),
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
    Field("cms", "CMS tenor", tip="Pay the swap rate of this tenor, such as 5y."),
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
    Field("upfront_date", "Upfront date", hint="Spot", tip="The day that the upfront is paid"),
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
    *VOLATILITY,
)
_EXCHANGE = Field(
    "exchange",
    "Exchanges",
    wide=True,
    choices=[("", "At start and end"), ("final", "At the end only"), ("none", "None")],
)
_SCHEDULE = (
    Field("frequency", "Both legs pay", choices=FREQUENCIES),
    Field("roll", "Roll", choices=[USUAL, *named(get_args(RollName))]),
    Field("stub", "Stub", choices=[("", "Short first"), *named(get_args(StubName)[1:])]),
    Field("end_of_month", "End of month", choices=[USUAL, *YES]),
    Field("adjusted", "Accrual dates", choices=[("", "Adjusted"), ("false", "Unadjusted")]),
    SETTLEMENT,
    FX_LAG,
)


def _crosses(trade: Trade, conventions: Conventions) -> bool:
    return isinstance(trade, Swap) and trade.other_currency(conventions) != trade.currency(
        conventions
    )


IRS = TicketKind(
    name="irs",
    title="IRS",
    pane="swaps",
    product="swap",
    fields=(
        Field("instrument", "Instrument", wide=True, choices=swaps(False)),
        *_SWAP_TERMS,
        AMORTISATION,
        *PARTY,
    ),
    leg_fields=_LEG_TERMS,
    more_leg_fields=(*_LEG_RATES, *_LEG_DETAILS),
    more_fields=(
        *_STRUCTURE,
        *_SCHEDULE,
        Field("other_share", "Other notional, %", parse_number, tip="Of this leg's", hint="100"),
        _EXCHANGE,
        *RECORD,
    ),
    presets=presets.IRS,
    unknowns={
        "rate": "Rate",
        "other_rate": "Other leg",
        "notional": "Notional",
        "upfront": "Upfront",
    },
    echo=swap_echo,
    views={"Value": {"By leg": LegsView}, "Quote": {"Recoupon": RecouponView}},
    suits=lambda trade, conventions: not _crosses(trade, conventions),
)

CCS = replace(
    IRS,
    name="ccs",
    title="CCS",
    fields=(
        Field("instrument", "Instrument", wide=True, choices=swaps(True)),
        *_SWAP_TERMS,
        Field("fx", "Contract FX", parse_level, tip="Left empty, it is the forward to the start"),
        AMORTISATION,
        *PARTY,
    ),
    leg_fields=(
        *IRS.leg_fields,
        Field("resets", "Notional", choices=[("", "Constant"), ("true", "Resets")]),
    ),
    more_fields=(_EXCHANGE, *_STRUCTURE, *_SCHEDULE, *RECORD),
    presets=presets.CCS,
    unknowns={**IRS.unknowns, "fx": "Contract FX"},
    without=_NO_MARKS,
    suits=_crosses,
)

FORWARD = TicketKind(
    name="forward",
    title="FX and UF",
    pane="swaps",
    product="fx-forward",
    fields=(
        Field("instrument", "Pair", wide=True, choices=pairs),
        BUY,
        NOTIONAL,
        replace(END, label="Value date"),
        Field(
            "rate",
            "Outright",
            parse_level,
            tip="In the pair's second currency, for one of its first",
        ),
        SETTLEMENT,
        *PARTY,
    ),
    more_fields=(replace(START, label="Tenor from"), FX_LAG, *RECORD),
    presets=presets.FORWARD,
    unknowns={"rate": "Outright", "notional": "Notional"},
    echo=forward_echo,
    without=_NO_MARKS,
)

FRA = TicketKind(
    name="fra",
    title="FRA",
    pane="swaps",
    product="fra",
    fields=(
        Field("instrument", "Calendar of", wide=True, choices=swaps(False)),
        Field(
            "index",
            "Index",
            choices=lambda c: [USUAL, *(n for n, i in c.indices.items() if i.kind == "term")],
        ),
        BUY,
        NOTIONAL,
        replace(START, hint=""),
        END,
        Field("rate", "Rate", parse_number, tip="In %. The buyer pays it"),
        *PARTY,
    ),
    more_fields=RECORD,
    presets=presets.FRA,
    echo=fra_echo,
    without=_NO_MARKS,
)

FUTURE = TicketKind(
    name="future",
    title="Futures",
    pane="swaps",
    product="future",
    fields=(
        Field(
            "instrument",
            "Instrument",
            wide=True,
            choices=lambda c: [name for name, rule in c.swaps.items() if rule.futures],
        ),
        BUY,
        NOTIONAL,
        Field("contract", "Contract", tip="The month that its period starts in, such as H27"),
        Field("rate", "Price", parse_number, tip="100 less the rate in %"),
        Field(
            "convexity",
            "Convexity, bp",
            parse_number,
            hint="0",
            tip="The future's rate less the forward",
        ),
        *PARTY,
    ),
    more_fields=RECORD,
    presets=presets.FUTURE,
    unknowns={"rate": "Price"},
    echo=future_echo,
    without=_NO_MARKS,
)
