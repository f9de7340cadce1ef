"""Improves the records of the built-ins, and never weakens one.

It starts each player's pairings as the tournament does, so a search gets the same hints, and is left out
where the tournament would cut it short. Each law that is found, or taken from stored results, then challenges
the record. The searches that follow go on from the law that stands.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, Literal

import attrs

from arena.archive.files import Archive, ArchivedLaw
from arena.archive.packing import pack
from arena.config.settings import Tournament
from arena.core.errors import ArenaError
from arena.evaluation.estimates import ratio_of
from arena.execution.engine import Engine, TaskPlan
from arena.execution.pool import LocalPool
from arena.execution.protocol import Failure, Task
from arena.execution.store import open_store
from arena.plugins.sources import find_sources
from arena.tournament.archived import code_hash, place_of
from arena.tournament.budgets import INK_SEARCHES
from arena.tournament.candidates import Candidate
from arena.tournament.challenge import Challenge, Verdict
from arena.tournament.pairing import PairingSpec, PairingState
from arena.tournament.pairing_tasks import StartPairing
from arena.tournament.plugin_info import PluginInfo
from arena.tournament.roster import discover, select
from arena.tournament.round_robin import RoundRobin
from arena.tournament.runner import limits_of
from arena.tournament.stages import in_stages

Searching = Literal["all", "missing", "none"]
"""Which searches run. "missing" leaves out those that have a current record."""

_ARCHIVED_SEARCHES = (INK_SEARCHES, "worst-order/", "bits/worst")


@attrs.frozen(kw_only=True)
class Effort:
    """Where the laws that challenge the records come from."""

    seed: int  # of the searches and of the challenges
    search_games: int | None = None
    candidates: Sequence[Candidate] = ()
    search: Searching = "all"


@attrs.frozen
class Change:
    """What happened to one record, or why its search failed."""

    spec: PairingSpec
    what: str
    failed: bool = False

    def __str__(self) -> str:
        spec = self.spec
        size = ", ".join(filter(None, [f"n = {spec.n}", str(spec.player.rules)]))
        return f"{spec.player.name} against {spec.adversary.name} at {size}: {self.what}"


class _Failed(Exception):
    """A task of one pairing failed, which leaves its record as it was."""


def improve(
    tournament: Tournament, archive: Archive, effort: Effort, jobs: int, tell: Callable[[Change], None]
) -> None:
    """Improve the records of the tournament's players at its sizes. Each change is saved at once."""
    tournament = attrs.evolve(tournament, search_games=None)
    built_ins = [source for source in find_sources([]) if source.built_in]
    with open_store(None) as store, closing(LocalPool(jobs, limits_of(tournament))) as pool:
        engine = Engine(pool, store)
        roster = select(tournament, discover(engine, built_ins, tournament))
        round_robin = RoundRobin(tournament, roster, engine, archive)
        round_robin.find_law_kinds()
        if failures := [*roster.unloaded.values(), *round_robin.broken.values()]:
            raise ArenaError(f"A built-in failed. {failures[0].message}")
        improver = _Improver(round_robin, archive, effort, tell)
        engine.run(improver.plan(player, n) for n in round_robin.sizes for player in roster.players.values())


