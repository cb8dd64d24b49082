import os
from datetime import date

import pytest
from PySide6.QtWidgets import QLineEdit

from models.errors import InputError
from storage.book.database import BookFile
from storage.book.markets import save_quotes
from storage.book.trades import change, versions
from storage.samples import ILLUSTRATIVE
from tests.ui.desktop.driving import message
from ui.desktop import books
from ui.desktop.widgets.dialogs import Form
from ui.desktop.widgets.grid import Grid


@pytest.fixture
def answer(monkeypatch):
    """Fills in the next dialog and accepts it. The list gets each dialog's banner and tables."""
    seen = []

    def prepare(**texts):
        def fill(form):
            for name, field in form.fields.items():
                if (text := texts.get(name.split(" ")[0].strip(",").lower())) is not None:
                    (field.findChild(QLineEdit) or field).setText(text)
            form.accept()
            seen.append((form.banner.text(), [g.table for g in form.findChildren(Grid)]))
            return form.result()

        monkeypatch.setattr(Form, "exec", fill)
        return seen

    return prepare


def act(window, text, *ids):
    grid = window.blotter.grid
    grid.clearSelection()
    for name in ids:
        grid.selectRow(list(grid.table["id"].values).index(name))
    next(each for each in window.blotter.changes if each.text().startswith(text)).trigger()


def shown(window, name):
    return next((row for row in window.blotter.grid.table.records() if row["id"] == name), None)


def test_unwind_cancel_mature_and_versions(window, settle, answer):
    value = shown(window, "S01")["value"]
    seen = answer(share="25", reason="Client")
    act(window, "Unwind", "S01")
    settle(window)
    assert shown(window, "S01")["notional"] == 7.5e9
    assert versions(window.desk.book, "S01")[-1].payment.amount == round(value / 4)
    act(window, "Versions", "S01")
    assert seen[-1][1][1].records() == [
        {"key": "notional", "old": "10,000,000,000", "new": "7,500,000,000"}
    ]
    act(window, "Mature", "S02")
    assert "pays until" in seen[-1][0]
    answer(reason="")
    act(window, "Cancel", "S02")
    assert "say why" in seen[-1][0]
    answer(reason="Booked twice")
    act(window, "Cancel", "S02")
    settle(window)
    assert shown(window, "S02") is None


def test_another_writers_change_is_refused_over_and_then_shown(window, settle, answer):
    desk, seen = window.desk, answer(reason="Mine")
    with BookFile(desk.book.path) as other:
        first = versions(other, "S01")[0]
        change(other, first, "Theirs", first.trade.but(rate=5))
        act(window, "Cancel", "S01")
        assert "Theirs" in seen[-1][0]
        save_quotes(other, [desk.inputs.quotes.moved(0, 4.6)])
    desk.follow_other_writers()
    settle(window)
    assert (shown(window, "S01")["rate"], desk.market.quotes.rows[0].mid) == (5, 4.6)


def test_import_previews_pins_and_is_all_or_nothing(window, settle, answer, tmp_path):
    head, good = "id,product,instrument,side,notional,rate,end\n", "N,swap,CLP-ICP,pay,1e9,4.8,5Y\n"
    (path := tmp_path / "in.csv").write_text(head + good + "M,swap,CLP-ICP,pay,1e9,x,5Y\n")
    seen = answer()
    window.blotter.files.import_file(path)
    assert list(seen[-1][1][0]["fate"].values) == ["Refused", "New"]
    assert "Nothing was imported" in seen[-1][0]
    path.write_text(head + good)
    for fate in ("New", "Already in the book"):
        window.blotter.files.import_file(path)
        assert list(seen[-1][1][0]["fate"].values) == [fate]
    settle(window)
    window.blotter.search.setText('id:"N"')
    window.blotter.export_trades(out := tmp_path / "out.csv")
    (_, line) = out.read_text().splitlines()
    assert line.endswith("2026-12-23,2031-12-23")


