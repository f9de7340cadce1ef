"""scipy's distributions are checked against themselves."""

import math

import numpy as np
import pytest
from scipy import stats

from arena import InputError
from arena.distributions import as_distribution, maximum_of, scipy_adapter

BELL = stats.truncate(stats.Normal(mu=10_000, sigma=1), lb=0)
BEST_OF_TWO = 1 / math.sqrt(math.pi)  # the mean of the larger of two standard normal draws


@pytest.mark.parametrize(("source", "mean", "spread"), [(BELL, 10_000, 1), (2 * BELL + 1, 20_001, 2)])
def test_a_narrow_peak_far_from_its_truncation(source, mean, spread):
    distribution = as_distribution(source)
    assert distribution.sf([1, mean / 2, mean]) == pytest.approx([1, 1, 0.5])
    assert distribution.mean() == pytest.approx(mean, abs=1e-5)
    assert maximum_of([(distribution, 2)]).mean() == pytest.approx(mean + spread * BEST_OF_TWO, abs=1e-5)


def test_truncation_within_a_mixture_and_of_a_made_distribution():
    mixture = stats.Mixture([BELL, stats.Uniform(a=0, b=2)])
    assert as_distribution(mixture).mean() == pytest.approx(5000.5)
    gamma = stats.truncate(stats.make_distribution(stats.gamma)(a=1e4), lb=1)
    assert as_distribution(gamma).cdf([2, 1e4]) == pytest.approx(stats.gamma.cdf([2, 1e4], 1e4))


def test_a_tail_that_misses_the_peak_is_refused(monkeypatch):
    def missing(log_tail, tail, past_median, x):
        return np.exp(log_tail(x)) * (x > 9000)

    monkeypatch.setattr(scipy_adapter, "_by_logs", missing)
    with pytest.raises(InputError, match="its sf rises"):
        as_distribution(BELL)


EXPONENTIAL = {
    "_pdf": lambda self, x: np.exp(-x),
    "_sf": lambda self, x: np.exp(-x),
    "_cdf": lambda self, x: -np.expm1(-x),
    "_ppf": lambda self, p: -np.log1p(-p),
    "_stats": lambda self: (1.0, None, None, None),
}


@pytest.mark.parametrize(
    ("name", "formula", "fault"),
    [
        ("_pdf", lambda self, x: 1.1 * np.exp(-1.1 * x), "sf and its density differ"),
        ("_cdf", lambda self, x: -np.expm1(-1.01 * x), "do not add up to 1"),
        ("_ppf", lambda self, p: -1.01 * np.log1p(-p), "sf and its quantiles differ"),
        ("_stats", lambda self: (1.01, None, None, None), "states a mean of 1.01, but its tails give 1"),
    ],
)
def test_one_wrong_formula_is_found(name, formula, fault):
    def made(formulas):
        return as_distribution(type("Made", (stats.rv_continuous,), formulas)(a=0))

    assert made(EXPONENTIAL).mean() == pytest.approx(1)
    with pytest.raises(InputError, match=fault):
        made(EXPONENTIAL | {name: formula})


def test_a_discrete_sf_must_match_its_chances():
    formulas = {"_pmf": lambda self, k: 0.5 ** (k + 1), "_sf": lambda self, k: 0.6 ** (np.floor(k) + 1)}
    with pytest.raises(InputError, match="sf and its chance of"):
        as_distribution(type("Made", (stats.rv_discrete,), formulas)(a=0))


@pytest.mark.parametrize(
    "source",
    [
        stats.beta(0.001, 5),
        stats.gamma(0.05, loc=100),
        stats.lognorm(1e-7),
        stats.uniform(1e12, 1),
        stats.geom(0.999),
    ],
)
def test_a_sound_but_extreme_distribution_passes(source):
    assert as_distribution(source).mean() == pytest.approx(source.mean())
