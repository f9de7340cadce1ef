"""The order of given values that hurts one player most: by trying all, or else by a local search."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from arena.evaluation.opponent import Opponent
from arena.evaluation.search.local import worst_law
from arena.evaluation.search.racing import Candidate, Hopeless, TrialBudget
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

    return worst_law(map(Ordered, structured(ascending, opponent.generator)), vary, opponent, defended=2)


def _most_outcomes(n: int, orders: int) -> int:
    """The outcomes that one order may take in an exact pass over all: about 1,000 for 7 distinct values.

    The limits keep the whole pass within five million games, and its cost, which grows as n², within minutes.
    """
    return max(64, min(100_000, 5_000_000 // orders, 250_000_000 // (n * n * orders)))


def _among_all(ascending: Ink, opponent: Opponent) -> Ordered:
    budget = opponent.budget
    field = [Candidate(Ordered(order)) for order in distinct_orders(ascending)]
    if len(field) == 1:
        opponent.trial(field[0].law, 1)  # which refuses a player of another game
        opponent.declare_proven()
        return field[0].law
    field.insert(1, field.pop())  # the two sorted orders come first
    trials = TrialBudget(opponent, max(budget, 2 * _LEAST_GAMES * len(field)), to_the_end=True)
    outcomes = _most_outcomes(len(ascending), len(field))
    try:
        if not all(trials.settle(candidate, outcomes) for candidate in field):
            trials = TrialBudget(opponent, trials.allowance)
            survivors = trials.race(field, 3 * trials.left // 4, least=_LEAST_GAMES)
            return trials.play_off(field[:2], survivors[:3]).law
    except Hopeless as zero:
        field = [zero.candidate]
    opponent.declare_proven()
    return min(field, key=lambda candidate: candidate.payoff).law
