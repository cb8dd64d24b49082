from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import InputError
from storage.files import AmbiguityError, ReadOptions
from tests.support import CONVENTIONS
from ui.desktop.tickets.quoting import as_text
from ui.reports.loan_table import BALANCES, REPAYMENTS, loan_terms
from ui.reports.quick_entry import EXAMPLES, read_line
from ui.reports.shorthand import (
    parse_amount,
    parse_level,
    parse_list,
    parse_margin,
    parse_number,
    parse_shocks,
    shocks_text,
    split_forward_start,
)


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("10mm", 1e7),
        ("10M", 1e7),
        ("1.1bn", 1.1e9),
        ("1,5 bn", 1.5e9),
        ("500k", 5e5),
        ("-20mm", -2e7),
        ("2,500,000", 2.5e6),
        ("2.500.000,5", 2_500_000.5),
        ("1,250", 1250),
        ("1.250mm", 1.25e6),
    ],
)
def test_amounts(text, amount):
    assert parse_amount(text) == amount


@pytest.mark.parametrize(
    "text", ["", "ten", "10x", "nan", "inf", "1e999", "1,2,3", "500.000", "1,250mm"]
)
def test_what_is_no_amount_or_has_two_readings_is_refused(text):
    with pytest.raises(InputError):
        parse_amount(text)


def test_a_rate_never_runs_to_thousands_and_a_level_may():
    assert [parse_number(text) for text in ("9.250", "9,250", "9.25%", "−9 bp")] == [
        9.25,
        9.25,
        9.25,
        -9,
    ]
    assert [parse_level(text) for text in ("39.731,79", "39,731.79", "4.850")] == [
        39_731.79,
        39_731.79,
        4.85,
    ]
    with pytest.raises(InputError, match="two readings"):
        parse_level("39,731")


@given(st.floats(-1e15, 1e15).filter(lambda value: value == 0 or abs(value) > 1e-20))
def test_a_reopened_figure_reads_back_exactly(value):
    assert (
        parse_level(as_text(value))
        == parse_number(as_text(value))
        == parse_amount(as_text(value))
        == value
    )


def test_lists_tenors_margins_and_shocks():
    assert parse_list("2x10mm, 5,000,000; 1mm", parse_amount) == [1e7, 1e7, 5e6, 1e6]
    assert [split_forward_start(text) for text in ("2y3y", "6m1y", "1y3m", "1yx3m")] == [
        ("2y", "3y"),
        ("6m", "1y"),
        None,
        ("1y", "3m"),
    ]
    assert [parse_margin(text) for text in ("2.5bp", "20mm", "")] == [
        (2.5, True),
        (2e7, False),
        (0, False),
    ]
    text = "rates CLP +50; rates -25 +25; fx USDCLP +8"
    assert shocks_text(parse_shocks(text)) == text


@pytest.mark.parametrize(
    ("line", "terms"),
    [
        (
            "rec 5y camara 10bn @ 4.85",
            {
                "instrument": "CLP-ICP",
                "side": "receive",
                "notional": 1e10,
                "rate": 4.85,
                "end": "5Y",
            },
        ),
        (
            "pago 10y uf 500k",
            {"instrument": "CLF-ICP", "side": "pay", "notional": 5e5, "end": "10Y"},
        ),
        (
            "Recibo Cámara 2a3a 5mm 4,9%",
            {"instrument": "CLP-ICP", "start": "2Y", "end": "3Y", "rate": 4.9},
        ),
        ("pay 13x1 tiie 100mm", {"instrument": "MXN-TIIE28", "end": "13x1"}),
        (
            "pay 18m uf usd 1mm alemán csa:clp con Viña Ltda",
            {
                "instrument": "CLF-SOFR",
                "end": "18M",
                "amortisation": "german",
                "collateral": "CLP",
                "counterparty": "Viña Ltda",
            },
        ),
        ("rec 2027-01-04 2030-01-04 clp-icp-sofr 9bn @-12bp", {"start": "2027-01-04", "rate": -12}),
        (
            "compro 2027-07-09 uf 200k @ 42050",
            {"product": "fx-forward", "instrument": "CLFCLP", "rate": 42_050},
        ),
        ("sell 3m jpy/clp 1bn", {"product": "fx-forward", "instrument": "JPYCLP", "side": "sell"}),
    ],
)
def test_a_line_is_a_deal(line, terms):
    read = read_line(line, CONVENTIONS)
    assert terms.items() <= read.trade.terms().items()
    assert read.unknown == ("" if "rate" in terms else "rate")


