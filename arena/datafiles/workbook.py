"""Chooses one sheet of an xlsx workbook, and turns its cells into a grid.

A formula gives its stored result. Its text shows whether the row is a total, and stands in for a result that
was never calculated, so that such a cell is refused.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable
from typing import TYPE_CHECKING

from arena.core.errors import InputError, nearest

from .cells import Grid, GridRow, fold, is_blank, is_named, is_value
from .extent import check_extent
from .options import Options

if TYPE_CHECKING:
    from .ooxml import Cell, Sheet, Workbook

_AGGREGATE = re.compile(
    r"(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MIN|MAX|COUNT|STDEV|VAR)[A-Z.]*\((?:\d+,)*"
    r"(?:\$?(?P<column>[A-Z]+)\$?\d+:\$?(?P=column)\$?\d+|\w*\[[^@#\[])",
    re.IGNORECASE,
)


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_sheet(content: bytes, options: Options) -> Grid:
    for key in ("delimiter", "encoding"):
        if getattr(options, key) is not None:
            raise InputError(f"`{key}` goes only with a text file, and this is a workbook. Remove it.")
    from .ooxml import Workbook, check_unpacked  # it imports openpyxl, which text files can do without

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked(sum(member.file_size for member in archive.infolist()))
            book = Workbook(archive)
            wanted = _wanted(book.sheets, options.sheet)
            book.prepare(wanted)
            sheets: dict[str, list[GridRow]] = {}
            cells = 0
            for sheet in wanted:
                sheets[sheet.name] = _rows(book, sheet, options.skip_rows or 0, cells)
                cells += sum(len(row.cells) for row in sheets[sheet.name])
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises whatever the zip and XML readers beneath do
        raise InputError(f"This is not a readable xlsx workbook ({error}). Save it as xlsx or CSV.") from None
    name = _choose(sheets, options.name)
    return Grid(sheets[name], None, name if len(book.sheets) > 1 else "")


def _wanted(sheets: list[Sheet], wanted: str | int | None) -> list[Sheet]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.visible] or sheets
    if isinstance(wanted, int):
        if wanted > len(sheets):
            raise InputError(f"There is no sheet {wanted}, only {len(sheets)}. Put a sheet's name in quotes.")
        return [sheets[wanted - 1]]
    found = [sheet for sheet in sheets if sheet.name == wanted]
    if found := found or [sheet for sheet in sheets if fold(sheet.name) == fold(wanted)]:
        return found
    raise InputError(f"There is no sheet {wanted!r}.{nearest(wanted, (sheet.name for sheet in sheets))}")


def _choose(sheets: dict[str, list[GridRow]], column: str | None) -> str:
    def holding(names: list[str], test: Callable[[str], bool]) -> list[str]:
        return [name for name in names if any(any(map(test, row.cells)) for row in sheets[name])]

    if not sheets:
        raise InputError("This workbook has no sheet of cells.")
    names = holding(list(sheets), lambda cell: is_value(cell) or cell.startswith("=")) or list(sheets)[:1]
    if column is not None and len(names) > 1:
        names = holding(names, lambda cell: is_named(cell, column)) or names
    if len(names) > 1:
        raise InputError(f"Several sheets hold numbers: {', '.join(map(repr, names))}. Set `sheet` to one.")
    return names[0]


def _rows(book: Workbook, sheet: Sheet, skipped: int, cells: int) -> list[GridRow]:
    """`cells` is how many the sheets before this one hold. Gaps within a row count towards the limit."""
    from openpyxl.utils import get_column_letter

    table: dict[int, list[str]] = {}
    summaries = set()
    calculated: list[Cell] = []

    def take(cell: Cell) -> None:
        nonlocal cells
        if cell.row <= skipped:
            return
        row = table.setdefault(cell.row, [])
        if (more := cell.column - len(row)) > 0:
            cells += more
            if more > 1:
                check_extent(columns=cell.column, cells=cells)
            row += [""] * more
        row[cell.column - 1] = _formula(cell) if cell.text is None else cell.text
        if cell.formula is not None:
            if cell.text:
                calculated.append(cell)
            letter = get_column_letter(cell.column)
            if (found := _AGGREGATE.search(cell.formula)) and (found["column"] or letter).upper() == letter:
                summaries.add(cell.row)

    book.read_cells(sheet, take)
    if all(
        cell.text == "0" for cell in calculated
    ):  # programs that cannot calculate store 0 for every formula
        for cell in calculated:
            table[cell.row][cell.column - 1] = _formula(cell)
    rows = (GridRow(line, tuple(table.pop(line)), line in summaries) for line in sorted(table))
    return [row for row in rows if not is_blank(row.cells)]


def _formula(cell: Cell) -> str:
    return f"={cell.formula or '...'}"  # a formula that was copied down has no text of its own
