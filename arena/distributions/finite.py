"""Distributions on finitely many values.

The chances are summed once from each end, so that both tails keep their digits. Every question is then a
binary search in the sorted values.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from arena.distributions.base import SLACK, Array, Distribution


class Finite(Distribution):
    """Ascending distinct values with positive chances, kept as bytes so that no array can change them."""

    _value_bytes: bytes
    _chance_bytes: bytes
    _top: float
    _name: str | None
    _entry: dict[str, Any] | None

    def __init__(
        self,
        values: bytes,
        chances: bytes,
        top: float,
        name: str | None = None,
        entry: dict[str, Any] | None = None,
    ) -> None:
        vars(self).update(_value_bytes=values, _chance_bytes=chances, _top=top, _name=name, _entry=entry)

    @classmethod
    def of(
        cls, values: Array, weights: Array, name: str | None = None, entry: dict[str, Any] | None = None
    ) -> Self:
        """From ascending distinct values. The last stays the top even if its weight has underflowed."""
        kept = weights > 0
        chances = weights[kept] / weights.sum()
        return cls((values[kept] + 0.0).tobytes(), chances.tobytes(), float(values[-1]) + 0.0, name, entry)

    def __reduce__(self) -> tuple[Any, ...]:
        return Finite, (self._value_bytes, self._chance_bytes, self._top, self._name, self._entry)

    def __str__(self) -> str:
        if self._name:
            return self._name
        values = self.table[0]
        if len(values) == 1:
            return f"always {values[0]:.12g}"
        return f"a table of {len(values)} values from {values[0]:.12g} to {values[-1]:.12g}"

    @property
    def top(self) -> float:
        return self._top

    @property
    def table(self) -> tuple[Array, Array]:
        return np.frombuffer(self._value_bytes), np.frombuffer(self._chance_bytes)

    @property
    def entry(self) -> dict[str, Any]:
        values, chances = self.table
        return dict(self._entry or {"values": values.tolist(), "chances": chances.tolist()})

    @cached_property
    def _from(self) -> Array:
        """The chance of value i or a later one, for i up to the number of values."""
        sums = np.minimum(_sums_from(self.table[1]), 1.0)
        sums[0] = 1.0
        return sums

    @cached_property
    def _before(self) -> Array:
        """The chance of a value before value i."""
        sums = np.minimum(_sums_from(self.table[1][::-1])[::-1], 1.0)
        sums[-1] = 1.0
        return sums

    @cached_property
    def _excess_at(self) -> Array:
        return _sums_from(np.diff(self.table[0]) * self._from[1:-1])

    def _sf(self, x: Array) -> Array:
        return self._from[self.table[0].searchsorted(x, "right")]

    def _cdf(self, x: Array) -> Array:
        return self._before[self.table[0].searchsorted(x, "right")]

    def _mass(self, x: Array) -> Array:
        values, chances = self.table
        index = np.minimum(values.searchsorted(x), len(values) - 1)
        return np.where(values[index] == x, chances[index], 0.0)

    def _excess(self, x: Array) -> Array:
        values = self.table[0]
        index = np.minimum(values.searchsorted(x, "right"), len(values) - 1)
        return self._excess_at[index] + np.maximum(values[index] - x, 0) * self._from[index]

    def _isf(self, chance: Array) -> Array:
        return self._draw_by_sf(chance * (1 + SLACK))

    def _ppf(self, chance: Array) -> Array:
        return self._draw_by_cdf(chance * (1 - SLACK))

    def _draw_by_sf(self, chance: Array) -> Array:
        return self.table[0][::-1][self._from[-2:0:-1].searchsorted(chance, "right")]

    def _draw_by_cdf(self, chance: Array) -> Array:
        return self.table[0][self._before[1:-1].searchsorted(chance)]


def maximum_of_tables(parts: Sequence[tuple[Finite, int]], name: str) -> Finite:
    """The table of the largest of independent draws.

    Each atom raises the log of the maximum's cdf by count * log(1 + chance / chance below it). Adding those
    steps from the top takes one sort and subtracts nothing, so the smallest chances keep their digits.
    """
    low = max(table.table[0][0] for table, _ in parts)
    top = max(table.top for table, _ in parts)
    atoms, steps = [np.array([low, top])], [np.array([np.inf, 0.0])]
    with np.errstate(all="ignore"):
        for table, count in parts:
            if table.top > low:
                values, chances = table.table
                kept = values > low
                atoms.append(values[kept])
                steps.append(float(count) * np.log1p(chances / (np.cumsum(np.append(0, chances[:-1]))))[kept])
        values, index = np.unique(np.concatenate(atoms), return_inverse=True)
        step = np.bincount(index, np.concatenate(steps)).astype(float)
        return Finite.of(values, np.exp(-_sums_from(step)[1:]) * -np.expm1(-step), name)


def _sums_from(terms: Array) -> Array:
    """The sum from each term to the last, and then a 0."""
    sums = np.zeros(len(terms) + 1)
    sums[:-1] = np.cumsum(terms[::-1], dtype=np.longdouble)[::-1]
    return sums