@attrs.frozen
class _Improver:
    _round_robin: RoundRobin
    _archive: Archive
    _effort: Effort
    _tell: Callable[[Change], None]

    def plan(self, player: PluginInfo, n: int) -> TaskPlan[None]:
        round_robin = self._round_robin
        pairings = [each for each in round_robin.admissible(player) if each.spec.n == n]
        for group in in_stages(pairings, player, round_robin.roster, round_robin.policy):
            for pairing in group:
                try:
                    yield from self._play(pairing)
                except _Failed as failure:
                    self._tell(Change(pairing.spec, f"failed: {failure}", failed=True))

    def _play(self, pairing: PairingState) -> TaskPlan[None]:
        """Improve the pairing's record, and leave the pairing started on it as a tournament would."""
        if not pairing.adversary.startswith(_ARCHIVED_SEARCHES):
            yield from self._start(pairing)
            return
        if not pairing.cut_short:
            for candidate in self._effort.candidates:
                if candidate.suits(pairing):
                    yield from self._try(pairing, candidate)
            search = self._effort.search
            if search == "all" or (search == "missing" and not pairing.spec.replays):
                yield from self._search(pairing)
        if pairing.spec.record:
            pairing.spec = attrs.evolve(pairing.spec, replays=True)
            yield from self._start(pairing)

    def _try(self, pairing: PairingState, candidate: Candidate) -> TaskPlan[None]:
        """No search against today's code found a candidate, so it never makes a record current."""
        holder = pairing.spec.record
        record = ArchivedLaw(
            code=holder.code if holder else "",
            found_by=candidate.pairing.found_by,
            settled=False,
            packed=pack(candidate.entry),
        )
        if holder is None:
            # Starting a pairing on the law refuses one that cannot be played.
            yield from self._start(PairingState(attrs.evolve(pairing.spec, record=record, replays=True), ()))
            self._save(pairing, record, "a new record from stored results")
            return
        verdict = yield from self._challenge(pairing.spec, holder, candidate.entry)
        if verdict and verdict.challenger_is == "worse":
            self._save(pairing, record, f"{_rise(verdict)} by a law from stored results")

    def _search(self, pairing: PairingState) -> TaskPlan[None]:
        holder, effort = pairing.spec.record, self._effort
        spec = attrs.evolve(pairing.spec, seed=effort.seed, search_games=effort.search_games, replays=False)
        search = PairingState(spec, pairing.kinds)
        yield from self._start(search)
        entry, code = search.spec.found_law, code_hash(spec.player)
        if entry is None or code is None:
            return
        if _is_exhaustive(search):
            self._save(pairing, None, "the record is dropped, since the search now proves its result")
            pairing.spec, pairing.proof = search.spec, search.proof  # so that later searches get it as a hint
            pairing.exact, pairing.tally = search.exact, search.tally
            return
        found = ArchivedLaw(code=code, found_by=search.found_by, settled=search.settled, packed=pack(entry))
        if holder is None:
            self._save(pairing, found, f"a new record, {_standing(found)}")
            return
        verdict = yield from self._challenge(pairing.spec, holder, entry)
        if verdict and verdict.challenger_is == "worse":
            self._save(pairing, found, f"{_rise(verdict)}, {_standing(found)}")
            return
        # A search that converged on a milder law says nothing of the record.
        confirmed = search.settled and not (verdict and verdict.challenger_is == "milder")
        settled = confirmed or (holder.settled and holder.code == code)
        standing = attrs.evolve(holder, code=code, settled=settled)
        self._save(pairing, standing, f"the record stands and is current, {_standing(standing)}")

    def _challenge(
        self, spec: PairingSpec, holder: ArchivedLaw, entry: dict[str, Any]
    ) -> TaskPlan[Verdict | None]:
        """`None` if the record already holds this very law."""
        held = holder.entry()
        if held == entry:
            return None
        spec = attrs.evolve(spec, seed=self._effort.seed, hints=(), record=None, replays=False)
        task = Challenge(attrs.evolve(spec, found_law=held), attrs.evolve(spec, found_law=entry))
        verdict: Verdict = yield from _answer(task)
        return verdict

    def _start(self, pairing: PairingState) -> TaskPlan[None]:
        round_robin = self._round_robin
        task = StartPairing.of(pairing.spec, round_robin.tournament.method, round_robin.policy)
        if look := (yield from _answer(task)):
            pairing.start(look)

    def _save(self, pairing: PairingState, record: ArchivedLaw | None, what: str) -> None:
        spec = pairing.spec
        if record != spec.record:
            self._archive.put(spec.player.use, place_of(spec), record)
            pairing.spec = attrs.evolve(spec, record=record)
            self._tell(Change(spec, what))


def _answer(task: Task) -> TaskPlan[Any]:
    [outcome] = yield [task]
    if isinstance(outcome, Failure):
        raise _Failed(outcome.message)
    return outcome


def _is_exhaustive(search: PairingState) -> bool:
    """Whether the search proved its law by trying all, as it will again. A zero may be a lucky find."""
    scored = search.estimate is not None and search.estimate.payoff > 0
    return search.proof == "proven for the game" or (search.proof == "proven" and scored)


def _rise(verdict: Verdict) -> str:
    before, after = (ratio_of(each.payoff) for each in (verdict.holder, verdict.challenger))
    return f"the ratio rises from {before:.4g} to {after:.4g}"


def _standing(record: ArchivedLaw) -> str:
    settled = "settled" if record.settled else "unsettled"
    return f"found by {record.found_by}, {settled}" if record.found_by else settled
