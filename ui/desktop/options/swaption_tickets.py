"""The tickets of swaptions, callable swaps and FX options."""

from dataclasses import replace
from functools import partial

from models.exercisable import OnSwap
from models.swaptions import CallableSwap, FxOption, SwaptionCollar
from pricing.options.fx_options import fx_terms
from pricing.options.greeks import fx_positions
from pricing.options.swaption_views import dates_of, exercisable, options_value
from pricing.options.underlyings import underlying
from pricing.risk.ladder import Risk
from pricing.valuation import Valuation, value_trades
from ui.desktop.options import swaption_presets
from ui.desktop.options.cap_fields import PREMIUM, level
from ui.desktop.options.cap_tabs import CLIENT_PRICE
from ui.desktop.options.greek_views import GREEK_VIEWS
from ui.desktop.options.strip_figures import option_figures, vega_figure
from ui.desktop.options.swaption_tabs import DATES, OPTION, PARTS, ExpiryPayoffView
from ui.desktop.tickets import common
from ui.desktop.tickets.common import BUY, END, NOTIONAL, PARTY, RECORD, START, VOLATILITY, named
from ui.desktop.tickets.echoes import common_echo, day_echo, swap_echo
from ui.desktop.tickets.fields import Field, Figures, TicketKind, TicketViews
from ui.desktop.tickets.linear import CCS, IRS
from ui.reports.caps import money_decimals
from ui.reports.shorthand import parse_amount, parse_level, parse_list
from ui.reports.table import number, trimmed


def _own_echo(valuation: Valuation) -> dict[str, str]:
    trade, options = exercisable(valuation), dates_of(valuation)
    code, echo = valuation.book.currency(0), {}
    if premium := getattr(trade, "premium", 0):
        echo["premium"] = f"{code} {trimmed(premium, money_decimals(valuation))}"
    if not isinstance(trade, CallableSwap):
        echo["side"] = "the client sells" if trade.sign > 0 else "the client buys"
    if options:
        vol, forward = number(options[0].vol[0], 2), number(options[0].forward[0], 4)
        echo["vol"] = f"{vol} bp a year" if options[0].normal else f"{vol}%"
        if not isinstance(trade, CallableSwap):
            echo["rate"] = f"forward {forward}"
    return echo


def _swaption_echo(valuation: Valuation) -> dict[str, str]:
    trade = exercisable(valuation)
    assert isinstance(trade, OnSwap)
    under = underlying(valuation.market.context, [trade])
    swap, notice = value_trades(under.swaps, valuation.market), under.exercises.notice
    # Long after an option has lapsed, its swap may lack the fixings to be valued.
    echo = {} if swap.book.failed[0] else swap_echo(swap)
    if isinstance(trade, SwaptionCollar):
        echo |= {"quoted": "Quoted leg", "other": "Other leg"}
    echo["expiry"] = day_echo(notice[0])
    echo["exercise_dates"] = f"{len(notice)} in all" if len(notice) > 1 else ""
    return {key: text for key, text in echo.items() if key[:2] != "fx"} | _own_echo(valuation)


def _fx_echo(valuation: Valuation) -> dict[str, str]:
    option = exercisable(valuation)
    assert isinstance(option, FxOption)
    terms = fx_terms(valuation.market.context, [option])
    first = terms.pair.first
    return (
        common_echo(valuation, first)
        | _own_echo(valuation)
        | {
            "expiry": day_echo(terms.expiry[0]),
            "end": day_echo(terms.pay[0]),
            "right": f"to buy {first}" if option.way > 0 else f"to sell {first}",
        }
    )


def _swaption_figures(risk: Risk, usual: Figures) -> Figures:
    return option_figures(risk, usual, "mid", "percent", "running", "margin", "dv01")


def _callable_figures(risk: Risk, usual: Figures) -> Figures:
    value = number(options_value(risk.valuation), money_decimals(risk.valuation))
    option: Figures = {"option": ("Option", value, "Today's value of the right, to the desk")}
    return (
        {key: usual[key] for key in ("npv", "par", "margin", "dv01")} | option | vega_figure(risk)
    )


