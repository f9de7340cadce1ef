"""What a test does to one pen of a prophet law, worked out quickly enough to use in every game."""

from __future__ import annotations

from bisect import bisect_right
from contextlib import suppress

import numpy as np
from cachetools import LRUCache

from arena.core.errors import InputError
from arena.core.game import LEAST_PAYOFF
from arena.distributions import Distribution
from arena.games.pens.deck import Ink

_REMEMBERED = 20_000  # thresholds, which is one for each pen of any row that is short enough to enumerate
_WORTH_ASKING = 8  # uses of one threshold, which then seems fixed and is worth a call into scipy


class Tails:
    """One distribution's chance of passing a threshold, and the mean ink that is then left.

    A table is looked up by bisection. scipy takes as long as a hundred games, so its answers are remembered.
    """

    def __init__(self, distribution: Distribution) -> None:
        self._distribution = distribution
        self.values: list[float] = []  # empty unless the distribution is a table
        if distribution.table is not None:
            values, chances = distribution.table
            at_least = np.minimum(chances[::-1].cumsum()[::-1], 1.0)
            self.values, self.chances = values.tolist(), chances.tolist()
            self._at_least: list[float] = [1.0, *at_least[1:].tolist(), 0.0]
            self._excess: list[float] = [*(np.diff(values) * at_least[1:])[::-1].cumsum()[::-1].tolist(), 0.0]
        else:
            self._passing: LRUCache[float, float] = LRUCache(_REMEMBERED)
            self._left: dict[float, float | None] = {}
            self._uses: dict[float, int] = {}

    def passing(self, threshold: float) -> float:
        if self.values:
            return self._at_least[bisect_right(self.values, threshold)]
        if threshold not in self._passing:
            self.expect(np.array([threshold]))
        return self._passing[threshold]

    def expect(self, thresholds: Ink) -> None:
        """Work out `passing` for many thresholds in one call."""
        if not self.values and (
            new := [each for each in set(thresholds.tolist()) if each not in self._passing]
        ):
            # A chance that underflows must not pass for an exact zero.
            least = np.where(np.array(new) < self._distribution.top, LEAST_PAYOFF, 0.0)
            self._passing.update(
                zip(new, np.maximum(self._distribution.sf(new), least).tolist(), strict=True)
            )

    def left(self, threshold: float) -> float | None:
        """The mean ink left in a pen that passed; `None` if that is too far out to calculate."""
        used = max(threshold, 0.0)
        if self.values:
            first = bisect_right(self.values, threshold)
            return self._excess[first] / self._at_least[first] + (self.values[first] - used)
        if threshold not in self._left:
            self._left[threshold] = None
            with suppress(InputError):
                excess = self._distribution.excess(used)
                self._left[threshold] = max(excess / self.passing(threshold), LEAST_PAYOFF)
        return self._left[threshold]

    def left_if_quick(self, threshold: float) -> float | None:
        """`left`, unless scipy would have to be asked about a threshold that may never come again."""
        if not self.values and threshold not in self._left:
            if len(self._uses) > _REMEMBERED:
                self._uses.clear()
            uses = self._uses[threshold] = self._uses.get(threshold, 0) + 1
            if uses < _WORTH_ASKING:
                return None
        return self.left(threshold)


class PenTails(dict[Distribution, Tails]):
    """The `Tails` of each distribution, made when they are first wanted."""

    def __missing__(self, distribution: Distribution) -> Tails:
        return self.setdefault(distribution, Tails(distribution))
