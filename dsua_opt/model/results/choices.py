"""Choosing among the plans of a front: by name, by an objective, or by limits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any, Generic, Protocol, Self, TypeVar, overload

import numpy as np

from dsua_opt.errors import InputError

from ..arrays import Floats
from ..problem import Problem
from ..totals import Direction, agree
from .run import Run, Scores
from .shortfall import NoPlanError

# The objectives whose values every plan reports, chosen or not.
FIGURE_OF: dict[tuple[str, Direction], str] = {
    ("units", "min"): "units",
    ("locations", "min"): "locations_per_unit",
    ("dwell", "max"): "average_dwell",
    ("unit-dwell", "max"): "unit_dwell",
    ("min-dwell", "max"): "min_dwell",
    ("max-locations", "min"): "max_locations",
    ("changes", "min"): "changes",
    ("unmet", "min"): "unmet",
}
ALWAYS_SHOWN = ("units", "locations_per_unit", "average_dwell")
_COMPARED_PLANS = 50


class Figures(Protocol):
    @property
    def units(self) -> int: ...

    @property
    def pairs(self) -> float: ...

    @property
    def locations_per_unit(self) -> float: ...

    @property
    def average_dwell(self) -> float | None: ...

    @property
    def changes(self) -> int: ...


P = TypeVar("P", bound=Figures)


class Choices(Generic[P]):
    """What a dataclass with these fields can do."""

    problem: Problem
    plans: Sequence[P]
    objectives: Mapping[str, Direction]
    scores: Sequence[Scores]
    run: Run
    ids: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", self.ids or tuple(f"p{number + 1}" for number in range(len(self))))

    @property
    def _others(self) -> dict[str, P]:
        """Plans that have a name, but are not on the front."""
        return {}

    def _unmet_rank(self, plan: P) -> tuple[Any, ...]:
        raise NotImplementedError

    def _is_wasteful(self, plan: P) -> bool:
        return False

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[P]:
        return iter(self.plans)

    @overload
    def __getitem__(self, key: int | str) -> P: ...

    @overload
    def __getitem__(self, key: slice) -> Sequence[P]: ...

    def __getitem__(self, key: int | str | slice) -> P | Sequence[P]:
        if not isinstance(key, str):
            return self.plans[key]
        named = {"least-unmet": self.fewest_units} | self.highlights | self._others
        every = named | dict(zip(self.ids, self.plans, strict=True))
        if plan := every.get(key.strip()) or every.get(key.strip().lower()):
            return plan
        raise InputError(
            f'there is no plan "{key}"; choose from {self.ids[0]} to {self.ids[-1]}, or {", ".join(named)}.'
        )

    @cached_property
    def further_objectives(self) -> tuple[str, ...]:
        """The objectives other than units, locations per unit and average dwell."""
        return tuple(name for name in self.objectives if self._figures.get(name) not in ALWAYS_SHOWN)

    @cached_property
    def _figures(self) -> dict[str, str]:
        """The figure of a plan that each objective is, if any. A user's may have a built-in's name."""
        stride = len(self) // _COMPARED_PLANS + 1
        return {
            name: figure
            for name, direction in self.objectives.items()
            if (figure := FIGURE_OF.get((name, direction)))
            and all(
                agree(scores[name], getattr(plan, figure))
                for plan, scores in zip(self.plans[::stride], self.scores[::stride], strict=True)
            )
        }

    def best(self, objective: str, *then: str) -> P:
        """The best plan in an objective. Ties go by those in `then`, and then by the front's others.

        Each is one of the front's objectives, or a figure that every plan has, such as "min-dwell".
        """
        ranked = [objective, *then, *self.objectives]
        return self.plans[int(np.lexsort([self._costs_in(name) for name in reversed(ranked)])[0])]

    def _values_of(self, name: str) -> tuple[Floats, Direction]:
        """Each plan's value in an objective or a figure, with NaN for an undefined one."""
        if name in self.objectives:
            return np.array([scores[name] for scores in self.scores], float), self.objectives[name]
        for (known, direction), figure in FIGURE_OF.items():
            if name in (known, figure):
                return np.array([getattr(plan, figure) for plan in self], float), direction
        names = dict.fromkeys([*self.objectives, *(known for known, _ in FIGURE_OF)])
        raise InputError(f'"{name}" is not among the objectives or figures: {", ".join(names)}.')

    def _costs_in(self, name: str) -> Floats:
        values, direction = self._values_of(name)
        if self._figures.get(name, name) == "unmet":  # no later priority makes up for an earlier one
            ranks = sorted(set(map(self._unmet_rank, self)))
            return np.array([ranks.index(self._unmet_rank(plan)) for plan in self], float)
        return np.nan_to_num(values if direction == "min" else -values, nan=np.inf)

    @cached_property
    def highlights(self) -> dict[str, P]:
        """The recommended plan and the ends of the front, by name."""

        def dwell(plan: P) -> float:
            return -1 if plan.average_dwell is None else plan.average_dwell

        named = {
            "recommended": self._balanced(),
            "fewest-units": min(self, key=lambda p: (p.units, p.pairs, -dwell(p))),
            "fewest-locations": min(self, key=lambda p: (p.locations_per_unit, p.units, -dwell(p))),
            "longest-dwell": min(self, key=lambda p: (-dwell(p), p.units, p.pairs)),
        }
        if self.problem.may_fall_short:
            named["least-unmet"] = min(self, key=lambda p: (self._unmet_rank(p), p.units, p.pairs, -dwell(p)))
        if self.problem.current is not None:
            named["fewest-changes"] = min(self, key=lambda p: (p.changes, p.units, p.pairs, -dwell(p)))
        for name in self.further_objectives:
            if self._figures.get(name) not in ("changes", "unmet"):
                named[f"best-{name}"] = self.best(name)
        return named

    @property
    def recommended(self) -> P:
        """The plan nearest to the best of every objective at once, each scaled by its range.

        Where there is a current plan, it is one that cancels every tour that no demand needs.
        """
        return self.highlights["recommended"]

    @property
    def fewest_units(self) -> P:
        """Of the plans with the fewest units, the one with the fewest pairs."""
        return self.highlights["fewest-units"]

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C, or the caller's `stop`, ended the run early."""
        return self.run.interrupted

    def narrowed(
        self,
        *,
        max_units: int | None = None,
        max_locations: float | None = None,
        min_dwell: float | None = None,
        at_most: Mapping[str, float] | None = None,
        at_least: Mapping[str, float] | None = None,
    ) -> Self:
        """The plans within limits on units, locations per unit and average dwell. They keep their ids.

        `at_most` and `at_least` limit any objective or figure that `best` takes, by its name.
        """
        usual = (
            ("units", max_units, 1),
            ("locations_per_unit", max_locations, 1),
            ("average_dwell", min_dwell, -1),
        )
        limits = [
            *((name, limit, side) for name, limit, side in usual if limit is not None),
            *((name, limit, 1) for name, limit in (at_most or {}).items()),
            *((name, limit, -1) for name, limit in (at_least or {}).items()),
        ]
        within, reached = np.ones(len(self), np.bool_), list[str]()
        for name, limit, side in limits:
            if not isinstance(limit, Real) or math.isnan(limit):
                raise InputError(f"the limit on {name} is {limit!r}; give a number.")
            values = side * self._values_of(name)[0]
            within &= values <= side * limit
            best = side * np.fmin.reduce(values)
            spelled = "undefined" if math.isnan(best) else f"{best:,.6g}"
            reached.append(f"{spelled} units" if name == "units" else f"{name.replace('_', ' ')} {spelled}")
        if not (inside := np.flatnonzero(within).tolist()):
            raise NoPlanError(
                f"no plan of the front meets these limits together. It reaches {', '.join(reached)}"
                + (", each in a plan of its own." if len(limits) > 1 else ".")
            )
        plans, scores = [self.plans[i] for i in inside], [self.scores[i] for i in inside]
        return replace(self, plans=plans, scores=scores, ids=tuple(self.ids[i] for i in inside))  # type: ignore[type-var]

    def _balanced(self) -> P:
        costs = costs_of(self)
        best, worst = np.fmin.reduce(costs), np.fmax.reduce(costs)
        regret = np.nan_to_num((costs - best) / np.where(worst > best, worst - best, 1), nan=1.0)
        wasteful = [self._is_wasteful(plan) for plan in self]
        return self.plans[int(np.lexsort([(regret**2).sum(axis=1), wasteful])[0])]


def costs_of(front: Choices[Any]) -> Floats:
    """The scores as things to be lowered, with NaN for an undefined one."""
    signs = [1 if direction == "min" else -1 for direction in front.objectives.values()]
    values = [[each[name] for name in front.objectives] for each in front.scores]
    return np.asarray(np.array(values, float) * signs)
