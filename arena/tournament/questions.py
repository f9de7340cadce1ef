"""One question about one player, answered in this process: `worst_case` and `evaluate`.

Both play a small tournament with the ordinary round robin, so their figures are a tournament's. An optimiser
asks hundreds of times, so whatever only the built-ins decide is kept from call to call: their descriptions,
laws and floors. Users' files are read afresh each time, so that an edit counts at once.
"""

from __future__ import annotations

import itertools
import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import attrs
from cachetools import LRUCache

from arena.config.settings import Tournament, Variant
from arena.core import checks
from arena.core.errors import ArenaError, IllegalMove, InputError, Unfair, nearest
from arena.core.game import Adversary, Law, Player, Plugin
from arena.core.limits import MAX_SIZE
from arena.core.parameters import read_variant_name
from arena.core.watchdog import Owner
from arena.evaluation import single
from arena.execution.engine import Engine
from arena.execution.in_process import InProcessPool, attempt, leaving_no_trace, silenced
from arena.execution.keys import digest
from arena.execution.protocol import Failure, Limits, Reply, Task
from arena.execution.store import open_store
from arena.execution.worker_state import WorkerState
from arena.plugins.loading import Contents, Loader, contents_of, refuse_nested_run
from arena.plugins.lookup import built_in_loader
from arena.plugins.sources import Source, built_in_folder, find_sources
from arena.results.records import Pairing, Row, Side
from arena.tournament.assembly import leaderboard, pairing_records
from arena.tournament.naming import PLURALS, relative
from arena.tournament.pairing_tasks import PairingTask
from arena.tournament.plugin_info import Describe, PluginInfo
from arena.tournament.progress import watching_in_process
from arena.tournament.roster import Roster, discover, select
from arena.tournament.round_robin import RoundRobin

_NO_LIMITS = Limits(math.inf, 0)

_lock = threading.RLock()  # the caches, the watchdog and the global generators serve one call at a time
_calls = itertools.count()
_answers: LRUCache[str, Reply] = LRUCache(4096)  # about 150 for each size
_laws: list[LRUCache[str, Law | None]] = []


class _CallState(WorkerState):
    """The plugins of one call. Those that were passed in are played as they are, and not as copies."""

    def __init__(self, held: Mapping[Source, Plugin]) -> None:
        super().__init__(str(Path.cwd()), "")
        self._held, self._call = held, next(_calls)
        _laws[:] = _laws or [self._small_laws, self._large_laws]
        self._small_laws, self._large_laws = _laws

    def fingerprint(self, source: Source) -> str:
        """No two calls share one for a user's code, so no law of that code is used again."""
        return "built in" if source.built_in else f"call {self._call}"

    def contents(self, source: Source, owner: Owner, loader: Loader | None = None) -> Contents:
        self.constants[source] = ""  # nothing is stored, so nothing can go stale
        if source in self._held:
            return contents_of(self._held[source])
        return super().contents(source, owner, loader or (built_in_loader() if source.built_in else None))

    def close(self) -> None:
        self._loader.close()


