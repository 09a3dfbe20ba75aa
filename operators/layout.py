"""The arrays that the compiled exchanges work on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dsua_opt.construct.compiled import Rosters
from dsua_opt.model.arrays import Floats, Ints

# A gap is the place before a roster's k-th tour, or after its last.
GAP = np.dtype(
    [
        ("ready", np.int32),  # when the unit is rested from the tour before
        ("start", np.int32),  # of the tour after
        ("home", np.float32),  # the first period of rest, from the first start
        ("leave", np.float32),  # `start`, likewise
        ("per_period", np.float32),  # the dwell that a period of this rest is worth; 0 with no tour before
        ("goes_on", np.float32),  # 1 if there is a tour after
        ("before", np.uint64),  # the locations before, as bits
        ("after", np.uint64),
        ("next", np.uint64),  # the location of the tour after
    ]
)


class Prices(NamedTuple):
    """The cost of a roster is a weighted sum."""

    pair: float
    dwell: Floats  # one number, which a trace changes: a reward on the sum of dwells
    unit_dwell: float  # a reward on the unit's mean dwell above `usual_dwell`
    short_rest: float  # on each rest's dwell below `dwell_floor`
    crowding: float  # on each pair above `most_pairs`
    imbalance: float  # on the square of the time deployed
    kept: float  # a reward on each tour that stays with its unit in the current plan
    usual_dwell: float
    dwell_floor: float
    most_pairs: int
    plain: bool  # whether only `pair` and `dwell` count, and no unit knows a location already
    alike: bool  # whether units are interchangeable


class Lookup(NamedTuple):
    """Tables that spare the inner loop a search."""

    by_location: Ints  # tours by location, then start
    rank: Ints  # by tour: its place in `by_location`
    low: Ints  # by tour: where its location begins in `by_location`
    high: Ints  # by tour: where it ends
    per_period: Floats  # by tour: the dwell that one period of rest after it is worth
    bit: Ints  # by tour: its location as one of 64 bits, shared where there are more locations
    noise: Floats  # Gumbel draws, a power of two in number


class State(NamedTuple):
    """`figures[row]` always equals the row's cost (but for dwell), pairs and sum of dwells, and
    `totals` their sum.
    """

    rosters: Rosters
    gaps: np.ndarray  # by row and place
    figures: Floats
    totals: Floats
    cuts: Ints  # for the two rows in hand: the place of each cut in each
    between: Ints  # and the locations that each has from one cut to the next
    trial: Ints  # the two rosters that the exchange under trial would give
    trial_figures: Floats
    seen: Ints  # by location, the `clock` of the last roster that served there
    clock: Ints
    random: Ints  # the state of the generator


class Exchange(NamedTuple):
    """Row a gives its tours [a_from, a_to) for row b's [b_from, b_to)."""

    a: int
    a_from: int
    a_to: int
    b: int
    b_from: int
    b_to: int


class Records(NamedTuple):
    """`dwell[i]` is the highest sum of dwells known with at most `fewest` + i pairs.

    Where a walk beats it, `row_of[i]` takes the assignment and `beaten[i]` is set.
    """

    fewest: int
    dwell: Floats
    row_of: Ints
    beaten: Ints


class Memory(NamedTuple):
    """Tabu search's: the best assignment met, and the row that each tour last `left`, barred `until` when."""

    best: Ints
    left: Ints
    until: Ints
