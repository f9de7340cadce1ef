"""Finds the header and the body in a grid, under any titles.

The longest run of rows with numbers shows what a row of data looks like. The body starts at the first such
row, and the header is the row above it, unless the user's keys say otherwise.
"""

from collections import Counter

import attrs

from arena.core.errors import InputError

from .cells import (
    Grid,
    GridRow,
    counts_rows,
    is_failed_number,
    is_missing,
    is_named,
    is_nearly_number,
    is_number,
    is_value,
    longest_run,
)
from .options import Options
from .units import is_units, unit_name

_SAMPLE = 2000  # the table's shape is judged on this many rows, so that a long file costs no more


@attrs.frozen
class DataTable:
    grid: Grid
    names: tuple[str, ...]  # empty without a header
    body: list[GridRow]
    width: int
    units: tuple[str, ...]  # empty without a row of units

    def unit(self, column: int) -> str:
        return unit_name(self.units[column]) if column < len(self.units) else ""

    def label(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def describe(self, *columns: int) -> str:
        """The columns for a message; nothing for the only column of a file with no header."""
        if self.width == 1 and not self.label(0):
            return ""
        names = " + ".join(self.label(column) or str(column + 1) for column in columns)
        return f"column{'s' * (len(columns) > 1)} {names}"


@attrs.frozen
class _Shape:
    """What a typical row of data looks like."""

    width: int
    numeric: list[int]  # the columns that hold numbers
    spaced: bool  # split at spaces, so that prose falls into cells too

    def cells(self, row: GridRow) -> list[str]:
        return [row.cell(column) for column in self.numeric]

    def is_title(self, row: GridRow) -> bool:
        """Whether the row is one phrase, at the left of several columns of numbers."""
        return row.filled == 1 and len(self.numeric) > 1 and any(row.cells[: self.numeric[0] + 1])

    def fits(self, row: GridRow) -> bool:
        if row.is_comment:
            return False
        if self.spaced and len(row.cells) != self.width:
            return all(map(is_value, row.cells))
        cells = [cell for cell in self.cells(row) if not is_missing(cell)]
        return bool(cells) and all(is_value(cell) or is_failed_number(cell) for cell in cells)


def find_table(grid: Grid, options: Options, warnings: list[str]) -> DataTable:
    rows = grid.rows[: max(0, len(grid.rows) - (options.skip_footer or 0))]
    if not rows:
        skips = [f"`{key}`" for key in ("skip_rows", "skip_footer") if getattr(options, key)]
        raise InputError(f"Nothing is left after {' and '.join(skips)}." if skips else "This file is empty.")
    shape = _shape(rows[:_SAMPLE], grid.delimiter == " ")
    units = _take_units(rows, shape, options)
    header: GridRow | None
    if options.header is not None:
        start = int(options.header)
        header = rows[0] if options.header else None
    elif (at := _named_row(rows, shape, options.name)) is not None:
        _check_titles(grid, rows, at, shape, warnings)
        header, start = rows[at], at + 1
    else:
        header, start = _guess_header(grid, rows, shape, warnings)
    body = [row for row in rows[start:] if not row.is_comment]
    if not body:
        raise InputError("There are no values under the header.")
    names = _names(grid, header, body, shape, declared=bool(options.header or options.name))
    width = max(len(names), *{len(row.cells) for row in body})
    if width == 1 or set(options.columns) != set(
        range(1, width + 1)
    ):  # in a pool of all, no cell is misplaced
        _check_widths(grid, names, body, shape)
    return DataTable(grid, names, body, width, units if not shape.spaced or len(units) == width else ())


def _take_units(rows: list[GridRow], shape: _Shape, options: Options) -> tuple[str, ...]:
    """Remove a row of units from between the header and the data, and return its cells."""
    data = next((at for at, row in enumerate(rows[:_SAMPLE]) if shape.fits(row)), 0)
    # Pass over rows whose values are missing.
    at = next((at for at in reversed(range(data)) if not all(map(is_missing, shape.cells(rows[at])))), 0)
    if not at or options.header is False or (options.header and at > 1):
        return ()
    upper, lower = rows[at - 1], rows[at]
    if upper.filled < lower.filled or any(map(is_value, upper.cells)):
        return ()
    if shape.spaced and len(upper.cells) != shape.width:
        return ()
    in_upper, in_lower = (
        any(is_named(c, options.name) for c in row.cells) if options.name else False for row in (upper, lower)
    )
    known = bool(options.header or in_upper)
    # "hours" is the header if a key names it, or if it stands alone under a title of several words.
    titled = len(lower.cells) == 1 and " " in upper.cells[0] and lower.cells[0].isalpha()
    apart = lower.line > upper.line + 1 or any(map(_is_slip, upper.cells))
    if (not known and (in_lower or titled or apart)) or not is_units(lower, under_header=known):
        return ()
    return rows.pop(at).cells


def _shape(rows: list[GridRow], spaced: bool) -> _Shape:
    rows = [row for row in rows if not row.is_comment] or rows
    if spaced:
        widths = Counter(len(row.cells) for row in reversed(rows) if any(map(is_value, row.cells)))
        rows = [row for row in rows if not widths or len(row.cells) == widths.most_common(1)[0][0]]
    run = longest_run(any(map(is_value, row.cells)) for row in rows)
    rows = rows[run.start : run.stop] or rows
    numbers = Counter(at for row in rows for at, cell in enumerate(row.cells) if is_value(cell))
    filled = Counter(at for row in rows for at, cell in enumerate(row.cells) if not is_missing(cell))
    width = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
    return _Shape(width, sorted(at for at in numbers if 2 * numbers[at] >= filled[at]), spaced)


def _named_row(rows: list[GridRow], shape: _Shape, name: str | None) -> int | None:
    """The header, found by the column's name."""
    if name is None:
        return None
    rows = rows[:_SAMPLE]
    if is_number(name.strip()):  # it may be a value, or a position in quotes
        if name.strip() in map(str, range(shape.width + 1)):
            return None
        first = next((at for at, row in enumerate(rows) if any(map(is_value, row.cells))), 0)
        rows = rows[: first + 1]
    found = [at for at, row in enumerate(rows) if any(is_named(cell, name) for cell in row.cells)]
    # Words that spaces alone separate may be prose, or half of a header that takes two lines.
    found = [at for at in found if not shape.spaced or _may_name_spaced(rows[at], shape)]
    if not found:
        return None
    # A title may hold the name too. The header is the last such row before the data.
    data = next((at for at in range(found[0] + 1, len(rows)) if shape.fits(rows[at])), len(rows))
    return max(at for at in found if at < data)


def _may_name_spaced(row: GridRow, shape: _Shape) -> bool:
    """Whether the row has a word for each column, apart from a leading "#" or R's unnamed row numbers."""
    return len(row.cells) in (shape.width - 1, shape.width) or row.cells[0] == "#"


def _check_titles(grid: Grid, rows: list[GridRow], header: int, shape: _Shape, warnings: list[str]) -> None:
    data = [row for row in rows[:header] if shape.fits(row)]
    if not data:
        return
    fact = f"There are numbers above the header, in {grid.quote(data[-1])}."
    fix = f"set skip_rows = {rows[header].line - 1}"
    if data[-1].line == rows[header].line - 1:
        raise InputError(f"{fact} Move the header to the top, or {fix} to leave them out.")
    warnings.append(f"{fact} They were left out; {fix} to confirm that.")


def _guess_header(
    grid: Grid, rows: list[GridRow], shape: _Shape, warnings: list[str]
) -> tuple[GridRow | None, int]:
    """The header, if there is one, and where the body starts."""
    start = next((at for at, row in enumerate(rows) if shape.fits(row)), None)
    if start is None:
        row = next((row for row in rows if any(map(_is_slip, row.cells))), None)
        if row is None:
            raise InputError(f"This file holds no numbers. It ends with {grid.quote(rows[-1])}.")
        if any(cell.startswith("=") for cell in row.cells):
            return None, rows.index(row)  # refused as a formula
        raise InputError(f"No column holds plain numbers; see {grid.quote(row)}. Remove any units or signs.")
    while start and all(map(is_missing, shape.cells(rows[start - 1]))) and _is_gap(rows[start - 1], shape):
        start -= 1
    above = rows[start - 1] if start else None
    if above is None or shape.is_title(above):
        below = rows[start + 1 : start + _SAMPLE]
        if not rows[start].cells[0] and counts_rows(row.cell(0) for row in below):
            return rows[start], start + 1  # pandas leaves the name of its index empty
        if _are_numeric_names(rows[start], below, shape):
            raise _header_or_data(grid, rows[start], usable=True)
    if above is None or above.is_comment:
        return above, start
    if not shape.spaced or len(above.cells) == shape.width:
        if any(map(_is_slip, shape.cells(above))):
            raise _header_or_data(grid, above, usable=False)
        if start > 1 and rows[start - 2].line == above.line - 1:
            _check_second_header(grid, rows[start - 2], above, shape, warnings)
    elif above.line == rows[start].line - 1 and any(
        map(is_value, above.cells)
    ):  # perhaps a cell with a space
        raise _header_or_data(grid, above, usable=False)
    return above, start


def _is_gap(row: GridRow, shape: _Shape) -> bool:
    """Whether a row without numbers is data whose values are missing, and not a title."""
    return not row.is_comment and (len(row.cells) == shape.width or not shape.spaced)


def _is_slip(cell: str) -> bool:
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    return digits > letters or is_value(cell) or is_nearly_number(cell)


def _are_numeric_names(first: GridRow, below: list[GridRow], shape: _Shape) -> bool:
    """Whether a first row of numbers stands out as names do: years, or columns counted from 0."""
    cells = shape.cells(first)
    rest = [cell for row in below for cell in shape.cells(row) if not is_missing(cell)]
    if not rest or not all(cell.isdecimal() for cell in cells):
        return False
    if all(map(_is_year, cells)):
        return not any(len(cell.split(".")[0].split(",")[0]) == 4 for cell in rest)
    if cells == ["0"]:
        return not any(cell.isdecimal() for cell in rest)
    return cells[0] == "0" and counts_rows(cells) and not counts_rows(row.cell(0) for row in [first, *below])


def _is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.startswith(("19", "20"))


def _header_or_data(grid: Grid, row: GridRow, *, usable: bool) -> InputError:
    skip = f" and skip_rows = {row.line - 1}" if row is not grid.rows[0] else ""
    if_data = f"set header = false{skip}" if usable else "correct it"
    return InputError(
        f"Is {grid.quote(row)} a header or data? If it is data, {if_data}. "
        f"If it is a header, set header = true{skip}. To leave it out, set skip_rows = {row.line}."
    )


def _check_second_header(
    grid: Grid, upper: GridRow, lower: GridRow, shape: _Shape, warnings: list[str]
) -> None:
    """Two rows of words are a title and a header, or else a header and a word in place of the first value."""
    words = sum(not is_missing(cell) for cell in shape.cells(lower))
    if all(map(is_missing, upper.cells)):
        return
    if words > 1 or upper.filled < lower.filled or upper.is_comment:
        return
    if shape.spaced and len(upper.cells) != shape.width:
        return
    has_unit = any(" (" in cell for cell in shape.cells(lower))  # "life (h)" is a name, and no stray word
    if not has_unit and (upper.filled > 1 or "".join(upper.cells).replace("_", "").isalpha()):
        raise _header_or_data(grid, lower, usable=False)
    warnings.append(f"The header was taken to be {grid.quote(lower)}. Set `column` to confirm that.")


def _names(
    grid: Grid, header: GridRow | None, body: list[GridRow], shape: _Shape, *, declared: bool
) -> tuple[str, ...]:
    """The header's cells, one for each column; none if it turns out to be a title."""
    if header is None:
        return ()
    names = header.cells
    if shape.spaced and names[0] == "#" and len(names) > shape.width:
        names = names[1:]
    one_short = len(names) == shape.width - 1 and (declared or len(names) > 1)
    if one_short and grid.delimiter not in (",", None) and counts_rows(row.cells[0] for row in body):
        return ("", *names)  # R gives its row numbers no name
    if shape.spaced:
        return names if len(names) == shape.width else ()
    return names if declared or not shape.is_title(header) else ()


def _check_widths(grid: Grid, names: tuple[str, ...], body: list[GridRow], shape: _Shape) -> None:
    """Refuse a row whose cells may have slid into other columns."""
    if not grid.delimiter:
        return
    width = len(names) or shape.width
    strict = shape.spaced or (not names and grid.delimiter == ",")
    for row in body:
        if any(row.cells[width:]) or (strict and len(row.cells) < width and any(map(is_value, row.cells))):
            fix = (
                "Write NA for a missing cell, and put quotes around a cell with spaces. If every cell is a "
                f"life, set column = {list(range(1, min(max(width, len(row.cells)), 20) + 1))}"
                if shape.spaced
                else f"Quote a cell that holds {grid.delimiter!r}, or set `delimiter` or `skip_rows`"
            )
            raise InputError(
                f"The table is {width} wide, but {grid.quote(row)} is {len(row.cells)} wide. {fix}."
            )
