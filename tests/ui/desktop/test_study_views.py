"""Book VaR and Regimes in the window."""

from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from python_calamine import CalamineWorkbook

from pricing.studies import arima
from storage.book.markets import load_quotes
from tests.ui.desktop.driving import enter_quote, type_in
from ui.desktop.panes import files
from ui.reports.studies.book_var import TITLES


def enter(field, text):
    type_in(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def test_the_studies_of_the_sample(window, settle, tmp_path, monkeypatch):
    desk, report = window.desk, tmp_path / "report.xlsx"
    monkeypatch.setattr(files, "file_to_save", lambda *_: report)
    monkeypatch.setattr(arima, "MAX_ORDER", 0)
    view = window.show_view("Book VaR")
    desk.long_engine.cancel()
    assert view.banner.text() == "Cancelled"
    enter(view.fields["confidence"], "0.99")
    assert view.banner.text().startswith("confidence") and not len(view.grid.table)
    enter(view.fields["backtest"], "2")
    enter(view.fields["window"], "8")
    enter(view.fields["confidence"], "95")
    settle(window)
    assert "In 95% of 8 moves" in view.findings.text() and "illustrative" in view.banner.text()
    answer = view.result
    for key in TITLES:
        view.shown.choose(key)
        assert len(view.grid.table) and view.result is answer
    view.export()
    assert "Back-test" in CalamineWorkbook.from_path(report).sheet_names

    # A new quote runs nothing, and leaves the figures marked as out of date.
    enter_quote(window, "CLP-ICP", "5Y", "4.9")
    settle(window)
    assert view.result is answer and view.is_stale and "Press Run" in view.banner.text()
    view.runner.click()
    settle(window)
    assert view.result is not answer and not view.is_stale

    view = window.show_view("Regimes")
    settle(window)
    assert view.series.value == "discount 5Y" and "2023-07-03" in view.findings.text()
    answer = view.result
    enter_quote(window, "CLP-ICP", "5Y", "4.8")
    settle(window)
    assert view.result is answer and not view.is_stale
    view.series.group.choose("basis")
    enter(view.split, "2024-01-02")
    settle(window)
    assert "bp before 2024-01-02" in view.findings.text()

    # An imported history joins the stored days, and leaves the market alone.
    rows = [f"2026-11-{day:02},{4 + day / 100}" for day in range(2, 28)]
    past = tmp_path / "past.csv"
    past.write_text("\n".join(["date,CLP-ICP 4Y", *rows, "2026-12-15,4.5", "2026-12-21,9"]))
    market, stored = desk.market, load_quotes(desk.book, date(2026, 12, 15))
    enter(view.split, "")
    view.import_file(past)
    settle(window)
    view.series.group.choose("CLP-ICP")
    view.series.item.choose("4Y")
    settle(window)
    assert view.source.value == "book" and "The mean was 4." in view.findings.text()
    assert desk.market is market and "illustrative" not in view.banner.text()
    merged = {quote.key: quote.mid for quote in load_quotes(desk.book, stored.date).rows}
    assert len(merged) == len(stored.rows) and merged["CLP-ICP", "4Y"] == 4.5
    view.export()
    settle(window)
    assert {"Left out", "Level of CLP-ICP 4Y"} <= set(
        CalamineWorkbook.from_path(report).sheet_names
    )
