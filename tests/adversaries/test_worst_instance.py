import itertools
import math

import numpy as np
import pytest
from built_ins import PLAYERS

import arena
from arena.adversaries._value_sets import LARGEST, VALUE_SETS
from arena.core.rules import Rules
from arena.evaluation.building import build_law
from arena.evaluation.opponent import opponent_for
from arena.evaluation.streams import Streams
from arena.games.pens.searches import profiles, rows
from arena.plugins.loading import Loader
from arena.plugins.sources import find_sources
from arena.tournament.plugin_info import _annotated_kinds

ADVERSARIES = {
    adversary.name: adversary
    for source in find_sources([])
    if "worst_" in str(source.location)
    for adversary in Loader().load(source).adversaries
}
BOTH = pytest.mark.parametrize("order", ["random", "arbitrary"])


def search(order, player, n, budget, seed=0):
    player = PLAYERS[player] if isinstance(player, str) else player
    opponent = opponent_for(player, n, Streams((seed,)), budget)
    return build_law(ADVERSARIES[f"worst-instance/{order}"], n, opponent), opponent


def ratio(order, player, n, budget):
    law, opponent = search(order, player, n, budget)
    return opponent.trial(law, 5000, seed=1).ratio


def test_each_names_its_law_and_sits_out_huge_sizes():
    kinds = {f"worst-order/{name}": ("pens", "ordered") for name in VALUE_SETS}
    kinds["worst-instance/random"], kinds["worst-instance/arbitrary"] = (
        ("pens", "shuffled"),
        ("pens", "ordered"),
    )
    kinds |= {f"worst-instance/{kind}": ("pens", kind) for kind in ("iid", "independent")}
    kinds["bits/worst"] = ("bits", "bits")
    assert {name: _annotated_kinds(adversary)[0] for name, adversary in ADVERSARIES.items()} == kinds
    for adversary in ADVERSARIES.values():
        assert adversary(LARGEST + 1, opponent=None) is None


@pytest.mark.parametrize("name", VALUE_SETS)
@pytest.mark.parametrize("n", [1, 2, 3, 21])
def test_worst_order_deals_its_own_set(name, n):
    opponent = opponent_for(PLAYERS["random-threshold"], n, Streams((0,)), 600)
    law = build_law(ADVERSARIES[f"worst-order/{name}"], n, opponent)
    assert np.array_equal(np.sort(law.values), VALUE_SETS[name](n))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [1, 2, 3, 4, 9, 85, 1365])
def test_every_candidate_is_legal(n):
    generator = np.random.default_rng(n)

    def anywhere(ink):
        return rows.RowStep(ink, None, generator).anywhere()

    def late(ink):
        return rows.RowStep(ink, None, generator).late()

    def member_of(family_of):
        def member(ink):
            family = family_of(ink, generator)
            return family.point(generator.normal(0, 2, family.size)) if family else ink

        return member

    members = map(member_of, (rows.stretch_family, rows.curve_family, rows.gap_family))
    changes = [anywhere, late, *members, anywhere, np.copy]
    scales = itertools.cycle([1, 1e-300, 1e300])
    for shape, scale in zip(itertools.islice(rows.starts(n, 1, generator), 120), scales, strict=False):
        ink = profiles.bounded(shape * scale)
        for change in changes:
            full = ink[ink != 0]
            assert len(ink) == n
            assert 1e-280 <= full.min() <= full.max() <= 1e280
            assert full.min() / full.max() > 1e-251
            ink = profiles.bounded(change(ink))


@BOTH
@pytest.mark.parametrize("n", [1, 2, 3, 30])
@pytest.mark.parametrize("budget", [1, 600])
@pytest.mark.slow
def test_any_size_and_budget_will_do(order, n, budget):
    for name in ("gap", "flipped-exponential"):
        law, opponent = search(order, name, n, budget)
        assert law.n == n
        assert law.values.any()
        assert opponent._spent <= budget


