from datetime import date

import pytest

from models.errors import InputError
from models.positions import Portfolio, Position
from models.repos import RepoList
from storage.files import Pasted, read_history, read_listing, write_history, write_listing
from storage.regulation import example


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
def test_lists_and_series_read_back_unchanged(tmp_path, ending):
    path = tmp_path / f"list.{ending}"
    for listing in (example(Portfolio, "illustrative"), example(RepoList, "sugeval")):
        write_listing(path, listing)
        assert read_listing(type(listing), path).value == listing.rows
    series = {"=Index": {date(2026, 1, 5): 1.125}, "date": {date(2026, 1, 6): 0.1 + 0.2}}
    write_history(path, series)
    assert read_history(path).value == series


def test_a_spanish_list_with_a_title_and_decimal_commas():
    text = "Cartera\nNombre;Valor facial;Moneda;Vencimiento;Cupón;Método;Nota\n"
    read = read_listing(Portfolio, Pasted(text + "NA;1.500.000,50;usd;15/06/2033;7,25%;3;x"))
    terms = {"maturity": "2033-06-15", "coupon": 7.25, "method": "extrapolation"}
    assert read.value == (Position(name="NA", units=1_500_000.5, currency="USD", **terms),)
    assert read.warnings == ("clipboard: left out the columns Nota",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,units\nA,x\n,5\nC,5%", r"row 2: units.*\n.*row 3: name: is required\n.*row 4"),
        ("name,units,currancy\nA,1,USD", "'currancy' meant as currency"),
        ("name,currency\nA,USD", "lacks the columns units"),
        ("name,units,currency\nA,1,dollars", "currency: 'DOLLARS' is not a currency's code"),
        ("a,b\n1,2", "needs the columns name, units"),
        ("name,units\n" + "A,1\n" * 5001, "limit of 5,000 rows"),
    ],
    ids=range(6),
)
def test_a_bad_list_is_refused_whole(text, message):
    with pytest.raises(InputError, match=message):
        read_listing(Portfolio, Pasted(text))
