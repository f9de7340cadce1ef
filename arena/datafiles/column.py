"""Finds the columns that the keys name, and chooses the one that holds the ink if no key does.

To choose, it sets aside the columns without values, those that other keys use, and those that only number the
rows or give the time of day. Exactly one column must remain.
"""

import re

from arena.core.errors import InputError, nearest

from .cells import (
    counts_rows,
    fold,
    is_date,
    is_missing,
    is_named,
    is_nearly_number,
    is_value,
    shorten,
    whole_number,
)
from .options import Column
from .table import DataTable

_LABELS = re.compile(r"|#|.* id|id|idx|index|row ?(?:names?|id|number)?|unnamed: 0|(?:no|nr|n°|№)\.?")
_COUNTERS = re.compile(
    r"i|n|obs|observation|num|number|nummer|numero|numéro|item|pen|unit|part|sample|specimen|run|trial|test"
    r"|rank|order|position|case|record|seq|serial|line|.* (?:no|nr|number|#)\.?"
)
_CLOCKS = re.compile(r"(?:start|end|stop)(?:ed)?(?: time| at)?|time ?stamp|time of day|clock|uhrzeit")

Filled = dict[int, list[str]]
"""For each column that has any, the cells that are not empty."""


def filled_cells(table: DataTable) -> Filled:
    filled: list[list[str]] = [[] for _ in range(table.width)]
    for row in table.body:
        for cells, cell in zip(filled, row.cells, strict=False):
            if cell:
                cells.append(cell)
    return {column: cells for column, cells in enumerate(filled) if cells}


def find_column(table: DataTable, key: str, wanted: Column) -> int:
    """The index of the column that this key names."""
    if isinstance(wanted, int) and wanted <= table.width:
        return wanted - 1
    name = str(wanted)
    found = [at for at, cell in enumerate(table.names) if cell == name]
    found = found or [at for at, cell in enumerate(table.names) if is_named(cell, name)]
    if len(found) == 1:
        return found[0]
    if found:
        positions = " or ".join(str(at + 1) for at in found)
        raise InputError(f"Several columns are named {name!r}. In `{key}`, give a position: {positions}.")
    if isinstance(wanted, int):
        raise InputError(
            f"There is no column {wanted} for `{key}`: the table is {table.width} wide. "
            "If that is a name, put it in quotes."
        )
    if not any(table.names):
        raise InputError(
            f"There is no column {name!r}: no header with a name for each column was found. "
            f"In `{key}`, give a position from 1 up, without quotes, or set header = true."
        )
    raise InputError(f"There is no column {name!r} for `{key}`.{nearest(name, filter(None, table.names))}")


def choose_column(table: DataTable, filled: Filled, taken: set[int], warnings: list[str]) -> int:
    """The one column that can hold the ink, other than those `taken` by other keys."""
    if len(filled) == 1 and not any(map(_LABELS.fullmatch, map(fold, filter(None, table.names)))):
        return next(iter(filled))
    numeric = [column for column, cells in filled.items() if _may_hold_ink(table.label(column), cells)]
    if not numeric:
        raise InputError(f"No column holds numbers; see {table.grid.quote(table.body[0])}.")
    free = [column for column in numeric if column not in taken] or numeric
    others = [column for column in free if not is_index(table, filled, column)]
    if len(others) == 1:
        if len(free) > 1 and not table.names:
            warnings.append(f"Column {free[0] + 1} was taken for row numbers. Set `column` to confirm that.")
        warnings.extend(
            f"Column {spell(table, column)} has numbers among words, as in {shorten(cells[0])}, and was "
            "passed over. Set `column` to confirm that."
            for column, cells in filled.items()
            if column not in (*numeric, *taken) and _starts_with_numbers(cells)
        )
        return others[0]
    choices = ", ".join(spell(table, column) for column in (others or free)[:20])
    if not others:
        raise InputError(f"The only numbers, in column {choices}, look like row numbers. Set `column`.")
    if len(table.body) == 1 and not table.names:
        raise InputError("The values are all in one row. Put each on a line of its own, or set `column`.")
    raise InputError(
        f"Several columns hold numbers: {choices}. Set `column` to the one with the lives, or to several to "
        "pool them. A column of counts goes in `count`, and one that tells which parts failed in `censored`."
    )


def spell(table: DataTable, column: int) -> str:
    """The column as the `column` key takes it."""
    return shorten(table.label(column)) if table.label(column) else str(column + 1)


def _may_hold_ink(name: str, cells: list[str]) -> bool:
    """Whether the column holds values, even mistyped ones, so that no other is taken in its place."""
    if any(map(is_value, cells)):
        return not (_CLOCKS.fullmatch(fold(name)) and all(":" in cell or is_missing(cell) for cell in cells))
    cells = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_nearly_number, cells)) > len(cells)


def _starts_with_numbers(cells: list[str]) -> bool:
    """Dates and times of day do not count, but "1:75:00" does, since it is neither."""
    others = (cell for cell in cells if not is_date(cell) or re.search(r":[6-9]\d", cell))
    return 2 * sum(cell[0].isdecimal() for cell in others) > len(cells)


def is_index(table: DataTable, filled: Filled, column: int) -> bool:
    """Whether the column only labels the rows. Real ink can be 1 to n too, so its name must agree."""
    name, first = fold(table.label(column)), column == next(iter(filled))
    cells = (cell for cell in filled[column] if is_value(cell))
    if not table.names:
        return first and len(numbers := list(cells)) >= 3 and counts_rows(numbers)
    if _LABELS.fullmatch(name) and (name or first):
        numbers = list(cells)
        return None not in map(whole_number, numbers) and len(set(numbers)) == len(numbers)
    return bool(_COUNTERS.fullmatch(name)) and counts_rows(cells)
