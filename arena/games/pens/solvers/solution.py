"""Defines `Solution`, which `arena.solve` returns, and prints it as a verdict, instructions and a table."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from itertools import groupby

import attrs

Mix = Mapping[float, float]
"""Thresholds, with the chance to give each."""

Situation = range | tuple[float, ...]
"""The indexes of some pens, or the values of the non-empty pens that are still to come."""


@attrs.frozen(kw_only=True, repr=False)
class Solution:
    """The best play that was found against one law. Print it for instructions."""

    ratio: float  # of the best play found
    score: float  # its expected ink left
    floor: float  # no player has a lower ratio
    next_test: Mix  # how that play tests the next pen
    policy: Mapping[Situation, Mix]  # short enough to follow by hand; empty if `instructions` says it all
    policy_ratio: float  # of following `policy` and `instructions`
    instructions: str

    @property
    def optimal(self) -> bool:
        """Whether `ratio` is proven to be within 0.1% of the best possible."""
        return self.ratio <= 1.001 * self.floor

    def __repr__(self) -> str:
        return f"<Solution: ratio {self.ratio:.6g}, floor {self.floor:.6g}>"

    def __str__(self) -> str:
        from tabulate import tabulate

        floor = int(self.floor * 1e4 + 1e-7) / 1e4  # rounded down, so that it is still a floor
        if not self.optimal:
            verdict = f"Past exact reach. The best ratio is between {floor:.4f} and {self.ratio:.4f}."
        else:
            verdict = f"Best ratio {self.ratio:.4f}, with {self.score:.6g} ink left on average."
            if self.ratio > self.floor * (1 + 1e-9):
                verdict += f" No player gets under {floor:.4f}."
        paragraphs = [textwrap.fill(text, 100) for text in (verdict, *self.instructions.split("\n"))]
        if self.policy:
            heading = "pen" if isinstance(next(iter(self.policy)), range) else "still to come"
            rows = [(_situation(when), worded(mix)) for when, mix in self.policy.items()]
            paragraphs.append(tabulate(rows, (heading, "test up to"), disable_numparse=True))
        return "\n\n".join(paragraphs)


def number(ink: float) -> str:
    """Every digit, because a threshold just under a value lets that value pass."""
    return repr(float(ink)).removesuffix(".0")


def worded(mix: Mix) -> str:
    """A threshold, or several with their chances."""
    if len(mix) > 1:
        return ", ".join(f"{number(threshold)} ({100 * chance:.3g}%)" for threshold, chance in mix.items())
    [threshold] = mix
    return "skip" if threshold == float("inf") else number(threshold)


def _situation(when: Situation) -> str:
    if isinstance(when, range):
        return f"{when.stop:,}" if len(when) == 1 else f"{when.start + 1:,} to {when.stop:,}"
    runs = [(number(value), len(list(run))) for value, run in groupby(when)]
    return ", ".join(value if count == 1 else f"{value} (×{count})" for value, count in runs)
