"""Every product's ticket."""

from models.conventions import Conventions
from models.trades import Trade
from ui.desktop.credit import cds_tickets, structured_tickets
from ui.desktop.options import cap_tickets, swaption_tickets
from ui.desktop.tickets.fields import TicketKind
from ui.desktop.tickets.linear import CCS, FORWARD, FRA, FUTURE, IRS

KINDS = [
    IRS,
    CCS,
    FORWARD,
    FRA,
    FUTURE,
    *cap_tickets.KINDS,
    *swaption_tickets.KINDS,
    *cds_tickets.KINDS,
    *structured_tickets.KINDS,
]


def kind_for(trade: Trade, conventions: Conventions) -> TicketKind:
    return next(k for k in KINDS if trade.product in k.products and k.suits(trade, conventions))
