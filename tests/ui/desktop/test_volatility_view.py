"""The Volatility view, and marks in the Quotes pane."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.ui.desktop.driving import enter_cell, enter_quote, message, type_in


def quoted(window, name):
    return {q.tenor: q.mid for q in window.desk.saved_quotes.rows if q.instrument == name}


def test_a_grid_is_typed_pasted_fitted_and_drawn(window, settle, tmp_path):
    view = window.show_view("Volatility")
    matrix = view.show_view("Quoted grid")
    settle(window)
    assert matrix.verdict.text() == "No arbitrage found"
    QTest.mouseMove(matrix.map, matrix.map.rect().topLeft() + QPoint(50, 12))
    assert matrix.map.readout == "1Y, 3%:  75.00"

    enter_cell(matrix.grid, 1, "@5", "5")
    settle(window)
    assert "2Y@5: the caplets added" in matrix.banner.text()
    assert np.flatnonzero(matrix.grid.source.wrong).tolist() == [1]
    matrix.mender.click()
    settle(window)
    assert (matrix.banner.text(), matrix.grid.table["@5"].cell(1)) == ("", None)
    enter_cell(matrix.grid, 1, "@5", "80")
    settle(window)
    assert not matrix.banner.text()
    enter_cell(matrix.grid, 1, "@5", "high")
    assert "'high' is not a number" in message(window)

    type_in(matrix.new_column, "8")
    QTest.keyClick(matrix.new_column, Qt.Key.Key_Return)
    enter_cell(matrix.grid, 6, "tenor", "12y")
    enter_cell(matrix.grid, 6, "@8", "99")
    enter_cell(matrix.grid, 6, "tenor", "15y")
    held = quoted(window, "CLP-ICP-CAP")
    assert (held["2Y@5"], held["15Y@8"], "12Y@8" in held) == (80, 99, False)

    view.instrument.choose("USD-LIBOR3M-SWAPTION")
    matrix.paste("\t1Y\t5Y\n1Y\t100\t90\n2Y\t60\t85")
    settle(window)
    assert "2Yx1Y: its total variance is less" in matrix.banner.text()
    matrix.grid.setCurrentIndex(matrix.grid.source.index(1, 1))
    matrix.paste("95\t86")
    settle(window)
    matrix.grid.setCurrentIndex(matrix.grid.source.index(0, 2))
    matrix.remove([0])
    assert quoted(window, "USD-LIBOR3M-SWAPTION") == {"1Yx1Y": 100, "2Yx1Y": 95, "2Yx5Y": 86}
    (tmp_path / "grid.csv").write_text("expiry,2Y,10Y\n1Y,70,71\n5Y,72,73")
    matrix.open_file(tmp_path / "grid.csv")
    assert [*quoted(window, "USD-LIBOR3M-SWAPTION")] == ["1Yx2Y", "1Yx10Y", "5Yx2Y", "5Yx10Y"]

    smiles = view.show_view("Fit and smiles")
    settle(window)
    assert [line.name for line in smiles.chart.lines] == ["2Y", "10Y"]
    view.instrument.choose("USD-SOFR-SWAPTION")
    settle(window)
    smiles.grid.selectRow(2)
    smiles.chart.point_at(0)
    assert smiles.chart.readout.text() == "0.00   1Yx1Y 76.20"
    surface = view.show_view("Surface")
    settle(window)
    assert surface.map.values[2, 10] == pytest.approx(76.2)
    history = view.show_view("Historical")
    settle(window)
    assert history.grid.table["days"].values[0] == 5

    converter = view.show_view("Converter")
    type_in(converter.form.editors["price"], "39.8942")
    assert converter.grid.table["value"].values[2] == pytest.approx(100, abs=1e-3)
    type_in(converter.form.editors["strike"], "4")
    assert "below the intrinsic value" in converter.form.error.text()


def test_the_quotes_pane_takes_volatilities_and_any_credit(window, settle, tmp_path):
    pane = window.quotes
    enter_quote(window, "CLP-ICP-CAP", "2Y@5", "5")
    settle(window)
    assert "below their intrinsic value" in pane.banner.text()
    assert pane.grid.table["tenor"].values[pane.grid.source.wrong].tolist() == ["2Y@5"]
    pane.paste("Tenor\t5%\t6%\n2Y\t80\t86")
    settle(window)
    assert not pane.banner.text()
    assert np.abs(pane.grid.table["gap"].values[:-1]).max() < 1e-9

    pane.add_credit("Acme")
    settle(window)
    assert (pane.about.text(), pane.instrument.value) == (
        "Spreads in bp; RECOVERY in %",
        "CDS-ACME",
    )
    pane.paste("1Y\t100\n5Y\t150")
    settle(window)
    assert quoted(window, "CDS-ACME") == {"1Y": 100, "5Y": 150}
    assert np.abs(pane.grid.table["gap"].values[:-1]).max() < 1e-6

    count = len(window.desk.saved_quotes.rows) - len(quoted(window, "USDCLP-VOL"))
    (tmp_path / "fx.csv").write_text("date,instrument,tenor,vol\n2026-12-21,USDCLP-VOL,3M,12")
    pane.open_file(tmp_path / "fx.csv")
    assert len(window.desk.saved_quotes.rows) == count + 1
