"""The tickets of caps, floors and their structures."""

from ui.desktop.tickets.fields import TicketKind

KINDS: tuple[TicketKind, ...] = ()
