"""A seeded generator of synthetic players, for a benchmark of the search that cannot be learned by heart.

`generate(seed)` picks a recipe that suits the seed's division, and draws one part from each of the recipe's
lists. The parts are in player_parts.py. A recipe combines only parts that should give a moderate worst-case
ratio, and its comment says why. Those reasons are sketches, and not proofs.

Only the public API is used, so the same players run against earlier releases.
"""

import random

import attrs
import player_parts as parts
from player_strategy import GeneratorCoins, Strategy, first_above_at_once, first_above_by_loop

import arena

STYLES = ("plain", "unused-coin", "loop", "generator")

RISING = (parts.rise_from_the_record, parts.rise_from_the_last_pen, parts.rise_from_the_mean)
UNWATCHFUL = (parts.never_adapt, parts.fall_with_the_pens_left)
FIXED_OPENINGS = (parts.drain_a_share, parts.drain_the_root)
RANDOM_OPENINGS = (parts.drain_a_uniform_number, parts.drain_a_skewed_number)
SEEN = (parts.best_seen, parts.ranked_seen, parts.mean_seen, parts.median_seen, parts.margin_seen)
TO_COME = (parts.ranked_to_come, parts.top_mean_to_come)
RARE_COMMITMENTS = (parts.commit_by_countdown, parts.commit_at_a_steady_rate)
PLAIN_ENDINGS = (parts.no_ending, parts.take_the_last)
DISCOUNTS = (
    parts.fixed_share,
    parts.few_shares_once,
    parts.few_shares_afresh,
    parts.continuous_once,
    parts.continuous_afresh,
)
# No pen can lie just above the threshold in most games, if the share is drawn in one of these ways.
UNPREDICTABLE = (
    parts.continuous_once,
    parts.continuous_afresh,
    parts.leaning_high_afresh,
    parts.rungs_afresh,
)


@attrs.frozen(kw_only=True)
class Recipe:
    """The parts from which one kind of player is drawn."""

    openings: tuple = (parts.drain_nothing,)
    statistics: tuple
    shares: tuple = DISCOUNTS
    adaptations: tuple = (*RISING, *RISING, *UNWATCHFUL)
    commitments: tuple = (parts.always_commit,)
    endings: tuple = (parts.no_ending, parts.take_the_last, parts.lower_the_bar)
    gambles: bool = False  # In some games, the player takes pens untested from a random place instead.


# In random order and on iid pens, the fullest pen is the first one tested with chance 1/n. So it is enough
# that the threshold is often well under the maximum.
DISCOUNT_THE_SEEN = Recipe(
    openings=(*FIXED_OPENINGS, parts.drain_a_skewed_number),
    statistics=SEEN,
    shares=(*DISCOUNTS, parts.stretched_once),
    adaptations=(parts.sliding_window, parts.rise_from_the_last_pen, parts.rise_from_the_mean, *UNWATCHFUL),
)
FOLLOW_THE_SEEN = Recipe(openings=FIXED_OPENINGS, statistics=SEEN, adaptations=(parts.sliding_window,))
DISCOUNT_THE_MAXIMUM = Recipe(
    statistics=(parts.the_maximum,),
    shares=(*DISCOUNTS, parts.leaning_high_afresh),
    commitments=(parts.always_commit, parts.always_commit, parts.commit_or_test_again),
)
DISCOUNT_A_BLEND = Recipe(
    openings=FIXED_OPENINGS,
    statistics=(parts.blend_with_the_maximum,),
    adaptations=(parts.sliding_window, parts.sliding_window, parts.rise_from_the_last_pen, *UNWATCHFUL),
)
DISCOUNT_THE_VALUES = Recipe(openings=(parts.drain_nothing, parts.drain_the_root), statistics=TO_COME)
FOLLOW_THE_VALUES = Recipe(
    statistics=(parts.top_mean_to_come,),
    adaptations=(parts.retake_after_each_pen, parts.retake_now_and_then),
)
DISCOUNT_THE_DISTRIBUTION = Recipe(
    statistics=(parts.common_quantile, parts.countdown_quantile, parts.expected_maximum, parts.best_sample),
)

# These thresholds are often passed by no pen, and then the last pen pays when the top values are close.
SECRETARY = Recipe(
    openings=(parts.drain_a_share,),
    statistics=(parts.best_seen, parts.runner_up_seen, parts.margin_seen),
    shares=(parts.whole_level,),
    adaptations=UNWATCHFUL,
    endings=(parts.take_the_last, parts.lower_the_bar),
)
ONE_QUANTILE = attrs.evolve(SECRETARY, openings=(parts.drain_nothing,), statistics=(parts.common_quantile,))

