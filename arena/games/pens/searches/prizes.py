"""A law with a distribution for each pen, in a form that a search can change: its starts and its steps.

Each pen holds its *prize* with some chance, and otherwise its *low* ink times a draw that is alike for all
pens. Sure prizes make a fixed order. Rare ones hide ink from a player's samples, and add to the expected
maximum without giving the player more. The draw can break ties between low pens, or be a whole iid law.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from arena.distributions import Distribution
from arena.evaluation.search.attacks import Family
from arena.games.pens.deck import Ink
from arena.games.pens.laws import Independent
from arena.games.pens.orders import some
from arena.games.pens.searches import rows
from arena.games.pens.searches.iid import rarest, table
from arena.games.pens.searches.plans import HAIR
from arena.games.pens.searches.profile_steps import change
from arena.games.pens.searches.profiles import APART, bounded

_HAIRS = np.arange(1, 17) / 16, np.full(16, 1 / 16)  # so that a pen and its own sample usually differ
_JUST_OVER = 1 + 1e-6


class Prizes(NamedTuple):
    """`draw` has the values and the chances of the draw that multiplies the low ink."""

    row: Ink  # of prizes
    chances: Ink
    lows: Ink
    draw: tuple[Ink, Ink] = _HAIRS

    @classmethod
    def sure(cls, row: Ink) -> Prizes:
        return cls(bounded(row), np.ones(len(row)), np.zeros(len(row)))

    @classmethod
    def of(cls, tables: Sequence[tuple[Ink, Ink]]) -> Prizes:
        """The point for pens with these values and chances. All get the draw of the longest table."""
        values, chances = max(tables, key=lambda each: len(each[0]))
        draw = (values[:-1] / values[-2], chances[:-1] / chances[:-1].sum()) if len(values) > 2 else _HAIRS
        prizes, chances, lows = np.transpose([(ink[-1], shares[-1], ink[-2:][0]) for ink, shares in tables])
        return cls(prizes, chances, lows * (chances < 1), draw)

    def with_row(self, row: Ink) -> Prizes:
        return self._replace(row=bounded(row))

    def with_chances(self, chances: Ink, *, same_means: bool) -> Prizes:
        chances = chances.clip(rarest(len(chances)) / 1e3, 1.0)
        prizes = bounded(self.row * (self.chances / chances)) if same_means else self.row
        return self._replace(row=prizes, chances=chances)

    def groups(self) -> list[np.ndarray]:
        """The stretches of pens that are alike but for hairs."""
        means = self.row * self.chances
        differ = (np.abs(np.diff(means)) > APART * means.max()) | (np.diff(self.chances) != 0)
        return np.split(np.arange(len(means)), 1 + np.flatnonzero(differ))

    def law(self) -> Independent:
        @functools.cache
        def distribution(prize: float, chance: float, low: float) -> Distribution:
            values, shares = self.draw if low and chance < 1 else (np.zeros(1), np.ones(1))
            values, chances = np.append(low * values, prize), np.append((1 - chance) * shares, chance)
            order = values.argsort()
            return table(values[order], chances[order])

        pens = self.row.tolist(), self.chances.tolist(), self.lows.tolist()
        return Independent(map(distribution, *pens))


def _some_chance(pens: int, n: int, generator: Generator) -> float:
    """A random chance for a group of `pens`. It is often just over 1 / `pens` or 1 / n, a likely quantile."""
    options = [(4.0 * n) ** -generator.random(), rarest(n), 1.0, _JUST_OVER / max(pens, 1), _JUST_OVER / n]
    return min(1.0, float(generator.choice(options, p=[0.45, 0.2, 0.05, 0.15, 0.15])))


def _some_lead(generator: Generator) -> float:
    """One group's mean over another's. They often tie but for a hair, to mislead a player that ranks them."""
    return float(generator.choice([math.exp(generator.normal()), _JUST_OVER, 1 / _JUST_OVER]))


def two_groups(n: int, generator: Generator) -> Prizes:
    """A random law with two groups of like pens, one after the other."""
    first = some(generator, n) if generator.integers(2) else n + 1 - some(generator, n)
    counts = [first, n - first]
    chances = np.array([_some_chance(pens, n, generator) for pens in counts])
    prizes = np.array([_some_lead(generator), 1.0]) / chances
    return Prizes(prizes.repeat(counts), chances.repeat(counts), np.zeros(n))


def lures_then_prizes(n: int, keep: int, generator: Generator) -> Iterator[Prizes]:
    """Sure lures, and then prizes of which a few come off, or hardly any: classic cases, then random ones."""

    def after(lures: Ink, shots: int, won: float, tilt: float = 0, rise: int = 1, low: int = 0) -> Prizes:
        """Of the last `shots` pens, `won` come off on average. The first `low` otherwise hold a random hair.

        The last prize is e^`tilt` times as likely as the first, and larger by a hair times `rise`.
        """
        point, places = Prizes.sure(lures), np.linspace(0, 1, shots)
        weights = np.exp(tilt * places)
        point.chances[-shots:] = (won * weights / weights.sum()).clip(max=0.5)
        point.row[-shots:] = keep * (1 + HAIR * rise * places) / min(won, keep)
        point.lows[-shots:][:low] = HAIR
        return point

    hairs, many, few = HAIR * np.linspace(1 / n, 1, n), keep + math.log(n), rarest(1)
    yield from (after(hairs, keep, few), after(hairs, n, few), after(np.ones(n), keep, few))
    yield from (after(hairs, n, many, 2, rise, low) for rise in (-1, 1) for low in (1, n))
    for lures in rows.starts(n, 1, generator):
        yield after(
            lures * generator.choice([HAIR, generator.random(), 1.0]),
            shots=generator.choice([n, n, keep, some(generator, n)]),
            won=few if generator.random() < 0.4 else many * 2 ** generator.uniform(-3, 1),
            tilt=generator.normal(0.5, 1.5),
            rise=generator.choice([1, -1]),
            low=generator.choice([0, 1, n]),
        )


def chance_family(point: Prizes, generator: Generator) -> Family[Prizes] | None:
    """The chances that are not sure change along smooth curves. Either the prizes or the means stay."""
    if not len(shots := np.flatnonzero(point.chances < 1)):
        return None
    shapes, same_means = np.zeros((len(point.chances), min(len(shots), 4))), bool(generator.integers(2))
    shapes[shots] = rows.curves_in_order(len(shots), shapes.shape[1])

    def member(numbers: Ink) -> Prizes:
        return point.with_chances(point.chances * np.exp(shapes @ numbers), same_means=same_means)

    return Family(shapes.shape[1], member)


def group_step(point: Prizes, generator: Generator) -> Prizes:
    """One group's chance or prize changes, or it takes over some of its neighbours' pens."""
    groups, places = point.groups(), np.arange(len(point.row))
    pens, kind = groups[generator.integers(len(groups))], generator.random()
    chances, row, factor = point.chances.copy(), point.row.copy(), math.exp(change(generator))
    if kind < 0.5:
        anew = generator.random() < 0.3
        chances[pens] = _some_chance(len(pens), len(row), generator) if anew else chances[pens] * factor
        return point.with_chances(chances, same_means=anew or generator.random() < 0.7)
    if kind < 0.65:
        near_another = generator.choice(row * chances) * _some_lead(generator) / chances[pens]
        row[pens] = near_another if generator.integers(2) else row[pens] * factor
        return point.with_row(row)
    edge, reach = generator.choice(pens[[0, -1]]), some(generator, len(row) // 2) * generator.choice([1, -1])
    copied = np.where((places - edge) * (places - edge - reach) <= 0, edge, places)
    grown, chances = Prizes(row[copied], chances[copied], point.lows[copied], point.draw), chances[copied]
    group = groups[generator.integers(len(groups))]
    if generator.integers(2) and (members := np.isin(copied, group) & (chances < 1)).any():
        chances[members] *= len(group) / members.sum()  # so that the group expects as many prizes as before
    return grown.with_chances(chances, same_means=True)


def tie_or_chance_step(point: Prizes, generator: Generator) -> Prizes:
    """The fullest, first or last few pens get hairs that break their ties, or other chances."""
    n = len(point.row)
    places, count, kind = np.arange(n), some(generator, n), generator.random()
    ranks = [point.row.argsort().argsort(), places, places[::-1], n * (point.chances < 1)]
    chosen = ranks[generator.integers(len(ranks))] >= n - count
    if kind < 0.15:
        hair = HAIR * (point.row * point.chances).max() * generator.integers(2)
        return point._replace(lows=np.where(chosen, hair, point.lows))
    if kind < 0.3:
        return point._replace(row=point.row * (1 + HAIR * generator.normal() * places * chosen))
    new = generator.choice([1.0, rarest(n), n ** -generator.random()])
    new = point.chances * math.exp(2 * change(generator)) if kind < 0.75 else new
    return point.with_chances(np.where(chosen, new, point.chances), same_means=generator.random() < 0.6)
