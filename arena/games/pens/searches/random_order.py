"""The ink that is worst for given plans, when it arrives in random order or as independent draws.

Every pen lies a hair above a threshold, so only the number of pens at each level is left to choose. A smooth
formula gives the score for any counts, and L-BFGS minimises it. In random order the formula lets each pen
arrive at a uniform time of its own, which is exact if a game has one threshold, and close otherwise.
"""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np
from cachetools import LRUCache, cached

from arena.core.prepare_cache import read_only
from arena.games.pens.deck import Ink
from arena.games.pens.searches.plans import Plans

# These keep one formula to a few milliseconds. Twice as many of each changed no test player's ratio by 1%.
_LEVELS = 40
_PLANS = 128
_CONSTANT_PLANS = 1024  # a plan with one threshold is far cheaper


class _Model:
    """For each plan, stretch of positions and level: the chance of passing, and the mean ink left."""

    def __init__(self, plans: Plans, levels: Ink) -> None:
        n, constant, fresh = plans.n, plans.constant, plans.fresh
        # The first positions decide most games, and the last often has a rule of its own.
        cuts = [0, n] if constant else [*np.geomspace(1, n, 7), *np.linspace(0, n, 9), n - 1]
        edges = np.unique(np.round(cuts).astype(int))
        if not fresh:
            plans = _representatives(plans, _CONSTANT_PLANS if constant else _PLANS)
        self.n, self.lengths = n, np.diff(edges)[:, np.newaxis]
        self.chances = np.ones(1) if fresh else plans.chances
        shape = len(self.chances), len(self.lengths), len(levels) + 1
        cells = levels.searchsorted(plans.thresholds, "right")
        cells += shape[2] * np.repeat(np.arange(shape[1]), self.lengths[:, 0])
        if not fresh:
            cells += shape[1] * shape[2] * np.arange(shape[0])[:, np.newaxis]
        share = self.lengths * (len(plans.chances) if fresh else 1)

        def below_each_level(weights: Ink) -> Ink:
            sums = np.bincount(cells.ravel(), weights.ravel(), int(np.prod(shape)))
            return sums.reshape(shape).cumsum(axis=2) / share

        self.passing = below_each_level(np.ones(cells.shape))[..., :-1]
        used = below_each_level(plans.thresholds.clip(0.0, levels[-1]))[..., :-1]
        self.left = np.maximum(self.passing * levels - plans.cost * used, 0.0)
        self.tested = below_each_level(np.isfinite(plans.thresholds) * 1.0)[..., -1]

        # The chance that a pen of each level has not stopped the game, after a stretch and midway in it.
        steps = self.passing * self.lengths / n
        spared = np.maximum(1 - steps.cumsum(axis=1), 1e-30)
        midway = spared + steps / 2
        self._by_count = np.stack([np.log(spared), self.passing / midway, self.left / midway])

    def shuffled(self, counts: Ink) -> Ink:
        """The score for each column of counts."""
        logs, passing, left = self._by_count @ counts
        stopping = -np.diff(np.exp(logs), axis=1, prepend=1.0)
        return self.chances @ (stopping * left / np.maximum(passing, 1e-300)).sum(axis=1)

    def shuffled_slopes(self, counts: Ink) -> tuple[float, Ink]:
        """The score for these counts, and its slope along each."""
        logs, passing, left = self._by_count @ counts
        going_on, passing = np.exp(logs), np.maximum(passing, 1e-150)
        stopping, worth = -np.diff(going_on, axis=1, prepend=1.0), left / passing
        along = np.stack(
            [going_on * np.diff(worth, axis=1, append=0.0), -stopping * worth / passing, stopping / passing]
        )
        slopes = np.tensordot(along * self.chances[:, np.newaxis], self._by_count, 3)
        return float(self.chances @ (stopping * worth).sum(axis=1)), slopes

    def iid_slopes(self, chances: Ink, long_shot: float) -> tuple[float, Ink, float]:
        """The score if a very rare prize adds `long_shot` to every pen's mean, and its slopes along both."""
        lengths, passing = self.lengths[:, 0], (self.passing @ chances).clip(1e-9, 1 - 1e-12)
        logs = lengths * np.log1p(-passing)
        reached = self.chances[:, np.newaxis] * np.exp(logs.cumsum(axis=1) - logs)
        tested, worth = -np.expm1(logs) / passing, self.left @ chances + self.tested * long_shot
        scores = reached * tested * worth
        later = scores[:, ::-1].cumsum(axis=1)[:, ::-1] - scores
        fewer = (lengths * np.exp(logs) / (1 - passing) - tested) / passing  # the slope of `tested`
        along_passing = reached * worth * fewer - later * lengths / (1 - passing)
        slopes = np.tensordot(along_passing, self.passing, 2) + np.tensordot(reached * tested, self.left, 2)
        return float(scores.sum()), slopes, float((reached * tested * self.tested).sum())


