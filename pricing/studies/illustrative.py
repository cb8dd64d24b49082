"""A made-up quote history that leads to a given market, with a change of regime on the way.

In the first era peso rates are higher and move more, and the basis is wider. Where the market
quotes it against SOFR, the first era quotes it in three parts through Libor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from zlib import crc32

import numpy as np

from models.conventions import QUOTED_COLLATERAL, Conventions, FxRule, SwapRule, ZeroRule
from models.marks import RECOVERY
from models.quotes import SPOTS, QuoteKey, Quotes
from models.tenors import OVERNIGHTS, parse_date
from pricing.arrays import Floats
from pricing.dates.days import Days, day_number, in_month, month_of, to_date
from pricing.studies.basis import is_outright
from pricing.studies.history import (
    QuoteHistory,
    is_dated,
    is_term,
    levels_of,
    rolling_of,
    spans_of,
    years_to,
)

# Daily deviations of rates in %; any other currency has the last.
_RATE_MOVES = {"CLP": 0.036, "CLF": 0.028, "MXN": 0.055, "USD": 0.045, "": 0.025}
# The first era against the second: peso rates in %, the peso basis in bp, and volatility.
_HIGHER, _WIDER, _ROUGHER = 0.7, 25.0, 1.35
_INFLATION = 0.03
_DIRECT, _SOFR = "CLP-ICP-SOFR", "USD-SOFR"


@dataclass(frozen=True)
class _Paths:
    """Seeded by name, and ending at zero on the last day."""

    days: Days
    split: int

    @property
    def early(self) -> Floats:
        """One in the first era and zero in the second, with two months between."""
        return np.clip(0.5 - (self.days - self.split) / 60, 0, 1)

    def _noise(self, name: str) -> Floats:
        return np.random.default_rng(crc32(name.encode())).standard_normal(len(self.days))[::-1]

    def walk(self, name: str, size: float, shared: float = 0.0) -> Floats:
        """GARCH shocks with a little momentum, pulled back to their mean over a year or so."""
        noise = shared * self._noise("world") + np.sqrt(1 - shared**2) * self._noise(name)
        scales = np.where(self.days < self.split, _ROUGHER, 1.0) * size
        path, level, move, variance = [], 0.0, 0.0, 1.0
        for draw, scale in zip(noise.tolist(), scales.tolist(), strict=True):
            shock = draw * variance**0.5
            variance = 0.04 + 0.09 * shock**2 + 0.87 * variance
            move = 0.15 * move + shock * scale
            level = 0.992 * level + move
            path.append(level)
        return np.array(path) - level

    def curve(self, name: str, size: float, years: Floats, shared: float = 0.0) -> Floats:
        """Days by tenors: a level, which the shortest tenors feel less, and a slope."""
        level, slope = self.walk(name, size, shared), self.walk(f"{name}/slope", size / 2)
        return np.outer(level, 1 - 0.7 * np.exp(-years)) + np.outer(slope, 1 - np.exp(-years / 7))

    def rates(self, currency: str, years: Floats) -> Floats:
        moves = self.curve(currency, _RATE_MOVES.get(currency, _RATE_MOVES[""]), years, 0.6)
        return moves + self.early[:, None] * _HIGHER * (currency == "CLP")

    def basis(self, curve: str, years: Floats) -> Floats:
        """In bp, on the local leg."""
        moves = self.curve(curve, 0.5 if "@" in curve else 0.3, years)
        return moves - self.early[:, None] * _WIDER * curve.startswith("CLP@")


def illustrative_history(
    real: Sequence[Quotes], conventions: Conventions, years: int = 6
) -> QuoteHistory:
    """About so many `years` of days, which end with the `real` ones."""
    known, first = QuoteHistory.of(levels_of(real)), real[0].date
    days = np.arange(day_number(date(first.year - years, first.month, 1)), known.days[0] + 1)
    days = days[np.is_busday(days.astype("datetime64[D]"))]
    paths = _Paths(days, int(days[days >= day_number(date(first.year - years // 2, 7, 1))][0]))
    made: dict[QuoteKey, Floats] = {}
    for name, columns in known.instruments.items():
        levels = {tenor: float(known.levels[0, column]) for tenor, column in columns.items()}
        made |= {(name, t): v for t, v in _instrument(paths, conventions, name, levels).items()}
    made |= _through_libor(paths, made)

    keys = list(dict.fromkeys([*known.keys, *made]))
    past = paths.days[:-1]
    matrix = np.full((len(past) + len(known.days), len(keys)), np.nan)
    matrix[len(past) :, : len(known.keys)] = known.levels
    for column, key in enumerate(keys):
        if key in made:
            # A volatility or a credit spread keeps the holidays of the first instrument.
            rule = conventions.instruments.get(key[0]) or conventions.instruments[keys[0][0]]
            is_open = rolling_of(conventions, rule).calendar.is_open[past]
            matrix[: len(past), column] = np.where(is_open, made[key][:-1], np.nan)
    history = QuoteHistory(np.concatenate([past, known.days]), keys, matrix.round(5))
    history = history.on(np.isfinite(matrix).any(axis=1))
    return replace(history, label="Illustrative", split=paths.split)


def _instrument(
    paths: _Paths, conventions: Conventions, name: str, levels: dict[str, float]
) -> dict[str, Floats]:
    """Futures and dated swaps get no history."""
    rule = conventions.rule(name)
    if isinstance(rule, FxRule):
        return _pair(paths, conventions, rule, name, levels)
    if not isinstance(rule, SwapRule | ZeroRule):
        factor = np.exp(paths.walk(name, 0.012))
        return {t: v * factor ** (t != RECOVERY) for t, v in levels.items()}
    tenors = [t for t in levels if t in OVERNIGHTS or (is_term(t) and not is_dated(t))]
    years = _years(paths, tenors)
    if isinstance(rule, ZeroRule):
        moves = paths.rates(rule.currency, years) + paths.curve(name, 0.01, years)
    elif is_outright(rule):
        moves = paths.rates(conventions.leg_currency(rule.quoted), years)
        moves += paths.curve(name, 0.002, years)
    else:
        on_dollar = conventions.leg_currency(rule.quoted) == QUOTED_COLLATERAL
        moves = paths.basis(str(rule.builds), years) * (-1 if on_dollar else 1)
    return {tenor: levels[tenor] + moves[:, at] for at, tenor in enumerate(tenors)}


def _years(paths: _Paths, tenors: Sequence[str]) -> Floats:
    return np.array([years_to(tenor, paths.days[-1:])[0] for tenor in tenors])


def _pair(
    paths: _Paths, conventions: Conventions, pair: FxRule, name: str, levels: dict[str, float]
) -> dict[str, Floats]:
    if not (spots := [tenor for tenor in levels if tenor in SPOTS]):
        return {}
    ago, today = (paths.days - paths.days[-1]) / 365, levels[spots[0]]
    spot = today * np.exp(_INFLATION * ago if pair.published_to else paths.walk(name, 0.006, 0.3))
    if pair.published_to:
        return {spots[0]: spot, **_indexed(paths, pair, levels, today)}
    tenors = [tenor for tenor in levels if is_term(tenor) and not is_dated(tenor)]
    years, (start, end) = _years(paths, tenors), spans_of(conventions, pair, tenors, paths.days)
    way, point = (1 if str(pair.builds).startswith(pair.second) else -1), pair.point
    moves = paths.rates(pair.second, years) - paths.rates(pair.first, years)
    moves += way * paths.basis(str(pair.builds), years) / 100
    quotes, length = np.array([levels[t] for t in tenors]), (end - start[:, None]) / 360
    rate = np.log(1 + quotes * point / today if point else quotes / today) / length[-1]
    forward = spot[:, None] * np.exp((rate + moves / 100) * length)
    quoted = (forward - spot[:, None]) / point if point else forward
    return {spots[0]: spot, **dict(zip(tenors, quoted.T, strict=True))}


def _indexed(
    paths: _Paths, pair: FxRule, levels: dict[str, float], spot: float
) -> dict[str, Floats]:
    """Forwards on the UF for one day of each month, from two months to 21 ahead."""
    today = paths.days[-1:]
    ends = {day_number(parse_date(t)): v for t, v in levels.items() if is_dated(t)}
    monthly = in_month(
        np.arange(month_of(paths.days)[0], month_of(today)[0] + 1), pair.published_to or 1
    )
    ends |= {int(day): spot * np.exp(_INFLATION * (day - today[0]) / 365) for day in monthly}
    one = np.ones(1)
    surprise = (paths.rates(pair.second, one) - paths.rates(pair.first, one))[:, 0] / 100
    found = {}
    for day, level in ends.items():
        ahead = np.where(
            (day - paths.days > 40) & (day - paths.days < 640), day - paths.days, np.nan
        )
        found[str(to_date(day))] = level * np.exp(surprise * ahead / 360)
    return found


def _through_libor(paths: _Paths, made: dict[QuoteKey, Floats]) -> dict[QuoteKey, Floats]:
    tenors = [tenor for name, tenor in made if name == _DIRECT and (_SOFR, tenor) in made]
    years, early = _years(paths, tenors), np.where(paths.days < paths.split, 1.0, np.nan)
    threes = 24 + paths.curve("USD-LIBOR3M", 0.4, years)
    sixes = 11 + paths.curve("USD-LIBOR6M", 0.2, years)
    found = {}
    for at, tenor in enumerate(tenors):
        direct, sofr = made[_DIRECT, tenor], made[_SOFR, tenor]
        # Libor swaps pay twice a year on 30/360, and SOFR swaps once on ACT/360.
        libor = 200 * (np.sqrt(1 + sofr / 100 * 365 / 360) - 1) + threes[:, at] / 100
        found["USD-LIBOR3M", tenor] = libor * early
        found["USD-LIBOR3M-LIBOR6M", tenor] = sixes[:, at] * early
        found["CLP-ICP-LIBOR6M", tenor] = (-direct - threes[:, at] - sixes[:, at]) * early
    late = {key: np.where(np.isnan(early), made[key], np.nan) for key in made if key[0] == _DIRECT}
    return found | late if tenors else {}
