"""Displays results in a notebook as plain HTML tables, with no script or style sheet."""

from arena.publish import marks, tables
from arena.publish.templates import render
from arena.results.records import Leaderboard, Results


def html(record: Results | Leaderboard) -> str:
    """The table of one leaderboard. For whole results, the summary and then each leaderboard, collapsed."""
    if isinstance(record, Leaderboard):
        return _html(tables.leaderboard_table(record), [], "")
    boards = [tables.leaderboard_table(board) for board in record.leaderboards]
    return _html(tables.summary_table(record), boards, f"{record.name} ({tables.stamp(record)}).")


def _html(shown: tables.ReportTable, folded: list[tables.ReportTable], stamp: str) -> str:
    legend = marks.legend(mark for table in [shown, *folded] for mark in table.used)
    html = render("notebook.html", shown=shown, folded=folded, stamp=stamp, legend=legend)
    # Notebooks typeset whatever lies between two dollars, or \( and \), unless an element splits it.
    return html.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
