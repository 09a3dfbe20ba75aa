"""Objectives that are a total of parts: one for each tour, each rest or each unit."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import pairwise
from typing import Any, Literal, TypedDict, Unpack, overload

import numpy as np

from dsua_opt.errors import DsuaError, InputError, PluginError
from dsua_opt.model import AnyCalendar, Plan, Problem, Tour, Unit
from dsua_opt.model.totals import TOTALS, Direction, Total, rounded, value_of
from dsua_opt.model.user_functions import BadReturnError, Roster, ask_about_roster, name_for
from dsua_opt.user_code.guard import guarded
from dsua_opt.user_code.pickling import Decorated

Function = Callable[..., Any]
SHORTCUTS = {"tour": ("zero",), "rest": ("dwell",), "unit": ("used", "pairs", "dwell")}
LARGEST = 1e90  # so that squares and sums of parts stay finite, and rank above an undefined value


class Keywords(TypedDict, total=False):
    """What `per_tour`, `per_rest` and `per_unit` take. See `Measure`."""

    name: str
    direction: Direction
    total: Total
    fixed: Callable[[Unit], Any] | None
    plus: float
    same_as: Literal["zero", "used", "pairs", "dwell"] | None


@dataclass(frozen=True, eq=False)
class Measure(Decorated):
    """What `@per_tour`, `@per_rest` and `@per_unit` make.

    Called with a plan it gives the plan's value, and otherwise it is the function that it was made from.
    A part that is None is left out of the `total`. A sum can also have `fixed(unit)` for each unit that
    has a tour, and `plus` a constant. `same_as` promises that the function equals a figure which the
    compiled moves keep for themselves, so that they need never call it. A unit that has left the fleet has
    no parts but those figures.
    """

    role = "objective"
    function: Function
    per: Literal["tour", "rest", "unit"]
    name: str = field(kw_only=True)
    direction: Direction = field(default="min", kw_only=True)
    total: Total = field(default="sum", kw_only=True)
    fixed: Callable[[Unit], Any] | None = field(default=None, kw_only=True)
    plus: float = field(default=0, kw_only=True)
    same_as: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        _choose(self.name, "direction", self.direction, ("min", "max"))
        _choose(self.name, "total", self.total, TOTALS)
        _choose(self.name, "same_as", self.same_as, (None, *SHORTCUTS[self.per]))
        if not isinstance(self.plus, numbers.Real) or not math.isfinite(self.plus):
            raise InputError(f'objective "{self.name}": plus is {self.plus!r}; give a number.')
        if self.fixed is not None and not callable(self.fixed):
            raise InputError(f'objective "{self.name}": fixed is {self.fixed!r}; give a function of a unit.')
        if (self.fixed or self.plus) and (self.total != "sum" or self.same_as not in (None, "zero")):
            raise InputError(f'objective "{self.name}": only a plain sum can have fixed or plus.')

    def __call__(self, *arguments: Any) -> Any:
        if len(arguments) != 1 or not isinstance(plan := arguments[0], Plan):
            return self.function(*arguments)
        return self.of_rosters(plan.problem, plan.problem.rosters(plan.assignment))

    def of_rosters(self, problem: Problem, rosters: Iterable[tuple[Unit, Sequence[Tour]]]) -> float | None:
        """The value, for these units with these tours."""
        parts, fixed = list[float](), list[float]()
        calendar, departed = problem.tours.calendar, {problem.pool.names[at] for at in problem.pool.departed}
        for unit, tours in rosters:
            if self.same_as or unit.name not in departed:
                parts += self.parts_of(problem, unit, tours)
            if tours and unit.name not in departed:
                fixed.append(self.fixed_for(unit, calendar))
        return self.value(np.array(parts, float), np.array(fixed))

    def parts_of(self, problem: Problem, unit: Unit, tours: Sequence[Tour]) -> list[float]:
        """One unit's parts, with NaN for None."""
        stretches = self._stretches(self.seen_of(problem.histories.of(unit.name), tours))
        return [self.checked(unit, stretch, problem.tours.calendar) for stretch in stretches]

    def seen_of(self, history: Sequence[Tour], tours: Sequence[Tour]) -> list[Tour]:
        """A unit's tours, after as much of its history as counts: all of it for a part per unit, and the
        last tour for rests.
        """
        if self.per == "tour" or self.same_as in ("used", "pairs"):
            return list(tours)
        return [*(history[-1:] if self.per == "rest" or self.same_as == "dwell" else history), *tours]

    def _stretches(self, tours: list[Tour]) -> Iterator[Sequence[Tour]]:
        """The tours that each part is a function of."""
        if self.per == "unit":
            return iter([tours])
        return zip(tours) if self.per == "tour" else pairwise(tours)

    def evaluate(self, unit: Unit, tours: Sequence[Tour]) -> float:
        """One part, which is NaN where the function returns None."""
        if self.per == "unit":
            return _number(self.function(unit, Roster(tours)))
        return _number(self.function(unit, *tours))

    def checked(self, unit: Unit, tours: Sequence[Tour], calendar: AnyCalendar) -> float:
        """`evaluate`, with any failure as a PluginError."""
        return float(ask_about_roster(f'objective "{self.name}"', self.evaluate, unit, tours, calendar))

    def fixed_for(self, unit: Unit, calendar: AnyCalendar) -> float:
        """What using the unit at all adds."""
        if (fixed := self.fixed) is None:
            return 0.0
        who = f'the fixed part of objective "{self.name}"'
        part = ask_about_roster(who, lambda each, _: _number(fixed(each)), unit, (), calendar)
        return 0.0 if math.isnan(part) else float(part)

    def value(self, parts: np.ndarray, fixed: np.ndarray) -> float | None:
        """The value of a plan with these parts, and these fixed parts for the units that it uses."""
        value = value_of(np.append(parts, fixed) if self.fixed else parts, self.total)
        return rounded(value + self.plus) if self.plus and value is not None else value

    def for_problem(self, problem: Problem) -> Measure:
        """The measure as it applies to a problem, which is itself."""
        return self

    def __repr__(self) -> str:
        return f"<Objective: {self.name}, the {self.total} of a part per {self.per}>"


