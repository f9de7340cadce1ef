"""What `Pens` asks of the hidden ink, and the simplest answer: a row laid out in advance."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Ink = NDArray[np.float64]
Failures = tuple[int, Ink | Callable[[], Ink]]

NONE_PASSED = -1.0
NO_INK: Ink = np.empty(0)


class Deck(ABC):
    """Deals the ink of game after game. `index` is the next pen's position; a jump in it skips pens."""

    __slots__ = ("_failures", "n")
    n: int
    _failures: Failures

    @abstractmethod
    def start(self) -> None:
        """Begin a new game."""

    @abstractmethod
    def one(self, index: int) -> float:
        """The ink of the next pen."""

    @abstractmethod
    def many(self, index: int, count: int) -> Ink:
        """The ink of the next `count` pens."""

    @abstractmethod
    def find(self, index: int, threshold: float) -> float:
        """The ink of the first coming pen above `threshold`, or NONE_PASSED."""

    @abstractmethod
    def find_each(self, index: int, thresholds: Ink) -> float:
        """As `find`, with a threshold for each coming pen."""

    def reader(self) -> Callable[[int], float]:
        """The quickest equivalent of `one` for the rest of this game."""
        return self.one

    def failures(self) -> Failures:
        """How many pens failed in the last search, and their ink or a function that deals it.

        This is called once, before anything further is dealt, and not at all if the game ends first.
        """
        return self._failures

    def samples(self) -> Ink:
        """One fresh draw from each pen's distribution. Called at most once a game."""
        raise NotImplementedError

    def _search(self, coming: Ink, thresholds: float | Ink) -> float:
        passed = coming > thresholds
        first = int(passed.argmax())
        if passed[first]:
            self._failures = first, coming[:first]
            return float(coming[first])
        self._failures = len(coming), coming
        return NONE_PASSED


class RowDeck(Deck):
    """The same row of ink in every game."""

    __slots__ = ("_samples", "cells", "ink")
    _NEARBY = 12  # looking at this many pens in Python costs about as much as one search in numpy

    def __init__(self, ink: Ink, samples: Ink = NO_INK) -> None:
        self.n = len(ink)
        self._samples = samples
        self._lay(ink)

    def _lay(self, ink: Ink) -> None:
        self.ink = ink
        self.cells: memoryview[float] = ink.data  # type: ignore[assignment]  # reads plain floats, quickly

    def start(self) -> None:
        pass

    def one(self, index: int) -> float:
        return self.cells[index]

    def reader(self) -> Callable[[int], float]:
        return self.cells.__getitem__

    def many(self, index: int, count: int) -> Ink:
        return self.ink[index : index + count]

    def find(self, index: int, threshold: float) -> float:
        # A player that searches again and again mostly finds a pen close by.
        for count, ink in enumerate(self.cells[index : index + self._NEARBY]):
            if ink > threshold:
                self._failures = count, self.ink[index : index + count]
                return ink
        return self._search(self.ink[index:], threshold)

    def find_each(self, index: int, thresholds: Ink) -> float:
        return self._search(self.ink[index:], thresholds)

    def samples(self) -> Ink:
        return self._samples
