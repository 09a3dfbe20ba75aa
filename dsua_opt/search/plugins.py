"""The plug-in contracts, how plug-ins are found, and the checks on what they return."""

from __future__ import annotations

import hashlib
import importlib.util
import math
import numbers
import sys
from collections.abc import Callable, Iterable
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

import numpy as np

from ..model.errors import InputError, PluginError
from ..model.plan import Plan

DEFAULT_OBJECTIVES = ("units", "locations", "dwell")
FILE_MODULE = "dsua_plugin_"  # begins the name of each module loaded from a user's file


class Objective(Protocol):
    """A name, a direction ("min" or "max") and a function of a plan. None means undefined, and ranks last."""

    @property
    def name(self) -> str: ...

    @property
    def direction(self) -> str: ...

    def __call__(self, plan: Plan, /) -> float | None: ...


class Operator(Protocol):
    """A function from a feasible plan to a feasible plan of the same problem, random only through `rng`."""

    def __call__(self, plan: Plan, rng: np.random.Generator, /) -> Plan: ...


ObjectiveLike = str | Objective | type[Objective]
OperatorLike = str | Operator | type[Operator]


def name_of(plugin: object) -> str:
    """The name that messages and statistics give a plug-in."""
    return str(getattr(plugin, "name", None) or getattr(plugin, "__name__", type(plugin).__name__))


def load_objectives(wanted: str | Iterable[ObjectiveLike]) -> list[Objective]:
    """Objectives from names, `file.py:Name` references, classes or objects."""
    objectives: list[Objective] = _load_all(wanted, "objective")
    for objective in objectives:
        if not isinstance(getattr(objective, "name", None), str) or not objective.name.strip():
            raise PluginError(f'objective "{name_of(objective)}" needs a `name`, as text.')
        if getattr(objective, "direction", None) not in ("min", "max"):
            raise PluginError(f'objective "{objective.name}" needs a `direction` of "min" or "max".')
    return objectives


def load_operators(wanted: str | Iterable[OperatorLike]) -> list[Operator]:
    """Operators from names, `file.py:Name` references, classes, functions or objects."""
    return _load_all(wanted, "operator")


def score(objective: Objective, plan: Plan) -> float | None:
    """The objective's value, which must be a finite number or None."""
    value = _guarded(f'objective "{objective.name}"', objective, plan)
    if value is not None and not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise PluginError(
            f'objective "{objective.name}" returned {value!r}; return a finite number, or None for undefined.'
        )
    return None if value is None else float(value)


def vary(operator: Operator, plan: Plan, rng: np.random.Generator) -> Plan:
    """The operator's plan, which must be a feasible plan of the same problem."""
    who = f'operator "{name_of(operator)}"'
    child = _guarded(who, operator, plan, rng)
    if not isinstance(child, Plan) or child.problem is not plan.problem:
        found = "a plan of another problem" if isinstance(child, Plan) else type(child).__name__
        raise PluginError(f"{who} returned {found}; return a Plan of the problem it was given.")
    if broken := child.violations():
        raise PluginError(f"{who} returned an infeasible plan: {broken[0].message}.")
    return child


def _guarded(who: str, function: Callable[..., Any], *arguments: object) -> Any:
    try:
        return function(*arguments)
    except (Exception, SystemExit) as error:
        raise PluginError(f"{who} raised {type(error).__name__}: {error}") from error


def _load_all(wanted: Any, role: str) -> list[Any]:
    if isinstance(wanted, str):
        wanted = [name.strip() for name in wanted.split(",") if name.strip()]
    plugins = [_load(each, role) for each in ([wanted] if callable(wanted) else wanted)]
    names = [name_of(plugin) for plugin in plugins]
    if not plugins:
        raise InputError(f"no {role} is chosen; choose from {', '.join(sorted(_installed(role)))}.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f'{role} "{twice[0]}" is chosen twice; give each its own name.')
    return plugins


def _load(wanted: object, role: str) -> object:
    plugin, who = wanted, f'{role} "{wanted if isinstance(wanted, str) else name_of(wanted)}"'
    if isinstance(wanted, str):
        file, _, name = wanted.rpartition(":")
        if file:
            plugin = getattr(_module(Path(file), who), name, None)
            if plugin is None:
                raise InputError(f'{file} defines no "{name}"; check the name after the colon.')
        elif wanted.lower() in _installed(role):
            plugin = _guarded(who, _installed(role)[wanted.lower()].load)
        else:
            known = ", ".join(sorted(_installed(role)))
            raise InputError(f"there is no {who}; choose from {known}, or give file.py:Name.")
    if isinstance(plugin, type):
        plugin = _guarded(who, plugin)
    if not callable(plugin):
        raise PluginError(f"{who} cannot be called; give it a __call__ method.")
    return plugin


@cache
def _installed(role: str) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=f"dsua_opt.{role}s")}


def _module(path: Path, who: str) -> ModuleType:
    """Run a user's file under a name that shadows nothing, once for each version of its text."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{who}: cannot read {path} ({error.strerror}).") from error
    name = FILE_MODULE + hashlib.sha256(bytes(path.resolve()) + source).hexdigest()[:16]
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        if spec is None:
            raise InputError(f"{who}: {path} is not a .py file.")
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            _guarded(who, lambda: exec(compile(source, path, "exec"), vars(module)))
        except PluginError:
            del sys.modules[name]
            raise
    return sys.modules[name]
