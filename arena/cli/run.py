"""`arena run`."""

import shutil
from pathlib import Path

import click

from arena.cli.messages import (
    PATH,
    exit_if_any,
    plugins_option,
    screen_width,
    search_games_option,
    tell,
    tell_readings,
)


@click.command()
@click.argument("tournament", default="quick")
@click.option("--out", metavar="DIR", type=PATH, help="Where results go. Default: results/TOURNAMENT.")
@click.option("--seed", metavar="N", type=int, help="In place of the tournament's seed.")
@search_games_option
@click.option("--jobs", metavar="N", type=int, help="Worker processes. Default: the usable cores.")
@plugins_option
@click.option("--scheduler", metavar="ADDRESS", help="Play on this Dask cluster.")
def run(
    tournament: str,
    out: Path | None,
    seed: int | None,
    search_games: int | None,
    jobs: int | None,
    plugins: tuple[Path, ...],
    scheduler: str | None,
) -> None:
    """Play a round robin and print its leaderboards.

    TOURNAMENT is a file, or the name of a built-in one (default: quick). Work that is already stored in the
    output folder is not played again. On a terminal, the output ends with the best player of each division
    and the standing of your own players.
    """
    from arena.cli.progress import watching
    from arena.publish import terminal
    from arena.tournament.commands import arguments, path_word
    from arena.tournament.runner import play_tournament, with_overrides

    given = {} if search_games is None else {"search_games": search_games}
    loaded = with_overrides(tournament, seed, plugins, **given)
    again = arguments(
        tournament, seed, plugins, {"out": out and path_word(out), "jobs": jobs, "scheduler": scheduler}
    )
    tell_readings(loaded)
    out = out or Path("results", Path(tournament).stem)
    with watching() as watcher:
        results = play_tournament(loaded, out, jobs, scheduler, watcher)
    width = screen_width()
    if width is None and len(results.leaderboards) > 1:
        click.echo(terminal.summary(results, run=None) + "\n\n")
    # The advice to search longer comes once, at the end of what is printed.
    click.echo(terminal.report(results, width=width, run=again if width is None else None))

    kept = sum(watcher.started.get((each.player, each.adversary, each.n), False) for each in results.pairings)
    tell(
        f"Pairings: {len(results.pairings):,}, {kept:,} of them already stored. Wrote {out / 'results.json'}."
    )
    if capped := sum(row.capped for board in results.leaderboards for row in board.rows):
        tell(f"Rows that reached max_games before the precision that was asked for: {capped}.")
    if width is not None and results.leaderboards:
        height = shutil.get_terminal_size().lines - sum(
            len(each.message) // width + 2 for each in results.problems
        )
        click.echo("\n" + terminal.ending(results, watcher.own, width, height, again))
    exit_if_any(results.problems)
