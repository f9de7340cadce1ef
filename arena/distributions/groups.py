"""Computes the log of a product of many cdfs, which is the log cdf of a maximum.

A call to scipy is slow, so distributions of one scipy family are grouped, and asked in one call with arrays
of parameters.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np

from arena.distributions.base import Array, Curve, Distribution, fill
from arena.distributions.lattice import Lattice
from arena.distributions.scipy_adapter import quiet
from arena.distributions.wrapped import Wrapped

_PAIRS_AT_ONCE = 2**18  # pairs of a point and a distribution in one call, which keeps each array to 2 MB


def log_cdfs(parts: Sequence[tuple[Distribution, int]]) -> list[Curve]:
    """Curves that add up to the sum of count * log(1 - sf), for x at or above every part's lowest value."""
    curves: list[Curve] = []
    families: dict[Hashable, list[tuple[Wrapped, int]]] = defaultdict(list)
    for part, count in parts:
        if isinstance(part, Wrapped) and (kin := part._scipy.kin) and part._reach is not None:
            shift = part._scipy.loc if part._scipy.discrete else None
            families[kin[0], tuple(kin[1]), shift].append((part, count))
        else:
            curves.append(partial(_alone, part, count))
    for members in families.values():
        curves.append(_Family(members) if len(members) > 3 else partial(_one_by_one, members))
    return curves


def _alone(part: Distribution, count: int, x: Array) -> Array:
    return float(count) * np.log1p(-fill(part._sf, x, x < part.top, 0.0))


def _one_by_one(members: Sequence[tuple[Distribution, int]], x: Array) -> Array:
    return sum((_alone(part, count, x) for part, count in members), np.zeros(len(x)))


class _Family:
    """Distributions that differ only in their parameters, and whose sf in scipy can be trusted."""

    def __init__(self, members: list[tuple[Wrapped, int]]) -> None:
        from scipy import stats

        kin = [part._scipy.kin for part, _ in members if part._scipy.kin]
        self._members = members
        self._sf = getattr(stats, kin[0][0]).sf
        self._parameters = {key: np.array([given[key] for _, given in kin]) for key in kin[0][1]}
        self._counts = np.array([float(count) for _, count in members])
        self._reach = np.array([part._reach for part, _ in members])

    def __call__(self, x: Array) -> Array:
        first = self._members[0][0]
        points, index = np.unique(first._index(x) if isinstance(first, Lattice) else x, return_inverse=True)
        step = max(1, _PAIRS_AT_ONCE // len(self._members))
        logs = np.concatenate([self._sum(points[i : i + step]) for i in range(0, len(points), step)])[index]
        # Where the joint call failed, ask each member alone, since it has its own fallbacks.
        return fill(partial(_one_by_one, self._members), x, np.isnan(logs), logs)

    def _sum(self, points: Array) -> Array:
        point, member = np.nonzero(points[:, None] < self._reach)
        try:
            with quiet():
                sf = self._sf(
                    points[point], **{key: given[member] for key, given in self._parameters.items()}
                )
        except (ArithmeticError, TypeError, ValueError):
            return np.full(len(points), np.nan)
        logs = self._counts[member] * np.log1p(-np.clip(sf, 0, 1))
        return np.bincount(point, logs, len(points)).astype(float)
