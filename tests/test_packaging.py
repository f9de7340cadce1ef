"""The wheel, and a separately installed plugin, in an environment of their own."""

import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SOURCES = ("arena", "players", "adversaries", "tournaments")
TOURNAMENT = 'sizes = [3]\nplayers = ["mine", "third-of-maximum", "first-pen"]\nadversaries = ["cubes"]'


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The wheels, a copy of the checkout, and an environment that borrows only our libraries."""
    folder = tmp_path_factory.mktemp("installed")
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / "checkout" / name, ignore=shutil.ignore_patterns("__pycache__"))
    record_file = folder / "checkout" / "arena" / "archive" / "laws" / "nobody.json"
    record_file.parent.mkdir(exist_ok=True)
    record_file.write_text('{"format": 1, "records": []}')
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / "checkout")
    shutil.copytree(ROOT / "examples" / "example-plugin", folder / "plugin")
    for project in ("checkout", "plugin"):
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, folder / project)
    venv.create(folder / "env", symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "env/bin/python"]
    call(*pip, "install", "--no-deps", "--no-index", *folder.glob("*.whl"))
    [packages] = (folder / "env").glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return folder


@pytest.mark.slow
def test_the_wheel_works_anywhere_and_finds_an_installed_plugin(installed, home):
    [wheel] = installed.glob("pen_arena*.whl")
    shipped = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    checkout = installed / "checkout"
    files = [file.relative_to(checkout) for name in SOURCES for file in (checkout / name).rglob("*.*")]
    assert shipped == {"arena/" + file.as_posix().removeprefix("arena/") for file in files}
    assert {"arena/py.typed", "arena/archive/laws/nobody.json"} <= shipped

    home.write("t.toml", TOURNAMENT)
    home.write("players/__init__.py", "")
    home.player("mine", "return first_pen(pens, coins)", top="from arena.players.first_pen import first_pen")
    call(installed / "env/bin/arena", "run", "t.toml", "--out", "out")
    scores = {pairing["player"]: pairing["score"] for pairing in home.results()["pairings"]}
    assert scores == pytest.approx({"first-pen": 12, "mine": 12, "third-of-maximum": 18})

    for command in ([installed / "env/bin/arena"], [installed / "env/bin/python", "-m", "arena"]):
        assert "third-of-maximum" in call(*command, "run", home.path / "t.toml", cwd=checkout)
