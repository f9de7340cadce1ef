"""What the tables say, in no particular format. All text here is raw; each format escapes it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

import attrs

from arena.publish import digits, marks, movement
from arena.results.records import Leaderboard, Problem, Results, Row

ColumnKind = Literal["number", "text", "player", "adversary", "division"]
_OPTIMAL = 1.01  # a guarantee within 1% of the floor


@attrs.frozen
class Cell:
    """Text, the marks that follow it, and the number by which it sorts."""

    text: str
    flags: str = ""
    order: float | None = None

    def __str__(self) -> str:
        return self.text + self.flags


@attrs.frozen
class Column:
    """A heading over one cell for each row."""

    heading: str
    kind: ColumnKind
    cells: tuple[Cell, ...] = attrs.field(converter=tuple[Cell, ...])


@attrs.frozen
class ReportTable:
    """A titled table, the notes under it, and the keys of `marks.LEGEND` that it uses."""

    title: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...]
    used: frozenset[str]

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        """The cells, row by row."""
        return list(zip(*(column.cells for column in self.columns), strict=True))


@attrs.frozen
class Document:
    """Tables with everything that a reader needs to cite them."""

    name: str
    stamp: str
    tables: tuple[ReportTable, ...]

    @property
    def legend(self) -> list[tuple[str, str]]:
        """The marks of these tables, with their meanings."""
        return marks.legend(mark for table in self.tables for mark in table.used)


def document(results: Results, *, summary: bool = False, previous: Results | None = None) -> Document:
    """Every leaderboard, or the one table that sums them up."""
    boards = results.leaderboards
    tables = [summary_table(results)] if summary else [moved_table(results, b, previous) for b in boards]
    if tables:
        tables[-1] = attrs.evolve(tables[-1], notes=(*tables[-1].notes, *missing_notes(results)))
    return Document(results.name, stamp(results), tuple(tables))


def missing_notes(results: Results) -> list[str]:
    """A sentence for each kind of entry that has no row."""
    kinds = {
        "Did not load": [problem.plugin for problem in absentees(results)],
        "Did not play": [each.player for each in results.absent if each.status == "absent"],
        "Partial results; not finished": [each.player for each in results.absent if each.status != "absent"],
    }
    return [f"{kind}: {', '.join(dict.fromkeys(names))}." for kind, names in kinds.items() if names]


def moved_table(results: Results, board: Leaderboard, previous: Results | None) -> ReportTable:
    """A leaderboard, with each player's movement since `previous` if that is given."""
    table = leaderboard_table(board)
    if previous is None:
        return table
    moves = movement.moves(previous, results, board)
    staying = [move for move in moves if move.new]
    before = movement.counterpart(board, previous)
    gone = ", ".join(move.player for move in moves if move.change == "went")
    added = (
        Column("change", "text", [Cell(move.text) for move in staying]),
        Column("previous ratio", "number", [ratio_cell(m.old) if m.old else Cell("") for m in staying]),
    )
    return ReportTable(
        table.title,
        (*table.columns[:4], *added, *table.columns[4:]),
        (
            *table.notes,
            *[f"Gone since the earlier run: {gone}."] * bool(gone),
            *movement.caveats(previous, results, board),
        ),
        table.used.union(*(marks.flags(row) for row in before.rows)),
    )


def absentees(results: Results) -> list[Problem]:
    """The files that failed before they could enter anything."""
    entered = {entrant.name for entrant in (*results.players, *results.adversaries)}
    named = entered | {name for board in results.leaderboards for name in board.incomplete}
    return [problem for problem in results.problems if problem.plugin not in named]


def stamp(results: Results) -> str:
    """What it takes to reproduce the figures."""
    return f"seed {results.seed}, pen-arena {results.version}{', partial' * results.partial}"


def floor_text(board: Leaderboard) -> str:
    """The floor and the adversary that proves it."""
    if board.floor is None:
        return "no floor known"
    source = f" ({board.floor_adversary})" if board.floor_adversary else ""
    return f"floor {digits.exact(board.floor)}{source}"


def ratio_cell(row: Row) -> Cell:
    """A row's ratio with its marks."""
    return Cell(marks.ratio(row), marks.flags(row), marks.magnitude(row))