def _representatives(plans: Plans, most: int) -> Plans:
    """At most so many plans, spread evenly over all of them in order of their mean threshold."""
    if len(plans.chances) <= most:
        return plans
    order = np.minimum(plans.thresholds, 2.0).mean(axis=1).argsort(kind="stable")
    picks = order[plans.chances[order].cumsum().searchsorted((np.arange(most) + 0.5) / most)]
    return attrs.evolve(plans, thresholds=plans.thresholds[picks], chances=np.full(most, 1 / most))


def _shares(score: Callable[[Ink], tuple[float, Ink]], count: int, n: int) -> Ink:
    """The shares of `count` levels that make `score` least, from a few starts. It also gives its slopes."""
    from scipy.optimize import minimize
    from scipy.special import softmax

    def value_and_slopes(logs: Ink) -> tuple[float, Ink]:
        value, slopes = score(shares := softmax(logs))
        return np.log(value + 1e-12), shares * (slopes - shares @ slopes) / (value + 1e-12)

    falling = -np.log(n + 1.0) * np.arange(count) / count  # most pens low and a few high
    mostly_empty = np.append(np.log(n + 1.0), falling[1:] / 2)
    fits = [
        minimize(value_and_slopes, start, jac=True, method="L-BFGS-B", options={"maxiter": 80, "ftol": 1e-7})
        for start in (falling, np.zeros(count), mostly_empty)
    ]
    return softmax(min(fits, key=lambda fit: fit.fun).x)


@cached(LRUCache(8), key=Plans.key)  # a player with few plans shows the same ones to every restart
def worst_values(plans: Plans, full: int = 1) -> Ink:
    """The ascending values that are worst in random order, among those with at least so many pens of 1."""
    levels = np.concatenate([[0.0], plans.levels(_LEVELS), [1.0]])
    model, others, single = _Model(plans, levels), plans.n - full, np.eye(len(levels))
    fixed = full * single[-1]

    def score(shares: Ink) -> tuple[float, Ink]:
        value, slopes = model.shuffled_slopes(others * shares + fixed)
        return value, others * slopes

    shares = _shares(score, len(levels), plans.n)
    counts = np.diff(np.round(others * shares.cumsum()), prepend=0.0) + fixed

    # Rounding matters where pens are few, and the formula has local minima. So move one pen, or half or all
    # of a level's pens, to the best other level for as long as that helps.
    least = model.shuffled(counts[:, np.newaxis])[0]
    for _ in range(8):
        before = least
        for level in np.flatnonzero(counts).tolist():
            if spare := counts[level] - fixed[level]:
                moves = single - single[:, level, np.newaxis]
                moved = counts[:, np.newaxis] + np.hstack([count * moves for count in {1, spare // 2, spare}])
                if (scores := model.shuffled(moved)).min() < least:
                    counts, least = moved[:, scores.argmin()], scores.min()
        if least > before * (1 - 1e-4):
            break
    return read_only(np.repeat(levels, counts.astype(int)))


def worst_chances(plans: Plans, *, hold_mean: bool) -> tuple[Ink, Ink]:
    """The levels and chances that are worst as independent draws, for plans that scale with one figure.

    That figure is the mean or else the expected maximum, and is the plans' unit. What the levels leave of it
    is taken to come from a very rare prize.
    """
    levels = np.append(0.0, plans.levels_around(_LEVELS))
    model, gaps, n = _Model(plans, levels), np.diff(levels, prepend=0.0), plans.n

    def score(chances: Ink) -> tuple[float, Ink]:
        # Each figure comes with its slopes, whose names end in `_by`.
        under = chances.cumsum() - chances
        maximum, steps = gaps @ (1 - under**n), -n * gaps * under ** (n - 1)
        maximum_by = steps[::-1].cumsum()[::-1] - steps
        spare, spare_by = (1 - levels @ chances, -levels) if hold_mean else (1 - maximum, -maximum_by)
        per_pen = (spare > 0) / (1 if hold_mean else n)
        value, value_by, along_shot = model.iid_slopes(chances, spare * per_pen)
        best = max(maximum + n * spare * per_pen, 1e-150)
        best_by = maximum_by + n * per_pen * spare_by
        slopes = (value_by + along_shot * per_pen * spare_by - value / best * best_by) / best
        over = min(spare, 0.0)  # the levels may not exceed the figure
        return value / best + 1e3 * over**2, slopes + 2e3 * over * spare_by

    return levels, _shares(score, len(levels), plans.n)
