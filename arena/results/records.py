"""What a tournament produces. The attribute names are the keys of results.json.

In these records an unbounded number is `math.inf` and an unknown one is `None`; the file has `null` for both.
"""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import attrs

from arena.core import display
from arena.core.division import Division
from arena.core.errors import InputError, nearest
from arena.results.parameters import parameter_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1

ROUNDING = 1e-6
"""A ratio is calculated to six digits or more, so only a larger share contradicts a floor or a guarantee."""

Status = Literal["ok", "error", "timeout", "unfair"]
Method = Literal["exact", "sampled"]
Side = Literal["player", "adversary"]
WorstCase = Literal["proven", "found"]


@attrs.frozen(kw_only=True)
class Pairing:
    """One player against one adversary at one size.

    An exact zero has `ratio`, `ratio_low` and `ratio_high` infinite. A sample in which the player never
    scored has no `ratio`, a finite `ratio_low` ("at least") and an infinite `ratio_high`.
    """

    player: str
    adversary: str
    n: int
    status: Status = "ok"
    message: str | None = None
    fault: Side | None = None
    law: str | None = None
    method: Method | None = None
    games: int = 0
    score: float | None = None
    ratio: float | None = None
    ratio_low: float | None = None
    ratio_high: float | None = None
    worst_case: WorstCase | None = None  # None unless the adversary searched
    cost: float = 1.0
    keep: int = 1
    found_by: str | None = None  # the attack that found its law

    @property
    def unbounded(self) -> bool:
        """Whether the player provably scores nothing."""
        return self.ratio == math.inf

    def _repr_html_(self) -> str:
        return display.html(self)


@attrs.frozen(kw_only=True)
class Row:
    """A player's largest ratio over a division's adversaries. The figures follow `Pairing`'s rules."""

    rank: int | None
    player: str
    status: Status = "ok"
    ratio: float | None = None
    ratio_low: float | None = None
    ratio_high: float | None = None
    worst_adversary: str | None = None
    guarantee: float | None = None
    over_floor: float | None = None
    chance: float | None = None  # of winning, in divisions that are won or lost
    method: Method | None = None  # exact when the interval is a single point
    worst_case: WorstCase | None = None
    capped: bool = False  # `max_games` ended the sampling before `precision` was reached
    over: float | None = None  # the ratio at which searches stop, if the row's estimate is above it
    refuted: bool = False  # the whole interval lies above the guarantee
    settled: bool | None = None  # its searches converged before their games ran out; None if nothing searched

    @property
    def unbounded(self) -> bool:
        """Whether the player provably scores nothing against its worst adversary."""
        return self.ratio == math.inf

    def _repr_html_(self) -> str:
        return display.html(self)


@attrs.frozen(kw_only=True)
class Leaderboard:
    """The rows of one division at one size, best first."""

    division: str
    n: int
    floor: float | None = None
    floor_adversary: str | None = None
    adversaries: tuple[str, ...] = ()
    incomplete: tuple[str, ...] = ()  # adversaries that broke, so that the rows may flatter
    cost: float = 1.0  # the tournament's rules, or the default in a game that has no others
    keep: int = 1
    rows: tuple[Row, ...] = ()

    def row(self, player: str) -> Row:
        """The row of the named player."""
        for row in self.rows:
            if row.player == player:
                return row
        hint = nearest(player, (row.player for row in self.rows))
        raise InputError(f"{self.division} at n = {self.n} has no row for {player!r}.{hint}")

    def _under_floor(self, row: Row) -> bool:
        """Whether the row's whole interval lies under the floor, so that one of the two must be wrong."""
        return bool(self.floor and row.ratio_high and row.ratio_high * (1 + ROUNDING) < self.floor)

    def records(self) -> list[dict[str, Any]]:
        """One flat dict for each row, as `pandas.DataFrame` takes them."""
        head = {"division": self.division, "n": self.n, "floor": self.floor}
        return [head | attrs.asdict(row) | {"cost": self.cost, "keep": self.keep} for row in self.rows]

    def _repr_html_(self) -> str:
        return display.html(self)


@attrs.frozen(kw_only=True)
class Entrant:
    """A player or an adversary, as a report describes it."""

    name: str
    description: str = ""
    source: str | None = None  # a citation
    knows: str | None = None
    parameters: dict[str, str] = attrs.field(factory=dict)  # each value as Python writes it
    code: str | None = None  # the text of its function
    helpers: tuple[str, ...] = ()  # the text of each function or class of its author's that the code uses


