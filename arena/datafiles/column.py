"""Chooses the column that holds the ink.

A column that the user named is looked up. Otherwise the columns without numbers and those that only number
the rows are set aside, and exactly one column must remain.
"""

import re

from arena.core.errors import InputError, nearest

from .cells import counts_rows, fold, is_missing, is_named, is_nearly_number, is_number, shorten, whole_number
from .options import Options
from .table import DataTable

_LABELS = re.compile(r"|#|.* id|id|idx|index|row ?(?:names?|id|number)?|unnamed: 0|(?:no|nr|n°|№)\.?")
_COUNTERS = re.compile(
    r"i|n|obs|observation|num|number|nummer|numero|numéro|item|pen|unit|part|sample|specimen|run|trial|test"
    r"|rank|order|position|case|record|seq|serial|line|.* (?:no|nr|number|#)\.?"
)


def choose_column(table: DataTable, options: Options, warnings: list[str]) -> int:
    if isinstance(options.column, str):
        return _by_name(table, options.column)
    if options.column is not None:
        if options.column > table.width:
            raise InputError(
                f"There is no column {options.column}: the table is {table.width} wide. "
                "If that is a name, put it in quotes."
            )
        return options.column - 1
    used = [column for column in range(table.width) if any(row.cell(column) for row in table.body)]
    if len(used) == 1 and not any(map(_LABELS.fullmatch, map(fold, filter(None, table.names)))):
        return used[0]
    numeric = [column for column in used if _may_hold_ink(table, column)]
    if not numeric:
        raise InputError(f"No column holds numbers; see {table.grid.quote(table.body[0])}.")
    others = [column for column in numeric if not _is_index(table, column)]
    if len(others) == 1:
        if len(numeric) > 1 and not table.names:
            warnings.append(
                f"Column {numeric[0] + 1} was taken for row numbers. Set `column` to confirm that."
            )
        return others[0]
    choices = ", ".join(_spell(table, column) for column in others or numeric)
    if not others:
        raise InputError(f"The only numbers, in column {choices}, look like row numbers. Set `column`.")
    if len(table.body) == 1 and not table.names:
        raise InputError("The values are all in one row. Put each on a line of its own, or set `column`.")
    raise InputError(f"Several columns hold numbers: {choices}. Set `column` to one of them.")


def _spell(table: DataTable, column: int) -> str:
    """The column as the `column` key takes it."""
    return shorten(table.label(column)) if table.label(column) else str(column + 1)


def _by_name(table: DataTable, name: str) -> int:
    found = [at for at, cell in enumerate(table.names) if cell == name]
    found = found or [at for at, cell in enumerate(table.names) if is_named(cell, name)]
    if len(found) == 1:
        return found[0]
    if found:
        positions = " or ".join(str(at + 1) for at in found)
        raise InputError(f"Several columns are named {name!r}. Set `column` to a position: {positions}.")
    if not any(table.names):
        raise InputError(
            f"There is no column {name!r}: no header with a name for each column was found. "
            "Set `column` to a position from 1 up, without quotes, or set header = true."
        )
    raise InputError(f"There is no column {name!r}.{nearest(name, filter(None, table.names))}")


def _may_hold_ink(table: DataTable, column: int) -> bool:
    """Whether the column holds numbers, even mistyped ones, so that no other is taken in its place."""
    cells = [row.cell(column) for row in table.body]
    if any(map(is_number, cells)):
        return True
    cells = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_nearly_number, cells)) > len(cells)


def _is_index(table: DataTable, column: int) -> bool:
    """Whether the column only labels the rows. Real ink can be 1 to n too, so its name must agree."""
    cells = [cell for row in table.body if is_number(cell := row.cell(column))]
    first = not any(row.cell(before) for before in range(column) for row in table.body)
    if not table.names:
        return first and len(cells) >= 3 and counts_rows(cells)
    name = fold(table.label(column))
    if _LABELS.fullmatch(name) and (name or first):
        return None not in map(whole_number, cells) and len(set(cells)) == len(cells)
    return bool(_COUNTERS.fullmatch(name)) and counts_rows(cells)