@pytest.mark.parametrize(
    ("line", "terms"),
    [
        ("buy 5y cds brazil 10mm", ("buy", "CDS-BRAZIL", 100, None)),
        ("sell 5y cds sample index 10mm 500bp @ 320", ("sell", "CDS-SAMPLE INDEX", 500, 320)),
        ("Compro protección Brasil 5a 10mm cupón 25 @ 150,5pb", ("buy", "CDS-BRAZIL", 25, 150.5)),
        ("vendo cds Perú 5a 10mm", ("sell", "CDS-PERU", 100, None)),
        ("buy 5y CDS-Viña 10mm coupon 500 bp", ("buy", "CDS-VIÑA", 500, None)),
        ("buy 5y cds 10mm @ 250", ("buy", "", 100, 250)),
    ],
)
def test_a_line_is_a_cds_whose_upfront_is_to_be_found(line, terms):
    read = read_line(line, CONVENTIONS)
    cds = read.trade
    assert (cds.side, cds.instrument, cds.rate, cds.spread) == terms
    assert (str(cds.end), cds.notional, read.unknown) == ("5Y", 1e7, "upfront")


def test_each_example_is_its_product():
    assert [read_line(line, CONVENTIONS).trade.product for line in EXAMPLES.values()] == [*EXAMPLES]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("rec 5y camara 10m", "an amount"),
        ("5y camara 1bn", "a side"),
        ("rec pay 5y camara 1bn", "second time"),
        ("rec 5y kamara 1bn", "kamara"),
        ("", "needs"),
        ("buy 5y cds 10mm", "an instrument, as in: buy 5y cds"),
        ("pay 5y cds chile 10mm", "bought or sold"),
        ("buy 5y cds chile 10mm @ 1.5%", "in bp"),
        ("rec 5y camara 1bn 485bp", "after @"),
    ],
)
def test_a_line_that_is_no_deal_says_why(line, said):
    with pytest.raises(InputError, match=said):
        read_line(line, CONVENTIONS)


def loan(text, holds, **options):
    return loan_terms(
        [line.split("\t") for line in text.splitlines()], holds, ReadOptions(**options)
    )


def test_loan_tables_as_clients_send_them():
    after = loan(
        "Fecha\tSaldo\n15/01/2027\t1.000.000\n15/07/2027\t600.000\n15/01/2028\t0", BALANCES
    )
    assert (after["start"], after["end"], after["notionals"]) == (
        date(2027, 1, 15),
        date(2028, 1, 15),
        [1e6, 6e5],
    )
    owed = loan("2027-07-15\t400000\t5.1\n2028-01-15\t600000\t5.3", REPAYMENTS)
    assert (owed["notional"], owed["notionals"], owed["rate"], owed["steps"]) == (
        1e6,
        [1e6, 6e5],
        5.1,
        [0, 0.2],
    )
    assert loan("0%\n40%\n60%", REPAYMENTS)["amortisations"] == [0, 40, 60]


def test_a_loan_table_with_two_readings_is_asked_about():
    with pytest.raises(AmbiguityError):
        loan("03/04/2027\t100\n03/10/2027\t50", BALANCES)
    assert loan("03/04/2027\t100\n03/10/2027\t50", BALANCES, dates="day-first")["end"] == date(
        2027, 10, 3
    )
