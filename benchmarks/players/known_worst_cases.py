"""Players whose true worst cases are known. Each is written twice: with `first_above`, and as a loop."""

import numpy as np

from arena import player

LADDER = (0, 0.11, 0.23, 0.37, 0.52, 0.66, 0.83)


def first_above(pens, threshold, loop):
    if not loop:
        return pens.first_above(threshold)
    return next((pen for pen in pens if pen.test(threshold)), None)


@player(knows="maximum")
def ladder(pens, coins, *, loop=False):
    """One of seven uneven shares of the maximum."""
    return first_above(pens, pens.maximum * coins.choice(LADDER), loop)


@player
def log_rank(pens, coins, *, loop=False):
    """Drain half the pens. Then test at 0, or at their 1st, 2nd, 4th, 8th, ... best."""
    seen = np.sort(pens.observe(pens.n // 2))[::-1]
    ranks = [2**power for power in range(len(seen).bit_length())]
    return first_above(pens, coins.choice([0.0, *(seen[rank - 1] for rank in ranks)]), loop)


@player(knows="maximum")
def steps(pens, coins, *, loop=False):
    """For each pen afresh, j eighths of the maximum, with chance in proportion to 2^j."""
    weights = 2.0 ** np.arange(8)
    if not loop:
        return pens.first_above(pens.maximum / 8 * coins.generator.choice(8, pens.n, p=weights / 255))
    return next((pen for pen in pens if pen.test(pens.maximum * coins.choice(range(8), weights) / 8)), None)


@player(knows="maximum")
def power(pens, coins, *, loop=False):
    """For each pen afresh, the maximum times the sixth root of a uniform number."""
    if not loop:
        return pens.first_above(pens.maximum * coins.generator.random(pens.n) ** (1 / 6))
    return next((pen for pen in pens if pen.test(pens.maximum * coins.generator.random() ** (1 / 6))), None)


def _thirds(known):
    return known.distribution.isf([1, 1 / 3, 1 / 9, 1 / 27, 1 / 81]).tolist()


@player(knows="distribution")
def thirds(pens, coins, *, loop=False):
    """One threshold, which a pen passes with a chance of 1, 1/3, 1/9, 1/27 or 1/81."""
    return first_above(pens, coins.choice(pens.prepare(_thirds)), loop)
