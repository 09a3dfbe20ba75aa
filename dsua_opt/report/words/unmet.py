"""Unmet demand in words: where and when, by priority, and how little it could be."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from dsua_opt.model import AnyCalendar, Bounds, Front, Problem, Shortfall, Unmet, counted
from dsua_opt.model.feasibility import unmet

SHOWN_RANGES, SHOWN_PRIORITIES = 10, 8


def unmet_ranges(cells: Iterable[Unmet], calendar: AnyCalendar) -> list[list[Unmet]]:
    """Runs of periods in which one location is short of one type, the largest first."""
    runs, last = list[list[Unmet]](), None
    for period, cell in sorted(
        ((calendar.period(c.period), c) for c in cells), key=lambda each: (each[1][:2], each[0])
    ):
        if last != (cell.location, cell.type, period - 1):
            runs.append([])
        runs[-1].append(cell)
        last = cell.location, cell.type, period
    return sorted(runs, key=lambda run: -sum(cell.short for cell in run))


def range_words(cells: Iterable[Unmet], calendar: AnyCalendar, most: int = SHOWN_RANGES) -> Iterator[str]:
    """An indented line for each of the largest ranges."""
    runs = unmet_ranges(cells, calendar)
    most += len(runs) == most + 1  # the line that would count it can name it
    for run in runs[:most]:
        first, shorts = run[0], [cell.short for cell in run]
        kind = f" of type {first.type}" if first.type else ""
        if len(run) == 1:
            yield f"  {first.location}, {first.period}: {first.short} short of {first.demand}{kind}"
        else:
            depth = f"{min(shorts)} to {max(shorts)}" if min(shorts) < max(shorts) else first.short
            total = counted(sum(shorts), "unit-period")
            yield f"  {first.location}, {first.period} to {run[-1].period}: {depth} short{kind} ({total})"
    if rest := runs[most:]:
        total = counted(sum(cell.short for run in rest for cell in run), "unit-period")
        yield f"  and {counted(len(rest), 'more range')} ({total})"


def least_words(
    by_priority: Sequence[int], bounds: Sequence[int], levels: Sequence[int], scope: str
) -> Iterator[str]:
    """How near some unmet demand is to the least of any plan in the `scope`, such as "on any dates"."""
    totals = list(accumulate(by_priority))
    if len(levels) > 1:
        parts = [
            f"{short:,} in priority {level}"
            for level, short in zip(levels, by_priority, strict=True)
            if short
        ]
        more = (
            f", and more in {len(parts) - SHOWN_PRIORITIES} later ones"
            if len(parts) > SHOWN_PRIORITIES
            else ""
        )
        yield f"Unmet by priority: {', '.join(parts[:SHOWN_PRIORITIES])}{more}."
    if not bounds:
        return
    at = next((at for at, bound in enumerate(bounds) if bound < totals[at]), None)
    if at is None:
        yield f"That is the least possible {scope}{', priority by priority' if len(levels) > 1 else ''}."
        return
    gap = f"a gap of {totals[at] / bounds[at] - 1:.1%}" if bounds[at] else ""
    if len(levels) == 1:
        bound = (
            f"no plan {scope} leaves fewer than {bounds[0]:,}, {gap}" if gap else "none is proven unavoidable"
        )
        yield f"That is the least found; {bound}."
        return
    which = f"priorities {levels[0]} to {levels[at]}" if at else f"priority {levels[0]}"
    earlier = (
        f"Down to priority {levels[at - 1]}, that is the least possible {scope}. "
        if at and totals[at - 1]
        else ""
    )
    whose = f"no plan {scope}{' that does as well in the earlier ones' if at else ''}"
    bound = (
        f"{whose} leaves fewer than {bounds[at]:,}, {gap}" if gap else "none of that is proven unavoidable"
    )
    yield f"{earlier}In {which} it leaves {totals[at]:,}; {bound}."


def _scope(problem: Problem, most_units: int | None = None) -> str:
    scope = "on any dates" if problem.demand else "for these tours"
    limited = most_units is not None and (problem.fleet is None or most_units < len(problem.fleet))
    return f"{scope} with at most {counted(most_units or 0, 'unit')}" if limited else scope


def unmet_words(front: Front, most_ranges: int = SHOWN_RANGES) -> list[str]:
    """Of the plan that leaves the least: its priorities, the bound and the ranges."""
    problem = front["least-unmet"].problem
    if not sum(problem.unmet):
        return []
    levels = problem.demand.levels if problem.demand else (1,)
    scope = _scope(problem, front.run.max_units if problem.demand else None)
    ranges = range_words(unmet(problem.tours, problem), problem.tours.calendar, most_ranges)
    return [*least_words(problem.unmet, front.bounds.unmet, levels, scope), "It is short at:", *ranges]


def unmet_bound_words(problem: Problem, bounds: Bounds) -> list[str]:
    """For tours that were chosen to fit a fleet which is too small."""
    if not sum(problem.unmet):
        return []
    levels = problem.demand.levels if problem.demand else (1,)
    leaves = f"They leave {counted(sum(problem.unmet), 'unit-period')} unmet."
    return [leaves, *least_words(problem.unmet, bounds.unmet, levels, _scope(problem))]


def shortfall_words(shortfall: Shortfall, most_ranges: int = SHOWN_RANGES) -> list[str]:
    """What is unmet, and what would close the gap."""
    total = counted(shortfall.unit_periods, "unit-period")
    within = f", with at most {shortfall.max_units:,} of them" if shortfall.max_units else ""
    words = [
        f"The best plan found keeps every other rule, and leaves {total} unmet:",
        *range_words(shortfall.unmet, shortfall.plan.calendar, most_ranges),
        *least_words(shortfall.by_priority, shortfall.bounds, shortfall.levels, f"for these units{within}"),
    ]
    if shortfall.remedies:
        words += ["Any one of these closes the gap:", *(f"  {remedy}" for remedy in shortfall.remedies)]
    return words
