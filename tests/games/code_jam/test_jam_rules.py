"""The rules, the law and the twins."""

import ast
import re
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arena
import arena.code_jam
from arena.code_jam import JamShuffle, code_jam_player


def entered(function):
    return code_jam_player(function, name="subject")


def play(function, order):
    return entered(function).seat(JamShuffle(len(order))).replay(tuple(order), arena.Coins())


@st.composite
def scripts(draw):
    n = draw(st.integers(2, 7))
    writes = draw(st.lists(st.integers(0, n - 1), max_size=n * (n + 1) // 2))
    return tuple(draw(st.permutations(range(n)))), writes, draw(st.permutations(range(n)))[:2]


@settings(derandomize=True, deadline=None)
@given(scripts())
def test_any_script_is_answered_and_scored_by_the_rules(script):
    order, writes, picks = script
    n = len(order)

    def scripted(pens, coins):
        for step, index in enumerate(writes):
            assert (yield pens[index]) is (writes[:step].count(index) < order[index])
        live = [index for index in range(n) if writes.count(index) <= order[index]]
        assert [pen.index for pen in pens.live] == live
        assert pens.values == sorted(order[index] for index in live)
        assert [pen.used for pen in pens] == [min(order[index], writes.count(index)) for index in range(n)]
        return [pens[index] for index in picks]

    left = sum(max(0, order[index] - writes.count(index)) for index in picks)
    assert play(scripted, order).score == (left >= n)


@settings(derandomize=True, deadline=None)
@given(scripts())
def test_twins_are_other_orders_that_show_the_same(script):
    order, writes, picks = script

    def scripted(pens, coins):
        for index in writes:
            yield pens[index]
        return [pens[index] for index in picks]

    table = entered(scripted).seat(JamShuffle(len(order)))
    played = table.replay(order, arena.Coins())
    for twin in table.twins(order, played, np.random.default_rng(0)):
        assert twin != order
        assert sorted(twin) == sorted(order)
        assert table.replay(twin, arena.Coins()).moves == played.moves


def test_twins_reach_every_order_that_shows_the_same():
    def five_writes(pens, coins):
        for index in (0, 0, 1, 2, 2):
            yield pens[index]
        return pens[3:]

    order, table = (3, 2, 1, 0, 4), entered(five_writes).seat(JamShuffle(5))
    played, generator = play(five_writes, order), np.random.default_rng(0)
    assert played.moves == (
        "writes with pen 0: ink, ink",
        "writes with pen 1: ink",
        "writes with pen 2: ink, dry",
        "picks pens 3 and 4",
    )
    alike = {other for other in permutations(order) if play(five_writes, other).moves == played.moves}
    assert {twin for _ in range(20) for twin in table.twins(order, played, generator)} == alike - {order}


def test_the_law_is_uniform():
    from scipy import stats

    coins, orders = arena.Coins(1), list(permutations(range(4)))
    dealt = [orders.index(JamShuffle(4).deal(coins)) for _ in range(12_000)]
    assert stats.chisquare(np.bincount(dealt, minlength=24)).pvalue > 0.001


@pytest.mark.parametrize("n", [1, 0, -3, 1001, 2.5, "15", None, True])
def test_the_law_refuses_other_sizes(n):
    with pytest.raises(arena.InputError, match="from 2 to 1,000 pens"):
        JamShuffle(n)


def test_the_writes_are_limited():
    def writing(count):
        def function(pens, coins):
            for _ in range(count):
                yield pens[0]
            return pens[2:]

        return function

    assert play(writing(10), range(4)).score == 1
    with pytest.raises(arena.IllegalMove, match="4 pens allow 10 writes"):
        play(writing(11), range(4))


@pytest.mark.parametrize(
    "pick",
    [
        lambda pens: None,
        lambda pens: pens[0],
        lambda pens: (0, 1),
        lambda pens: pens[:1],
        lambda pens: pens[:3],
        lambda pens: (pens[1], pens[1]),
        lambda pens: (pens[0], type(pens[0])(1)),
        lambda pens: (pens[0], np.arange(3)),
    ],
)
def test_a_bad_pick_is_illegal(pick):
    def after_a_write(pens, coins):
        yield pens[0]
        return pick(pens)

    for function in (after_a_write, lambda pens, coins: pick(pens)):
        with pytest.raises(arena.IllegalMove, match="two different pens"):
            play(function, range(4))


@pytest.mark.parametrize(
    "move", [lambda pens: None, lambda pens: 0, lambda pens: pens[:2], lambda pens: type(pens[0])(0)]
)
def test_a_bad_write_is_illegal(move):
    def function(pens, coins):
        yield move(pens)

    with pytest.raises(arena.IllegalMove, match="yield one of this game's pens"):
        play(function, range(4))


def test_a_preparation_is_made_once():
    calls = []

    def last_two(n):
        calls.append(n)
        return [n - 2, n - 1]

    player = entered(lambda pens, coins: [pens[index] for index in pens.prepare(last_two)])
    assert arena.evaluate(player, JamShuffle(4)).score == pytest.approx(2 / 6)
    assert calls == [4]


def test_the_game_imports_only_the_public_api():
    imported = set()
    for file in Path(arena.__file__).parent.glob("games/code_jam/*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level <= 1
                imported |= {f"{node.module}.{name.name}" for name in node.names}
            elif isinstance(node, ast.Import):
                imported |= {name.name for name in node.names}
    ours = {name.rpartition(".")[2] for name in imported if re.match(r"arena\.(?!games\.code_jam)", name)}
    assert "Table" in ours
    assert ours <= {*arena.__all__, "player_decorator"}  # which is all that `arena.player` calls
