"""The bar that `worst_case` draws on a terminal."""

import io
import re
import sys

import pytest

import arena
from arena.tournament import progress

WIPE = "\x1b[2K"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def shown(home, monkeypatch):
    """What one screen shows of standard output and standard error while a player is searched."""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    for name in ("TTY_COMPATIBLE", "TTY_INTERACTIVE", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)

    def show(act=lambda: None, screen=Terminal, debugged=False):
        @arena.player
        def mine(pens, coins):
            act()
            return next(pens)

        stream = screen()
        with monkeypatch.context() as patch:
            patch.setattr(progress, "_is_debugged", lambda: debugged)
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            arena.worst_case(mine, "random-nothing", 3, search_games=20)
            assert sys.stdout is sys.stderr is stream
        return stream.getvalue()

    return show


def once(act):
    waiting = [act]
    return lambda: waiting and waiting.pop()()


def test_a_terminal_gets_a_bar_that_is_wiped_at_the_end(shown):
    text = shown()
    assert re.search(r"\d+/\d+ pairings", text)
    assert text.endswith(WIPE)


def test_nothing_is_printed_to_a_pipe_even_if_colour_is_forced(shown, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert shown(screen=io.StringIO) == ""


def test_a_print_gets_a_clean_line_and_the_bar_comes_back(shown):
    before, after = shown(once(lambda: print("hello"))).split("hello\n")
    assert before.endswith(WIPE)
    assert "pairings" in after


def test_the_bar_names_the_search_that_is_running(shown):
    assert "now against worst-instance/random" in shown(print)  # each print makes it draw the bar afresh


def test_the_bar_never_overwrites_an_unfinished_line(shown):
    assert shown(once(lambda: print("hello", end=""))).endswith(WIPE + "hello")


def test_a_prompt_gets_a_clean_line(shown, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("yes\n"))
    assert WIPE + "Go on? " in shown(once(lambda: input("Go on? ")))


def test_a_debugger_gets_no_bar(shown):
    assert shown(debugged=True) == ""
