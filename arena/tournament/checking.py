"""Trying one plugin file in seconds: is it legal and fair, and how does it compare with the built-ins."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from concurrent.futures import Future
from contextlib import closing
from pathlib import Path
from typing import Any

import attrs
import loky

from arena.config.file import builtin_tournaments, load_tournament
from arena.config.settings import Tournament
from arena.core.division import Division
from arena.core.errors import InputError
from arena.execution.engine import Engine, Listener
from arena.execution.pool import LocalPool
from arena.execution.protocol import Failure, Limits, Reply, Task
from arena.execution.store import open_store
from arena.plugins.loading import refuse_nested_run
from arena.plugins.sources import Source, find_sources
from arena.results.ranking import ranked
from arena.results.records import Problem, Results
from arena.tournament.assembly import assemble, problem_of, unloaded_problems
from arena.tournament.commands import arguments
from arena.tournament.few_games import FewGames
from arena.tournament.plugin_info import PluginInfo
from arena.tournament.roster import Roster, chosen, discover, select, tournament_sources
from arena.tournament.round_robin import RoundRobin
from arena.tournament.runner import limits_of

DEFAULT_SIZE = 21

_SMALLEST_SIZES = (1, 2, 3)
_OTHER_SIZES = range(4, 33)  # for a game that is played at some size of its own

# Rough enough that a check takes seconds.
_SETTINGS = Tournament(name="check", precision=0.1, max_games=4096, search_games=600)
_FOR_RIVALS: dict[str, Any] = {"precision": 0.15, "search_games": 300}  # their rows only give a rough rank

Infos = dict[str, PluginInfo]


@attrs.frozen
class Stage:
    """One round robin of a check. Only the figures of one that `compares` are shown."""

    tournament: Tournament
    roster: Roster
    compares: bool = False
    rivals: Infos = attrs.field(factory=dict)  # built-ins among whose rows those of the roster are ranked


@attrs.define
class CheckReport:
    """`results` holds the file's plugins against the built-ins, unless there are `problems`."""

    problems: list[Problem]
    players: list[str] = attrs.field(factory=list)
    adversaries: list[str] = attrs.field(factory=list)
    results: list[Results] = attrs.field(factory=list)
    printed: bool = False  # the file's code printed something, which was dropped


class _NotingPrints(LocalPool):
    """`printing` holds the authors of the tasks that printed something."""

    def __init__(self, jobs: int, limits: Limits) -> None:
        super().__init__(jobs, limits)
        self.printing: set[Source] = set()

    def submit(self, slot: int, task: Task, allowance: float = math.inf) -> Future[Reply | Failure]:
        def note(done: Future[Reply | Failure]) -> None:
            if not done.exception() and done.result().printed:
                self.printing |= task.authors

        future = super().submit(slot, task, allowance)
        future.add_done_callback(note)
        return future


def _own_divisions(player: PluginInfo, divisions: dict[str, Division]) -> list[Division]:
    """Those where it meets players that know no more than it does."""
    entered = [division for division in divisions.values() if player.enters(division)]
    return [
        division
        for division in entered
        if not any(
            set(other.knows) < set(division.knows) and set(other.laws) >= set(division.laws)
            for other in entered
        )
    ]


def settings_for(
    file: Path, size: int, seed: int | None, plugins: Sequence[Path], **given: Any
) -> Tournament:
    """The tournament in which a plugin file is compared with the built-ins."""
    words = arguments(file, seed, plugins, given)
    return attrs.evolve(_SETTINGS, sizes=(size,), seed=seed or 0, plugins=plugins, _arguments=words, **given)


def sources_for(file: Path, settings: Tournament) -> list[Source]:
    if file.is_dir():
        raise InputError(f"{file} is a folder. Name one plugin file.")
    return find_sources([], [file, *settings.plugins])


def only_of(roster: Roster, sources: Collection[Source]) -> Roster:
    """The roster with only these sources' failures to load, and only their clashes."""
    return attrs.evolve(
        roster,
        unloaded={source: failure for source, failure in roster.unloaded.items() if source in sources},
        clashes=tuple(clash for clash in roster.clashes if clash.source in sources),
    )


def own_plugins(file: Path, found: Roster) -> tuple[Infos, Infos]:
    """The file's players and adversaries."""
    own = str(file.resolve())
    players, adversaries = (
        {name: info for name, info in infos.items() if info.ref.source.location == own}
        for infos in (found.players, found.adversaries)
    )
    if not (players or adversaries):
        raise InputError(
            f"{file} enters nothing new. Decorate a function with @player, @bit_player or @adversary."
        )
    return players, adversaries


