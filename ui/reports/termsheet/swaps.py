"""A swap's terms, and its legs side by side."""

from collections.abc import Sequence

from models.swaps import Swap
from models.tenors import ONCE
from pricing.dates.days import Days, to_date
from pricing.linear.legs import Leg
from pricing.linear.swaps import swap_legs, swap_lives, swap_rule, swap_schedules
from pricing.linear.term_rates import fallback_of, fixing_days
from ui.reports.language import N_
from ui.reports.termsheet import phrases
from ui.reports.termsheet.flows import leg_name
from ui.reports.termsheet.sheet import (
    Description,
    Line,
    Section,
    Shown,
    Subject,
    Terms,
    agreed,
    currency_name,
    lines,
    written,
)

_LEG_KEYS = (
    *("currency", "index", "frequency", "day_count", "interest", "pay_lag", "lookback", "shift"),
    *("lockout", "decimals", "annualise", "resets", "in_arrears", "cms", "fixings", "withholding"),
)
# The keys that are put into words here. Any other is listed under its own name.
SWAP_KEYS = {
    *("start", "end", "other_rate", "fx", "amortisation", "notionals", "amortisations", "step"),
    *("steps", "dates", "upfront", "upfront_date", "other_share", "frequency", "roll", "stub"),
    *("end_of_month", "adjusted", "exchange", "settlement", "fx_fixing_lag"),
    *(f"{leg}.{key}" for leg in ("quoted", "other") for key in _LEG_KEYS),
}
_AMORTISATIONS = {
    "bullet": N_("None (bullet)"),
    "german": N_("Equal repayments (German)"),
    "french": N_("Level instalments (French)"),
}
_ROLLS = {
    "modified-following": N_("Modified following"),
    "following": N_("Following"),
    "preceding": N_("Preceding"),
    "none": N_("No adjustment"),
}
_STUBS = {
    "short-first": N_("Short, at the start"),
    "long-first": N_("Long, at the start"),
    "short-last": N_("Short, at the end"),
    "long-last": N_("Long, at the end"),
}
_EXCHANGES = {
    "both": N_("At the start, and as the notional is repaid"),
    "final": N_("Only as the notional is repaid"),
    "none": N_("No exchange"),
}
_BULLET_EXCHANGES = _EXCHANGES | {
    "both": N_("At the start and at maturity"),
    "final": N_("Only at maturity"),
}
_AS_IN_TABLE = N_("As in the cash-flow table")


def describe_swap(subject: Subject, swap: Swap) -> Description:
    _, context = subject.edition.language, subject.market.context
    legs = swap_legs(context, swap)
    schedules = swap_schedules(context, [swap], legs, swap_lives(context, [swap], legs[0].rolling))
    columns = [
        _leg_terms(subject, swap, leg, len(schedule.start))
        + index_terms(subject, leg, schedule.start, schedule.end)
        + _payment_terms(subject, leg)
        for leg, schedule in zip(legs, schedules, strict=True)
    ]
    rows = [
        Line(pair[0][0], [value or "–" for _label, value in pair])
        for pair in zip(*columns, strict=True)
        if any(value for _label, value in pair)
    ]
    title, annex = _kind(subject, legs)
    terms = general_terms(subject, swap, legs, max(len(each.start) for each in schedules))
    section = Section(_("Legs"), rows, [leg_name(_, leg.name) for leg in legs])
    return Description(title, annex, lines(terms), [section])


def _kind(subject: Subject, legs: Sequence[Leg]) -> tuple[str, int]:
    _, rules = subject.edition.language, subject.market.context.conventions.currencies
    codes = [leg.currency for leg in legs]
    pair = "/".join(map(currency_name, dict.fromkeys(codes)))
    if len({rules[code].paid_in or code for code in codes}) > 1:
        return _("Cross-currency swap %(pair)s", pair=pair), 7
    if codes[0] != codes[1]:
        return _("Indexation swap %(pair)s", pair=pair), 6
    if any(leg.index_name in ("ICP", "TRA") and not leg.terms.cms for leg in legs):
        return _("Cámara swap %(pair)s", pair=pair), 8
    return _("Interest rate swap %(pair)s", pair=pair), 3


