"""The book's VaR, and regimes."""

from ui.desktop.panes.tabbed import Views

VIEWS: Views = {}
