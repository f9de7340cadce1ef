"""The round robin: what each player is asked to play, and in what order.

Each player gets a plan of its own, so nothing that it does can change another's figures. At each size the
plan starts every pairing, replays them with the player loaded afresh, adds games to those that keep a
row's interval wide, and records an example of each worst case.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Container, Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from arena.archive.files import Archive
from arena.config.settings import Tournament
from arena.core.division import Division
from arena.core.rules import DEFAULT_RULES, Rules
from arena.evaluation.estimates import Exact, Tally
from arena.evaluation.methods import routine_work
from arena.evaluation.sampling_policy import DEFAULT_PRECISION, SamplingPolicy
from arena.execution.engine import Engine, TaskPlan, one_round
from arena.execution.protocol import Failure, Place, Task
from arena.tournament.adversary_tasks import FindFloors, FindLawKind
from arena.tournament.archived import with_record
from arena.tournament.pairing import PairingSpec, PairingState
from arena.tournament.pairing_tasks import (
    CheckSize,
    Enumerate,
    RecordExample,
    ReplayAfresh,
    SampleMore,
    StartPairing,
)
from arena.tournament.plugin_info import LawKind, PluginInfo, ProvenRatios, faces, proven_in
from arena.tournament.roster import Roster
from arena.tournament.row_estimate import row_estimates
from arena.tournament.stages import in_stages

NOT_FINISHED = "Not finished"

Slot = tuple[str, int]
"""An adversary's name and a size."""


class _AdversaryBroke(Exception):
    """Play must start again without it, since its pairings have steered the others' games."""


class _StartAgain(Exception):
    """One player's plan must start again."""


class _Halted(Exception):
    def __init__(self, failure: Failure, pairing: PairingState) -> None:
        self.failure, self.pairing = failure, pairing


