"""Leaderboards as CSV: one header, then one self-contained line for each row."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from arena.publish import marks, movement, tables
from arena.publish.text import safe
from arena.results.parameters import parameter_columns
from arena.results.records import Leaderboard, Results, Row

_ROW_KEYS = (
    *("rank", "player", "status", "ratio", "ratio_low", "ratio_high", "worst_adversary"),
    *("chance", "guarantee", "over_floor", "method", "worst_case", "capped"),
)
_RULES = ("cost", "keep")
_LATER_KEYS = ("refuted", "over")  # they come last, so that no earlier column moves
HEADER = (
    *("division", "n", *_ROW_KEYS, "floor", "floor_adversary", "incomplete"),
    *("ratio_text", "interval_text", "marks", "tournament", "seed", "version", *_LATER_KEYS),
    *("partial", "message", *_RULES),
)
_RUN = ("tournament", "seed", "version", "partial")
_MOVEMENT = ("change", "previous_rank", "previous_ratio")
_SEARCH = ("settled", "found_by")  # they follow even the parameters, for the same reason


def spreadsheet(results: Results, *, summary: bool = False, previous: Results | None = None) -> str:
    """Numbers in full for calculation, and beside them the rounded text with the meaning of its marks."""
    records = [*_rows(results, summary, previous), *(() if summary else _missing(results))]
    header = (*HEADER, *_MOVEMENT) if previous else HEADER
    return _with_parameters(results, header, records, _SEARCH)


def by_size(results: Results) -> str:
    """One line for each player of each division, with its ratio, interval and marked text at each size."""
    keys = ("ratio", "ratio_low", "ratio_high", "ratio_text")
    records: dict[tuple[str, str], dict[str, object]] = {}
    for board in reversed(results.leaderboards):
        for row in board.rows:
            record = records.setdefault(
                (board.division, row.player), _division(board) | {"player": row.player}
            )
            figures = _record(row, board)
            record |= {f"{key}_{board.n}": figures[key] for key in keys}
    order = list(dict.fromkeys(board.division for board in results.leaderboards))
    sizes = sorted({board.n for board in results.leaderboards})
    header = ("division", "player", *(f"{key}_{n}" for n in sizes for key in keys), *_RULES, *_RUN)
    listed = sorted(records, key=lambda key: order.index(key[0]))
    return _with_parameters(results, header, [records[key] for key in listed])


def _with_parameters(
    results: Results, header: Sequence[str], records: Iterable[dict[str, object]], last: Sequence[str] = ()
) -> str:
    """The lines with the run's own columns filled in, a column for each player's parameter, and `last`."""
    run = dict(zip(_RUN, (results.name, results.seed, results.version, results.partial), strict=True))
    names, values = parameter_columns({player.name: player.parameters for player in results.players})
    return lines(
        (*header, *names, *last),
        (run | record | values.get(str(record.get("player")), {}) for record in records),
    )


def lines(header: Sequence[str], records: Iterable[Mapping[str, object]]) -> str:
    """The records as CSV in which no text can run as a formula."""
    text = io.StringIO()
    writer = csv.DictWriter(text, header, lineterminator="\n")
    writer.writerow({key: _inert(key) for key in header})
    writer.writerows({key: _inert(value) for key, value in record.items()} for record in records)
    return text.getvalue()


def _rows(results: Results, summary: bool, previous: Results | None) -> Iterator[dict[str, object]]:
    messages = {problem.plugin: problem.message for problem in results.problems}
    attacks = {(each.player, each.adversary, each.n): each.found_by for each in results.pairings}
    for board in tables.largest(results) if summary else results.leaderboards:
        shared = _division(board) | {
            "n": board.n,
            "floor": board.floor,
            "floor_adversary": board.floor_adversary,
            "incomplete": ", ".join(board.incomplete),
        }
        moves = {move.player: move for move in movement.moves(previous, results, board)} if previous else {}
        for row in [tables.best(board)] if summary else board.rows:
            record = shared | _record(row, board) if row else shared
            if row:
                record["settled"] = row.settled
                record["found_by"] = attacks.get((row.player, row.worst_adversary or "", board.n))
            if row and row.status != "ok":
                record["message"] = messages.get(row.player)
            if row and (move := moves.get(row.player)):
                values = move.change, move.old and move.old.rank, move.old and move.old.ratio
                record.update(zip(_MOVEMENT, values, strict=True))
            yield record


def _division(board: Leaderboard) -> dict[str, object]:
    return {"division": board.division, "cost": board.cost, "keep": board.keep}


def _missing(results: Results) -> Iterator[dict[str, object]]:
    for problem in tables.absentees(results):
        yield {"player": problem.plugin, "status": problem.status, "message": problem.message}
    for absence in results.absent:
        yield {"player": absence.player, "status": absence.status, "message": absence.message}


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