@attrs.frozen(kw_only=True)
class Breakdown:
    """Where the ink goes in a pairing, as four shares of the benchmark that add up to 1.

    Each pen that may be kept stands for an equal part of the benchmark. So the shortfall is negative if the
    pens accepted hold more than their part, as one may when the benchmark is an expected maximum.
    """

    unfilled: float  # no pen was accepted, or a dry one; with one pen to keep, this is the chance of that
    shortfall: float  # the pens accepted held less than their part
    testing: float  # testing used up their ink
    score: float
    method: Method
    games: int
    margin: float  # about the half-width of the widest of the four 95% intervals


@attrs.frozen(kw_only=True)
class Instance:
    """What a pairing that is some row's worst case was played on, and one game of it."""

    player: str
    adversary: str
    n: int
    summary: str  # the law, in a sentence
    fixed: bool  # whether `hidden` is the instance itself, or only the deal of the game shown
    hidden: tuple[float, ...]  # ink or bits in order of arrival; empty if there are too many to store
    moves: tuple[str, ...]
    score: float
    entry: str  # a tournament file that replays the pairing
    typical_of: int = 1  # the game shown has the median payoff of this many
    thresholds: tuple[float, ...] = ()  # its last test of each pen: 0 if untested, and infinite if drained
    accepted: tuple[int, ...] = ()  # the pens that it accepted
    other_thresholds: tuple[float, ...] = ()  # the last finite one in each of the other games
    breakdown: Breakdown | None = None


@attrs.frozen(kw_only=True)
class Problem:
    """A plugin that failed. The message names its file and line."""

    plugin: str
    status: Status
    message: str


@attrs.frozen(kw_only=True)
class Absence:
    """A player, or a file, that has no row although nothing failed."""

    player: str
    status: Literal["absent", "unfinished"]
    message: str


@attrs.frozen(kw_only=True, repr=False)
class Results:
    """Everything that a report needs, so that publishing plays no game and loads no plugin."""

    format: int = FORMAT
    name: str
    seed: int
    version: str
    environment: dict[str, str] = attrs.field(factory=dict)  # the versions of Python, numpy and scipy
    tournament: str | None = None  # a tournament file that gives these figures again
    cost: float = 1.0
    keep: int = 1
    precision: float | None = None
    pairings: tuple[Pairing, ...] = ()
    leaderboards: tuple[Leaderboard, ...] = ()
    divisions: tuple[Division, ...] = ()
    players: tuple[Entrant, ...] = ()
    adversaries: tuple[Entrant, ...] = ()
    instances: tuple[Instance, ...] = ()
    problems: tuple[Problem, ...] = ()
    absent: tuple[Absence, ...] = ()
    notes: tuple[str, ...] = ()  # sentences on the adversaries that sat out a size
    partial: bool = False  # the run had not ended, so only the players that had finished have rows

    def leaderboard(self, division: str, n: int | None = None) -> Leaderboard:
        """A division's leaderboard at size `n`, by default its largest."""
        boards = {board.n: board for board in self.leaderboards if board.division == division}
        if not boards:
            hint = nearest(division, {board.division for board in self.leaderboards})
            raise InputError(f"These results have no division {division!r}.{hint}")
        if n is not None and n not in boards:
            raise InputError(f"{division} was played at n = {', '.join(map(str, boards))}, not at {n}.")
        return boards[max(boards) if n is None else n]

    def records(self) -> list[dict[str, Any]]:
        """One flat dict for each row of each leaderboard, as `pandas.DataFrame` takes them.

        There is a key for each parameter that any player has.
        """
        return self._with_parameters(record for board in self.leaderboards for record in board.records())

    def pairing_records(self) -> list[dict[str, Any]]:
        """One flat dict for each pairing, with the player's parameters."""
        return self._with_parameters(map(attrs.asdict, self.pairings))

    def _with_parameters(self, records: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
        names, values = parameter_columns({player.name: player.parameters for player in self.players})
        return [record | dict.fromkeys(names) | values.get(record["player"], {}) for record in records]

    def plot(
        self,
        name: str = "summary",
        *,
        divisions: str | Iterable[str] = (),
        sizes: int | Iterable[int] = (),
        players: str | Iterable[str] = (),
        titles: bool = True,
        others: Iterable[Results | str | os.PathLike[str]] = (),
    ) -> Figure:
        """A plot, such as "growth:random-maximum", as a matplotlib figure.

        The options are those of `arena.report`.
        """
        figure: Figure = display.renderer("plot")(self, name, divisions, sizes, players, titles, others)
        return figure

    def __repr__(self) -> str:
        counts = f"{len(self.leaderboards)} leaderboards, {len(self.pairings)} pairings"
        return f"<Results {self.name!r}: {counts}{', partial' * self.partial}>"

    def _repr_html_(self) -> str:
        return display.html(self)
