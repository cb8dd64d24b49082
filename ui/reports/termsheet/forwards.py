"""The terms of FX and UF forwards, forward rate agreements and futures."""

from models.forwards import Fra, Future, FxForward
from pricing.dates.days import to_date
from pricing.linear.fras import fra_index
from pricing.linear.swaps import swap_rule
from pricing.linear.term_rates import fixing_days
from ui.reports.termsheet import phrases
from ui.reports.termsheet.sheet import Description, Subject, Terms, agreed, currency_name, lines

FORWARD_KEYS = {"start", "end", "settlement", "fx_fixing_lag"}
FRA_KEYS = {"start", "end", "index"}
FUTURE_KEYS = {"contract"}


def describe_forward(subject: Subject, forward: FxForward) -> Description:
    _, pair = subject.edition.language, subject.market.context.conventions.pair(forward.instrument)
    codes, sign = (pair.first, pair.second), forward.sign
    first, second = map(currency_name, codes)
    rates = dict.fromkeys(phrases.payment_rates(subject, code) for code in codes)
    counter = next(flows for flows in subject.deal.flows if flows.leg == "other")
    terms: Terms = [
        (_("Maturity date"), to_date(subject.deal.end[0])),
        (_("Buyer of %(currency)s", currency=first), subject.payer(-sign)),
        (_("Seller of %(currency)s", currency=first), subject.payer(sign)),
        (_("Notional"), subject.money(forward.notional, pair.first)),
        (_("Forward price"), phrases.exchange_rate(_, forward.rate, pair)),
        (_("Amount at the forward price"), subject.money(abs(counter.known[0]), pair.second)),
        (_("Settlement"), phrases.settlement(subject, *codes)),
        (_("Reference exchange rate"), "; ".join(filter(None, rates))),
        (_("Business days"), phrases.centres(_, pair.calendar)),
    ]
    name = f"{first}/{second}"
    if pair.published_to:
        return Description(_("Indexation forward %(pair)s", pair=name), 5, lines(terms))
    return Description(_("FX forward %(pair)s", pair=name), 1, lines(terms))


def describe_fra(subject: Subject, fra: Fra) -> Description:
    _, context, deal = subject.edition.language, subject.market.context, subject.deal
    name = fra_index(context, fra)
    index = context.conventions.indices[name]
    (fixes,) = fixing_days(context, index, deal.start)
    terms: Terms = [
        *phrases.life(subject),
        (_("Buyer (pays the fixed rate)"), subject.payer(-fra.sign)),
        (_("Seller (pays the floating rate)"), subject.payer(fra.sign)),
        (_("Notional"), subject.money(fra.notional, deal.currency)),
        (_("Fixed rate"), agreed(fra.rate, "%")),
        (_("Floating rate"), phrases.series_name(_, name)),
        (_("Fixing date"), to_date(fixes)),
        (_("Fixing"), phrases.published(subject, name, fixes, "%")),
        (_("Fixing calendar"), phrases.centres(_, index.calendar)),
        (_("Day count"), index.day_count),
        (_("Settlement"), phrases.settlement(subject, deal.currency)),
        (_("Payment"), _("On the start date, discounted at the floating rate")),
        (_("Reference exchange rate"), phrases.payment_rates(subject, deal.currency)),
    ]
    title = _("Forward rate agreement %(pair)s", pair=currency_name(deal.currency))
    return Description(title, 2, lines(terms))


def describe_future(subject: Subject, future: Future) -> Description:
    _, rule = (
        subject.edition.language,
        swap_rule(subject.market.context.conventions, future.instrument),
    )
    index = phrases.series_name(_, str(rule.other.index))
    terms: Terms = [
        (_("Contract"), future.contract),
        *phrases.life(subject),
        *phrases.sides(subject),
        (_("Notional"), subject.money(future.notional, subject.deal.currency)),
        (_("Price"), agreed(future.rate)),
        (_("Floating rate"), index),
        (_("Settlement"), _("Daily, on the change in price")),
    ]
    return Description(_("Interest rate future %(index)s", index=index), None, lines(terms))
