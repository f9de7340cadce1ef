"""The parts from which generated_players.py builds synthetic players.

A player drains some pens (its opening), and takes a statistic of what it knows as its level. It tests each
later pen at a share of that level. An adaptation moves the threshold during the game, a commitment decides
whether a pen that passed is accepted, and an ending says what changes near the last pen.

Each public function here takes a `random.Random`, draws the numbers of one part, and returns that part. The
part keeps only the numbers, so all the randomness of a game comes from its coins.
"""

import functools
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable

import attrs
import numpy as np

from arena import maximum_of

ORDINALS = {2: "second", 3: "third", 4: "fourth", 5: "fifth"}


class GameState:
    """What a player remembers during one game."""

    __slots__ = ("_removed", "_to_come", "coins", "pens", "record", "seen", "total")

    def __init__(self, pens, coins, seen):
        self.pens = pens
        self.coins = coins
        self.seen = seen
        self.record = max(seen, default=0.0)
        self.total = sum(seen)
        self._to_come = None
        self._removed = 0

    def note(self, ink):
        """Remember the ink of a pen that ran dry."""
        self.seen.append(ink)
        self.total += ink
        if ink > self.record:
            self.record = ink

    def to_come(self):
        """The known values in ascending order, without those that have been seen."""
        if self._to_come is None:
            self._to_come = self.pens.values.tolist()
        for ink in self.seen[self._removed :]:
            del self._to_come[bisect_left(self._to_come, ink)]
        self._removed = len(self.seen)
        return self._to_come


def _between(draw, low, high):
    """A uniform number with two decimals, so that a description can state it exactly."""
    return round(draw.uniform(low, high), 2)


# Openings say what to observe.


@attrs.frozen
class Opening:
    """`count(n, most, coins)` is how many pens to drain. Draining more than `most` would waste room."""

    words: str
    count: Callable


def drain_nothing(draw):
    return Opening("", lambda n, most, coins: 0)


def drain_a_share(draw):
    share = _between(draw, 0.25, 0.5)
    return Opening(f"drains {share:.0%} of the pens", lambda n, most, coins: round(share * n))


def drain_the_root(draw):
    factor = _between(draw, 0.7, 1.8)
    words = f"drains {factor} times the root of n pens"
    return Opening(words, lambda n, most, coins: round(factor * math.sqrt(n)))


def drain_a_uniform_number(draw):
    return Opening("drains a uniformly random number of pens", lambda n, most, coins: coins.integer(most + 1))


@functools.cache
def _falling_weights(count, power):
    return tuple((place + 1) ** -power for place in range(count))


def drain_a_skewed_number(draw):
    power = _between(draw, 0.2, 0.8)

    def count(n, most, coins):
        return coins.choice(range(most + 1), _falling_weights(most + 1, power))

    return Opening(f"drains k pens with a chance in proportion to (k + 1)^-{power}", count)


# Statistics give the level.


@attrs.frozen
class Statistic:
    """`level(state, seen)` is one number or, if `for_each_pen`, an array with a number for each of n pens."""

    words: str
    level: Callable
    knows: str = "nothing"
    for_each_pen: bool = False


def _from_the_top(ascending, rank):
    """The value of this rank, or the least if there are too few, or zero if there are none."""
    if len(ascending) == 0:
        return 0.0
    return float(ascending[-min(rank, len(ascending))])


def _mean(values):
    return sum(values) / len(values) if values else 0.0


def best_seen(draw):
    return Statistic("the best ink seen", lambda state, seen: max(seen, default=0.0))


def runner_up_seen(draw):
    return Statistic("the second best ink seen", lambda state, seen: _from_the_top(sorted(seen), 2))


def ranked_seen(draw):
    rank = draw.randint(2, 5)
    words = f"the {ORDINALS[rank]} best ink seen"
    return Statistic(words, lambda state, seen: _from_the_top(sorted(seen), rank))


def mean_seen(draw):
    return Statistic("the mean ink seen", lambda state, seen: _mean(seen))


