"""The ten panes, and the views that each holds."""

from functools import partial
from typing import NamedTuple

from ui.desktop.counterparties import views as counterparties
from ui.desktop.credit import structured_views
from ui.desktop.credit import views as credit
from ui.desktop.options import volatility
from ui.desktop.panes.blotter import BlotterPane
from ui.desktop.panes.curves import CurvesPane
from ui.desktop.panes.diary import DiaryView
from ui.desktop.panes.fixings import FixingsPane
from ui.desktop.panes.history_views import DaysView, PnlView
from ui.desktop.panes.quotes import QuotesPane
from ui.desktop.panes.risk import RiskPane
from ui.desktop.panes.tabbed import Views
from ui.desktop.structuring.issues import IssuesPane
from ui.desktop.studies import book_views, regulatory_views
from ui.desktop.tickets.frame import Ticket
from ui.desktop.tickets.kinds import KINDS


class Place(NamedTuple):
    title: str
    views: Views


def _tickets(pane: str) -> Views:
    return {kind.title: partial(Ticket, kind=kind) for kind in KINDS if kind.pane == pane}


PANES = {
    "quotes": Place("Market", {"Quotes": QuotesPane, "Fixings": FixingsPane}),
    "curves": Place("Curves", {"Curves": CurvesPane}),
    "swaps": Place("Swaps and forwards", _tickets("swaps")),
    "options": Place("Options", {**_tickets("options"), **volatility.VIEWS}),
    "credit": Place("Credit", {**_tickets("credit"), **credit.VIEWS, **structured_views.VIEWS}),
    "issues": Place("Bonds and funding", {"Bonds and funding": IssuesPane}),
    "blotter": Place("Blotter", {"Blotter": BlotterPane}),
    "risk": Place("Risk", {"Risk": RiskPane}),
    "counterparties": Place("Counterparties", counterparties.VIEWS),
    "history": Place(
        "History",
        {
            "Stored days": DaysView,
            "P&L": PnlView,
            "Diary": DiaryView,
            **book_views.VIEWS,
            **regulatory_views.VIEWS,
        },
    ),
}


def pane_of(title: str) -> str:
    """The pane that holds a view. No two views share a title."""
    return next(name for name, place in PANES.items() if title in place.views)