def _fx_figures(risk: Risk, usual: Figures) -> Figures:
    first, (position, _) = (
        risk.valuation.book.trades[0].instrument[:3],
        fx_positions(risk.valuation),
    )
    delta = f"Delta, {first}", number(position[0], 0), "The amount that it behaves like"
    return option_figures(risk, usual, "mid", "percent") | {"delta": delta}


def _of_swap(*keys: str) -> list[Field]:
    return [IRS.all_fields[key] for key in keys]


def _outcome(*choices: tuple[str, str]) -> Field:
    tip = "Best recorded from the blotter: Trade, Exercise or lapse"
    return Field("outcome", "Outcome", choices=[("", "Open"), *choices], tip=tip, wide=True)


_DECIDED = ("exercised", "Exercised"), ("lapsed", "Not exercised")
_EXPIRY = Field("expiry", "Expiry", tip="A date, or a tenor from today such as 6m or 1y")
_STYLE = Field(
    "style",
    "Exercise",
    wide=True,
    choices=[("", "European"), ("bermudan", "Bermudan: on later dates too")],
)
_VOL_TYPE = replace(VOLATILITY[1], label="Volatility type")
_MODEL = (
    Field(
        "exercise_every",
        "Bermudan dates",
        wide=True,
        choices=[("", "Every period"), "3M", "6M", "1Y", "2Y", "5Y"],
    ),
    Field(
        "exercise_dates",
        "Or these dates",
        partial(parse_list, read=str),
        tip="Of notice, after the first",
    ),
    level("mean_reversion", "Mean reversion, %", "Of a Bermudan's Hull-White model, a year", "3"),
    _VOL_TYPE,
    replace(VOLATILITY[2], label="Volatility shift, %"),
)
_SCHEDULE = _of_swap("notionals", "amortisations", "frequency", "roll", "stub", "adjusted")
_OUTCOME_DATE = Field("outcome_date", "Outcome's date", tip="For a Bermudan: which exercise date")
_LEG_DETAILS = (*IRS.more_leg_fields, CCS.all_fields["other.resets"])
_VIEWS: TicketViews = {
    "Value": {"Option": OPTION, "Parts": PARTS, "Dates": DATES},
    "Payoff": {"Payoff": ExpiryPayoffView},
    **GREEK_VIEWS,
}
_BOUGHT_VIEWS: TicketViews = {**_VIEWS, "Quote": {"Client price": CLIENT_PRICE}}

SWAPTION = TicketKind(
    name="swaption",
    title="Swaption",
    pane="options",
    product="swaption",
    fields=(
        Field(
            "product",
            "Product",
            wide=True,
            choices=[
                ("swaption", "Swaption"),
                ("swaption-collar", "Collar: buys the payer, sells the receiver"),
            ],
        ),
        Field(
            "instrument",
            "Instrument",
            wide=True,
            choices=lambda c: [*common.swaps(False)(c), *common.swaps(True)(c)],
        ),
        BUY,
        Field("right", "Right", choices=named(("payer", "receiver")), tip="Of the fixed rate"),
        NOTIONAL,
        _EXPIRY,
        replace(END, label="Swap's end", tip="A date, or a tenor from the swap's start"),
        level("rate", "Strike", "In %. For a collar, the payer's"),
        level("floor_rate", "Receiver's strike", "In %"),
        *PREMIUM[:2],
        VOLATILITY[0],
        _STYLE,
        Field(
            "delivery",
            "Delivery",
            wide=True,
            choices=[
                ("", "Physical: the swap"),
                ("cash", "Cash, at the par yield"),
                ("cash-price", "Cash, at the swap's price"),
            ],
        ),
        common.AMORTISATION,
        *PARTY,
    ),
    leg_fields=IRS.leg_fields,
    more_leg_fields=_LEG_DETAILS,
    more_fields=(
        *_MODEL,
        level(
            "loan_rate",
            "Client's loan, %",
            "For the payoff: a floating loan's spread, or the coupon of a fixed one if the client"
            " sells a payer or buys a receiver",
        ),
        PREMIUM[2],
        Field("running_from", "Running from", tip="The running premium's start", hint="Spot"),
        replace(
            START, label="Swap's start", tip="A date, or a tenor from spot", hint="After expiry"
        ),
        *_of_swap("other_rate"),
        *_SCHEDULE,
        _outcome(*_DECIDED, ("payer", "A collar's payer"), ("receiver", "A collar's receiver")),
        _OUTCOME_DATE,
        Field("cash_amount", "Cash settled", parse_amount, tip="Paid by the seller on exercise"),
        replace(CCS.all_fields["fx"], tip="Set on exercise, for a swap in two currencies"),
        *RECORD,
    ),
    presets=swaption_presets.SWAPTIONS,
    echo=_swaption_echo,
    unknowns={
        "premium": "Premium",
        "running_premium": "Running premium",
        "rate": "Strike",
        "floor_rate": "Receiver's strike",
    },
    views=_BOUGHT_VIEWS,
    figures=_swaption_figures,
    first_view="Option",
    first_unknown="premium",
    seeds={"rate": 5.0, "floor_rate": 4.0},
)

