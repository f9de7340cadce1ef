"""How a game of pen testing is played and scored.

A payoff is the score divided by the benchmark, which is the ink of as many of the fullest pens as may be
kept. Under a prophet law it is divided by the expected benchmark.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from arena.core.coins import Coins
from arena.core.game import LEAST_PAYOFF, Playthrough, Table
from arena.core.watchdog import Owner, TimeLimit, watchdog
from arena.games.pens.deck import Deck, Ink, RowDeck
from arena.games.pens.known import Known
from arena.games.pens.laws import Deal, ListedLaw, ProphetLaw, benchmark
from arena.games.pens.moves import Pens
from arena.games.pens.recording import RecordedPens


@attrs.frozen(eq=False)
class _Twin(Deal):
    """A deal whose hidden ink was changed. The player is still told the facts of the `original` ink."""

    original: Ink = attrs.field(kw_only=True)


class PenTable(Table[ListedLaw | ProphetLaw]):
    """One player of the pen game against one law."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._function, self._keep = self.player.bound(), min(self.player._rules.keep, self.law.n)
        if isinstance(self.law, ProphetLaw):
            with watchdog.running(Owner.ADVERSARY, TimeLimit.NONE):
                self.unit = self.law._benchmark(self._keep)
            self._known = Known.of_law(self.player, self.law, self.shelf)
        elif self.law.values is not None:
            self.unit = benchmark(self.law.values, self._keep)

    def _known_and_unit(self, ink: Ink) -> tuple[Known, float]:
        """What the player is told about a game on this ink, and what its score is divided by."""
        if isinstance(self.law, ProphetLaw):
            return self._known, self.unit
        maximum = ink.item(ink.argmax())  # which is quicker than `max`, and a law may draw ink for every game
        known = Known.of_ink(self.player, ink, maximum, self.shelf, drawn=self.law.values is None)
        return known, maximum if self._keep == 1 else benchmark(ink, self._keep)

    def _dealer(self, law_coins: Coins, weighted: bool = False) -> Callable[[], tuple[Deck, Known, float]]:
        """A function that gives the next game's deck, what the player is told, and the unit of its score."""
        law = self.law
        if isinstance(law, ProphetLaw):
            with watchdog.running(Owner.ADVERSARY, TimeLimit.NONE):
                lasting = law._deck(law_coins, weighted), self._known, self.unit
            return lambda: lasting

        def on_next_ink() -> tuple[Deck, Known, float]:
            ink = law._next_ink(law_coins)
            return law._deck(ink, law_coins), *self._known_and_unit(ink)

        return on_next_ink if law.values is None else functools.cache(on_next_ink)

    def _game(
        self, deck: Deck, known: Known, unit: float, coins: Coins, plain: bool
    ) -> Callable[[], tuple[float, float]]:
        function, start, least = self._function, deck.start, unit * LEAST_PAYOFF
        scoring = deck.score if plain else deck.estimate

        def play() -> tuple[float, float]:
            start()
            pens = Pens(deck, known, scoring)
            score = pens._finish(function(pens, coins))
            if score < least and score:  # the payoff would underflow, so the unit carries the score instead
                return LEAST_PAYOFF, score / LEAST_PAYOFF
            return score / unit if unit else 1.0, unit  # a game with no ink at all is fully won

        return play

    def _payoffs(
        self, coins: Coins, law_coins: Coins, plain: bool = False
    ) -> Callable[[], tuple[float, float]]:
        """Unless they are `plain`, the payoffs are the deck's estimates, which vary less."""
        dealer = self._dealer(law_coins, weighted=not plain)
        if isinstance(self.law, ListedLaw) and self.law.values is None:
            return lambda: self._game(*dealer(), coins, plain)()
        return self._game(*dealer(), coins, plain)

    def games(self, coins: Coins, chance: Coins) -> Callable[[], float]:
        play = self._payoffs(coins, chance, plain=True)
        return lambda: play()[0]

    def replay(self, deal: Deal, coins: Coins) -> Playthrough:
        if deal.seed is not None and isinstance(self.law, ProphetLaw):
            deck = self.law._deck(Coins(deal.seed))
        else:
            deck = RowDeck(deal.ink, deal.samples)
        known, _ = self._known_and_unit(deal.original if isinstance(deal, _Twin) else deal.ink)
        pens = RecordedPens(deck, known)
        score = pens._finish(self._function(pens, coins))
        return Playthrough(moves=tuple(pens._moves), score=score, hidden=deal.ink, notes=pens)

    def twins(self, deal: Deal, played: Playthrough, generator: np.random.Generator) -> Iterator[Deal]:
        if deal.seed is None:
            for ink in played.notes._twins(deal.ink, generator):
                yield _Twin(ink, deal.samples, original=deal.ink)

    def ceiling(self, games: int) -> float:
        if isinstance(self.law, ProphetLaw) and self.unit:
            with watchdog.running(Owner.ADVERSARY, TimeLimit.NONE):
                return self._keep * (self.law._ceiling(games) / self.unit)
        return 1.0
