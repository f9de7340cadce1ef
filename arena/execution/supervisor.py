"""Runs tasks in one worker process, and replaces it if a plugin hangs, crashes or uses too much memory.

The supervisor polls the worker's memory and its watchdog, so it needs no help from the code that is stuck.
"""

from __future__ import annotations

import codecs
import contextlib
import functools
import mmap
import os
import re
import signal
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent import futures

import attrs
import loky
import psutil

from arena.core.watchdog import Owner, TimeLimit, Watchdog
from arena.execution import worker as inside
from arena.execution.protocol import Failure, Limits, Reply, Task, blame

_POLL = 0.05  # seconds; a plugin can take only some hundreds of megabytes between two polls
# Seconds, or ten polls. A longer gap between polls means that the machine slept, which is no plugin's fault.
_LONGEST_PAUSE = 0.5
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",  # the order of a set must not differ from worker to worker
    "PYTHONSAFEPATH": "1",  # a random.py in the working folder must not stop the worker from starting
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",  # `memory_limit` is the only limit
}
_CANCELLED = Failure(fault="arena", message="The task was cancelled.")


class _Process:
    """A loky pool with one process, so that a crash can be traced to the one task that was running.

    Unlike multiprocessing, loky does not run the user's `__main__` again in the new process.
    """

    def __init__(self, mirror: str, folder: str, import_path: Sequence[str]) -> None:
        if hasattr(signal, "pthread_sigmask"):  # inherited, so that Ctrl-C cannot catch a worker starting up
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        self._shared, self._name = tempfile.mkstemp(prefix="arena-")
        os.write(self._shared, bytes(Watchdog.BYTES))
        self.watchdog = Watchdog()
        self.watchdog.share(mmap.mmap(self._shared, Watchdog.BYTES))
        self.pool = loky.ProcessPoolExecutor(max_workers=1, env=_ENVIRONMENT)
        starting = self.pool.submit(inside.start, self._name, os.getpid(), mirror, folder, list(import_path))
        self.process = psutil.Process(starting.result())
        self.used = False
        with contextlib.suppress(OSError):  # Windows keeps an open file
            os.unlink(self._name)

    def megabytes(self) -> float:
        try:
            return self.process.memory_info().rss / 2**20
        except psutil.Error:
            return 0.0

    def stack(self) -> list[tuple[str, int]]:
        """The file and line of each frame in the worker's stack dump, innermost first."""
        if inside.STACK_SIGNAL:
            with contextlib.suppress(psutil.Error):
                self.process.send_signal(inside.STACK_SIGNAL)
                time.sleep(0.2)  # time for the worker to write the dump; only a failed task waits for it
        os.lseek(self._shared, Watchdog.BYTES, os.SEEK_SET)
        dump = os.read(self._shared, 1 << 20).decode(errors="replace")  # 1 MiB is far more than a dump needs
        return [
            (_unescaped(file), int(line)) for file, line in re.findall(r'File "(.*)", line (\d+) in', dump)
        ]

    def stop(self) -> None:
        with contextlib.suppress(psutil.Error):
            for process in (*self.process.children(recursive=True), self.process):
                process.kill()
        self.pool.shutdown(kill_workers=True)
        os.close(self._shared)
        with contextlib.suppress(OSError):
            os.unlink(self._name)


def _unescaped(file: str) -> str:
    """Undo the escapes that faulthandler writes for a path's non-ASCII characters."""
    if os.sep == "\\":
        return file
    return re.sub(r"\\(x\w\w|u\w{4}|U\w{8})", lambda found: codecs.decode(found[0], "unicode_escape"), file)


class Supervisor:
    """Runs one task at a time. Call `run` from one long-lived thread: on Linux the worker dies with it."""

    def __init__(
        self, limits: Limits, folder: str, mirror: str = "", import_path: Sequence[str] = ()
    ) -> None:
        self._limits, self._mirror = limits, mirror
        self._start = functools.partial(_Process, mirror, folder, import_path)
        self._worker: _Process | None = None

    def run(self, task: Task, cancelled: threading.Event) -> Reply | Failure:
        used = self._worker is not None and self._worker.used
        outcome = self._attempt(task, cancelled)
        if used and isinstance(outcome, Failure) and outcome.fatal and outcome.status != "timeout":
            outcome = self._attempt(task, cancelled)  # an earlier plugin may have used up the memory
        if isinstance(outcome, Failure):
            message = outcome.message.replace(self._mirror, "") if self._mirror else outcome.message
            return attrs.evolve(outcome, message=message)
        return outcome

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.stop()

    def _attempt(self, task: Task, cancelled: threading.Event) -> Reply | Failure:
        if cancelled.is_set():
            return _CANCELLED
        worker = self._worker = self._worker or self._start()
        worker.used = True
        try:
            outcome = self._watch(worker, task, cancelled)
        except futures.BrokenExecutor:
            what = "It ended its worker's process, by os._exit or a crash."
            outcome = blame(task, worker.watchdog.owner, worker.stack(), what, fatal=True)
        if outcome is None:
            self.close()
            return self._attempt(task, cancelled)
        fatal = isinstance(outcome, Failure) and outcome.fatal
        if fatal or outcome is _CANCELLED or worker.megabytes() > self._limits.megabytes:
            self.close()
        return outcome

    def _watch(self, worker: _Process, task: Task, cancelled: threading.Event) -> Reply | Failure | None:
        limits, watchdog = self._limits, worker.watchdog
        allowed = {TimeLimit.GAME: limits.seconds, TimeLimit.SET_UP: limits.set_up_seconds}
        watchdog.hand_over(Owner.ARENA, TimeLimit.NONE)
        answer: futures.Future[Reply | Failure | None] = worker.pool.submit(inside.execute, task)
        progress, spent, polled = -1, [0.0] * 3, time.monotonic()
        while not futures.wait([answer], _POLL).done:
            if cancelled.is_set():
                return _CANCELLED
            owner, limit, now = watchdog.owner, watchdog.limit, time.monotonic()
            if progress != watchdog.progress:
                progress, spent = watchdog.progress, [0.0] * 3
            else:
                spent[limit] += min(now - polled, _LONGEST_PAUSE)
            polled = now
            if limit in allowed and spent[limit] > allowed[limit]:
                doing = "One game" if limit == TimeLimit.GAME else "Setting up"
                what = f"{doing} took more than {allowed[limit]:g} seconds. If it must, raise `time_limit`."
                return blame(task, owner, worker.stack(), what, status="timeout", fatal=True)
            if worker.megabytes() > limits.megabytes:
                what = f"It took more than {limits.megabytes} MB of memory. If it must, raise `memory_limit`."
                return blame(task, owner, worker.stack(), what, fatal=True)
        return answer.result()
