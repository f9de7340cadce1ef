"""What the tables say, in no particular format. All text here is raw; each format escapes it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Literal

import attrs

from arena.publish import digits, marks, movement, rules
from arena.publish.excerpt import Excerpt, left_out
from arena.publish.unsettled import STORED_RUN, Advice, longer_search
from arena.results.records import Leaderboard, Pairing, Problem, Results, Row

ColumnKind = Literal["number", "text", "player", "adversary", "division"]
Layout = Literal["leaderboards", "summary", "by-size"]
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
    key: tuple[str, ...]  # what tells it from the other tables of a report, for a label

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
    reading: str  # how to read the ratios
    advice: Advice | None = None  # to search longer, if a winner is unsettled

    @property
    def legend(self) -> list[tuple[str, str]]:
        """The marks of these tables, with their meanings."""
        return marks.legend(mark for table in self.tables for mark in table.used)


def document(
    results: Results,
    layout: Layout = "leaderboards",
    previous: Results | None = None,
    run: Sequence[str] | None = STORED_RUN,
) -> Document:
    """Every leaderboard, or the one table that sums them up, or each division's players against n.

    `run` has the arguments with which `arena run` plays this tournament. With `None`, no advice is given.
    """
    if layout == "summary":
        tables = [summary_table(results)]
    elif layout == "by-size":
        tables = [by_size_table(all_sizes(results, board.division)) for board in largest(results)]
    else:
        tables = [moved_table(results, board, previous) for board in results.leaderboards]
    if tables:
        tables[-1] = attrs.evolve(tables[-1], notes=(*tables[-1].notes, *missing_notes(results)))
    shown = largest(results) if layout == "summary" else results.leaderboards
    advice = longer_search(results, shown, run) if run else None
    return Document(results.name, stamp(results), tuple(tables), reading(*results.leaderboards), advice)


def missing_notes(results: Results) -> list[str]:
    """A sentence for each kind of entry that has no row, and for the adversaries that sat out."""
    kinds = {
        "Did not load": [problem.plugin for problem in absentees(results)],
        "Did not play": [each.player for each in results.absent if each.status == "absent"],
        "Partial results; not finished": [each.player for each in results.absent if each.status != "absent"],
    }
    missing = [f"{kind}: {', '.join(dict.fromkeys(names))}." for kind, names in kinds.items() if names]
    return [*missing, *results.notes]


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
        table.key,
    )


def absentees(results: Results) -> list[Problem]:
    """The files that failed before they could enter anything."""
    entered = {entrant.name for entrant in (*results.players, *results.adversaries)}
    named = entered | {name for board in results.leaderboards for name in board.incomplete}
    return [problem for problem in results.problems if problem.plugin not in named]


def stamp(results: Results) -> str:
    """What it takes to reproduce the figures."""
    run = f"seed {results.seed}, pen-arena {results.version}"
    return run + rules.suffix(*results.leaderboards) + ", partial" * results.partial


def source(results: Results) -> str:
    """The tournament's name with its stamp."""
    return f"{results.name} ({stamp(results)})"


def reading(*records: Leaderboard | Pairing) -> str:
    """How to read the ratios of these records, and what their rules mean if they are not the default."""
    return " ".join([marks.READING, *rules.meaning(rules.rules_of(*records))])


def board_name(board: Leaderboard) -> str:
    """The division, the size, and any rules that are not the default."""
    return f"{board.division}, n = {digits.size(board.n)}{rules.suffix(board)}"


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
        f"{board_name(board)}: {floor_text(board)}",
        tuple(columns),
        (*incomplete_notes([board]), *floor_notes([board]), *_excerpt_notes(board)),
        frozenset(mark for row in rows for mark in marks.used_by(row, board)),
        (board.division, str(board.n)),
    )


def _excerpt_notes(board: Leaderboard) -> tuple[str, ...]:
    others = len(left_out(board))
    return (f"Ranks are among all {len(board.rows) + others} players.",) if others else ()


def all_sizes(results: Results, division: str) -> list[Leaderboard]:
    """A division's leaderboards, from the smallest size up."""
    return sorted((b for b in results.leaderboards if b.division == division), key=lambda board: board.n)


