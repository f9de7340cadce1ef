"""Telling a supervisor whose code is running, which time limit applies, and whether it is getting anywhere.

These are three counters. A worker keeps them in memory that its supervisor shares, so blame and time limits
hold even when the worker hangs in compiled code or dies. Outside a worker nobody reads them.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from mmap import mmap
from typing import TypeVar

T = TypeVar("T")

_OWNER, _LIMIT, _PROGRESS = range(3)


class Owner(IntEnum):
    """Whose code is running."""

    ARENA = 0
    PLAYER = 1
    ADVERSARY = 2


class TimeLimit(IntEnum):
    """How long that code may go without progress."""

    GAME = 0
    SET_UP = 1
    NONE = 2


class Watchdog:
    """The counters of one process. An exception leaves `owner` as it was, naming who raised it."""

    __slots__ = ("_counters",)
    BYTES = 3 * 8

    def __init__(self) -> None:
        self._counters = memoryview(bytearray(self.BYTES)).cast("q")

    def share(self, memory: mmap) -> None:
        """Keep the counters in this memory from now on."""
        self._counters = memoryview(memory).cast("q")

    @property
    def owner(self) -> Owner:
        return Owner(self._counters[_OWNER])

    @property
    def limit(self) -> TimeLimit:
        return TimeLimit(self._counters[_LIMIT])

    @property
    def progress(self) -> int:
        return self._counters[_PROGRESS]

    def tick(self) -> None:
        """Note progress, such as a new game, which starts the time limit again."""
        self._counters[_PROGRESS] += 1

    def blame(self, owner: Owner) -> None:
        """Make the exception that is about to be raised this owner's fault."""
        self._counters[_OWNER] = owner

    def hand_over(self, owner: Owner, limit: TimeLimit) -> None:
        """Say that the code from here on is this owner's."""
        self._counters[_OWNER], self._counters[_LIMIT] = owner, limit

    @contextmanager
    def running(self, owner: Owner, limit: TimeLimit) -> Iterator[None]:
        """Hand over for a stretch of code, and then hand back."""
        counters = self._counters
        owner_before, limit_before = counters[_OWNER], counters[_LIMIT]
        self.hand_over(owner, limit)
        try:
            yield
        finally:
            counters[_LIMIT] = limit_before
        counters[_OWNER] = owner_before

    def call_adversary(self, function: Callable[..., T], *arguments: object) -> T:
        """Call an adversary's code from within a game. This is quicker than `running`."""
        before = self._counters[_OWNER]
        self._counters[_OWNER] = Owner.ADVERSARY
        result = function(*arguments)
        self._counters[_OWNER] = before
        return result


watchdog = Watchdog()
"""This process's counters."""
