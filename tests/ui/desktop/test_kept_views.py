"""The slow views: cancelled, in Spanish, on a stored day, on bad quotes and on a new book."""

import re
import threading
from datetime import date

import pytest

from tests.ui.desktop.driving import enter_quote, figure
from ui.desktop.counterparties import exposure_view
from ui.desktop.panes.pane import STALE
from ui.desktop.studies import book_var_view
from ui.desktop.window import saved_preferences
from ui.reports import display


@pytest.fixture(autouse=True)
def short_var(monkeypatch):
    terms = book_var_view.SAMPLE_TERMS.but(window=8, backtest=0)
    monkeypatch.setattr(book_var_view, "SAMPLE_TERMS", terms)


def endless(desk, started):
    def work(*_):
        started.set()
        while not threading.Event().wait(0.01):
            desk.long_engine.progress(0.5)

    return work


def test_pricing_goes_on_beside_a_run_which_is_cancelled_and_run_again(
    window, settle, qtbot, monkeypatch
):
    desk, ticket = window.desk, window.show_view("IRS")
    for title, module, slow, level in (
        ("Exposure", exposure_view, "exposure_of", "4.9"),
        ("Book VaR", book_var_view, "book_var", "5.1"),
    ):
        settle(window)
        before, started = figure(ticket, "par"), threading.Event()
        with monkeypatch.context() as patch:
            patch.setattr(module, slow, endless(desk, started))
            view = window.show_view(title)
            qtbot.waitUntil(started.is_set, timeout=60_000)
            enter_quote(window, "CLP-ICP", "5Y", level)
            qtbot.waitUntil(lambda: desk.engine.is_idle and not ticket.is_stale, timeout=60_000)
            assert figure(ticket, "par") != before and not desk.long_engine.is_idle
            desk.long_engine.cancel()
        assert (view.banner.text(), view.result) == ("Cancelled", None)
        assert view.runner.isVisible()
        view.runner.click()
        settle(window)
        assert view.result and not (view.is_stale or view.runner.isVisible())

    view.scope.choose("=Sample Utility")
    settle(window)
    risk = view.result.risk
    trades = zip(risk.valuation.book.trades, risk.rows, strict=True)
    assert {trade.counterparty for trade, taken in trades if taken} == {"Sample Utility"}


def test_nothing_stale_or_of_the_sample_passes_for_current(window, settle):
    desk, views = window.desk, {}
    for title in ("SAAR", "Series", "Collateral calls"):
        views[title] = window.show_view(title)
        settle(window)
    calls = views["Collateral calls"]
    kept = calls.result
    desk.update()
    settle(window)
    assert calls.result is kept and calls.record.isEnabled()

    enter_quote(window, "CLP-ICP", "5Y", "high")
    settle(window)
    assert (calls.banner.text(), calls.record.isEnabled()) == (STALE, False)
    assert not window.show_view("SAAR").banner.text()
    enter_quote(window, "CLP-ICP", "5Y", "4.86")
    desk.store_day()
    settle(window)
    desk.open_day(date(2026, 12, 21))
    window.show_view("Collateral calls")
    settle(window)
    assert "those are today's" in calls.banner.text() and not calls.record.isEnabled()

    window.own_book()
    assert [view.result for view in views.values()] == [None] * 3
    for title, view in views.items():
        window.show_view(title)
        settle(window)
        grid = view.rows if title == "SAAR" else view.grid
        assert grid.isVisible() and not len(grid.table) and (grid.empty or view.banner.text())
        assert view.banner.property("role") != "error"


def test_figures_are_turned_to_the_decimal_comma_once(launch, settle, request):
    request.addfinalizer(lambda: display.choose(display.Display()))
    saved = saved_preferences()
    saved.setValue("language", "es")
    saved.setValue("numbers", "comma")
    saved.sync()
    window = launch()
    view = window.show_view("Regimes")
    settle(window)
    assert re.search(r"era 5,\d{3} %", view.findings.text())
    view.lines.point_at(20_000)
    assert re.search(r"5Y \d,\d{3} ", view.lines.readout.text())

    issues = window.show_view("Bonds and funding")
    settle(window)
    assert issues.bond.form.texts["quote"] == "102,25"
    assert issues.bond.grids[0].table["value"].values[0] == pytest.approx(102.25)
    issues.funding.candidates.enter(0, "coupon", "5,125")
    assert issues.funding.candidates.source.text(0, 1) == "5,125"
    axis = window.view("Curves").chart.plot.getAxis("bottom")
    assert axis.tickStrings([0.5], 1, 0.5) == ["0,5"]
