"""From a trade and a market to its sheet."""

from collections.abc import Container
from math import isfinite

from models.errors import InputError
from models.trades import NO_COLLATERAL, Trade
from pricing.booking import pin
from pricing.compiling import batches
from pricing.curves.market import Market
from pricing.structuring.solving import margin_in_bp, priced
from storage.samples import ILLUSTRATIVE
from ui.reports.language import N_
from ui.reports.termsheet import caps, cds, forwards, phrases, structured_credit, swaps, swaptions
from ui.reports.termsheet.flows import flow_tables
from ui.reports.termsheet.keys import describe_any, other_terms
from ui.reports.termsheet.sheet import (
    Edition,
    Figure,
    Section,
    Sheet,
    Subject,
    Wordings,
    agreed,
    lines,
    written,
)

# A product that is not here is read from its keys.
_PRODUCTS: Wordings = {
    "swap": (swaps.describe_swap, swaps.SWAP_KEYS),
    "fx-forward": (forwards.describe_forward, forwards.FORWARD_KEYS),
    "fra": (forwards.describe_fra, forwards.FRA_KEYS),
    "future": (forwards.describe_future, forwards.FUTURE_KEYS),
    **caps.WORDINGS,
    **swaptions.WORDINGS,
    **cds.WORDINGS,
    **structured_credit.WORDINGS,
}
_ANNEXES = {
    1: N_("FX forward"),
    2: N_("Forward rate agreement"),
    3: N_("Interest rate swap"),
    5: N_("Forward on indexation units and average-rate indices"),
    6: N_("Swap on indexation units and average-rate indices"),
    7: N_("Cross-currency swap"),
    8: N_("Cámara swap"),
    9: N_("Options"),
}


def term_sheet(given: Trade, market: Market, edition: Edition) -> Sheet:
    _, trade = edition.language, pin(given, market)
    errors: dict[int, InputError] = {}
    found = next(batches(market.context, [trade], errors, with_paid=True), None)
    if found is None:
        raise errors[0]
    subject = Subject(trade, found.deal, market, edition)
    describe, described = _PRODUCTS.get(trade.product, (describe_any, ()))
    description = describe(subject, trade)
    tables, estimated = description.tables or flow_tables(subject)
    # Today stands in for a trade date only where the trade is still to start.
    begun = subject.deal.start[0] < market.context.today
    terms = [
        *lines([(_("Trade date"), given.trade_date if begun else trade.trade_date)]),
        *description.terms,
        *other_terms(subject, described, pricing=False),
        *lines([(_("Collateral"), _collateral(subject))]),
    ]
    sections = [_parties(subject, description.annex), Section(_("Terms"), terms), *description.legs]
    status = _("Final terms") if edition.final else _("Indicative terms")
    if edition.for_desk:
        sections.append(_pricing(subject, described))
        status = _("%(status)s, desk copy", status=status)
    illustrative = ILLUSTRATIVE.label.lower() in market.quotes.label.lower()
    market_fx = getattr(given, "fx", None) != getattr(trade, "fx", None)
    warnings = {
        _("Desk copy: it shows the mid and the margin. Not for the client."): edition.for_desk,
        _("Made on an illustrative market. Its figures are not market prices."): illustrative,
        _("Figures marked Estimated use estimated fixings, not published ones."): estimated,
        _("The trade gives no contract exchange rate: the one shown is the market's."): market_fx,
    }
    indicative = _("These terms are indicative, and may change until the trade is agreed.")
    return Sheet(
        edition=edition,
        reference=trade.id,
        title=description.title,
        status=status,
        date=market.date,
        parties=subject.parties,
        warnings=[warning for warning, applies in warnings.items() if applies],
        sections=sections,
        tables=tables,
        notes=[] if edition.final else [indicative],
    )


def _parties(subject: Subject, annex: int | None) -> Section:
    _, (desk, client) = subject.edition.language, subject.parties
    rows = [(_("Party A"), desk), (_("Party B"), client), (_("Reference"), subject.trade.id)]
    if annex and subject.edition.letterhead.master_agreement:
        rows += [
            (_("Master agreement"), _("Chilean master agreement (CCGG)")),
            (_("Annex"), _("No. %(number)d: %(name)s", number=annex, name=_(_ANNEXES[annex]))),
        ]
    return Section(_("Parties"), lines(rows))


def _collateral(subject: Subject) -> str:
    _, trade = subject.edition.language, subject.trade
    if trade.product == "future":
        return ""
    if trade.collateral == NO_COLLATERAL:
        return _("Uncollateralised")
    text = _("In %(currency)s", currency=_(" or ").join(trade.collateral.split("|")))
    if trade.collateral_share == 100:
        return text
    share = written(agreed(trade.collateral_share, "%", least=0), _)
    return _("%(collateral)s, covering %(share)s", collateral=text, share=share)


def _pricing(subject: Subject, described: Container[str]) -> Section:
    _, market = subject.edition.language, subject.market
    valuation = priced(subject.trade, market)
    unit = phrases.unit(_, subject.deal.rate_unit)
    figures = {
        _("Mid"): Figure(valuation.par[0], 4, after=unit),
        _("Margin"): Figure(margin_in_bp(valuation), 2, after=_("bp")),
        _("Value to the desk"): subject.money(valuation.npv[0], subject.deal.currency),
    }
    source = _("Illustrative") if market.quotes.label == ILLUSTRATIVE.label else market.quotes.label
    rows = [
        *lines([(_("Market date"), market.date), (_("Market data"), source)]),
        *lines((label, figure) for label, figure in figures.items() if isfinite(figure.value)),
        *other_terms(subject, described, pricing=True),
    ]
    return Section(_("Desk pricing"), rows)
