"""A real Dask cluster on loopback."""

import json
import subprocess
import sys
import time

import psutil
import pytest

pytest.importorskip("distributed")

TOURNAMENT = """
sizes = [30]
players = ["observe-half", "mine", "bad"]
adversaries = ["random-order/*", "geometric-hard", "worst-order/linear"]
precision = 0.2
search_games = 300
adversary = [{ name = "parts", file = "parts.csv" }]
"""

# It notes where it runs, and makes the first Dask worker that meets it die in the middle of a task.
MINE = """
import os, pathlib, time
from _level import LEVEL

def scale(known):
    if "dask-space" in __file__:
        with open({log!r}, "a") as log:
            log.write(f"{{os.getppid()}}\\n")
        while not os.path.exists({killed!r}):
            time.sleep(0.01)
    return LEVEL * float(pathlib.Path(__file__).with_name("factor.txt").read_text())
"""


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("The cluster did not get there.")


@pytest.fixture
def address(tmp_path_factory):
    space = tmp_path_factory.mktemp("dask-space")
    file = space / "scheduler.json"
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--scheduler-file",
        file,
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    commands = [["scheduler", "--port", "0", *common]] + [
        ["worker", "--nthreads", "1", "--local-directory", space, *common]
    ] * 2
    processes = [
        psutil.Popen([sys.executable, "-m", "dask", *map(str, command)], cwd=space, stderr=subprocess.DEVNULL)
        for command in commands
    ]
    try:
        wait_for(lambda: file.exists() and file.read_text().strip().endswith("}"))
        yield json.loads(file.read_text())["address"]
    finally:
        for process in [each for parent in processes for each in (*parent.children(recursive=True), parent)]:
            if process.is_running():
                process.kill()
        psutil.wait_procs(processes)


def test_a_cluster_that_loses_a_worker_gives_the_local_figures(home, address):
    log, killed = home.path / "log", home.path / "killed"
    home.write("t.toml", TOURNAMENT)
    home.write("parts.csv", "hours\n3\n1\n8\n")
    home.write("players/_level.py", "LEVEL = 2")
    home.write("players/factor.txt", "1.5")
    top = MINE.format(log=str(log), killed=str(killed))
    home.player("mine", "return pens.first_above(pens.prepare(scale) * coins.generator.random())", top=top)
    home.player("bad", "__import__('os')._exit(1)")
    home.arena("run", "t.toml", "--out", "local", status=1)

    process = home.start("run", "t.toml", "--out", "cluster", "--scheduler", address)
    try:
        wait_for(lambda: process.poll() is not None or (log.exists() and "\n" in log.read_text()))
        assert process.poll() is None, process.stderr.read()
        psutil.Process(int(log.read_text().split()[0])).kill()
        killed.touch()
        assert "players/bad.py, line 5" in process.communicate(timeout=120)[1]
    finally:
        process.kill()
    assert process.returncode == 1
    assert len(set(log.read_text().split())) > 1
    assert home.results("cluster") == home.results("local")
