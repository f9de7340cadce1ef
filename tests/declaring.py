"""Adversaries declared as a tournament file would, without writing one."""

from pathlib import Path

from arena.config.file import _declare


def declared(name="a", folder=Path(), **keys):
    return _declare("adversary", 1, {"name": name, **keys}, folder, [])
