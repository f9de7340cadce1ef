"""Orders of a multiset: all of them, the structured ones, and the neighbours of one."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from arena.games.pens.deck import Ink

EXHAUSTIVE = 5040
"""Up to this many distinct orders, which is those of seven values, a search tries them all."""


def few_orders(ascending: Ink, limit: int) -> bool:
    """Whether there are at most `limit` distinct orders."""
    counts = sorted(np.unique(ascending, return_counts=True)[1].tolist())
    orders, placed = 1, counts.pop()
    for count in counts:
        for copy in range(1, count + 1):
            placed += 1
            orders = orders * placed // copy
            if orders > limit:
                return False
    return True


def distinct_orders(ascending: Ink) -> Iterator[Ink]:
    """Each distinct order once, in dictionary order: ascending is first and descending is last."""
    order = ascending.copy()
    while True:
        yield order.copy()
        rises = np.flatnonzero(order[:-1] < order[1:])
        if not len(rises):
            return
        pivot = rises[-1]
        larger = np.flatnonzero(order > order[pivot])[-1]
        order[[pivot, larger]] = order[[larger, pivot]]
        order[pivot + 1 :] = order[:pivot:-1].copy()


def evenly_scattered(count: int) -> Ink:
    """So many numbers from 0 to 1, of which any stretch is spread evenly: multiples of the golden ratio."""
    return np.arange(count, dtype=float) * (math.sqrt(5) - 1) / 2 % 1


def structured(ascending: Ink, generator: np.random.Generator) -> Iterator[Ink]:
    """Ascending, descending, the other shapes that tend to hurt, and then random shapes without end."""
    n = len(ascending)
    rank = np.arange(n)
    copy = rank - np.searchsorted(ascending, ascending)  # how many equal values come before
    copies = np.searchsorted(ascending, ascending, side="right") - np.searchsorted(ascending, ascending)

    height = ascending / ascending[-1]
    scatter = evenly_scattered(n)

    def by(key: np.ndarray) -> Ink:
        return ascending[np.argsort(key, kind="stable")]

    yield ascending
    yield ascending[::-1]
    yield np.roll(ascending, 1)  # the best pen goes by while the player is still learning
    yield np.roll(ascending, n // 2)
    yield np.roll(ascending[::-1], -1)  # the best pen comes when it has given up
    yield by(height + 0.3 * scatter)  # rising on the whole, so that narrow passes keep coming
    yield by(copy)  # one of each value, again and again
    yield by((copy + 1) / copies)  # each value spread evenly
    yield by(np.where(rank < n // 2, rank, rank - n // 2 + 0.5))  # low and high in turn
    yield by(np.minimum(rank, n - 0.5 - rank))
    yield by(-np.minimum(rank, n - 0.5 - rank))
    yield by(np.where(rank % 2, 2 * n - rank, rank))  # up and down again
    yield by(np.where(rank % 2, rank, -rank))
    yield by(ascending == 0)
    yield np.roll(ascending, int(n / math.e))
    while True:
        parts = 1 + some(generator, min(n, 64))
        band = np.ceil(height * parts) if generator.integers(2) else rank * parts // n
        within = rank - np.searchsorted(band, band)
        yield by(band * n - within)
        yield by(within - band * n)
        yield by(height + generator.random() ** 2 * scatter)
        yield by(rank % parts)
        yield by(within / np.bincount(band.astype(int))[band.astype(int)])
        yield by(rank + generator.normal(0, some(generator, n), n))
        yield np.roll(ascending[:: generator.choice([1, -1])], generator.integers(n))
        top = some(generator, n - 1)
        yield np.insert(ascending[:-top], generator.integers(n - top + 1), ascending[-top:])
        yield generator.permutation(ascending)


def some(generator: np.random.Generator, most: int) -> int:
    """From 1 to `most`, with every order of magnitude equally likely."""
    return max(1, min(most, int((most + 1) ** generator.random())))


def _place(generator: np.random.Generator, places: int) -> int:
    """One of so many places, leaning to both ends."""
    style = generator.integers(4)
    if style > 1:
        return int(generator.integers(places))
    return some(generator, places) - 1 if style else places - some(generator, places)


def rearranged(order: Ink, generator: np.random.Generator) -> Ink:
    """The order after one random move, small or large, and now and then a few more."""
    n = len(order)
    length = some(generator, n - 1)
    start = _place(generator, n - length)
    stretch = slice(start, start + length + 1)
    order = order.copy()
    match generator.integers(8):
        case 0 | 1:
            pair = [start, start + length]
            order[pair] = order[pair[::-1]]
        case 2:
            order[stretch] = np.roll(order[stretch], generator.choice([1, -1]))
        case 3:
            order[stretch] = np.roll(order[stretch], some(generator, length))
        case 4:
            order[stretch] = order[stretch][::-1].copy()
        case 5:
            order[stretch] = np.sort(order[stretch])[:: generator.choice([1, -1])]
        case 6:  # pens of like ink move together
            chosen = np.argsort(order, kind="stable")[start + generator.integers(2) :][:length]
            order = np.insert(np.delete(order, chosen), _place(generator, n - length + 1), order[chosen])
        case _:  # pens of like ink change places
            chosen = np.argsort(order, kind="stable")[stretch]
            order[chosen] = np.roll(order[chosen], generator.choice([1, -1]))
    return rearranged(order, generator) if generator.random() < 0.25 else order
