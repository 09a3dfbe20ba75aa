"""The best plans of like units for pairs and rest, in arrays that threads share."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Ints

from .jit import hot, inlined, swap_first

NO_PLAN = -1  # in place of a total of rest


class FlowArchive(NamedTuple):
    """A row for each unit count from the `fewest`, and in it some places.

    Place 0 has the plan with the fewest pairs, and each other the one with the most rest within a span of
    pairs. A plan may have fewer pairs than `pairs` says.
    """

    fewest: int
    place_of: Ints  # by pairs
    pairs: Ints
    rest: Ints
    stored: Ints  # by row and place: where its plan is in `plans`, which is filled from the top
    plans: Ints
    filled: Ints  # one number
    lock: Ints  # one number: 1 while a thread copies a plan in or out
    halted: Ints  # one number: 1 once every kernel is to return


@inlined
def is_wanted(archive: FlowArchive, row: int, place: int, pairs: int, rest: int) -> bool:
    fewer, more = archive.pairs[row, place] - pairs, rest - archive.rest[row, place]
    if place == 0:
        return bool((fewer if fewer else more) > 0)
    beats_leaner = (rest > archive.rest[row, 0]) & (rest > archive.rest[row, place - 1])
    return bool(beats_leaner & ((more if more else fewer) > 0))


@hot
def put(archive: FlowArchive, row: int, place: int, pairs: int, rest: int, plan: Ints) -> None:
    """Keep a plan whose units are numbered from 0, if it is wanted there."""
    while swap_first(archive.lock, 1):
        pass
    if is_wanted(archive, row, place, pairs, rest):
        if archive.rest[row, place] == NO_PLAN:
            archive.stored[row, place], archive.filled[0] = archive.filled[0], archive.filled[0] + 1
        archive.pairs[row, place], archive.rest[row, place], at = pairs, rest, archive.stored[row, place]
        for tour in range(len(plan)):
            archive.plans[at, tour] = plan[tour]
    swap_first(archive.lock, 0)


@hot
def copy_out(archive: FlowArchive, row: int, place: int, plan: Ints) -> None:
    while swap_first(archive.lock, 1):
        pass
    at = archive.stored[row, place]
    for tour in range(len(plan)):
        plan[tour] = archive.plans[at, tour]
    swap_first(archive.lock, 0)
