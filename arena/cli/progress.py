"""The progress bar of a command, which also prints its warnings."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

from arena.cli.messages import tell
from arena.tournament.progress import Bar, progress_on
from arena.tournament.round_robin import RoundRobin


class CommandBar(Bar):
    """`own` has the players that the user wrote or gave parameters to, once the roster is known."""

    def __init__(self, progress: Progress) -> None:
        super().__init__(progress)
        self.own: set[str] = set()

    def expect(self, round_robin: RoundRobin) -> None:
        super().expect(round_robin)
        refs = (info.ref for info in round_robin.roster.players.values())
        self.own = {ref.name for ref in refs if not ref.source.built_in or ref.name != ref.use}

    def warn(self, message: str) -> None:
        tell(f"Warning: {message}")


@contextmanager
def watching() -> Iterator[CommandBar]:
    """A watcher that draws a bar on standard error, if that is a terminal."""
    console = Console(stderr=True)
    with progress_on(console, disable=not console.is_terminal) as progress:
        yield CommandBar(progress)
