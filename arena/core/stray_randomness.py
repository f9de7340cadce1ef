"""Noticing randomness that does not come from coins, which an enumeration would take for none at all.

It compares the state of `random`, of `numpy.random` and of every generator that the plugin's own functions
refer to, before and after the plugin runs.
"""

import functools
import os
import random
from collections.abc import Callable, Iterator
from types import FunctionType, ModuleType
from typing import Any

import numpy as np


def _held(item: Any, folder: str) -> Iterator[Any]:
    """What a function or module of the plugin's own folder refers to."""
    if isinstance(item, functools.partial):
        yield from (item.func, *item.args, *item.keywords.values())
    elif isinstance(item, ModuleType) and os.path.dirname(vars(item).get("__file__") or "\0/") == folder:
        yield from list(vars(item).values())
    elif isinstance(item, FunctionType) and os.path.dirname(item.__code__.co_filename) == folder:
        yield from (*item.__globals__.values(), *(item.__defaults__ or ()))
        for cell in item.__closure__ or ():
            try:
                yield cell.cell_contents
            except ValueError:  # not assigned yet
                continue


def _generators(function: Callable[..., Any]) -> Iterator[Any]:
    code = getattr(getattr(function, "func", function), "__code__", None)
    folder = os.path.dirname(code.co_filename) if code else "\0"
    pending, met = [function], {id(function)}
    while pending:
        for item in _held(pending.pop(), folder):
            if id(item) not in met:
                met.add(id(item))
                if type(item) in (np.random.Generator, np.random.RandomState, random.Random):
                    yield item
                elif type(item) in (FunctionType, ModuleType, functools.partial):
                    pending.append(item)


def _state(generator: Any) -> object:
    if isinstance(generator, np.random.Generator):
        return repr(generator.bit_generator.state)
    if hasattr(generator, "getstate"):
        return generator.getstate()
    state = generator.get_state(legacy=False)
    inner = state.pop("state")
    return state, [np.asarray(part).tobytes() for part in inner.values()]


def watch_generators(function: Callable[..., Any]) -> Callable[[], bool]:
    """A test of whether `random`, `numpy.random` or a generator that `function` keeps has run since now."""
    watched = [random, np.random, *_generators(function)]
    before = list(map(_state, watched))
    return lambda: list(map(_state, watched)) != before
