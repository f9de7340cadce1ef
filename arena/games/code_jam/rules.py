"""Deals and scores the Code Jam game: it shuffles the ink, and answers each of the player's writes."""

from __future__ import annotations

import operator
from collections.abc import Callable, Generator, Iterator
from itertools import groupby
from typing import Any

import numpy as np

from arena.core.coins import Coins
from arena.core.errors import InputError
from arena.core.game import Law, Playthrough, Table

from .moves import JamPens, referee

Deal = tuple[int, ...]
Write = tuple[int, bool]  # the pen, and whether ink came out

_MOST_PENS = 1000  # a game allows n(n + 1) / 2 writes, which is already half a million here
_TWINS = 8  # deals that the fairness audit tries for each game; more would catch more cheating, but slowly


class JamShuffle(Law):
    """`n` pens that hold 0 to n - 1 units, in uniformly random order."""

    game = "code-jam"
    kind = "jam-shuffle"

    def __init__(self, n: int) -> None:
        if not (hasattr(n, "__index__") and 2 <= n <= _MOST_PENS):
            raise InputError(f"The Code Jam game takes from 2 to {_MOST_PENS:,} pens, not {n!r:.60}.")
        self.n = operator.index(n)

    def deal(self, coins: Coins) -> Deal:
        values = list(range(self.n))
        return tuple([values.pop(coins.integer(left)) for left in range(self.n, 0, -1)])

    def __str__(self) -> str:
        return f"{self.n} pens that hold 0 to {self.n - 1} units, in random order"


class JamTable(Table[JamShuffle]):
    """A game scores 1 if the two pens picked have at least n units left between them, and otherwise 0."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._function = self.player.bound()

    def _prepare(self, function: Callable[[int], Any]) -> Any:
        return self.shelf.prepare(self.law.n, function, self.law.n)

    def start(self, coins: Coins) -> tuple[JamPens, Generator[int, bool, tuple[int, int]]]:
        """New pens, and a generator that yields each write of a game and must be sent its result."""
        pens = JamPens(self.law.n, self._prepare)
        return pens, referee(self._function, pens, coins)

    def _play(self, deal: Deal, coins: Coins) -> tuple[list[Write], tuple[int, int], float]:
        _, game = self.start(coins)
        left = list(deal)
        writes: list[Write] = []
        try:
            pen = next(game)
            while True:
                inked = left[pen] > 0
                left[pen] -= inked
                writes.append((pen, inked))
                pen = game.send(inked)
        except StopIteration as end:
            first, second = end.value
        return writes, (first, second), float(left[first] + left[second] >= self.law.n)

    def games(self, coins: Coins, chance: Coins) -> Callable[[], float]:
        return lambda: self._play(self.law.deal(chance), coins)[2]

    def replay(self, deal: Deal, coins: Coins) -> Playthrough:
        writes, (first, second), score = self._play(deal, coins)
        moves = (*_describe_writes(writes), f"picks pens {first} and {second}")
        return Playthrough(moves=moves, score=score, hidden=deal, notes=writes)

    def twins(self, deal: Deal, played: Playthrough, generator: np.random.Generator) -> Iterator[Deal]:
        used = [0] * len(deal)
        live = set(range(len(deal)))
        for pen, inked in played.notes:
            used[pen] += inked
            if not inked:
                live.discard(pen)
        for _ in range(_TWINS):
            twin, values = list(deal), sorted(deal[pen] for pen in live)
            # The most used pen chooses first, so every later one still finds a value that is large enough.
            for pen in sorted(live, key=lambda pen: (-used[pen], pen)):
                twin[pen] = int(generator.choice([ink for ink in values if ink >= used[pen]]))
                values.remove(twin[pen])
            if tuple(twin) != deal:
                yield tuple(twin)


def _describe_writes(writes: list[Write]) -> Iterator[str]:
    for pen, run in groupby(writes, key=operator.itemgetter(0)):
        answers = ", ".join("ink" if inked else "dry" for _, inked in run)
        yield f"writes with pen {pen}: {answers}"
