"""Costa Rica's VaR as tables."""

from typing import NamedTuple

from pricing.regulatory.histories import Histories
from pricing.regulatory.var import RegulatoryVar
from ui.reports.fills import by_position, fills_table, prices_table
from ui.reports.listings import given_rates, listing_table
from ui.reports.table import EMPTY, Table, figures, numbers, texts


def var_notes(found: RegulatoryVar) -> list[str]:
    return [*found.notes, *given_rates(found.histories.portfolio)]


def var_table(found: RegulatoryVar) -> Table:
    histories, terms = found.histories, found.histories.portfolio
    days = "Exchange's trading days" if histories.is_exchange else "Prices' own dates"
    filled = sum(len(history.fills) for history in histories.each)
    form = "Published form" if terms.form == "published" else "Exact form"
    rows = [
        ("var", "VaR", found.loss.var, 2, "CRC"),
        ("market_value", "Market value", found.market_value, 2, "CRC"),
        ("relative_var", "Relative VaR", found.relative, 2, "%"),
        ("confidence", "Confidence", terms.confidence, 2, "%"),
        ("horizon", "Horizon", terms.horizon, 0, days),
        ("window", "Window", terms.window, 0, f"Prices from {histories.days[0]}"),
        ("scenarios", "Scenarios", len(found.days), 0, "Overlapping log returns"),
        ("filled", "Filled prices", filled, 0, form),
    ]
    return figures(f"SUGEVAL VaR on {histories.days[-1]}", rows, var_notes(found))


def contributions_table(found: RegulatoryVar) -> Table:
    each = found.histories.each
    held = [history.position for history in each]
    columns = [
        texts("instrument", "Position", [position.name for position in held]),
        numbers("market_value", "Value, CRC", found.values, 0),
        numbers(
            "contribution",
            "Contribution",
            found.loss.contributions,
            0,
            "Its loss in the scenarios at the percentile. These add up to the VaR",
        ),
        numbers("share", "Of VaR, %", found.shares, 1),
        numbers("alone", "VaR alone", found.alone, 0, "If nothing else were held"),
        numbers("filled", "Filled", [len(history.fills) for history in each], 0),
        numbers("price", "Price", [history.prices[-1] for history in each], 4),
        texts("currency", "Currency", [position.currency for position in held]),
        numbers("fx", "Buying rate", [found.rates[position.currency] for position in held], 4),
    ]
    return Table("Contributions", columns)


def returns_table(found: RegulatoryVar) -> Table:
    columns = by_position(found.histories, 100 * found.returns, 4)
    return Table("Log returns, %", [texts("date", "Date", found.days), *columns])


def scenarios_table(found: RegulatoryVar) -> Table:
    columns = [
        texts("date", "Date", found.days, "The day on which the return ends"),
        numbers("total", "Total", found.totals, 0),
        *by_position(found.histories, found.pnl, 0),
    ]
    return Table("P&L by scenario, CRC", columns)


def histogram_table(found: RegulatoryVar) -> Table:
    edges, counts = found.histogram()
    columns = [
        numbers("from", "From, CRC", edges[:-1], 0),
        numbers("to", "Below, CRC", edges[1:], 0),
        numbers("scenarios", "Scenarios", counts, 0),
    ]
    return Table("P&L histogram", columns)


class VarTables(NamedTuple):
    figures: Table = EMPTY
    contributions: Table = EMPTY
    positions: Table = EMPTY
    prices: Table = EMPTY
    fills: Table = EMPTY
    returns: Table = EMPTY
    scenarios: Table = EMPTY
    histogram: Table = EMPTY

    @property
    def report(self) -> list[Table]:
        return [table for table in self if table is not EMPTY]


def var_tables(histories: Histories, found: RegulatoryVar | None) -> VarTables:
    """With no figure, there are still the prices and their gaps."""
    inputs = listing_table(histories.portfolio), prices_table(histories), fills_table(histories)
    if found is None:
        return VarTables(EMPTY, EMPTY, *inputs)
    details = returns_table(found), scenarios_table(found), histogram_table(found)
    return VarTables(var_table(found), contributions_table(found), *inputs, *details)
