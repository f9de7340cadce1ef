"""The round robin: what each player is asked to play, and in what order.

Each player gets a plan of its own, so nothing that it does can change another's figures. At each size the
plan starts every pairing, replays a few with the player loaded afresh, doubles the games of those that keep a
row's interval wide, and records an example of each worst case.
"""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from arena.config.settings import Tournament
from arena.core.division import Division
from arena.evaluation.estimates import Exact, Tally
from arena.evaluation.methods import routine_work
from arena.evaluation.sampling_policy import DEFAULT_PRECISION, RISK, SamplingPolicy
from arena.execution.engine import Engine, TaskPlan, one_round
from arena.execution.protocol import Failure, Task
from arena.tournament.adversary_tasks import FindFloors, FindLawKind
from arena.tournament.pairing import PairingSpec, PairingState
from arena.tournament.pairing_tasks import (
    CheckSize,
    Enumerate,
    RecordExample,
    ReplayAfresh,
    SampleMore,
    StartPairing,
)
from arena.tournament.plugin_info import LawKind, PluginInfo, ProvenRatios, faces
from arena.tournament.roster import Roster
from arena.tournament.row_estimate import RowEstimate

_REPLAYED = 4  # pairings at each size that are replayed with the player loaded afresh

Slot = tuple[str, int]
"""An adversary's name and a size."""


class _AdversaryBroke(Exception):
    """Play must start again without it, since its pairings have steered the others' games."""


class _Halted(Exception):
    def __init__(self, failure: Failure, pairing: PairingState) -> None:
        self.failure, self.pairing = failure, pairing


