"""Histories, and Costa Rica's VaR and open balance."""

from ui.desktop.panes.tabbed import Views
from ui.desktop.studies.saar_view import SaarView
from ui.desktop.studies.series_view import SeriesView
from ui.desktop.studies.sugeval_view import SugevalView

VIEWS: Views = {"SUGEVAL VaR": SugevalView, "SAAR": SaarView, "Series": SeriesView}
