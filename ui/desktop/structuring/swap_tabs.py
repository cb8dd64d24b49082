"""Ticket tabs that take a swap apart: by leg, and reset to no value."""

from collections.abc import Callable
from functools import partial

from models.errors import InputError
from models.swaps import Swap
from pricing.counterparty.charges import Change
from pricing.curves.views import currencies
from pricing.structuring.legs import value_legs
from pricing.structuring.recouponing import recoupon
from ui.desktop.counterparties.studies import ChargeLine, charging
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.tickets.quoting import NO_PRICE, Quotation, Source
from ui.desktop.widgets.basics import (
    STRETCH,
    Chooser,
    LineEdit,
    button,
    label,
    restyle,
    row,
    stack,
    tipped,
)
from ui.desktop.widgets.grid import Grid
from ui.reports import structuring as reports
from ui.reports.table import EMPTY, Table

_RESETS = (
    ("rate", "Rate"),
    ("other_rate", "Other leg's rate"),
    ("notional", "Notional"),
    ("other_notional", "Other notional"),
)


def _swap_of(quotation: Quotation) -> Swap:
    if not isinstance(quotation.trade, Swap):
        raise InputError("This applies only to a swap")
    return quotation.trade


def _legs(currency: str, quotation: Quotation) -> tuple[Table, Table]:
    values = value_legs(_swap_of(quotation), quotation.market)
    legs = reports.legs_table(values).without("key")
    try:
        return legs, reports.split_table(values, currency) if values.crosses else EMPTY
    except InputError as error:
        return legs.noting([*legs.notes, f"No IFRS split. {error}"]), EMPTY


class LegsView(Pane):
    def __init__(self, desk: Desk, source: Source) -> None:
        super().__init__(desk)
        self._source, self.grid = source, Grid(NO_PRICE, by_rows=True)
        self.split = Grid(by_rows=True)
        # Its rows name themselves, and the tab has little height to spare.
        self.split.horizontalHeader().hide()
        self.split.setFixedHeight(4 * self.split.verticalHeader().defaultSectionSize() + 4)
        self.currency = Chooser(tip="The currency that the accounts are kept in", width=10)
        self._heading = label("IFRS split", "heading")
        self.outputs = [self.grid, self.split]
        side = stack(self._heading, self.currency, STRETCH)
        stack(self.grid, row(self.split, side), self.banner, owner=self)
        self.currency.currentIndexChanged.connect(self.follow)

    def refresh(self) -> None:
        market = self.desk.market
        self.currency.offer([("", "Usual currency"), *(currencies(market) if market else ())])
        work = self._source(partial(_legs, self.currency.value))
        self.ask(work or (lambda: (EMPTY, EMPTY)), self._show)

    def fail(self, error: InputError) -> None:
        self._show((EMPTY, EMPTY), error)

    def _show(self, tables: tuple[Table, Table], error: object = "") -> None:
        legs, split = tables
        self.grid.show_table(legs)
        self.split.show_table(split.without("key"))
        for widget in (self.split, self._heading, self.currency):
            widget.setVisible(bool(len(split) or (len(legs) and self.currency.value)))
        self.settle(error, list(legs.notes))


def _recoupon(by: str, charge: str, quotation: Quotation) -> tuple[Table, Table, Swap | None]:
    conventions = quotation.market.context.conventions
    found = recoupon(_swap_of(quotation), quotation.market, by, reports.read_charge(charge))
    table = reports.recoupon_table(found, conventions).without("key")
    return table, reports.extra_flows_table(found, conventions), found.swap


class RecouponView(Pane):
    def __init__(self, desk: Desk, source: Source) -> None:
        super().__init__(desk)
        self._source, self.grid = source, Grid(NO_PRICE, by_rows=True)
        self.swap: Swap | None = None
        self.by = Chooser(_RESETS, "The term that changes, to leave the swap worth nothing", 11)
        self.charge = tipped(
            LineEdit(placeholderText="0"),
            "Kept by the desk: bp a year, such as 5bp, or an amount in the trade's currency",
        )
        self.charge.setFixedWidth(70)
        self.shown = Chooser([("", "Figures"), ("flows", "Extra payments")], width=11)
        self.open = button("Open the new swap", self._open, "With the cash as its upfront")
        self.outputs = [self.grid]
        head = row(label("Reset"), self.by, label("Charge"), self.charge, STRETCH)
        self.released = ChargeLine(desk, self._release)
        foot = row(self.shown, STRETCH, self.open)
        stack(head, self.grid, self.released, foot, self.banner, owner=self)
        for changed in (self.by.currentIndexChanged, self.shown.currentIndexChanged):
            changed.connect(self.follow)
        self.charge.textChanged.connect(self.follow)

    def refresh(self) -> None:
        work = self._source(partial(_recoupon, self.by.value, self.charge.text()))
        self.ask(work or (lambda: (EMPTY, EMPTY, None)), self._show)

    def fail(self, error: InputError) -> None:
        self._show((EMPTY, EMPTY, None), error)

    def _show(
        self, result: tuple[Table, Table, Swap | None], error: InputError | None = None
    ) -> None:
        figures, flows, self.swap = result
        field = error.field if error else None
        # A swap at par has nothing to release, which is no mistake.
        self.grid.empty = NO_PRICE if error is None else "" if field else error.reason
        self.grid.show_table(flows if self.shown.value else figures)
        self.open.setEnabled(self.swap is not None)
        restyle(self.charge, "wrong", field == "charge")
        name = "Reset" if field == "by" else str(field).replace("_", " ").capitalize()
        self.settle(f"{name}: {error.reason}" if error and field else "", list(figures.notes))
        self.released.follow()

    def wait(self) -> None:
        super().wait()
        self.released.wait()

    def _release(self) -> Callable[[], Change] | None:
        old = self._source(lambda quotation: quotation.trade)
        if old is None or self.swap is None or self.is_stale:
            return None
        return charging(self.desk, self.desk.market, old(), self.swap)

    def _open(self) -> None:
        if self.swap and not self.is_stale:
            self.desk.ticket_wanted.emit([self.swap])
