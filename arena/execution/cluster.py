"""Runs tasks on a dask.distributed cluster.

The plugins' files are copied to every Dask worker. Each Dask thread then supervises a worker process of its
own, so that time and memory limits work as they do in a local run. A worker may still lack something that a
plugin looks for. So a task is played on this machine instead if it fails there, or reads other files there.
"""

from __future__ import annotations

import contextlib
import functools
import multiprocessing
import os
import shutil
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import Future, InvalidStateError
from pathlib import Path
from typing import Any

import attrs

from arena.core.errors import InputError
from arena.core.limits import MAX_FILE_BYTES
from arena.execution.fingerprints import arena_fingerprint, is_library, source_files
from arena.execution.pool import LocalPool
from arena.execution.protocol import Failure, Limits, Pace, Reply, Task
from arena.execution.reads import VARIABLE, observe
from arena.execution.supervisor import Supervisor
from arena.execution.worker_state import mirrored
from arena.plugins.sources import Source

try:
    import distributed
except ImportError:
    raise InputError('--scheduler needs Dask. In the project folder, run: pip install ".[cluster]"') from None

# Seconds to wait for the scheduler, or for a worker when it has none. This gives a new cluster time to start,
# and still reports a wrong address soon.
_WAIT = 30
_LOOK = 2  # seconds between looks at the workers; each is a message to every one of them
_RESUME = "Finished work is kept: the same command resumes."


def _files_to_send(sources: Iterable[Source]) -> dict[str, bytes]:
    """Plugins' code, and whatever else their folders hold, since they may read it."""
    files: set[Path] = set()
    folders = set()
    for source in sources:
        if source.kind != "entry point":
            files |= {file for file in source_files(source) if not is_library(file)}
        if source.kind == "file":
            folders.add(Path(source.location).parent)
    for folder in folders:
        for parent, children, names in os.walk(folder):
            # Skip virtual environments and earlier results, which may lie beside a plugin.
            if "pyvenv.cfg" in names or ("progress.sqlite" in names and Path(parent) != folder):
                names.clear()
                children.clear()
            children[:] = [name for name in children if not name.startswith((".", "__pycache__"))]
            files |= {Path(parent, name) for name in names if not name.startswith((".", "progress.sqlite"))}
    files = {file for file in files if file.is_file()}
    if sum(file.stat().st_size for file in files) > MAX_FILE_BYTES:
        largest = max(files, key=lambda file: file.stat().st_size)
        raise InputError(
            f"The plugins' folders hold more than {MAX_FILE_BYTES // 10**6} MB, too much to send. "
            f"The largest file is {largest}."
        )
    return {str(file): file.read_bytes() for file in files}


class _RunPlugin(distributed.WorkerPlugin):
    """One run's files and worker processes on a Dask worker, including any that joins later."""

    def __init__(self, limits: Limits, files: dict[str, bytes]) -> None:
        self.name = f"arena-{uuid.uuid4().hex}"
        self._limits, self._files, self._folder = limits, files, os.getcwd()
        self._import_path = [
            os.path.abspath(path) for path in sys.path if not is_library(os.path.abspath(path))
        ]
        self._fingerprint = arena_fingerprint()

    def setup(self, worker: Any) -> None:
        multiprocessing.current_process().daemon = False  # or it could start no process of its own
        self._mirror = os.path.realpath(os.path.join(worker.local_directory, self.name))
        for name, content in self._files.items():
            path = Path(mirrored(self._mirror, name))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        os.makedirs(mirrored(self._mirror, self._folder), exist_ok=True)
        self._supervisors: dict[int, Supervisor] = {}
        self._running: dict[int, Supervisor] = {}  # by the runner's slot
        self._ended, self._idle = threading.Event(), threading.Condition()

    def teardown(self, worker: Any) -> None:
        self._ended.set()
        with self._idle:  # a running task sees the event at its next poll
            self._idle.wait_for(lambda: not self._running, _WAIT)
        for supervisor in self._supervisors.values():
            supervisor.close()
        shutil.rmtree(self._mirror, ignore_errors=True)

    def paces(self) -> dict[int, Pace | None]:
        return {slot: supervisor.pace for slot, supervisor in self._running.copy().items()}

    def run(self, slot: int, task: Task, allowance: float) -> Reply | Failure:
        if arena_fingerprint() != self._fingerprint:
            return Failure(
                fault="refused",
                message="A Dask worker has another version of Pen Arena, Python, numpy or scipy, so its "
                "figures could differ. Install the same versions everywhere, and restart the workers.",
            )
        thread = threading.get_ident()
        if thread not in self._supervisors:
            folder, *import_path = (
                mirrored(self._mirror, path) for path in (self._folder, *self._import_path)
            )
            self._supervisors[thread] = Supervisor(self._limits, folder, self._mirror, import_path)
        self._running[slot] = self._supervisors[thread]
        try:
            return self._supervisors[thread].run(task, self._ended, allowance)
        finally:
            with self._idle:
                self._running.pop(slot, None)
                self._idle.notify_all()


