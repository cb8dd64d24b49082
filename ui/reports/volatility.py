"""Tables of a volatility grid: its quotes as a matrix, its fit, its history; and the converter."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from models.quotes import Quotes
from models.volatility import OptionQuote
from pricing.arrays import Floats
from pricing.options.cap_vols import CapGrid
from pricing.options.converting import convert
from pricing.options.historical import realised
from pricing.options.sabr_vols import SabrGrid
from pricing.options.vol_views import Fitted, Sections, sabr_fit, stripped
from ui.reports.table import Column, Table, dates, figures, number, numbers, texts, trimmed
from ui.reports.volatility_matrix import matrix_of

# With fewer days than this, a historical volatility says little.
_FEW_DAYS = 20
# The most stored days that it is measured over.
HISTORY_DAYS = 90


def arbitrage_notes(fitted: Fitted) -> list[str]:
    return [f"Arbitrage: {warning}" for warning in fitted.warnings]


def quotes_table(fitted: Fitted) -> Table:
    grid, repriced = fitted.grid, fitted.repriced
    unit = grid.rule.unit("")
    columns = [
        texts("tenor", "Quote", grid.tenors),
        dates("end", "Ends", grid.ends),
        numbers("quote", "Quoted", fitted.levels, 2),
        numbers("repriced", "Repriced", repriced, 2),
        numbers("gap", "Gap", repriced - fitted.levels, 3),
    ]
    return Table(f"{grid.name} quotes, {unit}", columns, arbitrage_notes(fitted))


def fit_table(fitted: Fitted) -> Table:
    """Caplet volatilities, or SABR's parameters and gaps; or, with no smile, the quotes."""
    grid = fitted.grid
    if isinstance(grid, CapGrid):
        return _caplets_table(fitted, grid)
    assert isinstance(grid, SabrGrid)
    if not len(grid.centres):
        table = quotes_table(fitted).only("tenor", "end", "quote")
        return table.noting([f"{grid.name} is quoted only at the money, so no smile is applied"])
    gaps = matrix_of(grid.rule, grid.tenors, fitted.repriced - fitted.levels, grid.today, True)
    smiles = [grid.tenors[at] for at in grid.centres]
    order = np.array([smiles.index(row) for row in gaps.rows if row in smiles])
    gaps_of = gaps.values[[row in smiles for row in gaps.rows]]
    fit = sabr_fit(fitted)
    columns = [
        texts("tenor", "Smile", [smiles[at] for at in order]),
        numbers("alpha", "Alpha", fit.alpha[order], 5),
        numbers("rho", "Rho", fit.rho[order], 3),
        numbers("nu", "Nu", fit.nu[order], 3),
    ]
    columns += [
        numbers(
            f"gap{key}",
            f"Gap {header.removesuffix('bp')}",
            values,
            2,
            "SABR less the quote, in the quote's unit",
        )
        for key, header, values in zip(gaps.columns, gaps.headers, gaps_of.T, strict=True)
        if key
    ]
    title = f"{grid.name} SABR smiles, beta {grid.sabr.beta:g}, shift {grid.rule.shift:g}%"
    return Table(title, columns)


def _caplets_table(fitted: Fitted, grid: CapGrid) -> Table:
    knots = stripped(fitted)
    # One name for each maturity, however its quotes spell it.
    expiries = [grid.places[at].expiry for at in knots.first]
    places = zip(grid.places, grid.stripper.maturity, strict=True)
    tenors = [str(place._replace(expiry=expiries[maturity])) for place, maturity in places]
    matrix = matrix_of(grid.rule, tenors, knots.vol, grid.today)
    order = [[*map(str, expiries)].index(row) for row in matrix.rows]
    columns: list[Column] = [
        texts("tenor", "Caplets to", matrix.rows, "Those that this cap adds to the one before"),
        numbers("atm_strike", "ATM strike, %", knots.money_strike[order], 3, "Of the whole cap"),
        *matrix.table().columns[1:],
    ]
    return Table(f"{grid.name} caplet volatilities, {grid.rule.unit('')}", columns)


def section_caption(fitted: Fitted, cuts: Sections) -> str:
    rule = fitted.grid.rule
    unit = rule.unit("")
    if not cuts.by_strike:
        return f"At the money, {unit}, by years to expiry"
    if rule.kind == "cap":
        return f"Caplets, {unit}, by strike in %"
    if rule.kind == "swaption":
        return f"SABR, {unit}, by strike in bp from the money"
    return f"SABR, {unit}, by strike in % from the forward"


def section_labels(along: Floats) -> list[str]:
    decimals = 0 if np.ptp(along) > 2 * len(along) else 2
    return [number(place, decimals) for place in along]


def history_table(fitted: Fitted, history: Sequence[Quotes]) -> Table:
    rows, rule = realised(fitted, history), fitted.grid.rule
    unit = rule.unit("")
    implied_tips = {
        "cap": "At the money, of the caplets at that maturity",
        "swaption": "At the money, of the shortest swaption on that swap",
        "fx": "At the money, of the option that is as long as the window",
    }
    historical = np.array([row.historical for row in rows])
    implied = np.array([row.implied for row in rows])
    columns = [
        texts("series", "Series", [row.series for row in rows]),
        texts("source", "From", ["Fixings" if row.from_fixings else "Quotes" for row in rows]),
        dates("first", "First day", [row.first for row in rows]),
        dates("last", "Last day", [row.last for row in rows]),
        numbers("days", "Days", [row.days for row in rows], 0),
        numbers("historical", f"Historical, {unit}", historical, 2, "Of daily changes, a year"),
        numbers("implied", f"Implied, {unit}", implied, 2, implied_tips[rule.kind]),
        numbers("difference", "Implied less historical", implied - historical, 2),
    ]
    notes = []
    if not rows:
        notes.append(f"A historical volatility needs three days or more of {rule.on} quotes")
    elif (fewest := min(row.days for row in rows)) < _FEW_DAYS:
        notes.append(f"Some figures rest on only {fewest} days, and are rough")
    return Table(f"{fitted.grid.name}: historical volatility beside implied", columns, notes)


def history_dates(stored: Sequence[date], today: date) -> list[date]:
    return [day for day in stored if day < today][1 - HISTORY_DAYS :]


def converter_table(quote: OptionQuote) -> Table:
    found, shift = convert(quote), trimmed(quote.to_shift)
    rows = [
        ("price", "Price", found.price, 4, "bp of notional"),
        ("intrinsic", "Intrinsic value", found.intrinsic, 4, "bp of notional"),
        ("normal", "Normal (Bachelier)", found.normal, 4, "bp a year"),
        ("daily", "Normal, daily", found.daily, 4, "bp a day"),
        ("lognormal", "Lognormal (Black)", found.black, 4, "%"),
        ("shifted", f"Black shifted {shift}%", found.shifted, 4, "%"),
        ("price_vol", "Volatility of the swap's price", found.price_vol, 4, "% of notional"),
    ]
    notes = []
    if np.isnan(found.normal):
        notes.append("The option is too far from the money for its price to tell a volatility")
    elif np.isnan([found.black, found.shifted]).any():
        notes.append(
            "Black cannot give this price where its figure is blank: the forward or the strike is "
            "too low. Use a larger shift, or the normal volatility"
        )
    return figures("Volatility under each model", rows, notes)
