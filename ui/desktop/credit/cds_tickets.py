"""The tickets of credit default swaps, and of options on them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from models.cds import Cds, CdsOption
from pricing.credit.analysis import analyse
from pricing.credit.option_analysis import analyse_option
from ui.desktop.credit.cds_figures import cds_echo, cds_figures, option_echo, option_figures
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane, TablePane
from ui.desktop.tickets.common import BUY, END, NOTIONAL, PARTY, RECORD, YES
from ui.desktop.tickets.fields import UNKNOWN, Field, TicketKind
from ui.desktop.tickets.quoting import NO_PRICE, Quotation, Source
from ui.reports.cds import calculator_table, option_table, premiums_table
from ui.reports.shorthand import parse_amount, parse_number
from ui.reports.table import Table


def _tab(make: Callable[[Quotation], Table]) -> Callable[[Desk, Source], Pane]:
    return lambda desk, source: TablePane(desk, partial(source, make), NO_PRICE)


def _calculator(quotation: Quotation) -> Table:
    assert isinstance(quotation.trade, Cds)
    return calculator_table(analyse(quotation.trade, quotation.market)).without("key")


def _premiums(quotation: Quotation) -> Table:
    assert isinstance(quotation.trade, Cds)
    return premiums_table(analyse(quotation.trade, quotation.market))


def _forward(quotation: Quotation) -> Table:
    assert isinstance(quotation.trade, CdsOption)
    found = analyse_option(quotation.trade, quotation.market)
    return option_table(found, quotation.risk.currency).without("key")


_NAME = Field(
    "instrument", "Reference", tip="A name or index whose spreads are quoted, such as Chile"
)
_MATURITY = replace(END, label="Maturity", tip="A date, or a standard tenor such as 5y")
_FACTOR = Field(
    "factor",
    "Index factor, %",
    parse_number,
    tip="What was left of the index on the trade date",
    hint="100",
)
_EVENT = (
    Field("event.date", "Credit event", tip="Its date. Credit curves records one on every trade"),
    Field("event.price", "Its final price, %", parse_number, tip="Of par, as the auction sets it"),
    Field("event.settles", "Its settlement", tip="The day that protection is paid"),
)
_STANDARD = {"side": "buy", "notional": "10mm", "rate": "100", "end": "5y"}
_NAMES = ("Brazil", "Chile", "Colombia", "Mexico", "Peru")

CDS = TicketKind(
    name="cds",
    title="CDS",
    pane="credit",
    product="cds",
    fields=(
        replace(_NAME, hint="None: give a spread"),
        replace(BUY, label="Protection"),
        NOTIONAL,
        _MATURITY,
        Field("rate", "Coupon, bp", parse_number, tip="100 or 500 on a standard contract"),
        Field(
            "spread",
            "Quoted spread, bp",
            parse_number,
            tip="Prices on one flat hazard rate, as the standard converter does",
            hint="The curve's",
        ),
        Field(
            "upfront",
            "Upfront",
            parse_amount,
            tip="Clean, and positive when the buyer pays. The accrued premium is rebated with it",
            hint="None",
        ),
        Field(
            "recovery",
            "Recovery, %",
            parse_number,
            hint="The name's",
            tip="Of the notional, after a default",
        ),
        *PARTY,
    ),
    more_fields=(
        Field("start", "Start", tip="A date, or a tenor for a forward start", hint="Step-in"),
        Field(
            "frequency",
            "Frequency",
            choices=[("", "Standard"), "1M", "3M", "6M", "1Y"],
            tip="With one, the contract keeps its own dates and accrues from its start",
        ),
        Field(
            "upfront_date",
            "Upfront date",
            hint="Cash settlement",
            tip="The day that the upfront is paid",
        ),
        Field(
            "amortisation",
            "Amortisation",
            wide=True,
            choices=[("", "Bullet"), ("german", "German: equal principal")],
        ),
        Field("accrued_on_default", "Accrued on default", choices=YES),
        Field("delivery", "Settlement", choices=[("", "Cash"), ("physical", "Physical")]),
        _FACTOR,
        Field(
            "defaults",
            "Index defaults",
            wide=True,
            tip="Name, weight in %, date, final price, settlement date; a semicolon between two.\n"
            "ACME, 4, 2026-11-16, 32.5, 2026-12-18",
            hint="None",
        ),
        *_EVENT,
        *RECORD,
    ),
    presets={
        "Spread to upfront": {**_STANDARD, "spread": "250", "recovery": "25"},
        **{name: {**_STANDARD, "instrument": f"CDS-{name.upper()}"} for name in _NAMES},
        "Upfront to spread": {**_STANDARD, "upfront": "500k", "recovery": "25", UNKNOWN: "spread"},
        "Index": {**_STANDARD, "instrument": "CDS-SAMPLE INDEX"},
        "Distressed": {**_STANDARD, "instrument": "CDS-SAMPLE DISTRESSED", "rate": "500"},
    },
    unknowns={"upfront": "Upfront", "spread": "Spread", "rate": "Coupon", "notional": "Notional"},
    first_unknown="upfront",
    first_view="Calculator",
    seeds={"upfront": 0.0, "spread": 100.0},
    echo=cds_echo,
    figures=cds_figures,
    views={"Cash flows": {"Premiums": _tab(_premiums)}, "Value": {"Calculator": _tab(_calculator)}},
    without=("Hedge", "Client price"),
)

_OPTION = {**_STANDARD, "instrument": "CDS-BRAZIL", "expiry": "3m", "rate": "160", "vol": "50"}

OPTION = TicketKind(
    name="cds-option",
    title="CDS option",
    pane="credit",
    product="cds-option",
    fields=(
        _NAME,
        BUY,
        Field(
            "right",
            "Right",
            wide=True,
            choices=[("payer", "Payer: to buy protection"), ("receiver", "Receiver: to sell it")],
        ),
        NOTIONAL,
        Field("expiry", "Expiry", tip="A date, or a tenor such as 3m"),
        replace(_MATURITY, tip="A date, or the standard tenor of a contract dealt on the expiry"),
        Field("rate", "Strike, bp", parse_number, tip="The spread that the buyer may deal at"),
        Field("vol", "Volatility, %", parse_number, tip="Lognormal, of the forward spread"),
        Field(
            "knock_out",
            "Knocks out",
            choices=YES,
            tip="If not, a payer also collects on a default before the expiry",
        ),
        Field("premium", "Premium", parse_amount, tip="Paid by the buyer", hint="0"),
        *PARTY,
    ),
    more_fields=(
        Field(
            "premium_date",
            "Premium date",
            hint="Cash settlement",
            tip="The day that the premium is paid",
        ),
        Field("exercised", "Exercised", choices=[("", "Not said"), *YES]),
        _FACTOR,
        *_EVENT,
        *RECORD,
    ),
    presets={
        "Payer": {**_OPTION, "right": "payer"},
        "Receiver": {**_OPTION, "right": "receiver", "rate": "140"},
        "Index payer": {**_OPTION, "instrument": "CDS-SAMPLE INDEX", "knock_out": "false"},
    },
    unknowns={"premium": "Premium", "vol": "Volatility", "rate": "Strike", "notional": "Notional"},
    first_unknown="premium",
    first_view="Forward and Greeks",
    seeds={"vol": 50.0, "rate": 100.0},
    echo=option_echo,
    figures=option_figures,
    views={"Value": {"Forward and Greeks": _tab(_forward)}},
    without=("Hedge", "Client price"),
)

KINDS = (CDS, OPTION)
