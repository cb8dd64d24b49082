"""Quotes in every form give what the clean file gives."""

import gzip
import json
from datetime import date
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from xlsxwriter import Workbook

from models.errors import InputError
from storage import text as text_files
from storage.files import AmbiguityError, Pasted, ReadOptions, grid, read_quotes, workbooks
from tests.support import CONVENTIONS, ROOT

DAY = date(2026, 3, 24)
HEADER = "date,instrument,tenor,quote\n"
CLEAN = f"{HEADER}2026-03-24,CLP-ICP,1Y,4.85\n2026-03-24,CLP-ICP,5Y,5.125\n"
SPANISH = (
    "Cierre, mesa de dinero\r\n\r\n COTIZACIÓN (%) ;Plazo;Instrumento;Fecha\r\n"
    "4,85%;1 año;clp-icp;24-mar-26\r\n;;;\r\n5,125;5A;CLP ICP;24/03/2026\r\n"
    "N/E;7Y;CLP-ICP;24/03/2026\r\nFuente: mesa\r\n"
)
EXPECTED = [(DAY, "CLP-ICP", "1Y", 4.85), (DAY, "CLP-ICP", "5Y", 5.125)]


def read(source, **options):
    return read_quotes(source, CONVENTIONS, ReadOptions(**options))


def flat(source, **options):
    return [(d.date, *q.key, q.mid) for d in read(source, **options).value for q in d.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_spanish_spreadsheet(tmp_path, encoding, pack):
    path = tmp_path / "quotes.csv"
    path.write_bytes(pack(SPANISH.encode(encoding)))
    assert flat(path) == EXPECTED
    found = read(str(path))
    assert [q.source for q in found.value[0].rows] == ["quotes.csv, row 4", "quotes.csv, row 6"]
    assert found.warnings == (
        "quotes.csv, row 8: skipped the note 'Fuente: mesa'",
        "quotes.csv, row 7: left out, as its quote is 'N/E'",
    )


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        CLEAN.removeprefix(HEADER),
        "tenor,CLP-ICP,USD-SOFR\n1Y,4.85,\n5Y,5.125,N/E",
        "date,CLP-ICP 1Y,CLP-ICP 5Y\n2026-03-24,4.85,5.125",
        "instrument,1Y,5Y\nCLP-ICP,4.85,5.125",
        "instrument,tenor,24/03/2026\nCLP-ICP,1Y,4.85\nCLP-ICP,5Y,5.125",
        "tenor,bid,ask\n1Y,4.85,4.85\n5Y,5,5.25",
        "1Y\t4,85\n5Y\t5,125",
        "1Y 4,85\n5Y   5,125",
        "1Y\t4.85\t4.85\n5Y\t5\t5.25",
        json.dumps({"quotes": [{"tenor": "1Y", "quote": 4.85}, {"Tenor": "5Y", "quote": "5.125"}]}),
    ],
)
def test_layouts(text):
    assert flat(Pasted(text), date=DAY, instrument="CLP-ICP") == EXPECTED


def test_a_clean_file_is_never_questioned_but_others_are():
    text = CLEAN.replace("4.85", "4.850")
    assert flat(Pasted(text)) == EXPECTED
    with pytest.raises(AmbiguityError, match=r"row 2: quote: '4.850' could be 4.85 or 4850"):
        read(Pasted(text.replace(",", ";")))
    assert flat(Pasted(text.replace(",", ";")), decimal="point") == EXPECTED
    with pytest.raises(InputError, match="row 4: quote: '5,2' is not a number"):
        read(Pasted(text + '2026-03-24,CLP-ICP,7Y,"5,2"'))


@pytest.mark.parametrize(("given", "option"), [({}, "instrument"), ({"instrument": "x"}, "date")])
def test_a_block_asks_for_what_it_lacks(given, option):
    with pytest.raises(AmbiguityError) as asked:
        read(Pasted("1Y\t4.85"), **given)
    assert asked.value.option == option


def test_optional_columns_and_several_dates():
    first, second = read(
        Pasted(
            "date,instrument,tenor,bid,ask,use,convexity,label\n"
            "2026-03-25,USD-SOFR,H27,96.1,96.2,no,1.5,Illustrative\n"
            "2026-03-24,usd/clp,spot,950,951,sí,,"
        )
    ).value
    assert (first.date, first.label, first.rows[0].key) == (DAY, "", ("USDCLP", "SPOT"))
    assert (second.label, second.rows[0].use, second.rows[0].convexity) == (
        "Illustrative",
        False,
        1.5,
    )


def test_every_bad_row_is_listed():
    rows = ["CLP-IPC,1Y,4", "CLP-ICP,1Q,4", "CLP-ICP,2Y,x", "CLP-ICP,3Y,4,5", "CLP-ICP,4Y,"]
    rows += ["CLP-ICP-SOFR,5Y,0.25%", "CLP-ICP,900Y,4"]
    with pytest.raises(InputError) as refused:
        read(Pasted(HEADER + "".join(f"2026-03-24,{row}\n" for row in rows), "q.csv"))
    starts = ["instrument: unknown instrument 'CLP-IPC'. Did you mean CLP-ICP", "tenor: '1Q'"]
    starts += ["quote: 'x'", "has more cells", "quote: is required", "quote: 0.25%", "tenor: 900Y"]
    for row, (line, start) in enumerate(
        zip(str(refused.value).splitlines(), starts, strict=True), 2
    ):
        assert line.startswith(f"q.csv, row {row}: {start}")


