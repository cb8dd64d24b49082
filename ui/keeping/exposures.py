"""Gathering what exposure needs from the book, and running it for each counterparty."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from models.counterparties import Assumptions, Counterparty, unlisted
from models.errors import InputError
from models.trades import Trade
from pricing.counterparty.exposures import Exposure, exposure_of
from pricing.counterparty.planning import Study
from pricing.counterparty.volatilities import HISTORY_DAYS, HISTORY_TENORS, History
from storage.book.counterparties import load_assumptions, load_counterparties, quote_history
from storage.book.database import BookFile


@dataclass(frozen=True)
class Kept:
    """What the book holds for exposure."""

    parties: Mapping[str, Counterparty]
    assumptions: Assumptions
    history: History

    def party(self, name: str) -> Counterparty:
        return self.parties.get(name) or unlisted(name)


def kept_in(book: BookFile, day: date) -> Kept:
    history = quote_history(book, HISTORY_TENORS, day - timedelta(HISTORY_DAYS), day)
    return Kept(load_counterparties(book), load_assumptions(book), history)


def by_counterparty(trades: Iterable[Trade]) -> dict[str, list[Trade]]:
    found = defaultdict(list)
    for trade in trades:
        found[trade.counterparty].append(trade)
    return dict(found)


def others_with(name: str, trade: Trade, trades: Iterable[Trade]) -> list[Trade]:
    """The counterparty's trades, but for the booked version of `trade`."""

    def is_it(other: Trade) -> bool:
        return other is trade or bool(other.id and other.id == trade.id)

    return [t for t in trades if t.counterparty == name and not is_it(t)]


def exposures_of(
    groups: Iterable[tuple[Counterparty, Sequence[Trade]]], study: Study, gross: bool = True
) -> Iterator[tuple[Counterparty, Exposure | InputError]]:
    """One that fails spoils no other."""
    for party, trades in groups:
        try:
            yield party, exposure_of(party, trades, study, gross)
        except InputError as error:
            if error.field == "cluster":
                raise
            yield party, error.with_traceback(None)
