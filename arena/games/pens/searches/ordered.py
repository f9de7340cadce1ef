"""The search space of a row of ink in a fixed order, which that of independent pens extends.

The worst rows are *lures*, which a player takes with little ink left, and then a full pen that comes when
most games have ended.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.random import Generator

from arena.core.game import Law
from arena.evaluation.search.attacks import Family, evolution, steps
from arena.evaluation.search.judge import Candidate, Judge
from arena.evaluation.search.space import Attack, Turn
from arena.games.pens.deck import Ink
from arena.games.pens.laws import Ordered
from arena.games.pens.opponent import Watched
from arena.games.pens.searches import following, rows
from arena.games.pens.searches.fixed_order import in_blocks, worst_for_fresh, worst_row
from arena.games.pens.searches.gaps import Gaps, Kept, kept_in_rows, reweighting
from arena.games.pens.searches.pen_space import LOOK, PenSpace
from arena.games.pens.searches.plans import Plans, same_tests
from arena.games.pens.searches.prizes import Prizes
from arena.games.pens.searches.profiles import APART, Profile
from arena.games.pens.searches.shrinking import shrunk_row
from arena.games.pens.searches.shuffled import row_like

_NEARLY_ALL = 0.99  # of its tests are passed by a lure that suits a player that seldom accepts
_FEW_LURES = 10
_FEWEST_RESPONSES = 8
_MOST_GAMES = 800  # for one of a series of responses; more responses then gain more than more games


class OrderedSpace(PenSpace[Prizes]):
    """Every prize is sure, so a point is its row of prizes. These attacks change nothing but that row."""

    kind = Ordered.kind
    _planned_games = 0  # from which the last trusted response was calculated

    def law(self, point: Prizes) -> Law:
        return Ordered(self._preparations.admit(point.row))

    def watch_point(self, judge: Judge, point: Prizes, games: int, seed: int = 0) -> Watched:
        return self.watch(judge, self.law(point), games, seed=seed)

    def simplified(self, found: Candidate[Prizes], judge: Judge) -> Law:
        if (point := found.point).lows.any():
            return found.law
        return shrunk_row(found, point.row, lambda row: self.law(point.with_row(row)), judge, ordered=True)

    def point_like(self, law: Law) -> Prizes | None:
        return None if (row := row_like(law)) is None else Prizes.sure(row)

    def shapes(self, scales: Iterator[float]) -> Iterator[Prizes]:
        return (Prizes.sure(shape * next(scales)) for shape in rows.starts(self.n, self.keep, self.generator))

    def lures_on_thresholds(self, judge: Judge) -> Prizes:
        generator, full = self.generator, self.generator.choice([1, self.keep])
        no_lures = rows.ended_early(1.0 * (np.arange(self.n) >= self.n - full), self.keep, generator)
        lures = np.arange(self.n) < no_lures.argmax()
        if generator.integers(2):  # the thresholds may be the same few for every pen
            rising = Prizes.sure(np.linspace(0, 1, self.n + 1)[1:] ** 3)
            levels = following.common_levels(self.watch_point(judge, rising, 2 * LOOK), 1.0)
            if len(levels := levels[levels < 1]):
                return Prizes.sure(np.append(rows.ladder(lures.sum(), levels, generator), no_lures[~lures]))
        shares = np.where(lures, self._some_share() if generator.integers(2) else _NEARLY_ALL, np.nan)
        return self._following(judge, Prizes.sure(no_lures), shares, LOOK // 4, judge.fresh_seed())

    def all_attacks(self) -> Sequence[Attack[Prizes]]:
        return [
            Attack("best response", self._respond_to_plans),
            Attack("best response", self._respond_again_and_again),
            steps(self._followed_steps, "following"),
            reweighting(self._gaps),
            steps(lambda turn: self._steps(turn, rows.RowStep.anywhere)),
            steps(lambda turn: self._steps(turn, rows.RowStep.late), share=1.0),  # few games get that far
            evolution(lambda turn: self._family(turn, rows.stretch_family)),
            evolution(lambda turn: self._family(turn, rows.curve_family)),
            evolution(lambda turn: self._family(turn, rows.gap_family)),
        ]

    def _family(
        self, turn: Turn[Prizes], of: Callable[[Ink, Generator], Family[Ink] | None]
    ) -> Family[Prizes] | None:
        point = turn.leader.point
        if (family := of(point.row, self.generator)) is None:
            return None
        return Family(family.size, lambda numbers: point.with_row(family.point(numbers)))

    def _steps(self, turn: Turn[Prizes], step: Callable[[rows.RowStep], Ink]) -> Iterator[Prizes]:
        games = min(turn.games // 12, turn.leader.games_for(0.2))
        watched = self.watch_point(turn.judge, turn.leader.point, games) if self.can_watch else None
        while True:
            point = turn.leader.point
            yield point.with_row(step(rows.RowStep(point.row, watched, self.generator)))

    def _respond_to_plans(self, turn: Turn[Prizes]) -> None:
        """Exploits a player that picks its thresholds in advance, and shows them all when every pen fails."""
        if not turn.may_start_afresh:
            return
        judge, point, seed = turn.judge, turn.leader.point, turn.judge.fresh_seed()
        maximum = float(point.row.max())
        empty = Prizes.sure(np.append(np.zeros(self.n - 1), maximum))
        look = min(LOOK // 2, turn.games // 8)
        pair = [self.watch_point(judge, each, look, seed) for each in (empty, point)]
        if trusted := self.keep == 1 and same_tests(*pair):
            # A larger sample gives a better response, which a noisy comparison of the two would not notice.
            self._planned_games = min(max(turn.games, 3 * self._planned_games), 8 * turn.games)
        games = self._planned_games if trusted else turn.games // 4
        plans = Plans.of(self.watch_point(judge, empty, games), maximum)
        row = in_blocks(plans, self.keep, worst_row)
        trusted &= plans.score_in_order(row) < plans.score_in_order(point.row / maximum)
        turn.offer(Prizes.sure((row if self.keep == 1 else rows.untied(row)) * maximum), trusted=trusted)

    def _respond_again_and_again(self, turn: Turn[Prizes]) -> None:
        """Exploits thresholds that move only a little with the ink, by answering them until they rest."""
        maximum = float(turn.leader.point.row.max())
        shape = turn.leader.point.row / maximum
        games = min(turn.games // _FEWEST_RESPONSES, _MOST_GAMES)
        full_so_far = min(self.keep, int(np.sum(shape > 1 - APART)))
        full = int(self.generator.choice([1, self.keep, full_so_far]))
        for number in range(turn.games // games):
            watched = self.watch_point(turn.judge, Prizes.sure(shape * maximum), games)
            answer = worst_for_fresh(Plans.as_seen(watched, maximum), self.keep, full)
            turn.judge.charge(self.n // 40)
            if few_thresholds := watched.exact or len(following.common_levels(watched, maximum)) > 1:
                shape = answer  # a lure between two common thresholds would be of no use
                turn.offer(Prizes.sure(shape * maximum))
                if turn.left <= 0 or (watched.exact and number > _FEWEST_RESPONSES):
                    return
            else:
                step = max(0.2, 0.8 * 0.87**number)  # the later, shorter steps average out the noise
                lures_in_both = np.arange(self.n) < min(answer.argmax(), shape.argmax())
                shape = np.where(lures_in_both, shape + step * (answer - shape), answer)
        goes_on_from_its_own = turn.leader.found_by == turn.name and number > _FEWEST_RESPONSES
        turn.offer(Prizes.sure(shape * maximum), trusted=goes_on_from_its_own)
        if not few_thresholds and shape.argmax() > _FEW_LURES:  # neighbours then differ mostly by noise
            turn.offer(Prizes.sure(rows.smoothed(shape) * maximum), trusted=turn.leader.found_by == turn.name)

    def _some_share(self) -> float:
        """A share of its tests for each lure to pass. Every order of magnitude is equally likely."""
        return 0.7 * (2.0 * self.n) ** -self.generator.random()

    def _followed_steps(self, turn: Turn[Prizes]) -> Iterator[Prizes]:
        """Exploits thresholds that follow the ink: each lure stays a hair above a share of those it meets."""
        judge, generator = turn.judge, self.generator
        for stepped in self._steps(turn, rows.RowStep.anywhere):
            # An exact comparison tells these starts apart better than their race did.
            if turn.leader.exact and generator.integers(2):
                yield self.lures_on_thresholds(judge)
                continue
            point, row, seed = turn.leader.point, turn.leader.point.row, judge.fresh_seed()
            games = turn.leader.outcomes if 0 < turn.leader.outcomes < 5 * LOOK else LOOK
            shares = following.shares_passed(self.watch_point(judge, point, games, seed), row)
            if np.isnan(shares).all() or generator.integers(2):
                lures = slice(row.argmax()) if generator.integers(2) else rows.some_stretch(row, generator)
                shares[lures] = self._some_share()
            else:
                shares[stepped.row != row], point = np.nan, stepped
            yield self._following(judge, point, shares, games, seed)

    def _following(self, judge: Judge, point: Prizes, shares: Ink, games: int, seed: int) -> Prizes:
        """The point with each lure a hair above that share of the thresholds that it meets."""

        def placed(row: Ink) -> Ink:
            return following.passing(self.watch_point(judge, point.with_row(row), games, seed), row, shares)

        row = point.row
        rounds = min(self.n, 60) + 2  # each pen may have to wait until the one before it rests
        return point.with_row(following.at_rest(row, placed, float(row.max()), rounds))

    def _gaps(self, turn: Turn[Prizes]) -> Gaps:
        row = turn.leader.point.row

        def point(profile: Profile) -> Prizes:
            return Prizes.sure(rows.with_profile(row, profile))

        def kept(profile: Profile, games: int) -> Kept:
            watched = self.watch_point(turn.judge, point(profile), games)
            return kept_in_rows(watched, self.keep, shuffled=False)

        return Gaps(Profile.of_row(row), kept, lambda profile: turn.offer(point(profile)))
