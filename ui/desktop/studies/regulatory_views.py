"""Histories, and Costa Rica's VaR and open balance."""

from ui.desktop.panes.tabbed import Views

VIEWS: Views = {}
