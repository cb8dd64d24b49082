"""The volatilities and correlations of a simulation: the user's, else the option quotes', else
history's, else a default. Each says where it came from."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import combinations

import numpy as np

from models.base import look_up
from models.conventions import Conventions
from models.counterparties import Assumptions
from models.errors import InputError
from models.percents import fraction_notes
from models.quotes import QuoteKey
from pricing.arrays import Floats
from pricing.counterparty.diffusion import YEAR, Driver, Dynamics, bond_duration
from pricing.curves.market import Market
from pricing.curves.recipes import quoted_basis
from pricing.dates.days import day_number
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.options.smiles import Smile, caplet_smile, fx_smile, swaption_smile

# Past levels of the quotes with these tenors: five-year swaps, and spot rates.
History = Mapping[QuoteKey, Mapping[date, float]]
# The same by driver.
Series = Mapping[str, Mapping[date, float]]
HISTORY_TENORS = ("5Y", "65x1", "SPOT")
_SWAP_YEARS = 5.0
# History is read this many days back, and needs this many moves; fewer of a unit's monthly ones.
HISTORY_DAYS, _LEAST_MOVES, _LEAST_MONTHS = 3 * YEAR, 60, 12

DEFAULT_RATE_VOL, DEFAULT_FX_VOL, DEFAULT_UNIT_VOL, DEFAULT_REVERSION = 100.0, 12.0, 1.5, 3.0
# A unit such as the UF follows inflation. Beside a true exchange rate, a volatility for every pair
# that is above this was not meant for it.
_MOST_UNIT_VOL = 5.0
_GIVEN, DEFAULT = "as given", "a default, with no option quotes or history"


def dynamics_of(
    currencies: Sequence[str],
    years: float,
    market: Market,
    assumptions: Assumptions,
    history: History,
) -> Dynamics:
    """For trades that run `years`. The first of `currencies` is the home one."""
    check_assumptions(assumptions, market.context.conventions)
    paths = [market.context.path(code, currencies[0]) for code in currencies]
    pairs = list(dict.fromkeys(link.name for path in paths for link in path))
    names, stored = [*currencies, *pairs], _stored(market, history)
    routes = np.zeros((len(currencies), len(names)))
    for row, path in enumerate(paths):
        for link in path:
            routes[row, names.index(link.name)] = link.power
    drivers = [_rate(code, years, market, assumptions, stored) for code in currencies]
    vols, notes = _pair_vols(pairs, market.context.conventions, assumptions)
    drivers += [_pair(name, years, market, vols[name], stored) for name in pairs]
    rate_vols = (assumptions.vols.get(code, assumptions.rate_vol) for code in currencies)
    notes += fraction_notes("The rate volatility", *rate_vols, unit="bp")
    correlation = _correlation(names, assumptions, _past_correlation(names, stored))
    return Dynamics(tuple(currencies), tuple(drivers), correlation, routes, notes)


def check_assumptions(assumptions: Assumptions, conventions: Conventions) -> None:
    known = dict.fromkeys([*conventions.currencies, *conventions.pairs])
    for name, vol in assumptions.vols.items():
        look_up(known, name, "currency or pair", "vols")
        if name in conventions.pairs and vol > 200:
            raise InputError(f"{name}'s is in %, and must be 200 at most", "vols")
    names = [name for each in assumptions.correlations for name in (each.first, each.second)]
    for name in names:
        look_up(known, name, "currency or pair", "correlations")
    names = list(dict.fromkeys(names))
    _correlation(names, assumptions, np.eye(len(names)))


def _rate(
    code: str, years: float, market: Market, assumptions: Assumptions, stored: Series
) -> Driver:
    """Unless a mean reversion is given, only quoted options have one. Any other volatility is then
    that of every rate, long or short."""
    given = assumptions.mean_reversion
    reversion = (given or 0) * PERCENT
    if (vol := assumptions.vols.get(code, assumptions.rate_vol)) is not None:
        return Driver(code, vol * BASIS_POINT, _GIVEN, reversion)
    if fitted := _from_options(code, years, market, DEFAULT_REVERSION if given is None else given):
        return fitted
    if past := _past_vol(stored.get(code, {}), 1, _LEAST_MOVES):
        damping = float(bond_duration(reversion, np.array(_SWAP_YEARS))) / _SWAP_YEARS
        return Driver(code, past / damping, "from the history of the five-year swap", reversion)
    return Driver(code, DEFAULT_RATE_VOL * BASIS_POINT, DEFAULT, reversion)


def _from_options(code: str, years: float, market: Market, percent: float) -> Driver | None:
    """Fitted to the option that a swap's peak exposure is: a third of the way, into the rest."""
    context, reversion = market.context, percent * PERCENT
    conventions, expiry = context.conventions, max(years / 3, 1 / 12)
    day = np.array([context.today + round(expiry * YEAR)])
    quoted = [(n, rule) for n, rule in conventions.vols.items() if n in context.surfaces]
    for name, rule in sorted(quoted, key=lambda each: each[1].kind != "swaption"):
        swap = conventions.swaps.get(rule.on)
        if swap is None or conventions.leg_currency(swap.quoted) != code:
            continue
        tenor = max(years - expiry, 1.0) if rule.kind == "swaption" else swap.frequency.years
        with suppress(InputError):
            span = np.append(day, day + round(tenor * YEAR))
            forward = -np.diff(market.log_discount(quoted_basis(context, code), span)) / tenor
            smile = (
                swaption_smile(context, rule.on, day, np.array([tenor]), np.array([np.nan]))
                if rule.kind == "swaption"
                else caplet_smile(context, str(swap.other.index), day, forward)
            )
            scale = 1.0 if np.isinf(smile.shift[0]) else float(forward[0] + smile.shift[0])
            damping = bond_duration(reversion, np.array(tenor)) / tenor
            damping *= np.sqrt(bond_duration(2 * reversion, np.array(expiry)) / expiry)
            if (vol := _read(smile, forward, market) * scale / float(damping)) > 0:
                return Driver(code, vol, f"from the {name} quotes", reversion)
    return None


