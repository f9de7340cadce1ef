"""Decks for enumeration. They use finite coins alone, and branch only on what the player goes on to see."""

from __future__ import annotations

import functools
import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from arena.core.coins import Coins
from arena.distributions import Distribution
from arena.games.pens.deck import NONE_PASSED, Deck, Failures, Ink


class _FiniteDeck(Deck):
    __slots__ = ()

    def many(self, index: int, count: int) -> Ink:
        return np.array([self.one(index + step) for step in range(count)])


class CountedDeck(_FiniteDeck):
    """A shuffled multiset: each pen is one of the values not yet dealt, in proportion to their counts."""

    __slots__ = ("_counts", "_dealt", "_distinct", "_law_coins", "_lows", "_passed", "ink")

    def __init__(self, ascending: Ink, law_coins: Coins) -> None:
        self.n, self.ink, self._law_coins = len(ascending), ascending, law_coins
        distinct, counts = np.unique(ascending, return_counts=True)
        self._distinct: list[float] = distinct.tolist()
        self._counts: list[int] = counts.tolist()
        self._dealt: list[int] = []

    def start(self) -> None:
        while self._dealt:
            self._counts[self._dealt.pop()] += 1

    def _take(self, first: int, last: int | None = None) -> float:
        counts = self._counts
        rank = first + self._law_coins._weighted(lambda: counts[first:last])
        counts[rank] -= 1
        self._dealt.append(rank)
        return self._distinct[rank]

    def one(self, index: int) -> float:
        return self._take(0)

    def find(self, index: int, threshold: float) -> float:
        if index != len(self._dealt):  # some pens were skipped, and might hold every passer
            return self.find_each(index, np.full(self.n - index, threshold))
        self._lows = bisect_right(self._distinct, threshold)
        self._passed: bool | None = any(self._counts[rank] for rank in range(self._lows, len(self._counts)))
        return self._take(self._lows) if self._passed else NONE_PASSED

    def find_each(self, index: int, thresholds: Ink) -> float:
        self._passed = None
        failed: list[float] = []
        found = NONE_PASSED
        for threshold in thresholds.tolist():
            if (ink := self._take(0)) > threshold:
                found = ink
                break
            failed.append(ink)
        self._failures = len(failed), np.array(failed)
        return found

    def failures(self) -> Failures:
        if self._passed is None:
            return self._failures
        lows = sum(self._counts[: self._lows])
        if not self._passed:  # nothing passed, so nothing more will be dealt and the ink can wait
            return lows, lambda: np.array([self._take(0) for _ in range(lows)])
        passers = self.n - len(self._dealt) - lows + 1
        failed = []
        while self._law_coins._flip(lows / (lows + passers)):
            failed.append(self._take(0, self._lows))
            lows -= 1
        return len(failed), np.array(failed)


class TabledDeck(_FiniteDeck):
    """Independent pens, each from a finite table. A pen from any other distribution ends the enumeration."""

    __slots__ = ("_distributions", "_law_coins", "_search_from", "_tables")

    def __init__(self, distributions: Sequence[Distribution], n: int, law_coins: Coins) -> None:
        """`distributions` has one for each pen, or a single one for them all."""
        self.n, self._distributions, self._law_coins = n, distributions, law_coins
        self._tables = functools.cache(self._listed)

    def _listed(self, distribution: Distribution) -> tuple[list[float], list[float]]:
        if distribution.table is None:
            self._law_coins.generator  # noqa: B018  (enumerated coins refuse this)
        assert distribution.table is not None
        values, chances = distribution.table
        return values.tolist(), chances.tolist()

    def _table(self, index: int) -> tuple[list[float], list[float]]:
        return self._tables(self._distributions[index % len(self._distributions)])

    def _draw(self, index: int, above: float = -1.0, up_to: float = math.inf) -> float:
        values, chances = self._table(index)
        first, last = bisect_right(values, above), bisect_right(values, up_to)
        return values[first + self._law_coins._weighted(lambda: chances[first:last])]

    def _passing(self, index: int, threshold: float) -> float:
        values, chances = self._table(index)
        first = bisect_right(values, threshold)
        return min(1.0, sum(chances[first:])) if first else 1.0

    def start(self) -> None:
        self._search_from: tuple[int, float, bool] | None = None

    def one(self, index: int) -> float:
        return self._draw(index)

    def samples(self) -> Ink:
        return self.many(0, self.n)

    def find(self, index: int, threshold: float) -> float:
        if len(self._distributions) > 1:
            return self.find_each(index, np.full(self.n - index, threshold))
        passing = self._passing(index, threshold)
        passed = self._law_coins._flip(_any_of(self.n - index, passing))
        self._search_from = index, threshold, passed
        return self._draw(index, above=threshold) if passed else NONE_PASSED

    def find_each(self, index: int, thresholds: Ink) -> float:
        self._search_from = None
        listed: list[float] = thresholds.tolist()
        count = 0
        while count < len(listed) and not self._law_coins._flip(self._passing(index + count, listed[count])):
            count += 1
        self._failures = (
            count,
            lambda: np.array([self._draw(index + i, up_to=listed[i]) for i in range(count)]),
        )
        return self._draw(index + count, above=listed[count]) if count < len(listed) else NONE_PASSED

    def failures(self) -> Failures:
        if self._search_from is None:
            return self._failures
        index, threshold, passed = self._search_from
        count = left = self.n - index
        if passed:
            passing, count = self._passing(index, threshold), 0
            while count < left - 1 and not self._law_coins._flip(
                min(1.0, passing / _any_of(left - count, passing))
            ):
                count += 1
        return count, lambda: np.array([self._draw(index, up_to=threshold) for _ in range(count)])


def _any_of(tries: int, chance: float) -> float:
    return 1.0 if chance == 1.0 else -math.expm1(tries * math.log1p(-chance))
