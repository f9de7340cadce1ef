"""`arena new` writes a starter file from one of the templates in starters.py."""

import click

from arena.cli.messages import tell


@click.command()
@click.argument("kind", type=click.Choice(["player", "adversary", "tournament"]))
@click.argument("name")
def new(kind: str, name: str) -> None:
    """Write a working starter file where it will be found.

    `arena new player my-idea` writes players/my_idea.py. No file is ever overwritten.
    """
    from arena.cli.starters import write_starter

    path = write_starter(kind, name).as_posix()
    tell(f"Wrote {path}. Next: arena {'run' if kind == 'tournament' else 'check'} {path}")
