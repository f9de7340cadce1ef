"""How near `worst-instance/*` comes to worst cases that are known from elsewhere. Prints Markdown tables.

`known` takes players with known worst cases at three sizes. Closed forms that share no code with the arena
score the instance that was found. Each player of our own plays both with `first_above` and as a loop.

`regression` takes model-written players whose worst cases were worked out separately. The search has been
developed against them, so they do not show how well it does on a new player.
"""

import argparse
import math
import runpy
import tomllib
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy import stats
from tabulate import tabulate

import arena
from arena.config.settings import Variant

PLAYERS = Path(__file__).parent / "players"
SIZES = (21, 85, 341)
SEARCHES = {"random": "random", "arbitrary": "arbitrary", "prophet-iid": "iid", "prophet": "independent"}


def one_threshold(values, thresholds):
    """The score in random order, where the accepted pen is uniform among those that pass."""
    return np.mean([(values[values > t] - t).mean() if values.max() > t else 0.0 for t in thresholds])


def random_threshold(law, n):
    k, values = n.bit_length() + 1, np.array(law["values"])
    return values.max() / one_threshold(values, values.max() * np.arange(k - 1) / k * (1 + 2**-49))


def ladder(law, n):
    values = np.array(law["values"])
    thresholds = values.max() * np.array([0, 0.11, 0.23, 0.37, 0.52, 0.66, 0.83])
    return values.max() / one_threshold(values, thresholds)


def log_rank(law, n):
    """The r-th best of the first half is the j-th best of all with a hypergeometric chance.

    Only the pens strictly above it pass. Each is as likely to be taken, unless all of them were drained.
    """
    values, half = np.sort(law["values"])[::-1], n // 2
    better, scores = np.arange(1, n), [values[values > 0].mean()]
    passers = np.array([np.count_nonzero(values > each) for each in values[1:]])
    mean_left = np.array([(values - each).clip(0).sum() for each in values[1:]]) / np.maximum(passers, 1)
    for rank in (2**power for power in range(half.bit_length())):
        chance = half / n * stats.hypergeom.pmf(rank - 1, n - 1, better, half - 1)
        all_drained = stats.hypergeom.pmf(passers, better, np.minimum(rank - 1, better), passers)
        scores.append(chance @ (mean_left * (1 - all_drained)))
    return values[0] / np.mean(scores)


def fresh_thresholds(passing, left):
    def ratio(law, n):
        ink = np.array(law["values"]) / max(law["values"])
        return 1 / (np.cumprod(np.append(1.0, 1 - passing(ink)[:-1])) @ left(ink))

    return ratio


EIGHTHS, WEIGHTS = np.arange(8) / 8, 2.0 ** np.arange(8) / 255
steps = fresh_thresholds(
    lambda ink: (ink[:, None] > EIGHTHS) @ WEIGHTS, lambda ink: (ink[:, None] - EIGHTHS).clip(0) @ WEIGHTS
)
power = fresh_thresholds(lambda ink: ink**6, lambda ink: ink**7 / 7)


def expected_maximum(values, chances, n):
    below = np.minimum(chances[::-1].cumsum()[::-1], 1 - 1e-16)
    return np.diff(values, prepend=0.0) @ -np.expm1(n * np.log1p(-below))


def quantiles(mixture):
    """One threshold, the least that a pen passes with at most the chance that `mixture(n)` draws."""

    def ratio(law, n):
        values, chances = (np.array(law["distribution"][key]) for key in ("values", "chances"))
        score, (wanted, weights) = 0.0, mixture(n)
        for chance, weight in zip(wanted, np.divide(weights, sum(weights)), strict=True):
            t = next(t for t in (0.0, *values) if min(1, chances[values > t].sum()) <= chance * (1 + 1e-12))
            if passing := min(1, chances[values > t].sum()):
                score += weight * (1 - (1 - passing) ** n) * ((values - t).clip(0) @ chances) / passing
        return expected_maximum(values, chances, n) / score

    return ratio


def refined(n):
    x = math.sqrt(math.log(n)) / n
    k = math.ceil(-math.log(x))
    return [x ** (j / k) for j in range(k + 1)], [x ** (-1 / k)] * k + [n * x]


def halvings(n):
    k = (n - 1).bit_length()
    return [1 / n, *0.5 ** np.arange(k)], [k, *[1] * k]


def untested(law, n):
    if "distributions" in law:
        values = [table["values"][-1] for table in law["distributions"]]
        return max(values) / np.mean(values)
    values, chances = (np.array(law["distribution"][key]) for key in ("values", "chances"))
    return expected_maximum(values, chances, n) / (values @ chances)


