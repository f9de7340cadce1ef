"""The row of ink that is worst for given plans, in an order of the adversary's choice.

Such a row is some lures, then the full pen, and then empty pens. A lure lies a hair above a threshold, so
that the player takes it and gets nothing. If thresholds are drawn afresh for each pen, backward induction
finds the best row. Otherwise coordinate descent improves a few rows one pen at a time, and games that it has
not seen choose among the results.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from arena.games.pens.deck import Ink
from arena.games.pens.searches.plans import HAIR, Plans

_LEVELS = 256  # for continuous thresholds, so that a lure is within half a per cent of its best place
_SWEEPS = 3  # later ones change little but what is fitted to the sample
_MOST_FITTED = 700_000  # plans times pens in a descent, which then takes about a tenth of a second


def worst_row(plans: Plans) -> Ink:
    """The row, with a maximum of 1."""
    induced = _by_induction(plans)
    if plans.fresh or plans.n == 1:
        return induced
    fitted = judged = plans
    if not plans.exact and len(plans.chances) > 1:
        count = max(1, min(len(plans.chances) // 2, _MOST_FITTED // plans.n))
        fitted, judged = plans.part(slice(count)), plans.part(slice(count, None))
    rows = [induced, *_ramps(plans)]
    rows += [_descend(fitted, row) for row in rows]
    if not plans.exact:
        rows += [smooth for row in rows[len(rows) // 2 :] for smooth in _smoothed(row)]
    return min(rows, key=lambda row: float(judged.chances @ judged.scores_in_order(row)))


def weakest_place(plans: Plans, lures: Ink) -> Ink:
    """The lures up to the place where a full pen would leave the player least, and that pen."""
    passed = lures > plans.thresholds
    alive = np.column_stack([np.ones(len(passed), bool), ~np.logical_or.accumulate(passed, axis=1)[:, :-1]])
    used = plans.thresholds.clip(0.0, 1.0)
    lured = plans.chances @ np.where(alive & passed, lures - used, 0.0)
    scores = np.append(0.0, lured.cumsum()[:-1]) + plans.chances @ (alive * (1 - used))
    return _ending_at(lures, int(scores.argmin()))


def _ending_at(lures: Ink, place: int) -> Ink:
    return np.concatenate([lures[:place], [1.0], np.zeros(len(lures) - place - 1)])


def _by_induction(plans: Plans) -> Ink:
    """The worst row for independent thresholds: V(t) is the least of E(x - θ)⁺ + P(θ ≥ x) V(t + 1)."""
    levels = np.concatenate([[0.0], plans.levels(min(_LEVELS, 4_000_000 // plans.n)), [1.0]])
    passing, left = _by_position(plans, levels)
    row, worth, place = np.zeros(plans.n), left[-1, -1], plans.n - 1
    for index in range(plans.n - 2, -1, -1):
        worths = left[index] + (1 - passing[index]) * worth
        worths[-1] = left[index, -1]  # only empty pens follow the full one
        best = int(worths.argmin())
        row[index], worth = levels[best], worths[best]
        place = index if best == len(levels) - 1 else place
    return _ending_at(row, place)


def _by_position(plans: Plans, levels: Ink) -> tuple[Ink, Ink]:
    """For each position and level, the chance of passing and the mean ink left.

    Sampled figures are pooled over the widest window of positions that agrees with every narrower one, which
    is Lepski's method. That matters for rare thresholds, which a single position hardly ever shows.
    """
    n, width = plans.n, len(levels) + 1
    cells = (levels.searchsorted(plans.thresholds, "right") + width * np.arange(n)).ravel()
    weights = np.repeat(plans.chances, n)
    passing, used = (
        np.bincount(cells, each, n * width).reshape(n, width)[:, :-1].cumsum(axis=1)
        for each in (weights, weights * plans.thresholds.clip(0.0, 1.0).ravel())
    )
    both = np.stack([passing, np.maximum(passing * levels - used, 0.0)])
    if not plans.exact:
        sums = np.concatenate([np.zeros((2, 1, width - 1)), both.cumsum(axis=1)], axis=1)
        low, high, games = np.zeros_like(passing), np.ones_like(passing), len(plans.chances)
        for reach in [0, *(3**power for power in range(int(np.log(n) / np.log(3)) + 2))]:
            first, last = (np.arange(n) - reach).clip(0), (np.arange(n) + reach + 1).clip(max=n)
            count = (last - first)[:, np.newaxis]
            pooled = (sums[:, last] - sums[:, first]) / count
            chance = pooled[0].clip(0, 1)
            agrees = ((low <= chance) & (chance <= high)).all(axis=1)
            both[:, agrees] = pooled[:, agrees]
            doubt = 4 * np.sqrt(chance * (1 - chance) / (games * count)) + 8 / (games * count)
            low, high = np.maximum(low, chance - doubt), np.minimum(high, chance + doubt)
            high[~agrees] = -1.0
    return both[0], both[1]


def _ramps(plans: Plans) -> Iterator[Ink]:
    """Rising lures, which meet each threshold with the least pen that passes it."""
    lures = plans.n - 1
    levels = plans.levels(_LEVELS)
    yield weakest_place(plans, np.zeros(plans.n))
    if len(levels):
        yield np.append(levels[np.arange(lures) * len(levels) // lures], 1.0)
    if len(levels) > min(lures, _LEVELS // 4):
        # Lures are best spaced as one over the square root of the thresholds' density.
        used = plans.thresholds[:, :: 1 + plans.n // 32]
        knots = np.quantile(used[used < 1].clip(0), np.linspace(0, 1, 17)) if (used < 1).any() else levels
        lengths = np.append(0.0, np.sqrt(np.diff(knots)).cumsum())
        yield np.append(
            (np.interp(np.arange(1, plans.n) / lures * lengths[-1], lengths, knots) + HAIR).clip(max=1), 1.0
        )


def _descend(plans: Plans, row: Ink) -> Ink:
    """Give each lure in turn, from the last to the first, the ink that is worst given all the others."""
    thresholds = plans.thresholds.T
    for _ in range(_SWEEPS):
        before, row, place = row, row.copy(), int(row.argmax())
        passed = row[:, np.newaxis] > thresholds
        stops = np.where(passed.any(axis=0), passed.argmax(axis=0), plans.n)
        later = 1 - thresholds[place].clip(0.0, 1.0)  # each plan's score if it gets past the current pen
        for index in range(place - 1, -1, -1):
            used = thresholds[index].clip(0.0, 1.0)
            games = np.flatnonzero((stops >= index) & (used < 1 - HAIR))
            games = games[used[games].argsort()]
            if len(games):
                lures, chances = used[games] + HAIR, plans.chances[games]
                changes = lures * chances.cumsum() - (chances * (used + later)[games]).cumsum()
                best = int(changes.argmin())
                row[index] = lures[best] if changes[best] < 0 else 0.0
            later = np.where(row[index] > thresholds[index], row[index] - used, later)
        row = weakest_place(plans, np.where(row == 1, 0.0, row))
        if np.array_equal(row, before):
            break
    return row


def _smoothed(row: Ink) -> Iterator[Ink]:
    """The lures averaged with their neighbours, which undoes what was fitted to chance in the sample."""
    place = int(row.argmax())
    for reach in (2, 8, 32):
        if place > 2 * reach:
            padded = np.pad(row[:place], reach, "reflect", reflect_type="odd")
            lures = np.convolve(padded, np.full(2 * reach + 1, 1 / (2 * reach + 1)), "valid")
            yield np.append(lures.clip(0.0, 1 - HAIR), row[place:])
