"""Whether a row's searches have settled, which attack found each law, and how to search longer."""

import csv
import io
import shlex
from pathlib import Path

import pytest

import arena
from arena import Ordered, Tournament, adversary
from arena.evaluation.opponent import default_budget, ink_budget
from arena.tournament.runner import play_tournament
from arena.tournament.watcher import Watcher


def search(name, ratio, settled, *, proven=False):
    """An adversary that searches, and holds `first-pen` to exactly this ratio."""

    def find(n, opponent) -> Ordered:
        opponent._settled, opponent._found_by = settled, f"attack of {name}"
        if proven:
            opponent.declare_proven()
        return Ordered([1 / ratio, 1])

    return adversary(find, name=name)


def fixed(ratio):
    return adversary(lambda n: Ordered([1 / ratio, 1]), name="fixed")


def tournament(*adversaries):
    return Tournament(
        sizes=[2], divisions=["arbitrary-nothing"], players=["first-pen"], adversaries=adversaries
    )


@pytest.mark.parametrize(
    ("adversaries", "settled"),
    [
        pytest.param([fixed(10)], None, id="nothing searched"),
        pytest.param([search("a", 10, True)], True, id="settled"),
        pytest.param([search("a", 10, False)], False, id="unsettled"),
        pytest.param([search("a", 10, True), search("b", 9.1, False)], False, id="a close search"),
        pytest.param([search("a", 10, True), search("b", 8.9, False)], True, id="a distant search"),
        pytest.param([fixed(10), search("a", 2, True), search("b", 3, False)], False, id="none is close"),
        pytest.param([fixed(10), search("a", 2, True), search("b", 3, True)], True, id="all have settled"),
        pytest.param([search("a", 10, False, proven=True), search("b", 2, False)], True, id="exhaustive"),
        pytest.param([search("a", 2001, False)], True, id="hopeless"),
        pytest.param([search("a", float("inf"), False)], True, id="an exact zero"),
    ],
)
def test_a_row_is_settled_by_the_searches_that_matter(adversaries, settled):
    [board] = arena.run(tournament(*adversaries), jobs=1).leaderboards
    assert board.rows[0].settled is settled


SEARCH = """
    from arena import Shuffled, adversary

    @adversary
    def digger(n, opponent) -> Shuffled:
        opponent._settled, opponent._found_by = opponent.budget >= 400, "spade"
        return Shuffled([1, 2, 9])
"""
GRID = """
    sizes = [3]
    divisions = ["random-*"]
    players = []
    adversaries = ["digger"]
    search_games = 100

    [[player]]
    name = "level"
    use = "fixed-threshold"
    sweep = { threshold = [0.5, 2] }
"""


@pytest.fixture
def grid(home):
    home.write("adversaries/digger.py", SEARCH)
    return home.write("my grid.toml", GRID)


def test_the_attack_and_the_verdict_reach_every_output_and_survive_the_store(grid, home):
    first = arena.run(grid, out="out")
    assert arena.run(grid, out="out") == first == arena.load_results("out")
    assert {each["found_by"] for each in first.pairing_records()} == {"spade"}
    assert {each["settled"] for each in first.records()} == {False}
    header, line, *_ = csv.reader(io.StringIO(arena.report("out", "csv")))
    assert (header[-3:], line[-2:]) == (["threshold", "settled", "found_by"], ["False", "spade"])
    assert 'the attack "spade"' in home.arena("explain", "out", "level(threshold=2)").stdout
    arena.report("out", "html", divisions="random-nothing")
    pages = [page.read_text(encoding="utf-8") for page in Path("out/site/players").iterdir()]
    assert ["spade" in page for page in pages] == [True, True]


def test_results_of_the_first_release_say_nothing_of_either():
    results = arena.load_results(Path(__file__).parents[1] / "promises" / "release-1")
    assert {each.found_by for each in results.pairings} == {None}
    assert {each["settled"] for each in results.records()} == {None}


def advised_command(output):
    [command] = [line for line in output.splitlines() if "--search-games" in line]
    return shlex.split(command)[1:]


def test_the_command_that_a_run_prints_searches_longer(grid, home):
    command = advised_command(home.arena("run", grid.name, "--seed", 7, "--out", "out").stdout)
    assert command == ["run", grid.name, "--seed", "7", "--out", "out", "--search-games", "400"]
    assert "unsettled" not in home.arena(*command).stdout
    results = arena.load_results("out")
    assert {each["settled"] for each in results.records()} == {True}
    assert (results.seed, "search_games = 400" in results.tournament) == (7, True)


def test_the_command_that_a_report_prints_searches_longer(grid, home):
    arena.run(grid, out="out")
    command = advised_command(home.arena("report", "out").stdout)
    home.arena(*command, "--out", "longer")
    assert {each["settled"] for each in arena.load_results("longer").records()} == {True}


def test_a_failure_under_search_games_is_replayed_under_it(grid, home):
    home.write("adversaries/digger.py", SEARCH.replace("[1, 2, 9]", "[1, 2, 9 / (opponent.budget - 77)]"))
    message = home.arena("run", grid.name, "--search-games", 77, status=1).stderr
    command = shlex.split(message.rpartition("To replay it: arena ")[2])
    process = home.start(*command)
    assert "ZeroDivisionError" in process.communicate()[1]


def test_a_budget_under_one_is_refused(grid, home):
    assert "search_games" in home.arena("run", grid.name, "--search-games", 0, status=2).stderr


@pytest.mark.slow
def test_a_check_marks_no_row_as_unsettled_and_states_its_budget(home):
    file = home.player(
        "mine", "return pens.first_above(pens.maximum * coins.integer(3) / 3)", knows="maximum"
    )
    shown = home.arena("check", file, "--size", 5, "--search-games", 150).stdout
    assert "+" in shown
    assert "!" not in shown
    assert "Each search had 150 games" in shown


def test_a_slow_players_time_is_projected_from_each_searchs_own_budget():
    class Counted(Exception):
        pass

    class Counting(Watcher):
        def expect(self, round_robin):
            super().expect(round_robin)
            raise Counted(self._games["first-pen"] - 2 * round_robin.policy.first_total)

    searches = ["worst-instance/random", "worst-order/linear"]
    settings = Tournament(sizes=[85], players=["first-pen"], adversaries=searches)
    with pytest.raises(Counted, match=f"^{ink_budget(85) + default_budget(85)}$"):
        play_tournament(settings, None, 1, None, Counting())
