"""Turns the cells of the chosen column into numbers.

The decimal mark is the one that the column's unambiguous cells prove. Missing cells are skipped and counted.
Any other cell that is not a number from 0 up is refused, with its line.
"""

import math
import re
from collections.abc import Iterable

from arena.core.errors import InputError
from arena.core.limits import MAX_LISTED

from .cells import GridRow, Stored, decimal_marks, is_date, is_missing, is_number, number, shorten
from .options import Options
from .table import DataTable
from .totals import drop_total

_OTHER = {".": ",", ",": "."}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def read_ink(table: DataTable, column: int, options: Options, warnings: list[str]) -> tuple[float, ...]:
    decimal = options.decimal or _decimal_mark(table, column, warnings)
    rows, values, missing = [], [], []
    for row in table.body:
        cell = row.cell(column)
        value = number(cell, decimal)
        if value is None and is_missing(cell):
            missing.append(row)
        elif value is None or not 0 <= value < math.inf:
            raise _refusal(table, row, cell, value, decimal)
        else:
            rows.append(row)
            values.append(value + 0.0)  # -0.0 becomes 0.0
    if not values:
        raise InputError(f"There are no values in {table.describe(column) or 'this file'}.")
    drop_total(table, rows, values, options.skip_footer, warnings)
    if len(values) > MAX_LISTED:
        raise InputError(f"There are more values than the limit of {MAX_LISTED:,}.")
    if missing:
        count = (
            "1 missing cell was skipped,"
            if len(missing) == 1
            else f"{len(missing):,} missing cells were skipped, the first"
        )
        warnings.append(f"{count} in {table.grid.place(missing[0])}.")
    return tuple(values)


def _refusal(table: DataTable, row: GridRow, cell: str, value: float | None, decimal: str) -> InputError:
    if value is not None and value < 0:
        why = "is negative. Ink is a number from 0 up"
    elif value is not None or cell.casefold().lstrip("+-") in ("inf", "infinity", "∞"):
        why = "is infinite. Ink is a finite number"
    elif is_number(cell):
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
        if not any(is_number(cell) for other in table.body[-after:] for cell in other.cells):
            why += f". If the data ends above it, set skip_footer = {after}"
        else:
            why += ". If the data starts further down, set `skip_rows`"
    return InputError(f"In {table.grid.place(row)}, {shorten(cell)} {why}.")


def _decimal_mark(table: DataTable, column: int, warnings: list[str]) -> str:
    cells = [row.cell(column) for row in table.body]
    doubtful = [
        at for at, cell in enumerate(cells) if _EITHER_WAY.fullmatch(cell) and not isinstance(cell, Stored)
    ]
    proofs = _proofs(cells)
    if not proofs and doubtful:
        proofs = _proofs(cell for row in table.body for cell in row.cells)
        proofs = proofs if len(proofs) == 1 else {}
    decimal = max(proofs, key=lambda mark: len(proofs[mark]), default=".")
    firsts = {"," if "," in cells[at] else ".": at for at in reversed(doubtful)}
    for mark, at in firsts.items():
        if proofs:  # "2.5" does not show that the comma in "1,234" groups thousands; "1,234.5" does
            settled = mark == decimal or any(mark in cell for cell in proofs[decimal])
        else:
            settled = mark == "." and _point_is_decimal(table, cells)
        if not settled:
            raise InputError(
                f"In {table.grid.place(table.body[at])}, {shorten(cells[at])} could be "
                f"{number(cells[at], mark):g} or {number(cells[at], _OTHER[mark]):g}. "
                f'Set decimal = "{mark}" for the first, or decimal = "{_OTHER[mark]}" for the second.'
            )
    if doubtful and not proofs and table.grid.delimiter != ",":
        example = shorten(cells[doubtful[0]])
        warnings.append(
            f'The point in {example} was read as a decimal mark. Set decimal = "." to confirm it.'
        )
    if decimal == "," and table.grid.delimiter == "" and all(cell.count(",") <= 1 for cell in cells):
        warnings.append(
            'Commas were read as decimal marks, not as delimiters. Set decimal = "," to confirm that.'
        )
    return decimal


def _proofs(cells: Iterable[str]) -> dict[str, list[str]]:
    """For each decimal mark, the cells that are numbers under it alone."""
    proofs: dict[str, list[str]] = {}
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Stored):
            marks = decimal_marks(cell)
            if len(marks) == 1:
                proofs.setdefault(marks[0], []).append(cell)
    return proofs


def _point_is_decimal(table: DataTable, cells: list[str]) -> bool:
    """Whether "1.234" can be trusted, when no other cell says."""
    if table.grid.delimiter in (",", ";"):  # semicolons come from places where a point groups thousands
        return table.grid.delimiter == ","
    return not any(
        cell.isdecimal() and len(cell) <= 3 and cell.strip("0") for cell in cells
    )  # 987 beside 1.234
