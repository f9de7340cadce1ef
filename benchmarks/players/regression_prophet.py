"""Regression cases for the prophet divisions: model-written players, and their worst ratios at n = 85.

The search has been developed against these players. They show whether it has got worse, and not how well it
does on a new player. The ratios were worked out by a model, separately from the search.
"""

import math

import numpy as np

from arena import maximum_of, player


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


def _best_halving_price(known):
    distribution, n = known.distribution, known.n
    best, best_score = 0.0, 0.0
    for halvings in range(n.bit_length() + 1):
        price = float(distribution.isf(0.5**halvings))
        chance = float(distribution.sf(price))
        if chance > 0:
            score = float(distribution.excess(price)) / chance * (1 - (1 - chance) ** n)
            if score > best_score:
                best, best_score = price, score
    return best


@player(knows="distribution")
def tuned_quantile(pens, coins):
    """Work out the expected score of the prices passed with chance 1, 1/2, 1/4, ..., and use the best."""
    return pens.first_above(pens.prepare(_best_halving_price))


@player(knows="distribution")
def imaginary_rivals(pens, coins):
    """Make each pen beat its own simulated rivals: none, the root of n or n of them."""
    rivals = coins.choice([0, math.isqrt(pens.n), pens.n])
    if rivals == 0:
        return next(pens)
    # The chance of beating the best of k draws has a Beta(1, k) distribution.
    bars = pens.distribution.isf(coins.generator.beta(1, rivals, pens.n))
    for pen in pens:
        if pen.test(bars[pen.index]):
            return pen
    return None


def _shortlist_prices(known, size):
    ranked = sorted(range(known.n), key=lambda index: -known.distributions[index].mean())
    return {index: float(known.distributions[index].isf(1 / size)) for index in ranked[:size]}


@player(knows="distributions")
def shortlist(pens, coins):
    """List the k pens of highest mean, for k = 1, the root of n or n, and test each at its top 1/k."""
    prices = pens.prepare(_shortlist_prices, coins.choice([1, math.isqrt(pens.n), pens.n]))
    for pen in pens:
        if pen.index in prices and pen.test(prices[pen.index]):
            return pen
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


def _fair_share_bars(known):
    return known.distribution.isf(1 / np.arange(known.n, 0, -1))


@player(knows="distribution")
def fair_share_quantile(pens, coins):
    """With m pens still in play, test at the level that one pen in m exceeds."""
    bars = pens.prepare(_fair_share_bars)
    for pen in pens:
        if pen.test(bars[pen.index]):
            return pen
    return None


def _expected_maximum(known):
    return maximum_of([(known.distribution, known.n)]).mean()


@player(knows="distribution")
def prophet_dartboard(pens, coins):
    """Test every pen at one uniform point between zero and the expected maximum."""
    return pens.first_above(coins.generator.random() * pens.prepare(_expected_maximum))


@player(knows="distribution")
def discounted_prophet(pens, coins):
    """Take the first pen above two thirds of the expected maximum, or else the last pen."""
    bar = 2 / 3 * pens.prepare(_expected_maximum)
    for pen in pens:
        if pens.left == 0 or pen.test(bar):
            return pen
    return None


# Each name maps to its division, its worst ratio, and the rules, which are empty for cost 1 and keep 1.
# A hair is a vanishingly small amount, and "x+" is a hair above x. "Proven" means the supremum, which the
# law approaches as its hairs shrink. The maximum is 1 unless a comment says otherwise.
WORST = {
    # Ink is near 1 with a chance a hair above 1/4 and otherwise near 0, with no atoms. Proven: the score is
    # linear in the gaps between quantiles, and the closed form for one gap was evaluated at every breakpoint.
    "countdown-quantile": ("prophet-iid", 86.656, {}),
    # Ink is a hair above 0, the mean 0.0696 and 1/2 with chances 0.469, 0.469 and 0.062, or 0.0059 / e with a
    # vanishing chance e. Best found, by optimising the closed form, and checked by a direct sum at e = 1e-8.
    "textbook-prices": ("prophet-iid", 13.292, {}),
    # The pens are near 1 with chances 0.018, 0.022, ..., 0.242, 0.282, a hair higher for the rarer ones, and
    # otherwise hold 0, or a random hair for the first pen. Best found, from a closed form.
    "trust-or-beat": ("prophet-samples", 47.351, {}),
    # Ink is a hair above 0, but reaches 1, 2, 3, 3.996, 4.932, 5.721 and 6.377 with chances a hair above 1/2,
    # 1/4, ..., 1/128, and 0.01606 / e with a vanishing chance e, with no atoms. All eight prices then score
    # 1. Proven, by a linear program over the gaps between quantiles.
    "tuned-quantile": ("prophet-iid", 7.1307, {}),
    # Ink is near 1 with chance 0.04024 and otherwise near 0, with no atoms. Proven: the score is linear in
    # the gaps between quantiles, and the closed form for one gap was maximised over its place.
    "imaginary-rivals": ("prophet-iid", 7.5612, {}),
    # Nine pens are near 9 with a chance a hair above 1/9 and have the highest means by a hair, and 76 are
    # near 85 with a chance a hair above 1/85. Otherwise they hold 0, and ties at the top are broken by hairs.
    # Proven: Markov's inequality bounds each price, and ink above a price helps the player more than it does
    # the ratio.
    "shortlist": ("prophet-distributions", 158.44, {}),
    # Proven supremum: ink is near 1 with a chance just over 1/4 and otherwise near 0, with no exact ties.
    # The score and the expected maximum are linear in the gaps, and the worst single gap was calculated.
    "ochre-deadline": ("prophet-iid", 32.731, {}),
    # Best found: ink is 0.2+, 0.4+, 0.6+ or 0.8+ with chances 0.6060, 0.2826, 0.0800 and 0.0313, and
    # 0.00251 / p with a vanishing chance p, so that the expected maximum is 1. Concavity reduces the problem
    # to three chances, which were optimised numerically from 40 starts and checked on a grid.
    "scarlet-posted-price": ("prophet-iid", 11.688, {}),
    # Best found: every pen has mean 0.03169 and the expected maximum is 1; the first 69 hold 0.5+ or nothing,
    # the last 15 hold a huge amount with a vanishing chance, and the 70th has 5% of its mean in the first
    # form and the rest in the second. The closed form for such laws was minimised over the split.
    "violet-favourite-or-price": ("prophet-distributions", 53.780, {}),
    # A pen is empty with chance just under 1/2, and otherwise is spread continuously within a hair of 1, so
    # only the last pen can pay. This is a proven supremum. Atoms only help the player, and without them both
    # sides of the ratio are linear in the quantile function, so it is enough to try every step function.
    "fair-share-quantile": ("prophet-iid", 170.0, {}),
    # In units of the expected maximum, the ink is at least 0.163, and its survival function then falls about
    # exponentially, through 0.125 at 1/2 to 0.003 at 1. A very rare huge value supplies 0.104 of the expected
    # maximum. This is the best found, by gradient descent on the exact score over survival functions with 300
    # steps. All eight starts agreed.
    "prophet-dartboard": ("prophet-iid", 6.1316, {}),
    # In units of the expected maximum, a pen holds 2/3, which just fails, with chance 0.0516. A very rare
    # huge value supplies 0.341 of the expected maximum, and the pen is otherwise empty. This is a proven
    # supremum: concavity reduces the problem to two chances, which were optimised on a fine grid.
    "discounted-prophet": ("prophet-iid", 2.6661, {"cost": 0, "keep": 1}),
}
