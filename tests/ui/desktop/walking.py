"""A walk through every pane and tab of the window, and what can be read at each stop."""

import html
import re

from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QLabel,
    QLineEdit,
    QMenu,
    QTabBar,
    QTabWidget,
    QWidget,
)

from ui.desktop.catalogue import PANES
from ui.desktop.widgets.grid import Grid

_ROWS = 60


def every_stop(window, settle, titles=None):
    """Brings each view forward, and each tab within it. Yields its path, and the view. A tab that
    a pane's tickets share is visited on the first of them."""
    seen = set()
    for title in titles or [title for place in PANES.values() for title in place.views]:
        view = window.show_view(title)
        settle(window)
        yield (title,), view
        for path in _tabs_within(
            view, lambda: settle(window), seen if hasattr(view, "kind") else set()
        ):
            if path:
                yield (title, *path), view


def _tabs_within(widget, settle, seen, path=()):
    found = [
        each
        for each in [widget, *widget.findChildren(QTabWidget)]
        if isinstance(each, QTabWidget) and each.isVisible()
    ]
    outer = [
        tabs
        for tabs in found
        if not any(other.isAncestorOf(tabs) for other in found if other is not tabs)
    ]
    if not outer:
        settle()
        yield path
    for tabs in outer:
        first = tabs.currentIndex()
        for place in filter(tabs.isTabVisible, range(tabs.count())):
            here = (*path, tabs.tabText(place))
            is_group = isinstance(tabs.widget(place), QTabWidget)
            if is_group or here not in seen:
                seen.add(here)
                tabs.setCurrentIndex(place)
                yield from _tabs_within(tabs.currentWidget(), settle, seen, here)
        tabs.setCurrentIndex(first)


def readable(owner):
    """The text of every widget on show, with its tips, choices and menus."""
    for widget in owner.findChildren(QWidget):
        if isinstance(widget, QMenu):
            yield from (entry.text() for entry in widget.actions())
        elif widget.isVisible():
            yield from (html.unescape(re.sub("<[^>]+>", " ", text)) for text in _texts(widget))


def _texts(widget):
    yield widget.toolTip()
    match widget:
        case QLabel() | QAbstractButton():
            yield widget.text()
        case QLineEdit():
            yield widget.placeholderText()
        case QComboBox():
            yield from map(widget.itemText, range(widget.count()))
        case QTabBar():
            yield from map(widget.tabText, range(widget.count()))
        case Grid(source=model):
            header = widget.horizontalHeader().orientation()
            for column in range(model.columnCount()):
                yield from (model.headerData(column, header, role) or "" for role in (0, 3))
                # Names are the user's own, in whatever language.
                rows = 0 if model.table.columns[column].is_own else min(model.rowCount(), _ROWS)
                yield from (model.text(row, column) for row in range(rows))
