"""`arena explain` reads stored results, and prints the instance that hurt one player most."""

from pathlib import Path

import click

from arena.cli.messages import PATH


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.argument("player")
@click.option("--division", metavar="GLOB", help="Look only at these divisions.")
@click.option("--size", metavar="N", type=int, help="Look only at this size.")
def explain(folder: Path, player: str, division: str | None, size: int | None) -> None:
    """Show the instance that hurt a player most, and one game on it.

    DIR is the folder that `arena run` wrote. The output ends with a tournament file that replays the pairing.
    """
    from arena.publish.explanation import explanation
    from arena.publish.selection import select
    from arena.results.file import load_results

    results = select(load_results(folder), [division] if division else [], [size] if size else [])
    click.echo(explanation(results, player))
