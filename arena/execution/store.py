"""Saves each finished task in SQLite at once, so that a run can be resumed or repeated cheaply."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

from arena.core.errors import InputError
from arena.results.file import FILE_NAME, TEMPORARY
from arena.results.records import FORMAT

STORE_FORMAT = 2
FILE = "progress.sqlite"


class Store:
    """Stores JSON values. Each key is a hash of everything that its value depends on.

    An entry has an owner, by which it can be forgotten, and a checksum. `damaged` counts the entries that
    failed their checksum, and were taken as missing.
    """

    def __init__(self, connection: sqlite3.Connection, path: Path | str) -> None:
        self._connection, self._path = connection, path
        self.damaged = 0
        connection.text_factory = bytes  # a damaged entry may not be UTF-8
        with self._explaining():
            # The write-ahead log needs no shared memory, which some disks lack, if the lock is exclusive
            # from before the first read.
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            [[version]] = connection.execute("PRAGMA user_version")
            if version > STORE_FORMAT:
                raise InputError(_newer(path, version, STORE_FORMAT))
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = NORMAL")
            if version < STORE_FORMAT:  # other code wrote those entries, so they are all stale
                connection.executescript(
                    "BEGIN; DROP TABLE IF EXISTS work;"
                    "CREATE TABLE work (key TEXT PRIMARY KEY, value TEXT, owner TEXT, checksum TEXT);"
                    f"PRAGMA user_version = {STORE_FORMAT}; COMMIT;"
                )

    def get(self, key: str) -> Any:
        with self._explaining():
            row = self._connection.execute(
                "SELECT CAST(value AS TEXT), CAST(owner AS TEXT), checksum FROM work WHERE key = ?", (key,)
            ).fetchone()
        if row is None:
            return None
        if None in row or row[2] != _checksum(key, row[0], row[1]).encode():
            self.damaged += 1
            return None
        return json.loads(row[0])

    def put(self, key: str, value: Any, owner: str = "") -> None:
        text, owner = json.dumps(value), ascii(owner)
        row = key, text, owner, _checksum(key, text.encode(), owner.encode())
        with self._explaining():
            self._connection.execute("INSERT OR REPLACE INTO work VALUES (?, ?, ?, ?)", row)

    def forget(self, owner: str) -> None:
        with self._explaining():
            self._connection.execute("DELETE FROM work WHERE owner = ?", (ascii(owner),))

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            # SQLite's plain error, such as "no such column", means that the table is not as it was written.
            if isinstance(error, sqlite3.OperationalError) and error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
                raise InputError(
                    f"Cannot write {self._path}: {error}. The disk may be full or read-only. "
                    "Finished work is kept: make room, and run the same command again."
                ) from None
            raise InputError(
                f"{self._path} is damaged: {error}. Move it away to play afresh, or choose another --out."
            ) from None


def _checksum(key: str, value: bytes, owner: bytes) -> str:
    return hashlib.blake2b(b"\0".join([key.encode(), value, owner]), digest_size=16).hexdigest()


def _newer(path: Path | str, found: int, known: int) -> str:
    return (
        f"{path} has format {found}, from a newer Pen Arena; this one reads up to format {known}. "
        "Nothing was changed. Upgrade, or choose another --out."
    )


def _refuse_newer_results(path: Path) -> None:
    try:
        found = json.loads(path.read_bytes())["format"]
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return
    if isinstance(found, int) and found > FORMAT:
        raise InputError(_newer(path, found, FORMAT))


@contextmanager
def open_store(folder: Path | None) -> Iterator[Store]:
    """The store of an output folder, locked against other runs; with no folder, one in memory."""
    with ExitStack() as stack:
        path = ":memory:" if folder is None else folder / FILE
        try:
            if folder is not None:
                folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(filelock.FileLock(folder / ".lock", timeout=0))
                _refuse_newer_results(folder / FILE_NAME)
                for leftover in folder.glob(TEMPORARY.format("*")):  # of a run that was killed while writing
                    with suppress(OSError):
                        leftover.unlink()
            connection = sqlite3.connect(path, isolation_level=None)
        except filelock.Timeout:
            raise InputError(
                f"{folder} is busy: another run is writing to it. Wait for that one, or choose another --out."
            ) from None
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"Cannot use {folder} as the output folder: {cause}.") from None
        stack.callback(connection.close)
        yield Store(connection, path)
