"""The errors that the arena raises on purpose."""

import difflib
from collections.abc import Iterable


class ArenaError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(ArenaError, ValueError):
    """A file, name, law or argument that cannot be used."""


class IllegalMove(ArenaError):
    """A player broke the rules of its game."""


class Unfair(ArenaError):
    """A player's moves depend on something other than what it was shown and its coins."""


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence to append to an "unknown name" error: the closest match, or else the choices."""
    choices = {choice.casefold(): choice for choice in sorted(known)}
    few = len(choices) <= 12
    close = difflib.get_close_matches(word.casefold(), choices, n=1, cutoff=0.6 if few else 0.0)
    if close:
        return f" Did you mean {choices[close[0]]!r}?"
    return f" Choose from: {', '.join(choices.values())}." if choices else ""
