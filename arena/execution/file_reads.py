"""Noting what plugin code learns from the file system, since its figures may depend on it.

An audit hook sees each file that is opened and each folder that is listed. What it notes is stored with the
answer, and `observe` later tells whether it still holds.
"""

from __future__ import annotations

import importlib.util
import os
import sys
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from arena.core.watchdog import Owner, watchdog
from arena.execution.fingerprints import file_digest, is_library
from arena.execution.keys import digest

_SYSTEM = ("/proc/", "/sys/", "/dev/")
_CONTENT, _NAMES, _PRESENCE = "content", "names", "presence"
_EVENTS = {"open": _CONTENT, "sqlite3.connect": _CONTENT, "os.listdir": _NAMES, "os.scandir": _NAMES}


def observe(key: str) -> str:
    """The present answer to an observation, which is an aspect and a path."""
    aspect, _, path = key.partition(" ")
    if aspect == _CONTENT and os.path.isfile(path):
        return file_digest(path)
    if aspect == _NAMES and os.path.isdir(path) and os.access(path, os.R_OK):
        return digest(sorted(set(os.listdir(path)) - {"__pycache__"}))
    return str(os.path.exists(path))


class FileReads:
    """What was observed, by the file whose code was running. Code with no file of its own goes under ""."""

    def __init__(self) -> None:
        self._by_owner: dict[str, dict[str, str]] = defaultdict(dict)
        self._busy = False

    def install(self) -> None:
        sys.addaudithook(self._on_event)
        stat = os.stat

        def noted_stat(path: Any, *arguments: Any, **keywords: Any) -> os.stat_result:
            self._note(_PRESENCE, path)  # `exists` and its kin raise no audit event
            return stat(path, *arguments, **keywords)

        os.stat = noted_stat

    def of(self, owners: Iterable[str]) -> dict[str, str]:
        return {key: was for owner in owners for key, was in self._by_owner.get(owner, {}).items()}

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in _EVENTS and not (event == "open" and arguments[2] & (os.O_WRONLY | os.O_TRUNC)):
            self._note(_EVENTS[event], arguments[0] or ".")

    def _note(self, aspect: str, path: object) -> None:
        if self._busy or watchdog.owner == Owner.ARENA:
            return
        if isinstance(path, str | bytes | os.PathLike):
            self._busy = True
            try:
                self._keep(aspect, os.path.abspath(os.fsdecode(path)))
            finally:
                self._busy = False

    def _keep(self, aspect: str, path: str) -> None:
        if is_library(path) or path.startswith(_SYSTEM):
            return
        if path.endswith(".pyc") and "__pycache__" in path:
            path = importlib.util.source_from_cache(path)
        callers = []
        frame = sys._getframe().f_back
        while frame:
            if frame.f_code.co_filename != __file__:
                callers.append(frame.f_code.co_filename)
            frame = frame.f_back
        if aspect == _NAMES and callers[0].startswith("<frozen importlib"):
            return  # or every new neighbour would count as a change
        key, answer = f"{aspect} {path}", None
        for name in {name for name in callers if not name.startswith("<frozen")}:
            noted = self._by_owner[name if os.path.isfile(name) else ""]
            if key not in noted:
                noted[key] = answer = answer or observe(key)
