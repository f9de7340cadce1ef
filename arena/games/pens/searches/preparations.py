"""A limit on how many new sets of values a search shows to a player that may solve the game for each one."""

from __future__ import annotations

import math

import numpy as np

from arena.evaluation.opponent import Opponent
from arena.evaluation.search.space import Unaffordable
from arena.games.pens.deck import Ink
from arena.games.pens.searches.rows import untied
from arena.games.pens.solvers.histories import tree_size

_SOLVABLE = 200_000  # sub-multisets, up to which a player that knows the values may well solve the game
_STATES_PER_GAME = 30  # solving this many takes about as long as one of such a player's games
_SMALL_TREE = 200  # for several pens in the worst order; it is solved in about a hundredth of a second


class Preparations:
    """Counts the states of the games that the player may have solved so far."""

    def __init__(self, opponent: Opponent) -> None:
        self._opponent, self._most_work = opponent, min(opponent.budget, 30_000)
        self._left: float = _STATES_PER_GAME * self._most_work
        self._paid: set[int] = set()

    def _afford(self, ink: Ink) -> bool:
        if self._opponent.knows != "values" or (key := hash(np.sort(ink).tobytes())) in self._paid:
            return True
        overworked = self._opponent._prepared.work > self._most_work
        if overworked and tree_size(ink[ink > 0], self._opponent.keep) > _SMALL_TREE:
            return False
        log_states = np.log1p(np.unique(ink[ink > 0], return_counts=True)[1]).sum()
        if log_states > math.log(_SOLVABLE) + 1e-9:
            return True
        states = math.exp(log_states)
        if states > max(self._left / 4, 0 if self._paid else len(ink) + 1.5):  # one is always allowed
            return False
        self._left -= states
        self._paid.add(key)
        return True

    def admit(self, ink: Ink) -> Ink:
        """The row; or else the row with its ties broken, if that makes it too large to solve."""
        for row in (ink, untied(ink)):
            if self._afford(row):
                return row
        raise Unaffordable
