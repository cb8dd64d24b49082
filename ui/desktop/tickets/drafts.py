"""A ticket's unsaved terms, kept in the book so that a crash or a restart loses none."""

from contextlib import suppress

from models.errors import InputError
from models.records import Record
from storage.book.documents import documents, drop, put
from ui.desktop.desk import Desk
from ui.desktop.tickets.quoting import Entry

_KIND = "draft"


def keep_draft(desk: Desk, name: str, entry: Entry | None, record: Record | None) -> None:
    """With no entry, the draft is dropped. A book that cannot be written keeps none."""
    with suppress(InputError):
        if entry is None:
            drop(desk.book, _KIND, name)
        else:
            amends = [record.id, record.version] if record else None
            put(desk.book, _KIND, name, {**vars(entry), "amends": amends})


def load_draft(desk: Desk, name: str) -> tuple[Entry, Record | None] | None:
    """A draft of a change stays tied to its trade only if nobody has changed that since."""
    if (draft := documents(desk.book, _KIND).get(name)) is None:
        return None
    amends, records = draft.pop("amends"), desk.inputs.holdings.records
    return Entry(**draft), next((r for r in records if [r.id, r.version] == amends), None)
