"""Credit curves."""

from ui.desktop.panes.tabbed import Views

VIEWS: Views = {}
