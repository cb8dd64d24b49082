"""The terms of credit default swaps, and of options on them."""

from datetime import date

from models.cds import Cds, CdsOption
from models.credits import Default
from pricing.credit.curves import credit_rule
from pricing.credit.schedule import QUARTERLY
from pricing.dates.days import to_date
from ui.reports.termsheet import phrases
from ui.reports.termsheet.sheet import Description, Subject, Terms, Wordings, agreed, lines, written

_SHARED_KEYS = {"factor", "event.date", "event.price", "event.settles"}
_CDS_KEYS = {
    *_SHARED_KEYS,
    *("upfront", "upfront_date", "frequency", "amortisation"),
    *("accrued_on_default", "delivery", "defaults"),
}
_OPTION_KEYS = {
    *_SHARED_KEYS,
    *("expiry", "right", "knock_out", "exercised", "premium", "premium_date"),
}


def describe_cds(subject: Subject, cds: Cds) -> Description:
    _, code = subject.edition.language, subject.deal.currency
    settlements = {
        "cash": _("In cash: the notional less the auction's final price"),
        "physical": _("Physical: the notional, against delivery of obligations"),
    }
    terms: Terms = [
        *_reference(subject, cds),
        *phrases.protection_sides(subject),
        (_("Notional"), subject.money(cds.notional, code)),
        (_("Amortisation"), _("In equal parts") if cds.amortisation == "german" else None),
        (_("First accrual date"), to_date(subject.deal.start[0])),
        (_("Maturity date"), _date(cds.end)),
        (_("Fixed coupon"), agreed(cds.rate, _("bp"), least=0)),
        (_("Payment frequency"), phrases.frequency(_, cds.frequency or QUARTERLY)),
        (_("Day count"), _("ACT/360, the maturity date included")),
        (_("Business days"), _business_days(subject, cds)),
        *_upfront(subject, cds),
        (_("Accrued premium due on default"), _("Yes") if cds.accrued_on_default else _("No")),
        (_("Credit events"), _("Those of the standard terms for the reference entity")),
        (_("Settlement"), settlements[cds.delivery]),
        *_event(subject, cds),
        *((_("Default of %(name)s", name=d.name), _default(subject, d)) for d in cds.defaults),
    ]
    return Description(_("Credit default swap"), None, lines(terms))


def describe_option(subject: Subject, option: CdsOption) -> Description:
    _, code = subject.edition.language, subject.deal.currency
    rights = {"payer": _("To buy protection"), "receiver": _("To sell protection")}
    protects = option.right == "payer" and not option.knock_out
    early = _("The buyer is paid the loss") if protects else _("The option is cancelled")
    exercised = {True: _("Yes"), False: _("No"), None: None}
    terms: Terms = [
        *_reference(subject, option),
        *phrases.sides(subject),
        (_("Buyer's right"), rights[option.right]),
        (_("Notional"), subject.money(option.notional, code)),
        (_("Expiry date"), _date(option.expiry)),
        (_("Maturity of the swap"), _date(option.end)),
        (_("Strike spread"), agreed(option.rate, _("bp"), least=0)),
        (_("On exercise"), _("Protection starts the next day, at the strike, paid quarterly")),
        (_("Default before the expiry"), early),
        (_("Business days"), _business_days(subject, option)),
        *phrases.premium(subject, option),
        (_("Exercised"), exercised[option.exercised]),
        *_event(subject, option),
    ]
    return Description(_("Option on a credit default swap"), None, lines(terms))


def _date(pinned: object) -> date:
    assert isinstance(pinned, date)
    return pinned


def _reference(subject: Subject, trade: Cds | CdsOption) -> Terms:
    _ = subject.edition.language
    return [
        (_("Reference entity"), phrases.entity(subject, trade.instrument)),
        (_("Index factor"), agreed(trade.factor, "%", least=0) if trade.factor < 100 else None),
    ]


def _business_days(subject: Subject, trade: Cds | CdsOption) -> str:
    _, rule = subject.edition.language, credit_rule(subject.market.context, trade.instrument)
    return phrases.centres(_, rule.calendar) or _("Monday to Friday")


def _upfront(subject: Subject, cds: Cds) -> Terms:
    if cds.upfront is None:
        return []
    _, code = subject.edition.language, subject.deal.currency
    (fee,) = (flows for flows in subject.deal.flows if flows.kind == "fee")
    cash = float(fee.known[0])
    return [
        (_("Upfront, from the buyer"), subject.money(cds.upfront, code)),
        (_("Accrued premium, to the buyer"), subject.money(cds.upfront + cds.sign * cash, code)),
        (_("Cash amount"), subject.money(abs(cash), code)),
        (_("Cash amount paid by"), subject.payer(cash)),
        (_("Cash settlement date"), cds.upfront_date),
    ]


def _event(subject: Subject, trade: Cds | CdsOption) -> Terms:
    _, event = subject.edition.language, trade.event
    if event is None:
        return []
    return [
        (_("Credit event date"), event.date),
        (_("Final price"), agreed(event.price, "%")),
        (_("Protection payment date"), event.settles),
    ]


def _default(subject: Subject, default: Default) -> str:
    _ = subject.edition.language
    return _(
        "%(weight)s of the index, on %(date)s, at a final price of %(price)s",
        weight=written(agreed(default.weight, "%", least=0), _),
        date=written(default.date, _),
        price=written(agreed(default.price, "%"), _),
    )


WORDINGS: Wordings = {
    "cds": (describe_cds, _CDS_KEYS),
    "cds-option": (describe_option, _OPTION_KEYS),
}
