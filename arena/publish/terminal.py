"""Tables as plain text: whole for a file or a pipe, or made to fit the width of a terminal."""

import textwrap
from collections.abc import Collection, Iterator, Sequence

import attrs
from tabulate import tabulate
from wcwidth import wcswidth

from arena.publish import marks, tables
from arena.publish.tables import Cell, Column, Document, ReportTable
from arena.publish.text import clip, safe
from arena.publish.unsettled import STORED_RUN, Advice, longer_search
from arena.results.records import Results

_PAD = "\ue000"  # a space that tabulate will not strip; `safe` keeps it out of names

# The columns that a narrow terminal does without, from the first to go to the last.
_SPARE = ("over floor", "guarantee", "worst adversary", "95% interval", "chance of winning")
_SHORT_ADVERSARY = 20  # columns; cutting an adversary to this is better than losing a column
_SHORTEST_NAME = 12  # columns; a name cut shorter than this cannot be recognised


def report(
    results: Results,
    layout: tables.Layout = "leaderboards",
    previous: Results | None = None,
    width: int | None = None,
    run: Sequence[str] | None = STORED_RUN,
) -> str:
    """The results in that layout. With no `width`, nothing is cut or left out. For `run`, see `document`."""
    if layout == "summary":
        return summary(results, width, run)
    return text(tables.document(results, layout, previous, run), width)


def text(document: Document, width: int | None = None) -> str:
    """The tables, then the legend."""
    blocks = [_heading(document, width), *_blocks(document, width), _legend(document, width)]
    return "\n\n".join([*blocks, *_advice(document.advice, width)])


def summary(results: Results, width: int | None = None, run: Sequence[str] | None = STORED_RUN) -> str:
    """Each division's best player at its largest size. Ten divisions fit a screen of 80 by 24."""
    document = tables.document(results, "summary", run=run)
    (table,) = document.tables
    notes = [wrap(note, width, max_lines=2) for note in table.notes]
    blocks = [_heading(document, width), grid(table, width), *(notes or [""]), _legend(document, width)]
    return "\n".join([*blocks, *_advice(document.advice, width)])


def ending(
    results: Results, own: Collection[str], width: int, height: int, run: Sequence[str] = STORED_RUN
) -> str:
    """The last screen of a run: the summary, and then the standing of the user's `own` players."""
    table = tables.summary_table(results)
    lines = [grid(table, width, ruled=False), *(wrap(note, width, max_lines=2) for note in table.notes)]
    lines += _advice(longer_search(results, results.leaderboards, run), width)
    # Three lines go on a gap, the headings and the shell's prompt.
    standing = tables.standing_table(results, own, max(1, height - len("\n".join(lines).splitlines()) - 3))
    if standing.rows:
        lines += ["", grid(standing, width, ruled=False)]
    return "\n".join(lines)


def wrap(prose: str, width: int | None, indent: str = "", max_lines: int | None = None) -> str:
    """One paragraph of raw text, made safe. `indent` starts each line after the first."""
    prose = safe(prose)
    if width is None or wcswidth(prose) <= width:
        return prose
    for room in range(width, 0, -1):  # textwrap counts characters, and a CJK one takes two columns
        lines = textwrap.wrap(
            prose,
            max(room, len(indent) + 8),
            subsequent_indent=indent,
            break_on_hyphens=False,
            max_lines=max_lines,
            placeholder=" ...",
        )
        if max(map(wcswidth, lines), default=0) <= width:
            break
    return "\n".join(lines)


def grid(table: ReportTable, width: int | None, *, ruled: bool = True) -> str:
    """The table with its longest names cut until it fits `width`, as far as they can be."""
    if not table.rows:
        return "(no rows)"
    if width is None:
        return _tabulated(table.columns, roomy=True, ruled=ruled)
    for room in range(width, _SHORTEST_NAME - 1, -1):
        columns = tuple(_clipped(column, room) for column in table.columns)
        if _width(columns) <= width:
            break
    return _tabulated(columns, roomy=False, ruled=ruled)


