"""Plays the Code Jam game against an outside judge, using the contest's text protocol.

All cases advance together. In each round, one line names the pen that each case writes with, and the judge
answers whether ink came out. Each case is a generator, which waits between rounds.
"""

from __future__ import annotations

import itertools
import operator
import traceback
from collections.abc import Iterable
from typing import BinaryIO

from arena.core.coins import Coins
from arena.core.errors import ArenaError, IllegalMove, InputError
from arena.core.game import Player

from .game import CODE_JAM
from .moves import JamPens
from .rules import JamShuffle, JamTable

_MOST_PENS = 10**7  # over all cases, which are in memory together; the contest itself needs 1.5 million


class _Judge:
    def __init__(self, source: BinaryIO, sink: BinaryIO) -> None:
        self._source, self._sink = source, sink

    def _read(self, expected: str) -> list[bytes]:
        for line in self._source:
            if words := line.split():
                if words == [b"-1"]:
                    raise InputError(f"The judge sent -1, its refusal, in place of {expected}.")
                return words
        raise InputError(f"The input ended before {expected}. This command needs a judge to talk to.")

    def sizes(self) -> tuple[int, int]:
        words = self._read("the line `T N C`")
        # The limit of 18 digits refuses an absurdly long number before `int` has to read it.
        if len(words) != 3 or not all(word.isdigit() and len(word) < 19 for word in words):
            raise InputError(
                f"The first line must be `T N C`, such as `100000 15 63600`, not {_quoted(words)}."
            )
        cases, n = int(words[0]), int(words[1])
        if not cases or cases * n > _MOST_PENS:
            raise InputError(
                f"T must be at least 1, and T × N at most {_MOST_PENS:,}. T is {cases:,} and N is {n:,}."
            )
        return cases, n

    def answers(self, cases: int, number: int) -> list[bool]:
        words = self._read(f"the answers to round {number}")
        if len(words) != cases or not set(words) <= {b"0", b"1"}:
            raise InputError(
                f"Round {number} needs {cases:,} answers on one line, each 0 or 1. "
                f"The judge sent {len(words):,}: {_quoted(words)}."
            )
        return [word == b"1" for word in words]

    def tell(self, numbers: Iterable[int]) -> None:
        try:
            self._sink.write(" ".join(map(str, numbers)).encode() + b"\n")
            self._sink.flush()
        except OSError as error:
            raise InputError(f"The judge stopped reading before the game was over: {error}.") from None


def _quoted(words: list[bytes]) -> str:
    """The start of a line, cut to 60 bytes so that it fits in an error message."""
    return repr(b" ".join(words[:30])[:60].decode(errors="replace"))


def _possible(pens: JamPens) -> bool:
    """Whether some order of the values explains what the pens have shown."""
    used, values = sorted(pen.used for pen in pens.live), pens.values
    return len(used) == len(values) and all(map(operator.le, used, values))


def _failure(player: Player, case: int, pens: JamPens, error: BaseException) -> ArenaError:
    if not _possible(pens):
        return InputError(f"The judge's answers in case {case + 1} fit no order of 0 to {pens.n - 1} units.")
    who = f"In case {case + 1}, player {player.name!r}"
    if isinstance(error, IllegalMove):
        return IllegalMove(f"{who} made an illegal move. {error}")
    if isinstance(error, InputError):
        return InputError(f"{who} cannot play. {error}")
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([each for each in frames if each.filename == player.home[0]] or frames)[-1]
    return ArenaError(f"{who} raised {error!r} at {frame.filename}, line {frame.lineno}.")


def play_contest(player: Player, source: BinaryIO, sink: BinaryIO) -> None:
    """Play every case of the judge that writes to `source` and reads `sink`."""
    if player.game is not CODE_JAM:
        raise InputError(
            f"{player.name!r} plays the game {player.game.name!r}. Name a player made with @code_jam_player."
        )
    judge = _Judge(source, sink)
    cases, n = judge.sizes()
    table = player.seat(JamShuffle(n))
    assert isinstance(table, JamTable)
    coins = Coins()  # one generator gives every case independent tosses, and is cheaper than one each
    pens, games = zip(*(table.start(coins) for _ in range(cases)), strict=True)
    picks = [(0, 0)] * cases
    playing: Iterable[int] = range(cases)
    answers: list[bool] = []
    for number in itertools.count(1):
        written = [0] * cases
        for case in playing:
            try:
                written[case] = 1 + (games[case].send(answers[case]) if answers else next(games[case]))
            except StopIteration as end:
                picks[case] = end.value
            except (Exception, SystemExit) as error:
                raise _failure(player, case, pens[case], error) from error
        judge.tell(written)
        playing = list(itertools.compress(range(cases), written))
        if not playing:
            break
        answers = judge.answers(cases, number)
    judge.tell(pen + 1 for pair in picks for pen in pair)
