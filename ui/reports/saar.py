"""The risk-adjusted open balance as tables."""

from collections.abc import Sequence

import numpy as np

from models.regulation import Band, Regulation
from pricing.regulatory.saar import OpenBalance
from ui.reports.listings import given_rates, listing_table
from ui.reports.table import Table, codes, figures, number, numbers, own, texts


def verdict(found: OpenBalance) -> str:
    if found.complies is None:
        return "Give the base capital to test the limit"
    if found.complies:
        return f"Within the limit, with CRC {number(found.headroom, 2)} to spare"
    return f"Over the limit by CRC {number(-found.headroom, 2)}"


def saar_table(found: OpenBalance) -> Table:
    averages, parts = found.averages, found.parts
    rows = [
        ("saar", "SAAR", found.saar, 2, "CRC"),
        ("limit", "Limit", found.limit, 2, "CRC"),
        ("headroom", "Headroom", found.headroom, 2, "CRC"),
        ("multiple", "Times base capital", found.multiple, 2, ""),
        ("open_balance", "Open balance", found.balance, 2, "CRC"),
        ("renewal_factor", "Renewal factor", averages[0], 6, ""),
        ("concentration_factor", "Concentration factor", averages[1], 6, ""),
        ("underlying_factor", "Underlying factor", averages[2], 6, ""),
        ("renewal", "SAAR from renewal", parts[0], 2, "CRC"),
        ("concentration", "SAAR from concentration", parts[1], 2, "CRC"),
        ("underlying", "SAAR from the underlying", parts[2], 2, "CRC"),
        ("capital", "Base capital", found.capital, 2, "CRC"),
        ("least_capital", "Least base capital", found.least_capital, 2, "CRC"),
    ]
    return figures(f"SAAR on {found.day}", rows, [verdict(found), *given_rates(found.repos)])


def factors_table(found: OpenBalance) -> Table:
    trades, factors, parts = found.repos.rows, found.factors.T, found.contributions.T
    part = "The factor times the trade's share. These add up to the factor of the whole list"
    columns = [
        texts("id", "Id", [trade.id or str(number) for number, trade in enumerate(trades, 1)]),
        texts("client", "Client", [trade.client for trade in trades]),
        numbers("value", "Value, CRC", found.values, 0),
        numbers("share", "Share, %", 100 * found.shares, 2),
        numbers("days", "Days", found.days, 0, "To settlement, counted 30/360"),
        numbers("renewal_factor", "Renewal", factors[0], 1),
        numbers("renewal_part", "× share", parts[0], 6, part),
        numbers("concentration_factor", "Concentration", factors[1], 1),
        numbers("concentration_part", "× share", parts[1], 6, part),
        numbers("underlying_factor", "Underlying", factors[2], 1),
        numbers("underlying_part", "× share", parts[2], 6, part),
        numbers("saar", "SAAR, CRC", found.adjusted, 0),
        numbers("fx", "Buying rate", [found.rates[trade.currency] for trade in trades], 4),
    ]
    return Table("Factors by trade", columns)


def clients_table(found: OpenBalance) -> Table:
    _, first = np.unique(found.client_of, return_index=True)
    values = found.by_client(found.values)
    columns = [
        texts("client", "Client or group", found.clients),
        numbers("value", "Value, CRC", values, 0),
        numbers("share", "Share, %", 100 * found.by_client(found.shares), 2),
        numbers("concentration_factor", "Concentration", found.factors[first, 1], 1),
        numbers("saar", "SAAR, CRC", found.by_client(found.adjusted), 0),
    ]
    return Table("Concentration", columns).where(np.argsort(-values, kind="stable"))


def effect_table(before: OpenBalance, after: OpenBalance) -> Table:
    old, new = saar_table(before), saar_table(after)
    decimals, was, now = old["value"].decimals, old["value"].values, new["value"].values
    assert decimals is not None
    columns = [
        *old.only("key", "name").columns,
        numbers("before", "Before", was, decimals),
        numbers("after", "After", now, decimals),
        numbers("change", "Difference", now - was, decimals),
    ]
    return Table("With one more trade", columns, [verdict(after)])


def rules_table(rules: Regulation) -> Table:
    saar = rules.saar
    rows = [
        *(("Renewal, days", *band) for band in _bands(saar.renewal)),
        *(("Concentration, %", *band) for band in _bands(saar.concentration)),
        *(("Underlying", *category) for category in rules.underlying.items()),
        *zip(["Weight"] * 3, ["Renewal", "Concentration", "Underlying"], saar.weights, strict=True),
        ("Limit", "Times base capital", saar.limit),
    ]
    tables, cases, factors = zip(*rows, strict=True)
    columns = [
        texts("table", "Table", tables),
        # As a leg's name, `other` would read as the other leg.
        codes("case", "Applies to", ["Anything else" if c == "other" else c for c in cases]),
        numbers("factor", "Factor", factors, 2),
        own(texts("category", "Category", [c * (c in rules.underlying) for c in cases])),
    ]
    return Table("Factor tables", columns)


def _bands(bands: Sequence[Band]) -> list[tuple[str, float]]:
    closed = [(f"Up to {band.up_to:g}", band.factor) for band in bands[:-1]]
    return [*closed, (f"Above {bands[-2].up_to:g}" if closed else "All", bands[-1].factor)]


def saar_report(found: OpenBalance, after: OpenBalance | None = None) -> list[Table]:
    effect = [effect_table(found, after)] if after else []
    details = [clients_table(found), listing_table(found.repos), rules_table(found.rules)]
    return [saar_table(found), *effect, factors_table(found), *details]
