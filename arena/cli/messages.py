"""Prints messages and tables for the commands, with control characters escaped, and holds shared options."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

if TYPE_CHECKING:
    from arena.config.settings import Tournament
    from arena.results.records import Problem

Command = TypeVar("Command", bound=Callable[..., None])

PATH = click.Path(path_type=Path, readable=False)

plugins_option = click.option(
    "--plugins", metavar="PATH", type=PATH, multiple=True, help="A further plugin file or folder. Repeatable."
)

search_games_option = click.option(
    "--search-games", metavar="N", type=int, help="The games that each search may spend on each player."
)

_WHAT_HAPPENED = {"error": "failed", "timeout": "timed out", "unfair": "is unfair"}


def screen_width() -> int | None:
    """The width of the terminal that standard output goes to. `None` for a file or a pipe."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def tell(message: str) -> None:
    """A line on standard error, with any control characters in it made harmless."""
    from arena.publish.text import safe

    click.echo(safe(message), err=True)


def tell_readings(tournament: Tournament, *, assumptions: bool = True) -> None:
    """Say what was read from each data file, and what is assumed beyond it."""
    from arena.core.declaring import DeclaredAdversary

    for entry in tournament.adversaries:
        if isinstance(entry, DeclaredAdversary) and entry.reading:
            tell(" ".join([f"{entry.name}: {entry.reading}", *entry.assumptions * assumptions]))


def show(text: str, format: str | None) -> None:
    """Print a report. A table is for this terminal, whatever it can show; the other formats are UTF-8."""
    encoding = (sys.stdout.encoding or "utf-8") if format in (None, "table") else "utf-8"
    click.echo(text.encode(encoding, "backslashreplace"), nl=False)


def tell_problem(problem: Problem) -> None:
    tell(f"{problem.plugin} {_WHAT_HAPPENED[problem.status]}: {problem.message}")


def exit_if_any(problems: Sequence[Problem]) -> None:
    """Name each plugin that failed, and exit with status 1 if there was one."""
    for problem in problems:
        tell_problem(problem)
    if problems:
        raise click.exceptions.Exit(1)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A text table. Cells that look like numbers are not reformatted."""
    from tabulate import tabulate

    from arena.publish.text import safe

    cells = [[safe(str(cell)) for cell in row] for row in rows]
    return tabulate(cells, headers, disable_numparse=True)


def rule_options(command: Command) -> Command:
    """Add --cost and --keep, each of which is `None` if it is not given."""
    cost = click.option(
        "--cost", metavar="C", type=float, help="The share of a threshold that testing uses up."
    )
    keep = click.option("--keep", metavar="K", type=int, help="The number of pens to accept.")
    return cost(keep(command))
