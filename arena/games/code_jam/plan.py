"""Plans the Code Jam game by dynamic programming. It counts winning orders in integers, so it is exact.

It chooses among three steps: stop and pick the last two live pens; search, from left to right, for the pen
that holds the least value not yet found; or drain the first live pen. After any of them, no live pen has
written more than that least value, so every order of the remaining values is as likely as any other. The
last two live pens are always the least used, so they are the best pair, and what the others have written
never matters. A state is therefore the set of values, and the units written by the last two live pens.
"""

from __future__ import annotations

import functools
from fractions import Fraction
from math import factorial
from typing import Literal

import attrs

from arena.core.errors import IllegalMove, InputError

from .moves import JamPens

Step = Literal["stop", "search", "drain"]
State = tuple[int, int, int]  # the values as a bit mask, and the units written by the last two live pens

_MOST_PENS = 17  # a little above the contest's 15; each further pen doubles the number of states


@attrs.frozen(eq=False)
class Plan:
    """The best use of the three steps with `n` pens, and its exact `chance` of winning."""

    n: int
    chance: Fraction
    _steps: dict[State, Step] = attrs.field(repr=False)

    def step(self, pens: JamPens) -> Step:
        """What to do next, in a game that has followed this plan so far."""
        live = pens.live
        if pens.n == self.n and len(live) >= 2:
            state = sum(1 << ink for ink in pens.values), live[-2].used, live[-1].used
            if step := self._steps.get(state):
                return step
        raise IllegalMove(f"The plan for {self.n} pens never leads to this state. Follow it from the start.")


@functools.cache
def solve(n: int) -> Plan:
    """The plan for `n` pens, worked out once in a process."""
    if not (isinstance(n, int) and 2 <= n <= _MOST_PENS):
        raise InputError(f"The dynamic program takes from 2 to {_MOST_PENS} pens, not {n!r:.60}.")
    steps: dict[State, Step] = {}

    @functools.cache
    def wins(mask: int, before_last: int, last: int) -> int:
        """On how many orders of these values the plan wins."""
        values = [ink for ink in range(n) if mask >> ink & 1]
        others, needed = len(values) - 2, n + before_last + last
        pairs = sum(((mask ^ 1 << ink) >> needed - ink).bit_count() for ink in values)
        options: dict[Step, int] = {"stop": pairs * factorial(others)}
        if pairs and others:
            rest, written = mask & mask - 1, values[0] + 1  # units written by each pen that is passed
            options["search"] = (
                others * wins(rest, before_last, last)
                + wins(rest, written, last)
                + wins(rest, written, written)
            )
            options["drain"] = sum([wins(mask ^ 1 << ink, before_last, last) for ink in values])
        best = steps[mask, before_last, last] = max(options, key=options.__getitem__)
        return options[best]

    chance = Fraction(wins((1 << n) - 1, 0, 0), factorial(n))
    wins.cache_clear()
    return Plan(n, chance, steps)