class RoundRobin:
    """Plays a roster. `pairings`, `floors` and `broken` hold the outcome for the players in `finished`."""

    def __init__(
        self, tournament: Tournament, roster: Roster, engine: Engine, archive: Archive | None = None
    ) -> None:
        self.tournament, self.roster, self._engine = tournament, roster, engine
        self._archive = archive or Archive()
        self.sizes = tournament.all_sizes()
        self.policy = SamplingPolicy(
            tournament.games, tournament.precision or DEFAULT_PRECISION, tournament.max_games
        )
        self.kinds: dict[Slot, tuple[LawKind, ...]] = {}  # for each adversary that may play at that size
        self.broken: dict[Slot, Failure] = {}  # adversaries that are out for every player
        self.broken_for: dict[str, dict[Slot, Failure]] = {name: {} for name in roster.players}
        self.sat_out: dict[int, list[str]] = {}  # the adversaries for which each size is too large
        self.finished: set[str] = set()
        self.kept_local: set[str] = set()  # players whom the cluster played differently
        self._law_hashes: dict[Slot, str] = {}
        self.floors: dict[Slot, ProvenRatios] = {}
        self.pairings: dict[str, list[PairingState]] = {}

    def divisions(self, player: PluginInfo) -> list[Division]:
        return [division for division in self.roster.divisions.values() if player.enters(division)]

    def rules(self, *games: str) -> Rules:
        """The tournament's rules, or the default if none of these games has any other."""
        ruled = any(game in self.roster.games and self.roster.games[game].has_rules for game in games)
        return self.tournament._rules if ruled else DEFAULT_RULES

    def find_law_kinds(self) -> None:
        """Find out where each adversary plays."""
        everywhere = tuple((d.game, kind) for d in self.roster.divisions.values() for kind in d.laws)
        entered = [division for player in self.roster.players.values() for division in self.divisions(player)]
        infos = list(self.roster.adversaries.values())

        def must_build(info: PluginInfo) -> bool:
            """A built-in's annotation is trusted, which spares building a law that nobody will meet."""
            met = any(faces(division, kind) for division in entered for kind in info.kinds)
            return not info.searches and (met or not (info.kinds and info.ref.is_built_in))

        asked = [
            [FindLawKind(self.tournament.seed, info.ref, n) for n in self.sizes] if must_build(info) else []
            for info in infos
        ]
        for info, outcomes in zip(infos, self._engine.run(map(one_round, asked)), strict=True):
            made = tuple({outcome[0] for outcome in outcomes if isinstance(outcome, tuple)})
            self.kinds |= {(info.name, n): made or info.kinds or everywhere for n in self.sizes}
            for n, outcome in zip(self.sizes, outcomes, strict=False):
                if isinstance(outcome, Failure):
                    self._break(self.broken, info.name, n, outcome)
                elif outcome:
                    self.kinds[info.name, n], self._law_hashes[info.name, n] = outcome[:1], outcome[1]
                else:
                    del self.kinds[info.name, n]
            for n in self.sizes:
                if info.largest and n > info.largest:
                    self.kinds.pop((info.name, n), None)
                    if any(kind in everywhere for kind in made or info.kinds or everywhere):
                        self.sat_out.setdefault(n, []).append(info.name)

    def admissible(self, player: PluginInfo) -> Iterator[PairingState]:
        """The player's admissible pairings, broken adversaries' among them, by size and then by name."""
        divisions, tournament = self.divisions(player), self.tournament
        for n in self.sizes:
            for name, info in self.roster.adversaries.items():
                kinds = self.kinds.get((name, n), ())
                if any(faces(division, kind) for division in divisions for kind in kinds):
                    spec = PairingSpec(
                        seed=tournament.seed,
                        player=player.ref,
                        adversary=info.ref,
                        n=n,
                        search_games=tournament.search_games if info.searches else None,
                        law_hash=self._law_hashes.get((name, n), ""),
                        local=player.name in self.kept_local,
                    )
                    yield PairingState(with_record(spec, self._archive) if info.searches else spec, kinds)

    def play(
        self,
        *,
        floors: bool = True,
        examples: Container[str] | None = None,
        between: Callable[[], None] = lambda: None,
    ) -> None:
        """`between` is called often, at moments when the finished players can be reported."""
        players, self._examples = list(self.roster.players.values()), examples
        if self.tournament.method == "exact":  # refuse now, not after hours of other pairings
            self._engine.run(one_round(self._size_checks(player)) for player in players)
        while True:
            slots = {(c.adversary, c.spec.n) for player in players for c in self._playable(player)}
            try:
                self._engine.run(map(self._floor, sorted(slots) if floors else ()))
                self._engine.run(map(self._player, players), between)
                return
            except _AdversaryBroke:
                self.finished.clear()

    def lost(self, player: str) -> dict[Slot, Failure]:
        """The broken adversaries that this player does not meet."""
        return self.broken_for[player] | self.broken

    def _playable(self, player: PluginInfo) -> list[PairingState]:
        lost = self.lost(player.name)
        return [each for each in self.admissible(player) if (each.adversary, each.spec.n) not in lost]

    def _size_checks(self, player: PluginInfo) -> list[Task]:
        listed = [
            each for each in self._playable(player) if not self.roster.adversaries[each.adversary].searches
        ]
        return [CheckSize(pairing.spec) for pairing in reversed(listed)]

    def _break(self, broken: dict[Slot, Failure], adversary: str, n: int, failure: Failure) -> None:
        """An adversary that cost a worker is out at every size, so that a hang costs one time limit."""
        failure = attrs.evolve(failure, place=failure.place or Place("", adversary, n))
        for size in self.sizes if failure.fatal else [n]:
            if (adversary, size) in self.kinds:
                broken.setdefault((adversary, size), failure)

    def _floor(self, slot: Slot) -> TaskPlan[None]:
        name, n = slot
        adversary = self.roster.adversaries[name]
        game = None if adversary.searches else self.roster.games[self.kinds[slot][0][0]].ref
        rules = self.rules(*(game for game, _ in self.kinds[slot]))
        [outcome] = yield [
            FindFloors(self.tournament.seed, adversary.ref, n, game, self._law_hashes.get(slot, ""), rules)
        ]
        if isinstance(outcome, Failure):
            self._break(self.broken, name, n, outcome)
            raise _AdversaryBroke
        self.floors[slot] = outcome

    def _player(self, player: PluginInfo) -> TaskPlan[None]:
        while player.name not in self.finished:
            pairings = self.pairings[player.name] = self._playable(player)
            try:
                for n in self.sizes:
                    yield from self._play_size(player, n)
            except _StartAgain:
                continue
            except _Halted as halt:
                self._halt(pairings, halt)
            for pairing in pairings:  # a law of a million pens takes 30 MB, and is not needed again
                pairing.spec = attrs.evolve(pairing.spec, hints=(), found_law=None)
            self.finished.add(player.name)

    def _play_size(self, player: PluginInfo, n: int) -> TaskPlan[None]:
        waiting = [each for each in self.pairings[player.name] if each.spec.n == n]
        for group in in_stages(waiting, player, self.roster, self.policy):
            yield from self._start(player, group)
        pairings = [each for each in self.pairings[player.name] if each.spec.n == n]
        yield from self._replay_afresh(pairings)
        while (yield from self._refine(player, pairings)):
            pass
        if self._examples is not None and player.name not in self._examples:
            return
        worst = {row.worst.name for row in row_estimates(pairings, self.divisions(player), self.policy)}
        showing = [(each, self._example_task(player, each)) for each in pairings if each.adversary in worst]
        for pairing, example in (yield from self._round(showing)):
            pairing.example = example

    def _example_task(self, player: PluginInfo, pairing: PairingState) -> RecordExample:
        folder = self.tournament.folder or Path.cwd()
        plugins = tuple(Path(os.path.relpath(path, folder)).as_posix() for path in self.tournament.plugins)
        built_in_game = self.roster.games[player.game].ref.source.built_in
        games, exact = pairing.estimate.games if pairing.estimate else 0, pairing.exact is not None
        return RecordExample(pairing.spec, plugins, built_in_game, self.tournament.name_by, games, exact)

    def _halt(self, pairings: Sequence[PairingState], halt: _Halted) -> None:
        """No figure of an unfair player stands. One that hung or crashed keeps the sizes that it finished."""
        failure, spec = halt.failure, halt.pairing.spec
        message = (
            f"{failure.message} ({NOT_FINISHED}, after that against {spec.adversary.name} at n = {spec.n}.)"
        )
        for pairing in pairings:
            if failure.status == "unfair":
                pairing.failure = failure
            elif pairing.failure is None and pairing.spec.n >= spec.n:
                pairing.failure = attrs.evolve(failure, message=message)

    def _round(self, asked: Sequence[tuple[PairingState, Task]]) -> TaskPlan[list[tuple[PairingState, Any]]]:
        """The answers to the tasks that did not fail."""
        outcomes = yield [task for _, task in asked]
        answers = []
        for (pairing, task), outcome in zip(asked, outcomes, strict=False):
            if not isinstance(outcome, Failure):
                if isinstance(task, StartPairing) and outcome:
                    pairing.start(outcome)
                answers.append((pairing, outcome))
                continue
            if isinstance(task, ReplayAfresh):
                self._distrust(task)
            outcome = attrs.evolve(
                outcome, place=Place(pairing.spec.player.name, pairing.adversary, pairing.spec.n)
            )
            failure = (
                self._blame_adversary(pairing.spec, outcome) if outcome.fault == "adversary" else outcome
            )
            pairing.failure = pairing.failure or failure
            if failure.halts:
                raise _Halted(failure, pairing)
        return answers

    def _distrust(self, replay: ReplayAfresh) -> None:
        """After a failed replay, play again whatever came from an earlier run or from another machine."""
        player = replay.player.name
        if replay.stored or not self._engine.resumed(player):
            if not self._engine.remote or player in self.kept_local:
                return
            self.kept_local.add(player)
        self._engine.forget(player)
        raise _StartAgain

    def _blame_adversary(self, spec: PairingSpec, failure: Failure) -> Failure:
        """Take out an adversary that broke in a pairing, or return the failure as the player's.

        A user's player shares the adversary's process, and may be the cause. So it never costs another player
        that adversary, and it gains nothing by breaking a built-in one.
        """
        player, adversary = spec.player, spec.adversary
        trusted = player.source.built_in or player.source == adversary.source
        if not trusted and adversary.is_built_in:
            file, line = player.home
            message = f"{file}, line {line}: The built-in {adversary.name} broke on it. {failure.message}"
            return attrs.evolve(failure, fault="player", message=message)
        failure = attrs.evolve(failure, message=f"{failure.message} (It broke on {player.name}.)")
        self._break(self.broken if trusted else self.broken_for[player.name], adversary.name, spec.n, failure)
        raise _AdversaryBroke if trusted else _StartAgain

    def _start(self, player: PluginInfo, pairings: Sequence[PairingState]) -> TaskPlan[None]:
        asked = [(each, StartPairing.of(each.spec, self.tournament.method, self.policy)) for each in pairings]
        for pairing, look in (yield from self._round(asked)):
            if not look or not any(map(pairing.counts_in, self.divisions(player))):
                self.pairings[player.name].remove(pairing)

    def _replay_afresh(self, pairings: Sequence[PairingState]) -> TaskPlan[None]:
        by_authors: dict[object, list[PairingState]] = {}
        for each in reversed(pairings):
            if each.estimate:
                by_authors.setdefault(ReplayAfresh(each.spec, (each.spec,)).authors, []).append(each)
        asked: list[tuple[PairingState, Task]] = []
        for group in (group for authors, group in by_authors.items() if authors):
            # A law that has no keys must be searched for again, which is worth it only if there is no other.
            chosen = [each for each in group if each.spec.found_law or not each.proof] or group[:1]
            asked.append((chosen[0], ReplayAfresh(chosen[0].spec, tuple(each.spec for each in chosen))))
        if asked:
            yield from self._round(asked)

    def _refine(self, player: PluginInfo, pairings: Sequence[PairingState]) -> TaskPlan[bool]:
        """Play one more look of each pairing that needs it. Returns whether any did."""
        wanted: dict[str, int] = {}
        for row, divisions in row_estimates(pairings, self.divisions(player), self.policy).items():
            n = pairings[0].spec.n
            floors = [
                f
                for name in row.estimates
                for d in divisions
                for f in proven_in(self.floors.get((name, n), {}), d)
            ]
            guarantees = [g for d in divisions for g in proven_in(player.guarantees.get(n, {}), d)]
            totals = row.wanted(max(floors, default=0.0), min(guarantees, default=math.inf))
            wanted |= {name: max(total, wanted.get(name, 0)) for name, total in totals.items()}
        asked: list[tuple[PairingState, Task]] = []
        for pairing in pairings:
            tally, total = pairing.estimate, self.policy.games or wanted.get(pairing.adversary)
            if pairing.failure or not isinstance(tally, Tally) or not total:
                continue
            work = routine_work(pairing.spec.n, total)
            if pairing.exact_work <= work:
                pairing.exact_work = math.inf
                asked.append((pairing, Enumerate(pairing.spec, work)))
            else:
                asked += [
                    (pairing, SampleMore(pairing.spec, *batch))
                    for batch in self.policy.batches(tally.games, total)
                ]
        for pairing, answer in (yield from self._round(asked)):
            if isinstance(answer, Exact):
                pairing.exact = answer
            elif answer and pairing.tally:
                pairing.tally += answer
        return bool(asked)
