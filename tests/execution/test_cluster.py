"""A real Dask cluster on loopback."""

import json
import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

import arena
from arena.archive import files
from arena.archive.packing import pack
from arena.core.rules import Rules
from arena.execution.fingerprints import folder_fingerprint
from arena.plugins.sources import built_in_folder

distributed = pytest.importorskip("distributed")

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
def space(tmp_path_factory):
    return tmp_path_factory.mktemp("dask-space")


@pytest.fixture
def address(space):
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_player_that_misses_something_on_the_workers_gets_the_local_figure(home, address, monkeypatch):
    monkeypatch.setenv("ARENA_TEST_LEVEL", "2")  # the workers have started without it
    home.write("data/level.txt", "2")
    head = "import os\nfrom pathlib import Path\nFILE = Path('data/level.txt')\n"
    ways = {
        "exists": "2 * FILE.exists()",
        "raises": "int(FILE.read_text())",
        "variable": "int(os.environ.get('ARENA_TEST_LEVEL', 0))",
    }
    for name, way in ways.items():
        rarely = "return pens.first_above(LEVEL if coins.flip(0.001) else 0)"
        home.player(f"r_import_{name}", rarely, top=f"{head}LEVEL = {way}")
        home.player(f"r_play_{name}", f"return pens.first_above({way})", top=head)
    home.player("r_sound", "return pens.first_above(2)", top=head)
    tournament = arena.Tournament(sizes=[9], players=["r-*"], adversaries=["descending/linear"])
    with pytest.warns(UserWarning, match="so it is played here") as caught:
        results = arena.run(tournament, scheduler=address)
    assert [each.score for each in results.pairings] == pytest.approx([8.998] * 3 + [7] * 4)
    warned = {str(each.message).split("'")[1] for each in caught if "played here" in str(each.message)}
    assert warned == {each.player for each in results.pairings} - {"r-sound"}


def stuck_run(home):
    """A tournament whose player never ends, and the file in which it writes its process's number."""
    home.write(
        "t.toml", 'sizes = [2]\nplayers = ["stuck"]\nadversaries = ["ascending/linear"]\ntime_limit = 900'
    )
    log = home.path / "log"
    body = f"Path({str(log)!r}).write_text(f'{{os.getpid()}}\\n')\ntime.sleep(900)"
    home.player("stuck", body, top="import os, time\nfrom pathlib import Path")
    return lambda: log.exists() and log.read_text().endswith("\n") and int(log.read_text())


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_nothing_outlives_a_client_that_is_killed(home, space, address, stop):
    playing = stuck_run(home)
    client = home.start("run", "t.toml", "--scheduler", address)
    try:
        wait_for(playing)
        player = psutil.Process(playing())
        processes = player, player.parent()
        assert list(space.rglob("stuck.py"))
    finally:
        getattr(client, stop)()
        client.communicate()
    wait_for(lambda: not any(process.is_running() for process in processes))
    wait_for(lambda: not list(space.glob("*/*/arena-*")))
    assert not list(space.rglob("stuck.py"))
    with distributed.Client(address) as visitor:
        assert not visitor.run_on_scheduler(
            lambda dask_scheduler: [
                name for name in (*dask_scheduler.plugins, *dask_scheduler.worker_plugins) if "arena" in name
            ]
        )


@pytest.mark.slow
def test_a_cluster_that_loses_every_worker_ends_the_run_and_blames_no_player(home, address, monkeypatch):
    from arena.execution import cluster

    playing = stuck_run(home)

    def remove_workers():
        wait_for(playing)
        monkeypatch.setattr(cluster, "_WAIT", 3)
        with distributed.Client(address, set_as_default=False) as visitor:
            nannies = [psutil.Process(parent) for parent in visitor.run(os.getppid).values()]
        for process in [each for nanny in nannies for each in (nanny, *nanny.children())]:
            process.kill()

    remover = threading.Thread(target=remove_workers)
    remover.start()
    with pytest.raises(arena.InputError, match="has had no worker"):
        arena.run("t.toml", scheduler=address)
    remover.join()


@pytest.mark.slow
def test_a_worker_without_the_arena_is_named(home, address):
    with distributed.Client(address) as visitor:
        visitor.wait_for_workers(2)
        visitor.run(exec, "import sys; sys.modules['arena'] = None", {})
    assert "cannot load Pen Arena" in home.arena("run", "--scheduler", address, status=2).stderr


@pytest.mark.slow
def test_a_cluster_replays_the_runners_record(home, address, monkeypatch):
    monkeypatch.setattr(files, "FOLDER", home.path / "laws")
    code = folder_fingerprint(built_in_folder("players") / "first_pen.py")[:16]
    packed = pack(arena.Shuffled([1, 1, 4]).entry())
    record = files.ArchivedLaw(code=code, found_by="spade", settled=True, packed=packed)
    files.Archive().put("first-pen", ("worst-instance/random", 3, Rules()), record)
    tournament = arena.Tournament(sizes=[3], players=["first-pen"], adversaries=["worst-instance/random"])
    results = arena.run(tournament, scheduler=address)
    assert [(each.ratio, each.found_by) for each in results.pairings] == [(pytest.approx(2), "spade")]
    assert {each["settled"] for each in results.records()} == {True}
