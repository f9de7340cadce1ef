"""The random steps by which a local search changes the ink of a row. `orders.py` has those for its order."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from arena.games.pens.deck import Ink
from arena.games.pens.orders import some
from arena.games.pens.searches.plans import HAIR
from arena.games.pens.searches.shapes import lowered, untied

LEAST, MOST = 1e-280, 1e280  # which leave a player room to multiply or divide ink by n
_ALIKE = 2e-11  # pens this close are one level
_LEAST_SHARE = 1e-250  # of the maximum, so that no payoff underflows and passes for an exact zero
_FOLLOWS = 8  # rounds, which allow two of Aitken's leaps and a check
_MARGIN = 1e-5  # a hair that is wide enough to outlast the last small move of a threshold


def scaled(shape: Ink, maximum: float) -> Ink:
    """The row with this maximum, and with the ink of every full pen held between the limits."""
    if not shape.any():
        shape = np.ones(len(shape))
    ink = (shape / shape.max()).clip(_LEAST_SHARE) * min(MOST, max(LEAST, maximum))
    return np.where(shape > 0, ink.clip(LEAST, MOST), 0.0)


def _step(generator: Generator) -> float:
    """A signed change, mostly coarse, but fine often enough to creep up on a threshold."""
    digits = generator.uniform(1, 5) if generator.random() < 0.4 else generator.uniform(0.5, 1.5)
    return float(generator.normal() * 10**-digits)


def new_ink(ink: Ink, levels: Ink, generator: Generator) -> Ink:
    """The row with other ink in some of its pens, or at another scale.

    `levels` lie a hair above the thresholds that the player was seen to use, as shares of the maximum.
    """
    n, maximum = len(ink), float(ink.max())
    shape = ink / maximum
    ascending = np.sort(shape)
    feet = np.flatnonzero(ascending > np.append(-1, ascending[:-1]) * (1 + _ALIKE))  # where each level begins
    level = ascending[generator.choice(feet) if generator.random() < 0.7 else generator.integers(n)]
    at_level = np.abs(shape - level) <= _ALIKE * level
    pens = np.argsort(shape, kind="stable")[generator.integers(n) :][: some(generator, n)]
    match generator.integers(18):
        case 0:
            maximum *= 10 ** (generator.uniform(-1, 1) * generator.choice([0.01, 0.3, 3, 25]))
        case 1 | 2:
            shape[at_level] = max(level + _step(generator), level * HAIR)
        case 3:
            shape[pens] = np.maximum(shape[pens] + _step(generator), shape[pens] * HAIR)
        case 4:  # a level grows at the cost of its neighbours
            shape[pens] = shape[pens[generator.choice([0, -1])]]
        case 5:
            shape[pens] = generator.choice([0.0, HAIR, level, generator.random()])
        case 6:
            shape[shape < 1] *= np.exp(_step(generator))
        case 7:
            shape **= np.exp(2 * _step(generator))
        case 8:  # down to a hair above the player's thresholds: one level, or all
            shape = np.where(at_level | bool(generator.integers(2)), lowered(shape, levels), shape)
        case 9:  # the same levels, with counts tilted towards the low or the high ones
            rank = (np.linspace(0, 1, n) ** np.exp(3 * _step(generator)) * (n - 1)).round().astype(int)
            shape[np.argsort(shape, kind="stable")] = np.sort(shape)[rank]
        case 10:
            shape[shape > 0] += abs(_step(generator))
        case 11 | 12 | 13:  # some or all of a level's pens join another level
            movers = np.flatnonzero(at_level)
            count = len(movers) if generator.random() < 0.2 else some(generator, len(movers))
            target = generator.choice(levels if len(levels) and generator.random() < 0.3 else ascending[feet])
            shape[movers[:count] if target < level else movers[-count:]] = target
        case 14 | 15:  # the gaps change along a smooth curve, or only the lowest or the highest does
            curve = np.polynomial.Legendre(generator.normal(size=4) * 4 * _step(generator))
            factors = np.exp(curve(2 * np.log(np.arange(n, 0, -1)) / np.log(n + 1) - 1))
            if generator.integers(2):
                factors[np.arange(n) != generator.choice([0, n - 1])] = 1.0
            shape[np.argsort(shape, kind="stable")] = (np.diff(ascending, prepend=0.0) * factors).cumsum()
        case 16:
            shape = untied(shape)
        case _:
            shape[generator.integers(n)] = level if generator.integers(2) else generator.random()
    return scaled(shape, maximum)


def new_lure(ink: Ink, levels: Ink, generator: Generator) -> Ink:
    """The row without its first pen, and with one more lure shortly before the full pen."""
    place = max(1, int(ink.argmax()) + 1 - some(generator, min(len(ink), 1 + int(3 / generator.random()))))
    higher = levels[levels * ink.max() > ink[place - 1] * (1 + _MARGIN)]
    level = higher[0] if len(higher) and generator.random() < 0.7 else generator.choice(levels)
    return scaled(np.insert(ink, place, level * ink.max())[1:], ink.max())


def following(ink: Ink, levels_for: Callable[[Ink], Ink | None]) -> Ink:
    """The ink, with all but the fullest moved to the nearest level, again and again as the levels follow it.

    This is for a player whose thresholds depend on ink that it is told, such as the mean. `levels_for` gives
    the levels just above its thresholds, or `None` to stop. Aitken's method leaps to where the moves
    converge.
    """
    moves: list[Ink] = []
    for _ in range(_FOLLOWS):
        if (levels := levels_for(ink)) is None or not len(levels):
            break
        levels = levels * (1 + _MARGIN)
        nearest = levels[((levels[1:] + levels[:-1]) / 2).searchsorted(ink)]
        moves.append(np.where((ink > 0) & (ink < ink.max()), nearest - ink, 0.0))
        ink = ink + moves[-1]
        if np.all(np.abs(moves[-1]) <= _MARGIN / 100 * ink):
            break
        if len(moves) == 3:
            rate = np.divide(
                moves[2], moves[1], out=np.zeros_like(ink), where=np.abs(moves[2]) < 0.95 * np.abs(moves[1])
            )
            ink, moves = (ink + moves[2] * rate / (1 - rate)).clip(0, ink.max()), []
    return ink
