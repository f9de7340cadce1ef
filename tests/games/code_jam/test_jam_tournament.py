"""The game in a tournament, where nothing treats it specially."""

import re

import pytest

import arena
from arena.code_jam import solve

ENTRIES = """
    import sys

    from arena import adversary
    from arena.code_jam import JamShuffle, code_jam_player

    @adversary
    def small(n):
        return JamShuffle(n) if n == 5 else None

    @code_jam_player
    def peeker(pens, coins):
        frame = sys._getframe()
        while "deal" not in frame.f_locals:
            frame = frame.f_back
        return sorted(pens, key=lambda pen: frame.f_locals["deal"][pen.index])[-2:]

    @code_jam_player
    def endless(pens, coins):
        while True:
            yield pens[0]
"""


@pytest.mark.slow
def test_ranking_auditing_resuming_explaining_and_reporting(home):
    home.write("players/entries.py", ENTRIES)
    home.write("jam.toml", 'sizes = [5, 15]\ndivisions = ["code-jam"]\ngames = 3000')
    results = arena.run("jam.toml", out="out", jobs=2)

    for pairing in results.pairings:
        assert pairing.status == {"peeker": "unfair", "endless": "error"}.get(pairing.player, "ok")
    messages = {problem.plugin: problem.message for problem in results.problems}
    assert "twin game" in messages["peeker"]
    assert "writes, and all are used" in messages["endless"]

    planner = {each.n: each for each in results.pairings if each.player == "code-jam-planner"}
    assert (planner[5].adversary, planner[5].method) == ("small", "exact")
    assert planner[5].score == pytest.approx(62 / 120)
    assert (planner[15].adversary, planner[15].method) == ("code-jam", "sampled")
    assert planner[15].ratio_low < 1 / solve(15).chance < planner[15].ratio_high

    [board] = [board for board in results.leaderboards if board.n == 15]
    rows = {row.player: row for row in board.rows}
    assert rows["code-jam-planner"].rank == 1 < rows["code-jam-random-pair"].rank
    assert rows["peeker"].rank is rows["endless"].rank is None

    first = home.results()
    again = home.arena("run", "jam.toml", "--out", "out", status=1)
    [stored] = re.findall(r"Pairings: 10, (\d+) of them already stored", again.stderr)
    assert int(stored) >= 6  # a pairing that failed may be played again
    assert "chance of winning" in again.stdout
    assert home.results()["leaderboards"] == first["leaderboards"]

    told = home.arena("explain", "out", "code-jam-planner").stdout
    assert "writes with pen 0: " in told
    assert "picks pens " in told
    for form in ("markdown", "latex", "rst", "csv"):
        assert "planner" in home.arena("report", "out", "--format", form).stdout
