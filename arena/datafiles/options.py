"""Lists the keys that settle how a data file is read, and checks each against a table of rules."""

import reprlib
from collections.abc import Mapping
from typing import Any, Self

import attrs

from arena.core.errors import InputError, nearest

_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "none": ""}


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


_RULES = {
    "column": (_name_or_position, "a name in quotes, or a position from 1 up"),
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

    column: str | int | None = None  # a name, or a position from 1
    sheet: str | int | None = None  # the same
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
            given[key] = got
        return cls(**given)

    @property
    def name(self) -> str | None:
        """The column's name, if it was asked for by name."""
        return self.column if isinstance(self.column, str) else None
