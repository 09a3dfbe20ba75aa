"""How large a change in each objective is, so that unlike objectives can be weighed together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsua_opt.model import Floats, Plan

from ..scoring import LINEAR_TOTALS, Scorer

SAMPLED_PLANS, SAMPLED_PAIRS = 6, 4000
SMALL_SHARE = 0.1  # this share of the differences between parts counts as small
FINEST = 0.02  # in steps; the search does not cool further for smaller changes


class Scale(NamedTuple):
    """A `step` is a usual difference between two parts, and `finest` a small one, in steps.

    A `linear` objective rises with the sum of its parts. A `smooth` one improves with no need of heat.
    """

    step: float
    finest: float
    linear: bool
    smooth: bool = False


def scales_of(scorer: Scorer, plans: Sequence[Plan]) -> dict[str, Scale]:
    """A scale for each priced objective but the units, from the parts of some unlike plans."""
    problem = plans[0].problem
    evaluator, scales, parts = scorer.evaluator(problem), {}, None
    for at, measure in enumerate(evaluator.measures):
        linear = measure.total in LINEAR_TOTALS
        if scorer.priced[at] is scorer.units or measure.same_as == "zero":
            continue
        if measure.same_as == "dwell":
            scales[measure.name] = Scale(1.0, 1 / int(problem.tours.length.max()), linear, smooth=linear)
        elif measure.same_as:
            scales[measure.name] = Scale(1.0, 1.0, linear)
        else:
            if parts is None:
                sample = plans[:: len(plans) // SAMPLED_PLANS + 1]
                tallies = (scorer.evaluator(plan.problem).tally(plan.assignment[None]) for plan in sample)
                parts = np.hstack([found[0] for found, _ in tallies])
            fixed = evaluator.terms[at].fixed
            differences = _differences(parts[at])
            if fixed is not None:
                differences = np.append(differences, _differences(fixed))
            scales[measure.name] = Scale(*_step_and_finest(differences, parts[at]), linear)
    return scales


def _differences(parts: Floats) -> Floats:
    """Between random pairs of parts, and between each value and the next, leaving out rounding errors."""
    parts = parts[~np.isnan(parts)]
    if not len(parts):
        return parts
    ours, theirs = np.random.default_rng(0).choice(parts, (2, SAMPLED_PAIRS))
    for differences in (np.abs(ours - theirs), np.diff(np.unique(parts))):
        real = differences[differences > 1e-9 * np.abs(parts).max()]
        if len(real):
            break
    return np.asarray(real)


def _step_and_finest(differences: Floats, parts: Floats) -> tuple[float, float]:
    if not len(differences):
        return float(np.nan_to_num(np.abs(parts)).max()) or 1.0, 1.0
    small, usual = np.quantile(differences, [SMALL_SHARE, 0.5], method="lower").tolist()
    return usual, max(FINEST, small / usual)