# One of the random levels is zero, which pays when all the pens are alike.
RANDOM_RANK = Recipe(
    openings=FIXED_OPENINGS,
    statistics=(parts.random_rank_seen,),
    shares=(parts.whole_level,),
    adaptations=(parts.never_adapt, parts.retake_now_and_then),
)
RANDOM_QUANTILE = attrs.evolve(
    RANDOM_RANK, openings=(parts.drain_nothing,), statistics=(parts.random_quantile,)
)

# In any order, a pen that passes at the foot of a gap has at least the gap's width left.
GAP = Recipe(
    statistics=(parts.best_gap, parts.random_gap),
    shares=(parts.whole_level,),
    adaptations=(parts.never_adapt, parts.retake_now_and_then),
    endings=PLAIN_ENDINGS,
)

# In any order, if the level is near the maximum and the share is unpredictable, then pens that are likely to
# end the game early must also pay. The same holds for independent pens and their expected maximum.
SPREAD_UNDER_THE_MAXIMUM = Recipe(statistics=(parts.the_maximum,), shares=UNPREDICTABLE)
SPREAD_UNDER_A_BLEND = Recipe(
    statistics=(parts.blend_with_the_maximum,),
    shares=UNPREDICTABLE,
    adaptations=(parts.retake_after_each_pen, parts.retake_now_and_then, parts.sliding_window),
)
SPREAD_UNDER_THE_PROPHET = attrs.evolve(SPREAD_UNDER_THE_MAXIMUM, statistics=(parts.expected_maximum,))

# Samples hide a long shot, so the threshold must often stay above all of them until the end.
SPREAD_AROUND_THE_SAMPLES = Recipe(
    statistics=(parts.best_sample,),
    shares=(parts.stretched_once,),
    adaptations=(*RISING, parts.never_adapt),
    endings=PLAIN_ENDINGS,
)

# A pen that lies just above the second threshold is sometimes accepted after the first, and then it pays.
TWO_TESTS_UNDER_THE_MAXIMUM = Recipe(
    statistics=(parts.the_maximum,),
    shares=(parts.fixed_share, parts.few_shares_once, parts.continuous_once),
    commitments=(parts.commit_or_test_again,),
    endings=PLAIN_ENDINGS,
)
TWO_TESTS_UNDER_THE_PROPHET = attrs.evolve(TWO_TESTS_UNDER_THE_MAXIMUM, statistics=(parts.expected_maximum,))

# A player that seldom commits reaches every pen, and accepts the fullest with a chance of about 1/n.
HESITATE_OVER_THE_SEEN = Recipe(
    statistics=SEEN,
    adaptations=(parts.retake_after_each_pen, parts.sliding_window),
    commitments=RARE_COMMITMENTS,
)
HESITATE_OVER_THE_VALUES = Recipe(
    statistics=TO_COME,
    adaptations=(parts.retake_after_each_pen, parts.retake_now_and_then, parts.never_adapt),
    commitments=RARE_COMMITMENTS,
)
HESITATE_OVER_THE_SAMPLES = Recipe(
    statistics=(parts.best_sample, parts.ranked_sample, parts.own_sample, parts.best_sample_to_come),
    commitments=RARE_COMMITMENTS,
)
HESITATE_OVER_THE_DISTRIBUTIONS = Recipe(
    statistics=(parts.own_mean, parts.best_mean_to_come, parts.own_quantile),
    commitments=RARE_COMMITMENTS,
)

# In any order, a random opening ends just before the fullest pen with a chance of about 1/n.
START_ANYWHERE = attrs.evolve(DISCOUNT_THE_SEEN, openings=RANDOM_OPENINGS, shares=DISCOUNTS)
START_ANYWHERE_WITH_SAMPLES = Recipe(
    openings=RANDOM_OPENINGS,
    statistics=(parts.ranked_sample, parts.own_sample, parts.best_sample_to_come),
)

# The gamble bounds the ratio of a strategy that would be hopeless alone. It tends to decide the worst case,
# so few recipes rely on it.
GAMBLE_OR_OBSERVE = attrs.evolve(DISCOUNT_THE_SEEN, gambles=True)
GAMBLE_OR_TRUST_THE_DISTRIBUTIONS = Recipe(
    statistics=(parts.expected_maximum, parts.own_quantile, parts.best_mean_to_come),
    gambles=True,
)

