"""The book's VaR. It is worked out again on request, and says when the market has moved on."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

from models.errors import InputError
from models.studies import VarTerms
from pricing.risk.ladder import Risk
from pricing.studies.book_var import book_var
from storage.book.database import BookFile
from ui.desktop.desk import Desk
from ui.desktop.panes.files import export_report
from ui.desktop.panes.pane import NO_MARKET
from ui.desktop.panes.scope import ScopeChooser
from ui.desktop.studies.study_view import StudyView
from ui.desktop.widgets.basics import CheckBox, label, row, tipped
from ui.keeping.quote_history import SAMPLE_TERMS
from ui.reports.shorthand import parse_number
from ui.reports.studies.book_var import TITLES, var_pages
from ui.reports.studies.page import Page, report_tables

_OUTDATED = "The market or the trades have changed since these figures. Press Run."


class _Answer(NamedTuple):
    risk: Risk
    pages: dict[str, Page]


class BookVarView(StudyView[_Answer]):
    LIVE = True

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, list(TITLES.items()))
        self.shown.setMinimumContentsLength(8)
        self.scope = ScopeChooser(desk, width=9)
        self.scope.rescoped.connect(self.follow)
        usual = self._usual_terms()
        self.fields = {
            "confidence": self.entry(f"{usual.confidence:g}", "The confidence level, in %", 4),
            "window": self.entry(str(usual.window), "The number of past moves", 4),
            "horizon": self.entry(str(usual.horizon), "The business days that each move spans", 2),
            "backtest": self.entry(str(usual.backtest), "The days to back-test; 0 for none", 3),
        }
        tip = "A quote with no move of its own follows the other tenors of its instrument"
        self.borrow = tipped(CheckBox("Borrow", checked=usual.borrow), tip)
        self.borrow.toggled.connect(self.follow)
        names = label("Conf., %"), label("Window"), label("Horizon"), label("Tested")
        terms = chain(*zip(names, self.fields.values(), strict=True))
        choosers, buttons = (self.shown, self.scope, self.source), (self.importer, self.exporter)
        self.lay_out(row(*choosers, *terms, self.borrow, None, *buttons), self.body)
        desk.opened.connect(self._reset_sizes)

    def _reset_sizes(self) -> None:
        """The sample's short window must not pass to a user's own book unasked."""
        usual = self._usual_terms()
        for key in ("window", "backtest"):
            self.fields[key].setText(text := str(getattr(usual, key)))
            self.fields[key].setProperty("entered", text)

    def _usual_terms(self) -> VarTerms:
        return SAMPLE_TERMS if self.source.value == "illustrative" else VarTerms()

    def terms(self) -> VarTerms:
        given = {}
        for key, field in self.fields.items():
            try:
                given[key] = parse_number(field.property("entered"))
            except InputError as error:
                raise InputError(error.reason, key) from None
        return VarTerms.of({**given, "borrow": self.borrow.isChecked()})

    def subject(self) -> object:
        inputs, risk = self.desk.inputs, self.desk.risk
        if risk is None:
            raise InputError(NO_MARKET)
        asked = self.history_subject(), self.terms(), self.scope.subject
        return asked, risk.market.date, risk.currency, inputs.past, bool(risk.rows.any())

    def work(self) -> Callable[[BookFile], _Answer]:
        scoped, history, terms = self.scope.risk(), self.history(), self.terms()
        progress = self.desk.long_engine.progress
        assert scoped is not None

        def answer(book: BookFile) -> _Answer:
            risk = scoped()
            return _Answer(risk, var_pages(book_var(risk, history(book), terms, progress)))

        return answer

    def draw(self, answer: _Answer) -> None:
        self.show_page(page := answer.pages[self.shown.value])
        if self._is_current(answer.risk):
            self.settle(notes=list(page.table.notes))
        else:
            self.settle(_OUTDATED)
            self.runner.show()
            self.is_stale = True

    def _is_current(self, risk: Risk) -> bool:
        now = self.desk.risk
        return (
            now is not None
            and now.market.context == risk.market.context
            and now.market.quotes == risk.market.quotes
            and now.valuation.book.trades == risk.valuation.book.trades
        )

    def export(self) -> None:
        pages = list(self.result.pages.values()) if self.result and not self.desk.is_stale else []
        export_report(self, "Book VaR", report_tables(pages))
