"""Fits a scipy.stats family to the results of a life test, by maximum likelihood with `loc` fixed at 0.

scipy's own `fit` gives the starting point. It takes no counts and can stop short on censored data, so the
Nelder-Mead method then maximises the likelihood with the counts as weights.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from arena.core.errors import InputError, nearest
from arena.distributions.base import Array
from arena.distributions.lives import Lives
from arena.distributions.scipy_adapter import parameter_names, quiet

_MOST_TIMES = 6000  # more times are grouped, so that a fit costs the same however long the file is
_STARTING_PARTS = 200  # scipy's fit is only a start, so it sees at most this many parts
_USUAL = "weibull_min, lognorm, gamma or expon"


def fitted_entry(name: str, lives: Lives) -> dict[str, Any]:
    """The fitted distribution, as a tournament file would declare it."""
    family = _family(name)
    shapes = parameter_names(family)[0]
    if np.count_nonzero(lives.failed) <= len(shapes):
        raise InputError(
            f"To fit {name}, parts must have failed at {len(shapes) + 1} or more different times."
        )
    if lives.times[0] == 0 and lives.failed[0] and (shapes or lives.times[-1] == 0):
        raise InputError(f"A part failed at 0, and {name} cannot be fitted to that. Remove `fit`.")
    lives = lives.grouped(lives.landmarks(_MOST_TIMES))
    try:
        with quiet():
            start = _starting_point(family, lives)
            if not family.support(*start[:-1])[0] >= 0:
                raise InputError(f"{name} can go negative, and lives cannot. Set `fit` to {_USUAL}.")
            found, settled = likeliest(family, lives, start, tolerance=1e-8, steps=1000)
    except InputError:
        raise
    except (ArithmeticError, RuntimeError, TypeError, ValueError):  # scipy's FitError is a RuntimeError
        settled = False
    if not settled:
        raise InputError(f"The fit of {name} to these lives does not settle. Set `fit` to {_USUAL}.")
    return {"name": name, **dict(zip([*shapes, "scale"], found.tolist(), strict=True))}


def likeliest(family: Any, lives: Lives, start: Array, *, tolerance: float, steps: int) -> tuple[Array, bool]:
    """The shapes and then the scale that make one sample likeliest, and whether the search settled.

    It stops when they move by less than the share `tolerance`, or after `steps` trials for each of them.
    """
    from scipy.optimize import minimize

    terms = [
        (function, lives.times[counts > 0], counts[counts > 0] / lives.parts)
        for function, counts in ((family.logpdf, lives.failed), (family.logsf, lives.censored))
        if counts.any()
    ]

    def parameters(move: Array) -> Array:
        """A shape may change its sign, and the scale may not."""
        return np.append(
            start[:-1] + move[:-1] * np.maximum(np.abs(start[:-1]), 0.01), start[-1] * np.exp(move[-1])
        )

    def cost(move: Array) -> float:
        *shapes, scale = parameters(move)
        total = -sum(float(weights @ log(times, *shapes, scale=scale)) for log, times, weights in terms)
        return total if np.isfinite(total) else np.inf

    simplex = np.vstack([np.zeros(len(start)), 0.1 * np.eye(len(start))])
    with quiet():
        result = minimize(
            cost,
            simplex[0],
            method="Nelder-Mead",
            options={
                "initial_simplex": simplex,
                "xatol": tolerance,
                "fatol": np.inf,
                "maxfev": steps * len(start),
            },
        )
        return parameters(result.x), bool(result.success and np.isfinite(result.fun))


def _family(name: str) -> Any:
    from scipy import stats

    families = {key: got for key, got in vars(stats).items() if isinstance(got, stats.rv_continuous)}
    if name not in families:
        usual = {"weibull": "weibull_min", "lognormal": "lognorm", "exponential": "expon"}
        hint = nearest(usual.get(name.casefold(), name), families)
        raise InputError(f"`fit` must name a continuous family of scipy.stats, not {name!r}.{hint}")
    return families[name]


def _starting_point(family: Any, lives: Lives) -> Array:
    from scipy import stats

    def spread(counts: Array) -> Array:
        """Times evenly spread by rank, in their share of the parts. The first and last are among them."""
        total = counts.sum()
        size = min(total, max(10, round(_STARTING_PARTS * total / lives.parts)))
        return lives.times[counts.cumsum().searchsorted(np.linspace(1, total, int(size)))]

    unit = (
        float(lives.times @ lives.failed / lives.failed.sum()) or 1.0
    )  # scipy's search expects sizes near 1
    sample = stats.CensoredData(spread(lives.failed) / unit, right=spread(lives.censored) / unit)
    *shapes, _, scale = family.fit(sample, floc=0)
    return np.array([*shapes, scale * unit], dtype=float)
