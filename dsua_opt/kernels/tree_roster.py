"""The most that one unit can still gain, from each period of each branch of a tree of futures."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Floats, Ints

from .jit import hot


class TreeTable(NamedTuple):
    """As in `TreeCandidates`."""

    first: Ints  # by branch
    stop: Ints
    parent: Ints
    offset: Ints  # which turns a candidate into the branch's option
    starting: Ints  # by period, the first candidate


@hot
def look_ahead(tree: TreeTable, gains: Floats, ready: Ints, ahead: Floats, choice: Ints) -> None:
    """Fill `ahead` and `choice` by branch and period: the gain in all the futures of the branch for a unit
    that is rested by then, and the candidate that it then starts, or -1. `ahead` comes as zeros.
    """
    width = ahead.shape[1] - 1
    for branch in range(len(tree.first) - 1, -1, -1):
        for period in range(tree.stop[branch] - 1, tree.first[branch] - 1, -1):
            best, chosen = ahead[branch, period + 1], -1
            for candidate in range(tree.starting[period], tree.starting[period + 1]):
                gain = gains[tree.offset[branch] + candidate]
                if gain > 0 and gain + ahead[branch, min(ready[candidate], width)] > best:
                    best, chosen = gain + ahead[branch, min(ready[candidate], width)], candidate
            ahead[branch, period], choice[branch, period] = best, chosen
        if branch:
            for period in range(tree.first[branch], width):
                ahead[tree.parent[branch], period] += ahead[branch, period]
