"""Volatilities and credit spreads, in the layouts that brokers send."""

from datetime import date

import pytest

from models.errors import InputError
from storage.files import (
    AmbiguityError,
    Pasted,
    ReadOptions,
    read_quotes,
    write_quotes,
    write_table,
)
from storage.samples import ILLUSTRATIVE
from tests.support import CONVENTIONS
from ui.reports.volatility_matrix import quoted_matrix

DAY = date(2026, 12, 21)
CAP, SWAPTION = "CLP-ICP-CAP", "CLP-ICP-SWAPTION"


def read(source, instrument=None):
    source = Pasted(source) if isinstance(source, str) else source
    return read_quotes(source, CONVENTIONS, ReadOptions(date=DAY, instrument=instrument))


def mids(source, instrument=None):
    return {quote.tenor: quote.mid for quote in read(source, instrument).value[0].rows}


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        (CAP, "Tenor\tATM\t4.00%\n1Yr\t70\t72\n2Yr\t\t75", {"1Y": 70, "1Y@4": 72, "2Y@4": 75}),
        (CAP, "cap_years,strike_350bp\n0.5,70\n2,75", {"6M@3.5": 70, "2Y@3.5": 75}),
        (CAP, "Plazo;4,5;5\n5 años;70,5;71", {"5Y@4.5": 70.5, "5Y@5": 71}),
        (CAP, "Caps, illustrative\n\t4\t5\n65x1\t70\t71", {"65x1@4": 70, "65x1@5": 71}),
        (
            CAP,
            "maturity,strike,vol\n5Y,4.5,70\n5Y,ATM,71\n7Y,,72",
            {"5Y@4.5": 70, "5Y": 71, "7Y": 72},
        ),
        (CAP, "expiry,strike,quote\n21/12/2031,4.5%,70", {"2031-12-21@4.5": 70}),
        (SWAPTION, "Expiry\\Tenor,1Y,5Y\n3M,60,61", {"3Mx1Y": 60, "3Mx5Y": 61}),
        (SWAPTION, "expiry,tenor_1y_bp,10\n1Y,60,61", {"1Yx1Y": 60, "1Yx10Y": 61}),
        (
            SWAPTION,
            "expiry,tenor,-50,0,+50bp\n1Y,5Y,62,60,63",
            {"1Yx5Y@-50bp": 62, "1Yx5Y": 60, "1Yx5Y@+50bp": 63},
        ),
        (SWAPTION, "\t-50bp\tATM\n1Yx5Y\t62\t60", {"1Yx5Y@-50bp": 62, "1Yx5Y": 60}),
        (SWAPTION, "expiry,swap tenor,strike,bid,ask\n1Y,5,ATM+50,62,64", {"1Yx5Y@+50bp": 63}),
        (SWAPTION, "expiry,swap tenor,offset,vol\n1Y,5Y,25,62", {"1Yx5Y@+25bp": 62}),
        (
            "USDCLP-VOL",
            "Tenor,ATM,25D RR,BF25\n3M,11.5%,-1.2,0.3",
            {"3M": 11.5, "3M@25RR": -1.2, "3M@25BF": 0.3},
        ),
        (None, "tenor,CDS-CHILE\n5Y,55\nRECOVERY,25%", {"5Y": 55, "RECOVERY": 25}),
        # Beside a rate, these columns are still no part of the quote.
        ("USD-SOFR", "tenor,expiry,mid,vol\nH27,2027-03-17,96.5,1200", {"H27": 96.5}),
    ],
)
def test_layouts(name, text, wanted):
    assert mids(text, name) == wanted


def test_a_matrix_asks_which_grid_it_is():
    for instrument in (None, "CLP-ICP"):
        with pytest.raises(AmbiguityError) as asked:
            read("Tenor,4%,5%\n1Y,70,71", instrument)
        assert set(asked.value.choices) == set(CONVENTIONS.vols)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Tenor,4%,5%\n1Y,70,7x", "row 2, column 5%: quote: '7x' is not a number"),
        ("tenor,strike,vol\n1Y,high,70", "row 2: 'high' is not a strike"),
        ("Tenor,4%,5%\n1Y,70%,71%", "70% is a percentage"),
    ],
)
def test_a_bad_cell_is_named(text, said):
    with pytest.raises(InputError, match=said):
        read(text, CAP)


def test_figures_in_the_wrong_unit_are_warned_of():
    assert "a normal volatility is in bp" in read("Tenor,4,5\n1Y,0.007,0.0071", CAP).warnings[0]
    assert "If 4% is meant" in read("Tenor,0.04,0.05\n1Y,70,71", CAP).warnings[0]


def test_what_is_exported_reads_back(tmp_path):
    quotes = ILLUSTRATIVE.quotes(CONVENTIONS)[-1]
    write_quotes(tmp_path / "all.xlsx", [quotes])
    assert read(tmp_path / "all.xlsx").value[0].terms() == quotes.terms()
    for name in (CAP, "MXN-FTIIE-SWAPTION", "USDMXN-VOL"):
        found = {}
        for smiles in (False, True):
            table = quoted_matrix(quotes, name, CONVENTIONS.vols[name], smiles).table(new_row=True)
            write_table(tmp_path / "grid.csv", table.headers, table.rows())
            found |= mids(tmp_path / "grid.csv", name)
        assert found == {q.tenor: q.mid for q in quotes.rows if q.instrument == name}
