"""Plan again from what has happened, with the fewest changes to the plan in force."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..construct.openings import Openings
from ..construct.starts import latest_around
from ..model.arrays import Ints
from ..model.demand import Demand, counted
from ..model.errors import InputError
from ..model.fleet import Fleet
from ..model.plan import Plan
from ..model.policy import Policy
from ..model.problem import Problem
from ..model.tours import Tour, Tours, any_unit
from ..search.clock import Clock
from ..search.plugins import DEFAULT_OBJECTIVES, RulesLike, load_rules
from .adoption import adopt
from .attempts import attempt, within_limit
from .changing import fewest_changes
from .dating import fitted, with_fewer_units
from .facts import Past, knowing_the_facts, past_of, pinned, refuse_bad_locks, with_history
from .inputs import checked_inputs
from .names import check_tour_names
from .request import Request
from .starting import as_ours
from .work import Choice, TourSet

REPLAN_OBJECTIVES = (*DEFAULT_OBJECTIVES, "changes")
SHOWN_FACTS = 5
# Shares of the time that remains.
TRYING, FITTING, CHANGING, FEWER_UNITS = 0.12, 0.7, 0.6, 0.4
FROM_NOW, ADDED, NEEDED = (
    "the tours with latest starts from now",
    "the planned and added tours",
    "the planned tours still needed",
)


def replan_problem(
    plan: Tours,
    demand: Demand,
    policy: Policy,
    now: str | int,
    fleet: Fleet | None,
    rules: RulesLike = None,
    *,
    history: Tours | None = None,
    pins: Tours | None = None,
) -> tuple[Problem, tuple[str, ...]]:
    """The begun tours, the pins and latest starts from now; and notes on what the past was."""
    period, label = demand.calendar.period(now, "now"), demand.calendar.label
    if period > demand.periods[-1]:
        raise InputError(
            f"now is {label(period)}, after the demand's last period, {label(demand.periods[-1])}."
        )
    frame = Tours(plan, plan.calendar, demand.locations)
    base = with_history(
        Problem(frame, policy, demand, fleet, FROM_NOW, now=period, rules=load_rules(rules)), history
    )
    base = checked_inputs(base)
    check_tour_names(plan, base, "the plan")
    past = past_of(as_ours(plan, base), base)
    base = replace(past.problem, current=past.plan)
    locks = pinned(pins, replace(base, fleet=fleet))
    tours = latest_around(base, [*(tour for tour in past.plan if tour.has_begun(period)), *locks])
    if not len(tours):
        raise InputError(f"no tour has begun and nothing is needed from {label(period)} on.")
    problem = replace(base, tours=tours)
    problem = replace(problem, rules=knowing_the_facts(problem))
    refuse_bad_locks(problem, "pins")
    return problem, tuple(_past_words(past, problem))


def _past_words(past: Past, problem: Problem) -> Iterator[str]:
    assert problem.demand is not None and problem.now is not None
    breaches = [f"In the past, which stays as it was, {each.message}." for each in past.breaches]
    for lines, noun in (
        (past.endings, "more tours end early"),
        (breaches, "more rules were broken in the past"),
    ):
        yield from lines[:SHOWN_FACTS]
        if len(lines) > SHOWN_FACTS:
            yield f"{len(lines) - SHOWN_FACTS:,} {noun}; dsua check --now lists them."
    if missed := sum(problem.demand.unmet(problem.cover(problem.tours))):
        before = problem.tours.calendar.label(problem.now)
        yield f"Before {before}, the plan left {counted(missed, 'unit-period')} of this demand unmet."


def choose_changes(latest: Problem, request: Request, clock: Clock) -> Choice:
    """Up to three sets of tours: with the fewest changes, those still needed, and the latest starts."""
    rng, limit = np.random.default_rng(request.seed), request.max_units
    openings = Openings(latest)
    planned = [tour for tour in openings.planned_slots.elements() if _could_be_taken(tour, openings)]
    kept = openings.lawful(openings.planned.elements())
    whole = latest.with_tours(latest_around(latest, [*openings.locked, *planned]), ADDED)
    whole = latest if whole.tours == latest.tours else whole

    def staffed(problem: Problem) -> Plan | None:
        trying = clock.part(TRYING)
        return within_limit(
            attempt(problem, trying, rng, draft=_draft(problem, kept)).plan, limit, trying, rng
        )

    fresh, choice = staffed(latest), Choice([])
    plan = (fresh if whole is latest else staffed(whole)) or fresh
    if plan is None:
        tried = attempt(latest, clock.part(TRYING), rng)
        fitting = clock.part(FITTING)
        choice = replace(
            fitted(tried, [kept], request, fitting, rng, fewest_units=False), notes=(), units=None
        )
        fresh = plan = choice.tour_sets[0].first
        assert plan is not None
    bound = None
    if request.aims_at("changes"):
        clock.tell("Finding the fewest changes")
        plan = min(filter(None, (plan, fresh)), key=lambda each: each.changes)
        plan, bound = fewest_changes(plan, limit or len(openings.units), clock.part(CHANGING), rng)
    plans = [each for each in (plan, _pruned(plan), fresh and _pruned(fresh)) if each]
    distinct = {tuple(each.problem.tours): each for each in reversed(plans)}
    sets = [TourSet(each.problem, known=[each], first=each) for each in plans if each in distinct.values()]
    choice = replace(choice, tour_sets=list({each.problem: each for each in sets}.values()), changes=bound)
    return with_fewer_units(choice, request, clock.part(FEWER_UNITS), rng)


def _could_be_taken(tour: Tour, openings: Openings) -> bool:
    """Whether it lies ahead, and has the length that some unit's terms give it."""
    cell = openings.cell_of(tour)
    return bool(cell and tour.length in openings.length[:, cell[0], cell[1]])


def _pruned(plan: Plan) -> Plan | None:
    """The plan without the tours that no demand needs, if that leaves any and keeps the user's rules."""
    problem, dropped = plan.problem, set(plan.problem.needless)
    if not dropped:
        return plan
    names, own = problem.pool.names, set(problem.current or ())
    unwanted, rows = Counter(problem.tours[at] for at in dropped), []
    pairs = [
        (tour, tour._replace(unit=names[unit]))
        for tour, unit in zip(problem.tours, plan.assignment, strict=True)
    ]
    for tour, named in sorted(pairs, key=lambda pair: pair[1] in own):  # of equal tours, a new one goes first
        unwanted[tour] -= 1
        rows += [named] if unwanted[tour] < 0 else []
    lean = adopt(problem.tours.with_rows(rows), problem, NEEDED) if rows else None
    return lean if lean and lean.feasible else None


def _draft(problem: Problem, kept: Sequence[Tour]) -> Ints:
    """Leave each planned tour that can stay with its unit."""
    holders, draft = defaultdict[Tour, list[int]](list), problem.pool.lock.copy()
    for tour, slot in zip(kept, any_unit(kept), strict=True):
        holders[slot].append(problem.pool.number[tour.unit])
    for at, tour in enumerate(problem.tours):
        if holders[tour]:
            draft[at] = holders[tour].pop()
    return draft
