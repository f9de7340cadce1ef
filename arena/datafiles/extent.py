"""Refuses a data file that is past the limits, by counting bytes before any line is split or parsed."""

import numpy as np

from arena.core.errors import InputError
from arena.core.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

CHUNK = 2**22  # bytes counted at once, so that counting needs little memory


def check_extent(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"This file has more {what} than the limit of {limit:,}. Keep only the columns that are "
                "needed, with one part on each row, or one life and its `count`."
            )


def check_text(content: bytes, delimiter: str | None) -> None:
    """Count the lines, and the cells that the commonest delimiter would give."""
    marks = {*"\t;|,"} if delimiter is None else {delimiter} - {"", " "}
    tally = np.zeros(256, dtype=np.int64)
    gaps = widest = 0
    for start in range(0, len(content), CHUNK):
        chunk = np.frombuffer(content[start : start + CHUNK], dtype=np.uint8)
        tally += np.bincount(chunk, minlength=256)
        # Each run of spaces between two words may be a delimiter.
        gap = np.append(False, (chunk[1:] == ord(" ")) & (chunk[:-1] > ord(" "))) & (delimiter in (None, " "))
        gaps += int(gap.sum())
        ends = np.flatnonzero((chunk == ord("\n")) | (chunk == ord("\r")))
        if np.diff(ends, prepend=-1, append=len(chunk)).max() > MAX_COLUMNS:  # a line has room for too many
            for found in (gap, *(chunk == mark.encode()[-1] for mark in marks)):
                widest = max(
                    widest, int(np.bincount(ends.searchsorted(np.flatnonzero(found))).max(initial=0))
                )
        rows = int(tally[ord("\n")] or tally[ord("\r")])
        most = max([gaps, *(int(tally[mark.encode()[-1]]) for mark in marks)])
        check_extent(rows=rows, columns=widest + 1, cells=rows + most)
