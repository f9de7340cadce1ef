"""Processor time of whole runs, as ratios to a release. Prints a Markdown table. It needs Linux.

The releases are installed from this repository's history into .venv. Each figure is measured on both
at the same time, on one core each. Name parts to run only those: python benchmarks/against_release.py check
"""

import ctypes
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tabulate import tabulate

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "edc543946cd23b06ee0f559ae392b500a9fb6435"
LATEST_RELEASE = "9f222d735f7bb9e31e72b25cf3014177b62fc89e"
SOLVED = ("solved-shuffled", "solved-ordered")

NEWCOMER = """
from arena import player


@player(knows="maximum")
def newcomer(pens, coins):
    return pens.first_above(pens.maximum * coins.choice([0.0, 0.25, 0.5, 0.75]))
"""

# `evaluate` samples to 2%. An interval half as wide takes four times the games, and the same set-up.
TO_ONE_PER_CENT = """
import json, sys, time
import numpy as np
from scipy import stats
import arena

shuffled = arena.Shuffled(-np.log1p(-np.arange(1, 342) / 342))
secretaries = "bit-threshold classic-secretary flipped-exponential gap harmonic-drain minimax observe-half"
laws = dict.fromkeys([*secretaries.split(), "weighted-excess", "solved-ordered", "solved-shuffled"], shuffled)
laws |= dict.fromkeys(["sample-ranks", "single-sample"], arena.IID(stats.expon(), 341))


def seconds(player, games=None):
    start = time.process_time()
    arena.evaluate(player, laws[player], games=games, method="sampled")
    return time.process_time() - start


times = {}
for player in laws:
    seconds(player, 1)
    set_up = seconds(player, 1)
    times[player] = set_up + 4 * (seconds(player) - set_up)
json.dump(times, sys.stdout)
"""


def release_scripts(commit):
    """The folder of a release's commands, which is installed if need be."""
    home = ROOT / ".venv" / f"release-{commit[:7]}"
    scripts = home / Path(sys.executable).parent.name
    if not any(scripts.glob("arena*")):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "release.tar")
            subprocess.run(
                ["git", "archive", "--prefix=release/", "-o", source, commit], cwd=ROOT, check=True
            )
            subprocess.run([sys.executable, "-m", "venv", home], check=True)
            subprocess.run([scripts / "pip", "install", "--quiet", source], check=True)
    return scripts


def _alone(command, files):
    """The processor seconds and the output of a command in a new folder. Call it in a fresh process."""
    import resource

    ctypes.CDLL(None).prctl(36, 1)  # PR_SET_CHILD_SUBREAPER, so that workers count even if they are orphaned
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        environment = os.environ | {"LOKY_MAX_CPU_COUNT": "1", "OPENBLAS_NUM_THREADS": "1"}
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, check=False
        )
    if done.returncode:
        raise SystemExit(f"{command[0]} failed: {done.stderr}")
    try:
        while True:
            os.wait()
    except ChildProcessError:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime, done.stdout


def side_by_side(program, *arguments, files=None, release=FIRST_RELEASE):
    """Our seconds and output, and then the release's."""
    folders = Path(sys.executable).parent, release_scripts(release)
    commands = [[scripts / program, *arguments] for scripts in folders]
    with ProcessPoolExecutor(2, max_tasks_per_child=1) as pool:
        return list(pool.map(_alone, commands, [files or {}] * 2))


def row(figure, target, ours, theirs):
    return figure, f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}", f"{target:.2f}"


def whole_run(figure, target, *arguments, repeats=1, **options):
    runs = [side_by_side("arena", *arguments, **options) for _ in range(repeats)]
    return row(figure, target, *(min(run[side][0] for run in runs) for side in (0, 1)))


def check():
    yield whole_run(
        "`arena check`", 1 / 2, "check", "newcomer.py", files={"newcomer.py": NEWCOMER}, repeats=3
    )


def quick():
    yield whole_run("`quick`, against the latest release", 1, "run", "quick", release=LATEST_RELEASE)


def paper():
    yield whole_run("`paper`, against the latest release", 0.7, "run", "paper", release=LATEST_RELEASE)


def data_file():
    draw = random.Random(0).weibullvariate
    files = {
        "lives.csv": "hours\n" + "".join(f"{draw(1000, 1.5):.3f}\n" for _ in range(10_000)),
        "lives.toml": 'adversaries = []\n[[adversary]]\nname = "lives"\nfile = "lives.csv"\n',
    }
    yield whole_run("All players on 10⁴ synthetic rows", 1 / 5, "run", "lives.toml", files=files)


def precision():
    ours, theirs = (json.loads(output) for _, output in side_by_side("python", "-c", TO_ONE_PER_CENT))
    means = (statistics.geometric_mean(times.values()) for times in (ours, theirs))
    yield row("A 1% interval, geometric mean of the sampled players", 1 / 3, *means)
    for player in SOLVED:
        yield row(f"A 1% interval, `{player}`", 1 / 10, ours[player], theirs[player])


PARTS = {part.__name__: part for part in (paper, quick, check, data_file, precision)}

if __name__ == "__main__":
    rows = [each for name in sys.argv[1:] or PARTS for each in PARTS[name]()]
    print(tabulate(rows, ["Run", "Seconds", "Release", "Ratio", "Target"], "github", disable_numparse=True))
