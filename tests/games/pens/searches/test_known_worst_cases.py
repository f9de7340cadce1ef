"""The searches against worst cases that are known from elsewhere."""

import pytest
from worst_cases import KNOWN, regression_share, shares

import arena


@pytest.mark.parametrize(
    ("settings", "least"),
    [
        ({"sizes": [21], "search_games": 6000, "loops": False}, 0.95),
        pytest.param({"sizes": [85], "seed": 1}, 0.97, marks=pytest.mark.slow),
        pytest.param({"sizes": [341], "search_games": 6000, "loops": False}, 0.95, marks=pytest.mark.slow),
    ],
)
def test_every_known_worst_case_is_found_and_none_is_overstated(settings, least):
    found = list(shares(**settings))
    assert {(player.removesuffix(" (loop)"), division) for player, division, *_ in found} == {
        line[:2] for line in KNOWN
    }
    assert [each for each in found if not least <= each[3] < 1.012] == []
    assert [each for each in found if each[4]] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["half-time-sale", "textbook-prices", "widest-gap", "clearest-cut"])
def test_a_short_search_reaches_95_percent_of_a_regression_case(name):
    assert regression_share(name, search_games=10_000, precision=0.1)[0] > 0.95


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "price-per-batch",
        "discounted-secretary",
        "keep-scribbling",
        "tuned-quantile",
        "crowded-cliff",
        "dutch-auction",
        "discounted-prophet",
        "pickier-basket",
        "silver-standard",
    ],
)
def test_the_default_search_reaches_95_percent_of_a_regression_case(name):
    assert regression_share(name, precision=0.02)[0] > 0.95


def classical_ratio(search, n):
    return arena.evaluate("backward-induction", f"worst-instance/{search}", n=n, cost=0).ratio


@pytest.mark.slow
@pytest.mark.parametrize(("n", "constant"), [(2, 1.1716), (3, 1.2214), (10, 1.3010), (100, 1.3372)])
def test_at_cost_0_the_search_finds_the_constants_of_hill_and_kertz(n, constant):
    assert 0.98 * constant < classical_ratio("iid", n) < constant + 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("n", [2, 100])
def test_at_cost_0_the_search_finds_the_prophet_inequality(n):
    assert 0.98 * 2 < classical_ratio("independent", n) <= 2


@pytest.mark.slow
def test_an_iid_law_that_hurts_is_tried_with_a_long_shot_after_it():
    """At cost 1/2, four pens uniform from 0 to 2 and a long shot of mean 1 leave the best player 1."""
    tournament = arena.Tournament(
        sizes=[5],
        cost=0.5,
        players=["backward-induction"],
        adversaries=["iid/uniform", "worst-instance/independent"],
        search_games=3000,
    )
    assert arena.run(tournament, jobs=1).leaderboard("prophet-distributions").rows[0].ratio > 0.97 * (
        1 + 2 * 4 / 5
    )
