"""Ten players written without sight of the searches, and their worst cases at n = 85, found separately."""

import bisect
import math

import numpy as np

from arena import maximum_of, player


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


def _countdown_thresholds(known, passes):
    left = np.arange(known.n, 0, -1)
    return known.distribution.isf(np.minimum(1.0, passes / left))


@player(knows="distribution")
def countdown_quantile(pens, coins):
    """Test at the ink that 1/2, 2 or 8 of the remaining pens should exceed, and settle for the last pen."""
    thresholds = pens.prepare(_countdown_thresholds, coins.choice([0.5, 2, 8]))
    for pen in pens:
        if pens.left == 0 or pen.test(thresholds[pen.index]):
            return pen
    return None


def _textbook_prices(known):
    prophet = maximum_of([(known.distribution, known.n)]).mean()
    return 0.0, float(known.distribution.mean()), float(prophet) / 2


@player(knows="distribution")
def textbook_prices(pens, coins):
    """Test every pen at zero, at the mean or at half the expected maximum, each with the same chance."""
    return pens.first_above(coins.choice(pens.prepare(_textbook_prices)))


def _foot_of_widest_gap(known):
    levels = np.concatenate([[0.0], known.values])
    return float(levels[np.argmax(np.diff(levels))])


@player(knows="values")
def widest_gap(pens, coins):
    """Test at the foot of the widest gap between neighbouring values, counting zero as a value."""
    return pens.first_above(pens.prepare(_foot_of_widest_gap))


@player(knows="samples")
def trust_or_beat(pens, coins):
    """On a fair coin, take the pen with the best sample untested, or the first pen to beat that sample."""
    favourite = int(np.argmax(pens.samples))
    best = pens.samples[favourite]
    trust = coins.flip()
    for pen in pens:
        if pen.index == favourite if trust else pen.test(best):
            return pen
    return None


# Ratios at n = 85. "Proven" means the supremum, which the instance approaches as its hairs shrink. Each
# agrees with `arena.evaluate` to within sampling error, unless its comment names another check.
WORST = {
    # All values differ: 1, 0.791, 0.725, 0.684, 0.653, ... falling ever more slowly to 0.259. Best found, by
    # gradient descent on the closed form from 30 starts.
    "bell-price": ("random-maximum", 6.7136),
    # One pen holds 1, and 3, 18 and 63 pens lie a hair above 3/4, 1/2 and 1/4. Proven, by evaluating the
    # closed form for every count of pens above each threshold.
    "half-time-sale": ("random-maximum", 14.920),
    # Seven pens are near 1 and the rest near 0, with ties broken by hairs. Proven: the score is linear in the
    # gaps between values, and each place for a single gap was calculated exactly.
    "anxious-secretary": ("random-nothing", 28.578),
    # Thirty-one pens are near 1 and the rest near 0, with ties broken by hairs. Proven, by the same exact
    # calculation for each place of a single gap.
    "short-or-long-look": ("random-nothing", 7.7501),
    # A rising order: 0.039, 0.068, 0.080, ..., 0.146 at pen 32, ..., 0.424, 0.484, 0.589, 1. Best found, by
    # backward induction on a grid of running means, polished by gradient descent.
    "above-average": ("arbitrary-maximum", 51.422),
    # A sawtooth: the batches of nine climb in equal steps to 0.164, 0.180, 0.200, 0.225, 0.258, 0.305, 0.375,
    # 0.5 and 1, and the last four pens do not matter. Proven, by backward induction in closed form.
    "price-per-batch": ("arbitrary-maximum", 59.929),
    # Ink is near 1 with a chance a hair above 1/4 and otherwise near 0, with no atoms. Proven: the score is
    # linear in the gaps between quantiles, and the closed form for one gap was evaluated at every breakpoint.
    "countdown-quantile": ("prophet-iid", 86.656),
    # Ink is a hair above 0, the mean 0.0696 and 1/2 with chances 0.469, 0.469 and 0.062, or 0.0059 / e with a
    # vanishing chance e. Best found, by optimising the closed form, and checked by a direct sum at e = 1e-8.
    "textbook-prices": ("prophet-iid", 13.292),
    # The values are 1/85, 2/85, ..., 1, with the top gap wider by a hair. Proven: the player always scores at
    # least the widest gap, which is at least the maximum over n.
    "widest-gap": ("random-values", 85.0),
    # The pens are near 1 with chances 0.018, 0.022, ..., 0.242, 0.282, a hair higher for the rarer ones, and
    # otherwise hold 0, or a random hair for the first pen. Best found, from a closed form.
    "trust-or-beat": ("prophet-samples", 47.351),
}
