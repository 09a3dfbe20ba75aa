"""Equal tours counted together, as the integer programs see them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dsua_opt.model import Ints, Problem


class Slots(NamedTuple):
    """By slot, in order of start. Periods count from the first start; the slot's tours begin at `first`."""

    location: Ints
    start: Ints
    ready: Ints
    first: Ints
    tours: Ints


def slots_of(problem: Problem) -> Slots:
    tours, first = problem.tours, problem.tours.slot_tours
    origin = int(tours.start[0])
    start, ready = tours.start[first] - origin, problem.ready[first] - origin
    return Slots(tours.location[first], start, ready, first, np.bincount(tours.slot))
