"""A player that chooses all its thresholds in advance, and takes the first pen that passes.

Its *plan* in one game is its threshold for every pen. Dealing the least ink that the law allows makes the
pens fail, which shows the whole plan. The score on any other ink then follows without playing.
"""

from __future__ import annotations

import math
from collections.abc import Hashable

import attrs
import numpy as np

from arena.games.pens.deck import UNTESTED, Ink
from arena.games.pens.opponent import Watched

HAIR = 1e-9
"""How far above a threshold a pen lies if it is to pass with nothing left, as a share of the maximum."""

FARTHEST = 1e12
"""Ink at a threshold that is more than this many times the benchmark would have to be too rare to matter."""

_JUST_UNDER = 1e-3  # which outlasts a small move of the threshold
_HIGHEST = 1e308  # stands for an infinite threshold, whose product with a cost of 0 would be NaN


@attrs.frozen(eq=False)
class Plans:
    """A row of thresholds for each game, and the games' chances. If `exact`, these are all the outcomes."""

    thresholds: Ink
    chances: Ink
    exact: bool
    cost: float = 1.0

    @classmethod
    def as_seen(cls, watched: Watched, unit: float) -> Plans:
        """The thresholds in this unit: NaN after the end of a game, and infinite for a declined pen."""
        declined = watched.ink > watched.thresholds
        declined[watched.taken] = False
        with np.errstate(over="ignore"):
            thresholds = np.where(declined, np.inf, watched.thresholds / unit)
        return cls(thresholds, watched.chances, watched.exact, watched.cost)

    @classmethod
    def of(cls, watched: Watched, unit: float = 1.0) -> Plans:
        """The thresholds in this unit. The pens after the accepted one are given the same test as it."""
        games, last = np.arange(len(watched.accepted)), watched.accepted
        thresholds = cls.as_seen(watched, unit).thresholds
        untested = (last >= 0) & (watched.ink[games, last] == 0)
        thresholds[games[untested], last[untested]] = UNTESTED
        filled = np.where(np.isnan(thresholds), thresholds[games, last, np.newaxis], thresholds)
        return cls(filled, watched.chances, watched.exact, watched.cost)

    @property
    def n(self) -> int:
        return int(self.thresholds.shape[1])

    @property
    def constant(self) -> bool:
        """Whether each game has one threshold for all its pens."""
        return bool((self.thresholds == self.thresholds[:, :1]).all())

    @property
    def fresh(self) -> bool:
        """Whether the pens' thresholds seem independent of each other, as if drawn afresh for each."""
        if self.exact or len(self.chances) < 20:
            return False
        bounded = np.minimum(self.thresholds, 2.0)
        deviations = bounded - bounded.mean(axis=0)
        spread = float((deviations**2).sum())
        # Any tie between pens shows in the spread of a game's total, or between neighbours.
        totals = float((deviations.sum(axis=1) ** 2).sum())
        neighbours = float((deviations[:, 1:] * deviations[:, :-1]).sum())
        doubt = (0.05 + 6 / math.sqrt(len(self.chances))) * spread  # four standard errors, and a little more
        return abs(totals - spread) <= doubt and abs(neighbours) <= doubt

    def key(self, *arguments: object) -> Hashable:
        """What a cache needs to tell these plans, and further arguments, from others."""
        return hash(self.thresholds.tobytes() + self.chances.tobytes()), self.exact, self.cost, arguments

    def part(self, games: slice | np.ndarray) -> Plans:
        chances = self.chances[games]
        return attrs.evolve(self, thresholds=self.thresholds[games], chances=chances / chances.sum())

    def worth(self, ink: Ink | float, thresholds: Ink) -> Ink:
        """What a pen is worth after a test, which is 0 if it fails."""
        return np.where(ink > thresholds, ink - self.cost * thresholds.clip(0.0, _HIGHEST), 0.0)

    def levels(self, most: int, under: float = 1.0) -> Ink:
        """Ink a hair above the thresholds: all of them, or else `most` that include the common ones."""
        used = self.thresholds < under
        weights = np.broadcast_to(self.chances[:, np.newaxis], used.shape)[used]
        values, index = np.unique(np.maximum(self.thresholds[used], 0.0), return_inverse=True)
        if len(values) > most:
            # Half are quantiles, which land on every common threshold, and half are spread evenly.
            running, half = np.bincount(index, weights).cumsum(), np.linspace(0, 1, most // 2)
            picks = np.append(
                running.searchsorted(half * running[-1]), values.searchsorted(half * values[-1])
            )
            values = values[np.unique(picks.clip(max=len(values) - 1))]
            if len(first := np.unique(self.thresholds[:, 0])) <= most // 4:  # every game has a first test
                values = np.union1d(values, first[first >= 0])
        levels: Ink = values + HAIR
        return levels[levels < under]

    def levels_around(self, most: int) -> Ink:
        """`levels` above 1 as well. At a cost under 1, those where a pen just fails are added."""
        if self.cost == 1:
            return self.levels(most, under=FARTHEST)
        above = self.levels(most // 2, under=FARTHEST)
        return np.union1d(above, above[above > 2 * HAIR] * (1 - _JUST_UNDER))

    def score_in_order(self, row: Ink) -> float:
        first = (row > self.thresholds).argmax(axis=1)
        return float(self.chances @ self.worth(row[first], self.thresholds[np.arange(len(first)), first]))

    def score_on_prizes(self, prizes: Ink, chances: Ink) -> float:
        """The score if each pen holds its prize with that chance, and is otherwise empty."""
        failing = 1 - np.where(self.thresholds < 0, 1.0, chances * (prizes > self.thresholds))
        reached = np.column_stack([np.ones(len(failing)), failing[:, :-1]]).cumprod(axis=1)
        return float(self.chances @ (reached * self.worth(prizes, self.thresholds)) @ chances)


def same_tests(first: Watched, second: Watched) -> bool:
    """Whether, with the same coins, the player tested two rows alike and took the first pen to pass."""
    if first._hesitates or second._hesitates or len(first.ink) != len(second.ink):
        return False
    both = ~np.isnan(first.thresholds) & ~np.isnan(second.thresholds)
    return bool(np.allclose(first.thresholds[both], second.thresholds[both], rtol=1e-6, atol=0))
