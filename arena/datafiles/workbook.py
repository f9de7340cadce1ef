"""Reads one sheet of an xlsx workbook as a grid.

openpyxl reads the workbook twice: once for the stored results, and once for the formulas, which show totals
and cells that were never calculated.
"""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from arena.core.errors import InputError, nearest
from arena.core.limits import MAX_FILE_BYTES

from .cells import Grid, GridRow, Stored, fold, is_blank, is_named, is_number, tidy
from .options import Options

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
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"Unpacked, it is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
        with warnings.catch_warnings(action="ignore"), contextlib.ExitStack() as stack:  # about styles
            results, formulas = (
                stack.enter_context(
                    contextlib.closing(openpyxl.load_workbook(io.BytesIO(content), True, data_only=data_only))
                )
                for data_only in (True, False)
            )
            names = _sheet_names(results.worksheets, options.sheet)
            sheets = {name: _rows(results[name], formulas[name], options.skip_rows or 0) for name in names}
            several = len(results.worksheets) > 1
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises whatever the zip and XML readers beneath do
        raise InputError(f"This is not a readable xlsx workbook ({error}). Save it as xlsx or CSV.") from None
    name = _choose(sheets, options.name)
    return Grid(sheets[name], None, name if several else "")


def _sheet_names(sheets: list[Any], wanted: str | int | None) -> list[str]:
    names: list[str] = [sheet.title for sheet in sheets]
    if wanted is None:
        return [sheet.title for sheet in sheets if sheet.sheet_state == "visible"] or names
    if isinstance(wanted, int):
        if wanted > len(names):
            raise InputError(f"There is no sheet {wanted}, only {len(names)}. Put a sheet's name in quotes.")
        return [names[wanted - 1]]
    if found := [name for name in names if name == wanted] or [
        name for name in names if fold(name) == fold(wanted)
    ]:
        return found
    raise InputError(f"There is no sheet {wanted!r}.{nearest(wanted, names)}")


def _choose(sheets: dict[str, list[GridRow]], column: str | None) -> str:
    def holding(names: list[str], test: Any) -> list[str]:
        return [name for name in names if any(any(map(test, row.cells)) for row in sheets[name])]

    if not sheets:
        raise InputError("This workbook has no sheet of cells.")
    names = holding(list(sheets), lambda cell: is_number(cell) or cell.startswith("=")) or list(sheets)[:1]
    if column is not None and len(names) > 1:
        names = holding(names, lambda cell: is_named(cell, column)) or names
    if len(names) > 1:
        raise InputError(f"Several sheets hold numbers: {', '.join(map(repr, names))}. Set `sheet` to one.")
    return names[0]


def _rows(results: Any, formulas: Any, skipped: int) -> list[GridRow]:
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some programs record the wrong extent, which would cut rows off
    written = {
        (cell.row, cell.column): (str(getattr(cell.value, "text", cell.value)), cell.column_letter)
        for row in formulas.iter_rows()
        for cell in row
        if cell.data_type == "f"
    }
    table: dict[int, list[str]] = {}
    summaries = set()
    stored = []
    for line, row in enumerate(results.iter_rows(), 1):
        if line <= skipped or not row:
            continue
        table[line] = [_text(cell.value) for cell in row]
        for column, cell in enumerate(row, 1):
            if (line, column) not in written:
                continue
            formula, letter = written[line, column]
            if cell.value is None and cell.data_type != "str":  # "str" marks a result of ""
                table[line][column - 1] = formula
            else:
                stored.append((line, column, cell.value))
            if (found := _AGGREGATE.search(formula)) and (found["column"] or letter).upper() == letter:
                summaries.add(line)
    if all(value == 0 for _, _, value in stored):  # programs that cannot calculate store 0 for every formula
        for line, column, _ in stored:
            table[line][column - 1] = written[line, column][0]
    rows = (GridRow(line, tuple(cells), line in summaries) for line, cells in table.items())
    return [row for row in rows if not is_blank(row.cells)]


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return tidy(str(value))
