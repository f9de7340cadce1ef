"""The search space of one distribution for all the pens. Its distributions are finite tables.

A table with fine enough chances stands for ink without ties. Its last entry is a *long shot*: a prize so rare
that it adds to the expected maximum, and moves the thresholds that follow that, without ever stopping a game.
"""

from __future__ import annotations

import math

import numpy as np

from arena.core.game import Law
from arena.distributions import Distribution
from arena.distributions.finite import Finite
from arena.distributions.largest import capped_mean
from arena.evaluation.opponent import Opponent
from arena.evaluation.search.judge import Candidate, Judge
from arena.evaluation.search.space import Turn
from arena.games.pens.deck import Ink
from arena.games.pens.laws import IID
from arena.games.pens.searches.gaps import Kept, kept_by_tests
from arena.games.pens.searches.plans import HAIR, Plans
from arena.games.pens.searches.profiles import RARE, Profile, bounded
from arena.games.pens.searches.random_order import worst_chances
from arena.games.pens.searches.shrinking import as_bad_as, short, shrunk
from arena.games.pens.searches.unordered import UnorderedSpace

_FINE = 0.02  # the log of the ratio of neighbouring tail chances in a table


def rarest(n: int) -> float:
    """The chance of a long shot: a power of ten so small that at most one game in a thousand has one."""
    return float(f"1e-{3 + len(str(n - 1))}")


def table(values: Ink, chances: Ink) -> Distribution:
    """The distribution of these ascending values, which may repeat."""
    firsts = np.flatnonzero(np.diff(values, prepend=-1.0))
    return Finite.of(values[firsts], np.add.reduceat(chances, firsts))


def _chances(tails: Ink) -> Ink:
    return -np.diff(tails, append=0.0)


def _tails(chances: Ink) -> Ink:
    return chances[::-1].cumsum()[::-1]


def _grid_tails(n: int) -> Ink:
    """The tail chances of a fine table. It is finer still at common quantiles, which last pens meet."""
    logs = np.append(2 * np.linspace(0, 1, 300, endpoint=False) ** 1.5, np.arange(2, math.log(10 * n), _FINE))
    return np.concatenate([np.exp(-logs), np.geomspace(0.09 / n, RARE / n, 12), [rarest(n)]])


def as_table(distribution: Distribution, n: int) -> tuple[Ink, Ink]:
    """Its values and their chances, or if those are very many, a table of its quantiles."""
    if (listed := distribution.table) and len(listed[0]) < 10_000:
        return listed
    tails = _grid_tails(n)
    return bounded(distribution.isf(tails * (1 - _FINE / 4))), _chances(tails)


class IIDSpace(UnorderedSpace):
    kind, set_up = IID.kind, 40

    def __init__(self, n: int, opponent: Opponent) -> None:
        super().__init__(n, opponent)
        self._tails = _grid_tails(n)
        self.grid = Profile(np.ones(len(self._tails)), n * _chances(self._tails), whole=False)

    def law(self, point: Profile) -> IID:
        return IID(table(point.values, point.counts), self.n)

    def _profile(self, values: Ink, tails: Ink) -> Profile:
        """A pen holds at least each value with the matching chance. The entries of the grid are added."""
        tails = np.append(1.0, tails[1:].clip(max=1.0))
        finer = np.union1d(tails[tails > 0], self._tails)[::-1]
        return Profile(values[(-tails).searchsorted(-finer, "right") - 1], self.n * _chances(finer), False)

    def point_like(self, law: Law) -> Profile | None:
        if not isinstance(law, IID) or not law.maximum.mean():
            return None
        values, chances = as_table(law.distribution, self.n)
        return self._profile(bounded(values), _tails(chances))

    def kept(self, judge: Judge, profile: Profile, games: int) -> Kept:
        watched, tails = self.watch(judge, self.law(profile), games), (profile.above / self.n).clip(max=1.0)
        if watched._hesitates:
            used = watched.thresholds[watched.taken]
            passing = tails.take(profile.values.searchsorted(used, "right"), mode="clip")
            tested = watched.chances[watched.taken[0]] / passing
        else:  # every test counts, whether it happened to be passed or not
            tests = np.nonzero(np.isfinite(watched.thresholds))
            used, tested = watched.thresholds[tests], watched.chances[tests[0]]
        chances = kept_by_tests(profile.values, tails, used, tested, watched.cost)
        return Kept(chances, capped_mean(self.n, tails, self.keep), np.unique(used))

    def respond(self, turn: Turn[Profile], *, on_empty_pens: bool) -> None:
        """The thresholds are taken to stay in proportion to the expected maximum, or else to the mean."""
        profile, law = turn.leader.point, turn.leader.law
        if not turn.may_start_afresh:
            return
        if on_empty_pens:
            values = profile.unit * np.array([0.0, 0.5, 1.0, 2.0])
            law = self.law(self._profile(values, np.array([1, 0.5, 0.25 / self.n**0.5, 0.2 / self.n])))
        watched = self.watch(turn.judge, law, turn.games // 4, np.zeros(self.n) if on_empty_pens else None)
        for hold_mean in (False, True):
            unit = _figure(law, hold_mean)
            levels, chances = worst_chances(Plans.of(watched, unit), hold_mean=hold_mean)
            if response := self._with_figure_of_1(levels, _tails(chances), hold_mean):
                turn.offer(response.with_values(response.values * unit))

    def _with_figure_of_1(self, levels: Ink, tails: Ink, hold_mean: bool) -> Profile | None:
        """The table with the long shot that brings its mean or its expected maximum to 1."""
        rare = rarest(self.n)
        levels, tails = levels[tails > rare], tails[tails > rare]

        def with_long_shot(worth: float) -> Profile:
            prize = levels[-1] + worth / (self.n * rare)
            return self._profile(np.append(levels, prize), np.append(tails, rare))

        for excess in np.geomspace(1e-5, 0.5, 12):  # the prize must have some of the figure left to it
            low, high = (_figure(self.law(with_long_shot(worth)), hold_mean) for worth in (1.0, 2.0))
            if (worth := 1 + (1 - low) / (high - low)) > HAIR:
                return with_long_shot(worth)
            tails[2:] *= 1 - excess
        return None

    def simplified(self, found: Candidate[Profile], judge: Judge) -> Law:
        values, chances = as_table(self.law(found.point).distribution, self.n)
        tails = np.append(1.0, _tails(chances[1:]).clip(max=1.0))

        def law(pair: tuple[Ink, Ink]) -> IID:
            chances = [float(f"{chance:.15g}") for chance in _chances(np.minimum.accumulate(pair[1]))]
            return IID(table(bounded(pair[0]), np.array(chances)), self.n)

        # Keep the value above the widest gap, and ever more of the others.
        holds, places = as_bad_as(found, law, judge), np.arange(len(values))
        widest = np.diff(values, prepend=0.0).argmax()
        masks = [(places % step == 0) | (places == widest) for step in (10**6, 32, 8) if len(values) > 8]
        values, tails = next(filter(holds, [(values[on], tails[on]) for on in masks]), (values, tails))
        values = shrunk(values, lambda values: holds((values, tails)), ordered=False)
        rounded = (np.array([min(1.0, short(tail, digits)) for tail in tails]) for digits in (1, 2, 3, 4, 6))
        return law((values, next((each for each in rounded if holds((values, each))), tails)))


def _figure(law: Law, mean: bool) -> float:
    assert isinstance(law, IID)
    return (law.distribution if mean else law.maximum).mean()
