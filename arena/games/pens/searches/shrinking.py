"""Making a worst instance as simple as it can be while its ratio holds, so that a person can read it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, Context
from typing import Any, TypeVar

import numpy as np

from arena.core.game import Law
from arena.core.limits import MAX_STORED, hopeless_ratio
from arena.evaluation.search.judge import Candidate, Hopeless, Judge, OutOfGames
from arena.evaluation.search.space import Unaffordable
from arena.games.pens.deck import Ink

T = TypeVar("T")

_TOLERANCE = 0.002  # the share of the ratio that simplicity may cost, which is well inside any interval
_CHECKS = 60  # simpler instances that are tried at most


def as_bad_as(found: Candidate[Any], law_of: Callable[[T], Law], judge: Judge) -> Callable[[T], bool]:
    """A test of whether another law is as bad as the one found. It says no once the games have run out.

    Sampled figures share their games, so they hardly differ unless the player's moves do. They must not
    differ either way, since a large change could look good by chance.
    """
    judge.renew_games()
    hopeless = 1 / hopeless_ratio(found.law.n)
    games = min(max(40, judge.left // 16), found.games_for(0.05))

    def holds(simpler: T) -> bool:
        try:
            other = Candidate(None, law_of(simpler), "")
            if found.exact:
                exact = judge.enumerate(other, 2 * found.outcomes + 8)
                return exact and other.payoff <= found.payoff * (1 + _TOLERANCE)
            gains = (judge.gain(other, found, each)[0] for each in (1 + games // 8, games))
            return all(abs(gain) <= _TOLERANCE for gain in gains) and found.payoff > hopeless
        except Hopeless:
            return other.payoff <= (max(found.payoff, hopeless / 2) if found.payoff else 0.0)
        except (OutOfGames, Unaffordable):
            return False

    return holds


def shrunk_row(
    found: Candidate[Any], row: Ink, law_of: Callable[[Ink], Law], judge: Judge, ordered: bool
) -> Law:
    simpler = shrunk(row, as_bad_as(found, law_of, judge), ordered=ordered)
    return found.law if simpler is row else law_of(simpler)


def shrunk(row: Ink, holds: Callable[[Ink], bool], *, ordered: bool) -> Ink:
    """The row with a maximum of 1, needless pens empty, short decimals and few values, if that holds."""
    tried = {row.tobytes(): True}

    def check(other: Ink) -> bool:
        if (key := other.tobytes()) not in tried:
            tried[key] = len(tried) <= _CHECKS and bool(other.any()) and holds(other)
        return tried[key]

    row = next(filter(check, _rescaled(row)), row)
    row = next(filter(check, _emptied(row, ordered)), row)
    if len(row) > MAX_STORED:  # nobody will read its digits
        return row
    row = next(filter(check, _rounded(row)), row)
    return next(filter(check, _merged(row)), row)


def _rescaled(row: Ink) -> Iterator[Ink]:
    """A maximum of 1, or else the power of ten nearest to 1 that will do."""
    power = math.log10(row.max())
    for exponent in dict.fromkeys(round(power * share) for share in (0, 0.03, 0.1, 0.3, 1)):
        yield row / row.max() * float(f"1e{exponent}")


def _emptied(row: Ink, ordered: bool) -> Iterator[Ink]:
    places = np.arange(len(row))
    yield np.where(places == row.argmax(), row, 0.0)
    if ordered:
        yield np.where(places <= row.argmax(), row, 0.0)


def _rounded(row: Ink) -> Iterator[Ink]:
    """Ever more decimals. Ink is rounded up, so a hair above a threshold stays above it, and gets wider."""
    levels, index = np.unique(row, return_inverse=True)
    power = math.ceil(math.log10(levels[-1]) - 1e-12)
    for places in (1, 2, 3, 4, 5, 6, 7, 9, 12):
        steps = np.ceil(levels / float(f"1e{power - places}") * (1 - 1e-13))
        # The same again with no two levels merged: raise them apart, and lower those that end up too high.
        ranks = np.arange(len(steps))
        apart = np.minimum(np.maximum.accumulate(steps - ranks), steps[-1] - ranks[-1]) + ranks
        for counts in (steps, apart) if apart[0] >= min(steps[0], 1) else (steps,):
            yield np.array([float(f"{count:.0f}e{power - places}") for count in counts])[index]
    for digits in (1, 3):  # for ink that spans too many powers of ten
        yield np.array([short(level, digits) for level in levels])[index]


def _merged(row: Ink) -> Iterator[Ink]:
    """Ever more distinct values. Neighbouring ones take the ink of the lowest of them."""
    levels, index = np.unique(row, return_inverse=True)
    for count in (2, 4, 8, 16):
        if 2 * count <= len(levels):
            size = math.ceil(len(levels) / count)
            yield np.where(row == levels[-1], row, levels[index // size * size])


def short(number: float, digits: int) -> float:
    """The number rounded up to so many significant digits."""
    return float(Context(digits, ROUND_CEILING).create_decimal(number * (1 - 1e-13)))
