"""Running the tasks of many plans side by side: from the store where it can, and otherwise on a pool.

A plan is a generator. It yields a round of tasks and is sent their outcomes, in order, cut off after the
first failure that halts its plugin. What a plan sees therefore never depends on how many workers there are,
on which finished first, or on what was already stored.

A stored answer is stale if its key has changed (`keys.py`, `fingerprints.py`, `constants.py`), if something
that the plugins read has (`reads.py`), or if a limit has been lowered. `Engine._recall` makes that decision.
A plan that finds stale work by replaying it calls `Engine.forget`.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from typing import Any, Generic, TypeVar

import attrs
import cattrs

from arena.core.errors import ArenaError, InputError
from arena.execution.fingerprints import arena_fingerprint
from arena.execution.keys import digest
from arena.execution.pool import Pool
from arena.execution.protocol import Failure, Pace, Reply, Task, over_budget
from arena.execution.reads import observe
from arena.execution.store import Store

T = TypeVar("T")
TaskPlan = Generator[list[Task], list[Any], T]

_MISSING = object()
_LONG_PLAY = 30  # seconds, after which a user's player lets the others go first


class Listener:
    """Hears how the tasks are getting on."""

    def starting(self, task: Task) -> None:
        """The task is about to be played."""

    def finished(self, task: Task, stored: bool) -> None:
        """`stored` says that it did not have to be played."""

    def waiting(self, task: Task, pace: Pace) -> None:
        """The task is still running."""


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


class Engine:
    """Runs plans on a pool. Answers are stored, so resuming is just running the same plans again."""

    def __init__(self, pool: Pool, store: Store, listener: Listener | None = None) -> None:
        self._pool, self._store, self._listener = pool, store, listener or Listener()
        self._converter = cattrs.Converter()
        self._converter.register_unstructure_hook(bytes, bytes.hex)
        self._converter.register_structure_hook(bytes, lambda text, _: bytes.fromhex(text))
        self._observe = functools.cache(observe)
        self._unstored: dict[str, Any] = {}  # for this run alone: a failure may be mended by the next
        self._keys: dict[str, set[str]] = defaultdict(set)  # of the tasks that each player was charged for
        self._spent: dict[str, float] = defaultdict(float)
        self._resumed: set[str] = set()  # the players with answers from an earlier run
        self._submissions: dict[futures.Future[Reply | Failure], _Submission] = {}
        self._last: dict[int, _PlanState[Any]] = {}

    @property
    def remote(self) -> bool:
        return self._pool.remote

    def forget(self, player: str) -> None:
        """Drop all of a player's answers, so that its tasks are played again."""
        self._store.forget(player)
        for key in self._keys.pop(player, ()):
            self._unstored.pop(key, None)
        self._spent.pop(player, None)
        self._resumed.discard(player)

    def resumed(self, player: str) -> bool:
        """Whether any of the player's answers came from an earlier run."""
        return player in self._resumed

    def run(self, plans: Iterable[TaskPlan[T]], between: Callable[[], None] = lambda: None) -> list[T]:
        """Carry out the plans side by side, and return what each returns.

        `between` is called after each answer, and twice a second while there is none.
        """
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
                    if pace := self._pool.pace(submission.slot):
                        self._listener.waiting(submission.task, pace)
                between()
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
            last = self._last.get(slot)
            owner = (
                last
                if last and last.waiting and not self._is_slow(last)
                else min(ready, key=lambda each: (self._is_slow(each), each is not last, each in taken))
            )
            self._last[slot] = owner
            index = owner.waiting.popleft()
            submission = _Submission(slot, owner, owner.outcomes, index, owner.tasks[index])
            allowance = self._pool.limits.budget - self._spent[_name(submission.task)]
            allowance = allowance if submission.task.player else math.inf
            self._listener.starting(submission.task)
            self._submissions[self._pool.submit(slot, submission.task, allowance)] = submission

    def _is_slow(self, owner: _PlanState[Any]) -> bool:
        player = owner.tasks[0].player
        return bool(player and not player.source.built_in and self._spent[player.name] > _LONG_PLAY)

    def _collect(self, submission: _Submission, future: futures.Future[Reply | Failure]) -> None:
        owner = submission.owner
        if submission.outcomes is not owner.outcomes or submission.index >= len(owner.outcomes):
            return
        try:
            reply = future.result()
        except OSError as error:
            raise ArenaError(f"Cannot start a worker process: {error}") from error
        outcome = self._keep(submission.task, reply)
        self._listener.finished(submission.task, False)
        self._note_outcome(owner, submission.index, outcome)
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

    def _keep(self, task: Task, reply: Reply | Failure) -> Any:
        """Store the reply, and return the outcome for the plan."""
        if isinstance(reply, Failure):
            if reply.fault == "refused":
                raise InputError(reply.message)
            if reply.fault == "arena":
                raise ArenaError(f"The arena itself failed, through no plugin's fault. {reply.message}")
        outcome = reply.value if isinstance(reply, Reply) else reply
        if task.answer is None:
            return outcome
        key, limits = digest(arena_fingerprint(), task), self._pool.limits
        entry = {"reads": reply.reads, "seconds": reply.seconds, "limits": [limits.seconds, limits.megabytes]}
        if isinstance(reply, Reply) and task.stored:
            self._store.put(key, entry | {"value": self._converter.unstructure(outcome)}, _name(task))
        else:
            self._unstored[key] = outcome
        if isinstance(reply, Failure) and reply.status == "unfair" and task.stored:
            self._store.put(key, entry | {"unfair": reply.message}, _name(task))  # or luck could rank it
        return self._charged(task, key, reply.seconds, outcome)

    def _recall(self, task: Task) -> Any:
        if task.answer is None:
            return _MISSING
        key, limits = digest(arena_fingerprint(), task), self._pool.limits
        if key in self._unstored:
            return self._unstored[key]
        kept = self._store.get(key) if task.stored else None
        if not kept or any(self._observe(what) != was for what, was in kept["reads"].items()):
            return _MISSING
        if limits.seconds < kept["limits"][0] or limits.megabytes < kept["limits"][1]:
            return _MISSING
        if key not in self._keys[_name(task)]:
            self._resumed.add(_name(task))
        if "unfair" in kept:
            return Failure(fault="player", status="unfair", message=kept["unfair"])
        return self._charged(
            task, key, kept["seconds"], self._converter.structure(kept["value"], task.answer)
        )

    def _charged(self, task: Task, key: str, seconds: float, outcome: Any) -> Any:
        """The outcome, unless it takes the player past its budget. Stored work counts too."""
        name = _name(task)
        if key not in self._keys[name]:
            self._keys[name].add(key)
            self._spent[name] += seconds
            halted = isinstance(outcome, Failure) and outcome.halts
            if task.player and not halted and self._spent[name] > self._pool.limits.budget:
                outcome = self._unstored[key] = over_budget(task, self._pool.limits)
        return outcome


def _name(task: Task) -> str:
    return task.player.name if task.player else ""


def one_round(tasks: Iterable[Task]) -> TaskPlan[list[Any]]:
    """The plan that asks for these tasks and returns their outcomes."""
    return (yield list(tasks))
