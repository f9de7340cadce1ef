"""Each player of the paper stays within its guarantee wherever that is proven."""

import functools
import math
from fnmatch import fnmatchcase

import pytest
from built_ins import ADVERSARIES, PLAYERS
from hypothesis import given, settings
from hypothesis import strategies as st

from arena import IID, BitSequence, Independent, Ordered, Shuffled, evaluate

RANDOM, ANY = {"shuffled"}, {"shuffled", "ordered"}
# The laws on which each guarantee is proven, and its value at n = 85.
PROVEN = {
    "iid-quantiles": ({"iid"}, 28 / (1 - 1 / math.e)),
    "iid-refined": ({"iid"}, 13.8234),
    "prophet-groups": ({"iid", "independent"}, 8 * math.e * 66),
    "single-sample": ({"iid", "independent"}, 216 * 14),
    "best-band": (RANDOM, 16),
    "random-threshold": (RANDOM, 16),
    "observe-half": (RANDOM, 128),
    "gap": (RANDOM, 5 / (1 - 1 / math.e)),
    "bit-threshold": (ANY, 168),
    "random-pen": (ANY, 85),
    "flipped-exponential": (ANY, 7.3651),
    "bits-halving": ({"bits"}, 6),
}


def guarantees(name, n):
    """The player's guarantee for each kind of law on which it claims one."""
    player = PLAYERS[name]
    return {
        kind: ratio(n)
        for pattern, ratio in player.bounds.items()
        for division in player.game.divisions
        if fnmatchcase(division.name, pattern) and division.admits(player.game.name, player.knows)
        for kind in division.laws
    }


@pytest.mark.parametrize("name", PROVEN)
def test_each_states_its_source_and_guarantee(name):
    kinds, ratio = PROVEN[name]
    assert "Qiao and Valiant" in PLAYERS[name].source
    assert guarantees(name, 85) == pytest.approx(dict.fromkeys(kinds, ratio), rel=1e-4)


def within(result, bound):
    """Some guarantees are tight and many laws are tried, so twice the sampling error is allowed."""
    slack = 2 * (result.ratio - result.ratio_low)
    return result.ratio <= bound * (1 + 1e-9) + min(slack, bound / 4)


@functools.cache
def laws(n):
    made = {name: adversary(n) for name, adversary in ADVERSARIES.items() if not adversary.searches}
    return {name: law.at_size(n) for name, law in made.items() if law is not None}


@pytest.mark.parametrize("n", [1, 2, 3, 21, 85])
@pytest.mark.parametrize("name", PROVEN)
@pytest.mark.slow
def test_against_every_adversary_that_does_not_search(name, n):
    bounds = guarantees(name, n)
    met = {adversary: law for adversary, law in laws(n).items() if law.kind in bounds}
    assert len(met) >= 4
    for adversary, law in met.items():
        result = evaluate(PLAYERS[name], law, games=400, method="sampled")
        if result.ratio_high > bounds[law.kind]:
            result = evaluate(PLAYERS[name], law, games=10_000)
            assert within(result, bounds[law.kind]), adversary


INK = st.one_of(st.integers(0, 12), st.integers(-20, 20).map(lambda power: 2.0**power), st.floats(1e-6, 1e6))
WEIGHTS = st.one_of(st.integers(1, 4), st.integers(1, 1000))


def tables(most):
    drawn = st.dictionaries(INK, WEIGHTS, min_size=1, max_size=most)
    return drawn.map(lambda table: {ink: weight / sum(table.values()) for ink, weight in table.items()})


def majorities(bits):
    return bits + [1] * max(0, len(bits) + 1 - 2 * sum(bits))


LAWS = {
    "shuffled": st.lists(INK, min_size=1, max_size=5).map(Shuffled),
    "ordered": st.lists(INK, min_size=1, max_size=40).map(Ordered),
    "iid": st.builds(IID, tables(6), st.integers(1, 100)),
    "independent": st.lists(tables(4), min_size=1, max_size=20).map(Independent),
    "bits": st.lists(st.integers(0, 1), max_size=60).map(majorities).map(BitSequence),
}
# Enumerating the samples as well as the ink takes smaller laws.
SAMPLED_LAWS = {
    "iid": st.builds(IID, tables(2), st.integers(1, 3)),
    "independent": st.lists(tables(2), min_size=1, max_size=3).map(Independent),
}


@pytest.mark.parametrize(
    ("name", "kind"),
    [(name, kind) for name in PROVEN if name != "flipped-exponential" for kind in sorted(PROVEN[name][0])],
)
@settings(derandomize=True, deadline=None, max_examples=40)
@given(data=st.data())
def test_exactly_on_generated_laws(name, kind, data):
    law = data.draw((SAMPLED_LAWS if name == "single-sample" else LAWS)[kind])
    ratio = evaluate(PLAYERS[name], law, method="exact").ratio
    assert ratio <= guarantees(name, law.n)[kind] * (1 + 1e-9)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(law=LAWS["ordered"])
def test_flipped_exponential_on_generated_orders(law):
    result = evaluate(PLAYERS["flipped-exponential"], law, games=2000)
    assert within(result, guarantees("flipped-exponential", law.n)["ordered"])
