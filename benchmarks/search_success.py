"""How often the default search reaches the worst law that anything finds, on generated players.

Each player meets `worst-instance/*` three times: at the default budget, in the previous release, and with ten
times the games and another seed. The laws that they find are then played on the same fresh games, and the
worst is the reference. Every result is saved in `--folder`, so an interrupted run can go on.
It needs the git history, from which it installs the release.
"""

import argparse
import json
import subprocess
import sys
import tomllib
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

from against_release import LATEST_RELEASE, release_scripts
from generated_players import generate
from tabulate import tabulate

import arena

WIDEST = {"random": "random", "arbitrary": "arbitrary", "prophet-iid": "iid", "prophet": "independent"}
FIRST_LOOK, MOST_GAMES, ERROR = 2_000, 150_000, 0.01


def searched(seed, n, longer):
    """What the search finds against one player, by default or with `longer` times the games."""
    made, adversary, settings = generate(seed), "worst-instance/*", {}
    if longer:
        from arena.evaluation.opponent import ink_budget

        kind = WIDEST.get(made.division) or WIDEST[made.division.partition("-")[0]]
        adversary, settings = f"worst-instance/{kind}", {"seed": 1, "search_games": longer * ink_budget(n)}
    tournament = arena.Tournament(
        sizes=[n],
        players=[made.player],
        adversaries=[adversary],
        divisions=[made.division],
        cost=made.cost,
        keep=made.keep,
        precision=0.1,
        max_games=16_384,
        **settings,
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(matches no pattern|is slow)")
        results = arena.run(tournament, jobs=1)
    assert not results.problems, results.problems
    [row], [instance] = results.leaderboards[0].rows, results.instances
    [keys] = tomllib.loads(instance.entry)["adversary"]
    return {"law": keys, "settled": getattr(row, "settled", None)}


def ratios(seed, n, laws):
    """Each law's ratio, up to the one at which searches stop. Sampled ones share their games."""
    from arena.core.rules import Rules
    from arena.evaluation.opponent import opponent_for
    from arena.evaluation.search.judge import Candidate, Hopeless, Judge
    from arena.evaluation.streams import Streams

    made = generate(seed)
    player = made.player._under(Rules(made.cost, made.keep))
    judge = Judge(opponent_for(player, n, Streams(("reference", seed)), 10**8), 10**8, 0)
    for keys in laws:
        law = player.game.law_from({key: keys[key] for key in keys.keys() - {"name"}}, n)
        found = Candidate(None, law, "")
        with suppress(Hopeless):
            judge.measure(found, FIRST_LOOK, 5 * FIRST_LOOK)
            judge.measure(found, min(MOST_GAMES, found.games_for(ERROR)), 0)
        yield 1 / max(found.payoff, 1 / (1000 * n))


def saved(file, work):
    """What `work` returns. It is kept in the file, and never worked out twice."""
    if not file.exists():
        file.write_text(json.dumps(work()), encoding="utf-8")
    return json.loads(file.read_text(encoding="utf-8"))


def found_by(name, python, folder, seed, n, longer=0):
    """The search runs in another process. That works in `folder`, where it finds no plugins of this clone."""
    command = [python, Path(__file__).resolve(), "--one", str(seed), str(n), str(longer)]
    file = folder / f"{seed}-{n}-{name}.json"
    return saved(file, lambda: json.loads(subprocess.check_output(command, cwd=folder, text=True)))


def measured(seed, n, folder, release, times):
    default = found_by("default", sys.executable, folder, seed, n)
    released = found_by("release", release, folder, seed, n)
    longer = found_by(f"times-{times}", sys.executable, folder, seed, n, times)
    laws = [each["law"] for each in (default, released, longer)]
    of_laws = zlib.crc32(json.dumps(laws).encode())
    figures = saved(folder / f"{seed}-{n}-ratios-{of_laws}.json", lambda: list(ratios(seed, n, laws)))
    print(f"Player {seed} is done.", file=sys.stderr)
    return seed, n, default["settled"], figures


def report(rows):
    table = [
        [
            seed,
            generate(seed).division,
            n,
            max(figures),
            settled,
            *(f"{x / max(figures):.1%}" for x in figures),
        ]
        for seed, n, settled, figures in rows
    ]
    print(
        tabulate(
            table, ["Seed", "Division", "n", "Reference", "Settled", "Default", "Release", "Longer"], "github"
        )
    )
    for name, place in (("default search", 0), ("previous release", 1)):
        shares = [figures[place] / max(figures) for *_, figures in rows]
        reached = sum(share >= 0.95 for share in shares)
        print(f"\nThe {name} reached 95% for {reached} of {len(rows)}, and at least {min(shares):.1%}.")
    shares = [figures[0] / max(figures) for _, _, settled, figures in rows if settled]
    print(f"\nSettled rows: {len(shares)}. The least reached {min(shares, default=1):.1%}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--first-seed", type=int, help="of the players; take seeds that nobody has run")
    parser.add_argument("--small", type=int, default=30, help="how many players meet n = 40")
    parser.add_argument("--large", type=int, default=10, help="how many more meet n = 200")
    parser.add_argument("--times", type=int, default=10, help="the longer search's multiple of the budget")
    parser.add_argument("--folder", type=Path, default=Path("results/search-success"))
    parser.add_argument("--jobs", type=int, help="players at once; by default one for each core")
    parser.add_argument("--one", type=int, nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        print(json.dumps(searched(*options.one)))
        return
    if options.first_seed is None:
        parser.error("--first-seed is needed.")

    options.folder.mkdir(parents=True, exist_ok=True)
    release = release_scripts(LATEST_RELEASE) / "python"
    cases = enumerate([40] * options.small + [200] * options.large, options.first_seed)
    with ProcessPoolExecutor(options.jobs) as pool:
        jobs = [pool.submit(measured, seed, n, options.folder, release, options.times) for seed, n in cases]
        report([job.result() for job in jobs])


if __name__ == "__main__":
    main()
