"""Regression cases for pens in arbitrary order: model-written players, and their worst ratios at n = 85.

The search has been developed against these players. They show whether it has got worse, and not how well it
does on a new player. The ratios were worked out by a model, separately from the search.
"""

import math

import numpy as np

from arena import player


@player(knows="maximum")
def above_average(pens, coins):
    """Test each pen at a fresh uniform point between the mean ink seen so far and the maximum."""
    total = 0.0
    for pen in pens:
        mean = total / max(pen.index, 1)
        if pen.test(mean + (pens.maximum - mean) * coins.generator.random()):
            return pen
        total += pen.ink
    return None


@player(knows="maximum")
def price_per_batch(pens, coins):
    """Split the pens into batches of about the root of n, each with its own uniform share of the maximum."""
    size = math.isqrt(pens.n)
    shares = coins.generator.random(math.ceil(pens.n / size))
    return pens.first_above(pens.maximum * np.repeat(shares, size)[: pens.n])


@player(knows="maximum")
def golden_prices(pens, coins):
    """Spread the shares of the maximum over the pens by a golden-ratio sequence with a random start."""
    shares = (coins.generator.random() + np.arange(pens.n) * (math.sqrt(5) - 1) / 2) % 1
    return pens.first_above(pens.maximum * shares)


@player(knows="maximum")
def keep_scribbling(pens, coins):
    """Write a sixth of the maximum at a time, and stop more readily as ink is used and pens run out."""
    for pen in pens:
        for sixths in range(6):
            if not pen.test(pens.maximum * sixths / 6):
                break
            if coins.flip((pens.left + 1) ** (sixths / 5 - 1)):
                return pen
    return None


@player(knows="maximum")
def indigo_growing_slack(pens, coins):
    """Test each pen an exponential distance below the maximum, with more slack as the pens run out."""
    left = np.arange(pens.left, 0, -1)
    slack = coins.generator.exponential(1 / (1 + np.log(left)))
    return pens.first_above(pens.maximum * np.maximum(1 - slack, 0.0))


@player(knows="maximum")
def lilac_follow_the_last(pens, coins):
    """Test each pen at a random sixth of the maximum, favouring high ones and the one that just sufficed."""
    rungs = [pens.maximum * j / 6 for j in range(6)]
    last = 0.0
    for pen in pens:
        weights = [3**j for j in range(6)]
        cleared = sum(rung < last for rung in rungs)
        if cleared:
            weights[cleared - 1] *= 4
        if pen.test(coins.choice(rungs, weights)):
            return pen
        last = pen.ink
    return None


@player(knows="maximum")
def cooling_dice(pens, coins):
    """Give each pen a fresh random bar, which leans towards the maximum while many pens are to come."""
    lean = 1 + np.log(np.arange(pens.n, 0, -1))
    return pens.first_above(pens.maximum * coins.generator.random(pens.n) ** (1 / lean))


# Each name maps to its division, its worst ratio, and the rules, which are empty for cost 1 and keep 1.
# A hair is a vanishingly small amount, and "x+" is a hair above x. "Proven" means the supremum, which the
# law approaches as its hairs shrink. The maximum is 1 unless a comment says otherwise.
WORST = {
    # A rising order: 0.039, 0.068, 0.080, ..., 0.146 at pen 32, ..., 0.424, 0.484, 0.589, 1. Best found, by
    # backward induction on a grid of running means, polished by gradient descent.
    "above-average": ("arbitrary-maximum", 51.422, {}),
    # A sawtooth: the batches of nine climb in equal steps to 0.164, 0.180, 0.200, 0.225, 0.258, 0.305, 0.375,
    # 0.5 and 1, and the last four pens do not matter. Proven, by backward induction in closed form.
    "price-per-batch": ("arbitrary-maximum", 59.929, {}),
    # Each pen takes its own short arc of the random start: about 0.0106 for the first 34 pens and 0.0132 for
    # the next 50, with eleven larger ones (0.021 to 0.159) that reach over arcs already taken, and then 1.
    # Best found, by annealing the order of the arcs and solving exactly for their ends. No instance exceeds
    # 2n = 170.
    "golden-prices": ("arbitrary-maximum", 160.44, {}),
    # Eighty-two pens lie a hair above 0, then one a hair above 1/6, one a hair above 1/3, and the last holds
    # 1. Proven, by backward induction over the hairs above each sixth.
    "keep-scribbling": ("arbitrary-maximum", 169.24, {}),
    # Proven supremum: 82 pens at 0+, then the maximum, then any two pens.
    # Backward induction on the number of pens left gives it.
    "indigo-growing-slack": ("arbitrary-maximum", 7.890, {}),
    # Proven supremum: in order, 34 pens at 0+, an empty one, 35 at 1/6+, an empty one, 11 at 1/2+, an empty
    # one, 5/6+ and 1. Backward induction on the pens left and the rungs that the last pen cleared gives it.
    "lilac-follow-the-last": ("arbitrary-maximum", 75.985, {}),
    # The values rise from 0.480 through 0.504 in the middle to 0.672, 0.755, 0.847 and 1 for the pens with 4,
    # 2, 1 and 0 after them. This is a proven supremum, by backward induction with each step in closed form.
    "cooling-dice": ("arbitrary-maximum", 11.364, {}),
}
