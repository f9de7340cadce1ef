"""The only randomness that a player, or a law's drawing function, may use."""

from __future__ import annotations

import math
import operator
import random
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, TypeVar

import numpy as np

from arena.core.errors import IllegalMove

T = TypeVar("T")

_SMALL = 1 << 24  # below this, scaling a 53-bit uniform is even to one part in 5e8


def _uniform_blocks(source: Callable[[], np.random.Generator]) -> Iterator[list[float]]:
    generator, size = source(), 32
    while True:
        yield generator.random(size).tolist()
        size = min(4 * size, 8192)


class Coins:
    """Seeded randomness. The arena can enumerate `flip`, `integer` and `choice`, but not `generator`."""

    __slots__ = ("_generator", "_source", "_uniform")
    _enumerated: ClassVar[bool] = False
    _in_step: ClassVar[bool] = False
    __hash__ = None  # type: ignore[assignment]  # a cache keyed by coins would reuse one toss in many games

    def __init__(self, seed: int = 0) -> None:
        def source(branch: int) -> np.random.Generator:
            return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(branch,)))

        self._source = source
        self._generator: np.random.Generator | None = None
        self._uniform: Callable[[], float] = chain.from_iterable(_uniform_blocks(lambda: source(0))).__next__

    def flip(self, p: float = 0.5) -> bool:
        """True with chance `p`."""
        if type(p) is not float:
            p = as_number(p, "coins.flip")
        if not 0.0 <= p <= 1.0:
            raise IllegalMove(f"coins.flip({p!r}): a chance must be between 0 and 1.")
        return self._flip(p)

    def integer(self, k: int) -> int:
        """One of 0, 1, ..., k - 1, each equally likely."""
        if type(k) is not int:
            k = as_whole_number(k, "coins.integer")
        if k < 1:
            raise IllegalMove(f"coins.integer({k}): there must be at least one number to choose from.")
        return self._integer(k)

    def choice(self, options: Iterable[T], weights: Iterable[float] | None = None) -> T:
        """One of `options`, uniformly or in proportion to `weights`."""
        listed = options if isinstance(options, list | tuple | range) else list(options)
        if not listed:
            raise IllegalMove("coins.choice: there are no options to choose from.")
        if weights is None:
            return listed[self._integer(len(listed))]
        shares, running = _summed(weights)
        if len(shares) != len(listed):
            raise IllegalMove(f"coins.choice: {len(listed)} options but {len(shares)} weights.")
        return listed[self._weighted(lambda: list(shares)) if self._enumerated else self._picked(running)]

    @property
    def generator(self) -> np.random.Generator:
        """A numpy generator, for continuous randomness. Using it makes the pairing sampled."""
        if self._generator is None:
            self._generator = self._source(1)
        return self._generator

    def _flip(self, p: float) -> bool:
        return self._uniform() < p

    def _integer(self, k: int) -> int:
        return int(self._uniform() * k) if k < _SMALL else int(self.generator.integers(k))

    def _weighted(self, weights: Callable[[], Sequence[float]]) -> int:
        """An index. The weights come from a function because enumeration seldom needs them again."""
        return self._picked(list(accumulate(weights())))

    def _picked(self, running: Sequence[float]) -> int:
        """An index, given the running sums of the weights. It is never one that has no weight."""
        total = running[-1]
        index = bisect_right(running, self._uniform() * total)
        return index if index < len(running) else bisect_left(running, total)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            hint = f" Use coins.generator.{name}." if hasattr(np.random.Generator, name) else ""
            raise AttributeError(f"Coins has flip, integer, choice and generator, but no {name!r}.{hint}")


class CoinsInStep(Coins):
    """Coins that start afresh for each numbered game.

    Game 7 then has the same tosses on any law, however many the games before it used. So two similar laws
    differ in few games, and few games tell them apart.
    """

    __slots__ = ("_numbered", "_seeder", "_shared", "_state", "_states")
    _in_step = True

    def __init__(self, seed: int) -> None:
        self._seeder, self._states = random.Random(seed), list[int]()
        self._shared = np.random.Generator(np.random.PCG64(seed))
        self._state: Any = self._shared.bit_generator.state
        self._source = self._placed
        self.start(0)

    def start(self, game: int) -> None:
        """Most of the work waits until the game first asks for a toss."""
        self._numbered, self._generator, self._uniform = game, None, self._first_uniform

    def _placed(self, branch: int) -> np.random.Generator:
        while len(self._states) <= self._numbered:
            self._states.append(self._seeder.getrandbits(128))
        self._state["state"]["state"] = self._states[self._numbered]
        self._shared.bit_generator.state = self._state
        return self._shared

    def _first_uniform(self) -> float:
        self._uniform = self._later_uniform
        return self.generator.random()

    def _later_uniform(self) -> float:
        self._uniform = chain.from_iterable(_uniform_blocks(lambda: self.generator)).__next__
        return self._uniform()


def _summed(weights: Iterable[float]) -> tuple[Sequence[float], Sequence[float]]:
    """The weights, checked, and their running sums. An array is summed by numpy, which suits a long one."""
    shares: Any
    running: Any
    if type(weights) is np.ndarray and weights.ndim == 1 and weights.dtype == float and len(weights):
        shares, running, least = weights.data, np.add.accumulate(weights).data, weights[weights.argmin()]
    else:
        shares = [float(weight) for weight in weights]
        running, least = list(accumulate(shares)), min(shares, default=0.0)
    if len(shares) and not (least >= 0 and 0 < running[-1] < math.inf):
        raise IllegalMove(
            f"coins.choice: weights must be finite, not negative and not all zero, not {list(shares[:8])}."
        )
    return shares, running


def as_number(value: object, move: str) -> float:
    """A move's argument as a double, so that no comparison is made in a narrower type."""
    if not isinstance(value, str | bytes) and not (isinstance(value, np.ndarray) and value.ndim):
        try:
            return float(value)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            pass
    raise IllegalMove(f"{move}({value!r:.60}): that is not a number.")


def as_whole_number(value: object, move: str) -> int:
    """A move's argument as an int."""
    try:
        return operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        raise IllegalMove(f"{move}({value!r:.60}): that must be an int. Try int(...) or //.") from None