def general_terms(subject: Subject, swap: Swap, legs: Sequence[Leg], periods: int) -> Terms:
    _, conventions = subject.edition.language, subject.market.context.conventions
    rolling, codes = legs[0].rolling, [leg.currency for leg in legs]
    custom = swap.notionals or swap.amortisations
    terms: Terms = [
        *phrases.life(subject),
        (_("Amortisation"), _(_AS_IN_TABLE if custom else _AMORTISATIONS[swap.amortisation])),
    ]
    if swap.fx:
        rate = phrases.exchange_rate(_, swap.fx, conventions.pair_of(*codes))
        terms.append((_("Contract exchange rate"), rate))
    if "CLF" in codes:
        opening = phrases.published(subject, "UF", subject.deal.start[0], "CLP")
        terms.append((_("UF on the start date"), opening))
    if codes[0] != codes[1] or swap.other_share != 100:
        words = _EXCHANGES if custom or swap.amortisation != "bullet" else _BULLET_EXCHANGES
        terms.append((_("Exchange of notionals"), _(words[swap.exchange])))
    terms += phrases.upfront(subject, swap, codes[0])
    rule = swap_rule(conventions, swap.instrument)
    usual = [conventions.leg_currency(leg) for leg in (rule.quoted, rule.other)]
    moved = [conventions.currencies[c] for c, u in zip(codes, usual, strict=True) if c != u]
    calendars = [*rule.calendar, *(name for currency in moved for name in currency.calendar)]
    return [
        *terms,
        (_("Settlement"), phrases.settlement(subject, *codes)),
        (_("Business days"), phrases.centres(_, calendars)),
        (_("Business day convention"), _(_ROLLS[rolling.roll])),
        (_("Accrual dates"), "" if swap.adjusted else _("Not adjusted; only payments move")),
        (_("End-of-month rule"), _("Yes") if rolling.end_of_month else ""),
        (_("Irregular period, if any"), _(_STUBS[swap.stub]) * (periods > 1 and not swap.dates)),
    ]


def _leg_terms(subject: Subject, swap: Swap, leg: Leg, periods: int) -> Terms:
    """Both legs give the same labels in the same order, here and below."""
    _, quoted = subject.edition.language, leg.name == "quoted"
    conventions, unit = subject.market.context.conventions, phrases.unit(_, leg.rate_unit)
    notional = swap.notional if quoted else swap.other_notional(conventions)
    rate = agreed(swap.rate if quoted else swap.other_rate, unit)
    index = phrases.series_name(_, leg.index_name)
    if tenor := leg.terms.cms:
        index = _(
            "Swap rate (CMS) of %(span)s: %(index)s", span=phrases.span(_, tenor), index=index
        )
    steps = "; ".join(written(agreed(step, unit), _) for step in swap.steps)
    schedule = phrases.frequency(_, ONCE if periods == 1 else leg.frequency)
    interest = _("Compounded annually") if leg.compounded else _("Simple")
    if leg.index:
        interest = _("Compounded daily") * (leg.index.kind == "overnight" and not leg.terms.cms)
    return [
        (_("Paid by"), subject.payer(subject.leg_sign(leg.name))),
        (_("Notional"), subject.money(notional, leg.currency)),
        (_("Fixed rate"), None if leg.index else rate),
        (_("Floating rate"), index),
        (_("Spread"), rate if leg.index and (rate.value or quoted) else None),
        (_("Step in each later period"), agreed(swap.step, unit) if quoted and swap.step else None),
        (_("Added, period by period"), steps if quoted else None),
        (_("Interest calculation"), interest),
        (_("Day count"), leg.day_count),
        (_("Payment frequency"), _(_AS_IN_TABLE) if swap.dates else schedule),
        (_("Payment lag"), phrases.business_days(_, leg.pay_lag)),
    ]


