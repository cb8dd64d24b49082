"""What a sheet says, and the files that the command makes of it."""

import io
import json
import os
import subprocess
import sys
import zipfile
from datetime import date
from functools import cache
from typing import Literal

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po
from click.testing import CliRunner
from pypdf import PdfReader
from PySide6.QtGui import QImage
from python_calamine import CalamineWorkbook

from models.errors import InputError
from models.fixings import Fixings
from models.forwards import FxForward
from models.letterhead import Letterhead
from models.products import PRODUCTS
from pricing.compiling import PRICERS
from pricing.estimates import estimate_fixings
from storage.letterhead import load_letterhead, own_template
from storage.samples import ILLUSTRATIVE
from tests.support import CONVENTIONS, ROOT, forward, market_of, swap
from ui.cli.app import pizarra
from ui.reports.language import LANGUAGES
from ui.reports.termsheet.build import term_sheet
from ui.reports.termsheet.page import sheet_html
from ui.reports.termsheet.sheet import Edition, written
from ui.reports.termsheet.workbook import workbook

QUOTES = ILLUSTRATIVE.quotes(CONVENTIONS)[-1]
HOSTILE = "=A1 <b>&"
CAMARA = swap("CLP-ICP", "2Y", 4.85, 1e10, id="T1", counterparty=HOSTILE)
UF_USD = swap("CLF-SOFR", "2Y", 2.0, 400_000, fx=44.5, amortisation="german", counterparty="Acme")
TAB = swap("CLP-ICP-TAB180", "1Y", 60, vol=80)
FRA = swap("CLP-ICP-TAB180", "6M", 5, side="buy", product="fra", start="6M")
FUTURE = PRODUCTS["future"](
    instrument="USD-SOFR", side="buy", notional=1e6, rate=96, contract="H27"
)
SEASONED = swap("USD-SOFR", "2028-11-18", 3.5, 1e7, start="2024-11-18")


@cache
def market(shift=0.0):
    rows = [row.at(row.mid * (1 + shift)) for row in QUOTES.rows]
    return market_of(QUOTES.but(rows=rows), ILLUSTRATIVE.fixings(CONVENTIONS))


def sheet_of(trade, on=None, language="en", **edition):
    return term_sheet(trade, on or market(), Edition(Letterhead(language=language), **edition))


def terms(sheet):
    language, lines = sheet.edition.language, (x for s in sheet.sections for x in s.lines)
    return {label: [written(value, language) for value in values] for label, values in lines}


def column(table, key):
    return list(table[key].values)


def run(tmp_path, trades, *options, out="sheet.pdf"):
    path = tmp_path / "trades.json"
    path.write_text(json.dumps([t if isinstance(t, dict) else t.terms() for t in trades]))
    call = ["termsheet", str(path), "--out", str(tmp_path / out), *map(str, options)]
    return CliRunner().invoke(pizarra, call, catch_exceptions=False)


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "core" not in name}


@pytest.mark.parametrize(
    ("trade", "annex"),
    [
        (forward("USDCLP", "6M", 920), 1),
        (FRA, 2),
        (swap("MXN-FTIIE", "13x1", 7), 3),
        (forward("CLFCLP", "6M", 42_000), 5),
        (swap("CLF-ICP", "2Y", 2, 1e5), 6),
        (UF_USD, 7),
        (CAMARA, 8),
        (swap("CLF-TRA", "2Y", 2, 1e5), 8),
    ],
)
def test_each_product_cites_its_annex(trade, annex):
    assert terms(sheet_of(trade))["Annex"][0].startswith(f"No. {annex}:")


def test_no_agreement_is_cited_for_a_future_or_by_a_desk_that_has_none():
    assert "Annex" not in terms(sheet_of(FUTURE))
    edition = Edition(Letterhead(master_agreement=False))
    assert "Annex" not in terms(term_sheet(CAMARA, market(), edition))


