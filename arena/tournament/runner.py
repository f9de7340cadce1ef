"""Running a tournament from start to finish."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

import attrs
import loky

from arena.config.file import load_tournament
from arena.config.settings import Tournament
from arena.core.errors import InputError
from arena.execution.engine import Engine
from arena.execution.pool import LocalPool, Pool
from arena.execution.protocol import Limits
from arena.execution.store import open_store
from arena.plugins.loading import refuse_nested_run
from arena.plugins.sources import overlooked
from arena.results.contradictions import contradictions
from arena.results.file import write_results
from arena.results.records import Results
from arena.tournament.assembly import assemble
from arena.tournament.commands import arguments
from arena.tournament.naming import relative
from arena.tournament.roster import Roster, discover, homes, select, tournament_sources
from arena.tournament.round_robin import RoundRobin
from arena.tournament.watcher import Watcher

PathLike = str | os.PathLike[str]

_LEAST_PAUSE = 1.0  # seconds between two writes of partial results; a shorter run needs none
_WRITING_SHARE = 0.02  # of a run's time, at most, goes on writing them


class _PartialResults:
    """Writes the finished players' results while a run is going, whenever there are more of them."""

    def __init__(self, round_robin: RoundRobin, out: Path | None) -> None:
        self._round_robin, self._out = round_robin, out
        self._written: set[str] = set()
        self._due = time.monotonic() + _LEAST_PAUSE

    def write_if_due(self) -> None:
        if (start := time.monotonic()) >= self._due:
            self.write()
            self._due = start + max(_LEAST_PAUSE, (time.monotonic() - start) / _WRITING_SHARE)

    def write(self) -> None:
        finished = self._round_robin.finished
        if self._out is not None and finished != self._written:
            self._written = set(finished)
            with suppress(InputError):  # a full disk is reported by the store, or by the last write
                write_results(assemble(self._round_robin, partial=True), self._out)


def with_overrides(
    tournament: Tournament | PathLike, seed: int | None, plugins: Iterable[PathLike], **settings: Any
) -> Tournament:
    """The tournament, loaded if need be, with the caller's overrides."""
    extra = [Path(each) for each in ([plugins] if isinstance(plugins, str | os.PathLike) else plugins)]
    words: tuple[str, ...] = ()
    if not isinstance(tournament, Tournament):
        if not isinstance(tournament, str | os.PathLike):
            raise InputError(f"Expected a Tournament, a file or a built-in's name, not {tournament!r:.60}.")
        words = arguments(os.fspath(tournament), seed, extra, settings)
        tournament = load_tournament(os.fspath(tournament))
    seed = tournament.seed if seed is None else seed
    return attrs.evolve(
        tournament, seed=seed, plugins=(*tournament.plugins, *extra), _arguments=words, **settings
    )


def limits_of(tournament: Tournament) -> Limits:
    return Limits(tournament.time_limit, tournament.memory_limit, tournament.time_budget or math.inf)


def find_roster(tournament: Tournament) -> Roster:
    """Every plugin that the tournament could choose from."""
    refuse_nested_run()
    with open_store(None) as store, closing(LocalPool(1, limits_of(tournament))) as pool:
        return discover(Engine(pool, store), tournament_sources(tournament), tournament)


def play_tournament(
    tournament: Tournament, out: Path | None, jobs: int | None, scheduler: str | None, watcher: Watcher
) -> Results:
    refuse_nested_run()
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise InputError(f"`jobs` must be a whole number from 1 up, not {jobs!r}.")
    for warning in tournament.warnings:
        watcher.warn(warning)
    sources, limits = tournament_sources(tournament), limits_of(tournament)
    with ExitStack() as stack:
        store = stack.enter_context(open_store(out))
        local = stack.enter_context(closing(LocalPool(1 if scheduler else jobs or loky.cpu_count(), limits)))
        found = discover(Engine(local, store), sources, tournament)
        roster = select(tournament, found)
        unseen = [relative(warning) for _, warning in overlooked(homes(tournament), ())]
        for warning in dict.fromkeys([*roster.warnings, *unseen, *(each.message for each in roster.absent)]):
            watcher.warn(warning)
        pool: Pool = local
        if scheduler:
            from arena.execution.cluster import ClusterPool

            loaded = [source for source in sources if source not in roster.unloaded]
            pool = stack.enter_context(closing(ClusterPool(scheduler, local, loaded, watcher.played_here)))
        round_robin = RoundRobin(tournament, roster, Engine(pool, store, watcher))
        round_robin.find_law_kinds()
        for name, info in roster.adversaries.items():
            if not info.ref.source.built_in and not any(
                (name, n) in round_robin.kinds for n in round_robin.sizes
            ):
                watcher.warn(f"Adversary {name!r} returned None at every size, so it does not play.")
        watcher.expect(round_robin)
        partial = _PartialResults(round_robin, out)
        try:
            round_robin.play(between=partial.write_if_due)
        except KeyboardInterrupt:
            partial.write()
            raise
        results = assemble(round_robin)
        for name in sorted(round_robin.kept_local):
            if not any(problem.plugin == name for problem in results.problems):
                watcher.played_here(name)
        if store.damaged:
            watcher.warn(f"Stored answers that were damaged, and so were played again: {store.damaged}.")
        for absence in results.absent[len(roster.absent) :]:
            watcher.warn(absence.message)
        _check_entries_played(tournament, roster, results, watcher)
        if out is not None:
            write_results(results, out)
    for warning in contradictions(results):
        watcher.warn(warning)
    return results


def _check_entries_played(tournament: Tournament, roster: Roster, results: Results, watcher: Watcher) -> None:
    sizes = ", ".join(map(str, tournament.all_sizes()))
    if not results.pairings and not results.problems:
        raise InputError(
            f"Nothing to play: no chosen division admits both a player and an adversary at n = {sizes}. "
            + " ".join([*results.notes, "`arena list` shows what each division admits."])
        )
    accounted = {each.plugin for each in results.problems} | {each.player for each in results.absent}
    played = {"player": results.players, "adversary": results.adversaries}
    names = {(side, entrant.name) for side, entrants in played.items() for entrant in entrants}
    for side, name in roster.declared:
        if (side, name) not in names and name not in accounted:
            watcher.warn(
                f"{name!r} has no pairing: no chosen division admits it and an opponent at n = {sizes}."
            )


def run(
    tournament: Tournament | PathLike = "quick",
    *,
    out: PathLike | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    plugins: Iterable[PathLike] = (),
    scheduler: str | None = None,
) -> Results:
    """Play a tournament, given as a file, a built-in's name, a results.json or a `Tournament`, in workers.

    With `out`, results.json is written to that folder, and work already stored there is not played again.
    A plugin that fails raises nothing: it is unranked, and listed in `Results.problems`.
    """
    folder = None if out is None else Path(out)
    return play_tournament(with_overrides(tournament, seed, plugins), folder, jobs, scheduler, Watcher())
