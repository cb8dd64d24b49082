"""A ticket's credit charge."""

from ui.desktop.tickets.fields import TicketViews

VIEWS: TicketViews = {}
