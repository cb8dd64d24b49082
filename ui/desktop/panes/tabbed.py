"""Tabs that make their view when it is first wanted. Most never are, so the start is quicker."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.widgets.basics import Tabs, stack

Views = Mapping[str, Callable[[Desk], Pane]]


class Page(QWidget):
    def __init__(self, make: Callable[[], Pane]) -> None:
        super().__init__()
        self._make = make
        self.view: Pane | None = None

    def built(self) -> Pane:
        if self.view is None:
            self.view = self._make()
            stack(self.view, owner=self)
            self.setFocusProxy(self.view)
            self.view.show()
        return self.view


class TabbedPane(Pane):
    """Views by their titles. With only one, there is no tab bar."""

    def __init__(self, desk: Desk, views: Views, below: bool = False) -> None:
        super().__init__(desk)
        self.tabs = Tabs(tabBarAutoHide=True)
        if below:
            self.tabs.setTabPosition(QTabWidget.TabPosition.South)
        self.pages = {title: Page(partial(make, desk)) for title, make in views.items()}
        for title, page in self.pages.items():
            self.tabs.addTab(page, title)
        stack(self.tabs, owner=self)
        self.tabs.currentChanged.connect(self.refresh)

    def view(self, title: str) -> Pane:
        return self.pages[title].built()

    def show_view(self, title: str) -> Pane:
        self.tabs.setCurrentWidget(self.pages[title])
        self.refresh()
        return self.view(title)

    def refresh(self, *_: object) -> None:
        """Each view follows the desk itself."""
        if isinstance(page := self.tabs.currentWidget(), Page):
            page.built()
            self.setFocusProxy(page)
        self.is_stale = False
