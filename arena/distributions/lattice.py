"""Wraps scipy's discrete distributions that have too many values to list.

The cumulated chances of the first likely values are kept in a table. A quantile is looked up there, and
searched for only if it lies outside.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from arena.distributions.base import SLACK, Array, Curve, fill
from arena.distributions.search import first_at_most
from arena.distributions.wrapped import Wrapped

_HEAD = 4096  # the length of that table, which affects only speed


class Lattice(Wrapped):
    """Takes the values loc + k for whole k."""

    def _index(self, x: Array) -> Array:
        """The last k whose value, as a double, is at most x."""
        loc = self._scipy.loc
        k: Array = np.round(x - loc)
        return k - (loc + k > x)

    @cached_property
    def _head(self) -> tuple[Array, Array, Array]:
        """Consecutive k, from the first that is at all likely, with their sf and cdf."""
        low, top = self._range
        if "cdf" in self._scipy.methods and self._ask("cdf", np.array([low + _HEAD / 4]))[0] < 1e-20:
            low = max(low, self._search(lambda k: -self._raw_cdf(k), np.array([-1e-20]))[0] - 1)
        k = low + np.arange(min(_HEAD, top - low + 1))
        cdf = self._raw_cdf(k) if "cdf" in self._scipy.methods else np.minimum(np.cumsum(self._density(k)), 1)
        return k, self._raw_sf(k), cdf

    def _each_once(self, curve: Curve, k: Array) -> Array:
        distinct, index = np.unique(k, return_inverse=True)
        return curve(distinct)[index]

    def _search(self, curve: Curve, levels: Array) -> Array:
        low, top = self._range
        found = first_at_most(lambda x: self._each_once(curve, np.floor(x) + low), levels, 0, top - low)
        return np.floor(found) + low

    def _sf(self, x: Array) -> Array:
        return self._each_once(self._raw_sf, self._index(x))

    def _cdf(self, x: Array) -> Array:
        k, (head, _, cdf) = self._index(x), self._head
        known = cdf[np.clip(k - head[0], 0, len(head) - 1).astype(int)]
        return fill(self._raw_cdf, k, (k < head[0]) | (k > head[-1]), known)

    def _mass(self, x: Array) -> Array:
        k = self._index(x)
        return fill(self._density, k, (self._scipy.loc + k == x) & (k >= self._range[0]), 0.0)

    def _isf(self, chance: Array) -> Array:
        return self._draw_by_sf(np.minimum(chance * (1 + SLACK), 1 - 2**-53))

    def _ppf(self, chance: Array) -> Array:
        return self._draw_by_cdf(chance * (1 - SLACK))

    def _draw_by_sf(self, chance: Array) -> Array:
        return self._look_up(self._raw_sf, self._head[1], chance)

    def _draw_by_cdf(self, chance: Array) -> Array:
        return self._look_up(lambda k: -self._raw_cdf(k), -self._head[2], -chance)

    def _look_up(self, curve: Curve, head: Array, levels: Array) -> Array:
        """The first value at which a falling curve is at most each level."""
        k = self._head[0]
        index = np.searchsorted(-head, -levels)
        outside = (index == len(k)) | ((index == 0) & (k[0] > self._range[0]))
        return self._scipy.loc + fill(
            lambda levels: self._search(curve, levels), levels, outside, k[0] + index
        )
