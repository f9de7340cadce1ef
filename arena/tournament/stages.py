"""The order in which a player's pairings start at one size, and what a search takes from earlier ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from arena.core.division import Division
from arena.evaluation.sampling_policy import RISK, SamplingPolicy
from arena.tournament.pairing import PairingSpec, PairingState
from arena.tournament.plugin_info import PluginInfo
from arena.tournament.roster import Roster
from arena.tournament.row_estimate import row_estimates

_FEW = 60  # games for a search that cannot change a row; enough to try the sorted orders and a few more


def in_stages(
    pairings: Sequence[PairingState], player: PluginInfo, roster: Roster, policy: SamplingPolicy
) -> Iterator[list[PairingState]]:
    """The pairings in groups, each of which must be started before the next is asked for.

    Each comes with its hints. A built-in search gets few games if all of its rows are already hopeless.
    """
    divisions = [division for division in roster.divisions.values() if player.enters(division)]
    for group in _groups(pairings, roster.games[player.game].search_order, roster):
        started = [each for each in pairings if each.estimate and any(map(each.counts_in, divisions))]
        hints, still_open = _hints(started), _open_divisions(started, divisions, policy)
        for pairing in group:
            spec = pairing.spec = attrs.evolve(pairing.spec, hints=hints)
            pairing.cut_short = spec.adversary.is_built_in and not any(map(pairing.counts_in, still_open))
            if pairing.cut_short:
                pairing.spec = attrs.evolve(spec, search_games=min(spec.search_games or _FEW, _FEW))
        yield group


def _groups(
    pairings: Sequence[PairingState], order: Sequence[str], roster: Roster
) -> list[list[PairingState]]:
    """First the adversaries that do not search. Then the searches, one kind of law after another.

    One search of each kind goes ahead of the others, since it may show that they have nothing to add.
    """
    fixed: list[PairingState] = []
    searches: dict[int, list[PairingState]] = {}
    for pairing in pairings:
        if roster.adversaries[pairing.adversary].searches:
            stage = max(order.index(kind) if kind in order else len(order) for _, kind in pairing.kinds)
            searches.setdefault(stage, []).append(pairing)
        else:
            fixed.append(pairing)
    groups = [fixed]
    for stage in sorted(searches):
        groups += [searches[stage][:1], searches[stage][1:]]
    return [group for group in groups if group]


def _open_divisions(
    started: Sequence[PairingState], divisions: Sequence[Division], policy: SamplingPolicy
) -> list[Division]:
    """Those in which the player's row is not yet known to be hopeless."""
    rows = row_estimates(started, divisions, policy)
    hopeless = [division for row, sharing in rows.items() if row.hopeless for division in sharing]
    return [division for division in divisions if division not in hopeless]


def _hints(pairings: Sequence[PairingState]) -> tuple[PairingSpec, ...]:
    """For each kind of law, the worst pairing so far of the searches, and of the other adversaries."""
    groups: dict[object, list[PairingState]] = {}
    for each in pairings:
        if each.spec.found_law or not each.proof:
            groups.setdefault((each.kinds, each.proof is None), []).append(each)

    def worst(group: list[PairingState]) -> PairingSpec:
        # Among few games a rare payoff may be missing, so this goes by what is certain.
        return min(group, key=lambda each: each.estimate.upper(RISK) if each.estimate else 1).spec

    return tuple(map(worst, groups.values()))
