import subprocess
import sys
import threading
from datetime import date

import pytest
from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from storage.samples import COMDER, ILLUSTRATIVE
from tests.support import ROOT
from tests.ui.desktop.driving import (
    enter_cell,
    enter_quote,
    figure,
    fill,
    message,
    open_cell,
    quote_row,
    type_in,
)
from ui.desktop.engine import Engine
from ui.desktop.panes.curve_views import VIEWS


def icp_line(window):
    return next(line for line in window.view("Curves").chart.lines if line.name == "CLP-ICP").values


def level(window, instrument, tenor):
    return next(q for q in window.desk.inputs.quotes.rows if q.key == (instrument, tenor)).mid


def test_a_quote_moves_curve_and_price_and_a_booked_swap_survives_a_restart(launch, settle):
    window = launch(sample="comder")
    irs, ccs = window.ticket("irs"), window.ticket("ccs")
    before = icp_line(window)
    assert figure(irs, "par") == 1.58
    enter_quote(window, "CLP-ICP", "5Y", "1.68")
    assert irs.is_stale
    settle(window)
    assert figure(irs, "par") == 1.68
    assert 0.1 < (icp_line(window) - before).max() < 0.11

    window.show_ticket("ccs")
    fill(ccs, instrument="CLP-ICP-SOFR", end="10y", notional="7bn", counterparty="Andes Ltda")
    settle(window)
    # ComDer's printed ten-year basis, to 0.2 bp.
    assert figure(ccs, "par") == pytest.approx(-74.89, abs=0.2)
    QTest.mouseClick(ccs.book, Qt.MouseButton.LeftButton)
    settle(window)
    window.close()

    again = launch()
    blotter = again.blotter.grid
    booked = blotter.table.records()[-1]
    assert (booked["counterparty"], booked["notional"], str(booked["end"])) == (
        "Andes Ltda",
        7e9,
        "2031-01-28",
    )
    assert booked["value"] == pytest.approx(0, abs=5)
    assert level(again, "CLP-ICP", "5Y") == 1.68
    blotter.activated.emit(blotter.source.index(0, 0))
    settle(again)
    assert figure(again.ticket("irs"), "npv") == round(blotter.table["value"].values[0])


def test_the_book_follows_each_keystroke_and_escape_takes_it_back(window, settle):
    start = window.desk.risk.npv
    editor = open_cell(window.quotes.grid, quote_row(window, "CLP-ICP", "10Y"), "quote")
    type_in(editor, "5.3")
    settle(window)
    assert window.desk.risk.npv - start > 5e7
    assert editor.text() == "5.3"
    QTest.keyClick(editor, Qt.Key.Key_Escape)
    settle(window)
    assert window.desk.risk.npv == pytest.approx(start, abs=1)
    assert not window.desk.undo.canUndo()


@pytest.mark.parametrize(("text", "said"), [("5.1.7", "10Y, quote"), ("517", "CLP-ICP 10Y at 517")])
def test_a_bad_quote_is_named_and_the_last_good_curves_stay_marked_stale(
    window, settle, text, said
):
    before, irs = icp_line(window), window.ticket("irs")
    window.quotes.enter(quote_row(window, "CLP-ICP", "10Y"), "quote", text)
    settle(window)
    assert said in window.quotes.banner.text()
    assert icp_line(window) == pytest.approx(before)
    assert all(
        "Stale" in pane.banner.text() for pane in (window.view("Curves"), window.blotter, irs)
    )
    assert window.blotter.grid.source.stale
    assert not irs.book.isEnabled()
    enter_quote(window, "CLP-ICP", "10Y", "5.17")
    settle(window)
    assert not window.desk.is_stale
    assert irs.book.isEnabled()


def test_a_mistyped_quote_leaves_the_curves_as_they_were_before_the_typing(window, settle):
    before = window.desk.risk.npv
    editor = open_cell(window.quotes.grid, quote_row(window, "CLP-ICP", "10Y"), "quote")
    for text in ("5", "517"):
        type_in(editor, text)
        settle(window)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    settle(window)
    assert window.desk.problem
    assert window.desk.risk.npv == pytest.approx(before, abs=1)


