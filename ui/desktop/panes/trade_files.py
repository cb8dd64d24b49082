"""Importing trades from a file or the clipboard. Nothing is stored until it has been seen."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from storage.book.imports import import_trades, judge
from storage.book.trades import caught_up
from storage.files import Pasted, Source, read_trades
from ui.desktop.desk import Desk
from ui.desktop.widgets.basics import LineEdit
from ui.desktop.widgets.dialogs import Form, file_to_open, read_asking, telling
from ui.desktop.widgets.grid import Grid
from ui.keeping.trades import loose_notes, pin_records, vetted
from ui.reports.life import import_summary, import_table


class TradeFiles:
    def __init__(self, parent: QWidget, desk: Desk) -> None:
        self._parent, self._desk = parent, desk

    def import_file(self, path: Path | None = None) -> None:
        if path := path or file_to_open(self._parent, "Import trades"):
            with telling(self._parent):
                self._import(path, path.name)

    def paste(self) -> None:
        with telling(self._parent):
            self._import(Pasted(QGuiApplication.clipboard().text()), "the clipboard")

    def _import(self, source: Source, name: str) -> None:
        desk, conventions = self._desk, self._desk.inputs.conventions
        desk.require_writable()
        if not (read := read_asking(self._parent, partial(read_trades, source))):
            return
        rows = vetted(read[0].value, conventions, desk.inputs.quotes.date)
        verdicts, market = (
            judge(desk.book, rows, amending=True),
            None if desk.is_stale else desk.market,
        )
        table, preview, reason = import_table(verdicts), Grid(by_rows=True), LineEdit()
        refused = np.asarray(table["fate"].values == "Refused", dtype=bool)
        preview.show_table(table, wrong=refused)
        preview.horizontalHeader().setStretchLastSection(True)
        fields: dict[str, QWidget] = {"": preview}
        if any(verdict.fate == "amended" for verdict in verdicts):
            fields["Reason to amend"] = reason

        def save() -> None:
            with desk.book.writing():
                done = import_trades(desk.book, rows, name, reason.text())
                if market:
                    holdings = desk.inputs.holdings
                    records, _ = caught_up(desk.book, holdings.records, holdings.mark)
                    pin_records(desk.book, records, market)
            desk.reload_trades()
            desk.told.emit(f"Imported: {import_summary(done)}")

        about = f"From {name}: {import_summary(verdicts)}."
        form = Form(self._parent, "Import trades", fields, save, about, "Import")
        when = f"on the market of {market.date}" if market else "at the next snapshot"
        fresh = [verdict.row for verdict in verdicts if verdict.fate != "known"]
        form.banner.say(
            "An import is all or nothing. Mend the refused rows, and open the file again."
            * bool(refused.any()),
            [*read[0].warnings, *loose_notes(fresh, conventions, when)],
        )
        form.resize(1200, 440)
        form.ask()
