"""The plug-in contracts, how plug-ins are found, and the checks on what they return."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from dsua_opt.errors import InputError, PluginError
from dsua_opt.model import Plan, Rule
from dsua_opt.model.rules import Test, rule
from dsua_opt.user_code.files import module_from
from dsua_opt.user_code.guard import guarded
from dsua_opt.user_code.pickling import Decorated

from .installed import installed

DEFAULT_OBJECTIVES = ("units", "locations", "dwell")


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
RulesLike = str | Test | Iterable[str | Test] | None


def name_of(plugin: object) -> str:
    """The name that messages and statistics give a plug-in."""
    return str(getattr(plugin, "name", None) or getattr(plugin, "__name__", type(plugin).__name__))


def load_objectives(wanted: str | Iterable[ObjectiveLike]) -> list[Objective]:
    """Objectives from names, `file.py:Name` references, classes or objects."""
    objectives: list[Objective] = _load_all(wanted, "objective")
    for objective in objectives:
        if not isinstance(getattr(objective, "name", None), str) or not objective.name.strip():
            raise PluginError(
                f'objective "{name_of(objective)}" needs a `name`, as text; or, if it is a function of a '
                "unit and its tours, decorate it with @per_tour, @per_rest or @per_unit."
            )
        if getattr(objective, "direction", None) not in ("min", "max"):
            raise PluginError(f'objective "{objective.name}" needs a `direction` of "min" or "max".')
    return objectives


def load_operators(wanted: str | Iterable[OperatorLike]) -> list[Operator]:
    """Operators from names, `file.py:Name` references, classes, functions or objects."""
    return _load_all(wanted, "operator")


def load_rules(wanted: RulesLike) -> tuple[Rule, ...]:
    """Rules from installed names, `file.py:name` references or functions. There may be none."""
    listed = _listed(() if wanted is None else wanted, "rule")
    return tuple(
        each if isinstance(each, Rule) else rule(each, name=name_of(each))
        for each in _load_each(listed, "rule")
    )


def is_installed(plugin: object, role: str) -> bool:
    """Whether this is the very plug-in that is registered under its name."""
    point = installed(role).get(name_of(plugin))
    return point is not None and point.load() is plugin


def score(objective: Objective, plan: Plan) -> float | None:
    """The objective's value, which must be a finite number or None."""
    value = guarded(f'objective "{objective.name}"', objective, plan)
    if value is not None and not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise PluginError(
            f'objective "{objective.name}" returned {value!r}; return a finite number, or None for undefined.'
        )
    return None if value is None else float(value)


def vary(operator: Operator, plan: Plan, rng: np.random.Generator, *, other_dates: bool = False) -> Plan:
    """The operator's plan, which must be a feasible plan of the same problem, or of that on `other_dates`."""
    who = f'operator "{name_of(operator)}"'
    return checked_child(who, plan, guarded(who, operator, plan, rng), other_dates=other_dates)


def is_like(child: object, plan: Plan, *, other_dates: bool) -> bool:
    if not isinstance(child, Plan):
        return False
    may_differ = other_dates and plan.problem.demand is not None
    return child.problem is plan.problem or (may_differ and child.problem.differs_only_in_tours(plan.problem))


def checked_child(who: str, plan: Plan, child: object, *, other_dates: bool = False) -> Plan:
    """What an operator made of a plan. See `vary`."""
    if not isinstance(child, Plan) or not is_like(child, plan, other_dates=other_dates):
        found = "a plan of another problem" if isinstance(child, Plan) else type(child).__name__
        or_else = ", or give --starts any" if is_like(child, plan, other_dates=True) else ""
        raise PluginError(f"{who} returned {found}; return a Plan of the problem it was given{or_else}.")
    if broken := child.violations():
        raise PluginError(f"{who} returned an infeasible plan: {broken[0].message}.")
    return child


def _listed(wanted: Any, role: str) -> list[Any]:
    if isinstance(wanted, str):
        return [name.strip() for name in wanted.split(",") if name.strip()]
    if not callable(wanted) and not isinstance(wanted, Iterable):
        raise InputError(f"{role}s is {wanted!r}; give a list of them.")
    return [wanted] if callable(wanted) else list(wanted)


def _load_all(wanted: Any, role: str) -> list[Any]:
    if not (listed := _listed(wanted, role)):
        raise InputError(f"no {role} is chosen; choose from {', '.join(sorted(installed(role)))}.")
    return _load_each(listed, role)


def _load_each(listed: list[Any], role: str) -> list[Any]:
    plugins = [load_plugin(each, role) for each in listed]
    names = [name_of(plugin) for plugin in plugins]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f'{role} "{twice[0]}" is chosen twice; give each its own name.')
    return plugins


def load_plugin(wanted: object, role: str) -> object:
    plugin, who = wanted, f'{role} "{wanted if isinstance(wanted, str) else name_of(wanted)}"'
    if isinstance(wanted, str):
        file, _, name = wanted.rpartition(":")
        if file:
            plugin = getattr(module_from(Path(file), who), name, None)
            if plugin is None:
                raise InputError(f'{file} defines no "{name}"; check the name after the colon.')
        elif wanted.lower() in installed(role):
            plugin = guarded(who, installed(role)[wanted.lower()].load)
        else:
            known = f"choose from {', '.join(sorted(installed(role)))}, or " if installed(role) else ""
            raise InputError(f"there is no {who}; {known}give file.py:Name.")
    if (made_as := plugin.role if isinstance(plugin, Decorated) else role) != role:
        option = "--ordering" if made_as == "ordering" else f"--{made_as}s"
        raise InputError(f'"{name_of(plugin)}" is no {role}; it was made for {option}.')
    if isinstance(plugin, type):
        plugin = guarded(who, plugin)
    if not callable(plugin):
        raise PluginError(f"{who} cannot be called; give it a __call__ method.")
    return plugin