class _CleanUp(distributed.SchedulerPlugin):
    """Removes a run from the workers when its client leaves, which a killed client cannot do itself."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(self._remove, scheduler)

    async def _remove(self, scheduler: Any) -> None:
        scheduler.remove_plugin(self.name)
        if self.name in scheduler.worker_plugins:
            await scheduler.unregister_worker_plugin(None, self.name)


@attrs.frozen
class _Sealed:
    """Keeps Dask from looking inside a task for collections to traverse."""

    task: Task


def _run(name: str, slot: int, sealed: _Sealed, allowance: float) -> Reply | Failure:
    plugin = distributed.get_worker().plugins[name]
    assert isinstance(plugin, _RunPlugin)
    return plugin.run(slot, sealed.task, allowance)


def _paces(name: str, dask_worker: Any) -> Any:
    return dask_worker.plugins[name].paces()


class ClusterPool:
    """Sends tasks to Dask, which runs them again if their worker is lost.

    There are two slots for each Dask thread, so that a thread has work while its last answer is on its way.
    `local` runs what must be played here, and `played_here` hears of each plugin for which that was needed.
    """

    remote = True

    def __init__(
        self, address: str, local: LocalPool, sources: Iterable[Source], played_here: Callable[[str], None]
    ) -> None:
        self.limits, self._local, self._played_here = local.limits, local, played_here
        self._plugin = _RunPlugin(self.limits, _files_to_send(sources))
        self._observe = functools.cache(observe)
        self._answers: dict[int, Future[Reply | Failure]] = {}
        self._paces: dict[int, Pace | None] = {}
        self._closed = threading.Event()
        self._client: Any
        try:
            self._client = distributed.Client(address, timeout=_WAIT, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            self._set_up(address)
        except BaseException:
            self._client.close()
            raise
        self.slots = 2 * max(1, sum(self._client.nthreads().values()))
        threading.Thread(target=self._watch_workers, daemon=True).start()

    def _set_up(self, address: str) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_WAIT)
        except TimeoutError:
            raise InputError(f"The scheduler has no worker. Start one with: dask worker {address}") from None
        # `exec` is sent by its name, so this question reaches even a machine that lacks our code.
        question = exec, "from arena.execution.cluster import _CleanUp", dict[str, object]()
        lacking = {
            f"The Dask worker {worker}": answer
            for worker, answer in self._client.run(*question, on_error="return").items()
            if answer is not None
        }
        try:
            self._client.run_on_scheduler(*question)
        except ImportError as error:
            lacking["The Dask scheduler"] = error
        if lacking:
            causes = " ".join(f"{who} cannot load Pen Arena: {why}." for who, why in lacking.items())
            raise InputError(f"{causes} Install this version of it there, and restart Dask.")
        self._client.register_plugin(_CleanUp(self._plugin.name, self._client.id))
        self._client.register_plugin(self._plugin)

    def _watch_workers(self) -> None:
        """Note how the tasks are getting on, and end the run once there has long been no worker."""
        seen = time.monotonic()
        while not self._closed.wait(_LOOK):
            paces: dict[int, Pace | None] = {}
            with contextlib.suppress(Exception):  # the scheduler may be gone too
                if self._client.nthreads():
                    seen = time.monotonic()
                    for running in self._client.run(_paces, self._plugin.name, on_error="ignore").values():
                        paces |= running
                    seen = time.monotonic()
            self._paces = paces
            if time.monotonic() - seen > _WAIT:
                message = f"The cluster has had no worker for {_WAIT} seconds. Start one. {_RESUME}"
                for answer in self._answers.copy().values():
                    _settle(answer, Failure(fault="refused", message=message))

    def submit(self, slot: int, task: Task, allowance: float) -> Future[Reply | Failure]:
        self._paces.pop(slot, None)
        if task.local:
            return self._local.submit(0, task, allowance)
        answer: Future[Reply | Failure] = Future()
        self._answers[slot] = answer

        def pass_on_local(local: Future[Reply | Failure]) -> None:
            if error := local.exception():
                _settle(answer, Failure(fault="refused", message=str(error)))
                return
            if isinstance(local.result(), Reply):
                self._played_here(task.player.name if task.player else task.sources[0].location)
            _settle(answer, local.result())

        def pass_on(remote: Any) -> None:
            try:
                outcome = remote.result()
            except BaseException as error:
                cause = (
                    "A Dask worker cannot load Pen Arena"
                    if isinstance(error, ImportError | KeyError)
                    else "The cluster lost a task"
                )
                outcome = Failure(fault="refused", message=f"{cause}: {error!r}. {_RESUME}")
            if self._closed.is_set() or self._stands(task, outcome):
                _settle(answer, outcome)
            else:
                self._local.submit(0, task, allowance).add_done_callback(pass_on_local)

        remote = self._client.submit(_run, self._plugin.name, slot, _Sealed(task), allowance, pure=False)
        remote.add_done_callback(pass_on)
        return answer

    def _stands(self, task: Task, outcome: Reply | Failure) -> bool:
        """Whether there is no reason to think that this machine would have given another outcome."""
        if isinstance(outcome, Failure):
            return not task.authors or outcome.fault == "refused" or outcome.status == "timeout"
        files = (read for read in outcome.reads.items() if not read[0].startswith(VARIABLE))
        return all(self._observe(what) == was for what, was in files)

    def pace(self, slot: int) -> Pace | None:
        return self._paces.get(slot)

    def cancel(self, slot: int) -> None:
        """A running task is left to end by itself, or at its time limit."""

    def close(self) -> None:
        self._closed.set()
        with contextlib.suppress(Exception):  # the scheduler may be what failed
            self._client.unregister_worker_plugin(self._plugin.name)
        self._client.close()


def _settle(answer: Future[Reply | Failure], outcome: Reply | Failure) -> None:
    with contextlib.suppress(InvalidStateError):  # the run has given up on it
        answer.set_result(outcome)
