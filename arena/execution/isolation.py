"""Chooses the process for each task, so that no process runs the files of two authors who are not paired.

A task's authors are its sources that are not built in. Each set of authors gets a process of its own. The
process for the empty set, the clean one, runs only the arena's code. Where there is a fork, the others are
copies of it, which takes milliseconds in place of the second that a new interpreter needs.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable

from arena.execution import process
from arena.execution.process import Worker
from arena.execution.protocol import Task
from arena.plugins.sources import Source

# A player's pairings go back and forth between a few adversaries' files, and each return would otherwise
# cost it its imports and preparations.
_MOST_KEPT = 4
_CLEAN: frozenset[Source] = frozenset()


class Workers:
    """The processes of one supervisor. Only the one that was handed out last is running."""

    def __init__(self, spawn: Callable[[], Worker], megabytes: int) -> None:
        self._spawn, self._megabytes = spawn, megabytes
        self._workers: dict[frozenset[Source], Worker] = {}  # the least recently used comes first
        self._last: Worker | None = None
        # What forks have needed so far. The clean process loads it once, and later forks inherit it.
        self._warm_ups: dict[Hashable, Task] = {}
        self._modules: dict[str, None] = {}

    def worker_for(self, task: Task, warm_up: Callable[[Task], bool]) -> Worker:
        """The task's process. `warm_up` runs a task in the clean one, and says whether that went well."""
        authors = task.authors
        if authors:
            self._warm_ups |= task.warm_ups()
        worker = self._workers.get(authors)
        if worker is None or worker is not self._last:
            if self._last and self._last is not self._workers.get(_CLEAN):
                self._last.pause()
            self._last = None
            if worker and not worker.alive():
                self.discard(authors)
            self._make_room(authors)
            worker = self._workers.pop(authors, None) or (
                self._fork(warm_up) if authors and process.CAN_FORK else self._spawn()
            )
            worker.resume()
            self._last = self._workers[authors] = worker
        return worker

    def note_modules(self, modules: Iterable[str]) -> None:
        self._modules |= dict.fromkeys(modules)

    def discard(self, authors: frozenset[Source]) -> None:
        """Kill the process of these authors. The clean one takes its forks with it."""
        if not authors and process.CAN_FORK:
            self._discard_all_but_clean()
        if worker := self._workers.pop(authors, None):
            self._last = None if worker is self._last else self._last
            worker.stop()
            if clean := self._workers.get(_CLEAN):
                clean.unreaped.append(worker.pid)

    def close(self) -> None:
        self._discard_all_but_clean()
        if clean := self._workers.get(_CLEAN):
            clean.finish()
        self.discard(_CLEAN)

    def _discard_all_but_clean(self) -> None:
        for authors in list(filter(None, self._workers)):
            self.discard(authors)

    def _make_room(self, wanted: frozenset[Source]) -> None:
        """Keep only a few idle processes, which together are within the memory limit of one."""
        idle = [authors for authors in self._workers if authors and authors != wanted]
        while len(idle) >= _MOST_KEPT or sum(self._workers[a].megabytes() for a in idle) > self._megabytes:
            self.discard(idle.pop(0))

    def _fork(self, warm_up: Callable[[Task], bool]) -> Worker:
        clean = self._workers.get(_CLEAN)
        # What built-in players have prepared would count towards the fork's memory limit.
        played = clean and len(clean.history) > len(clean.warmed)
        if clean and (not clean.alive() or (played and clean.megabytes() > self._megabytes / 4)):
            self.discard(_CLEAN)
        for key, task in list(self._warm_ups.items()):
            if key not in self._clean().warmed:
                self._clean().warmed.add(key)
                if not warm_up(task):
                    del self._warm_ups[key]
        return self._clean().fork(list(self._modules))

    def _clean(self) -> Worker:
        if _CLEAN not in self._workers:
            self._workers[_CLEAN] = self._spawn()
        return self._workers[_CLEAN]