def test_paste_add_switch_off_and_undo(window, settle):
    pane, original = window.quotes, window.desk.inputs.quotes
    pane.paste("5y\t4,90\n25Y\t5,41\n")
    assert (level(window, "CLP-ICP", "5Y"), level(window, "CLP-ICP", "25Y")) == (4.9, 5.41)
    pane.grid.setCurrentIndex(pane.grid.source.index(quote_row(window, "CLP-ICP", "2Y"), 2))
    pane.paste("4.570\r\n4.675\r\n")
    assert (level(window, "CLP-ICP", "2Y"), level(window, "CLP-ICP", "3Y")) == (4.57, 4.675)
    pane.paste("2Y\t4.5\n3Y\toops\n")
    assert "oops" in message(window)
    pane.switch([quote_row(window, "CLP-ICP", "5Y")])
    settle(window)
    row = pane.grid.table.records()[quote_row(window, "CLP-ICP", "5Y")]
    assert "switched off" in row["end"]
    assert abs(row["gap"]) > 1
    for _ in range(3):
        window.desk.undo.undo()
    assert window.desk.inputs.quotes == original


def test_a_new_book_starts_empty_and_two_typed_quotes_price_a_swap(window, settle, tmp_path):
    window.open_book(tmp_path / "mine.db", create=True)
    settle(window)
    assert "no market" in window.ticket("irs").banner.text()
    assert len(window.blotter.grid.table) == 0
    for row, (tenor, quote) in enumerate([("1y", "5"), ("5y", "5.25")]):
        enter_cell(window.quotes.grid, row, "tenor", tenor)
        enter_cell(window.quotes.grid, row, "quote", quote)
    settle(window)
    assert figure(window.ticket("irs"), "par") == 5.25
    assert "own curve" in window.ticket("irs").banner.text()


def test_a_missing_fixing_fails_its_trades_until_it_is_typed_or_estimated(window, settle):
    desk = window.desk
    fixing = next(f for f in desk.inputs.fixings if (f.index, str(f.date)) == ("ICP", "2026-12-17"))
    value = window.blotter.grid.table["value"].values[0]

    def first():
        settle(window)
        return window.blotter.grid.table.records()[0]

    desk.change_fixings(removed=[fixing])
    assert (first()["value"], first()["remarks"]) == (
        None,
        "The ICP fixing of 2026-12-17 is missing",
    )
    assert "1 with no value" in window.blotter.totals.text()
    desk.estimate_fixings()
    assert "estimated" in first()["remarks"]
    assert first()["value"] == pytest.approx(value, rel=1e-3)
    window.show_view("Fixings")
    settle(window)
    enter_cell(window.fixings.grid, 0, "date", "2026-12-17")
    enter_cell(window.fixings.grid, 0, "value", str(fixing.value))
    assert (first()["value"], first()["remarks"]) == (pytest.approx(value), "")


def test_the_uf_is_extended_from_the_cpi(window):
    def answer():
        form = QApplication.activeModalWidget()
        type_in(form.fields["Monthly change, %"], "0,5")
        form.accept()

    QTimer.singleShot(0, answer)
    window.fixings.extend_uf()
    uf = window.desk.inputs.fixings.series["UF"]
    assert uf[date(2027, 2, 9)].value == round(uf[date(2027, 1, 9)].value * 1.005, 2)


def test_every_view_of_the_curves_draws_beside_an_earlier_day(window, settle):
    pane = window.view("Curves")
    pane.earlier.choose("2026-12-18")
    for name, view in VIEWS.items():
        pane.view.choose(name)
        settle(window)
        assert pane.banner.property("role") == "note", pane.banner.text()
        assert any("2026-12-18" in curve for curve in pane.grid.table["curve"].values)
        assert bool(pane.chart.lines) == view.has_chart
    pane.view.choose("Zero rates")
    settle(window)
    pane.chart.point_at(5.0)
    assert pane.chart.readout.text().startswith("2031-12-21   CLP-ICP 4.9")


