"""The answer in words, shared by the terminal, the page and the workbook."""

from __future__ import annotations

from typing import NamedTuple

from ..model.bounds import Bounds
from ..model.demand import counted
from ..model.front import PAPER_METHODS, START, Baseline, Front
from ..model.plan import Plan
from ..model.shortfall import Shortfall

TITLES = {
    "recommended": "Recommended",
    "fewest-units": "Fewest units",
    "fewest-locations": "Fewest locations",
    "longest-dwell": "Longest dwell",
    "fewest-changes": "Fewest changes",
    "first-fit": "First-fit",
    "first-fit-swap": "First-fit + swap",
    "ffl": "FFL",
    "ffl-swap": "FFL + swap",
    START: "Starting plan",
}
COLUMNS = ("", "Plan", "Units", "Locations per unit", "Average dwell", "Pairs gap", "Dwell gap", "Status")


def figure(value: float | None, digits: int = 4) -> str:
    return "undefined" if value is None else f"{value:.{digits}f}"


def percent(gap: float | None) -> str:
    return "-" if gap is None else f"{gap:.1%}" if gap == 0 or gap >= 0.0005 else "<0.1%"


def described(plan: Plan | Baseline) -> str:
    dwell = plan.average_dwell
    rest = (
        "no unit going twice, so dwell is undefined"
        if dwell is None
        else f"an average dwell of 1:{dwell:.2f}"
    )
    return f"{counted(plan.units, 'unit')}, {plan.locations_per_unit:.2f} locations per unit and {rest}"


def headline(front: Front) -> str:
    """The first sentence of every summary."""
    fewest, bound, method = front.fewest_units, front.bounds.units, front.run.method
    enough = f"{counted(fewest.units, 'unit')} {'is' if fewest.units == 1 else 'are'} enough"
    enough += f" for {TITLES[method]}" if method in PAPER_METHODS else ""
    if fewest.problem is not front.problem:
        return f"{enough} for {fewest.problem.origin}."
    if fewest.units == bound:
        return f"{enough}, and no fewer can cover these tours."
    return f"{enough}; no fewer than {bound:,} can cover these tours."


def reasons(front: Front) -> list[str]:
    """What follows the headline: the recommended plan and why, and what more units buy."""
    best, fewest, words = front.recommended, front.fewest_units, []
    if front.interrupted:
        words.append("The run was interrupted; these are the best plans so far.")
    if len(front) == 1:
        words.append(f"The plan has {described(best)}.")
    else:
        why = f"is nearest to the best in {_listed(list(front.objectives))}" + " at once" * (
            len(front.objectives) > 1
        )
        words.append(
            f"Recommended: {front.id_of(best)}, with {described(best)}. Of "
            f"{counted(len(front), 'plan')}, it {why}."
        )
    if front.problem.current is not None:
        least = front.highlights["fewest-changes"]
        words.append(
            f"It makes {counted(best.changes, 'change')} to the current plan; {front.id_of(least)} "
            f"makes the fewest, {least.changes}."
        )
    longest = front.highlights["longest-dwell"]
    base = max((plan.average_dwell or 0 for plan in front if plan.units == fewest.units), default=0)
    if base and longest.average_dwell and (more := longest.units - fewest.units):
        words.append(
            f"From {fewest.units:,} to {longest.units:,} units, each extra unit adds about "
            f"{(longest.average_dwell - base) / more:.2g} to the longest average dwell "
            f"(1:{base:.2f} to 1:{longest.average_dwell:.2f})."
        )
    return words


def _listed(names: list[str]) -> str:
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else names[0]


def bound_words(bounds: Bounds, units: int) -> list[str]:
    """The bounds at one unit count, and the tours that they hold for."""
    top, forcing = bounds.highest_dwell(units), len(bounds.forcing_tours)
    dwell = "" if top is None else f", and an average dwell of at most {top:.4f}"
    words = [
        f"Bounds for {bounds.holds_for}: at least {counted(bounds.units, 'unit')} "
        f"({counted(forcing, 'tour')} "
        f"under way or being rested from in period {bounds.busiest_period}); with {counted(units, 'unit')}, "
        f"at least {counted(bounds.fewest_pairs(units), 'unit-location pair')}{dwell}.",
        *bounds.notes,
    ]
    if (free := bounds.free_starts) is None:
        return words
    saved = free.latest - free.found
    floor = (
        "the fewest possible"
        if free.found == free.bound
        else f"and no such move can get below {free.bound:,}"
    )
    if not saved:
        if free.found == free.bound:
            words.append("Moving tour starts earlier, with no extra tour, would save no units.")
    elif bounds.units < free.latest:
        words.append(
            f"Free starts save {counted(saved, 'unit')}: {free.found:,} in place of {free.latest:,} "
            f"with no extra tour, {floor}."
        )
    else:
        words.append(
            f"Free starts (--starts free) would save {counted(saved, 'unit')}: {free.found:,} with "
            f"no extra tour, {floor}."
        )
    return words


def small_print(front: Front) -> list[str]:
    """The bounds at the fewest units, and any notes."""
    units = min((plan.units for plan in front if plan.problem is front.problem), default=front.bounds.units)
    return [*bound_words(front.bounds, units), *front.notes]


class Row(NamedTuple):
    """A row under COLUMNS. `key` picks the plan from the front."""

    key: str
    cells: tuple[str, ...]


def comparison(front: Front) -> tuple[list[Row], list[Row]]:
    """Rows for the front's named plans, and rows for the baselines."""

    def row(name: str, key: str, figures: Plan | Baseline, plan: Plan | None, status: str | None) -> Row:
        gap = front.gap(plan) if plan else None
        gaps = percent(gap and gap.pairs_gap), percent(gap and gap.dwell_gap)
        numbers = f"{figures.units:,}", figure(figures.locations_per_unit), figure(figures.average_dwell)
        status = (gap.status if gap else "best found") if status is None else status
        return Row(key, (TITLES[name], key if key != name else "", *numbers, *gaps, status))

    named = {} if front.run.method in PAPER_METHODS else front.highlights
    ours = [row(name, front.id_of(plan), plan, plan, None) for name, plan in named.items()]
    others = [
        row(
            name,
            name,
            each,
            each.plan,
            f"breaks {counted(each.broken_rules, 'rule')}" if each.broken_rules else "",
        )
        for name, each in front.baselines.items()
    ]
    return ours, others


def shortfall_words(shortfall: Shortfall, shown: int = 10) -> list[str]:
    """What is unmet, and what would close the gap."""
    words = [
        "The best plan found keeps every other rule, and leaves "
        f"{counted(shortfall.unit_periods, 'unit-period')} unmet:"
    ]
    for cell in shortfall.unmet[:shown]:
        kind = f" of type {cell.type}" * bool(cell.type)
        words.append(f"  {cell.location}, {cell.period}: {cell.short} short of {cell.demand}{kind}")
    if len(shortfall.unmet) > shown:
        words.append(f"  and {len(shortfall.unmet) - shown:,} more")
    if shortfall.remedies:
        words += ["Any one of these closes the gap:", *(f"  {remedy}" for remedy in shortfall.remedies)]
    return words
