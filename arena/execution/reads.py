"""Noting the files and environment variables that plugin code reads, since its figures may depend on them.

An audit hook sees each file that is opened and each folder that is listed, in any thread. What it notes is
stored with the answer, and `observe` later tells whether it still holds. This is exact but not complete:
`constants.py` and the replay of recorded games catch what is learnt in other ways.
"""

from __future__ import annotations

import importlib.util
import os
import sys
import threading
from collections.abc import Mapping
from typing import Any

from arena.core.watchdog import Owner, watchdog
from arena.execution.fingerprints import file_digest, is_library
from arena.execution.keys import digest

ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",  # the order of a set must not differ from worker to worker
    "PYTHONSAFEPATH": "1",  # a random.py in the working folder must not stop the worker from starting
}
"""What every worker has in its environment, over the runner's own."""

VARIABLE = "variable"
_SYSTEM = ("/proc/", "/sys/", "/dev/")
_CONTENT, _NAMES = "content", "names"
_EVENTS = {"open": _CONTENT, "sqlite3.connect": _CONTENT, "os.listdir": _NAMES, "os.scandir": _NAMES}


def observe(key: str, environment: Mapping[str, str] = os.environ) -> str:
    """The present answer to an observation, which is an aspect and a path or a variable's name."""
    aspect, _, path = key.partition(" ")
    if aspect == VARIABLE:
        return digest(ENVIRONMENT.get(path, environment.get(path)))
    if aspect == _CONTENT and os.path.isfile(path):
        return file_digest(path)
    if aspect == _NAMES and os.path.isdir(path) and os.access(path, os.R_OK):
        return digest(sorted(set(os.listdir(path)) - {"__pycache__"}))
    return str(os.path.exists(path))


class Reads:
    """All that was observed in this process since `install`. The process serves one set of authors."""

    def __init__(self) -> None:
        self.noted: dict[str, str] = {}
        self._environment = dict(os.environ)  # as it was before any plugin could change it
        self._thread = threading.local()
        self._installed = False

    def install(self) -> None:
        if self._installed:
            return
        self._installed = True
        sys.addaudithook(self._on_event)
        note = self._note

        class Environment(os._Environ):  # type: ignore[type-arg]
            def __getitem__(self, name: str) -> Any:
                note(f"{VARIABLE} {name}")
                return super().__getitem__(name)

        os.environ.__class__ = Environment

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_TRUNC)):
            return
        if watchdog.owner == Owner.ARENA or not isinstance(arguments[0] or ".", str | bytes | os.PathLike):
            return
        aspect, path = _EVENTS[event], os.path.abspath(os.fsdecode(arguments[0] or "."))
        if is_library(path) or path.startswith(_SYSTEM):
            return
        if aspect == _NAMES and sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):
            return  # or every new neighbour would count as a change
        if path.endswith(".pyc") and "__pycache__" in path:
            path = importlib.util.source_from_cache(path)
        self._note(f"{aspect} {path}")

    def _note(self, key: str) -> None:
        if key not in self.noted and not getattr(self._thread, "observing", False):
            self._thread.observing = True
            try:
                self.noted[key] = observe(key, self._environment)
            finally:
                self._thread.observing = False
