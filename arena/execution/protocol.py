"""Defines the tasks that the runner sends to a worker, and the replies and failures that come back.

The runner itself never runs a plugin's code.
"""

from __future__ import annotations

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, Literal

import attrs

from arena.core.watchdog import Owner
from arena.execution.fingerprints import is_library
from arena.execution.worker_state import WorkerState
from arena.plugins.sources import Source
from arena.results.records import Side, Status

_PICKLED = "<dynamic-code>"  # the file name that cloudpickle gives to code that it sends by value


@attrs.frozen
class Limits:
    seconds: float  # for one game
    megabytes: int

    @property
    def set_up_seconds(self) -> float:
        """The time limit for importing a plugin, building a law and `pens.prepare`.

        This work serves many games, so it gets three times a game's limit. The minimum of 10 seconds leaves
        time to import large libraries when that limit is short.
        """
        return max(10.0, 3 * self.seconds)


class Task(ABC):
    """Work whose answer depends only on its fields, the arena's code, and the files that it reads."""

    answer: ClassVar[Any] = None  # the type of the answer, if it is worth storing

    @abstractmethod
    def run(self, worker: WorkerState) -> Any: ...

    @property
    @abstractmethod
    def sources(self) -> tuple[Source, ...]:
        """The sources whose code the task runs, with the player's first."""

    @abstractmethod
    def home(self, side: Side) -> tuple[str, int]:
        """Where that side's plugin is defined."""


@attrs.frozen
class Reply:
    value: Any
    reads: dict[str, str]  # a digest of each file that the plugins opened


@attrs.frozen(kw_only=True)
class Failure:
    """Why a task has no answer. The fault `refused` means bad input, and `arena` that no plugin caused it."""

    fault: Side | Literal["arena", "refused"]
    status: Status = "error"
    message: str
    fatal: bool = False  # the worker process died or had to be killed
    reads: dict[str, str] = attrs.field(factory=dict)

    @property
    def halts(self) -> bool:
        """Whether the plugin should be given nothing more to play."""
        return self.fatal or self.status == "unfair"


def without_addresses(text: str) -> str:
    """The text without the addresses in Python's reprs, which differ from run to run."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def blame(task: Task, owner: Owner, frames: Iterable[tuple[str, int]], what: str, **fields: Any) -> Failure:
    """A failure that blames `owner`, and points to the innermost of `frames` in that plugin's own code."""
    if owner == Owner.ARENA:
        return Failure(fault="arena", message=what, **fields)
    fault: Side = "player" if owner == Owner.PLAYER else "adversary"
    home = task.home(fault)

    def own(file: str) -> bool:
        beside = os.path.isabs(file) and os.path.dirname(file) == os.path.dirname(home[0])
        return file in (home[0], pickled_from) or beside or not (is_library(file) or file.startswith("<"))

    pickled_from = task.sources[0 if fault == "player" else -1].location
    frames = [(pickled_from if file == _PICKLED else file, line) for file, line in frames]
    file, line = next((frame for frame in frames if own(frame[0])), home)
    return Failure(
        fault=fault, message=f"{file}, line {line}: {what}" if line else f"{file}: {what}", **fields
    )