UNBOUNDED = (math.inf,) * 3
KNOWN = [  # the player, the division, the ratio on the worst known instance at each size, and its closed form
    ("random-threshold", "random-maximum", (5.457, 7.500, 9.519), random_threshold),
    ("ladder", "random-maximum", (5.360, 7.576, 10.46), ladder),
    ("ladder", "arbitrary-maximum", UNBOUNDED, None),
    ("log-rank", "random-nothing", (5.614, 8.216, 11.11), log_rank),
    ("log-rank", "prophet-samples", UNBOUNDED, None),
    ("steps", "arbitrary-maximum", (10.05, 14.58, 40.19), steps),
    ("power", "arbitrary-maximum", (9.949, 12.36, 15.49), power),
    ("thirds", "prophet-iid", (15.0, 15.0, 15.0), quantiles(lambda n: (3.0 ** -np.arange(5), [1] * 5))),
    ("iid-refined", "prophet-iid", (8.620, 12.19, 15.87), quantiles(refined)),
    ("iid-quantiles", "prophet-iid", (20.0, 28.0, 36.0), quantiles(halvings)),
    ("first-pen", "prophet-iid", SIZES, untested),
    ("random-pen", "prophet-iid", SIZES, untested),
    ("random-pen", "prophet-distributions", SIZES, untested),
]
OURS = {"ladder", "log-rank", "steps", "power", "thirds"}


def play(players, division, sizes, **settings):
    search = SEARCHES.get(division) or SEARCHES[division.partition("-")[0]]
    tournament = arena.Tournament(
        sizes=sizes,
        players=players,
        adversaries=[f"worst-instance/{search}"],
        divisions=[division],
        plugins=[PLAYERS],
        **settings,
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(matches no pattern|is slow)")
        results = arena.run(tournament, jobs=1)
    assert not results.problems, results.problems
    return results


def shares(sizes=SIZES, loops=True, **settings):
    """For each player, division and size: the share of the known ratio, and whether the row overstates."""
    for division in dict.fromkeys(line[1] for line in KNOWN):
        lines = {line[0]: line for line in KNOWN if line[1] == division}
        looped = [
            Variant(name=f"{name} (loop)", use=name, parameters={"loop": True})
            for name in lines.keys() & OURS
        ]
        results = play([*lines, *looped * loops], division, sizes, precision=0.1, max_games=4096, **settings)
        for instance in results.instances:
            _, _, ratios, closed_form = lines[instance.player.removesuffix(" (loop)")]
            n, row = instance.n, results.leaderboard(division, instance.n).row(instance.player)
            if closed_form is None:
                yield instance.player, division, n, min(1.0, row.ratio_low / (1000 * n)), False
            else:
                ratio = closed_form(tomllib.loads(instance.entry)["adversary"][0], n)
                share = ratio / ratios[SIZES.index(n)]
                yield instance.player, division, n, share, row.ratio_low > ratio * (1 + 1e-6)


def known(options):
    found, overstated = defaultdict(lambda: defaultdict(list)), []
    for seed in range(options.seeds):
        for player, division, n, share, over in shares(seed=seed, search_games=options.budget):
            found[player, division][n].append(share)
            overstated.append(over)
    table = [[*key, *(f"{min(each[n]):.1%}" for n in SIZES)] for key, each in found.items()]
    print(tabulate(table, ["Player", "Division", *(f"n = {n}" for n in SIZES)], "github"))
    print(f"\nThe least of {options.seeds} seeds. Overstated: {sum(overstated)} of {len(overstated)}.\n")


def regression_share(name, **settings):
    """The share of the worked-out ratio that this player's row reaches, its division, that ratio and row."""
    division, worst, rules = next(each[name] for each in regression_sets().values() if name in each)
    row = play([name], division, [85], **rules, **settings).leaderboards[0].rows[0]
    return row.ratio / worst, division, worst, row


def regression_sets():
    files = {file.stem: runpy.run_path(str(file)) for file in sorted(PLAYERS.glob("regression_*.py"))}
    return {stem: names["WORST"] for stem, names in files.items()}


def regression(options):
    table = []
    chosen = [each for stem, each in regression_sets().items() if stem.endswith(options.set)]
    for name in (name for each in chosen for name in each):
        share, division, worst, row = regression_share(name, search_games=options.budget, precision=0.04)
        interval = "exact" if row.method == "exact" else f"{row.ratio_low:.4g} to {row.ratio_high:.4g}"
        table.append([name, division, f"{worst:.4g}", f"{row.ratio:.4g}", interval, f"{share:.1%}"])
    headers = ["Player", "Division", "Worked out", "Found", "95% interval", "Share"]
    print(tabulate(table, headers, "github", disable_numparse=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=["known", "regression"])
    parser.add_argument("--budget", type=int, help="games for one search; by default a tournament's default")
    parser.add_argument("--seeds", type=int, default=3, help="how many seeds `known` tries")
    parser.add_argument(
        "--set", default="", help="the one set for `regression`: random, arbitrary or prophet"
    )
    options = parser.parse_args()
    {"known": known, "regression": regression}[options.part](options)
