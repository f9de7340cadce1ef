"""Hashes the values that plugins hold once their file has run, however the file came by them.

It walks from each plugin's function through the globals, closures and objects of the user's own code, and
hashes the numbers, text and arrays that it meets. So a threshold that was worked out at import, from a file's
size or by compiled code, counts as part of the plugin even if few games use it.
"""

from __future__ import annotations

import functools
import hashlib
import numbers
from collections.abc import Iterable, Iterator
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from arena.core.game import Plugin
from arena.execution.fingerprints import is_library

_MOST_VALUES = 200_000  # about a fifth of a second; a larger table counts by its first values


def _named(namespace: Any) -> list[Any]:
    return [value for name, value in list(namespace.items()) if not str(name).startswith("__")]


def _parts(item: Any) -> Iterable[Any]:
    kind = type(item)
    if issubclass(kind, list | tuple):
        return list(item)
    if issubclass(kind, dict):
        return [*item, *item.values()]
    if issubclass(kind, set | frozenset):
        return sorted(repr(each) for each in item if isinstance(each, str | numbers.Number))
    if issubclass(kind, Plugin):
        return item.function, item.parameters
    if kind is functools.partial:
        return item.func, item.args, item.keywords
    if kind is FunctionType:
        if is_library(item.__code__.co_filename):
            return ()
        return [item.__defaults__, item.__kwdefaults__, *_cells(item), *_named(item.__globals__)]
    if issubclass(kind, ModuleType):
        file = vars(item).get("__file__")
        return _named(vars(item)) if file and not is_library(file) else ()
    module = (item if issubclass(kind, type) else kind).__module__
    if str(module).startswith(("_arena_folder_", "__main__")) or module == "types":
        return _named(getattr(item, "__dict__", {}))
    return ()


def _cells(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # not assigned yet
            continue


def constants_digest(plugins: Iterable[Plugin], mirror: str = "") -> str:
    """`mirror` is left out of text, so that a path is the same on a cluster's worker as here."""
    hashed, pending = hashlib.sha256(), list[Any](plugins)
    met: dict[int, Any] = {}  # it keeps each item alive, so that no id is used twice
    for _ in range(_MOST_VALUES):
        if not pending:
            break
        item = pending.pop()
        kind = type(item)
        if issubclass(kind, str):
            hashed.update(ascii(str.replace(item, mirror, "")).encode())
        elif issubclass(kind, int):
            hashed.update(f"{item:x},".encode())  # Python refuses to write a huge number in decimal
        elif item is None or issubclass(kind, numbers.Number | bytes | np.bool_):
            hashed.update(f"{item!a},".encode())
        elif id(item) not in met:
            met[id(item)] = item
            if issubclass(kind, np.ndarray) and not item.dtype.hasobject:
                hashed.update(item.flat[:_MOST_VALUES].tobytes())
            else:
                pending += reversed(list(_parts(item)))
    return hashed.hexdigest()
