"""Numbers the states of a game with known values, and lists them in batches for dynamic programming.

A state is the multiset of non-empty pens that are still to come. Its number has the count of each value as a
mixed-radix digit, so removing a pen subtracts a fixed amount from the number.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Whole = NDArray[np.integer[Any]]

_BATCH = 4096  # states worked on at once, so that their arrays stay in the processor's cache
_SMALL = 1024  # up to this many states, making the batches costs as much as solving them, so they are cached


class Batch(NamedTuple):
    """States with equally many pens. The matrices have a row for each value and a column for each state."""

    states: Whole
    counts: Whole
    after: Whole  # the state once a pen of that value has gone; meaningless where the count is 0


@attrs.frozen(eq=False)
class Multiset:
    """Distinct positive values, ascending. A state's number has their counts as its mixed-radix digits."""

    values: Array
    counts: tuple[int, ...]

    @classmethod
    def of(cls, ink: Array) -> Multiset:
        values, counts = np.unique(ink[ink > 0], return_counts=True)
        return cls(values, tuple(counts.tolist()))

    @property
    def states(self) -> float:
        """The number of states, counting the empty one. It is `inf` from 64 values, which give over 10^19."""
        return math.prod(count + 1 for count in self.counts) if len(self.counts) < 64 else math.inf

    @property
    def pens(self) -> int:
        return sum(self.counts)

    @property
    def strides(self) -> list[int]:
        """How much one pen of each value adds to a state's number."""
        return _strides(self.counts)

    def batches(self) -> Iterable[Batch]:
        """Every state but the empty one. A state comes after all the states that it can lead to."""
        return _few_batches(self.counts) if self.states <= _SMALL else _batches(self.counts)


def _strides(counts: tuple[int, ...]) -> list[int]:
    strides = [1]
    for count in counts:
        strides.append(strides[-1] * (count + 1))
    return strides[:-1]


def _digits(counts: tuple[int, ...]) -> Whole:
    radices = [count + 1 for count in reversed(counts)]
    return np.indices(radices, dtype=np.int32).reshape(len(counts), math.prod(radices))[::-1].copy()


def _batches(counts: tuple[int, ...]) -> Iterator[Batch]:
    if not counts:
        return
    # Looking the digits up in two halves is much quicker than dividing for each.
    low, high = _digits(counts[: len(counts) // 2]), _digits(counts[len(counts) // 2 :])
    narrow = np.min_scalar_type(sum(counts))
    pens = np.add.outer(high.sum(axis=0).astype(narrow), low.sum(axis=0).astype(narrow)).ravel()
    order, ends = pens.argsort(kind="stable"), np.bincount(pens).cumsum().tolist()
    strides = np.array(_strides(counts))[:, None]
    for start, end in pairwise(ends):
        for first in range(start, end, _BATCH):
            states = order[first : min(first + _BATCH, end)]
            upper, lower = np.divmod(states, low.shape[1])
            digits = np.concatenate([low.take(lower, axis=1), high.take(upper, axis=1)])
            yield Batch(states, digits, states - strides)


@functools.lru_cache(maxsize=256)  # each entry has at most _SMALL states, so the cache stays small
def _few_batches(counts: tuple[int, ...]) -> tuple[Batch, ...]:
    return tuple(_batches(counts))
