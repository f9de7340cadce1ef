"""Rows of ink in order of arrival: the shapes that a search starts from, their families, and random steps."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator

from arena.evaluation.search.attacks import Family
from arena.games.pens.deck import Ink
from arena.games.pens.opponent import Watched
from arena.games.pens.orders import evenly_scattered, rearranged, some
from arena.games.pens.searches import profiles
from arena.games.pens.searches.plans import HAIR
from arena.games.pens.searches.profile_steps import ProfileStep, change
from arena.games.pens.searches.profiles import APART, Profile


def untied(row: Ink) -> Ink:
    """The row with its ties broken, by far less than a hair."""
    return row * (1 - HAIR / 1000 * np.linspace(1, 0, len(row)))


def with_profile(row: Ink, profile: Profile) -> Ink:
    """The profile's values, in the order of the row's."""
    new = np.empty(len(row))
    new[row.argsort(kind="stable")] = profile.values
    return new


def starts(n: int, keep: int, generator: Generator) -> Iterator[Ink]:
    """The profiles that other searches start from: the classic ones rising, and the others in any order."""
    shapes = (profile.values for profile in profiles.starts(Profile.of_row(np.ones(n)), keep, generator))
    hairs = next(shapes)
    yield from (hairs, hairs[::-1], np.roll(hairs[::-1], -keep), np.roll(hairs, n // 2))
    for rising in itertools.islice(shapes, 12):
        yield ended_early(rising, keep, generator)
    for rising in shapes:
        falling, turned = np.roll(rising[::-1], -generator.integers(2)), np.roll(rising, some(generator, n))
        orders = [
            rising,
            _scattered(rising, generator),
            falling,
            turned,
            np.append(generator.permutation(rising[:-1]), rising[-1]),
        ]
        row = orders[generator.choice(len(orders), p=[0.35, 0.2, 0.2, 0.15, 0.1])]
        yield row[np.argsort(row == 0, kind="stable")] if generator.integers(2) else row


def ended_early(row: Ink, keep: int, generator: Generator) -> Ink:
    """The row, perhaps moved forward to leave empty pens at its end, where many players grow less choosy."""
    options = [0, keep, keep + some(generator, len(row) // 4)]
    empty = min(len(row) // 2, generator.choice(options, p=[0.4, 0.4, 0.2]))
    return np.append(row[empty:], np.zeros(empty))


def _scattered(row: Ink, generator: Generator) -> Ink:
    """The pens before the fullest rise on the whole, so that narrow and wide passes keep alternating."""
    places = np.arange(place := int(row.argmax()))
    order = (places + len(row) * generator.random() * evenly_scattered(place)).argsort()
    return np.append(np.sort(row[:place])[order], row[place:])


def ladder(n: int, levels: Ink, generator: Generator) -> Ink:
    """Pens that climb the lowest of these levels, each rarer than the last, and may wander on the way."""
    used, growth = 1 + int(generator.integers(len(levels))), 1 + 3 * generator.random() ** 3
    shares = np.append(0.0, (growth ** -np.arange(used, dtype=float)).cumsum())
    heights = np.interp((np.arange(n) + 0.5) / n * shares[-1], shares, np.arange(used + 1))
    heights += max(0.0, generator.uniform(-2, 7)) * (0.5 - evenly_scattered(n))
    return levels[heights.astype(int).clip(0, len(levels) - 1)]


def curves_in_order(pens: int, curves: int) -> Ink:
    """Curves over so many pens in a row, which bend most near the two ends."""
    return profiles.curves(np.log(np.arange(1.0, pens + 1) / np.arange(pens, 0, -1)), curves)


def _odds_changed(shares: Ink, factors: Ink | float) -> Ink:
    """Shares of the maximum whose odds are multiplied, so that each stays under 1."""
    return shares * factors / (shares * factors + (1 - shares))


def stretch_family(row: Ink, generator: Generator) -> Family[Ink] | None:
    """If the row is a few stretches at one level each, their lengths change."""
    stretches = np.split(row, 1 + np.flatnonzero(np.abs(np.diff(row)) > APART * row.max()))
    if not 1 < len(stretches) <= profiles.MOST_CLUSTERS:
        return None
    lengths = np.array(list(map(len, stretches)))
    return Family(
        len(lengths), lambda numbers: profiles.resized(stretches, lengths * np.exp(numbers), len(row))
    )


def _bends(row: Ink) -> Ink:
    """Five smooth curves over the pens, up to the last that is not empty."""
    pens = int(np.flatnonzero(row)[-1]) + 1
    return np.pad(curves_in_order(pens, min(pens, 5)), [(0, len(row) - pens), (0, 0)])


def smoothed(shares: Ink) -> Ink:
    """Shares of the maximum, with the lures moved onto the nearest smooth curve."""
    lures, smooth = (shares > APART) & (shares < 1 - APART), shares.copy()
    bends, odds = _bends(shares)[lures], np.log(shares[lures] / (1 - shares[lures]))
    smooth[lures] = 1 / (1 + np.exp(-bends @ np.linalg.lstsq(bends, odds)[0]))
    return smooth


def curve_family(row: Ink, generator: Generator) -> Family[Ink] | None:
    """The lures change along smooth curves. They may be smoothed first."""
    shares, bends = row / row.max(), _bends(row)
    if not ((shares > APART) & (shares < 1 - APART)).any():
        return None
    shares = smoothed(shares) if generator.integers(2) else shares
    return Family(bends.shape[1], lambda numbers: _odds_changed(shares, np.exp(bends @ numbers)) * row.max())


def gap_family(row: Ink, generator: Generator) -> Family[Ink] | None:
    """The order stays, and the values change as they would in random order."""
    profile = Profile.of_row(row)
    inner = profiles.inner_family(profile, generator) if generator.integers(2) else None
    size, changed = inner or profiles.cluster_family(profile, len(row))
    return Family(size, lambda numbers: with_profile(row, changed(numbers)))


def some_stretch(row: Ink, generator: Generator) -> slice:
    """Mostly one that ends shortly before the fullest pen. Few games get so far, so it is cheap to try."""
    place = int(row.argmax())
    late = place and generator.random() < 0.55
    stop = place + 1 - some(generator, place) if late else 1 + int(generator.integers(len(row)))
    return slice(stop - (some(generator, stop) if generator.integers(2) else 1), stop)


class RowStep:
    """One random step of order, of counts or of single pens. `watched` has the thresholds that each meets."""

    def __init__(self, row: Ink, watched: Watched | None, generator: Generator) -> None:
        self._row, self._watched, self._generator = row.copy(), watched, generator
        self._maximum, self._stretch = float(row.max()), some_stretch(row, generator)

    def anywhere(self) -> Ink:
        if len(self._row) > 1 and (kind := self._generator.random()) < 0.3:
            return (_scattered if kind < 0.06 else rearranged)(self._row, self._generator)
        return self._one_of(self._change_profile, *2 * [self._insert_pen])

    def late(self) -> Ink:
        """The last few pens before the fullest change, or that pen moves a little."""
        stop = max(1, int(self._row.argmax()) + 1 - some(self._generator, 3))
        self._stretch = slice(max(0, stop - some(self._generator, 3)), stop)
        return self._one_of(self._move_fullest)

    def _one_of(self, *others: Callable[[], Ink]) -> Ink:
        """One of these steps, or else new ink for the stretch."""
        if (kind := self._generator.integers(len(others) + 3)) < len(others):
            return others[kind]()
        old, any_ink = self._row[self._stretch], self._maximum * self._generator.random()
        if kind == len(others):
            old[:] = _odds_changed(old / self._maximum, math.exp(2 * change(self._generator))) * self._maximum
        elif kind == len(others) + 1:
            old[:] = self._level(self._stretch.stop - 1)
        else:  # nothing, or the same ink for all, or ink that changes evenly
            first, last = [(0.0, 0.0), (any_ink, any_ink), (old[0], any_ink)][self._generator.integers(3)]
            old[:] = np.linspace(first, last, len(old) + 1)[1:]
        return self._row

    def _level(self, pen: int) -> float:
        """Ink a hair above a threshold that this pen or one shortly before it met, or else random ink."""
        generator, watched = self._generator, self._watched
        if watched is None:
            return self._maximum * generator.random()
        for width in (1, 8, pen + 1)[generator.integers(2) :]:
            tests = watched.thresholds if generator.integers(2) else watched._first_tests
            met = tests[:, max(0, pen + 1 - width) : pen + 1]
            if len(used := np.unique(met[met < self._maximum])):
                nearest = used.searchsorted(self._row[pen]) - generator.choice([0, 0, 1, 2])
                index = nearest if generator.integers(2) else generator.integers(len(used))
                just_fails = watched.cost < 1 and generator.random() < 0.3
                return float(used.take(index, mode="clip")) + (0.0 if just_fails else HAIR * self._maximum)
        return self._maximum * generator.random()

    def _move_fullest(self) -> Ink:
        """Lures are taken out so that the fullest pens come earlier, or added so that they come later."""
        row, n = self._row, len(self._row)
        place, count = int((row >= (1 - APART) * self._maximum).argmax()), some(self._generator, n // 2)
        if self._generator.integers(2) and count <= place:
            first = 0 if self._generator.random() < 0.3 else place - count
            return np.append(np.delete(row, slice(first, first + count)), np.zeros(count))
        return np.insert(row, place, [row[place - 1]] * min(count, n - 1 - int(row.argmax())))[:n]

    def _change_profile(self) -> Ink:
        levels = np.unique([self._level(pen) for pen in self._generator.integers(len(self._row), size=4)])
        return with_profile(self._row, ProfileStep(Profile.of_row(self._row), levels, self._generator).take())

    def _insert_pen(self) -> Ink:
        """A new lure, or a copy of some pen. The first pen, the last or any other makes way for it."""
        generator, row, (start, stop) = self._generator, self._row, (self._stretch.start, self._stretch.stop)
        lure, copy, other = (stop, self._level(stop - 1)), (start, row[start]), (start, generator.choice(row))
        place, ink = (lure, copy, other)[generator.choice(3, p=[0.5, 0.35, 0.15])]
        anywhere = int(generator.integers(len(row) + 1))
        leaving = generator.choice([0, len(row), anywhere, some(generator, len(row))])
        return np.delete(np.insert(row, place, ink), leaving)
