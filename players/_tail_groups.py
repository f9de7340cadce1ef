"""Groups pens by their chance of beating the median of the maximum, as section 4 of the paper does."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from arena import Distribution, maximum_of

from ._bands import ceil_lg


def tail_chances(distributions: Sequence[Distribution]) -> tuple[float, NDArray[np.float64]]:
    """The median τ of the maximum, and each pen's α: its chance of beating τ, with ties broken at random.

    A tie counts with the chance q that makes Π(1 - α) = 1/2. Without that, point masses can leave every α at
    0. The tie only places a pen in a group: no coin is flipped for it, as a pen that ties has no ink left.
    """
    counts = Counter(distributions)
    median = maximum_of(counts.items()).median()
    around = [math.nextafter(median, -math.inf), median]
    at_least, above = np.array([each.sf(around) if each.top >= median else (0, 0) for each in counts]).T
    copies = np.array(list(counts.values()))
    low, high = 0.0, 1.0
    for _ in range(80):  # bisection; 80 halvings find q to 1e-24, well past a float's precision near 1
        q = (low + high) / 2
        chances = above + q * (at_least - above)
        low, high = (q, high) if np.prod((1 - chances) ** copies) > 0.5 else (low, q)
    chance_of = dict(zip(counts, chances, strict=True))
    return median, np.array([chance_of[each] for each in distributions])


def groups_of(chances: NDArray[np.float64]) -> NDArray[np.int64]:
    """Each pen's j, where 2^-(j+1) < α <= 2^-j. The last group, ⌈lg n⌉ + 2, takes all smaller α too."""
    floored = np.maximum(chances, 0.5 ** (ceil_lg(len(chances)) + 2))
    # A chance such as 1/2 lies on the edge of a group. Adding 1e-9 keeps rounding from moving it across.
    return np.floor(1e-9 - np.log2(floored)).astype(np.int64)


def level_weights(group: int, size: int) -> list[float]:
    """The weight of testing at α = 2^-j, for each j up to `group`. They add up to the paper's Z."""
    return [max(2**j / size, 1.0) for j in range(group + 1)]


def largest_z(n: int) -> float:
    """Z for the worst group that the proof allows, which is one with |G_j| / 2^j >= 1 / 4(k + 2)."""
    k = ceil_lg(n)
    return max(sum(level_weights(j, math.ceil(2**j / (4 * (k + 2))))) for j in range(k + 2))
