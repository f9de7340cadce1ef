"""What the engine needs of a place to run tasks, and the pool of worker processes on this machine."""

from __future__ import annotations

import math
import os
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from arena.execution.protocol import Failure, Limits, Pace, Reply, Task
from arena.execution.supervisor import Supervisor


class Pool(Protocol):
    """Numbered slots, each of which takes one task at a time."""

    slots: int
    limits: Limits
    remote: bool

    def submit(self, slot: int, task: Task, allowance: float) -> Future[Reply | Failure]:
        """`allowance` is what is left of the player's time budget, in seconds."""

    def pace(self, slot: int) -> Pace | None:
        """How the slot's task is getting on, if it is known to be running."""

    def cancel(self, slot: int) -> None:
        """Say that the slot's answer is no longer wanted. Its future still finishes."""

    def close(self) -> None: ...


class LocalPool:
    """A supervisor for each slot, whose processes start when they are first needed."""

    remote = False

    def __init__(self, jobs: int, limits: Limits) -> None:
        self.slots, self.limits = jobs, limits
        self._supervisors = [Supervisor(limits, os.getcwd()) for _ in range(jobs)]
        self._threads = [ThreadPoolExecutor(1, thread_name_prefix="arena") for _ in range(jobs)]
        self._cancelled = [threading.Event() for _ in range(jobs)]

    def submit(self, slot: int, task: Task, allowance: float = math.inf) -> Future[Reply | Failure]:
        if self._cancelled[slot].is_set():
            self._cancelled[slot] = threading.Event()
        return self._threads[slot].submit(self._supervisors[slot].run, task, self._cancelled[slot], allowance)

    def pace(self, slot: int) -> Pace | None:
        return self._supervisors[slot].pace

    def cancel(self, slot: int) -> None:
        self._cancelled[slot].set()

    def close(self) -> None:
        for slot, thread in enumerate(self._threads):
            self.cancel(slot)
            thread.submit(self._supervisors[slot].close)
        for thread in self._threads:
            thread.shutdown()
