"""Computes the area under a curve on many intervals at once, by Gauss-Lobatto quadrature.

A curve that jumps at whole numbers is cut into cells of width 1. The sum over many cells is then estimated
from a few of them, by the same idea applied to sums.
"""

from __future__ import annotations

import numpy as np
from attrs import frozen

from arena.distributions.base import Array, Curve

# Nine-point Gauss-Lobatto on [0, 1]. It samples both ends, so a falling curve cannot hide a drop from it.
_LEGENDRE = np.polynomial.Legendre.basis(8)
_ROOTS = np.concatenate([[-1.0], _LEGENDRE.deriv().roots().real, [1.0]])  # numpy 2.5 gives complex roots
_NODES: Array = (_ROOTS + 1) / 2
_WEIGHTS: Array = 1 / (72 * _LEGENDRE(_ROOTS) ** 2)
_ORDER = len(_NODES)
_POINTS_AT_ONCE = 2**18  # keeps each array to 2 MB


@frozen
class Rule:
    """A curve that may jump at every whole number plus one of `phases`, and is smooth in between.

    If it is `flat`, it is constant in between.
    """

    curve: Curve
    phases: tuple[float, ...] = ()
    flat: bool = False

    def area(self, a: Array, b: Array) -> Array:
        """The area from each a to its b."""
        rule = self._stepped if self.phases else self._smooth
        cost = _ORDER * (len(self.phases) + 1) * (_ORDER if self.phases and not self.flat else 1)
        step = max(1, _POINTS_AT_ONCE // cost)
        return np.concatenate([rule(a[i : i + step], b[i : i + step]) for i in range(0, len(a), step)])

    def middle(self, a: Array, b: Array) -> tuple[Array, np.typing.NDArray[np.bool_]]:
        """Where to halve each interval, and whether it must be halved whatever its halves add up to.

        A short interval shares its pieces with its halves, so they would agree even if both were wrong.
        It is cut at its jumps instead.
        """
        middle = a + (b - a) / 2
        if self.flat or not self.phases:
            return middle, np.zeros(len(a), dtype=bool)
        jumps = np.round(middle[:, None] - self.phases) + self.phases
        jump = jumps[np.arange(len(a)), np.abs(jumps - middle[:, None]).argmin(axis=1)]
        margin = 8 * np.spacing(b)
        forced = (b - a < 4 * _ORDER) & (jump > a + margin) & (jump < b - margin)
        return np.where(forced, jump, middle), forced

    def _at(self, points: Array) -> Array:
        return self.curve(points.ravel()).reshape(points.shape)

    def _smooth(self, a: Array, b: Array) -> Array:
        a, b = a[:, None], b[:, None]
        width = b - a
        points = np.minimum(a + width * _NODES, np.maximum(np.nextafter(b, 0), a))
        values = self._at(points)
        # On a very short interval the nodes are rounded visibly, so each value is slid back along the chord.
        span = points[:, -1:] - a
        slide = np.divide(width * _NODES - (points - a), span, out=np.zeros_like(points), where=span > 0)
        area: Array = ((values + (values[:, -1:] - values[:, :1]) * slide) @ _WEIGHTS) * width[:, 0]
        return area

    def _stepped(self, a: Array, b: Array) -> Array:
        """Cut into unit cells and a remainder. The cells' areas vary smoothly, so a few give the sum."""
        cells = np.floor(b - a)
        index, weights = _sum_rule(cells)
        starts = a[:, None] + np.column_stack([index, cells])
        lengths = np.column_stack([np.ones_like(index), b - a - cells])[..., None]
        weights = np.column_stack([weights, np.ones(len(a))])

        jumps = np.sort((np.array(self.phases) - a[:, None] % 1) % 1)
        cuts = np.minimum(np.column_stack([np.zeros(len(a)), jumps, np.ones(len(a))])[:, None, :], lengths)
        widths = np.diff(cuts)
        shares = weights[..., None] * widths
        used = shares != 0
        left, width = (starts[..., None] + cuts[..., :-1])[used], widths[used]
        if self.flat:
            shares[used] *= self._at(left + width / 2)
        else:
            margin = np.minimum(4 * np.spacing(left + width), width / 2)[:, None]
            offsets = np.clip(width[:, None] * _NODES, margin, width[:, None] - margin)
            shares[used] *= self._at(left[:, None] + offsets) @ _WEIGHTS
        area: Array = shares.sum(axis=(1, 2))
        return area


def _sum_rule(counts: Array) -> tuple[Array, Array]:
    """Whole nodes and weights for a sum over 0 to count - 1: exact for few terms, and for polynomials."""
    first = np.arange(_ORDER)
    index = first + np.round(np.maximum(counts - _ORDER, 0)[:, None] * _NODES)
    weights = (first < counts[:, None]).astype(float)
    many = counts > _ORDER
    if many.any():
        # Gram's polynomials are orthogonal on these points, so all but the constant one sum to 0.
        count = counts[many, None]
        x = (2 * index[many] + 1) / count - 1
        gram = [np.ones_like(x), x]
        for k in range(1, _ORDER - 1):
            gram.append(x * gram[k] - k * k * (1 - (k / count) ** 2) / (4 * k * k - 1) * gram[k - 1])
        weights[many] = count * np.linalg.solve(np.stack(gram, axis=1), np.eye(_ORDER)[0])
    return index, weights
