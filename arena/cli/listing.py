"""`arena list` finds the plugins and built-in tournaments, and prints them as tables."""

from pathlib import Path

import click

from arena.cli.messages import plugins_option, table, tell

_PAPER = "Qiao and Valiant, Online Pen Testing"


def _source(citation: str | None) -> str:
    return (citation or "").replace(f"{_PAPER},", "Paper,")


@click.command("list")
@plugins_option
def listing(plugins: tuple[Path, ...]) -> None:
    """Show the players, adversaries, divisions and built-in tournaments."""
    from arena.config.file import builtin_tournaments, load_tournament
    from arena.config.settings import Tournament
    from arena.tournament.assembly import unloaded_problems
    from arena.tournament.runner import find_roster

    roster = find_roster(Tournament(plugins=plugins))
    players = [
        (
            name,
            info.game,
            info.entrant.knows,
            _source(info.entrant.source),
            info.entrant.description.partition("\n")[0],
        )
        for name, info in sorted(roster.players.items())
    ]
    adversaries = [
        (name, _source(info.entrant.source), info.entrant.description.partition("\n")[0])
        for name, info in sorted(roster.adversaries.items())
    ]
    divisions = [
        (d.name, ", ".join(d.knows), ", ".join(d.laws), d.description) for d in roster.divisions.values()
    ]
    tournaments = [
        (name, ", ".join(map(str, load_tournament(path).all_sizes())))
        for name, path in builtin_tournaments().items()
    ]
    sections = [
        table(["Player", "Game", "Knows", "Source", "Description"], players),
        table(["Adversary", "Source", "Description"], adversaries),
        table(["Division", "Players know", "Laws", "Description"], divisions),
        table(["Tournament", "Sizes"], tournaments),
        f"Paper: {_PAPER}.",
    ]
    click.echo("\n\n".join(sections))
    for warning in roster.warnings:
        tell(f"Warning: {warning}")
    for problem in unloaded_problems(roster):
        tell(f"{problem.plugin} did not load: {problem.message}")
