"""`arena check`."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import click

from arena.cli.messages import (
    exit_if_any,
    plugins_option,
    rule_options,
    search_games_option,
    table,
    tell,
    tell_problem,
    tell_readings,
)
from arena.core.errors import InputError

if TYPE_CHECKING:
    from arena.config.settings import Tournament
    from arena.results.records import Problem, Results, Row


def _marked_ratio(row: Row) -> str:
    """A check's searches are short on purpose, so it does not mark the rows that they leave unsettled."""
    from arena.publish import marks

    return marks.ratio(row) + marks.flags(attrs.evolve(row, settled=None))


def _places(results: Results, player: str) -> Iterator[tuple[object, ...]]:
    from arena.publish import marks

    for board in results.leaderboards:
        for row in board.rows:
            if row.player == player:
                best = next((other for other in board.rows if other is not row), None)
                rival = f"{_marked_ratio(best)} ({best.player})" if best else ""
                place = f"{marks.rank(row, board)} of {len(board.rows)}"
                yield (
                    board.division,
                    board.n,
                    place,
                    _marked_ratio(row),
                    marks.interval(row),
                    row.worst_adversary,
                    rival,
                )


def _victims(results: Results, adversary: str) -> Iterator[tuple[object, ...]]:
    from arena.publish import marks

    pairings = [pairing for pairing in results.pairings if pairing.adversary == adversary]
    for pairing in sorted(pairings, key=lambda each: -(marks.magnitude(each) or 0.0)):
        yield pairing.player, pairing.n, marks.ratio(pairing), marks.interval(pairing)


def _is_tournament(file: str) -> bool:
    from arena.config.file import is_results, is_tournament

    path = Path(file)
    if path.suffix.lower() == ".py":
        return False
    return is_results(path) or is_tournament(file, likely=os.path.isfile(path))


def _check_tournament(tournament: Tournament) -> None:
    from arena.tournament.checking import check_tournament

    roster, problems = check_tournament(tournament)
    failed = {problem.plugin for problem in problems}
    for info in (*roster.players.values(), *roster.adversaries.values()):
        if info.listed and info.name not in failed:
            tell(f"Warning: {info.sweep_hint}")
    sizes = ", ".join(map(str, tournament.all_sizes()))
    counts = f"Players: {len(roster.players)}; adversaries: {len(roster.adversaries)}; n = {sizes}."
    click.echo(counts if problems else f"It reads well. {counts}")
    exit_if_any(problems)


def _debug(tournament: Tournament, file: Path | None, **focus: Any) -> None:
    from arena.publish.text import safe, safe_lines
    from arena.tournament import debugging

    def report(traceback: str, problem: Problem) -> None:
        click.echo(safe_lines(traceback), err=True, nl=False)
        tell_problem(problem)

    try:
        click.echo(safe(debugging.debug(tournament, file, debugging.Focus(**focus), report)))
    except debugging.Stopped:
        raise click.exceptions.Exit(1) from None


@click.command()
@click.argument("file")
@click.option(
    "--size",
    metavar="N",
    type=click.IntRange(min=1),
    help="Compare at this n (default: 21). With --debug, play only at this n.",
)
@rule_options
@click.option("--seed", metavar="N", type=int, help="In place of the seed, which is 0 for a plugin.")
@search_games_option
@plugins_option
@click.option(
    "--debug",
    is_flag=True,
    help="Play a few games in this process: prints show, breakpoint() works, and the first error stops it.",
)
@click.option("--player", metavar="NAME", help="With --debug, replay all of this player's games.")
@click.option("--adversary", metavar="NAME", help="With --debug, only the games against this adversary.")
def check(
    file: str,
    size: int | None,
    seed: int | None,
    plugins: tuple[Path, ...],
    debug: bool,
    player: str | None,
    adversary: str | None,
    **options: float | None,
) -> None:
    """Try a plugin in seconds: errors, fairness, first ratios.

    FILE is a plugin file. A tournament is read and checked, but played only with --debug. The message of
    every failure ends with the options that replay it.
    """
    from arena.config.file import read_inline
    from arena.tournament import checking
    from arena.tournament.runner import with_overrides

    if not debug and (player or adversary):
        raise InputError("--player and --adversary choose the games to debug. Add --debug.")
    given = {key: value for key, value in options.items() if value is not None}
    inline = file.startswith("{") and not os.path.exists(file)
    if inline or _is_tournament(file):
        plugin, tournament = (
            None,
            with_overrides(read_inline(file) if inline else file, seed, plugins, **given),
        )
        tell_readings(tournament)
        for warning in tournament.warnings:
            tell(f"Warning: {warning}")
    else:
        plugin = Path(file)
        tournament = checking.settings_for(plugin, size or checking.DEFAULT_SIZE, seed, plugins, **given)
    if debug:
        _debug(tournament, plugin, player=player, adversary=adversary, size=size)
    elif plugin:
        _check_plugin(plugin, tournament)
    else:
        _check_tournament(tournament)


def _check_plugin(file: Path, settings: Tournament) -> None:
    from arena.cli.progress import watching
    from arena.publish import marks
    from arena.publish.text import safe
    from arena.results.contradictions import contradictions
    from arena.tournament import checking

    with watching() as watcher:
        report = checking.check(file, settings, watcher)
    if report.printed:
        command = shlex.join(["arena", "check", *settings._arguments, "--debug"])
        tell(f"What it printed was dropped. To see its prints: {command}")
    exit_if_any(report.problems)
    for results in report.results:
        for warning in contradictions(results):
            tell(f"Warning: {warning}")
    ruled = any(
        pairing.cost != 1 or pairing.keep != 1 for each in report.results for pairing in each.pairings
    )
    if settings._rules.changed() and not ruled:
        tell("Warning: --cost and --keep are rules of the pen game, so they changed nothing here.")
    sections = [f"Rules: {settings._rules}."] * ruled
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
            sections.append(safe(f"{name} returned None at every size near n = {settings.all_sizes()[0]}."))
    sections.append(
        f"Lower is better. A ratio with {marks.FOUND} is the worst that a short search found, so the\n"
        f"true one is at least that. Each search had {settings.search_games:,} games; "
        "--search-games gives more."
    )
    click.echo("\n\n".join(sections))
