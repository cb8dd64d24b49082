"""Recording a default on every trade that it concerns."""

from models.credits import CreditEvent, Default
from models.errors import InputError
from models.records import Record
from storage.book.database import BookFile
from storage.book.trades import change, current_records


def record_event(book: BookFile, name: str, event: CreditEvent) -> list[Record]:
    """New versions, all or none. A `Default` is that of one member of the index `name`. Recording
    an event again corrects it, as when the auction sets the final price."""
    # A product takes part by having these methods.
    method = "after_default" if isinstance(event, Default) else "after_event"
    subject = event.name if isinstance(event, Default) else name
    reason = f"Credit event of {subject} on {event.date}, final price {event.price:g}"
    saved = []
    with book.writing():
        for record in current_records(book):
            after = getattr(record.trade, method, None) if record.status == "live" else None
            try:
                trade = after and after(name, event)
            except InputError as error:
                raise InputError(f"{record.id}: {error}") from None
            if trade:
                saved.append(
                    record if trade == record.trade else change(book, record, reason, trade)
                )
    if not saved:
        raise InputError(f"No live trade in the book covered {name} on {event.date}")
    return saved
