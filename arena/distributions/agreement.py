"""Checks a scipy distribution against itself, so that a faulty formula is refused and gives no wrong figure.

The survival function (sf) is probed at a few quantiles and across the whole range. It must fall, and it must
agree with the cdf, the quantile function, the density and the mean, as far as scipy has formulas for them.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from arena.core.errors import InputError
from arena.distributions.base import Array
from arena.distributions.quadrature import Rule
from arena.distributions.scipy_adapter import quiet
from arena.distributions.tail import FAR
from arena.distributions.wrapped import Wrapped

# Chances of passing, across the body and into both tails. None is a round share, at which a mixture or a
# histogram is likely to have a gap or an edge.
_LEVELS = np.array([0.9991, 0.971, 0.883, 0.707, 0.523, 0.317, 0.113, 0.029, 0.0011])
_SLACK = 1e-4  # some of scipy's formulas are numerical integrals with few digits, and must still pass
_STEP = 1e-4  # the density is compared over this share of the way to the next quantile, where it is smooth


def check_agreement(distribution: Wrapped) -> None:
    """Raise `InputError` if two of the distribution's own functions contradict each other."""
    source = distribution._scipy

    def require(fits: Array | np.typing.NDArray[np.bool_], x: Array, fault: Callable[[float], str]) -> None:
        if not fits.all():
            raise InputError(
                f"{source.name} disagrees with itself: {fault(float(x[np.argmin(fits)]))}. "
                "Check its formulas and parameters, or give it as a table."
            )

    with quiet():
        if "sf" in source.methods:
            _check_curves(distribution, require)
        stated = float(source.stated_mean()) if source.stated_mean else math.nan
    if math.isfinite(stated):
        mean = np.array([distribution.mean()])
        require(
            np.abs(mean - stated) <= _SLACK * mean,
            mean,
            lambda area: f"it states a mean of {stated:.6g}, but its tails give {area:.6g}",
        )


def _check_curves(distribution: Wrapped, require: Callable[..., None]) -> None:
    source, (low, top), ask = distribution._scipy, distribution._range, distribution._ask
    x = ask("isf", _LEVELS) if "isf" in source.methods and not source.discrete else np.full(1, np.nan)
    if not np.isfinite(x).all():
        x = distribution._rough_isf(_LEVELS)
    x = np.floor(x) if source.discrete else x
    shift = source.loc if source.discrete else 0.0

    # Halving the distance to each end of the body finds a fault that lies far from it, at any scale.
    halves = 2.0 ** -np.arange(1, 40, 3)
    below = np.concatenate([low + (x[0] - low) * halves, x[0] - (x[0] - low) * halves])
    probes = np.unique(np.concatenate([below, x, (x[1:] + x[:-1]) / 2]))
    probes = probes[(probes >= low) & (probes < top)]
    sf = ask("sf", probes)
    require(~(np.diff(sf) > _SLACK), probes + shift, lambda at: f"its sf rises after {at:.6g}")
    require(~(np.abs(sf - 0.5) > 0.5 + _SLACK), probes + shift, lambda at: f"its sf at {at:.6g} is no chance")
    if "cdf" in source.methods:
        off = np.abs(sf + ask("cdf", probes) - 1) > _SLACK
        require(~off, probes + shift, lambda at: f"its sf and cdf do not add up to 1 at {at:.6g}")

    if source.discrete:
        before, here = np.split(ask("sf", np.append(x - 1, x)), 2)
        off = np.abs(before - here - distribution._density(x)) > _SLACK
        require(~off, x + shift, lambda at: f"its sf and its chance of {at:.6g} differ")
        return
    # A quantile can be no more exact than a double, however steep the sf is there.
    blur = 8 * np.spacing(x)
    step = _STEP * np.minimum(np.minimum(np.diff(x, prepend=low), np.diff(x, append=top)), x - low)
    before, after, here, stepped = np.split(ask("sf", np.concatenate([x - blur, x + blur, x, x + step])), 4)
    off = ((before < _LEVELS - _SLACK) | (after > _LEVELS + _SLACK)) & (x > 1 / FAR)  # or it underflowed
    require(~off, x, lambda at: f"its sf and its quantiles differ at {at:.6g}")
    drop, area = here - stepped, Rule(distribution._density).area(x, x + step)
    off = (np.abs(drop - area) > 0.01 * np.maximum(drop, area) + 1e-8) & (step > 1000 * blur)
    # The density may jump within one step, but a wrong formula is wrong at several.
    require(~(off & (off.sum() > 1)), x, lambda at: f"its sf and its density differ at {at:.6g}")
