"""How the parts of a generated player play a game together, in each style of writing."""

import functools
import math
from bisect import bisect_right
from itertools import accumulate

import attrs
import numpy as np
import player_parts as parts


@attrs.frozen(kw_only=True)
class Strategy:
    """One part of each kind, and the way in which they play a game together."""

    opening: parts.Opening
    statistic: parts.Statistic
    share: parts.Share
    adaptation: parts.Adaptation
    commitment: parts.Commitment
    ending: parts.Ending
    gamble: float  # This is the chance of taking pens untested from a random place.

    def describe(self):
        basics = [
            self.opening.words,
            f"takes as its level {self.statistic.words}",
            f"tests at {self.share.words}",
        ]
        extras = [self.adaptation.words, self.commitment.words, self.ending.words]
        if self.gamble:
            extras.append(f"with chance {self.gamble} just takes pens untested from a random place")
        return " ".join(_sentence(clauses) for clauses in (basics, extras) if any(clauses))

    def play(self, pens, coins, first_above):
        most = pens.n - pens.room
        if self.gamble and coins.flip(self.gamble):
            pens.skip(coins.integer(most + 1))
            while pens.room > 1:
                pens.keep(next(pens))
            return next(pens)

        count = min(most, self.opening.count(pens.n, most, coins))
        seen = pens.observe(count).tolist() if count else []
        state = parts.GameState(pens, coins, seen)
        if self._decides_pen_by_pen():
            return self._play_pen_by_pen(state)
        return self._play_fixed_thresholds(state, first_above)

    def _decides_pen_by_pen(self):
        """Whether the player does anything that `first_above` cannot do."""
        return (
            self.adaptation.watches_ink
            or self.commitment.accepts is not None
            or self.ending.takes_the_last
            or (self.share.fresh and self.share.pick_many is None)
        )

    def _level(self, state):
        window = self.adaptation.window
        seen = state.seen[-window:] if window else state.seen
        return self.statistic.level(state, seen)

    def _play_fixed_thresholds(self, state, first_above):
        pens = state.pens
        if self.share.fresh:
            shares = self.share.pick_many(pens.n, state.coins)
        else:
            shares = self.share.pick(pens.n, state.coins)

        # This is one number, unless some part makes it an array with a threshold for each of the n pens.
        thresholds = self._level(state) * shares
        if self.adaptation.final_factor != 1 or self.ending.closing_share:
            thresholds = thresholds * _fading(pens.n, self.adaptation.final_factor, self.ending.closing_share)

        while True:
            coming = thresholds[pens.n - pens.left :] if isinstance(thresholds, np.ndarray) else thresholds
            pen = first_above(pens, coming)
            if pen is None or pens.room == 1:
                return pen
            pens.keep(pen)
            thresholds = thresholds * self.adaptation.kept_factor

    def _play_pen_by_pen(self, state):
        pens, coins, n = state.pens, state.coins, state.pens.n
        adaptation, accepts = self.adaptation, self.commitment.accepts
        watches_ink = adaptation.watches_ink
        fading = _fading(n, adaptation.final_factor, self.ending.closing_share).tolist()
        level = self._level(state)
        levels = level.tolist() if self.statistic.for_each_pen else None
        share = None if self.share.fresh else self.share.pick(n, coins)
        retake_at = len(state.seen) + adaptation.period if adaptation.period else math.inf
        room, takes_the_last, base_of = pens.room, self.ending.takes_the_last, adaptation.base
        fresh_share = self.share.pick if self.share.fresh else None
        kept_factor = 1.0

        for index, pen in enumerate(pens, start=n - pens.left):
            if takes_the_last and n - index <= room:
                accepted = True
            else:
                if levels is not None:
                    level = levels[index]
                elif len(state.seen) >= retake_at:
                    level = self._level(state)
                    retake_at += adaptation.period
                if fresh_share:
                    share = fresh_share(n, coins)
                base = min(base_of(state), level) if base_of else 0.0
                threshold = (base + share * (level - base)) * fading[index] * kept_factor
                accepted = pen.test(threshold) and (accepts is None or accepts(state, pen, threshold, level))

            if accepted:
                if room == 1:
                    return pen
                pens.keep(pen)
                room -= 1
                kept_factor *= adaptation.kept_factor
            elif watches_ink:
                if pen.ink is None:
                    # The pen passed and was turned down, so the player drains it to learn what it held.
                    pen.test(math.inf)
                state.note(pen.ink)
        return None


def _sentence(clauses):
    *earlier, last = [clause for clause in clauses if clause]
    if not earlier:
        return f"It {last}."
    return f"It {', '.join(earlier)}, and {last}."


@functools.cache
def _fading(n, final_factor, closing_share):
    """For each pen, the factor by which its place in the order lowers its threshold."""
    factors = np.linspace(1.0, final_factor, n)
    if closing_share:
        pens_left = np.arange(n - 1, -1, -1)
        factors *= np.minimum(1.0, pens_left / (closing_share * n))
    factors.flags.writeable = False
    return factors


def first_above_at_once(pens, thresholds):
    return pens.first_above(thresholds)


def first_above_by_loop(pens, thresholds):
    each = thresholds.tolist() if isinstance(thresholds, np.ndarray) else [thresholds] * pens.left
    for pen, threshold in zip(pens, each, strict=True):
        if pen.test(threshold):
            return pen
    return None


class GeneratorCoins:
    """The methods of `coins` with the same chances, all drawn from its generator."""

    def __init__(self, generator):
        self.generator = generator

    def flip(self, p):
        return self.generator.random() < p

    def integer(self, k):
        return int(self.generator.random() * k)

    def choice(self, options, weights=None):
        if weights is None:
            return options[self.integer(len(options))]
        running = list(accumulate(weights))
        return options[bisect_right(running, self.generator.random() * running[-1])]
