"""How often a row's 95% interval holds the true ratio, over 1,000 seeds. Prints a Markdown table."""

import math

from scipy import special, stats
from tabulate import tabulate

from arena import IID, Shuffled
from arena.evaluation.estimates import Tally
from arena.evaluation.sampling import sample_more
from arena.evaluation.sampling_policy import SamplingPolicy
from arena.evaluation.streams import Streams
from arena.players.first_pen import first_pen

SEEDS = 1000


def pareto_ratio(shape, n):
    """E[maximum] / E[one pen], in closed form."""
    return n * special.beta(n, 1 - 1 / shape) / (shape / (shape - 1))


# Each case is the laws of one row, and first-pen's true ratio on them.
CASES = {
    "even": (lambda: [Shuffled(range(1, 101))], 100 / 50.5),
    "rare": (lambda: [Shuffled([1] * 199 + [900])], 900 / (1099 / 200)),
    "heavy-tailed": (lambda: [IID(stats.pareto(1.5), 5)], pareto_ratio(1.5, 5)),
    "ten equally bad": (lambda: [Shuffled([0, 1, 2, 5])] * 10, 5 / 2),
}
RULES = {
    "games = 300": SamplingPolicy(games=300),
    "precision = 0.2, max_games = 2048": SamplingPolicy(precision=0.2, max_games=2048),
}


def row(tables, policy, seed):
    tallies = dict.fromkeys(tables, Tally())
    wanted = set(tables)
    while wanted:
        for name in wanted:
            for played, games in policy.batches(tallies[name].games):
                tallies[name] += sample_more(tables[name], Streams((seed, name)), played, games)
        worst = policy.worst(tallies, len(tallies))
        wanted = policy.wanted(worst, tallies)
    return worst


def coverage(case, policy, seeds=SEEDS):
    laws, truth = CASES[case]
    tables = {str(number): first_pen.seat(law) for number, law in enumerate(laws())}
    rows = (row(tables, policy, seed) for seed in range(seeds))
    return math.fsum(each.low <= truth <= each.high for each in rows) / seeds


if __name__ == "__main__":
    table = [[case, *(f"{coverage(case, policy):.1%}" for policy in RULES.values())] for case in CASES]
    print(tabulate(table, ["Payoff", *RULES], "github"))
