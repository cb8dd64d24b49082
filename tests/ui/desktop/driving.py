"""Real keys, sent to the widgets that a trader would be in."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLineEdit, QMessageBox, QTabBar

from ui.desktop.palette import Palette


def figure(ticket, key):
    return float(ticket.strip.figures[key].text().replace(",", ""))


def type_in(editor, text):
    editor.selectAll()
    QTest.keyClick(editor, Qt.Key.Key_Delete)
    QTest.keyClicks(editor, text)


def click(owner, text):
    """The button or the tab on show that reads `text`."""
    for control in owner.findChildren(QAbstractButton):
        if control.isVisible() and control.text() == text:
            assert control.isEnabled(), text
            return QTest.mouseClick(control, Qt.MouseButton.LeftButton)
    for bar in owner.findChildren(QTabBar):
        for place in range(bar.count() * bar.isVisible()):
            if bar.tabText(place) == text:
                middle = bar.tabRect(place).center()
                return QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=middle)
    raise AssertionError(f"Nothing on show reads {text!r}")


def find(window, words):
    """Runs the palette's first match."""
    QTest.keyClick(window, Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier)
    palette = window.findChildren(Palette)[-1]
    QTest.keyClicks(palette.line, words)
    QTest.keyClick(palette.line, Qt.Key.Key_Return)


def fill(ticket, **texts):
    for key, text in texts.items():
        editor = ticket.form.editors[key.replace("__", ".")]
        type_in(editor, text) if isinstance(editor, QLineEdit) else editor.choose(text)


def enter_line(ticket, text):
    type_in(ticket.line, text)
    QTest.keyClick(ticket.line, Qt.Key.Key_Return)


def open_cell(grid, row, key):
    index = grid.source.index(row, [c.key for c in grid.source.table.columns].index(key))
    grid.setCurrentIndex(index)
    grid.edit(index)
    return grid.indexWidget(index)


def enter_cell(grid, row, key, text):
    editor = open_cell(grid, row, key)
    type_in(editor, text)
    QTest.keyClick(editor, Qt.Key.Key_Return)


def quote_row(window, instrument, tenor):
    window.quotes.instrument.choose(instrument)
    return list(window.quotes.grid.table["tenor"].values).index(tenor)


def enter_quote(window, instrument, tenor, text):
    enter_cell(window.quotes.grid, quote_row(window, instrument, tenor), "quote", text)


def message(window):
    """The text of the message on show, which is then closed."""
    (box,) = [each for each in window.findChildren(QMessageBox) if each.isVisible()]
    text = box.text()
    box.close()
    return text
