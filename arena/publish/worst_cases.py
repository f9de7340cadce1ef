"""A player's stored worst instances, each with the rows that it decides and the words that describe it."""

from __future__ import annotations

import re
from itertools import groupby

import attrs

from arena.publish import digits, marks
from arena.publish.losses import Losses, losses
from arena.publish.picture import Picture
from arena.results.records import Instance, Leaderboard, Pairing, Results, Row

_DECIMAL = re.compile(r"(?<![\w.])\d+(\.\d{3,}|(\.\d+)?e[-+]\d+)(?!\w|\.\d)")
_DIGITS = range(3, 7)


@attrs.frozen
class WorstCase:
    """`board` and `row` have the largest of its ratios, which differ only where a floor raises one."""

    instance: Instance
    pairing: Pairing | None
    board: Leaderboard
    row: Row
    boards: list[Leaderboard]

    @property
    def picture(self) -> Picture | None:
        return Picture.of(self.instance)

    @property
    def losses(self) -> Losses | None:
        breakdown = self.instance.breakdown
        return losses(breakdown, self.board, self.pairing) if breakdown else None

    @property
    def summary(self) -> str:
        return shortened(self.instance.summary).rstrip(".") + "."

    @property
    def attack(self) -> str:
        """A sentence that names the attack that found the law, if the search named one."""
        found_by = self.pairing.found_by if self.pairing else None
        return f'It was found by the attack "{found_by}".' if found_by else ""

    @property
    def game_title(self) -> str:
        """Results of an earlier release hold one game that was not chosen to be typical."""
        count = self.instance.typical_of
        return f"A typical game (the median of {count})" if count > 1 else "One game"

    @property
    def moves(self) -> list[str]:
        """The game's moves and its score, in short digits."""
        instance = self.instance
        held = {
            f"accepts pen {at}": f", which held {digits.short(instance.hidden[at])}"
            for at in instance.accepted
            if 0 <= at < len(instance.hidden)
        }
        moves = [shortened(move) + held.get(move, "") for move in instance.moves]
        return [*moves, f"scores {digits.short(instance.score)}"]

    @property
    def values(self) -> str:
        """The deal, in short digits and with repeats counted."""
        count = _enough_digits(set(self.instance.hidden))
        runs = [
            (text, len(list(run)))
            for text, run in groupby(digits.short(value, count) for value in self.instance.hidden)
        ]
        return ", ".join(
            f"{text}×{times}" if times > 3 else ", ".join([text] * times) for text, times in runs
        )


def worst_cases(results: Results, player: str) -> list[WorstCase]:
    """From the largest ratio to the smallest."""
    pairings = {(each.adversary, each.n): each for each in results.pairings if each.player == player}
    rows = [(board, row) for board in results.leaderboards for row in board.rows if row.player == player]
    cases = []
    for instance in (each for each in results.instances if each.player == player):
        key = instance.adversary, instance.n
        if own := [(board, row) for board, row in rows if (row.worst_adversary, board.n) == key]:
            board, row = max(own, key=lambda item: marks.magnitude(item[1]) or 0.0)
            cases.append(WorstCase(instance, pairings.get(key), board, row, [board for board, _ in own]))
    return sorted(cases, key=lambda case: (marks.magnitude(case.row) or 0.0, case.board.n), reverse=True)


def shortened(text: str) -> str:
    """The text with its long decimals rounded. The stored text keeps them, since the audit compares it."""
    count = _enough_digits({float(match[0]) for match in _DECIMAL.finditer(text)})
    return _DECIMAL.sub(lambda match: digits.short(float(match[0]), count), text)


def _enough_digits(values: set[float]) -> int:
    """The fewest digits that tell these values apart, or a few if no short number of them does."""
    apart = (count for count in _DIGITS if len({f"{value:.{count}g}" for value in values}) == len(values))
    return next(apart, _DIGITS[1])
