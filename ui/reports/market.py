"""Tables of the market: quotes, curves, forwards and the shortcuts beside the exact curve."""

from collections.abc import Mapping, Sequence

import numpy as np

from models.conventions import FxRule, Rule, SwapRule
from models.credits import CreditRule
from models.errors import InputError
from models.fixings import Fixing, Fixings
from models.quotes import Quotes
from models.tenors import contract_month
from models.volatility import VolatilityRule
from pricing.arrays import Floats
from pricing.collateral import days_to_next_margin, margin_rate, price_alignment
from pricing.curves.checks import Repricing, market_notes, repricing, surface_problems
from pricing.curves.constructions import constructions
from pricing.curves.market import Market
from pricing.curves.recipes import quoted_basis
from pricing.curves.views import CurvePoints, break_even_inflation, curve_points, forward_par_rates
from pricing.dates.days import Days, day_number, to_date
from pricing.kernel import EXTRAPOLATION_GRACE
from pricing.valuation import Valuation
from ui.reports.table import Table, dates, decimals_of, numbers, texts, trimmed

GAP_TIP = "What the curves give less the quote, in bp of rate"
STARTS = ("0M", "3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y")
TENORS = ("1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y")


def quotes_table(market: Market) -> Table:
    fit = repricing(market, with_marks=True)
    pillars = fit.pillars
    columns = [
        texts("instrument", "Instrument", [p.quote.instrument for p in pillars]),
        texts("tenor", "Tenor", [p.quote.tenor for p in pillars]),
        dates("end", "End", [p.end for p in pillars]),
        numbers("quote", "Quote", fit.quote, 5),
        texts("unit", "Unit", [p.unit for p in pillars]),
        numbers("repriced", "Repriced", fit.repriced, 5),
        numbers("gap", "Gap, bp", fit.gap, 2, GAP_TIP),
        texts("used", "Used", [not p.unused for p in pillars]),
        texts("reason", "Why not", [p.unused for p in pillars]),
    ]
    return Table(
        f"Quotes of {market.date}",
        columns,
        [*map(str, surface_problems(market)), *market_notes(market)],
    )


def curve_table(points: CurvePoints) -> Table:
    columns = [
        dates("date", "Date", points.days),
        numbers("df", "Discount factor", points.df, 8),
        numbers("zero", "Zero, %", points.zero, 4, "Annually compounded, ACT/360"),
        numbers("forward", "Forward, %", points.forward, 4, "Overnight, ACT/360"),
    ]
    return Table(points.name, columns, points.notes)


def forward_days(market: Market, name: str) -> Days:
    """The nodes that shape a pair's forwards, as far as both of its curves go."""
    pair, grid = market.context.conventions.pair(name), market.grid
    curves = [
        str(quoted_basis(market.context, code).weights[0][0]) for code in (pair.first, pair.second)
    ]
    days = grid.days[pair.builds if pair.builds in curves else curves[0]]
    within = days[days <= min(grid.days[curve][-1] for curve in curves) + EXTRAPOLATION_GRACE]
    return within if len(within) else days[:1]


def forwards_table(market: Market, name: str, days: Days | None = None) -> Table:
    context = market.context
    pair = context.conventions.pair(name)
    days = forward_days(market, name) if days is None else days
    notes = [
        n
        for code in (pair.first, pair.second)
        for n in curve_points(market, f"{code}@USD", days).notes
    ]
    spot, *outright = market.forwards(
        pair.first, pair.second, np.append(context.spot_day(pair), days)
    )
    columns = [
        dates("date", "Date", days),
        numbers("outright", "Outright", outright, pair.decimals + 2),
    ]
    if context.conventions.currencies[pair.first].paid_in == pair.second:
        inflation = break_even_inflation(market, days, pair.first)
        columns.append(
            numbers("break_even", "Break-even inflation, %", inflation, 3, "A year, from today")
        )
    else:
        columns.append(
            numbers(
                "points",
                "Points",
                (np.array(outright) - spot) / (pair.point or 1),
                2 if pair.point else 4,
            )
        )
    return Table(f"{pair.first}/{pair.second} forwards", columns, list(dict.fromkeys(notes)))


