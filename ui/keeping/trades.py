"""Importing, fixing and ending trades."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from models.conventions import Conventions
from models.errors import InputError, listed
from models.records import Payment, Record
from pricing.arrays import round_half_away
from pricing.curves.market import Market
from pricing.dates.days import to_date
from pricing.history.admission import is_loose, pin_loose, unknown_names
from pricing.valuation import value_trades
from storage.book.database import BookFile
from storage.book.trades import change
from storage.files import TradeRow


def vetted(rows: Sequence[TradeRow], conventions: Conventions, day: date) -> list[TradeRow]:
    """The rows, with an error on those that name something unknown."""
    errors = iter(unknown_names([row.trade for row in rows if row.trade], conventions, day))
    return [
        replace(row, trade=None, error=error) if row.trade and (error := next(errors)) else row
        for row in rows
    ]


def loose_notes(rows: Sequence[TradeRow], conventions: Conventions, when: str) -> list[str]:
    loose = [row.trade for row in rows if row.trade and is_loose(row.trade, conventions)]
    dated = ", not from their trade dates" * any(trade.trade_date for trade in loose)
    note = f"Tenors, spot starts and missing exchange rates in {len(loose):,} of these are fixed"
    return [f"{note} {when}{dated}"] * bool(loose)


def pin_records(book: BookFile, records: Sequence[Record], market: Market) -> list[Record]:
    """The records, with a new version for each live one that would otherwise drift."""
    found = list(records)
    live = [at for at, record in enumerate(records) if record.status == "live"]
    if pinned := pin_loose([records[at].trade for at in live], market):
        reason = f"Terms fixed on the market of {market.date}"
        with book.writing():
            for place, trade in pinned.items():
                found[live[place]] = change(book, records[live[place]], reason, trade)
    return found


def fair_payment(
    record: Record, market: Market, percent: float = 100.0, currency: str = ""
) -> Payment:
    """What unwinding at the market's value would bring in. A UF value is paid in pesos."""
    valuation = value_trades([record.trade], market)
    if error := valuation.book.error(0):
        raise InputError(f"{record.id} has no value, so give the cash: {error}")
    own, currencies = valuation.book.currency(0), market.context.conventions.currencies
    currency = currency or currencies[own].paid_in or own
    amount = valuation.npv[0] * market.spot(own, currency) * percent / 100
    return Payment(currency, float(round_half_away(amount, currencies[currency].decimals)))


def mature(book: BookFile, records: Sequence[Record], market: Market, reason: str) -> list[Record]:
    """All or none. A trade matures only once its last flow is paid."""
    compiled, problems = value_trades([record.trade for record in records], market).book, []
    for row, (record, last) in enumerate(zip(records, compiled.facts.last_payment, strict=True)):
        if error := compiled.error(row):
            problems.append(f"{record.id}: {error}")
        elif last > market.context.today:
            problems.append(f"{record.id} pays until {to_date(last)}: unwind it to end it sooner")
    if problems:
        raise InputError(listed(problems))
    with book.writing():
        return [change(book, r, reason, status="matured", effective=market.date) for r in records]


def cancel(book: BookFile, records: Sequence[Record], reason: str) -> list[Record]:
    with book.writing():
        return [change(book, record, reason, status="cancelled") for record in records]