def _advice(advice: Advice | None, width: int | None) -> list[str]:
    """The command has a line of its own and is never wrapped, so that it can be copied."""
    return [f"{wrap(advice.sentence, width)}\n  {safe(advice.command)}"] if advice else []


def _blocks(document: Document, width: int | None) -> Iterator[str]:
    dropped: dict[str, None] = {}
    for table in document.tables:
        parts = [table] if width is None else _fitted(table, width)
        shown = {column.heading for part in parts for column in part.columns}
        dropped |= {column.heading: None for column in table.columns if column.heading not in shown}
        grids = "\n\n".join(grid(part, width) for part in parts)
        yield "\n".join([wrap(table.title, width), grids, *(wrap(note, width) for note in table.notes)])
    if dropped:
        names = ", ".join(dropped)
        yield wrap(f"Some columns did not fit this terminal ({names}). Piped output has them all.", width)


def _fitted(table: ReportTable, width: int) -> list[ReportTable]:
    """The table without the spare columns that do not fit. If it is still too wide, it comes in parts."""
    columns = list(table.columns)
    for heading in _SPARE:
        if _width([_clipped(c, _SHORT_ADVERSARY) if c.kind == "adversary" else c for c in columns]) > width:
            columns = [each for each in columns if each.heading != heading or _has_refuted(each)]
    names = max((at + 1 for at, column in enumerate(columns) if column.kind == "player"), default=1)
    parts = [columns[: names + 1]]
    for column in columns[names + 1 :]:
        if (
            _width(
                [
                    _clipped(each, _SHORT_ADVERSARY if each.kind == "adversary" else width // 2)
                    for each in (*parts[-1], column)
                ]
            )
            > width
        ):
            parts.append(columns[:names])
        parts[-1].append(column)
    return [attrs.evolve(table, columns=tuple(part)) for part in parts]


def _has_refuted(column: Column) -> bool:
    return column.kind == "number" and any(marks.REFUTED in cell.text for cell in column.cells)


def _column_width(column: Column) -> int:
    return max(map(wcswidth, [column.heading, *_texts(column)]))


def _width(columns: Collection[Column]) -> int:
    return sum(_column_width(column) + 2 for column in columns) - 2


def _tabulated(columns: Collection[Column], *, roomy: bool, ruled: bool) -> str:
    """tabulate pads its headings by two columns, so a table that must fit passes them as a row."""
    headings = [column.heading for column in columns]
    rows = list(zip(*map(_texts, columns), strict=True))
    rule = ["-" * _column_width(column) for column in columns]
    lines = tabulate(
        rows if roomy else [headings, *[rule] * ruled, *rows],
        headers=headings if roomy else (),
        tablefmt="simple" if roomy else "plain",
        colalign=["right" if column.kind == "number" else "left" for column in columns],
        disable_numparse=True,
    )
    return "\n".join(line.replace(_PAD, " ").rstrip() for line in lines.split("\n"))


def _texts(column: Column) -> list[str]:
    """A column's cells, with room left for marks so that the digits line up."""
    room = max((len(cell.flags) for cell in column.cells), default=0) if column.kind == "number" else 0
    return [safe(cell.text) + cell.flags.ljust(room, _PAD) for cell in column.cells]


def _clipped(column: Column, room: int) -> Column:
    if column.kind not in ("player", "adversary", "division"):
        return column
    cells = []
    for cell in column.cells:
        name = safe(cell.text)
        flags = " (tied)" if name and cell.flags and wcswidth(name + cell.flags) > room else cell.flags
        cells.append(Cell(clip(name, max(room - len(flags), _SHORTEST_NAME)), flags))
    return attrs.evolve(column, cells=cells)


def _heading(document: Document, width: int | None) -> str:
    name, stamp = safe(document.name), f" ({document.stamp})"
    return wrap((name if width is None else clip(name, max(width - len(stamp), 20))) + stamp, width)


def _legend(document: Document, width: int | None) -> str:
    lines = [document.reading, *(f"{mark}  {meaning}" for mark, meaning in document.legend)]
    return "\n".join(wrap(line, width, "   ") for line in lines)