@pytest.mark.parametrize(
    ("rates", "warning"),
    [
        ([0.0532, 0.0511], "row 2: USD-SOFR 1Y: 0.0532 is read as 0.0532%. If 5.32% is meant"),
        ([5.3, 0.05, 4.9], "row 3: USD-SOFR 2Y: 0.05 is read as 0.05%"),
        ([5.3, 511], "row 3: USD-SOFR 2Y: 511 is read as 511%"),
    ],
)
def test_unit_slips_are_read_as_written_with_a_warning(rates, warning):
    rows = "".join(f"2026-03-24,USD-SOFR,{n}Y,{rate}\n" for n, rate in enumerate(rates, 1))
    found = read(Pasted(HEADER + rows))
    assert [quote.mid for quote in found.value[0].rows] == rates
    assert len(found.warnings) == 1 and warning in found.warnings[0]


def test_rates_that_really_were_near_zero_bring_no_warning():
    assert read(ROOT / "resources/samples/comder-quotes.csv").warnings == ()


def workbook(path, *names, edit=lambda sheet: None):
    with Workbook(path) as book:
        book.add_worksheet("Notes").write(0, 0, "Closing levels")
        for name in names:
            sheet = book.add_worksheet(name)
            sheet.write_row(2, 1, ["Fecha", "Instrumento", "Plazo", "Tasa"])
            sheet.write_column(3, 1, [46105, "24/03/2026"])
            sheet.merge_range(3, 2, 4, 2, "CLP-ICP")
            sheet.write_column(3, 3, ["1Y", "5Y"])
            sheet.write(3, 4, 0.0485, book.add_format({"num_format": "0.000%"}))
            sheet.write(4, 4, 5.125)
            edit(sheet)
    return path


def test_a_workbook_with_percent_cells_and_merged_cells(tmp_path):
    path = workbook(tmp_path / "q.xlsx", "CLP")
    assert flat(path) == EXPECTED
    assert read(path).value[0].rows[0].source == "q.xlsx, sheet CLP, row 4"


def test_two_sheets_of_quotes_are_a_question(tmp_path):
    path = workbook(tmp_path / "q.xlsx", "AM", "PM")
    with pytest.raises(AmbiguityError) as asked:
        read(path)
    assert (asked.value.option, list(asked.value.choices)) == ("sheet", ["AM", "PM"])
    assert flat(path, sheet="pm") == EXPECTED
    with pytest.raises(InputError, match="has no sheet 'X'"):
        read(path, sheet="X")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda s: s.write_formula(4, 4, "=NA()", None, "#N/A"), "row 5: quote: '#ERROR!'"),
        (lambda s: s.write(1_000_000, 16_000, 1), "past the limit of 40,000,000 cells"),
    ],
)
def test_refused_workbooks(tmp_path, edit, message):
    with pytest.raises(InputError, match=message):
        read(workbook(tmp_path / "q.xlsx", "CLP", edit=edit))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (HEADER.encode(), "has no quotes"),
        (b"a,b\n1,2", "has no table of quotes"),
        (b"date,tenor,quote,quote\n", "each give the quote"),
        (CLEAN.replace("1Y", '"1Y').encode(), "row 2: a quotation mark is not closed"),
        (b'[{"tenor": "1Y",', "line 1, column 17: not valid JSON"),
        (b"PK\x03\x04 cut short", "is damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "is damaged"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:30], "is damaged"),
        ("cotización\nPeña\n".encode() + b"\xe9", "line 3: a character is not UTF-8"),
        (b"<html><table>", "is a web page"),
        (b"\x89PNG\0\0", "is not a text file"),
    ],
)
def test_unreadable_files_are_named(tmp_path, data, message):
    (tmp_path / "q.dat").write_bytes(data)
    with pytest.raises(InputError, match=rf"q\.dat.*{message}"):
        read(tmp_path / "q.dat")


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(text_files, "MAX_BYTES", 1000)
    monkeypatch.setattr(workbooks, "MAX_UNPACKED", 1000)
    monkeypatch.setattr(grid, "MAX_ROWS", 2)
    (tmp_path / "big.csv").write_text(CLEAN * 100)
    (tmp_path / "big.gz").write_bytes(gzip.compress(CLEAN.encode() * 100))
    (tmp_path / "long.csv").write_text(CLEAN)
    with ZipFile(tmp_path / "big.xlsx", "w", ZIP_DEFLATED) as archive:
        archive.writestr("part", CLEAN * 100)
    for name in ("big.csv", "big.gz", "long.csv", "big.xlsx"):
        with pytest.raises(InputError, match=f"{name}.* past the limit"):
            read(tmp_path / name)
