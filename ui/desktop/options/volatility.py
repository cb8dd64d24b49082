"""Volatility grids, smiles and surfaces."""

from ui.desktop.panes.tabbed import Views

VIEWS: Views = {}
