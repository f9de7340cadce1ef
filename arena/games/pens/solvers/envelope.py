"""Finds the best of many thresholds for one pen, by taking the upper envelope of their lines.

Let V, called `worth` here, be the expected score from the later pens. Testing this pen at a threshold adds
`excess - passing * V` to it. `passing` is the chance that the pen passes, and `excess` is the expected ink
left, with a failed test counted as 0. Each threshold is thus a line in V, and the highest line is the best.
"""

from __future__ import annotations

import math
from bisect import bisect_left

import numpy as np

from arena.games.pens.solvers.multisets import Array

Run = tuple[float, int]
"""A threshold, and the number of consecutive pens that are tested at it."""


def after_run(worth: float, excess: float, passing: float, count: int) -> float:
    """The expected score from testing `count` iid pens at one threshold, if later pens score `worth`."""
    if passing >= 1:
        return excess
    tested = -math.expm1(count * math.log1p(-passing)) / passing if passing else count
    return worth + (excess - passing * worth) * tested


class Envelope:
    """The upper envelope of the thresholds' lines, and of the line 0 of rejecting the pen."""

    def __init__(self, thresholds: Array, excess: Array, passing: Array) -> None:
        """The thresholds must be in ascending order, so that `excess` and `passing` never rise."""
        lines = np.column_stack([(thresholds, excess, np.minimum.accumulate(passing)), (math.inf, 0.0, 0.0)])
        lines = lines[:, np.append(True, lines[2, 1:] < lines[2, :-1])]
        lines[0, lines[1] == 0] = math.inf
        crossings = self._crossings(lines)
        if np.any(crossings[1:] < crossings[:-1]):
            from scipy.optimize import isotonic_regression

            # If two neighbouring crossings are out of order, the line between them is never the highest.
            # Isotonic regression (pool adjacent violators) merges such crossings, which drops that line.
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
        """For each chance of passing, the worth at which its line minus the envelope is largest."""
        worths: Array = np.append(0.0, self._ends)[(-self._lines[2]).searchsorted(-passing)]
        return worths

    def climb(self, worth: float, count: int) -> tuple[float, list[Run]]:
        """Run backward induction over `count` pens that come before pens with expected score `worth`.

        Returns the expected score from all of them, and the runs of thresholds, starting with the last run.
        While one line is the highest, the recursion is linear, so a run of any length takes one step.
        """
        runs, place, ends = [], 0, self._ends.data
        while count:
            place = bisect_left(ends, worth, place)
            threshold, excess, passing = self._lines[:, place].tolist()
            gain, room, length = excess - passing * worth, ends[place] - worth, count
            # The worth tends to excess / passing. If this line is still the highest there, the run takes all
            # the remaining pens. The margin of 1e-12 keeps rounding from giving log1p(-1) below.
            if passing and passing * room < gain * (1 - 1e-12):
                steps = math.log1p(-passing * room / gain) / math.log1p(-passing) if passing < 1 else 0.0
                length = int(min(steps, count - 1)) + 1
            worth = max(worth, after_run(worth, excess, passing, length))
            runs.append((threshold, length))
            # Always move on to the next line, even if rounding has left the worth unchanged.
            count, place = count - length, place + 1
        return worth, runs
