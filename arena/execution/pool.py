"""What the engine needs of a place to run tasks, and the pool of worker processes on this machine."""

from __future__ import annotations

import os
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from arena.execution.protocol import Failure, Limits, Reply, Task
from arena.execution.supervisor import Supervisor


class Pool(Protocol):
    """Numbered slots, each of which takes one task at a time."""

    slots: int

    def submit(self, slot: int, task: Task) -> Future[Reply | Failure]: ...

    def cancel(self, slot: int) -> None:
        """Say that the slot's answer is no longer wanted. Its future still finishes."""

    def close(self) -> None: ...


class LocalPool:
    """A supervised worker process for each slot, started when it is first needed."""

    def __init__(self, jobs: int, limits: Limits) -> None:
        self.slots = jobs
        self._supervisors = [Supervisor(limits, os.getcwd()) for _ in range(jobs)]
        self._threads = [ThreadPoolExecutor(1, thread_name_prefix="arena") for _ in range(jobs)]
        self._cancelled = [threading.Event() for _ in range(jobs)]

    def submit(self, slot: int, task: Task) -> Future[Reply | Failure]:
        self._cancelled[slot] = threading.Event()
        return self._threads[slot].submit(self._supervisors[slot].run, task, self._cancelled[slot])

    def cancel(self, slot: int) -> None:
        self._cancelled[slot].set()

    def close(self) -> None:
        for slot, thread in enumerate(self._threads):
            self.cancel(slot)
            thread.submit(self._supervisors[slot].close)
        for thread in self._threads:
            thread.shutdown()
