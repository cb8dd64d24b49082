"""Tables of one CDS, and of a name's curve."""

from collections.abc import Mapping

import numpy as np

from models.bonds import QuotedBond
from models.errors import InputError
from pricing.arrays import Floats
from pricing.credit.analysis import CdsAnalysis, quoted_spread
from pricing.credit.curves import credit_rule
from pricing.credit.indices import Intrinsic
from pricing.credit.option_analysis import OptionAnalysis
from pricing.credit.term_structure import Basis, TermStructure, bond_basis
from pricing.curves.market import Market
from pricing.dates.days import to_date
from pricing.linear.legs import PERCENT
from ui.reports.shorthand import parse_number
from ui.reports.structuring import read_terms
from ui.reports.table import Table, dates, figures, numbers, texts


def calculator_table(found: CdsAnalysis) -> Table:
    """What a CDS calculator shows."""
    code = found.trade.currency(found.market.context.conventions)
    rows = [
        ("price", "Price", found.price, 6, "%"),
        ("points", "Points upfront", found.points, 6, "%"),
        ("upfront", "Principal (clean upfront)", found.upfront, 2, code),
        ("accrued", "Accrued", found.accrued, 2, code),
        ("accrued_days", "Accrued days", found.accrued_days, 0, ""),
        ("cash_amount", "Cash amount", found.cash_amount, 2, code),
        ("spread_dv01", "Spread DV01", found.spread_dv01, 2, code),
        ("rate_dv01", "Rate DV01", found.rate_dv01, 2, code),
        ("recovery_risk", "Recovery risk, 1 point", found.recovery_risk, 2, code),
        ("jump_to_default", "Jump to default", found.jump_to_default, 2, code),
        ("par_spread", "Par spread", found.par_spread, 3, "bp"),
        ("quoted_spread", "Quoted spread, flat hazard rate", quoted_spread(found), 3, "bp"),
        ("recovery", "Recovery", found.recovery, 2, "%"),
        ("default", "Default by maturity", (1 - found.survival[-1]) / PERCENT, 3, "%"),
        ("risky_pv01", "Risky PV01", found.risky_pv01, 2, code),
        ("plain_pv01", "PV01 with no default", found.plain_pv01, 2, code),
        ("protection_leg", "Protection leg", found.protection_leg, 2, code),
        ("premium_leg", "Premium leg", found.premium_leg, 2, code),
    ]
    note = f"The buyer pays positive amounts, on {to_date(found.settles)}. Risks are the desk's"
    return figures(f"{found.trade.instrument or 'CDS'} {found.fresh.end}", rows, [note])


def premiums_table(found: CdsAnalysis) -> Table:
    periods, premiums = found.periods, found.premiums
    columns = [
        dates("pay", "Pay date", periods.pay),
        numbers("days", "Days", periods.until - periods.start, 0),
        numbers("premium", "Premium", premiums, 2, "Paid by the buyer while there is no default"),
        numbers("survival", "Survival, %", found.survival / PERCENT, 3),
        numbers("df", "DF", found.discount, 6),
        numbers(
            "pv",
            "Risky PV",
            premiums * found.survival * found.discount,
            2,
            "Without the premium that accrues up to a default",
        ),
        numbers(
            "net_on_default",
            "Net if default",
            found.net_on_default,
            2,
            "The buyer's payout less all premiums from now, on a default at the period's end",
        ),
    ]
    return Table("Premiums", columns)


def tenors_table(found: CdsAnalysis) -> Table:
    columns = [
        texts("tenor", "Tenor", list(found.by_tenor)),
        numbers("dv01", "Spread DV01", list(found.by_tenor.values()), 2),
    ]
    return Table("Spread DV01 by tenor", columns)


