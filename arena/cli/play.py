"""`arena play` lets a person play a few games of pen testing in the terminal."""

import secrets

import click


@click.command()
@click.option(
    "--division", metavar="D", default="random-maximum", show_default=True, help="What you are told."
)
@click.option(
    "--size", metavar="N", type=click.IntRange(1, 100), default=8, show_default=True, help="Pens in a game."
)
@click.option("--seed", metavar="N", type=click.IntRange(min=0), help="To be dealt the same pens again.")
def play(division: str, size: int, seed: int | None) -> None:
    """Play three games by hand, and compare with the champion.

    After each game you see the ink, and what the division's champion scores on the same pens.
    """
    from arena.cli.by_hand import play_by_hand

    play_by_hand(division, size, secrets.randbelow(10**6) if seed is None else seed)
