"""Checking a counterparty before it is stored, and recording the margin that has moved."""

from collections.abc import Iterable

from models.base import look_up
from models.conventions import Conventions
from models.counterparties import Counterparty
from models.errors import InputError
from pricing.counterparty.margining import Call
from storage.book.counterparties import load_counterparties, save_counterparties
from storage.book.database import BookFile


def check_counterparty(party: Counterparty, conventions: Conventions) -> None:
    if party.currency:
        look_up(conventions.currencies, party.currency, "currency", "currency")
    for code in filter(None, (each.collateral for each in party.agreements)):
        look_up(conventions.currencies, code, "currency", "collateral")


def record_calls(book: BookFile, calls: Iterable[Call]) -> None:
    """Each call is taken as met. All or none, and never on terms that have since changed."""
    with book.writing():
        for call in calls:
            if call.error or not call.amount:
                continue
            party = load_counterparties(book).get(call.counterparty)
            if party is None or call.agreement not in party.agreements:
                raise InputError(f"{call.counterparty} has changed. Work the call out again")
            met = call.agreement.but(held=call.due)
            agreements = [met if each == call.agreement else each for each in party.agreements]
            save_counterparties(book, [party.but(agreements=agreements)])
