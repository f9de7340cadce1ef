"""Finds plugin sources by listing folders and installed entry points, without running any of their code."""

from __future__ import annotations

import importlib.metadata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal

import attrs

from arena.core.errors import InputError, nearest

PACKAGE = Path(__file__).resolve().parent.parent
FOLDERS = ("players", "adversaries")
_GAMES = ("pens", "bits", "code_jam")  # reports list their divisions in this order


@attrs.frozen
class Source:
    """A Python file, an entry point (`module` or `module:attribute`), or a pickled plugin."""

    kind: Literal["file", "entry point", "object"]
    location: str
    built_in: bool = False
    payload: bytes = attrs.field(default=b"", repr=False)
    helpers: tuple[str, ...] = attrs.field(default=(), repr=False)  # files that a pickled plugin may refer to


def built_in_folder(name: str) -> Path:
    """A folder of built-ins: inside the installed package, or beside it in a checkout."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


def _files(folder: Path) -> Iterator[Path]:
    if folder.is_dir():
        for file in sorted(folder.iterdir()):
            if file.suffix.lower() == ".py" and file.name[0] not in "_." and file.is_file():
                yield file.resolve()


def named_files(path: Path) -> list[Path]:
    """The plugin files that a path in `plugins` stands for."""
    if path.is_dir():
        files = [file for folder in (path, *(path / name for name in FOLDERS)) for file in _files(folder)]
        if not files:
            raise InputError(
                f"The plugin folder {path} has no .py file, other than helpers that start with _."
            )
        return files
    if not path.exists():
        beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"There is no plugin file or folder {path}.{nearest(path.name, beside)}")
    if path.suffix.lower() != ".py":
        raise InputError(f"{path} is not a plugin: its name must end in .py.")
    return [path.resolve()]


def game_sources() -> list[Source]:
    """The built-in games, which arrive through the same hook as any other."""
    return [Source("entry point", f"arena.games.{folder}.game", built_in=True) for folder in _GAMES]


def find_sources(homes: Iterable[Path], paths: Iterable[Path] = ()) -> list[Source]:
    """Built-ins, entry points, the drop-in folders in each of `homes`, and the named `paths`."""
    built_ins = [file for name in FOLDERS for file in _files(built_in_folder(name))]
    sources = [*game_sources(), *(Source("file", str(file), built_in=True) for file in built_ins)]
    points = {point.value for point in importlib.metadata.entry_points(group="arena")}
    sources += [Source("entry point", point, built_in=point.startswith("arena.")) for point in sorted(points)]

    loose = [file for home in homes for name in FOLDERS for file in _files(home / name)]
    loose += [file for path in paths for file in named_files(path)]
    originals = {file.name: file for file in built_ins}
    for file in dict.fromkeys(loose):
        # Skip the built-ins and exact copies of them, which a run inside a checkout would find again.
        if file not in built_ins and not (file.name in originals and _same_text(file, originals[file.name])):
            sources.append(Source("file", str(file)))
    return sources


def overlooked(homes: Iterable[Path], paths: Iterable[Path]) -> Iterator[tuple[Path, str]]:
    """Each thing in a plugin folder that looks like a plugin but is not loaded, with a warning."""
    for folder in dict.fromkeys([*(home / name for home in homes for name in FOLDERS), *paths]):
        for item in sorted(folder.iterdir()) if folder.is_dir() else ():
            if item.name[0] in "_." or item.name in FOLDERS:
                continue
            if item.name.lower().endswith((".py.txt", ".pyw", ".ipynb")):
                yield item, f"{item} is not loaded, because its name does not end in .py."
            elif item.is_dir() and any(_files(item)):
                advice = "Name it as a plugin, or mark it as helpers with a leading _."
                yield item, f"{item} is not searched. {advice}"


def _same_text(file: Path, other: Path) -> bool:
    try:
        return file.read_bytes().splitlines() == other.read_bytes().splitlines()
    except OSError:
        return False
