"""Numbers and lists as sentences spell them."""

from collections.abc import Sequence

SIGNIFICANT_DIGITS = 5


def figure(value: float | None, digits: int = 4) -> str:
    return "undefined" if value is None else f"{value:.{digits}f}"


def amount(value: float | None) -> str:
    """A value of any size: whole numbers as they are, and others to about five digits."""
    if value is None:
        return "undefined"
    if abs(value) < 1e15 and (value == round(value) or abs(value) >= 10 ** (SIGNIFICANT_DIGITS - 1)):
        return f"{round(value):,}"
    return f"{value:,.{SIGNIFICANT_DIGITS}g}"


def percent(gap: float | None) -> str:
    return "-" if gap is None else f"{gap:.1%}" if gap == 0 or gap >= 0.0005 else "<0.1%"


def counted(number: int, noun: str) -> str:
    """`1 unit`, `2 units`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int | None = None) -> str:
    """`a, b and c` or, past the `most` that are named, `a, b and 3 more`."""
    if most is not None and len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else names[0]
