"""The runner's handle on one worker process, which is a new interpreter or a fork of another worker.

The two talk through a pipe. They also share a temporary file, which holds the watchdog's counters and then
any stack dump. The system removes that file once nobody has it open, so even a killed run leaves nothing.
"""

from __future__ import annotations

import codecs
import contextlib
import mmap
import multiprocessing
import os
import re
import signal
import sys
import tempfile
import time
from collections.abc import Sequence
from multiprocessing import reduction
from typing import Any

import cloudpickle
import psutil
from loky.backend import get_context

from arena.core.errors import ArenaError
from arena.core.watchdog import Watchdog
from arena.execution import boot
from arena.execution.protocol import Fork, Task
from arena.execution.reads import ENVIRONMENT
from arena.execution.worker import STACK_SIGNAL

# Windows has no fork, and on macOS the system's libraries, which numpy uses, are not safe after one.
CAN_FORK = sys.platform == "linux" and hasattr(os, "fork")


class Died(Exception):
    """The worker has ended, or has stopped making sense."""


class Worker:
    """One process. It leads a process group, so that whatever it starts is paused and killed with it."""

    def __init__(self, connection: Any, spawned: Any = None) -> None:
        self._connection, self._spawned = connection, spawned
        self._shared = tempfile.TemporaryFile(buffering=0, prefix="arena-")  # noqa: SIM115
        self._shared.write(bytes(Watchdog.BYTES))
        self.watchdog = Watchdog()
        self.watchdog.share(mmap.mmap(self._shared.fileno(), Watchdog.BYTES))
        self.history: list[Task] = []  # the tasks that it was given
        self.warmed: set[object] = set()
        self.unreaped: list[int] = []  # its forks that have been killed
        try:
            greeting = connection.recv()
            if isinstance(greeting, int):
                self.pid, self._process = greeting, psutil.Process(greeting)
                if sys.platform == "win32":
                    connection.send(self._shared.name)
                else:
                    reduction.send_handle(connection, self._shared.fileno(), self.pid)
                connection.recv()
                return
        except (EOFError, OSError, psutil.Error):
            greeting = "it ended before it was given any work"
        self._release()
        raise ArenaError(
            f"A worker process could not start: {greeting}. No plugin is at fault. Check that the machine "
            "has memory to spare and that Pen Arena is properly installed, and run the same command again."
        )

    @classmethod
    def spawn(cls, mirror: str, folder: str, import_path: Sequence[str]) -> Worker:
        """A new interpreter. Unlike multiprocessing, loky does not run the user's `__main__` again in it."""
        if hasattr(signal, "pthread_sigmask"):  # inherited, so that Ctrl-C cannot catch a worker starting up
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        ours, theirs = multiprocessing.Pipe()
        arguments = theirs, os.getpid(), mirror, folder, list(import_path)
        process = get_context("loky").Process(target=boot.main, args=arguments, env=ENVIRONMENT)
        with theirs:
            process.start()
        return cls(ours, process)

    def fork(self, modules: Sequence[str]) -> Worker:
        """A copy of this worker, made after it has imported `modules`."""
        ours, theirs = multiprocessing.Pipe()
        with theirs, contextlib.suppress(OSError):  # if this worker has died, the copy will fail to start
            self._connection.send(Fork(tuple(modules), tuple(self.unreaped)))
            reduction.send_handle(self._connection, theirs.fileno(), self.pid)
        self.unreaped.clear()
        return Worker(ours)

    def send(self, task: Task) -> None:
        self.history.append(task)
        try:
            self._connection.send_bytes(cloudpickle.dumps(task))
        except OSError:
            raise Died from None

    def receive(self, seconds: float) -> Any:
        """The worker's answer, or `None` if there is none within so many seconds."""
        try:
            if self._connection.poll(seconds):
                return self._connection.recv()
            # A process that the worker started may be keeping the pipe open.
            if self.alive() or self._connection.poll():
                return None
        except Exception:
            pass
        raise Died

    def alive(self) -> bool:
        try:
            return bool(self._process.status() != psutil.STATUS_ZOMBIE)
        except psutil.Error:
            return False

    def megabytes(self) -> float:
        try:
            return self._process.memory_info().rss / 2**20
        except psutil.Error:
            return 0.0

    def stack(self) -> list[tuple[str, int]]:
        """The file and line of each frame in the worker's stack dump, innermost first."""
        if STACK_SIGNAL and self.alive():
            with contextlib.suppress(psutil.Error):
                self._process.send_signal(STACK_SIGNAL)
                time.sleep(0.2)  # time for the worker to write the dump; only a failed task waits for it
        self._shared.seek(Watchdog.BYTES)
        dump = self._shared.read(1 << 20).decode(errors="replace")  # 1 MiB is far more than a dump needs
        return [
            (_unescaped(file), int(line)) for file, line in re.findall(r'File "(.*)", line (\d+) in', dump)
        ]

    def pause(self) -> None:
        """Keep a thread that a plugin left running from taking time from the next plugin."""
        self._signal("SIGSTOP", "suspend")

    def resume(self) -> None:
        self._signal("SIGCONT", "resume")

    def stop(self) -> None:
        self._signal("SIGKILL", "kill")
        self._release()

    def finish(self) -> None:
        """Let an idle worker wait for its killed forks and leave, so that none stays as a zombie."""
        self._connection.close()
        self._spawned.join(1)  # second; they have been killed, so this takes milliseconds

    def _signal(self, posix: str, windows: str) -> None:
        with contextlib.suppress(OSError, psutil.Error):
            if sys.platform == "win32":
                for process in (*self._process.children(recursive=True), self._process):
                    getattr(process, windows)()
            else:
                os.killpg(self.pid, getattr(signal, posix))

    def _release(self) -> None:
        self._connection.close()
        if self._spawned:
            self._spawned.join()
        del self.watchdog  # which ends the mapping; Windows cannot remove a mapped file
        self._shared.close()


def _unescaped(file: str) -> str:
    """Undo the escapes that faulthandler writes for a path's non-ASCII characters."""
    if os.sep == "\\":
        return file
    return re.sub(r"\\(x\w\w|u\w{4}|U\w{8})", lambda found: codecs.decode(found[0], "unicode_escape"), file)
