"""The search space of laws with a distribution for each pen."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from arena.core.game import Law
from arena.evaluation.opponent import Opponent
from arena.evaluation.search.attacks import evolution, steps
from arena.evaluation.search.driver import search
from arena.evaluation.search.judge import Candidate, Judge, ranked
from arena.evaluation.search.space import Attack, Turn
from arena.games.pens.deck import Ink
from arena.games.pens.laws import IID, Independent, ListedLaw
from arena.games.pens.opponent import Watched
from arena.games.pens.searches import following, prizes
from arena.games.pens.searches.iid import as_table, rarest
from arena.games.pens.searches.ordered import OrderedSpace
from arena.games.pens.searches.plans import Plans
from arena.games.pens.searches.prizes import Prizes

LONGEST = 20_000  # pens; each needs a distribution of its own, so a longer law takes seconds to build

_FEW_GROUPS = 4
_RIVALS = (6, 3, 1, 1)  # the laws in groups that take random steps, in each round of their race
_PLANS = 12  # games, from which the score on a law in groups is calculated


def worst_independent(n: int, opponent: Opponent) -> Law:
    opponent._table(Independent([{1.0: 1.0}] * n), 1)  # which refuses a player of other divisions
    if opponent.knows != "nothing":
        return search(IndependentSpace(n, opponent), opponent)
    # To such a player every law is a mixture of fixed orders, so one of those is the worst.
    ordered = search(OrderedSpace(n, opponent), opponent)
    assert isinstance(ordered, ListedLaw)
    return Prizes.sure(ordered._ink).law()


class IndependentSpace(OrderedSpace):
    kind, set_up, families = Independent.kind, 20, 4

    def law(self, point: Prizes) -> Law:
        return point.law()

    def watch_point(self, judge: Judge, point: Prizes, games: int, seed: int = 0) -> Watched:
        """Games on the least ink that the law can deal, on which they last longest."""
        lowest = np.minimum(point.row, point.lows * point.draw[0][0])
        return self.watch(judge, point.law(), games, np.where(point.chances < 1, lowest, point.row), seed)

    def point_like(self, law: Law) -> Prizes | None:
        if not isinstance(law, IID | Independent) or not law.maximum.mean():
            return super().point_like(law)
        tables = {each: as_table(each, self.n) for each in set(law.distributions)}
        return Prizes.of([tables[each] for each in law.distributions])

    def starts(self, judge: Judge) -> Iterator[Prizes]:
        shots = prizes.lures_then_prizes(self.n, self.keep, self.generator)
        hints = [hint for hint in self.opponent.hints if isinstance(hint, IID) and hint.maximum.mean()]
        after_iid = map(self._then_long_shots, itertools.cycle(hints)) if hints else shots
        for row in super().starts(judge):
            yield from (row, next(shots), prizes.two_groups(self.n, self.generator), next(after_iid))

    def _then_long_shots(self, hint: IID) -> Prizes:
        """Long shots that are worth what the other pens give add to the benchmark, and not to the score."""
        point, last = Prizes.of([as_table(hint.distribution, self.n)] * self.n), slice(-self.keep, None)
        point.chances[last], point.lows[last] = rarest(self.n), 0.0
        point.row[last] = hint.maximum.mean() * 2 ** self.generator.uniform(-3, 1) / rarest(self.n)
        return point.with_row(point.row)

    def all_attacks(self) -> Sequence[Attack[Prizes]]:
        return [
            Attack("best response", self._respond_in_groups),
            *super().all_attacks(),
            steps(self._chance_steps),
            evolution(lambda turn: prizes.chance_family(turn.leader.point, self.generator)),
        ]

    def _chance_steps(self, turn: Turn[Prizes]) -> Iterator[Prizes]:
        while True:
            step = prizes.group_step if self.generator.integers(2) else prizes.tie_or_chance_step
            yield step(turn.leader.point, self.generator)

    def _respond_in_groups(self, turn: Turn[Prizes]) -> None:
        """Exploits a player that works its thresholds out from the distributions, and takes the first pass.

        A few games in which no prize comes off show all its thresholds. Its score for one pen follows from
        those, so hundreds of laws can be tried. They are needed, so this takes up to eight turns' games.
        """
        judge, generator, leader, seed = turn.judge, self.generator, turn.leader, turn.judge.fresh_seed()
        if self.opponent.knows == "samples" or self.watch(judge, leader.law, _PLANS)._hesitates:
            return

        def scored(point: Prizes, chance_to_follow: float) -> Candidate[Prizes]:
            if generator.random() < chance_to_follow:
                point = self._prizes_on_thresholds(judge, point, seed)
            plans, law = Plans.of(self.watch_point(judge, point, _PLANS, seed)), point.law()
            score = plans.score_on_prizes(point.row, point.chances)
            return Candidate(point, law, turn.name, score / law.maximum.mean())

        in_groups = len(leader.point.groups()) <= _FEW_GROUPS and not leader.point.lows.any()
        field, end = [scored(leader.point, 0.0)] if in_groups else [], judge.work + 4 * turn.games
        while judge.work <= end:
            field.append(scored(prizes.two_groups(self.n, generator), chance_to_follow=0.15))
        for rivals in _RIVALS:
            field, end = ranked(field)[:rivals], judge.work + turn.games
            while judge.work < end:
                place = generator.integers(len(field))
                stepped = scored(prizes.group_step(field[place].point, generator), chance_to_follow=0.35)
                field[place] = ranked([stepped, field[place]])[0]
            if ranked(field)[0].payoff > 2 * leader.payoff:  # too far behind to catch up
                return
        turn.offer(field[0].point)

    def _prizes_on_thresholds(self, judge: Judge, point: Prizes, seed: int) -> Prizes:
        """The same means, with all prizes but the largest just above the nearest threshold."""
        means = point.row * point.chances

        def with_prizes(new: Ink) -> Prizes:
            return point.with_chances(means / np.maximum(new, means).clip(1e-300), same_means=True)

        def placed(now: Ink) -> Ink:
            met = self.watch_point(judge, with_prizes(now), _PLANS, seed).thresholds
            return following.nearest(now, met + following.MARGIN * means.max())

        return with_prizes(following.at_rest(point.row, placed, float(means.max())))
