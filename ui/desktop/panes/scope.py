"""The choice of which trades a figure covers: the book, the blotter's selection or one party's."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt, Signal

from pricing.risk.ladder import Risk, risk_of
from ui.desktop.desk import Desk
from ui.desktop.widgets.basics import Chooser

# A counterparty's scope is its name behind this mark.
_WITH = "="
_FIXED = [("book", "Whole book"), ("selection", "Blotter selection")]


class ScopeChooser(Chooser):
    rescoped = Signal()

    def __init__(self, desk: Desk, width: int = 14) -> None:
        super().__init__(_FIXED, "The trades that the figures cover", width)
        self._desk, self._names = desk, list[str]()
        self._offer()
        # Sooner than any view follows the desk, so that none asks after a party that has gone.
        desk.pending.connect(self._offer)
        desk.selection_changed.connect(self._selected)
        self.currentIndexChanged.connect(self.rescoped)

    @property
    def subject(self) -> object:
        return self._desk.selected if self.value == "selection" else self.value

    def risk(self) -> Callable[[], Risk] | None:
        """The work that makes the risk of these trades, or None while there is no market."""
        whole, scope, ids = self._desk.risk, self.value, self._desk.selected
        if whole is None:
            return None

        def work() -> Risk:
            if scope == "book":
                return whole
            rows = [
                trade.id in ids if scope == "selection" else _WITH + trade.counterparty == scope
                for trade in whole.valuation.book.trades
            ]
            return risk_of(whole.valuation, whole.currency, np.array(rows, dtype=bool))

        return work

    def _offer(self) -> None:
        if (names := self._desk.inputs.holdings.counterparties) is self._names:
            return
        self._names = names
        self.offer([*_FIXED, *((_WITH + name, name) for name in names)])
        for place, name in enumerate(names, len(_FIXED)):
            # Untranslated, since it is a name.
            self.setItemData(place, name, Qt.ItemDataRole.DisplayRole)

    def _selected(self) -> None:
        if self.value == "selection":
            self.rescoped.emit()
