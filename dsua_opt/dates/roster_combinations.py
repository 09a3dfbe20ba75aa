"""Every way to give each unit one of its rosters, with no needless tour and no more unmet than is allowed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.model import Flags, Floats, Ints
from dsua_opt.plugins.cap import are_all_caps

Roster = tuple[int, ...]
MOST_UNITS, MOST_ROSTERS = 12, 3000
MOST_CELLS = 30_000_000  # partial plans times cells of demand, as one more unit joins
TOLERANCE = 1e-9


class Cells(NamedTuple):
    """What is needed in each cell, which cells each tour `covers`, what a unit short in each `weighs`, and
    the most that a plan may leave unmet.
    """

    needs: Ints
    covers: Ints
    weighs: Floats
    most_unmet: float


class Combinations(NamedTuple):
    """A row for each plan, with the place of each unit's roster among its `choices`, and its `cover`."""

    choices: Mapping[int, Sequence[Roster]]
    chosen: Ints
    cover: Ints

    def taken(self, row: int) -> Iterator[tuple[int, int]]:
        """A plan's tours, each with its unit."""
        for (unit, rosters), at in zip(self.choices.items(), self.chosen[row].tolist(), strict=True):
            yield from ((tour, unit) for tour in rosters[at])


def units_to_try(candidates: Candidates, most_units: int) -> list[int]:
    """The named units, and so many spare ones of each type."""
    units, named = candidates.units, len(candidates.problem.pool.named)
    first_spare = {unit.type: at for at, unit in reversed(list(enumerate(units))) if at >= named}
    return [at for at, unit in enumerate(units) if at < named or at - first_spare[unit.type] < most_units]


def rules_may_keep(candidates: Candidates) -> bool:
    """Whether a rule may ask for a tour that no demand needs, as no cap does."""
    return not are_all_caps(candidates.problem.rules)


def combinations(
    candidates: Candidates,
    choices: Mapping[int, Sequence[Roster]],
    is_bare: Callable[[int, int, Roster], bool],
    cells: Cells,
    most_units: int,
    clock: Clock,
    most_cells: int = MOST_CELLS,
) -> Combinations | None:
    """But for the order of spare units. None where there are too many, or the time runs out.

    A unit's tour in a roster `is_bare` if nothing but demand would keep it there.
    """
    plans = _PartialPlans(cells, most_units - len(candidates.in_use))
    named = len(candidates.problem.pool.named)
    marks = {unit: _marks(unit, rosters, is_bare, len(cells.covers)) for unit, rosters in choices.items()}
    reach = [(taken @ cells.covers @ cells.weighs).max(initial=0) for taken, _ in marks.values()]
    for at, (unit, (taken, bare)) in enumerate(marks.items()):
        like_the_last = unit > named and candidates.units[unit].type == candidates.units[unit - 1].type
        if clock.expired or len(plans.units) * len(taken) * sum(cells.covers.shape) > most_cells:
            return None
        plans.add(taken, bare, bool(candidates.counted[unit]), sum(reach[at + 1 :]), in_order=like_the_last)
    return Combinations(choices, plans.chosen, plans.cover)


def _marks(
    unit: int, rosters: Sequence[Roster], is_bare: Callable[[int, int, Roster], bool], tours: int
) -> tuple[Flags, Flags]:
    """By roster and tour, whether it has the tour, and whether that is bare."""
    taken, bare = np.zeros((2, len(rosters), tours), np.bool_)
    for at, roster in enumerate(rosters):
        taken[at, list(roster)] = True
        bare[at, [each for each in roster if is_bare(unit, each, roster)]] = True
    return taken, bare


class _PartialPlans:
    """A row for each way to give rosters to the units so far."""

    def __init__(self, cells: Cells, most_units: int) -> None:
        self._cells, self._most_units, (tours, width) = cells, most_units, cells.covers.shape
        self.chosen, self.units = np.zeros((1, 0), np.int16), np.zeros(1, np.int8)
        self.cover, self._bare = np.zeros((1, width), np.int8), np.zeros((1, tours), np.bool_)

    def add(self, taken: Flags, bare: Flags, is_counted: bool, reach: float, *, in_order: bool) -> None:
        """One more unit's rosters. The later units can cover as much as `reach`."""
        cells, covers = self._cells, (taken @ self._cells.covers).astype(np.int8)
        counts, kept = np.array(taken.any(axis=1) & is_counted, np.int8), [np.zeros((2, 0), int)]
        for own in range(len(taken)):
            cover = self.cover + covers[own]
            good = np.maximum(cells.needs - cover, 0) @ cells.weighs - reach <= cells.most_unmet + TOLERANCE
            good &= self.units + counts[own] <= self._most_units
            before = np.flatnonzero(good & (own <= self.chosen[:, -1]) if in_order else good)
            is_needed = (cover[before] <= cells.needs).astype(np.float32) @ cells.covers.T.astype(
                np.float32
            ) > 0
            before = before[(is_needed | ~(self._bare[before] | bare[own])).all(axis=1)]
            kept.append(np.array([before, np.full(len(before), own)]))
        before, rosters = np.hstack(kept)
        self.chosen = np.column_stack([self.chosen[before], rosters.astype(np.int16)])
        self.units, self.cover = self.units[before] + counts[rosters], self.cover[before] + covers[rosters]
        self._bare = self._bare[before] | bare[rosters]
