"""The order of given values that hurts one player most: by trying all, or else by random steps."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from arena.evaluation.opponent import Opponent
from arena.evaluation.search.judge import Candidate, Hopeless, Judge, OutOfGames, ranked
from arena.evaluation.search.worst_law import worst_law
from arena.games.pens.deck import Ink
from arena.games.pens.laws import Ordered, checked_ink
from arena.games.pens.orders import EXHAUSTIVE, distinct_orders, few_orders, rearranged, structured

_LEAST_GAMES = 4  # for each order in a race among them all; fewer would drop most orders by luck alone


def worst_order(values: Iterable[float], opponent: Opponent) -> Ordered:
    """The order of `values` that hurts `opponent` most, or the worst that its budget can find.

    Up to 5,040 distinct orders are all tried, whatever the budget. The result is declared proven if they
    were all evaluated exactly, or if the player scores exactly nothing on it.
    """
    ascending = np.sort(checked_ink(values))
    if few_orders(ascending, EXHAUSTIVE):
        return _among_all(ascending, opponent)

    def vary(law: Ordered) -> Ordered:
        assert law.values is not None
        return Ordered(rearranged(law.values, opponent.generator))

    rows = (law for law in opponent.hints if isinstance(law, Ordered) and law.fixed)
    hints = [law for law in rows if np.array_equal(np.sort(law._ink), ascending)]
    starts = itertools.chain(hints, map(Ordered, structured(ascending, opponent.generator)))
    return worst_law(starts, vary, opponent, defended=len(hints) + 2)


def _most_outcomes(n: int, orders: int) -> int:
    """The outcomes that one order may take in an exact pass over all: about 1,000 for 7 distinct values.

    The limits keep the whole pass within five million games, and its cost, which grows as n², within minutes.
    """
    return max(64, min(100_000, 5_000_000 // orders, 250_000_000 // (n * n * orders)))


def _among_all(ascending: Ink, opponent: Opponent) -> Ordered:
    field = [Candidate(law, law, "every order") for law in map(Ordered, distinct_orders(ascending))]
    field.insert(1, field.pop())  # the two sorted orders come first
    budget = max(opponent.budget, 3 * _LEAST_GAMES * len(field))
    outcomes = _most_outcomes(len(ascending), len(field))
    judge = Judge(opponent, len(field) * outcomes, 0, to_the_end=True)
    opponent._found_by = "every order"
    try:
        if len(field) == 1:
            opponent._table(field[0].law, 1)  # which refuses a player of another game
        elif not all(judge.enumerate(candidate, outcomes) for candidate in field):
            return _by_race(field, Judge(opponent, budget, 0, to_the_end=True)).point
    except Hopeless as zero:
        field = [zero.candidate]
    opponent.declare_proven()
    return ranked(field)[0].point


def _by_race(field: list[Candidate[Ordered]], judge: Judge) -> Candidate[Ordered]:
    """The winner of a race among all the orders, unless it fails to beat a sorted order on new games."""
    with suppress(OutOfGames):
        winner = judge.race(field, 2 * judge.budget // 3, _LEAST_GAMES)[0]
        judge.opponent._settled = winner.exact or len(winner.payoffs) >= winner.games_for(0.03)
        judge.renew_games()
        worst_sorted = judge.race(field[:2], judge.left // 3, _LEAST_GAMES)[0]
        return winner if judge.beats(winner, worst_sorted, judge.left // 2, 1.0) else worst_sorted
    return ranked(field)[0]
