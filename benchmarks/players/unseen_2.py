"""Ten more players written without sight of the searches, and their worst cases at n = 85."""

import math

import numpy as np

from arena import player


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


def _most_significant_cut(known):
    def significance(level):
        above = known.values[known.values > level]
        return (above - level).sum() / math.sqrt(max(len(above), 1))

    return float(max([0.0, *np.unique(known.values)], key=significance))


@player(knows="values")
def clearest_cut(pens, coins):
    """Test at the level with the most ink above it, over the root of the number of pens above it."""
    return pens.first_above(pens.prepare(_most_significant_cut))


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


# Ratios at n = 85. "Proven" means the supremum, which the instance approaches as its hairs shrink. Each
# agrees with `arena.evaluate` to within sampling error.
WORST = {
    # One pen holds 1, and 12, 24 and 48 pens lie a hair above 63/85, 42/85 and 21/85, which are first prices.
    # Best found, by annealing the closed form over the counts at every price, from 8 starts.
    "dutch-auction": ("random-maximum", 9.7926),
    # All values differ: 1, 0.808, 0.770, 0.738, 0.714, ... falling ever more slowly to 0.317. Best found, by
    # gradient descent on the closed form from 6 starts, which all agreed.
    "peak-at-the-record": ("random-maximum", 7.4021),
    # One pen holds 1 and the rest are near 0, with ties broken by hairs. Proven, up to a sampling error of
    # about 0.002: the score is linear in the gaps between values, and each place for a single gap was
    # simulated with 20 million orders for each window. The next worst place gives 6.04.
    "short-memory": ("random-nothing", 9.741),
    # Five pens are near 1, 21 a hair above half of those, and 59 a hair above half of those again, with ties
    # broken by hairs. Best found, by local search on the closed form over powers of two, from 8 starts.
    "discounted-secretary": ("random-nothing", 11.896),
    # Each pen takes its own short arc of the random start: about 0.0106 for the first 34 pens and 0.0132 for
    # the next 50, with eleven larger ones (0.021 to 0.159) that reach over arcs already taken, and then 1.
    # Best found, by annealing the order of the arcs and solving exactly for their ends. No instance exceeds
    # 2n = 170.
    "golden-prices": ("arbitrary-maximum", 160.44),
    # Eighty-two pens lie a hair above 0, then one a hair above 1/6, one a hair above 1/3, and the last holds
    # 1. Proven, by backward induction over the hairs above each sixth.
    "keep-scribbling": ("arbitrary-maximum", 169.24),
    # Ink is a hair above 0, but reaches 1, 2, 3, 3.996, 4.932, 5.721 and 6.377 with chances a hair above 1/2,
    # 1/4, ..., 1/128, and 0.01606 / e with a vanishing chance e, with no atoms. All eight prices then score
    # 1. Proven, by a linear program over the gaps between quantiles.
    "tuned-quantile": ("prophet-iid", 7.1307),
    # Ink is near 1 with chance 0.04024 and otherwise near 0, with no atoms. Proven: the score is linear in
    # the gaps between quantiles, and the closed form for one gap was maximised over its place.
    "imaginary-rivals": ("prophet-iid", 7.5612),
    # The gap below the i-th best value is in proportion to (sqrt(i) - sqrt(i - 1)) / i, which gives 1, 0.429,
    # 0.311, 0.250, ..., 0.000365, all raised by a hair so that the cut at 0 wins the tie. Proven: the maximum
    # is a positive combination of the ink above each cut, and here every such amount is at its bound.
    "clearest-cut": ("random-values", 16.151),
    # Nine pens are near 9 with a chance a hair above 1/9 and have the highest means by a hair, and 76 are
    # near 85 with a chance a hair above 1/85. Otherwise they hold 0, and ties at the top are broken by hairs.
    # Proven: Markov's inequality bounds each price, and ink above a price helps the player more than it does
    # the ratio.
    "shortlist": ("prophet-distributions", 158.44),
}
