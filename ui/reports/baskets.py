"""Tables of a trade on a pool: its figures, names, losses and dependence on correlation."""

import numpy as np

from models.errors import InputError
from models.pools import Member
from models.structured_credit import PoolSwap, PoolTrade
from pricing.credit import pool_analysis as analysis
from pricing.linear.legs import PERCENT
from pricing.risk.ladder import Risk
from pricing.risk.scenarios import Progress, no_progress
from ui.reports.table import Row, Table, figures, numbers, texts


def pool_trade(risk: Risk) -> PoolTrade:
    trade = risk.valuation.book.trades[0]
    assert isinstance(trade, PoolTrade)
    return trade


def is_at_risk(risk: Risk) -> bool:
    return analysis.view_of(pool_trade(risk), risk.market).model is not None


def money_decimals(risk: Risk) -> int:
    return min(risk.market.context.conventions.currencies[risk.currency].decimals, 2)


def sensitivity_rows(risk: Risk) -> list[Row]:
    code, decimals = risk.currency, money_decimals(risk)
    rows = [("spread_dv01", "Spread DV01", analysis.spread_dv01(risk), decimals, code)]
    if isinstance(trade := risk.valuation.book.trades[0], PoolTrade) and trade.size > 1:
        change = analysis.correlation_01(risk.valuation)
        rows.append(("correlation_01", "Correlation, +1 point", change, decimals, code))
    return rows


def loss_rows(view: analysis.PoolView, code: str) -> list[Row]:
    trade, (written, lost) = view.trade, view.expected[:, -1] / PERCENT
    rows = [("expected_loss", "Expected loss to maturity", lost, 3, "% of the notional")]
    if trade.detachment is None:
        return [("default_chance", "Chance of the default", written, 3, "%"), *rows]
    gone = view.standing.pool_loss / PERCENT
    return [
        *rows,
        ("pool_notional", "Pool notional", view.pool_notional, 0, code),
        (
            "pool_expected_loss",
            "Pool's expected loss",
            view.pool_loss / PERCENT,
            3,
            "% of the pool",
        ),
        ("pool_loss", "Pool's loss so far", gone, 4, "% of the pool"),
        ("subordination", "Subordination left", view.subordination / PERCENT, 4, "% of the pool"),
    ]


def basket_table(risk: Risk) -> Table:
    trade, valuation, code = pool_trade(risk), risk.valuation, risk.currency
    assert isinstance(trade, PoolSwap)
    view, decimals = analysis.view_of(trade, risk.market), money_decimals(risk)
    legs = analysis.legs_of(trade, risk.market)
    rows: list[Row] = [
        ("npv", "Value", risk.npv, decimals, code),
        ("par_spread", "Par spread", legs.par_spread, 2, "bp"),
        (
            "upfront",
            "Fair upfront, paid by the buyer",
            legs.upfront / PERCENT,
            4,
            "% of the notional",
        ),
        ("protection", "Protection leg", legs.protection, decimals, code),
        ("premium", "Premium leg", legs.premium, decimals, code),
        ("accrued", "Accrued", valuation.accrued[0], decimals, code),
        ("risky_pv01", "Risky PV01", legs.risky_pv01, decimals, code),
        *sensitivity_rows(risk),
        ("dv01", "Rate DV01", risk.dv01, decimals, code),
        *loss_rows(view, code),
    ]
    return figures("Figures", rows, valuation.book.notes[0])


def member_name(member: Member) -> str:
    if member.spread is None:
        return member.name
    return f"{member.name} {member.spread:g} bp".strip()


def names_table(risk: Risk, progress: Progress = no_progress) -> Table:
    found, decimals = analysis.by_name(risk, progress), money_decimals(risk)
    members, counts, *shares, dv01, jump = zip(*found, strict=True)
    share, recovery, chance = np.array(shares) / PERCENT
    columns = [
        texts("name", "Name", list(map(member_name, members))),
        numbers("names", "Names", counts, 0),
        numbers("weight", "Weight, %", share, 2, "Of the pool; in a basket, of the notional"),
        numbers("recovery", "Recovery, %", recovery, 1),
        numbers("default_chance", "Default, %", chance, 2, "The chance by maturity"),
        numbers("spread_dv01", "Spread DV01", dv01, decimals),
        numbers("jump", "Jump to default", jump, decimals, "If one of them defaults tomorrow"),
    ]
    return Table("Names", columns)


def losses_table(risk: Risk) -> Table:
    trade = pool_trade(risk)
    levels, chances, written = analysis.view_of(trade, risk.market).loss_bands()
    level = numbers("defaults", "Defaults", levels, 0, "By maturity. The last row has no end")
    if trade.detachment is not None:
        tip = "By maturity, up to this level. The last row has no end"
        level = numbers("pool_loss", "Pool loss, %", levels / PERCENT, 2, tip)
    columns = [
        level,
        numbers("probability", "Chance, %", chances / PERCENT, 3),
        numbers("written_down", "Written down, %", written / PERCENT, 1, "Of the notional"),
    ]
    notes = ["At the base correlation of the detachment"] * bool(trade.base_points)
    return Table("Loss distribution", columns, notes)


def correlation_table(risk: Risk) -> Table:
    if pool_trade(risk).size == 1:
        raise InputError("Correlation does not matter to a single name")
    found = analysis.by_correlation(pool_trade(risk), risk.market)
    unit = risk.valuation.book.facts.rate_unit[0]
    columns = [
        numbers(
            "correlation", "Correlation, %", analysis.CORRELATIONS, 0, "One for the whole pool"
        ),
        numbers("par", f"Par, {unit}", found.par, 2 if unit == "bp" else 4),
        numbers("npv", f"Value, {risk.currency}", found.npv, 0),
    ]
    return Table("Against correlation", columns)
