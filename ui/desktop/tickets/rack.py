"""Tickets that share one pane, a tab each."""

from collections.abc import Sequence

from PySide6.QtWidgets import QTabWidget

from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.tickets.frame import Ticket
from ui.desktop.widgets.basics import stack


class TicketRack(Pane):
    def __init__(self, desk: Desk, tickets: Sequence[Ticket]) -> None:
        super().__init__(desk)
        self.tabs = QTabWidget(tabBarAutoHide=True)
        for ticket in tickets:
            self.tabs.addTab(ticket, ticket.kind.title)
        stack(self.tabs, owner=self)
        self.tabs.currentChanged.connect(self._pass_focus)
        self._pass_focus()

    def _pass_focus(self) -> None:
        self.setFocusProxy(self.tabs.currentWidget())

    def refresh(self) -> None:
        """Each ticket follows the desk itself."""
