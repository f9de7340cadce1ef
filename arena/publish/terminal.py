"""Leaderboards as plain text."""

import textwrap

import attrs
from tabulate import tabulate
from wcwidth import wcswidth

from arena.publish import marks
from arena.publish.tables import Cell, Column, Document, ReportTable, document
from arena.publish.text import safe
from arena.results.records import Results

__all__ = ["leaderboards", "safe", "summary", "text"]

_WIDTH = 80
_PAD = "\ue000"  # a space that tabulate will not strip; `safe` keeps it out of names


def leaderboards(results: Results, previous: Results | None = None) -> str:
    """Every leaderboard, with the movement since `previous` if that is given."""
    return text(document(results, previous=previous))


def text(report: Document) -> str:
    """The tables, then the legend."""
    blocks = [
        "\n".join([safe(table.title), _grid(table), *map(safe, table.notes)]) for table in report.tables
    ]
    return "\n\n".join([safe(f"{report.name} ({report.stamp})"), *blocks, _legend(report)])


def summary(results: Results) -> str:
    """Each division's best player at its largest size. Ten divisions fit a screen of 80 by 24."""
    report = document(results, summary=True)
    (table,) = report.tables
    stamp = safe(f" ({report.stamp})")
    heading = _clip(safe(report.name), max(_WIDTH - len(stamp), 20)) + stamp
    notes = [line for note in table.notes for line in textwrap.wrap(safe(note), _WIDTH, max_lines=2)]
    return "\n".join([heading, _narrow_grid(table), *(notes or [""]), _legend(report)])


def _grid(table: ReportTable) -> str:
    if not table.rows:
        return "(no rows)"
    grid = tabulate(
        list(zip(*map(_texts, table.columns), strict=True)),
        headers=[column.heading for column in table.columns],
        colalign=["right" if column.kind == "number" else "left" for column in table.columns],
        disable_numparse=True,
    )
    return "\n".join(line.replace(_PAD, " ").rstrip() for line in grid.split("\n"))


def _texts(column: Column) -> list[str]:
    """A column's cells, with room left for marks so that the digits line up."""
    room = max(len(cell.flags) for cell in column.cells) if column.kind == "number" else 0
    return [safe(cell.text) + cell.flags.ljust(room, _PAD) for cell in column.cells]


def _narrow_grid(table: ReportTable) -> str:
    """The grid, with the longest names cut short until it fits the screen."""
    for room in range(_WIDTH, 7, -1):
        grid = _grid(attrs.evolve(table, columns=tuple(_clipped(column, room) for column in table.columns)))
        if max(map(wcswidth, grid.split("\n"))) <= _WIDTH:
            break
    return grid


def _clipped(column: Column, room: int) -> Column:
    if column.kind not in ("player", "division"):
        return column
    return attrs.evolve(column, cells=[Cell(_clip(safe(c.text), room), c.flags) for c in column.cells])


def _clip(text: str, room: int) -> str:
    """The text, cut to so many columns of the screen. A CJK character takes two."""
    if wcswidth(text) <= room:
        return text
    return next(text[:end] for end in range(room, -1, -1) if wcswidth(text[:end]) <= room - 3) + "..."


def _legend(report: Document) -> str:
    return "\n".join([marks.READING, *(f"{mark}  {meaning}" for mark, meaning in report.legend)])
