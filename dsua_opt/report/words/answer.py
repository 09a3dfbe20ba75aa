"""The answer in words, shared by the terminal, the page and the workbook."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from dsua_opt.model import PAPER_METHODS, Front, Plan, Scores, counted
from dsua_opt.model.results.bounds import objective_gap
from dsua_opt.model.results.changes import KINDS, changes_between
from dsua_opt.model.results.run import OWN_ORDERING, START
from dsua_opt.model.wording import amount, listed, percent

TITLES = {
    "recommended": "Recommended",
    "fewest-units": "Fewest units",
    "fewest-locations": "Fewest locations",
    "longest-dwell": "Longest dwell",
    "least-unmet": "Least unmet",
    "fewest-changes": "Fewest changes",
    "first-fit": "First-fit",
    "first-fit-swap": "First-fit + swap",
    "ffl": "FFL",
    "ffl-swap": "FFL + swap",
    START: "Starting plan",
    OWN_ORDERING: "Your ordering",
}


def chosen(front: Front, name: str) -> bool:
    """Whether the built-in units, locations or dwell is among the front's objectives."""
    return name in front.objectives and name not in front.further_objectives


def title_of(front: Front, name: str) -> str:
    """The title of a named plan."""
    if name in TITLES:
        return TITLES[name]
    objective = name.removeprefix("best-")
    return f"{_best(front, objective).capitalize()} {objective}" if objective in front.objectives else name


def _best(front: Front, objective: str) -> str:
    return "lowest" if front.objectives[objective] == "min" else "highest"


def further_words(front: Front, scores: Scores) -> list[str]:
    """`cost 1,250` for each further objective."""
    return [f"{name} {amount(scores[name])}" for name in front.further_objectives if name in scores]


def locations_name(front: Front) -> str:
    """Locations that a unit already knows are not counted."""
    return "new locations per unit" if front.problem.pool.known.any() else "locations per unit"


def described(front: Front, plan: Plan) -> str:
    """A plan's figures, those of further objectives first."""
    dwell = plan.average_dwell
    rest = (
        "no unit going twice, so dwell is undefined"
        if dwell is None
        else f"an average dwell of 1:{dwell:.2f}"
    )
    parts = [counted(plan.units, "unit"), *further_words(front, front.scores_of(plan))]
    return f"{', '.join(parts)}, {plan.locations_per_unit:.2f} {locations_name(front)} and {rest}"


def headline(front: Front) -> str:
    """The first sentence of every summary."""
    least, method = front["least-unmet"], front.run.method
    if least.unmet:
        leave = "leaves" if least.units == 1 else "leave"
        return (
            f"{counted(least.units, 'unit')} {leave} {counted(least.unmet, 'unit-period')} of demand unmet."
        )
    fewest = least if front.problem.may_fall_short else front.fewest_units
    bound, anywhen = front.bounds.units, front.bounds.units_on_any_dates
    enough = f"{counted(fewest.units, 'unit')} {'is' if fewest.units == 1 else 'are'} enough"
    enough += f" for {TITLES[method]}" if method in PAPER_METHODS else ""
    if fewest.units == (bound if front.bounds.on_any_dates else anywhen):
        return f"{enough}, and no fewer can meet the demand on any dates."
    if front.bounds.on_any_dates:
        anywhen = bound
    elif fewest.problem is not front.problem:
        return f"{enough} for {fewest.problem.origin}."
    if anywhen:
        return f"{enough}; no fewer than {anywhen:,} can meet the demand on any dates."
    if fewest.units == bound:
        return f"{enough}, and no fewer can cover these tours."
    return f"{enough}; no fewer than {bound:,} can cover these tours."


def best_words(front: Front) -> Iterator[str]:
    """The best of each further objective, and the recommended plan and why."""
    best = front.recommended
    if front.run.method not in PAPER_METHODS:
        yield from (_end_words(front, name) for name in _ends(front))
    if len(front) == 1:
        yield f"The plan has {described(front, best)}."
    else:
        at_once = " at once" if len(front.objectives) > 1 else ""
        yield (
            f"Recommended: {front.id_of(best)}, with {described(front, best)}. Of "
            f"{counted(len(front), 'plan')}, it is nearest to the best in "
            f"{listed(list(front.objectives))}{at_once}."
        )


def _ends(front: Front) -> list[str]:
    return [name for name in front.further_objectives if f"best-{name}" in front.highlights]


