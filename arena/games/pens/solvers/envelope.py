"""The best of many thresholds, for every worth of going on.

If the later pens are worth V, a test adds the line `excess - passing * V` to it.
"""

from __future__ import annotations

import math
from bisect import bisect_left

import numpy as np

from arena.games.pens.solvers.multisets import Array

Run = tuple[float, int]
"""A threshold, and the number of consecutive pens that are tested at it."""


def after_run(worth: float, excess: float, passing: float, count: int) -> float:
    """The worth of `count` like pens, all tested at one threshold, ahead of pens that are worth `worth`."""
    if passing >= 1:
        return excess
    tested = -math.expm1(count * math.log1p(-passing)) / passing if passing else count
    return worth + (excess - passing * worth) * tested


class Envelope:
    """The upper envelope of the thresholds' lines, and of the line 0 of rejecting the pen."""

    def __init__(self, thresholds: Array, excess: Array, passing: Array) -> None:
        """The thresholds ascend, so `excess` and `passing` fall."""
        lines = np.column_stack([(thresholds, excess, np.minimum.accumulate(passing)), (math.inf, 0.0, 0.0)])
        lines = lines[:, np.append(True, lines[2, 1:] < lines[2, :-1])]
        lines[0, lines[1] == 0] = math.inf
        crossings = self._crossings(lines)
        if np.any(crossings[1:] < crossings[:-1]):
            from scipy.optimize import isotonic_regression

            # Pooling neighbours that cross out of order drops the line between them, which is never on top.
            lines = lines[:, isotonic_regression(crossings, weights=-np.diff(lines[2])).blocks]
            crossings = np.maximum.accumulate(self._crossings(lines))
        self._lines, self._ends = lines, np.append(crossings, math.inf)

    @staticmethod
    def _crossings(lines: Array) -> Array:
        with np.errstate(over="ignore"):
            crossings: Array = np.minimum(np.diff(lines[1]) / np.diff(lines[2]), np.finfo(float).max)
        return crossings

    def gain(self, worths: Array) -> Array:
        """What the best threshold adds to each worth."""
        _, excess, passing = self._lines[:, self._ends.searchsorted(worths)]
        gains: Array = excess - passing * worths
        return gains

    def tangent(self, passing: Array) -> Array:
        """The worth at which a line with this chance of passing stands highest against the envelope."""
        worths: Array = np.append(0.0, self._ends)[(-self._lines[2]).searchsorted(-passing)]
        return worths

    def climb(self, worth: float, count: int) -> tuple[float, list[Run]]:
        """Put `count` pens ahead of pens worth `worth`. Returns their worth, and their runs, last first.

        While one line is on top the recursion is linear, so a run takes one step however long it is.
        """
        runs, place, ends = [], 0, self._ends.data
        while count:
            place = bisect_left(ends, worth, place)
            threshold, excess, passing = self._lines[:, place].tolist()
            gain, room, length = excess - passing * worth, ends[place] - worth, count
            # The run lasts to the end if the worth that it tends to is still on this line.
            if passing and passing * room < gain * (1 - 1e-12):
                steps = math.log1p(-passing * room / gain) / math.log1p(-passing) if passing < 1 else 0.0
                length = int(min(steps, count - 1)) + 1
            worth = max(worth, after_run(worth, excess, passing, length))
            runs.append((threshold, length))
            count, place = count - length, place + 1  # even if rounding has left the worth where it was
        return worth, runs
