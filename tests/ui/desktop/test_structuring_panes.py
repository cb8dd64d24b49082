from functools import partial
from types import SimpleNamespace

import pytest
from PySide6.QtWidgets import QWidget
from pytest import approx

from pricing.structuring.solving import solve
from tests.pricing.markets import npv
from tests.ui.desktop.driving import enter_cell, fill, open_cell, type_in
from ui.desktop.structuring.issues import IssuesPane
from ui.desktop.structuring.swap_tabs import LegsView, RecouponView
from ui.desktop.tickets.kinds import kind_for
from ui.desktop.tickets.quoting import Entry, quote, texts_of


@pytest.fixture
def show(window, settle):
    """Shows a view of the window's desk at the size that it must fit."""
    holder = QWidget(window)

    def shown(view, width, height):
        view.setParent(holder)
        view.resize(width, height)
        holder.show()
        view.show()
        settle(window)
        assert view.minimumSizeHint().boundedTo(view.size()) == view.minimumSizeHint()
        return view

    return shown


@pytest.fixture
def opened(window):
    swaps = []
    window.desk.ticket_wanted.connect(swaps.extend)
    return swaps


def figure(grid, name, key="value"):
    return grid.table[key].values[list(grid.table["name"].values).index(name)]


def on_a_ticket(trade, window):
    """The value that a ticket shows, once the trade has been through its fields as text."""
    kind = kind_for(trade, window.desk.inputs.conventions)
    return quote(kind, Entry(texts_of(trade), ""), window.desk.market).risk.npv


def test_a_bond_reprices_as_it_is_typed_and_opens_its_asset_swaps(window, settle, show, opened):
    view = show(IssuesPane(window.desk), 980, 420).bond
    fill(view, notional="2.5mm", coupon="6,5", end="5y", quote="100")
    settle(window)
    assert figure(view.grids[0], "Yield") == approx(6.5)
    assert view.form.echoes["notional"].text() == "USD 2,500,000"
    fill(view, quoted_as="yield")
    assert view.form.texts["quote"] == "6.5"
    fill(view, end="5y2m", quote="7")
    view.buttons["par"].click()
    assert not opened, "figures that await a result must open nothing"
    settle(window)
    for control in view.buttons.values():
        control.click()
    assert [swap.other_share == 100 for swap in opened] == [True, False]
    assert [on_a_ticket(swap, window) for swap in opened] == approx([0, 0], abs=0.05)

    fill(view, coupon="six")
    settle(window)
    assert view.form.editors["coupon"].property("wrong")
    assert not len(view.grids[0].table)
    assert not view.buttons["par"].isEnabled()


def test_candidates_are_typed_pasted_and_ranked(window, settle, show, opened):
    pane = show(IssuesPane(window.desk), 980, 420)
    pane.tabs.setCurrentWidget(view := pane.funding)
    (ranking,), grid = view.grids, view.candidates
    type_in(open_cell(grid, 4, "coupon"), "1")
    settle(window)
    assert ranking.table["name"].values[0] == "JPY 1.00%"
    view.buttons["fixed"].click()
    assert opened[0].currency(window.desk.inputs.conventions) == "JPY"

    enter_cell(grid, 4, "coupon", "x")
    settle(window)
    assert view.banner.text() == "Candidate 5, coupon: 'x' is not a number"
    grid.remove([0, 1, 2, 3, 4])
    grid.setCurrentIndex(grid.entries.index(0, 0))
    grid.paste("MXN\t9,5\t99\nCLP\t4\n")
    settle(window)
    assert list(ranking.table["name"].values) == ["CLP 4.00%", "MXN 9.50%"]
    assert "Add an issue in USD" in view.banner.text()


def test_a_prehedge_opens_a_row_of_the_grid_or_every_stage(window, settle, show, opened):
    pane = show(IssuesPane(window.desk), 980, 420)
    pane.tabs.setCurrentWidget(view := pane.prehedge)
    fill(view, stages="2", dealt="130", end="3m7y")
    settle(window)
    view.buttons["grid"].click()
    view.grids[0].selectRow(0)
    view.buttons["grid"].click()
    view.buttons["stages"].click()
    assert [swap.rate for swap in opened] == [3.05, 2.75, 3.05, 3.05]
    assert (opened[2].notional, opened[2].other_rate) == (2.5e6, 130)
    assert opened[0].end.year - opened[0].start.year == 7


def tab(view, window, trade):
    priced = SimpleNamespace(trade=trade, market=window.desk.market)
    return view(window.desk, lambda make: partial(make, priced))


def sample(window, name):
    return next(trade for trade in window.desk.inputs.holdings.trades if trade.id == name)


def test_only_a_cross_currency_swap_shows_a_split(window, settle, show):
    assert not show(tab(LegsView, window, sample(window, "S01")), 500, 290).split.isVisible()
    trade = sample(window, "S10")
    view = show(tab(LegsView, window, trade), 500, 290)
    assert figure(view.grid, "Balance", "other") == approx(500_000 * 42.64)
    view.currency.choose("CLF")
    settle(window)
    assert figure(view.split, "Value to the desk") == approx(npv(trade, window.desk.market))


def test_recouponing_follows_its_charge_and_opens_the_new_swap(window, settle, show, opened):
    trade = sample(window, "S06")
    view = show(tab(RecouponView, window, trade), 500, 290)
    type_in(view.charge, "1k")
    settle(window)
    view.open.click()
    assert opened[0].upfront == approx(-figure(view.grid, "Cash to the client"))
    assert on_a_ticket(opened[0], window) == approx(npv(trade, window.desk.market) + 1_000, abs=1)
    type_in(view.charge, "1mm")
    settle(window)
    assert view.banner.text().startswith("Charge: would take all")
    assert not view.open.isEnabled()

    at_par = show(tab(RecouponView, window, solve(trade, window.desk.market)), 500, 290)
    assert "no cash to release" in at_par.grid.empty
    assert not at_par.banner.text()
