"""Claims that a tournament's own figures contradict: a guarantee under its row, or a floor over one."""

from collections.abc import Iterator

from arena.results.records import Results


def contradictions(results: Results) -> Iterator[str]:
    """A warning for each claim, at the first leaderboard that contradicts it."""
    instances = {(each.player, each.adversary, each.n): each.summary for each in results.instances}
    players, adversaries = set(), set()
    for board in results.leaderboards:
        for row in board.rows:
            if row.refuted and row.player not in players:
                players.add(row.player)
                instance = instances.get((row.player, row.worst_adversary or "", board.n), "not stored")
                yield (
                    f"The guarantee of {row.player!r} is refuted. It declares {row.guarantee:.4g} in "
                    f"{board.division} at n = {board.n}, but its ratio is at least {row.ratio_low:.4g} "
                    f"against {row.worst_adversary} ({instance}). `arena explain` shows that instance."
                )
            if board._under_floor(row) and board.floor_adversary not in adversaries:
                adversaries.add(board.floor_adversary)
                yield (
                    f"The floor of {board.floor_adversary!r} is refuted. It is {board.floor:.4g} in "
                    f"{board.division} at n = {board.n}, but the ratio of {row.player!r} is at most "
                    f"{row.ratio_high:.4g} there."
                )
