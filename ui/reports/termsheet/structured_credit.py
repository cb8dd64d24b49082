"""The wording of structured credit."""

from dataclasses import replace
from itertools import groupby

from models.pools import POOL_PRICING_KEYS
from models.structured_credit import (
    Basket,
    CreditNote,
    GuaranteedNote,
    LinkedSwap,
    Note,
    PoolSwap,
    PoolTrade,
    SwappedBond,
    Tranche,
)
from ui.reports.termsheet import phrases
from ui.reports.termsheet.sheet import (
    Description,
    Line,
    Section,
    Subject,
    Terms,
    Wordings,
    agreed,
    currency_name,
    lines,
)
from ui.reports.termsheet.swaps import SWAP_KEYS, describe_swap

_WEIGHT_DECIMALS = 4


def _layer(subject: Subject, trade: PoolTrade) -> Terms:
    _ = subject.edition.language
    if trade.detachment is not None:
        return [
            (_("Attachment point"), agreed(trade.attachment, "%")),
            (_("Detachment point"), agreed(trade.detachment, "%")),
            (
                _("Loss allocation"),
                _("The pool's losses between the two points write the notional down in proportion"),
            ),
        ]
    if trade.size == 1:
        return [(_("Reference entity"), phrases.entity(subject, trade.members[0].name))]
    trigger = _("Default number %(nth)d among %(count)d names", nth=trade.nth, count=trade.size)
    return [(_("Triggering credit event"), trigger)]


def _pool(subject: Subject, trade: PoolTrade) -> list[Section]:
    """The names, with like ones in one line, and the defaults that they have suffered."""
    _, members, sections = subject.edition.language, trade.members, []
    if len(members) > 1:
        whole = (max if trade.detachment is None else sum)([each.weight for each in members])
        rows = [
            Line(
                phrases.entity(subject, name),
                [
                    agreed(len(list(alike)), least=0),
                    agreed(round(100 * weight / whole, _WEIGHT_DECIMALS), "%"),
                ],
            )
            for (name, weight), alike in groupby(members, lambda each: (each.name, each.weight))
        ]
        headers = [_("Names"), _("Weight of each")]
        if len(rows) == len(members):
            rows, headers = [Line(name, its[1:]) for name, its in rows], [_("Weight")]
        sections.append(Section(_("Reference entities"), rows, headers))
    if trade.suffered:
        rows = [
            Line(
                f"{place + 1}. {phrases.entity(subject, members[place].name)}",
                [agreed(price, "%"), settles or _("Before the start")],
            )
            for place, price, settles in trade.suffered
        ]
        sections.append(
            Section(_("Credit events so far"), rows, [_("Final price"), _("Settled on")])
        )
    return sections


def describe_pool_swap(subject: Subject, trade: PoolSwap) -> Description:
    _, currency = subject.edition.language, subject.deal.currency
    terms: Terms = [
        *phrases.life(subject),
        *phrases.protection_sides(subject),
        (_("Notional"), subject.money(trade.notional, currency)),
        *_layer(subject, trade),
        (_("Running premium"), agreed(trade.rate, _("bp"))),
        (_("Payment frequency"), phrases.frequency(_, trade.frequency)),
        (_("Day count"), "ACT/360"),
        (_("Premium after a loss"), _("On the notional that is left, accrued to the settlement")),
        (_("Settlement"), _("In cash: the name's notional less its value at the final price")),
        *phrases.upfront(subject, trade, currency),
    ]
    title = _("First-to-default swap") if trade.nth == 1 else _("Nth-to-default swap")
    title = title if trade.detachment is None else _("Synthetic tranche")
    return Description(title, None, lines(terms), _pool(subject, trade))


def describe_note(subject: Subject, note: Note) -> Description:
    _, currency = subject.edition.language, subject.deal.currency
    rate = agreed(note.rate, phrases.unit(_, subject.deal.rate_unit))
    terms: Terms = [
        *phrases.life(subject),
        (_("Issuer"), subject.payer(note.sign)),
        (_("Holder"), subject.payer(-note.sign)),
        (_("Notional"), subject.money(note.notional, currency)),
        (_("Issue price"), agreed(note.issue_price, "%")),
        *_layer(subject, note),
        (_("Floating rate"), note.index and phrases.series_name(_, note.index)),
        (_("Spread") if note.index else _("Fixed rate"), rate),
        (_("Payment frequency"), phrases.frequency(_, note.frequency)),
        (_("Day count"), note.day_count),
        (_("Interest after a loss"), _("On the principal left at the end of each period")),
    ]
    if isinstance(note, GuaranteedNote) and note.at_risk:
        title = _("Capital-guaranteed note")
        redemption = _("At maturity, the notional plus the share at risk less its credit losses")
        terms.append((_("Share at risk, which earns the interest"), agreed(note.at_risk, "%")))
    else:
        title = _("Credit-linked note")
        redemption = _("At maturity, the notional less the losses allocated to it")
        if note.detachment is None:
            redemption = _(
                "At par on maturity; after the credit event, early and less the name's loss"
            )
    return Description(
        title, None, lines([*terms, (_("Redemption"), redemption)]), _pool(subject, note)
    )


def describe_linked_swap(subject: Subject, swap: LinkedSwap) -> Description:
    _, plain = subject.edition.language, describe_swap(subject, swap)
    conventions = subject.market.context.conventions
    codes = dict.fromkeys([swap.currency(conventions), swap.other_currency(conventions)])
    pair = "/".join(map(currency_name, codes))
    terms: Terms = [(_("Reference entity"), phrases.entity(subject, swap.reference_name))]
    if isinstance(swap, SwappedBond):
        title = _("Bond with a cross-currency swap %(pair)s", pair=pair)
        effect = _(
            "The bond stops and pays its recovery. The swap stands, and may be worth less than zero"
        )
        terms += [
            (_("Holder"), subject.payer(-swap.sign)),
            (_("Bond price"), agreed(swap.issue_price, "%")),
            (_("Final price"), None if swap.final_price is None else agreed(swap.final_price, "%")),
        ]
    else:
        title = _("Vanishing swap %(pair)s", pair=pair)
        effect = _("Every later payment is cancelled, and no close-out amount is due")
    terms += [(_("On a credit event"), effect), (_("Credit event date"), swap.default_date)]
    return replace(plain, title=title, terms=[*plain.terms, *lines(terms)])


def _worded(model: type[PoolTrade]) -> set[str]:
    return set(model.model_fields) - {*POOL_PRICING_KEYS, "book"}


_LINKED_KEYS = {*SWAP_KEYS, "reference_name", "default_date", "issue_price", "final_price"}

WORDINGS: Wordings = {
    "basket": (describe_pool_swap, _worded(Basket)),
    "tranche": (describe_pool_swap, _worded(Tranche)),
    "credit-note": (describe_note, _worded(CreditNote)),
    "guaranteed-note": (describe_note, _worded(GuaranteedNote)),
    "vanishing-swap": (describe_linked_swap, _LINKED_KEYS),
    "swapped-bond": (describe_linked_swap, _LINKED_KEYS),
}
