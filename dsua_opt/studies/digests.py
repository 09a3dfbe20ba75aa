"""What a user's plug-in is, as plain data, so that stored work is not taken for an edited one's."""

from __future__ import annotations

import functools
import hashlib
import inspect
import sys
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from dsua_opt.user_code.files import LIBRARY_FOLDERS

# Stored digests name our classes and functions by the modules that held them in release 1.1.0.
_STORED_MODULES = {
    "caps": "cap",
    "construct.ordering": "Ordering",
    "construct.own_ordering": "ordering OwnOrdering",
    "exact.paper_program": "PaperProgram",
    "files.demand_file": "read_demand",
    "files.fleet_file": "read_fleet",
    "files.result_json": "load",
    "files.toml_files": "read_profile write_profile",
    "files.tours_file": "read_plan read_tours",
    "model.calendar": "Calendar",
    "model.errors": "DsuaError InputError PluginError",
    "model.front": "Front",
    "model.measures": "Measure ProblemMeasure per_problem _Decorator",
    "model.shortfall": "NoPlanError",
    "planning.audit": "check",
    "planning.comparing": "compare",
    "planning.explaining": "explain",
    "planning.saving": "export save",
    "planning.solving": "bounds pymoo_problem replan solve",
    "search.plugins": "Objective Operator",
    "model.calling": "Decorated",
}
_STORED_NAMES = {
    name: f"dsua_opt.{module}.{name}" for module, names in _STORED_MODULES.items() for name in names.split()
}


def identity_of(plugin: object) -> object:
    """A plug-in's code, with the values and functions that it refers to. Libraries count by name alone."""
    return _plain(plugin, ())


def _plain(thing: Any, within: tuple[int, ...]) -> object:
    if isinstance(thing, str | bytes | int | float | range | None):
        return repr(thing)
    if id(thing) in within:
        return "itself"
    part = functools.partial(_plain, within=(*within, id(thing)))
    if isinstance(thing, Mapping):
        return sorted(([part(key), part(value)] for key, value in thing.items()), key=str)
    if isinstance(thing, Set):
        return sorted(map(part, thing), key=str)
    if isinstance(thing, tuple | list):
        return list(map(part, thing))
    if isinstance(thing, CodeType):
        return [thing.co_code.hex(), thing.co_names, part(thing.co_consts)]
    if isinstance(thing, functools.partial):
        return part([thing.func, thing.args, thing.keywords])
    if isinstance(thing, ModuleType):
        return thing.__name__ if _is_library(thing.__name__) else _source(thing)
    thing = inspect.unwrap(thing) if callable(thing) else thing
    if isinstance(thing, FunctionType | type) and _is_library(thing.__module__) and not _has_closure(thing):
        stored = thing.__module__.startswith("dsua_opt.") and _STORED_NAMES.get(thing.__qualname__)
        return stored or f"{thing.__module__}.{thing.__qualname__}"
    if isinstance(thing, FunctionType):
        return part([thing.__code__, thing.__defaults__, thing.__kwdefaults__, dict(_referred(thing))])
    if isinstance(thing, type):
        return part(
            [thing.__bases__, {n: v for n, v in vars(thing).items() if n[:2] != "__" or n == "__call__"}]
        )
    kind = type(thing)
    if hasattr(thing, "__dict__") and (
        kind.__module__.startswith("dsua_opt.") or not _is_library(kind.__module__)
    ):
        return part([kind, vars(thing)])
    with suppress(Exception):
        return hashlib.sha256(cloudpickle.dumps(thing)).hexdigest()
    return kind.__qualname__


def _has_closure(thing: object) -> bool:
    return bool(getattr(thing, "__closure__", None))


def _is_library(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    ours = module.partition(".")[0] in ("dsua_opt", "dsua_objectives")
    return ours or module in sys.builtin_module_names or file.startswith(LIBRARY_FOLDERS)


def _source(module: ModuleType) -> str:
    with suppress(OSError, TypeError):
        return inspect.getsource(module)
    return module.__name__


def _referred(function: FunctionType) -> Iterator[tuple[str, object]]:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # an empty cell
            yield name, cell.cell_contents
    codes = [function.__code__]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
        yield from (
            (name, function.__globals__[name]) for name in code.co_names if name in function.__globals__
        )