def option_table(found: OptionAnalysis, currency: str) -> Table:
    rows = [
        ("forward_spread", "Forward spread", found.spread, 3, "bp"),
        ("forward_pv01", "Forward risky PV01", found.pv01, 2, currency),
        ("knock_out_value", "Value if it knocks out", found.value - found.front_end, 2, currency),
        ("front_end", "Front-end protection", found.front_end, 2, currency),
        ("value", "Value to the holder", found.value, 2, currency),
        ("vega", "Vega, 1 point", found.vega, 2, currency),
        ("spread_dv01", "Spread DV01", found.spread_dv01, 2, currency),
        ("delta", "Delta, of the forward CDS", found.delta / PERCENT, 2, "%"),
    ]
    return figures("Option on a CDS", rows, ["These are the holder's, without the premium"])


def curve_table(curve: TermStructure) -> Table:
    columns = [
        texts("tenor", "Tenor", curve.tenors),
        dates("date", "Maturity", curve.days),
        numbers("spread", "Spread, bp", curve.spreads, 2),
        numbers("hazard", "Hazard, %", curve.hazards / PERCENT, 3, "A year, from the row above"),
        numbers("survival", "Survival, %", curve.survival / PERCENT, 3),
        numbers("default", "Default, %", (1 - curve.survival) / PERCENT, 3, "From today"),
        numbers(
            "yearly_default",
            "In a year, %",
            curve.yearly_default / PERCENT,
            3,
            "The chance of default within a year at this hazard rate",
        ),
        numbers("risky_df", "Risky DF", curve.survival * curve.discount, 6),
        numbers(
            "quarterly_survival",
            "Quarterly model, %",
            curve.quarterly / PERCENT,
            3,
            "Survival if defaults fall only on coupon dates, as in a spreadsheet",
        ),
        numbers("recovery", "Recovery, %", np.full(len(curve.days), curve.recovery), 1),
    ]
    return Table(curve.name, columns, curve.notes)


def recoveries_table(curve: TermStructure, survivals: dict[float, Floats]) -> Table:
    columns = [
        numbers(f"recovery_{percent:g}", f"Recovery {percent:g}%", its / PERCENT, 3)
        for percent, its in survivals.items()
    ]
    notes = [
        f"No hazard rates meet these spreads on a recovery of {percent:g}%"
        for percent, its in survivals.items()
        if np.isnan(its).any()
    ]
    head = curve_table(curve).only("tenor", "date").columns
    return Table("Survival by recovery, %", [*head, *columns], notes)


def read_basis(market: Market, name: str, typed: Mapping[str, str | None]) -> Basis:
    """From a bond as it is typed: its `coupon`, `end` and `quote`, and a `repo` spread."""
    terms = read_terms({key: text for key, text in typed.items() if key != "repo"})
    try:
        repo = parse_number(typed.get("repo") or "0")
    except InputError as error:
        raise InputError(error.reason, "repo") from None
    currency = credit_rule(market.context, name).currency
    bond = QuotedBond.of({"currency": currency, "notional": 1e7, **terms})
    return bond_basis(market, name, bond, repo)


def basis_table(basis: Basis) -> Table:
    rows = [
        ("cds_spread", "CDS spread to its maturity", basis.cds_spread, 2, "bp"),
        ("asset_swap_spread", "Par asset-swap spread", basis.asset_swap_spread, 2, "bp"),
        ("basis", "Basis, CDS less asset swap", basis.basis, 2, "bp"),
        ("z_spread", "Z-spread", basis.z_spread, 2, "bp"),
        ("carry", "Carry with protection, in repo", basis.carry, 2, "bp"),
    ]
    return figures("Basis", rows, basis.notes)


def intrinsic_table(found: Intrinsic) -> Table:
    names = [*found.members, "Intrinsic", found.index or "Quoted spread", "Index less intrinsic"]
    points, spreads = (np.append(its, its[-1] - its[-2]) for its in (found.points, found.spreads))
    columns = [
        texts("name", "Reference", names),
        numbers("points", "Points upfront", points, 4),
        numbers("par_spread", "Par spread, bp", spreads, 2),
    ]
    return Table("Index against its members", columns, found.notes)
