"""Counts a run's progress, and warns of a slow player with the time that it would take at its pace."""

from __future__ import annotations

import warnings
from collections import Counter

from arena.execution.engine import Listener
from arena.execution.protocol import Pace, Task
from arena.tournament.budgets import default_search_games
from arena.tournament.pairing_tasks import PairingTask, StartPairing
from arena.tournament.round_robin import RoundRobin

_SLOW = 15  # seconds for one task, which no built-in takes at the usual sizes


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} seconds"


class Watcher(Listener):
    """A subclass can show the progress."""

    def __init__(self) -> None:
        self.total = 0
        self.started: dict[tuple[str, str, int], bool] = {}  # whether each pairing came from the store
        self._games: Counter[str] = Counter()  # for each player's searches and first looks
        self._budget: float | None = None
        self._slow: set[str] = set()
        self._played_here: set[str] = set()

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=4)

    def expect(self, round_robin: RoundRobin) -> None:
        """Count the work that lies ahead."""
        self._budget = round_robin.tournament.time_budget
        for name, player in round_robin.roster.players.items():
            for pairing in round_robin.admissible(player):
                self.total += 1
                self._games[name] += round_robin.policy.first_total
                if round_robin.roster.adversaries[pairing.adversary].searches:
                    spec = pairing.spec
                    self._games[name] += spec.search_games or default_search_games(spec.adversary.use, spec.n)

    def waiting(self, task: Task, pace: Pace) -> None:
        if pace.seconds <= _SLOW or not isinstance(task, PairingTask):
            return
        name = task.player.name
        if not task.player.source.built_in and name not in self._slow:
            self._slow.add(name)
            projected = pace.seconds * (max(1, self._games[name] / pace.games) if pace.games else 1)
            limit = (
                f"`time_budget` will stop it after {self._budget:g} seconds."
                if self._budget
                else "Set `time_budget` to limit the seconds that one player may take in all."
            )
            self.warn(
                f"{name!r} is slow: it has spent {pace.seconds:.0f} seconds on one pairing, against "
                f"{task.spec.adversary.name}. At that pace it needs about {_duration(projected)}, and more "
                f"if its figures need more games. {limit}"
            )

    def played_here(self, name: str) -> None:
        """A cluster's answers for this plugin were not those of this machine."""
        if name not in self._played_here:
            self._played_here.add(name)
            self.warn(
                f"A Dask worker does not play {name!r} as this machine does, so it is played here. The "
                "worker may lack a file, a package or an environment variable that it uses."
            )

    def finished(self, task: Task, stored: bool) -> None:
        if isinstance(task, StartPairing):
            pairing = task.player.name, task.spec.adversary.name, task.spec.n
            self.started[pairing] = stored and self.started.get(pairing, True)
