"""Finds the decimal mark of a column.

"1,234" can be read in two ways, so the mark is the one that the column's other cells prove, or else the rest
of the table. If nothing proves it, the error names the key that does.
"""

import re
from collections.abc import Iterable

from arena.core.errors import InputError

from .cells import GridRow, Stored, decimal_marks, number, shorten, uncensored
from .table import DataTable

_OTHER = {".": ",", ",": "."}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def decimal_mark(table: DataTable, rows: list[GridRow], cells: list[str], warnings: list[str]) -> str:
    """The decimal mark of these cells, one from each row."""
    doubtful = [
        at for at, cell in enumerate(cells) if _EITHER_WAY.fullmatch(cell) and not isinstance(cell, Stored)
    ]
    proofs = _proofs(cells)
    if not proofs and doubtful:
        proofs = _proofs(uncensored(cell) for row in table.body for cell in row.cells)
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
                f"In {table.grid.place(rows[at])}, {shorten(cells[at])} could be "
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
    # Beside 987, the point in 1.234 may well group thousands.
    return not any(cell.isdecimal() and len(cell) <= 3 and cell.strip("0") for cell in cells)
