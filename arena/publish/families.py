"""The sweeps on a leaderboard.

A family is the players that share one function and differ in their recorded parameters. So it does not matter
how they were entered or named.
"""

from __future__ import annotations

import attrs

from arena.results.parameters import Value, value_of
from arena.results.records import Leaderboard, Results, Row


@attrs.frozen
class Member:
    row: Row
    values: dict[str, Value]


@attrs.frozen
class Family:
    members: list[Member]

    @property
    def varied(self) -> list[str]:
        """The parameters in which the members differ."""
        keys = self.members[0].values
        return sorted(key for key in keys if len({member.values[key] for member in self.members}) > 1)

    @property
    def name(self) -> str:
        """The shortest of the members' names, without any parameters in brackets."""
        return min(sorted(member.row.player.partition("(")[0] for member in self.members), key=len)


def families_of(results: Results, board: Leaderboard) -> list[Family]:
    """The families on this leaderboard, each with its members in the order of their rows."""
    entrants = {entrant.name: entrant for entrant in results.players}
    members: dict[object, list[Member]] = {}
    for row in board.rows:
        if (each := entrants.get(row.player)) and each.parameters:
            function = each.code, each.description, each.source, each.knows, frozenset(each.parameters)
            values = {key: value_of(written) for key, written in each.parameters.items()}
            members.setdefault(function, []).append(Member(row, values))
    return [family for family in map(Family, members.values()) if family.varied]
