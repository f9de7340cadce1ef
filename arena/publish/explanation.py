"""A player's worst case, told from stored results."""

import textwrap
from itertools import groupby

from arena.core.errors import InputError, nearest
from arena.publish import digits, marks
from arena.publish.text import safe, safe_lines
from arena.results.records import Instance, Results

_WIDTH = 100


def _hidden(instance: Instance) -> list[str]:
    if not instance.hidden:
        return []
    runs = [(f"{value:.12g}", len(list(run))) for value, run in groupby(instance.hidden)]
    values = ", ".join(f"{text}×{count}" if count > 3 else ", ".join([text] * count) for text, count in runs)
    heading = "In order:" if instance.fixed else "In the game below, in order:"
    return [heading, textwrap.fill(values, _WIDTH, initial_indent="  ", subsequent_indent="  ")]


def explanation(results: Results, player: str) -> str:
    """The pairing behind the player's largest ratio in these leaderboards."""
    rows = [(board, row) for board in results.leaderboards for row in board.rows if row.player == player]
    if not rows:
        names = {row.player for board in results.leaderboards for row in board.rows}
        raise InputError(f"These leaderboards have no player {player!r}.{nearest(player, names)}")
    instances = {(each.adversary, each.n): each for each in results.instances if each.player == player}
    told = [(board, row) for board, row in rows if (row.worst_adversary, board.n) in instances]
    if not told:
        why = " ".join(problem.message for problem in results.problems if problem.plugin == player)
        raise InputError(f"No worst case of {player!r} is stored. {why}".strip())

    board, row = max(told, key=lambda item: (marks.magnitude(item[1]) or 0.0, item[0].n))
    instance = instances[row.worst_adversary or "", board.n]
    same = [b.division for b, r in told if b.n == board.n and r.worst_adversary == row.worst_adversary]
    others = {f"--division {b.division}" for b, _ in told if b.division not in same}
    certainty = "calculated" if marks.is_exact(row) else f"95% interval {marks.interval(row) or 'past that'}"
    proof = "proven the worst case" if row.worst_case == "proven" else "the worst case found"
    lines = [
        safe(f"{player} is hurt most by {instance.adversary} at n = {digits.size(board.n)}."),
        safe(f"Ratio {marks.ratio(row)} ({certainty}): {proof} in {', '.join(same)}."),
        *([] if row.worst_case == "proven" else ["The true worst case is at least as bad."]),
        *([safe(f"For another worst case, add for example {min(others)}.")] if others else []),
        "",
        safe(f"{instance.summary}."),
        *_hidden(instance),
        "",
        "One game, counting from 0. The player:",
        *(f"  {safe(move)}" for move in instance.moves),
        f"  scores {instance.score:.6g}",
        "",
        "To replay the pairing, save this as a tournament file:",
        "",
        safe_lines(instance.entry).rstrip("\n"),
    ]
    return "\n".join(lines)
