import pytest

from tests import messages
from ui.reports.display import LANGUAGE_NAMES, Display, choose, own_form, shown
from ui.reports.phrasebook import HOLE, Phrasebook
from ui.reports.shorthand import parse_amount, parse_level, parse_number
from ui.reports.table import numbers, texts

BOOK = Phrasebook(
    {
        "The {0} fixing of {1} is missing": "Falta el {0} del {1}",
        "{0}, row {1}": "{0}, fila {1}",
        "{0} or {1}": "{0} o {1}",
        "Add {0} quotes": "Agregue {0}",
        "is required": "es obligatorio",
        "modified-following": "siguiente modificado",
    }
)


@pytest.mark.parametrize(
    ("english", "spanish"),
    [
        ("The UF fixing of 2026-01-02 is missing", "Falta el UF del 2026-01-02"),
        ("Add A or B quotes", "Agregue A o B"),
        ("a.csv, row 3: end: is required", "a.csv, fila 3: end: es obligatorio"),
        ("Add A quotes; Add B quotes.\n  is required", "Agregue A; Agregue B.\n  es obligatorio"),
        ("Modified following", "Siguiente modificado"),
        ("Add {1} \\1 <b> quotes", "Agregue {1} \\1 <b>"),
        ("Nothing like it", "Nothing like it"),
    ],
)
def test_a_message_is_matched_to_its_templates(english, spanish):
    assert BOOK.render(english).text == spanish


def test_words_that_no_entry_covers_are_told():
    assert BOOK.render("Add strange new quotes").left == ("strange", "new")


def test_figures_follow_the_number_form_and_names_do_not():
    choose(Display("es", "comma"))
    text = "1,234,567.89 and 0.5% on 2026-12-21, 5Y@4.5 in v1.2.3"
    assert shown(text) == "1.234.567,89 y 0,5% on 2026-12-21, 5Y@4.5 in v1.2.3"
    assert numbers("npv", "Value", [-1234.5], 2).displayed(0) == "-1.234,50"
    assert texts("counterparty", "", ["Value 2.0"]).displayed(0) == "Value 2.0"
    assert texts("status", "", ["live"]).displayed(0) == "vigente"


@pytest.mark.parametrize("form", ["point", "comma"])
def test_a_figure_is_read_back_as_it_is_shown(form):
    choose(Display("en", form))
    assert parse_amount(own_form("500,000")) == 5e5
    assert parse_amount(own_form("1.5bn")) == 1.5e9
    assert parse_level(own_form("39,512.125")) == 39_512.125
    assert parse_number(own_form("4.125")) == 4.125


@pytest.mark.parametrize("language", sorted(set(LANGUAGE_NAMES) - {"en"}))
def test_every_message_in_the_source_is_translated(language):
    entries = {}
    for path in (messages.CATALOGUES / language).glob("*.po"):
        entries |= messages.entries_of(path)
    wanted = messages.messages()
    assert {source: name for source, name in wanted.items() if not entries.get(source)} == {}
    for source, text in entries.items():
        assert sorted(HOLE.findall(source)) == sorted(HOLE.findall(text)), source
