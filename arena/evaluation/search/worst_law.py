"""The search among laws that an adversary's own starts and steps lead to."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar, cast

from arena.core.game import Law
from arena.evaluation.opponent import Opponent
from arena.evaluation.search.attacks import REPEATS, steps
from arena.evaluation.search.driver import search
from arena.evaluation.search.judge import Judge
from arena.evaluation.search.space import Attack, Space, Turn

L = TypeVar("L", bound=Law)

_REMEMBERED = 12  # starting points, from which later restarts begin again


def worst_law(
    starts: Iterable[L], vary: Callable[[L], L | None], opponent: Opponent, *, defended: int = 0
) -> L:
    """The worst law for `opponent` that its budget can find from `starts`, by steps of `vary`.

    `starts` may be endless: it is read as far as the budget allows, so put the most promising first. `vary`
    returns a random neighbour of a law, or `None` to end the local search. The first `defended` starts give
    way only to a law that beats them on fresh coins. It stops at a ratio of 1,000 n, and declares an exact
    zero proven.
    """
    return cast(L, search(_GivenSpace(iter(starts), vary, defended), opponent))


class _GivenSpace(Space[L]):
    def __init__(self, starts: Iterator[L], vary: Callable[[L], L | None], defended: int) -> None:
        self._defended = list(itertools.islice(starts, defended))
        self._starts, self._vary, self._stopped = starts, vary, False
        self._first, self._met = self._defended, {law._identity() for law in self._defended}

    def law(self, point: L) -> Law:
        return point

    def defended(self) -> Iterable[tuple[L, Law]]:
        return [(law, law) for law in self._defended]

    def starts(self, judge: Judge) -> Iterator[L]:
        """The first few that have been read, and then the caller's next ones, without repeats."""
        yield from self._first
        repeats = 0
        for law in self._starts:
            if law is None or (repeats := repeats + 1) > REPEATS:
                return
            if (key := law._identity()) not in self._met:
                self._met.add(key)
                self._first, repeats = [*self._first, law][:_REMEMBERED], 0
                yield law

    def attacks(self) -> Sequence[Attack[L]]:
        return [steps(self._neighbours)]

    def _neighbours(self, turn: Turn[L]) -> Iterator[L]:
        while not self._stopped and (law := self._vary(turn.leader.point)) is not None:
            yield law
        self._stopped = True
