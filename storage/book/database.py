"""Opening the book, and its transactions. A file that is not a sound book is left untouched."""

import json
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from models.errors import InputError
from storage.book.schema import APPLICATION_ID, STEP_NAMES, migrate

_BUSY_SECONDS = 30
_CAUSES = {
    "SQLITE_FULL": "cannot be written: the disk is full",
    "SQLITE_READONLY": "is read-only",
    "SQLITE_CANTOPEN": "cannot be opened: check the folder and its permissions",
    "SQLITE_NOTADB": "is not a Pizarra book",
    "SQLITE_CORRUPT": "is damaged: restore a backup",
    "SQLITE_BUSY": "is held by another program: try again",
    "SQLITE_IOERR": "cannot be read or written: the disk may be full or gone",
}


class StorageError(InputError):
    """The book's file cannot be used. Nothing was changed."""


class BookFile:
    """One connection, for one thread."""

    def __init__(self, path: Path | str, create: bool = False, checked: bool = False) -> None:
        """A book that another connection has `checked` opens without being read through."""
        self.path = Path(path)
        if not create and not self.path.exists():
            raise StorageError(f"There is no book at {self.path}")
        with self.guarded():
            self.db = _connect(self.path)
        try:
            with self.guarded():
                if not checked or self._is_read_only():
                    self._upgrade()
                self.db.execute("pragma synchronous = full")
                # Or a replacing insert would get past the triggers that guard old versions.
                self.db.execute("pragma recursive_triggers = on")
        except StorageError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    @contextmanager
    def guarded(self, path: Path | None = None) -> Iterator[None]:
        """`path` is the file to blame, where it is not the book."""
        try:
            yield
        except sqlite3.Error as error:
            kind = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
            cause = _CAUSES.get(kind, f"cannot be used: {error}")
            raise StorageError(f"{path or self.path} {cause}. Nothing was changed") from error

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing. The lock is taken first, so what is read inside still holds at commit."""
        with self.guarded():
            if self.db.in_transaction:
                yield self.db
                return
            self.db.execute("begin immediate")
            try:
                yield self.db
                self.db.execute("commit")
            finally:
                if self.db.in_transaction:
                    self.db.execute("rollback")

    def rows(self, query: str, *parameters: object) -> list[Any]:
        with self.guarded():
            return self.db.execute(query, parameters).fetchall()

    def revision(self) -> int:
        """A number that changes when another connection commits."""
        return int(self.rows("pragma data_version")[0][0])

    def back_up(self, target: Path) -> None:
        """A whole copy, even while others write. Copying the file itself can miss recent work."""
        if target.resolve() == self.path.resolve():
            raise StorageError("A backup needs a name of its own")
        if _journal(target).exists():
            raise StorageError(f"{target} is a book in use. Give the backup another name")
        partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
        try:
            with self.guarded(target), closing(sqlite3.connect(partial)) as copy:
                self.db.backup(copy)
                copy.execute("pragma journal_mode = delete")
            partial.replace(target)
        except OSError as error:
            raise StorageError(f"Cannot write {target}: {error.strerror}") from None
        finally:
            partial.unlink(missing_ok=True)

    def restore(self, backup: Path) -> Path:
        """Replace the book by a backup. Returns the copy that is first made of the book."""
        if backup.resolve() == self.path.resolve():
            raise StorageError(f"{backup} is the book itself: choose one of its backups")
        with self.guarded(backup), closing(_read_only(backup)) as source:
            _applied(source, backup, thorough=True)
            kept = self._keep_copy("before-restore")
            with self.guarded():
                source.backup(self.db)
                self._upgrade()
        return kept

    def _keep_copy(self, occasion: str) -> Path:
        if self._is_read_only():
            raise StorageError(f"{self.path} is read-only, and would have to be rewritten")
        target = _beside(self.path, occasion)
        self.back_up(target)
        return target

    def _is_read_only(self) -> bool:
        return self.path.is_file() and not os.access(self.path, os.W_OK)

    def _upgrade_in_memory(self) -> None:
        """An older book that cannot be rewritten is read from a copy, which refuses writes too."""
        copy = sqlite3.connect(":memory:", isolation_level=None)
        self.db.backup(copy)
        self.db.close()
        self.db = copy
        migrate(copy)
        copy.execute("pragma query_only = on")

    def _upgrade(self) -> None:
        applied = _applied(self.db, self.path)
        if len(applied) < len(STEP_NAMES):
            if applied and self._is_read_only():
                self._upgrade_in_memory()
                return
            if applied:
                self._keep_copy("before-upgrade")
            self.enable_wal()
            with self.writing() as db:
                migrate(db)

    def enable_wal(self) -> None:
        """SQLite does not wait for this lock, and two programs may make one book at once."""
        for attempts_left in reversed(range(100)):
            try:
                self.db.execute("pragma journal_mode = wal")
                return
            except sqlite3.OperationalError as error:
                if not (attempts_left and error.sqlite_errorname.startswith("SQLITE_BUSY")):
                    raise
                time.sleep(0.05)


def restore_file(path: Path, backup: Path) -> Path | None:
    """Restore a book even if it is damaged or lost. Returns where the old one is kept."""
    try:
        with BookFile(path) as book:
            return book.restore(backup)
    except StorageError as error:
        if path.exists() and f"{path} {_CAUSES['SQLITE_CORRUPT']}" not in str(error):
            raise
    # The backup is known to be sound before the damaged file is moved.
    with BookFile(":memory:", create=True) as held:
        with held.guarded(backup), closing(_read_only(backup)) as source:
            _applied(source, backup, thorough=True)
            source.backup(held.db)
        kept = _beside(path, "damaged")
        try:
            for old, new in ((path, kept), (_journal(path), _journal(kept))):
                if old.exists():
                    old.rename(new)
        except OSError as error:
            raise StorageError(f"Cannot move {path}: {error.strerror}") from None
        held.back_up(path)
    with BookFile(path) as book, book.guarded():
        book.enable_wal()
    return kept if kept.exists() else None


def _beside(path: Path, occasion: str) -> Path:
    return path.with_name(f"{path.stem}.{occasion}-{datetime.now():%Y%m%d-%H%M%S-%f}.db")


def _journal(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def _connect(path: Path) -> sqlite3.Connection:
    if path.is_file() and not os.access(path, os.W_OK):
        return _read_only(path)
    return sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)


def _read_only(path: Path) -> sqlite3.Connection:
    """In a folder that cannot be written there is no room for SQLite's lock files."""
    sealed = not (os.access(path.parent, os.W_OK) or _journal(path).exists())
    address = f"{path.resolve().as_uri()}?mode=ro{'&immutable=1' * sealed}"
    return sqlite3.connect(address, uri=True, timeout=_BUSY_SECONDS, isolation_level=None)


def _applied(connection: sqlite3.Connection, path: Path, thorough: bool = False) -> list[str]:
    """The steps that a file has had, once it is known to be a book that this release can read."""
    (tables,) = connection.execute("select count(*) from sqlite_master").fetchone()
    if not tables and not thorough:
        return []
    if connection.execute("pragma application_id").fetchone()[0] != APPLICATION_ID:
        raise StorageError(f"{path} is not a Pizarra book. Nothing was changed")
    applied = [name for (name,) in connection.execute("select name from _sqlite_migrations")]
    if set(applied) - set(STEP_NAMES):
        raise StorageError(f"{path} was saved by a newer Pizarra: upgrade to open it")
    if connection.execute("pragma quick_check(1)").fetchone()[0] != "ok":
        raise StorageError(f"{path} {_CAUSES['SQLITE_CORRUPT']}. Nothing was changed")
    return applied


def encode(body: object) -> str:
    return json.dumps(body, separators=(",", ":"), allow_nan=False)
