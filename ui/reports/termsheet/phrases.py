"""Conventions in a client's words. A name that is not listed is shown as it is."""

from collections.abc import Iterable
from math import isnan

from models.conventions import FxRule
from models.credits import CREDIT_PREFIX
from models.premium import PremiumTrade
from models.structured_credit import PoolSwap
from models.swaps import Swap
from models.tenors import ONCE, Tenor
from pricing.credit.curves import credit_rule
from pricing.dates.days import to_date
from ui.reports.language import N_, Language
from ui.reports.termsheet.sheet import Figure, Shown, Subject, Terms, agreed, currency_name

_NAMES = {
    "ICP": N_("Cámara, nominal (ICP)"),
    "TRA": N_("Cámara, real (ICP and UF)"),
    "FTIIE": N_("Funding TIIE (F-TIIE)"),
    "USDCLP": N_("Dólar Observado"),
    "USDMXN": N_("FIX exchange rate"),
    "Fed": N_("New York"),
    "SOFR calendar": N_("US government securities"),
    "London": N_("London"),
    "Mexico": N_("Mexico City"),
    "Tokyo": N_("Tokyo"),
}
_COUNTRIES = {
    "BRAZIL": N_("Brazil"),
    "CHILE": N_("Chile"),
    "COLOMBIA": N_("Colombia"),
    "MEXICO": N_("Mexico"),
    "PERU": N_("Peru"),
}
_SPELLINGS = {
    "FEDFUNDS": "Fed Funds",
    "ESTR": "€STR",
    "TIIE28": "TIIE 28",
    **{f"TAB{days}": f"TAB {days}" for days in (30, 90, 180, 360)},
    **{f"TABUF{days}": f"TAB UF {days}" for days in (90, 180, 360)},
    **{f"LIBOR{months}M": f"Libor {months}M" for months in (1, 3, 6)},
}
_FREQUENCIES = {1: N_("Monthly"), 3: N_("Quarterly"), 6: N_("Semi-annual"), 12: N_("Annual")}


def series_name(_: Language, name: str) -> str:
    return _(_NAMES[name]) if name in _NAMES else _SPELLINGS.get(name, name)


def entity(subject: Subject, instrument: str) -> str:
    """A reference name, by the label that the conventions give it if they do."""
    _, name = subject.edition.language, instrument.removeprefix(CREDIT_PREFIX)
    label = credit_rule(subject.market.context, instrument).label
    return label or (_(_COUNTRIES[name]) if name in _COUNTRIES else name) or _("To be named")


def unit(_: Language, rate_unit: str) -> str:
    """Of a rate or spread. A price goes without one."""
    return {"bp": _("bp"), "%": "%"}.get(rate_unit, "")


def centres(_: Language, names: Iterable[str]) -> str:
    places = ("SOFR calendar" if name == "SOFR" else name for name in dict.fromkeys(names))
    return ", ".join(series_name(_, place) for place in places)


def business_days(_: Language, count: int | None) -> str:
    if not count:
        return ""
    return _.ngettext("%(count)d business day", "%(count)d business days", count)


def span(_: Language, tenor: Tenor) -> str:
    if tenor.days:
        return str(tenor) if tenor.months else _("%(count)d days", count=tenor.days)
    if tenor.months % 12:
        return _.ngettext("%(count)d month", "%(count)d months", tenor.months)
    return _.ngettext("%(count)d year", "%(count)d years", tenor.months // 12)


def frequency(_: Language, tenor: Tenor) -> str:
    if tenor == ONCE:
        return _("Once, at maturity")
    if tenor.months in _FREQUENCIES:
        return _(_FREQUENCIES[tenor.months])
    return _("Every %(span)s", span=span(_, tenor))


def exchange_rate(_: Language, rate: float, pair: FxRule) -> Figure:
    first, second = currency_name(pair.first), currency_name(pair.second)
    return agreed(rate, _("%(second)s per %(first)s", first=first, second=second), pair.decimals)


def life(subject: Subject) -> list[tuple[str, Shown]]:
    _, deal = subject.edition.language, subject.deal
    return [(_("Start date"), to_date(deal.start[0])), (_("Maturity date"), to_date(deal.end[0]))]


def sides(subject: Subject) -> list[tuple[str, Shown]]:
    _, sign = subject.edition.language, subject.trade.sign
    return [(_("Buyer"), subject.payer(-sign)), (_("Seller"), subject.payer(sign))]


def premium(subject: Subject, trade: PremiumTrade) -> Terms:
    _, terms = subject.edition.language, Terms()
    if trade.premium:
        terms += [
            (_("Premium"), subject.money(abs(trade.premium), subject.deal.currency)),
            (_("Premium paid by"), subject.payer(-trade.sign * trade.premium)),
            (_("Premium payment date"), trade.premium_date),
        ]
    if running := trade.running_premium:
        terms += [
            (_("Running premium"), agreed(abs(running), _("bp a year"))),
            (_("Running premium paid by"), subject.payer(-trade.sign * running)),
        ]
    return terms or [(_("Premium"), _("No premium"))]


def upfront(subject: Subject, trade: Swap | PoolSwap, currency: str) -> Terms:
    _ = subject.edition.language
    if not trade.upfront:
        return []
    return [
        (_("Upfront payment"), subject.money(abs(trade.upfront), currency)),
        (_("Upfront paid by"), subject.payer(trade.upfront)),
        (_("Upfront payment date"), trade.upfront_date),
    ]


def protection_sides(subject: Subject) -> Terms:
    _, sign = subject.edition.language, subject.trade.sign
    return [
        (_("Protection buyer"), subject.payer(-sign)),
        (_("Protection seller"), subject.payer(sign)),
    ]


def settlement(subject: Subject, *currencies: str) -> str:
    _, (paid_in, *others) = subject.edition.language, {subject.paid_in(c) for c in currencies}
    return _("Physical delivery") if others else _("Net, in %(currency)s", currency=paid_in)


def conversion(subject: Subject, source: str, target: str, event: str) -> str:
    """The published rates that convert one currency to another for `event`, and when they fix."""
    _, given = subject.edition.language, getattr(subject.trade, "fx_fixing_lag", None)
    steps = []
    for name, pair, _power in subject.market.context.path(source, target):
        lag = pair.fixing_lag if given is None or pair.published_to else given
        words = {"rate": series_name(_, pair.fixing or name), "event": event}
        steps.append(
            _("%(rate)s, %(days)s before %(event)s", days=business_days(_, lag), **words)
            if lag
            else _("%(rate)s on %(event)s", **words)
        )
    return "; ".join(steps)


def payment_rates(subject: Subject, currency: str) -> str:
    _ = subject.edition.language
    return conversion(subject, currency, subject.paid_in(currency), _("the payment date"))


def published(subject: Subject, series: str, day: int, unit: str = "") -> Figure | None:
    """A fixing, if it is known and no estimate."""
    fixings = subject.market.context.series(series)
    value = float(fixings.value[day])
    return None if isnan(value) or fixings.estimated[day] else agreed(value, unit)
