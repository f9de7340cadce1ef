"""Holds the solution of a game with known values, and plays it by looking up each state's threshold."""

from __future__ import annotations

from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.core.coins import Coins
from arena.games.pens.moves import Pen, Pens
from arena.games.pens.solvers.multisets import Array, Multiset
from arena.games.pens.solvers.ordered import ordered_table
from arena.games.pens.solvers.shuffled import shuffled_table


class ValueTable(NamedTuple):
    """Optimal play with thresholds of at least `thresholds[0]`. A pen that fails it counts as empty."""

    thresholds: tuple[float, ...]
    strides: tuple[int, ...]
    scores: Array
    moves: NDArray[Any]  # for each state, an index into `thresholds`, or a row with each threshold's chance

    @classmethod
    def of(cls, ink: Array, *, ordered: bool, cut: float = 0.0) -> ValueTable:
        pens = Multiset.of(ink[ink > cut])
        scores, moves = (ordered_table if ordered else shuffled_table)(
            Multiset(pens.values - cut, pens.counts)
        )
        return cls((cut, *pens.values.tolist()), tuple(pens.strides), scores, moves)

    @property
    def start(self) -> int:
        """The state in which every pen is still to come. In state 0 only empty ones are."""
        return len(self.scores) - 1

    def after(self, state: int, ink: float) -> int:
        """The state once a pen has run dry with this ink."""
        place = bisect_left(self.thresholds, ink)
        return state - self.strides[place - 1] if place else state

    def mix(self, state: int) -> dict[float, float]:
        """The thresholds for the next pen, with their chances."""
        if self.moves.ndim == 1:
            return {self.thresholds[self.moves.item(state)]: 1.0}
        chances = self.moves[state].tolist()
        return {
            threshold: chance for threshold, chance in zip(self.thresholds, chances, strict=True) if chance
        }

    def try_next(self, state: int, pens: Pens, coins: Coins) -> Pen | None:
        """Go to the next pen above the lowest threshold, and test it. Its `ink` stays `None` if it passes."""
        pen = pens.first_above(self.thresholds[0])
        if pen is not None:
            mix = self.mix(state)
            pen.test(coins.choice(mix, mix.values()) if len(mix) > 1 else next(iter(mix)))
        return pen

    def play(self, pens: Pens, coins: Coins) -> Pen | None:
        """Follow the table to the end of the game."""
        state = self.start
        while state and (pen := self.try_next(state, pens, coins)) is not None:
            if pen.ink is None:
                return pen
            state = self.after(state, pen.ink)
        return None


def without(ascending: Array, gone: Array) -> Array:
    """What is left of the values once those in `gone`, which are among them, are taken out."""
    gone = np.sort(gone)
    repeats = np.arange(len(gone)) - gone.searchsorted(gone)
    return np.delete(ascending, ascending.searchsorted(gone) + repeats)
