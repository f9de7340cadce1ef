"""Computes the area under a curve from any point onwards, accurately even far into the tail.

The method is adaptive quadrature: the range is cut at powers of two, and each panel is halved until its
halves agree with it. A figure whose estimated error is too large is refused.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from arena.core.errors import InputError
from arena.distributions.base import Array, fill
from arena.distributions.quadrature import Rule

LOWEST_HEIGHT = 1e-250  # a curve is followed down to this height, which leaves room above underflow
FAR = 1e300  # a curve is followed out to this much ink, which leaves room below overflow

_AIM = 1e-10  # the error sought on a panel, as a share of the area beyond it; 2,000 of them fit in _ALLOWED
_ALLOWED = 2e-7  # a larger estimated error is refused, because figures are promised to six digits
_OFFSETS = 2.0 ** np.arange(-1000, 997)  # the first cuts, which span the doubles up to FAR
_MOST_NEW_PANELS = 20_000  # ends the halving on a noisy curve, whose halves would never agree


class Tail:
    """Cuts the range into panels on which a fixed rule is accurate, once, and sums them from the far end.

    A tail that outlasts the doubles, like Pareto's with shape 1.05, is continued as the power it follows.
    """

    def __init__(
        self, rule: Rule, low: float, top: float, breaks: Sequence[float] | Array, name: str
    ) -> None:
        self._rule, self._name = rule, name
        self._beyond, self._power, beyond_error = 0.0, math.inf, 0.0
        marks = np.asarray(breaks, dtype=float)
        marks = marks[(marks > low) & (marks < top)]

        x = np.unique(low + _OFFSETS)
        x = x[(x > low) & (x < top)]
        height = rule.curve(x) if x.size else x
        alive = np.flatnonzero(height >= LOWEST_HEIGHT)
        end = top
        if alive.size:
            last = alive[-1]
            if last + 1 < len(x):
                end = x[last + 1]
            if top == math.inf and (power := _power_law(x[: last + 1], height[: last + 1])):
                last, self._power, drift = power
                # A stepped curve can match a power at every probe, so follow it until its steps are tiny.
                least = marks.max(initial=1e13 if rule.phases else 0.0)
                last = min(max(last, int(x.searchsorted(least))), alive[-1])
                end = x[last]
                if not self._power > 1 + 1e-9:
                    raise self._refusal("its tail is too heavy")
                self._beyond = height[last] * end / (self._power - 1)
                beyond_error = self._beyond * drift / (self._power - 1) * (1 + 1 / (self._power - 1))
            areas = (x - low) * height
            x = x[np.argmax(areas > 1e-11 * areas.max()) :]
        elif x.size:
            end = max(x[0], marks.max(initial=low)) if top == math.inf else top
        if end == math.inf:
            raise self._refusal("its tail is too heavy")

        edges = np.unique(np.concatenate([[low, end], x[x < end], marks[marks < end]]))
        starts, areas, errors = self._refine(edges[:-1], edges[1:])
        self._edges: Array = np.append(starts, end)
        self._areas = _from_each(areas) + self._beyond
        self._errors = _from_each(errors) + beyond_error

    def __call__(self, x: Array) -> Array:
        """The area from each x on, for x >= low."""
        panel = np.minimum(self._edges.searchsorted(x, "right"), len(self._edges)) - 1
        inside = x < self._edges[-1]
        area = fill(self._within, x, inside, 0.0)
        if self._beyond:
            area[~inside] = self._beyond * np.exp((1 - self._power) * np.log(x[~inside] / self._edges[-1]))
        # Past the last edge only the error of the power is left, and it shrinks with the area.
        error = self._errors[panel] * np.where(inside, 1.0, area / (self._beyond or 1.0))
        # What is 1e-40 of the whole can change no figure, and scipy's curves are often noise by then.
        if not np.all((error <= _ALLOWED * area) | (error <= 1e-40 * self._areas[0])):
            raise self._refusal("its tail is too heavy, or scipy gives it too roughly")
        return area

    def _within(self, x: Array) -> Array:
        after = self._edges.searchsorted(x, "right")
        return np.maximum(self._rule.area(x, self._edges[after]), 0) + self._areas[after]

    def _refine(self, a: Array, b: Array) -> tuple[Array, Array, Array]:
        """Halve panels until their halves agree with them. Returns starts, areas and errors, in order."""
        rule = self._rule
        area, error = rule.area(a, b), np.full(len(a), np.inf)
        todo = np.arange(len(a))
        most = _MOST_NEW_PANELS * (1 + len(rule.phases)) + 4 * len(a)
        while todo.size:
            left, right = a[todo], b[todo]
            middle, forced = rule.middle(left, right)
            first, second = np.split(rule.area(np.append(left, middle), np.append(middle, right)), 2)
            start, stop = np.split(rule.curve(np.append(left, np.nextafter(right, 0))), 2)
            # No rule can do better than the effect of moving the ink by its last digits.
            rounding = 4 * np.spacing(right) * np.abs(start - stop) + LOWEST_HEIGHT * (right - left)
            gap = np.maximum(np.abs(first + second - area[todo]) - rounding, 0)
            area[todo], error[todo] = first + second, gap
            later = _from_each(area)[todo + 1] + self._beyond + np.minimum(stop * (right - left), second)
            split = (forced | (gap > _AIM * later)) & (left < middle) & (middle < right)
            if len(a) + split.sum() > most:
                # Noise in the far tail must not use up the panels that the body needs.
                split &= forced | (gap > _ALLOWED / 1000 * area.sum())
                if len(a) > 2 * most:
                    break
            cut = todo[split]
            area[cut] = first[split]
            a, b = np.insert(a, cut + 1, middle[split]), np.insert(b, cut, middle[split])
            area, error = np.insert(area, cut + 1, second[split]), np.insert(error, cut + 1, 0.0)
            cut = cut + np.arange(len(cut))
            todo = np.column_stack([cut, cut + 1]).ravel()
        if not np.isfinite(area.sum()):
            raise self._refusal("its figures overflow")
        return a, area, error

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"Cannot compute with {self._name} to six digits: {reason}. Truncate it, or give it as a table."
        )


def _power_law(x: Array, height: Array) -> tuple[int, float, float] | None:
    """If the curve ends like x ** -power: the point from which it does, the power, and its drift."""
    if len(x) < 10 or x[-1] < 100 * x[-9]:
        return None
    powers = np.log(height[:-1] / height[1:]) / np.log(x[1:] / x[:-1])
    earlier, power = powers[-8:-4].mean(), powers[-4:].mean()
    drift = abs(power - earlier) / math.log(16)
    if not (drift < 0.01 * power and power > 0.5):
        return None
    strays = np.flatnonzero(~(np.abs(powers - power) < 1e-12))
    return min(len(x) - 1, int(strays[-1]) + 2 if strays.size else 0), float(power), float(drift)


def _from_each(terms: Array) -> Array:
    return np.append(np.cumsum(terms[::-1])[::-1], 0.0)