@pytest.mark.parametrize(("side", "payers"), [("receive", "Acme Bank"), ("pay", "Bank Acme")])
def test_amortising_legs_are_shown_as_their_payers_see_them(side, payers):
    sheet = sheet_of(UF_USD.but(side=side))
    uf, usd = sheet.tables
    assert terms(sheet)["Paid by"] == payers.split()
    assert terms(sheet)["Notional"] == ["UF 400,000.0000", "USD 17,800,000.00"]
    assert uf.title == f"Leg 1: paid by {payers.split()[0]}, in UF"
    assert column(uf, "principal") == pytest.approx([-400_000, *[100_000] * 4])
    assert column(usd, "principal") == pytest.approx([-17_800_000, *[4_450_000] * 4])
    assert uf["interest"].cell(2) == pytest.approx(300_000 * 0.02 * 183 / 360)
    assert column(usd, "interest") == [None, *["To be set"] * 4]
    assert any("Principal is paid on the period's end date" in note for note in uf.notes)


def test_the_buyer_of_a_forward_pays_the_second_currency():
    sheet = sheet_of(forward("USDCLP", "6M", 920, counterparty="Acme", settlement="CLP"))
    assert terms(sheet)["Buyer of USD"] == ["Bank"]
    assert terms(sheet)["Reference exchange rate"] == [
        "Dólar Observado, 1 business day before the payment date"
    ]
    assert [(table.title, column(table, "principal")) for table in sheet.tables] == [
        ("Leg 1: paid by Acme, in USD", [1e6]),
        ("Leg 2: paid by Bank, in CLP", [920e6]),
    ]


@pytest.mark.parametrize(
    "trade",
    [
        CAMARA,
        SEASONED,
        FRA,
        FUTURE.but(convexity=1.5),
        UF_USD.but(other={"resets": True}, settlement="CLP", upfront=100),
        TAB.but(other={"in_arrears": True}),
        forward("USDCLP", "6M", 920, settlement="CLP"),
    ],
)
def test_a_clients_copy_is_the_same_whatever_the_market_and_the_desks_inputs(trade):
    """So neither the mid nor anything that leads to it is on it, seen or hidden."""
    private = {"vol": 120, "convexity": 3}
    moved = trade.but(book="Other", **{k: v for k, v in private.items() if getattr(trade, k, 0)})
    one, another = sheet_of(trade), sheet_of(moved, market(0.01))
    assert sheet_html(one) == sheet_html(another)
    assert parts(workbook([one])) == parts(workbook([another]))
    desk = [sheet_html(sheet_of(trade, market(shift), for_desk=True)) for shift in (0.0, 0.01)]
    assert desk[0] != desk[1]


def test_a_desk_copy_has_the_mid_and_margin_and_marks_its_projections():
    (par,) = (row.mid for row in QUOTES.rows if row.key == ("CLP-ICP", "2Y"))
    sheet = sheet_of(CAMARA.but(rate=par + 0.05), for_desk=True)
    assert terms(sheet)["Mid"] == [f"{par:.4f} %"]
    assert terms(sheet)["Margin"] == ["5.00 bp"]
    assert column(sheet.tables[1], "basis") == ["Projected"] * 4
    assert "Not for the client" in sheet.warnings[0]


def test_fixings_are_shown_as_published_missing_or_estimated():
    floating = column(sheet_of(SEASONED).tables[1], "interest")
    assert floating[1] > 0 and floating[2:] == ["To be set"] * 2
    bare = market_of(QUOTES.but(label=""), Fixings())
    estimated = market_of(bare.quotes, Fixings.of(estimate_fixings([SEASONED], bare)))
    sheet = sheet_of(SEASONED, estimated)
    assert sheet.tables[1]["interest"].cell(0) == "n/a"
    assert "Estimated" in column(sheet.tables[1], "basis")
    assert [warning[:24] for warning in sheet.warnings] == ["Figures marked Estimated"]
    assert "Trade date" not in terms(sheet)


def test_an_illustrative_market_and_an_unagreed_exchange_rate_are_said():
    illustrative, rate = sheet_of(UF_USD.but(fx=None), final=True).warnings
    assert "illustrative" in illustrative and "no contract exchange rate" in rate


