"""The two attacks that know nothing about the player, and so suit any game: random steps and CMA-ES."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.evaluation.search.judge import FEWEST_GAMES, Candidate, P, ranked
from arena.evaluation.search.space import Attack, Turn

REPEATS = 50
"""Known laws in a row, after which a source of laws is taken to have no others."""

_FEWEST_GENERATIONS = 12
_STEP_SIZES = (0.2, 0.5, 0.5, 1.2)  # with which CMA-ES may begin; its numbers are logarithms
_FARTHEST = 40.0  # for any of those numbers, so that no factor overflows


class Family(NamedTuple, Generic[P]):
    """The points around one point, given by `size` numbers that are all 0 for that point."""

    size: int
    point: Callable[[NDArray[np.float64]], P]


def steps(points: Callable[[Turn[P]], Iterator[P]], name: str = "steps", share: float = 1 / 5) -> Attack[P]:
    """Exploits sudden changes in what the player does, which no smooth method sees.

    `points` gives random neighbours of whichever law leads. Each is judged on at most a `share` of the turn.
    """

    def play(turn: Turn[P]) -> None:
        met, repeats = {turn.leader.law._identity()}, 0
        for point in points(turn):
            challenger, repeats = turn.space.candidate(point, name), repeats + 1
            if challenger and (key := challenger.law._identity()) not in met:
                met.add(key)
                repeats = 0
                turn.challenge(challenger, min(int(share * turn.games), turn.leader.games_for(0.025)), 1.5)
            if turn.left <= 0 or repeats > REPEATS:
                return

    return Attack(name, play)


def evolution(family_of: Callable[[Turn[P]], Family[P] | None]) -> Attack[P]:
    """Exploits a payoff that changes smoothly with a few numbers, however the player adapts to them.

    This is CMA-ES (Hansen and Ostermeier, 2001). A generation shares its games, and the next has new ones.
    """

    def play(turn: Turn[P]) -> None:
        if (family := family_of(turn)) is None:
            return
        leader, members = turn.leader, 2 * (2 + math.ceil(1.5 * math.log(family.size)))
        reserve = 0 if leader.exact else min(turn.games // 5, leader.games_for(0.02))
        affordable = (turn.left - reserve) // (_FEWEST_GENERATIONS * members) - turn.space.set_up
        if affordable >= FEWEST_GAMES + leader.noise * (not leader.exact):
            _evolve(turn, family, members, min(affordable, leader.games_for(0.06, FEWEST_GAMES)), reserve)

    return Attack("cma-es", play)


def _evolve(turn: Turn[P], family: Family[P], members: int, games: int, reserve: int) -> None:
    from cmaes import CMA  # which takes a second to import

    judge, generator = turn.judge, turn.judge.opponent.generator
    seed, step_size = int(generator.integers(1 << 31)), float(generator.choice(_STEP_SIZES))
    optimiser = CMA(np.zeros(max(2, family.size)), step_size, seed=seed, population_size=members)
    outcomes = 3 * turn.leader.outcomes + 16 if 0 < turn.leader.outcomes <= 2 * games else 0
    means, best = [optimiser.mean.copy()], list[Candidate[P]]()
    while turn.left > reserve and not optimiser.should_stop():
        judge.renew_games()
        generation = [optimiser.ask() for _ in range(members // 2)]
        generation += [2 * optimiser.mean - each for each in generation]  # so that chance moves the mean less
        if np.abs(generation).max() > _FARTHEST:
            break
        field = [turn.space.candidate(family.point(each[: family.size]), turn.name) for each in generation]
        for member in filter(None, field):
            judge.measure(member, games, outcomes)
        payoffs = [member.payoff if member else math.inf for member in field]
        best = ranked([*best, *filter(None, field)])[:1]
        if len(set(payoffs)) == 1:
            break
        optimiser.tell(list(zip(generation, payoffs, strict=True)))
        means.append(optimiser.mean.copy())
    # Under noise the later means are the best guess. But they may lie over a cliff, unlike the best member.
    judge.renew_games()
    turn.offer(family.point(np.mean(means[-(len(means) + 2) // 3 :], axis=0)[: family.size]))
    for member in best:
        turn.challenge(member, max(32, reserve // 2), 1.5)
