"""The keys under which work is stored and cached.

A key is a hash of plain data, written as JSON. A value of any other type is refused, so nothing can be left
out of a key by accident, as it can be from a repr.
"""

from __future__ import annotations

import datetime
import hashlib
import json

import attrs

NOT_IN_KEY = {"in key": False}
"""The metadata of an attrs field that no figure depends on, such as a path."""


def digest(*parts: object) -> str:
    """The key of these values: numbers, text, lists, dicts, dates, and attrs instances made of them."""
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()


def _plain(value: object) -> object:
    if attrs.has(kind := type(value)):
        fields = [field.name for field in attrs.fields(kind) if field.metadata.get("in key", True)]
        return {kind.__name__: {name: getattr(value, name) for name in fields}}
    if isinstance(value, datetime.date | datetime.time):  # TOML has them, so a parameter may be one
        return {kind.__name__: value.isoformat()}
    raise TypeError(f"A {kind.__name__} cannot be part of a key.")
