"""How well `solve`'s advice from a sample of lives holds on new parts, over 200 seeds.

The true gain of each piece of advice comes from closed forms for the law that the synthetic sample was drawn
from. Prints a Markdown table, and exits with status 1 if a row misses its target.
"""

import math
import sys
from typing import NamedTuple

import numpy as np
from scipy import special, stats
from tabulate import tabulate

import arena
from arena.distributions.convert import from_lives
from arena.distributions.fitting import fitted_entry
from arena.distributions.lives import Lives

SEEDS = 200
FITTED_SEEDS = 50  # with --fitted, since each piece of advice then takes seconds


class Weibull(NamedTuple):
    shape: float
    scale: float

    def draw(self, rng, size):
        return self.scale * rng.weibull(self.shape, size)

    def sf(self, t):
        return math.exp(-((t / self.scale) ** self.shape))

    def excess(self, t):
        mean = self.scale * special.gamma(1 + 1 / self.shape)
        return mean * special.gammaincc(1 / self.shape, (t / self.scale) ** self.shape)


class Lognormal(NamedTuple):
    sigma: float

    def draw(self, rng, size):
        return rng.lognormal(0, self.sigma, size)

    def sf(self, t):
        return special.ndtr(-math.log(t) / self.sigma) if t else 1.0

    def excess(self, t):
        share = special.ndtr(self.sigma - math.log(t) / self.sigma) if t else 1.0
        return math.exp(self.sigma**2 / 2) * share - t * self.sf(t)


class EvenMix(NamedTuple):
    early: Weibull
    late: Weibull

    def draw(self, rng, size):
        return np.where(rng.random(size) < 0.5, self.early.draw(rng, size), self.late.draw(rng, size))

    def sf(self, t):
        return (self.early.sf(t) + self.late.sf(t)) / 2

    def excess(self, t):
        return (self.early.excess(t) + self.late.excess(t)) / 2


LAWS = {
    "exponential": Weibull(1, 100),
    "Weibull, shape 0.5": Weibull(0.5, 100),
    "Weibull, shape 0.7": Weibull(0.7, 100),
    "Weibull, shape 2": Weibull(2, 100),
    "lognormal, σ = 1": Lognormal(1),
    "lognormal, σ = 2": Lognormal(2),
    "early failures and wear": EvenMix(Weibull(1, 50), Weibull(4, 1000)),
    "two exponentials, 1 : 10": EvenMix(Weibull(1, 100), Weibull(1, 1000)),
}


class Case(NamedTuple):
    law: str
    parts: int
    n: int = 10
    censored: bool = False  # each test ends at a random time, exponential with four times the mean life
    fit: str | None = None


CASES = [
    *(Case("exponential", parts) for parts in (24, 50, 200)),
    *(Case(law, parts) for law in list(LAWS)[1:] for parts in (24, 100, 1000)),
    *(Case(law, 100, n=100) for law in ("exponential", "lognormal, σ = 2", "early failures and wear")),
    *(
        Case(law, 100, censored=True)
        for law in ("exponential", "Weibull, shape 0.5", "early failures and wear")
    ),
]
FITTED_CASES = [
    Case("exponential", 24, fit="weibull_min"),
    Case("Weibull, shape 0.5", 50, censored=True, fit="weibull_min"),
]


def true_gain(law, policy):
    """Of following the policy pen by pen, on new parts."""
    worth = 0.0
    for pens, [threshold] in reversed(policy.items()):
        for _ in pens:
            worth = law.excess(threshold) + (1 - law.sf(threshold)) * worth
    return worth / law.excess(0)


def advised(case, seed):
    law, rng = LAWS[case.law], np.random.default_rng([seed, case.parts])
    lives = law.draw(rng, case.parts)
    ends = rng.exponential(4 * law.excess(0), case.parts) if case.censored else np.inf
    if case.fit:
        sample = Lives.of(np.minimum(lives, ends), censored=lives > ends)
        lives = from_lives(sample, fitted_entry(case.fit, sample))
    elif case.censored:
        lives = stats.CensoredData.right_censored(np.minimum(lives, ends), lives > ends)
    return arena.solve(arena.IID(lives, case.n))


def measure(case, seeds=SEEDS):
    """How often testing pays and how often the interval covers, and the mean stated and true gain."""
    rows = []
    for seed in range(seeds):
        solution = advised(case, seed)
        truth = true_gain(LAWS[case.law], solution.policy)
        covered = solution.gain_low - 1e-9 <= truth <= solution.gain_high + 1e-9
        rows.append((solution.testing_pays, covered, solution.gain, truth))
    return np.mean(rows, axis=0).tolist()


def meets_targets(case, pays, covered):
    if case.law == "exponential" and pays > 0.1:
        return False
    if isinstance(LAWS[case.law], EvenMix) and case.parts >= 100 and pays < 0.9:
        return False
    return covered >= 0.9


if __name__ == "__main__":
    table, missed = [], False
    for case in FITTED_CASES if "--fitted" in sys.argv else CASES:
        pays, covered, stated, truth = measure(case, FITTED_SEEDS if case.fit else SEEDS)
        missed |= not meets_targets(case, pays, covered)
        name = case.law + ", censored" * case.censored + f", fit {case.fit}" * bool(case.fit)
        table.append(
            [name, case.parts, case.n, f"{pays:.1%}", f"{covered:.1%}", f"{stated:.2f}", f"{truth:.2f}"]
        )
    headers = ["Lives", "Measured", "n", "Testing pays", "Interval covers", "Stated gain", "True gain"]
    print(tabulate(table, headers, "github", disable_numparse=True))
    sys.exit(missed)
