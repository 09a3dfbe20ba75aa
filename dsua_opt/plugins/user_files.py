"""Modules from a user's own files, as `file.py:name` refers to them."""

from __future__ import annotations

import hashlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

from dsua_opt.errors import InputError, PluginError

_PREFIX = "dsua_plugin_"
_OWN: set[str] = set()


def own_modules() -> dict[str, ModuleType]:
    """The modules of the user's files, and of the files beside them that they imported."""
    return {name: sys.modules[name] for name in _OWN if name in sys.modules}


def module_from(path: Path, who: str) -> ModuleType:
    """Run a user's file under a name that shadows nothing, once for each version of its text.

    It may import the files beside it, which come last in the search path and so shadow nothing either.
    """
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{who}: cannot read {path} ({error.strerror}).") from error
    name, folder = (
        _PREFIX + hashlib.sha256(bytes(path.resolve()) + source).hexdigest()[:16],
        path.resolve().parent,
    )
    if name in sys.modules:
        return sys.modules[name]
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None:
        raise InputError(f"{who}: {path} is not a .py file.")
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    before = set(sys.modules)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        raise PluginError(f"{who} raised {type(error).__name__}: {error}") from error
    imported = {each: getattr(sys.modules[each], "__file__", None) for each in set(sys.modules) - before}
    _OWN.update([name], (each for each, file in imported.items() if file and Path(file).parent == folder))
    return module