def tracks(boards: Sequence[Leaderboard]) -> dict[str, list[Row | None]]:
    """Each player's row on each of these leaderboards. The players are in the order of the last one."""
    rows = [{row.player: row for row in board.rows} for board in boards]
    return {player: [each.get(player) for each in rows] for own in reversed(rows) for player in own}


def by_size_table(boards: Sequence[Leaderboard]) -> ReportTable:
    """One division's players against n, with the floor as the last row."""
    rows, division = tracks(boards), boards[0].division
    floors = any(board.floor is not None for board in boards)
    columns = [Column("player", "player", [*map(Cell, rows), *[Cell("(floor)")] * floors])]
    for at, board in enumerate(boards):
        cells = [ratio_cell(row) if (row := track[at]) else Cell("") for track in rows.values()]
        columns.append(
            Column(f"n = {digits.size(board.n)}", "number", [*cells, *[_exact_cell(board.floor)] * floors])
        )
    return ReportTable(
        f"{division}{rules.suffix(*boards)}: ratio at each n",
        tuple(columns),
        (*incomplete_notes(boards), *floor_notes(boards)),
        ratio_marks((row, board) for board in boards for row in board.rows),
        (division, "by-size"),
    )


def ratio_marks(rows: Iterable[tuple[Row, Leaderboard]]) -> frozenset[str]:
    """The marks in use where only the rows' ratios are shown, and no rank, interval or guarantee."""
    used = frozenset(mark for row, board in rows for mark in marks.used_by(row, board))
    return used - {marks.OPEN_ENDED, marks.SHARED, marks.UNRANKED, marks.REFUTED}


def standing_table(results: Results, players: Collection[str], most_rows: int) -> ReportTable:
    """Where these players stand in each division at its largest size.

    If that takes more than `most_rows` rows, each division shows as many of their best as fit, or else one.
    """
    own = [(board, [row for row in board.rows if row.player in players]) for board in largest(results)]
    own = [(board, rows) for board, rows in own if rows]
    total = sum(len(rows) for _, rows in own)
    each = total if total <= most_rows else max(1, most_rows // len(own))
    shown = [(row, board) for board, rows in own for row in rows[:each]]
    ranks = [
        f"{marks.rank(row, board)}" + f" of {len(board.rows)}" * (row.rank is not None)
        for row, board in shown
    ]
    heading = "your player" if len(shown) == total else f"best of your {len(players)}"
    columns = (
        Column("division", "division", [Cell(board.division) for _, board in shown]),
        Column("n", "number", [Cell(digits.size(board.n)) for _, board in shown]),
        Column(heading, "player", [Cell(row.player) for row, _ in shown]),
        Column("ratio", "number", [ratio_cell(row) for row, _ in shown]),
        Column("rank", "text", map(Cell, ranks)),
    )
    return ReportTable("Your players", columns, (), ratio_marks(shown), ("standing",))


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
        Column(
            "best chosen player" if of_chosen(boards) else "best player",
            "player",
            [winner_cell(board) for board in boards],
        ),
        Column("ratio", "number", [ratio_cell(row) if row else Cell("") for row, _ in tops]),
        Column("floor", "number", [_exact_cell(board.floor) for board in boards]),
    ]
    columns += _if_filled(
        "note",
        "text",
        (Cell(marks.INCOMPLETE if b.incomplete else marks.OPTIMAL * is_optimal(b)) for b in boards),
    )
    used = ratio_marks((row, board) for row, board in tops if row)
    used |= {marks.OPTIMAL for board in boards if is_optimal(board) and not board.incomplete}
    used |= {marks.INCOMPLETE for board in boards if board.incomplete}
    return ReportTable(
        f"Best {'chosen ' * of_chosen(boards)}player of each division",
        tuple(columns),
        (*incomplete_notes(boards), *floor_notes(boards), *rules.notes(boards)),
        used,
        ("summary",),
    )


def of_chosen(boards: Iterable[Leaderboard]) -> bool:
    """Whether the user chose the players of these leaderboards."""
    return any(isinstance(board, Excerpt) for board in boards)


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
