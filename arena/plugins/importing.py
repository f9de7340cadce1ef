"""Imports plugin files without changing `sys.path`, by giving them their own finder and `__import__`.

Each folder becomes a private package. Its files import one another by plain name, relatively, or through the
folder's name; two folders can each have a `_util.py`; and a file called `random.py` hides nothing. Files are
compiled from source every time, because a cached `.pyc` misses an edit made within the same second.
"""

from __future__ import annotations

import builtins
import codecs
import importlib
import importlib.util
import itertools
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_numbers = itertools.count()


class _Loader(SourceFileLoader):
    builtins: dict[str, Any]

    def get_code(self, fullname: str) -> CodeType:
        text = self.get_data(self.path)
        if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise SyntaxError("Python cannot read UTF-16. Save the file as UTF-8.", (self.path, 1, 1, ""))
        return compile(text, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self.builtins
        super().exec_module(module)


class Folder:
    """One fresh import of a folder's files."""

    def __init__(self, path: Path, import_path: list[str]) -> None:
        self._path, self._import_path = path, import_path
        self._name = f"_arena_folder_{next(_numbers)}"
        self._builtins = {**vars(builtins), "__import__": self._import}
        self._targets: dict[str, str | None] = {}
        package = sys.modules[self._name] = ModuleType(self._name)
        package.__path__ = [str(path)]
        vars(package)["__getattr__"] = self._from_init
        sys.meta_path.insert(0, self)
        importlib.invalidate_caches()

    def load(self, file: Path) -> ModuleType:
        """Run the file, unless another file in the folder has imported it already."""
        name = f"{self._name}.{file.stem.replace('%', '%25').replace('.', '%2E')}"
        if name not in sys.modules:
            spec = self._spec(name, str(file))
            module = sys.modules[name] = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(module)  # type: ignore[union-attr]
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]

    def close(self) -> None:
        """Forget the folder's modules."""
        sys.meta_path.remove(self)
        for name in [name for name in sys.modules if name.partition(".")[0] == self._name]:
            del sys.modules[name]

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(f"{self._name}."):
            return None
        found = PathFinder.find_spec(name, path)
        if found and found.origin and isinstance(found.loader, SourceFileLoader):
            return self._spec(name, found.origin)
        return found

    def _spec(self, name: str, file: str) -> ModuleSpec:
        loader = _Loader(name, file)
        loader.builtins = self._builtins
        spec = importlib.util.spec_from_file_location(name, file, loader=loader)
        assert spec is not None
        return spec

    def _has(self, name: str) -> bool:
        return (self._path / f"{name}.py").is_file() or (self._path / name).is_dir()

    def _from_init(self, name: str) -> Any:
        """Look a name up in the folder's `__init__.py`, which is not run until such a name is needed."""
        init = self._path / "__init__.py"
        if name.startswith("__") or self._has(name) or not init.is_file():
            raise AttributeError(name)
        module = f"{self._name}.-init"
        if module not in sys.modules:
            sys.modules[module] = ModuleType(module)
            namespace = vars(sys.modules[module])
            namespace.update(__builtins__=self._builtins, __package__=self._name, __file__=str(init))
            exec(compile(init.read_bytes(), init, "exec", dont_inherit=True), namespace)
        return getattr(sys.modules[module], name)

    def _target(self, top: str) -> str | None:
        """The private name for an absolute import, if it means this folder or something in it."""
        beside = self._has(top)
        if top == "arena" or top.startswith("__") or not (beside or top == self._path.name):
            return None
        if not top.startswith("_"):
            installed = PathFinder.find_spec(top, self._import_path)
            elsewhere = installed and installed.origin and self._path not in Path(installed.origin).parents
            if top in sys.stdlib_module_names or elsewhere:
                return None
        return f"{self._name}.{top}" if beside else self._name

    def _import(
        self, name: str, scope: Any = None, local: Any = None, fromlist: Sequence[str] = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        if not level and top not in self._targets:
            self._targets[top] = self._target(top)
        target = None if level else self._targets[top]
        if target is None:
            return __import__(name, scope, local, fromlist, level)
        module = __import__(target + name[len(top) :], scope, local, fromlist)
        return module if fromlist else sys.modules[target]
