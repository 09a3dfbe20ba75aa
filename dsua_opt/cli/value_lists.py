"""Lists of values on the command line."""

from __future__ import annotations

import re
from fractions import Fraction

from dsua_opt.errors import InputError

MOST_VALUES = 1000
_NUMBER = r"[0-9]{1,9}(?:\.[0-9]{1,9})?"


def values_of(text: str, option: str) -> list[str]:
    """Split `9,12,15`, and spell out ranges such as `9..15` and `1..3/0.25`."""
    values = []
    for item in (each.strip() for each in text.split(",") if each.strip()):
        if ".." not in item:
            values.append(item)
            continue
        found = re.fullmatch(rf"({_NUMBER})\.\.({_NUMBER})(?:/({_NUMBER}))?", item)
        low, high, step = (Fraction(each or 1) for each in found.groups()) if found else (Fraction(0),) * 3
        if not step or not 0 <= (high - low) / step < MOST_VALUES:
            raise InputError(
                f'{option} has "{item}"; write a rising range like 9..15 or 1..3/0.25, of at most '
                f"{MOST_VALUES} values."
            )
        values += [f"{float(low + at * step):.12g}" for at in range(int((high - low) / step) + 1)]
    if not values:
        raise InputError(f"{option} is empty; give at least one value.")
    return values


def numbers_of(text: str, option: str) -> list[float]:
    values = values_of(text, option)
    if bad := [value for value in values if not re.fullmatch(_NUMBER, value)]:
        raise InputError(f'{option} has "{bad[0]}"; give a number, 0 or more.')
    return [int(value) if value.isdigit() else float(value) for value in values]


def whole_numbers_of(text: str, option: str) -> list[int]:
    numbers = numbers_of(text, option)
    if parts := [each for each in numbers if each != int(each)]:
        raise InputError(f'{option} has "{parts[0]}"; give whole numbers.')
    return list(map(int, numbers))
