"""Writes a starter player, adversary or tournament, by filling a name into a template."""

import keyword
import re
from pathlib import Path

from arena.config.file import builtin_tournaments
from arena.config.settings import Tournament
from arena.core.errors import InputError
from arena.publish.text import RESERVED_ON_WINDOWS
from arena.tournament.runner import find_roster

_PLAYER = '''\
from arena import Coins, Pen, Pens, player


# `knows` may be "nothing", "maximum", "values", "samples", "distributions" or "distribution".
@player(knows="maximum"{named})
def {function}(pens: Pens, coins: Coins) -> Pen | None:
    """Take the first pen that holds more than a random share of the maximum."""
    share = coins.choice([0.0, 0.25, 0.5, 0.75])  # all randomness comes from `coins`
    for pen in pens:
        if pen.test(share * pens.maximum):  # uses up that much ink; True if some is left
            return pen
    return None
'''

_ADVERSARY = '''\
from arena import Shuffled, adversary


# The other laws are Ordered, IID, Independent and BitSequence.
@adversary({named})
def {function}(n: int) -> Shuffled:
    """The first n squares, in random order."""
    return Shuffled([i * i for i in range(1, n + 1)])
'''

_TOURNAMENT = """\
name = "{name}"
seed = 1
sizes = [21]
divisions = ["random-maximum", "arbitrary-maximum"]
players = ["*"]  # names or globs; `arena list` shows them
adversaries = ["random-order/*", "ascending/*", "geometric-hard"]
precision = 0.05  # half the width of each row's 95% interval, as a share of its ratio
max_games = 32768  # for one pairing

# Your own measurements play at their own length:
# [[adversary]]
# name = "my-parts"
# file = "parts.csv"
# column = "hours"
"""

_TAKEN_IN_STARTERS = {"player", "adversary", "range", "int", "Coins", "Pen", "Pens", "Shuffled"}


def write_starter(kind: str, name: str) -> Path:
    """Write the starter in the working folder, and return its path."""
    # The limit of 100 characters keeps the name short enough for a file name.
    if not re.fullmatch(r"[^\W_][\w-]{0,99}", name):
        raise InputError(f"{name!r} cannot name a file. Use letters, digits and hyphens, such as my-idea.")
    if RESERVED_ON_WINDOWS.fullmatch(name):
        raise InputError(f"{name!r} cannot name a file on Windows, which reserves it. Choose another name.")
    stem = name.replace("-", "_")
    if kind == "tournament":
        path, text, taken = Path(f"{name}.toml"), _TOURNAMENT.format(name=name), set(builtin_tournaments())
    else:
        usable = stem.isidentifier() and not keyword.iskeyword(stem) and stem not in _TAKEN_IN_STARTERS
        function = stem if usable and stem.isascii() else f"my_{kind}"
        named = "" if function.replace("_", "-") == name else f'name="{name}"'
        roster = find_roster(Tournament())
        if kind == "player":
            path, taken = Path("players", f"{stem}.py"), set(roster.players)
            text = _PLAYER.format(function=function, named=named and f", {named}")
        else:
            path, taken = Path("adversaries", f"{stem}.py"), set(roster.adversaries)
            text = _ADVERSARY.format(function=function, named=named).replace("@adversary()", "@adversary")
    if path.exists():
        raise InputError(f"{path} exists already, and is left as it is. Choose another name.")
    if name in taken:
        raise InputError(f"The {kind} {name!r} exists already. Choose another name.")
    try:
        path.parent.mkdir(exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return path
