from datetime import date
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

from models.errors import InputError
from tests.support import days
from ui.reports.table import Table, dates, figures, numbers, texts
from ui.reports.workbook import write_report


def test_a_report_has_a_sheet_a_table_and_text_stays_text(tmp_path):
    columns = [
        texts("name", "=Name", ["=1+1", "https://example.com"]),
        numbers("value", "Value", [1234.56789, float("nan")], 2),
        dates("date", "Date", days("2026-12-18", "2026-12-21")),
    ]
    table = Table("P&L: [a/b]", columns, ["=A note"])
    path = tmp_path / "report.xlsx"
    write_report(path, [table, table, figures("History", [("var", "VaR", 5.0, 0, "CRC")])])
    book = CalamineWorkbook.from_path(path)
    assert book.sheet_names == ["P&L a b", "2 P&L a b", "3 History"]
    assert book.get_sheet_by_index(0).to_python() == [
        ["P&L: [a/b]", "", ""],
        ["=A note", "", ""],
        ["", "", ""],
        ["=Name", "Value", "Date"],
        ["=1+1", 1234.56789, date(2026, 12, 18)],
        ["https://example.com", "", date(2026, 12, 21)],
    ]
    assert book.get_sheet_by_index(2).to_python()[-1] == ["VaR", 5.0, "CRC"]
    with ZipFile(path) as parts:
        page = parts.read("xl/worksheets/sheet1.xml")
    assert b"<f>" not in page
    assert b"hyperlink" not in page


def test_a_report_is_only_a_workbook(tmp_path):
    with pytest.raises(InputError, match=r"end it in \.xlsx"):
        write_report(tmp_path / "report.csv", [])