# A recipe that is listed twice is drawn twice as often.
RECIPES = {
    "random-values": (DISCOUNT_THE_VALUES, FOLLOW_THE_VALUES, GAP),
    "random-maximum": (DISCOUNT_THE_MAXIMUM, DISCOUNT_A_BLEND, DISCOUNT_A_BLEND, SPREAD_UNDER_A_BLEND),
    "random-nothing": (DISCOUNT_THE_SEEN, DISCOUNT_THE_SEEN, FOLLOW_THE_SEEN, SECRETARY, RANDOM_RANK),
    "arbitrary-values": (GAP, GAP, HESITATE_OVER_THE_VALUES, HESITATE_OVER_THE_VALUES, SPREAD_UNDER_A_BLEND),
    "arbitrary-maximum": (
        SPREAD_UNDER_THE_MAXIMUM,
        SPREAD_UNDER_THE_MAXIMUM,
        SPREAD_UNDER_A_BLEND,
        TWO_TESTS_UNDER_THE_MAXIMUM,
    ),
    "arbitrary-nothing": (
        HESITATE_OVER_THE_SEEN,
        HESITATE_OVER_THE_SEEN,
        START_ANYWHERE,
        START_ANYWHERE,
        GAMBLE_OR_OBSERVE,
    ),
    "prophet-iid": (
        DISCOUNT_THE_DISTRIBUTION,
        DISCOUNT_THE_DISTRIBUTION,
        SPREAD_UNDER_THE_PROPHET,
        FOLLOW_THE_SEEN,
        ONE_QUANTILE,
        RANDOM_QUANTILE,
    ),
    "prophet-distributions": (
        SPREAD_UNDER_THE_PROPHET,
        SPREAD_UNDER_THE_PROPHET,
        TWO_TESTS_UNDER_THE_PROPHET,
        HESITATE_OVER_THE_DISTRIBUTIONS,
        HESITATE_OVER_THE_DISTRIBUTIONS,
        GAMBLE_OR_TRUST_THE_DISTRIBUTIONS,
    ),
    "prophet-samples": (SPREAD_AROUND_THE_SAMPLES, HESITATE_OVER_THE_SAMPLES, START_ANYWHERE_WITH_SAMPLES),
}
DIVISIONS = tuple(RECIPES)


@attrs.frozen
class Generated:
    """A synthetic player, with the division and the rules that it was made for."""

    player: object
    division: str
    cost: float
    keep: int
    description: str


def generate(seed: int, style: str = "plain") -> Generated:
    """The player of this seed. Any nine consecutive seeds cover the nine pen divisions.

    A style changes how the player is written, and never the distribution of its moves:

    - "unused-coin" first flips a coin that it ignores.
    - "loop" tests pen by pen wherever the plain player calls `first_above`.
    - "generator" uses `coins.generator` wherever the plain player calls `flip`, `integer` or `choice`.
    """
    if style not in STYLES:
        raise ValueError(f"There is no style {style!r}. Choose one of {', '.join(STYLES)}.")
    name = f"generated-{seed}"
    draw = random.Random(name)
    division = DIVISIONS[seed % len(DIVISIONS)]
    cost, keep = _draw_rules(draw)
    strategy = _draw_strategy(draw.choice(RECIPES[division]), keep, draw)
    first_above = first_above_by_loop if style == "loop" else first_above_at_once

    def play(pens, coins):
        if style == "unused-coin":
            coins.flip()
        if style == "generator":
            coins = GeneratorCoins(coins.generator)
        return strategy.play(pens, coins, first_above)

    description = strategy.describe()
    play.__doc__ = description
    player = arena.player(play, name=name, knows=strategy.statistic.knows)
    return Generated(player, division, cost, keep, description)


def _draw_rules(draw):
    """Two thirds of the players get the default rules. The others get another cost, another keep, or both."""
    if draw.random() < 2 / 3:
        return 1.0, 1
    cost = draw.choice([0.0, 0.0, 0.25, 0.5, 0.5, 0.75])
    keep = draw.choice([2, 3, 4])
    return draw.choice([(cost, 1), (1.0, keep), (cost, keep)])


def _draw_strategy(recipe, keep, draw):
    adaptation = draw.choice(recipe.adaptations)(draw)
    if keep > 1 and draw.random() < 0.5:
        adaptation = parts.follow_the_pens_kept(adaptation, draw)
    return Strategy(
        opening=draw.choice(recipe.openings)(draw),
        statistic=draw.choice(recipe.statistics)(draw),
        share=draw.choice(recipe.shares)(draw),
        adaptation=adaptation,
        commitment=draw.choice(recipe.commitments)(draw),
        ending=draw.choice(recipe.endings)(draw),
        gamble=round(draw.uniform(0.2, 0.5), 2) if recipe.gambles else 0.0,
    )
