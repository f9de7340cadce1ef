"""The four laws of the pen game.

Each one checks its input, and chooses the deck that deals it: one for sampling, and one for enumeration.
"""

from __future__ import annotations

import functools
import itertools
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from typing import Any

import attrs
import numpy as np

from arena.core.coins import Coins
from arena.core.drawing import Drawing
from arena.core.errors import InputError
from arena.core.game import Law
from arena.core.limits import MAX_LISTED, MAX_SIZE
from arena.core.prepare_cache import read_only
from arena.distributions import Distribution, as_distribution, maximum_of
from arena.distributions.largest import mean_of_largest
from arena.games.pens.deck import NO_INK, Deck, Ink, RowDeck
from arena.games.pens.exact_decks import CountedDeck, TabledDeck
from arena.games.pens.sampled_decks import IIDDeck, IndependentDeck, LaidOutDeck, ShuffledDeck
from arena.games.pens.tilted_deck import Tilt, TiltedDeck

_LAID_OUT = 10**6  # a recorded game on a longer iid law is dealt on demand, to keep it within a few megabytes
_WHOLE_ROWS = 4096  # tilting and games in step need them, so a longer law keeps a cost that does not grow


@attrs.frozen(eq=False)
class Deal:
    """One game's ink and samples, or for an iid law too long to lay out, the seed that deals them."""

    ink: Ink
    samples: Ink = NO_INK
    seed: int | None = None


def checked_ink(values: Iterable[float]) -> Ink:
    """The values as an array, or an error that names the first bad one."""
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"A law's values must be a list of numbers, not {values!r:.60}.")
    if isinstance(values, Sized) and len(values) > MAX_LISTED:
        raise InputError(f"A law lists at most {MAX_LISTED:,} values, and this one has {len(values):,}.")
    try:
        ink = np.ascontiguousarray(values if isinstance(values, np.ndarray) else list(values), dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"A law's values must be numbers: {error}.") from None
    if ink.ndim != 1 or not len(ink):
        raise InputError("A law's values must be a flat list with at least one number.")
    if not (ink.item(ink.argmin()) >= 0 and ink.item(ink.argmax()) < np.inf):
        index = int(np.argmin(np.isfinite(ink) & (ink >= 0)))
        raise InputError(f"Ink must be finite and not negative, and value {index} is {ink[index]}.")
    return ink


def benchmark(ink: Ink, keep: int) -> float:
    """The ink in the `keep` fullest pens."""
    if keep == 1:
        return float(ink.max())
    with np.errstate(over="ignore"):
        return _summable(float(np.sort(ink)[-keep:].sum()), keep)


def _summable(total: float, keep: int) -> float:
    if total == np.inf:
        raise InputError(
            f"The ink of the {keep} fullest pens can add up to more than 1.8e308. Use a larger unit."
        )
    return total


class ListedLaw(Law):
    """Ink given as a list, or as a function from `Coins` to a fresh list for each game."""

    game = "pens"
    _order: str

    def __init__(self, values: Iterable[float] | Callable[[Coins], Iterable[float]]) -> None:
        self._draw = Drawing(values, checked_ink) if callable(values) else None
        self._ink = read_only(self._arranged(self._draw.example if self._draw else checked_ink(values)))  # type: ignore[arg-type]
        self.n = len(self._ink)
        if self._draw:
            self._draw.check = self._same_length

    def _same_length(self, values: Iterable[float]) -> Ink:
        ink = checked_ink(values)
        if len(ink) != self.n:
            raise InputError(
                f"A law must draw as many values in every game, and drew {self.n}, then {len(ink)}."
            )
        return ink

    @property
    def values(self) -> Ink | None:
        """The ink, read-only; `None` if it is drawn afresh."""
        return None if self._draw else self._ink

    def _arranged(self, ink: Ink) -> Ink:
        return ink

    def _next_ink(self, law_coins: Coins) -> Ink:
        return self._arranged(self._draw(law_coins)) if self._draw else self._ink

    @abstractmethod
    def _deck(self, ink: Ink, law_coins: Coins) -> Deck: ...

    def entry(self) -> dict[str, Any] | None:
        return None if self._draw else {"values": self._ink.tolist(), "order": self._order}

    def _identity(self) -> Hashable:
        return self if self._draw else (self.kind, hash(self._ink.tobytes()))

    def _described(self, order: str) -> str:
        if self._draw:
            return f"{self.n} pens, drawn afresh for each game"
        return f"{self.n} pens holding {self._ink.min():.6g} to {self._ink.max():.6g}, in {order} order"


