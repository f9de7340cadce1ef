"""A pairing as the round robin holds it: what is to be played, and how far that has got."""

from __future__ import annotations

import math
from typing import Any, TypedDict

import attrs

from arena.archive.files import ArchivedLaw
from arena.core.division import Division
from arena.evaluation.estimates import Estimate, Exact, Tally
from arena.evaluation.opponent import Proof
from arena.evaluation.streams import Streams
from arena.execution.keys import NOT_IN_KEY
from arena.execution.plugin_ref import PluginRef
from arena.execution.protocol import Failure
from arena.plugins.sources import Source
from arena.results.records import Instance
from arena.tournament.plugin_info import LawKind, faces


@attrs.frozen(kw_only=True)
class PairingSpec:
    """All that a worker needs to play a pairing."""

    seed: int
    player: PluginRef
    adversary: PluginRef
    n: int
    search_games: int | None
    hints: tuple[PairingSpec, ...] = ()  # earlier pairings, from whose laws a search may start
    record: ArchivedLaw | None = None  # the worst law ever found, which is the search's first hint
    replays: bool = False  # the record takes the place of the search
    found_law: dict[str, Any] | None = None  # the keys of the law that a search found, to save another
    law_hash: str = ""  # of the law of an adversary that does not search
    signature: str = ""  # of the moves in the audit's games, once the pairing has started
    local: bool = attrs.field(default=False, metadata=NOT_IN_KEY)  # it must not be played on a cluster

    @property
    def adversary_sources(self) -> tuple[Source, ...]:
        """The sources of the hints' adversaries, and then of its own."""
        return *(source for hint in self.hints for source in hint.adversary_sources), self.adversary.source

    @property
    def streams(self) -> Streams:
        return Streams.of_pairing(self.seed, self.adversary.name, self.n)


class FirstLook(TypedDict):
    """The fields of a `PairingState` that a worker fills in when it starts the pairing."""

    kind: LawKind
    exact: Exact | None
    tally: Tally | None
    exact_work: float
    signature: str
    proof: Proof | None
    settled: bool
    found_by: str | None
    found_law: dict[str, Any] | None


@attrs.define(eq=False)
class PairingState:
    """A pairing in progress. Until it has started, `kinds` are those that its law may turn out to have."""

    spec: PairingSpec
    kinds: tuple[LawKind, ...]
    exact: Exact | None = None
    tally: Tally | None = None  # kept even once an exact figure has replaced it
    exact_work: float = math.inf  # about what an exact figure would take, if there is none yet
    proof: Proof | None = None  # what the adversary claims, if it searched
    settled: bool = False  # its search converged, or proved its result
    found_by: str | None = None
    cut_short: bool = False  # its search gets few games, since all of its rows are already hopeless
    failure: Failure | None = None
    example: Instance | None = None

    @property
    def adversary(self) -> str:
        return self.spec.adversary.name

    @property
    def estimate(self) -> Estimate | None:
        """`None` until the pairing has started."""
        return self.exact or self.tally

    def counts_in(self, division: Division) -> bool:
        return any(faces(division, kind) for kind in self.kinds)

    def start(self, look: FirstLook) -> None:
        self.spec = attrs.evolve(self.spec, signature=look["signature"])
        if look["found_law"]:
            self.spec = attrs.evolve(
                self.spec, hints=(), record=None, replays=False, found_law=look["found_law"]
            )
        self.kinds, self.exact, self.tally = (look["kind"],), look["exact"], look["tally"]
        self.exact_work, self.proof = look["exact_work"], look["proof"]
        self.settled, self.found_by = look["settled"], look["found_by"]
