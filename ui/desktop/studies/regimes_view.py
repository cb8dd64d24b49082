"""Any series before and after a date, and the daily curves behind it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from models.errors import InputError
from models.studies import RegimeTerms
from pricing.studies.daily_curves import par_instrument
from pricing.studies.regimes import Regimes
from storage.book.database import BookFile
from storage.book.series import Stored, list_series, load_series
from ui.desktop.desk import Desk
from ui.desktop.panes.files import export_report
from ui.desktop.studies.study_view import StudyView
from ui.desktop.widgets.basics import Chooser, label, row
from ui.desktop.widgets.dialogs import tell
from ui.reports.shorthand import parse_list, parse_number
from ui.reports.studies.naming import group_title
from ui.reports.studies.page import Page, report_tables
from ui.reports.studies.regimes import PARTS, refused_table, regime_page, regime_pages
from ui.reports.table import Table

_CONSTRUCTIONS = [
    ("basis", "Par less basis"),
    ("funding", "From funding"),
    ("switch", "Funding, then basis"),
]
_CHANGES = [("auto", "Usual changes"), ("differences", "Differences"), ("returns", "Returns")]
_CRITERIA = [("aic", "AIC"), ("bic", "BIC"), ("aicc", "AICc")]


class SeriesPicker(QWidget):
    """A group, then one of its items."""

    picked = Signal()

    def __init__(self, title: str, blank: str = "") -> None:
        super().__init__()
        self.group = Chooser(tip="A curve, an instrument, fixings or imported series", width=14)
        self.item, self._blank = Chooser(tip="Its tenor or name", width=7), blank
        self._groups: Mapping[str, Sequence[str]] = {}
        row(label(title), self.group, self.item, owner=self)
        self.group.currentIndexChanged.connect(self._regroup)
        self.item.currentIndexChanged.connect(self.picked)

    @property
    def value(self) -> str:
        return f"{self.group.value} {self.item.value}" if self.item.value else ""

    def offer(self, groups: Mapping[str, Sequence[str]], chosen: Sequence[str] = ()) -> None:
        """`chosen` is a group and an item. Sends no signal."""
        self._groups = groups
        blank = [("", self._blank)] if self._blank else []
        self.group.offer([*blank, *((group, group_title(group)) for group in groups)])
        with QSignalBlocker(self):
            for chooser, value in zip((self.group, self.item), chosen, strict=False):
                chooser.choose(value)
                self._regroup()
            self._regroup()

    def _regroup(self) -> None:
        self.item.offer(self._groups.get(self.group.value, ()))
        self.item.setEnabled(self.item.count() > 0)
        self.picked.emit()


class _Answer(NamedTuple):
    study: Regimes
    page: Page | InputError
    # What there is to choose from, and the date that was used.
    groups: dict[str, list[str]]
    currencies: list[str]
    tenors: list[str]
    main: tuple[str, ...]
    split: str


class RegimesView(StudyView[_Answer]):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, [(key, part.title) for key, part in PARTS.items()])
        self.series, self.against = SeriesPicker("Series"), SeriesPicker("With", "Related series")
        self.split = self.entry("", "The first day of the second era", 10, "The middle")
        self.currency = Chooser(["CLP"], "The currency of the daily curves", width=3)
        tip = "How the discount curve is built. The last switches from funding on the date"
        self.construction = Chooser(_CONSTRUCTIONS, tip, width=13)
        self.tenor = Chooser(["5Y"], "The tenor of the zero rate", width=5)
        self.changes = Chooser(
            _CHANGES, "Usually differences for rates, and returns for prices", 11
        )
        self.criterion = Chooser(_CRITERIA, "What picks the model: the lowest wins", width=4)
        tip = "Your own, for the basis and the par rate, such as -1.009 1.008"
        self.sensitivities = self.entry("", tip, 24, "From the curves")
        self._controls: dict[str, list[QWidget]] = {
            "series": [self.series],
            "against": [self.against],
            "tenor": [label("Tenor"), self.tenor],
            "changes": [self.changes],
            "criterion": [self.criterion],
            "sensitivities": [label("Sensitivities"), self.sensitivities],
        }
        curves = label("Curves"), self.currency, self.construction
        buttons = self.importer, self.exporter
        self.lay_out(
            row(self.shown, self.source, label("Era from"), self.split, *curves, None, *buttons),
            row(*(widget for widgets in self._controls.values() for widget in widgets), None),
            self.body,
        )
        for chooser in (self.currency, self.construction, self.tenor, self.changes, self.criterion):
            chooser.currentIndexChanged.connect(self.follow)
        for picker in (self.series, self.against):
            picker.picked.connect(self.follow)
        # What was last read from the book, with the study made of it.
        self._kept: tuple[object, Regimes] | None = None
        self._listed: tuple[object, list[Stored]] = None, []

    def terms(self) -> RegimeTerms:
        names = [picker.value for picker in (self.series, self.against) if picker.value]
        choosers = ("currency", "construction", "tenor", "changes", "criterion")
        given = {
            "split": self.split.property("entered") or None,
            "series": names,
            "sensitivities": parse_list(self.sensitivities.property("entered"), parse_number),
        }
        return RegimeTerms.of(given | {key: getattr(self, key).value for key in choosers})

    def _data(self) -> object:
        desk, inputs = self.desk, self.desk.inputs
        if self._listed[0] != (edition := (desk.openings, self.edition)):
            self._listed = edition, list_series(desk.book)
        held = self.history_subject(), self._listed[1]
        return desk.openings, held, inputs.fixings, inputs.conventions

    def subject(self) -> object:
        reads = PARTS[self.shown.value].reads
        for key, widgets in self._controls.items():
            for widget in widgets:
                widget.setVisible(key in reads)
        return self.shown.value, self.terms(), self._data()

    def _study(self) -> Callable[[BookFile], Regimes]:
        inputs, terms, history = self.desk.inputs, self.terms(), self.history()
        kept = self._kept[1] if self._kept and self._kept[0] == self._data() else None

        def study(book: BookFile) -> Regimes:
            if kept:
                return _fitting(kept, terms)
            stored = load_series(book)
            fresh = Regimes(history(book), inputs.conventions, terms, inputs.fixings, stored)
            return _fitting(fresh, terms)

        return study

    def work(self) -> Callable[[BookFile], _Answer]:
        study, key, progress = self._study(), self.shown.value, self.desk.long_engine.progress
        return lambda book: _answer(study(book), key, progress)

    def draw(self, answer: _Answer) -> None:
        terms, self._kept = answer.study.terms, (self._data(), answer.study)
        self.series.offer(answer.groups, answer.main)
        self.against.offer(answer.groups)
        for chooser, choices, value in (
            (self.currency, answer.currencies, terms.currency),
            (self.tenor, answer.tenors, str(terms.tenor)),
        ):
            with QSignalBlocker(chooser):
                chooser.offer(choices or [value])
                chooser.choose(value)
        self.split.setPlaceholderText(answer.split)
        self.count_as_answered()
        if isinstance(answer.page, InputError):
            self.fail(answer.page)
        else:
            self.show_page(answer.page)
            self.settle(notes=list(answer.page.table.notes))

    def export(self) -> None:
        """Every part is worked out first, and not only the one on show."""
        if self.is_stale or not self.result:
            export_report(self, "Regimes", [])
            return
        study, engine = self.result.study, self.desk.long_engine

        def tables() -> list[Table]:
            pages, refused = regime_pages(study, list(PARTS), engine.progress)
            return report_tables(list(pages.values())) + (
                [refused_table(refused)] if refused else []
            )

        self.desk.told.emit("Working out every part for the report…")
        engine.ask(
            "regimes report",
            tables,
            lambda found: export_report(self, "Regimes", found),
            lambda error: tell(self, str(error)),
        )


def _currencies(study: Regimes) -> list[str]:
    codes = study.conventions.currencies
    return [code for code in codes if par_instrument(study.history, study.conventions, code)]


def _fitting(study: Regimes, terms: RegimeTerms) -> Regimes:
    """The study of `terms`, less any choice that was made on another history."""
    currencies = _currencies(study)
    if currencies and terms.currency not in currencies:
        terms = terms.but(currency=currencies[0])
    study = study.asking(terms)
    terms = terms.but(series=[name for name in terms.series if name in study.entries])
    if currencies:
        tenors = study.tenors
        terms = terms.but(tenor=terms.tenor if terms.tenor in tenors else tenors[len(tenors) // 2])
    return study.asking(terms)


def _answer(study: Regimes, key: str, progress: Callable[[float], None]) -> _Answer:
    currencies, main, split = _currencies(study), tuple[str, ...](), "The middle"
    with suppress(InputError):
        main, split = study.entries[study.main.name][:2], str(study.split_date)
    page: Page | InputError
    try:
        page = regime_page(study, key, progress)
    except InputError as error:
        page = error.with_traceback(None)
    tenors = list(map(str, study.tenors)) if currencies else []
    return _Answer(study, page, study.groups, currencies, tenors, main, split)
