"""Which pairings have a record in the archive, and whether it takes the place of their search."""

from __future__ import annotations

from pathlib import Path

import attrs

from arena.archive.files import Archive, Place
from arena.execution.fingerprints import folder_fingerprint
from arena.execution.plugin_ref import PluginRef
from arena.plugins.sources import built_in_folder
from arena.tournament.pairing import PairingSpec

_HASH_DIGITS = 16  # which is plenty to notice an edit


def _built_in_file(player: PluginRef) -> Path | None:
    """The file of a built-in player with its default parameters, whether it was named or passed in."""
    if player.is_built_in:
        return Path(player.source.location)
    if player.source.kind != "object" or player.parameters:
        return None
    file = Path(player.home[0]).resolve()
    return file if file.parent == built_in_folder("players").resolve() else None


def code_hash(player: PluginRef) -> str | None:
    """A hash of a built-in player's code, or `None` for a player that can have no records."""
    file = _built_in_file(player)
    return folder_fingerprint(file)[:_HASH_DIGITS] if file else None


def place_of(spec: PairingSpec) -> Place:
    return spec.adversary.use, spec.n, spec.player.rules


def with_record(spec: PairingSpec, archive: Archive) -> PairingSpec:
    """The pairing of a search, with its record if it has one."""
    if not (spec.adversary.is_built_in and _built_in_file(spec.player)):
        return spec
    record = archive.get(spec.player.use, place_of(spec))
    if record is None:
        return spec
    replays = spec.search_games is None and record.code == code_hash(spec.player)
    return attrs.evolve(spec, record=record, replays=replays)
