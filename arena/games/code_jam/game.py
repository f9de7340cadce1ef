"""Registers the Code Jam game and its division through the plugin hook, and defines its player decorator."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, overload

from arena.core.division import Division
from arena.core.game import Game, Player
from arena.games.code_jam.rules import JamShuffle, JamTable
from arena.plugins.decorators import player_decorator
from arena.plugins.hooks import hookimpl

CODE_JAM = Game(
    name="code-jam",
    table=JamTable,
    divisions=[
        Division(
            name="code-jam",
            game="code-jam",
            laws=JamShuffle.kind,
            description="Write with pens that hold 0 to n − 1 units, then pick two; win if they have n left.",
            shows_chance=True,
        )
    ],
)


@hookimpl
def arena_games() -> list[Game]:
    return [CODE_JAM]


@overload
def code_jam_player(function: Callable[..., Any], /, **options: Any) -> Player: ...
@overload
def code_jam_player(**options: Any) -> Callable[[Callable[..., Any]], Player]: ...
def code_jam_player(*function: Any, **options: Any) -> Any:
    """Enter `function(pens, coins)`, which yields the pens that it writes with and returns the two it picks.

    It takes `name`, `source` and `guarantee`, as `arena.player` does.
    """
    decorate = player_decorator(CODE_JAM, **options)
    return decorate(*function) if function else decorate
