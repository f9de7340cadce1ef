"""What the search spaces of the pen game share: their starting scales, and a way to watch the player."""

from __future__ import annotations

import itertools
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress

from arena.core.game import Law
from arena.evaluation.opponent import Opponent, ink_budget
from arena.evaluation.search.judge import Judge, P
from arena.evaluation.search.space import Attack, Space, Unaffordable
from arena.games.pens.deck import Ink
from arena.games.pens.opponent import Watched
from arena.games.pens.searches.preparations import Preparations

LOOK = 40
"""Games that show which thresholds a player commonly uses."""

# Far scales find out a player with a parameter in ink. Odd ones find out a player that recognises its ink.
_SCALES = (1e-100, 1.0, 1e100, 1.0, 1e-6, 1.0, 1e6)

_LONGEST_WATCHED = 20_000  # pens; past it, too few games fit in memory to learn from
_CELLS = 6_000_000  # games times pens that are watched at once, which is about 50 MB in each array
_MOST_GAMES = 16_000  # more would move a best response by less than its rounding does


class PenSpace(Space[P]):
    """The laws of one kind at size `n`, for one player."""

    kind: str

    def __init__(self, n: int, opponent: Opponent) -> None:
        self.n, self.opponent, self.generator = n, opponent, opponent.generator
        self.keep, self.can_watch = opponent.keep, n <= _LONGEST_WATCHED
        opponent._by_default(ink_budget(n))
        self._preparations = Preparations(opponent)

    @abstractmethod
    def point_like(self, law: Law) -> P | None:
        """The point that is most like a law, which may be of another kind."""

    @abstractmethod
    def shapes(self, scales: Iterator[float]) -> Iterator[P]:
        """Starting points that take no notice of the player, with these maxima in turn."""

    @abstractmethod
    def lures_on_thresholds(self, judge: Judge) -> P:
        """A random starting point, whose lures lie a hair above thresholds that the player uses on it."""

    @abstractmethod
    def all_attacks(self) -> Sequence[Attack[P]]: ...

    def defended(self) -> Iterator[tuple[P, Law]]:
        """The laws that have hurt the player most so far. One of this kind is played just as it is."""
        for hint in self.opponent.hints:
            if (point := self.point_like(hint)) is not None:
                with suppress(Unaffordable):
                    yield point, hint if hint.kind == self.kind else self.law(point)

    def starts(self, judge: Judge) -> Iterator[P]:
        shapes = self.shapes(scale * 10 ** self.generator.uniform(0, 2) for scale in itertools.cycle(_SCALES))
        yield from itertools.islice(shapes, 9)
        while True:
            yield from itertools.islice(shapes, 2)
            with suppress(Unaffordable):
                yield self.lures_on_thresholds(judge) if self.can_watch else next(shapes)

    def attacks(self) -> Sequence[Attack[P]]:
        return [each for each in self.all_attacks() if self.can_watch or each.name in ("steps", "cma-es")]

    def watch(self, judge: Judge, law: Law, games: int, ink: Ink | None = None, seed: int = 0) -> Watched:
        """About `games` games, or all the outcomes if the row is fixed and they are few enough."""
        games = max(1, min(games, _MOST_GAMES, _CELLS // (self.n * self.keep), judge.left // 2))
        outcomes = 0
        if ink is not None or law.fixed:  # an attempt that fails should waste little
            outcomes = games if 0 < judge.outcomes <= games else min(games, 12 + games // 12)
        judge.require(games + outcomes)
        judge.charge(self.set_up + law._set_up)
        return self.opponent.watch(law, games, seed=seed or judge.fresh_seed(), outcomes=outcomes, ink=ink)