_SWAP_CHANGES = {
    "start": "1M", "end": "3Y", "rate": 2.5, "other_rate": 10, "fx": 45, "side": "pay",
    "notional": 1, "amortisation": "french", "notionals": [400_000, 3, 2, 1], "step": 0.1,
    "amortisations": [10, 20, 30, 40], "steps": [0, 1, 2, 3], "upfront": 9, "frequency": "3M",
    "roll": "preceding", "stub": "long-last", "end_of_month": True, "adjusted": False,
    "exchange": "final", "settlement": "USD", "collateral": "USD|MXN", "collateral_share": 50,
    "trade_date": "2026-12-01", "id": "X", "counterparty": "X", "instrument": "CLF-ICP",
}  # fmt: skip
_LEG_CHANGES = {
    "index": "FIXED", "frequency": "3M", "day_count": "30/360", "pay_lag": 0, "lookback": 2,
    "shift": 2, "lockout": 2, "decimals": 7, "resets": True, "withholding": 4,
}  # fmt: skip
_BULLET = UF_USD.but(amortisation="bullet")
_CHANGES = [
    *((_BULLET, {key: value}) for key, value in _SWAP_CHANGES.items()),
    *((_BULLET, {"other": {key: value}}) for key, value in _LEG_CHANGES.items()),
    (_BULLET.but(upfront=9), {"upfront_date": "2027-01-04"}),
    (_BULLET.but(settlement="CLP"), {"fx_fixing_lag": 2}),
    (CAMARA.but(end="2028-01-04"), {"dates": ["2027-03-01", "2028-01-04"]}),
    (CAMARA, {"other_share": 90}),
    (CAMARA, {"quoted": {"interest": "compounded"}}),
    (CAMARA, {"quoted": {"currency": "USD"}}),
    (CAMARA, {"other": {"annualise": "index"}}),
    (CAMARA.but(vol=80), {"other": {"cms": "5Y"}}),
    (TAB, {"other": {"in_arrears": True}}),
    (TAB, {"other": {"fixings": [5.1]}}),
]


@pytest.mark.parametrize(("trade", "change"), _CHANGES, ids=[str(c) for _, c in _CHANGES])
def test_every_agreed_term_of_a_swap_is_in_words(trade, change):
    assert terms(sheet_of(trade.but(**change))) != terms(sheet_of(trade))


def test_a_later_product_is_read_from_its_keys(monkeypatch):
    class RangeOption(FxForward):
        product: Literal["range-option"] = "range-option"
        upper_barrier: float = 1_050.5
        sales_margin: float = 0.0

    monkeypatch.setitem(PRICERS, "range-option", PRICERS["fx-forward"])
    given = {"instrument": "USDCLP", "side": "sell", "notional": 1e6, "rate": 920, "end": "6M"}
    trade = RangeOption.of(given | {"sales_margin": 7.25})
    sheet = sheet_of(trade)
    assert (sheet.title, len(sheet.tables)) == ("Range option", 2)
    assert terms(sheet)["Upper barrier"] == ["1,050.5"]
    assert terms(sheet)["Annex"] == ["No. 9: Options"]
    assert "7.25" not in sheet_html(sheet)
    assert terms(sheet_of(trade, for_desk=True))["Sales margin"] == ["7.25"]


def test_spanish_has_its_own_numbers_and_dates():
    html = sheet_html(sheet_of(CAMARA, language="es"))
    for text in ("CLP 10.000.000.000", "4,85 %", "23 de diciembre de 2026", "23-06-2027"):
        assert text in html


def test_the_catalogue_has_every_message_and_no_other():
    methods = [("ui/**.py", "python"), ("resources/templates/**.html", "jinja2")]
    skipped = {"directory_filter": lambda path: "/." not in path.removeprefix(str(ROOT))}
    used = {found[2] for found in extract_from_dir(ROOT, methods, **skipped)}
    used = {m if isinstance(m, str) else m[:2] for m in used}
    for code in set(LANGUAGES) - {"en"}:
        with (ROOT / "resources" / "translations" / f"{code}.po").open("rb") as file:
            catalogue = read_po(file, abort_invalid=True)
        assert {m.id for m in catalogue if m.id and m.string and all(m.string)} == used
        assert not list(catalogue.check())


def test_no_english_label_is_left_on_a_spanish_sheet():
    def words(trade, language):
        sheet = sheet_of(trade, language=language, for_desk=True)
        headers = (header for table in sheet.tables for header in table.headers)
        return {sheet.title, *terms(sheet), *headers, *sheet.warnings, *sheet.notes}

    for trade in [FRA, FUTURE, forward("USDCLP", "6M", 920), UF_USD, TAB.but(book="B")]:
        assert words(trade, "en") & words(trade, "es") <= {"Spread"}


