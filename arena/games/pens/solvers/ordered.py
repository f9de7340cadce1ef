"""Solves the game with known values in arbitrary order, by dynamic programming over the pens still to come.

Each state is a zero-sum matrix game: the player chooses a threshold, and the adversary chooses the next
value. The simplex method solves all games of one shape together, as one numpy array. A mix is a mixed
strategy, which gives a chance to each choice.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.games.pens.solvers.multisets import Array, Multiset

# Payoffs lie in [0, 1], so these tolerances are absolute. Each is well above the rounding error of one
# operation, about 1e-16, and far too small to show in a ratio.
_IMPROVES = 1e-13  # a smaller reduced cost or weight counts as 0
_PIVOT = 1e-11  # a smaller entry is not used as a pivot, because dividing by it magnifies errors
_GAP = 1e-11  # a game with a larger duality gap is solved again in extended precision


def solve_games(payoffs: Array) -> tuple[Array, Array]:
    """The best row mix and column mix of each game. Payoffs lie in [0, 1], and the row player maximises."""
    rows, columns = _simplex(payoffs)
    conceded = np.einsum("grc,gc->gr", payoffs, columns).max(axis=1)
    rough = conceded - np.einsum("grc,gr->gc", payoffs, rows).min(axis=1) > _GAP
    if rough.any():  # nearly equal values give tiny pivots, which lose precision
        rows[rough], columns[rough] = _simplex(payoffs[rough].astype(np.longdouble))
    return rows, columns


def _simplex(payoffs: NDArray[np.floating[Any]]) -> tuple[Array, Array]:
    """Maximise sum(y) where (payoffs + 1) y <= 1. Every unfinished game pivots in each round."""
    games, rows, columns = payoffs.shape
    tableau = np.ones((games, rows + 1, columns + 1), payoffs.dtype)
    tableau[:, :rows, :columns] += payoffs
    tableau[:, rows, :columns] = -1.0
    # Which variable each column and then each row stands for: the y come first, and then the slacks.
    labels = np.tile(np.arange(columns + rows), (games, 1))
    live, working = np.arange(games), tableau
    # The simplex method usually takes a small multiple of rows + columns pivots. The cap is there for cycles.
    for _ in range(20 * (rows + columns)):
        costs = working[:, rows, :columns]
        entering, going = costs.argmin(axis=1), costs.min(axis=1) < -_IMPROVES
        if not going.all():
            tableau[live[~going]] = working[~going]
            live, working, entering = live[going], working[going], entering[going]
            if not len(live):
                break
        each = np.arange(len(live))
        column = working[each, :, entering]
        # Adding 1e-14 avoids dividing by 0, and breaks ties in favour of large pivots, which are more stable.
        room = np.maximum(working[:, :rows, columns], 0.0) + 1e-14
        leaving = (np.where(column[:, :rows] > _PIVOT, column[:, :rows], 0.0) / room).argmax(axis=1)
        pivot = column[each, leaving][:, None]
        working[each, :, entering] = 0.0
        working[each, leaving, entering] = 1.0
        row = working[each, leaving] / pivot
        working -= np.einsum("gr,gc->grc", column, row)
        working[each, leaving] = row
        leaving += columns
        labels[live, entering], labels[live, leaving] = labels[live, leaving], labels[live, entering]
    tableau[live] = working

    each, primal, dual = np.arange(games)[:, None], np.zeros(labels.shape), np.zeros(labels.shape)
    dual[each, labels[:, :columns]] = tableau[:, rows, :columns]
    primal[each, labels[:, columns:]] = tableau[:, :rows, columns]
    return _mix(dual[:, columns:]), _mix(primal[:, :columns])


def _mix(weights: Array) -> Array:
    kept = np.where(weights > _IMPROVES, weights, 0.0)
    mix: Array = kept / kept.sum(axis=1, keepdims=True)
    return mix


def ordered_table(pens: Multiset) -> tuple[Array, Array]:
    """The score that can be secured in each state, and the chance to give each threshold: 0, then each value.

    A score is the best reply to the adversary's mix, so an error in a mix can only make it too high, which
    leaves a floor valid.
    """
    scores, mixes = np.zeros(int(pens.states)), np.zeros((int(pens.states), len(pens.values) + 1))
    levels = np.append(0.0, pens.values)
    for states, counts, after in pens.batches():
        present = counts.T > 0
        sizes = present.sum(axis=1)
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            games = np.flatnonzero(sizes == size)
            rows = np.zeros((len(games), size + 1), dtype=int)
            rows[:, 1:] = present[games].nonzero()[1].reshape(-1, size) + 1
            thresholds = levels[rows]
            left = thresholds[:, None, 1:] - thresholds[:, :, None]
            going_on = scores[after[rows[:, 1:] - 1, games[:, None]]]
            top = thresholds[:, -1]
            payoffs = np.where(left > 0, left, going_on[:, None, :]) / top[:, None, None]
            player, adversary = solve_games(payoffs)
            scores[states[games]] = np.einsum("grc,gc->gr", payoffs, adversary).max(axis=1) * top
            mixes[states[games, None], rows] = player
    return scores, mixes
