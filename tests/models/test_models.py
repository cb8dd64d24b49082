from datetime import date

import pytest

from models.errors import InputError
from models.products import flat_terms, make_trade
from models.quotes import Quote
from models.tenors import parse_tenor, parse_when
from tests.support import swap


@pytest.mark.parametrize(
    ("text", "months", "days"),
    [
        ("1y3m", 15, 0),
        (" 18 M", 18, 0),
        ("2W", 0, 14),
        ("13x1", 0, 364),
        ("o/n", 0, 1),
        ("-3M", -3, 0),
        ("spot", 0, 0),
    ],
)
def test_tenors(text, months, days):
    tenor = parse_tenor(text)
    assert (tenor.months, tenor.days) == (months, days)


@pytest.mark.parametrize(
    "text", ["", "5", "Y", "3M1Y", "1.5Y", "71Y", "2026-02-30", "1980-01-01", "٣Y"]
)
def test_what_is_no_tenor_or_date_is_refused(text):
    with pytest.raises(InputError):
        parse_when(text)


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"notional": 0}, "notional"),
        ({"notional": True}, "notional"),
        ({"rate": float("nan")}, "rate"),
        ({"rate": None}, "rate"),
        ({"side": "buy"}, "side"),
        ({"product": "swop"}, "product"),
        ({"frequncy": "3M"}, "frequncy"),
        ({"frequency": "1D"}, "frequency"),
        ({"other.day_count": "ACT/361"}, "other.day_count"),
        ({"collateral": "gold bars"}, "collateral"),
        ({"counterparty": "x" * 201}, "counterparty"),
        ({"notionals": [5, 4]}, "notionals"),
        ({"dates": ["2030-01-01"]}, "end"),
        ({"vol": 0.2, "vol_type": "lognormal"}, "vol"),
    ],
)
def test_a_bad_term_names_its_key(terms, field):
    with pytest.raises(InputError) as refused:
        make_trade(swap("CLP-ICP", "5Y").terms() | terms)
    assert refused.value.field == field


def test_a_trade_reads_back_from_its_flat_terms_whatever_the_letter_case():
    trade = swap(
        "clf-sofr", date(2031, 1, 6), side="Pay", other={"index": "Fixed", "currency": "uf"}
    )
    assert flat_terms(trade)["other.currency"] == "CLF"
    assert make_trade(flat_terms(trade)) == trade


def test_a_two_way_quote_keeps_its_width_as_it_moves():
    quote = Quote(instrument="CLP-ICP", tenor="5y", bid=4.75, ask=5.25).at(6)
    assert [quote.level(side) for side in ("bid", "mid", "ask")] == [5.75, 6, 6.25]


def test_an_options_shift_means_lognormal_unless_the_type_is_given():
    terms = {"product": "cap", "instrument": "CLP-ICP", "notional": 1, "rate": 5, "end": "5Y"}
    terms |= {"side": "buy", "vol": 30}
    assert make_trade(terms | {"shift": "0"}).vol_type == "normal"
    assert make_trade(terms | {"shift": "2"}).vol_type == "lognormal"
    for vol_type in ("normal", "lognormal"):
        trade = make_trade(terms | {"shift": 2, "vol_type": vol_type})
        assert trade.vol_type == trade.but(rate=4).vol_type == vol_type
        assert make_trade(trade.terms()) == trade
    with pytest.raises(InputError, match="shift: 'x' is not a number"):
        make_trade(terms | {"shift": "x"})
