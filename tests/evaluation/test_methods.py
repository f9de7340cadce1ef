import itertools
import math
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pen_model import ModelPens, model_score
from scipy import stats

import arena
from arena import IID, BitSequence, InputError, Ordered, Shuffled, bit_player, evaluate, player


def moody(pens, flip):
    """Its thresholds depend on all that it has seen, and on up to three coins."""
    threshold = 0.5
    for pen in pens:
        if pen.test(threshold) and (pen.index > 2 or flip(pen.index)):
            return pen
        threshold = (threshold + sum(pens.seen)) % 3
    return None


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.integers(0, 5), min_size=1, max_size=5).filter(any), st.floats(0.05, 0.95))
def test_enumeration_matches_brute_force_for_a_player_that_depends_on_history(values, p):
    orders = list(itertools.permutations(values))
    expected = sum(
        model_score(order, moody(ModelPens(order), flips.__getitem__))
        * p ** sum(flips)
        * (1 - p) ** (3 - sum(flips))
        for order in orders
        for flips in itertools.product([0, 1], repeat=3)
    ) / len(orders)
    result = evaluate(
        player(lambda pens, coins: moody(pens, lambda _: coins.flip(p)), name="moody"), Shuffled(values)
    )
    assert (result.method, result.score) == ("exact", pytest.approx(expected, abs=1e-12))


@pytest.mark.parametrize("method", ["exact", "sampled"])
def test_weighted_choice(method):
    chooser = player(lambda pens, coins: pens.first_above(coins.choice([9, 0, 2, 9], [0, 1, 3, 0])), name="x")
    result = evaluate(chooser, Ordered([1, 8]), method=method)
    assert result.ratio_low - 1e-12 <= 8 / (1 / 4 + 6 * 3 / 4) <= result.ratio_high + 1e-12


def test_a_deterministic_player_on_a_fixed_order_costs_one_game():
    result = evaluate("first-pen", Ordered(range(1, 100_001)))
    assert (result.method, result.games, result.ratio) == ("exact", 1, pytest.approx(100_000))


def test_one_threshold_on_a_large_shuffle_is_exact():
    result = evaluate("fixed-threshold", Shuffled(range(1, 1366)))
    assert (result.method, result.score) == ("exact", pytest.approx(1365 / 2))


def test_too_large_for_exact_is_refused_with_the_size():
    with pytest.raises(
        InputError, match=r"about \d\.\de\+13 outcomes"
    ):  # 20!/10! halves, 6 thresholds, about 5 passers
        evaluate("observe-half", Shuffled(range(20)), method="exact")
    with pytest.raises(InputError, match=r"more than 1e\+30 outcomes"):
        evaluate("observe-half", Shuffled(range(341)), method="exact")
    with pytest.raises(InputError, match="continuous"):
        evaluate("first-pen", IID(stats.expon(), 2), method="exact")


def test_a_player_cannot_swallow_the_end_of_an_enumeration():
    @player
    def stubborn(pens, coins):
        try:
            threshold = coins.generator.random()
        except BaseException:
            threshold = 0.0
        return pens.first_above(threshold)

    result = evaluate(stubborn, Ordered([1]))
    assert (result.method, result.score) == ("sampled", pytest.approx(0.5, abs=0.02))


def test_tossing_until_something_happens_is_sampled():
    @player
    def patient(pens, coins):
        tosses = 0
        while coins.flip(0.5):
            tosses += 1
        return pens.first_above(tosses)

    result = evaluate(patient, Ordered([2]))
    assert result.method == "sampled"
    assert result.ratio_low < 2 / (2 / 2 + 1 / 4) < result.ratio_high


def test_only_an_exact_zero_is_infinite():
    idle = player(lambda pens, coins: None, name="idle")
    assert evaluate(idle, Shuffled([1, 2])).ratio == math.inf
    result = evaluate(idle, Shuffled([1, 2]), method="sampled", games=300)
    assert (result.ratio, result.ratio_high) == (None, math.inf)
    assert result.ratio_low == pytest.approx(1 / stats.beta(1, 300).ppf(0.975), rel=0.02)


def test_the_seed_decides_the_figures_and_precision_the_games():
    first, again, other = (evaluate("first-pen", IID(stats.expon(), 5), seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.score != other.score
    assert first.ratio_high - first.ratio_low <= 0.04 * first.ratio
    assert evaluate("first-pen", IID(stats.expon(), 5), games=40_001).games == 40_001


def test_a_score_too_small_for_a_double_is_not_called_zero():
    hasty = evaluate(bit_player(lambda bits: 0.9, name="hasty"), BitSequence("0" * 682 + "1" * 683))
    dwarfed = evaluate("first-pen", Ordered([1e-280, 1e280]))
    for result in (hasty, dwarfed):
        assert (result.ratio, result.ratio_low, result.ratio_high) == (None, pytest.approx(1e290), math.inf)
    assert dwarfed.score == pytest.approx(1e-280, abs=0)


def test_a_negative_seed_is_refused():
    with pytest.raises(arena.InputError, match="from 0 up"):
        arena.evaluate("first-pen", arena.Shuffled([1]), seed=-1)


def test_a_player_found_by_name_can_import_late_and_leaves_no_importer_behind(home):
    home.write("players/_late.py", "LEVEL = 1")
    home.player("mine", "import _late\nreturn pens.first_above(_late.LEVEL)")
    arena.evaluate("mine", arena.Shuffled([1, 3]))
    importers, modules = list(sys.meta_path), set(sys.modules)
    assert arena.evaluate("mine", arena.Shuffled([1, 3])).score == 2
    assert (sys.meta_path, set(sys.modules)) == (importers, modules)
