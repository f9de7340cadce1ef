"""Turns the cells of one column into lives, or into counts.

A life is a number or a duration, and "78+" marks it as censored. Missing lives are skipped and counted. Any
other cell that is not a number from 0 up is refused, with its line.
"""

import math
from typing import NamedTuple

from arena.core.errors import InputError

from .cells import GridRow, is_date, is_missing, is_number, is_value, number, shorten, uncensored
from .decimal_mark import decimal_mark
from .durations import Duration, duration, in_one_unit
from .options import Options
from .table import DataTable
from .totals import drop_total


class Ink(NamedTuple):
    rows: list[GridRow]  # one for each value
    values: list[float]
    marked: list[bool]  # whether each value's own cell says that it is censored
    unit: str


def read_ink(
    table: DataTable, rows: list[GridRow], column: int, options: Options, warnings: list[str]
) -> Ink:
    if missing := [row for row in rows if is_missing(row.cell(column))]:
        rows = [row for row in rows if not is_missing(row.cell(column))]
        count = (
            "1 missing cell was skipped,"
            if len(missing) == 1
            else f"{len(missing):,} missing cells were skipped, the first"
        )
        warnings.append(f"{count} in {table.grid.place(missing[0])}.")
    written = [row.cell(column) for row in rows]
    cells = list(map(uncensored, written))
    marked = [cell != text for cell, text in zip(cells, written, strict=True)]
    durations = _durations(table, rows, column, cells)
    cells = [each.amount for each in durations] or cells
    decimal = options.decimal or decimal_mark(table, rows, cells, warnings)
    values = []
    for row, cell in zip(rows, cells, strict=True):
        value = number(cell, decimal)
        if value is None or not 0 <= value < math.inf:
            raise _refusal(table, row, column, value, decimal)
        values.append(value + 0.0)  # -0.0 becomes 0.0
    values, unit = in_one_unit(durations, values) if durations else (values, table.unit(column))
    drop_total(table, rows, values, options.skip_footer, warnings)
    return Ink(rows[: len(values)], values, marked[: len(values)], unit)


def read_counts(
    table: DataTable, rows: list[GridRow], column: int, options: Options, warnings: list[str]
) -> list[int]:
    cells = [row.cell(column) for row in rows]
    decimal = options.decimal or decimal_mark(table, rows, cells, warnings)
    counts = []
    for row, cell in zip(rows, cells, strict=True):
        count = number(cell, decimal)
        if count is None or count < 0 or not count.is_integer():
            raise InputError(
                f"In {table.grid.place(row)}, {shorten(cell)} is not a count of parts. "
                "The column in `count` must hold whole numbers from 0 up."
            )
        counts.append(int(count))
    return counts


def _durations(table: DataTable, rows: list[GridRow], column: int, cells: list[str]) -> list[Duration]:
    """The cells as durations, or an empty list if none is one."""
    found = [None if is_number(cell) else duration(cell) for cell in cells]
    first = next((at for at, each in enumerate(found) if each), None)
    if first is None or (model := found[first]) is None:
        return []
    for row, cell, each in zip(rows, cells, found, strict=True):
        if each is None and not is_number(cell):
            raise _refusal(table, row, column, None, ".")
        if each is None or (each.form == "two fields") != (model.form == "two fields"):
            header = " If the first is a header, set header = true." * (rows[first] is table.body[0])
            raise InputError(
                f"In {table.grid.place(rows[first])}, {shorten(cells[first])} is a duration, but "
                f"{shorten(cell)} in {table.grid.place(row)} may have another unit. Write them alike.{header}"
            )
    return [each for each in found if each]


def _refusal(table: DataTable, row: GridRow, column: int, value: float | None, decimal: str) -> InputError:
    cell = row.cell(column)
    if value is not None and value < 0:
        why = "is negative. Ink is a number from 0 up"
    elif value is not None or cell.casefold().lstrip("+-") in ("inf", "infinity", "∞"):
        why = "is infinite. Ink is a finite number"
    elif is_value(cell):
        why = (
            f'is not a number with "{decimal}" as its decimal mark. Use one mark throughout, or set `decimal`'
        )
    elif cell.startswith("="):
        why = "is a formula with no stored result. Recalculate and save the file in a spreadsheet program"
    elif is_date(cell):
        why = "is a date or a time. Enter it as a number, in a cell formatted as one"
    else:
        why = "is not a number. Correct it, or empty the cell"
        after = sum(other.line >= row.line for other in table.grid.rows)
        if not any(is_value(other.cell(column)) for other in table.body[-after:]):
            why += f". If the data ends above it, set skip_footer = {after}"
        else:
            why += _how_to_skip(table, row)
    return InputError(f"In {table.grid.place(row)}, {shorten(cell)} {why}.")


def _how_to_skip(table: DataTable, row: GridRow) -> str:
    """Offer `skip_rows` only where it would drop no data, or no more than a title's stray number."""
    above = sum(other.line < row.line and any(map(is_value, other.cells)) for other in table.body)
    return ". If the data starts further down, set `skip_rows`" if above < 2 else ""
