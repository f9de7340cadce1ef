"""Comparing laws on few games: exactly where that is cheap, and otherwise on shared coins.

The race is successive halving (Karnin, Koren and Somekh, 2013): every round gets the same number of games,
and drops the half of the field that hurts the player least.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import attrs

from arena.core.game import Law
from arena.core.limits import hopeless_ratio
from arena.evaluation.opponent import Opponent, Trial

L = TypeVar("L", bound=Law)

_CLEARLY = 3.0  # standard errors behind the leader, at which a finalist is dropped
_BENEFIT = 1.0  # standard errors by which a challenger must beat a defended law


@attrs.define(eq=False)
class Candidate(Generic[L]):
    """A law, and the player's mean payoff on it so far."""

    law: L
    payoff: float = math.inf
    exact: bool = False
    games: int = 0  # sampled; once it is exact, its outcomes
    variance: float = 0.0  # of `payoff`
    more_than: int = 0  # outcomes

    def add(self, trial: Trial, games: int) -> None:
        """Pool the trial with the games before it, unless it is exact."""
        if trial.exact:
            self.payoff, self.exact, self.games, self.variance = 1 / trial.ratio, True, trial.games, 0.0
            return
        share = games / (self.games + games)
        self.payoff = share / trial.ratio + ((1 - share) * self.payoff if self.games else 0.0)
        self.variance = (share * trial.error) ** 2 + (1 - share) ** 2 * self.variance
        self.games += games

    def forget(self) -> None:
        """Drop the sampled games: those on which a law was picked make it look worse than it is."""
        if not self.exact:
            self.payoff, self.games, self.variance = math.inf, 0, 0.0

    def beats(self, other: Candidate[L], errors: float) -> bool:
        """Whether the player does worse here than on `other`, by more than so many standard errors."""
        return self.payoff + errors * math.sqrt(self.variance + other.variance) < other.payoff


class Hopeless(Exception):
    """The player is shown to do so badly on this candidate that the search is over."""

    def __init__(self, candidate: Candidate[Any]) -> None:
        self.candidate = candidate


def ranked(field: Sequence[Candidate[L]]) -> list[Candidate[L]]:
    """Worst for the player first. Ties keep their order."""
    return sorted(field, key=lambda candidate: candidate.payoff)


class TrialBudget:
    """Spends an allowance of games on trials. Any method may raise `Hopeless`.

    `trial` stands in for `opponent.trial`. With `to_the_end`, only a score of exactly nothing is hopeless.
    """

    def __init__(
        self,
        opponent: Opponent,
        allowance: int,
        trial: Callable[..., Trial] | None = None,
        *,
        to_the_end: bool = False,
    ) -> None:
        self._try, self._to_the_end = trial or opponent.trial, to_the_end
        self.allowance, self.spent, self.count = allowance, 0, 0
        self._opponent = opponent
        # The games that may yet be lost on enumerations that do not finish. It starts at a twelfth of the
        # allowance, and each enumeration that does finish earns some back.
        self._credit = allowance / 12

    @property
    def left(self) -> int:
        return max(0, self.allowance - self.spent)

    def fresh_seed(self) -> int:
        return int(self._opponent.generator.integers(1 << 62))

    def settle(self, candidate: Candidate[L], outcomes: int) -> bool:
        """Evaluate it exactly, if it has at most so many outcomes."""
        trial = self._trial(candidate, 1, 0, outcomes)
        if trial.exact:
            self._record(candidate, trial, 1)
        return trial.exact

    def measure(self, candidate: Candidate[L], games: int, seed: int) -> None:
        """Add `games` games, or find the exact figure if that costs not much more."""
        games = min(games, self.left - 1)
        if candidate.exact or games < 1:
            return
        outcomes = int(min(2 * games, self._credit, self.left - games))
        if outcomes <= 1.5 * candidate.more_than:
            outcomes = 0 if candidate.more_than else 1
        trial = self._trial(candidate, games, seed, outcomes)
        self._credit += trial.games / 4 if trial.exact else games / 12 - (trial.games - games)
        self._record(candidate, trial, games)

    def _trial(self, candidate: Candidate[L], games: int, seed: int, outcomes: int) -> Trial:
        trial = self._try(candidate.law, games, seed=seed, outcomes=outcomes)
        self.spent += trial.games
        self.count += 1
        if not trial.exact:
            candidate.more_than = max(candidate.more_than, outcomes)
        return trial

    def _record(self, candidate: Candidate[L], trial: Trial, games: int) -> None:
        candidate.add(trial, games)
        enough = 0.0 if self._to_the_end else 1 / hopeless_ratio(candidate.law.n)
        if candidate.exact and candidate.payoff <= enough:
            raise Hopeless(candidate)

    def race(self, field: Sequence[Candidate[L]], games: int, least: int = 0) -> list[Candidate[L]]:
        """Successive halving on about `games` games. Returns the field, those that lasted longest first.

        Each round has fresh coins, which all its candidates share. In the first, each gets `least` or more.
        """
        end = self.spent + games
        running: list[Candidate[L]] = list(field)
        out: list[Candidate[L]] = []
        while len(running) > 1 and (doubtful := [each for each in running if not each.exact]):
            rounds = max(1.0, math.log2(len(running)))
            share = max(least, int((end - self.spent) / rounds / len(doubtful)))
            seed, least = self.fresh_seed(), 0
            for candidate in doubtful if share > 0 else ():
                self.measure(candidate, share, seed)
            running, half = ranked(running), (len(running) + 1) // 2
            running, out = running[:half], running[half:] + out
        return ranked(running) + out

    def play_off(self, defended: Sequence[Candidate[L]], challengers: Sequence[Candidate[L]]) -> Candidate[L]:
        """The worst for the player on fresh coins, using all the games left. Doubt favours the defended."""
        finalists = list(dict.fromkeys([*defended, *challengers]))
        for candidate in finalists[len(defended) :]:  # the defended were not picked for their luck
            candidate.forget()
        for rounds in (3, 2, 1):
            doubtful = [each for each in finalists if not each.exact]
            share, seed = self.left // (rounds * len(doubtful) or 1), self.fresh_seed()
            for candidate in doubtful if share and len(finalists) > 1 else ():
                self.measure(candidate, share, seed)
            leader = ranked(finalists)[0]
            if leader.exact or leader.games >= 30:  # fewer say little about their own error
                finalists = [each for each in finalists if not leader.beats(each, _CLEARLY)]
        leader = ranked(finalists)[0]
        holder = next((each for each in ranked(finalists) if each in defended), leader)
        return leader if leader.beats(holder, _BENEFIT) else holder
