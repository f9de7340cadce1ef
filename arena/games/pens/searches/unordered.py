"""What the searches in random order and over iid laws share, since both choose a profile of ink."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from arena.evaluation.search.attacks import Family, evolution, steps
from arena.evaluation.search.judge import Judge
from arena.evaluation.search.space import Attack, Turn
from arena.games.pens.deck import Ink
from arena.games.pens.searches import following, profiles
from arena.games.pens.searches.gaps import Gaps, Kept, reweighting, weakest_gap
from arena.games.pens.searches.pen_space import LOOK, PenSpace
from arena.games.pens.searches.profile_steps import ProfileStep
from arena.games.pens.searches.profiles import Profile


class UnorderedSpace(PenSpace[Profile]):
    """`grid` is the profile in which every pen holds 1, with as many entries as any other needs."""

    grid: Profile

    @abstractmethod
    def respond(self, turn: Turn[Profile], *, on_empty_pens: bool) -> None:
        """Exploits thresholds that stay put when the ink changes, by calculating the worst ink for them.

        On empty pens a player shows every threshold that it planned. On the leader it shows how it adapts.
        """

    @abstractmethod
    def kept(self, judge: Judge, profile: Profile, games: int) -> Kept:
        """Watch how often the player keeps each of the profile's gaps."""

    def shapes(self, scales: Iterator[float]) -> Iterator[Profile]:
        for shape in profiles.starts(self.grid, self.keep, self.generator):
            yield shape.with_values(shape.values * next(scales))

    def lures_on_thresholds(self, judge: Judge) -> Profile:
        generator, above = self.generator, self.grid.above
        full = self.keep * (self.n / 2) ** (generator.random() ** 2) * 2 ** generator.uniform(-1, 0.5)
        if not self.grid.whole and generator.random() < 0.4:
            full = above[-1]  # only a long shot
        low, high = np.sort(generator.random(2))
        in_the_higher = generator.choice([0, self.n * generator.random(), self.n ** generator.random()])
        lures = np.where(above <= in_the_higher, high, low * (generator.random() < 0.8))
        values = np.where(above <= max(full, above[-1]), 1 / min(full, 1.0), lures)
        return self.followed(judge, self.grid.with_values(values).untied())

    def all_attacks(self) -> Sequence[Attack[Profile]]:
        return [
            Attack("best response", lambda turn: self.respond(turn, on_empty_pens=True)),
            weakest_gap(self._gaps),
            Attack("best response", lambda turn: self.respond(turn, on_empty_pens=False)),
            reweighting(self._gaps),
            steps(self._followed_steps, "following"),
            steps(lambda turn: self._steps(turn, self._levels(turn))),
            evolution(self._count_family),
            evolution(lambda turn: profiles.cluster_family(turn.leader.point, self.n)),
            evolution(lambda turn: profiles.inner_family(turn.leader.point, self.generator)),
        ]

    def _gaps(self, turn: Turn[Profile]) -> Gaps:
        return Gaps(
            turn.leader.point, lambda profile, games: self.kept(turn.judge, profile, games), turn.offer
        )

    def _levels(self, turn: Turn[Profile]) -> Ink:
        if not self.can_watch:
            return np.empty(0)
        watched = self.watch(turn.judge, turn.leader.law, min(3 * LOOK, 4 + turn.games // 12))
        return following.common_levels(watched, turn.leader.point.unit)

    def _count_family(self, turn: Turn[Profile]) -> Family[Profile] | None:
        levels = self._levels(turn) if self.generator.random() < 0.4 else np.empty(0)
        return profiles.count_family(turn.leader.point, levels, self.n)

    def _steps(self, turn: Turn[Profile], levels: Ink) -> Iterator[Profile]:
        while True:
            yield ProfileStep(turn.leader.point, levels, self.generator).take()

    def _followed_steps(self, turn: Turn[Profile]) -> Iterator[Profile]:
        """Exploits thresholds that are worked out from the ink: each cluster stays a hair from one."""
        if not (levels := self._levels(turn)).any():
            return
        yield self.followed(turn.judge, turn.leader.point)
        for stepped in self._steps(turn, levels):
            counts = profiles.count_family(turn.leader.point, levels, self.n)
            if counts and self.generator.integers(2):
                stepped = counts.point(
                    self.generator.normal(0, 10 ** self.generator.uniform(-1, 0), counts.size)
                )
            yield self.followed(turn.judge, stepped)

    def followed(self, judge: Judge, profile: Profile) -> Profile:
        """The profile with each cluster of lures at the nearest common level, once those are at rest."""
        clusters, unit, seed = profile.clusters(), profile.unit, judge.fresh_seed()
        lengths = [each.stop - each.start for each in clusters]
        feet, games = profile.values[[each.start for each in clusters]], 4 if judge.outcomes == 1 else LOOK

        def with_feet(new: Ink) -> Profile:
            return profile.with_values((profile.values + (new - feet).repeat(lengths)).clip(0))

        def placed(now: Ink) -> Ink:
            watched = self.watch(judge, self.law(with_feet(now)), games, seed=seed)
            levels = np.append(following.common_levels(watched, unit), np.inf)[:, np.newaxis]
            return np.where(now > profiles.APART * unit, following.nearest(now, levels), now)

        return with_feet(following.at_rest(feet, placed, unit)) if len(feet) > 1 else profile
