"""The risk-adjusted open balance, SAAR, and its limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from models.base import look_up
from models.errors import InputError, listed
from models.regulation import Band, Regulation
from models.repos import Repo, RepoList
from pricing.arrays import Floats, Ints, sum_by
from pricing.regulatory.references import Series, buying_rates, folded
from pricing.regulatory.spreadsheet import days360


@dataclass(frozen=True)
class OpenBalance:
    """Amounts are in colones. What needs a base capital is NaN without one."""

    repos: RepoList
    day: date
    rules: Regulation
    rates: Mapping[str, float]
    values: Floats
    days: Ints
    # Clients or their groups; and for each trade, which of them it is with.
    clients: Sequence[str]
    client_of: Ints
    # A row a trade: renewal, concentration, underlying.
    factors: Floats

    @property
    def balance(self) -> float:
        return float(self.values.sum())

    @property
    def shares(self) -> Floats:
        return self.values / self.balance

    @property
    def contributions(self) -> Floats:
        """Each trade's part of each of the three factors."""
        return self.factors * self.shares[:, None]

    @property
    def averages(self) -> Floats:
        """The three factors. An empty list has none."""
        return self.contributions.sum(axis=0) if len(self.values) else np.full(3, np.nan)

    @property
    def parts(self) -> Floats:
        """What each of the three factors adds to the SAAR."""
        return np.asarray(self.values @ self.factors * self.rules.saar.weights)

    @property
    def adjusted(self) -> Floats:
        """What each trade adds to the SAAR."""
        return np.asarray(self.values * (self.factors @ self.rules.saar.weights))

    @property
    def saar(self) -> float:
        return float(self.parts.sum())

    @property
    def capital(self) -> float:
        return self.repos.capital or np.nan

    @property
    def limit(self) -> float:
        return self.rules.saar.limit * self.capital

    @property
    def headroom(self) -> float:
        """To the cent, so that rounding noise cannot breach a limit that is just met."""
        return round(self.limit - self.saar, 2) + 0.0

    @property
    def multiple(self) -> float:
        return self.saar / self.capital

    @property
    def least_capital(self) -> float:
        return self.saar / self.rules.saar.limit

    @property
    def complies(self) -> bool | None:
        return None if self.repos.capital is None else self.headroom >= 0

    def by_client(self, figures: Floats) -> Floats:
        return sum_by(self.client_of, figures, len(self.clients))


def open_balance(repos: RepoList, today: date, series: Series, rules: Regulation) -> OpenBalance:
    """On the list's own date, or else `today`. Trades add up gross."""
    day, trades = repos.date or today, repos.rows
    underlying, problems = [], []
    for number, trade in enumerate(trades, 1):
        try:
            underlying.append(underlying_factor(trade, rules))
            if trade.settlement < day:
                raise InputError(f"it settled on {trade.settlement}, before {day}. Remove it")
        except InputError as error:
            problems.append(f"Trade {trade.id or number}: {error}")
    if problems:
        raise InputError(listed(problems))
    rates = buying_rates((trade.currency for trade in trades), repos.fx, series, day)
    values = np.array([trade.value * rates[trade.currency] for trade in trades])
    # From the end of February to itself DAYS360 is below zero.
    days = np.array([max(days360(day, trade.settlement), 0) for trade in trades], dtype=np.int64)
    clients, client_of = _clients(trades)
    # Rounded, so that noise cannot lift a share of exactly 10% into the next band.
    shares = np.round(100 * sum_by(client_of, values, len(clients)) / values.sum(), 10)
    renewal = _banded(rules.saar.renewal, days)
    concentration = _banded(rules.saar.concentration, shares)[client_of]
    factors = np.column_stack([renewal, concentration, underlying])
    return OpenBalance(repos, day, rules, rates, values, days, clients, client_of, factors)


def with_trade(before: OpenBalance, trade: Repo, series: Series) -> OpenBalance:
    """Everything is worked out again, since one more trade changes every client's share."""
    repos = before.repos.but(rows=(*before.repos.rows, trade))
    return open_balance(repos, before.day, series, before.rules)


def underlying_factor(trade: Repo, rules: Regulation) -> float:
    return look_up(rules.underlying, trade.category, "category", "category")


def _banded(bands: Sequence[Band], figures: Floats | Ints) -> Floats:
    ends = np.array([band.up_to for band in bands[:-1]], dtype=float)
    return np.asarray(np.array([band.factor for band in bands])[np.searchsorted(ends, figures)])


def _clients(trades: Sequence[Repo]) -> tuple[list[str], Ints]:
    """A client is in its group on all of its trades, if any of them names the group."""
    groups: dict[str, str] = {}
    for trade in (each for each in trades if each.group):
        group = groups.setdefault(folded(trade.client), trade.group)
        if folded(group) != folded(trade.group):
            raise InputError(f"{trade.client} is in two groups, {group} and {trade.group}")
    names = [groups.get(folded(trade.client), trade.client) for trade in trades]
    spelt: dict[str, str] = {}
    for name in names:
        spelt.setdefault(folded(name), name)
    places = {key: place for place, key in enumerate(spelt)}
    return list(spelt.values()), np.array([places[folded(name)] for name in names], dtype=np.int64)
