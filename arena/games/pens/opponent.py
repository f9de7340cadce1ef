"""Watching a pen player: the thresholds that it really uses, game by game, for a searching adversary."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from arena.core.coins import Coins, CoinsInStep
from arena.core.errors import InputError
from arena.core.game import Law, Table
from arena.core.watchdog import watchdog
from arena.evaluation.enumeration import Endless, Unfinished, each_outcome
from arena.evaluation.opponent import Opponent
from arena.games.pens.deck import Deck, Ink, RowDeck
from arena.games.pens.known import Known
from arena.games.pens.laws import checked_ink
from arena.games.pens.moves import Pen, Pens
from arena.games.pens.rules import PenTable
from arena.games.pens.trial_games import LeaningCoins, trial_games

_MOST_CELLS = 50_000_000  # games times pens in one answer, which is 400 MB in each of its two arrays

_Game = tuple[Ink, Ink, list[int], dict[int, float]]


@attrs.frozen(eq=False)
class Watched:
    """Games that the opponent played, with a row for each game and a column for each pen.

    A threshold is the pen's last test. It is 0 for a pen accepted untested, infinite for one drained or
    passed over untested, and NaN for the pens after the accepted one that ended the game.
    """

    ink: NDArray[np.float64]
    thresholds: NDArray[np.float64]
    accepted: NDArray[np.intp]  # the index of the last pen accepted in each game, or -1
    chances: NDArray[np.float64]  # the weight of each game
    exact: bool  # the games are all the outcomes, and not a sample
    taken: tuple[NDArray[np.intp], NDArray[np.intp]]  # the game and the index of every accepted pen
    cost: float
    _first_tests: NDArray[np.float64] = attrs.field(alias="_first_tests")  # as `thresholds` has the last ones
    _hesitates: bool = attrs.field(alias="_hesitates")  # some pass was not followed by accepting the pen


class _WatchedPen(Pen):
    __slots__ = ()
    _pens: _WatchedPens

    def test(self, threshold: float) -> bool:
        passed = Pen.test(self, threshold)
        self._pens._tests[self.index] = self._used
        if passed:
            self._pens._passed.setdefault(self.index, self._used)
        return passed


class _WatchedPens(Pens):
    __slots__ = ("_passed", "_taken", "_tests")
    _pen = _WatchedPen

    def __init__(self, deck: Deck, known: Known) -> None:
        super().__init__(deck, known)
        self._tests = np.full(deck.n, math.inf)
        self._taken: list[int] = []  # the pens that were accepted with ink in them
        self._passed: dict[int, float] = {}  # the first test of each pen that passed it

    def _note(self, pen: object) -> None:
        if isinstance(pen, Pen) and not pen._dry:
            self._taken.append(pen.index)
            self._tests[pen.index] = max(pen._used, 0.0)

    def keep(self, pen: Pen) -> None:
        super().keep(pen)
        self._note(pen)

    def first_above(self, threshold: float | Sequence[float] | Ink) -> Pen | None:
        start = self.n - self.left
        pen = super().first_above(threshold)
        count = (self.n if pen is None else pen.index + 1) - start
        used = np.asarray(threshold, dtype=float)
        self._tests[start : start + count] = used[:count] if used.ndim else used
        if pen is not None:
            self._passed[pen.index] = pen._used
        return pen


class _WatchedDeck(RowDeck):
    """A row that is laid out in advance, with the samples that the law's own deck would give."""

    __slots__ = ("_dealer",)

    def __init__(self, ink: Ink, dealer: Deck) -> None:
        super().__init__(ink)
        self._dealer = dealer

    def samples(self) -> Ink:
        return self._dealer.samples()


def _watching(table: PenTable, row: Ink | None, coins: Coins, law_coins: Coins) -> Callable[[], _Game]:
    law, next_deck = table.law, table._dealer(law_coins)

    def play() -> _Game:
        dealer, known, _ = next_deck()
        dealer.start()
        ink = dealer.many(0, law.n) if row is None else row
        deck = _WatchedDeck(ink, dealer)
        pens = _WatchedPens(deck, known)
        pen = table._function(pens, coins)
        pens._note(pen)
        over = pen is not None or not pens.room
        pens._finish(pen)
        if pens._taken and over:
            pens._tests[pens._taken[-1] + 1 :] = math.nan
        return ink, pens._tests, pens._taken, pens._passed

    return play


class PenOpponent(Opponent):
    """A pen player, whose games can also be watched."""

    _trial_coins = LeaningCoins

    def watch(
        self,
        law: Law,
        games: int = 100,
        *,
        seed: int = 0,
        outcomes: int = 0,
        ink: Iterable[float] | None = None,
    ) -> Watched:
        table = self._table(law, games)
        assert isinstance(table, PenTable)
        row = None if ink is None else checked_ink(ink)
        if row is not None and len(row) != law.n:
            raise InputError(f"`ink` must have one value for each of the {law.n} pens, not {len(row)}.")
        if max(games, outcomes) * law.n > _MOST_CELLS:
            raise InputError(
                f"At most {_MOST_CELLS // law.n:,} games of {law.n:,} pens can be watched at once."
            )
        return self._ask(lambda: self._watch(table, row, games, seed, outcomes))

    def _watch(self, table: PenTable, row: Ink | None, games: int, seed: int, outcomes: int) -> Watched:
        start = functools.partial(_watching, table, row)
        weighted: list[tuple[_Game, float]] = []
        with self._fairly(max(games, outcomes)):
            try:
                if outcomes > 0:
                    weighted = list(each_outcome(table.law.n, start, games=outcomes))
            except Unfinished as stop:
                self._spent += stop.played
            except Endless:
                self._spent += 1
            if not (exact := bool(weighted)):
                streams = self._streams.branch("trial", seed)
                coins = CoinsInStep(streams.branch("player").seed)
                play = start(coins, streams.coins("adversary"))
                for game in range(games):
                    watchdog.tick()
                    coins.start(game)
                    weighted.append((play(), 1 / games))
        self._spent += len(weighted)
        played, chances = zip(*weighted, strict=True)
        ink, thresholds, taken, passed = zip(*played, strict=True)
        last = np.array([each[-1] if each else -1 for each in taken])
        pens = np.fromiter(itertools.chain.from_iterable(taken), np.intp)
        games_of = np.repeat(np.arange(len(taken)), list(map(len, taken)))
        last_tests, first_tests, hesitates = np.array(thresholds), np.array(thresholds), False
        for game, tests in enumerate(passed):
            for pen, threshold in tests.items():
                first_tests[game, pen] = threshold
                hesitates |= pen not in taken[game] or threshold != last_tests[game, pen]
        return Watched(
            np.array(ink),
            last_tests,
            last,
            np.array(chances),
            exact,
            (games_of, pens),
            self.cost,
            first_tests,
            bool(hesitates),
        )

    def _games_in_step(
        self, table: Table[Any], coins: Coins, law_coins: CoinsInStep
    ) -> Callable[[], tuple[float, int]]:
        assert isinstance(table, PenTable)
        assert isinstance(coins, LeaningCoins)
        return trial_games(table, coins, law_coins)

    def _alike_until(self, table: Table[Any], other: Table[Any]) -> int:
        """Two fixed rows are alike up to the first pen that differs, if the player is told the same."""
        if not (table.law.fixed and other.law.fixed and table.unit == other.unit):
            return -1
        row, other_row = table.law.values, other.law.values
        if row.max() != other_row.max():
            return -1
        if self.knows == "values" and not np.array_equal(np.sort(row), np.sort(other_row)):
            return -1
        return int(np.append(row != other_row, True).argmax())
