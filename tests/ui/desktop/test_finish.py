"""What makes the panes one product: the palette, the keyboard, the sample's mark and faults."""

import logging
import subprocess
import sys

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit

from storage.home import home
from tests.support import ROOT
from tests.ui.desktop.driving import fill, find, message
from ui.desktop.catalogue import PANES
from ui.desktop.faults import report_errors
from ui.desktop.palette import commands_of, matching


def test_the_keyboard_reaches_everything(window, settle, qtbot):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    titles = [title for place in PANES.values() for title in place.views]
    assert len(PANES) == 10 and len(set(titles)) == len(titles)
    commands = list(commands_of(window))
    assert {*titles, "Store the day", "Import trades…"} <= {each.name for each in commands}
    assert matching(commands, "camara uf")[0].name == "Cámara UF (TRA)"

    find(window, "sofr amortising")
    settle(window)
    ticket = window.ticket("ccs")
    assert ticket.isVisible() and ticket.quotation.trade.amortisation == "german"

    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    ticket.line.setFocus()
    stops = []
    while window.focusWidget() is not ticket.book and len(stops) < 200:
        stops.append(window.focusWidget())
        QTest.keyClick(stops[-1], Qt.Key.Key_Tab)
    editors = list(ticket.form.editors.values())
    assert stops[:2] == [ticket.line, ticket.presets]
    assert [stop for stop in stops if stop in editors] == editors
    assert all(ticket.isAncestorOf(stop) for stop in stops)
    for kind in (QLineEdit, QComboBox, QAbstractButton):
        for control in ticket.findChildren(kind):
            assert not (control.isVisible() and control.isEnabled()) or control in [
                *stops,
                ticket.book,
            ]

    panes = []
    for _ in PANES:
        QTest.keyClick(window, Qt.Key.Key_F6)
        panes += [n for n, dock in window.docks.items() if dock.isAncestorOf(window.focusWidget())]
    assert sorted(panes) == sorted(PANES)


def test_ones_own_book_is_one_click_away_and_a_fault_loses_nothing(
    window, launch, settle, monkeypatch
):
    assert window.menus.sample_mark.isVisible()
    window.menus.own_book.click()
    settle(window)
    assert not (window.desk.is_sample or window.menus.sample_mark.isVisible())
    assert not window.desk.inputs.holdings.records
    assert "Type a tenor" in window.quotes.banner.text()

    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(logging.root, "handlers", [])
    report_errors(window)
    fill(window.ticket("irs"), counterparty="Half typ")
    for _ in range(2):
        sys.excepthook(KeyError, KeyError("a slip of ours"), None)
    assert "Your book is safe" in message(window)
    logging.root.handlers[0].close()
    assert "a slip of ours" in (home() / "pizarra.log").read_text("utf-8")

    window.set_display("language", "es")
    assert window.reopens
    again = launch()
    assert again.desk.book.path == window.desk.book.path
    assert again.docks["quotes"].windowTitle() == "Mercado"
    assert again.ticket("irs").form.texts["counterparty"] == "Half typ"


def test_a_short_soak_ends_cleanly_with_flat_memory():
    soak = [sys.executable, "-m", "tests.soak", "80"]
    done = subprocess.run(soak, cwd=ROOT, capture_output=True, text=True, timeout=400, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
