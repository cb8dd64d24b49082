"""Costa Rica's regulatory VaR."""

from collections.abc import Callable
from typing import NamedTuple

from models.errors import InputError
from models.positions import Portfolio
from models.tenors import parse_date
from pricing.regulatory.histories import Histories, fill_histories
from pricing.regulatory.var import RegulatoryVar, regulatory_var
from storage.book.database import BookFile
from storage.regulation import load_regulation
from ui.desktop.desk import Desk
from ui.desktop.panes.kept_view import side_by_side
from ui.desktop.studies.fill_tabs import FillsTab, PricesTab
from ui.desktop.studies.listing_view import ListingView, Term, typed_number
from ui.desktop.widgets.basics import Chooser, LineEdit, button, tipped
from ui.desktop.widgets.chart import BarChart
from ui.desktop.widgets.dialogs import Form
from ui.desktop.widgets.grid import Grid
from ui.keeping.listings import series_for
from ui.reports.listings import parse_rates, rates_text, typed_value
from ui.reports.shorthand import parse_list, parse_number
from ui.reports.sugeval import VarTables, var_notes, var_tables
from ui.reports.table import number

_TERMS = {
    "date": Term("Date", "Left empty, the last day with a price", 10, placeholder="Latest"),
    "window": Term("Prices", "How many prices of each position", 4, parse_number),
    "horizon": Term("Horizon", "In trading days", 3, parse_number),
    "confidence": Term(
        "Confidence, %",
        "The share of scenarios that lose less",
        4,
        parse_number,
        write=typed_number,
    ),
}
_CALENDARS = [
    ("auto", "The exchange's, if any position names a curve or an index"),
    ("exchange", "The exchange's trading days"),
    ("prices", "The prices' own dates"),
]
_FORMS = [
    ("published", "Published: 1 + r, and a yield taken as a discount rate"),
    ("exact", "Exact: the index's own return, and a yield as a yield"),
]


class _Outcome(NamedTuple):
    histories: Histories | None
    found: RegulatoryVar | None
    tables: VarTables
    error: str


_NOTHING = _Outcome(None, None, VarTables(), "")


class SugevalView(ListingView[Portfolio, _Outcome]):
    def __init__(self, desk: Desk) -> None:
        more = button("Settings…", self.ask_settings, "Calendar, fills and buying rates")
        super().__init__(desk, Portfolio, _TERMS, more)
        self.parts, self.scenarios = Grid(by_rows=True), Grid(by_rows=True)
        self.histogram, self.prices, self.fills = BarChart(), PricesTab(), FillsTab()
        self.tabs.addTab(side_by_side(self.parts, self.histogram), "Contributions")
        self.tabs.addTab(self.rows, "Positions")
        self.tabs.addTab(self.prices, "Prices")
        self.tabs.addTab(self.fills, "Fills")
        self.tabs.addTab(self.scenarios, "P&L by scenario")
        self.outputs += [self.parts, self.scenarios, self.histogram]
        self.outputs += [self.prices.grid, self.prices.chart, self.fills.grid, self.fills.chart]

    def work(self) -> Callable[[BookFile], _Outcome]:
        portfolio, name, progress = self.listing, self.source.value, self.desk.long_engine.progress

        def outcome(book: BookFile) -> _Outcome:
            if not portfolio.rows:
                return _NOTHING
            series = series_for(book, name)
            histories = fill_histories(portfolio, series, load_regulation(), progress)
            try:
                found = regulatory_var(histories, series)
            except InputError as error:
                return _Outcome(histories, None, var_tables(histories, None), str(error))
            return _Outcome(histories, found, var_tables(histories, found), "")

        return outcome

    def clear(self, why: str = "") -> None:
        self._fill(_NOTHING)
        self.headline.setText(why or _headline(None))

    def draw(self, outcome: _Outcome) -> None:
        self._fill(outcome)
        found, notes = outcome.found, var_notes(outcome.found) if outcome.found else []
        self.present(_headline(found), outcome.tables.report, notes, outcome.error)

    def _fill(self, outcome: _Outcome) -> None:
        histories, found, tables, _ = outcome
        self.parts.show_table(tables.contributions)
        self.scenarios.show_table(tables.scenarios)
        self.prices.show_prices(histories, tables.prices)
        self.fills.show_fills(histories, tables.fills)
        self.histogram.setVisible(found is not None)
        if found:
            self._draw(found, tables)

    def _draw(self, found: RegulatoryVar, tables: VarTables) -> None:
        lows, counts = (tables.histogram[key].values for key in ("from", "scenarios"))
        groups = ["Beyond the VaR" if low < found.loss.percentile else "The rest" for low in lows]
        if abs(lows).max() > 1e7:
            scale, caption = 1e6, "Scenarios in each band of P&L, in millions of colones"
        else:
            scale, caption = 1, "Scenarios in each band of P&L, in colones"
        names = [number(low / scale, int(abs(lows).max() < 100 * scale)) for low in lows]
        self.histogram.show_bars(groups, names, counts, caption)

    def ask_settings(self) -> None:
        now = self.listing
        calendar, form = Chooser(_CALENDARS, width=44), Chooser(_FORMS, width=44)
        calendar.choose(now.calendar)
        form.choose(now.form)
        closed, opened = (LineEdit(" ".join(map(str, days))) for days in (now.closed, now.open))
        carry = LineEdit(str(now.carry))
        rates = LineEdit(rates_text(now.fx), "From series such as USDCRC")
        fields = {
            "Calendar": calendar,
            "Also closed on": tipped(closed, "Dates, with spaces between them"),
            "Also open on": tipped(opened, "Dates, with spaces between them"),
            "Form of fills": form,
            "Carry, days": tipped(
                carry, "How old a curve, spread or index may be, as on a foreign holiday"
            ),
            "Buying rates": tipped(rates, "In colones, like USD 503.40; EUR 588.15"),
        }

        def submit() -> None:
            self.change(
                calendar=calendar.value,
                form=form.value,
                closed=parse_list(closed.text(), parse_date),
                open=parse_list(opened.text(), parse_date),
                carry=typed_value("carry", parse_number, carry.text() or "0"),
                fx=typed_value("fx", parse_rates, rates.text()),
            )

        Form(self, "Settings of the VaR", fields, submit, verb="Store").ask()


def _headline(found: RegulatoryVar | None) -> str:
    if found is None:
        return "No VaR"
    var, value = number(found.loss.var, 0), number(found.market_value, 0)
    day = found.histories.days[-1]
    if share := number(found.relative, 2):
        return f"VaR CRC {var} on {day}: {share}% of a market value of CRC {value}"
    return f"VaR CRC {var} on {day}, for a market value of CRC {value}"
