"""`arena check`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arena.cli.messages import PATH, exit_if_any, table, tell, tell_readings

if TYPE_CHECKING:
    from arena.results.records import Results


def _places(results: Results, player: str) -> Iterator[tuple[object, ...]]:
    from arena.publish import marks

    for board in results.leaderboards:
        for row in board.rows:
            if row.player == player:
                best = next((other for other in board.rows if other is not row), None)
                rival = f"{marks.ratio(best)}{marks.flags(best)} ({best.player})" if best else ""
                place = f"{marks.rank(row, board)} of {len(board.rows)}"
                yield (
                    board.division,
                    board.n,
                    place,
                    marks.ratio(row) + marks.flags(row),
                    marks.interval(row),
                    row.worst_adversary,
                    rival,
                )


def _victims(results: Results, adversary: str) -> Iterator[tuple[object, ...]]:
    from arena.publish import marks

    pairings = [pairing for pairing in results.pairings if pairing.adversary == adversary]
    for pairing in sorted(pairings, key=lambda each: -(marks.magnitude(each) or 0.0)):
        yield pairing.player, pairing.n, marks.ratio(pairing), marks.interval(pairing)


def _check_tournament(file: Path) -> None:
    from arena.config.file import load_tournament
    from arena.tournament.assembly import unloaded_problems
    from arena.tournament.roster import select
    from arena.tournament.runner import find_roster

    tournament = load_tournament(file)
    tell_readings(tournament)
    for warning in tournament.warnings:
        tell(f"Warning: {warning}")
    roster = select(tournament, find_roster(tournament))
    sizes = ", ".join(map(str, tournament.all_sizes()))
    click.echo(
        f"It reads well. Players: {len(roster.players)}; adversaries: {len(roster.adversaries)}; n = {sizes}."
    )
    exit_if_any(list(unloaded_problems(roster)))


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "--size",
    metavar="N",
    type=click.IntRange(min=1),
    default=21,
    show_default=True,
    help="Compare at this n.",
)
def check(file: Path, size: int) -> None:
    """Try a plugin in seconds: errors, fairness, first ratios.

    FILE is a plugin file. A tournament file is read and checked, but not played.
    """
    if file.suffix == ".toml":
        _check_tournament(file)
        return
    from arena.cli.progress import watching
    from arena.publish import marks
    from arena.publish.text import safe
    from arena.results.contradictions import contradictions
    from arena.tournament import checking

    with watching() as watcher:
        report = checking.check(file, size, watcher)
    exit_if_any(report.problems)
    for results in report.results:
        for warning in contradictions(results):
            tell(f"Warning: {warning}")
    sections = []
    for name in report.players:
        headers = ["Division", "n", "Rank", "Ratio", "95% interval", "Hurt most by", "Best other"]
        sections += [safe(f"{name} is legal and fair."), table(headers, _places(report.results[0], name))]
    for name in report.adversaries:
        if victims := list(_victims(report.results[-1], name)):
            sections += [
                safe(f"{name} makes valid laws."),
                table(["Player", "n", "Ratio", "95% interval"], victims),
            ]
        else:
            sections.append(safe(f"{name} returned None at every size near n = {size}."))
    sections.append(
        f"Lower is better. A ratio with {marks.FOUND} is the worst that a short search found, so the\n"
        "true one is at least that. A tournament searches for longer."
    )
    click.echo("\n\n".join(sections))