def matrix_table(
    market: Market, instrument: str, starts: Sequence[str] = STARTS, tenors: Sequence[str] = TENORS
) -> Table:
    par, notes = forward_par_rates(market, instrument, starts, tenors)
    columns = [texts("start", "Start", ["Spot" if start == "0M" else start for start in starts])]
    columns += [numbers(tenor, tenor, par[:, i], 3) for i, tenor in enumerate(tenors)]
    return Table(f"{instrument} par rates, by start and tenor", columns, notes)


def constructions_table(market: Market, currency: str) -> Table:
    made = constructions(market, currency)
    columns = [
        texts("tenor", "Tenor", made.tenors),
        dates("date", "End", made.days),
        numbers("par", "Par, %", made.par, 3),
        numbers("basis", "Basis, bp", made.basis, 1, "On the dollar leg"),
        numbers("exact", "Exact zero, %", made.exact, 4),
        numbers("less_basis", "Par less basis, %", made.less_basis, 4),
        numbers("less_basis_gap", "Gap, bp", made.gap(made.less_basis), 2),
        numbers("from_funding", "From funding, %", made.from_funding, 4),
        numbers("from_funding_gap", "Gap, bp", made.gap(made.from_funding), 2),
    ]
    lacking = np.isnan(made.from_funding).all()
    notes = [f"Add {currency}-FUNDING quotes to re-create the curve from a funding curve"] * int(
        lacking
    )
    return Table(f"{currency}@USD: two shortcuts beside the exact curve", columns, notes)


def margin_table(valuation: Valuation, currency: str, days: int | None = None) -> Table:
    market, trades = valuation.market, valuation.book.trades
    rate, npv = margin_rate(market, currency), valuation.npv_in(currency)
    days = days_to_next_margin(market, currency) if days is None else days
    decimals = decimals_of(market.context.conventions, [currency] * len(trades))
    columns = [
        texts("id", "Id", [trade.id for trade in trades]),
        numbers("npv", f"Value, {currency}", npv, decimals),
        numbers(
            "rate",
            "Margin rate, %",
            np.full(len(trades), rate),
            4,
            "What the forward points make equal to SOFR",
        ),
        numbers("days", "Days", np.full(len(trades), days), 0),
        numbers(
            "paa",
            f"Price alignment, {currency}",
            price_alignment(npv, rate, days),
            decimals,
            "Positive is received",
        ),
    ]
    return Table("Interest on variation margin", columns)


def fixings_table(fixings: Sequence[Fixing]) -> Table:
    columns = [
        dates("date", "Date", [day_number(fixing.date) for fixing in fixings]),
        texts("index", "Index", [fixing.index for fixing in fixings]),
        numbers("value", "Value", [fixing.value for fixing in fixings], 4),
        texts("estimated", "Estimated", [fixing.estimated for fixing in fixings]),
    ]
    return Table("Fixings", columns)


def offered_quotes(quotes: Quotes, rules: Mapping[str, Rule]) -> list[tuple[str, str]]:
    """The instruments that have quotes, then those of `rules` that could, each with its label."""
    quoted = dict.fromkeys(quote.instrument for quote in quotes.rows)
    named = {name: f"{name}  {rule.label}" for name, rule in rules.items()}
    others = [n for n, rule in rules.items() if getattr(rule, "builds", True) and n not in quoted]
    return [(n, named.get(n, n)) for n in quoted] + [(n, f"+ {named[n]}") for n in others]


def mark_fit(market: Market, name: str) -> tuple[Repricing, InputError | None]:
    """The repricing with one instrument's marks, so that no other surface need be fitted; and
    why they do not fit."""
    fit, fitter = repricing(market), market.grid.fitters.get(name)
    if fitter is None:
        return fit, None
    rows = [at for at in market.plan.marked if fit.pillars[at].curve == name]
    fit.repriced[rows] = fitter.repriced(market.nodes)
    fit.gap[rows] = fit.repriced[rows] - fit.quote[rows]
    return fit, fitter.problem(market.nodes)


def tenor_hint(rule: Rule | None) -> str:
    """How a mark's tenor is written. Empty for a rate, whose tenors need no hint."""
    if isinstance(rule, CreditRule):
        return "Write tenors like 5Y, and RECOVERY for the recovery"
    hints = {
        "cap": "Write tenors like 5Y@4.5 for a strike of 4.5%, or 5Y at the money",
        "swaption": "Write tenors like 1Yx5Y at the money, and 1Yx5Y@+50bp off it",
        "fx": "Write tenors like 3M at the money, and 3M@25RR with 3M@25BF for a smile",
    }
    return hints[rule.kind] if isinstance(rule, VolatilityRule) else ""


