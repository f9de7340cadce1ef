"""Runs one task at a time in a worker, and kills the worker if a plugin hangs or uses too much memory.

The supervisor polls the worker's memory and its watchdog, so it needs no help from the code that is stuck.
"""

from __future__ import annotations

import functools
import math
import threading
import time
from collections.abc import Sequence

import attrs

from arena.core.watchdog import Owner, TimeLimit
from arena.execution.isolation import Workers
from arena.execution.process import Died, Worker
from arena.execution.protocol import Failure, Limits, Pace, Reply, Task, blame, over_budget

_POLL = 0.05  # seconds; a plugin can take only some hundreds of megabytes between two polls
# Seconds, or ten polls. A longer gap between polls means that the machine slept, which is no plugin's fault.
_LONGEST_PAUSE = 0.5
# Seconds. Between a plugin's turns the arena's own code needs a few at most, even for ten million pens.
_LONGEST_STALL = 60.0
_CANCELLED = Failure(fault="arena", message="The task was cancelled.")


class Supervisor:
    """Call `run` from one long-lived thread, since on Linux the workers die with it.

    `pace` says how the running task is getting on, and may be read from any thread.
    """

    def __init__(
        self, limits: Limits, folder: str, mirror: str = "", import_path: Sequence[str] = ()
    ) -> None:
        self._limits, self._mirror = limits, mirror
        self._workers = Workers(
            functools.partial(Worker.spawn, mirror, folder, import_path), limits.megabytes
        )
        self.pace: Pace | None = None

    def run(self, task: Task, cancelled: threading.Event, allowance: float = math.inf) -> Reply | Failure:
        """`allowance` is what is left of the player's time budget, in seconds."""
        attempt = functools.partial(self._attempt, cancelled=cancelled, allowance=allowance)
        outcome, history = attempt(task)
        if history[:-1] and isinstance(outcome, Failure) and outcome.halts and outcome.status != "timeout":
            # An earlier task may be the cause, so a crash or an unfair move must happen in a fresh process.
            unfair = outcome.status == "unfair"
            self._workers.discard(task.authors)
            outcome, _ = attempt(task)
            if unfair and isinstance(outcome, Reply):  # it may take the player's own earlier games to show
                self._workers.discard(task.authors)
                for earlier in (each for each in history if each.player == task.player):
                    outcome, _ = attempt(earlier)
                    if isinstance(outcome, Failure) and outcome.halts:
                        break
        if isinstance(outcome, Failure) and self._mirror:
            return attrs.evolve(outcome, message=outcome.message.replace(self._mirror, ""))
        return outcome

    def close(self) -> None:
        self._workers.close()

    def _attempt(
        self, task: Task, cancelled: threading.Event, allowance: float = math.inf
    ) -> tuple[Reply | Failure, list[Task]]:
        """The outcome, and the last tasks that its process was given, ending with this one."""
        if cancelled.is_set():
            return _CANCELLED, []
        worker = self._workers.worker_for(
            task, lambda warm_up: isinstance(self._attempt(warm_up, cancelled)[0], Reply)
        )
        try:
            outcome = self._watch(worker, task, cancelled, allowance)
        except Died:
            what = "It ended its worker's process, by os._exit or a crash."
            outcome = blame(task, worker.watchdog.owner, worker.stack(), what, fatal=True)
        finally:
            self.pace = None
        if isinstance(outcome, Reply):
            self._workers.note_modules(outcome.modules)
        if outcome is _CANCELLED or (isinstance(outcome, Failure) and outcome.fatal):
            self._workers.discard(task.authors)
        return outcome, worker.history if isinstance(outcome, Failure) else []

    def _watch(
        self, worker: Worker, task: Task, cancelled: threading.Event, allowance: float
    ) -> Reply | Failure:
        limits, watchdog = self._limits, worker.watchdog
        watchdog.hand_over(Owner.ARENA, TimeLimit.NONE)
        before_games: int | None = None  # setting up counts as progress too
        progress, stalled, played, polled = -1, [0.0] * 3, 0.0, time.monotonic()
        worker.send(task)
        while True:
            answer: Reply | Failure | None = worker.receive(_POLL)
            owner, limit, now = watchdog.owner, watchdog.limit, time.monotonic()
            step, polled = min(now - polled, _LONGEST_PAUSE), now
            played += step * (owner != Owner.ADVERSARY)
            if answer is not None:
                break
            if cancelled.is_set():
                return _CANCELLED
            if progress != watchdog.progress:
                progress, stalled = watchdog.progress, [0.0] * 3
            else:
                stalled[limit] += step
            if before_games is None and limit == TimeLimit.GAME:
                before_games = progress - 1
            self.pace = Pace(played, 0 if before_games is None else progress - before_games)
            if played > allowance:
                return over_budget(task, limits)
            if stalled[limit] > (allowed := self._allowed(task, owner, limit)):
                doing = "One game" if limit == TimeLimit.GAME else "Setting up"
                what = f"{doing} took more than {allowed:g} seconds. If it must, raise `time_limit`."
                return blame(task, owner, worker.stack(), what, status="timeout", fatal=True)
            if worker.megabytes() > limits.megabytes:
                return blame(task, owner, worker.stack(), self._too_large(), fatal=True)
        if task.authors and worker.megabytes() > limits.megabytes:  # the task may have ended between polls
            return blame(task, task.suspect, (), self._too_large(), fatal=True)
        return attrs.evolve(answer, seconds=played)

    def _allowed(self, task: Task, owner: Owner, limit: TimeLimit) -> float:
        """The seconds for which the worker may make no progress."""
        if limit == TimeLimit.GAME:
            return self._limits.seconds
        if limit == TimeLimit.SET_UP:
            return self._limits.set_up_seconds
        if task.authors and owner == Owner.ARENA:  # a plugin's thread or patch can stall the arena's code
            return max(_LONGEST_STALL, self._limits.set_up_seconds)
        return math.inf

    def _too_large(self) -> str:
        return f"It took more than {self._limits.megabytes} MB of memory. If it must, raise `memory_limit`."