class _Question:
    """A tournament of one player. An error in a pairing ends it at once, `plain` or as an `ArenaError`."""

    def __init__(self, player: Player | str, adversary: Adversary | str | None, *, plain: bool) -> None:
        if not isinstance(player, Player | str):
            raise single.not_a_player(player)
        self._given: dict[Side, Plugin | str | None] = {"player": player, "adversary": adversary}
        self._plain = plain
        self._held = {
            Source("object", each.home[0], payload=side.encode()): each
            for side, each in self._given.items()
            if isinstance(each, Plugin)
        }

    @contextmanager
    def entered(self, tournament: Tournament, *, progress: bool = False) -> Iterator[RoundRobin]:
        """The round robin, ready to play. With `progress`, a terminal shows a bar while it does."""
        refuse_nested_run()
        with _lock, leaving_no_trace(), open_store(None) as store, closing(_CallState(self._held)) as state:
            self._state, pool = state, InProcessPool(self._answer, _NO_LIMITS)
            found = discover(Engine(pool, store), self._sources(), tournament)
            if unknown := [name for name in tournament.divisions or () if name not in found.divisions]:
                raise InputError(
                    f"No division is called {unknown[0]!r}.{nearest(unknown[0], found.divisions)}"
                )
            entries: dict[str, Any] = {PLURALS[side]: [self._entry(side, found)] for side in self._given}
            tournament = attrs.evolve(tournament, **entries)
            self._roster = roster = select(tournament, found)
            game = roster.games[self.player.game]
            if tournament._rules.changed() and not game.has_rules:
                raise single.has_no_rules(self.player.game)
            with watching_in_process() if progress else nullcontext() as self.watcher:
                yield RoundRobin(tournament, roster, Engine(pool, store, self.watcher))

    @property
    def player(self) -> PluginInfo:
        [info] = self._roster.players.values()
        return info

    def _sources(self) -> list[Source]:
        """A function that was passed in needs no built-in of its side, and may share the name of one."""
        passed_in = [side for side, each in self._given.items() if isinstance(each, Plugin)]
        unneeded = {str(built_in_folder(PLURALS[side])) for side in passed_in}
        sources = [s for s in find_sources([Path.cwd()]) if str(Path(s.location).parent) not in unneeded]
        return [*self._held, *(s for s in sources if s.built_in or len(passed_in) < 2)]

    def _entry(self, side: Side, found: Roster) -> object:
        given, infos = self._given[side], found.players if side == "player" else found.adversaries
        if not isinstance(given, str) or given in infos:
            return given or "*"
        if (variant := read_variant_name(given)) and variant[0] in infos:
            return Variant(name=given, use=variant[0], parameters=variant[1])
        clashes = [clash.message for clash in found.clashes if (clash.side, clash.name) == (side, given)]
        reasons = clashes[:1] or [f"There is no {side} {given!r}.{nearest(given, infos)}", *_unloaded(found)]
        raise InputError(" ".join(reasons))

    def _answer(self, task: Task, allowance: float) -> Reply | Failure:
        if isinstance(task, PairingTask):
            outcome, error = attempt(task, self._state)
            if isinstance(outcome, Failure) and error and outcome.fault != "refused":
                self._raise(task.spec.adversary.name, task.spec.n, outcome, error)
            return outcome
        key = None if task.authors else digest(task, [source.location for source in task.sources])
        if key and key in _answers:
            return _answers[key]
        with silenced() if isinstance(task, Describe) else nullcontext():
            outcome, error = attempt(task, self._state)
        if error and self._plain and not isinstance(task, Describe):
            raise error
        if key and isinstance(outcome, Reply):
            _answers[key] = outcome
        return outcome

    def _raise(self, adversary: str, n: int, failure: Failure, error: BaseException) -> None:
        player = self.player
        if failure.fault == "adversary":
            where = f"Adversary {adversary!r} failed against {player.name!r} at n = {n}."
        else:
            verb = "is unfair" if isinstance(error, Unfair) else "failed"
            where = f"Player {player.name!r} {verb} against {adversary} at n = {n}."
        message = " ".join([where, relative(failure.message), *self.hints()])
        if isinstance(error, IllegalMove | Unfair):
            raise type(error)(message) from error
        if not self._plain:
            raise ArenaError(message) from error
        error.add_note(" ".join([where, *self.hints()]))
        raise error

    def hints(self) -> list[str]:
        infos = self.player, *self._roster.adversaries.values()
        return [info.sweep_hint for info in infos if info.listed]


def _unloaded(roster: Roster) -> list[str]:
    return [f"A file did not load: {relative(failure.message)}" for failure in roster.unloaded.values()]


def _size(n: object) -> Sequence[int]:
    return [checks.whole("n", n, 1, MAX_SIZE)]


