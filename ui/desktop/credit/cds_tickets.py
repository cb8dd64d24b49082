"""The tickets of credit default swaps."""

from ui.desktop.tickets.fields import TicketKind

KINDS: tuple[TicketKind, ...] = ()
