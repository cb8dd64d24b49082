"""The tickets of swaptions and FX options."""

from ui.desktop.tickets.fields import TicketKind

KINDS: tuple[TicketKind, ...] = ()
