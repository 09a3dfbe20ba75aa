"""Plans of the user's that a solve carries on from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import PAPER_METHODS, AnyCalendar, Baseline, Front, Plan, Problem, Tour, Tours, counted
from dsua_opt.model.named_tours import adopt
from dsua_opt.model.results.run import START
from dsua_opt.reading.tours import read_plans

from ..check import audit_of
from ..inputs.history_and_pins import as_ours
from ..inputs.request import Request
from ..inputs.sources import as_plan, is_table, loaded_if_result
from ..tours.choice import Choice, TourSet
from .front_stage import baseline_of

OWN_WEIGHT = 0.5  # of the time for a starting plan's own tours, beside 1 for the policy's
OWN = "the starting plan's tours"


class Start(NamedTuple):
    """The one plan that is marked and that changes count against, if there is one, and all the others."""

    plan: Tours | None
    others: Sequence[Plan | Tours] = ()


def as_start(source: Any, calendar: AnyCalendar, name: str | None = None, **keywords: Any) -> Start:
    """From a plan, a Front, a result's folder or a file of plans. `name` chooses one alone."""
    if isinstance(source := loaded_if_result(source), Front):
        if source.problem.tours.calendar != calendar:
            raise InputError(f"the result to start from does not have {calendar}s for periods.")
        return Start(source[name].to_tours()) if name else Start(source.recommended.to_tours(), source.plans)
    if not is_table(source):
        return Start(as_plan(source, calendar))
    plans = read_plans(source, calendar=calendar, **keywords)
    if name is not None and name not in plans:
        raise InputError(f'the file to start from has no plan "{name}".')
    if name is not None or len(plans) == 1:
        return Start(plans[name] if name is not None else next(iter(plans.values())))
    return Start(None, list(plans.values()))


def carrying_on(choice: Choice, start: Start, request: Request) -> Choice:
    """Mark the starting plan, and search from every plan that keeps the rules, on its own tours."""
    main, marked, notes, plans = choice.tour_sets[0].problem, {}, [], list[Plan]()
    problems = {tuple(each.problem.tours): each.problem for each in choice.tour_sets}
    if start.plan is not None:
        tours, fixed = as_ours(start.plan, main), None if main.demand else main.tours
        audit = audit_of(tours, main, fixed)
        plans += _adopted([tours], main, problems) if audit.feasible else ()
        if plans:  # a sound one is not adopted if it leaves out some fixed tours
            marked[START] = baseline_of(plans[0], request)
        elif not audit.feasible:
            figures = audit.units, audit.pairs, audit.locations_per_unit, audit.average_dwell
            marked[START] = Baseline(*figures, {}, None, len(audit.violations))
            outcome = "is only marked" if main.current is None else "was mended"
            notes.append(
                f"The starting plan breaks {counted(len(audit.violations), 'rule')}, so it {outcome}: "
                f"{audit.violations[0].message}."
            )
    if start.others:
        sound = [plan for plan in _adopted(start.others, main, problems) if plan.feasible]
        notes.append(
            f"The search carried on from {len(sound):,} of "
            f"{counted(len(start.others), 'starting plan')}; any others break a rule."
        )
        plans += sound
    if request.method in PAPER_METHODS:
        plans = []
    known, sets = defaultdict[Problem, list[Plan]](list), list(choice.tour_sets)
    for plan in plans:
        if plan.problem.unmet <= main.unmet or plan.unmet <= (request.max_unmet or 0):
            known[plan.problem].append(plan)
    sets = [replace(each, known=known.pop(each.problem, ())) for each in sets]
    sets += [TourSet(problem, OWN_WEIGHT / len(known), own, own[0]) for problem, own in known.items()]
    return replace(choice, tour_sets=sets, marked=marked, notes=(*choice.notes, *notes))


def _adopted(
    plans: Sequence[Plan | Tours], main: Problem, problems: dict[tuple[Tour, ...], Problem]
) -> Iterator[Plan]:
    """Those that have the locked tours and only the fleet's units, which may still break a rule."""
    locked, fleet = {tour for tour in main.tours if tour.unit}, {unit.name for unit in main.fleet or ()}
    alike: dict[Problem, Problem] = {}  # a stored problem that has the tours and units of one of ours
    for each in plans:
        if isinstance(each, Plan) and each.problem in alike:
            yield Plan(alike[each.problem], each.assignment)
            continue
        tours = as_ours(each.to_tours() if isinstance(each, Plan) else each, main)
        if not len(tours) or not locked <= set(tours) or (fleet and any(t.unit not in fleet for t in tours)):
            continue
        key = tuple(main.tours.with_rows(t if t in locked else t._replace(unit="") for t in tours))
        if key not in problems and main.demand is None:
            continue
        plan = adopt(tours, problems.get(key, main), OWN)
        problems[key] = ours = plan.problem
        if (
            isinstance(each, Plan)
            and key == tuple(each.problem.tours)
            and ours.pool.names == each.problem.pool.names
        ):
            alike[each.problem] = ours
        yield plan
