"""A tour's length: one number of periods, or a range from which each tour's is chosen."""

from __future__ import annotations

import re

from dsua_opt.errors import InputError

from .sizes import MAX_PERIODS, whole

Length = int | range
LengthLike = Length | str | tuple[int, int]
_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:\.\.|-|\u2013|to)\s*([0-9]{1,9})\s*")


def as_length(value: object) -> Length:
    """Read 12, "9..15", (9, 15) or range(9, 16)."""
    if isinstance(value, range) and value.step == 1:
        value = value.start, value.stop - 1
    elif isinstance(value, str) and (found := _RANGE.fullmatch(value)):
        value = int(found[1]), int(found[2])
    if not isinstance(value, tuple) or len(value) != 2:
        return whole(value, "length", 1, MAX_PERIODS)
    least, most = (whole(each, "length", 1, MAX_PERIODS) for each in value)
    if least > most:
        raise InputError(f"length is {least}..{most}, which runs backward; write {most}..{least}.")
    return least if least == most else range(least, most + 1)


def parse_length(text: str) -> Length:
    """Read a length as it is typed."""
    if re.fullmatch(r"\s*-?[0-9]{1,9}\s*", text):
        return as_length(int(text))
    if not is_range(text):
        raise InputError(f'length is "{text}"; give a whole number of periods, or a range such as 9..15.')
    return as_length(text)


def is_range(text: str) -> bool:
    return bool(_RANGE.fullmatch(text))


def every_length(length: Length) -> range:
    return length if isinstance(length, range) else range(length, length + 1)


def spell_length(length: Length) -> int | str:
    """As files hold it."""
    return f"{length[0]}..{length[-1]}" if isinstance(length, range) else length


def length_in_words(length: Length) -> str:
    """`12`, `9 to 15`."""
    return str(spell_length(length)).replace("..", " to ")
