"""The one driver of every search: restarts, attacks that share the budget, and the decision to stop.

A search is a series of ever longer *cycles*. Each makes one restart, which races new starting points and
attacks the winner. The result is compared with the worst law so far, and the worse of the two is attacked
again. The budget decides only where this ends, so a longer search extends a shorter one.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import suppress
from typing import Generic

import numpy as np

from arena.core.errors import InputError
from arena.core.game import Law
from arena.evaluation.opponent import Opponent
from arena.evaluation.search.attacks import REPEATS
from arena.evaluation.search.judge import Candidate, Hopeless, Judge, OutOfGames, P, ranked
from arena.evaluation.search.space import Space, Turn, Unaffordable

_FIRST_CYCLE = 500  # games for the first restart, and as many for the attacks that follow it
_FULL_CYCLE = 6_000  # games; shorter restarts might all overlook the same thing, so they settle nothing
_SECOND_LOOKS = (6_000, 25_000)  # games; these restarts look again at the first, most promising starts
_MOST_TURNS = 20  # in a row on one law, since attacks that have nothing to try spend nothing
_MOST_HELD = 20_000_000  # the sizes of a restart's starting points together, in pens
_HELD_BACK = 0.1  # of the budget, for the last comparison and for simplifying

_AGREEMENT = 0.04  # the share by which a restart may fall short of the worst law, and still agree with it
_SETTLING = 30_000  # games, spent in two or more restarts that agree, settle a search
_LEAST_SPENT = 0.3  # of the budget, so that a larger budget always looks further


def search(space: Space[P], opponent: Opponent) -> Law:
    """The worst law that the opponent's budget can find. The opponent is told how the search ended."""
    judge = Judge(opponent, opponent.budget, space.set_up)
    try:
        found, opponent._settled = _Search(space, judge).run()
    except Hopeless as stop:
        found, opponent._settled = stop.candidate, True
    opponent._found_by, judge.held_back = found.found_by, 0.0
    if found.exact and not found.payoff:
        opponent.declare_proven()
    return found.law if found.law in opponent.hints else space.simplified(found, judge)


def _next_length(games: int, worst: Candidate[P]) -> int:
    """Noisy payoffs need long cycles to tell laws apart. Exact ones gain more from many restarts."""
    if games < _FULL_CYCLE:
        return min(4 * games, _FULL_CYCLE)
    if worst.exact or worst.noise < 0.05:
        return int(1.25 * games)
    return max(int(1.7 * games), min(worst.games_for(0.06), 4 * games))


