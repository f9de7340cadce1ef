"""The row of ink that is worst for given plans, in an order of the adversary's choice.

Such a row is some lures, then the full pen, and then empty pens. A lure lies a hair above a threshold, so
that the player takes it and gets nothing. If thresholds are drawn afresh for each pen, or for each stretch of
pens, backward induction finds the best row. Otherwise coordinate descent improves a few rows one pen at a
time, and games that it has not seen choose among the results.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from arena.games.pens.deck import Ink
from arena.games.pens.searches.plans import HAIR, Plans

_LEVELS = 256  # for continuous thresholds, so that a lure is within half a per cent of its best place
_MOST_WORK = 2e8  # pens times levels squared in one induction, which then takes under a second
_MOST_ROOM = 64  # pens to keep; the work grows as the square of this, so more are taken in blocks
_SWEEPS = 3  # later ones change little but what is fitted to the sample
_MOST_FITTED = 700_000  # plans times pens in a descent, which then takes about a tenth of a second


def worst_row(plans: Plans) -> Ink:
    """The row, with a maximum of 1."""
    changes = np.append(True, (plans.thresholds[:, 1:] != plans.thresholds[:, :-1]).any(axis=0))
    stretches = attrs.evolve(plans, thresholds=plans.thresholds[:, changes])
    induced = _by_induction(stretches, np.diff(np.flatnonzero(changes), append=plans.n))
    if plans.n == 1 or (stretches.n > 1 and stretches.fresh):
        return induced
    fitted = judged = plans
    if not plans.exact and len(plans.chances) > 1:
        count = max(1, min(len(plans.chances) // 2, _MOST_FITTED // plans.n))
        fitted, judged = plans.part(slice(count)), plans.part(slice(count, None))
    rows = [induced, *_ramps(plans)]
    if stretches.n > 1:  # with one threshold for all pens, the induction lacks only finer levels
        lures = _Lures(fitted)
        rows.append(min(lures.greedy(np.geomspace(0.5 / plans.n, 0.5, 16)), key=fitted.score_in_order))
        rows += lures.descend(rows)
    if not plans.exact:  # lures that were fitted to the gaps in the sample may do better a little higher
        margins = np.array([2, 5, 12]) / len(fitted.chances)
        rows += [
            np.where((row > 0) & (row < 1), np.minimum(row + up, 1 - HAIR), row)
            for row in rows
            for up in margins
        ]
    return min(rows, key=judged.score_in_order)


def in_blocks(plans: Plans, size: int, respond: Callable[[Plans], Ink]) -> Ink:
    """The response to one pen of every block of so many, with each of its pens repeated to fill a block."""
    spare = plans.n % size
    row = respond(attrs.evolve(plans, thresholds=plans.thresholds[:, spare::size]))
    return np.append(np.zeros(spare), row.repeat(size))


def worst_for_fresh(plans: Plans, keep: int, full: int) -> Ink:
    """The worst row with `full` full pens, if the player draws each threshold afresh from those at its place.

    In a fixed order, whoever reaches a pen has seen the same ink, so the games that got there are a fair
    sample. The player's *room* is how many more pens it may keep. A row cannot react to that, so each lure is
    chosen for the chances of each room that the previous sweep gave.
    """
    if (size := math.ceil(keep / _MOST_ROOM)) > 1:
        return in_blocks(plans, size, lambda few: worst_for_fresh(few, keep // size, max(1, full // size)))
    levels, last = _levels(plans, plans.n), plans.n - full
    passing, left = _by_position(plans, levels)
    endings = np.zeros((last + 1, keep + 1))  # the score, by the place of the first full pen and by the room
    for step in reversed(range(full)):
        pens = slice(step, step + last + 1)
        endings[:, 1:] += left[pens, -1:] - passing[pens, -1:] * np.diff(endings)
    rooms = np.full((last, keep), 1 / keep)
    for _ in range(min(keep, _SWEEPS)):
        chosen, end, scores = np.zeros(last, int), last, endings[last].copy()
        for pen in reversed(range(last)):
            losses = scores[1:] - scores[:-1]  # from having room for one pen less
            chosen[pen] = level = (left[pen] - passing[pen] * (rooms[pen] @ losses)).argmin()
            scores[1:] += left[pen, level] - passing[pen, level] * losses
            if rooms[pen] @ (endings[pen] - scores)[1:] < 0:
                end, scores = pen, endings[pen].copy()
        room = np.eye(keep)[-1]
        for pen, level in enumerate(chosen):
            rooms[pen], taken = room, min(passing[pen, level], 0.99)  # so that some game reaches every pen
            room = (1 - taken) * room + taken * np.append(room[1:], 0.0)
            room /= room.sum()
    return np.concatenate([levels[chosen[:end]], np.ones(full), np.zeros(last - end)])


def _levels(plans: Plans, n: int) -> Ink:
    return np.concatenate([[0.0], plans.levels(min(_LEVELS, int((_MOST_WORK / n) ** 0.5))), [1.0]])


def _weakest_place(plans: Plans, lures: Ink) -> Ink:
    """The lures up to the place where a full pen would leave the player least, and that pen."""
    passed = lures > plans.thresholds
    alive = np.column_stack([np.ones(len(passed), bool), ~np.logical_or.accumulate(passed, axis=1)[:, :-1]])
    lured = plans.chances @ (alive * plans.worth(lures, plans.thresholds))
    from_full_pen = plans.chances @ (alive * plans.worth(1.0, plans.thresholds))
    return _ending_at(lures, int((np.append(0.0, lured.cumsum()[:-1]) + from_full_pen).argmin()))


def _ending_at(lures: Ink, place: int) -> Ink:
    return np.concatenate([lures[:place], [1.0], np.zeros(len(lures) - place - 1)])


def _by_induction(plans: Plans, lengths: np.ndarray) -> Ink:
    """The worst row if each column of the plans is an independent threshold for a stretch of so many pens.

    For single pens, V(t) is the least of E(x - θ)⁺ + P(θ ≥ x) V(t + 1). Within a longer stretch the lures
    rise, and each one catches the thresholds between the last lure and itself.
    """
    levels = _levels(plans, int(lengths.sum()))
    stretches, worth = [], np.inf  # the full pen has to come
    by_stretch = list(zip(*_by_position(plans, levels), lengths.tolist(), strict=True))
    for passing, left, length in reversed(by_stretch):
        # Only empty pens follow the full one.
        worths = np.append((1 - passing[:-1]).clip(1e-300) * worth, 0.0)
        choices = []
        if length > 1:
            caught = left - left[:, np.newaxis] - passing[:, np.newaxis] * (levels - levels[:, np.newaxis])
            caught[np.tril_indices(len(levels), -1)] = np.inf
            for _ in range(min(length, len(levels)) - 1):
                totals = caught + worths
                choices.append(totals.argmin(axis=1))
                worths = totals.min(axis=1)
        chosen = [int((left + worths).argmin())]
        worth = (left + worths).min()
        for choice in reversed(choices):
            chosen.append(choice[chosen[-1]])
        stretches.append(np.pad(levels[chosen], (0, length - len(chosen))))
    row = np.concatenate(stretches[::-1])
    return _ending_at(row, int(row.argmax()))


def _by_position(plans: Plans, levels: Ink) -> tuple[Ink, Ink]:
    """For each position and level, the chance of passing and the mean ink left. NaN thresholds are unknown.

    The figures are pooled over the widest window of positions that agrees with every narrower one, which
    is Lepski's method. That matters for rare thresholds, which a single position hardly ever shows.
    """
    n, width = plans.n, len(levels) + 1
    cells = (levels.searchsorted(plans.thresholds, "right") + width * np.arange(n)).ravel()
    weights = plans.chances[:, np.newaxis] * ~np.isnan(plans.thresholds)
    passing, used = (
        np.bincount(cells, each.ravel(), n * width).reshape(n, width).cumsum(axis=1)
        for each in (weights, weights * np.nan_to_num(plans.thresholds).clip(0.0, 1.0))
    )
    seen = passing[:, -1:]
    sums = np.stack([passing[:, :-1], np.maximum(passing[:, :-1] * levels - plans.cost * used[:, :-1], 0.0)])
    sums, seen = np.pad(sums.cumsum(axis=1), [(0, 0), (1, 0), (0, 0)]), np.append(0.0, seen.cumsum())
    both, low, high = np.zeros((2, n, len(levels))), np.zeros((n, len(levels))), np.ones((n, len(levels)))
    sample = 1e12 if plans.exact else len(plans.chances)  # exact figures are pooled only where none was seen
    for reach in [0, *(3**power for power in range(int(np.log(n) / np.log(3)) + 2))]:
        first, last = (np.arange(n) - reach).clip(0), (np.arange(n) + reach + 1).clip(max=n)
        share = np.maximum(seen[last] - seen[first], 1e-12)[:, np.newaxis]
        pooled = (sums[:, last] - sums[:, first]) / share
        chance, games = pooled[0].clip(0, 1), share * sample
        agrees = ((low <= chance) & (chance <= high)).all(axis=1)
        both[:, agrees] = pooled[:, agrees]
        doubt = 4 * np.sqrt(chance * (1 - chance) / games) + 8 / games
        low, high = np.maximum(low, chance - doubt), np.minimum(high, chance + doubt)
        high[~agrees] = -1.0
    return both[0], both[1]


def _ramps(plans: Plans) -> Iterator[Ink]:
    """Rising lures, which meet each threshold with the least pen that passes it."""
    lures = plans.n - 1
    levels = plans.levels(_LEVELS)
    yield _weakest_place(plans, np.zeros(plans.n))
    if len(levels):
        yield np.append(levels[np.arange(lures) * len(levels) // lures], 1.0)
    if len(levels) > min(lures, _LEVELS // 4):
        # Lures are best spaced as one over the square root of the thresholds' density.
        used = plans.thresholds[:, :: 1 + plans.n // 32]
        knots = np.quantile(used[used < 1].clip(0), np.linspace(0, 1, 17)) if (used < 1).any() else levels
        lengths = np.append(0.0, np.sqrt(np.diff(knots)).cumsum())
        spaced = np.interp(np.arange(1, plans.n) / lures * lengths[-1], lengths, knots)
        yield np.append((spaced + HAIR).clip(max=1), 1.0)


class _Lures:
    """Chooses lures one pen at a time, for several rows at once."""

    def __init__(self, plans: Plans) -> None:
        self._plans, self._thresholds = plans, plans.thresholds.T.copy()
        self._tested = np.flatnonzero((self._thresholds[:-1] < 1 - HAIR).any(axis=1)).tolist()
        self._columns = {index: self._sorted(self._thresholds[index]) for index in self._tested}

    @staticmethod
    def _sorted(thresholds: Ink) -> tuple[np.ndarray, Ink, np.ndarray]:
        """The plans that a lure can catch, lowest first, with their thresholds and the last of each tie."""
        order = np.flatnonzero(thresholds < 1 - HAIR)
        order = order[thresholds[order].argsort()]
        used = np.maximum(thresholds[order], 0.0)
        return order, used, np.concatenate([used[1:] > used[:-1], [True]]).nonzero()[0]

    def _best(self, index: int, chances: Ink, later: Ink) -> Ink:
        """The lure that lowers each row's score most, given each plan's chance and its score if it fails."""
        order, used, ends = self._columns[index]
        chances, lures = chances[:, order], used[ends] + HAIR
        spent = (chances * (self._plans.cost * used + later[:, order])).cumsum(axis=1)
        changes = lures * chances.cumsum(axis=1)[:, ends] - spent[:, ends]
        return np.where(changes.min(axis=1) < 0, lures[changes.argmin(axis=1)], 0.0)

    def greedy(self, prices: Ink) -> list[Ink]:
        """For each price: each lure in turn, as if every plan that it misses would go on to score that."""
        chances, rows = np.tile(self._plans.chances, (len(prices), 1)), np.zeros((len(prices), self._plans.n))
        later = np.broadcast_to(prices[:, np.newaxis], chances.shape)
        for index in self._tested:
            rows[:, index] = self._best(index, chances, later)
            chances *= self._thresholds[index] >= rows[:, index, np.newaxis]
        return [_weakest_place(self._plans, row) for row in rows]

    def descend(self, starts: list[Ink]) -> list[Ink]:
        """Give each lure in turn, from the last to the first, the ink that is worst given all the others."""
        plans, rows = self._plans, np.array(starts)
        for _ in range(_SWEEPS):
            before, places = rows.copy(), rows.argmax(axis=1)
            passed = rows[:, :, np.newaxis] > self._thresholds
            stops = np.where(passed.any(axis=1), passed.argmax(axis=1), plans.n)
            later = plans.worth(1.0, self._thresholds[places])  # each plan's score if it gets past this pen
            for index in reversed(self._tested):
                if len(ahead := (places > index).nonzero()[0]):
                    lures = self._best(index, plans.chances * (stops[ahead] >= index), later[ahead])
                    rows[ahead, index], lures, used = lures, lures[:, np.newaxis], self._thresholds[index]
                    later[ahead] = np.where(lures > used, plans.worth(lures, used), later[ahead])
            rows = np.array([_weakest_place(plans, np.where(row == 1, 0.0, row)) for row in rows])
            if np.array_equal(rows, before):
                break
        return list(rows)