def test_a_workbook_has_numbers_and_dates_and_no_formula(tmp_path):
    name = "<r>=1+1</r>"
    assert run(tmp_path, [CAMARA], "--desk-name", name, out="s.xlsx").exit_code == 0
    book = CalamineWorkbook.from_path(tmp_path / "s.xlsx")
    stated = {row[0]: row[1:] for row in book.get_sheet_by_name("Terms").to_python()}
    assert stated["Paid by"] == [HOSTILE, name]
    assert (stated["Fixed rate"][0], stated["Start date"][0]) == (4.85, date(2026, 12, 23))
    first = next(row for row in book.get_sheet_by_name("Cash flows").to_python() if row[0] == 1)
    assert first[2:4] == [date(2027, 6, 23), 182]
    assert first[7] == pytest.approx(1e10 * 0.0485 * 182 / 360)
    assert not any(b"<f>" in part for part in parts((tmp_path / "s.xlsx").read_bytes()).values())


def test_the_command_needs_no_display_and_names_a_trade_that_fails(tmp_path):
    trades = [CAMARA, swap("NOPE", "1Y", id="BAD"), swap("MXN-FTIIE", "65x1", 7.5, id="LONG")]
    (tmp_path / "t.json").write_text(json.dumps([trade.terms() for trade in trades]))
    call = [ROOT / "main.py", "termsheet", "t.json", "--quotes", ILLUSTRATIVE.path("quotes.csv")]
    done = subprocess.run(
        [sys.executable, *call, "--out", "t.pdf", "--language", "es", "--final"],
        env={k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 1 and "trade BAD" in done.stderr and "Traceback" not in done.stderr
    first, second, *long = pages(tmp_path / "t.pdf")
    assert f"Parte B {HOSTILE}" in first and "ilustrativos" in first
    assert f"p.p. {HOSTILE}" in second and "Página 2 de 2" in second
    assert long[2:-1] and all("Saldo insoluto" in page for page in long[1:-1])
    assert " ".join(long).count("7,5000") == 65


def test_the_letterhead_is_stored_only_when_asked(tmp_path, qapp):
    logo = tmp_path / "logo.png"
    picture = QImage(300, 100, QImage.Format.Format_RGB32)
    picture.fill(0xCC3333)
    picture.save(str(logo))
    options = ["--desk-name", "Mesa Ñ", "--logo", logo, "--language", "es"]
    run(tmp_path, [CAMARA], *options)
    assert load_letterhead() == Letterhead()
    assert (
        CliRunner().invoke(pizarra, ["termsheet", *map(str, options), "--remember"]).exit_code == 0
    )
    logo.unlink()
    run(tmp_path, [CAMARA])
    run(tmp_path, [CAMARA], out="s.xlsx")
    assert "Parte A Mesa Ñ" in pages(tmp_path / "sheet.pdf")[0]
    assert "/XObject" in str(PdfReader(tmp_path / "sheet.pdf").pages[0]["/Resources"])
    assert "xl/media/image1.png" in parts((tmp_path / "s.xlsx").read_bytes())


@pytest.mark.parametrize(
    ("options", "out", "message"),
    [
        ([], "s.doc", "end its name in .pdf or .xlsx"),
        ([], "absent/s.xlsx", "Cannot write"),
        (["--id", "T9"], "s.xlsx", "there is no trade T9"),
        (["--logo", __file__], "s.xlsx", "not a PNG or JPEG"),
    ],
)
def test_bad_options_are_explained(tmp_path, options, out, message):
    result = run(tmp_path, [CAMARA], *options, out=out)
    assert result.exit_code == 1 and message in result.stderr
    assert not (tmp_path / out).exists()


def test_the_users_template_is_used_and_never_overwritten():
    own_template().write_text("{{ sheet.parties[1] }} {{ _('Terms') }}")
    own_template()
    assert sheet_html(sheet_of(CAMARA, language="es")) == "=A1 &lt;b&gt;&amp; Condiciones"


@pytest.mark.parametrize(
    "slip", ["{% if %}", "{{ shet.title }}", "{{ 1 / 0 }}", "{{ sheet.__class__.__name__ }}"]
)
def test_a_broken_template_is_refused_with_its_line(slip):
    own_template().write_text(f"<p>\n\n{slip}\n</p>")
    with pytest.raises(InputError, match=r"term-sheet\.html, line 3: "):
        sheet_html(sheet_of(CAMARA))
