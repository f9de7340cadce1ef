"""The public surface of the installed Pen Arena as plain data. Run this file at a release to pin it."""

import importlib
import inspect
import json
import pkgutil

import arena
from arena.cli import main

MODULES = ("arena", "arena.solvers", "arena.testing", "arena.code_jam")


def arguments(function):
    """Each argument's name, its kind, and its default if it has one that is a plain value."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    plain = (int, float, str, tuple, type(None))
    return [
        [each.name, each.kind.name]
        + (
            []
            if each.default is each.empty
            else [repr(each.default) if type(each.default) in plain else "..."]
        )
        for each in parameters
        if not each.name.startswith("_")
    ]


def members(name, item):
    yield name, arguments(item) if callable(item) else []
    if inspect.isclass(item):
        own = [kind for kind in item.__mro__ if kind.__module__.startswith("arena")]
        for member in sorted({key for kind in own for key in vars(kind) if key[0] != "_"}):
            found = getattr(item, member)
            yield f"{name}.{member}", arguments(found) if inspect.isfunction(found) else []


def surface():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            found.update(members(f"{module.__name__}.{name}", getattr(module, name)))
    for package in map(importlib.import_module, ("arena.players", "arena.adversaries")):
        for file in pkgutil.iter_modules(package.__path__):
            if file.name[0] != "_":
                module = importlib.import_module(f"{package.__name__}.{file.name}")
                for name, item in vars(module).items():
                    function = getattr(item, "function", item)
                    own = isinstance(item, arena.Player | arena.Adversary) or name.endswith("_with_hint")
                    if own and function.__module__ == module.__name__:
                        found[f"{module.__name__}.{name}"] = arguments(function)
                found.update({f"plugin {each.name}": [] for each in getattr(module, "__arena_plugins__", ())})
    for name, command in main.commands.items():
        for parameter in command.params:
            for flag in parameter.opts:
                found[f"arena {name} {flag}"] = []
                found.update({f"arena {name} {flag} {c}": [] for c in getattr(parameter.type, "choices", ())})
    return found


if __name__ == "__main__":
    print(
        "{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(surface().items())) + "\n}"
    )
