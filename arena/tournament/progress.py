"""Shows a round robin's progress as a bar of pairings, drawn with rich."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from arena.execution.protocol import Task
from arena.tournament.pairing_tasks import StartPairing
from arena.tournament.watcher import Watcher


def progress_on(console: Console, **options: bool) -> Progress:
    """A display that leaves nothing on the screen when it ends."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    return Progress(*columns, console=console, transient=True, **options)  # type: ignore[arg-type]


class Bar(Watcher):
    """Counts the pairings that have started."""

    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress = progress
        self._bar = progress.add_task("Starting", total=None)

    def finished(self, task: Task, stored: bool) -> None:
        super().finished(task, stored)
        self._describe()

    def _describe(self, doing: str = "") -> None:
        if not self.total:
            self._progress.update(self._bar, description="Playing")
            return
        done = len(self.started)
        description = f"{done}/{self.total} pairings{doing}"
        self._progress.update(self._bar, total=self.total, completed=done, description=description)


class _InProcessBar(Bar):
    """A bar that shares the terminal with the plugins. It is wiped before they write, and returns later."""

    def __init__(self, progress: Progress) -> None:
        super().__init__(progress)
        self._in_mid_line = False

    def starting(self, task: Task) -> None:
        self._describe(f", now against {task.spec.adversary.name}" if isinstance(task, StartPairing) else "")
        if _is_debugged():
            self.make_room("")
        elif not self._in_mid_line:
            self._progress.start()

    def make_room(self, text: str) -> None:
        """A plugin is about to write this text, or else to use the terminal in some other way."""
        if self._progress.live.is_started:
            self._progress.stop()
        if text:
            self._in_mid_line = not text.endswith("\n")


class _Announced:
    """A stream that calls `before` ahead of every use. `input` and debuggers flush it before they prompt."""

    def __init__(self, stream: TextIO, before: Callable[[str], None]) -> None:
        self._stream, self._before = stream, before

    def write(self, text: str) -> int:
        self._before(text)
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        self._before("")
        return getattr(self._stream, name)


def _is_debugged() -> bool:
    """A debugger that is already running writes past the redirected streams, and may stop at any line."""
    monitoring = getattr(sys, "monitoring", None)  # which pdb uses from Python 3.14
    return sys.gettrace() is not None or bool(monitoring and monitoring.get_tool(monitoring.DEBUGGER_ID))


@contextmanager
def watching_in_process() -> Iterator[Watcher | None]:
    """A watcher that draws a bar on standard error, or `None` unless that is a terminal that can wipe it."""
    console = Console(file=sys.stderr, force_jupyter=False)
    if not (sys.stdout and sys.stderr and sys.stderr.isatty() and console.is_interactive):
        yield None
        return
    progress = progress_on(console, redirect_stdout=False, redirect_stderr=False)
    bar = _InProcessBar(progress)
    with ExitStack() as stack:
        stack.callback(progress.stop)
        stack.enter_context(redirect_stdout(cast(TextIO, _Announced(sys.stdout, bar.make_room))))
        stack.enter_context(redirect_stderr(cast(TextIO, _Announced(sys.stderr, bar.make_room))))
        yield bar
