"""Solves the game with known values in random order, by dynamic programming over the pens still to come.

For games that are too large, `best_threshold` bounds the best score from below, and `shuffled_bound` bounds
it from above.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from arena.games.pens.solvers.multisets import Array, Multiset


def shuffled_table(pens: Multiset, rates: Array | None = None) -> tuple[Array, NDArray[np.uint8]]:
    """The best score in each state, and the threshold that gets it: 0, or j for the j-th value from 1.

    The next pen is any of those left, with equal chance. With `rates` it is instead any value that is left,
    with a chance in proportion to its rate.
    """
    scores, best = np.zeros(int(pens.states)), np.zeros(int(pens.states), np.uint8)
    gaps = np.diff(pens.values, prepend=0.0).tolist()
    for states, counts, after in pens.batches():
        chances = counts.astype(float) if rates is None else (counts > 0) * rates[:, None]
        chances /= chances.sum(axis=0)
        # totals[j]: the worth of going on after any of the j lowest values, plus the ink left in the others.
        totals = np.zeros((len(gaps) + 1, len(states)))
        np.multiply(chances, scores.take(after), out=totals[1:])
        for j in range(1, len(gaps)):
            totals[j + 1] += totals[j]
        passing, excess = np.zeros((2, len(states)))
        for j in reversed(range(len(gaps))):
            passing += chances[j]
            excess += passing * gaps[j]
            totals[j] += excess
        scores[states], best[states] = totals.max(axis=0), totals.argmax(axis=0)
    return scores, best


def best_threshold(ascending: Array) -> tuple[float, float]:
    """The one threshold that leaves the most ink, on average, in the pens that pass it; and that average."""
    top = float(ascending[-1])
    if not top:
        return 0.0, 0.0
    falling = np.append(ascending[::-1], 0.0)
    gaps, passers = falling[:-1] - falling[1:], np.arange(1, len(falling))
    means = (gaps / top * passers).cumsum() / passers
    best = int(np.where(gaps > 0, means, 0.0).argmax())
    return float(falling[best + 1]), float(means[best]) * top


def shuffled_bound(ascending: Array) -> float:
    """A share of the maximum that no player's expected score exceeds, by section 6.1 of the paper.

    A score is at most `base` plus its part above `base`. Cut the thresholds into bands no wider than `base`.
    Within one band, that part is at most a reward f(ink) that is 0 unless the pen passes the band's highest
    threshold, and no stopping rule gets more than the mean of f over those pens.
    """
    ink = ascending / ascending[-1]
    thresholds = np.unique(np.append(ink[ink < 1], 0.0))
    sums = np.append(np.cumsum(ink[::-1], dtype=np.longdouble)[::-1], 0.0)
    bound = 1.0
    # Every base and width gives a valid bound. Trying more than these 48 by 7 would take longer, and could
    # only tighten it. The widths stay below `base`, as the argument requires.
    for base in np.geomspace(best_threshold(ink)[1] / 2, 1, 48).tolist():
        for width in (base / 16, base / 8, base / 4, base / 3, base / 2, base * 0.7, base * 0.99):
            edges = np.unique(thresholds.searchsorted(np.arange(0, 1 + 2 * width, width)))
            lowest, highest = thresholds[edges[:-1]], thresholds[edges[1:] - 1]
            rewarded = ink.searchsorted(lowest + base, "right")
            rewards = sums[rewarded] - (len(ink) - rewarded) * (lowest + base)
            passers = len(ink) - ink.searchsorted(highest, "right")
            bound = min(bound, base + float((rewards / passers).sum()))
    return bound
