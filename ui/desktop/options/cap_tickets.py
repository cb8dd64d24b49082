"""The tickets of caps, floors and their structures."""

from dataclasses import replace

from pricing.options.cap_periods import lay_out
from pricing.options.cap_views import strip_of
from pricing.risk.ladder import Risk
from pricing.valuation import Valuation
from ui.desktop.options import cap_presets
from ui.desktop.options.cap_fields import CLOSING, MORE, OPENING, level
from ui.desktop.options.cap_tabs import CAPLETS, CLIENT_PRICE, PARTS, PayoffView
from ui.desktop.options.greek_views import GREEK_VIEWS
from ui.desktop.options.strip_figures import option_figures
from ui.desktop.tickets.echoes import common_echo
from ui.desktop.tickets.fields import Field, Figures, TicketKind, TicketViews
from ui.reports.caps import money_decimals
from ui.reports.table import trimmed

# What `rate` is, by product.
_RATES = {
    "collar": "%, of the cap",
    "knock-out-swap": "% fixed",
    "step-swap": "% fixed",
    "participating-swap": "% at most",
    "kiko-collar": "%, of the cap",
    "range-accrual": "% inside the range",
}


def _echo(valuation: Valuation) -> dict[str, str]:
    trade = strip_of(valuation)
    layout = lay_out(valuation.market.context, [trade])
    leg, periods = layout.leg, len(layout.periods.start) + int(not layout.keeps_first[0])
    counted = "1 period" if periods == 1 else f"{periods} periods"
    premium = trimmed(trade.premium, money_decimals(valuation))
    echo = common_echo(valuation, layout.currency) | {
        "side": "the client sells" if trade.sign > 0 else "the client buys",
        "rate": _RATES.get(trade.product, f"% on {leg.index_name}"),
        "premium": f"{layout.currency} {premium}" if trade.premium else "",
        "premium solved": premium,
        "quoted.index": "option" if trade.IS_ONE_OPTION else "net",
        "vol": "" if trade.vol is None else "bp a year" if trade.vol_type == "normal" else "%",
        "first_period": "Included" if layout.keeps_first[0] else "Left out",
        "index": leg.index_name,
        "frequency": "As dated" if trade.dates else "Once" if periods == 1 else str(leg.frequency),
        "day_count": leg.day_count,
        "pay_lag hint": str(leg.pay_lag),
        "decimals hint": "Unrounded" if leg.decimals is None else str(leg.decimals),
        "roll": leg.rolling.roll.replace("-", " ").capitalize(),
        "end_of_month": "Yes" if leg.rolling.end_of_month else "No",
    }
    return echo | dict.fromkeys(("notionals", "amortisations", "steps"), counted)


def _figures(risk: Risk, usual: Figures) -> Figures:
    prices = (
        ("mid", "percent", "running") if strip_of(risk.valuation).IS_ONE_OPTION else ("par", "mid")
    )
    return option_figures(risk, usual, *prices, "margin", "dv01")


def _views(first: TicketViews) -> TicketViews:
    return {
        **first,
        "Payoff": {"Payoff": PayoffView},
        "Quote": {"Client price": CLIENT_PRICE},
        **GREEK_VIEWS,
    }


def _product(*choices: tuple[str, str]) -> Field:
    return Field("product", "Product", wide=True, choices=choices)


_PREMIUMS = {"premium": "Premium", "running_premium": "Running premium"}

CAP = TicketKind(
    name="cap",
    title="Cap and floor",
    pane="options",
    product="cap",
    fields=(
        _product(
            ("cap", "Cap"),
            ("floor", "Floor"),
            ("collar", "Collar: buys the cap, sells the floor"),
            ("digital-cap", "Digital cap"),
            ("digital-floor", "Digital floor"),
        ),
        *OPENING,
        level("rate", "Strike", "In %. For a collar, the cap's"),
        level("floor_rate", "Floor strike", "In %"),
        level("payout", "Pays, %", "A year, for each period that fixes beyond the strike"),
        *CLOSING,
    ),
    more_fields=MORE,
    presets=cap_presets.CAPS,
    echo=_echo,
    unknowns={**_PREMIUMS, "rate": "Strike", "floor_rate": "Floor strike", "payout": "Payout"},
    views=_views({"Caplets": {"Caplets": CAPLETS, "Parts": PARTS}}),
    figures=_figures,
    first_view="Caplets",
    first_unknown="premium",
    seeds={"rate": 5.0, "floor_rate": 4.0, "payout": 1.0},
)

STRUCTURE = replace(
    CAP,
    name="structure",
    title="Structures",
    product="knock-out-swap",
    fields=(
        _product(
            ("knock-out-swap", "Knock-out swap"),
            ("kiko-collar", "KIKO collar"),
            ("step-swap", "Step swap"),
            ("participating-swap", "Participating swap"),
            ("range-accrual", "Range accrual"),
        ),
        *OPENING,
        level("rate", "Rate", "The fixed rate, the cap's strike or the coupon, in %"),
        level("lower", "Lower barrier", "In %. Below it a floor knocks in, or a range ends"),
        level("upper", "Upper barrier", "In %. Above it the protection or the range ends"),
        level("penalty", "Penalty, %", "Added to the fixing above the upper barrier", "0"),
        level("participation", "Participation, %", "The buyer's share of a fall in rates"),
        level("outside_rate", "Outside, %", "The coupon for the days out of the range", "0"),
        *CLOSING,
    ),
    presets=cap_presets.STRUCTURES,
    unknowns={
        "rate": "Rate",
        "lower": "Lower barrier",
        "upper": "Upper barrier",
        "penalty": "Penalty",
        "participation": "Participation",
        "outside_rate": "Outside coupon",
        **_PREMIUMS,
    },
    views=_views({"Parts": {"Parts": PARTS, "Caplets": CAPLETS}}),
    first_view="Parts",
    first_unknown="rate",
    seeds={"rate": 5.0, "lower": 4.0, "upper": 6.0, "participation": 50.0},
)

KINDS: tuple[TicketKind, ...] = CAP, STRUCTURE
