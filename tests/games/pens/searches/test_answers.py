"""The calculations behind the searches, against brute force."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from arena import IID, InputError, Ordered, Shuffled, evaluate, player
from arena.evaluation.opponent import opponent_for
from arena.evaluation.streams import Streams
from arena.games.pens.searches.fixed_order import worst_for_fresh, worst_row
from arena.games.pens.searches.following import common_levels
from arena.games.pens.searches.gaps import kept_in_rows
from arena.games.pens.searches.plans import HAIR, Plans
from arena.games.pens.searches.random_order import _Model, worst_values
from arena.games.pens.searches.shrinking import shrunk

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=25)
SHARES = st.lists(st.sampled_from([0.0, 0.1, 0.3, 0.45, 0.8]), min_size=1, max_size=3, unique=True)


def opponent(function, n, knows="maximum"):
    return opponent_for(player(function, knows=knows, name="p"), n, Streams((0,)))


def plans_of(function, n):
    return Plans.of(opponent(function, n).watch(Ordered([0] * (n - 1) + [1]), outcomes=1000))


def score(function, law):
    return evaluate(player(function, knows="maximum", name="p"), law, method="exact").score


def test_watching_shows_each_kind_of_move():
    def busy(pens, coins):
        pens.skip(1)
        pens.observe(1)
        pen = pens.first_above(2)
        pen.test(coins.choice([2.5, 9], [1, 3]))
        return pen if pen.ink is None else next(pens)

    watched = opponent(busy, 6).watch(Ordered([5, 5, 1, 3, 4, 5]), outcomes=2)
    inf, nan = math.inf, math.nan
    np.testing.assert_equal(watched.thresholds, [[inf, inf, 2, 2.5, nan, nan], [inf, inf, 2, 9, 0, nan]])
    assert (watched.accepted.tolist(), watched.chances.tolist(), watched.exact) == (
        [3, 4],
        [0.25, 0.75],
        True,
    )


def test_watching_is_paid_for_and_checks_its_arguments():
    rival = opponent(lambda pens, coins: pens.first_above(coins.generator.random()), 3, "nothing")
    budget, watched = rival.budget, rival.watch(IID([1, 2], 3), 7, ink=[0, 0, 0])
    assert (budget - rival.budget, watched.exact, watched.accepted.tolist()) == (7, False, [-1] * 7)
    with pytest.raises(InputError, match="each of the 3 pens"):
        rival.watch(Shuffled([1, 2, 3]), ink=[1])
    with pytest.raises(InputError, match="At most"):
        rival.watch(Shuffled([1, 2, 3]), 10**9)


@seeded
@given(SHARES, st.integers(2, 6))
@pytest.mark.slow
def test_the_worst_values_in_random_order_match_every_count(shares, n):
    plans = plans_of(lambda pens, coins: pens.first_above(coins.choice(shares) * pens.maximum), n)

    def mean_left(values):
        return np.mean([np.mean([ink - share for ink in values if ink > share]) for share in shares])

    levels = [0.0, *(share + HAIR for share in shares)]
    least = min(mean_left([*lures, 1]) for lures in itertools.combinations_with_replacement(levels, n - 1))
    assert mean_left(worst_values(plans)) == pytest.approx(least, rel=0.005)


@seeded
@given(SHARES, st.integers(1, 2))
def test_the_worst_row_matches_every_row(shares, stretch):
    def by_stretches(pens, coins):
        return pens.first_above(np.repeat([coins.choice(shares) for _ in range(4 // stretch)], stretch))

    plans, levels = plans_of(by_stretches, 4), [0.0, *(share + HAIR for share in shares), 1.0]
    rows = [np.array(row) for row in itertools.product(levels, repeat=4) if 1 in row]
    least = min(plans.score_in_order(row) for row in rows)
    assert score(by_stretches, Ordered(worst_row(plans))) == pytest.approx(least, abs=1e-8)


def test_the_score_is_the_length_of_the_kept_levels():
    def secretary(pens, coins):
        return pens.first_above(pens.observe(2).max() * coins.choice([0.7, 1]))

    law = Shuffled([1, 2, 4, 4.5, 9])
    kept = kept_in_rows(opponent(secretary, 5).watch(law, outcomes=1000), 1, shuffled=True)
    assert kept.chances @ np.diff(law.values, prepend=0) == pytest.approx(score(secretary, law))


def test_shrinking_keeps_the_widest_hair_that_works():
    def holds(row):
        return row.max() == 1 and 0.37 < np.sort(row)[-2] < 0.372

    row = np.array([1e-9, 0.37 + 1e-9, 1.0, 0.123456]) * 7.7e-40
    assert shrunk(row, holds, ordered=True).tolist() == [0, 0.371, 1, 0]


@pytest.mark.parametrize("cost", [0.4, 1.0])
def test_the_slopes_of_the_smooth_formulas_match_finite_differences(cost):
    generator = np.random.default_rng(0)
    plans = Plans(generator.random((6, 1)) * np.linspace(1, 0.3, 30), np.full(6, 1 / 6), True, cost)
    model, shares = _Model(plans, np.linspace(0, 1, 8)), generator.dirichlet(np.ones(8))

    value, slopes = model.shuffled_slopes(30 * shares)
    assert value == pytest.approx(model.shuffled(30 * shares[:, np.newaxis])[0])
    assert slopes == pytest.approx(
        approx_fprime(30 * shares, lambda x: model.shuffled_slopes(x)[0]), abs=1e-6
    )

    _, slopes, along_shot = model.iid_slopes(shares, 0.1)
    differences = approx_fprime(np.append(shares, 0.1), lambda x: model.iid_slopes(x[:-1], x[-1])[0])
    assert [*slopes, along_shot] == pytest.approx(differences, abs=1e-5)


@pytest.mark.parametrize(("keep", "full"), [(1, 1), (2, 2), (3, 1)])
@pytest.mark.parametrize("cost", [0.3, 1.0])
def test_the_response_to_fresh_thresholds_matches_every_row(keep, full, cost):
    """A player that may keep several pens is answered by a heuristic, so there it may fall a little short."""
    shares = [0.1, 0.3, 0.7]
    plans = Plans(np.array(list(itertools.product(shares, repeat=6))), np.full(3**6, 3.0**-6), True, cost)

    def mean_score(row):
        passed = row > plans.thresholds
        return ((row - cost * plans.thresholds) * (passed & (passed.cumsum(axis=1) <= keep))).sum() / 3**6

    every_row = (
        np.array([*lures, *[1.0] * full, *[0.0] * (6 - full - count)])
        for count in range(7 - full)
        for lures in itertools.product([0.0, *(share + HAIR for share in shares)], repeat=count)
    )
    least = min(map(mean_score, every_row))
    assert mean_score(worst_for_fresh(plans, keep, full)) == pytest.approx(
        least, rel=0.02 if keep > 1 else 1e-9
    )


def test_a_player_that_keeps_very_many_pens_is_answered_with_as_many_full_ones():
    """Lures that fill all the room with a hair each leave nothing for the full pens."""
    plans = Plans(np.full((1, 601), 0.5), np.ones(1), True)
    row = worst_for_fresh(plans, 100, 100)
    assert (len(row), np.sum(row == 1)) == (601, 100)
    assert row[row > 0.5][:100] == pytest.approx(0.5)


def test_a_pen_that_passes_and_is_declined_has_an_infinite_threshold():
    def wavering(pens, coins):
        return next((pen for pen in pens if pen.test(0.25) and coins.flip()), None)

    watched = opponent(wavering, 2).watch(Ordered([0.1, 1]), outcomes=2)
    assert Plans.as_seen(watched, 1.0).thresholds.tolist() == [[0.25, 0.25], [0.25, math.inf]]


@pytest.mark.parametrize("n", [40, 1000])
def test_continuous_thresholds_that_meet_by_chance_are_no_common_level(n):
    def mostly_uniform(pens, coins):
        return pens.first_above(np.append(0.5, coins.generator.random(pens.n - 1)))

    watched = opponent(mostly_uniform, n).watch(Ordered([0] * (n - 1) + [1]), 800)
    assert common_levels(watched, 1.0) == pytest.approx([0.5], abs=1e-5)


def test_many_lures_under_one_uniform_threshold_are_evenly_spaced():
    """Then a threshold is passed by half a space on average, which is 1 / 2n."""
    thresholds = np.random.default_rng(0).random((4000, 1)).repeat(400, axis=1)
    row = np.maximum.accumulate(worst_row(Plans(thresholds, np.full(4000, 1 / 4000), False)))
    assert np.square(np.diff(row, prepend=0.0)).sum() / 2 == pytest.approx(1 / 800, rel=0.03)
