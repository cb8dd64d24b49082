"""The Counterparties pane."""

from ui.desktop.panes.tabbed import Views

VIEWS: Views = {}