@BOTH
@pytest.mark.parametrize("threshold", [1e-40, 0.01, 3.0, 1e40])
def test_a_threshold_in_ink_is_undercut(order, threshold):
    @arena.player
    def _fixed(pens, coins):
        return pens.first_above(threshold)

    law, opponent = search(order, _fixed, 85, 600)
    assert law.values.max() <= threshold
    assert opponent._proof == "proven"


@BOTH
@pytest.mark.slow
def test_a_cap_in_ink_is_overshot(order):
    @arena.player(knows="maximum")
    def _capped(pens, coins):
        return pens.first_above(min(1e5, pens.maximum * coins.choice([0.0, 0.25, 0.5, 0.75])))

    law, opponent = search(order, _capped, 85, 6000)
    assert opponent.trial(law, 5000).ratio > 30
    assert order == "arbitrary" or law.values.max() > 1e5


@BOTH
@pytest.mark.parametrize("feature", [tuple, max, sum, lambda values: tuple(np.round(values / values[-1], 6))])
def test_a_player_that_recognises_the_value_sets_is_found_out(order, feature):
    strong = PLAYERS["flipped-exponential"]  # its ratio is under 8 on every instance
    familiar = {feature(values(85)) for values in VALUE_SETS.values()}

    @arena.player(knows="values")
    def _crammer(pens, coins):
        if feature(pens.values) in familiar:
            return strong(pens, coins)
        return next(pens)

    assert ratio(order, _crammer, 85, 600) > 60


def test_pens_are_put_just_above_thresholds_that_no_family_knows():
    @arena.player(knows="maximum")
    def _odd_thresholds(pens, coins):
        return pens.first_above(pens.maximum * coins.choice([0.137, 0.561, 0.823]))

    assert ratio("arbitrary", _odd_thresholds, 6, 20_000) > 1000


@pytest.mark.slow
def test_known_hard_instances_are_matched():
    # One pen a hair above each of the seven thresholds leaves next to nothing.
    assert ratio("arbitrary", "random-threshold", 85, 600) > 1e6
    # A player that tests nothing can do no better than 1 / n on a single full pen.
    assert ratio("random", "random-pen", 21, 6000) == pytest.approx(21)
    # Half the pens a hair above 0 and half a hair above the first of 8 edges keep best-band testing at 0.
    hard = arena.evaluate("best-band", arena.Shuffled([1e-9] * 42 + [1 + 1e-9] * 42 + [8])).ratio
    assert ratio("random", "best-band", 85, 6000) > 0.85 * hard


@BOTH
@pytest.mark.parametrize(("n", "budget"), [(12, 600), (17, 2000), (85, 600), (85, 6000)])
def test_preparations_are_limited(order, n, budget):
    prepared = {}

    @arena.player(knows="values")
    def _counted(pens, coins):
        counts = np.unique(pens.values[pens.values > 0], return_counts=True)[1]
        prepared[pens.values.tobytes()] = math.prod((counts + 1).tolist())
        return pens.first_above(pens.maximum / 2)

    search(order, _counted, n, budget)
    assert len(prepared) > 5
    assert sum(states for states in prepared.values() if states <= 200_000) <= 30 * budget


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["random", "arbitrary", "iid", "independent"])
@pytest.mark.slow
def test_extreme_thresholds_and_empty_hints_overflow_nothing(kind):
    @arena.player(knows="distributions" if kind[0] == "i" else "maximum")
    def _extreme(pens, coins):
        return pens.first_above(coins.choice([0, 5e-324, 1e308, math.inf]))

    hints = arena.IID({0: 0.9999, 1: 0.0001}, 4), arena.IID({0: 1}, 4), arena.Shuffled([0] * 4)
    opponent = opponent_for(_extreme._under(Rules(cost=0)), 4, Streams((0,)), 1600, hints)
    assert build_law(ADVERSARIES[f"worst-instance/{kind}"], 4, opponent).n == 4