def leaderboard_table(board: Leaderboard) -> ReportTable:
    """One leaderboard, without the optional columns that would be empty."""
    rows = board.rows
    columns = [
        Column("rank", "text", [Cell(marks.rank(row, board), order=row.rank) for row in rows]),
        Column("player", "player", [Cell(row.player) for row in rows]),
        Column("ratio", "number", map(ratio_cell, rows)),
        Column("95% interval", "number", [Cell(marks.interval(row), order=row.ratio_low) for row in rows]),
        Column("worst adversary", "adversary", [Cell(row.worst_adversary or "") for row in rows]),
    ]
    if any(row.chance is not None for row in rows):
        columns += _if_filled("chance of winning", "number", map(_chance_cell, rows))
    columns += _if_filled("guarantee", "number", map(_guarantee_cell, rows))
    columns += _if_filled("over floor", "number", (_over_floor_cell(row, board.floor) for row in rows))
    return ReportTable(
        f"{board.division}, n = {digits.size(board.n)}: {floor_text(board)}",
        tuple(columns),
        (*incomplete_notes([board]), *floor_notes([board])),
        frozenset(mark for row in rows for mark in marks.used_by(row, board)),
    )


def largest(results: Results) -> list[Leaderboard]:
    """Each division's leaderboard at its largest size."""
    names = dict.fromkeys(board.division for board in results.leaderboards)
    return [results.leaderboard(name) for name in names]


def best(board: Leaderboard) -> Row | None:
    """The first of the best-ranked rows, if any row is ranked."""
    return min(
        (row for row in board.rows if row.rank is not None), key=lambda row: row.rank or 0, default=None
    )


def summary_table(results: Results) -> ReportTable:
    """One row for each division, at its largest size."""
    boards = largest(results)
    tops = [(best(board), board) for board in boards]
    columns = [
        Column("division", "division", [Cell(board.division) for board in boards]),
        Column("n", "number", [Cell(digits.size(board.n), order=board.n) for board in boards]),
        Column("best player", "player", [winner_cell(board) for board in boards]),
        Column("ratio", "number", [ratio_cell(row) if row else Cell("") for row, _ in tops]),
        Column("floor", "number", [_exact_cell(board.floor) for board in boards]),
    ]
    columns += _if_filled(
        "note",
        "text",
        (Cell(marks.INCOMPLETE if b.incomplete else marks.OPTIMAL * is_optimal(b)) for b in boards),
    )
    used = {mark for row, board in tops if row for mark in marks.used_by(row, board)} - {
        marks.OPEN_ENDED,
        marks.SHARED,
        marks.REFUTED,
    }
    used |= {marks.OPTIMAL for board in boards if is_optimal(board) and not board.incomplete}
    used |= {marks.INCOMPLETE for board in boards if board.incomplete}
    return ReportTable(
        "Best player of each division",
        tuple(columns),
        (*incomplete_notes(boards), *floor_notes(boards)),
        frozenset(used),
    )


def winner_cell(board: Leaderboard) -> Cell:
    """The best player, marked if it shares its rank."""
    row = best(board)
    if row is None:
        return Cell("", "(none ranked)")
    others = marks.peers(row, board)
    return Cell(row.player, f" (tied with {others})" if others else "")


def incomplete_notes(boards: Iterable[Leaderboard]) -> tuple[str, ...]:
    """A sentence that names the broken adversaries, if there are any."""
    broken = ", ".join(dict.fromkeys(name for board in boards for name in board.incomplete))
    return (f"Incomplete: {broken} broke.",) if broken else ()


def floor_notes(boards: Iterable[Leaderboard]) -> tuple[str, ...]:
    """A sentence for each floor that some row lies wholly under."""
    return tuple(
        f"The floor of {board.floor_adversary} in {board.division} is refuted by {', '.join(players)}."
        for board in boards
        if (players := [row.player for row in board.rows if board._under_floor(row)])
    )


def is_optimal(board: Leaderboard) -> bool:
    """Whether the best player's guarantee is so near the floor that nobody can do noticeably better."""
    row = best(board)
    if row is None or row.guarantee is None or board.floor is None or row.refuted or floor_notes([board]):
        return False
    return row.guarantee <= _OPTIMAL * board.floor


def _guarantee_cell(row: Row) -> Cell:
    cell = _exact_cell(row.guarantee)
    return attrs.evolve(cell, text=f"{cell.text} {marks.REFUTED}") if row.refuted else cell


def _if_filled(heading: str, kind: ColumnKind, cells: Iterable[Cell]) -> list[Column]:
    column = Column(heading, kind, cells)
    return [column] if any(cell.text for cell in column.cells) else []


def _exact_cell(value: float | None) -> Cell:
    return Cell("") if value is None else Cell(digits.exact(value), order=value)


def _chance_cell(row: Row) -> Cell:
    return Cell(marks.chance(row), order=row.chance)


def _over_floor_cell(row: Row, floor: float | None) -> Cell:
    value = marks.magnitude(row)
    if value is None or floor is None or not 0 < floor < float("inf"):
        return Cell("")
    return Cell(marks.ratio(row, over=floor), order=value / floor)
