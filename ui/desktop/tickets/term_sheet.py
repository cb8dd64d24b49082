"""The ticket's term sheet: a live preview, saving, and the desk's letterhead."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QGraphicsOpacityEffect, QTextBrowser, QWidget

from models.errors import InputError
from models.letterhead import Letterhead
from models.trades import Trade
from storage.letterhead import load_letterhead, own_template, read_logo, save_letterhead
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.pdf import pdf
from ui.desktop.widgets.basics import STRETCH, CheckBox, Chooser, LineEdit, button, row, stack
from ui.desktop.widgets.dialogs import Form, file_to_open, file_to_save, telling
from ui.reports.display import chosen
from ui.reports.language import LANGUAGES
from ui.reports.termsheet.build import term_sheet
from ui.reports.termsheet.files import save_sheets
from ui.reports.termsheet.page import sheet_html
from ui.reports.termsheet.sheet import Edition, Sheet

_LANGUAGES = [(code, language.name) for code, language in LANGUAGES.items()]
_PICTURES = "Pictures (*.png *.jpg *.jpeg)"


class TermSheetView(Pane):
    def __init__(self, desk: Desk, dealt: Callable[[], Callable[[], Trade] | None]) -> None:
        super().__init__(desk)
        self._dealt = dealt
        self.sheet: Sheet | None = None
        # Until the user picks a language here, the letterhead's is followed.
        self._picked = ""
        self.language = Chooser(_LANGUAGES, "The sheet's language", width=4)
        self.status = Chooser([("", "Indicative"), ("final", "Final")], width=5)
        self.copy = Chooser(
            [("", "Client copy"), ("desk", "Desk copy")],
            "Only a desk copy shows mid, margin, value and projected amounts",
            width=6,
        )
        self.preview = QTextBrowser(openLinks=False)
        self.preview.setPlaceholderText("There is no price yet.")
        # It stands for paper, in either theme.
        self.preview.setStyleSheet("QTextBrowser { background: white; color: #555f6b; }")
        self._fade = QGraphicsOpacityEffect(self.preview)
        self.preview.setGraphicsEffect(self._fade)
        self.saves = [
            button("Save PDF", lambda: self._ask_where("PDF (*.pdf)")),
            button("Save Excel", lambda: self._ask_where("Excel (*.xlsx)")),
        ]
        letterhead = button("…", self._edit_letterhead, "The desk's name, logo and template")
        letterhead.setAccessibleName("Letterhead")
        head = row(self.language, self.status, self.copy, STRETCH, *self.saves, letterhead)
        stack(head, self.preview, self.banner, owner=self)
        self.language.currentIndexChanged.connect(self._language_picked)
        for chooser in (self.status, self.copy):
            chooser.currentIndexChanged.connect(self.follow)
        self._dim(True)

    def _language_picked(self) -> None:
        self._picked = self.language.value
        self.follow()

    def _work(self) -> Callable[[], Sheet] | None:
        dealt, market, picked = self._dealt(), self.desk.market, self._picked
        final, for_desk = bool(self.status.value), bool(self.copy.value)
        if dealt is None or market is None:
            return None

        def work() -> Sheet:
            letterhead = load_letterhead()
            # Until a letterhead is saved, sheets follow the window.
            usual = chosen().language if letterhead == Letterhead() else letterhead.language
            letterhead = letterhead.but(language=picked or usual)
            return term_sheet(dealt(), market, Edition(letterhead, final, for_desk))

        return work

    def refresh(self) -> None:
        work = self._work()

        def with_html() -> tuple[Sheet | None, str]:
            sheet = work() if work else None
            return sheet, sheet_html(sheet) if sheet else ""

        self.ask(with_html, lambda made: self._show(*made))

    def _show(self, sheet: Sheet | None, html: str, error: object = "") -> None:
        self.sheet, bar = sheet, self.preview.verticalScrollBar()
        if sheet:
            with QSignalBlocker(self.language):
                self.language.choose(sheet.edition.language.code)
        place = bar.value()
        self.preview.setHtml(html)
        bar.setValue(place)
        self.settle(error)

    def fail(self, error: InputError) -> None:
        self._show(None, "", error)

    def _dim(self, stale: bool) -> None:
        self._fade.setEnabled(stale)
        for control in self.saves:
            control.setEnabled(not stale and self.sheet is not None)

    def save(self, path: Path | str) -> None:
        """Write the sheet on show, as .pdf or .xlsx. One that is out of date is refused."""
        if self.sheet is None or self.is_stale or self.desk.is_stale:
            raise InputError("There is no up-to-date term sheet to save")
        save_sheets(Path(path), [self.sheet], pdf)
        self.desk.told.emit(f"Saved {path}")

    def _ask_where(self, kind: str) -> None:
        if sheet := self.sheet:
            name = f"{sheet.title} {sheet.parties[1]} {sheet.date}"
            name += " DESK COPY" * sheet.edition.for_desk
            if path := file_to_save(self, "Save the term sheet", name, kind):
                with telling(self):
                    self.save(path)

    def _edit_letterhead(self) -> None:
        with telling(self):
            if letterhead_form(self).ask():
                self._picked = ""
        self.follow()


def letterhead_form(parent: QWidget) -> Form:
    stored = load_letterhead()
    name, language = LineEdit(stored.name, maxLength=200), Chooser(_LANGUAGES)
    language.choose(stored.language)
    logo = LineEdit(placeholderText="The stored one" if stored.logo else "A PNG or JPEG file")
    shown = CheckBox("Use")
    shown.setChecked(True)
    cited = CheckBox("Cite the Chilean one and its annex")
    cited.setChecked(stored.master_agreement)

    def browse() -> None:
        logo.setText(str(file_to_open(logo, "The desk's logo", _PICTURES) or logo.text()))

    def edit_template() -> None:
        with telling(logo):
            path = own_template()
            form.banner.say(notes=[f"Edit {path} in a text editor."])
            QDesktopServices.openUrl(QUrl.fromLocalFile(path.parent))

    def save() -> None:
        picture = b""
        if shown.isChecked():
            picture = read_logo(Path(logo.text())) if logo.text() else stored.logo
        chosen = {"name": name.text().strip(), "logo": picture, "language": language.value}
        save_letterhead(Letterhead.of(chosen | {"master_agreement": cited.isChecked()}))

    row(shown, logo, button("Browse…", browse), owner=(picker := QWidget()))
    fields = {
        "Desk's name": name,
        "Logo": picker,
        "Language": language,
        "Master agreement": cited,
        "Template": button("Show my copy", edit_template, "Makes your own copy if you have none"),
    }
    form = Form(parent, "Letterhead", fields, save, "Used on every term sheet.", "Save")
    return form
