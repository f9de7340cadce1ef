"""The bit game as a plugin: its division, its key in a tournament file, and its players' decorator."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, overload

from arena.core import checks
from arena.core.declaring import DeclaredAdversary, EntryForm
from arena.core.division import Division
from arena.core.errors import InputError
from arena.core.game import Game, Player
from arena.core.limits import MAX_LISTED
from arena.games.bits.opponent import BitOpponent
from arena.games.bits.rules import BitSequence, BitTable
from arena.plugins.decorators import Function, Proven, player_decorator
from arena.plugins.hooks import hookimpl


def _law_from(keys: Mapping[str, Any], n: int) -> BitSequence | None:
    return BitSequence(keys["bits"], n) if len(keys["bits"]) <= n <= MAX_LISTED else None


def _read(name: str, given: Mapping[str, Any], folder: Path) -> DeclaredAdversary:
    bits = given["bits"]
    if not isinstance(bits, str) or not bits or bits.strip("01"):
        raise checks.refusal("bits", 'zeros and ones in quotes, such as "00111"', bits)
    if len(bits) > MAX_LISTED:
        raise InputError(f"`bits` holds more than {MAX_LISTED:,} bits, which is the limit.")
    if 2 * (ones := bits.count("1")) <= len(bits):
        raise InputError(f"More than half of `bits` must be ones, and only {ones} of {len(bits)} are.")
    return DeclaredAdversary(
        name=name,
        description=f"The bits {bits:.200}.",
        keys={"bits": bits},
        law_from=_law_from,
        least_size=len(bits),
    )


BITS = Game(
    name="bits",
    table=BitTable,
    law_from=_law_from,
    _opponent=BitOpponent,
    divisions=[
        Division(
            name="bit-sampling",
            game="bits",
            laws="bits",
            description="Commit to the next of at most n bits, most of them ones, and win if it is a one.",
            shows_chance=True,
        )
    ],
)


@hookimpl
def arena_games() -> list[Game]:
    return [BITS]


@hookimpl
def arena_entry_forms() -> list[EntryForm]:
    return [EntryForm(law_keys=("bits",), read=_read)]


@overload
def bit_player(
    function: Function, /, *, name: str | None = ..., source: str | None = ..., guarantee: Proven = ...
) -> Player: ...
@overload
def bit_player(
    *, name: str | None = ..., source: str | None = ..., guarantee: Proven = ...
) -> Callable[[Function], Player]: ...
def bit_player(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    source: str | None = None,
    guarantee: Proven = None,
) -> Player | Callable[[Function], Player]:
    """Enter `function(bits)`, which returns the chance of committing to the next bit."""
    decorate = player_decorator(BITS, name=name, source=source, guarantee=guarantee)
    return decorate if function is None else decorate(function)