def test_the_risk_pane_agrees_with_the_blotter_and_drills_down(window, settle):
    window.show_pane("risk")
    risk = window.view("Risk")
    settle(window)
    buckets = risk.ladder.grid.table
    largest = int(abs(buckets["dv01"].values).argmax())
    risk.ladder.chart.picked.emit(largest)
    settle(window)
    assert risk.ladder.trades.table["change"].values.sum() == pytest.approx(
        buckets["dv01"].values[largest], abs=5
    )
    for place in range(risk.tabs.count()):
        risk.tabs.setCurrentIndex(place)
        settle(window)
        assert place == 1 or len(risk.tabs.currentWidget().grid.table) > 5
    risk.tabs.setCurrentIndex(2)
    risk.scope.choose("=Sample Utility")
    settle(window)
    blotter = window.desk.state.blotter
    theirs = blotter["value"].values[blotter["counterparty"].values == "Sample Utility"].sum()
    assert risk.tabs.currentWidget().grid.table["value"].values[0] == pytest.approx(theirs)


def test_hedges_open_as_tickets_and_booking_them_flattens_the_trade(window, settle):
    irs, risk = window.ticket("irs"), window.view("Risk")
    window.desk.select(["S03"])
    window.show_pane("risk")
    risk.scope.choose("selection")
    risk.hedge.chosen = [("CLP-ICP", "9Y"), ("CLP-ICP", "10Y")]
    risk.tabs.setCurrentWidget(risk.hedge)
    settle(window)
    risk.hedge.open_tickets()
    for _ in range(2):
        irs.book_it()
        settle(window)
    dv01 = window.desk.state.blotter["dv01"].values
    assert len(dv01) == len(ILLUSTRATIVE.trades()) + 2
    assert abs(dv01[[2, -2, -1]].sum()) < 0.03 * abs(dv01[2])


def test_layout_theme_and_sample_are_remembered(launch, settle):
    window = launch()
    window.switcher.setCurrentIndex(2)
    window.docks["curves"].close()
    window.set_theme("light")
    window.open_sample(COMDER)
    window.close()
    again = launch()
    assert again.workspaces.current == "Review"
    assert again.docks["curves"].isHidden()
    assert again.palette().window().color().lightness() > 200
    assert str(again.desk.market.date) == "2021-01-26"


def test_the_newest_request_wins_and_a_bug_is_an_error_not_a_crash(qtbot):
    owner, gate, answers = QObject(), threading.Event(), []
    engine = Engine(owner)
    engine.ask("one", lambda: gate.wait() and "old", answers.append, answers.append)
    engine.ask("one", threading.current_thread, answers.append, answers.append)
    engine.ask("two", lambda: 1 / 0, answers.append, answers.append)
    gate.set()
    qtbot.waitUntil(lambda: engine.is_idle)
    engine.stop()
    thread, error = answers
    assert isinstance(thread, threading.Thread)
    assert thread is not threading.main_thread()
    assert "ZeroDivisionError" in str(error)


_CLOSE_MIDWAY = """
import time
from PySide6.QtCore import QTimer
from ui.desktop import app

def start(*how, real=app.start):
    window = real(*how)
    def endless():
        print("calculating", flush=True)
        QTimer.singleShot(0, window, window.close)
        while True:
            window.desk.long_engine.progress(0.5)
            time.sleep(0.01)
    window.desk.long_engine.ask("test", endless, print, print)
    window.desk.engine.ask("test", lambda: time.sleep(1), print, print)
    return window

app.start = start
app.run()
"""


def test_closing_during_a_calculation_exits_cleanly():
    command = [sys.executable, "-c", _CLOSE_MIDWAY]
    result = subprocess.run(
        command, cwd=ROOT, capture_output=True, text=True, timeout=120, check=False
    )
    assert (result.returncode, result.stdout) == (0, "calculating\n"), result.stderr
    assert "Traceback" not in result.stderr


def test_a_grid_copies_figures_as_numbers_and_text_as_text(window, settle, qtmodeltester):
    fill(window.ticket("irs"), counterparty="=A1 <b>&")
    window.ticket("irs").book_it()
    settle(window)
    grid = window.blotter.grid
    grid.selectRow(len(grid.table) - 1)
    grid.copy()
    headers, cells = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    copied = dict(zip(headers, cells, strict=True))
    assert (copied["Counterparty"], copied["Notional"]) == ("'=A1 <b>&", "10000000000")
    qtmodeltester.check(grid.source)
