"""Decks for sampled play. Each deals no more than the player's moves need, and in exactly the law's way.

The one exception is marked by `weighted`. It deals games that matter more often, and `estimate` corrects for
it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from arena.core.coins import Coins
from arena.distributions import Distribution
from arena.games.pens.deck import NO_INK, NONE_PASSED, UNDEALT, Deck, Failures, Ink, Passers, RowDeck
from arena.games.pens.tails import PenTails, Tails


def _rows(draw: Callable[[int], Ink], first: int, most: int) -> Iterator[Ink]:
    """Rows drawn in blocks, which grow from `first` rows to `most`."""
    count = first
    while True:
        count = max(1, min(count, most))
        yield from draw(count)
        count *= 4


class ShuffledDeck(RowDeck):
    """Shuffles only when it must: an opening search and the first few single pens cost the same at any n."""

    __slots__ = (
        "_laid",
        "_law_coins",
        "_lows",
        "_mean_left",
        "_opening",
        "_passers",
        "_rows",
        "_sorted",
        "_taken",
        "_values",
    )
    _SINGLES = 6  # pens dealt one by one before shuffling; a player that wants more usually wants many
    _SHORT = 400  # shuffling a row this short costs less than dealing it in two steps

    def __init__(self, ascending: Ink, law_coins: Coins) -> None:
        super().__init__(ascending)
        self._sorted, self._values, self._law_coins = ascending, self.cells, law_coins
        self._passers = Passers(ascending)

        def shuffled(count: int) -> Ink:
            if count == 1:
                return law_coins.generator.permutation(ascending)[np.newaxis]
            return law_coins.generator.permuted(np.tile(ascending, (count, 1)), axis=1)

        self._rows = _rows(shuffled, 1, (1 << 15) // self.n)  # a block fits the processor's cache

    def start(self) -> None:
        self._laid = False
        self._taken: list[int] = []  # ranks dealt so far, while nothing is laid out
        self._lows = -1  # how many values fail the opening search, if there was one
        self._opening = 0  # how many pens failed in it

    def _lay_out(self) -> None:
        """Shuffle what is left. Skipped pens were never dealt, so they are simply among the rest."""
        generator = self._law_coins.generator
        if self._lows >= 0:
            if self._lows < self.n:
                self.passer()
            lows = generator.permutation(
                self._sorted[: self._lows].copy()
            )  # numpy shuffles an empty one in place
            highs = np.delete(self._sorted, self._taken)[self._lows :]
            rest = generator.permutation(np.concatenate([lows[self._opening :], highs]))
            row = np.concatenate([lows[: self._opening], self._sorted[self._taken], rest])
        elif self._taken:
            rest = generator.permutation(np.delete(self._sorted, self._taken))
            row = np.concatenate([self._sorted[self._taken], rest])
        else:
            row = next(self._rows)
        self._lay(row)
        self._laid = True

    def one(self, index: int) -> float:
        if not self._laid:
            if self._lows < 0 and len(self._taken) < self._SINGLES:
                while (rank := self._law_coins._integer(self.n)) in self._taken:
                    pass
                self._taken.append(rank)
                return self._values[rank]
            self._lay_out()
        return self.cells[index]

    def reader(self) -> Callable[[int], float]:
        if not self._laid:
            if self.n > self._SHORT:
                return self.one
            self._lay_out()
        return self.cells.__getitem__

    def many(self, index: int, count: int) -> Ink:
        if not self._laid:
            self._lay_out()
        return self.ink[index : index + count]

    def find(self, index: int, threshold: float) -> float:
        if index:
            if not self._laid:
                self._lay_out()
            return super().find(index, threshold)
        # The first passer is uniform among the passers, wherever it stands.
        passers = self._passers
        self._lows, self._mean_left = passers.remembered.get(threshold) or passers.split(threshold)
        return NONE_PASSED if self._lows == self.n else UNDEALT

    def passer(self) -> float:
        if not self._taken:
            self._taken.append(self._lows + self._law_coins._integer(self.n - self._lows))
        return self._values[self._taken[0]]

    def estimate(self, index: int, held: float, used: float, spared: float) -> float:
        """Given the pens before it, the accepted pen is any of the others that pass, with equal chance."""
        if held == UNDEALT:  # nothing is known of it but that it passed the opening search
            return self._mean_left + spared
        if self._laid:
            if self.n == 1 or self._values[-2] <= used:  # no other pen could have passed
                return held - max(used, 0.0) + spared
            others = self.ink[index:]
        elif len(self._taken) > 1:
            others = np.delete(self._sorted, self._taken[:-1])
        else:
            return self._passers.split(used)[1] + spared
        passers = others[others > used]
        passers -= max(used, 0.0)
        return float(np.add.reduce(passers / len(passers))) + spared

    def find_each(self, index: int, thresholds: Ink) -> float:
        if not self._laid:
            self._lay_out()
        return super().find_each(index, thresholds)

    def failures(self) -> Failures:
        if self._laid:
            return self._failures
        count = self._lows
        if passers := self.n - count:
            # Give every pen a uniform time. Each low one comes before the earliest passer independently.
            earliest = -math.expm1(math.log1p(-self._law_coins._uniform()) / passers)
            count = int(self._law_coins.generator.binomial(count, earliest))
        self._opening = count
        return count, lambda: self.many(0, count)


class LaidOutDeck(ShuffledDeck):
    """Shuffles every game whole, so that each game has the same order whatever the values and the moves."""

    __slots__ = ()

    def start(self) -> None:
        super().start()
        self._lay_out()

    def find(self, index: int, threshold: float) -> float:
        return RowDeck.find(self, index, threshold)


class _Pool:
    """Independent draws, made in blocks because each call into scipy is slow."""

    __slots__ = ("_block", "_draw", "_size", "_used")

    def __init__(self, draw: Callable[[int], Ink], size: int, /) -> None:
        self._draw, self._size = draw, size
        self._block, self._used = NO_INK, 0

    def _refill(self, needed: int) -> None:
        self._block, self._used = self._draw(max(self._size, needed)), 0
        self._size = min(4 * len(self._block), 1 << 16)

    def one(self) -> float:
        if self._used == len(self._block):
            self._refill(1)
        self._used += 1
        return self._block.item(self._used - 1)

    def many(self, count: int) -> Ink:
        if self._used + count > len(self._block):
            self._refill(count)
        self._used += count
        return self._block[self._used - count : self._used]

    def put_back(self, count: int) -> None:
        self._used -= count


class _Split:
    """A distribution cut at a threshold."""

    __slots__ = ("above", "rate", "up_to")

    def __init__(self, distribution: Distribution, threshold: float, generator: np.random.Generator) -> None:
        passing = float(distribution.sf(threshold))
        self.rate = math.inf if passing >= 1 else -math.log1p(-passing)
        self.above = _Pool(lambda size: distribution.draw_above(generator, threshold, size), 16)
        self.up_to = _Pool(lambda size: distribution.draw_up_to(generator, threshold, size), 256)


class IIDDeck(Deck):
    """Never holds a row: the first passer's position is geometric, and its ink comes from the tail.

    If it is `weighted`, a game's first such search is dealt given that some pen passes, since the game is
    worth nothing otherwise. The estimate is then multiplied by that chance.
    """

    __slots__ = (
        "_distribution",
        "_law_coins",
        "_met",
        "_pool",
        "_split",
        "_splits",
        "_tails",
        "_weight",
        "_weighted",
    )
    independent = True
    _SHORT = 4096  # drawing this many pens costs about as much as cutting the distribution
    _REMEMBERED = 512  # cuts kept at once, which bounds the memory if every threshold is new

    def __init__(self, distribution: Distribution, n: int, law_coins: Coins, weighted: bool) -> None:
        self.n, self._distribution, self._law_coins = n, distribution, law_coins
        self._tails, self._weighted, self._weight = Tails(distribution), weighted, 1.0
        self._pool = _Pool(lambda size: distribution.draw(law_coins.generator, size), 1024)
        self._splits: dict[float, _Split] = {}
        self._met: dict[float, int] = {}

    def start(self) -> None:
        self._weight = 1.0

    def one(self, index: int) -> float:
        return self._pool.one()

    def many(self, index: int, count: int) -> Ink:
        return self._pool.many(count)

    def samples(self) -> Ink:
        return self._pool.many(self.n)

    def _worth_splitting(self, threshold: float, left: int) -> bool:
        """Whether this threshold has by now cost more in drawn pens than a cut would."""
        if len(self._met) > 8 * self._REMEMBERED:
            self._met.clear()
        cost = self._met[threshold] = self._met.get(threshold, 0) + left + 256
        return cost > self._SHORT and (len(self._splits) < self._REMEMBERED or left > self._SHORT)

    def find(self, index: int, threshold: float) -> float:
        left = self.n - index
        split = self._splits.get(threshold)
        if split is None:
            if not self._worth_splitting(threshold, left):
                return self._search_pool(left, threshold)
            split = _Split(self._distribution, threshold, self._law_coins.generator)
            if len(self._splits) < self._REMEMBERED:
                self._splits[threshold] = split
        share = self._law_coins._uniform()
        if forced := self._weighted and self._weight == 1.0 and split.rate > 0:
            self._weight = -math.expm1(-split.rate * left)
            share *= self._weight
        waiting = -math.log1p(-share)
        passed = forced or waiting < split.rate * left
        self._split = split
        count = min(int(waiting / split.rate), left - 1) if passed else left
        self._failures = count, lambda: split.up_to.many(count)
        return UNDEALT if passed else NONE_PASSED

    def passer(self) -> float:
        return self._split.above.one()

    def estimate(self, index: int, held: float, used: float, spared: float) -> float:
        left = self._tails.left_if_quick(used)
        return self._weight * (self.score(index, held, used, spared) if left is None else left + spared)

    def find_each(self, index: int, thresholds: Ink) -> float:
        return self._search_pool(self.n - index, thresholds)

    def _search_pool(self, left: int, thresholds: float | Ink) -> float:
        """The draws after the first that passes have had no part in the game, so scipy's are used again.

        A table's are cheap, and leaving them keeps the games of a search's trials in step with each other.
        """
        ink = self._search(self._pool.many(left), thresholds)
        if not self._tails.values:
            self._pool.put_back(max(0, left - self._failures[0] - 1))
        return ink


class IndependentDeck(RowDeck):
    """Draws the rows of many games at once, with one call for each distinct distribution."""

    __slots__ = ("_distributions", "_rows", "_tails")
    independent = True

    def __init__(
        self,
        distributions: Sequence[Distribution],
        draw_rows: Callable[[np.random.Generator, int], Ink],
        generator: np.random.Generator,
    ) -> None:
        self.n, self._distributions, self._tails = len(distributions), distributions, PenTails()
        self._rows = self._blocks(lambda games: draw_rows(generator, games))

    def _blocks(self, draw: Callable[[int], Ink]) -> Iterator[Ink]:
        return _rows(draw, 128, (1 << 20) // self.n)  # a pairing's first look, and later at most 8 MB at once

    def start(self) -> None:
        self._lay(next(self._rows))

    def samples(self) -> Ink:
        return next(self._rows)

    def _position(self, index: int, used: float) -> int:
        """The accepted pen's own index, given one that may be where the search for it began."""
        return index if self.cells[index] > used else index + self._failures[0]

    def estimate(self, index: int, held: float, used: float, spared: float) -> float:
        left = self._tails[self._distributions[self._position(index, used)]].left_if_quick(used)
        return self.score(index, held, used, spared) if left is None else left + spared
