"""The games of a search's trials. Their payoffs have the usual mean, and vary less than a plain game's.

A player that commits to a pen by a rare flip takes the one full pen in very few games. So while it holds a
pen that is worth much, the rare side of a flip is made likelier, and the payoff is weighted to allow for it.
"""

from __future__ import annotations

from collections.abc import Callable

from arena.core.coins import CoinsInStep
from arena.games.pens.moves import Pens
from arena.games.pens.rules import PenTable


class LeaningCoins(CoinsInStep):
    """`weight` is the true chance of this game's flips, over the chance with which they were drawn."""

    __slots__ = ("_pens", "_unit", "_worth_so_far", "weight")

    def seat(self, pens: Pens, unit: float) -> None:
        self._pens, self._unit, self._worth_so_far, self.weight = pens, unit, 0.0, 1.0

    def _flip(self, p: float) -> bool:
        pen = self._pens._current
        if pen is None or pen._dry or not 0.0 < min(p, 1.0 - p) < 0.25:
            return self._uniform() < p
        worth = min(1.0, max(0.0, pen._held - self._pens.cost * pen._used) / self._unit)
        self._worth_so_far += worth
        least = worth / max(1.0, self._worth_so_far) / 2  # many good pens lean less, which bounds the weight
        leaning = min(max(p, least), 1.0 - least)
        heads = self._uniform() < leaning
        self.weight *= p / leaning if heads else (1.0 - p) / (1.0 - leaning)
        return heads


def trial_games(
    table: PenTable, coins: LeaningCoins, law_coins: CoinsInStep
) -> Callable[[], tuple[float, int]]:
    """A function that plays the next game, and gives its payoff and the number of pens that it reached."""
    law, function, fixed = table.law, table._function, table.law.fixed
    dealer = table._dealer(law_coins, weighted=True)

    def play() -> tuple[float, int]:
        deck, known, unit = dealer()
        deck.start()
        pens = Pens(deck, known, deck.estimate)
        coins.seat(pens, unit / table._keep or 1.0)
        accepted = function(pens, coins)
        reached = law.n - pens.left if fixed else law.n
        score = pens._finish(accepted)
        return coins.weight * score / unit if unit else 1.0, reached

    return play
