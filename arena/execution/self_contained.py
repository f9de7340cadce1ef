"""Tells, by parsing it, that a plugin's file has no way to learn anything from outside its own code.

Such a file needs no process in a rerun: its fingerprint is enough to trust its stored work. The test lists
what is allowed, so whatever it has not heard of makes a file one that is loaded and replayed in every run.
"""

from __future__ import annotations

import ast
from pathlib import Path

from arena.execution.fingerprints import parsed, source_files
from arena.plugins.sources import Source

# Modules that only calculate, given that the names below are not used.
_MODULES = {
    *("__future__", "abc", "bisect", "cmath", "collections", "copy", "dataclasses", "decimal", "enum"),
    *("fractions", "functools", "heapq", "itertools", "math", "numbers", "operator", "statistics", "typing"),
    *("arena", "numpy", "scipy"),
}
# The ways out of Python's built-ins, of numpy and scipy, and of the arena.
_WAYS_OUT = {
    *("open", "input", "eval", "exec", "compile", "getattr", "globals", "locals", "vars", "attrgetter"),
    *("load", "loadtxt", "genfromtxt", "fromfile", "fromregex", "memmap", "lib", "ctypeslib", "f2py"),
    *("testing", "io", "datasets", "load_npz", "datetime64", "os", "sys", "pathlib", "Path"),
    *("run", "evaluate", "worst_case", "solve", "report", "load_results", "datafiles", "config"),
}


def _is_closed(file: Path) -> bool:
    tree = parsed(file)
    if tree is None:
        return False
    modules: list[str] = []
    names: list[str] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            modules += [node.module] if node.module else [alias.name for alias in node.names]
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.Name):
            names.append(node.id)
        elif isinstance(node, ast.Attribute):
            names.append(node.attr)
    names += [part for module in modules for part in module.split(".")[1:]]
    others = {module.partition(".")[0] for module in modules} - _MODULES
    if not all(name.startswith("_") and file.with_name(f"{name}.py").is_file() for name in others):
        return False
    return not any(
        name in _WAYS_OUT or (name.startswith("__") and name not in ("__name__", "__init__"))
        for name in names
    )


def is_self_contained(source: Source) -> bool:
    """Whether a drop-in file, and the helpers that it imports, only calculate."""
    if source.kind != "file" or source.built_in:
        return False
    own = Path(source.location)
    try:
        return _is_closed(own) and all(map(_is_closed, source_files(source) - {own}))
    except OSError:  # the worker that loads it will say what is wrong
        return False
