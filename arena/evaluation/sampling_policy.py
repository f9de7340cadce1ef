"""How many games each pairing gets, and intervals that hold under that rule.

A row's ratio is the largest of its pairings'. The upper end fails only if the truly worst pairing's bound
does, so it needs no correction for their number. The lower end fails if any one's does, so its risk is split
among them. Both risks are split again among all the totals at which sampling could stop, which makes every
bound hold at all of them at once, whatever decides the stop.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import attrs

from arena.evaluation.estimates import SMALLEST, Estimate, Exact, Tally, ratio_of

DEFAULT_PRECISION = 0.02
RISK = 0.025  # at each end of a 95% interval

_FIRST_LOOK = 128  # games; enough to show that most pairings are far from being their row's worst
_BATCH = 1 << 15  # games in one task, so that a long look is shared among workers and resumes part way


@attrs.frozen
class LargestRatio:
    """The largest ratio among some pairings. `ratio` is `None` if that pairing scored too little to tell."""

    name: str
    ratio: float | None
    low: float
    high: float
    highs: Mapping[str, float]


@attrs.frozen
class SamplingPolicy:
    """Either `games` for every sampled pairing, or doubling totals until `precision` or `max_games`."""

    games: int | None = None
    precision: float = DEFAULT_PRECISION
    max_games: int = 1_000_000

    def next_total(self, played: int) -> int:
        """The total at the next look; `played` itself once the games are used up."""
        return self.games or min(self.max_games, max(_FIRST_LOOK, 2 * played))

    def batches(self, played: int) -> Iterator[tuple[int, int]]:
        """The games played before each batch of the next look, and the batch's size."""
        total = self.next_total(played)
        for start in range(played, total, _BATCH):
            yield start, min(_BATCH, total - start)

    @property
    def _risk(self) -> float:
        looks = 1 if self.games else 1 + max(0, math.ceil(math.log2(self.max_games / _FIRST_LOOK)))
        return RISK / looks

    def worst(self, estimates: Mapping[str, Estimate], sampled: int = 1) -> LargestRatio:
        """The row that these pairings make, of which `sampled` were ever sampled."""
        risk = self._risk
        lows = {name: ratio_of(each.upper(risk / max(1, sampled))) for name, each in estimates.items()}
        highs = {name: ratio_of(each.lower(risk)) for name, each in estimates.items()}
        name = max(sorted(estimates), key=lambda name: (ratio_of(estimates[name].payoff), lows[name]))
        leader = estimates[name]
        known = leader.payoff >= SMALLEST or (isinstance(leader, Exact) and not leader.payoff)
        return LargestRatio(
            name, ratio_of(leader.payoff) if known else None, max(lows.values()), max(highs.values()), highs
        )

    def short(self, row: LargestRatio, enough: float = math.inf) -> bool:
        """Whether the row's interval is wider than `precision` asks. Past `enough`, any will do."""
        if self.games or row.low >= min(enough, ratio_of(SMALLEST)):
            return False
        return row.ratio is None or row.high - row.low > 2 * self.precision * row.ratio

    def wanted(
        self, row: LargestRatio, estimates: Mapping[str, Estimate], enough: float = math.inf
    ) -> set[str]:
        """The pairings whose games would narrow the row, and that may still have some."""
        if not self.short(row, enough):
            return set()
        if row.ratio is None or row.ratio >= enough:
            names = {row.name}
        else:
            reach = self.precision * row.ratio
            tolerable = max(row.low + 2 * reach, row.ratio + reach)
            names = {name for name, high in row.highs.items() if high > tolerable}
            if row.low < row.ratio - reach:
                names.add(row.name)
        return {name for name in names if self._may_go_on(estimates[name], enough)}

    def _may_go_on(self, estimate: Estimate, enough: float) -> bool:
        """A payoff not yet seen in a sixteenth of the games allowed is too rare for them to measure."""
        cap = (
            self.max_games
            if ratio_of(estimate.payoff) < enough
            else min(self.max_games, max(1 << 16, self.max_games // 16))
        )
        return isinstance(estimate, Tally) and estimate.games < cap
