"""Random steps on a profile. They change counts, exact ties and single gaps, where a payoff may jump."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from arena.games.pens.deck import Ink
from arena.games.pens.orders import some
from arena.games.pens.searches.profiles import Profile


def change(generator: Generator) -> float:
    """A signed change, mostly coarse, but fine often enough to creep up on a threshold."""
    digits = generator.uniform(1, 4) if generator.random() < 0.3 else generator.uniform(0, 1.3)
    return float(generator.normal() * 10**-digits)


class ProfileStep:
    """One random step. `levels` lie a hair from thresholds that the player was seen to use."""

    def __init__(self, profile: Profile, levels: Ink, generator: Generator) -> None:
        self._profile, self._levels, self._generator = profile, levels, generator
        self._values, self._gaps, self._clusters = profile.values.copy(), profile.gaps, profile.clusters()
        self._cluster = self._clusters[generator.integers(len(self._clusters))]
        self._n = round(profile.counts.sum())

    def take(self) -> Profile:
        weights = {self._recount: 8, self._gather: 6, self._place_on_threshold: 6 * (len(self._levels) > 0)}
        weights |= {self._move: 4, self._scale_gap: 4, self._open_gap: 4, self._tie: 3, self._spread: 2}
        steps = [step for step, weight in weights.items() for _ in range(weight)] + [self._rescale]
        return steps[self._generator.integers(len(steps))]()

    def _chance(self, chance: float) -> bool:
        return self._generator.random() < chance

    def _place(self) -> int:
        """An index, at which any number of pens above, or any order of magnitude, is about equally likely."""
        above, share = self._profile.above, self._generator.random()
        least = max(above[-1], 0.05)
        count = self._n * share if self._chance(0.4) else least * (self._n / least) ** share
        place = int(np.sum(above > count + 0.5 * self._profile.whole))
        return len(above) - 1 if self._chance(0.15) else min(place, len(above) - 1)

    def _stretch(self) -> slice:
        """Some pens of like ink: the fullest few, any stretch, or either end of a cluster."""
        if self._chance(0.45):
            first, last = sorted([self._place(), self._place() if self._chance(0.4) else len(self._gaps) - 1])
            return slice(first, last + 1)
        start, stop = self._cluster.start, self._cluster.stop
        count = stop - start if self._chance(0.2) else some(self._generator, stop - start)
        return slice(start, start + count) if self._chance(0.5) else slice(stop - count, stop)

    def _set(self, pens: slice, ink: float, tied: bool) -> Profile:
        self._values[pens] = ink if tied else ink + self._profile.hairs()[pens].cumsum()
        return self._profile.with_values(self._values)

    def _recount(self) -> Profile:
        """Pens go from one cluster to another, or one cluster grows or shrinks at the cost of all."""
        counts = np.array([each.stop - each.start for each in self._clusters], float)
        new, (source, target) = counts.copy(), self._generator.integers(len(counts), size=2)
        if source == target or not self._profile.whole:
            new[target] *= math.exp(change(self._generator))
        else:
            most = int(counts[source] if self._chance(0.3) else min(counts[source], counts[target] / 2))
            new[[source, target]] += np.array([-1, 1]) * some(self._generator, most)
        return self._profile.recounted(self._clusters, new / counts, self._n)

    def _gather(self) -> Profile:
        """Some pens gather at one level. The gap under them may widen a little, to make it the widest."""
        pens = self._stretch()
        foot, gap = self._values[pens.start], self._gaps[pens.start]
        levels = [foot - gap, foot, foot + gap * abs(change(self._generator)), self._values[pens.stop - 1]]
        return self._set(pens, self._generator.choice(levels), tied=self._chance(0.4))

    def _place_on_threshold(self) -> Profile:
        pens = self._stretch()
        nearest = self._levels.searchsorted(self._values[pens.start]) - self._generator.integers(2)
        index = self._generator.integers(len(self._levels)) if self._chance(0.3) else nearest
        return self._set(pens, self._levels.take(index, mode="clip"), tied=self._chance(0.2))

    def _move(self) -> Profile:
        pens = self._cluster if self._chance(0.6) else self._stretch()
        foot = self._values[pens.start]
        self._values[pens] += max(-foot, change(self._generator) * max(self._profile.unit, foot) / 2)
        return self._profile.with_values(self._values)

    def _scale_gap(self) -> Profile:
        place = self._cluster.start if self._chance(0.4) else self._place()
        self._gaps[place] *= math.exp(3 * change(self._generator))
        return self._profile.with_gaps(self._gaps)

    def _open_gap(self) -> Profile:
        """A new gap, as wide as a share of the benchmark, or of the cluster that it splits."""
        place = self._place()
        width = self._profile.unit / min(self._profile.above[place], 1.0)
        if self._chance(0.4):
            width = 3 * np.ptp(self._values[next(one for one in self._clusters if place < one.stop)]) or width
        self._gaps[place] += width * abs(change(self._generator))
        return self._profile.with_gaps(self._gaps)

    def _tie(self) -> Profile:
        """A cluster's values become equal, or if they are equal they come to differ by hairs."""
        ink = self._values[self._cluster]
        return self._set(self._cluster, ink[0], tied=ink[0] < ink[-1])

    def _spread(self) -> Profile:
        """A cluster spreads over part of the gap beside it."""
        pens, share = self._cluster, self._generator.random()
        ramp = np.linspace(0, share, pens.stop - pens.start)
        if pens.stop < len(self._values) and self._chance(0.6):
            self._values[pens] += min(self._gaps[pens.stop], self._profile.unit) * ramp
        else:
            self._values[pens] -= self._gaps[pens.start] * ramp[::-1]
        return self._profile.with_values(self._values)

    def _rescale(self) -> Profile:
        powers = self._generator.uniform(-1, 1) * self._generator.choice([0.01, 0.3, 3, 25])
        return self._profile.with_values(self._values * 10**powers)
