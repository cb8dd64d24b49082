"""What people read of each product: its term sheets, and its names in tables."""

import re
from functools import cache

import pytest

from models.letterhead import Letterhead
from models.products import PRODUCTS
from models.records import Record
from pricing.cashflows import cash_flows
from storage.samples import ILLUSTRATIVE
from tests.support import CONVENTIONS, market_of
from tests.ui.reports.every_product import CLIENT, EVERY
from ui.reports.blotter import Search, terms_table
from ui.reports.display import Display, choose
from ui.reports.termsheet.build import term_sheet
from ui.reports.termsheet.sheet import Edition, written
from ui.reports.trades import flows_table

_PRIVATE = ("vol", "spread", "recovery")
# The same in both languages, as the desk speaks.
_SHARED = {"Spread", "Range accrual CLP", "Chile", "Santiago", "No", "ACT/360"}


@cache
def market():
    return market_of(ILLUSTRATIVE.quotes(CONVENTIONS)[-1], ILLUSTRATIVE.fixings(CONVENTIONS))


@cache
def sheet_of(product, language="en", for_desk=False):
    edition = Edition(Letterhead(language=language), for_desk=for_desk)
    return term_sheet(EVERY[product], market(), edition)


def terms(sheet):
    language, lines = sheet.edition.language, (x for s in sheet.sections for x in s.lines)
    return {label: [written(value, language) for value in values] for label, values in lines}


def texts(sheet):
    found = [sheet.title, *(section.title for section in sheet.sections)]
    for label, values in terms(sheet).items():
        found += [label, *values]
    for table in sheet.tables:
        found += [table.title, *table.headers, *table.notes]
    return found


def test_no_product_is_missed():
    assert EVERY.keys() == PRODUCTS.keys()


@pytest.mark.parametrize("product", EVERY)
def test_a_clients_sheet_names_the_client_and_holds_nothing_of_the_desks(product):
    trade = EVERY[product]
    sheet, desk = sheet_of(product), sheet_of(product, "en", True)
    text, pricing = "\n".join(texts(sheet)), "\n".join(texts(desk))
    assert all(section.lines for section in sheet.sections) and all(map(len, sheet.tables))
    assert text.count(CLIENT) > 1 and "Client" not in text
    assert not re.search(r"\w_\w|CDS-|None$|nan\b", text, re.MULTILINE)
    inputs = [getattr(trade, key, None) for key in (*_PRIVATE, *trade.PRICING_KEYS)]
    given = [each for value in inputs for each in (value if type(value) is tuple else [value])]
    for secret in [trade.book, *(str(each) for each in given if each and each % 1)]:
        assert secret in pricing and secret not in text


@pytest.mark.parametrize("product", EVERY)
def test_a_spanish_sheet_has_no_english(product):
    english, spanish = (set(texts(sheet_of(product, code, True))) for code in ("en", "es"))
    same = {text for text in english & spanish if re.search("[a-z]{2}", text)}
    assert same - {CLIENT, "Libro7"} <= _SHARED


def test_a_cds_in_words():
    sheet = sheet_of("cds")
    said = {label: value for label, (value,) in terms(sheet).items()}
    expected = {
        "Reference entity": "Brazil",
        "Protection buyer": CLIENT,
        "Protection seller": "Bank",
        "Maturity date": "20 December 2028",
        "Fixed coupon": "100 bp",
        "Upfront, from the buyer": "USD 90,000.00",
        # One day of 100 bp on ten million.
        "Accrued premium, to the buyer": "USD 277.78",
        "Cash amount": "USD 89,722.22",
        "Cash amount paid by": CLIENT,
    }
    assert expected.items() <= said.items()
    assert terms(sheet_of("cds", "es"))["Entidad de referencia"] == ["Brasil"]


@pytest.mark.parametrize(
    ("product", "titles", "proviso"),
    [
        ("cds", ["Running premium", "Upfront payment"], "no credit event"),
        ("basket", ["Running premium", "Upfront payment"], "no credit event"),
        ("credit-note", ["Interest and principal"], "no credit event"),
        ("swaption", ["Leg 1", "Leg 2"], "only if the option is exercised"),
        ("cancellable-swap", ["Leg 1", "Leg 2"], "as long as the swap runs"),
    ],
)
def test_payments_that_may_never_be_made_say_so(product, titles, proviso):
    tables = sheet_of(product).tables
    assert [table.title.partition(":")[0] for table in tables] == titles
    assert f"paid by {CLIENT}" in tables[0].title or product == "credit-note"
    assert proviso in tables[0].notes[0]


def test_people_read_words_where_json_has_identifiers():
    flows = flows_table(cash_flows(list(EVERY.values()), market()), CONVENTIONS)
    blotter = terms_table(
        [Record(trade, 1, "live", "", "", "") for trade in EVERY.values()], CONVENTIONS
    )
    assert [row["product"] for row in blotter.records()] == list(EVERY)
    words = {}
    for language in ("en", "es"):
        choose(Display(language))
        columns = flows["leg"], flows["kind"], blotter["product"]
        words[language] = {c.cell(r): c.displayed(r) for c in columns for r in range(len(c.values))}
    assert all(text[0].isupper() for its in words.values() for text in its.values())
    assert (words["en"]["forgone"], words["en"]["cds-option"]) == (
        "Unpaid on default",
        "CDS option",
    )
    same = {key for key in words["en"] if words["en"][key] == words["es"][key]}
    assert same <= {
        "principal",
        "swap",
        "fra",
        "cap",
        "floor",
        "collar",
        "swaption",
        "cds",
        "range-accrual",
        "put",
    }
    for typed in ("product:cds-option", 'product:"CDS option"', '"opción sobre cds"'):
        assert list(blotter["product"].values[Search(blotter).rows(typed)]) == ["cds-option"]
