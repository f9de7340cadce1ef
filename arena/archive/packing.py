"""A law's keys as short text, from which every digit comes back.

A law of 1,365 pens has thousands of floats, which repeat or change smoothly. So the keys are split in three
parts, and each is compressed: their outline, the distinct floats in order, and the place of each float among
those. The last two are stored as differences, which are small wherever the numbers are regular.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

_WHOLE = np.dtype("<i8")
_FLOAT = np.dtype("<f8")
_MOST_ROUNDS = 4  # of taking differences; more would only spread the rounding of the last digit


def pack(keys: Mapping[str, Any]) -> str:
    """`keys` are those of `Law.entry`."""
    floats: list[float] = []

    def take_out(text: str) -> float:
        floats.append(float(text))
        return 0.0

    outline = json.loads(json.dumps(keys), parse_float=take_out)
    distinct, places = np.unique(np.array(floats, _FLOAT).view(_WHOLE), return_inverse=True)
    parts = zlib.compress(json.dumps(outline).encode(), 9), _compressed(distinct), _compressed(places)
    return " ".join(base64.b64encode(part).decode() for part in parts)


def unpack(text: str) -> dict[str, Any]:
    """The reverse of `pack`. Each part has a checksum, so damaged text raises `ValueError`."""
    try:
        outline, distinct, places = (zlib.decompress(base64.b64decode(part)) for part in text.split(" "))
        floats = iter(_numbers(distinct).view(_FLOAT)[_numbers(places)].tolist())
        return dict(json.loads(outline, parse_float=lambda _: next(floats)))
    except (zlib.error, IndexError, StopIteration, TypeError) as error:
        raise ValueError(str(error)) from error


def _compressed(numbers: NDArray[Any]) -> bytes:
    """A byte that counts rounds of differences, and the numbers after as many as make them shortest."""
    forms = []
    for rounds in range(_MOST_ROUNDS + 1):
        # Bytes of equal weight go together, so that the high ones make long runs.
        by_weight = numbers.astype(_WHOLE).view(np.uint8).reshape(-1, _WHOLE.itemsize).T
        forms.append(zlib.compress(bytes([rounds]) + by_weight.tobytes(), 9))
        numbers = np.diff(numbers, prepend=0)
    return min(forms, key=len)


def _numbers(data: bytes) -> NDArray[np.int64]:
    by_weight = np.frombuffer(data[1:], np.uint8).reshape(_WHOLE.itemsize, -1)
    numbers = np.frombuffer(by_weight.T.tobytes(), _WHOLE)
    for _ in range(data[0]):
        numbers = np.cumsum(numbers)
    return numbers.astype(_WHOLE)
