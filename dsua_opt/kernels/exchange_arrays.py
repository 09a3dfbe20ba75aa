"""The arrays that the compiled exchanges work on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dsua_opt.model import Floats, Ints

from .rosters import Rosters

# The columns of figures. The first two are kept for every roster, and have a constant-time estimate: its
# pairs, and the negative of its sum of dwells. The objectives' terms follow. Lower is better in all.
PAIRS_COLUMN, DWELL_COLUMN, FIRST_TERM = range(3)

SORTS, TRIED, CHOSEN = 15, 0, 1  # the sorts of exchange, and the columns of `State.odds`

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
    """The cost of a roster is the weighted sum of its figures."""

    weights: Floats  # by column
    floors: Floats  # by column: the lowest weighted figure of any roster tried
    alike: bool  # whether nothing tells the units apart
    estimable: bool  # whether the estimate holds, which it does not where a unit knows a location already
    mending: bool  # whether rules may be broken, at a price, and the aim is to keep them


class Lookup(NamedTuple):
    """Tables that spare the inner loop a search."""

    by_location: Ints  # tours by location, then start
    rank: Ints  # by tour: its place in `by_location`
    low: Ints  # by tour: where its location begins in `by_location`
    high: Ints  # by tour: where it ends
    per_period: Floats  # by tour: the dwell that one period of rest after it is worth
    bit: Ints  # by tour: its location as one of 64 bits, shared where there are more locations
    noise: Floats  # Gumbel draws, a power of two in number
    spare_rows: int  # so many of the last rows began with no tours


class State(NamedTuple):
    """`figures[row]` always equals the row's figures, and `totals` their sum."""

    rosters: Rosters
    gaps: np.ndarray  # by row and place
    figures: Floats
    totals: Floats
    cuts: Ints  # for the two rows in hand: the place of each cut in each
    between: Ints  # and the locations that each has from one cut to the next
    trial: Ints  # the two rosters that the exchange under trial would give, one in each half
    trial_figures: Floats
    odds: Floats  # by sort, from 1: the exchanges whose terms were priced, and those then chosen
    random: Ints  # the state of the generator


class Exchange(NamedTuple):
    """Row a gives its tours [a_from, a_to) for row b's [b_from, b_to)."""

    a: int
    a_from: int
    a_to: int
    b: int
    b_from: int
    b_to: int


class Annealing(NamedTuple):
    """An anneal cools from `hottest` to `coldest`. Where `finest` is not 0 it is a trace, which also walks so
    many `levels` along the trade-off of its records; `finest` is then the least change in the second.
    """

    steps: int
    hottest: float
    coldest: float
    levels: float = 0.0
    finest: float = 0.0


class Records(NamedTuple):
    """A trade-off between two columns, in levels of the first that are `width` apart.

    `lowest[i]` is the lowest total known in the column `second`, with at most `origin` + i x `width` in the
    column `first`. Where a walk beats it, `row_of[i]` takes the assignment and `beaten[i]` is set.
    """

    first: int
    second: int
    origin: float
    width: float
    lowest: Floats
    row_of: Ints
    beaten: Ints


class Memory(NamedTuple):
    """Tabu search's: the best assignment met, and the row that each tour last `left`, barred `until` when."""

    best: Ints
    left: Ints
    until: Ints
