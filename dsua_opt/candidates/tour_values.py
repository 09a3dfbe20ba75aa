"""A function of a unit and a tour, as a table over the candidates."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.model import Flags, Floats, Ints, groups, numbered
from dsua_opt.terms.evaluator import Evaluator, kinds_by

MOST_CELLS = 30_000_000  # classes of unit times candidates


class TourValues(NamedTuple):
    """Units with one `class_of` share a row of the `table`. It has NaN for None, and infinity for the
    candidates that none of them may take.
    """

    class_of: Ints
    table: Floats


def tour_values(
    evaluator: Evaluator, at: int, wanted: Flags, give_up: Callable[[], bool] = never
) -> TourValues | None:
    """For one of a catalogue's measures, where it is `wanted` by kind. None if that is too large or slow."""
    term, kind = evaluator.terms[at], evaluator.problem.pool.kind
    assert term.memo is not None
    edition, class_of = term.memo.edition, term.memo.unit_class.copy()
    if (class_of.max() + 1) * wanted.shape[1] > MOST_CELLS:
        return None
    table = np.full((class_of.max() + 1, wanted.shape[1]), np.inf)
    for unit in (alike[0] for alike in groups(kinds_by(kind, class_of))):
        row = table[class_of[unit]]
        lacking = np.flatnonzero(wanted[kind[unit]] & (row == np.inf))
        parts = evaluator.look_up(term, np.full(len(lacking), unit), lacking[:, None], give_up)
        if parts is None or give_up():
            return None
        if term.memo.edition != edition:  # it has read something new, which may tell more units apart
            return tour_values(evaluator, at, wanted, give_up)
        row[lacking] = parts
    distinct = numbered(row.tobytes() for row in table)
    return TourValues(distinct[class_of], table[np.unique(distinct, return_index=True)[1]])
