"""Ink without its order: ascending values, and how many pens hold each.

Worst cases are a few clusters of values. Inside a cluster they may tie, differ by hairs or be spread widely,
and often have a shape at a far smaller scale than the whole. So ink is changed through its gaps and counts.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from arena.evaluation.search.attacks import Family
from arena.games.pens.deck import Ink
from arena.games.pens.searches.plans import HAIR

MOST_CLUSTERS = 12
APART = 1e-4  # of the benchmark; values that are closer than this lie at one level
RARE = 0.01  # pens in a game; only a long shot lies above this point

_LEAST, _MOST = 1e-280, 1e280  # ink, which leaves a player room to multiply or divide it by n
_LEAST_SHARE = 1e-250  # of the maximum, so that no payoff underflows and passes for an exact zero
_PROMINENT = 8  # times a gap beside it, by which a gap parts two clusters of spread values
_UNUSED = 0.3  # the pens that a level starts with if it has none, so that a change can give it one


def bounded(ink: Ink) -> Ink:
    """The ink, with every pen that is not empty held between the limits."""
    if (top := min(float(ink.max()), _MOST)) <= 0:
        return np.ones(len(ink))
    return np.where(ink > 0, ink.clip(max(_LEAST, top * _LEAST_SHARE), max(top, _LEAST)), 0.0)


class Profile(NamedTuple):
    """The `counts` add up to n. They are all 1 if `whole`, and otherwise an iid law's expected counts."""

    values: Ink
    counts: Ink
    whole: bool

    @classmethod
    def of_row(cls, row: Ink) -> Profile:
        return cls(np.sort(row), np.ones(len(row)), True)

    @property
    def gaps(self) -> Ink:
        """The gap under each value."""
        return self.values - np.append(0.0, self.values[:-1])

    @property
    def above(self) -> Ink:
        """How many pens hold each value or a later one."""
        return self.counts[::-1].cumsum()[::-1]

    @property
    def unit(self) -> float:
        """About the expected maximum."""
        return float(self.gaps @ np.minimum(self.above, 1.0))

    def with_values(self, values: Ink) -> Profile:
        order = values.argsort(kind="stable")
        return Profile(bounded(values[order]), self.counts[order], self.whole)

    def with_gaps(self, gaps: Ink) -> Profile:
        """The profile with gaps in these proportions, and the same unit."""
        shares = gaps / (float(gaps @ np.minimum(self.above, 1.0)) or 1.0)
        return self._replace(values=bounded(shares.cumsum() * self.unit))

    def hairs(self) -> Ink:
        """Gaps that break every tie, and are too narrow to change any payoff."""
        return HAIR / len(self.values) * np.maximum(self.unit, self.values)

    def untied(self) -> Profile:
        return self.with_gaps(self.gaps + self.hairs())

    def even_gaps(self) -> Ink:
        """The gaps of exponential ink, on which a test teaches nothing, so that it is hard for any player."""
        return self.counts / self.above * (self.above > RARE)

    def clusters(self) -> list[slice]:
        """The levels if they are few, and otherwise the stretches between the most prominent gaps."""
        gaps = self.gaps
        wide = 1 + np.flatnonzero(gaps[1:] > APART * np.maximum(self.unit, self.values[1:] / 100))
        if len(wide) >= MOST_CLUSTERS:
            beside = np.minimum(gaps[wide - 1], np.append(gaps, 0.0)[wide + 1])
            wide = wide[(gaps[wide] > _PROMINENT * beside) & (wide > 1)]
            wide = np.sort(wide[(gaps * np.minimum(self.above, 1.0))[wide].argsort()[-3:]])
        return [slice(*ends) for ends in itertools.pairwise([0, *wide.tolist(), len(gaps)])]

    def recounted(self, clusters: list[slice], factors: Ink, n: int) -> Profile:
        """The profile with its clusters' counts multiplied by these factors. Each keeps its shape."""
        counts = self.counts * factors.repeat([each.stop - each.start for each in clusters])
        if not self.whole:
            return self._replace(counts=counts * n / counts.sum())
        shares = np.array([counts[each].sum() for each in clusters])
        return Profile.of_row(resized([self.values[each] for each in clusters], shares, n))


def resized(stretches: list[Ink], shares: Ink, n: int) -> Ink:
    """A row of n pens, in which each stretch keeps its shape and gets about its share. The fullest stays."""
    fullest = np.arange(len(stretches)) == np.argmax([each.max() for each in stretches])
    shares = np.maximum(shares * n / shares.sum() - fullest, 1e-9)
    counts = np.diff(np.round(shares.cumsum() * (n - 1) / shares.sum()), prepend=0.0).astype(int) + fullest
    pieces = []
    for ink, count in zip(stretches, counts, strict=True):
        shape = ink if len(ink) > 1 else ink * [1 - HAIR / 100, 1]  # copies of a single pen differ by hairs
        pieces.append(np.interp(np.linspace(len(shape) - 1, 0, count)[::-1], np.arange(len(shape)), shape))
    return np.concatenate(pieces)


def curves(places: Ink, count: int) -> Ink:
    """So many smooth curves over these places, with a row for each place. The first is constant."""
    spread = 2 * (places - places.min()) / (np.ptp(places) or 1.0) - 1
    return np.polynomial.legendre.legvander(spread, count - 1)


