"""The terms of swaptions, of swaps that may be cancelled or extended, and of FX options."""

from dataclasses import replace

from models.exercisable import Exercisable, OnSwap
from models.swaptions import BoughtOption, CallableSwap, ExtendableSwap, FxOption, SwaptionCollar
from pricing.dates.days import to_date
from pricing.linear.pinning import pin_swap
from pricing.options.fx_options import fx_terms
from pricing.options.underlyings import Underlying, underlying
from ui.reports.language import N_
from ui.reports.termsheet import phrases
from ui.reports.termsheet.flows import flow_tables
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
from ui.reports.termsheet.swaps import SWAP_KEYS, describe_swap

_KEYS = {
    *SWAP_KEYS,
    *("premium", "premium_date", "running_premium"),
    *("expiry", "right", "style", "exercise_every", "exercise_dates", "outcome", "outcome_date"),
    *("delivery", "running_from", "cash_amount", "loan_rate", "floor_rate", "holder"),
}
_DELIVERIES = {
    "physical": N_("Physical: the parties enter the swap"),
    "cash": N_("In cash, on the swap's start date, at the par yield of the swap rate at expiry"),
    "cash-price": N_("In cash, on the swap's start date, at the swap's market value at expiry"),
}
_OUTCOMES = {
    "exercised": N_("Exercised"),
    "payer": N_("The payer swaption was exercised"),
    "receiver": N_("The receiver swaption was exercised"),
    "lapsed": N_("Not exercised"),
}


def _outcome(subject: Subject, trade: Exercisable) -> Terms:
    _, cash = subject.edition.language, getattr(trade, "cash_amount", None)
    return [
        (_("Outcome"), trade.outcome and _(_OUTCOMES[trade.outcome])),
        (_("Date of the outcome"), getattr(trade, "outcome_date", None)),
        (
            _("Cash settlement"),
            None if cash is None else subject.money(cash, subject.deal.currency),
        ),
    ]


def _exercise_terms(subject: Subject, under: Underlying) -> Terms:
    _, notices = subject.edition.language, list(map(to_date, under.exercises.notice))
    if len(notices) == 1:
        return [(_("Exercise"), _("European")), (_("Expiry date"), notices[0])]
    return [
        (_("Exercise"), _("Bermudan")),
        (_("Exercise dates"), "; ".join(written(day, _) for day in notices)),
        (_("An exercise applies to"), _("The periods that start on or after its date")),
    ]


def _on_swap(
    subject: Subject, trade: OnSwap, title: str, terms: Terms, heading: str
) -> Description:
    """The option's terms, then those of its swap with that swap's own flows."""
    _, context = subject.edition.language, subject.market.context
    under = underlying(context, [trade], with_paid=True)
    swap, crosses = under.swaps[0], under.legs[0].currency != under.legs[1].currency
    if crosses and swap.fx is None:
        # Only the exchange rate at exercise sets the other leg, so this is an illustration.
        swap = pin_swap(subject.market, swap)
        under = underlying(context, [trade.model_copy(update={"fx": swap.fx})], with_paid=True)
        terms.append((_("Other leg's notional"), _("Set on exercise; shown at today's forward")))
    swap = swap.model_copy(update={"counterparty": trade.counterparty})
    of_swap = replace(subject, trade=swap, deal=under.deal)
    described = describe_swap(of_swap, swap)
    own = lines([*terms, *_exercise_terms(subject, under), *_outcome(subject, trade)])
    sections = [Section(heading, described.terms), *described.legs]
    tables, estimated = flow_tables(of_swap)
    proviso = _("These payments are due only for as long as the swap runs.")
    if isinstance(trade, BoughtOption):
        proviso = _("These payments are due only if the option is exercised.")
        if trade.delivery != "physical":
            proviso = _("These payments are not made: they set the cash settlement.")
    tables = [table.noting([proviso, *table.notes]) for table in tables]
    return Description(title, OPTIONS_ANNEX, own, sections, (tables, estimated))


