"""Running a tournament from start to finish."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path

import attrs
import loky

from arena.config.file import load_tournament
from arena.config.settings import Tournament
from arena.core.errors import InputError
from arena.execution.engine import Engine, Listener
from arena.execution.pool import LocalPool, Pool
from arena.execution.protocol import Limits, Task
from arena.execution.store import open_store
from arena.plugins.sources import overlooked
from arena.results.contradictions import contradictions
from arena.results.file import write_results
from arena.results.records import Results
from arena.tournament.assembly import assemble
from arena.tournament.pairing_tasks import PairingTask, StartPairing
from arena.tournament.roster import Roster, discover, homes, select, tournament_sources
from arena.tournament.round_robin import RoundRobin

PathLike = str | os.PathLike[str]


_SLOW = 15  # seconds for one task, which no built-in takes at the usual sizes


class Watcher(Listener):
    """Counts a run's progress. A subclass can show it."""

    def __init__(self) -> None:
        self.total = 0
        self._slow: set[str] = set()
        self.started: dict[tuple[str, str, int], bool] = {}  # whether each pairing came from the store

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=4)

    def waiting(self, task: Task, seconds: float) -> None:
        if seconds > _SLOW and isinstance(task, PairingTask):
            player = task.spec.player
            if not player.source.built_in and player.name not in self._slow:
                self._slow.add(player.name)
                self.warn(
                    f"{player.name!r} is slow: it has spent {_SLOW} seconds on one pairing, "
                    f"against {task.spec.adversary.name}. A lower `time_limit` would stop a slow game."
                )

    def finished(self, task: Task, stored: bool) -> None:
        if isinstance(task, StartPairing):
            self.started.setdefault((task.spec.player.name, task.spec.adversary.name, task.spec.n), stored)


def with_overrides(
    tournament: Tournament | PathLike, seed: int | None, plugins: Iterable[PathLike]
) -> Tournament:
    """The tournament, loaded if need be, with the caller's overrides."""
    if not isinstance(tournament, Tournament):
        if not isinstance(tournament, str | os.PathLike):
            raise InputError(f"Expected a Tournament, a file or a built-in's name, not {tournament!r:.60}.")
        tournament = load_tournament(os.fspath(tournament))
    extra = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
    seed = tournament.seed if seed is None else seed
    return attrs.evolve(tournament, seed=seed, plugins=(*tournament.plugins, *map(Path, extra)))


def _limits(tournament: Tournament) -> Limits:
    return Limits(tournament.time_limit, tournament.memory_limit)


def find_roster(tournament: Tournament) -> Roster:
    """Every plugin that the tournament could choose from."""
    with open_store(None) as store, closing(LocalPool(1, _limits(tournament))) as pool:
        return discover(Engine(pool, store), tournament_sources(tournament), tournament.all_sizes())


def play_tournament(
    tournament: Tournament, out: Path | None, jobs: int | None, scheduler: str | None, watcher: Watcher
) -> Results:
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise InputError(f"`jobs` must be a whole number from 1 up, not {jobs!r}.")
    for warning in tournament.warnings:
        watcher.warn(warning)
    sources, limits = tournament_sources(tournament), _limits(tournament)
    with ExitStack() as stack:
        store = stack.enter_context(open_store(out))
        pool: Pool = stack.enter_context(
            closing(LocalPool(1 if scheduler else jobs or loky.cpu_count(), limits))
        )
        roster = select(tournament, discover(Engine(pool, store), sources, tournament.all_sizes()))
        for warning in (*roster.warnings, *overlooked(homes(tournament), tournament.plugins)):
            watcher.warn(warning)
        if scheduler:
            from arena.execution.cluster import ClusterPool

            pool = stack.enter_context(closing(ClusterPool(scheduler, limits, sources)))
        engine, round_robin = Engine(pool, store, watcher), RoundRobin(tournament, roster)
        round_robin.find_law_kinds(engine)
        for name, info in roster.adversaries.items():
            if not info.ref.source.built_in and not any(
                (name, n) in round_robin.kinds for n in round_robin.sizes
            ):
                watcher.warn(f"Adversary {name!r} returned None at every size, so it does not play.")
        watcher.total = sum(1 for player in roster.players.values() for _ in round_robin.admissible(player))
        round_robin.play(engine)
        results = assemble(round_robin)
        _check_entries_played(tournament, results, watcher)
        if out is not None:
            write_results(results, out)
    for warning in contradictions(results):
        watcher.warn(warning)
    return results


def _check_entries_played(tournament: Tournament, results: Results, watcher: Watcher) -> None:
    sizes = ", ".join(map(str, tournament.all_sizes()))
    if not results.pairings and not results.problems:
        raise InputError(
            f"Nothing to play: no chosen division admits both a player and an adversary at n = {sizes}. "
            "`arena list` shows what each division admits."
        )
    for entries, played in (
        (tournament.players, results.players),
        (tournament.adversaries, results.adversaries),
    ):
        accounted = {entrant.name for entrant in played} | {problem.plugin for problem in results.problems}
        for name in (getattr(entry, "name", None) for entry in entries):
            if name and name not in accounted:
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
    """Play a tournament, given as a file, a built-in's name or a `Tournament`, in worker processes.

    With `out`, results.json is written to that folder, and work already stored there is not played again.
    A plugin that fails raises nothing: it is unranked, and listed in `Results.problems`.
    """
    folder = None if out is None else Path(out)
    return play_tournament(with_overrides(tournament, seed, plugins), folder, jobs, scheduler, Watcher())
