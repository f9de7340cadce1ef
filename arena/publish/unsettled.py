"""What a report says when a winner's search has not settled, and the command that searches longer."""

from __future__ import annotations

import shlex
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs

from arena.core.limits import MAX_GAMES
from arena.publish import digits
from arena.publish.families import families_of
from arena.results.file import FILE_NAME
from arena.results.records import Leaderboard, Results, Row
from arena.tournament.budgets import default_search_games

STORED_RUN = (FILE_NAME,)
"""What `arena run` is given in a report for others to read, which should show none of the author's paths."""

_LONGER = 4  # times the games that were spent


@attrs.frozen
class Advice:
    """A sentence, and the command that it leads up to."""

    sentence: str
    command: str

    def __str__(self) -> str:
        return f"{self.sentence} {self.command}"


def longer_search(
    results: Results, boards: Iterable[Leaderboard], run: Sequence[str] = STORED_RUN
) -> Advice | None:
    """The advice for all of these leaderboards together, or `None` if their winners are settled.

    `run` has the arguments with which `arena run` plays this tournament.
    """
    unsettled = [
        (board, contest)
        for board in boards
        for contest, winner in _winners(results, board)
        if winner.settled is False
    ]
    if not unsettled:
        return None
    _, contest = unsettled[0]
    if len(unsettled) == 1:
        subject = f"The winner of {contest} is unsettled"
    else:
        subject = f"{len(unsettled)} winners are unsettled, such as that of {contest}"
    games = _more_games(results, [board for board, _ in unsettled])
    command = shlex.join(["arena", "run", *run, "--search-games", str(games)])
    return Advice(f"{subject}, so this longer search may change the ranks:", command)


def _winners(results: Results, board: Leaderboard) -> Iterator[tuple[str, Row]]:
    """The leaderboard's winner, and any other that wins a sweep on it. Each comes with what it wins."""
    ranked = [row for row in board.rows if row.rank is not None]
    if not ranked:
        return
    where = f"{board.division} at n = {digits.size(board.n)}"
    yield where, ranked[0]
    for family in families_of(results, board):
        if (winner := family.members[0].row) is not ranked[0]:
            yield f"the sweep of {family.name} in {where}", winner


def _more_games(results: Results, unsettled: Sequence[Leaderboard]) -> int:
    """Four times what the searches of these leaderboards had, and no fewer than any other search had.

    The default depends on the size and on the adversary, while `search_games` is one number for all.
    """
    tournament = _stored_tournament(results)
    if given := tournament.get("search_games"):
        return min(MAX_GAMES, _LONGER * int(given))
    originals = {entry["name"]: entry["use"] for entry in tournament.get("adversary", ()) if "use" in entry}

    def most(boards: Iterable[Leaderboard], sizes: Iterable[int]) -> int:
        names = {originals.get(name, name) for board in boards for name in board.adversaries} or {""}
        return max(default_search_games(name, n) for name in names for n in sizes)

    spent = max(most([board], [board.n]) for board in unsettled)
    all_sizes = tournament.get("sizes") or [board.n for board in results.leaderboards]
    return max(_LONGER * spent, most(results.leaderboards, all_sizes))


def _stored_tournament(results: Results) -> dict[str, Any]:
    try:
        return tomllib.loads(results.tournament or "")
    except tomllib.TOMLDecodeError:  # the figures can be reported all the same
        return {}
