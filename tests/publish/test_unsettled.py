"""How reports mark unsettled rows, and what they advise when a winner is one."""

import attrs
import pytest
from publish.synthetic import TEN, assemble, field, figures

from arena import Leaderboard, Row, report
from arena.evaluation.opponent import default_budget, ink_budget
from arena.publish import terminal
from arena.publish.marks import LEGEND, UNSETTLED
from arena.publish.unsettled import longer_search
from arena.results.records import Entrant

TABLES = ["table", "markdown", "latex", "rst"]


def board(*settled, n=5, adversary="worst-instance/random", division="random-nothing"):
    rows = tuple(
        Row(rank=rank, player=f"p{rank}", worst_adversary=adversary, settled=each, **figures(2.0 + rank))
        for rank, each in enumerate(settled, 1)
    )
    return Leaderboard(division=division, n=n, adversaries=(adversary,), rows=rows)


def all_unsettled(results):
    boards = [
        attrs.evolve(each, rows=tuple(attrs.evolve(row, settled=False) for row in each.rows))
        for each in results.leaderboards
    ]
    return attrs.evolve(results, leaderboards=tuple(boards), tournament="search_games = 50")


@pytest.mark.parametrize("format", [*TABLES, "csv"])
def test_only_an_unsettled_row_is_marked_and_a_loser_brings_no_advice(format):
    text = report(assemble([board(True, False, None)]), format)
    assert (text.count("+!"), text.count(LEGEND[UNSETTLED])) == (1, 1)
    assert "arena run" not in text
    assert LEGEND[UNSETTLED] not in report(assemble([board(True, None)]), format)


@pytest.mark.parametrize("format", TABLES)
@pytest.mark.parametrize(("layout", "count"), [({}, 40), ({"by_size": True}, 40), ({"summary": True}, 10)])
def test_forty_unsettled_winners_bring_one_sentence(format, layout, count):
    text = report(all_unsettled(field(sizes=(5, 6, 7, 8))), format, **layout)
    assert text.count("arena run results.json") == 1
    assert f"{count} winners are unsettled" in text
    assert "search-games 200" in text


def test_the_site_and_a_notebook_give_the_advice(tmp_path):
    results = assemble([board(False), board(True, division="random-values")], tournament="search_games = 50")
    assert "arena run results.json --search-games 200" in results._repr_html_()
    report(results, "html", out=tmp_path)
    pages = ["index.html", "divisions/random-nothing.html", "divisions/random-values.html"]
    texts = [(tmp_path / page).read_text(encoding="utf-8") for page in pages]
    assert [text.count("arena run data.json --search-games 200") for text in texts] == [1, 1, 0]


def test_the_winner_of_a_sweep_counts_although_another_player_wins_the_leaderboard():
    family = [Entrant(name=f"p{at}", code="def p(): ...", parameters={"x": str(at)}) for at in (2, 3)]
    results = assemble([board(True, False, True)], players=tuple(family))
    assert "The winner of the sweep of p2 in random-nothing at n = 5 is unsettled" in report(results)
    assert "arena run" in " ".join(text.get_text() for text in results.plot("sweep").texts)
    assert "arena run" not in report(assemble([board(True, True, False)], players=tuple(family)))


@pytest.mark.parametrize(
    ("boards", "games"),
    [
        ([board(False, n=85)], 4 * ink_budget(85)),
        ([board(False, n=85, adversary="bits/worst")], 4 * default_budget(85)),
        ([board(False, n=21), board(False, n=1365)], 4 * ink_budget(21)),
        ([board(True, n=21), board(False, n=1365)], ink_budget(21)),  # or that search would be shortened
    ],
)
def test_without_search_games_the_advice_goes_by_the_defaults(boards, games):
    assert longer_search(assemble(boards), boards).command.endswith(f"--search-games {games}")


def test_a_terminal_keeps_the_command_whole_and_the_summary_on_one_screen():
    results, file = all_unsettled(field(TEN)), "long-" * 20 + ".toml"
    assert (
        f"  arena run {file} --search-games 200" in terminal.ending(results, (), 80, 24, [file]).splitlines()
    )
    lines = terminal.summary(results, 80).splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
