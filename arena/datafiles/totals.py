"""Keeps a row of totals from being taken for a pen.

A total shows by its label, by its formula, or by equalling the sum of the values above it. A last row that
is marked as a total and adds up is left out. Any other suspect stops the reading with a question.
"""

import math
import re

from arena.core.errors import InputError

from .cells import GridRow, counts_rows, fold, is_value
from .table import DataTable

_TOTAL = re.compile(
    r"(?:grand |sub[- ]?)?(?:total[es]?|totaal|sum|summe|somme|suma|gesamt|итого|合計|合计|σ)\b.*"
)
_STATISTIC = re.compile(
    r"(?:mean|average|avg|median|min|max|count|sd|std|stdev|mittelwert|moyenne|overall)[.:]?"
)


def drop_total(
    table: DataTable, rows: list[GridRow], values: list[float], footer: int | None, warnings: list[str]
) -> None:
    """Remove a last row that is certainly a total from `values`, and stop at a row that may be one."""
    if footer == 0 or len(values) < 2:
        return
    last = rows[-1]
    adds_up = _adds_up(values)
    marked = [row for row in rows if row.summary or _TOTAL.fullmatch(_label(row))]
    if marked == [last] and adds_up:
        values.pop()
        warnings.append(f"The total in {table.grid.quote(last)} was left out.")
        return
    if marked and marked[0] is not last:
        raise InputError(
            f"There seems to be a total in {table.grid.quote(marked[0])}. Remove it, or set `skip_footer` to "
            "the number of rows to leave out at the end. If it is ink, set skip_footer = 0."
        )
    # 1, 2, 3 adds up by chance, so an unmarked total needs three values before it.
    by_sum = footer is None and adds_up and sum(map(bool, values)) > 3
    unnumbered = not is_value(last.cells[0]) and len(rows) > 3 and counts_rows(r.cells[0] for r in rows[:-1])
    if marked or by_sum or unnumbered or _STATISTIC.fullmatch(_label(last)):
        count = sum(row.line >= last.line for row in table.grid.rows)
        why = "equals the sum of the others" if adds_up else "looks like a summary of the others"
        raise InputError(
            f"The last value, in {table.grid.quote(last)}, {why}. "
            f"Set skip_footer = {count} to leave it out, or skip_footer = 0 if it is ink."
        )


def _label(row: GridRow) -> str:
    for cell in row.cells:
        if cell[:1].isalpha():
            return fold(cell)
    return ""


def _adds_up(values: list[float]) -> bool:
    rounded = not all(value.is_integer() for value in values)  # a total is often shown with fewer digits
    return math.isclose(sum(values[:-1]), values[-1], rel_tol=1e-3 if rounded else 0)