class Shuffled(ListedLaw):
    """The values in a uniformly random order."""

    kind = "shuffled"
    _order = "random"

    def _arranged(self, ink: Ink) -> Ink:
        return np.sort(ink)

    def _deck(self, ink: Ink, law_coins: Coins) -> Deck:
        if law_coins._enumerated:
            return CountedDeck(ink, law_coins)
        in_step = law_coins._in_step and self.n <= _WHOLE_ROWS
        return LaidOutDeck(ink, law_coins) if in_step else ShuffledDeck(ink, law_coins)

    def deal(self, coins: Coins) -> Deal:
        return Deal(coins.generator.permutation(self._next_ink(coins)))

    def __str__(self) -> str:
        return self._described("random")


class Ordered(ListedLaw):
    """The values in this order."""

    kind = "ordered"
    _order = "given"

    @property
    def fixed(self) -> bool:
        return self._draw is None

    def _deck(self, ink: Ink, law_coins: Coins) -> Deck:
        return RowDeck(ink)

    def deal(self, coins: Coins) -> Deal:
        return Deal(self._next_ink(coins).copy())

    def __str__(self) -> str:
        return self._described("a fixed")


class ProphetLaw(Law):
    """Ink drawn independently for each pen."""

    game = "pens"

    distributions: Sequence[Distribution]

    def __init__(self, groups: Mapping[Distribution, Sequence[int]]) -> None:
        """`groups` has the indexes of the pens that are drawn from each distribution."""
        self._groups = groups
        self.maximum = maximum_of((shared, len(where)) for shared, where in groups.items())
        self._tail_means: dict[int, float] = {}
        self._benchmarks: dict[int, float] = {}

    def _benchmark(self, keep: int) -> float:
        """The expected ink in the `keep` fullest pens."""
        if keep == 1:
            return self.maximum.mean()
        if keep not in self._benchmarks:
            if self.maximum.top < np.inf:  # one game's sum must fit as well as the mean
                _summable(keep * self.maximum.top, keep)
            parts = [(shared, len(where)) for shared, where in self._groups.items()]
            self._benchmarks[keep] = _summable(mean_of_largest(parts, keep), keep)
        return self._benchmarks[keep]

    def _validate(self) -> None:
        self.maximum.mean()

    @functools.cached_property
    def _tilt(self) -> Tilt | None:
        return Tilt(self.maximum, self._groups, self.n) if Tilt.helps(self.maximum) else None

    def _ceiling(self, games: int) -> float:
        """One pen's largest estimate; if there is none, a bound on the mean of the top 1 / `games`."""
        if self._tilt:
            return self._tilt.ceiling
        if games not in self._tail_means:
            cut = self.maximum.isf(1 / games)
            self._tail_means[games] = min(self.maximum.top, cut + games * self.maximum.excess(cut))
        return self._tail_means[games]

    @abstractmethod
    def _rows(self, generator: np.random.Generator, games: int, in_step: bool = False) -> Ink:
        """If `in_step`, each pen's ink comes from the same uniform number under any law of this size."""

    def _deck(self, law_coins: Coins, weighted: bool = False) -> Deck:
        """A `weighted` deck may deal some games more often than the law does, and corrects its estimates."""
        if law_coins._enumerated:
            if isinstance(self, Independent) and len(self._groups) > 1:
                return TabledDeck(self.distributions, self.n, law_coins, self._sure_ink[0])
            return TabledDeck(self.distributions[:1], self.n, law_coins, None)
        in_step = law_coins._in_step and self.n <= _WHOLE_ROWS
        rows = functools.partial(self._rows, in_step=True) if in_step else self._rows
        if weighted and self._tilt:
            return TiltedDeck(self.distributions, rows, law_coins.generator, self._tilt)
        if len(self._groups) == 1 and not in_step:
            return IIDDeck(self.distributions[0], self.n, law_coins, weighted)
        return IndependentDeck(self.distributions, rows, law_coins.generator)


