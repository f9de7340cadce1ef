"""Lists the keys that settle how a data file is read, and checks each against a table of rules."""

import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import attrs

from arena.core.errors import InputError, nearest

_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "none": ""}

Column = str | int
"""A name, or a position from 1."""

Filter = Mapping[Column, Any]
"""Columns, each with the cell that a row must have there, or with a list of such cells."""


def _count(got: object, low: int) -> bool:
    return isinstance(got, int) and not isinstance(got, bool) and got >= low


def _name_or_position(got: object) -> bool:
    return _count(got, 1) or (isinstance(got, str) and bool(got.strip()))


def _is_delimiter(got: object) -> bool:
    return isinstance(got, str) and len(got) <= 1 and not (got and (got.isalnum() or got in '"\r\n\0.+-'))


def _is_encoding(got: object) -> bool:
    try:
        return isinstance(got, str) and bool("0".encode(got))
    except (LookupError, ValueError):
        return False


def _is_cell(got: object) -> bool:
    return isinstance(got, str | int | float)


def _one_or_more(fits: Callable[[object], bool], got: object) -> bool:
    return bool(got) and all(map(fits, got)) if isinstance(got, list | tuple) else fits(got)


def _is_filter(got: object) -> bool:
    return (
        isinstance(got, Mapping)
        and bool(got)
        and all(_name_or_position(column) and _one_or_more(_is_cell, cells) for column, cells in got.items())
    )


_RULES: dict[str, tuple[Callable[[object], bool], str]] = {
    "column": (
        lambda got: _one_or_more(_name_or_position, got),
        "a name in quotes, a position from 1 up, or a list of those",
    ),
    "count": (_name_or_position, "a name in quotes, or a position from 1 up"),
    "where": (_is_filter, "a table of columns and their cells, such as { volts = 5 } or { volts = [5, 7] }"),
    "censored": (_is_filter, 'a table of columns and their cells, such as { status = "running" }'),
    "sheet": (_name_or_position, "a name in quotes, or a position from 1 up"),
    "skip_rows": (lambda got: _count(got, 0), "a whole number from 0 up"),
    "skip_footer": (lambda got: _count(got, 0), "a whole number from 0 up"),
    "header": (lambda got: isinstance(got, bool), "true or false, without quotes"),
    "decimal": (lambda got: got in (".", ","), '"." or ","'),
    "delimiter": (_is_delimiter, 'one mark such as "," or ";", or "tab", "space" or "none"'),
    "encoding": (_is_encoding, 'the name of an encoding, such as "utf-8" or "cp1252"'),
}


@attrs.frozen(kw_only=True)
class Options:
    """None leaves a matter to be worked out from the file."""

    column: Column | Sequence[Column] | None = None  # several are pooled
    count: Column | None = None  # how many parts each row stands for
    where: Filter | None = None  # the rows to read
    censored: Filter | None = None  # the rows whose parts had not failed yet
    sheet: str | int | None = None  # a name, or a position from 1
    skip_rows: int | None = None  # lines at the top, as an editor counts them
    skip_footer: int | None = None  # rows at the end, not counting blank ones
    header: bool | None = None  # whether the first row that is not skipped holds names
    decimal: str | None = None
    delimiter: str | None = None  # " " is any run of spaces and tabs, and "" a file of one column
    encoding: str | None = None

    @classmethod
    def checked(cls, keys: Mapping[str, Any]) -> Self:
        given = {}
        for key, got in keys.items():
            if key not in _RULES:
                raise InputError(f"Unknown key {key!r}.{nearest(key, _RULES)}")
            if isinstance(got, float) and got.is_integer():
                got = int(got)
            if key == "delimiter" and isinstance(got, str):
                got = _DELIMITER_NAMES.get(got.casefold(), got)
            fits, wanted = _RULES[key]
            if got is not None and not fits(got):
                raise InputError(f"`{key}` must be {wanted}, not {reprlib.repr(got)}.")
            if isinstance(got, Mapping):
                got = {column_from(str(column)): cells for column, cells in got.items()}
            given[key] = got
        return cls(**given)

    @property
    def columns(self) -> tuple[Column, ...]:
        if self.column is None:
            return ()
        return (self.column,) if isinstance(self.column, str | int) else tuple(self.column)

    @property
    def name(self) -> str | None:
        """The first column that any key asks for by name. It shows which row is the header."""
        asked = (*self.columns, self.count, *(self.where or ()), *(self.censored or ()))
        return next((column for column in asked if isinstance(column, str)), None)


def column_from(text: str) -> Column:
    """A column where only text can be written. Up to three digits are a position, so 2024 is a name."""
    return int(text) if text.isdecimal() and len(text) <= 3 and int(text) else text
