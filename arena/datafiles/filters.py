"""Finds the rows that `where` or `censored` describes.

A cell matches as text, ignoring case and spacing, or as a number, so that 5 matches "5,0". A wanted cell that
is nowhere in its column is more likely a slip than a fact, so it is never passed over in silence.
"""

from collections.abc import Iterable

from arena.core.errors import InputError

from .cells import GridRow, fold, is_number, number, shorten
from .column import find_column, spell
from .decimal_mark import decimal_mark
from .options import Options
from .table import DataTable

FEW = 8  # a column with more different cells than this is no status, and a message lists no more

Matches = dict[int, set[str]]
"""For each column of a filter, the cells in it that match."""


def find_matches(table: DataTable, key: str, options: Options, warnings: list[str]) -> Matches:
    matches: Matches = {}
    for name, wanted in (getattr(options, key) or {}).items():
        column = find_column(table, key, name)
        rows = {row.cell(column): row for row in reversed(table.body)}  # each cell with its first row
        matching = matches.setdefault(column, set())
        for one in wanted if isinstance(wanted, list | tuple) else [wanted]:
            found = _equal_cells(table, rows, str(one), options, written=isinstance(one, str))
            if not found:
                fact = (
                    f"`{key}` asks for {shorten(str(one))}, but column {spell(table, column)} holds only "
                    f"{listed(rows)}."
                )
                if key == "where" or (len(rows) > 1 and not isinstance(wanted, list | tuple)):
                    raise InputError(fact)
                warnings.append(fact)  # a test in which every part failed is no mistake
            matching |= found
        others = rows.keys() - matching
        if key == "censored" and 1 < len({fold(cell) for cell in others}) <= FEW:
            warnings.append(
                f"Rows with {listed(others)} in column {spell(table, column)} were all read as failures. "
                "If some had not failed, add them to `censored`."
            )
    return matches


def is_match(row: GridRow, matches: Matches) -> bool:
    return all(row.cell(column) in cells for column, cells in matches.items())


def listed(cells: Iterable[str]) -> str:
    ordered = sorted(cells)
    return ", ".join(map(shorten, ordered[:FEW])) + " and others" * (len(ordered) > FEW)


def _equal_cells(
    table: DataTable, rows: dict[str, GridRow], text: str, options: Options, *, written: bool
) -> set[str]:
    """The cells that equal this one. If the user wrote it as text, it may be spelled as in the file."""
    same = {cell for cell in rows if fold(cell) == fold(text)}
    if not is_number(text):
        return same
    cells = [cell for cell in rows if is_number(cell)]
    decimal = options.decimal or decimal_mark(table, [rows[cell] for cell in cells], cells, [])
    value = number(text, decimal if written and same else ".")
    value = number(text, ",") if value is None else value
    return {cell for cell in cells if number(cell, decimal) == value}
