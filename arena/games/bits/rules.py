"""The rules of the bit game: commit to the next bit, and win if it is a one.

A player only states its chance of committing, so its chance of winning on a sequence is calculated exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from arena.core.coins import Coins, as_number
from arena.core.drawing import Drawing
from arena.core.errors import IllegalMove, InputError, Unfair
from arena.core.game import LEAST_PAYOFF, Law, Playthrough, Table
from arena.core.limits import MAX_LISTED

Bits = tuple[int, ...]
_CHECKED = (
    64  # bits of a recorded game that are asked about twice; a player's memory shows within the first few
)
_BIT: dict[object, int] = {"0": 0, "1": 1, 0: 0, 1: 1}


class SeenBits:
    """What a bit player has seen: `zeros` and `ones` of at most `n` bits, in the order `history`."""

    __slots__ = ("_history", "_read", "n", "ones", "zeros")

    def __init__(self, n: int, zeros: int, ones: int, history: Sequence[int] | None = None) -> None:
        self.n, self.zeros, self.ones = n, zeros, ones
        self._history = history
        self._read = False

    @property
    def history(self) -> Bits:
        """The bits so far, oldest first, as ints."""
        self._read = True
        if self._history is None:
            raise IllegalMove("bits.history: these bits were made from counts alone.")
        return tuple(self._history[: self.zeros + self.ones])


def commit_chance(function: Callable[[SeenBits], Any], seen: SeenBits) -> float:
    """Ask a player, and check its answer."""
    zeros, ones = seen.zeros, seen.ones
    chance = function(seen)
    if type(chance) is not float:
        chance = as_number(chance, "return")
    if not 0.0 <= chance <= 1.0:
        raise IllegalMove(
            f"return {chance!r}, after {zeros} zeros and {ones} ones: a chance must be between 0 and 1."
        )
    return chance


def check_memoryless(function: Callable[[SeenBits], Any], n: int, bits: Sequence[int]) -> None:
    """Ask about each beginning of `bits` in order and then backwards, as a search over sequences may."""
    asked = []
    for count, ones in zip(range(len(bits)), accumulate(bits, initial=0), strict=False):
        seen = n, count - ones, ones, bits[:count]
        asked.append((seen, commit_chance(function, SeenBits(*seen))))
        if asked[-1][1] == 1.0:
            break
    for seen, chance in reversed(asked):
        if (again := commit_chance(function, SeenBits(*seen))) != chance:
            raise Unfair(
                f"Given the same {sum(seen[1:3])} bits again, it answered {chance!r} and then {again!r}. "
                "Keep nothing between calls and use no randomness: work the chance out from `bits`, "
                "which has the whole `history`."
            )


def _checked(given: Iterable[object]) -> Bits:
    try:
        bits = tuple(_BIT[bit] for bit in given)
    except (KeyError, TypeError):
        raise InputError(f"Bits must be zeros and ones, such as '01011', not {given!r:.60}.") from None
    if not 2 * sum(bits) > len(bits):
        raise InputError(f"More than half of the bits must be ones, and only {sum(bits)} of {len(bits)} are.")
    return bits


class BitSequence(Law):
    """At most `n` bits, strictly more than half of them ones.

    `bits` is a string, a sequence, or a function from `Coins` to one. A tournament sets `n`; elsewhere it
    defaults to the length of fixed bits.
    """

    game = "bits"
    kind = "bits"

    def __init__(self, bits: str | Iterable[int] | Callable[[Coins], Any], n: int | None = None) -> None:
        self._given = bits if callable(bits) else _checked(bits)
        self._sized = n is not None or not callable(self._given)
        self._draw = Drawing(self._given, _checked) if callable(self._given) else None
        example: Bits = self._draw.example if self._draw else self._given  # type: ignore[assignment]
        self.n = len(example) if n is None else n
        if self.n > MAX_LISTED:
            raise InputError(f"The bit game is limited to n = {MAX_LISTED:,}, and n is {self.n:,}.")
        self._example = self._fitting(example)
        if self._draw:
            self._draw.check = lambda drawn: self._fitting(_checked(drawn))

    def _fitting(self, bits: Bits) -> Bits:
        if len(bits) > self.n:
            raise InputError(f"There are {len(bits)} bits, and n allows at most {self.n}.")
        return bits

    @property
    def fixed(self) -> bool:
        return self._draw is None

    def deal(self, coins: Coins) -> Bits:
        return self._draw(coins) if self._draw else self._example

    def at_size(self, n: int) -> BitSequence:
        return BitSequence(self._given, n)

    def entry(self) -> dict[str, Any] | None:
        return {"bits": "".join(map(str, self._example))} if self.fixed else None

    def __str__(self) -> str:
        if not self.fixed:
            return f"At most {self.n} bits, drawn afresh for each game"
        return f"A fixed sequence of {len(self._example)} bits, where n allows {self.n}"


class BitTable(Table[BitSequence]):
    """A game's score is the exact chance of winning on its sequence, so no commitment is ever sampled."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if not self.law._sized:
            raise InputError("Bits that are drawn afresh need their bound: BitSequence(draw, n).")
        self.always_exact = self.law.fixed
        self._function = self.player.bound()

    def _walk(self, bits: Bits) -> tuple[float, list[float]]:
        n, function = self.law.n, self._function
        history: list[int] = []
        chances = []
        won, waiting, ones = 0.0, 1.0, 0
        for count, bit in enumerate(bits):
            chance = commit_chance(function, SeenBits(n, count - ones, ones, history))
            chances.append(chance)
            if bit:
                won += max(waiting * chance, LEAST_PAYOFF) if chance else 0.0
                ones += 1
            if chance == 1.0:
                break
            waiting *= 1.0 - chance
            history.append(bit)
        return min(won, 1.0), chances

    def games(self, coins: Coins, chance: Coins) -> Callable[[], float]:
        return lambda: self._walk(self.law.deal(chance))[0]

    def replay(self, deal: Bits, coins: Coins) -> Playthrough:
        check_memoryless(self._function, self.law.n, deal[:_CHECKED])
        won, chances = self._walk(deal)
        moves = tuple(
            (f"sees a {deal[count - 1]}; " if count else "")
            + f"commits to bit {count} with chance {chance:.6g}"
            for count, chance in enumerate(chances)
        )
        return Playthrough(moves=moves, score=won, hidden=deal)

    def twins(self, deal: Bits, played: Playthrough, generator: np.random.Generator) -> Iterator[Bits]:
        seen = len(played.moves) - 1
        yield deal[:seen] + tuple(1 - bit for bit in deal[seen:])