CALLABLE = TicketKind(
    name="callable",
    title="Callable swap",
    pane="options",
    product="cancellable-swap",
    fields=(
        Field(
            "product",
            "Product",
            wide=True,
            choices=[
                ("cancellable-swap", "Cancellable swap"),
                ("extendable-swap", "Extendable swap"),
            ],
        ),
        *_of_swap("instrument", "side", "notional", "start"),
        replace(
            _EXPIRY,
            label="First break",
            tip="A tenor from the swap's start, or the date of the notice",
        ),
        replace(END, label="Final end"),
        *_of_swap("rate"),
        Field(
            "holder",
            "Option held by",
            wide=True,
            choices=[("", "The client"), ("desk", "The desk")],
        ),
        _STYLE,
        VOLATILITY[0],
        common.AMORTISATION,
        *PARTY,
    ),
    leg_fields=IRS.leg_fields,
    more_leg_fields=_LEG_DETAILS,
    more_fields=(
        *_MODEL,
        *_of_swap("other_rate", "upfront", "upfront_date"),
        *_SCHEDULE,
        _outcome(*_DECIDED),
        _OUTCOME_DATE,
        *RECORD,
    ),
    presets=swaption_presets.CALLABLES,
    echo=_swaption_echo,
    unknowns={"rate": "Rate", "other_rate": "Other leg", "upfront": "Upfront"},
    views=_VIEWS,
    figures=_callable_figures,
    first_view="Option",
    seeds={"rate": 5.0},
)

FX_OPTION = TicketKind(
    name="fx-option",
    title="FX option",
    pane="options",
    product="fx-option",
    fields=(
        Field("instrument", "Pair", wide=True, choices=common.pairs),
        BUY,
        Field("right", "Right", choices=named(("call", "put")), tip="On the pair's first currency"),
        NOTIONAL,
        _EXPIRY,
        Field(
            "rate", "Strike", parse_level, tip="In the pair's second currency, for one of its first"
        ),
        PREMIUM[0],
        replace(VOLATILITY[0], tip="In % a year"),
        common.SETTLEMENT,
        *PARTY,
    ),
    more_fields=(
        replace(END, label="Value date", tip="A date, or a tenor from spot", hint="After expiry"),
        PREMIUM[2],
        common.FX_LAG,
        replace(_VOL_TYPE, choices=[("", "Lognormal, %")]),
        _outcome(*_DECIDED),
        *RECORD,
    ),
    presets=swaption_presets.FX_OPTIONS,
    echo=_fx_echo,
    unknowns={"premium": "Premium", "rate": "Strike"},
    views=_BOUGHT_VIEWS,
    figures=_fx_figures,
    first_view="Option",
    first_unknown="premium",
)

KINDS: tuple[TicketKind, ...] = SWAPTION, CALLABLE, FX_OPTION