@dataclass(frozen=True, eq=False)
class ProblemMeasure(Decorated):
    """What `@per_problem` makes."""

    role = "objective"
    function: Callable[[Problem], Measure]
    name: str
    direction: Direction

    def __call__(self, plan: Plan) -> Any:
        return self.for_problem(plan.problem)(plan)

    def for_problem(self, problem: Problem) -> Measure:
        """The measure that the function builds, under this name and direction."""
        measure = guarded(f'objective "{self.name}"', self.function, problem, passing=DsuaError)
        if not isinstance(measure, Measure):
            raise PluginError(
                f'objective "{self.name}" returned {measure!r}; return per_tour(...), per_rest(...) or '
                "per_unit(...)."
            )
        return replace(measure, name=self.name, direction=self.direction)

    def __repr__(self) -> str:
        return f"<Objective: {self.name}>"


def _number(value: Any) -> float:
    if type(value) not in (int, float, bool):
        if value is None:
            return math.nan
        if not isinstance(value, numbers.Real | np.bool_ | Decimal):
            raise BadReturnError(value, "return a number, or None to leave this part out")
    if not -LARGEST < float(value) < LARGEST:
        raise BadReturnError(value, "return a finite number, and forbid tours with a rule")
    return float(value)


def _choose(name: str, keyword: str, value: object, allowed: Sequence[object]) -> None:
    if value not in allowed:
        choices = ", ".join(map(repr, allowed))
        raise InputError(f'objective "{name}": {keyword} is {value!r}; choose from {choices}.')


class _Decorator:
    """Used bare, as `@per_tour`, or with keywords, as `@per_tour(total="max")`."""

    def __init__(self, per: Literal["tour", "rest", "unit"], doc: str) -> None:
        self._per, self.__name__, self.__doc__ = per, f"per_{per}", doc

    @overload
    def __call__(self, function: Function, /, **keywords: Unpack[Keywords]) -> Measure: ...

    @overload
    def __call__(self, /, **keywords: Unpack[Keywords]) -> Callable[[Function], Measure]: ...

    def __call__(
        self, function: Function | None = None, /, **keywords: Unpack[Keywords]
    ) -> Measure | Callable[[Function], Measure]:
        if unknown := keywords.keys() - Keywords.__annotations__.keys():
            choices = ", ".join(Keywords.__annotations__)
            raise InputError(f'{self.__name__} has no keyword "{min(unknown)}"; choose from {choices}.')

        def make(given: Function) -> Measure:
            named: Any = {**keywords, "name": name_for(given, keywords.get("name"), self.__name__)}
            return Measure(given, self._per, **named)

        return make if function is None else make(function)


_KEYWORDS = """

Keywords: `name` (the function's), `direction` ("min" or "max") and `total` ("sum", "mean", "min", "max",
or "spread" for the standard deviation). A part that is None is left out. A sum also takes `fixed`, a
function of a unit that is added for each unit used."""

per_tour = _Decorator("tour", "Make an objective of a pure function `(unit, tour)`." + _KEYWORDS)
per_rest = _Decorator(
    "rest",
    "Make an objective of a pure function `(unit, before, after)` of two successive tours." + _KEYWORDS,
)
per_unit = _Decorator(
    "unit",
    "Make an objective of a pure function `(unit, tours)`. A fleet's idle units count, with no tours."
    + _KEYWORDS,
)

Builder = Callable[[Problem], Measure]


@overload
def per_problem(
    function: Builder, /, *, name: str | None = None, direction: Direction = "min"
) -> ProblemMeasure: ...


@overload
def per_problem(
    *, name: str | None = None, direction: Direction = "min"
) -> Callable[[Builder], ProblemMeasure]: ...


def per_problem(
    function: Builder | None = None, /, *, name: str | None = None, direction: Direction = "min"
) -> ProblemMeasure | Callable[[Builder], ProblemMeasure]:
    """Make an objective that must first see the problem: its `tours`, `fleet`, `policy` or `current` plan.

    The function takes the problem, and returns what `per_tour`, `per_rest` or `per_unit` makes.
    """

    def make(builder: Builder) -> ProblemMeasure:
        chosen = name_for(builder, name, "per_problem")
        _choose(chosen, "direction", direction, ("min", "max"))
        return ProblemMeasure(builder, chosen, direction)

    return make if function is None else make(function)
