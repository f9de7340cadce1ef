"""The work on one pairing: starting it, refining its figure, and an example game."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable
from contextlib import AbstractContextManager, closing, nullcontext
from typing import Any

import attrs

from arena.archive.files import ArchivedLaw
from arena.core.errors import InputError, Unfair
from arena.core.game import Game, Law, Player, Table
from arena.core.limits import MAX_STORED
from arena.core.watchdog import Owner, TimeLimit, watchdog
from arena.evaluation import fairness
from arena.evaluation.building import build_law
from arena.evaluation.estimates import Exact, Tally
from arena.evaluation.explainer import explainer_for
from arena.evaluation.methods import check_size, routine_work, try_exact
from arena.evaluation.opponent import CannotPlay, Proof, opponent_for
from arena.evaluation.sampling import sample_more
from arena.evaluation.sampling_policy import SamplingPolicy
from arena.execution.keys import digest
from arena.execution.plugin_ref import PluginRef
from arena.execution.protocol import Task
from arena.execution.worker_state import WorkerState, seed_globals
from arena.plugins.loading import Loader
from arena.plugins.sources import Source
from arena.results.records import Instance, Side
from arena.tournament.adversary_tasks import cached_law, preloading
from arena.tournament.pairing import FirstLook, PairingSpec
from arena.tournament.replay import replay_file

_MOST_MOVES = 3_000  # in a stored example


@attrs.frozen
class _Choice:
    """An adversary's law, and what the adversary says of it if it searched."""

    law: Law | None
    proof: Proof | None = None
    settled: bool = False
    found_by: str | None = None


def _recorded_law(worker: WorkerState, spec: PairingSpec, record: ArchivedLaw) -> Law:
    law_from = worker.plugin(spec.player).game.law_from
    with watchdog.running(Owner.ADVERSARY, TimeLimit.SET_UP):
        law: Law | None = law_from(record.entry(), spec.n)
        if law is None:
            raise InputError(f"Its record against {spec.player.use!r} is damaged: the law has another size.")
    return law


def _search(worker: WorkerState, spec: PairingSpec) -> _Choice:
    hints = [_recorded_law(worker, spec, spec.record)] if spec.record else []
    if spec.record and spec.replays:
        return _Choice(hints[0], "found", spec.record.settled, spec.record.found_by)
    hints += [law for hint in spec.hints if (law := _law(worker, hint))]
    streams = spec.streams.branch("search")
    opponent = opponent_for(worker.plugin(spec.player), spec.n, streams, spec.search_games, hints)
    seed_globals(streams)
    try:
        law = build_law(worker.plugin(spec.adversary), spec.n, opponent)
    except CannotPlay:
        return _Choice(None)
    settled = bool(opponent._settled) or opponent._proof != "found"
    return _Choice(law, opponent._proof, settled, opponent._found_by)


def _law(worker: WorkerState, spec: PairingSpec) -> Law | None:
    if not worker.plugin(spec.adversary).searches:
        return cached_law(worker, spec.seed, spec.adversary, spec.n)
    if spec.found_law is None:
        return worker.law(digest(spec), spec.n, lambda: _search(worker, spec).law)
    law_from = worker.plugin(spec.player).game.law_from
    with watchdog.running(Owner.ADVERSARY, TimeLimit.SET_UP):
        return worker.law(digest(spec), spec.n, lambda: law_from(spec.found_law, spec.n))


def _keys_of(law: Law, game: Game) -> dict[str, Any] | None:
    """The keys from which the law's own game can build it again."""
    return watchdog.call_adversary(law.entry) if game.law_from else None


def table_of(
    worker: WorkerState, spec: PairingSpec, law: Law | None = None, player: Player | None = None
) -> Table[Any]:
    """With a `player` of its own, the table also has preparations of its own."""
    law = law or _law(worker, spec)
    assert law is not None
    seated: Player = player or worker.plugin(spec.player)
    with watchdog.running(Owner.ADVERSARY, TimeLimit.NONE):
        return seated.seat(law, None if player else worker.prepared(spec.player))


def playing() -> AbstractContextManager[None]:
    watchdog.tick()
    return watchdog.running(Owner.PLAYER, TimeLimit.GAME)


def _check_moves(table: Table[Any], spec: PairingSpec) -> None:
    """Replay the games that were recorded when the pairing started."""
    with playing():
        if fairness.signature(table, spec.streams) != spec.signature:
            raise Unfair(
                "Loaded afresh, and given the same ink and coins as before against "
                f"{spec.adversary.name}, it moved differently. {fairness.OWN_STATE}"
            )


@attrs.frozen
class PairingTask(Task):
    spec: PairingSpec

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.spec.player.source, *self.spec.adversary_sources

    def home(self, side: Side) -> tuple[str, int]:
        return self.spec.player.home if side == "player" else self.spec.adversary.home

    @property
    def player(self) -> PluginRef:
        return self.spec.player

    @property
    def local(self) -> bool:
        return self.spec.local

    def warm_ups(self) -> dict[Hashable, Task]:
        return preloading(self.spec.seed, self.spec.adversary, self.spec.n)

    def _started_table(self, worker: WorkerState) -> Table[Any]:
        """The table of a pairing that has started. A cluster's worker must show that it plays it alike."""
        table = table_of(worker, self.spec)
        if worker.mirror and self.authors:
            _check_moves(table, self.spec)
        return table


@attrs.frozen
class CheckSize(PairingTask):
    """Refuse a pairing that `method = "exact"` cannot play."""

    def run(self, worker: WorkerState) -> None:
        table = table_of(worker, self.spec)
        with playing():
            check_size(table)


