"""Where a tree has few enough plans, list them all. That holds for any objectives and rules."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice, product

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.dates.roster_combinations import (
    MOST_ROSTERS,
    MOST_UNITS,
    Cells,
    Roster,
    combinations,
    rules_may_keep,
    units_to_try,
)
from dsua_opt.model import Flags
from dsua_opt.model.futures.risk import Rank

from .tree_rosters import TreeRosters

MOST_OPTIONS, MOST_CELLS, MOST_COMBINATIONS = 120, 400_000_000, 50_000


def every_plan(
    options: TreeCandidates, most_units: int, most_unmet: float, clock: Clock
) -> list[tuple[Rank, Orders]] | None:
    """Each with no needless tour and no more than so much unmet on average. None where there are too many."""
    candidates, rosters = options.candidates, TreeRosters(options)
    if len(options) > MOST_OPTIONS or len(units := units_to_try(candidates, most_units)) > MOST_UNITS:
        return None
    covers = np.array([options.cover(np.array([at])).ravel() for at in range(len(options))])
    needs, choices = options.needs[:, -1].ravel(), {}
    useful = (covers @ needs > 0) | rules_may_keep(candidates)
    for unit in units:
        may = useful & candidates.allowed[candidates.kind[unit], options.candidate]
        own = list(islice(_rosters_from(options, unit, may, 0, 0), MOST_ROSTERS + 1))
        if len(own) > MOST_ROSTERS:
            return None
        choices[unit] = [each for each in own if rosters.keeps_rules(unit, each)]

    def is_bare(unit: int, option: int, roster: Roster) -> bool:
        return rosters.keeps_rules(unit, [each for each in roster if each != option])

    weighs = np.repeat(options.futures.chances, options.needs[0, -1].size)
    cells = Cells(needs, covers, weighs, most_unmet)
    found = combinations(candidates, choices, is_bare, cells, most_units, clock, MOST_CELLS)
    if found is None or len(found.cover) > MOST_COMBINATIONS:
        return None
    plans = []
    for row, cover in enumerate(found.cover.reshape(-1, *options.needs[:, -1].shape)):
        if clock.expired:
            return None
        if rosters.keep_limits(orders := Orders.of(found.taken(row))):
            plans.append((options.rank_by(cover), orders))
    return plans


def _rosters_from(
    options: TreeCandidates, unit: int, may: Flags, branch: int, ready: int
) -> Iterator[Roster]:
    """What a unit that is rested by some period could do in a branch, and in those that grow from it."""
    candidates = options.candidates
    onward = (_rosters_from(options, unit, may, child, ready) for child in options.tree.children[branch])
    for parts in product(*(islice(each, MOST_ROSTERS + 1) for each in onward)):
        yield tuple(chain(*parts))
    for option in range(options.opens[branch], options.opens[branch + 1]):
        if may[option] and candidates.start[tour := options.candidate[option]] >= ready:
            rested = candidates.ready[candidates.terms_of[candidates.kind[unit]], tour]
            yield from ((option, *later) for later in _rosters_from(options, unit, may, branch, rested))
