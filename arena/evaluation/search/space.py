"""What the driver asks of a kind of law, and what an attack may do with its turn."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple

from arena.core.game import Law
from arena.evaluation.search.judge import Candidate, Judge, P

_CREDIT = 0.01  # the gain for which an attack takes the credit for a law from the one before it


class Unaffordable(Exception):
    """The player might take too long to prepare for this law."""


class Attack(NamedTuple, Generic[P]):
    """One way to look for a worse law than the leader. A result names the attack that found its law."""

    name: str
    play: Callable[[Turn[P]], None]


class Space(ABC, Generic[P]):
    """The laws among which a search looks. Each is given by a *point*, in whatever form suits the attacks."""

    set_up = 12  # building a law and seating the player at it takes as long as about this many games
    families = 3  # of starting points, which `starts` gives in turn
    has_refused = False  # some law could not be afforded, so running out of new ones settles nothing

    @abstractmethod
    def law(self, point: P) -> Law:
        """The law that the point stands for. It may raise `Unaffordable`."""

    @abstractmethod
    def defended(self) -> Iterable[tuple[P, Law]]:
        """The points, with their laws, that give way only to a law that beats them on fresh coins."""

    @abstractmethod
    def starts(self, judge: Judge) -> Iterator[P]:
        """Starting points, the most promising first. Each restart reads on where the last one stopped."""

    @abstractmethod
    def attacks(self) -> Sequence[Attack[P]]:
        """The attacks, in the order in which they are first tried."""

    def simplified(self, found: Candidate[P], judge: Judge) -> Law:
        """A law that is as bad for the player and easier to read."""
        return found.law

    def candidate(self, point: P, found_by: str) -> Candidate[P] | None:
        try:
            return Candidate(point, self.law(point), found_by)
        except Unaffordable:
            self.has_refused = True
            return None


class Turn(Generic[P]):
    """An attack's chance to replace the leader, within about `games` games."""

    def __init__(
        self, space: Space[P], judge: Judge, leader: Candidate[P], name: str, games: int, in_restart: bool
    ) -> None:
        self.space, self.judge, self.leader, self.name, self.games = space, judge, leader, name, games
        self.gain = 0.0  # the share by which the leader's payoff has fallen
        # Starting afresh is for restarts, unless the attack may improve on its own result.
        self.may_start_afresh = in_restart or leader.found_by == name
        self._end = judge.work + games

    @property
    def left(self) -> int:
        return int(self._end - self.judge.work)

    def offer(self, point: P, *, trusted: bool = False) -> None:
        """Make a calculated point the leader, if it seems any worse for the player.

        One that is `trusted` to be worse needs only to be not clearly milder.
        """
        if (challenger := self.space.candidate(point, self.name)) is None:
            return
        most = min(self.games // 3, self.leader.games_for(0.015))
        if trusted and not self.leader.exact:
            gain, error = self.judge.gain(challenger, self.leader, max(32, most // 2))
            if gain > -2 * error:
                self._replace_leader(challenger, max(gain, _CREDIT))
        else:
            self.challenge(challenger, most, errors=0.3)

    def challenge(self, challenger: Candidate[P], most: int, errors: float) -> None:
        """Make it the leader, if within `most` games it wins by so many standard errors."""
        if (gain := self.judge.beats(challenger, self.leader, most, errors)) is not None:
            self._replace_leader(challenger, gain)

    def _replace_leader(self, challenger: Candidate[P], gain: float) -> None:
        if gain < _CREDIT:
            challenger.found_by = self.leader.found_by
        if challenger.exact and not len(challenger.payoffs):
            challenger.noise = self.leader.noise
        self.leader = challenger
        self.gain += gain