def describe_swaption(subject: Subject, option: BoughtOption) -> Description:
    _, code = subject.edition.language, currency_name(subject.deal.currency)
    unit, heading = phrases.unit(_, subject.deal.rate_unit), _("Underlying swap")
    swaption = option.part("payer") if isinstance(option, SwaptionCollar) else option
    strikes: Terms = [(_("Strike"), agreed(option.rate, unit))]
    if isinstance(option, SwaptionCollar):
        title, heading = (
            _("Swaption collar %(pair)s", pair=code),
            _("The payer's swap"),
        )
        right = _("The buyer may pay the upper strike, and the seller may have it pay the lower")
        strikes = [
            (_("Upper strike (payer swaption)"), agreed(option.rate, unit)),
            (_("Lower strike (receiver swaption)"), agreed(option.floor_rate, unit)),
        ]
    elif getattr(option, "right", "") == "payer":
        title, right = _("Payer swaption %(pair)s", pair=code), _("The buyer may pay the strike")
    else:
        title = _("Receiver swaption %(pair)s", pair=code)
        right = _("The buyer may receive the strike")
    terms: Terms = [
        *phrases.sides(subject),
        (_("Option"), right),
        (_("Notional"), subject.money(option.notional, subject.deal.currency)),
        *strikes,
        *phrases.premium(subject, option),
        (_("Running premium from"), option.running_from if option.running_premium else None),
        (_("Delivery"), _(_DELIVERIES[option.delivery])),
    ]
    if (loan := getattr(option, "loan_rate", None)) is not None:
        terms.append((_("Rate or spread of the related loan"), agreed(loan, "%")))
    # A collar's swap is its payer's, but its outcome is its own.
    shown = swaption.model_copy(update={"outcome": option.outcome})
    return _on_swap(subject, shown, title, terms, heading)


def describe_callable(subject: Subject, swap: CallableSwap) -> Description:
    _, code = subject.edition.language, currency_name(subject.deal.currency)
    title, right = _("Cancellable swap %(pair)s", pair=code), _("To cancel the rest, at no cost")
    if isinstance(swap, ExtendableSwap):
        title = _("Extendable swap %(pair)s", pair=code)
        right = _("To extend it to maturity")
        if swap.style == "bermudan":
            right = _("To extend it from each exercise date to the next, and lastly to maturity")
    first = to_date(underlying(subject.market.context, [swap]).exercises.start[0])
    terms: Terms = [
        (_("Option held by"), subject.payer(-swap.held)),
        (_("Option"), right),
        (_("Runs in any case until"), first),
    ]
    return _on_swap(subject, swap, title, terms, _("The swap in full"))


def describe_fx_option(subject: Subject, option: FxOption) -> Description:
    _, found = subject.edition.language, fx_terms(subject.market.context, [option])
    pair, codes = found.pair, (found.pair.first, found.pair.second)
    first, second = map(currency_name, codes)
    call, put = (first, second)[:: option.way]
    fixing = phrases.conversion(subject, *codes, _("the payment date"))
    terms: Terms = [
        *phrases.sides(subject),
        (_("Option"), _("%(call)s call, %(put)s put", call=call, put=put)),
        (_("Notional"), subject.money(option.notional, pair.first)),
        (_("Strike price"), phrases.exchange_rate(_, option.rate, pair)),
        (_("Amount at the strike"), subject.money(option.notional * option.rate, pair.second)),
        (_("Exercise"), _("European, automatic") if found.by_fixing else _("European")),
        (_("Expiry date"), to_date(found.expiry[0])),
        (_("Payment date"), to_date(found.pay[0])),
        *phrases.premium(subject, option),
        (_("Settlement"), phrases.settlement(subject, *codes)),
        (_("Reference exchange rate"), fixing if found.by_fixing else None),
        (_("Business days"), phrases.centres(_, pair.calendar)),
        *_outcome(subject, option),
    ]
    title = _("FX option %(pair)s", pair="/".join((first, second)))
    return Description(title, OPTIONS_ANNEX, lines(terms), tables=([], False))


WORDINGS: Wordings = {
    "swaption": (describe_swaption, _KEYS),
    "swaption-collar": (describe_swaption, _KEYS),
    "cancellable-swap": (describe_callable, _KEYS),
    "extendable-swap": (describe_callable, _KEYS),
    "fx-option": (describe_fx_option, _KEYS),
}
