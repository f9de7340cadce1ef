import re
import unicodedata

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from publish.synthetic import HOSTILE, TEN, assemble, every_mark, field, named

from arena import Leaderboard, Results, Row
from arena.publish.marks import LEGEND
from arena.publish.terminal import ending, summary
from arena.publish.terminal import report as leaderboards
from arena.publish.text import safe


def cells(text):
    return [re.split(r" {2,}", line.strip()) for line in text.splitlines()]


def test_every_kind_of_row():
    text = leaderboards(every_mark())
    for row in [
        ["arbitrary-maximum, n = 85: floor 6.052 (equalizer)"],
        ["1", "steady", "6.052*", "exact", "equalizer", "6.052", "1.000"],
        ["2=", "bold", "~7.50+", "7.35 to 7.65", "stairs", "168.0", "~1.239"],
        ["2=", "able", "~7.6+?", "7.1 to 8.4", "stairs", "~1.26"],
        ["4", "lucky", "~100+", "31 or more", "stairs", "~17"],
        ["5", "blank", "at least 120?", "120 or more", "stairs", "at least 21"],
        ["6", "vast", "1.235e300+", "1.235e300 or more", "stairs", "2.040e299"],
        ["7=", "beaten", "over 85,000", "stairs", "3.000 refuted", "over 14,045"],
        ["7=", "hopeless", "infinity*", "exact", "stairs", "infinity"],
        ["-", "slow", "timeout", "stairs"],
        ["Incomplete: flaky broke."],
        ["1", "planner", "1.553+", "1.553 or more", "deck", "64.40%", "1.553", "1.002"],
        ["2", "guesser", "~2.14+!", "2.10 to 2.20", "deck", "~46.7%", "~1.382"],
        *(list(item) for item in LEGEND.items() if item[0] != "optimal"),
    ]:
        assert row in cells(text)
    assert [text.count(heading) for heading in ("guarantee", "over floor", "chance of winning")] == [3, 2, 1]


def test_the_summary_shows_the_largest_size():
    rows = cells(summary(every_mark()))
    assert ["arbitrary-maximum", "85", "steady", "6.052*", "6.052", "incomplete"] in rows
    assert ["code-jam", "15", "planner", "1.553+", "1.550", "optimal"] in rows


def test_the_summary_fits_a_screen_with_every_mark_and_long_names():
    board = every_mark().leaderboards[1]
    boards = []
    for division, row in zip(TEN, board.rows * 2, strict=False):
        top = attrs.evolve(row, player="long-" * 30)
        broken = tuple(f"{division}/{index}" for index in range(9))
        boards.append(attrs.evolve(board, division=division, n=10**12, rows=(top, top), incomplete=broken))
    for results in (assemble(boards, name="name " * 40), field()):
        lines = summary(results, 80).splitlines()
        assert len(lines) <= 24
        assert max(map(len, lines)) <= 80
    assert all(division in summary(field(), 80) for division in TEN)


def test_names_are_neither_numbers_nor_escape_codes():
    assert [row[1] for row in cells(leaderboards(named("1e5", "007")))[5:7]] == ["1e5", "007"]
    assert HOSTILE in leaderboards(named(HOSTILE))
    for write in (leaderboards, summary):
        text = write(named("\x1b[2J\r\x01"))
        assert r"\x1b[2J\r\x01" in text
        assert text.replace("\n", "").isprintable()


def test_safe_spells_out_only_what_cannot_be_seen():
    assert safe("a\n\t\x9b\u202e\u2028\udcff") == r"a\n\t\x9b\u202e\u2028\udcff"
    assert safe("é 日本\u3000می\u200cخ \\n") == "é 日本\u3000می\u200cخ \\n"


def test_wide_characters_line_up_and_fit_the_screen():
    rows = (Row(rank=1, player="筆" * 40, ratio=2.0, ratio_low=2.0, ratio_high=2.0),)
    boards = (Leaderboard(division="d", n=3, floor=1.0, rows=rows),)
    lines = summary(Results(name="試験", seed=0, version="0", leaderboards=boards), 80).splitlines()
    widths = [sum(1 + (unicodedata.east_asian_width(char) == "W") for char in line) for line in lines]
    assert max(widths) <= 80
    assert widths[2] == widths[3]


def columns(line):
    return sum(1 + (unicodedata.east_asian_width(char) == "W") for char in line)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(60, 140), st.text("a筆 -(", min_size=1, max_size=90).map("x{}y".format))
def test_every_layout_fits_the_width_and_loses_no_ratio(width, name):
    boards = every_mark().leaderboards + named(name).leaderboards + field(["wide"], range(2, 14)).leaderboards
    results = assemble(boards)
    for layout in ("leaderboards", "by-size"):
        whole, fitted = leaderboards(results, layout), leaderboards(results, layout, width=width)
        assert name in whole
        assert max(map(columns, fitted.splitlines())) <= width
        ratios = [sorted(re.findall(r"\S*\d[+*]\S*", text)) for text in (whole, fitted)]
        assert ratios[0] == ratios[1]
    assert "3.000 refuted" in leaderboards(results, width=width)


def test_a_narrow_terminal_names_the_columns_that_it_lacks():
    assert "did not fit" not in leaderboards(every_mark(), width=200)
    assert "(over floor" in " ".join(leaderboards(field(["one"]), width=90).split())


@pytest.mark.parametrize(("width", "height"), [(80, 24), (120, 40)])
@pytest.mark.parametrize("count", [1, 16])
def test_a_run_ends_on_one_screen_with_the_users_best_in_each_division(width, height, count):
    results = field(TEN[:9], sizes=(5, 85), players=20)
    own = {f"backward-induction-{19 - index}" for index in range(count)}
    lines = ending(results, own, width, height).splitlines()
    assert len(lines) < height
    assert max(map(len, lines)) <= width
    standing = cells("\n".join(lines[lines.index("") + 2 :]))
    for division in TEN[:9]:
        best = next(row for row in results.leaderboard(division).rows if row.player in own)
        first = next(line for line in standing if line[0] == division)
        assert (first[1], first[2], first[4]) == ("85", best.player, f"{best.rank} of 20")
