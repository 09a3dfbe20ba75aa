"""Modules from a user's own files, as `file.py:name` refers to them.

The files of one folder become a private package, so two folders may each have a `helpers.py`. After an edit
to any file that was loaded, the folder is loaded afresh. A library comes before a file of its name.
"""

from __future__ import annotations

import builtins
import importlib
import importlib.util
import sys
import sysconfig
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from dsua_opt.errors import InputError

from .guard import guarded

PREFIX = "dsua_plugin_"
LIBRARY_FOLDERS = tuple(sysconfig.get_paths()[each] for each in ("stdlib", "purelib", "platlib"))
_LOCK = threading.RLock()
_LATEST: dict[Path, UserFolder] = {}


def module_from(path: Path, who: str) -> ModuleType:
    """Run a user's file, once for each version of it and of its helpers."""
    try:
        path.read_bytes()
    except OSError as error:
        raise InputError(f"{who}: cannot read {path} ({error.strerror}).") from error
    if path.suffix != ".py":
        raise InputError(f"{who}: {path} is not a .py file.")
    with _LOCK:
        module: ModuleType = guarded(who, folder_at(path.resolve().parent).load, path.resolve())
    return module


def folder_at(path: Path) -> UserFolder:
    """The folder as its files now are."""
    with _LOCK:
        if path not in _LATEST or _LATEST[path].is_edited():
            _LATEST[path] = UserFolder(path, is_first=path not in _LATEST)
        return _LATEST[path]


class UserFolder:
    """One version of a folder. Until the first edit, it shares the helpers that the caller imported."""

    def __init__(self, path: Path, *, is_first: bool) -> None:
        self._path, self._is_first, self._package = path, is_first, PREFIX + uuid.uuid4().hex
        self.sources: dict[Path, bytes] = {}
        self.builtins = vars(builtins) | {"__import__": self._import}
        self._is_helper: dict[str, bool] = {}
        spec = ModuleSpec(self._package, None, is_package=True)
        spec.submodule_search_locations = [str(path)]
        sys.modules[self._package] = importlib.util.module_from_spec(spec)
        sys.meta_path.insert(0, self)
        importlib.invalidate_caches()

    def __reduce__(self) -> tuple[object, ...]:
        return folder_at, (self._path,)

    def is_edited(self) -> bool:
        return any(not file.is_file() or file.read_bytes() != text for file, text in [*self.sources.items()])

    def load(self, file: Path) -> ModuleType:
        name = f"{self._package}.{file.stem.replace('.', ' ')}"
        if name not in sys.modules:
            loader = _SourceLoader(name, file, self)
            spec = importlib.util.spec_from_file_location(name, file, loader=loader)
            assert spec is not None
            sys.modules[name] = importlib.util.module_from_spec(spec)
            try:
                with self._on_the_search_path():
                    loader.exec_module(sys.modules[name])
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        """The import system's hook."""
        spec = PathFinder.find_spec(name, path) if name.startswith(f"{self._package}.") else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _SourceLoader(name, Path(spec.loader.path), self)
        return spec

    def _import(
        self, name: str, scope: Any = None, inner: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        if not level and top not in self._is_helper:
            self._is_helper[top] = self._has_helper(top)
        if level or not self._is_helper[top]:
            return __import__(name, scope, inner, fromlist, level)
        module = __import__(f"{self._package}.{name}", scope, inner, fromlist)
        return module if fromlist else sys.modules[f"{self._package}.{top}"]

    def _has_helper(self, name: str) -> bool:
        beside = PathFinder.find_spec(name, [str(self._path)])
        if beside is None or name in sys.stdlib_module_names or name == "dsua_opt":
            return False
        usual = sys.modules[name].__spec__ if name in sys.modules else importlib.util.find_spec(name)
        if usual is None or usual.origin is None:
            return True
        if beside.origin is None:  # a plain folder
            return False
        if Path(usual.origin).resolve() != Path(beside.origin).resolve():
            return not usual.origin.startswith(LIBRARY_FOLDERS)
        self.sources.setdefault(Path(beside.origin), Path(beside.origin).read_bytes())
        return not (self._is_first and name in sys.modules)

    @contextmanager
    def _on_the_search_path(self) -> Iterator[None]:
        """For `importlib.import_module` and `pickle.load`, which find a helper by its plain name."""
        before = set(sys.modules)
        sys.path.append(str(self._path))
        try:
            yield
        finally:
            sys.path.pop(len(sys.path) - 1 - sys.path[::-1].index(str(self._path)))
            for name in set(sys.modules) - before:
                file = self._path / f"{name}.py"
                if getattr(sys.modules.get(name), "__file__", None) == str(file):
                    self.sources[file] = file.read_bytes()
                    del sys.modules[name]


class _SourceLoader(SourceFileLoader):
    """Never reads cached bytecode, which is taken for fresh after an edit within the same second."""

    def __init__(self, name: str, file: Path, folder: UserFolder) -> None:
        super().__init__(name, str(file))
        self._file, self._folder = file, folder

    def exec_module(self, module: ModuleType) -> None:
        source = self._folder.sources[self._file] = self._file.read_bytes()
        vars(module)["__builtins__"] = self._folder.builtins
        exec(compile(source, self._file, "exec", dont_inherit=True), vars(module))
