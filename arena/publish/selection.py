"""Filters results by division, size or rank, and drops the records that the chosen rows do not need."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import attrs

from arena.core.errors import InputError, nearest
from arena.publish import tables
from arena.publish.text import safe
from arena.results.records import Leaderboard, Pairing, Results


def select(results: Results, divisions: Sequence[str], sizes: Sequence[int]) -> Results:
    """The results of these divisions (names or globs) at these sizes. An empty choice means all."""
    if not divisions and not sizes:
        return results
    boards = list(results.leaderboards)
    known = {board.division for board in boards}
    chosen = {name for pattern in divisions for name in _matches(pattern, known)} or known
    boards = [board for board in boards if board.division in chosen]
    played = sorted({board.n for board in boards})
    for n in sizes:
        if n not in played:
            choices = ", ".join(map(str, played))
            raise InputError(f"No chosen division was played at n = {n!r}. Choose from: {choices}.")
    return _restricted(results, [board for board in boards if not sizes or board.n in sizes])


def without_code(results: Results) -> Results:
    return attrs.evolve(
        results,
        players=tuple(attrs.evolve(each, code=None) for each in results.players),
        adversaries=tuple(attrs.evolve(each, code=None) for each in results.adversaries),
    )


def winners(results: Results) -> Results:
    """The best-ranked rows of each division at its largest size."""
    boards = []
    for board in tables.largest(results):
        top = tables.best(board)
        boards.append(attrs.evolve(board, rows=tuple(r for r in board.rows if top and r.rank == top.rank)))
    return _restricted(results, boards)


def grid(results: Results, board: Leaderboard) -> tuple[list[str], list[list[Pairing | None]]]:
    """A leaderboard's adversaries, and each row's pairings with them.

    Where the file does not list the adversaries, only those that are some row's worst are sure to count.
    """
    worst = sorted({row.worst_adversary for row in board.rows if row.worst_adversary is not None})
    adversaries = list(board.adversaries) or worst
    played = {(p.player, p.adversary): p for p in results.pairings if p.n == board.n}
    return adversaries, [[played.get((row.player, name)) for name in adversaries] for row in board.rows]


def _matches(pattern: str, known: set[str]) -> set[str]:
    found = {pattern} & known or {name for name in known if fnmatchcase(name, pattern)}
    if not found:
        raise InputError(f"No division in these results matches {pattern!r}.{safe(nearest(pattern, known))}")
    return found


def _restricted(results: Results, boards: list[Leaderboard]) -> Results:
    """`results` with these leaderboards, and only the records that their rows refer to."""
    wanted = {
        (row.player, adversary, board.n)
        for board in boards
        for adversary in board.adversaries + board.incomplete or grid(results, board)[0]
        for row in board.rows
    }
    players = {row.player for board in boards for row in board.rows}
    adversaries = {adversary for _, adversary, _ in wanted}
    divisions = {board.division for board in boards}
    return attrs.evolve(
        results,
        leaderboards=tuple(boards),
        pairings=tuple(p for p in results.pairings if (p.player, p.adversary, p.n) in wanted),
        instances=tuple(i for i in results.instances if (i.player, i.adversary, i.n) in wanted),
        divisions=tuple(division for division in results.divisions if division.name in divisions),
        players=tuple(player for player in results.players if player.name in players),
        adversaries=tuple(adversary for adversary in results.adversaries if adversary.name in adversaries),
    )
