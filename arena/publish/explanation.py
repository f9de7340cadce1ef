"""A player's worst case, told from stored results as plain text."""

from collections.abc import Iterator
from pathlib import PurePath

from arena.core.errors import InputError, nearest
from arena.publish import digits, marks, rules, tables
from arena.publish.selection import select
from arena.publish.terminal import wrap
from arena.publish.text import safe_lines
from arena.publish.worst_cases import WorstCase, worst_cases
from arena.results.records import Results

_PIPED_WIDTH = 100  # of the drawing and the list of values, where there is no terminal to fit
_MOST_MOVES = 7  # on a terminal
_MOST_VALUE_LINES = 2  # on a terminal


def cases_of(results: Results, player: str, division: str | None, size: int | None) -> list[WorstCase]:
    """The player's worst cases, worst first, or an error that says why there is none."""
    names = {row.player for board in results.leaderboards for row in board.rows}
    if player not in names:
        raise InputError(_why_missing(results, player, names))
    chosen = select(results, [division] if division else [], [size] if size is not None else [])
    if cases := worst_cases(chosen, player):
        return cases
    if not any(row.player == player for board in chosen.leaderboards for row in board.rows):
        own = dict.fromkeys(
            b.division for b in results.leaderboards for row in b.rows if row.player == player
        )
        raise InputError(f"{player!r} has no row on the chosen leaderboards. It plays in {', '.join(own)}.")
    why = " ".join(problem.message for problem in results.problems if problem.plugin == player)
    raise InputError(
        f"No worst case of {player!r} is stored{', because it failed' * bool(why)}. {why}".strip()
    )


def _why_missing(results: Results, player: str, names: set[str]) -> str:
    """A file that did not load entered no name, so it is recognised by its own name."""

    def stem(name: str) -> str:
        return PurePath(name).name.removesuffix(".py").replace("_", "-").casefold()

    unloaded = tables.absentees(results)
    for problem in unloaded:
        if stem(problem.plugin) in (stem(player), stem(player.partition("(")[0])):
            return f"{problem.plugin} did not load, so {player!r} did not play. {problem.message}"
    for absence in results.absent:
        if stem(absence.player) == stem(player):
            return f"{player!r} has no results. {absence.message}"
    failed = "".join(
        f"\n{each.plugin} did not load, and may hold it. {each.message}" for each in unloaded[:3]
    )
    return f"These results have no player {player!r}.{nearest(player, names)}{failed}"


def explanation(cases: list[WorstCase], width: int | None) -> str:
    """The first of `cases`. With a `width` it is cut for a terminal, and ends on where the ink goes."""
    case, instance = cases[0], cases[0].instance
    sections = [_verdict(cases, width), _instance(case, width), _game(case, width), _losses(case, width)]
    if width is None:
        entry = safe_lines(instance.entry).rstrip()
        ending = f"To replay the pairing, save this as a tournament file:\n\n{entry}"
    else:
        ending = wrap("Add --replay for a tournament file that replays this pairing.", width)
    return "\n\n".join(filter(None, [*map("\n".join, sections), ending]))


def _verdict(cases: list[WorstCase], width: int | None) -> Iterator[str]:
    case, board, row = cases[0], cases[0].board, cases[0].row
    divisions = [each.division for each in case.boards]
    if marks.is_over(row):
        certainty = "where searches stop"
    else:
        certainty = "calculated" if marks.is_exact(row) else f"95% interval {marks.interval(row)}"
    size = digits.size(board.n) + rules.suffix(board)
    proven = row.worst_case == "proven"
    sentences = [
        f"{row.player} is hurt most by {row.worst_adversary} at n = {size}.",
        *rules.meaning(rules.rules_of(board)),
        f"Ratio {marks.ratio(row)} ({certainty}): "
        f"{'proven the worst case' if proven else 'the worst case found'} in {', '.join(divisions)}.",
        *["The true worst case is at least as bad."] * (not proven),
    ]
    if row.settled is False:
        sentences.append("Its search has not settled, so a longer one may find worse.")
    if others := {each.division for other in cases for each in other.boards} - {*divisions}:
        sentences.append(f"For another worst case, add for example --division {min(others)}.")
    return (wrap(sentence, width) for sentence in sentences)


def _instance(case: WorstCase, width: int | None) -> Iterator[str]:
    yield wrap(f"{case.summary} {case.attack}".rstrip(), width)
    if picture := case.picture:
        room = width or _PIPED_WIDTH
        yield "In order:" if case.instance.fixed else "In the game below, in order:"
        yield wrap(f"  {case.values}", room, "  ", max_lines=width and _MOST_VALUE_LINES)
        yield ""
        yield from picture.text(room)
        if case.instance.thresholds or case.instance.accepted:
            yield wrap(picture.text_key(room), room)
        if picture.logarithmic:
            yield "The heights are on a log scale."
        if picture.cut:
            yield wrap(picture.cut, room)


def _game(case: WorstCase, width: int | None) -> Iterator[str]:
    moves = case.moves
    if width and len(moves) > _MOST_MOVES:
        moves = [*moves[:2], f"makes {len(moves) - _MOST_MOVES + 1:,} more moves", *moves[3 - _MOST_MOVES :]]
    yield wrap(f"{case.game_title}, counting from 0. The player:", width)
    yield from (wrap(f"  {move}", width, "    ") for move in moves)


def _losses(case: WorstCase, width: int | None) -> Iterator[str]:
    if losses := case.losses:
        yield wrap(f"{losses.heading}, at a ratio of {marks.ratio(case.row)}:", width)
        room = max(len(part.percent) for part in losses.parts)
        for part in losses.parts:
            yield wrap(f"  {part.percent:>{room}}  {part.meaning}", width, " " * (room + 4))
        yield wrap(losses.note, width or _PIPED_WIDTH)