def test_history_a_past_day_and_back(window, settle, answer):
    desk = window.desk
    answer(reason="Slip")
    act(window, "Cancel", "S01")
    desk.store_day()
    window.show_view("Stored days")
    settle(window)
    days = window.view("Stored days").grid.table
    count = len(ILLUSTRATIVE.trades())
    assert list(days["trades"].values) == [count - 1, *[count] * 4]
    window.view("Stored days").explain.click()
    settle(window)
    parts = {row["name"].strip(): row["amount"] for row in window.view("P&L").grid.table.records()}
    assert parts["P&L"] == days["pnl"].values[0]
    assert parts["Changed trades"] < -3e7

    live = desk.inputs.quotes
    desk.open_day(date(2026, 12, 16))
    window.show_pane("blotter")
    settle(window)
    assert desk.is_read_only and window.past_bar.isVisible()
    assert window.blotter.grid.table["value"].values.tolist() == desk.past.figures["value"]
    act(window, "Cancel", "S01")
    assert "read-only" in message(window)
    for write in (
        lambda: desk.set_quotes(live, ""),
        lambda: desk.set_holidays({}),
        desk.change_fixings,
    ):
        with pytest.raises(InputError, match="read-only"):
            write()
    assert not window.ticket("irs").book.isEnabled()
    desk.leave_day()
    settle(window)
    assert (desk.market.quotes, shown(window, "S01")) == (live, None)
    assert not window.past_bar.isVisible()
    window.show_view("Diary")
    settle(window)
    assert "S15" in window.view("Diary").grid.table["trades"].values


def test_a_watched_file_is_read_at_each_save(window, settle, tmp_path):
    desk, watcher, path = window.desk, window.quotes.watcher, tmp_path / "live.csv"

    def save(level, second):
        draft = tmp_path / "draft"
        draft.write_text(f"date,instrument,tenor,quote\n2026-12-21,CLP-ICP,5Y,{level}\n")
        os.utime(draft, (second, second))
        draft.replace(path)
        watcher.look()
        watcher.look()
        settle(window)
        return desk.market.quotes.rows[0].mid

    save(4.8, 1)
    window.quotes.watch_file(path)
    assert save(4.9, 2) == 4.9
    assert (save("x", 3), "watched file" in desk.problem) == (4.9, True)
    window.open_book(desk.book.path)
    assert (save(5.1, 4), desk.problem) == (5.1, "")
    watcher.stop()
    assert save(5.2, 5) == 5.1


def test_pasted_points_with_two_readings_are_asked_about(window, answer):
    seen = answer()
    window.quotes.paste("5Y\t4,570\n")
    assert not seen
    window.quotes.instrument.choose("USDMXN")
    window.quotes.paste("1Y\t5.250\n")
    assert len(seen) == 1
    assert {q.key: q.mid for q in window.desk.inputs.quotes.rows}["CLP-ICP", "5Y"] == 4.57


def test_backup_and_restore_from_the_menu(window, settle, answer, tmp_path):
    answer(reason="Slip")
    books.back_up(window, window.desk, tmp_path / "copy.db")
    act(window, "Cancel", "S01")
    settle(window)
    assert shown(window, "S01") is None
    books.restore(window, window.desk, tmp_path / "copy.db")
    settle(window)
    assert shown(window, "S01") is not None


def test_the_first_layout_search_and_groups(window, settle):
    window.resize(1920, 1080)
    window.workspaces.reset()
    settle(window)
    assert window.docks["quotes"].width() / window.width() == pytest.approx(0.28, abs=0.02)
    blotter = window.blotter
    blotter.search.setText("book:mexico clearing")
    assert list(blotter.grid.table["id"].values) == ["S15", "S16"]
    blotter.search.clear()
    blotter.group.choose("counterparty")
    assert blotter.grid.table["value"].values.sum() == pytest.approx(window.desk.risk.npv)
