"""Ten players written with no sight of the search, and their worst ratios at n = 85, found separately."""

import math

import numpy as np

from arena import maximum_of, player


@player(knows="maximum")
def amber_falling_bar(pens, coins):
    """Start the bar at 30%, 60% or 90% of the maximum, and lower it evenly to zero at the last pen."""
    start = coins.choice([0.3, 0.6, 0.9]) * pens.maximum
    return pens.first_above(np.linspace(start, 0.0, pens.left))


@player(knows="maximum")
def cobalt_split_the_difference(pens, coins):
    """Drain root n pens, then test at zero, at the best of them, or halfway from that to the maximum."""
    best = pens.observe(math.isqrt(pens.n)).max(initial=0.0)
    bar = coins.choice([0.0, best, (best + pens.maximum) / 2])
    for pen in pens:
        if pen.test(bar):
            return pen
    return None


@player
def crimson_restless_secretary(pens, coins):
    """Drain a log-uniform number of pens, perhaps none, and take the first later pen that beats them all."""
    cutoff = int(pens.n ** coins.generator.random()) - 1
    record = pens.observe(cutoff).max(initial=0.0)
    for pen in pens:
        if pen.test(record):
            return pen
    return None


@player
def emerald_discount_secretary(pens, coins):
    """Drain n / e pens, then test at the best of them or, on a coin flip, at half of it."""
    best = pens.observe(round(pens.n / math.e)).max(initial=0.0)
    return pens.first_above(best / 2 if coins.flip() else best)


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


def _deadline_bars(known):
    chances = 0.5 / np.arange(known.n, 0, -1)
    chances[-1] = 1.0
    return known.distribution.isf(chances)


@player(knows="distribution")
def ochre_deadline(pens, coins):
    """With k pens left, test at the ink that one pen in 2k exceeds, and test the last pen at zero."""
    return pens.first_above(pens.prepare(_deadline_bars))


def _iid_prophet(known):
    return maximum_of([(known.distribution, known.n)]).mean()


@player(knows="distribution")
def scarlet_posted_price(pens, coins):
    """Test every pen at one, two, three or four fifths of the expected maximum, chosen once."""
    price = pens.prepare(_iid_prophet) * (1 + coins.integer(4)) / 5
    for pen in pens:
        if pen.test(price):
            return pen
    return None


@player(knows="values")
def teal_wide_gaps(pens, coins):
    """Draw a uniform point below the maximum, and test at the next value down from it, or at zero."""
    point = coins.generator.uniform(0.0, pens.maximum)
    below = np.searchsorted(pens.values, point)
    bar = pens.values[below - 1] if below else 0.0
    for pen in pens:
        if pen.test(bar):
            return pen
    return None


def _favourite_and_price(known):
    means = [distribution.mean() for distribution in known.distributions]
    prophet = maximum_of([(distribution, 1) for distribution in known.distributions]).mean()
    return int(np.argmax(means)), prophet / 2


@player(knows="distributions")
def violet_favourite_or_price(pens, coins):
    """On a coin flip, take the pen with the best mean untested, or test all at half the expected maximum."""
    favourite, price = pens.prepare(_favourite_and_price)
    if coins.flip():
        pens.skip(favourite)
        return next(pens)
    return pens.first_above(price)


# The maximum is 1 unless said otherwise, and "x+" is a hair above x.
WORST = {
    # Best found: 62 pens at 0.3+, 22 at 0.6+ and one at 1.
    # The score has a closed form, which was minimised by annealing from four starts that all agreed.
    "amber-falling-bar": ("random-maximum", 12.612),
    # Best found: 62 pens near 0, two at 0.5+, one at 0.75+, one at 0.875+ and 19 near 1, with no exact ties.
    # The score has a closed form, which was minimised by annealing from ten starts.
    "cobalt-split-the-difference": ("random-maximum", 8.997),
    # Proven supremum: 31 pens near 1 and 54 at 0+, with no exact ties.
    # The score is linear in the gaps between values, and each place for a single gap was calculated.
    "crimson-restless-secretary": ("random-nothing", 7.750),
    # Best found: 9 pens near 1 and 76 a hair above half of the largest, with no exact ties.
    # The score has a closed form, which was minimised by annealing from ten starts that all agreed.
    "emerald-discount-secretary": ("random-nothing", 32.316),
    # Proven supremum: 82 pens at 0+, then the maximum, then any two pens.
    # Backward induction on the number of pens left gives it.
    "indigo-growing-slack": ("arbitrary-maximum", 7.890),
    # Proven supremum: in order, 34 pens at 0+, an empty one, 35 at 1/6+, an empty one, 11 at 1/2+, an empty
    # one, 5/6+ and 1. Backward induction on the pens left and the rungs that the last pen cleared gives it.
    "lilac-follow-the-last": ("arbitrary-maximum", 75.985),
    # Proven supremum: ink is near 1 with a chance just over 1/4 and otherwise near 0, with no exact ties.
    # The score and the expected maximum are linear in the gaps, and the worst single gap was calculated.
    "ochre-deadline": ("prophet-iid", 32.731),
    # Best found: ink is 0.2+, 0.4+, 0.6+ or 0.8+ with chances 0.6060, 0.2826, 0.0800 and 0.0313, and
    # 0.00251 / p with a vanishing chance p, so that the expected maximum is 1. Concavity reduces the problem
    # to three chances, which were optimised numerically from 40 starts and checked on a grid.
    "scarlet-posted-price": ("prophet-iid", 11.688),
    # Proven supremum: 85 distinct values, whose gaps from the top down to 0 are in proportion to the solution
    # g of Qg = 1, where Q[j, k] = ([j = k] + min(j, k) / max(j, k)) / 2 for j and k from 1 to 85. The score
    # is the convex form g'Qg in the gaps, and the solution is positive, so the ratio is its sum.
    "teal-wide-gaps": ("random-values", 5.556),
    # Best found: every pen has mean 0.03169 and the expected maximum is 1; the first 69 hold 0.5+ or nothing,
    # the last 15 hold a huge amount with a vanishing chance, and the 70th has 5% of its mean in the first
    # form and the rest in the second. The closed form for such laws was minimised over the split.
    "violet-favourite-or-price": ("prophet-distributions", 53.780),
}
