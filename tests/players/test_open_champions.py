"""The champions of the open divisions, against closed forms and against plain loops that follow the docs."""

import itertools
import math
import random

import numpy as np
import pytest
from built_ins import ADVERSARIES, PLAYERS
from hypothesis import given, settings
from hypothesis import strategies as st

from arena import Independent, Shuffled, evaluate

CHAMPIONS = ["harmonic-drain", "weighted-excess", "sample-ranks"]


def harmonic(n):
    return sum(1 / i for i in range(1, n + 1))


def sampled(name, law, games):
    return evaluate(PLAYERS[name], law, games=games, method="sampled")


def assert_score(name, law, expected, games=8_000):
    """Within twice the 95% interval, which must itself be narrow."""
    result = sampled(name, law, games)
    width = (result.ratio_high - result.ratio_low) / result.ratio
    assert width < 0.1
    assert result.score == pytest.approx(expected, rel=width)


def first_above(ink, thresholds):
    return next((x - threshold for x, threshold in zip(ink, thresholds, strict=True) if x > threshold), 0)


def drain_by_brute_force(values):
    n, total = len(values), 0
    for order, m in itertools.product(itertools.permutations(values), range(1, n)):
        total += first_above(order[m:], [max(order[:m])] * (n - m - 1) + [0]) / m
    return total / math.factorial(n) / harmonic(n - 1)


def drain_by_formula(values):
    *_, second, first = sorted(values)
    return (first - (first - second) / len(values)) / harmonic(len(values) - 1)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.integers(0, 9), min_size=2, max_size=5))
def test_the_formula_is_exact_for_distinct_values_and_ties_only_help(values):
    score = drain_by_brute_force(values)
    if len(set(values)) == len(values):
        assert score == pytest.approx(drain_by_formula(values))
    assert score >= drain_by_formula(values) - 1e-12


@pytest.mark.parametrize("values", [[1, 3], [1, 2, 3, 30], list(range(100, 120)), [0.0] * 5 + [2.0]])
def test_harmonic_drain_scores_its_closed_form(values):
    distinct = len(set(values)) == len(values)
    expected = drain_by_formula(values) if distinct else drain_by_brute_force(values)
    assert_score("harmonic-drain", Shuffled(values), expected)


def test_the_guarantee_of_harmonic_drain_is_met_exactly_by_a_needle():
    guarantee = PLAYERS["harmonic-drain"].bounds["random-*"]
    for n in (2, 3, 6):
        needle = [1e-12 * i for i in range(n - 1)] + [1]
        assert 1 / drain_by_brute_force(needle) == pytest.approx(guarantee(n))


