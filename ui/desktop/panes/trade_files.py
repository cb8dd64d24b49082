"""Importing trades from a file or the clipboard. Nothing is stored until it has been seen."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from storage.book.database import BookFile
from storage.book.imports import Verdict, import_trades, judge
from storage.book.trades import caught_up
from storage.files import Pasted, Source, read_trades
from ui.desktop.desk import Desk
from ui.desktop.panes.files import name_of, read_waiting
from ui.desktop.widgets.basics import LineEdit
from ui.desktop.widgets.dialogs import Form, file_to_open, telling
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.waiting import waited
from ui.keeping.trades import loose_notes, pin_records, vetted
from ui.reports.life import import_summary, import_table


class TradeFiles:
    def __init__(self, parent: QWidget, desk: Desk) -> None:
        self._parent, self._desk = parent, desk

    def import_file(self, path: Path | None = None) -> None:
        if path := path or file_to_open(self._parent, "Import trades"):
            with telling(self._parent):
                self._import(path)

    def paste(self) -> None:
        with telling(self._parent):
            self._import(Pasted(QGuiApplication.clipboard().text()))

    def _import(self, source: Source) -> None:
        desk, conventions = self._desk, self._desk.inputs.conventions
        desk.require_writable()
        name, day = name_of(source), desk.inputs.quotes.date
        reading = f"Reading {name}…"
        if not (read := read_waiting(self._parent, source, partial(read_trades, source))):
            return
        rows = waited(self._parent, reading, partial(vetted, read[0].value, conventions, day))
        judging = desk.on_book(lambda book: judge(book, rows, amending=True))
        verdicts = waited(self._parent, reading, judging)
        market, holdings = None if desk.is_stale else desk.market, desk.inputs.holdings
        table, preview, reason = import_table(verdicts), Grid(by_rows=True), LineEdit()
        refused = np.asarray(table["fate"].values == "Refused", dtype=bool)
        preview.show_table(table, wrong=refused)
        preview.horizontalHeader().setStretchLastSection(True)
        fields: dict[str, QWidget] = {"": preview}
        if any(verdict.fate == "amended" for verdict in verdicts):
            fields["Reason to amend"] = reason

        def store(why: str, book: BookFile) -> Sequence[Verdict]:
            with book.writing():
                done = import_trades(book, rows, name, why)
                if market:
                    pin_records(book, caught_up(book, holdings.records, holdings.mark)[0], market)
            return done

        def save() -> None:
            storing = desk.on_book(partial(store, reason.text()))
            done = waited(form, f"Importing {name}…", storing)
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
