"""Fixings and histories. The figures for exports are the publishers' own."""

from datetime import date

import pytest

from models.errors import InputError
from storage.files import AmbiguityError, Pasted, ReadOptions, read_fixings, read_history
from tests.support import CONVENTIONS, csv_rows, shared


def fixings(source, **options):
    found = read_fixings(source, CONVENTIONS, ReadOptions(**options)).value
    return {(each.index, str(each.date)): each.value for each in found}


@pytest.mark.parametrize(
    ("name", "count"),
    [("UF 2026.csv", 160), ("uf_decimal_comma.csv", 129), ("ID_SERIE38.xls", 366)],
)
def test_uf_exports_equal_the_central_banks_series(name, count):
    published = {row["fecha"]: float(row["valor"]) for row in csv_rows(shared("data/chile/uf.csv"))}
    found = fixings(shared(f"data/exports/{name}"))
    assert len(found) == count
    assert found == {("UF", day): published[day] for _, day in found}


@pytest.mark.parametrize(
    ("name", "count", "key", "value"),
    [
        ("exports/SOFR.xlsx", 25, ("SOFR", "2025-04-10"), 4.37),
        ("exports/tipoCambio.xls.gz", 6103, ("USDMXN", "1995-01-02"), 5.27),
        ("us/SOFR_2018_2025.csv", 1813, ("SOFR", "2018-04-03"), 1.83),
        ("us/SOFR_2021_2026.csv", 1246, ("SOFR", "2021-08-09"), 0.05),
        ("mexico/tiie_28.json.gz", 7516, ("TIIE28", "1995-03-30"), 88.465),
    ],
)
def test_daily_exports_name_their_own_series(name, count, key, value):
    found = fixings(shared(f"data/{name}"))
    assert (len(found), found[key]) == (count, value)


@pytest.mark.parametrize(
    ("name", "column", "day", "value"),
    [
        ("TIIE.csv", "fondeo", date(2026, 2, 1), 7.03),
        ("TIIE.csv", "TIIE a 28", date(2026, 2, 1), 7.29),
        ("DOLAR_OBS_ADO.xlsx", None, date(2007, 2, 1), 542.2665),
        ("Indicador.xls", None, date(2025, 9, 1), 0.4),
    ],
)
def test_monthly_exports_are_histories_but_not_fixings(name, column, day, value):
    path = shared(f"data/exports/{name}")
    found = read_history(path, ReadOptions(column=column))
    assert [series[day] for series in found.value.values()] == [value]
    assert found.warnings[0].endswith("is monthly")
    with pytest.raises(InputError, match="monthly figures"):
        fixings(path, column=column)


@pytest.mark.parametrize(
    ("name", "sheet", "series", "day", "value"),
    [
        ("us/SP500.csv.gz", None, "Low", date(2000, 1, 3), 1438.3599853515625),
        ("us/daily-treasury-rates_1990_2023.csv.gz", None, "10 Yr", date(2023, 12, 29), 3.88),
        ("chile/curvas_spread_chile.xlsx", "swap", "SPCCLP2", date(2005, 1, 11), 3.83),
        ("exports/tipoCambio.xls.gz", None, "Published in DOF", date(2019, 4, 8), 19.0805),
    ],
)
def test_wide_histories(name, sheet, series, day, value):
    assert (
        read_history(shared(f"data/{name}"), ReadOptions(sheet=sheet)).value[series][day] == value
    )


@pytest.mark.parametrize(
    "text",
    [
        "date,index,value\n2026-03-24,SOFR,4.31\n2026-03-24,UF,39731.79\n2026-03-24,UF,39731.79",
        "Fecha;Índice;Valor\n24-03-2026;usd-sofr;4,31%\n24-03-2026;Unidad de fomento;39.731,79",
        "date,SOFR,UF,SOFR Index\n2026-03-24,4.31,39731.79,1.2\n2026-03-25,N/E,,1.3",
        "2026-03-24\tSOFR\t4.31\n2026-03-24\tUF\t39731.79",
    ],
)
def test_layouts(text):
    assert fixings(Pasted(text)) == {("SOFR", "2026-03-24"): 4.31, ("UF", "2026-03-24"): 39731.79}


def test_each_open_question_is_asked_in_turn():
    grid = Pasted("Día;Ene;Feb\n1;10,5;11,5\n30;12,5;")
    wide = Pasted("date,a,b\n2026-01-30,1,12.5")
    for source, answers in [(grid, {"year": 2026}), (wide, {"column": "b"})]:
        given = {}
        for option, answer in (answers | {"index": "icp"}).items():
            with pytest.raises(AmbiguityError) as asked:
                fixings(source, **given)
            assert asked.value.option == option
            given[option] = answer
        assert fixings(source, **given)["ICP", "2026-01-30"] == 12.5


def test_a_grid_has_no_30_february():
    with pytest.raises(InputError, match="row 2: day: 2026-02 has no day '30'"):
        fixings(Pasted("Día;Ene;Feb\n30;12,5;13,5", "UF 2026.csv"))


def test_every_bad_fixing_is_listed():
    rows = ["SOFR,4.3", "SOFR,4.4", "UF,0", "SOFER,1", "ICP,x", "ESTR,-0.5"]
    with pytest.raises(InputError) as refused:
        fixings(Pasted("date,index,value\n" + "".join(f"2026-03-24,{row}\n" for row in rows), "f"))
    assert sorted(str(refused.value).splitlines()) == [
        "f, row 3: SOFR on 2026-03-24 is 4.4, but 4.3 in f, row 2",
        "f, row 4: UF must be above zero, not 0",
        "f, row 5: index: unknown index 'SOFER'. Did you mean SOFR?",
        "f, row 6: value: 'x' is not a number",
    ]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("date,index,value\n2026-03-24,UF,1\n2026-03-25,UF,", "row 3: left out"),
        ("[]", "has no fixings"),
        ("date,SOFR\n2026-03-24,0.0431", "If 4.31% is meant"),
        ("date,UF\n2026-03-24,39731.79\n2026-03-25,39.735", "row 3: UF: 39.735 is far from"),
        ("date,SOFR\n2026-04-01,4\n2026-05-01,4\n2026-06-01,4", "monthly averages?"),
    ],
)
def test_doubtful_fixings_bring_a_warning(text, warning):
    (found,) = read_fixings(Pasted(text), CONVENTIONS).warnings
    assert warning in found


def test_a_long_history_keeps_its_names_and_is_sorted():
    text = "date,name,price\n2026-03-25,007,2\n2026-03-24,007,1\n2026-03-24,Sqm-B,40.125"
    found = read_history(Pasted(text)).value
    assert list(found["007"].items()) == [(date(2026, 3, 24), 1), (date(2026, 3, 25), 2)]
    assert found["Sqm-B"] == {date(2026, 3, 24): 40.125}
