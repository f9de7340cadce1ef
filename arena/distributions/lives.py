"""Holds the results of a life test, and estimates the distribution of lives from them by Kaplan-Meier.

A part that had not failed when its test ended is *censored*: its life is known only to be longer than its
time. The estimator is written out because `scipy.stats.ecdf` takes neither counts nor many samples at once.
"""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from arena.core.errors import InputError
from arena.distributions.base import Array, Many


@attrs.frozen(eq=False)
class Lives:
    """Ascending distinct times, with how many parts failed at each and how many were censored there.

    The counts may have a leading axis, and then stand for many samples on the same times.
    """

    times: Array
    failed: Array
    censored: Array

    @classmethod
    def of(
        cls,
        values: Many,
        counts: Many | None = None,
        censored: Sequence[bool] | NDArray[np.bool_] | None = None,
    ) -> Lives:
        """From values in any order, each with its number of parts and whether they were censored."""
        times, index = np.unique(np.asarray(values, dtype=float), return_inverse=True)
        parts = np.ones(len(index)) if counts is None else np.asarray(counts, dtype=float)
        running = parts * (0.0 if censored is None else np.asarray(censored))
        failed, running = (np.bincount(index, each).astype(float) for each in (parts - running, running))
        if not failed.any():
            raise InputError("Every part is censored. With no failure, the lives cannot be estimated.")
        return cls(times, failed, running)

    @property
    def parts(self) -> int:
        return int(self.failed.sum() + self.censored.sum())

    @property
    def at_risk(self) -> Array:
        """How many parts were still under test just before each time."""
        return sums_onward(self.failed + self.censored)

    def survival(self) -> Array:
        """The estimated chance of outliving each time."""
        return np.cumprod(1 - self.failed / np.maximum(self.at_risk, 1), axis=-1, dtype=np.float64)

    def chances(self) -> Array:
        """The estimated chance of each time. Whatever would outlive the last part's time is put there."""
        at_risk = self.at_risk
        ending = np.where(at_risk == self.failed + self.censored, at_risk, self.failed)
        reaching = np.concatenate([np.ones_like(at_risk[..., :1]), self.survival()[..., :-1]], axis=-1)
        chances: Array = reaching * ending / np.maximum(at_risk, 1)
        return chances

    def landmarks(self, most: int) -> Array:
        """All the times, or at most `most` of them: evenly spread by rank, and closer towards both ends."""
        count = len(self.times)
        if count <= most:
            return self.times
        ends = np.geomspace(1, count, most // 3)
        ranks = np.concatenate([ends - 1, count - ends, np.linspace(0, count - 1, most // 3)])
        return self.times.take(np.unique(ranks.round().astype(int)))

    def grouped(self, edges: Array) -> Lives:
        """Fewer times: between two edges, the failures move to their mean time, and so do the censored."""
        group = edges.searchsorted(self.times)
        counts, sums = (
            np.concatenate([np.bincount(group, each * weight) for each in (self.failed, self.censored)])
            for weight in (1.0, self.times)
        )
        kept, groups = counts > 0, group[-1] + 1
        # Rounding in a mean must not carry it past an edge, nor part it from a time that it equals.
        first, last = (group.searchsorted(np.arange(groups), side) for side in ("left", "right"))
        low, high = (np.tile(self.times[np.clip(at, 0, len(group) - 1)], 2)[kept] for at in (first, last - 1))
        means = np.clip(sums[kept] / counts[kept], low, high)
        return Lives.of(means, counts[kept], (np.arange(2 * groups) >= groups)[kept])

    def halves(self, splits: int, rng: np.random.Generator) -> Lives:
        """Split the parts in two at random, many times. Sample i and sample -1 - i are one split's halves."""
        counts = np.append(self.failed, self.censored).astype(np.int64)
        half = rng.multivariate_hypergeometric(counts, self.parts // 2, size=splits)
        failed, censored = np.split(np.vstack([half, (counts - half)[::-1]]).astype(float), 2, axis=1)
        return Lives(self.times, failed, censored)


def sums_onward(terms: Array) -> Array:
    """The sum from each term to the last, along the last axis."""
    return np.cumsum(terms[..., ::-1], axis=-1)[..., ::-1]
