"""Cuts the range from 0 to the maximum ink into equal bands, as section 5 of the paper does."""

import numpy as np
from numpy.typing import NDArray

PAPER = "Qiao and Valiant, Online Pen Testing"


def lg(n: int) -> int:
    """⌊log₂ n⌋."""
    return n.bit_length() - 1


def ceil_lg(n: int) -> int:
    """⌈log₂ n⌉."""
    return (n - 1).bit_length()


def edge(maximum: float, j: int, k: int) -> float:
    """The top of band j of k, raised by 2 parts in 10^15.

    Ink that lies on an edge must fail a test there in any unit, whichever way the two were rounded. The
    margin, 2^-49, is 8 times a float's relative precision, which covers the error of a few operations.
    """
    return maximum if j == k else maximum * (j / k * (1 + 2**-49))


def band_counts(values: NDArray[np.float64], k: int) -> list[int]:
    """How many of the sorted values lie in each of k bands. A band includes its top edge; 0 is in none."""
    edges = [edge(float(values[-1]), j, k) for j in range(k + 1)]
    return np.diff(np.searchsorted(values, edges, side="right")).tolist()  # type: ignore[no-any-return]