def index_terms(subject: Subject, leg: Leg, starts: Days, ends: Days) -> Terms:
    _, context, terms = subject.edition.language, subject.market.context, leg.terms
    fixing, first, level = _fixing(subject, leg, starts[:1], ends[:1])
    stated = "; ".join(written(agreed(rate, "%"), _) for rate in terms.fixings or ())
    rounding = fallback = ""
    if leg.index and not (terms.cms or terms.in_arrears):
        if leg.decimals is not None:
            step = _.number(10.0 ** (2 - leg.decimals), max(leg.decimals - 2, 0))
            rounding = _("To the nearest %(step)s %%", step=step)
        if rule := fallback_of(context, leg.index):
            spread = written(agreed(rule.spread, "%"), _)
            fallback = f"{phrases.series_name(_, rule.index)} + {spread}"
    by_index = terms.annualise == "index"
    return [
        (_("Rate fixing"), fixing),
        (_("First fixing date"), to_date(first) if first else None),
        (_("First fixing"), None if stated else level),
        (_("Agreed first fixings"), stated),
        (_("Fixing calendar"), phrases.centres(_, leg.index.calendar) if leg.index else None),
        (_("Lookback"), phrases.business_days(_, terms.lookback)),
        (_("Observation shift"), phrases.business_days(_, terms.shift)),
        (_("Lockout"), phrases.business_days(_, terms.lockout)),
        (_("Rate annualised over"), _("The days between the index's levels") * by_index),
        (_("Rate rounding"), rounding),
        (_("Fallback rate"), fallback),
    ]


def _fixing(subject: Subject, leg: Leg, start: Days, end: Days) -> tuple[str, int, Shown | None]:
    """When the rate is observed, the first day that it is, and what it was then."""
    _, context, index, terms = (
        subject.edition.language,
        subject.market.context,
        leg.index,
        leg.terms,
    )
    if index is None:
        return "", 0, None
    if terms.cms:
        return _("For the swap that starts with each period"), 0, None
    calendar, series, unit = context.calendar(index.calendar), leg.index_name, "%"
    if index.kind == "term":
        days = fixing_days(context, index, end if terms.in_arrears else start)
        event = (
            _("the end date of each period")
            if terms.in_arrears
            else _("the start date of each period")
        )
        lag = phrases.business_days(_, index.fixing_lag)
        when = _("%(days)s before %(event)s", days=lag, event=event)
        when = when if lag else _("On %(event)s", event=event)
        longer = leg.frequency == ONCE or (index.tenor and leg.frequency.years > index.tenor.years)
        if longer and not terms.in_arrears:
            when += _(", and again whenever the rate's term ends within it, compounding flat")
    elif index.kind == "overnight":
        shifted = calendar.preceding(calendar.advance(start, -(terms.shift or 0)))
        days, when = calendar.advance(shifted, -(terms.lookback or 0)), _("Every business day")
    else:
        days, series, unit = calendar.following(start), index.nominal or series, ""
        levels = _("%(index)s and UF", index=series) if index.kind == "real" else series
        when = _("%(index)s on the start and end dates of each period", index=levels)
    day = int(days[0])
    return when, day, phrases.published(subject, series, day, unit)


def _payment_terms(subject: Subject, leg: Leg) -> Terms:
    _, tax, resets = subject.edition.language, leg.terms.withholding, ""
    if leg.terms.resets:
        event = _("the start date of each period")
        resets = phrases.conversion(subject, subject.deal.currency, leg.currency, event)
    return [
        (_("Notional resets at"), resets),
        (_("Withholding tax gross-up"), agreed(tax, "%") if tax else None),
        (_("Payment currency"), subject.paid_in(leg.currency)),
        (_("Reference exchange rate"), phrases.payment_rates(subject, leg.currency)),
    ]
