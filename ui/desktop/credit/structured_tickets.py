"""The tickets of structured credit."""

import re
from dataclasses import replace
from functools import partial
from typing import get_args

from models.legs import DayCountName
from models.structured_credit import GuaranteedNote, LinkedSwap, Note, PoolTrade
from pricing.booking import pin
from pricing.risk.ladder import Risk, risk_of
from pricing.structuring.solving import priced
from pricing.valuation import Valuation
from ui.desktop.credit import structured_presets as presets
from ui.desktop.credit import structured_tabs as tabs
from ui.desktop.tickets.common import BUY, END, NOTIONAL, PARTY, RECORD, START
from ui.desktop.tickets.echoes import common_echo, swap_echo
from ui.desktop.tickets.fields import Field, Figures, TicketKind
from ui.desktop.tickets.linear import CCS, IRS
from ui.reports.baskets import money_decimals, sensitivity_rows
from ui.reports.shorthand import parse_amount, parse_list, parse_number
from ui.reports.table import number, trimmed

_NUMBERS = partial(parse_list, read=parse_number)
_TIPS = {
    "spread_dv01": "The change in value if every name's spread rises by 1 bp",
    "correlation_01": "The change in value if correlation rises by one point",
}


def _names(text: str) -> list[str]:
    """A name may hold spaces, so where there are marks or prefixes only those part two."""
    marked = re.search(r"[,;|]|CDS-", text, re.IGNORECASE)
    between = r"[,;|]|\s+(?=(?:\d+x)?CDS-)" if marked else r"\s+"
    names: list[str] = []
    for word in filter(None, map(str.strip, re.split(between, text, flags=re.IGNORECASE))):
        repeated = re.fullmatch(r"(\d{1,3})x(.+)", word)
        names += [repeated[2]] * int(repeated[1]) if repeated else [word]
    return names


_NAMES = Field(
    "names",
    "Names",
    _names,
    tip="Quoted curves, such as chile peru brazil, or 20xCDS-CHILE for twenty on one curve",
    hint="Or state spreads below",
    wide=True,
)
_LAYER = (
    Field("count", "Number of names", tip="Repeats those listed alike", hint="As listed"),
    Field("nth", "Which default", tip="1 for the first to default", hint="1"),
    Field("attachment", "Attachment, %", parse_number, tip="Of the pool's notional", hint="0"),
    Field("detachment", "Detachment, %", parse_number, tip="With one, the trade is on a tranche"),
    Field("correlation", "Correlation, %", parse_number, tip="Between each pair of names"),
)
_SPREAD = Field(
    "spread", "Stated spread, bp", parse_number, tip="In place of the curve", hint="The market's"
)
_RECOVERY = Field(
    "recovery",
    "Recovery, %",
    parse_number,
    hint="The curve's, or 40",
    tip="Of the notional, after a default",
)
_POOL = (
    Field("instrument", "One curve", tip="In place of the names"),
    Field("spreads", "Spreads, bp", _NUMBERS, tip="One a name, such as 50 80 10x120", wide=True),
    _RECOVERY,
    Field("recoveries", "Recoveries, %", _NUMBERS, tip="One a name", wide=True),
    Field(
        "weights",
        "Weights",
        partial(parse_list, read=parse_amount),
        tip="Each name's notional, in any unit",
        hint="Equal",
        wide=True,
    ),
    Field("base_points", "Base points, %", _NUMBERS, tip="Detachments, such as 3 7 15", wide=True),
    Field("base_correlations", "Base correlations", _NUMBERS, tip="In %, one a point", wide=True),
    Field(
        "defaulted", "Defaulted", _NUMBERS, tip="Their places among the names, from 1", wide=True
    ),
    Field("final_prices", "Final prices, %", _NUMBERS, tip="One for each default", wide=True),
    Field(
        "default_dates",
        "Settled on",
        partial(parse_list, read=str),
        tip="One date for each default",
        hint="Before the start",
        wide=True,
    ),
    Field("frequency", "Frequency", choices=[("", "3M"), "1M", "6M", "1Y"]),
)
_ISSUE_PRICE = Field(
    "issue_price", "Price, %", parse_number, tip="Paid by the holder at the start", hint="100"
)


def _pool_echo(valuation: Valuation) -> dict[str, str]:
    trade = valuation.book.trades[0]
    assert isinstance(trade, PoolTrade)
    currency, size = valuation.book.currency(0), trade.size
    echo = common_echo(valuation, currency) | {
        "side": "Buys protection" if trade.sign > 0 else "Sells protection",
        "rate": "bp a year",
        "count": "One name" if size == 1 else f"{size} names",
    }
    if isinstance(trade, Note):
        echo["side"] = "Holds the note" if trade.sign > 0 else "Issues the note"
        echo["rate"] = f"bp over {trade.index}" if trade.index else "% fixed"
    if isinstance(trade, GuaranteedNote):
        pinned = pin(trade, valuation.market)
        assert isinstance(pinned, GuaranteedNote) and pinned.at_risk
        echo["at_risk hint"] = trimmed(pinned.at_risk, 4)
        echo["at_risk"] = f"{currency} {number(pinned.split[1], 0)}"
    return echo


