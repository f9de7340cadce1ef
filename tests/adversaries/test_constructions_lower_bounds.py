"""The paper's lower bounds, against every built-in player that meets their laws."""

import functools

import pytest
from built_ins import ADVERSARIES, PLAYERS

from arena import evaluate
from arena.plugins.decorators import variant

law = functools.cache(lambda name, n: ADVERSARIES[name](n))


def meeting(adversary):
    return [name for name, player in PLAYERS.items() if player.plays(law(adversary, 5))]


def assert_no_better(result, floor):
    """The ratio reaches the floor, or falls short by at most twice its sampling error, as many are tried."""
    assert result.ratio >= floor * (1 - 1e-9) or 2 * result.ratio_high - result.ratio >= floor


@pytest.mark.parametrize("name", meeting("iid/exponential"))
@pytest.mark.slow
def test_nobody_scores_above_one_on_exponential_ink(name):
    result = evaluate(PLAYERS[name], law("iid/exponential", 21), games=5000)
    assert_no_better(result, sum(1 / i for i in range(1, 22)))


@functools.cache
def best_score(left):
    """The most that anyone can expect against section 6.2's order, with these counts of 1, 2, ... left."""
    rates = {value: 2.0**-value for value, count in enumerate(left, 1) if count}
    if not rates:
        return 0.0
    after = {value: best_score((*left[: value - 1], left[value - 1] - 1, *left[value:])) for value in rates}
    return max(
        sum(
            rate * (value - threshold if value > threshold else after[value]) for value, rate in rates.items()
        )
        for threshold in range(len(left) + 1)
    ) / sum(rates.values())


def best_on_geometric_hard(k):
    return best_score(tuple(4 ** (k - j) for j in range(1, k + 1)))


def test_the_best_score_on_geometric_hard_levels_off_while_the_maximum_grows():
    for k in (1, 2, 3, 4):
        assert best_on_geometric_hard(k) == pytest.approx(2 - k / (2**k - 1))


def test_the_first_pen_with_any_ink_earns_that_best_score():
    above_zero = variant(PLAYERS["fixed-threshold"], "above-zero", {"threshold": 0})
    result = evaluate(above_zero, law("geometric-hard", 85), games=20_000)
    assert result.score == pytest.approx(best_on_geometric_hard(3), rel=0.015)


@pytest.mark.parametrize(("n", "k"), [(21, 2), (85, 3), (341, 4)])
@pytest.mark.parametrize("name", meeting("geometric-hard"))
def test_nobody_beats_the_best_score_on_geometric_hard(name, n, k):
    result = evaluate(PLAYERS[name], law("geometric-hard", n), games=500)
    assert_no_better(result, k / best_on_geometric_hard(k))


@pytest.mark.parametrize("n", [1, 2, 3, 21])
@pytest.mark.parametrize("name", [name for name in meeting("runaway") if PLAYERS[name].knows == "nothing"])
def test_knowing_nothing_costs_a_factor_of_n_on_runaway(name, n):
    assert_no_better(evaluate(PLAYERS[name], law("runaway", n), games=5000), n * (1 - 1 / 16))


def test_random_pen_all_but_meets_runaways_floor():
    payoff = sum(16.0 ** (pen - last) for last in range(21) for pen in range(last + 1)) / 21**2
    assert evaluate(PLAYERS["random-pen"], law("runaway", 21), method="exact").ratio == pytest.approx(
        1 / payoff
    )
    assert 21 * 15 / 16 < 1 / payoff < 21
