"""The compiled staffing of futures, with the tables that it needs."""

from __future__ import annotations

import numpy as np

from dsua_opt.candidates.candidates import NO_ROW, Candidates
from dsua_opt.candidates.catalogue import TooLargeError
from dsua_opt.candidates.tables import longest_roster, table_of
from dsua_opt.kernels import online
from dsua_opt.kernels.cover import NONE
from dsua_opt.kernels.online import Opening, Ranking, Run
from dsua_opt.kernels.sampling import count_needed
from dsua_opt.model import Flags, Floats, Ints
from dsua_opt.model.history import LAST_END, LAST_LENGTH
from dsua_opt.model.sizes import MAX_FLEET_CELLS
from dsua_opt.plugins.cap import caps_among
from dsua_opt.seeds.ordering import Ordering

USUAL_PHASES = online.OPENING | online.STAFFING | online.CLOSING


def ranking_of(ordering: Ordering) -> Ranking:
    """The ordering's weights, but for those that need the tours still to come."""
    if ordering.frame == "unit":  # which goes by the fleet's order
        return Ranking(float(ordering.same_location), 0.0, 0.0, 0.0)
    return Ranking(*(float(getattr(ordering, name)) for name in Ranking._fields))


def by_period(needs: Ints) -> Ints:
    """From needs by future, level, row and period to the kernels' order, with the period second."""
    return np.array(needs.transpose(0, 3, 1, 2), np.int32, order="C")


class Staffer:
    """For futures within the demand of some `candidates`. Threads may share it, but not a `Run`."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates = candidates
        self.table = table_of(candidates, candidates.allowed, np.ones(1))
        self.opening = _opening(candidates)

    def new_run(self) -> Run:
        opening = self.opening
        units = len(self.candidates.units)
        periods = self.candidates.width
        rows = len(opening.location)
        return Run(
            units=np.zeros((units, online.TOURS + 1), np.int64),
            waking=np.zeros((periods, 2), np.int64),
            rested=np.zeros(units, np.int64),
            ranks=np.zeros(units),
            knows=opening.known.copy(),
            barred=np.zeros((rows, units), np.bool_),
            order=np.zeros(2, np.int64),
            leaving=np.zeros((periods + 1, rows), np.int64),
            cover=np.zeros(rows, np.int64),
            lacking=np.zeros(rows, np.int64),
            room=opening.room.copy(),
            served=opening.served.copy(),
            taken=np.zeros((units * longest_roster(self.candidates) + 1, 2), np.int64),
            counts=np.zeros(online.PINS_MET + 1, np.int64),
            figures=np.zeros(online.FIGURES),
        )

    def staff(
        self,
        ordering: Ordering,
        present: Flags,
        needs: Ints,
        run: Run,
        first: int = 0,
        phases: int = USUAL_PHASES,
    ) -> tuple[Floats, Ints]:
        """Each future's figures, and its units short in each period. The `run` is left with the last future.

        One future can also be taken a phase at a time, with its needs up to the `first` period that is not
        done.
        """
        figures = np.zeros((len(needs), online.FIGURES))
        short = np.zeros(needs.shape[:2], np.int64)
        tables = (self.table, self.opening, ranking_of(ordering))
        periods = (first, needs.shape[1])
        online.staff_futures(*tables, present, needs, run, periods, phases, figures, short)
        return figures, short

    def needed(self, needs: Ints) -> Ints:
        """By future, the units that its latest starts need, if all are like the first."""
        table = self.table
        opening = self.opening
        needed = np.zeros(len(needs), np.int64)
        changes = np.zeros(np.add(opening.cover.shape, 1), np.int64)
        count_needed(table.tours, table.ready[0], opening.choice, opening.cover, needs, changes, needed)
        return needed


def taken_in(run: Run) -> Ints:
    """The units and candidates so far, in two columns."""
    return run.taken[: run.counts[online.TAKEN]].copy()


def _opening(candidates: Candidates) -> Opening:
    problem, tours, pool = candidates.problem, candidates.tours, candidates.catalogue.pool
    assert problem.demand is not None
    pins = np.flatnonzero(candidates.row == NO_ROW)
    last = candidates.catalogue.histories.table
    last_pin = np.zeros(len(pool), np.int64)
    np.maximum.at(last_pin, pool.lock[pins], tours.end[pins] - candidates.first)
    units = (
        candidates.opens[candidates.kind],
        last[:, LAST_END] - candidates.first,
        last[:, LAST_LENGTH],
        last_pin,
    )
    caps = np.array(sorted(caps_among(problem.rules), key=lambda cap: -cap[1]), np.int64).reshape(-1, 2)
    return Opening(
        choice=_longest_tours(candidates),
        location=np.array([tours.locations.index(name) for name in problem.demand.locations]),
        units=np.column_stack(units).astype(np.int64),
        known=_with_further_rows(pool.known[candidates.kind].T),
        cover=problem.cover(candidates.locked).T.astype(np.int32, order="C"),
        pins=np.column_stack([pool.lock[pins], pins]).astype(np.int64),
        room=candidates.room.left.copy(),
        caps=caps,
        served=_served(candidates, int(caps[0, 1])) if len(caps) else np.zeros((0, 0), np.bool_),
    )


def _with_further_rows(known: Flags) -> Flags:
    table = np.zeros(np.add(known.shape, (2, 1)), np.bool_)
    table[:-2, :-1], table[online.ANY_LOCATION, :-1], table[online.EVERY_UNIT, :-1] = (
        known,
        known.any(0),
        True,
    )
    return table


def _longest_tours(candidates: Candidates) -> Ints:
    """By period, row and kind of unit. The demand's end is not known, so a tour is as long as it may be."""
    shape = candidates.width, len(candidates.weight), len(candidates.allowed)
    if np.prod(shape) > MAX_FLEET_CELLS:
        raise TooLargeError
    choice = np.full(shape, NONE, np.int32)
    kinds, tours = np.nonzero(candidates.allowed)
    np.maximum.at(choice, (candidates.start[tours], candidates.row[tours], kinds), tours)
    return choice


def _served(candidates: Candidates, back: int) -> Flags:
    origin = candidates.first - back
    served = np.zeros((len(candidates.units), int(candidates.tours.end.max()) + 1 - origin), np.bool_)
    for tour in (*(candidates.problem.history or ()), *candidates.locked):
        if tour.unit in candidates.number:
            served[
                candidates.number[tour.unit], max(tour.start - origin, 0) : max(tour.end + 1 - origin, 0)
            ] = True
    return served
