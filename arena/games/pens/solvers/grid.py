"""The thresholds that backward induction considers for one distribution, and a bound on all the others."""

from __future__ import annotations

import math

import numpy as np

from arena.core.errors import InputError
from arena.distributions import Distribution
from arena.games.pens.solvers.envelope import Envelope
from arena.games.pens.solvers.multisets import Array

TOLERANCE = 1e-4
"""The grid is refined until the bound is within about twice this share of the policy's score."""

_MOST_POINTS = 2 * 10**6
_MOST_PIECES = 32
_FARTHEST = 1e300


def _sufficient(distribution: Distribution) -> Array | None:
    """Finitely many thresholds among which a best one always is, if such are known."""
    if distribution.table is not None:
        return np.union1d(0.0, distribution.table[0])
    if (distribution.entry or {}).get("name") == "expon":  # a test leaves no more than was expected before it
        return np.zeros(1)
    return None


class Grid:
    """`playable` has the lines of real thresholds, and `bounding()` lines that no threshold's rises above."""

    def __init__(self, distribution: Distribution) -> None:
        self._distribution = distribution
        self._points = np.empty((4, 0))  # threshold, excess, chance of more, chance of as much or more
        thresholds = _sufficient(distribution)
        self._exact = thresholds is not None
        self._stepped = not self._exact and distribution.mass(distribution.median()) > 0
        if thresholds is None:
            thresholds = np.append(0.0, distribution.mean() * 2 ** np.arange(-3, 3, 0.5))
        self._add(thresholds)

    def _add(self, thresholds: Array) -> bool:
        distribution = self._distribution
        thresholds = np.minimum(thresholds, distribution.top)
        if self._stepped:  # the atom just below a threshold passes the same pens, and wastes less
            thresholds = np.sort(thresholds)
            chances = distribution.sf(thresholds)
            flanks = thresholds[chances == 1][-1:], thresholds[chances == 0][:1]
            thresholds = np.concatenate([distribution.isf(np.unique(chances[chances > 0])), *flanks])
        new = np.setdiff1d(np.append(thresholds, 0.0), self._points[0])
        passing = distribution.sf(new)
        reaching = distribution.sf(np.nextafter(new, -1)) if self._stepped else passing
        points = np.column_stack([self._points, (new, distribution.excess(new), passing, reaching)])
        self._points = points[:, points[0].argsort()]
        self.playable = Envelope(*self._points[:3])
        return bool(len(new))

    def _cells(self) -> tuple[Array, Array, Array]:
        """Between two points, the excess is at most the first's and the chance at least the second's."""
        thresholds, excess, _, reaching = self._points
        return thresholds, excess, np.append(reaching[1:], 0.0)

    def bounding(self) -> Envelope:
        return self.playable if self._exact else Envelope(*self._cells())

    def refine(self, least: float, most: float, slack: float) -> bool:
        """Split the cells that might hide a better threshold at a worth in this range. False if none do."""
        if self._exact or self._points.shape[1] > _MOST_POINTS:
            return False
        thresholds, excess, passing = self._cells()
        worths = np.clip(self.playable.tangent(passing), least, most)
        # Looking a little past each worth keeps a gain that is only rounding from covering for a cell.
        gains = self.playable.gain(worths * (1 + 1e-9))
        doubtful = excess / (1 + TOLERANCE) - passing * worths > gains + slack
        cells = np.flatnonzero(doubtful[:-1])
        with np.errstate(divide="ignore", over="ignore"):
            needed = np.log(excess[cells] / excess[cells + 1]) / TOLERANCE
        pieces = np.clip(np.ceil(1.2 * needed), 2, _MOST_PIECES).astype(int)
        shares = (np.arange(pieces.sum()) - np.repeat(pieces.cumsum() - pieces, pieces)) / pieces.repeat(
            pieces
        )
        new = thresholds[cells].repeat(pieces) + shares * np.diff(thresholds)[cells].repeat(pieces)
        if self._stepped:
            new = np.append(new, np.nextafter(thresholds[cells + 1], 0))
        if doubtful[-1] and (last := float(thresholds[-1])) < _FARTHEST:
            doublings = min(max(4, math.log2(last / excess[0])), math.log2(_FARTHEST) - math.log2(last))
            new = np.append(new, last * 2 ** np.arange(1, doublings + 1))
        try:
            return bool(len(new)) and self._add(new)
        except InputError:  # too far out to compute with; the bound stays valid, only wider
            return False
