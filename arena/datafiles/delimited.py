"""Finds the delimiter of a text file, and splits its lines into a grid.

Each candidate delimiter is tried on the top of the file. The one that gives the longest run of rows with
numbers wins. Where two readings are plausible, as in "1,5", the error names the key that settles it.
"""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import attrs

from arena.core.errors import InputError

from .aligned import split_at_spaces
from .cells import (
    Grid,
    GridRow,
    counts_rows,
    is_blank,
    is_named,
    is_value,
    longest_run,
    number,
    tidy,
    uncensored,
)
from .extent import check_extent
from .options import Options

_DELIMITERS = ("\t", ";", "|", ",", " ")  # from the least to the most likely to mean something else
_SPELLED = {"\t": "tab", " ": "space", "": "none"}
_SAMPLE = 2000  # the delimiter is judged on this many lines, so that a long file is split only once


def split_text(text: str, options: Options) -> Grid:
    if options.sheet is not None:
        raise InputError("`sheet` goes only with an xlsx workbook, and this is a text file. Remove it.")
    check_extent(rows=text.count("\n"))  # mixed line ends can hide lines from the count of bytes
    lines = text.replace("_x000D_", "").split("\n")  # a workbook's line end, left in a file exported from it
    delimiter = options.delimiter
    if declared := re.fullmatch(r'\s*"?sep=([^\w"])"?[,;\s]*', lines[0], re.IGNORECASE):
        lines[0] = ""
        delimiter = declared[1] if delimiter is None else delimiter
    skipped = min(options.skip_rows or 0, len(lines))
    lines[:skipped] = [""] * skipped
    try:
        if delimiter is None:
            delimiter = _find_delimiter(lines, options)
        return Grid(_split(lines, delimiter), delimiter)
    except csv.Error as error:
        raise InputError(f"This is not a table: {error}. Put each value on a line of its own.") from None


def _split(lines: list[str], delimiter: str) -> list[GridRow]:
    try:
        return list(_rows(_records(lines, delimiter)))
    except csv.Error:  # a stray quote, which must not swallow the lines below it
        alone = (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines)
        return list(_rows(enumerate(alone, 1)))


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == "":
        for at, line in enumerate(map(str.strip, lines), 1):
            quoted = len(line) > 1 and line[0] == line[-1] == '"' and '"' not in line[1:-1].replace('""', "")
            yield at, [(line[1:-1].replace('""', '"') or "NA") if quoted else line]  # "" is a missing cell
    elif delimiter == " ":
        yield from enumerate(split_at_spaces(lines), 1)
    else:
        ended = (line + "\n" for line in lines)
        reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
        at = 1
        for cells in reader:
            yield at, cells
            at = reader.line_num + 1


def _rows(records: Iterator[tuple[int, list[str]]]) -> Iterator[GridRow]:
    for at, raw in records:
        cells = tuple(map(tidy, raw))
        if not is_blank(cells):
            yield GridRow(at, cells)


@attrs.frozen
class _Trial:
    """How the top of the file looks under one delimiter."""

    delimiter: str
    rows: list[GridRow]
    run: list[GridRow]  # the longest stretch of rows that hold numbers
    above: GridRow | None  # the row before that stretch

    @property
    def widths(self) -> set[int]:
        return {len(row.cells) for row in self.run}

    @property
    def has_header(self) -> bool:
        return self.above is not None and self.above.filled > 1 and len(self.above.cells) in self.widths

    @property
    def is_torn(self) -> bool:
        """Whether most rows leave numbers glued to another delimiter, as commas do in "1;2,5"."""
        return 2 * sum(any(map(_is_glued, row.cells)) for row in self.run) > len(self.run)

    def names(self, name: str | None) -> bool:
        rows = (row for row in self.rows if row.line < self.run[0].line)
        return name is not None and any(is_named(cell, name) for row in rows for cell in row.cells)


def _is_glued(cell: str) -> bool:
    parts = re.split(r"[;|,\s]+", cell)
    return len(parts) > 1 and not is_value(cell) and all(is_value(part) for part in parts if part)


def _try(lines: list[str], delimiter: str) -> _Trial:
    rows = _split(lines, delimiter)
    holds = [
        any(map(is_value, row.cells)) and (len(row.cells) > 1 or not delimiter) and not row.is_comment
        for row in rows
    ]
    if delimiter == " " and any(holds):  # prose has numbers and spaces too, but no steady width
        widths = Counter(len(row.cells) for row in reversed(list(itertools.compress(rows, holds))))
        width = widths.most_common(1)[0][0]
        holds = [held and len(row.cells) == width for row, held in zip(rows, holds, strict=True)]
    run = longest_run(holds)
    return _Trial(delimiter, rows, rows[run.start : run.stop], rows[run.start - 1] if run.start else None)


