"""Plays a game with known values, from an exact dynamic programming table if that is small enough.

A passer is a pen that holds more than the best single threshold. When the table is too large, both players
still score at least the mean ink left in the passers. They drain passers at random, which leaves that mean
the same on average. Then they choose the threshold again, or solve the few fullest pens exactly, and either
step can only raise the mean.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from arena.core.coins import Coins
from arena.games.pens.known import Known
from arena.games.pens.moves import Pen, Pens
from arena.games.pens.solvers.multisets import Array, Multiset
from arena.games.pens.solvers.shuffled import best_threshold
from arena.games.pens.solvers.value_table import ValueTable, without

# A single threshold that scores this share of the optimum is played instead of the table. It is far quicker,
# and the loss is too small to show in a printed ratio.
_AS_GOOD = 1 - 1e-7


class _Budget(NamedTuple):
    pens: int  # the most non-empty pens in a table, each of which costs a round of numpy calls
    distinct: int  # the most distinct values, if the law draws new values and each game needs its own table
    window: int  # how many of the fullest pens are solved exactly during a game, if the whole is too large


# Larger limits give better play and slower games. Those for arbitrary order are lower, because each of its
# states needs a linear program. The limits on pens match the largest games that have an exact floor.
_SHUFFLED = _Budget(pens=20_000, distinct=12, window=6)
_ORDERED = _Budget(pens=5040, distinct=9, window=5)


class _Opening(NamedTuple):
    table: ValueTable | None
    threshold: float | None  # set if it does as well as any table could


def _affordable(known: Known, states: float, budget: _Budget) -> bool:
    pens = Multiset.of(known.values)
    if pens.states > states or pens.pens > budget.pens:
        return False
    return known.lasting or len(pens.values) <= budget.distinct


def _opening(known: Known, ordered: bool, states: float) -> _Opening:
    values = known.values
    threshold, mean = best_threshold(values)
    if mean >= _AS_GOOD * known.maximum:
        return _Opening(None, threshold)
    if not _affordable(known, states, _ORDERED if ordered else _SHUFFLED):
        return _Opening(None, None)
    table = ValueTable.of(values, ordered=ordered)
    return _Opening(None, threshold) if mean >= _AS_GOOD * table.scores[-1] else _Opening(table, None)


def _passers(ascending: Array, threshold: float) -> int:
    return len(ascending) - int(ascending.searchsorted(threshold, "right"))


def _drain(pens: Pens, threshold: float, count: int, passers: int) -> None:
    """Drain pens until `count` of the `passers` that hold more than `threshold` have gone."""
    # A block of `count` pens cannot hold too many passers. It is drained in one call while it is expected to
    # hold more than 4. With fewer, a block saves little over going to the passers one by one.
    while count * passers > 4 * pens.left:
        gone = int((pens.observe(count) > threshold).sum())
        count, passers = count - gone, passers - gone
    for _ in range(count):
        if (pen := pens.first_above(threshold)) is not None:
            pen.test(math.inf)


def _fullest(ascending: Array, count: int, *, ordered: bool) -> ValueTable:
    cut = float(ascending[-count - 1]) if len(ascending) > count else 0.0
    return ValueTable.of(ascending[-count:], ordered=ordered, cut=cut)


def play_shuffled(pens: Pens, coins: Coins, states: float) -> Pen | None:
    """Play a whole game in random order, optimally if it has at most `states` states."""
    opening = pens.prepare(_opening, False, states)
    if opening.table is not None:
        return opening.table.play(pens, coins)
    if opening.threshold is not None:
        return pens.first_above(opening.threshold)

    window, promised = _SHUFFLED.window, 0.0
    while len(left := without(pens.values, pens.seen)) and left[-1]:
        threshold, mean = best_threshold(left)
        passers = _passers(left, threshold)
        if passers > window and mean >= promised:
            # Drain a quarter of the passers. Smaller steps would adapt the threshold sooner, but take longer.
            _drain(pens, threshold, min(passers - window, max(1, passers // 4)), passers)
            promised = 0.0
            continue
        table = _fullest(left, window, ordered=False)
        if not table.thresholds[0]:
            return table.play(pens, coins)
        pen = table.try_next(table.start, pens, coins)
        if pen is None or pen.ink is None:
            return pen
        promised = table.scores[table.after(table.start, pen.ink)]
    return None


def play_ordered(pens: Pens, coins: Coins, states: float) -> Pen | None:
    """Play a whole game in arbitrary order, optimally if it has at most `states` states."""
    opening = pens.prepare(_opening, True, states)
    if opening.table is not None:
        return opening.table.play(pens, coins)

    window, left = _ORDERED.window, pens.values
    while True:
        threshold = best_threshold(left)[0]
        passers = _passers(left, threshold)
        if not passers:
            return None
        if passers <= window and opening.threshold is None:
            return _fullest(left, window, ordered=True).play(pens, coins)
        # Take a uniformly chosen passer, unless it is one of the last few, for which the table does better.
        chosen = coins.integer(passers)
        if chosen < passers - window or opening.threshold is not None:
            _drain(pens, threshold, chosen, passers)
            return pens.first_above(threshold)
        _drain(pens, threshold, passers - window, passers)
        left = without(pens.values, pens.seen)


def harmonic(n: int) -> float:
    """1 + 1/2 + ... + 1/n, the ratio that the best single threshold guarantees with known values."""
    if n < 1000:
        return math.fsum(1 / i for i in range(1, n + 1))
    # The Euler-Maclaurin series. From n = 1000 its error is below 1e-20, far less than a float can show.
    return math.log(n) + 0.5772156649015329 + 1 / (2 * n) - 1 / (12 * n**2) + 1 / (120 * n**4)
