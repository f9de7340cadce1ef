"""Estimates from life tests, against scipy and closed forms. All data is synthetic."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

from arena import InputError
from arena.distributions import as_distribution
from arena.distributions.convert import from_lives
from arena.distributions.fitting import fitted_entry
from arena.distributions.lives import Lives
from arena.distributions.measured import assumptions, misfit


def life_test(seed, rows=25):
    """Times with ties, their counts, and which are censored."""
    rng = np.random.default_rng(seed)
    censored = np.append(False, rng.random(rows - 1) < 0.4)
    return np.ceil(20 * rng.weibull(1.5, rows)), rng.integers(1, 5, rows), censored


@pytest.mark.parametrize("seed", range(10))
def test_kaplan_meier_with_counts_matches_scipy_on_each_part(seed):
    times, counts, censored = life_test(seed)
    each = stats.CensoredData.right_censored(times.repeat(counts), censored.repeat(counts))
    curve = stats.ecdf(each).sf
    area = np.diff(curve.quantiles, prepend=0) @ np.append(1, curve.probabilities[:-1])
    for estimate in (from_lives(Lives.of(times, counts, censored)), as_distribution(each)):
        assert estimate.sf(curve.quantiles[:-1]) == pytest.approx(curve.probabilities[:-1])
        assert pickle.loads(pickle.dumps(estimate)).mean() == estimate.mean() == pytest.approx(area)


def test_what_lies_beyond_the_last_failure_is_said():
    [said] = assumptions(from_lives(Lives.of([10, 30, 50], [1, 1, 2], [False, False, True])))
    assert "50% of parts outlive the last failure, at 30. They are assumed to fail at 50" in said
    [said] = assumptions(from_lives(Lives.of([10, 30], censored=[True, False])))
    assert "No part is assumed to outlive the last failure, at 30" in said
    assert assumptions(as_distribution([10, 30])) == []


def test_halves_are_complements_and_each_is_estimated_alone():
    lives = Lives.of(*life_test(0))
    halves = lives.halves(5, np.random.default_rng(0))
    assert np.all(halves.failed + halves.failed[::-1] == lives.failed)
    assert np.all(halves.censored + halves.censored[::-1] == lives.censored)
    for failed, censored, chances in zip(halves.failed, halves.censored, halves.chances(), strict=True):
        half = stats.CensoredData(
            lives.times.repeat(failed.astype(int)), right=lives.times.repeat(censored.astype(int))
        )
        curve = stats.ecdf(half).sf
        assert len(half) in (lives.parts // 2, (lives.parts + 1) // 2)
        assert chances @ lives.times == pytest.approx(
            np.diff(curve.quantiles, prepend=0) @ np.append(1, curve.probabilities[:-1])
        )


def test_grouping_keeps_the_parts_and_the_mean():
    rng = np.random.default_rng(1)
    lives = Lives.of(rng.lognormal(0, 2, 20_000), censored=rng.random(20_000) < 0.3)
    few = lives.grouped(lives.landmarks(600))
    assert len(few.times) <= 1200
    assert (few.failed.sum(), few.censored.sum()) == (lives.failed.sum(), lives.censored.sum())
    assert few.chances() @ few.times == pytest.approx(lives.chances() @ lives.times, rel=2e-3)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_fits_solve_the_likelihood_equations(unit):
    times, counts, censored = life_test(3)
    failures = counts * ~censored

    def slope(c):
        return (
            1 / c
            + failures @ np.log(times) / failures.sum()
            - counts @ (times**c * np.log(times)) / (counts @ times**c)
        )

    c = optimize.brentq(slope, 0.1, 10)
    scale = (counts @ times**c / failures.sum()) ** (1 / c)
    lives = Lives.of(times * unit, counts, censored)
    fitted = fitted_entry("weibull_min", lives)
    assert (fitted["c"], fitted["scale"] / unit) == pytest.approx((c, scale), rel=1e-6)
    assert fitted_entry("expon", lives)["scale"] == pytest.approx(
        unit * (counts @ times) / failures.sum(), rel=1e-6, abs=0
    )


def test_a_family_that_does_not_fit_gets_a_warning():
    def warning(values):
        return misfit(from_lives(Lives.of(values), fitted_entry("weibull_min", Lives.of(values))))

    rng = np.random.default_rng(2)
    assert warning(rng.weibull(2, 100)) is None
    assert "fits badly" in warning(np.append(rng.uniform(1, 10, 50), rng.uniform(900, 1000, 50)))


@pytest.mark.parametrize(
    ("family", "values", "message"),
    [
        ("weibull", [1, 2, 4], "Did you mean 'weibull_min'"),
        ("poisson", [1, 2, 4], "continuous family"),
        ("norm", [1, 2, 4], "can go negative"),
        ("lognorm", [3, 3], "2 or more different times"),
        ("weibull_min", [0, 2, 4], "failed at 0"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(family, values, message):
    with pytest.raises(InputError, match=message):
        fitted_entry(family, Lives.of(values))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"right": [1, 2]}, "Every part is censored"),
        ({"left": [1]}, "right-censored"),
        ({"right": [-1]}, "negative"),
    ],
)
def test_censored_data_that_cannot_be_used(data, message):
    with pytest.raises(InputError, match=message):
        as_distribution(stats.CensoredData(**data))
