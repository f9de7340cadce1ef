"""Improve the records of the built-in players, which `make records` runs. It never weakens one.

Each change is saved at once, so the command can be interrupted. To go on afterwards, add `--search missing`.
"""

from __future__ import annotations

import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
import click
import loky

from arena.archive.files import Archive
from arena.config.file import builtin_tournaments, load_tournament
from arena.config.settings import Tournament
from arena.core.errors import ArenaError
from arena.results.file import load_results
from arena.tournament.candidates import candidates_in
from arena.tournament.improving import Change, Effort, Searching, improve
from arena.tournament.roster import chosen
from arena.tournament.runner import find_roster

TOURNAMENTS = ("paper", "quick", "classic")
FOLDER = click.Path(file_okay=False, path_type=Path)
POSITIVE = click.IntRange(min=1)


def parts(names: Sequence[str], players: Sequence[str], sizes: Sequence[int]) -> Iterator[Tournament]:
    """The chosen part of each tournament, without the sizes at which an earlier one has the same field."""
    covered: set[object] = set()
    for name in names:
        tournament = load_tournament(builtin_tournaments()[name])
        field = tournament.players, tournament.divisions, tournament.adversaries, tournament._rules
        wanted = [
            n for n in tournament.all_sizes() if (not sizes or n in sizes) and (field, n) not in covered
        ]
        covered |= {(field, n) for n in wanted}
        if wanted and (entered := _entered(tournament, players)):
            yield attrs.evolve(tournament, sizes=wanted, players=entered)


def _entered(tournament: Tournament, patterns: Sequence[str]) -> list[str]:
    """The tournament's built-in players that match the patterns."""
    known = [name for name, info in find_roster(tournament).players.items() if info.ref.is_built_in]
    own = chosen([str(pattern) for pattern in tournament.players], known, "player", ())
    return [name for name in chosen(patterns or ["*"], known, "player", ()) if name in own]


@click.command(help=__doc__)
@click.option(
    "--tournament",
    "names",
    type=click.Choice(TOURNAMENTS),
    multiple=True,
    default=TOURNAMENTS,
    help="Only this tournament. Repeatable.",
)
@click.option("--player", "players", metavar="GLOB", multiple=True, help="Only these players. Repeatable.")
@click.option(
    "--size", "sizes", metavar="N", type=POSITIVE, multiple=True, help="Only this size. Repeatable."
)
@click.option("--seed", metavar="N", type=click.IntRange(min=0), help="Default: a fresh one.")
@click.option("--search-games", metavar="N", type=POSITIVE, help="Default: each search's own budget.")
@click.option(
    "--search",
    type=click.Choice(["all", "missing", "none"]),
    default="all",
    help="Run all the searches, only those without a current record, or none.",
)
@click.option(
    "--from",
    "runs",
    metavar="DIR",
    type=click.Path(path_type=Path),
    multiple=True,
    help="First try the laws in these stored results. Repeatable.",
)
@click.option("--jobs", metavar="N", type=POSITIVE, help="Worker processes. Default: the usable cores.")
@click.option("--folder", metavar="DIR", type=FOLDER, help="Where the records are. Default: in the package.")
def main(
    names: Sequence[str],
    players: Sequence[str],
    sizes: Sequence[int],
    seed: int | None,
    search_games: int | None,
    search: Searching,
    runs: Sequence[Path],
    jobs: int | None,
    folder: Path | None,
) -> None:
    archive, changes = Archive(folder), list[Change]()
    seed = secrets.randbelow(10**9) if seed is None else seed

    def tell(change: Change) -> None:
        changes.append(change)
        click.echo(change)

    try:
        candidates = list(candidates_in(map(load_results, runs)))
        effort = Effort(seed=seed, search_games=search_games, candidates=candidates, search=search)
        tournaments = list(parts(names, players, sizes))
        if not tournaments:
            raise click.UsageError("No chosen tournament has such a player at such a size.")
        for tournament in tournaments:
            listed = ", ".join(map(str, tournament.all_sizes()))
            click.echo(f"{tournament.name} at n = {listed}, with seed {seed}:")
            improve(tournament, archive, effort, jobs or loky.cpu_count(), tell)
    except ArenaError as error:
        raise click.ClickException(str(error)) from None
    failures = sum(change.failed for change in changes)
    kilobytes = sum(file.stat().st_size for file in archive.folder.glob("*.json")) / 1000
    click.echo(f"Changes: {len(changes) - failures}. The records take {kilobytes:,.0f} kB.")
    if failures:
        raise click.ClickException(f"Pairings that failed: {failures}.")


if __name__ == "__main__":
    main()
