"""Limits on size, checked before memory is allocated."""

import numbers

from dsua_opt.errors import InputError

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_TABLE_CELLS = 25_000_000
MAX_PERIODS = 20_000
MAX_CELLS = 5_000_000
MAX_TOURS = 500_000
MAX_UNITS = 500_000
MAX_PERIOD_NUMBER = 100_000_000
ALWAYS = 10 * MAX_PERIOD_NUMBER  # the open end of a range
MAX_FUTURES = 10_000  # that are given, and not sampled
MAX_FUTURE_CELLS = 25_000_000  # futures times cells of demand
MAX_HEDGED_FUTURES = 1000
MAX_HEDGED_TOURS, MAX_HEDGED_OPTIONS = 1_000_000, 5_000_000  # futures times tours, and times candidate tours
MAX_FLEET_CELLS = 200_000_000  # kinds of unit times kinds of tour


def within(count: int, limit: int, what: str, mend: str) -> None:
    """Refuse a count that is past its limit."""
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}; {mend}.")


def whole(value: object, name: str, least: int, most: int | None = None) -> int:
    """Return a whole number in range, or say what is wrong with it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; it must be a whole number, {least} or more.")
    if most is not None and int(value) > most:
        raise InputError(f"{name} is {int(value):,}; the limit is {most:,}.")
    return int(value)