def worst_case(
    player: Player | str,
    division: str,
    n: int,
    *,
    seed: int = 0,
    precision: float = 0.02,
    search_games: int | None = None,
    cost: float = 1,
    keep: int = 1,
) -> Row:
    """The player's row in a tournament of that one division at size `n`, against every adversary.

    The keywords are those of a tournament file. The player runs in this process, with no time limit. If it
    fails, or an adversary does, an `ArenaError` names the cause, since the figure would then be too low.
    If standard error is a terminal, it shows the progress.
    """
    settings: dict[str, Any] = {"seed": seed, "precision": precision, "search_games": search_games}
    settings |= {"sizes": _size(n), "divisions": [checks.text("division", division)]}
    question = _Question(player, None, plain=False)
    with question.entered(Tournament(cost=cost, keep=keep, **settings), progress=True) as round_robin:
        roster, info = round_robin.roster, question.player
        if not info.enters(roster.divisions[division]):
            raise InputError(
                f"{division} does not admit {info.name!r}, a player of the game {info.game!r} that knows "
                f"{info.entrant.knows!r}. `arena list` shows what each division admits."
            )
        round_robin.find_law_kinds()
        if question.watcher:
            question.watcher.expect(round_robin)
        round_robin.play(examples=())
        board = leaderboard(roster.divisions[division], round_robin.sizes[0], round_robin)
    if board.incomplete:
        broken = {name: failure for (name, _), failure in round_robin.broken.items()}
        causes = [
            f"{name} failed: {relative(broken[name].message)}" for name in broken.keys() & board.incomplete
        ]
        clashes = [clash.message for clash in roster.clashes if clash.name in board.incomplete]
        causes = sorted(causes) + clashes + _unloaded(roster) * bool(roster.missing)
        raise ArenaError(" ".join(["An adversary is missing, so the ratio might be too low.", *causes]))
    if not board.rows:
        raise InputError(f"No adversary plays in {division} at n = {n}.")
    return board.rows[0]


def evaluate(
    player: Player | str,
    law: Law | Adversary | str,
    *,
    n: int | None = None,
    games: int | None = None,
    seed: int = 0,
    method: str = "auto",
    cost: float = 1,
    keep: int = 1,
) -> Pairing:
    """Play one player, or the player of that name, on one law, under the rules `cost` and `keep`.

    With `method="auto"` the figures are exact if that takes a few seconds at most. Otherwise they come from
    `games` games, or by default from as many as bring the 95% interval within 2%, up to a million.
    The player runs in this process with no time limit, so `print` and debuggers work and errors are raised.

    In place of the law it takes an adversary, or its name, with the size `n`. The figures are then those of
    a tournament of just those two.
    """
    settings: dict[str, Any] = {"games": games, "seed": seed, "method": method, "cost": cost, "keep": keep}
    if not isinstance(law, Adversary | str):
        if n is not None and isinstance(law, Law):
            try:
                law = law.at_size(*_size(n))
            except InputError as error:
                raise InputError(f"This law has n = {law.n}, and cannot be played at n = {n!r}.") from error
        return single.evaluate(player, law, **settings)
    name = law if isinstance(law, str) else law.name
    if n is None:
        raise InputError(f"The adversary {name!r} makes a law for each size. Say which, such as n=21.")
    question = _Question(player, law, plain=True)
    with question.entered(Tournament(sizes=_size(n), **settings)) as round_robin:
        round_robin.find_law_kinds()
        round_robin.play(floors=False, examples=())
        for pairing in pairing_records(round_robin):
            return pairing
    if (name, n) not in round_robin.kinds:
        raise InputError(f"The adversary {name!r} makes no law at n = {n}.")
    info = question.player
    raise InputError(
        f"At n = {n}, {name!r} makes no law that any division lets {info.name!r} play (game {info.game!r}, "
        f"knows {info.entrant.knows!r}). `arena list` shows what each division admits."
    )
