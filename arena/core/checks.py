"""Checks on the value of one key. Each returns the value in a standard form, or names the key in an error."""

import itertools
import math
import numbers
import reprlib
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sized
from pathlib import Path
from typing import Any, TypeVar

from arena.core.errors import InputError, nearest
from arena.core.limits import MAX_LISTED

_T = TypeVar("_T")


def refusal(key: str, wanted: str, got: object, fix: str = "") -> InputError:
    return InputError(f"`{key}` must be {wanted}, not {reprlib.repr(got)}.{fix}")


def real(key: str, got: object, wanted: str, fits: Callable[[float], bool]) -> float:
    if isinstance(got, bool) or not isinstance(got, numbers.Real):
        raise refusal(key, wanted, got, " Write a number without quotes." if isinstance(got, str) else "")
    try:
        number = float(got)
    except OverflowError:
        number = math.inf
    if not (math.isfinite(number) and fits(number)):
        raise refusal(key, wanted, got)
    return number + 0.0  # -0.0 becomes 0.0


def whole(key: str, got: object, low: int, high: int | None = None) -> int:
    wanted = f"a whole number from {low} " + ("up" if high is None else f"to {high:,}")
    if isinstance(got, numbers.Integral) and not isinstance(got, bool):
        number = int(got)
    else:
        number = int(real(key, got, wanted, float.is_integer))
    if number < low or (high is not None and number > high):
        raise refusal(key, wanted, got)
    return number


def text(key: str, got: object) -> str:
    if not isinstance(got, str):
        raise refusal(key, "text in quotes", got)
    if not got.strip() or any(unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") for char in got):
        fix = " In a path, write / for each backslash." if got.strip() and key == "plugins" else ""
        raise refusal(key, "text that is not empty and has no control characters", got, fix)
    return str(got)


def one_of(key: str, got: object, choices: tuple[str, ...]) -> str:
    word = text(key, got).strip().casefold()
    if word not in choices:
        raise InputError(f"Unknown `{key}` {got!r}.{nearest(word, choices)}")
    return word


def listed(key: str, got: object, each: Callable[[Any], _T], *, empty: bool = True) -> tuple[_T, ...]:
    """Check every item of a list. A lone item stands for a list of one."""
    lone = isinstance(got, str | bytes | Mapping) or getattr(got, "ndim", None) == 0
    items = [got] if lone or not isinstance(got, Iterable) else got
    if not isinstance(items, Sized):
        items = list(itertools.islice(items, MAX_LISTED + 1))
    try:
        too_long = len(items) > MAX_LISTED
    except OverflowError:
        too_long = True
    if too_long:
        raise InputError(f"`{key}` holds more than {MAX_LISTED:,} items, which is the limit.")
    if not (empty or len(items)):
        raise InputError(f"`{key}` is empty. List at least one item, or leave the key out.")
    return tuple(map(each, items))


def table(key: str, got: object) -> dict[str, Any]:
    if not isinstance(got, Mapping) or not all(isinstance(name, str) for name in got):
        raise refusal(key, "a table of names and their values", got)
    return dict(got)


def path_from(folder: Path, written: str) -> Path:
    """A path as a file in `folder` wrote it. Backslashes separate on every system, so that files travel."""
    written = written.replace("\\", "/")
    return Path.home() / written[2:] if written.startswith("~/") else folder / written
