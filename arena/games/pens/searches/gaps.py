"""The attacks on gaps. They exploit a player that keeps some levels of ink less often than others.

Call a level of ink *kept* if the accepted pen's threshold is at most that level and its ink is above it. The
score is the length of the kept levels, and at a cost under 1 the levels under the threshold count in part. So
ink hurts more in a gap that is seldom kept, as long as the player's moves stay as they are.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arena.evaluation.search.judge import P
from arena.evaluation.search.space import Attack, Turn
from arena.games.pens.deck import Ink
from arena.games.pens.opponent import Watched
from arena.games.pens.searches.profiles import APART, MOST_CLUSTERS, Profile

_FEWEST_ROUNDS = 12
_LONG_LOOK = 3_000  # games, which place the weakest gap to within a few per cent of its ratio
_FEW_THRESHOLDS = 24
_TOO_NOISY = 4.0  # a payoff's variance over its squared mean, past which a round says too little


class Kept(NamedTuple):
    """For the gap under each value of a profile, how often it is kept and how often the benchmark has it."""

    chances: Ink
    worths: Ink
    thresholds: Ink  # at which pens were accepted


class Gaps(NamedTuple):
    """A leader as the attacks on gaps see it. `kept` watches so many games on a profile."""

    profile: Profile
    kept: Callable[[Profile, int], Kept]
    offer: Callable[..., None]  # as `Turn.offer`, for a profile


def weakest_gap(gaps_of: Callable[[Turn[P]], Gaps]) -> Attack[P]:
    """Exploits a player that only compares amounts of ink, whose moves no stretching of the gaps can change.

    Its score is linear in the gaps, so all the ink belongs in the gap that is least often kept.
    """

    def play(turn: Turn[P]) -> None:
        profile, watch, offer = gaps_of(turn)
        # If the leader has one gap too, the same games measure both gaps, which no comparison does as well.
        trusted = np.count_nonzero(profile.gaps > APART * profile.unit) == 1
        if not (turn.may_start_afresh or trusted):
            return
        games = min(max(turn.games // 2, _LONG_LOOK * trusted), turn.leader.games_for(0.015, 64))
        turn.games = max(turn.games, games)  # so that the comparison is as careful as the look
        chances, worths, _ = watch(profile.untied(), games)
        # In a row, a gap with few pens above it is measured worst. So about one standard error is added.
        shares = chances / worths
        errors = np.sqrt(shares / (games * profile.above)) if profile.whole else 0.0
        weakest = np.arange(len(shares)) == (shares + errors).argmin()
        trusted = trusted and turn.leader.found_by in (turn.name, "starting shape") and profile.gaps.all()
        offer(profile.with_gaps(1.0 * weakest).untied(), trusted=trusted)

    return Attack("weakest gap", play)


def reweighting(gaps_of: Callable[[Turn[P]], Gaps]) -> Attack[P]:
    """Exploits a player that picks its thresholds by looking at the ink, and so escapes any one gap.

    The gaps that it keeps are narrowed by ever smaller steps, until all its choices are about equally bad.
    This is exponentiated gradient descent (Kivinen and Warmuth, 1997).
    """

    def play(turn: Turn[P]) -> None:
        gaps, generator = gaps_of(turn), turn.judge.opponent.generator
        profile, first_step = gaps.profile, 0.5 * 10 ** -generator.uniform(0, 1.3)
        few_gaps = np.count_nonzero(profile.gaps > 100 * profile.hairs()) < MOST_CLUSTERS
        if turn.leader.noise > _TOO_NOISY or (few_gaps and not turn.may_start_afresh):
            return
        if turn.may_start_afresh and generator.random() < (0.8 if few_gaps else 0.2):
            profile = profile.with_gaps(profile.gaps / profile.unit + 3 * profile.even_gaps())
            first_step = 0.5
        profile = _balanced(turn, gaps, profile, first_step)
        _balanced(turn, gaps, profile, first_step / 3)

    return Attack("reweighting", play)


def _balanced(turn: Turn[P], gaps: Gaps, profile: Profile, first_step: float) -> Profile:
    """Offer the worst profile on the way, and the mean of the later ones. Returns where to go on from."""
    # With no noise one game is a round. It shows only one gap, so many more rounds are needed.
    each = 1 if turn.leader.noise < 1e-6 else min(40, turn.leader.games_for(0.15, 8))
    rounds = int(turn.games * (1.5 if each == 1 else 0.35)) // (each + turn.space.set_up)
    if rounds < _FEWEST_ROUNDS:
        return profile
    worst, least, logs = profile, np.inf, []
    tested = np.arange(len(profile.values)) == len(profile.values) - 1  # and the values that were thresholds
    for step in np.geomspace(first_step, first_step / 30, rounds).tolist():
        (chances, worths, thresholds), widths = gaps.kept(profile, each), profile.gaps / profile.unit
        if (payoff := float(chances @ widths / (worths @ widths))) < least:
            worst, least = profile, payoff
        tested[profile.values.searchsorted(thresholds, "right") - 1] = True
        slopes, hairs = chances / worths, profile.hairs() / profile.unit * (widths > 0)
        narrowed = widths * np.exp(-step * slopes / (slopes.max() or 1.0))
        profile = profile.with_gaps(np.maximum(narrowed, hairs))
        logs.append(np.log(profile.gaps / profile.unit + 1e-300))
    gaps.offer(worst)
    gaps.offer(profile.with_gaps(np.exp(np.mean(logs[-len(logs) // 3 :], axis=0)).round(200)))
    return _just_under(profile, tested) if tested.sum() <= _FEW_THRESHOLDS else profile


def _just_under(profile: Profile, tested: np.ndarray) -> Profile:
    """Between two thresholds, ink is least often kept just under the higher one. So all of it goes there."""
    worths, gaps = np.minimum(profile.above, 1.0), np.minimum(profile.hairs(), profile.gaps)
    gaps[tested] += np.diff((profile.gaps * worths).cumsum()[tested], prepend=0.0) / worths[tested]
    return profile.with_gaps(gaps)


def kept_in_rows(watched: Watched, keep: int, *, shuffled: bool) -> Kept:
    """In random order, the accepted pen could as well have been any later pen that passes.

    All of those count, which takes much of the noise out.
    """
    ascending = np.sort(watched.ink[0])
    games, stops = watched.taken[0], watched.taken[1][:, np.newaxis]
    ink, used = watched.ink[games], watched.thresholds[watched.taken][:, np.newaxis]
    places, width = np.arange(len(ascending)), len(ascending) + 1
    possible = (places >= stops if shuffled else places == stops) & ((ink > used) | (places == stops))
    cells = ascending.searchsorted(ink, "right") + width * np.arange(len(games))[:, np.newaxis]
    counts = np.bincount(cells[possible], minlength=width * len(games)).reshape(len(games), width)
    above = counts[:, ::-1].cumsum(axis=1)[:, ::-1]
    gaps = np.maximum(np.diff(ascending, prepend=0.0), 1e-300)
    share = (ascending - used).clip(0.0, gaps) / gaps
    share = watched.cost * share + (1 - watched.cost)
    chances = watched.chances[games] @ (share * above[:, 1:] / above[:, :1])
    return Kept(chances, np.minimum(len(ascending) - places, keep).astype(float), np.unique(used))


def kept_by_tests(levels: Ink, reaching: Ink, thresholds: Ink, tested: Ink, cost: float) -> Ink:
    """How often the gap under each level is kept, if so many pens are `tested` at each threshold.

    `reaching` is a pen's chance of holding at least each level.
    """
    accepted = tested * np.append(reaching, 0.0)[levels.searchsorted(thresholds, "right")]
    spared = (1 - cost) * (accepted.sum() - _share_above(levels, thresholds, accepted))
    return reaching * _share_above(levels, thresholds, tested) + spared


def _share_above(levels: Ink, thresholds: Ink, weights: Ink) -> Ink:
    """For the gap under each level, the weighted sum of the shares of it that lie above each threshold."""
    order = thresholds.argsort()
    used, weights = thresholds[order].clip(0.0, levels[-1]), weights[order]
    edges = np.append(0.0, levels)
    sums = np.pad(np.stack([weights, weights * used]).cumsum(axis=1), [(0, 0), (1, 0)])
    weight, total = sums[:, used.searchsorted(edges, "right")]
    inside = np.diff(weight) * levels - np.diff(total)
    return weight[:-1] + (inside / np.maximum(np.diff(edges), 1e-300)).clip(0.0, np.diff(weight))