def median_seen(draw):
    return Statistic(
        "the median ink seen", lambda state, seen: _from_the_top(sorted(seen), len(seen) // 2 + 1)
    )


def margin_seen(draw):
    rank = draw.randint(2, 4)
    weight = _between(draw, 0.2, 0.8)

    def level(state, seen):
        ascending = sorted(seen)
        best = _from_the_top(ascending, 1)
        return best - weight * (best - _from_the_top(ascending, rank))

    return Statistic(f"the best ink seen less {weight} of its lead over the {ORDINALS[rank]} best", level)


def random_rank_seen(draw):
    base = draw.randint(2, 4)

    def level(state, seen):
        ascending = sorted(seen)
        levels = [0.0]
        rank = 1
        while rank <= len(ascending):
            levels.append(ascending[-rank])
            rank *= base
        return state.coins.choice(levels)

    return Statistic(f"either zero or the ink seen whose rank is a random power of {base}", level)


def the_maximum(draw):
    return Statistic("the maximum", lambda state, seen: state.pens.maximum, "maximum")


def blend_with_the_maximum(draw):
    inner = draw.choice([best_seen, best_seen, ranked_seen, mean_seen, median_seen])(draw)
    weight = _between(draw, 0.4, 0.8)

    def level(state, seen):
        return weight * state.pens.maximum + (1 - weight) * inner.level(state, seen)

    return Statistic(f"the point {weight} of the way from {inner.words} to the maximum", level, "maximum")


def ranked_to_come(draw):
    rank = draw.randint(2, 5)
    words = f"the {ORDINALS[rank]} best value still to come"
    return Statistic(words, lambda state, seen: _from_the_top(state.to_come(), rank), "values")


def top_mean_to_come(draw):
    share = _between(draw, 0.15, 1.0)

    def level(state, seen):
        values = state.to_come()
        count = math.ceil(share * len(values))
        return _mean(values[-count:])

    return Statistic(f"the mean of the top {share:.0%} of the values still to come", level, "values")


def _gaps(state):
    """The foot and the width of the gap under each value still to come, from the lowest up."""
    steps = np.array([0.0, *state.to_come()])
    return steps[:-1], steps[1:] - steps[:-1]


def best_gap(draw):
    power = _between(draw, 0.0, 0.7)

    def level(state, seen):
        feet, widths = _gaps(state)
        pens_above = np.arange(len(widths), 0, -1)
        return float(feet[(widths * pens_above**power).argmax()])

    merit = f"width times (pens above it)^{power}"
    return Statistic(
        f"the foot of the gap in the values still to come with the most {merit}", level, "values"
    )


def random_gap(draw):
    power = _between(draw, 0.7, 2.5)

    def level(state, seen):
        feet, widths = _gaps(state)
        widest = widths.max()
        if widest == 0:
            return 0.0
        return state.coins.choice(feet.tolist(), (widths / widest) ** power)

    words = f"the foot of a gap in the values still to come, drawn in proportion to width^{power}"
    return Statistic(words, level, "values")


def best_sample(draw):
    return Statistic("the best sample", lambda state, seen: float(state.pens.samples.max()), "samples")


def ranked_sample(draw):
    rank = draw.randint(2, 5)
    words = f"the {ORDINALS[rank]} best sample"
    return Statistic(words, lambda state, seen: _from_the_top(np.sort(state.pens.samples), rank), "samples")


def own_sample(draw):
    words = "the pen's own sample"
    return Statistic(words, lambda state, seen: state.pens.samples, "samples", for_each_pen=True)


def best_sample_to_come(draw):
    def level(state, seen):
        return np.maximum.accumulate(state.pens.samples[::-1])[::-1]

    return Statistic("the best sample of this pen and the later ones", level, "samples", for_each_pen=True)


def _expected_maximum(known):
    counts = Counter(known.distributions)
    return float(maximum_of(list(counts.items())).mean())


def expected_maximum(draw):
    words = "the expected maximum"
    return Statistic(words, lambda state, seen: state.pens.prepare(_expected_maximum), "distributions")


def _own_means(known):
    means = {distribution: distribution.mean() for distribution in set(known.distributions)}
    return np.array([means[distribution] for distribution in known.distributions], dtype=float)


def own_mean(draw):
    def level(state, seen):
        return state.pens.prepare(_own_means)

    return Statistic("the pen's own mean", level, "distributions", for_each_pen=True)


def _best_means_to_come(known):
    return np.maximum.accumulate(_own_means(known)[::-1])[::-1]


def best_mean_to_come(draw):
    def level(state, seen):
        return state.pens.prepare(_best_means_to_come)

    return Statistic(
        "the best mean of this pen and the later ones", level, "distributions", for_each_pen=True
    )


def _own_quantiles(known, passes):
    chance = min(1.0, passes / known.n)
    quantiles = {distribution: distribution.isf(chance) for distribution in set(known.distributions)}
    return np.array([quantiles[distribution] for distribution in known.distributions], dtype=float)


def own_quantile(draw):
    passes = _between(draw, 1.0, 5.0)

    def level(state, seen):
        return state.pens.prepare(_own_quantiles, passes)

    words = f"the ink that the pen exceeds with chance {passes}/n"
    return Statistic(words, level, "distributions", for_each_pen=True)


def _common_quantile(known, passes):
    return float(known.distribution.isf(min(1.0, passes / known.n)))


def common_quantile(draw):
    passes = _between(draw, 0.7, 2.5)
    words = f"the ink that a pen exceeds with chance {passes}/n"
    return Statistic(words, lambda state, seen: state.pens.prepare(_common_quantile, passes), "distribution")


def _countdown_quantiles(known, passes):
    pens_in_play = np.arange(known.n, 0, -1)
    return known.distribution.isf(np.minimum(1.0, passes / pens_in_play))


def countdown_quantile(draw):
    passes = _between(draw, 0.5, 2.0)

    def level(state, seen):
        return state.pens.prepare(_countdown_quantiles, passes)

    words = f"the ink that {passes} of the pens still in play should exceed"
    return Statistic(words, level, "distribution", for_each_pen=True)


def _quantile_ladder(known, count):
    chances = np.geomspace(1.0, 1 / known.n, count)
    return known.distribution.isf(chances).tolist()


def random_quantile(draw):
    count = draw.randint(3, 6)

    def level(state, seen):
        return state.coins.choice(state.pens.prepare(_quantile_ladder, count))

    words = f"a random one of {count} quantiles, whose chances fall geometrically from 1 to 1/n"
    return Statistic(words, level, "distribution")


# Shares say how to randomise the threshold.


@attrs.frozen
class Share:
    """`pick(n, coins)` is the share of the level at which to test, for one game or, if `fresh`, one pen.

    `pick_many(count, coins)` draws fresh shares for many pens at once, where a person would do so.
    """

    words: str
    pick: Callable
    fresh: bool = False
    pick_many: Callable | None = None


def whole_level(draw):
    return Share("that level", lambda n, coins: 1.0)


def fixed_share(draw):
    share = _between(draw, 0.3, 0.75)
    return Share(f"{share} of that level", lambda n, coins: share)


def _few_shares(draw):
    """Two to four shares, one from each equal part of the range. Some lists reach zero or one."""
    count = draw.randint(2, 4)
    width = 0.9 / count
    shares = [_between(draw, width * (place + 0.1), width * (place + 0.9)) for place in range(count)]
    if draw.random() < 0.3:
        shares[0] = 0.0
    if draw.random() < 0.3:
        shares[-1] = 1.0
    return tuple(shares)


def few_shares_once(draw):
    shares = _few_shares(draw)
    words = f"a share of that level chosen once from {shares}"
    return Share(words, lambda n, coins: coins.choice(shares))


def few_shares_afresh(draw):
    shares = _few_shares(draw)
    words = f"a share of that level chosen for each pen from {shares}"
    return Share(words, lambda n, coins: coins.choice(shares), fresh=True)


def continuous_once(draw):
    power = _between(draw, 0.4, 1.3)
    words = f"u^{power} of that level for one uniform u"
    return Share(words, lambda n, coins: coins.generator.random() ** power)


def stretched_once(draw):
    """The threshold is sometimes above the level, which lets the player wait for a long shot."""
    stretch = _between(draw, 1.3, 2.2)
    words = f"one uniform point between 0 and {stretch} times that level"
    return Share(words, lambda n, coins: stretch * coins.generator.random())


def _continuous_afresh(power):
    return Share(
        f"u^{power} of that level for a fresh uniform u",
        lambda n, coins: coins.generator.random() ** power,
        fresh=True,
        pick_many=lambda count, coins: coins.generator.random(count) ** power,
    )


def continuous_afresh(draw):
    return _continuous_afresh(_between(draw, 0.5, 1.3))


def leaning_high_afresh(draw):
    return _continuous_afresh(_between(draw, 0.15, 0.5))


@functools.cache
def _rising_weights(count, n):
    return tuple(n ** (rung / (count - 1)) for rung in range(count))


def rungs_afresh(draw):
    """The lowest rung has a chance under 1/n, so a run of nearly empty pens does not end every game."""
    count = draw.randint(3, 7)
    rungs = tuple(rung / count for rung in range(count))
    words = f"j/{count} of that level for a fresh j under {count} with weight n^(j/{count - 1})"
    return Share(words, lambda n, coins: coins.choice(rungs, _rising_weights(count, n)), fresh=True)


# Adaptations move the threshold during a game.


@attrs.frozen
class Adaptation:
    """Each field is one way to adapt, and its default leaves the threshold alone."""

    words: str
    period: int = 0  # The level is taken again whenever this many more pens have run dry.
    window: int = 0  # The level is taken from only this many of the latest pens.
    base: Callable | None = None  # The share is measured up from `base(state)`, and not from zero.
    final_factor: float = 1.0  # The threshold falls evenly to this multiple of itself at the last pen.
    kept_factor: float = 1.0  # The threshold is multiplied by this for each pen kept.

    @property
    def watches_ink(self):
        return self.period > 0 or self.base is not None


def never_adapt(draw):
    return Adaptation("")


def retake_after_each_pen(draw):
    return Adaptation("takes the level again after each pen that runs dry", period=1)


def retake_now_and_then(draw):
    period = draw.randint(4, 10)
    return Adaptation(f"takes the level again whenever {period} more pens have run dry", period=period)


def sliding_window(draw):
    window = draw.randint(3, 12)
    return Adaptation(f"always takes the level from the last {window} pens seen", period=1, window=window)


def _rise_from(draw, name, statistic):
    weight = _between(draw, 0.3, 0.85)
    words = f"measures the share up from {weight} of {name} instead of from zero"
    return Adaptation(words, base=lambda state: weight * statistic(state) if state.seen else 0.0)


def rise_from_the_record(draw):
    return _rise_from(draw, "the running record", lambda state: state.record)


def rise_from_the_last_pen(draw):
    return _rise_from(draw, "the last ink seen", lambda state: state.seen[-1])


def rise_from_the_mean(draw):
    return _rise_from(draw, "the running mean", lambda state: state.total / len(state.seen))


def fall_with_the_pens_left(draw):
    factor = _between(draw, 0.25, 0.7)
    return Adaptation(f"lets the threshold fall evenly to {factor} of itself", final_factor=factor)


def follow_the_pens_kept(adaptation, draw):
    """The same adaptation, which also reacts to each pen kept."""
    factor = draw.choice([_between(draw, 0.6, 0.9), _between(draw, 1.1, 1.3)])
    words = f"multiplies the threshold by {factor} for each pen kept"
    if adaptation.words:
        words = f"{adaptation.words}, {words}"
    return attrs.evolve(adaptation, words=words, kept_factor=factor)


# Commitments decide whether a pen that passed is accepted.


@attrs.frozen
class Commitment:
    """`accepts(state, pen, threshold, level)` is asked about each pen that passes, unless it is None."""

    words: str
    accepts: Callable | None = None


def always_commit(draw):
    return Commitment("")


def _commits_by_countdown(state, eagerness):
    weight = eagerness * state.pens.room
    return state.coins.flip(weight / (weight + state.pens.left))


def commit_by_countdown(draw):
    eagerness = _between(draw, 0.6, 1.3)
    words = f"accepts a pen that passes with odds of {eagerness} times its room to the pens left"
    return Commitment(words, lambda state, pen, threshold, level: _commits_by_countdown(state, eagerness))


def commit_at_a_steady_rate(draw):
    rate = _between(draw, 0.7, 2.0)

    def accepts(state, pen, threshold, level):
        return state.coins.flip(min(1.0, rate * state.pens.room / state.pens.n))

    return Commitment(f"accepts a pen that passes with chance {rate}/n times its room", accepts)


def commit_or_test_again(draw):
    eagerness = _between(draw, 1.0, 4.0)
    step = _between(draw, 0.3, 0.7)

    def accepts(state, pen, threshold, level):
        if _commits_by_countdown(state, eagerness):
            return True
        return pen.test(threshold + step * max(level - threshold, 0.0))

    words = (
        f"accepts a pen that passes with odds of {eagerness} times its room to the pens left "
        f"or else after a second test {step} of the way up to the level"
    )
    return Commitment(words, accepts)


# Endings say what changes near the last pen.


@attrs.frozen
class Ending:
    """The defaults change nothing."""

    words: str
    takes_the_last: bool = False  # Any room that is left is filled with the last pens, untested.
    closing_share: float = 0.0  # The threshold falls to zero over this share of the pens.


def no_ending(draw):
    return Ending("")


def take_the_last(draw):
    return Ending("fills any room with the last pens untested", takes_the_last=True)


def lower_the_bar(draw):
    share = _between(draw, 0.1, 0.35)
    return Ending(f"lowers the threshold to zero over the last {share:.0%} of the pens", closing_share=share)
