"""The generator of synthetic players that the search is measured on."""

from collections import Counter

import pytest
from generated_players import DIVISIONS, STYLES, generate

import arena
from arena import IID, Independent, Ordered, Shuffled

AWKWARD_INK = [
    [1.0],
    [0.0, 3.0],
    [2.0] * 5,
    [0.0] * 6 + [1e-280],
    [1e-280, 0.0, 1e280, 1.0, 1e280, 0.0, 1e-280, 1.0, 1.0, 1e-140, 0.0, 1e140],
]


def law_of(ink, division):
    """A law of this division that deals these amounts of ink."""
    if division.startswith("random"):
        return Shuffled(ink)
    if division.startswith("arbitrary"):
        return Ordered(ink)
    if division == "prophet-iid":
        return IID({value: count / len(ink) for value, count in Counter(ink).items()}, len(ink))
    return Independent([{0.0: 0.25, value: 0.75} if value else {0.0: 1.0} for value in ink])


def evaluate(generated, ink, games):
    law = law_of(ink, generated.division)
    rules = {"cost": generated.cost, "keep": generated.keep}
    return arena.evaluate(generated.player, law, games=games, method="sampled", **rules)


def facts(generated):
    return generated.player.name, generated.division, generated.cost, generated.keep, generated.description


@pytest.mark.parametrize("seed", range(9))
def test_a_seed_always_gives_the_same_player(seed):
    first, second = generate(seed), generate(seed)
    assert first.player.name == f"generated-{seed}"
    assert facts(first) == facts(second)
    assert evaluate(first, [1, 5, 2, 8, 3], 50).score == evaluate(second, [1, 5, 2, 8, 3], 50).score


def test_different_seeds_seldom_give_the_same_player():
    assert len({generate(seed).description for seed in range(300)}) > 285


@pytest.mark.parametrize("start", [0, 5, 10**9])
def test_nine_consecutive_seeds_cover_the_nine_divisions(start):
    assert len(DIVISIONS) == 9
    assert {generate(seed).division for seed in range(start, start + 9)} == set(DIVISIONS)


def test_about_a_third_of_the_players_have_other_rules():
    rules = [(each.cost, each.keep) for each in map(generate, range(600))]
    assert 0.6 < rules.count((1, 1)) / len(rules) < 0.73
    assert {cost for cost, _ in rules} == {0, 0.25, 0.5, 0.75, 1}
    assert {keep for _, keep in rules} == {1, 2, 3, 4}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(90))
def test_players_are_legal_and_fair_on_awkward_laws(seed):
    generated = generate(seed, style=STYLES[seed % len(STYLES)])
    for ink in AWKWARD_INK:
        assert evaluate(generated, ink, 10).score >= 0


@pytest.mark.parametrize("seed", range(27))
def test_every_style_scores_the_same_within_sampling_error(seed):
    ink = [3, 1, 4, 6, 5, 9, 2, 7]
    plain = evaluate(generate(seed), ink, 600)
    for style in STYLES[1:]:
        generated = generate(seed, style=style)
        assert facts(generated) == facts(generate(seed))
        styled = evaluate(generated, ink, 600)
        assert styled.ratio_low <= plain.ratio_high
        assert plain.ratio_low <= styled.ratio_high


def test_an_unknown_style_is_refused():
    with pytest.raises(ValueError, match="no style 'fancy'"):
        generate(0, style="fancy")
