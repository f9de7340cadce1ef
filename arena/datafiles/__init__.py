"""Reads lives from a data file, as people save them.

A file within the limits (`extent`) becomes text (`decoding`), and text or a workbook becomes a grid
(`delimited`, `workbook`). The grid gets a header and a body (`table`). Its columns (`column`) and rows
(`filters`) are chosen, and their cells become numbers (`ink`, `totals`). A step that meets two plausible
readings stops, and names the key that settles it.
"""

import contextlib
import gc
from collections.abc import Iterator
from pathlib import Path

import attrs

from arena.core.errors import InputError
from arena.core.limits import MAX_PARTS

from .column import choose_column, filled_cells, find_column
from .decoding import decode, read_bytes
from .delimited import split_text
from .extent import check_text
from .filters import FEW, Matches, find_matches, is_match
from .ink import read_counts, read_ink
from .options import Options
from .table import DataTable, find_table
from .unused import unused_warnings
from .workbook import is_workbook, read_sheet

DATA_KEYS = tuple(attrs.fields_dict(Options))


@attrs.frozen(kw_only=True)
class Reading:
    """The values in the file's order, where they came from, and what the user should hear about them."""

    values: tuple[float, ...] = attrs.field(repr=False)
    counts: tuple[int, ...] = attrs.field(repr=False)  # how many parts each value stands for
    censored: tuple[bool, ...] = attrs.field(repr=False)  # whether those parts had not failed yet
    unit: str = ""  # set if the cells or a row of units state it
    origin: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """One sentence that says what was read."""
        parts = sum(self.counts)
        censored = sum(count for count, running in zip(self.counts, self.censored, strict=True) if running)
        return (
            f"Read {self.origin}: {parts:,} value{'s' * (parts != 1)} from {min(self.values):.9g} to "
            f"{max(self.values):.9g}{f', in {self.unit}' * bool(self.unit)}"
            f"{f', {censored:,} of them censored' * bool(censored)}."
        )


def read_values(path: str | Path, **keys: object) -> Reading:
    """Read a text or xlsx file. The keywords are `DATA_KEYS`, described in `Options`."""
    options = Options.checked(keys)
    path = Path(path)
    content = read_bytes(path)
    warnings: list[str] = []
    try:
        with _collector_paused():
            reading = _read(content, options, warnings)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return attrs.evolve(
        reading,
        unit=_one_line(reading.unit),
        origin=_one_line(", ".join(filter(None, [path.name, reading.origin]))),
        warnings=tuple(f"{path.name}: {warning}" for warning in dict.fromkeys(warnings)),
    )


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows form no cycles, but Python's garbage collector would scan them again and again as they grow."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def _one_line(text: str) -> str:
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def _read(content: bytes, options: Options, warnings: list[str]) -> Reading:
    guess = None
    if is_workbook(content):
        grid = read_sheet(content, options)
    else:
        check_text(content, options.delimiter)
        text, guess = decode(content, options.encoding, expected=options.name)
        grid = split_text(text, options)
    table = find_table(grid, options, warnings)
    where, censored = (find_matches(table, key, options, warnings) for key in ("where", "censored"))
    count = None if options.count is None else find_column(table, "count", options.count)
    filled = filled_cells(table)
    # `censored` may name the lives themselves, as the time at which the test ended.
    statuses = (column for column in censored if len(set(filled.get(column, ()))) <= 3)
    taken = {*where, *statuses, *([] if count is None else [count])}
    columns = [find_column(table, "column", column) for column in options.columns]
    columns = columns or [choose_column(table, filled, taken, warnings)]
    if len({*columns, count}) <= len(columns):
        raise InputError("One column is used twice. Each in `column` and `count` must be a different one.")

    reading = _lives(table, columns, count, where, censored, options, warnings)
    warnings.extend(unused_warnings(table, filled, {*columns, *taken, *censored}, options))
    if guess and not options.name and not table.label(columns[0]).isascii():
        warnings.append(f"The column's name was read as {guess}. If it looks wrong, set `encoding`.")
    origin = [grid.sheet and f"sheet {grid.sheet}", table.describe(*columns)]
    origin += [f"counts in {table.describe(count)}"] if count is not None else []
    origin += [
        f"where {table.describe(at)} is {' or '.join(sorted(cells)[:FEW])}" for at, cells in where.items()
    ]
    return attrs.evolve(reading, origin=", ".join(filter(None, origin)))


def _lives(
    table: DataTable,
    columns: list[int],
    count: int | None,
    where: Matches,
    censored: Matches,
    options: Options,
    warnings: list[str],
) -> Reading:
    """The values of the chosen columns and rows. Pooled columns are read row by row."""
    rows = [row for row in table.body if is_match(row, where)] if where else table.body
    if not rows:
        raise InputError("No row has all the cells that `where` asks for.")
    inks = [read_ink(table, rows, column, options, warnings) for column in columns]
    units = sorted({ink.unit for ink in inks if ink.values})
    if len(units) > 1:
        raise InputError(
            f"Pooled columns must have one unit, and these have {' and '.join(map(repr, units))}."
        )
    rows = [row for ink in inks for row in ink.rows]
    values = [value for ink in inks for value in ink.values]
    running = [marked for ink in inks for marked in ink.marked]
    if censored:
        running = [marked or is_match(row, censored) for row, marked in zip(rows, running, strict=True)]
    counts = [1] * len(rows) if count is None else read_counts(table, rows, count, options, warnings)
    if sum(counts) > MAX_PARTS:
        raise InputError(f"The counts add up to more parts than the limit of {MAX_PARTS:,}.")
    kept = [at for at, parts in enumerate(counts) if parts]
    if not kept:
        raise InputError(f"There are no values in {table.describe(*columns) or 'this file'}.")
    if len(columns) > 1:
        kept.sort(key=lambda at: rows[at].line)
    return Reading(
        values=tuple(map(values.__getitem__, kept)),
        counts=tuple(map(counts.__getitem__, kept)),
        censored=tuple(map(running.__getitem__, kept)),
        unit=units[0],
    )
