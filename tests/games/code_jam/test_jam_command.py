"""`arena code-jam`, against a judge that shares no code with the game."""

import subprocess
from itertools import permutations
from math import factorial

import pytest
from click.testing import CliRunner
from code_jam import COMMAND, judge, shuffled

from arena import InputError
from arena.cli.code_jam import code_jam
from arena.code_jam import solve


def drop_in(home, body, top=""):
    lines = "\n    ".join(body)
    head = f"from arena.code_jam import code_jam_player\n{top}\n@code_jam_player\ndef mine(pens, coins):"
    home.write("players/mine.py", f"{head}\n    {lines}\n")


@pytest.mark.slow
def test_a_tenth_of_the_hardest_set():
    """benchmarks/code_jam.py plays the whole of it."""
    wins, _ = judge(shuffled(10_000, 15, seed=2020))
    assert wins == pytest.approx(6440, abs=158)  # 3.3 standard deviations


def test_every_order_at_once_gives_the_exact_chance():
    assert judge(list(permutations(range(7))))[0] == solve(7).chance * factorial(7)


def test_cases_get_their_own_tosses():
    wins, rounds = judge([range(15)] * 5000, "--player", "code-jam-random-pair")
    assert rounds == 0
    assert wins / 5000 == pytest.approx(7 / 15, abs=0.024)


def test_a_noisy_player_that_uses_every_round_keeps_to_the_protocol(home):
    body = [
        "print('by print', sys.stdin.read())",
        "os.write(1, b'by descriptor')",
        "for _ in range(10): yield pens[0]",
        "return pens[2:]",
    ]
    drop_in(home, body, top="import atexit, os, sys; print('by import'); atexit.register(print, 'by exit')")
    with open("errors", "w") as errors:
        assert judge(list(permutations(range(4))), "--player", "mine", stderr=errors) == (8, 10)
    for way in ("print", "descriptor", "import", "exit"):
        assert f"by {way}" in (home.path / "errors").read_text()


def test_a_transcript(home):
    drop_in(home, ["print('noise')", "if (yield pens[0]): yield pens[2]", "return pens[1], pens[0]"])
    result = CliRunner().invoke(code_jam, ["--player", "mine"], input="2 3 1\r\n0 1\r\n\n0 1\n")
    assert result.exit_code == 0
    assert result.stdout == "1 1\n0 3\n0 0\n2 1 2 1\n"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("", "ended before the line `T N C`"),
        ("-1\n", "sent -1"),
        ("2 5\n", "must be `T N C`"),
        ("2 five 1\n", "must be `T N C`"),
        (b"\xff 5 1\n", "must be `T N C`"),
        ("0 5 0\n", "T must be at least 1"),
        ("1000000000 15 0\n", "at most 10,000,000"),
        ("2 1 0\n", "from 2 to 1,000 pens"),
        ("2 30 0\n", "cannot play. The dynamic program takes from 2 to 17 pens"),
        ("2 5 1\n", "ended before the answers to round 1"),
        ("2 5 1\n1 1\n-1\n", "sent -1, its refusal, in place of the answers to round 2"),
        ("2 5 1\n1\n", "needs 2 answers"),
        ("2 5 1\n1 2\n", "each 0 or 1"),
        ("1 5 1\n" + "1\n" * 20, "fit no order of 0 to 4 units"),
    ],
)
def test_bad_input_is_named(given, message):
    error = CliRunner().invoke(code_jam, input=given).exception
    assert isinstance(error, InputError)
    assert message in str(error)


@pytest.mark.parametrize(
    ("name", "body", "status", "message"),
    [
        ("mine", "return 1 / 0", 1, "mine.py, line 5"),
        ("mine", "raise SystemExit", 1, "raised SystemExit"),
        ("mine", "while True: yield pens[0]", 1, "made an illegal move"),
        ("first-pen", "pass", 2, "plays the game 'pens'"),
        ("code-jam-planer", "pass", 2, "Did you mean 'code-jam-planner'"),
    ],
)
def test_a_bad_player_ends_with_a_message(home, name, body, status, message):
    drop_in(home, [body])
    given = "1 3 0\n" + "0\n" * 9
    ended = subprocess.run([*COMMAND, "--player", name], input=given, capture_output=True, text=True)
    assert ended.returncode == status
    assert message in ended.stderr
    assert "Traceback" not in ended.stderr
    assert set(ended.stdout.split()) <= {"1"}


def test_a_judge_that_hangs_up_gets_a_message():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(COMMAND, text=True, **pipes) as process:
        process.stdout.close()
        print("2 5 1", file=process.stdin, flush=True)
        [line] = process.stderr.read().splitlines()
    assert process.returncode == 2
    assert "stopped reading" in line
