"""One bad trade spoils no other."""

import json
from datetime import date

import pytest

from storage.files import AmbiguityError, Pasted, read_trades
from tests.support import swap

HEADER = "id,product,instrument,end,notional,side,rate"
TERMS = dict(zip(HEADER.split(","), ["A", "swap", "CLP-ICP", "5Y", 1e9, "pay", 4.85], strict=True))


def outcomes(text):
    return [str(row.error or "ok") for row in read_trades(Pasted(text)).value]


def test_a_spanish_table():
    found = read_trades(
        Pasted(
            "Cartera al cierre\n\nID;Contraparte;Producto;Instrumento;Inicio;Vencimiento;Nocional;"
            "Lado;Tasa;Other.Pay Lag;End of month;Notas\n"
            "007;=A1 <b>&;Swap;clp-icp;24/03/2026;5 años;1.000.000.000;Paga;4,85%;2;sí;x\n"
            "N/A;1,50;swap;CLP-ICP;;03/04/2031;500.000;recibe;5,125;N/E;;\n"
            "Total;;;;;;1.000.500.000\n"
        )
    )
    first = {"start": date(2026, 3, 24), "other": {"pay_lag": 2}, "end_of_month": True}
    assert [row.trade for row in found.value] == [
        swap("CLP-ICP", "5Y", 4.85, side="pay", id="007", counterparty="=A1 <b>&", **first),
        swap("CLP-ICP", "2031-04-03", 5.125, 5e5, id="N/A", counterparty="1,50"),
    ]
    assert (found.value[1].id, found.value[1].where) == ("N/A", "clipboard, row 5")
    assert found.warnings[-1] == "clipboard: left out the columns Notas"


def test_bad_rows_of_a_table():
    rates = ["4.850,", "abc,", '"4,85",', "NaN,", "4,85,x", "4.1,CLP", "5.125,"]
    rows = "".join(f"T,swap,CLP-ICP,5Y,1e9,pay,{rate}\n" for rate in rates)
    found = outcomes(f"{HEADER},colateraal\n{rows}T8")
    starts = ["ok", "rate: 'abc'", "rate: '4,85'", "rate: 'NaN'", "has more cells"]
    starts += ["unknown key 'colateraal'. Did you mean collateral", "ok", "product: is required"]
    assert [text[: len(start)] for text, start in zip(found, starts, strict=True)] == starts


@pytest.mark.parametrize(
    ("item", "error"),
    [
        ("7", "7 is not an object"),
        ("null", "null is not an object"),
        ("{}", "product: is required"),
        ('{"rate": 1, "rate": 2}', "rate: is given twice"),
        (json.dumps(TERMS | {"rate": float("nan")}), "rate: 'nan' is not a number"),
        (json.dumps(TERMS | {"rate": True}), "rate: 'True' is not a number"),
        (json.dumps(TERMS | {"rate": [1]}), "rate: [1] is not a number"),
        (json.dumps(TERMS | {"notional": 10**400}), "notional: '1000"),
        (json.dumps(TERMS | {"notional": "5%"}), "notional: 5% is a percentage"),
        (json.dumps(TERMS | {"end": "2031-02-30"}), "end: '2031-02-30' is not a date"),
        (json.dumps(TERMS | {"product": "swop"}), "product: unknown product 'swop'"),
        (json.dumps(TERMS | {"other": {"indx": "ICP"}}), "unknown key 'other.indx'"),
    ],
)
def test_bad_items_of_a_list(item, error):
    good = json.dumps(TERMS)
    before, bad, after = outcomes(f"[{good}, {item}, {good}]")
    assert (before, bad[: len(error)], after) == ("ok", error, "ok")


@pytest.mark.parametrize("whole", [TERMS, [TERMS], {"trades": [TERMS]}])
def test_shapes_of_json(whole):
    assert outcomes(json.dumps(whole)) == ["ok"]


def test_an_open_date_is_a_question():
    with pytest.raises(AmbiguityError, match="row 2: end: '03/04/2031'"):
        outcomes(f"{HEADER}\nA,swap,CLP-ICP,03/04/2031,1e9,pay,4.85")


def test_warnings():
    assert read_trades(Pasted(json.dumps([TERMS, TERMS | {"rate": 0.0485}]))).warnings == (
        "clipboard, item 2: the id 'A' is used more than once",
        "clipboard, item 2: rate: 0.0485 is read as 0.0485%. If 4.85% is meant, write 4.85",
    )


def test_a_reference_name_may_have_a_non_breaking_space():
    typed = "product,instrument,end,side,notional,rate\ncds,CDS-SAMPLE\xa0INDEX,5Y,buy,1,100"
    assert read_trades(Pasted(typed)).value[0].trade.instrument == "CDS-SAMPLE INDEX"
