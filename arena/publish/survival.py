"""Plots the survival curve of measured parts, with the advised thresholds as vertical lines."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from arena.core.errors import InputError
from arena.distributions.measured import Fitted, Measured
from arena.publish.canvas import IMAGE_FORMATS, INK, MUTED, Canvas, styled
from arena.publish.output import check_replaceable
from arena.results.file import replace_file

_MOST_STEPS = 1500  # more steps than this cannot be told apart, and only make the file large
_FIT, _TEST = "#0072b2", "#d55e00"  # from the palette of the other plots


def check_path(path: Path) -> None:
    if path.suffix.lower()[1:] not in IMAGE_FORMATS:
        raise InputError(f"The path for the plot must end in .svg, .pdf or .png, and {path} does not.")
    try:
        check_replaceable(path)
    except InputError:
        raise InputError(f"{path} exists, and is not an earlier plot. Choose another path.") from None


def write_plot(
    path: Path, distribution: Measured | Fitted, thresholds: Mapping[range, float], note: str
) -> None:
    """`thresholds` has the test of each run of parts, and `note` says where the measurements came from."""
    lives = distribution.lives
    shown = lives.times.searchsorted(lives.landmarks(_MOST_STEPS))
    times, surviving, censored = lives.times[shown], 100 * lives.survival()[shown], lives.censored[shown] > 0
    tests = [threshold for threshold in thresholds.values() if threshold]
    with styled():
        canvas = Canvas(path.suffix.lower()[1:])
        canvas.paragraph(
            "Survival of the measured parts" + ": no test is advised" * (not tests), 11, weight="bold"
        )
        canvas.y += 6
        axes = canvas.axes(44, 12, 200)
        axes.step([0, *times], [100, *surviving], where="post", color=INK, linewidth=1.2, label="measured")
        if censored.any():
            axes.plot(times[censored], surviving[censored], "+", color=INK, label="had not failed")
        if isinstance(distribution, Fitted):
            x = np.linspace(0, 1.1 * times[-1], 400)
            axes.plot(x, 100 * distribution.sf(x), "-.", color=_FIT, label="fitted family")
        if tests:
            span = " to ".join(f"{threshold:.6g}" for threshold in sorted({min(tests), max(tests)}))
            axes.vlines(tests, 0, 100, _TEST, "dashed", linewidth=1, label=f"test up to {span}")
        axes.set(xlim=(0, None), ylim=(0, 102), xlabel="life", ylabel="still working (%)")
        axes.grid()
        axes.legend(frameon=False, loc="best")
        canvas.y += 36  # room for the numbers and the name of the axis
        canvas.paragraph(note, 7.5, color=MUTED)
        replace_file(path, canvas.image())
