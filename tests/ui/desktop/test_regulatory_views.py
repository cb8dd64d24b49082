import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog
from python_calamine import CalamineWorkbook

from models.positions import Portfolio
from models.repos import RepoList
from storage.book.listings import load_listing, save_listing
from storage.book.series import series_names
from tests.pricing.regulatory.test_var import by_pandas, walks
from tests.ui.desktop.driving import enter_cell, enter_quote, type_in
from ui.desktop.widgets.basics import Chooser
from ui.desktop.widgets.dialogs import Form


@pytest.fixture
def answers(monkeypatch):
    """What to type in each of the next forms, which must then take it."""
    queue = []

    def fill(form):
        for name, text in (queue.pop(0) if queue else {}).items():
            field = form.fields[name]
            field.choose(text) if isinstance(field, Chooser) else field.setText(text)
        form.accept()
        assert form.result(), form.banner.text()
        return 1

    monkeypatch.setattr(Form, "exec", fill)
    return queue


def enter(field, text):
    type_in(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def test_var_from_the_example_to_a_users_own_files(window, settle, answers, tmp_path, monkeypatch):
    view, book = window.show_view("SUGEVAL VaR"), window.desk.book
    settle(window)
    first = view.parts.table["market_value"].values[0]
    view.tabs.setCurrentWidget(view.rows)
    enter_cell(view.rows, 0, "units", "3bn")
    settle(window)
    assert view.parts.table["market_value"].values[0] == pytest.approx(2 * first)
    assert load_listing(book, Portfolio, "illustrative").rows[0].units == 3e9
    enter_cell(view.rows, 0, "maturity", "soon")
    assert "Row 1 was not changed. maturity" in view.banner.text()
    enter_cell(view.rows, 4, "index", "")
    settle(window)
    assert (view.headline.text(), len(view.parts.table)) == ("No VaR", 0)
    assert "US share has no price on" in view.banner.text()
    assert view.fills.grid.table["method"].values[0] == "Not filled"
    view.reset()
    settle(window)
    assert view.parts.table["market_value"].values[0] == first
    enter_quote(window, "CLP-ICP", "5Y", "4.9")
    assert not view.is_stale

    view.source.choose("barbados")
    settle(window)
    view.prices.grid.setCurrentIndex(view.prices.model.index(2, 1))
    assert view.prices.model.text(2, 1) == "[2] 104.1534"
    assert "490 bp" in view.prices.working.text()

    prices = walks(2).round(4)
    prices.to_csv(tmp_path / "prices.csv", index_label="date")
    (tmp_path / "held.csv").write_text("name,units\nMy A,1000\n")
    series = window.show_view("Series")
    settle(window)
    assert "illustrative" in series.banner.text()
    answers.append({"Name": "My"})
    series.open_file(tmp_path / "prices.csv")
    settle(window)
    assert (series_names(book), len(series.chart.lines[0].days)) == (["My A", "My B"], 300)

    window.show_view("SUGEVAL VaR")
    view.open_file(tmp_path / "held.csv")
    answers.append({"Name": "My B", "Units or face": "-200"})
    view.rows.add()
    enter(view.fields["horizon"], "10")
    settle(window)
    assert f"VaR CRC {by_pandas(prices, [1000, -200], horizon=10)[0]:,.0f} " in view.headline.text()
    answers.append({"Calendar": "exchange", "Also closed on": "2024-12-31"})
    view.ask_settings()
    settle(window)
    assert "the exchange was closed" in view.banner.text()
    report = tmp_path / "var.xlsx"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(report), ""))
    view.export()
    assert len(CalamineWorkbook.from_path(report).sheet_names) == 8

    window.show_view("Series")
    settle(window)
    series.grid.selectRow(1)
    series.remove()
    window.show_view("SUGEVAL VaR")
    settle(window)
    assert "My B has no prices" in view.banner.text()


def test_saar_tries_a_trade_and_keeps_it(window, settle, answers):
    view = window.show_view("SAAR")
    view.source.choose("sugeval")
    enter(view.fields["capital"], "60mm")
    settle(window)
    assert "1,498,253,533.22" in view.headline.text()
    assert "1,746,466.78 to spare" in view.headline.text()
    trade = {
        "Client": "New",
        "Category": "other",
        "Traded value": "1mm",
        "Settlement": "2009-03-30",
    }
    answers.append(trade)
    view.ask_trade()
    settle(window)
    assert view.figures.table["change"].values[0] == pytest.approx(3.4e6)
    assert view.banner.text() == "Over the limit by CRC 1,653,533.22"
    assert len(load_listing(window.desk.book, RepoList, "sugeval").rows) == 4
    view.keep.click()
    settle(window)
    assert (len(view.factors.table), view.trial) == (5, None)
    view.tabs.setCurrentWidget(view.rows)
    enter_cell(view.rows, 4, "category", "gold")
    assert "unknown category 'gold'" in view.banner.text()
    view.rows.remove([4])
    view.rows.paste("client\tcategory\tvalue\tsettlement\nX\tequity\t5\t2009-05-04")
    settle(window)
    assert list(view.factors.table["client"].values[-2:]) == ["000003", "X"]
    save_listing(window.desk.book, view.listing.but(capital=7e7), "sugeval")
    enter_cell(view.rows, 0, "value", "5mm")
    assert "Someone else has changed this list" in view.banner.text()
    view.source.choose("book")
    settle(window)
    assert view.headline.text().startswith("SAAR CRC 0.00")
