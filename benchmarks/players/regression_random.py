"""Regression cases for pens in random order: model-written players, and their worst ratios at n = 85.

The search has been developed against these players. They show whether it has got worse, and not how well it
does on a new player. The ratios were worked out by a model, separately from the search.
"""

import bisect
import math

import numpy as np

from arena import player


@player(knows="maximum")
def bell_price(pens, coins):
    """Test every pen at one share of the maximum, drawn from a Beta(2, 2) distribution."""
    return pens.first_above(pens.maximum * coins.generator.beta(2, 2))


@player(knows="maximum")
def half_time_sale(pens, coins):
    """Ask for one, two or three quarters of the maximum, and for a quarter less in the second half."""
    quarters = coins.choice([1, 2, 3])
    for pen in pens:
        discount = 1 if pen.index >= pens.n // 2 else 0
        if pen.test(pens.maximum * (quarters - discount) / 4):
            return pen
    return None


@player
def anxious_secretary(pens, coins):
    """Drain half, ask to beat the best seen, later the second and third best, and settle for the last pen."""
    seen = sorted(pens.observe(pens.n // 2))
    for pen in pens:
        if pens.left == 0:
            return pen
        progress = pen.index / pens.n
        rank = 1 if progress < 0.75 else 2 if progress < 0.9 else 3
        if pen.test(seen[-rank] if rank <= len(seen) else 0.0):
            return pen
        bisect.insort(seen, pen.ink)
    return None


@player
def short_or_long_look(pens, coins):
    """Drain a log-uniform number of pens, perhaps none, and take the first that beats them all."""
    count = int(pens.n ** coins.generator.random()) - 1
    return pens.first_above(pens.observe(count).max(initial=0.0))


def _foot_of_widest_gap(known):
    levels = np.concatenate([[0.0], known.values])
    return float(levels[np.argmax(np.diff(levels))])


@player(knows="values")
def widest_gap(pens, coins):
    """Test at the foot of the widest gap between neighbouring values, counting zero as a value."""
    return pens.first_above(pens.prepare(_foot_of_widest_gap))


@player(knows="maximum")
def dutch_auction(pens, coins):
    """Open at one to four quarters of the maximum, and lower the price in equal steps to zero."""
    opening = pens.maximum * coins.choice([1, 2, 3, 4]) / 4
    for pen in pens:
        if pen.test(opening * pens.left / pens.n):
            return pen
    return None


@player(knows="maximum")
def peak_at_the_record(pens, coins):
    """Drain the root of n pens, then test at one triangular draw whose mode is their best."""
    record = pens.observe(math.isqrt(pens.n)).max(initial=0.0)
    if pens.maximum == 0:
        return None
    return pens.first_above(coins.generator.triangular(0.0, record, pens.maximum))


@player
def short_memory(pens, coins):
    """Take the first pen to beat the 0, 2, 8 or 32 pens just before it."""
    window = coins.choice([0, 2, 8, 32])
    inks = list(pens.observe(min(window, pens.n // 2)))
    for pen in pens:
        if pen.test(max(inks[-window:], default=0.0) if window else 0.0):
            return pen
        inks.append(pen.ink)
    return None


@player
def discounted_secretary(pens, coins):
    """Drain n / e pens, then ask for a quarter, a half or the whole of their best."""
    best = pens.observe(int(pens.n / math.e)).max(initial=0.0)
    return pens.first_above(best * coins.choice([0.25, 0.5, 1.0]))


def _most_significant_cut(known):
    def significance(level):
        above = known.values[known.values > level]
        return (above - level).sum() / math.sqrt(max(len(above), 1))

    return float(max([0.0, *np.unique(known.values)], key=significance))


@player(knows="values")
def clearest_cut(pens, coins):
    """Test at the level with the most ink above it, over the root of the number of pens above it."""
    return pens.first_above(pens.prepare(_most_significant_cut))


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
def emerald_discount_secretary(pens, coins):
    """Drain n / e pens, then test at the best of them or, on a coin flip, at half of it."""
    best = pens.observe(round(pens.n / math.e)).max(initial=0.0)
    return pens.first_above(best / 2 if coins.flip() else best)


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


@player(knows="maximum")
def sliding_sixths(pens, coins):
    """Start the bar at a random number of sixths of the maximum, and lower it evenly to zero."""
    start = (1 + coins.integer(5)) / 6
    return pens.first_above(pens.maximum * np.linspace(start, 0, pens.n))


@player(knows="maximum")
def split_the_difference(pens, coins):
    """Drain a tenth, test halfway between the best of them and the maximum, and settle for the last pen."""
    bar = (pens.observe(pens.n // 10).max(initial=0.0) + pens.maximum) / 2
    for pen in pens:
        if pens.left == 0 or pen.test(bar):
            return pen
    return None


@player
def stretched_hint(pens, coins):
    """Drain a third, and test the rest at a uniform point between zero and twice the best seen."""
    hint = pens.observe(pens.n // 3).max(initial=0.0)
    return pens.first_above(coins.generator.uniform(0, 2) * hint)


@player
def doubling_apprentice(pens, coins):
    """Drain a random power of two of the pens, then take the next record or else the last pen."""
    count = 2 ** coins.integer(max(1, (pens.n - 1).bit_length()))
    record = pens.observe(min(count, pens.n - 1)).max(initial=0.0)
    for pen in pens:
        if pens.left == 0 or pen.test(record):
            return pen
    return None


@player(knows="values")
def crowded_cliff(pens, coins):
    """Test at the foot of the gap whose width times the root of the number of pens above it is largest."""
    steps = np.concatenate([[0.0], np.sort(pens.values)])
    merit = np.diff(steps) * np.sqrt(np.arange(pens.n, 0, -1))
    return pens.first_above(steps[np.argmax(merit)])


@player(knows="maximum")
def half_price_glide(pens, coins):
    """Lower the bar from four fifths of the maximum to zero, as the root of the share of pens to come."""
    return pens.first_above(0.8 * pens.maximum * np.sqrt(np.linspace(1, 0, pens.n)))


@player(knows="maximum")
def pickier_basket(pens, coins):
    """Raise the bar by an equal share of the maximum with each pen kept, so by quarters for three pens."""
    slots = pens.room
    for pen in pens:
        if pen.test(pens.maximum * (slots - pens.room + 1) / (slots + 1)):
            if pens.room == 1:
                return pen
            pens.keep(pen)
    return None


@player
def silver_standard(pens, coins):
    """Drain a quarter, keep the pens that beat the second best of them, and fill up with the last pens."""
    sample = np.sort(pens.observe(pens.n // 4))
    bar = sample[-2] if len(sample) > 1 else 0.0
    for pen in pens:
        if pens.left < pens.room or pen.test(bar):
            if pens.room == 1:
                return pen
            pens.keep(pen)
    return None


# Each name maps to its division, its worst ratio, and the rules, which are empty for cost 1 and keep 1.
# A hair is a vanishingly small amount, and "x+" is a hair above x. "Proven" means the supremum, which the
# law approaches as its hairs shrink. The maximum is 1 unless a comment says otherwise.
WORST = {
    # All values differ: 1, 0.791, 0.725, 0.684, 0.653, ... falling ever more slowly to 0.259. Best found, by
    # gradient descent on the closed form from 30 starts.
    "bell-price": ("random-maximum", 6.7136, {}),
    # One pen holds 1, and 3, 18 and 63 pens lie a hair above 3/4, 1/2 and 1/4. Proven, by evaluating the
    # closed form for every count of pens above each threshold.
    "half-time-sale": ("random-maximum", 14.920, {}),
    # Seven pens are near 1 and the rest near 0, with ties broken by hairs. Proven: the score is linear in the
    # gaps between values, and each place for a single gap was calculated exactly.
    "anxious-secretary": ("random-nothing", 28.578, {}),
    # Thirty-one pens are near 1 and the rest near 0, with ties broken by hairs. Proven, by the same exact
    # calculation for each place of a single gap.
    "short-or-long-look": ("random-nothing", 7.7501, {}),
    # The values are 1/85, 2/85, ..., 1, with the top gap wider by a hair. Proven: the player always scores at
    # least the widest gap, which is at least the maximum over n.
    "widest-gap": ("random-values", 85.0, {}),
    # One pen holds 1, and 12, 24 and 48 pens lie a hair above 63/85, 42/85 and 21/85, which are first prices.
    # Best found, by annealing the closed form over the counts at every price, from 8 starts.
    "dutch-auction": ("random-maximum", 9.7926, {}),
    # All values differ: 1, 0.808, 0.770, 0.738, 0.714, ... falling ever more slowly to 0.317. Best found, by
    # gradient descent on the closed form from 6 starts, which all agreed.
    "peak-at-the-record": ("random-maximum", 7.4021, {}),
    # One pen holds 1 and the rest are near 0, with ties broken by hairs. Proven, up to a sampling error of
    # about 0.002: the score is linear in the gaps between values, and each place for a single gap was
    # simulated with 20 million orders for each window. The next worst place gives 6.04.
    "short-memory": ("random-nothing", 9.741, {}),
    # Five pens are near 1, 21 a hair above half of those, and 59 a hair above half of those again, with ties
    # broken by hairs. Best found, by local search on the closed form over powers of two, from 8 starts.
    "discounted-secretary": ("random-nothing", 11.896, {}),
    # The gap below the i-th best value is in proportion to (sqrt(i) - sqrt(i - 1)) / i, which gives 1, 0.429,
    # 0.311, 0.250, ..., 0.000365, all raised by a hair so that the cut at 0 wins the tie. Proven: the maximum
    # is a positive combination of the ink above each cut, and here every such amount is at its bound.
    "clearest-cut": ("random-values", 16.151, {}),
    # Best found: 62 pens at 0.3+, 22 at 0.6+ and one at 1.
    # The score has a closed form, which was minimised by annealing from four starts that all agreed.
    "amber-falling-bar": ("random-maximum", 12.612, {}),
    # Best found: 62 pens near 0, two at 0.5+, one at 0.75+, one at 0.875+ and 19 near 1, with no exact ties.
    # The score has a closed form, which was minimised by annealing from ten starts.
    "cobalt-split-the-difference": ("random-maximum", 8.997, {}),
    # Best found: 9 pens near 1 and 76 a hair above half of the largest, with no exact ties.
    # The score has a closed form, which was minimised by annealing from ten starts that all agreed.
    "emerald-discount-secretary": ("random-nothing", 32.316, {}),
    # Proven supremum: 85 distinct values, whose gaps from the top down to 0 are in proportion to the solution
    # g of Qg = 1, where Q[j, k] = ([j = k] + min(j, k) / max(j, k)) / 2 for j and k from 1 to 85. The score
    # is the convex form g'Qg in the gaps, and the solution is positive, so the ratio is its sum.
    "teal-wide-gaps": ("random-values", 5.556, {}),
    # One pen holds 1, and 22, 26 and 36 pens hold just over 1/2, 1/3 and 1/6. This is the best found, by
    # annealing on an exact product formula for the score. All 26 starts agreed.
    "sliding-sixths": ("random-maximum", 8.5407, {}),
    # For a tiny e, one pen holds 1, one holds 1 - e and 29 hold 1 - 3e. One holds 7/8 + e, one holds 3/4 + e,
    # two hold 1/2 + e and 50 are empty. This is the best found, by annealing on an exact sum over the rank of
    # the best drained pen. All 20 starts agreed.
    "split-the-difference": ("random-maximum", 22.512, {}),
    # The values fall smoothly: 1, 0.849, 0.809, 0.770, 0.734, with the tenth at 0.588, the twentieth at 0.445
    # and the last near 0.18. This is the best found, by annealing on an exact hypergeometric formula for the
    # score. All six starts agreed.
    "stretched-hint": ("random-nothing", 10.377, {}),
    # There are 29 distinct values within a hair of 1, and 56 distinct values within a hair of 0. This is a
    # proven supremum. Ties only help the player, and without them the score is linear in the values, so it
    # is enough to try every size of the high cluster in a closed form.
    "doubling-apprentice": ("random-nothing", 5.2286, {}),
    # There are 21 pens at the maximum. For j from 21 to 85, the gap under the j-th fullest pen is in
    # proportion to 1 / sqrt(j), and the gap for j = 21 is a hair wider so that it is chosen. This is a proven
    # supremum: for each chosen gap, the ratio is a linear-fractional program over a box, solved exactly.
    "crowded-cliff": ("random-values", 43.249, {}),
    # One pen holds 1 and 84 hold just over 4/5, so the first pen is always taken. This is the best found, by
    # annealing on an exact product formula for the score. All 36 starts agreed.
    "half-price-glide": ("random-maximum", 2.4854, {"cost": 0.5, "keep": 1}),
    # One pen holds 1, and 3, 17 and 64 pens hold just over 3/4, 1/2 and 1/4. This is a proven supremum, by a
    # closed form tried on every count of pens between the bars, with the values at the ends of their ranges.
    "pickier-basket": ("random-maximum", 12.595, {"cost": 1, "keep": 3}),
    # There are 15 pens that hold exactly 1, and 70 that hold distinct tiny amounts. This is a proven
    # supremum. Splitting the values into levels leaves two clusters, ties in the high one and none in the low
    # one are worst, and every size of the high cluster was tried in a closed form.
    "silver-standard": ("random-nothing", 4.5862, {"cost": 0, "keep": 4}),
}
