"""Rules of a user's own, on what one unit may do."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, overload

from .fleet import Unit
from .periods.own_calendar import AnyCalendar
from .tours import Tour
from .user_functions import BadReturnError, Decorated, Roster, guarded, name_for

Test = Callable[[Unit, list[Tour]], Any]


@dataclass(frozen=True, eq=False)
class Rule(Decorated):
    """What `@rule` makes. Called, it is the function that it was made from."""

    role = "rule"
    function: Test
    name: str

    def __call__(self, unit: Unit, tours: Sequence[Tour]) -> Any:
        return self.function(unit, Roster(tours))

    def evaluate(self, unit: Unit, tours: Sequence[Tour]) -> bool:
        """Whether the unit may have these tours. A forgotten `return` is an error, not a no."""
        answer = self.function(unit, Roster(tours))
        if answer is None or answer != answer:
            raise BadReturnError(answer, "return True or False")
        return bool(answer)

    def checked(self, unit: Unit, tours: Sequence[Tour], calendar: AnyCalendar) -> bool:
        """`evaluate`, with any failure as a PluginError."""
        return bool(guarded(f'rule "{self.name}"', self.evaluate, unit, tours, calendar))

    def __repr__(self) -> str:
        return f"<Rule: {self.name}>"


@overload
def rule(function: Test, /, *, name: str | None = None) -> Rule: ...


@overload
def rule(*, name: str | None = None) -> Callable[[Test], Rule]: ...


def rule(function: Test | None = None, /, *, name: str | None = None) -> Rule | Callable[[Test], Rule]:
    """Make a rule of a pure function `(unit, tours)` that is True where the unit may have those tours.

    The tours are in order of time. The rule must hold for a unit with none.
    """

    def make(test: Test) -> Rule:
        return Rule(test, name_for(test, name, "rule"))

    return make if function is None else make(function)