def _pair_vols(
    names: Sequence[str], conventions: Conventions, assumptions: Assumptions
) -> tuple[dict[str, float | None], tuple[str, ...]]:
    """The user's volatility for each pair, in %, and what to say of them."""
    general = assumptions.fx_vol
    vols = {name: assumptions.vols.get(name, general) for name in names}
    units = [name for name in names if conventions.pairs[name].published_to]
    notes = fraction_notes("The FX volatility", *vols.values())
    if general and general > _MOST_UNIT_VOL and len(units) < len(names):
        for name in (name for name in units if name not in assumptions.vols):
            vols[name] = None
            notes += (
                f"The FX volatility of {general:g}% is not applied to {name}, which follows"
                f" inflation. Give it its own in the model, or with --vol {name} {general:g}",
            )
    return vols, notes


def _pair(name: str, years: float, market: Market, vol: float | None, stored: Series) -> Driver:
    context = market.context
    pair = context.conventions.pairs[name]
    is_unit = bool(pair.published_to)
    if vol is not None:
        return Driver(name, vol * PERCENT, _GIVEN)
    # A longer option's volatility holds that of the two rates, which the model adds itself.
    day = np.array([context.today + round(min(max(years, 1 / 12), 1) * YEAR)])
    with suppress(InputError):
        smile = fx_smile(context, name, day, np.array([np.nan]))
        if (vol := _read(smile, market.forwards(pair.first, pair.second, day), market)) > 0:
            return Driver(name, vol, "from the option quotes")
    published = context.fixings.series.get(pair.fixing or "", {})
    fixings = _recent(market, {day: np.log(each.value) for day, each in published.items()})
    # A unit moves by the same step all month, so its daily moves say too little.
    step, least = (28, _LEAST_MONTHS) if is_unit else (1, _LEAST_MOVES)
    if past := _past_vol(stored.get(name, {}), step, least):
        return Driver(name, past, "from the history of the spot quotes")
    if past := _past_vol(fixings, step, least):
        return Driver(name, past, "from the history of the fixings")
    return Driver(name, (DEFAULT_UNIT_VOL if is_unit else DEFAULT_FX_VOL) * PERCENT, DEFAULT)