@attrs.frozen
class PlayOnce(PairingTask):
    """Play the pairing's first game, or if `audited` the audit's games. False if the two never meet."""

    audited: bool

    def run(self, worker: WorkerState) -> bool:
        law = _law(worker, self.spec)
        if law is None or not worker.plugin(self.spec.player).plays(law):
            return False
        table, streams = table_of(worker, self.spec, law), self.spec.streams
        with (
            playing(),
            fairness.audit(table, streams) if self.audited else fairness.coins_only(table.player),
        ):
            fairness.record(table, streams, 0)
        return True


@attrs.frozen
class StartPairing(PairingTask):
    """Build the law, audit the player, and get the exact figure or else the first `games` games."""

    answer = FirstLook | None
    method: str
    work: float
    games: int

    @classmethod
    def of(cls, spec: PairingSpec, method: str, policy: SamplingPolicy) -> StartPairing:
        _, games = next(policy.batches(0, policy.first_total))
        return cls(spec, method, routine_work(spec.n, policy.first_total), games)

    def run(self, worker: WorkerState) -> FirstLook | None:
        spec = self.spec
        searches = worker.plugin(spec.adversary).searches
        choice = _search(worker, spec) if searches else _Choice(_law(worker, spec))
        law = choice.law
        if law is None or not worker.plugin(spec.player).plays(law):
            return None
        table = table_of(worker, spec, law)
        # The test suite audits the built-ins, so a pairing of two of them is spared it.
        audit = fairness.audit(table, spec.streams) if self.authors else nullcontext("")
        with playing(), audit as signature:
            exact = try_exact(table, self.method, self.work)
            tally = None if isinstance(exact, Exact) else sample_more(table, spec.streams, 0, self.games)
        return FirstLook(
            kind=(law.game, law.kind),
            exact=exact if isinstance(exact, Exact) else None,
            tally=tally,
            exact_work=math.inf if isinstance(exact, Exact) else exact,
            signature=signature,
            proof=choice.proof,
            settled=choice.settled,
            found_by=choice.found_by,
            found_law=_keys_of(law, table.player.game) if searches else None,
        )


@attrs.frozen
class SampleMore(PairingTask):
    """Play the `games` games that follow the first `played`."""

    answer = Tally
    played: int
    games: int

    def run(self, worker: WorkerState) -> Tally:
        table = self._started_table(worker)
        with playing(), fairness.coins_only(table.player):
            return sample_more(table, self.spec.streams, self.played, self.games)


@attrs.frozen
class Enumerate(PairingTask):
    """Try again for the exact figure, now that sampling has come to cost as much."""

    answer = Exact | None
    work: float

    def run(self, worker: WorkerState) -> Exact | None:
        table = self._started_table(worker)
        with playing(), fairness.coins_only(table.player):
            exact = try_exact(table, "auto", self.work)
        return exact if isinstance(exact, Exact) else None


@attrs.frozen
class ReplayAfresh(PairingTask):
    """Replay the recorded games of `specs` with the player loaded afresh.

    That shows memory which outlasts a pairing. Unless all the code is self-contained it is done in every
    run, and on this machine, so it also shows stored or remote work that this machine would not repeat.
    """

    answer = bool
    specs: tuple[PairingSpec, ...]

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.spec.player.source, *(source for spec in self.specs for source in spec.adversary_sources)

    @property
    def stored(self) -> bool:
        adversaries = (each.adversary for spec in self.specs for each in (spec, *spec.hints))
        return all(ref.self_contained or ref.source.built_in for ref in (self.player, *adversaries))

    @property
    def local(self) -> bool:
        return True

    def warm_ups(self) -> dict[Hashable, Task]:
        return {
            key: task
            for spec in self.specs
            for key, task in preloading(spec.seed, spec.adversary, spec.n).items()
        }

    def run(self, worker: WorkerState) -> bool:
        with closing(Loader()) as loader:
            player = worker.plugin(self.spec.player, loader)
            for spec in self.specs:
                _check_moves(table_of(worker, spec, player=player), spec)
        return True


@attrs.frozen
class RecordExample(PairingTask):
    """The law, a typical game, where the ink goes, and a tournament file that replays the pairing.

    `games` and `exact` say how the pairing's own figure was found.
    """

    answer = Instance
    plugins: tuple[str, ...]
    built_in_game: bool
    name_by: str
    games: int
    exact: bool

    def run(self, worker: WorkerState) -> Instance:
        spec, table = self.spec, self._started_table(worker)
        explainer = explainer_for(table, spec.streams)
        with playing():
            played, *others = explainer.typical_first(self.games, self.exact)
            breakdown = explainer.breakdown(self.games, self.exact)
        hidden = tuple(map(float, itertools.islice(played.hidden, MAX_STORED + 1)))
        moves, small = played.moves, len(hidden) <= MAX_STORED
        if len(moves) > _MOST_MOVES:
            moves = (
                *moves[: _MOST_MOVES - 10],
                f"makes {len(moves) - _MOST_MOVES:,} more moves",
                *moves[-10:],
            )
        keys = _keys_of(table.law, table.player.game) if small else None
        return Instance(
            player=spec.player.name,
            adversary=spec.adversary.name,
            n=spec.n,
            summary=str(table.law),
            fixed=table.law.fixed,
            hidden=hidden if small else (),
            moves=moves,
            score=float(played.score),
            entry=replay_file(
                spec, self.plugins, keys, None if self.built_in_game else table.law.game, self.name_by
            ),
            typical_of=1 + len(others),
            breakdown=breakdown,
            **(explainer.tests(played, others) if small and hidden else {}),
        )