def stages(settings: Tournament, found: Roster, players: Infos, adversaries: Infos) -> list[Stage]:
    """These plugins at the smallest sizes, where formulas break, and then against the built-ins."""
    found = only_of(found, ())
    divisions = {d.name: d for info in players.values() for d in _own_divisions(info, found.divisions)}
    alone = [attrs.evolve(found, players=players)] if players else []
    # The rivals are those of `quick`, which leaves out the players for other rules.
    patterns = (
        ["*"]
        if settings._rules.changed()
        else list(map(str, load_tournament(builtin_tournaments()["quick"]).players))
    )
    names = chosen(patterns, list(found.players), "player", ())
    rivals = {name: found.players[name] for name in names if name not in players}
    # The search over instances tries every order as well, and only the rows are shown.
    opponents = {
        name: info for name, info in found.adversaries.items() if not name.startswith("worst-order/")
    }
    field = attrs.evolve(found, divisions=divisions, players=players, adversaries=opponents)
    fields = [Stage(settings, field, True, rivals)] if players else []
    if adversaries:
        alone.append(attrs.evolve(found, adversaries=adversaries))
        fields.append(Stage(settings, alone[-1], True))
    small = attrs.evolve(settings, sizes=_SMALLEST_SIZES, precision=None, games=64, search_games=100)
    return [*(Stage(small, each) for each in alone), *fields]


def _near(size: int) -> list[int]:
    return list(dict.fromkeys([size, *sorted(_OTHER_SIZES, key=lambda n: abs(n - size))]))


def sizes_to_try(settings: Tournament, only: int | None) -> list[tuple[int, ...]]:
    """The sizes for a few games, and those to fall back on if these have no pairing."""
    if only:
        return [(only,)]
    size, *others = _near(*settings.all_sizes())
    return [tuple(dict.fromkeys([size, *_SMALLEST_SIZES])), *((n,) for n in others)]


def _play(engine: Engine, settings: Tournament, roster: Roster) -> Results:
    round_robin = RoundRobin(settings, roster, engine)
    round_robin.find_law_kinds()
    # Only a warning of a refuted guarantee names an instance.
    claiming = {
        name
        for name, info in roster.players.items()
        if any(info.guarantees.values()) and not info.ref.source.built_in
    }
    round_robin.play(floors=False, examples=claiming)
    return assemble(round_robin)


def _compare(engine: Engine, stage: Stage) -> Results:
    """At the stage's size, or failing that at the nearest size at which there is a pairing."""
    for n in _near(*stage.tournament.all_sizes()):
        results = _play(engine, attrs.evolve(stage.tournament, sizes=(n,)), stage.roster)
        if results.pairings or results.problems:
            break
    if not stage.rivals or results.problems:
        return results
    settings = attrs.evolve(stage.tournament, sizes=(n,), **_FOR_RIVALS)
    others = _play(engine, settings, attrs.evolve(stage.roster, players=stage.rivals))
    rows = {board.division: board.rows for board in others.leaderboards}
    boards = (
        attrs.evolve(b, rows=ranked([*b.rows, *rows.get(b.division, ())])) for b in results.leaderboards
    )
    return attrs.evolve(results, leaderboards=tuple(boards), problems=others.problems)


def check(file: Path, settings: Tournament, listener: Listener) -> CheckReport:
    """Play each stage, but compare only if nothing has failed."""
    sources = sources_for(file, settings)
    with open_store(None) as store, closing(_NotingPrints(loky.cpu_count(), limits_of(settings))) as pool:
        engine = Engine(pool, store, listener)
        found = discover(engine, sources, settings)
        own = [source for source in sources if source.location == str(file.resolve())]
        report = CheckReport(list(unloaded_problems(only_of(found, own), settings)))
        if not report.problems:
            players, adversaries = own_plugins(file, found)
            report.players, report.adversaries = list(players), list(adversaries)
            planned = stages(settings, found, players, adversaries)
            for stage in planned:
                if not stage.compares:
                    report.problems += _play(engine, stage.tournament, stage.roster).problems
            if not report.problems:
                report.results = [_compare(engine, stage) for stage in planned if stage.compares]
                report.problems += (problem for results in report.results for problem in results.problems)
    report.printed = any(source in pool.printing for source in own)
    return report


def check_tournament(tournament: Tournament) -> tuple[Roster, list[Problem]]:
    """Enter a tournament's plugins. Only those that were given a list for a number play, for a few games."""
    refuse_nested_run()
    with open_store(None) as store, closing(LocalPool(1, limits_of(tournament))) as pool:
        engine = Engine(pool, store)
        roster = select(tournament, discover(engine, tournament_sources(tournament), tournament))
        problems = list(unloaded_problems(roster, tournament))
        players, adversaries = (
            [name for name, info in infos.items() if info.listed]
            for infos in (roster.players, roster.adversaries)
        )
        if players or adversaries:
            round_robin = RoundRobin(tournament, roster, engine)
            games = FewGames(round_robin, engine)
            games.play(players, adversaries)
            problems += (problem_of(failure, "", round_robin) for failure in games.failures)
    return roster, problems