def _figures(risk: Risk, usual: Figures) -> Figures:
    trade, decimals = risk.valuation.book.trades[0], money_decimals(risk)
    if isinstance(trade, GuaranteedNote) and trade.at_risk is None:
        # The split stops following the rates once the note is dealt, and that is the risk to hedge.
        dealt = risk_of(priced(pin(trade, risk.market), risk.market))
        usual = usual | {"dv01": ("DV01", number(dealt.dv01, decimals))}
    own: Figures = {
        key: ("Corr. +1" if key == "correlation_01" else name, number(value, decimals), _TIPS[key])
        for key, name, value, *_ in sensitivity_rows(risk)
    }
    first = {key: usual[key] for key in ("npv", "par", "margin")}
    return first | own | {key: usual[key] for key in ("dv01", "accrued") if key in usual}


BASKET = TicketKind(
    name="basket",
    title="Basket and tranche",
    pane="credit",
    product="basket",
    fields=(
        Field("product", "Product", choices=[("basket", "Nth to default"), ("tranche", "Tranche")]),
        _NAMES,
        BUY,
        NOTIONAL,
        replace(END, tip="A date, or a standard CDS tenor such as 5y"),
        Field("rate", "Running spread", parse_number, tip="In bp a year, paid by the buyer"),
        Field("upfront", "Upfront", parse_amount, tip="Received by the desk", hint="0"),
        *_LAYER,
        _SPREAD,
        *PARTY,
    ),
    more_fields=(
        *_POOL,
        replace(START, tip="A date, or a tenor from tomorrow", hint="Tomorrow"),
        Field("upfront_date", "Upfront date", hint="Usual", tip="The day that the upfront is paid"),
        *RECORD,
    ),
    presets=presets.BASKET,
    unknowns={
        "rate": "Spread",
        "upfront": "Upfront",
        "correlation": "Correlation",
        "notional": "Notional",
    },
    seeds={"correlation": 30.0},
    echo=_pool_echo,
    figures=_figures,
    views=tabs.BASKET,
    # Exposure is not simulated for trades on credit.
    without=("Credit charge",),
)

NOTE = replace(
    BASKET,
    name="credit-note",
    title="Credit notes",
    product="credit-note",
    fields=(
        Field(
            "product",
            "Product",
            choices=[("credit-note", "Credit-linked"), ("guaranteed-note", "Capital-guaranteed")],
            wide=True,
        ),
        _NAMES,
        BUY,
        NOTIONAL,
        END,
        Field("index", "Index", choices=lambda conventions: [("", "Fixed"), *conventions.indices]),
        Field("rate", "Coupon", parse_number, tip="In %, or in bp over the index"),
        _ISSUE_PRICE,
        Field(
            "at_risk",
            "At risk, %",
            parse_number,
            tip="Left empty, it is what a zero-coupon bond for the notional leaves over",
        ),
        *_LAYER,
        _SPREAD,
        *PARTY,
    ),
    more_fields=(
        *_POOL,
        Field("day_count", "Day count", choices=[("", "ACT/360"), *get_args(DayCountName)[1:]]),
        START,
        *RECORD,
    ),
    presets=presets.NOTE,
    unknowns={"rate": "Coupon", "issue_price": "Price", "correlation": "Correlation"},
    views=tabs.NOTE,
)


def _linked_echo(valuation: Valuation) -> dict[str, str]:
    swap = valuation.book.trades[0]
    assert isinstance(swap, LinkedSwap)
    return swap_echo(valuation) | {"reference_name": swap.reference_name}


_REFERENCE = Field("reference_name", "Reference name", tip="A quoted curve, such as CDS-CHILE")
_DEFAULTED = Field(
    "default_date", "Defaulted on", hint="No default", tip="The day of the credit event"
)
_SWAP_TERMS, _SWAP_REST = CCS.fields[:7], CCS.fields[7:]

_OF_SWAP = (*CCS.more_fields, IRS.all_fields["other_share"])

VANISHING = replace(
    CCS,
    name="vanishing-swap",
    title="Vanishing swap",
    pane="credit",
    product="vanishing-swap",
    fields=(
        *_SWAP_TERMS,
        _REFERENCE,
        _SPREAD,
        _RECOVERY,
        Field(
            "devaluation",
            "Devaluation, %",
            parse_number,
            tip="The share of its value that the local currency loses on the default",
            hint="0",
        ),
        *_SWAP_REST,
    ),
    more_fields=(_DEFAULTED, *_OF_SWAP),
    presets=presets.VANISHING,
    echo=_linked_echo,
    figures=_figures,
    views=tabs.VANISHING,
    without=BASKET.without,
    suits=BASKET.suits,
)

SWAPPED_BOND = replace(
    VANISHING,
    name="swapped-bond",
    title="Swapped bond",
    product="swapped-bond",
    fields=(
        *(
            replace(each, label="Bond coupon") if each.key == "other_rate" else each
            for each in _SWAP_TERMS
        ),
        _ISSUE_PRICE,
        _REFERENCE,
        _SPREAD,
        _RECOVERY,
        *_SWAP_REST,
    ),
    more_fields=(
        _DEFAULTED,
        Field(
            "final_price", "Final price, %", parse_number, tip="What the bond paid on its default"
        ),
        *_OF_SWAP,
    ),
    presets=presets.SWAPPED_BOND,
    unknowns={"rate": "Rate", "issue_price": "Price", "other_rate": "Bond coupon"},
    views=tabs.SWAPPED_BOND,
)

KINDS: tuple[TicketKind, ...] = (BASKET, NOTE, SWAPPED_BOND, VANISHING)
