"""Holds a file as rows of text cells, and tells what one cell is.

Regular expressions sort a cell into a value, a missing value, a mistyped number or a word. A value is a
number or a duration, and may be marked as censored. A number is matched under both decimal marks, because
only its whole column can show which mark is meant.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import attrs

from .durations import duration


class Stored(str):
    """A number that a workbook stored as a number, so that its decimal mark is not in doubt."""

    __slots__ = ()


class GridRow(NamedTuple):
    line: int
    cells: tuple[str, ...]
    summary: bool = False  # whether it holds a formula, such as SUM, over its own column

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def is_comment(self) -> bool:
        return self.cells[0] == "#" or self.cells[0].startswith(("# ", "## ", "//"))


@attrs.frozen
class Grid:
    """The rows that are not blank. `delimiter` is "" for one column of text, and None for a workbook."""

    rows: list[GridRow]
    delimiter: str | None
    sheet: str = ""  # its name, where there was more than one

    def place(self, row: GridRow) -> str:
        return f"{'row' if self.delimiter is None else 'line'} {row.line}"

    def quote(self, row: GridRow) -> str:
        """The row's place and text, for a message."""
        return f"{self.place(row)} ({shorten((self.delimiter or ' ').join(row.cells))})"


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<g>[{group} '’\xa0\u202f\u2009])\d{{3}}(?:(?P=g)\d{{3}})*"
    if group == ",":
        whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakh and crore
    fraction = r"\.\d*" if decimal == "." else r",\d+"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:{fraction})?|[{decimal}]\d+)(?:[eEdD][-+−]?\d+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_SPELLING = {"−": "-", "d": "e", "D": "e", **dict.fromkeys(" '’\xa0\u202f\u2009")}
_PLAIN = {
    ".": str.maketrans({**_SPELLING, ",": None}),
    ",": str.maketrans({**_SPELLING, ".": None, ",": "."}),
}
_MISSING = frozenset(["", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "null", "none", "missing"]) | {
    *"-–—.?",
    "--",
}
_DRESSED = re.compile(r"[-–<>≤≥~≈$€£¥(]{0,2} ?\d[\d.,\s]{0,30}[^\d]{0,12}|=.+")
_FAILED = re.compile(r"[-+]?(?:inf|infinity|∞)|#\w+(?:/0)?[!?]", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b.*|\d+:\d\d.*")
_LOOKALIKES = str.maketrans("OoIl", "0011")
_RULE = re.compile(r"[-=_*+|:~─\s]*")
_TYPED = str.maketrans("．－＋", ".-+", "\u200b\u200e\u200f\u202a\u202c\u2060")  # wide signs, invisible marks


def tidy(cell: str) -> str:
    """Drop spaces, invisible marks, and the two wrappers that make Excel keep a number as text."""
    cell = (cell if cell.isascii() else cell.translate(_TYPED)).strip()
    if cell.startswith(("'", '="')):
        inner = cell.lstrip("=").strip("'\"")
        return inner if is_number(inner) else cell
    return cell


def fold(name: str) -> str:
    """A name without the differences that people do not mean: case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def shorten(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def number(cell: str, decimal: str) -> float | None:
    """The cell's value under this decimal mark; the other mark may group thousands."""
    if cell.replace(".", "", decimal == ".").isdecimal() or isinstance(cell, Stored):
        return float(cell)
    return float(cell.translate(_PLAIN[decimal])) if _NUMBER[decimal].fullmatch(cell) else None


def decimal_marks(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number."""
    whole, point, fraction = cell.partition(".")
    if point and len(fraction) != 3 and (whole + fraction).isdecimal():  # the usual case, for speed
        return ["."]
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]


def is_number(cell: str) -> bool:
    return cell.isdecimal() or bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def uncensored(cell: str) -> str:
    """The cell without the mark that says that its part had not failed yet, as in "78+" or ">78"."""
    if cell.endswith("+"):
        return cell[:-1].rstrip()
    return cell[1:].lstrip() if cell.startswith((">", "≥")) else cell


def is_value(cell: str) -> bool:
    """Whether the cell can be read as a life: a number or a duration, censored or not."""
    if is_number(cell):
        return True
    bare = uncensored(cell)
    if bare != cell and is_number(bare):
        return True
    return (found := duration(bare)) is not None and is_number(found.amount)


def whole_number(cell: str) -> float | None:
    """The value of "3", "3.0" or "3,0"."""
    if cell.isdecimal():
        return float(cell)
    values = (number(cell, mark) for mark in ".,")
    return min((value for value in values if value is not None and value.is_integer()), default=None)


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def is_failed_number(cell: str) -> bool:
    """Whether a program wrote this where a number should be, so that it is no name."""
    return bool(_FAILED.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_nearly_number(cell: str) -> bool:
    """Whether a number was probably meant: "12 h", "<5", "1O5", "inf", "#DIV/0!"."""
    if is_failed_number(cell) or (_DRESSED.fullmatch(cell) and not is_date(cell)):
        return True
    return any(map(str.isdigit, cell)) and is_number(cell.translate(_LOOKALIKES))


def is_blank(cells: tuple[str, ...]) -> bool:
    """Whether a row is empty, or only a ruled line."""
    if cells and cells[0][:1].isalnum():
        return False
    text = "".join(cells)
    return not text or (not text[0].isalnum() and max(map(len, cells)) >= 3 and bool(_RULE.fullmatch(text)))


def is_named(cell: str, name: str) -> bool:
    return fold(name) in (fold(cell), fold(cell.lstrip("#")))


def counts_rows(cells: Iterable[str]) -> bool:
    """Whether the cells go 0, 1, 2, ... or 1, 2, 3, ..., and there are at least two."""
    start, count = 0.0, 0
    for count, cell in enumerate(cells, 1):
        value = whole_number(cell)
        if count == 1 and value == 1:
            start = 1
        if value != start + count - 1:
            return False
    return count >= 2


def longest_run(flags: Iterable[bool]) -> range:
    """The longest stretch of true flags. A tie goes to the last, since titles come before data."""
    best, start = range(0), 0
    for at, flag in enumerate(flags):
        if not flag:
            start = at + 1
        elif at + 1 - start >= len(best):
            best = range(start, at + 1)
    return best
