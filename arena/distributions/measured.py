"""Distributions that were estimated from measurements, and that remember them.

They are played like any other. `arena.solve` goes back to the measurements to tell how far its advice holds
on new parts.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from arena.distributions.base import Array
from arena.distributions.continuous import Continuous
from arena.distributions.finite import Finite
from arena.distributions.lives import Lives
from arena.distributions.scipy_adapter import ScipyAdapter


class Measured(Finite):
    """The measured values with their shares, or their Kaplan-Meier estimate if some are censored."""

    _counts: Array

    @classmethod
    def counted(cls, values: Array, counts: Array) -> Measured:
        """From ascending distinct failure times. Searches build many, so `lives` is left for later."""
        measured = cls.of(values, counts)
        vars(measured)["_counts"] = counts
        return measured

    @classmethod
    def from_lives(cls, lives: Lives) -> Measured:
        measured = cls.of(lives.times, lives.chances() if lives.censored.any() else lives.failed)
        vars(measured)["lives"] = lives
        return measured

    @cached_property
    def lives(self) -> Lives:
        return Lives(self.table[0], self._counts, np.zeros(len(self._counts)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Measured.from_lives, (self.lives,)


class Fitted(Continuous):
    """A member of a scipy.stats family, with the lives that it was fitted to."""

    lives: Lives

    def __init__(self, source: ScipyAdapter, lives: Lives) -> None:
        vars(self).update(_scipy=source, lives=lives)

    def __reduce__(self) -> tuple[Any, ...]:
        return Fitted, (self._scipy, self.lives)


def assumptions(distribution: Measured | Fitted) -> list[str]:
    """Sentences on what the estimate takes for granted where the measurements are silent."""
    lives = distribution.lives
    last_failure = lives.times[lives.failed > 0][-1]
    if isinstance(distribution, Fitted):
        return [
            f"Lives are assumed to follow the fitted {_rounded(distribution)}, also beyond the last failure "
            f"at {last_failure:.8g}."
        ]
    if not lives.censored.any():
        return []
    method = "Censored parts are allowed for by the Kaplan-Meier estimate."
    if not (left := lives.survival()[-1]):
        return [f"{method} No part is assumed to outlive the last failure, at {last_failure:.8g}."]
    return [
        f"{method} By it, {100 * left:.3g}% of parts outlive the last failure, at {last_failure:.8g}. "
        f"They are assumed to fail at {lives.times[-1]:.8g}, the longest time on record, so the mean life is "
        "too low. A fitted family (`fit`) would extend the curve."
    ]


def misfit(distribution: Fitted) -> str | None:
    """A warning if the fitted curve strays further from the Kaplan-Meier curve than chance explains."""
    lives = distribution.lives
    after, fitted = lives.survival(), distribution.sf(lives.times)
    before = np.append(1.0, after[:-1])
    gaps = np.maximum(after - fitted, fitted - before)
    # 1.1 / sqrt(parts) is about the 95% bound of the Kolmogorov-Smirnov test when a scale has been fitted.
    # Parts that were censored earlier no longer count.
    beyond = gaps - 1.1 * np.sqrt(before / lives.at_risk)
    if beyond[at := int(beyond.argmax())] <= 0:
        return None
    return (
        f"{_rounded(distribution)} fits badly, so figures that rest on it may be far off. It has "
        f"{fitted[at]:.0%} of parts outlive {lives.times[at]:.8g}, where the measurements show "
        f"{after[at]:.0%}. Try another family, or remove `fit`."
    )


def _rounded(distribution: Fitted) -> str:
    entry = distribution.entry or {}
    name = entry.pop("name")
    return f"{name}({', '.join(f'{key}={value:.5g}' for key, value in entry.items())})"
