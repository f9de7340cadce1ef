import math

import numpy as np
import pytest
from scipy import stats

from arena import (
    IID,
    BitSequence,
    IllegalMove,
    Independent,
    InputError,
    Ordered,
    Shuffled,
    bit_player,
    evaluate,
    player,
)

ROW = Ordered([3, 1, 4, 1, 5])
OWN = np.random.default_rng(0)


def play(function, law=ROW, **keywords):
    return evaluate(player(function, name="suspect", **keywords), law)


def reusing(ink):
    def draw(coins):
        ink[coins.integer(5)] = 1
        return ink

    return draw


def lower_again(pens, coins):
    pen = next(pens)
    pen.test(2)
    pen.test(1)


def after_the_loop(pens, coins):
    return list(pens)[-1]


def kept(move):
    def function(pens, coins):
        pen = next(pens)
        move(pens)
        return pen

    return function


@pytest.mark.parametrize(
    ("function", "says"),
    [
        (lambda pens, coins: next(pens).test(-1), r"pen.test\(-1.0\).*negative"),
        (lambda pens, coins: next(pens).test(math.nan), r"pen.test\(nan\).*NaN"),
        (lambda pens, coins: next(pens).test("2"), "not a number"),
        (lambda pens, coins: pens.first_above(-0.5), "first_above.*negative"),
        (lambda pens, coins: pens.first_above(np.float64("nan")), "first_above.*NaN"),
        (lambda pens, coins: pens.first_above([1, 2, math.nan, 1, 1]), "first_above.*NaN"),
        (lambda pens, coins: pens.first_above([1, 2]), "5 pens are left"),
        (lambda pens, coins: pens.first_above(2).test(1), "already tested at 2.0"),
        (lambda pens, coins: pens.first_above([9, 9, 3, 0, 0]).test(2), "already tested at 3.0"),
        (lower_again, r"pen.test\(1.0\).*only go higher"),
        (lambda pens, coins: [next(pens), next(pens)][0].test(1), "pen 0 has been passed"),
        (after_the_loop, "return pen 4"),
        (kept(lambda pens: pens.skip(1)), "return pen 0"),
        (kept(lambda pens: pens.observe(1)), "return pen 0"),
        (kept(lambda pens: pens.first_above(9)), "return pen 0"),
        (lambda pens, coins: 3, "return 3"),
        (lambda pens, coins: pens.skip(-1), "negative"),
        (lambda pens, coins: pens.observe(2.5), "must be an int"),
        (lambda pens, coins: coins.flip(1.5), r"coins.flip\(1.5\)"),
        (lambda pens, coins: coins.flip(math.nan), "between 0 and 1"),
        (lambda pens, coins: pens.prepare(max, coins), "Coins cannot"),
        (lambda pens, coins: pens.prepare(max, coins.generator), "Coins cannot"),
        (lambda pens, coins: coins.integer(0), r"coins.integer\(0\)"),
        (lambda pens, coins: coins.choice([]), "no options"),
        (lambda pens, coins: coins.choice("ab", [2, -1]), "not negative"),
        (lambda pens, coins: coins.choice("ab", [1, math.nan]), "finite"),
        (lambda pens, coins: coins.choice("ab", [1]), "2 options but 1 weights"),
    ],
)
def test_an_illegal_move_names_the_player_and_the_move(function, says):
    with pytest.raises(IllegalMove, match=f"'suspect'.*{says}"):
        play(function)


UNLOCKED = {
    "nothing": [],
    "maximum": ["maximum"],
    "values": ["maximum", "values"],
    "samples": ["samples"],
    "distributions": ["samples", "distributions"],
    "distribution": ["samples", "distributions", "distribution"],
}


@pytest.mark.parametrize("knows", UNLOCKED)
@pytest.mark.parametrize("name", ["maximum", "values", "samples", "distributions", "distribution"])
def test_a_player_reads_just_what_it_declared(knows, name):
    def reads(pens, coins):
        getattr(pens, name)
        return next(pens)

    law = IID({2: 1.0}, 3) if "samples" in UNLOCKED[knows] else Shuffled([2, 2, 2])
    if name in UNLOCKED[knows]:
        assert play(reads, law, knows=knows).score == 2
    else:
        with pytest.raises(IllegalMove, match=f'pens.{name}.*knows="{name}"'):
            play(reads, law, knows=knows)


def test_a_pen_that_holds_exactly_the_threshold_fails_and_is_revealed():
    def ties(pens, coins):
        pen = next(pens)
        assert (pen.test(1), pen.ink, pen.test(3), pen.ink, pen.test(4)) == (True, None, False, 3, False)
        assert list(pens.seen) == [3]
        return pen

    assert play(ties).score == 0


def test_a_narrow_float_threshold_is_compared_as_a_double():
    just_over = float(np.float32(0.1)) + 1e-12
    result = play(lambda pens, coins: pens.first_above(np.float32(0.1)), Ordered([just_over]))
    assert result.score == pytest.approx(1e-12, rel=1e-3)


def test_counts_of_zero_keep_the_current_pen():
    assert play(kept(lambda pens: (pens.skip(0), pens.observe(0)))).score == 3


