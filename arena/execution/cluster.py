"""Runs tasks on a dask.distributed cluster.

The plugins' files are copied to every Dask worker. Each Dask thread then supervises a worker process of its
own, so that time and memory limits work as they do in a local run.
"""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import shutil
import sys
import threading
import uuid
from collections.abc import Iterable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import attrs

from arena.core.errors import InputError
from arena.core.limits import MAX_FILE_BYTES
from arena.execution.fingerprints import arena_fingerprint, is_library, source_files
from arena.execution.protocol import Failure, Limits, Reply, Task
from arena.execution.supervisor import Supervisor
from arena.execution.worker_state import mirrored
from arena.plugins.sources import Source

try:
    import distributed
except ImportError:
    raise InputError('--scheduler needs Dask. In the project folder, run: pip install ".[cluster]"') from None

# Seconds to wait for the scheduler, and then for its first worker. This gives a new cluster time to start,
# and still reports a wrong address soon.
_WAIT = 30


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
            os.path.abspath(path) for path in sys.path if not is_library(os.path.join(path, ""))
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
        self._ended = threading.Event()

    def teardown(self, worker: Any) -> None:
        self._ended.set()
        for supervisor in self._supervisors.values():
            supervisor.close()
        shutil.rmtree(self._mirror, ignore_errors=True)

    def run(self, task: Task) -> Reply | Failure:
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
        return self._supervisors[thread].run(task, self._ended)


@attrs.frozen
class _Sealed:
    """Keeps Dask from looking inside a task for collections to traverse."""

    task: Task


def _run(name: str, sealed: _Sealed) -> Reply | Failure:
    plugin = distributed.get_worker().plugins[name]
    assert isinstance(plugin, _RunPlugin)
    return plugin.run(sealed.task)


class ClusterPool:
    """Sends tasks to Dask, which runs them again if their worker is lost.

    There are two slots for each Dask thread, so that a thread has work while its last answer is on its way.
    """

    def __init__(self, address: str, limits: Limits, sources: Iterable[Source]) -> None:
        self._plugin = _RunPlugin(limits, _files_to_send(sources))
        self._client: Any
        try:
            self._client = distributed.Client(address, timeout=_WAIT, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_WAIT)
            self._client.register_plugin(self._plugin)
        except TimeoutError:
            self._client.close()
            raise InputError(f"The scheduler has no worker. Start one with: dask worker {address}") from None
        self.slots = 2 * max(1, sum(self._client.nthreads().values()))

    def submit(self, slot: int, task: Task) -> Future[Reply | Failure]:
        answer: Future[Reply | Failure] = Future()

        def pass_on(remote: Any) -> None:
            try:
                answer.set_result(remote.result())
            except BaseException as error:
                message = f"The cluster lost a task: {error!r}. Run the same command again to resume."
                answer.set_result(Failure(fault="refused", message=message))

        self._client.submit(_run, self._plugin.name, _Sealed(task), pure=False).add_done_callback(pass_on)
        return answer

    def cancel(self, slot: int) -> None:
        """A running task is left to end by itself, or at its time limit."""

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be what failed
            self._client.unregister_worker_plugin(self._plugin.name)
        self._client.close()
