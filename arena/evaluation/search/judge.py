"""Comparing laws on as few games as possible.

A law is evaluated exactly where that is cheap. Otherwise all laws play the same numbered games, with the same
coins and the same shuffles, so that similar laws differ in few of them. Every comparison starts with a few
games, and plays more only while the answer is in doubt.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from arena.core.coins import CoinsInStep
from arena.core.game import Law, Table
from arena.core.limits import hopeless_ratio
from arena.core.watchdog import watchdog
from arena.evaluation.opponent import Opponent

P = TypeVar("P")

FEWEST_GAMES = 4
"""The games of a first look at a law on which the payoff hardly varies."""

_FREE_SET_UP = 30_000  # games' worth of setting laws up that no budget pays for; it takes about a second
_NEGLIGIBLE = 0.001  # a share of the payoff that is not worth any more games
_SURE = 4.0  # standard errors, by which a challenger wins before all its games are played
_DOUBT = 15.0  # standard errors to win by, for each unit of standard error
_HOPELESS_GAMES = 30_000  # are enough to call a sampled ratio hopeless, if they are a third of that ratio


class OutOfGames(Exception):
    """The next trial would overspend the budget."""


class Hopeless(Exception):
    """The player is shown to do so badly on this candidate that the search is over."""

    def __init__(self, candidate: Candidate[Any]) -> None:
        self.candidate = candidate


@attrs.define(eq=False)
class Candidate(Generic[P]):
    """A law, the point of a search space that stands for it, and what is known of the player's payoff."""

    point: P
    law: Law
    found_by: str
    payoff: float = math.inf  # exact, or else the mean of the latest games
    outcomes: int = 0  # of the exact figure, if there is one
    outcomes_tried: int = 0  # the largest limit within which an enumeration failed
    noise: float = 0.0  # the variance of one game's payoff, over the square of the mean
    payoffs: NDArray[np.float64] = attrs.field(factory=lambda: np.empty(0))  # of the numbered games so far
    reached: NDArray[np.float64] = attrs.field(factory=lambda: np.empty(0))  # how far each of them got
    table: Table[Any] | None = None
    next_game: Callable[[], tuple[float, int]] | None = None
    seed: int = -1  # of those games

    @property
    def exact(self) -> bool:
        return self.outcomes > 0

    def games_for(self, error: float, least: int = 36) -> int:
        """About how many games bring the standard error down to this share of the payoff."""
        return least + int(self.noise / error**2)


def ranked(field: Sequence[Candidate[P]]) -> list[Candidate[P]]:
    """Worst for the player first. Ties keep their order."""
    return sorted(field, key=lambda candidate: candidate.payoff)


