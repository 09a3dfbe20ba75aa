"""Rules of a user's own, on what one unit may do."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

from dsua_opt.user_code.pickling import Decorated

from .fleet import Unit
from .periods.own_calendar import AnyCalendar
from .tours import Tour
from .user_functions import BadReturnError, Roster, ask_about_roster, name_for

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
        return bool(ask_about_roster(f'rule "{self.name}"', self.evaluate, unit, tours, calendar))

    def __repr__(self) -> str:
        return f"<Rule: {self.name}>"


class Waiver(NamedTuple):
    """A rule that a unit's past breaks, with that past in words. It is `proven` if no future mends it, and
    otherwise none was found that does.
    """

    rule: str
    unit: str
    tours: str
    proven: bool

    @property
    def breach(self) -> str:
        return f"unit {self.unit} breaks {self.rule} with {self.tours}"


@overload
def rule(function: Test, /, *, name: str | None = None) -> Rule: ...


@overload
def rule(*, name: str | None = None) -> Callable[[Test], Rule]: ...


def rule(function: Test | None = None, /, *, name: str | None = None) -> Rule | Callable[[Test], Rule]:
    """Make a rule of a pure function `(unit, tours)` that is True where the unit may have those tours.

    The tours are in order of time, from any history on. The rule must hold for a unit with none.
    """

    def make(test: Test) -> Rule:
        return Rule(test, name_for(test, name, "rule"))

    return make if function is None else make(function)