def changes_words(front: Front) -> Iterator[str]:
    if (current := front.problem.current) is None:
        return
    best, least, bound = front.recommended, front.highlights["fewest-changes"], front.bounds.changes
    kinds = Counter(each.change for each in changes_between(current, best.to_tours()))
    each_kind = ", ".join(f"{kinds[kind]:,} {kind}" for kind in KINDS if kinds[kind])
    twice = "; a move counts as two" if kinds["moved"] else ""
    detail = f" ({each_kind}{twice})" if kinds else ""
    if least.changes == 0:
        proof = ""
    elif least.problem.unmet != front["least-unmet"].problem.unmet:
        proof = f" of those found, and leaves {least.unmet:,} unmet"
    elif least.changes == bound:
        proof = f", and no plan on any dates{_conditions(front)} makes fewer"
    else:
        proof = (
            f" of those found{f'; none{_conditions(front)} can make fewer than {bound:,}' if bound else ''}"
        )
    yield (
        f"It makes {counted(best.changes, 'change')} to the current plan{detail}; {front.id_of(least)} "
        f"makes the fewest, {least.changes}{proof}."
    )


def _conditions(front: Front) -> str:
    """What a claim on any dates rests on, besides the inputs."""
    fleet, most = front.problem.fleet, front.run.max_units
    within = f" with at most {counted(most, 'unit')}" if fleet is None or most < len(fleet) else ""
    return f"{within}{_as_little_unmet(front)}"


def _as_little_unmet(front: Front) -> str:
    if front["least-unmet"].unmet:
        return " that leaves as little unmet"
    return " that meets all demand" if "unmet" in front.objectives else ""


def _end_words(front: Front, name: str) -> str:
    """The best value of an objective, beside the bound for any number of units up to the limit."""
    plan, lowest = front.best(name), front.objectives[name] == "min"
    value, most = front.scores_of(plan)[name], front.run.max_units
    if value is None:
        return f"No plan found has a value for {name}."
    where = f"{amount(value)}, in {front.id_of(plan)} with {counted(plan.units, 'unit')}"
    found = f"The {_best(front, name)} {name} found is {where}"
    bounds = [bound for units, bound in front.bounds.objectives.get(name, {}).items() if units <= most]
    if not bounds or not front.bounds_hold_for(plan):
        return f"{found}; there is no bound on it."
    bound, gap = objective_gap(value, min(bounds) if lowest else max(bounds))
    scope = (
        f"on any dates{_as_little_unmet(front)}"
        if front.bounds.on_any_dates
        else f"of {front.bounds.holds_for}"
    )
    none = f"no plan {scope}, with at most {counted(most, 'unit')}, has"
    beyond = "less" if lowest else "more"
    if gap == 0:
        return f"The {_best(front, name)} {name} is {where}. That is proven: {none} {beyond}."
    return f"{found}; {none} {beyond} than {amount(bound)}" + (
        "." if gap is None else f", a gap of {percent(gap)}."
    )


def what_units_buy(front: Front) -> Iterator[str]:
    if (lean := front.fewest_units).unmet > front["least-unmet"].unmet:
        yield f"With {counted(lean.units, 'unit')}, {front.id_of(lean)} leaves {lean.unmet:,} unmet."
    fewest, longest = front.fewest_units.units, front.highlights["longest-dwell"]
    if front.fewest_units.unmet != longest.unmet:  # fewer tours make for longer rests too
        return
    base = max((plan.average_dwell or 0 for plan in front if plan.units == fewest), default=0)
    if chosen(front, "dwell") and base and longest.average_dwell and (more := longest.units - fewest):
        yield (
            f"From {fewest:,} to {longest.units:,} units, each extra unit adds about "
            f"{(longest.average_dwell - base) / more:.2g} to the longest average dwell "
            f"(1:{base:.2f} to 1:{longest.average_dwell:.2f})."
        )
    for name in _ends(front):
        first, last = front.narrowed(max_units=fewest).best(name), front.best(name)
        before, after = front.scores_of(first)[name], front.scores_of(last)[name]
        if last.units > fewest and before is not None and after is not None and before != after:
            yield (
                f"From {fewest:,} to {last.units:,} units, the {_best(front, name)} {name} found goes from "
                f"{amount(before)} to {amount(after)}."
            )
