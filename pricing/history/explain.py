"""Where a P&L came from. Each cause is measured alone, by full revaluation, from a second day on
which nothing moved. What the causes add when they act together stays in the remainder."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.conventions import FxRule
from models.errors import InputError
from pricing.arrays import Floats
from pricing.book import Book, compile_book
from pricing.curves.market import Market, build_market
from pricing.curves.pillars import Pillar
from pricing.dates.days import day_number
from pricing.history.cash import cash_received, converted
from pricing.history.days import spot_rates, stored_market
from pricing.history.pnl import Pnl
from pricing.history.standstill import expected_fixings, restated, unchanged_quotes
from pricing.risk.scenarios import Progress, no_progress
from pricing.valuation import value_book


@dataclass(frozen=True)
class Cause:
    kind: str
    name: str


SETUP = Cause("setup", "Settings and choice of quotes")
CARRY = Cause("carry", "Carry and roll-down")
FIXINGS = Cause("fixings", "Fixings")
NEW = Cause("new", "New trades")
CHANGED = Cause("changed", "Changed trades")
REMAINDER = Cause("remainder", "Remainder")
_ORDER = ("curve", "basis", "fx", "volatility", "credit")


@dataclass(frozen=True, eq=False)
class Explanation:
    pnl: Pnl
    # Each cause's share of each trade's P&L.
    causes: dict[Cause, Floats]
    notes: tuple[str, ...]

    @cached_property
    def parts(self) -> dict[Cause, Floats]:
        """The causes and the remainder; NaN for a trade with no P&L."""
        parts = self.causes | {REMAINDER: self.pnl.total - sum(self.causes.values())}
        return {cause: np.where(self.pnl.counted, its, np.nan) for cause, its in parts.items()}

    @property
    def gross(self) -> float:
        """The sizes of the causes' totals, added up."""
        return sum(abs(self.pnl.sum(values)) for values in self.causes.values())


def quote_cause(pillar: Pillar) -> Cause:
    rule, name = pillar.rule, pillar.quote.instrument
    if pillar.is_mark:
        kind = "credit" if rule.kind == "credit" else "volatility"
        return Cause(kind, f"{name} {kind}")
    if isinstance(rule, FxRule) and rule.published_to:
        return Cause("fx", f"{rule.fixing} forwards")
    if pillar.is_spot:
        return Cause("fx", f"{name} spot")
    if pillar.is_forward or pillar.unit == "bp":
        return Cause("basis", f"{pillar.curve} basis")
    return Cause("curve", f"{pillar.curve} curve")


def quote_moves(base: Market, new: Market) -> Iterator[tuple[Cause, Market]]:
    """`base` with one group of quotes at a time at its new levels."""
    groups: dict[Cause, list[int]] = {}
    for row in np.flatnonzero(base.levels != new.levels).tolist():
        if not (pillar := base.plan.pillars[row]).unused:
            groups.setdefault(quote_cause(pillar), []).append(row)
    for cause in sorted(groups, key=lambda each: _ORDER.index(each.kind)):
        levels = base.levels.copy()
        levels[groups[cause]] = new.levels[groups[cause]]
        # A group that fits only together with the others is left to the remainder.
        with suppress(InputError):
            yield cause, base.at(levels)


class _Worth:
    """The first day's trades on any market, with what they have paid since, in one currency."""

    def __init__(self, pnl: Pnl) -> None:
        self._pnl = pnl
        self._book: Book | None = None
        self._cash = np.zeros(0)

    def on(self, market: Market) -> Floats:
        pnl, context, previous = self._pnl, market.context, self._book
        trades, after = pnl.first.trades, day_number(pnl.first.date)
        self._book = compile_book(trades, market, previous)
        if previous is None or previous.context != context:
            payers = pnl.payers if context.today > after else pnl.payers[:0]
            self._cash = cash_received(trades, payers, market, after, context.today)
        rates = spot_rates(market, pnl.currency)
        cash = converted(
            self._cash, np.array([rates.get(c, np.nan) for c in context.conventions.currencies])
        )
        worth = np.zeros(len(pnl.trades))
        worth[: len(trades)] = value_book(self._book, market).npv_in(pnl.currency) + cash
        return worth


def explain(pnl: Pnl, progress: Progress = no_progress) -> Explanation:
    worth, causes, notes = _Worth(pnl), {}, []
    try:
        for done, (cause, values) in enumerate(_market_causes(pnl, worth), 1):
            causes[cause] = values
            progress(done / (done + 4))
    except InputError as error:
        notes.append(
            f"The market's moves could not be told apart, and are in the remainder: {error}"
        )
    changed = np.array([trade.id in pnl.changes for trade in pnl.trades], dtype=bool)
    is_new = np.arange(len(pnl.trades)) >= len(pnl.first.trades)
    causes[NEW] = np.where(is_new, pnl.total, 0.0)
    causes[CHANGED] = np.zeros(len(pnl.trades))
    if (changed := changed & ~is_new).any():
        causes[CHANGED][changed] = (pnl.total + pnl.opening - worth.on(pnl.market))[changed]
    if lost := int((np.isnan(list(causes.values())).any(axis=0) & pnl.counted).sum()):
        notes.append(f"{lost:,} trades could not be valued at every step: see their remainder")
    return Explanation(
        pnl, {c: np.nan_to_num(values) for c, values in causes.items()}, tuple(notes)
    )


def _market_causes(pnl: Pnl, worth: _Worth) -> Iterator[tuple[Cause, Floats]]:
    old, new = stored_market(pnl.first), pnl.market
    conventions, settings = new.context.conventions, new.context.settings
    own, old = worth.on(old), restated(old, new)
    start = worth.on(old)
    if np.nan_to_num(start - own).round(6).any():
        yield SETUP, start - own
    quotes = unchanged_quotes(old, new)
    carried = worth.on(build_market(quotes, conventions, expected_fixings(old, new), settings))
    yield CARRY, carried - start
    base = build_market(quotes, conventions, new.context.fixings, settings, new)
    fixed = worth.on(base)
    noise = 0.5 * 10.0 ** -conventions.currencies[pnl.currency].decimals
    for cause, market in quote_moves(base, new):
        # A curve that no trade reads still moves values by the solver's last digits.
        if (np.abs(change := worth.on(market) - fixed) > noise).any():
            yield cause, change
    yield FIXINGS, fixed - carried
