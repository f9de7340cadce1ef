"""Leaderboards as CSV: one header, then one self-contained line for each row."""

import csv
import io
import unicodedata

from arena.publish import marks, tables
from arena.publish.text import safe
from arena.results.records import Leaderboard, Results, Row

_ROW_KEYS = (
    *("rank", "player", "status", "ratio", "ratio_low", "ratio_high", "worst_adversary"),
    *("chance", "guarantee", "over_floor", "method", "worst_case", "capped"),
)
_LATER_KEYS = ("refuted", "over")  # they come last, so that no earlier column moves
HEADER = (
    *("division", "n", *_ROW_KEYS, "floor", "floor_adversary", "incomplete"),
    *("ratio_text", "interval_text", "marks", "tournament", "seed", "version", *_LATER_KEYS),
)


def spreadsheet(results: Results, *, summary: bool = False) -> str:
    """Numbers in full for calculation, and beside them the rounded text with the meaning of its marks."""
    text = io.StringIO()
    writer = csv.DictWriter(text, HEADER, lineterminator="\n")
    writer.writeheader()
    run = {"tournament": results.name, "seed": results.seed, "version": results.version}
    for board in tables.largest(results) if summary else results.leaderboards:
        shared = {
            "division": board.division,
            "n": board.n,
            "floor": board.floor,
            "floor_adversary": board.floor_adversary,
            "incomplete": ", ".join(board.incomplete),
        } | run
        for row in [tables.best(board)] if summary else board.rows:
            record = shared | _record(row, board) if row else shared
            writer.writerow({key: _inert(value) for key, value in record.items()})
    for problem in () if summary else tables.absentees(results):
        absent = run | {"player": problem.plugin, "status": problem.status}
        writer.writerow({key: _inert(value) for key, value in absent.items()})
    return text.getvalue()


def _record(row: Row, board: Leaderboard) -> dict[str, object]:
    optimal = {marks.OPTIMAL} if row is tables.best(board) and tables.is_optimal(board) else set()
    legend = marks.legend(marks.used_by(row, board) | optimal)
    return {key: getattr(row, key) for key in (*_ROW_KEYS, *_LATER_KEYS)} | {
        "ratio_text": str(tables.ratio_cell(row)),
        "interval_text": marks.interval(row),
        "marks": " ".join(f"({mark}) {meaning}." for mark, meaning in legend),
    }


def _inert(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(value, str):
        return value
    text = safe(value)
    return "'" + text if unicodedata.normalize("NFKC", text).lstrip().startswith(tuple("=+-@")) else text
