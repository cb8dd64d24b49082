"""The wording of caps, floors and their structures."""

from collections.abc import Iterator
from typing import Any

from models.caps import PRODUCTS
from models.strips import Strip
from models.tenors import ONCE
from pricing.linear.swaps import swap_legs
from pricing.options.cap_periods import Layout, lay_out
from ui.reports.language import N_, Language
from ui.reports.termsheet import phrases
from ui.reports.termsheet.sheet import (
    OPTIONS_ANNEX,
    Description,
    Section,
    Subject,
    Terms,
    Wordings,
    agreed,
    currency_name,
    lines,
    written,
)
from ui.reports.termsheet.swaps import general_terms, index_terms

_TITLES = {
    "cap": N_("Interest rate cap"),
    "floor": N_("Interest rate floor"),
    "collar": N_("Interest rate collar"),
    "digital-cap": N_("Digital cap"),
    "digital-floor": N_("Digital floor"),
    "knock-out-swap": N_("Knock-out swap"),
    "kiko-collar": N_("KIKO collar"),
    "step-swap": N_("Step swap"),
    "participating-swap": N_("Participating swap"),
    "range-accrual": N_("Range accrual"),
}
_RATES = {
    **dict.fromkeys(("cap", "floor", "digital-cap", "digital-floor"), N_("Strike")),
    "collar": N_("Cap strike"),
    "kiko-collar": N_("Cap strike"),
    "range-accrual": N_("Coupon inside the range"),
    **dict.fromkeys(("knock-out-swap", "step-swap", "participating-swap"), N_("Fixed rate")),
}
_LEVELS = {
    "floor_rate": N_("Floor strike"),
    "payout": N_("Digital payout"),
    "lower": N_("Lower barrier"),
    "upper": N_("Upper barrier"),
    "penalty": N_("Added above the upper barrier"),
    "participation": N_("Participation"),
    "outside_rate": N_("Coupon outside the range"),
}

_NOTHING = N_("Nothing is paid")
_OTHERWISE = N_("Otherwise")
_ABOVE = N_("Fixing above %(rate)s")
_BELOW = N_("Fixing below %(rate)s")
_ABOVE_UPPER = N_("Fixing above %(upper)s")
_EXCESS = N_("%(seller)s pays the fixing less %(rate)s")
_PAYOUT = N_("%(seller)s pays %(payout)s")
_FIXED = N_("%(buyer)s pays %(rate)s, and receives the fixing")
_PENALTY = N_("%(buyer)s pays %(penalty)s")
# By product, each region of the fixing and the yearly rate that is paid in it.
_PAYOFFS = {
    "cap": [(_ABOVE, _EXCESS), (_OTHERWISE, _NOTHING)],
    "floor": [(_BELOW, N_("%(seller)s pays %(rate)s less the fixing")), (_OTHERWISE, _NOTHING)],
    "collar": [
        (_ABOVE, _EXCESS),
        (N_("Fixing below %(floor_rate)s"), N_("%(buyer)s pays %(floor_rate)s less the fixing")),
        (_OTHERWISE, _NOTHING),
    ],
    "digital-cap": [(_ABOVE, _PAYOUT), (_OTHERWISE, _NOTHING)],
    "digital-floor": [(_BELOW, _PAYOUT), (_OTHERWISE, _NOTHING)],
    "knock-out-swap": [(_ABOVE_UPPER, _PENALTY), (_OTHERWISE, _FIXED)],
    "kiko-collar": [
        (N_("Fixing below %(lower)s"), N_("%(buyer)s pays %(rate)s less the fixing")),
        (N_("Fixing from %(lower)s to %(rate)s"), _NOTHING),
        (N_("Fixing from %(rate)s to %(upper)s"), _EXCESS),
        (_ABOVE_UPPER, _PENALTY),
    ],
    "step-swap": [
        (N_("Fixing up to %(upper)s"), _FIXED),
        (N_("Fixing from %(upper)s to %(top)s"), N_("%(seller)s pays %(gap)s")),
        (N_("Fixing above %(top)s"), _NOTHING),
    ],
    "participating-swap": [
        (_ABOVE, _EXCESS),
        (_OTHERWISE, N_("%(buyer)s pays %(rate)s less the fixing, on %(rest)s of the notional")),
    ],
    "range-accrual": [
        (N_("Each day inside the range"), N_("%(seller)s pays %(rate)s")),
        (N_("Each day outside it"), N_("%(seller)s pays %(outside_rate)s")),
        (N_("Each period"), N_("%(buyer)s pays the floating rate")),
    ],
}


