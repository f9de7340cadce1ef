"""What a player is told before the game, which is no more than it declared."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from arena.core.errors import IllegalMove
from arena.core.limits import MAX_LISTED
from arena.core.prepare_cache import PrepareCache, read_only
from arena.distributions import Distribution
from arena.games.pens.deck import Ink

T = TypeVar("T")

UNLOCKS: dict[str, tuple[str, ...]] = {
    "nothing": (),
    "maximum": ("maximum",),
    "values": ("values", "maximum"),
    "samples": ("samples",),
    "distributions": ("distributions", "samples"),
    "distribution": ("distribution", "distributions", "samples"),
}


class Known:
    """The facts that hold for every game of a pairing, as a `pens.prepare` function receives them."""

    __slots__ = ("_facts", "_key", "_knows", "_lasting", "_n", "_shelf")

    def __init__(
        self,
        knows: str,
        n: int,
        shelf: PrepareCache,
        facts: dict[str, Any],
        key: Hashable,
        lasting: bool = True,
    ) -> None:
        self._knows, self._n, self._shelf, self._facts = knows, n, shelf, facts
        self._key, self._lasting = (n, key, lasting), lasting

    @classmethod
    def of_ink(cls, knows: str, ink: Ink, maximum: float, shelf: PrepareCache, *, drawn: bool) -> Known:
        if knows == "values":
            values = read_only(np.sort(ink))
            facts = {"values": values, "maximum": maximum}
            return cls(knows, len(ink), shelf, facts, values.tobytes(), not drawn)
        if knows == "maximum":
            return cls(knows, len(ink), shelf, {"maximum": maximum}, maximum)
        return cls(knows, len(ink), shelf, {}, None)

    @classmethod
    def of_law(cls, knows: str, law: Any, shelf: PrepareCache) -> Known:
        facts = {name: getattr(law, name) for name in UNLOCKS[knows] if name != "samples"}
        return cls(knows, law.n, shelf, facts, law if facts else None)

    def _require(self, name: str) -> None:
        if name not in UNLOCKS[self._knows]:
            raise IllegalMove(
                f'pens.{name}: this player knows "{self._knows}". Declare @player(knows="{name}") to read it.'
            )
        if self._n > MAX_LISTED and name == "samples":
            raise IllegalMove(
                f"pens.{name}: {self._n:,} pens are too many to list; the limit is {MAX_LISTED:,}."
            )

    def _fact(self, name: str) -> Any:
        if name not in self._facts:
            self._require(name)
        fact = self._facts[name]
        return fact.view() if name == "values" else fact  # even a read-only array's shape can be set

    def _prepare(self, function: Callable[..., T], arguments: tuple[Hashable, ...]) -> T:
        return self._shelf.prepare(self._key, function, self, *arguments)

    @property
    def n(self) -> int:
        """Pens in all."""
        return self._n

    @property
    def lasting(self) -> bool:
        """False if `values` are drawn afresh, so that a preparation from them may serve only one game."""
        return self._lasting

    @property
    def maximum(self) -> float:
        """The most ink in any pen."""
        return self._fact("maximum")  # type: ignore[no-any-return]

    @property
    def values(self) -> Ink:
        """The ink of all pens, sorted and read-only."""
        return self._fact("values")  # type: ignore[no-any-return]

    @property
    def distributions(self) -> Sequence[Distribution]:
        """Each pen's distribution."""
        return self._fact("distributions")  # type: ignore[no-any-return]

    @property
    def distribution(self) -> Distribution:
        """The distribution of every pen."""
        return self._fact("distribution")  # type: ignore[no-any-return]