def quote_unit(rule: Rule | None) -> str:
    """What an instrument's quotes are in, in a few words."""
    if isinstance(rule, CreditRule):
        return "Spreads in bp; RECOVERY in %"
    if isinstance(rule, VolatilityRule):
        if rule.vol_type == "normal":
            return "Normal volatility in bp a year"
        if rule.shift:
            return f"Lognormal volatility in %, shifted {rule.shift:g}%"
        return "Lognormal volatility in %"
    if isinstance(rule, FxRule):
        points = f"points of {rule.point:g} {rule.second}" if rule.point else "outright"
        return f"SPOT in {rule.second}; forwards {'in ' * bool(rule.point)}{points}"
    if isinstance(rule, SwapRule) and rule.quoted.index:
        return f"Spread in bp on the {rule.quoted.index} leg"
    if isinstance(rule, SwapRule):
        return "Fixed rate in %" + "; futures as prices" * bool(rule.futures)
    return "Zero rates in %, annually compounded"


def quote_grid(
    quotes: Quotes,
    rows: Sequence[int],
    rule: Rule | None,
    fit: Repricing | None,
    new_tenor: str,
) -> Table:
    """One instrument's quotes as they are typed, with a last row for a new one."""
    chosen = [quotes.rows[row] for row in rows]

    def figures(values: Sequence[float | None]) -> Floats:
        return np.array([*values, None], dtype=float)

    mids = figures([quote.mid for quote in chosen])
    decimals = max([2, *(len(trimmed(mid, 5).partition(".")[2]) for mid in mids[:-1])])
    hint, gaps = tenor_hint(rule), figures([fit.gap[row] if fit else None for row in rows])
    columns = [
        texts(
            "use",
            "",
            ["☑" if quote.use else "☐" for quote in chosen] + [""],
            "Click or press Space to switch a quote off",
        ),
        texts("tenor", "Tenor", [quote.tenor for quote in chosen] + [new_tenor], hint),
        numbers("quote", "Quote", mids, decimals, quote_unit(rule)),
        numbers("bid", "Bid", figures([quote.bid for quote in chosen]), decimals),
        numbers("ask", "Ask", figures([quote.ask for quote in chosen]), decimals),
        numbers("gap", "Gap", gaps, 2, "What the fit gives less the quote, in its own unit")
        if hint
        else numbers("gap", "Gap, bp", gaps, 2, GAP_TIP),
    ]
    if any(contract_month(quote.tenor) for quote in chosen):
        convexity = figures([quote.convexity or None for quote in chosen])
        columns.append(
            numbers(
                "convexity", "Convexity, bp", convexity, 2, "Of a future's rate over the forward"
            )
        )
    pillars = [fit.pillars[row] if fit else None for row in rows]
    said = [
        (p.unused and f"Unused: {p.unused if hint else p.unused.lower()}") or str(to_date(p.end))
        if p
        else ""
        for p in pillars
    ]
    return Table(quote_unit(rule), [*columns, texts("end", "Ends", [*said, ""])])


def fixings_summary(read: Fixings, held: Fixings) -> Table:
    """What a file holds of each series, and how many stored values it would change."""
    series = [
        sorted(days.values(), key=lambda fixing: fixing.date) for days in read.series.values()
    ]

    def changes(fixings: list[Fixing]) -> int:
        old = held.series.get(fixings[0].index, {})
        return sum(
            f.date in old and not old[f.date].estimated and old[f.date].value != f.value
            for f in fixings
        )

    columns = [
        texts("index", "Index", list(read.series)),
        numbers("count", "Fixings", [len(each) for each in series], 0),
        dates("first", "From", [day_number(each[0].date) for each in series]),
        numbers("first_value", "First value", [each[0].value for each in series], 4),
        dates("last", "To", [day_number(each[-1].date) for each in series]),
        numbers("last_value", "Last value", [each[-1].value for each in series], 4),
        numbers("changed", "Changes stored", [changes(each) for each in series], 0),
    ]
    return Table("Fixings read", columns)
