"""The built-in rule of `--cap`, written as a user would write it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Integral

from dsua_opt import InputError, Rule, Tour, Unit, rule


def cap(periods: int, window: int) -> Rule:
    """The rule that no unit is on tour for more than `periods` in any `window` periods in a row."""
    whole = all(isinstance(each, Integral) and not isinstance(each, bool) for each in (periods, window))
    if not whole or not 1 <= periods <= window:
        raise InputError(
            f"the cap is {periods!r}/{window!r}; give whole numbers of periods, such as 24/60 for at most "
            "24 on tour in any 60."
        )

    @rule(name=f"cap {periods}/{window}")
    def within_cap(unit: Unit, tours: list[Tour]) -> bool:
        # Some fullest window opens as a tour starts.
        for at, first in enumerate(tours):
            last_period, on_tour = first.start + window - 1, 0
            for tour in tours[at : at + window]:
                if tour.start > last_period:
                    break
                on_tour += min(tour.end, last_period) - tour.start + 1
            if on_tour > periods:
                return False
        return True

    return within_cap


def is_cap(test: Rule) -> bool:
    """Whether `cap` made the rule. If so, no further tour mends a roster that breaks it."""
    return getattr(test.function, "__code__", None) == cap(1, 1).function.__code__


def caps_among(rules: Iterable[Rule]) -> list[tuple[int, int]]:
    """The periods and the window of each cap, also where it is judged on a unit's whole record."""
    caps = (each for each in rules if is_cap(getattr(each.function, "rule", each)))
    return [
        (int(most), int(window)) for most, window in (each.name[len("cap ") :].split("/") for each in caps)
    ]


def are_all_caps(rules: Sequence[Rule]) -> bool:
    return len(caps_among(rules)) == len(rules)
