"""Laws whose values or bits come from a function, afresh for each game."""

import copy
import inspect
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from arena.core.coins import Coins
from arena.core.errors import InputError
from arena.core.stray_randomness import watch_generators
from arena.core.watchdog import watchdog

T = TypeVar("T")

# A function with randomness of its own is caught by drawing twice with each of several seeds. Two dozen seeds
# catch all but a rare lapse, and long laws get fewer so that the check stays quick.
_TRIES = 24
_TRIED_PENS = 200_000


class Drawing(Generic[T]):
    """An adversary's drawing function, tried at first and checked at every draw."""

    def __init__(self, function: Callable[[Coins], Any], check: Callable[[Any], T]) -> None:
        try:
            inspect.signature(function).bind(None)
        except TypeError:
            raise InputError("A function that draws for a law takes one argument: its `coins`.") from None
        self._function, self.check = function, check
        strayed = watch_generators(function)
        self.example = self._try(0)
        seeds = range(1, 2 + min(_TRIES, _TRIED_PENS // len(self.example)))  # type: ignore[arg-type]
        first = [self.example, *map(self._try, seeds)]
        again = [self._try(seed) for seed in (*reversed(seeds), 0)]
        if strayed() or not all(map(np.array_equal, first, reversed(again))):  # type: ignore[arg-type]
            raise InputError(
                "The law's drawing function has randomness or memory of its own. Draw only from the `coins` "
                "that it is given; for scipy, pass random_state=coins.generator."
            )

    def _try(self, seed: int) -> T:
        return copy.copy(self._draw(Coins(seed)))  # it may hand back one array again and again

    def _draw(self, coins: Coins) -> T:
        return self.check(self._function(coins))

    def __call__(self, coins: Coins) -> T:
        return watchdog.call_adversary(self._draw, coins)
