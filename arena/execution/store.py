"""Saves each finished task in SQLite at once, so that a run can be resumed or repeated cheaply."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import filelock

from arena.core.errors import InputError
from arena.results.records import FORMAT

STORE_FORMAT = 1
FILE = "progress.sqlite"


class Store:
    """Stores JSON values. Each key is a hash of everything that its value depends on."""

    def __init__(self, connection: sqlite3.Connection, path: Path | str) -> None:
        self._connection, self._path = connection, path
        with self._explaining():
            [[version]] = connection.execute("PRAGMA user_version")
            if version > STORE_FORMAT:
                raise InputError(_newer(path, version, STORE_FORMAT))
            # With an exclusive lock, the write-ahead log needs no shared memory, so it works on any disk.
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = NORMAL")
            connection.execute("CREATE TABLE IF NOT EXISTS work (key TEXT PRIMARY KEY, value TEXT NOT NULL)")
            connection.execute(f"PRAGMA user_version = {STORE_FORMAT}")

    def get(self, key: str) -> Any:
        with self._explaining():
            row = self._connection.execute("SELECT value FROM work WHERE key = ?", (key,)).fetchone()
            return row and json.loads(row[0])

    def put(self, key: str, value: Any) -> None:
        with self._explaining():
            self._connection.execute("INSERT OR REPLACE INTO work VALUES (?, ?)", (key, json.dumps(value)))

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(
                f"Cannot write {self._path}: {error}. The disk may be full or read-only. "
                "Finished work is kept: make room, and run the same command again."
            ) from None
        except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
            raise InputError(
                f"{self._path} is damaged: {error}. Move it away to play afresh, or choose another --out."
            ) from None


def _newer(path: Path | str, found: int, known: int) -> str:
    return (
        f"{path} has format {found}, from a newer Pen Arena; this one reads up to format {known}. "
        "Nothing was changed. Upgrade, or choose another --out."
    )


def _refuse_newer_results(path: Path) -> None:
    try:
        found = json.loads(path.read_bytes())["format"]
    except (OSError, ValueError, TypeError, KeyError):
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
                _refuse_newer_results(folder / "results.json")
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
