"""The series that a study of regimes can compare, by name, and the date that divides them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from difflib import get_close_matches
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from models.conventions import Conventions, FxRule, SwapRule, ZeroRule
from models.errors import InputError
from models.fixings import NO_FIXINGS, Fixings
from models.marks import RECOVERY
from models.quotes import SPOTS
from models.studies import RegimeTerms
from models.tenors import Tenor, contract_month, parse_when
from pricing.arrays import Floats
from pricing.dates.days import Days, day_number, to_date
from pricing.studies.basis import is_outright
from pricing.studies.daily_curves import DailyCurves, daily_curves, par_instrument
from pricing.studies.history import QuoteHistory
from pricing.studies.series import Series
from pricing.studies.strips import Strip

FIXING, IMPORTED, PART = "fixing", "series", "part:"
# An imported series that is mostly above this is taken for a price, and not for a rate.
_PRICE_FROM = 25.0


class Entry(NamedTuple):
    """A series is named by its group and its item, with a space between."""

    group: str
    item: str
    read: Callable[[], Series]


@dataclass(frozen=True, eq=False)
class Regimes:
    history: QuoteHistory
    conventions: Conventions
    terms: RegimeTerms
    fixings: Fixings = NO_FIXINGS
    imported: Mapping[str, Mapping[date, float]] = field(default_factory=dict)
    # The curves last built, which `asking` passes on.
    _built: dict[tuple[str, float], DailyCurves] = field(default_factory=dict, repr=False)

    def asking(self, terms: RegimeTerms) -> "Regimes":
        """Another study of the same figures, which builds no curve that it need not."""
        return replace(self, terms=terms, _built=dict(self._built))

    def _split_of(self, days: Days) -> int:
        if self.terms.split:
            return day_number(self.terms.split)
        if not len(days):
            raise InputError("The series has no values")
        usual = self.history.split
        return usual if usual and days[0] < usual < days[-1] else int(days[len(days) // 2])

    @cached_property
    def curves(self) -> DailyCurves:
        curves = daily_curves(self.history, self.conventions, self.terms.currency)
        switches = {"basis": -np.inf, "funding": np.inf, "switch": self._split_of(curves.days)}
        key = curves.currency, switches[self.terms.construction]
        if key not in self._built:
            self._built.clear()
        return self._built.setdefault(key, replace(curves, switch=key[1]))

    @property
    def curve_split(self) -> int:
        return self._split_of(self.curves.days)

    @property
    def split(self) -> int:
        """The date given; else a made-up history's change of regime, or the middle of the days."""
        return self.curve_split if self.is_of_curves(self.main) else self._split_of(self.main.days)

    @property
    def split_date(self) -> date:
        return to_date(self.split)

    @property
    def tenors(self) -> list[Tenor]:
        """Those at which the curves can be studied."""
        return [when for when in map(parse_when, self.curves.tenors) if isinstance(when, Tenor)]

    @property
    def tenor(self) -> str:
        """The chosen one, as the history spells it."""
        return self.curves.tenors[self.curves.column(self.terms.tenor)]

    @cached_property
    def strips(self) -> dict[str, Callable[[], Strip | None]]:
        """The daily curves that the quotes allow."""
        curves = self.curves
        collateral, funded = curves.has_basis, curves.funding is not None
        allowed = {
            "discount": collateral,
            "projection": collateral,
            "plain": True,
            "funding": funded,
            "first_part": any(len(chain) > 1 for chain in curves.chains),
            "less_basis": collateral,
            "from_funding": collateral and funded,
        }
        return {
            n.replace("_", "-"): partial(getattr, curves, n) for n, is_ in allowed.items() if is_
        }

    def strip(self, name: str) -> Strip:
        if name not in self.strips or (strip := self.strips[name]()) is None:
            currency = self.terms.currency
            if self.curves.has_basis:
                raise InputError(f"The history has no {currency}-FUNDING quotes. Import some")
            raise InputError(
                f"The history has no currency basis in {currency}. Import its basis swaps, or its "
                "forwards with dollar overnight swaps"
            )
        return strip

    def zeros(self, group: str, tenor: str) -> Series:
        return self._of_curves(group, tenor, self.curves.zeros(self.strip(group)), "%")

    def _basis(self, group: str, tenor: str) -> Series:
        curves = self.curves
        levels = curves.basis if group == "basis" else curves.part(group.removeprefix(PART))
        return self._of_curves(group, tenor, levels, "bp")

    def _of_curves(self, group: str, tenor: str, levels: Floats, unit: str) -> Series:
        values = levels[:, self.curves.tenors.index(tenor)]
        return Series(f"{group} {tenor}", self.curves.days, values, unit).where(np.isfinite(values))

    @cached_property
    def _curve_entries(self) -> list[Entry]:
        if not par_instrument(self.history, self.conventions, self.terms.currency):
            return []
        curves = self.curves
        parts = dict.fromkeys(PART + name for chain in curves.chains for name in chain)
        groups = dict.fromkeys(self.strips, self.zeros)
        groups |= dict.fromkeys(["basis", *parts] if curves.has_basis else [], self._basis)
        return [
            Entry(g, t, partial(read, g, t)) for g, read in groups.items() for t in curves.tenors
        ]

    def is_of_curves(self, series: Series) -> bool:
        group = self.entries[series.name].group
        return group not in (*self.history.instruments, FIXING, IMPORTED)

    @cached_property
    def entries(self) -> dict[str, Entry]:
        found = [
            *self._curve_entries,
            *(
                Entry(name, tenor, partial(self._quote, name, tenor))
                for name, tenors in self.history.instruments.items()
                for tenor in tenors
            ),
            *(Entry(FIXING, name, partial(self._fixing, name)) for name in self.fixings.series),
            *(Entry(IMPORTED, name, partial(self._imported, name)) for name in self.imported),
        ]
        return {f"{entry.group} {entry.item}": entry for entry in found}

    @property
    def groups(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for entry in self.entries.values():
            found.setdefault(entry.group, []).append(entry.item)
        return found

    def _quote(self, name: str, tenor: str) -> Series:
        rule, values = self.conventions.rule(name), self.history.block(name, [tenor])[:, 0]
        unit, relative = "", tenor != RECOVERY
        if isinstance(rule, SwapRule | ZeroRule):
            in_percent = isinstance(rule, ZeroRule) or is_outright(rule) or contract_month(tenor)
            unit, relative = "%" if in_percent else "bp", False
        elif isinstance(rule, FxRule):
            relative = tenor in SPOTS or not rule.point
        series = Series(f"{name} {tenor}", self.history.days, values, unit, relative)
        return series.where(np.isfinite(values))

    def _fixing(self, name: str) -> Series:
        index = self.conventions.indices.get(name)
        is_rate = index is not None and index.kind != "level"
        values = {day: f.value for day, f in self.fixings.series[name].items() if not f.estimated}
        return Series.of(f"{FIXING} {name}", values, "%" if is_rate else "", not is_rate)

    def _imported(self, name: str) -> Series:
        values = list(self.imported[name].values())
        is_price = min(values) > 0 and bool(np.median(values) > _PRICE_FROM)
        return Series.of(f"{IMPORTED} {name}", self.imported[name], "", is_price)

    def series(self, name: str) -> Series:
        """Case does not matter, and a fixing or an imported series needs no group."""
        names = {key.casefold(): key for key in self.entries}
        spelt = (f"{group}{name}".casefold() for group in ("", f"{IMPORTED} ", f"{FIXING} "))
        key = name if name in self.entries else next((names[s] for s in spelt if s in names), None)
        if key is None:
            near = get_close_matches(name, list(self.entries), cutoff=0)
            raise InputError(f"There is no series {name[:40]!r}. The nearest: {', '.join(near)}")
        found = self.entries[key].read()
        if self.terms.changes == "auto":
            return found
        return replace(found, relative=self.terms.changes == "returns")

    @cached_property
    def main(self) -> Series:
        """With none named: the first curve at the chosen tenor, or the first series there is."""
        if not self.entries:
            raise InputError("There is no history to study. Import quotes, fixings or series")
        if self.terms.series:
            return self.series(self.terms.series[0])
        alike = (
            name for name, entry in self.entries.items() if entry.item == str(self.terms.tenor)
        )
        return self.series(next(alike, next(iter(self.entries))))

    @cached_property
    def others(self) -> list[Series]:
        """Those named; or else the series' kin: its tenor elsewhere, then some other tenors."""
        names, main = list(self.terms.series[1:]), self.entries[self.main.name]
        if not names:
            groups = {entry.group for entry in self._curve_entries} - {"less-basis", "from-funding"}
            groups |= {self.curves.instrument} if groups else set()
            names = [
                n for n, e in self.entries.items() if e.item == main.item and e.group in groups
            ]
            own = [name for name, entry in self.entries.items() if entry.group == main.group]
            names += own[:: len(own) // 5 + 1]
        found = map(self.series, dict.fromkeys(names))
        return [series for series in found if series.name != self.main.name]
