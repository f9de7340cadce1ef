"""Ink that is stated relative to the thresholds that it meets, so that it follows them when they move.

A pen hurts most a hair above a threshold, where it is taken and leaves nothing. But a player that adapts
moves its thresholds when the ink changes. So the ink is placed, the player is watched again, and so on.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from arena.evaluation.search.space import Unaffordable
from arena.games.pens.deck import Ink
from arena.games.pens.opponent import Watched
from arena.games.pens.searches.plans import FARTHEST

MARGIN = 1e-6
"""A hair that is wide enough to outlast the last small move of a threshold, as a share of the benchmark."""


def at_rest(ink: Ink, placed: Callable[[Ink], Ink], unit: float, rounds: int = 8) -> Ink:
    """The ink that `placed` no longer moves. If moves shrink steadily, Aitken's method leaps to their end."""
    last = np.zeros(len(ink))
    with suppress(Unaffordable):
        for _ in range(rounds):
            move = ((new := placed(ink)) - ink) / unit
            ink, rate = new, float(move @ last) / (float(last @ last) or 1.0)
            if np.abs(move).max() <= MARGIN / 10:
                break
            steady = rate < 0.97 and np.abs(move - rate * last).max() < 0.1 * np.abs(move).max()
            if steady:
                ink = (ink + move * unit * rate / (1 - rate)).clip(0, ink.max())
            last = move * (not steady)
    return ink


def common_levels(watched: Watched, unit: float) -> Ink:
    """Ink just above each threshold that recurs, leaving out those that are some pen's own ink.

    At a cost under 1 a pen may hurt more if it just fails, so there the ink just under each is added.
    """
    last, first = watched.thresholds, watched._first_tests
    tests = np.hstack([last, np.where(first == last, np.nan, first)])
    games, pens = np.nonzero((tests < FARTHEST * unit) & ((tests == 0) | ~np.isin(tests, watched.ink)))
    order = tests[games, pens].argsort()
    used, games = tests[games, pens][order], games[order]
    feet = np.flatnonzero(np.diff(used, prepend=-unit) > MARGIN / 10 * unit)
    # The more tests there are, the more continuous thresholds meet by chance.
    often = np.diff(feet, append=len(used)) >= 2 * np.log10(1 + len(used) / 5)
    recurs = watched.exact | (often & (np.minimum.reduceat(games, feet) < np.maximum.reduceat(games, feet)))
    above, under = np.maximum.reduceat(used, feet)[recurs] + MARGIN * unit, used[feet][recurs] - MARGIN * unit
    return above if watched.cost == 1 else np.union1d(above, under[under > 0])


def nearest(ink: Ink, levels: Ink) -> Ink:
    """The ink of all but the fullest pens, each moved to the nearest level in its column or the only one."""
    distances = np.nan_to_num(np.abs(levels - ink), nan=np.inf)
    placed = np.take_along_axis(levels, distances.argmin(axis=0, keepdims=True), axis=0)[0]
    return np.where(np.maximum(ink, placed) < ink.max(), placed, ink)


def shares_passed(watched: Watched, row: Ink) -> Ink:
    """For each pen that lies a hair above a threshold, the share of its tests that it passes; else NaN."""
    tests = watched._first_tests
    highest = np.where(tests < row, tests, -np.inf).max(axis=0)
    # The middle of the games with that very threshold is the safest from a change in the others.
    passed = watched.chances @ (tests < row) + watched.chances @ (tests < highest)
    reached = np.maximum(watched.chances @ ~np.isnan(tests), 1e-300)
    return np.where(row - highest <= 3 * MARGIN * row.max(), passed / 2 / reached, np.nan)


def passing(watched: Watched, row: Ink, shares: Ink) -> Ink:
    """The row with each lure a hair above that share of the thresholds that it met. NaN leaves it alone."""
    order = watched._first_tests.argsort(axis=0)
    ascending = np.take_along_axis(watched._first_tests, order, axis=0)
    running = (watched.chances[order] * ~np.isnan(ascending)).cumsum(axis=0)
    picks = (running >= shares * running[-1]).argmax(axis=0)
    placed = ascending[picks, np.arange(len(row))] + MARGIN * row.max()
    return np.where(~np.isnan(shares) & (np.maximum(row, placed) < row.max()), placed, row)
