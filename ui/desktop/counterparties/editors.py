"""Dialogs for a counterparty with its agreements, and for the assumptions of the simulation."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, get_args

from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from models.counterparties import Agreement, Assumptions, Clause, Counterparty, Credit, Event
from models.errors import InputError
from models.tenors import parse_date
from pricing.counterparty.volatilities import check_assumptions
from pricing.credit.curves import credit_names
from storage.book.counterparties import (
    load_assumptions,
    load_counterparties,
    replace_counterparty,
    save_assumptions,
)
from ui.desktop.desk import Desk
from ui.desktop.tickets.quoting import as_text
from ui.desktop.widgets.basics import (
    STRETCH,
    Choice,
    Chooser,
    LineEdit,
    Tabs,
    button,
    label,
    row,
    stack,
    tipped,
)
from ui.desktop.widgets.dialogs import Form
from ui.keeping.counterparties import check_counterparty
from ui.reports.display import shown
from ui.reports.shorthand import parse_amount, parse_number


class _Box(NamedTuple):
    key: str
    name: str
    read: Callable[[str], Any] = parse_number
    # What stands for it if it is left empty.
    hint: str = ""
    tip: str = ""
    choices: Sequence[Choice] = ()


class _Boxes(QWidget):
    """A model's keys, two to a line."""

    def __init__(self, boxes: Sequence[_Box], terms: Mapping[str, Any]) -> None:
        super().__init__()
        self._boxes, grid = boxes, QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        self.editors: dict[str, LineEdit | Chooser] = {}
        for at, box in enumerate(boxes):
            value = terms.get(box.key, "")
            text = "; ".join(value) if isinstance(value, list) else as_text(value)
            editor: LineEdit | Chooser
            if box.choices:
                editor = Chooser(box.choices, width=14)
                editor.choose(text)
            else:
                editor = LineEdit(text, placeholderText=box.hint)
            editor.setAccessibleName(shown(box.name))
            self.editors[box.key] = tipped(editor, box.tip)
            grid.addWidget(label(box.name, tip=box.tip), at // 2, at % 2 * 2)
            grid.addWidget(editor, at // 2, at % 2 * 2 + 1)
            grid.setColumnStretch(at % 2 * 2 + 1, 1)

    def terms(self) -> dict[str, Any]:
        found = {}
        for box in self._boxes:
            editor = self.editors[box.key]
            if text := (editor.value if isinstance(editor, Chooser) else editor.text()).strip():
                try:
                    found[box.key] = text if box.choices else box.read(text)
                except InputError as error:
                    raise InputError(error.reason, box.name) from None
        return found


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def _dates(text: str) -> list[Any]:
    return [parse_date(word) for word in text.replace(";", " ").split()]


def _credit_boxes(desk: Desk) -> list[_Box]:
    curves = credit_names(desk.market.context) if desk.market else []
    return [
        _Box("curve", "Credit curve", choices=[("", "None"), *curves]),
        _Box("spread", "Or a flat spread, bp", tip="A year, for a name with no quoted curve"),
        _Box("recovery", "Recovery, %", hint="The curve's, or 40"),
    ]


class _AgreementPage(QWidget):
    def __init__(self, agreement: Agreement, currencies: Sequence[str]) -> None:
        super().__init__()
        amount = partial(_Box, read=parse_amount, hint="0")
        boxes = [
            _Box("name", "Agreement", str, "Master agreement"),
            _Box("netting", "Netting", choices=[("", "Yes"), ("false", "No")]),
            _Box("products", "Products", _parts, "All", "Such as swap; fx-forward"),
            _Box("books", "Books", _parts, "All", "The desk's books, with ; between them"),
            _Box("collateral", "Collateral", choices=[("", "None"), *currencies]),
            _Box(
                "one_way",
                "Posted by",
                choices=[("", "Both parties"), ("true", "The counterparty only")],
            ),
            amount("threshold", "Their threshold", tip="What they may owe before posting"),
            amount("own_threshold", "Our threshold", tip="What the desk may owe before posting"),
            amount(
                "minimum_transfer",
                "Minimum transfer",
                tip="No smaller call is made. In the collateral's currency",
            ),
            amount("initial_margin", "Initial margin", tip="Posted by them, and held apart"),
            amount("held", "Collateral held", tip="Negative if the desk has posted"),
            _Box("margin_period", "Margin period, days", hint="14", tip="Calendar days"),
            _Box("break_dates", "Break dates", _dates, "None", "Exposure ends on the next one"),
        ]
        self.boxes = _Boxes(boxes, agreement.terms())
        self.clauses: list[tuple[Chooser, Chooser, LineEdit]] = []
        listing = QScrollArea(widgetResizable=True)
        listing.setWidget(body := QWidget())
        self._lines = stack(STRETCH, owner=body)
        for clause in agreement.clauses or [None]:
            self.add_clause(clause)
        heading = label("Early termination", "heading", "Kept on record, and not priced")
        head = row(heading, STRETCH, button("Add a clause", self.add_clause))
        stack(self.boxes, head, listing, owner=self, margin=6)

    def add_clause(self, clause: Clause | None = None) -> None:
        events = [(each, each.replace("-", " ").capitalize()) for each in get_args(Event)]
        event = Chooser([("", "None"), *events], width=18)
        way = Chooser([("", "Mutual"), ("desk", "The desk's only")], width=12)
        detail = LineEdit(clause.detail if clause else "", placeholderText="Detail")
        if clause:
            event.choose(clause.event)
            way.choose("" if clause.mutual else "desk")
        self._lines.insertLayout(len(self.clauses), row(event, way, detail))
        self.clauses.append((event, way, detail))

    def agreement(self) -> Agreement:
        clauses = [
            {"event": event.value, "mutual": not way.value, "detail": detail.text()}
            for event, way, detail in self.clauses
            if event.value
        ]
        return Agreement.of(self.boxes.terms() | {"clauses": clauses})


class CounterpartyEditor(QWidget):
    def __init__(self, desk: Desk, party: Counterparty | None, name: str) -> None:
        super().__init__()
        self._currencies = list(desk.inputs.conventions.currencies)
        boxes = [
            _Box("name", "Name", str, tip="As its trades spell it"),
            *_credit_boxes(desk),
            _Box(
                "line", "Credit line", parse_amount, "None", "Against the peak potential exposure"
            ),
            _Box(
                "currency", "Line and results in", choices=[("", "The trades'"), *self._currencies]
            ),
        ]
        self.boxes = _Boxes(boxes, party.terms() if party else {"name": name})
        self.pages = Tabs()
        for agreement in party.agreements if party else ():
            self.add_agreement(agreement)
        about = label("With no agreement, all trades net and no margin is held.", "dim")
        about.setWordWrap(True)
        drop = button("Remove it", lambda: self.pages.removeTab(self.pages.currentIndex()))
        head = row(about, button("Add an agreement", self.add_agreement), drop)
        head.setStretch(0, 1)
        stack(self.boxes, head, self.pages, owner=self)
        self.setMinimumSize(660, 460)

    def add_agreement(self, agreement: Agreement | None = None) -> None:
        count = self.pages.count()
        agreement = agreement or Agreement.of({"name": f"Agreement {count + 1}"} if count else {})
        page = _AgreementPage(agreement, self._currencies)
        self.pages.setCurrentIndex(place := self.pages.addTab(page, ""))
        # Untranslated, since it is a name.
        self.pages.setTabText(place, agreement.name.replace("&", "&&"))

    def counterparty(self) -> Counterparty:
        pages = [self.pages.widget(at) for at in range(self.pages.count())]
        agreements = [page.agreement() for page in pages if isinstance(page, _AgreementPage)]
        return Counterparty.of(self.boxes.terms() | {"agreements": agreements})


def edit_counterparty(parent: QWidget, desk: Desk, name: str = "") -> None:
    """A name that is not in the book starts a new one."""
    desk.require_writable()
    old = load_counterparties(desk.book).get(name)
    editor = CounterpartyEditor(desk, old, name)

    def save() -> None:
        check_counterparty(new := editor.counterparty(), desk.inputs.conventions)
        replace_counterparty(desk.book, old, new)
        desk.update()

    Form(parent, "Counterparty", {"": editor}, save, verb="Save").ask()


def _entries(count: int, example: str, text: str) -> list[list[Any]]:
    """Groups of `count` names and a figure."""
    groups = [part.split() for part in _parts(text)]
    if any(len(words) != count + 1 for words in groups):
        raise InputError(f"write them like {example}")
    return [[*words[:-1], parse_number(words[-1])] for words in groups]


def edit_assumptions(parent: QWidget, desk: Desk) -> None:
    desk.require_writable()
    old, market = load_assumptions(desk.book), "Options, or history"
    vols_like, pairs_like = "CLP 90; USDCLP 11", "CLP CLF 0.7; CLP USDCLP 0.2"
    benefits = [("", "DVA"), ("funding", "Funding benefit"), ("none", "Nothing")]
    boxes = _Boxes(
        [
            _Box("paths", "Paths", parse_amount, "10,000"),
            _Box("seed", "Seed", str, "1"),
            _Box("rate_vol", "Rate volatility, bp", hint=market),
            _Box(
                "fx_vol",
                "FX volatility, %",
                hint=market,
                tip="Above 5% it covers the UF only where no other pair moves",
            ),
            _Box("mean_reversion", "Mean reversion, %", hint="3 with options, else 0"),
            _Box("confidence", "PFE confidence, %", hint="95"),
            _Box("funding_spread", "Funding spread, bp", hint="No FVA"),
            _Box("benefit", "Prices give back", choices=benefits, tip="For what the desk may owe"),
        ],
        old.terms(),
    )
    own = _Boxes(_credit_boxes(desk), old.own.terms())
    vols = LineEdit("; ".join(f"{name} {as_text(vol)}" for name, vol in old.vols.items()))
    pairs = LineEdit(
        "; ".join(f"{c.first} {c.second} {as_text(c.value)}" for c in old.correlations)
    )
    vols.setPlaceholderText(f"Such as {vols_like}")
    pairs.setPlaceholderText(f"Such as {pairs_like}")

    def save() -> None:
        keys = ("first", "second", "value")
        correlations = [
            dict(zip(keys, e, strict=True)) for e in _entries(2, pairs_like, pairs.text())
        ]
        more = {"vols": dict(_entries(1, vols_like, vols.text())), "correlations": correlations}
        new = Assumptions.of(boxes.terms() | more | {"own": Credit.of(own.terms())})
        check_assumptions(new, desk.inputs.conventions)
        save_assumptions(desk.book, new)
        desk.update()

    body = QWidget(minimumWidth=660)
    singles = row(label("Single volatilities"), vols), row(label("Correlations"), pairs)
    stack(boxes, *singles, label("The desk's own credit, for DVA", "heading"), own, owner=body)
    Form(parent, "Exposure model", {"": body}, save, verb="Save").ask()
