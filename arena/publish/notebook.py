"""Displays results in a notebook as plain HTML tables, with no script or style sheet."""

import attrs

from arena.publish import digits, marks, rules, tables
from arena.publish.tables import Cell, Column, ColumnKind, ReportTable
from arena.publish.templates import render
from arena.publish.unsettled import longer_search
from arena.results.records import Leaderboard, Pairing, Results, Row


def html(record: Results | Leaderboard | Row | Pairing) -> str:
    """A record as a table. Whole results give the summary and then each leaderboard, collapsed."""
    if isinstance(record, Row | Pairing):
        return _html(
            _record_table(record),
            [],
            tables.reading(record) if isinstance(record, Pairing) else marks.READING,
        )
    if isinstance(record, Leaderboard):
        return _html(tables.leaderboard_table(record), [], tables.reading(record))
    boards = [tables.leaderboard_table(board) for board in record.leaderboards]
    summary = tables.summary_table(record)
    if advice := longer_search(record, record.leaderboards):
        summary = attrs.evolve(summary, notes=(*summary.notes, str(advice)))
    return _html(
        summary,
        boards,
        f"{tables.source(record)}. {tables.reading(*record.leaderboards)}",
    )


def _record_table(record: Row | Pairing) -> ReportTable:
    """One line of a pairing's or a row's figures, without those that it lacks."""
    if isinstance(record, Row):
        table = tables.leaderboard_table(Leaderboard(division="", n=0, rows=(record,)))
        columns = tuple(column for column in table.columns if column.heading != "rank")
        return attrs.evolve(table, title="", columns=columns, used=table.used - {marks.UNRANKED})
    exact, scored = marks.is_exact(record), record.score is not None
    score = digits.exact(record.score or 0.0) if exact else marks.SAMPLED + digits.short(record.score or 0.0)
    cells: list[tuple[str, ColumnKind, str]] = [
        ("player", "player", record.player),
        ("adversary", "adversary", record.adversary),
        ("n", "number", digits.size(record.n)),
        ("rules", "text", str(rules.rules_of(record))),
        ("ratio", "number", marks.ratio(record)),
        ("95% interval", "number", marks.interval(record)),
        ("mean score", "number", score * scored),
        ("found by", "text", record.found_by or ""),
        ("games", "number", f"{record.games:,}" * (scored and not exact)),
    ]
    columns = tuple(Column(heading, kind, [Cell(text)]) for heading, kind, text in cells if text)
    notes = (record.message,) if record.message else ()
    return ReportTable("", columns, notes, frozenset(marks.used_by_figure(record)), ())


def _html(shown: ReportTable, folded: list[ReportTable], footer: str) -> str:
    legend = marks.legend(mark for table in [shown, *folded] for mark in table.used)
    html = render("notebook.html", shown=shown, folded=folded, footer=footer, legend=legend)
    # Notebooks typeset whatever lies between two dollars, or \( and \), unless an element splits it.
    return html.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
