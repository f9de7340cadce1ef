"""Measures a contest of many small synthetic players: a fresh run, and a rerun with nothing changed.

The figure is processor time, summed over the command and all its workers. Name several `arena` commands to
compare versions: python benchmarks/contest.py .venv/bin/arena ../release/.venv/bin/arena
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

PLAYER = """\
from arena import player


@player(knows="maximum")
def team_{number}(pens, coins):
    return pens.first_above(pens.maximum * {share})
"""
# One share is played exactly, and the other has to be sampled.
SHARES = ("coins.choice([0, 0.3, {top}])", "{top} * coins.generator.random()")
# A class contest with no adversary that searches.
TOURNAMENT = """\
seed = 2026
sizes = [21]
plugins = ["entries"]
divisions = ["random-maximum"]
players = ["team-*"]
adversaries = ["{adversaries}"]
precision = 0.05
time_limit = 2
"""


def processor_seconds(command: Path, folder: Path, jobs: int) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    arguments = [command, "run", "contest.toml", "--jobs", str(jobs)]
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", type=Path, default=[Path(sys.executable).with_name("arena")])
    parser.add_argument("--players", type=int, default=300)
    parser.add_argument("--adversaries", default="random-order/*")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument(
        "--replayed", action="store_true", help="import os, so that no player is self-contained"
    )
    options = parser.parse_args()
    for command in options.commands:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "entries").mkdir()
            (folder / "contest.toml").write_text(TOURNAMENT.format(adversaries=options.adversaries))
            for number in range(options.players):
                share = SHARES[number % 2].format(top=0.5 + 0.4 * number / options.players)
                text = "import os\n" * options.replayed + PLAYER.format(number=number, share=share)
                (folder / "entries" / f"team_{number}.py").write_text(text)
            fresh, rerun = (processor_seconds(command.absolute(), folder, options.jobs) for _ in range(2))
        print(f"{command}: fresh {fresh:.1f} s, rerun {rerun:.1f} s ({rerun / fresh:.0%})")


if __name__ == "__main__":
    main()
