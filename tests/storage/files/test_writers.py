"""What is written reads back equal."""

import json
import os
from datetime import date
from functools import cache
from typing import Literal
from zipfile import ZipFile

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from models.errors import InputError
from models.fixings import Fixing, Fixings
from models.products import PRODUCTS, flat_terms, make_trade
from models.quotes import Quote, Quotes
from models.swaps import Swap
from storage.files import (
    Pasted,
    read_fixings,
    read_quotes,
    read_trades,
    write_fixings,
    write_quotes,
    write_table,
    write_trades,
)
from storage.files.keys import keys_of
from storage.files.words import as_name
from tests.support import CONVENTIONS, csv_rows, swap

SUFFIXES = [".csv", ".tsv", ".xlsx", ".json"]
FORMATS = pytest.mark.parametrize("suffix", SUFFIXES)
AWKWARD = ["007", "=A1 <b>&", "'=1", "+1", "-", "@x", " a ", "\t=1", "a\r\nb", '"', "N/E", "1.250"]
AWKWARD += ["_x000D_", "<r>a</r>", '="1"', "#ERROR!", "Total", "# a", "{=1}", "http://a.example"]
TEXTS = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cs", "Cn"], min_codepoint=1), max_size=12
)
NUMBERS = (
    st.sampled_from([4.125, 0.1 + 0.2, 1, 2, 40]) | st.floats(-100, 100) | st.floats(1e-9, 1e9)
)
DAYS = st.dates(date(1991, 1, 1), date(2098, 12, 31))
WORDS = ["USD", "none", "USD|MXN", "SOFR", "ACT/360", "30/360", "following", "german", "long-last"]
# Tried in turn on each required key, so that a new product is covered without being listed here.
REQUIRED = {
    "instrument": ["CLP-ICP"],
    "side": ["pay", "buy"],
    "contract": ["H27"],
    "right": ["payer", "call"],
    "end": ["5Y"],
}


@cache
def plainest(product):
    model = PRODUCTS[product]
    terms = {"product": product}
    tries = {}
    while True:
        try:
            return model.of(terms)
        except InputError as error:
            key = error.field
            terms[key] = next(tries.setdefault(key, iter([*REQUIRED.get(key, []), 1, "1Y", [1]])))


@cache
def values(key):
    if key.exact:
        return TEXTS
    kinds = [
        (key.number, NUMBERS),
        (key.flag, st.booleans()),
        (key.date, DAYS),
        (key.tenor, st.sampled_from(["3M", "1Y3M", "13x1", "once", "-2Y"])),
        (key.text, st.sampled_from(WORDS)),
    ]
    one = st.one_of([each for allowed, each in kinds if allowed] or [st.just({})])
    return st.lists(one, min_size=1, max_size=4) if key.many else one


@st.composite
def trades(draw, product):
    """The plainest trade, with every drawn change that its model accepts."""
    trade = plainest(product)
    keys = keys_of(PRODUCTS[product])
    some = draw(st.lists(st.sampled_from(sorted(keys.keys() - {"product"})), max_size=12))
    for name in ["id", "counterparty", "notional", "rate", *some]:
        value = draw(values(keys[name]))
        value = as_name(value) if name == "counterparty" else value
        try:
            trade = make_trade(flat_terms(trade) | {name: value})
        except InputError:
            continue
    return trade


def read_back(path, written):
    write_trades(path, written)
    return [row.trade or row.error for row in read_trades(path).value]


@pytest.mark.parametrize("product", PRODUCTS)
@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_every_product_round_trips(tmp_path, product, data):
    written = [data.draw(trades(product)), data.draw(st.sampled_from([*PRODUCTS]).flatmap(trades))]
    for suffix in SUFFIXES:
        assert read_back(tmp_path / f"t{suffix}", written) == written, suffix


@FORMATS
def test_awkward_text_round_trips(tmp_path, suffix):
    written = [swap("CLP-ICP", "5Y", 4.125, id=text, book=text) for text in AWKWARD]
    assert read_back(tmp_path / f"t{suffix}", written) == written
    assert read_back(tmp_path / f"t{suffix}", []) == []


class Stepped(Swap):
    product: Literal["stepped"] = "stepped"
    steps: tuple[float, ...] = ()
    calls: tuple[date, ...] | None = None


@FORMATS
def test_a_new_products_lists_need_no_change_here(tmp_path, monkeypatch, suffix):
    monkeypatch.setitem(PRODUCTS, "stepped", Stepped)
    written = [
        swap("CLP-ICP", "5Y", product="stepped", steps=steps, calls=["2027-03-04"])
        for steps in ([4.125], [-1.125, 2.375])
    ]
    assert read_back(tmp_path / f"t{suffix}", written) == written
    typed = "product\tinstrument\tend\tside\tnotional\trate\tsteps\n"
    typed += "stepped\tCLP-ICP\t5Y\tpay\t1\t1\t1.000,5 | 2.000; 3"
    assert read_trades(Pasted(typed)).value[0].trade.steps == (1000.5, 2000, 3)


@FORMATS
def test_quotes_and_fixings_round_trip(tmp_path, suffix):
    path, day = tmp_path / f"x{suffix}", date(2026, 3, 4)
    rows = [
        Quote(instrument="USD-SOFR", tenor="H27", bid=96.125, ask=96.135, convexity=1.125),
        Quote(instrument="CLFCLP", tenor="2026-06-09", quote=1.125, use=False),
    ]
    days = [Quotes(date=day, rows=rows, label="=Close"), Quotes(date="2026-03-05", rows=rows[1:])]
    write_quotes(path, days)
    assert [each.terms() for each in read_quotes(path, CONVENTIONS).value] == [
        d.terms() for d in days
    ]
    fixings = Fixings.of([Fixing("SOFR", day, 4.125), Fixing("ICP", day, 25063.1 / 3, True)])
    write_fixings(path, fixings)
    assert read_fixings(path, CONVENTIONS).value == fixings


def test_cells_of_each_kind(tmp_path):
    row = ["=1+1", np.float64(-1.5), np.int64(2), date(2026, 3, 4), True, None, float("nan")]
    for suffix in ("csv", "json", "xlsx"):
        write_table(tmp_path / f"t.{suffix}", list("abcdefg"), [row])
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbfa,b")
    (text,), (item,) = csv_rows(tmp_path / "t.csv"), json.loads((tmp_path / "t.json").read_text())
    assert list(text.values()) == ["'=1+1", "-1.5", "2", "2026-03-04", "true", "", ""]
    assert list(item.values()) == ["=1+1", -1.5, 2, "2026-03-04", True, None, None]
    assert b"<f>" not in ZipFile(tmp_path / "t.xlsx").read("xl/worksheets/sheet1.xml")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "t.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"t\.csv: No space left"):
        write_table(path, ["a"], [[1]])
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
    for name in ("t.doc", "missing/t.csv"):
        with pytest.raises(InputError, match="Cannot write"):
            write_table(tmp_path / name, ["a"], [])
