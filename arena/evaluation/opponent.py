"""What a searching adversary may ask about the player that it faces."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Literal, TypeVar

import attrs
import numpy as np

from arena.core.coins import Coins, CoinsInStep
from arena.core.errors import InputError
from arena.core.game import Law, Player, Table
from arena.core.prepare_cache import PrepareCache
from arena.core.watchdog import Owner, TimeLimit, watchdog
from arena.evaluation.enumeration import Endless, enumerate_games
from arena.evaluation.estimates import Estimate, Exact, ratio_of
from arena.evaluation.fairness import coins_only
from arena.evaluation.sampling import sample
from arena.evaluation.streams import Streams

T = TypeVar("T")
Proof = Literal["found", "proven", "proven for the game"]

_MOST_MISSES = 3  # failed enumerations in a row, after which they are no longer tried
_UNCHECKED = 500  # games in short trials between two looks for stray randomness
_RUNAWAY = 6_000_000  # games; an exhaustive search of orders stays under this


def default_budget(n: int) -> int:
    """About four million pens in all, so that a search takes a similar time at most sizes.

    It is at least 6,000 games, until those would take more than 120 million pens.
    """
    return max(min(6_000, max(120, 120_000_000 // n)), min(200_000, 4_000_000 // n))


def ink_budget(n: int) -> int:
    """The default for the built-in searches over ink, which have far more laws to choose among."""
    return max(default_budget(n), min(300_000, 30_000_000 // n))


class CannotPlay(BaseException):
    """The adversary asked about a law that this player never meets, so the two are not paired."""


@attrs.frozen
class Trial:
    """How the opponent did on one law. `ratio` is infinite if it never scored.

    `games` is what the trial cost, and `error` is the standard error of 1 / `ratio`.
    """

    score: float
    ratio: float
    exact: bool
    games: int
    error: float = 0.0


def _standard_error(estimate: Estimate) -> float:
    if isinstance(estimate, Exact):
        return 0.0
    spread = max(0.0, estimate.sum2 / estimate.games - estimate.payoff**2)
    return math.sqrt(spread / max(1, estimate.games - 1))


class Opponent:
    """The player, as a searching adversary sees it. Trials never use the coins of the games that count.

    A question that only one game can answer is answered by that game's subclass, and otherwise ends the
    pairing.
    """

    _trial_coins: type[CoinsInStep] = CoinsInStep

    def __init__(
        self, player: Player, n: int, streams: Streams, budget: int | None = None, hints: Sequence[Law] = ()
    ) -> None:
        self._hints = tuple(hints)
        self._player, self._n, self._streams = player, n, streams
        self._budget, self._budget_given = budget or default_budget(n), bool(budget)
        self._spent = 0.0
        self._unchecked = 0
        self._prepared = PrepareCache()
        self._misses: Counter[tuple[str, int]] = Counter()
        self._generator = streams.coins("adversary").generator
        self._proof: Proof = "found"
        self._settled = False  # whether the search ended because it had converged
        self._found_by: str | None = None  # the name of the attack that found the law
        self._failure: tuple[Owner, BaseException] | None = None
        self._function = player.bound()

    @property
    def knows(self) -> str:
        """What the player declared."""
        return self._player.knows

    @property
    def cost(self) -> float:
        """The share of a threshold that testing uses up."""
        return self._player._rules.cost

    @property
    def keep(self) -> int:
        """How many pens the player may accept, which is never more than there are."""
        return min(self._player._rules.keep, self._n)

    @property
    def budget(self) -> int:
        """The games left to spend on trials. Only a search that will be exhaustive should go past it."""
        return max(0, int(self._budget - self._spent))

    @property
    def hints(self) -> tuple[Law, ...]:
        """The laws of each kind that have hurt this player most so far in the tournament, at this size."""
        return self._hints

    @property
    def generator(self) -> np.random.Generator:
        """Seeded randomness for the adversary's own search."""
        return self._generator

    def trial(self, law: Law, games: int = 500, *, seed: int = 0, outcomes: int | None = None) -> Trial:
        """Play the opponent on `law`: exactly if that takes at most `games` games, or else on so many.

        Trials with the same `seed` share their coins, which makes their differences less noisy. `outcomes`
        gives the exact attempt a limit of its own, and 0 skips it. By default, failing attempts soon stop.
        """
        table, before = self._table(law, games), self._spent
        estimate = self._ask(lambda: self._estimate(table, games, seed, outcomes))
        exact, cost = isinstance(estimate, Exact), round(self._spent - before)
        return Trial(estimate.score, ratio_of(estimate.payoff), exact, cost, _standard_error(estimate))

    def score(self, law: Law, games: int = 500) -> float:
        """The opponent's expected score on `law`, from a trial."""
        return self.trial(law, games).score

    def watch(
        self,
        law: Law,
        games: int = 100,
        *,
        seed: int = 0,
        outcomes: int = 0,
        ink: Iterable[float] | None = None,
    ) -> Any:
        """A pen player's thresholds in `games` games, or in every outcome if there are at most `outcomes`.

        With `ink`, which must be a row that the law could deal, every game is played on that row.
        """
        raise CannotPlay

    def commit_chance(self, zeros: int, ones: int, history: Sequence[int] | None = None) -> float | None:
        """A bit player's chance of committing; `None` if it reads the history and none was given."""
        raise CannotPlay

    def declare_proven(self, *, whole_game: bool = False) -> None:
        """State that the law about to be returned is exactly the worst of all that this adversary may choose.

        With `whole_game`, no law of the game at all is worse.
        """
        self._proof = "proven for the game" if whole_game else "proven"

    def _by_default(self, budget: int) -> None:
        """Take this budget, unless the tournament gave one."""
        if not self._budget_given:
            self._budget = budget

    def _exactly(self, table: Table[Any], outcomes: int) -> Exact | None:
        """The exact figure, if it has at most so many outcomes."""
        with self._fairly(outcomes):
            try:
                outcome = enumerate_games(table, games=outcomes)
            except Endless:
                outcome = 1
        self._spent += outcome.games if isinstance(outcome, Exact) else outcome
        return outcome if isinstance(outcome, Exact) else None

    def _games_in_step(
        self, table: Table[Any], coins: Coins, law_coins: CoinsInStep
    ) -> Callable[[], tuple[float, int]]:
        """A function that plays the next game, and gives its payoff and how far into the deal it got."""
        play, n = table._payoffs(coins, law_coins), table.law.n
        return lambda: (play()[0], n)

    def _alike_until(self, table: Table[Any], other: Table[Any]) -> int:
        """A game that gets no further into the deal than this has the same payoff at both tables."""
        return -1

    def _table(self, law: Law, games: int) -> Table[Any]:
        if not isinstance(law, Law) or games < 1:
            raise InputError(f"A trial takes a law and at least one game, not {law!r:.60} and {games}.")
        if not self._player.plays(law):
            raise CannotPlay
        law = self._as_played(law)
        return self._ask(lambda: self._player.seat(law, self._prepared))

    def _as_played(self, law: Law) -> Law:
        """The law as a tournament at this size would play it."""
        return law

    def _ask(self, question: Callable[[], T]) -> T:
        if self._spent > max(10 * self._budget, _RUNAWAY):
            raise InputError(
                f"The search has spent {self._spent:,.0f} games of a budget of {self._budget:,}. "
                "Stop when opponent.budget is 0, or raise `search_games`."
            )
        watchdog.hand_over(Owner.PLAYER, TimeLimit.GAME)
        watchdog.tick()
        try:
            answer = question()
        except BaseException as error:
            self._failure = self._failure or (watchdog.owner, error)
            raise
        finally:
            watchdog.hand_over(Owner.ADVERSARY, TimeLimit.SET_UP)
        return answer

    def _fairly(self, games: int) -> AbstractContextManager[None]:
        """Look for stray randomness in every long trial. That costs ten games, so short ones take turns."""
        self._unchecked -= games
        if self._unchecked > 0:
            return nullcontext()
        self._unchecked = _UNCHECKED
        return coins_only(self._player)

    def _estimate(self, table: Table[Any], games: int, seed: int, outcomes: int | None) -> Estimate:
        attempt = table.law.kind, games if outcomes is None else 0
        if outcomes is None:
            outcomes = games if self._misses[attempt] < _MOST_MISSES else 0
        if outcomes > 0:
            exact = self._exactly(table, outcomes)
            self._misses[attempt] = 0 if exact else self._misses[attempt] + 1
            if exact:
                return exact
        with self._fairly(games):
            self._spent += games
            return sample(table, self._streams.branch("trial", seed), games)

    def _raise_failure(self) -> None:
        """Raise what a trial raised, as the fault of whoever raised it, even if the adversary caught it."""
        if self._failure:
            owner, error = self._failure
            watchdog.blame(owner)
            raise error


def opponent_for(
    player: Player, n: int, streams: Streams, budget: int | None = None, hints: Sequence[Law] = ()
) -> Opponent:
    """The player as an `Opponent` of the class that its game asks for."""
    kind: type[Opponent] = player.game._opponent or Opponent
    return kind(player, n, streams, budget, hints)
