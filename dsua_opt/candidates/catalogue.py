"""Every tour that some unit could take, as the tours of one problem.

Objectives, rules and limits then apply to candidates just as they do to a plan's tours.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Policy, Problem, Tour, Unit, any_unit
from dsua_opt.model.sizes import MAX_TOURS


class TooLargeError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "there are too many different units, lengths and cells of demand to choose dates; split the "
            "problem."
        )


def catalogue_of(problem: Problem, units: Sequence[Unit], starts: range | None) -> Problem:
    """With the problem's locked tours, and one of each other tour. Without `starts`, those are its own."""
    if starts is None:
        tours = list(problem.tours)
    else:
        terms = dict.fromkeys(unit.terms(problem.policy) for unit in units)
        tours = [tour for tour in problem.tours if tour.unit]
        tours += islice(_on_any_dates(problem, list(terms), starts), MAX_TOURS)
        if len(tours) >= MAX_TOURS:
            raise TooLargeError
    distinct = problem.tours.with_rows(dict.fromkeys(tours or any_unit(problem.tours)))
    return replace(problem, tours=distinct, fleet=Fleet(units), current=None, left_out=None)


def planned_tours(problem: Problem) -> list[Tour]:
    """The tours of the current plan that have not begun."""
    return [tour for tour in problem.current or () if not tour.has_begun(problem.now)]


def starts_of(problem: Problem) -> range:
    """The periods in which a tour may start. In a replan, some may lie outside the demand's."""
    assert problem.demand is not None
    demand, planned = problem.demand, [tour.start for tour in planned_tours(problem)]
    longest = max(length for terms in problem.pool.terms for length in terms.all_lengths())
    first = (
        demand.first if problem.now is None else max(problem.now, min([demand.first - longest + 1, *planned]))
    )
    return range(first, max([demand.periods[-1], *planned]) + 1)


def _on_any_dates(problem: Problem, terms: list[Policy], starts: range) -> Iterator[Tour]:
    """A tour that covers no demand is left out, unless the current plan has it or a rule may ask for it."""
    assert problem.demand is not None
    demand, planned, periods = problem.demand, set(any_unit(planned_tours(problem))), np.array(starts)
    lengths = list(dict.fromkeys(each.but(dwell=0, dwells=()) for each in terms))
    for location, kind in dict.fromkeys([*demand.row_of, *sorted((t.location, t.type) for t in planned)]):
        spans = sorted(
            {span for each in lengths for span in each.tours_at(location, periods, demand.calendar)}
        )
        row = demand.row_of.get((location, kind))
        needed = demand.first + np.flatnonzero(() if row is None else demand.counts[row])
        first, last = np.array(spans).T
        covers = np.searchsorted(needed, last + 1 - problem.policy.handover) > np.searchsorted(needed, first)
        for (start, end), is_useful in zip(spans, covers.tolist(), strict=True):
            tour = Tour(location, start, end, "", kind)
            if is_useful or problem.rules or tour in planned:
                yield tour


def units_of(problem: Problem, spares: int) -> list[Unit]:
    """The named units but for those that have left and, with no fleet, spare ones of each type.

    There are so many `spares`, or as many as the problem's tours could need.
    """
    pool = problem.pool
    units = [unit for at, unit in enumerate(pool.named) if at not in pool.departed]
    if problem.fleet:
        return units
    tours = Counter(tour.type for tour in problem.tours if not tour.unit)
    for kind in sorted({*tours, *(problem.demand.types if problem.demand else ())}):
        needed = tours[kind] if problem.rules else problem.type_peaks.get(kind, 0)
        if problem.limits:
            needed = max(tours[kind], _most_ever_needed(problem, kind))
        units += [Unit(name, kind) for name in islice(pool.spare_names(kind), max(needed, spares))]
    return units


def _most_ever_needed(problem: Problem, kind: str) -> int:
    """Units of a type that are enough for any tours, of which none is needless.

    At most twice a row's peak cover one period. Under rules, each tour may need a unit of its own.
    """
    if (demand := problem.demand) is None:
        return 0
    policy, counts = problem.policy, demand.counts[np.array(demand.types) == kind]
    lengths, starts = np.array(sorted(policy.all_lengths()) or [1]), np.array(demand.periods)[:, None]
    ends = starts + lengths - 1
    blocks = policy.ready_after(ends, np.broadcast_to(lengths, ends.shape), demand.calendar) - starts
    span = len(demand.periods) if problem.rules else int(blocks.max())
    turns = span // max(1, int(lengths[0]) - policy.handover) + 1
    return int(np.minimum(2 * turns * counts.max(axis=1), counts.sum(axis=1)).sum())
