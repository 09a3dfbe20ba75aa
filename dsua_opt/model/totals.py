"""How the parts of an objective add up to its value."""

from __future__ import annotations

import math
from typing import Literal, get_args

import numpy as np

from .arrays import Floats

Direction = Literal["min", "max"]
Total = Literal["sum", "mean", "min", "max", "spread"]
TOTALS: tuple[str, ...] = get_args(Total)
DIGITS = 12  # figures are rounded, so that equal plans compare equal whatever the order of a sum
USUAL_SIZES = (1e-3, 1e3)  # outside these, DIGITS are significant digits and not decimals


def totals_of(parts: Floats, total: str) -> Floats:
    """The total along the last axis, leaving out NaN. With no parts a sum is 0, and the others are NaN."""
    if total in ("min", "max"):
        return np.asarray((np.fmin if total == "min" else np.fmax).reduce(parts, axis=-1, initial=np.nan))
    counted = ~np.isnan(parts)
    sums = np.where(counted, parts, 0).sum(axis=-1)
    if total == "sum":
        return np.asarray(sums)
    counts = counted.sum(axis=-1)
    counts = np.where(counts, counts, np.nan)
    if total == "mean":
        return np.asarray(sums / counts)
    deviations = np.where(counted, parts - (sums / counts)[..., None], 0)
    return np.asarray(np.sqrt((deviations**2).sum(axis=-1) / counts))


def value_of(parts: Floats, total: str) -> float | None:
    """One plan's total, which does not depend on the order of its parts. None where it is undefined."""
    parts = parts[~np.isnan(parts)]
    if not len(parts):
        return 0.0 if total == "sum" else None
    if total in ("min", "max"):
        return float(parts.min() if total == "min" else parts.max())
    if total == "spread":
        return rounded(float(np.sort(parts).std())) if np.ptp(parts) else 0.0
    value = float(parts.sum()) / (len(parts) if total == "mean" else 1)
    return value if (parts == np.rint(parts)).all() else rounded(value)


def rounded(value: float) -> float:
    """A figure with the noise of floating point taken off."""
    if value == 0 or not math.isfinite(value):
        return value
    if USUAL_SIZES[0] <= abs(value) < USUAL_SIZES[1]:
        return round(value, DIGITS)
    return float(f"{value:.{DIGITS}e}")


def same_figure(one: float, other: float) -> bool:
    """Whether two rounded figures differ at most in the rounding. Whole numbers have none."""
    if one == round(one) and other == round(other):
        return one == other
    last_digit = 10.0**-DIGITS * (1 if USUAL_SIZES[0] <= abs(one) < USUAL_SIZES[1] else abs(one))
    return abs(one - other) <= 1.5 * last_digit


def agree(one: float | None, other: float | None) -> bool:
    """Whether two values are the same but for the order of a sum."""
    if one is None or other is None:
        return one is other
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9)
