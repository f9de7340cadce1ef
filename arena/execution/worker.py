"""Runs inside a worker process. It runs tasks, and turns a plugin's exception into a `Failure`.

The worker discards what plugins print. It shares a file with its supervisor, which holds the watchdog's
counters and receives a stack dump if the worker hangs or crashes.
"""

from __future__ import annotations

import ctypes
import faulthandler
import io
import mmap
import os
import signal
import sys
import threading
import time
import traceback
from typing import NoReturn

import numpy as np
import psutil

from arena.core.errors import ArenaError, IllegalMove, Unfair
from arena.core.watchdog import Owner, TimeLimit, Watchdog, watchdog
from arena.evaluation.methods import TooLarge
from arena.execution.protocol import Failure, Reply, Task, blame, without_addresses
from arena.execution.worker_state import WorkerState

STACK_SIGNAL = getattr(signal, "SIGUSR1", None)

_SET_PARENT_DEATH_SIGNAL = 1  # PR_SET_PDEATHSIG
_LONGEST_MESSAGE = 1000  # characters; an error may quote a whole array

_state: WorkerState
_folder: str
_silence: _Silence
_leave = os._exit


class _Silence(io.TextIOWrapper):
    def __init__(self) -> None:
        super().__init__(open(os.devnull, "wb"), encoding="utf-8", errors="ignore")  # noqa: SIM115

    def close(self) -> None:
        """Stay open, so that a plugin that closes standard output does not break the next one's `print`."""


def start(shared_file: str, parent: int, mirror: str, folder: str, import_path: list[str]) -> int:
    """Make this process a worker. `shared_file` holds the watchdog's counters, then any stack dump."""
    global _state, _folder, _silence
    _silence = _Silence()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _die_with(parent)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)

    shared = os.open(shared_file, os.O_RDWR | os.O_APPEND)
    watchdog.share(mmap.mmap(shared, Watchdog.BYTES))
    faulthandler.enable(shared, all_threads=False)
    if STACK_SIGNAL:
        faulthandler.register(STACK_SIGNAL, shared, all_threads=False)

    def leave(status: int) -> NoReturn:
        faulthandler.dump_traceback(shared, all_threads=False)
        _leave(status)

    os._exit = leave
    sys.path[:0] = import_path
    _state, _folder = WorkerState(mirror), folder
    _state.file_reads.install()
    return os.getpid()


def _die_with(parent: int) -> None:
    """Make this worker exit when its parent does, even if the parent is killed with no chance to clean up."""
    if sys.platform == "linux":  # the kernel does it, even if a plugin never lets another thread run
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)  # ends an orphaned worker promptly, and uses almost no processor time
        finally:
            _leave(1)

    threading.Thread(target=watch, daemon=True).start()


def execute(task: Task) -> Reply | Failure | None:
    """Run the task. `None` means that it needs a new process, because another plugin changed `sys.path`."""
    watchdog.hand_over(Owner.ARENA, TimeLimit.NONE)
    # Undo what the last plugin may have done to the working folder, the streams and numpy's error handling.
    os.chdir(_folder)
    if not _state.begin(task.sources):
        return None
    sys.stdout = sys.stderr = _silence
    try:
        with np.errstate():
            value = task.run(_state)
    except BaseException as error:
        owner = watchdog.owner
        watchdog.hand_over(Owner.ARENA, TimeLimit.NONE)
        return _failure(task, owner, error)
    finally:
        _state.claim(task.sources[0])
    return Reply(value, _state.reads(task.sources))


def _failure(task: Task, owner: Owner, error: BaseException) -> Failure:
    reads = _state.reads(task.sources)
    if isinstance(error, TooLarge):
        return Failure(fault="refused", message=str(error))
    if owner == Owner.ARENA:
        return Failure(fault="arena", message="".join(traceback.format_exception(error)))
    frames = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        frames.append((error.filename, error.lineno or 0))
    if isinstance(error, IllegalMove):
        what = f"Illegal move. {error}"
    elif isinstance(error, ArenaError):
        what = str(error)
    elif isinstance(error, SystemExit):
        what = f"It called sys.exit({error.code!r})."
    else:
        lines = traceback.format_exception_only(error)
        what = next((line for line in lines if not line.startswith(" ")), lines[-1]).strip()
    if len(what) > _LONGEST_MESSAGE:
        what = what[:_LONGEST_MESSAGE] + "..."
    what = without_addresses(what).encode(errors="backslashreplace").decode()
    status = "unfair" if isinstance(error, Unfair) else "error"
    return blame(task, owner, reversed(frames), what, status=status, reads=reads)