def count_family(profile: Profile, levels: Ink, n: int) -> Family[Profile] | None:
    """The clusters stay where they are, and their counts change. Pens may also go to these further levels."""
    levels = levels[levels < profile.values[-1]][: 2 * MOST_CLUSTERS]
    unused = levels[np.abs(profile.values - levels[:, np.newaxis]).min(axis=1) > APART * profile.unit]
    if len(profile.clusters()) + len(unused) <= MOST_CLUSTERS:
        places = profile.values.searchsorted(unused)
        values, counts = np.insert(profile.values, places, unused), np.insert(profile.counts, places, _UNUSED)
        profile = Profile(values, counts, profile.whole)
    if len(clusters := profile.clusters()) < 2:
        return None
    return Family(len(clusters), lambda numbers: profile.recounted(clusters, np.exp(numbers), n))


def cluster_family(profile: Profile, n: int) -> Family[Profile]:
    """Each cluster's count and the gap under it change, and so do all wide gaps, along smooth curves."""
    clusters, gaps = profile.clusters(), profile.gaps
    spread = gaps > APART * profile.unit / 100
    feet = [each.start for each in clusters if spread[each.start]]
    spread[feet] = False
    shapes = np.arange(len(gaps))[:, np.newaxis] == np.array(feet, int)
    if spread.sum() > 2:
        bends = curves(np.log(np.maximum(profile.above, RARE)), 4)
        shapes = np.column_stack([shapes, bends * spread[:, np.newaxis]])
    bent = shapes.shape[1]

    def point(numbers: Ink) -> Profile:
        changed = profile.with_gaps(gaps / profile.unit * np.exp(shapes @ numbers[:bent]))
        return changed.recounted(clusters, np.exp(numbers[bent:]), n)

    return Family(bent + len(clusters), point)


def inner_family(profile: Profile, generator: Generator) -> Family[Profile] | None:
    """The gaps inside one cluster change along curves over the rank and its log, and its ends stay."""
    gaps, above = profile.gaps / profile.unit, profile.above
    inner = [slice(each.start + 1, each.stop) for each in profile.clusters()]
    if not (inner := [each for each in inner if np.count_nonzero(gaps[each]) > 2]):
        return None
    inside = inner[generator.integers(len(inner))]
    ranks = above[inside] - above[inside.stop - 1] + max(RARE, profile.counts[inside.stop - 1])
    shapes = np.column_stack([curves(np.log(ranks), 4)[:, 1:], 3 * curves(ranks, 3)[:, 1:]])

    def point(numbers: Ink) -> Profile:
        changed, logs = gaps.copy(), shapes @ numbers
        changed[inside] *= np.exp(logs - logs.max())
        changed[inside] = changed[inside] / (changed[inside].sum() or 1.0) * gaps[inside].sum()
        return profile.with_gaps(changed)

    return Family(shapes.shape[1], point)


def starts(grid: Profile, keep: int, generator: Generator) -> Iterator[Profile]:
    """Profiles with the counts of `grid`, whose values are all 1: classic hard cases, then random ones."""
    above, hairs, n = grid.above, grid.hairs(), round(grid.above[0])

    def gap(full: float) -> Ink:
        """One gap, with this many pens above it."""
        place = min(int(np.sum(above > full * (1 + 1e-9))), len(above) - 1)
        return (np.arange(len(above)) == place) / min(above[place], 1.0)

    top = gap(keep if grid.whole else 0)
    runaway = np.exp(-min(7, 500 / len(above)) * np.arange(len(above))[::-1])
    classic = [top + hairs, grid.even_gaps() + hairs, top, gap(n), gap(n) + hairs, top + HAIR * gap(n)]
    classic += [grid.counts * above**bend for bend in (1e-6, -1e-6)]  # equal gaps, with their tie broken
    classic += [runaway, top + gap(n), *(gap(full) + hairs for full in (2 * keep, n / 2, n**0.5))]
    yield from map(grid.with_gaps, classic)
    while True:
        counts = [n, *sorted(n ** generator.random(generator.integers(4)), reverse=True)]
        counts += [full for full in ([keep] if grid.whole else [keep, 0]) if generator.integers(2)]
        gaps = np.zeros(len(above))
        for count in counts:  # each cluster takes the place of the top of the one before
            foot = gap(count)
            gaps[foot.argmax() :] = _inside(grid, generator)[foot.argmax() :]
            if count < n or generator.integers(2):
                gaps += foot * math.exp(generator.normal())
        yield grid.with_gaps(gaps)


def _inside(grid: Profile, generator: Generator) -> Ink:
    """The gaps inside a random cluster: ties, hairs, or a wide spread."""
    width = generator.choice([0.0, HAIR, math.exp(generator.normal())], p=[0.15, 0.45, 0.4])
    shape = grid.even_gaps() * grid.above ** generator.normal(0.3, 0.6)
    if generator.random() < 0.2:
        shape *= np.exp(generator.normal(0, 8) * grid.above / grid.above[0])
    return shape / shape.sum() * width + grid.hairs() / 100 * (width > 0)
