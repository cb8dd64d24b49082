"""One currency's curves on every day of a quote history, by the constructions of Valdovinos (2020).

Figures are matrices of days by par tenors: rates in %, and the basis in bp."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import look_up
from models.conventions import QUOTED_COLLATERAL, Conventions
from models.errors import InputError
from models.tenors import Tenor, parse_when
from pricing.arrays import Floats, Mask
from pricing.dates.days import Days
from pricing.linear.legs import PERCENT
from pricing.studies.basis import Quoted, is_outright
from pricing.studies.history import QuoteHistory, across
from pricing.studies.strips import Strip, Swaps


@dataclass(frozen=True, eq=False)
class DailyCurves:
    """Each curve is built when it is first read."""

    quoted: Quoted
    currency: str
    instrument: str
    # The days before this one are re-created from the funding curve.
    switch: float = -np.inf

    @property
    def days(self) -> Days:
        return self.quoted.history.days

    @cached_property
    def tenors(self) -> list[str]:
        return self.quoted.quotes(self.instrument)[0]

    def column(self, tenor: Tenor) -> int:
        whens = [parse_when(each) for each in self.tenors]
        if tenor not in whens:
            raise InputError(
                f"{self.instrument} has no {tenor} history. It has {', '.join(self.tenors[:30])}",
                "tenor",
            )
        return whens.index(tenor)

    @cached_property
    def _par_swaps(self) -> tuple[Swaps, Floats]:
        return self.quoted.swaps(self.instrument)

    @property
    def swaps(self) -> Swaps:
        return self._par_swaps[0]

    @property
    def par(self) -> Floats:
        return self._par_swaps[1]

    @cached_property
    def plain(self) -> Strip:
        """The par rates as they are quoted, discounting themselves."""
        return self.swaps.bootstrap(self.par)

    @cached_property
    def funding(self) -> Strip | None:
        return self.quoted.funding(self.currency)

    @cached_property
    def chains(self) -> dict[tuple[str, ...], Floats]:
        """The parts of each run of basis swaps: parts by days by tenors. On each day only the
        first run that is quoted in full counts, and the others are NaN."""
        found, free = {}, np.ones(len(self.days), dtype=bool)
        for chain in self.quoted.chains(f"{self.currency}@{QUOTED_COLLATERAL}"):
            parts = np.array([self.quoted.part(name, self.swaps.end) for name in chain])
            if (counts := free & np.isfinite(parts).all(axis=(0, 2))).any():
                found[chain], free = np.where(counts[:, None], parts, np.nan), free & ~counts
        return found

    def _either(self, levels: list[Floats]) -> Floats:
        return np.fmax.reduce([np.full(self.par.shape, np.nan), *levels])

    def part(self, name: str) -> Floats:
        return self._either([p[c.index(name)] for c, p in self.chains.items() if name in c])

    @cached_property
    def short_basis(self) -> Floats | None:
        curve = f"{self.currency}@{QUOTED_COLLATERAL}"
        return self.quoted.short_basis(curve, self.swaps, self.plain)

    @cached_property
    def basis(self) -> Floats:
        """From the forwards as far as they go, and then from the basis swaps."""
        short, long = self.short_basis, self._either([p.sum(axis=0) for p in self.chains.values()])
        if short is None:
            return long
        if not self.chains:
            ends = self.swaps.end.astype(float)
            return across(ends, short, ends)
        return np.where(np.isnan(short) | np.isnan(long), long, short)

    @property
    def days_without_forwards(self) -> int:
        """Those with a basis that is flat before its first swap."""
        short = self._either([] if self.short_basis is None else [self.short_basis])
        return int((np.isnan(short).all(axis=1) & np.isfinite(self.basis).any(axis=1)).sum())

    @property
    def has_basis(self) -> bool:
        return bool(np.isfinite(self.basis).any())

    def clean(self, par: Floats) -> Floats:
        """Par rates that were discounted on the funding curve, restated to discount themselves."""
        if self.funding is None:
            raise InputError(
                f"The history has no {self.currency}-FUNDING quotes to re-create the curves from",
                "construction",
            )
        stripped = self.swaps.bootstrap(par, self.funding)
        return self.swaps.floating(stripped, stripped) / self.swaps.annuity(stripped) / PERCENT

    @property
    def recreated(self) -> Mask:
        return self.days < self.switch

    def construct(self, par: Floats, basis: Floats, recreated: Mask) -> Strip:
        rates = np.where(recreated[:, None], self.clean(par), par) if recreated.any() else par
        return self.swaps.bootstrap(rates - basis / 100)

    @cached_property
    def discount(self) -> Strip:
        return self.construct(self.par, self.basis, self.recreated)

    @cached_property
    def less_basis(self) -> Strip:
        return self._throughout(np.zeros(len(self.days), dtype=bool))

    @cached_property
    def from_funding(self) -> Strip:
        return self._throughout(np.ones(len(self.days), dtype=bool))

    def _throughout(self, recreated: Mask) -> Strip:
        same = (recreated == self.recreated).all()
        return self.discount if same else self.construct(self.par, self.basis, recreated)

    @cached_property
    def first_part(self) -> Strip | None:
        """Par rates less only the first part of a basis that has several."""
        firsts = [parts[0] for parts in self.chains.values() if len(parts) > 1]
        return self.swaps.bootstrap(self.par - self._either(firsts) / 100) if firsts else None

    @cached_property
    def projection(self) -> Strip:
        """Stripped against what the market discounted on: funding, on the days re-created."""
        strip = self.swaps.bootstrap(self.par, self.discount)
        if not self.recreated.any():
            return strip
        early = np.repeat(self.recreated, np.diff(strip.bounds))
        funded = self.swaps.bootstrap(self.par, self.funding)
        return Strip(strip.today, strip.keys, np.where(early, funded.logs, strip.logs))

    def zeros(self, strip: Strip) -> Floats:
        return strip.zeros(self.swaps.end)

    @cached_property
    def failures(self) -> dict[int, str]:
        """Why a day has no discount curve, by its row; with no basis at all, no plain curve."""
        strip, found = self.discount if self.has_basis else self.plain, {}
        for row in np.flatnonzero(~strip.is_whole).tolist():
            funded = self.funding is None or self.funding.is_whole[row]
            if not self.plain.is_whole[row]:
                found[row] = self._unmet(self.plain, row)
            elif np.isnan(self.basis[row]).all():
                found[row] = "A part of the currency basis is not quoted"
            elif self.recreated[row] and not funded:
                found[row] = "The funding curve is not quoted"
            else:
                found[row] = self._unmet(strip, row)
        return found

    def _unmet(self, strip: Strip, row: int) -> str:
        at = self.swaps.culprit(strip, row)
        quote, level = f"{self.instrument} {self.tenors[at]}", self.par[row, at]
        if strip is self.plain:
            return f"No curve can meet {quote} at {level:g}"
        return (
            f"No curve can meet {quote} at {level:g} less a basis of {self.basis[row, at]:.1f} bp"
        )


def par_instrument(history: QuoteHistory, conventions: Conventions, currency: str) -> str | None:
    """The outright swap of the currency's own curve, if the history quotes it."""
    quoted, rule = (
        Quoted(history, conventions),
        look_up(conventions.currencies, currency, "currency"),
    )
    names = (name for curve in rule.curves for name in quoted.builders(curve))
    return next((name for name in names if is_outright(conventions.swaps[name])), None)


def daily_curves(history: QuoteHistory, conventions: Conventions, currency: str) -> DailyCurves:
    """For every day that has par quotes."""
    name = par_instrument(history, conventions, currency)
    if name is None:
        raise InputError(f"The history has no par swap quotes in {currency}. Import some")
    tenors = Quoted(history, conventions).quotes(name)[0]
    days = np.asarray(np.isfinite(history.block(name, tenors)).any(axis=1))
    return DailyCurves(Quoted(history.on(days), conventions), currency, name)
