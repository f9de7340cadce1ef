"""Hashes all the code that a result depends on, so that a stored result is not reused once it is stale.

A plugin's fingerprint covers its own file and every file that it imports. The imports are found by parsing
the files, without running them.
"""

from __future__ import annotations

import ast
import contextlib
import functools
import hashlib
import importlib.metadata
import importlib.util
import os
import site
import sys
import sysconfig
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from arena.execution.keys import digest
from arena.plugins.sources import FOLDERS, PACKAGE, Source, built_in_folder

_VERSIONED = ("numpy", "scipy")  # part of the arena's own fingerprint
_DYNAMIC = (b"importlib", b"__import__", b"runpy", b"sys.path")
_LARGE_PACKAGE = 300  # files; hashing a library of more at every start would take longer than a short run


def file_digest(file: Path | str) -> str:
    try:
        with open(file, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "unreadable"


def _code_digest(file: Path) -> str:
    """Python reads every kind of line end alike, and git on Windows changes them."""
    if file.suffix == ".py":
        with contextlib.suppress(OSError):
            return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\r", b"\n")).hexdigest()
    return file_digest(file)


def _files_digest(files: Iterable[Path]) -> str:
    return digest(sorted((file.name, _code_digest(file)) for file in files))


@functools.cache
def arena_fingerprint() -> str:
    """A hash of the arena's code without the built-in plugins, and the Python, numpy and scipy versions."""
    own = [file for file in PACKAGE.rglob("*.py") if file.relative_to(PACKAGE).parts[0] not in FOLDERS]
    return digest(
        _files_digest(own), sys.version_info[:2], [importlib.metadata.version(n) for n in _VERSIONED]
    )


@functools.cache
def _library_folders() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    # On Windows the site folders include the prefix itself, under which a user's own files may lie.
    prefixes = {_as_folder(prefix) for prefix in (sys.prefix, sys.exec_prefix, *site.PREFIXES)}
    sites = [folder for folder in site.getsitepackages() if _as_folder(folder) not in prefixes]
    folders = [*sites, site.getusersitepackages(), paths["stdlib"], paths["platstdlib"], str(PACKAGE)]
    return tuple({_as_folder(path) for folder in folders for path in (folder, os.path.realpath(folder))})


def _as_folder(path: Path | str) -> str:
    """The path in one spelling, with a separator at its end, so that `lib` is no prefix of `library`."""
    return os.path.join(os.path.normcase(os.path.normpath(path)), "")


def is_library(file: Path | str) -> bool:
    """Whether a file or folder belongs to Python, to an installed package or to the arena."""
    return _as_folder(file).startswith(_library_folders())


def parsed(file: Path) -> ast.Module | None:
    """The file's syntax tree, if it has one."""
    try:
        return _tree(file.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError, MemoryError):
        return None


@functools.lru_cache(maxsize=32)  # many plugins import the same few helpers
def _tree(code: bytes) -> ast.Module:
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(code)


def _imported(file: Path) -> Iterator[tuple[int, list[str]]]:
    """Each dotted name that the file imports anywhere, with its count of leading dots."""
    tree = parsed(file)
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.Import):
            yield from ((0, alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            stem = node.module.split(".") if node.module else []
            yield from ((node.level, [*stem, alias.name]) for alias in node.names)


def _files_on_path(root: Path, parts: list[str]) -> Iterator[Path]:
    """The files that importing `parts` from `root` runs."""
    for part in parts:
        root = root / part
        yield from (file for file in (root.with_name(f"{part}.py"), root / "__init__.py") if file.is_file())


def _locations(top: str) -> list[Path]:
    """The file or folders of an importable top-level name."""
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return []
    if spec and spec.submodule_search_locations:
        return [Path(place) for place in spec.submodule_search_locations]
    return [Path(spec.origin)] if spec and spec.origin else []


def _package_files(place: Path) -> list[Path]:
    """An installed package's files; for a large one, only its `__init__.py` and its metadata."""
    files = []
    for file in place.rglob("*") if place.is_dir() else [place]:
        if file.is_file() and "__pycache__" not in file.parts:
            files.append(file)
        if len(files) > _LARGE_PACKAGE and is_library(place):
            return [place / "__init__.py", *place.parent.glob(f"*{place.name}*.dist-info/METADATA")]
    return files


def _dependencies(file: Path, folder: Path) -> Iterator[Path]:
    for level, parts in _imported(file):
        top = parts[0]
        if level:
            package = file.parents[min(level, len(file.parents)) - 1]
            yield from [*_files_on_path(package, parts)] or [package / "__init__.py"]
        elif top == "arena":
            if parts[1:2] and parts[1] in FOLDERS:
                yield from _files_on_path(built_in_folder(parts[1]), parts[2:])
        else:
            if top.startswith("_") or top not in sys.stdlib_module_names:
                yield from _files_on_path(folder, parts)
            if top == folder.name:
                yield from _files_on_path(folder.parent, parts)
            elif top not in sys.stdlib_module_names and top not in _VERSIONED:
                for place in _locations(top):
                    yield from (
                        _package_files(place) if is_library(place) else _files_on_path(place.parent, parts)
                    )


@functools.cache
def source_files(source: Source) -> frozenset[Path]:
    """The source's own files and, as far as reading them shows, all that they import."""
    if source.kind == "file":
        starts = [Path(source.location)]
    elif source.kind == "object":
        starts = [Path(helper) for helper in source.helpers]
    else:
        top = source.location.partition(":")[0].partition(".")[0].strip()
        starts = (
            [] if top == "arena" else [file for place in _locations(top) for file in _package_files(place)]
        )
    folder = starts[0].parent if starts else PACKAGE
    files, pending = set(), list(starts)
    while pending:
        file = pending.pop()
        if file in files or not file.is_file():
            continue
        files.add(file)
        follow = file in starts or not is_library(file) or file.parent.name in FOLDERS
        if file.suffix == ".py" and follow:
            pending += _dependencies(file, folder)
            if any(word in file.read_bytes() for word in _DYNAMIC):  # it may import any file beside it
                pending += file.parent.glob("*.py")
    return frozenset(files)


def folder_fingerprint(file: Path) -> str:
    """A hash of a file and of the helpers beside it that it imports, which is the same on every machine."""
    files = source_files(Source("file", str(file)))
    return _files_digest(each for each in files if each.parent == file.parent)


def fingerprint(source: Source) -> str:
    """Changes whenever the source, or a helper that it imports, does."""
    return digest(hashlib.sha256(source.payload).hexdigest(), _files_digest(source_files(source)))
