"""The tabs that every option's ticket has."""

from ui.desktop.tickets.fields import TicketViews

GREEK_VIEWS: TicketViews = {}