def _read(smile: Smile, forward: Floats, market: Market) -> float:
    """NaN if the quotes do not fit."""
    inputs = [market.evaluate(list(sums), 1) for sums in smile.inputs]
    with np.errstate(all="ignore"):
        return float(smile.function(forward, *inputs, *smile.parameters)[0])


def _recent(market: Market, series: Mapping[date, float]) -> dict[date, float]:
    return {d: series[d] for d in sorted(series) if 0 <= (market.date - d).days <= HISTORY_DAYS}


def _stored(market: Market, history: History) -> dict[str, dict[date, float]]:
    """By driver, the longest series that follows it: a rate as a fraction, or a logarithm."""
    conventions, found = market.context.conventions, dict[str, dict[date, float]]()
    for (instrument, tenor), levels in history.items():
        swap = conventions.swaps.get(instrument)
        if tenor == "SPOT":
            name, series = instrument, {d: np.log(x) for d, x in levels.items() if x > 0}
        elif swap and swap.quoted.index is None:
            name = conventions.leg_currency(swap.quoted)
            series = {day: level * PERCENT for day, level in levels.items()}
        else:
            continue
        found[name] = max(found.get(name, {}), _recent(market, series), key=len)
    return found


def _past_vol(series: Mapping[date, float], step: int, least: int) -> float:
    """Yearly, from moves at least `step` days apart. Zero if there are too few."""
    days: list[date] = []
    for day in series:
        if not days or (day - days[-1]).days >= step:
            days.append(day)
    if len(days) <= least:
        return 0.0
    spans, moves = np.diff([day_number(day) for day in days]), np.diff([series[d] for d in days])
    surprises = moves - moves.sum() * spans / spans.sum()
    return float(np.sqrt(surprises @ surprises * YEAR / spans.sum()))


def _past_correlation(names: Sequence[str], stored: Series) -> Floats:
    """Over the days that all share, so that the matrix is a possible one."""
    matrix = np.eye(len(names))
    held = [at for at, name in enumerate(names) if len(stored.get(name, ())) > _LEAST_MOVES]
    days = sorted(set.intersection(*(set(stored[names[at]]) for at in held))) if held else []
    if len(days) > _LEAST_MOVES:
        moves = np.diff([[stored[names[at]][day] for day in days] for at in held])
        moving = moves.std(axis=1) > 0
        chosen = np.array(held)[moving]
        if len(chosen) > 1:
            # A hair short of it, since two series that always move alike leave no matrix to draw.
            matrix[np.ix_(chosen, chosen)] = np.corrcoef(moves[moving]) * (1 - 1e-6)
            np.fill_diagonal(matrix, 1)
    return matrix


def _correlation(names: Sequence[str], assumptions: Assumptions, matrix: Floats) -> Floats:
    """`matrix` with the user's entries."""
    for each in assumptions.correlations:
        if each.first in names and each.second in names:
            one, other = names.index(each.first), names.index(each.second)
            matrix[one, other] = matrix[other, one] = each.value
    if _is_definite(matrix):
        return matrix
    # Drivers are dropped while the rest are still at fault, to name as few as can be.
    blamed = list(range(len(names)))
    for at in range(len(names)):
        rest = [each for each in blamed if each != at]
        blamed = blamed if _is_definite(matrix[np.ix_(rest, rest)]) else rest
    pairs = (f"{names[i]} {names[j]} {matrix[i, j]:.2f}" for i, j in combinations(blamed, 2))
    raise InputError(
        f"the correlation matrix is not positive definite. Bring one of these nearer to what the"
        f" others allow: {'; '.join(pairs)}",
        "correlations",
    )


def _is_definite(matrix: Floats) -> bool:
    return bool(np.linalg.eigvalsh(matrix).min(initial=1) > 1e-9)
