"""Turning a round robin that has been played into `Results`: its pairings, leaderboards and problems."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import attrs

from arena._version import __version__
from arena.config.settings import Tournament
from arena.core.division import Division
from arena.evaluation.single import figures
from arena.execution.protocol import Failure
from arena.results.environment import environment
from arena.results.ranking import ranked
from arena.results.records import ROUNDING, Absence, Leaderboard, Pairing, Problem, Results, Row
from arena.tournament.commands import replay_loading, replay_pairing
from arena.tournament.naming import relative
from arena.tournament.pairing import PairingState
from arena.tournament.plugin_info import PluginInfo, faces, proven_in
from arena.tournament.reproduction import reproduction
from arena.tournament.roster import Roster
from arena.tournament.round_robin import NOT_FINISHED, RoundRobin
from arena.tournament.row_estimate import RowEstimate


def _message(failure: Failure) -> str:
    return relative(failure.message)


def unloaded_problems(roster: Roster, tournament: Tournament | None = None) -> Iterator[Problem]:
    """The files that did not load, and those whose plugins could not be given their names."""
    failed = [(source, failure.status, _message(failure)) for source, failure in roster.unloaded.items()]
    failed += [(clash.source, "error", clash.message) for clash in roster.clashes]
    for source, status, message in failed:
        replay = replay_loading(tournament, roster, source) if tournament or source in roster.unloaded else ""
        ended = message if message.endswith((".", "?", "!")) else f"{message}."
        yield Problem(plugin=Path(source.location).name, status=status, message=_joined(ended, replay))


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def problem_of(failure: Failure, context: str, round_robin: RoundRobin) -> Problem:
    """The failure of an entered plugin. `context` goes on from the words that say where it happened."""
    roster, place = round_robin.roster, failure.place
    assert place is not None
    if not place.player:  # the adversary fails before it meets anybody, so any of its opponents replays that
        meeting = (p for info in roster.players.values() for p in round_robin.admissible(info))
        opponents = (p.spec.player.name for p in meeting if p.adversary == place.adversary)
        place = attrs.evolve(place, player=next(opponents))
    info = (
        roster.adversaries[place.adversary] if failure.fault == "adversary" else roster.players[place.player]
    )
    where = (
        f"At n = {place.n}" if failure.fault == "adversary" else f"Against {place.adversary} at n = {place.n}"
    )
    replay = replay_pairing(round_robin.tournament, roster, failure, place)
    message = _joined(_message(failure), f"({where}{context}.)", info.sweep_hint, replay)
    return Problem(plugin=info.name, status=failure.status, message=message)


def _finished(round_robin: RoundRobin) -> dict[str, PluginInfo]:
    return {name: info for name, info in round_robin.roster.players.items() if name in round_robin.finished}


def _problems(round_robin: RoundRobin, adversaries: set[str]) -> Iterator[Problem]:
    """One for each plugin that failed, leaving out adversaries that had no pairing to play."""
    yield from unloaded_problems(round_robin.roster, round_robin.tournament)
    unreported, players = set(adversaries), _finished(round_robin)
    for (name, _), failure in sorted(round_robin.broken.items(), key=lambda item: item[0]):
        if name in unreported:
            unreported.remove(name)
            yield problem_of(failure, "", round_robin)
    for name in sorted(unreported):
        cases = [
            (player, cause)
            for player in players
            for n in round_robin.sizes
            if (cause := round_robin.broken_for[player].get((name, n)))
        ]
        if cases:
            spared = ", ".join(dict.fromkeys(player for player, _ in cases))
            yield problem_of(cases[0][1], f". It does not count against {spared}", round_robin)
    for name in players:
        pairings = round_robin.pairings[name]
        if failed := [pairing.failure for pairing in pairings if pairing.failure]:
            failure = max(failed, key=lambda each: (each.halts, NOT_FINISHED not in each.message))
            count = f"; {len(failed)} of its {len(pairings)} pairings have no figure"
            yield problem_of(failure, count, round_robin)


def _record(pairing: PairingState, round_robin: RoundRobin) -> Pairing:
    spec, failure = pairing.spec, pairing.failure
    record = Pairing(
        player=spec.player.name,
        adversary=spec.adversary.name,
        n=spec.n,
        **attrs.asdict(spec.player.rules),
        law=pairing.kinds[0][1] if len(pairing.kinds) == 1 else None,
    )
    if failure:
        fault = "adversary" if failure.fault == "adversary" else "player"
        return attrs.evolve(record, status=failure.status, message=_message(failure), fault=fault)  # type: ignore[arg-type]
    assert pairing.estimate is not None
    record = attrs.evolve(record, **figures(pairing.estimate, round_robin.policy))
    if pairing.proof:
        proven = pairing.proof != "found" or record.unbounded  # no law is worse than an exact zero
        return attrs.evolve(record, worst_case="proven" if proven else "found", found_by=pairing.found_by)
    return record


def pairing_records(round_robin: RoundRobin) -> Iterator[Pairing]:
    for name, player in _finished(round_robin).items():
        broken = round_robin.lost(name)
        lost = [
            attrs.evolve(pairing, failure=failure)
            for pairing in (round_robin.admissible(player) if broken else ())
            if (failure := broken.get((pairing.adversary, pairing.spec.n)))
        ]
        for pairing in sorted(
            [*round_robin.pairings[name], *lost], key=lambda each: (each.spec.n, each.adversary)
        ):
            yield _record(pairing, round_robin)


def _row(
    player: PluginInfo,
    pairings: list[PairingState],
    division: Division,
    floor: float | None,
    round_robin: RoundRobin,
) -> Row:
    guarantee = min(proven_in(player.guarantees.get(pairings[0].spec.n, {}), division), default=None)
    for pairing in pairings:
        if pairing.failure:
            return Row(rank=None, player=player.name, status=pairing.failure.status, guarantee=guarantee)
    row = RowEstimate(pairings, round_robin.policy).row(player.name)
    if any(n == pairings[0].spec.n for _, n in round_robin.broken_for[player.name]) and not row.unbounded:
        row = attrs.evolve(row, worst_case="found")  # an adversary that the others met is missing
    if floor and row.ratio_high and floor <= row.ratio_high:  # the true figure cannot be under the floor
        low, ratio = max(floor, row.ratio_low or 0.0), row.ratio and max(floor, row.ratio)
        row = attrs.evolve(row, ratio=ratio, ratio_low=low)
    return attrs.evolve(
        row,
        guarantee=guarantee,
        refuted=bool(guarantee and row.ratio_low and row.ratio_low > guarantee * (1 + ROUNDING)),
        over_floor=row.ratio / floor if floor and row.ratio and row.ratio < math.inf else None,
        chance=1 / row.ratio if division.shows_chance and row.ratio else None,
    )


def leaderboard(division: Division, n: int, round_robin: RoundRobin) -> Leaderboard:
    players = [player for player in _finished(round_robin).values() if player.enters(division)]
    played = {
        player.name: [
            each
            for each in round_robin.pairings[player.name]
            if each.spec.n == n and each.counts_in(division)
        ]
        for player in players
    }
    adversaries = sorted(
        {each.adversary for pairings in played.values() for each in pairings if each.estimate}
    )
    floors = [
        (floor, name)
        for name in adversaries
        for floor in proven_in(round_robin.floors.get((name, n), {}), division)
    ]
    floor, floor_adversary = max(floors, key=lambda item: item[0], default=(None, None))
    broken = [
        name
        for name, size in sorted({slot for player in players for slot in round_robin.lost(player.name)})
        if size == n and any(faces(division, kind) for kind in round_robin.kinds[name, n])
    ]
    rows = ranked(
        _row(info, played[info.name], division, floor, round_robin) for info in players if played[info.name]
    )
    return Leaderboard(
        division=division.name,
        n=n,
        **attrs.asdict(round_robin.rules(division.game)),
        floor=floor,
        floor_adversary=floor_adversary,
        adversaries=tuple(adversaries),
        incomplete=(*broken, *(round_robin.roster.missing if rows else ())),
        rows=rows,
    )


def _without_rows(round_robin: RoundRobin, played: set[str]) -> Iterator[Absence]:
    """The entered players that have not finished, and those of the named files that have no pairing."""
    sizes = ", ".join(map(str, round_robin.sizes))
    for name, info in round_robin.roster.players.items():
        if name not in round_robin.finished:
            yield Absence(player=name, status="unfinished", message="It had not finished.")
        elif name not in played and info.ref.source in round_robin.roster.named:
            message = (
                f"{relative(info.home[0])} enters {name!r}, which has no pairing: no chosen division admits "
                f"both a player that knows {info.entrant.knows!r} and an opponent at n = {sizes}."
            )
            yield Absence(player=name, status="absent", message=message)


def assemble(round_robin: RoundRobin, *, partial: bool = False) -> Results:
    """The results of the players that have finished."""
    tournament, roster = round_robin.tournament, round_robin.roster
    pairings = tuple(pairing_records(round_robin))
    boards = [
        leaderboard(division, n, round_robin)
        for division in roster.divisions.values()
        for n in round_robin.sizes
    ]
    boards = [board for board in boards if board.rows or board.incomplete]
    players, adversaries = {each.player for each in pairings}, {each.adversary for each in pairings}
    return Results(
        name=tournament.name,
        seed=tournament.seed,
        version=__version__,
        environment=environment(),
        tournament=reproduction(tournament, roster, players, adversaries),
        cost=tournament.cost,
        keep=tournament.keep,
        precision=None if tournament.games else round_robin.policy.precision,
        pairings=pairings,
        leaderboards=tuple(boards),
        divisions=tuple(roster.divisions[name] for name in dict.fromkeys(board.division for board in boards)),
        players=tuple(info.entrant for name, info in roster.players.items() if name in players),
        adversaries=tuple(info.entrant for name, info in roster.adversaries.items() if name in adversaries),
        instances=tuple(
            each.example
            for name in _finished(round_robin)
            for each in round_robin.pairings[name]
            if each.example and not each.failure
        ),
        problems=tuple(_problems(round_robin, adversaries)),
        notes=tuple(
            f"At n = {n:,} these adversaries sat out, since it is too large for them: {', '.join(names)}."
            for n, names in sorted(round_robin.sat_out.items())
        ),
        partial=partial,
        absent=(*roster.absent, *_without_rows(round_robin, players)),
    )
