"""The search space of values in random order."""

from __future__ import annotations

import numpy as np

from arena.core.game import Law
from arena.evaluation.opponent import Opponent
from arena.evaluation.search.judge import Candidate, Judge
from arena.evaluation.search.space import Turn
from arena.games.pens.deck import Ink
from arena.games.pens.laws import IID, Independent, ListedLaw, Shuffled
from arena.games.pens.orders import some
from arena.games.pens.searches.gaps import Kept, kept_in_rows
from arena.games.pens.searches.plans import Plans
from arena.games.pens.searches.profiles import Profile, bounded
from arena.games.pens.searches.random_order import worst_values
from arena.games.pens.searches.shrinking import shrunk_row
from arena.games.pens.searches.unordered import UnorderedSpace


def row_like(law: Law) -> Ink | None:
    """A row with some ink, if one can stand for the law."""
    row = law.values if isinstance(law, ListedLaw) else None
    if isinstance(law, Independent) and not law._sure_ink[1]:
        row = law._sure_ink[0]
    elif isinstance(law, IID):  # its quantiles, with a full pen that stands for the rare ones
        row = law.distribution.isf(np.arange(law.n, 0, -1) / (law.n + 1))
        row = np.append(row[:-1], max(row[-1], law.maximum.mean()))
    return bounded(row) if row is not None and row.any() else None


class ShuffledSpace(UnorderedSpace):
    kind = Shuffled.kind

    def __init__(self, n: int, opponent: Opponent) -> None:
        super().__init__(n, opponent)
        self.grid = Profile.of_row(np.ones(n))

    def law(self, point: Profile) -> Shuffled:
        return Shuffled(self._preparations.admit(point.values))

    def point_like(self, law: Law) -> Profile | None:
        return None if (row := row_like(law)) is None else Profile.of_row(row)

    def kept(self, judge: Judge, profile: Profile, games: int) -> Kept:
        return kept_in_rows(self.watch(judge, self.law(profile), games), self.keep, shuffled=True)

    def respond(self, turn: Turn[Profile], *, on_empty_pens: bool) -> None:
        judge, profile, knows_values = turn.judge, turn.leader.point, self.opponent.knows == "values"
        maximum = profile.values[-1]
        if on_empty_pens and not turn.may_start_afresh:
            return
        full = some(self.generator, self.n // 4) + self.keep - 1
        if on_empty_pens:  # a player that is told the values is shown those, with the least first
            row = profile.values if knows_values else np.append(np.zeros(self.n - 1), maximum)
            law = self.law(Profile.of_row(row))
            watched, full = self.watch(judge, law, turn.games // 2, law.values), 1
        elif turn.may_start_afresh and not knows_values and self.generator.integers(2):
            # A player that learns the maximum by watching soon does so, if half the pens hold it.
            halves = Profile.of_row(maximum * (np.arange(self.n) >= self.n // 2)).untied()
            watched = self.watch(judge, self.law(halves), turn.games // 8)
        else:
            watched = self.watch(judge, turn.leader.law, turn.games // 4)
            full = self.n - profile.clusters()[-1].start
        plans = Plans.of(watched, maximum)
        response = Profile.of_row(worst_values(plans, min(full, self.n)) * maximum)
        turn.offer(response)
        if not watched.exact or knows_values:
            turn.offer(self.followed(judge, response.with_gaps(response.gaps + response.hairs() / 100)))

    def simplified(self, found: Candidate[Profile], judge: Judge) -> Law:
        return shrunk_row(found, found.point.values, lambda row: self.law(Profile.of_row(row)), judge, False)
