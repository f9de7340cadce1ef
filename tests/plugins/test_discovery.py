import shutil

import pytest

from arena import InputError, Ordered, evaluate, player
from arena.execution.fingerprints import fingerprint, source_files
from arena.plugins.loading import Loader, by_name
from arena.plugins.sources import Source, built_in_folder, find_sources


def dropped_in(home, *paths):
    """The names of the players that are not built in, and the loaded players."""
    loader = Loader()
    sources = find_sources([home.path], paths)
    found = [(source, each) for source in sources for each in loader.load(source).players]
    players = by_name(found, "players")
    return sorted(players.keys() - {each.name for source, each in found if source.built_in}), players


@pytest.mark.parametrize(
    "line",
    [
        "from _shared import LEVEL",
        "import _shared; LEVEL = _shared.LEVEL",
        "from ._shared import LEVEL",
        "from . import _shared; LEVEL = _shared.LEVEL",
        "from players._shared import LEVEL",
        "import players._shared; LEVEL = players._shared.LEVEL",
        "from players import LEVEL",
        "from _tools.deep import LEVEL",
    ],
)
def test_a_helper_is_imported_in_any_way_and_counts_as_the_plugins_code(home, line):
    helper = home.write("players/_shared.py", "LEVEL = 2")
    home.write("players/__init__.py", "from ._shared import LEVEL")
    home.write("players/_tools/deep.py", "from _shared import LEVEL")
    source = Source("file", str(home.player("mine", "return pens.first_above(LEVEL)", top=line)))
    assert evaluate("mine", Ordered([1, 7])).score == 5

    before = fingerprint(source)
    home.player("unrelated", "return None")
    source_files.cache_clear()
    assert fingerprint(source) == before
    helper.write_text("LEVEL = 3")
    assert fingerprint(source) != before
    assert evaluate("mine", Ordered([1, 7])).score == 4


def test_importing_a_built_in_or_a_neighbour_registers_nothing_twice(home):
    home.player("zebra", "return pens.first_above(2)")
    top = "from arena.players.first_pen import first_pen\nfrom zebra import zebra"
    home.player("mine", "return zebra(pens, coins) and first_pen(pens, coins)", top=top)
    home.write("players/_hidden.py", "from arena import player\n@player\ndef hidden(pens, coins): pass")
    assert dropped_in(home)[0] == ["mine", "zebra"]
    assert evaluate("mine", Ordered([1, 3, 9])).score == 9


def test_factories_loops_and_hooks(home):
    home.write(
        "players/_factory.py",
        """
        from arena import player
        def make(level):
            return player(lambda pens, coins: pens.first_above(level), name=f"over-{level}")
        """,
    )
    home.write(
        "players/my-family.v2.py",
        """
        from arena import hookimpl
        from arena.players.first_pen import first_pen
        from _factory import make
        made = [make(level) for level in (1, 2)]

        @hookimpl
        def arena_players():
            yield from [*made, make(3), first_pen]
        """,
    )
    assert dropped_in(home)[0] == ["over-1", "over-2", "over-3"]


def test_folders_keep_their_own_helpers_and_hide_no_module(home):
    for folder, level in (("one", 1), ("two", 2)):
        home.write(f"{folder}/_util.py", f"LEVEL = {level}")
        home.write(f"{folder}/__init__.py", "raise SystemExit")
        home.write(f"{folder}/numpy.py", "")
        home.write(
            f"{folder}/statistics.py",
            f"""
            import statistics, numpy, _util
            from arena import player
            @player(name="{folder}")
            def entry(pens, coins):
                return pens.first_above(statistics.mean(numpy.ones(2) * _util.LEVEL))
            """,
        )
    _, players = dropped_in(home, home.path / "one", home.path / "two" / "statistics.py")
    assert [evaluate(players[name], Ordered([5])).score for name in ("one", "two")] == [4, 3]


def test_two_plugins_with_one_name_name_both_files(home):
    home.player("first_pen", "return None")
    with pytest.raises(InputError, match="Two players are called 'first-pen'") as caught:
        dropped_in(home)
    assert str(built_in_folder("players") / "first_pen.py") in str(caught.value)
    assert str(home.path / "players" / "first_pen.py") in str(caught.value)


def test_a_copy_of_the_checkout_adds_no_duplicates(home):
    shutil.copytree(built_in_folder("players"), home.path / "players")
    home.player("mine", "return first_pen(pens, coins)", top="from .first_pen import first_pen")
    assert dropped_in(home)[0] == ["mine"]


@pytest.mark.parametrize(
    ("path", "says"),
    [("entrys", "Did you mean 'entries'"), ("entries", "no .py file"), ("notes.txt", "end in .py")],
)
def test_a_bad_plugin_path_is_refused(home, path, says):
    home.write("entries/_helper.py", "")
    home.write("notes.txt", "")
    with pytest.raises(InputError, match=says):
        find_sources([], [home.path / path])


@pytest.mark.parametrize(
    ("decorate", "says"),
    [
        (lambda: player(knows="maximun"), "Did you mean 'maximum'"),
        (lambda: player("maximum"), "knows='maximum'"),
        (lambda: player(lambda pens, coins: None), "name="),
        (lambda: player(lambda pens, coins, *, level: None, name="x"), "needs a default"),
        (lambda: player(guarantee=3), "maps divisions"),
        (lambda: player(guarantee={"random-value": abs}), "Did you mean 'random-values'"),
    ],
)
def test_a_bad_decorator_says_what_to_write(decorate, says):
    with pytest.raises(InputError, match=says):
        decorate()