def test_what_a_player_is_handed_leaks_no_order_and_cannot_be_changed():
    def prepared(known):
        return {"list": [np.arange(3)]}

    def meddles(pens, coins):
        assert list(pens.values) == [1, 1, 3, 4, 5]
        drained = pens.observe(2)
        assert drained.base is None
        drained[:] = 0
        for array in (pens.values, pens.seen, pens.prepare(prepared)["list"][0]):
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.setflags(write=True)
        with pytest.raises(TypeError):
            pens.prepare(prepared)["other"] = 1
        assert list(pens.seen) == [3, 1]
        return next(pens)

    assert play(meddles, knows="values").score == 4


def test_a_mutable_parameter_is_frozen():
    def hoards(pens, coins, *, memory=[]):  # noqa: B006
        memory.append(1)

    with pytest.raises(AttributeError, match="append"):
        play(hoards)


def test_preparation_runs_once_for_each_state_of_knowledge():
    calls = []

    def half(known, share):
        calls.append(known.maximum)
        return known.maximum * share

    law = Ordered(lambda coins: [1, coins.choice([4, 8])])
    entered = player(lambda pens, coins: pens.first_above(pens.prepare(half, 0.5)), name="x", knows="maximum")
    assert evaluate(entered, law, method="sampled", games=200).ratio == 2
    assert sorted(calls) == [4, 8]


def test_drawn_values_average_the_share_and_not_the_ink():
    result = evaluate("first-pen", Ordered(lambda coins: coins.choice([[1, 2], [100, 100], [0, 0]])))
    assert (result.method, result.score) == ("exact", pytest.approx(101 / 3))
    assert result.ratio == pytest.approx(1 / ((0.5 + 1 + 1) / 3))


@pytest.mark.parametrize("law", [Shuffled([0, 0]), Ordered([0]), IID({0: 1}, 2)])
def test_a_game_with_no_ink_is_fully_won(law):
    result = play(lambda pens, coins: None, law)
    assert (result.score, result.ratio) == (0, 1)


def test_samples_are_fresh_draws_apart_from_the_ink():
    result = play(
        lambda pens, coins: pens.first_above(pens.samples), IID({1: 0.5, 3: 0.5}, 1), knows="samples"
    )
    assert (result.score, result.ratio) == (0.5, 4)


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: Shuffled([]), "at least one"),
        (lambda: Shuffled([1, -2]), "value 1 is -2"),
        (lambda: Ordered([math.nan]), "value 0 is nan"),
        (lambda: Ordered([1, math.inf]), "value 1 is inf"),
        (lambda: Ordered("123"), "list of numbers"),
        (lambda: Ordered([[1, 2]]), "flat"),
        (lambda: Shuffled(range(10**12)), "at most 10,000,000"),
        (lambda: Shuffled(lambda: [1]), "one argument"),
        (lambda: Shuffled(lambda coins: np.random.default_rng().random(3)), "randomness or memory"),
        (lambda: Shuffled(lambda coins: [1 + (np.random.random() < 1e-9)]), "randomness or memory"),
        (
            lambda: evaluate("first-pen", Ordered(lambda coins: [1] * (1 + coins.integer(2)))),
            "as many values",
        ),
        (lambda: Ordered(reusing([0.0] * 5)), "randomness or memory"),
        (lambda: Ordered(reusing(np.zeros(5))), "randomness or memory"),
        (lambda: Ordered(lambda coins: [1 + (OWN.random() < 1e-9)]), "randomness or memory"),
        (lambda: IID({1: 1}, 0), "whole number"),
        (lambda: IID(stats.norm(), 3), "negative"),
        (lambda: Independent({1: 1}), "one for each pen"),
        (lambda: BitSequence("0011"), "More than half"),
        (lambda: BitSequence("012"), "zeros and ones"),
        (lambda: BitSequence("011", 2), "at most 2"),
        (lambda: evaluate("bits-first", BitSequence(lambda coins: "1")), "need their bound"),
        (lambda: evaluate("best-band", IID({1: 1}, 2)), "No division admits"),
        (lambda: evaluate("first-pen", [1, 2]), "Expected a law"),
        (lambda: evaluate("frist-pen", ROW), "Did you mean 'first-pen'"),
    ],
)
def test_bad_laws_are_refused_with_the_cause(make, says):
    with pytest.raises(InputError, match=says):
        make()


def test_a_bit_players_chance_of_winning_is_exact_on_a_fixed_sequence():
    seen = []

    @bit_player
    def half(bits):
        seen.append((bits.n, bits.zeros, bits.ones, bits.history))
        return 0.5

    result = evaluate(half, BitSequence("011", 9), method="sampled")
    assert (result.method, result.games, result.score) == ("exact", 1, 1 / 4 + 1 / 8)
    assert seen[:3] == [(9, 0, 0, ()), (9, 1, 0, (0,)), (9, 1, 1, (0, 1))]


@pytest.mark.parametrize("chance", [-0.1, 1.1, math.nan, None, "1"])
def test_a_chance_outside_the_unit_interval_is_illegal(chance):
    with pytest.raises(IllegalMove, match=r"'odd'.*return"):
        evaluate(bit_player(lambda bits: chance, name="odd"), BitSequence("1"))
