"""The tickets of structured credit."""

from ui.desktop.tickets.fields import TicketKind

KINDS: tuple[TicketKind, ...] = ()
