"""Array types, and read-only copies."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def frozen(values: ArrayLike, dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """Return a copy that nobody can write to."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def overlaps(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """For intervals [first, stop): each distinct first period, and how many intervals hold it."""
    periods = np.unique(first)
    begun = np.searchsorted(np.sort(first), periods, side="right")
    return periods, begun - np.searchsorted(np.sort(stop), periods, side="right")


def peak(first: Ints, stop: Ints) -> int:
    """The most intervals [first, stop) that share a period."""
    return int(overlaps(first, stop)[1].max(initial=0))


def groups(keys: Ints) -> list[Ints]:
    """The positions of each distinct key, in the order of the keys."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def numbered(keys: Iterable[Hashable]) -> Ints:
    """A number for each key, which equal keys share, in the order first met."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def successions(assignment: Ints) -> tuple[Ints, Ints]:
    """For each two tours that follow one another on a unit, their numbers."""
    narrow = np.uint16 if assignment.max() < 1 << 16 else np.int32  # 16 bits sort by radix
    order = np.argsort(assignment.astype(narrow), kind="stable")
    unit = assignment[order]
    rests = np.flatnonzero(unit[1:] == unit[:-1])
    return order[rests], order[rests + 1]


def ends_first(counts: range) -> list[int]:
    """The last count, the first, and then the others, each time halving the widest gaps."""
    order, stride = [counts[-1], counts[0]], 1 << len(counts).bit_length()
    while stride := stride // 2:
        order += counts[::stride]
    return list(dict.fromkeys(order))
