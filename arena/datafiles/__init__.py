"""Reading a column of ink from a data file, as people save them.

Bytes become text (`decoding`), text or a workbook becomes a grid (`delimited`, `workbook`), the grid gets a
header and a body (`table`), one column is chosen (`column`), and its cells become ink (`totals`, `ink`).
A step that meets two plausible readings stops, and names the key that settles it.
"""

from pathlib import Path

import attrs

from arena.core.errors import InputError

from .column import choose_column
from .decoding import decode, read_bytes
from .delimited import split_text
from .ink import read_ink
from .options import Options
from .table import find_table
from .workbook import is_workbook, read_sheet

DATA_KEYS = tuple(attrs.fields_dict(Options))


@attrs.frozen(kw_only=True)
class Reading:
    """The ink in the file's order, what the user should hear about it, and the file and column by name."""

    values: tuple[float, ...] = attrs.field(repr=False)
    warnings: tuple[str, ...]
    origin: str


def read_values(path: str | Path, **keys: object) -> Reading:
    """Read one column of a text or xlsx file. The keywords are `DATA_KEYS`, described in `Options`."""
    options = Options.checked(keys)
    path = Path(path)
    content = read_bytes(path)
    warnings: list[str] = []
    guess = None
    try:
        if is_workbook(content):
            grid = read_sheet(content, options)
        else:
            text, guess = decode(content, options.encoding, expected=options.name)
            grid = split_text(text, options)
        table = find_table(grid, options, warnings)
        column = choose_column(table, options, warnings)
        values = read_ink(table, column, options, warnings)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    if guess and not options.name and not table.label(column).isascii():
        warnings.append(f"The column's name was read as {guess}. If it looks wrong, set `encoding`.")
    parts = [path.name, grid.sheet and f"sheet {grid.sheet}", table.describe(column)]
    origin = ", ".join(filter(None, parts))
    return Reading(
        values=values,
        warnings=tuple(f"{path.name}: {warning}" for warning in warnings),
        origin="".join(char if char.isprintable() else " " for char in origin),
    )