@attrs.frozen
class _Repeated(Sequence[Distribution]):
    """A sequence that repeats one distribution without storing the copies."""

    _distribution: Distribution
    _count: int

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        picked = range(self._count)[index]
        return _Repeated(self._distribution, len(picked)) if isinstance(picked, range) else self._distribution

    def __iter__(self) -> Iterator[Distribution]:
        return itertools.repeat(self._distribution, self._count)


class IID(ProphetLaw):
    """`n` independent draws from one distribution."""

    kind = "iid"

    def __init__(self, distribution: Any, n: int) -> None:
        if isinstance(n, bool) or not isinstance(n, int | np.integer) or not 1 <= n <= MAX_SIZE:
            raise InputError(f"IID needs a whole number of pens from 1 to {MAX_SIZE:,}, not {n!r}.")
        self.distribution, self.n = as_distribution(distribution), int(n)
        super().__init__({self.distribution: range(self.n)})
        if self.n > _WHOLE_ROWS:
            self._tilt = None

    @functools.cached_property
    def distributions(self) -> Sequence[Distribution]:  # type: ignore[override]
        """The distribution of each pen."""
        return _Repeated(self.distribution, self.n)

    def _rows(self, generator: np.random.Generator, games: int, in_step: bool = False) -> Ink:
        return self.distribution.draw(generator, (games, self.n))

    def deal(self, coins: Coins) -> Deal:
        if self.n > _LAID_OUT:
            return Deal(NO_INK, seed=coins.integer(1 << 62))
        ink, samples = self._rows(coins.generator, 2)
        return Deal(ink, samples)

    def entry(self) -> dict[str, Any] | None:
        return None if self.distribution.entry is None else {"distribution": self.distribution.entry}

    def __str__(self) -> str:
        return f"{self.n} independent draws from {self.distribution}"


class Independent(ProphetLaw):
    """One draw from each distribution, in this order."""

    kind = "independent"

    def __init__(self, distributions: Iterable[Any]) -> None:
        if isinstance(distributions, Mapping) or not isinstance(distributions, Iterable):
            raise InputError("Independent takes a list of distributions, one for each pen. See also IID.")
        given = list(distributions)
        if not 1 <= len(given) <= MAX_LISTED:
            raise InputError(f"Independent takes from 1 to {MAX_LISTED:,} distributions, not {len(given):,}.")
        places: dict[int, list[int]] = {}
        for index, item in enumerate(given):
            places.setdefault(id(item), []).append(index)
        groups = {as_distribution(given[where[0]]): where for where in places.values()}
        by_place = {index: shared for shared, where in groups.items() for index in where}
        self.distributions = tuple(by_place[index] for index in range(len(given)))
        self.n, self._set_up = len(given), min(3 * len(groups) + len(given) // 4, 1_200)
        super().__init__(groups)

    @functools.cached_property
    def _sure_ink(self) -> tuple[Ink, list[Distribution]]:
        """A row with the ink of the pens that never vary, NaN for the others, and their distributions."""
        sure = {each: each.top for each in self._groups if (table := each.table) and len(table[0]) == 1}
        varying = [each for each in self._groups if each not in sure]
        return np.array([sure.get(each, np.nan) for each in self.distributions]), varying

    def _deck(self, law_coins: Coins, weighted: bool = False) -> Deck:
        sure, varying = self._sure_ink
        return super()._deck(law_coins, weighted) if varying else RowDeck(sure, samples=sure)

    def _rows(self, generator: np.random.Generator, games: int, in_step: bool = False) -> Ink:
        sure, varying = self._sure_ink
        rows = np.tile(sure, (games, 1))
        chances = 1 - generator.random(rows.shape) if in_step else None
        for shared in varying:
            where = self._groups[shared]
            if chances is None or shared.table is None:
                rows[:, where] = shared.draw(generator, (games, len(where)))
            else:
                rows[:, where] = shared._draw_by_sf(chances[:, where])
        return rows

    def deal(self, coins: Coins) -> Deal:
        ink, samples = self._rows(coins.generator, 2)
        return Deal(ink, samples)

    def entry(self) -> dict[str, Any] | None:
        entries = [distribution.entry for distribution in self.distributions]
        return None if None in entries else {"distributions": entries}

    def __str__(self) -> str:
        return f"{self.n} independent draws from {len(self._groups)} distributions"
