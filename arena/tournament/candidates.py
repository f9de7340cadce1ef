"""The laws in stored results, as candidates for the records of the built-ins."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from arena.core.errors import InputError
from arena.core.rules import Rules
from arena.results.records import Instance, Pairing, Results
from arena.tournament.budgets import INK_SEARCHES
from arena.tournament.pairing import PairingState


@attrs.frozen
class Candidate:
    """The keys of a law, and the pairing in which it was played."""

    entry: dict[str, Any]
    pairing: Pairing

    def suits(self, search: PairingState) -> bool:
        """Whether that search could have found it: a search over ink may choose any law of its kind."""
        played, spec = self.pairing, search.spec
        if (played.player, played.n) != (spec.player.use, spec.n):
            return False
        if Rules(played.cost, played.keep) != spec.player.rules:
            return False
        if spec.adversary.use.startswith(INK_SEARCHES):
            return any(kind == played.law for _, kind in search.kinds)
        exhaustive = played.worst_case == "proven" and not played.unbounded  # it is simply found again
        return played.adversary == spec.adversary.use and not exhaustive


def candidates_in(runs: Iterable[Results]) -> Iterator[Candidate]:
    """Each instance whose law was written down."""
    for results in runs:
        pairings = {(each.player, each.adversary, each.n): each for each in results.pairings}
        for instance in results.instances:
            pairing = pairings.get((instance.player, instance.adversary, instance.n))
            if pairing and (entry := _law_entry(instance)):
                yield Candidate(entry, pairing)


def _law_entry(instance: Instance) -> dict[str, Any] | None:
    """`None` if the replay file names its adversary, as it does when the law has no keys."""
    try:
        tables = tomllib.loads(instance.entry).get("adversary", [])
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"The stored instance of {instance.player!r} against {instance.adversary} is damaged: {error}."
        ) from None
    for table in tables:
        if table.pop("name", None) == f"{instance.adversary} (replay)":
            return dict(table)
    return None
