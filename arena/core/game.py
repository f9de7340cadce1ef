"""The classes through which the rest of the arena knows every game.

A `Law` deals the hidden state, a `Table` plays one player against one law, and a `Game` ties its table to its
divisions, its floors and the way in which its laws are written down.
"""

from __future__ import annotations

import functools
import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, ClassVar, Generic, Self, TypeVar

import attrs
import numpy as np

from arena.core.coins import Coins
from arena.core.division import Division
from arena.core.errors import InputError
from arena.core.parameters import check_parameters, plain, variant_name
from arena.core.prepare_cache import PrepareCache, frozen
from arena.core.rules import DEFAULT_RULES, Rules

LEAST_PAYOFF = 1e-307
"""Stands in for a positive payoff that is smaller still, so that only a true zero is ever 0."""

Bounds = Mapping[str, Callable[..., float | None]]
"""Proven ratios: each key is a division's name or a glob, each value maps n to the ratio, or to None.

A ratio holds at cost 1 and for one pen, unless its function also has the argument `cost` or `keep`.
"""


class Law(ABC):
    """How an adversary's hidden state is dealt."""

    game: ClassVar[str]
    kind: ClassVar[str]
    n: int
    _set_up = 0  # games that take as long as building it does, beyond the usual; a search counts them

    @abstractmethod
    def deal(self, coins: Coins) -> Any:
        """The hidden state of one game. It must be picklable."""

    def at_size(self, n: int) -> Law:
        """This law as played at size `n`."""
        if n != self.n:
            raise InputError(f"It was asked for a law of size {n} and made one of size {self.n}.")
        return self

    def entry(self) -> dict[str, Any] | None:
        """The keys of an `[[adversary]]` table that declares this very law, if there is one."""
        return None

    @property
    def fixed(self) -> bool:
        """Whether every game has the same deal."""
        return False

    def _identity(self) -> Hashable:
        """A value that equal laws share, so that a search does not try a law twice."""
        entry = self.entry()
        return self if entry is None else (self.kind, hash(pickle.dumps(entry)))

    def _validate(self) -> None:  # noqa: B027
        """Do any slow calculation that could refuse this law, so that the refusal comes before any game."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}, n = {self.n}>"

    def __str__(self) -> str:
        return f"{self.kind}, n = {self.n}"


L = TypeVar("L", bound=Law)


@attrs.frozen(kw_only=True)
class Playthrough:
    """One recorded game. `moves` says what the player did and was shown, and nothing that it was not."""

    moves: tuple[str, ...]
    score: float
    hidden: Iterable[float] = ()  # the deal, for a reader
    notes: Any = None  # whatever `Table.twins` needs


class Table(ABC, Generic[L]):
    """One player against one law. A game's payoff is its score / `unit`; the ratio is 1 / E[payoff]."""

    unit: float = 1.0
    always_exact: bool = False  # `games` has no randomness to sample

    def __init__(self, player: Player, law: L, shelf: PrepareCache) -> None:
        self.player, self.law, self.shelf = player, law, shelf

    @abstractmethod
    def replay(self, deal: Any, coins: Coins) -> Playthrough:
        """Play one game on this deal, and record it."""

    def games(self, coins: Coins, chance: Coins) -> Callable[[], float]:
        """A function that plays a fresh game at each call, and returns its payoff.

        The player gets `coins` and the law gets `chance`. Override this to play without recording.
        """
        return lambda: self.replay(self.law.deal(chance), coins).score / self.unit

    def _payoffs(self, coins: Coins, law_coins: Coins) -> Callable[[], tuple[float, float]]:
        """Like `games`, but each payoff comes with its unit. A game whose unit varies overrides this."""
        play = self.games(coins, law_coins)
        return lambda: (play(), self.unit)

    def twins(self, deal: Any, played: Playthrough, generator: np.random.Generator) -> Iterable[Any]:
        """Deals that differ from `deal` only in what the player never saw in `played`."""
        return ()

    def ceiling(self, games: int) -> float:
        """The largest payoff; if there is none, a bound on the mean of the top 1 / `games` of them."""
        return 1.0


def _divisions(given: Iterable[Division]) -> tuple[Division, ...]:
    return tuple(given)


