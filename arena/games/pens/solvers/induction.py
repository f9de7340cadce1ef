"""Finds the best threshold for each pen when the distributions are known, by backward induction.

The induction is repeated on finer grids of thresholds until its score is close to a proven upper bound. To
play a long iid law quickly, the player first tests at a low threshold, called a sieve, which skips most pens.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.core.limits import MAX_LISTED
from arena.distributions import Distribution
from arena.games.pens.laws import IID, Independent
from arena.games.pens.moves import Pen, Pens
from arena.games.pens.solvers.envelope import Run
from arena.games.pens.solvers.grid import TOLERANCE, Grid
from arena.games.pens.solvers.multisets import Array

Parts = Sequence[tuple[Distribution, int]]
"""Distributions in order of arrival, each with the number of consecutive pens that have it."""

_ROUNDS = 24  # caps the time spent refining the grids; stopping early leaves a valid but wider bound
_SHORT = 4096  # about this many pens, or fewer, are quicker to test with one array than with a sieve
_EXPECTED_PASSERS = 30  # if this many pens are expected to pass, the chance that none does is e^-30, or 1e-13


class Schedule(NamedTuple):
    """A threshold for each pen. `score` is what they earn, and no player earns more than `bound`."""

    score: float
    bound: float
    thresholds: Array  # one for each run of pens, in order of arrival
    ends: NDArray[np.int64]  # the index just past each run
    sieves: tuple[float | None, ...]  # by the bit length of the number of pens left; see `_sieves`

    def at(self, index: int) -> float:
        """The threshold of the pen with this index."""
        return float(self.thresholds[self.ends.searchsorted(index, "right")])

    def play(self, pens: Pens) -> Pen | None:
        """Test each coming pen at its threshold, and stop at the first that passes."""
        if len(self.thresholds) == 1:
            return pens.first_above(self.at(0))
        while self.sieves and (sieve := self.sieves[pens.left.bit_length()]) is not None:
            pen = pens.first_above(sieve)
            if pen is None or pen.test(max(sieve, self.at(pen.index))):
                return pen
        start = pens.n - pens.left
        if pens.left > MAX_LISTED:
            return pens.first_above(self.at(start))
        return pens.first_above(self.thresholds.repeat(np.diff(np.maximum(self.ends, start), prepend=start)))


def _sieves(schedule: Schedule, distribution: Distribution, n: int) -> tuple[float | None, ...]:
    """The sieve for each bit length of the number of pens left. Only a pen that passes it is tested again.

    A sieve is no higher than the thresholds of the next half of the pens, and one of those pens almost
    surely passes it. The entry is `None` if few pens are left, or if too many would need a second test.
    """
    sieves: list[float | None] = []
    for bits in range(n.bit_length() + 1):
        if (half := 2**bits // 4) < _SHORT // 2:
            sieves.append(None)
            continue
        sieve = min(schedule.at(n - half), float(np.nextafter(distribution.isf(_EXPECTED_PASSERS / half), 0)))
        accepting = max(distribution.sf(schedule.at(max(0, n - 2**bits))), 1 / half)
        # The most second tests to allow for each accepted pen. Each is a Python call, which is taken to cost
        # as much as 64 pens of an array. Above MAX_LISTED pens, an array cannot be used instead.
        stops = _SHORT if 4 * half > MAX_LISTED else min(_SHORT, half / 64)
        sieves.append(sieve if distribution.sf(sieve) <= stops * accepting else None)
    return tuple(sieves)


def parts_of(law: IID | Independent) -> Parts:
    if isinstance(law, IID):
        return [(law.distribution, law.n)]
    return [(distribution, len(list(run))) for distribution, run in groupby(law.distributions)]


def backward_schedule(parts: Parts) -> Schedule:
    """The best thresholds for pens with these distributions, each given with its number of pens."""
    n = sum(count for _, count in parts)
    grids = {distribution: Grid(distribution) for distribution in dict(parts)}
    backwards = [(grids[distribution], count) for distribution, count in reversed(parts)]
    for _ in range(_ROUNDS):
        score = 0.0
        spans: dict[Grid, tuple[float, float]] = {}
        runs: list[Run] = []
        for grid, count in backwards:
            later = score
            score, more = grid.playable.climb(later, count)
            runs += more
            spans[grid] = spans.get(grid, (later,))[0], score if count > 1 else later
        refined = [grid.refine(*span, TOLERANCE * score / n) for grid, span in spans.items()]
        if not any(refined):
            break

    bound, bounding = 0.0, {grid: grid.bounding() for grid in grids.values()}
    for grid, count in backwards:
        bound = bounding[grid].climb(bound, count)[0]

    thresholds = np.array([threshold for threshold, _ in reversed(runs)])
    ends = np.cumsum([count for _, count in reversed(runs)], dtype=np.int64)
    last = np.append(thresholds[1:] != thresholds[:-1], True)
    schedule = Schedule(score, max(score, bound), thresholds[last], ends[last], ())
    return schedule._replace(sieves=_sieves(schedule, parts[0][0], n)) if len(parts) == 1 else schedule