class RoundRobin:
    """Plays a roster. Afterwards `pairings`, `floors` and `broken` hold the outcome."""

    def __init__(self, tournament: Tournament, roster: Roster) -> None:
        self.tournament, self.roster = tournament, roster
        self.sizes = tournament.all_sizes()
        self.policy = SamplingPolicy(
            tournament.games, tournament.precision or DEFAULT_PRECISION, tournament.max_games
        )
        self.kinds: dict[Slot, tuple[LawKind, ...]] = {}  # for each adversary that may play at that size
        self.broken: dict[Slot, Failure] = {}
        self.floors: dict[Slot, ProvenRatios] = {}
        self.pairings: dict[str, list[PairingState]] = {}

    def divisions(self, player: PluginInfo) -> list[Division]:
        return [division for division in self.roster.divisions.values() if player.enters(division)]

    def find_law_kinds(self, engine: Engine) -> None:
        """Find out where each adversary plays."""
        everywhere = tuple((d.game, kind) for d in self.roster.divisions.values() for kind in d.laws)
        infos = list(self.roster.adversaries.values())
        asked = [
            [] if info.searches else [FindLawKind(self.tournament.seed, info.ref, n) for n in self.sizes]
            for info in infos
        ]
        for info, outcomes in zip(infos, engine.run(map(one_round, asked)), strict=True):
            made = tuple({outcome for outcome in outcomes if isinstance(outcome, tuple)})
            self.kinds |= {(info.name, n): made or info.kinds or everywhere for n in self.sizes}
            for n, outcome in zip(self.sizes, outcomes, strict=False):
                if isinstance(outcome, Failure):
                    self._break(info.name, n, outcome)
                elif outcome:
                    self.kinds[info.name, n] = (outcome,)
                else:
                    del self.kinds[info.name, n]

    def admissible(self, player: PluginInfo) -> Iterator[PairingState]:
        """The player's admissible pairings, broken adversaries' among them, by size and then by name."""
        divisions, tournament = self.divisions(player), self.tournament
        for n in self.sizes:
            for name, info in self.roster.adversaries.items():
                kinds = self.kinds.get((name, n), ())
                if any(faces(division, kind) for division in divisions for kind in kinds):
                    budget = tournament.search_games if info.searches else None
                    yield PairingState(
                        PairingSpec(
                            seed=tournament.seed,
                            player=player.ref,
                            adversary=info.ref,
                            n=n,
                            search_games=budget,
                        ),
                        kinds,
                    )

    def play(self, engine: Engine, *, floors: bool = True) -> None:
        players = list(self.roster.players.values())
        if self.tournament.method == "exact":  # refuse now, not after hours of other pairings
            engine.run(one_round(self._size_checks(player)) for player in players)
        while True:
            slots = {(c.adversary, c.spec.n) for player in players for c in self._playable(player)}
            try:
                engine.run([*map(self._floor, sorted(slots) if floors else ()), *map(self._player, players)])
                return
            except _AdversaryBroke:
                continue

    def _playable(self, player: PluginInfo) -> list[PairingState]:
        return [each for each in self.admissible(player) if (each.adversary, each.spec.n) not in self.broken]

    def _size_checks(self, player: PluginInfo) -> list[Task]:
        listed = [
            each for each in self._playable(player) if not self.roster.adversaries[each.adversary].searches
        ]
        return [CheckSize(pairing.spec) for pairing in reversed(listed)]

    def _break(self, adversary: str, n: int, failure: Failure) -> None:
        """An adversary that cost a worker is out at every size, so that a hang costs one time limit."""
        for size in self.sizes if failure.fatal else [n]:
            if (adversary, size) in self.kinds:
                self.broken.setdefault((adversary, size), failure)

    def _floor(self, slot: Slot) -> TaskPlan[None]:
        name, n = slot
        adversary = self.roster.adversaries[name]
        game = None if adversary.searches else self.roster.games[self.kinds[slot][0][0]].ref
        [outcome] = yield [FindFloors(self.tournament.seed, adversary.ref, n, game)]
        if isinstance(outcome, Failure):
            self._break(name, n, outcome)
            raise _AdversaryBroke
        self.floors[slot] = outcome

    def _player(self, player: PluginInfo) -> TaskPlan[None]:
        pairings = self.pairings[player.name] = self._playable(player)
        try:
            for n in self.sizes:
                yield from self._start_in_stages(player, n)
                at_size = [each for each in pairings if each.spec.n == n]
                yield from self._replay_afresh(at_size)
                while (yield from self._refine(player, at_size)):
                    pass
                worst = {row.worst.name for row in self._row_estimates(player, at_size)}
                showing = [
                    (each, self._example_task(player, each)) for each in at_size if each.adversary in worst
                ]
                for pairing, example in (yield from self._round(showing)):
                    pairing.example = example
        except _Halted as halt:
            self._halt(pairings, halt)

    def _example_task(self, player: PluginInfo, pairing: PairingState) -> RecordExample:
        folder = self.tournament.folder or Path.cwd()
        plugins = tuple(Path(os.path.relpath(path, folder)).as_posix() for path in self.tournament.plugins)
        return RecordExample(pairing.spec, plugins, self.roster.games[player.game].ref.source.built_in)

    def _halt(self, pairings: Sequence[PairingState], halt: _Halted) -> None:
        """No figure of an unfair player stands. One that hung or crashed keeps the sizes that it finished."""
        failure, spec = halt.failure, halt.pairing.spec
        message = f"{failure.message} (Not played, after that against {spec.adversary.name} at n = {spec.n}.)"
        for pairing in pairings:
            if failure.status == "unfair":
                pairing.failure = failure
            elif pairing.failure is None and pairing.estimate is None:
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
            elif outcome.fault == "adversary":
                self._break(pairing.adversary, pairing.spec.n, outcome)
                raise _AdversaryBroke
            else:
                pairing.failure = pairing.failure or outcome
                if outcome.halts:
                    raise _Halted(outcome, pairing)
        return answers

    def _start_in_stages(self, player: PluginInfo, n: int) -> TaskPlan[None]:
        """First the adversaries that do not search. Then the searches, one kind of law after another."""
        order = self.roster.games[player.game].search_order

        def stage(pairing: PairingState) -> int:
            if not self.roster.adversaries[pairing.adversary].searches:
                return -1
            return max(order.index(kind) if kind in order else len(order) for _, kind in pairing.kinds)

        stages = {each: stage(each) for each in self.pairings[player.name] if each.spec.n == n}
        for number in sorted(set(stages.values())):
            hints = self._hints([each for each in self.pairings[player.name] if each.spec.n == n])
            starting = [each for each in stages if stages[each] == number]
            for pairing in starting:
                pairing.spec = attrs.evolve(pairing.spec, hints=hints)
            yield from self._start(player, starting)

    def _hints(self, pairings: Sequence[PairingState]) -> tuple[PairingSpec, ...]:
        """For each kind of law, the worst pairing so far of the searches, and of the other adversaries."""
        groups: dict[object, list[PairingState]] = {}
        for each in pairings:
            if each.estimate and (each.spec.found_law or not each.proof):
                groups.setdefault((each.kinds, each.proof is None), []).append(each)

        def worst(group: list[PairingState]) -> PairingSpec:
            # Among few games a rare payoff may be missing, so this goes by what is certain.
            return min(group, key=lambda each: each.estimate.upper(RISK) if each.estimate else 1).spec

        return tuple(map(worst, groups.values()))

    def _start(self, player: PluginInfo, pairings: Sequence[PairingState]) -> TaskPlan[None]:
        _, games = next(self.policy.batches(0))
        method, planned = self.tournament.method, self.policy.next_total(0)
        asked = [
            (each, StartPairing(each.spec, method, routine_work(each.spec.n, planned), games))
            for each in pairings
        ]
        for pairing, look in (yield from self._round(asked)):
            if not look or not any(map(pairing.counts_in, self.divisions(player))):
                self.pairings[player.name].remove(pairing)

    def _replay_afresh(self, pairings: Sequence[PairingState]) -> TaskPlan[None]:
        signed = [
            (each, each.signature)
            for each in reversed(pairings)
            if each.estimate
            and (each.spec.found_law or not each.proof)  # the others would have to search again
        ]
        chosen = signed[:: math.ceil(len(signed) / _REPLAYED)] if signed else []
        if chosen:
            first = chosen[0][0]
            yield from self._round(
                [(first, ReplayAfresh(first.spec, tuple((c.spec, mark) for c, mark in chosen)))]
            )

    def _row_estimates(self, player: PluginInfo, pairings: Sequence[PairingState]) -> Iterator[RowEstimate]:
        for names in {
            tuple(c for c in pairings if c.counts_in(division)) for division in self.divisions(player)
        }:
            if names and not any(pairing.failure for pairing in names):
                yield RowEstimate(names, self.policy)

    def _refine(self, player: PluginInfo, pairings: Sequence[PairingState]) -> TaskPlan[bool]:
        """Play one more look of each pairing that needs it. Returns whether any did."""
        wanted = {name for row in self._row_estimates(player, pairings) for name in row.wanted()}
        asked: list[tuple[PairingState, Task]] = []
        for pairing in pairings:
            tally = pairing.estimate
            if (
                pairing.failure
                or not isinstance(tally, Tally)
                or not (self.policy.games or pairing.adversary in wanted)
            ):
                continue
            work = routine_work(pairing.spec.n, self.policy.next_total(tally.games))
            if pairing.exact_work <= work:
                pairing.exact_work = math.inf
                asked.append((pairing, Enumerate(pairing.spec, work)))
            else:
                asked += [
                    (pairing, SampleMore(pairing.spec, *batch)) for batch in self.policy.batches(tally.games)
                ]
        for pairing, answer in (yield from self._round(asked)):
            if isinstance(answer, Exact):
                pairing.exact = answer
            elif answer and pairing.tally:
                pairing.tally += answer
        return bool(asked)