class _Search(Generic[P]):
    def __init__(self, space: Space[P], judge: Judge) -> None:
        self._space, self._judge, self._games = space, judge, _FIRST_CYCLE
        self._defended = [Candidate(point, law, "earlier law") for point, law in space.defended()]
        self._starts = self._first_starts()
        self._families = itertools.cycle(range(space.families))
        self._attacks = space.attacks()
        self._progress = np.full(len(self._attacks), 0.05)  # the share that each has lately gained in a turn
        self._waited = np.full(len(self._attacks), 4.0)  # turns since its last one
        self._worst: list[Candidate[P]] = []  # the worst law so far, and what it was before its last attacks
        self._field: list[Candidate[P]] = []  # of the restart that is under way
        self._agreed_on: Candidate[P] | None = None  # the worst law when a restart first agreed with it
        self._agreeing_games = 0

    def _first_starts(self) -> Iterator[Candidate[P]]:
        """The space's starts from the beginning, until too many in a row cannot be afforded."""
        refused = 0
        for point in self._space.starts(self._judge):
            if start := self._space.candidate(point, "starting shape"):
                refused = 0
                yield start
            elif (refused := refused + 1) > REPEATS:
                return

    def run(self) -> tuple[Candidate[P], bool]:
        """The worst law, which may come from a cycle that was cut short, and whether restarts agree on it."""
        judge, settled = self._judge, False
        judge.held_back = _HELD_BACK
        with suppress(OutOfGames):
            self._cycles()
            settled = self._agreeing_games >= _SETTLING or not self._space.has_refused
        judge.held_back = 0.0
        with suppress(OutOfGames):
            worst = self._compare(judge.left // 6, last=True)
            if not settled and self._agreeing_games >= _SETTLING:
                settled = self._agree(self._agreed_on, worst, judge.left // 3)
        return self._worst[0], settled

    def _cycles(self) -> None:
        """Returns if restarts agree or lead to nothing new, and otherwise runs out of games."""
        judge = self._judge
        for candidate in self._defended:
            judge.measure(candidate, 8, 16)
        while True:
            before = judge.work
            self._restart()
            worst = self._compare(self._games // 5)
            self._count_agreement(worst)
            ran_out, self._field = not self._field, []
            if self._agreeing_games >= _SETTLING and judge.work >= _LEAST_SPENT * judge.budget:
                return
            self._worst = [worst, worst]
            self._attack(self._worst, 3 * self._games // 2, self._games // 3)
            if judge.work - before < self._games / 100:
                return
            shorter, self._games = self._games, _next_length(self._games, worst)
            if ran_out or any(shorter < games <= self._games for games in _SECOND_LOOKS):
                self._starts = self._first_starts()

    def _restart(self) -> None:
        """Race new starting points, and attack the winner. It knows nothing of the laws found so far."""
        judge, games, before = self._judge, self._games, self._judge.work
        needed = self._worst[0].games_for(0.5, 0) if self._worst else 0
        each, fewest = (
            max(8, int(games**0.5 / 5), min(needed, games // 100)),
            min(4 * self._space.families + 8, games // 70),
        )
        judge.renew_games()
        self._field = field = []
        for start in self._starts:
            field.append(start)
            judge.measure(start, each, each)
            enough = judge.work - before > games / 8 and len(field) >= fewest
            if enough or len(field) * start.law.n >= _MOST_HELD:
                break
        family = field[next(self._families) :: self._space.families]
        winners = judge.race(field, games // 5, each)
        field[:] = winners[:1]
        # The best start is not always the best once attacked, so each family of starts gets a chance in turn.
        if games >= _FULL_CYCLE and family and winners[0] not in family:
            self._attack(field, games // 3, games // 5)
            field.insert(0, min(family, key=winners.index))
            self._attack(field, games // 2, games // 5)
            judge.renew_games()
            field[:] = judge.race(field, games // 10, each)[:1]
        self._attack(field, max(games // 2, int(before + games - judge.work)), games // 5)

    def _attack(self, field: list[Candidate[P]], games: int, each: int) -> None:
        """Give turns of `each` games to attacks on the first law in `field`, which they replace.

        The next turn goes to the attack with the best mix of recent progress and waiting.
        """
        end, each = self._judge.work + games, max(each, games // len(self._attacks))
        for _ in range(_MOST_TURNS):
            if not field or self._judge.work >= end:
                return
            self._waited += 1
            chosen = int(((0.003 + self._progress) * self._waited**1.3).argmax())
            name, play = self._attacks[chosen]
            turn = Turn(self._space, self._judge, field[0], name, each, in_restart=field is self._field)
            try:
                self._judge.look_again(turn.leader, each // 8)
                with suppress(Unaffordable):
                    play(turn)
            finally:
                field[0] = turn.leader
            self._waited[chosen] = 0
            self._progress[chosen] += (min(turn.gain, 0.1) - self._progress[chosen]) / 3

    def _compare(self, games: int, *, last: bool = False) -> Candidate[P]:
        """The worst of the laws in hand, on new games. In the last comparison, doubt favours the defended."""
        rivals = list(dict.fromkeys([*self._worst, *ranked(self._field)[:2], *ranked(self._defended)]))
        if not rivals:
            raise InputError("worst_law needs at least one law to start from.")
        self._judge.renew_games()
        self._worst = rivals[:1]
        for rival in rivals[1:]:
            gain, error = self._judge.gain_beside(rival, self._worst[0], games, 0.0)
            favoured = last and rival in self._defended and self._worst[0] not in self._defended
            if gain >= -error if favoured else gain > error / 3:
                self._worst = [rival]
        return self._worst[0]

    def _agree(self, found: Candidate[P] | None, worst: Candidate[P], games: int) -> bool:
        """Whether a law is about as bad for the player as the worst."""
        if found is None or found is worst:
            return found is worst
        gain, error = self._judge.gain_beside(found, worst, games, -_AGREEMENT)
        return gain - error / 2 > -_AGREEMENT

    def _count_agreement(self, worst: Candidate[P]) -> None:
        """Count the latest restart if it agrees with the worst law, and forget those that no longer do."""
        games = self._games
        if not self._agree(self._agreed_on, worst, games // 5):
            self._agreed_on, self._agreeing_games = None, 0
        long_enough = games >= _FULL_CYCLE and (worst.exact or games >= worst.games_for(0.06))
        if long_enough and self._field and self._agree(self._field[0], worst, games // 5):
            self._agreed_on = self._agreed_on or worst
            self._agreeing_games += min(games, _SETTLING // 2)
