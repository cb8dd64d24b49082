"""A product is one model, one pricer and one ticket. This adds a term deposit, and nothing else."""

from functools import partial
from typing import Literal

import numpy as np
import pytest

from models.products import PRODUCTS
from models.tenors import Day
from models.trades import Trade
from pricing.dates.days import day_number
from pricing.linear.flows import Deal, Flows
from pricing.pricer import Pricer
from pricing.pricers import PRICERS
from storage.files import read_trades, write_trades
from tests.ui.desktop.driving import figure
from ui.desktop.catalogue import PANES
from ui.desktop.tickets import common
from ui.desktop.tickets.fields import Field, TicketKind
from ui.desktop.tickets.frame import Ticket
from ui.desktop.tickets.kinds import KINDS
from ui.reports.shorthand import parse_number


class Deposit(Trade):
    product: Literal["deposit"] = "deposit"
    side: Literal["buy", "sell"]
    start: Day
    end: Day


def deposit_deal(context, deposits, with_paid):
    start, end = (
        np.array([day_number(getattr(d, key)) for d in deposits]) for key in ("start", "end")
    )
    lent, rate = np.array([(d.sign * d.notional, d.rate) for d in deposits]).T
    currency, slope = deposits[0].currency(context.conventions), lent * (end - start) / 36_000
    flows = partial(Flows, "quoted", "principal", currency, np.arange(len(lent)), start, end)
    return Deal(
        currency, "%", start, end, [flows(start, -lent), flows(end, lent + rate * slope, slope)]
    )


PRICER = Pricer(lambda d: (d.instrument, d.collateral, d.collateral_share), deposit_deal)
TERMS = {"instrument": "USD-SOFR", "notional": "10mm", "start": "2027-01-04", "end": "2027-07-06"}
TICKET = TicketKind(
    name="deposit",
    title="Deposit",
    pane="swaps",
    product="deposit",
    fields=(
        common.BUY,
        common.NOTIONAL,
        common.START,
        common.END,
        Field("rate", "Rate", parse_number),
    ),
    presets={"Six months": TERMS},
    echo=lambda valuation: {},
)


@pytest.fixture
def _registered(monkeypatch):
    monkeypatch.setitem(PRODUCTS, "deposit", Deposit)
    monkeypatch.setitem(PRICERS, "deposit", PRICER)
    # The pane's tabs were listed from KINDS on import.
    monkeypatch.setitem(PANES["swaps"].views, TICKET.title, partial(Ticket, kind=TICKET))
    KINDS.append(TICKET)
    yield
    KINDS.remove(TICKET)


@pytest.mark.usefixtures("_registered")
def test_everything_else_picks_it_up(launch, settle, tmp_path):
    window = launch()
    desk, ticket = window.desk, window.show_ticket("deposit")
    sheet = ticket.tabs.show_view("Term sheet")
    settle(window)
    start, end = desk.market.log_discount("USD-SOFR", np.array([20_822, 21_005]))
    assert figure(ticket, "par") == pytest.approx(np.expm1(start - end) * 36_000 / 183, abs=5e-5)
    assert sheet.sheet.title == "Deposit"

    before, dv01 = desk.risk.dv01, ticket.quotation.risk.dv01
    ticket.book_it()
    settle(window)
    assert desk.risk.dv01 - before == pytest.approx(dv01 * desk.market.spot("USD", "CLP"), rel=1e-3)
    assert window.blotter.grid.table["product"].values[-1] == "deposit"
    write_trades(path := tmp_path / "trades.csv", [ticket.record.trade])
    assert read_trades(path).value[0].trade == ticket.record.trade
