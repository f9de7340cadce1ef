"""Running the tasks of many plans side by side: from the store where it can, and otherwise on a pool.

A plan is a generator. It yields a round of tasks and is sent their outcomes, in order, cut off after the
first failure that halts its plugin. What a plan sees therefore never depends on how many workers there are,
on which finished first, or on what was already stored.

A stored answer is stale if its key has changed (`keys.py`, `fingerprints.py`), or if something that the
plugins read has (`file_reads.py`). `Engine._recall` makes that decision.
"""

from __future__ import annotations

import functools
import time
from collections import deque
from collections.abc import Generator, Iterable
from concurrent import futures
from typing import Any, Generic, TypeVar

import attrs
import cattrs

from arena.core.errors import ArenaError, InputError
from arena.execution.file_reads import observe
from arena.execution.fingerprints import arena_fingerprint
from arena.execution.keys import digest
from arena.execution.pool import Pool
from arena.execution.protocol import Failure, Reply, Task
from arena.execution.store import Store

T = TypeVar("T")
TaskPlan = Generator[list[Task], list[Any], T]

_MISSING = object()


class Listener:
    """Hears how the tasks are getting on."""

    def finished(self, task: Task, stored: bool) -> None:
        """`stored` says that it did not have to be played."""

    def waiting(self, task: Task, seconds: float) -> None:
        """The task has been running for so long."""


@attrs.define(eq=False)
class _PlanState(Generic[T]):
    """A plan, its current round of tasks, and the indexes of those that no worker has been given yet."""

    plan: TaskPlan[T]
    tasks: list[Task] = attrs.field(factory=list)
    outcomes: list[Any] = attrs.field(factory=list)
    waiting: deque[int] = attrs.field(factory=deque)
    result: T | None = None


@attrs.frozen
class _Submission:
    """A task that a worker has been given."""

    slot: int
    owner: _PlanState[Any]
    outcomes: list[Any]  # of its round, which may be over by the time it is answered
    index: int
    task: Task
    started: float = attrs.field(factory=time.monotonic)


class Engine:
    """Runs plans on a pool. Answers are stored, so resuming is just running the same plans again."""

    def __init__(self, pool: Pool, store: Store, listener: Listener | None = None) -> None:
        self._pool, self._store, self._listener = pool, store, listener or Listener()
        self._converter = cattrs.Converter()
        self._observe = functools.cache(observe)
        self._failed: dict[str, Failure] = {}  # for this run alone: the cause may be mended by the next
        self._submissions: dict[futures.Future[Reply | Failure], _Submission] = {}
        self._last: dict[int, _PlanState[Any]] = {}

    def run(self, plans: Iterable[TaskPlan[T]]) -> list[T]:
        """Carry out the plans side by side, and return what each returns."""
        running = [_PlanState(plan) for plan in plans]
        try:
            for each in running:
                self._advance(each, None)
            while any(each.tasks for each in running):
                self._fill(running)
                done, _ = futures.wait(self._submissions, 0.5, futures.FIRST_COMPLETED)
                for future in done:
                    self._collect(self._submissions.pop(future), future)
                for submission in self._submissions.values():
                    self._listener.waiting(submission.task, time.monotonic() - submission.started)
        finally:
            for each in running:
                self._cut_round(each, 0)
        return [each.result for each in running]  # type: ignore[misc]

    def _fill(self, running: list[_PlanState[Any]]) -> None:
        """Give each free slot a task: of its last plan if it can, since it has that player prepared."""
        for slot in sorted(
            set(range(self._pool.slots)) - {submission.slot for submission in self._submissions.values()}
        ):
            ready = [each for each in running if each.waiting]
            if not ready:
                return
            taken = {submission.owner for submission in self._submissions.values()}
            owner = min(ready, key=lambda each: (each is not self._last.get(slot), each in taken))
            self._last[slot] = owner
            index = owner.waiting.popleft()
            submission = _Submission(slot, owner, owner.outcomes, index, owner.tasks[index])
            self._submissions[self._pool.submit(slot, submission.task)] = submission

    def _collect(self, submission: _Submission, future: futures.Future[Reply | Failure]) -> None:
        owner = submission.owner
        if submission.outcomes is not owner.outcomes or submission.index >= len(owner.outcomes):
            return
        try:
            reply = future.result()
        except (OSError, futures.BrokenExecutor) as error:
            raise ArenaError(f"Cannot start a worker process: {error}") from error
        self._keep(submission.task, reply)
        self._listener.finished(submission.task, False)
        self._note_outcome(owner, submission.index, reply.value if isinstance(reply, Reply) else reply)
        if not any(outcome is _MISSING for outcome in owner.outcomes):
            self._advance(owner, owner.outcomes)

    def _note_outcome(self, owner: _PlanState[Any], index: int, outcome: Any) -> None:
        owner.outcomes[index] = outcome
        if isinstance(outcome, Failure) and outcome.halts:
            self._cut_round(owner, index + 1)

    def _cut_round(self, owner: _PlanState[Any], length: int) -> None:
        del owner.outcomes[length:]
        owner.waiting = deque(index for index in owner.waiting if index < length)
        for submission in self._submissions.values():
            if submission.outcomes is owner.outcomes and submission.index >= length:
                self._pool.cancel(submission.slot)

    def _advance(self, owner: _PlanState[Any], outcomes: Any) -> None:
        """Run the plan on to its next round that is not wholly stored."""
        while not owner.waiting:
            try:
                owner.tasks = owner.plan.send(outcomes)
            except StopIteration as end:
                owner.tasks, owner.outcomes, owner.result = [], [], end.value
                return
            outcomes = owner.outcomes = [_MISSING] * len(owner.tasks)
            for index, task in enumerate(owner.tasks):
                if index >= len(outcomes):
                    break
                if (outcome := self._recall(task)) is _MISSING:
                    owner.waiting.append(index)
                else:
                    self._listener.finished(task, True)
                    self._note_outcome(owner, index, outcome)

    def _keep(self, task: Task, reply: Reply | Failure) -> None:
        if isinstance(reply, Failure):
            if reply.fault == "refused":
                raise InputError(reply.message)
            if reply.fault == "arena":
                raise ArenaError(f"The arena itself failed, through no plugin's fault. {reply.message}")
        if task.answer is None:
            return
        key = digest(arena_fingerprint(), task)
        if isinstance(reply, Reply):
            self._store.put(key, {"value": self._converter.unstructure(reply.value), "reads": reply.reads})
            return
        self._failed[key] = reply
        if reply.status == "unfair":  # stored, or a lucky second run could rank it
            self._store.put(key, {"unfair": reply.message, "reads": reply.reads})

    def _recall(self, task: Task) -> Any:
        if task.answer is None:
            return _MISSING
        key = digest(arena_fingerprint(), task)
        if key in self._failed:
            return self._failed[key]
        kept = self._store.get(key)
        if not kept or any(self._observe(what) != was for what, was in kept["reads"].items()):
            return _MISSING
        if "unfair" in kept:
            return Failure(fault="player", status="unfair", message=kept["unfair"])
        return self._converter.structure(kept["value"], task.answer)


def one_round(tasks: Iterable[Task]) -> TaskPlan[list[Any]]:
    """The plan that asks for these tasks and returns their outcomes."""
    return (yield list(tasks))
