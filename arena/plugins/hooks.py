"""Declares the pluggy hooks that a plugin implements to provide players, adversaries and games."""

from collections.abc import Iterable

import pluggy

from arena.core.declaring import EntryForm
from arena.core.game import Adversary, Game, Player

PROJECT = "arena"

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@_hookspec
def arena_players() -> Iterable[Player]:  # type: ignore[empty-body]
    """The players that a plugin enters."""


@_hookspec
def arena_adversaries() -> Iterable[Adversary]:  # type: ignore[empty-body]
    """The adversaries that a plugin enters."""


@_hookspec
def arena_games() -> Iterable[Game]:  # type: ignore[empty-body]
    """The games that a plugin adds."""


@_hookspec
def arena_entry_forms() -> Iterable[EntryForm]:  # type: ignore[empty-body]
    """The keys that a game adds to `[[adversary]]` tables. Only the built-in games are asked."""