@attrs.frozen(kw_only=True, eq=False)
class Game:
    """A game: its divisions, and the kind of table that plays it.

    `floor(law)` is a ratio that the law provably forces on every player, or `None`. `law_from(keys, n)` is
    the reverse of `Law.entry`, and returns `None` if the keys make no law of size `n`.
    """

    name: str
    divisions: tuple[Division, ...] = attrs.field(converter=_divisions)
    table: type[Table[Any]]
    floor: Callable[..., float | None] | None = None
    law_from: Callable[[Mapping[str, Any], int], Law | None] | None = None
    _opponent: type[Any] | None = attrs.field(default=None, alias="_opponent")  # a subclass of `Opponent`
    _explainer: type[Any] | None = attrs.field(default=None, alias="_explainer")  # a subclass of `Explainer`
    _search_order: tuple[str, ...] = attrs.field(default=(), alias="_search_order")  # kinds of law
    _has_rules: bool = attrs.field(default=False, alias="_has_rules")  # then `floor` also takes the `Rules`


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Plugin:
    """A named function with parameters: what players and adversaries have in common."""

    name: str
    function: Callable[..., Any]
    parameters: Mapping[str, Any]  # its keyword-only arguments, with the values in force
    description: str
    source: str | None
    bounds: Bounds  # a player's guarantee, or the floor that an adversary forces
    home: tuple[str, int]  # the file and line that made it
    _rules: Rules = attrs.field(default=DEFAULT_RULES, alias="_rules")
    # `using` notes the plugin as it was decorated, and the parameters that it has been given since.
    _original: Plugin | None = attrs.field(default=None, alias="_original")
    _given: Mapping[str, Any] = attrs.field(factory=dict, alias="_given")

    def using(self, /, **parameters: Any) -> Self:
        """The same plugin with other parameters, named like `decay(start=0.5)`.

        A guarantee or a floor was proven for the plugin's own parameters, so it is dropped.
        """
        if not parameters:
            return self
        original, given = self._original or self, {**self._given, **plain(parameters)}
        name = variant_name(original.name, given)
        check_parameters(name, parameters, original.name, self.parameters)
        return attrs.evolve(
            self,
            name=name,
            parameters={**self.parameters, **given},
            bounds={},
            _original=original,
            _given=given,
        )

    def _under(self, rules: Rules) -> Self:
        """This plugin as it plays under those rules."""
        return self if rules == self._rules else attrs.evolve(self, _rules=rules)

    def bound(self) -> Callable[..., Any]:
        """The function with its parameters filled in."""
        if not self.parameters:
            return self.function
        return functools.partial(self.function, **frozen(dict(self.parameters)))

    def __call__(self, *arguments: Any, **parameters: Any) -> Any:
        return (self.bound() if self.parameters else self.function)(*arguments, **parameters)

    def __repr__(self) -> str:
        return f"<{type(self).__name__.lower()} {self.name!r}>"


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Player(Plugin):
    """A decorated player. Calling it calls its function, so one player can hand over to another."""

    game: Game
    knows: str

    def _under(self, rules: Rules) -> Self:
        return Plugin._under(self, rules) if self.game._has_rules else self

    def plays(self, law: Law) -> bool:
        """Whether any division admits both this player and that law."""
        return any(
            division.admits(law.game, self.knows) and law.kind in division.laws
            for division in self.game.divisions
        )

    def seat(self, law: Law, shelf: PrepareCache | None = None) -> Table[Any]:
        """The table at which this player meets that law."""
        if not isinstance(law, Law):
            raise InputError(f"Expected a law, such as Shuffled([1, 2, 3]), and got {law!r:.60}.")
        if not self.plays(law):
            raise InputError(
                f"No division admits both player {self.name!r} (game {self.game.name!r}, "
                f"knows {self.knows!r}) and a law of kind {type(law).__name__}."
            )
        return self.game.table(self, law, shelf or PrepareCache())


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Adversary(Plugin):
    """A decorated adversary. Calling it calls its function."""

    searches: bool  # it takes an `opponent`
    largest: int | None = None  # the size past which it sits out

    def __call__(self, *arguments: Any, **parameters: Any) -> Any:
        """If the function asks for rules that are not given, it is told those that it plays under."""
        if self.largest and (arguments[0] if arguments else parameters.get("n", 0)) > self.largest:
            return None
        asked = self._rules.asked_by(self.function) if len(arguments) == 1 else {}
        return Plugin.__call__(self, *arguments, **asked | parameters)
