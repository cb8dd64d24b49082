"""The forms of numbers and dates, each decided from its whole column."""

from datetime import date

import pytest

from models.errors import InputError
from storage.files import AmbiguityError, Pasted, ReadOptions, parse_numbers, read_history


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["39.731,79", "40.000"], [39731.79, 40000]),
        (["39,731.79", "40,000"], [39731.79, 40000]),
        (["4,85", "1,250"], [4.85, 1.25]),
        (["0.125", "1.250"], [0.125, 1.25]),
        (["1.000.000", "1.250"], [1e6, 1250]),
        (["4,850 %", "5%"], [4.85, 5]),
        (["1\u00a0234,5", "−0,35", "(2,5)", "3,5-", "+1"], [1234.5, -0.35, -2.5, -3.5, 1]),
        (["$ 1,234.50", "1'000", "1E+09", ".5"], [1234.5, 1000, 1e9, 0.5]),
        (["N/E", "", " 7 "], [None, None, 7]),
    ],
)
def test_a_column_decides_its_decimal_mark(texts, values):
    assert parse_numbers(texts) == values


def test_two_readings_are_put_to_the_user():
    with pytest.raises(AmbiguityError, match=r"Row 2: '1.250' could be 1.25 or 1250") as asked:
        parse_numbers(["3", "1.250"])
    assert asked.value.option == "decimal"
    assert asked.value.choices["comma"] == "Decimal comma: 1.250 is 1250"
    assert [parse_numbers(["1.250"], mark) for mark in asked.value.choices] == [[1.25], [1250]]


def test_a_column_with_both_marks_settles_nothing():
    with pytest.raises(AmbiguityError):
        parse_numbers(["4.5", "4,5", "4,6", "1.250"])


@pytest.mark.parametrize("text", ["abc", "nan", "inf", "1e999", "1.2.3", "1_000", "4,5", "--1"])
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(InputError, match=r"Row 3: .* is not a number"):
        parse_numbers(["1.5", "2.5", text])


def days_of(*cells, **options):
    text = "date\tx\n" + "".join(f"{cell}\t1\n" for cell in cells)
    return list(read_history(Pasted(text), ReadOptions(**options)).value["x"])


@pytest.mark.parametrize(
    "text",
    [
        *("2026-08-24", "2026/8/24", "20260824", "2026-08-24T00:00:00Z", "46258", "24/08/2026"),
        *("8/24/26", "24.08.2026", "24-08-2026 12:00:00 a. m.", "24-ago-26", "24 Ago. 2026"),
        *("lunes, 24 de agosto de 2026", "Aug 24, 2026", "Monday, August 24th, 2026", "24AUG26"),
    ],
)
def test_forms_of_a_date(text):
    assert days_of(text) == [date(2026, 8, 24)]


def test_a_column_decides_its_date_order():
    assert days_of("03/04/2026", "13/04/2026")[0] == date(2026, 4, 3)
    assert days_of("03/04/2026", "03/13/2026")[0] == date(2026, 3, 4)
    assert days_of("04/04/2026") == [date(2026, 4, 4)]
    assert days_of("03/04/2026", dates="month-first") == [date(2026, 3, 4)]
    with pytest.raises(AmbiguityError, match="clipboard, row 2: date: '03/04/2026'") as asked:
        days_of("03/04/2026")
    assert asked.value.choices["day-first"] == "Day first: 03/04/2026 is 2026-04-03"
    with pytest.raises(InputError, match="row 3: date: '31/02/2026' is not a date"):
        days_of("13/02/2026", "31/02/2026")