def excess_by_brute_force(values):
    n, maximum, total = len(values), max(values), 0
    m = 5 * n // 8
    for order in itertools.permutations(values):
        come = maximum in order[:m]
        levels = sorted([*order[:m], 0] + ([] if come else [maximum]), reverse=True)
        weights = {}
        for j in range(1, len(levels)):
            excess = sum(level - levels[j] for level in levels[:j])
            weights[j] = excess / ((j + 2) * (j + 4) if come else j**2.5)
        if come:
            weights[m] *= m + 1
        for j, weight in weights.items():
            ranks = [j + passed // (n - m - 1 - passed) for passed in range(n - m - 1)]
            thresholds = [levels[min(rank, len(levels) - 1)] for rank in ranks] + [0]
            total += weight / sum(weights.values()) * first_above(order[m:], thresholds)
    return total / math.factorial(n)


@pytest.mark.parametrize("values", [[1, 2, 3, 4, 6, 9, 20], [0, 1, 2, 3, 3, 12, 12], [5, 6]])
def test_weighted_excess_agrees_with_brute_force(values):
    assert_score("weighted-excess", Shuffled(values), excess_by_brute_force(values))


@pytest.mark.parametrize("values", [[1, 2, 3, 4, 5, 0], [9, 2, 7, 1, 30, 4, 0]])
def test_sample_ranks_scores_its_closed_form_on_point_masses(values):
    # The last pen is empty, so that testing it at 0 adds nothing.
    law = Independent([{float(value): 1.0} for value in values])
    assert_score("sample-ranks", law, max(values) / (1 + harmonic(len(values))), games=12_000)


def ranks_by_loop(distributions, rng):
    def draw():
        return [rng.choices(list(each), list(each.values()))[0] for each in distributions]

    samples, ink = draw(), draw()
    shares = [1 / sum(other >= sample for other in samples) for sample in samples]
    for i, held in enumerate(ink[:-1]):
        if rng.random() < 1 / (1 + sum(shares[i:])):
            others = sorted([*samples[:i], *samples[i + 1 :], 0], reverse=True)
            threshold = others[min(int(1 / (1 - rng.random())), len(others)) - 1]
            if held > threshold:
                return held - threshold
    return ink[-1]


def test_sample_ranks_agrees_with_a_loop_on_laws_with_ties():
    distributions = [{0: 0.5, 4: 0.5}, {1: 0.5, 4: 0.5}, {1: 1.0}, {0: 0.7, 9: 0.3}, {0: 0.5, 1: 0.5}]
    rng = random.Random(1)
    expected = np.mean([ranks_by_loop(distributions, rng) for _ in range(25_000)])
    assert_score("sample-ranks", Independent(distributions), expected, games=12_000)


@pytest.mark.parametrize("name", CHAMPIONS)
def test_the_scale_of_the_ink_changes_nothing(name):
    def ratio(scale):
        values = [scale * value for value in (0, 1, 2, 2, 3, 5, 8, 8, 13, 21)]
        law = Independent([{value: 1.0} for value in values]) if name == "sample-ranks" else Shuffled(values)
        return sampled(name, law, 300).ratio

    assert [ratio(2.0**-925), ratio(2.0**925)] == pytest.approx([ratio(1.0)] * 2)


@pytest.mark.parametrize("name", CHAMPIONS)
@pytest.mark.parametrize("n", [1, 2, 3, 40])
def test_equal_ink_is_won_whole(name, n):
    law = Independent([{7.0: 1.0}] * n) if name == "sample-ranks" else Shuffled([7.0] * n)
    assert sampled(name, law, 100).score == pytest.approx(7.0)


N = 341
RISING = np.log(N / np.arange(N, 0, -1))  # exponential quantiles
HARD_VALUES = [
    RISING,
    np.append(0.85 * RISING[:-2], [RISING[-1]] * 2),
    np.append(np.minimum(1.1 * RISING[:-1], 0.83 * RISING[-1]), RISING[-1]),
    np.append(np.linspace(1e-9, 2e-9, N - 1), 1.0),
    # Levels just above the edges of the paper's ten bands, each about twice as common as the next.
    np.append(np.floor(RISING[:-1] / math.log(2)) / 10 + 1e-9, 1.0),
]


def worst(name, laws, games):
    return max(sampled(name, law, games).ratio for law in laws)


@pytest.mark.slow
def test_the_targets_in_random_order():
    laws = [Shuffled(values) for values in HARD_VALUES]
    assert worst("harmonic-drain", laws, 3_000) < 0.9 * worst("observe-half", laws, 2_000)
    champion = worst("weighted-excess", laws, 3_000)
    for rival in ("random-threshold", "flipped-exponential", "bit-threshold", "observe-half"):
        assert champion < worst(rival, laws, 1_000)


def test_the_target_with_samples():
    masses = ADVERSARIES["independent/point-masses"](N)
    coin_toss = Independent([{1 + i / N: 1.0} for i in range(N - 2)] + [{0: 0.5, 100: 0.5}, {0: 1.0}])
    laws = [masses, coin_toss, ADVERSARIES["iid/exponential"](N)]
    assert worst("sample-ranks", laws, 2_000) < sampled("single-sample", masses, 2_000).ratio / 2