class Judge:
    """Plays the trials of one search. Any method may raise `OutOfGames` or `Hopeless`.

    Setting a law up counts as `set_up` games. With `to_the_end`, only a score of exactly nothing is hopeless.
    """

    def __init__(self, opponent: Opponent, budget: int, set_up: int, *, to_the_end: bool = False) -> None:
        self.opponent, self.budget, self.set_up = opponent, budget, set_up
        self.held_back = 0.0  # the share of the budget that may not be spent yet
        self.outcomes = 0  # of the last law that was evaluated exactly, unless a later one had too many
        self._to_the_end, self._spent_before, self._other_work = to_the_end, opponent._spent, 0
        self.renew_games()

    @property
    def work(self) -> float:
        """The games played so far, and what else was done, counted in games."""
        return self.opponent._spent - self._spent_before + self._other_work

    @property
    def left(self) -> int:
        """The games that may still be played."""
        free = 1 - self.held_back
        games = self.work - self._other_work
        return int(min(free * self.budget - games, free * (self.budget + _FREE_SET_UP) - self.work))

    def charge(self, work: int) -> None:
        """Count work that plays no game."""
        self._other_work += work

    def require(self, games: int) -> None:
        if games > self.left:
            raise OutOfGames

    def fresh_seed(self) -> int:
        return int(self.opponent.generator.integers(1 << 62))

    def renew_games(self) -> None:
        """Go on with other games, since a law that was picked on the old ones was partly lucky on them."""
        self._seed = self.fresh_seed()
        self._coins = self.opponent._trial_coins(self._seed)

    def _table(self, candidate: Candidate[P]) -> Table[Any]:
        if candidate.table is None:
            self.charge(self.set_up + candidate.law._set_up)
            candidate.table = self.opponent._table(candidate.law, 1)
        return candidate.table

    def enumerate(self, candidate: Candidate[P], outcomes: int) -> bool:
        """Evaluate it exactly, if it has at most so many outcomes."""
        outcomes = min(outcomes, self.left)
        if candidate.exact or outcomes <= 1.5 * candidate.outcomes_tried:
            return candidate.exact
        table = self._table(candidate)
        exact = self.opponent._ask(lambda: self.opponent._exactly(table, outcomes))
        if exact is None:
            candidate.outcomes_tried = outcomes
            if outcomes >= self.outcomes:
                self.outcomes = 0
            return False
        candidate.payoff, candidate.outcomes = exact.payoff, exact.games
        self.outcomes = exact.games
        if exact.payoff <= (0.0 if self._to_the_end else 1 / hopeless_ratio(candidate.law.n)):
            raise Hopeless(candidate)
        return True

    def sample(self, candidate: Candidate[P], games: int, rival: Candidate[P] | None = None) -> None:
        """Bring it up to so many games. Those that cannot differ from the games of `rival` are copied."""
        table, opponent = self._table(candidate), self.opponent
        if candidate.seed != self._seed:
            law_coins = CoinsInStep(self._seed + 1)
            candidate.next_game = opponent._ask(
                lambda: opponent._games_in_step(table, self._coins, law_coins)
            )
            candidate.seed, candidate.payoffs, candidate.reached = self._seed, np.empty(0), np.empty(0)
        if games <= (done := len(candidate.payoffs)):
            return
        results, to_play = np.empty((2, games - done)), np.ones(games - done, bool)
        if rival is not None:
            results[:] = rival.payoffs[done:games], rival.reached[done:games]
            to_play = results[1] > opponent._alike_until(table, self._table(rival))
        if numbers := (done + np.flatnonzero(to_play)).tolist():
            self.require(len(numbers))
            results[:, to_play] = np.transpose(opponent._ask(lambda: self._play(candidate, numbers)))
        payoffs = candidate.payoffs = np.append(candidate.payoffs, results[0])
        candidate.reached = np.append(candidate.reached, results[1])
        mean = float(payoffs.sum()) / games
        candidate.noise = float(np.square(payoffs / mean - 1).sum()) / games if mean else games
        if not candidate.exact:
            candidate.payoff = mean

    def _play(self, candidate: Candidate[P], numbers: list[int]) -> list[tuple[float, int]]:
        assert candidate.next_game is not None
        tick, start, play, results = watchdog.tick, self._coins.start, candidate.next_game, []
        self.opponent._spent += len(numbers)
        with self.opponent._fairly(len(numbers)):
            for number in numbers:
                tick()
                start(number)
                results.append(play())
        return results

    def measure(self, candidate: Candidate[P], games: int, outcomes: int) -> None:
        """The exact figure if it has at most so many outcomes, and otherwise the mean of so many games."""
        if not self.enumerate(candidate, outcomes):
            self.sample(candidate, games)

    def look_again(self, leader: Candidate[P], games: int) -> None:
        """Measure it on about so many new games, and on more if it may be hopeless."""
        self.renew_games()
        self.enumerate(leader, min(games, leader.games_for(0.02)))
        if not 0 < leader.outcomes <= 16:
            to_see_a_full_payoff = int(min(6 / (leader.payoff or 1e-9), 1e6 * leader.noise))
            self.sample(leader, min(16 + games, leader.games_for(0.1) + to_see_a_full_payoff))
        hopeless = hopeless_ratio(leader.law.n)
        most = int(min(hopeless, max(_HOPELESS_GAMES, hopeless / 3)))
        while leader.payoff * hopeless < 1:
            if len(leader.payoffs) >= most:
                raise Hopeless(leader)
            games = min(4 * len(leader.payoffs), most)
            self.measure(leader, games, games)

    def gain(self, challenger: Candidate[P], holder: Candidate[P], games: int) -> tuple[float, float]:
        """How much less the player gets on the challenger, as a share, and the standard error of that."""
        if not (holder.exact and challenger.exact):
            self.sample(holder, games)
            self.sample(challenger, games, rival=holder)
        unit = max(holder.payoff, challenger.payoff) or 1.0
        if holder.exact and challenger.exact:
            return (holder.payoff - challenger.payoff) / unit, 0.0
        gains = (holder.payoffs[:games] - challenger.payoffs[:games]) / unit
        mean = float(gains.sum()) / games
        # One imaginary game, with a typical difference, allows for those that the sample has missed.
        return mean, math.sqrt(float(np.square(gains - mean).sum()) + holder.noise**2) / games

    def beats(self, challenger: Candidate[P], holder: Candidate[P], most: int, errors: float) -> float | None:
        """The challenger's gain, if after at most `most` games that is above so many standard errors.

        An exact tie wins, since few thresholds make for plateaus. A challenger is dropped early if it lags.
        """
        games, most = holder.games_for(1 / 3, FEWEST_GAMES), max(most, FEWEST_GAMES)
        enough_to_win = min(most, holder.games_for(1 / 6))
        while True:
            games = min(games, most)
            if holder.exact and (holder.outcomes <= 4 * games or games >= enough_to_win):
                self.enumerate(challenger, 3 * holder.outcomes + 16)
            gain, error = self.gain(challenger, holder, games)
            if holder.exact and challenger.exact:
                return gain if gain >= 0 else None
            if games >= enough_to_win and gain > _SURE * error:
                return gain
            # The bar rises from a standard error behind at the first look, to `needed` ahead at the last. Few
            # challengers gain much, so one that seems to on noisy games has more to prove.
            progress = math.sqrt(games / most)
            needed = max(errors, min(_DOUBT * error * progress, 2.5))
            if gain <= error * ((1 + needed) * progress - 1) or gain + 2 * error < _NEGLIGIBLE:
                return None
            if games == most:
                return gain
            games *= 3

    def gain_beside(
        self, challenger: Candidate[P], holder: Candidate[P], most: int, mark: float
    ) -> tuple[float, float]:
        """As `gain`, on `most` games, or on fewer if those put it far to one side of the mark."""
        most = max(1, min(most, holder.games_for(0.01)))
        if self.enumerate(holder, most):
            self.enumerate(challenger, 3 * holder.outcomes + 16)
        for share in (16, 4, 1):
            gain, error = self.gain(challenger, holder, min(most, max(most // share, holder.games_for(0.2))))
            if abs(gain - mark) > _SURE * error:
                break
        return gain, error

    def race(self, field: Sequence[Candidate[P]], games: int, least: int) -> list[Candidate[P]]:
        """Successive halving on about `games` games. Returns the field, those that lasted longest first.

        Every round gets as many games, and drops the half of the field that hurts the player least (Karnin,
        Koren and Somekh, 2013). In the first, each gets `least` or more.
        """
        end, each = self.work + games, 0
        running, out = list(field), list[Candidate[P]]()
        while len(running) > 1 and (doubtful := [one for one in running if not one.exact]):
            rounds = math.ceil(math.log2(len(running)))
            each = max(least, each + int((end - self.work) / rounds / len(doubtful)))
            for candidate in doubtful:
                self.measure(candidate, each, each // 2)
            running, half = ranked(running), (len(running) + 1) // 2
            running, out = running[:half], running[half:] + out
        return ranked(running) + out
