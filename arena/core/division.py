"""Divisions: who plays whom."""

from collections.abc import Iterable

import attrs


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


@attrs.frozen(kw_only=True)
class Division:
    """A leaderboard's rule of entry: what its players may know, and which kinds of law they face."""

    name: str
    game: str
    laws: tuple[str, ...] = attrs.field(converter=_names)
    knows: tuple[str, ...] = attrs.field(default=("nothing",), converter=_names)
    description: str = ""
    shows_chance: bool = False  # games are won or lost, so 1 / ratio is a chance of winning

    def admits(self, game: str, knows: str) -> bool:
        """Whether a player of that game, with that knowledge, plays here."""
        return game == self.game and knows in self.knows