def _find_delimiter(lines: list[str], options: Options) -> str:
    first = next((at for at, line in enumerate(lines) if line.strip()), 0)
    lines = lines[: first + _SAMPLE]
    text = "\n".join(line.strip() for line in lines)  # a tab that only indents is no delimiter
    whole = _try(lines, "")
    trials = [_try(lines, mark) for mark in _DELIMITERS if mark in text]
    trials = [trial for trial in trials if trial.run]
    if not trials:
        return ""
    numbers = {row.line for row in whole.rows if is_value(row.cells[0])}
    unsplit = [
        trial for trial in trials if trial.delimiter in ", " and all(row.line in numbers for row in trial.run)
    ]
    trials = [trial for trial in trials if trial not in unsplit]
    best = max((len(trial.run) for trial in trials), default=0)
    if len(whole.run) > best or (len(whole.run) == best and whole.run[0].line >= trials[0].run[0].line):
        # Every line is one number, but "1,5" and "1 500" could each be two. Tabs may have been trimmed.
        tabbed = any(trial.delimiter == "\t" and len(trial.run) == best for trial in trials)
        if tabbed and len(whole.run) == best:
            return "\t"
        # Lines of several numbers just above are the long rows of a ragged table, and no title.
        for trial in trials:
            last = trial.run[-1]
            if whole.above and last.line == whole.above.line and all(map(is_value, last.cells)):
                return trial.delimiter
        return next(filter(None, (_one_or_two(whole, trial, options) for trial in reversed(unsplit))), "")
    return _best_of([trial for trial in trials if 2 * len(trial.run) > best], options)


def _best_of(rivals: list[_Trial], options: Options) -> str:
    for test in (
        lambda trial: not trial.is_torn,
        lambda trial: trial.names(options.name),
        lambda trial: trial.delimiter != options.decimal,
    ):
        rivals = list(filter(test, rivals)) or rivals
    first, *others = rivals
    if first.delimiter == ",":
        doubts = others
    else:
        doubts = [other for other in others if other.has_header and other.delimiter != " "]
    if first.has_header or not doubts:
        return first.delimiter
    keys = " or ".join(_key(trial.delimiter) for trial in (first, doubts[0]))
    raise InputError(
        f"The columns of {Grid([], first.delimiter).quote(first.run[0])} split in two ways. Set {keys}."
    )


def _one_or_two(whole: _Trial, split: _Trial, options: Options) -> str:
    """Decide between one column of numbers such as "1,5" and the columns that splitting them gives."""
    mark = split.delimiter
    cells = [uncensored(row.cells[0]) for row in whole.run]
    if mark == " " and not split.names(options.name) and not any(re.search(r"\d \d", cell) for cell in cells):
        return ""  # the spaces stand beside units, as in "1 h 30 min"
    later_column = any(isinstance(column, int) and column > 1 for column in options.columns)
    if not later_column and not split.has_header and (mark == " " or not options.decimal):
        _check_not_wrapped(whole, mark)
    if whole.names(options.name):
        return ""
    if split.names(options.name) or later_column:
        return mark
    if options.decimal and any(number(cell, options.decimal) is None for cell in cells):
        return mark if mark != options.decimal else ""
    ragged = not all(mark in cell for cell in cells)
    title = whole.above.cells[0] if whole.above else ""
    headed = mark in title and title.count(mark) == len(split.run[0].cells) - 1
    headed = headed and not (mark == " " and " (" in title)  # "life (h)" is one name
    numbered = len(cells) == 1 or counts_rows(cell.split(mark)[0] for cell in cells)
    if options.decimal == mark:
        if not headed or ", " in title:
            return ""
    elif headed:
        if not ragged:
            return mark
    elif not numbered and (ragged or (title and not options.columns)):
        return ""
    one = 'decimal = ","' if mark == "," and not options.decimal else _key("")
    raise InputError(
        f"Is {Grid([], mark).quote(split.run[0])} one number or {len(split.run[0].cells)} columns? "
        f"Set {one} for one number, or {_key(mark)} for columns."
    )


def _check_not_wrapped(whole: _Trial, mark: str) -> None:
    """Stop at lines such as "102 120 150", which may be a list of values that runs on from line to line.

    They are suspect if most of the longest start with a group that is about as large as the others. A group
    that starts with 0 settles that they are numbers grouped in thousands.
    """
    lines = [(row, uncensored(row.cells[0]).split(mark)) for row in whole.run if mark in row.cells[0]]
    plain = [(row, groups) for row, groups in lines if all(map(str.isdecimal, groups))]
    if 2 * len(plain) < len(lines):  # most have a fraction in their last group alone, as one number does
        return
    lines = plain
    if any(group[0] == "0" for _, groups in lines for group in groups):
        return
    if not all(len(group) == 3 for _, groups in lines for group in groups[1:]):
        return
    most = max((len(groups) for _, groups in lines), default=0)
    fronts = {row: len(groups[0]) for row, groups in lines if len(groups) == most}
    alike = [row for row, digits in fronts.items() if digits == 3 or (digits == 2 and most > 2)]
    if alike and 2 * len(alike) >= len(fronts):
        columns = list(range(1, most + 1))
        raise InputError(
            f"Is {Grid([], '').quote(alike[0])} one number or several? Set {_key('')} for one number. "
            f"For several, set {_key(mark)} and `column`; column = {columns} takes them all."
        )


def _key(delimiter: str) -> str:
    return f'delimiter = "{_SPELLED.get(delimiter, delimiter)}"'