def describe_strip(subject: Subject, trade: Strip) -> Description:
    _, context = subject.edition.language, subject.market.context
    layout, swap = lay_out(context, [trade]), trade.swap()
    general = dict(
        general_terms(subject, swap, swap_legs(context, swap), len(layout.periods.start))
    )
    general[_("Settlement")] = phrases.settlement(subject, layout.currency)
    levels = {key: getattr(trade, key, None) for key in _LEVELS}
    levels["penalty"] = levels["penalty"] or None
    terms: Terms = [
        *phrases.sides(subject),
        (_("Notional"), subject.money(trade.notional, layout.currency)),
        (_(_RATES[trade.product]), agreed(trade.rate, "%")),
        *((_(_LEVELS[key]), agreed(it, "%")) for key, it in levels.items() if it is not None),
        *phrases.premium(subject, trade),
        *general.items(),
        (_("Reference exchange rate"), phrases.payment_rates(subject, layout.currency)),
    ]
    sections = [
        Section(_("Payments"), lines(_payoff(subject, trade))),
        Section(_("Floating rate"), lines(_floating(subject, trade, layout))),
    ]
    title = f"{_(_TITLES[trade.product])} {currency_name(layout.currency)}"
    return Description(title, OPTIONS_ANNEX, lines(terms), sections)


def _percent(_: Language, level: float) -> str:
    return written(agreed(level, "%"), _)


def _payoff(subject: Subject, trade: Strip) -> Iterator[tuple[str, str]]:
    _ = subject.edition.language
    levels = {key: getattr(trade, key, None) or 0.0 for key in ("rate", *_LEVELS)}
    gap = levels["upper"] - trade.rate
    levels |= {"gap": gap, "top": levels["upper"] + gap, "rest": 100 - levels["participation"]}
    words: dict[str, Any] = {key: _percent(_, level) for key, level in levels.items()}
    words |= {"buyer": subject.payer(-trade.sign), "seller": subject.payer(trade.sign)}
    for region, paid in _PAYOFFS[trade.product]:
        nothing = paid == _PENALTY and not levels["penalty"]
        yield _(region, **words), _(_NOTHING if nothing else paid, **words)
    yield _("Calculation"), _("Each rate is yearly, on the period's outstanding notional")
    if trade.product == "range-accrual":
        yield _("Days counted"), _("Calendar days, each at its latest fixing. A barrier is inside")
    elif "upper" in trade.ORDER:
        yield _("Barriers"), _("Tested on each fixing, for that period alone")
    if trade.step:
        yield _("Strikes and barriers rise each period by"), _percent(_, trade.step)
    steps = "; ".join(_percent(_, step) for step in trade.steps)
    yield _("Added to strikes and barriers, period by period"), steps


def _floating(subject: Subject, trade: Strip, layout: Layout) -> Terms:
    _, leg, periods = subject.edition.language, layout.leg, layout.periods
    index = phrases.series_name(_, leg.index_name)
    if trade.cms:
        span = phrases.span(_, trade.cms)
        index = _("Swap rate (CMS) of %(span)s: %(index)s", span=span, index=index)
    once = len(periods.start) == 1 and layout.keeps_first[0]
    frequency = phrases.frequency(_, ONCE if once else leg.frequency)
    return [
        (_("Floating rate"), index),
        (
            _("Quanto"),
            _("The rate applies to the notional with no conversion") * bool(trade.quanto),
        ),
        (_("First period"), "" if layout.keeps_first[0] else _("Left out")),
        (_("Day count"), leg.day_count),
        (_("Payment frequency"), _("As in the cash-flow table") if trade.dates else frequency),
        (_("Payment lag"), phrases.business_days(_, leg.pay_lag)),
        *index_terms(subject, leg, periods.start, periods.end),
    ]


_PRICING = {"book", "vol", "vol_type", "shift", *Strip.PRICING_KEYS, "fx_vol"}
WORDINGS: Wordings = {
    product: (describe_strip, {*Strip.model_fields, *_LEVELS} - _PRICING) for product in PRODUCTS
}
