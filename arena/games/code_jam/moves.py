"""Defines the pens that a Code Jam player sees, and checks the player's moves.

The player runs as a generator that yields each write and is sent the result. Nothing here knows the ink, so
the results can come from `JamTable` or from an outside judge.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar, overload

from arena.core.coins import Coins
from arena.core.errors import IllegalMove

T = TypeVar("T")


class JamPen:
    """One pen. `yield pen` writes one unit with it, and gives whether ink came out."""

    __slots__ = ("_dry", "_index", "_used")

    def __init__(self, index: int) -> None:
        self._index, self._used, self._dry = index, 0, False

    @property
    def index(self) -> int:
        """Its position, from 0."""
        return self._index

    @property
    def used(self) -> int:
        """The units that it has written. Once it is dry, that is what it held."""
        return self._used

    @property
    def dry(self) -> bool:
        """Whether a write has failed. A pen can be empty before that shows."""
        return self._dry

    def __repr__(self) -> str:
        return f"<pen {self._index}>"


Moves: TypeAlias = Generator[JamPen, bool, Sequence[JamPen]]
"""What a player that writes returns: it yields pens to write with, and returns the two that it picks."""


class JamPens(Sequence[JamPen]):
    """The pens of one game, left to right. They held 0 to n - 1 units."""

    __slots__ = ("_pens", "_prepare")

    def __init__(self, n: int, prepare: Callable[[Callable[[int], Any]], Any]) -> None:
        self._pens = tuple(map(JamPen, range(n)))
        self._prepare = prepare

    @property
    def n(self) -> int:
        """The number of pens, which is also the ink that wins."""
        return len(self._pens)

    @property
    def live(self) -> list[JamPen]:
        """The pens that are not dry, left to right."""
        return [pen for pen in self._pens if not pen._dry]

    @property
    def values(self) -> list[int]:
        """What the live pens held at the start, sorted."""
        found = {pen._used for pen in self._pens if pen._dry}
        return [ink for ink in range(len(self._pens)) if ink not in found]

    def prepare(self, function: Callable[[int], T]) -> T:
        """`function(n)`, worked out once for all games, under the time limit for setting up."""
        prepared: T = self._prepare(function)
        return prepared

    def __len__(self) -> int:
        return len(self._pens)

    def __iter__(self) -> Iterator[JamPen]:
        return iter(self._pens)

    @overload
    def __getitem__(self, index: int) -> JamPen: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[JamPen, ...]: ...
    def __getitem__(self, index: int | slice) -> JamPen | tuple[JamPen, ...]:
        return self._pens[index]


def referee(
    function: Callable[..., Any], pens: JamPens, coins: Coins
) -> Generator[int, bool, tuple[int, int]]:
    """Run a player within the rules. Yields each write's pen, and returns the two picked, as indices."""
    own = pens._pens
    moves = function(pens, coins)
    if not isinstance(moves, Generator):
        return _pair(moves, own)
    n = len(own)
    limit = n * (n + 1) // 2
    rounds = 0
    inked: bool | None = None
    while True:
        try:
            pen = moves.send(inked)
        except StopIteration as end:
            return _pair(end.value, own)
        if type(pen) is not JamPen or pen._index >= n or own[pen._index] is not pen:
            raise IllegalMove(
                f"yield {pen!r:.60}: yield one of this game's pens, such as pens[0], to write with it. "
                "To hand over to another generator, use `yield from`."
            )
        if rounds == limit:
            raise IllegalMove(
                f"yield {pen!r}: {n} pens allow {limit} writes, and all are used. "
                "A write with a dry pen counts too."
            )
        rounds += 1
        inked = yield pen._index
        if inked:
            pen._used += 1
        else:
            pen._dry = True


def _pair(picked: Any, own: tuple[JamPen, ...]) -> tuple[int, int]:
    if (
        isinstance(picked, tuple | list)
        and len(picked) == 2
        and all(type(pen) is JamPen and pen in own for pen in picked)
        and picked[0] is not picked[1]
    ):
        return own.index(picked[0]), own.index(picked[1])
    raise IllegalMove(
        f"return {picked!r:.60}: return two different pens of this game, such as `pens[0], pens[1]`."
    )
