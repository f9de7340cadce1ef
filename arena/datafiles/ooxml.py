"""Parses the parts of an xlsx workbook, in one streaming pass over each.

openpyxl's reader is not used, because it fills in every cell up to the last styled one, needs a second pass
for formulas, and cannot open strict OOXML. Tags are matched without their namespace, which covers both forms.
"""

import datetime
import posixpath
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS, STRIP_RE, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601, to_excel
from openpyxl.utils.escape import unescape

from arena.core.errors import InputError
from arena.core.limits import MAX_FILE_BYTES

from .cells import Stored, tidy
from .extent import CHUNK, check_extent

_DEEPEST = 64  # a workbook nests its tags about ten deep, and each open tag costs memory
_LONGEST = 1000  # longer text is cut short: it is no value, and every cell of a sheet may share it
_FIRST_DATE = 10_000  # as a date this is in 1927, so a smaller number shown as days and hours is a duration
_ASIAN_FORMATS = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd") | {32: "h:mm", 33: "h:mm:ss"}


class Sheet(NamedTuple):
    name: str
    visible: bool
    part: str


class Cell(NamedTuple):
    row: int  # from 1
    column: int  # from 1
    text: str | None  # None for a formula with no stored result
    formula: str | None


Attributes = dict[str, str]


class Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}
        main = dict(self._links("").values()).get("officeDocument", "xl/workbook.xml")
        links = self._links(main)
        self._by_kind = dict(links.values())
        tags = self._tags(main, "sheet", "workbookPr")
        self.sheets = [
            Sheet(unescape(tag["name"]), tag.get("state", "visible") == "visible", links[tag["id"]][1])
            for _, name, tag in tags
            if name == "sheet" and links.get(tag.get("id", ""), ("",))[0] == "worksheet"
        ]
        from_1904 = any(tag.get("date1904") in ("1", "true") for *_, tag in tags)
        self._epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        self._strings: list[str] = []
        self._time_formats: dict[str, str] = {}  # by the number of each style that shows a date or a time

    def prepare(self, sheets: list[Sheet]) -> None:
        """Refuse these sheets if they are past the limits, and then read what they share."""
        size = rows = cells = spanned = 0
        for sheet in sheets:
            for chunk in self._chunks(sheet.part):
                size += len(chunk)  # several sheets can name one part
                check_unpacked(size)
                found = re.search(rb"<(\w{1,20}:)?(?:row|c)[ />]", chunk)
                prefix = (found and found[1]) or b""
                rows += chunk.count(b"<%brow" % prefix)
                cells += sum(chunk.count(b"<%bc%b" % (prefix, end)) for end in (b" ", b">", b"/"))
                spanned += _spanned(chunk, prefix)
                check_extent(rows=rows, cells=max(cells, spanned))
        if part := self._by_kind.get("sharedStrings"):
            self._read(part, lambda _, texts: self._strings.append(_typed(texts.get("t", ""))), "si")
        if part := self._by_kind.get("styles"):
            tags = self._tags(part, "numFmt", "xf")
            formats = BUILTIN_FORMATS | _ASIAN_FORMATS
            formats |= {
                int(tag["numFmtId"]): tag["formatCode"] for within, _, tag in tags if within == "numFmts"
            }
            codes = (
                formats.get(int(tag.get("numFmtId", 0)), "") for within, _, tag in tags if within == "cellXfs"
            )
            self._time_formats = {
                str(style): code for style, code in enumerate(codes) if is_date_format(code)
            }

    def read_cells(self, sheet: Sheet, take: Callable[[Cell], None]) -> None:
        """Give `take` each cell that holds something, in order."""
        row = column = 0

        def start_row(tag: Attributes) -> None:
            nonlocal row, column
            row, column = int(float(tag.get("r", row + 1))), 0

        def end_cell(tag: Attributes, texts: dict[str, str]) -> None:
            nonlocal column
            column = column_index_from_string(tag["r"].rstrip("0123456789")) if "r" in tag else column + 1
            if texts and ((text := self._text(tag, texts)) or "f" in texts):
                take(Cell(row, column, text, texts.get("f")))

        self._read(sheet.part, end_cell, "c", start_row)

    def _text(self, tag: Attributes, texts: dict[str, str]) -> str | None:
        kind, stored = tag.get("t", "n"), texts.get("v", "").strip()
        if kind in ("inlineStr", "str"):
            return _typed(texts.get("t", stored))
        if not stored:
            return None
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return str(stored in ("1", "true"))
        if kind == "e":
            return stored
        if kind == "d":  # strict OOXML spells dates and times out
            stored = to_excel(from_ISO8601(stored), self._epoch)  # type: ignore[no-untyped-call]
        value = float(stored)
        if code := self._time_formats.get(tag.get("s", "0"), "yyyy" * (kind == "d")):
            return self._time(value, code)
        return Stored(repr(value).removesuffix(".0"))

    def _time(self, days: float, code: str) -> str:
        """A duration as hours:minutes:seconds, or else the date."""
        shown = set(STRIP_RE.sub("", code).casefold())
        timed = bool(shown & {"h", "s"}) and "y" not in shown and days < _FIRST_DATE
        try:
            if is_timedelta_format(code) or timed:
                minutes, rest = divmod(
                    round(abs(days) * 86_400_000), 60_000
                )  # in milliseconds, as Excel keeps them
                seconds = f"{rest / 1000:06.3f}".removesuffix(".000")
                return f"{'-' * (days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds}"
            date = self._epoch + datetime.timedelta(days) if days < 1 else from_excel(days, self._epoch)
            return str(date).removesuffix(" 00:00:00")
        except (OverflowError, ValueError):
            return "#VALUE!"

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by its id."""
        folder, name = posixpath.split(part)
        return {
            tag["Id"]: (
                tag["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, tag["Target"])).lstrip("/"),
            )
            for *_, tag in self._tags(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        }

    def _tags(self, part: str, *names: str) -> list[tuple[str, str, Attributes]]:
        """The tags of these names: each with its parent's name, its own name and its attributes."""
        found, path = [], [""]

        def start(name: str, tag: Attributes) -> None:
            path.append(name.rpartition(":")[2])
            _check_depth(len(path))
            if path[-1] in names:
                found.append((path[-2], path[-1], {key.rpartition(":")[2]: got for key, got in tag.items()}))

        self._parse(part, start, lambda _: path.pop(), None)
        return found

    def _read(
        self,
        part: str,
        take: Callable[[Attributes, dict[str, str]], None],
        item: str,
        start_row: Callable[[Attributes], None] | None = None,
    ) -> None:
        """Give `take` each `item` tag's attributes, and the text of the tags v, f and t within it."""
        path = [""]
        attributes: Attributes = {}
        texts: dict[str, str] = {}
        pieces: list[str] = []

        def start(name: str, tag: Attributes) -> None:
            nonlocal attributes
            path.append(name := name.rpartition(":")[2])
            pieces.clear()
            if name == item:
                attributes = tag
                texts.clear()
            elif name == "row" and start_row:
                start_row(tag)
            _check_depth(len(path))

        def end(_: str) -> None:
            name = path.pop()
            if name == item:
                take(attributes, texts)
            elif name in ("v", "f", "t") and path[-1] != "rPh":  # rPh holds a guide to pronunciation
                texts[name] = (texts.get(name, "") + "".join(pieces))[: 2 * _LONGEST]

        self._parse(part, start, end, pieces.append)

    def _parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], object],
        text: Callable[[str], None] | None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        for chunk in self._chunks(part):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)

    def _chunks(self, part: str) -> Iterator[bytes]:
        if part.casefold() not in self._parts:
            raise ValueError(f"it lacks the part {part}")
        with self._archive.open(self._parts[part.casefold()]) as stream:
            while chunk := stream.read(CHUNK):
                yield chunk


def check_unpacked(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"Unpacked, it is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")


def _spanned(chunk: bytes, prefix: bytes) -> int:
    """About how many cells these rows span, each from column A to its last cell that is not empty."""
    closing, opening = b"</%bc>" % prefix, b'<%bc r="' % prefix
    lasts = Counter(
        row[at + len(opening) : at + len(opening) + 3].rstrip(b'0123456789"')
        for row in chunk.split(b"</%brow>" % prefix)
        if (at := row.rfind(opening, 0, max(row.rfind(closing), 0))) >= 0
    )
    return sum(column_index_from_string(last.decode()) * rows for last, rows in lasts.items())


def _typed(text: str) -> str:
    return tidy(unescape(text[:_LONGEST]) + "…" * (len(text) > _LONGEST))


def _check_depth(depth: int) -> None:
    if depth > _DEEPEST:
        raise ValueError("its tags are nested too deeply")


def _refuse_doctype(*_: object) -> None:
    raise ValueError("it declares XML entities, which no workbook needs")
