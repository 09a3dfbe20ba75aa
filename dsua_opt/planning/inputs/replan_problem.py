"""From checked inputs to the problem of a replan."""

from collections.abc import Iterator
from dataclasses import replace

from dsua_opt.dates.latest_starts import latest_around
from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Fleet, Plan, Policy, Problem, Tours, counted
from dsua_opt.model.results.tour_ids import carried_ids, ids_of, usual_ids
from dsua_opt.plugins.loading import RulesLike, load_rules

from .history_and_pins import Past, as_ours, past_of, pinned, refuse_bad_locks, with_history
from .limits import with_limits
from .names import check_tour_names
from .problem import checked_inputs
from .rules_on_record import with_rules_on_record

FROM_NOW = "the tours with latest starts from now"
SHOWN_FACTS = 5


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
    limits: object = None,
    source: Plan | None = None,
) -> tuple[Problem, tuple[str, ...]]:
    """The begun tours, the pins and latest starts from now; and notes on what the past was.

    The plan's tours keep the ids that they have in its `source`.
    """
    period, label = demand.calendar.period(now, "now"), demand.calendar.label
    if period > demand.periods[-1]:
        raise InputError(
            f"now is {label(period)}, after the demand's last period, {label(demand.periods[-1])}."
        )
    frame = Tours(plan, plan.calendar, demand.locations)
    base = with_history(
        Problem(frame, policy, demand, fleet, FROM_NOW, now=period, rules=load_rules(rules)), history
    )
    base = with_limits(checked_inputs(base), limits)
    check_tour_names(plan, base, "the plan")
    past = past_of(as_ours(plan, base), base)
    base = replace(past.problem, current=past.plan)
    ids = (
        carried_ids(source.to_tours(), ids_of(source), past.plan) if source and source.problem.current else []
    )
    base = replace(base, current_ids=() if ids == usual_ids(past.plan) else tuple(ids))
    locks = pinned(pins, base)
    tours = latest_around(base, [*(tour for tour in past.plan if tour.has_begun(period)), *locks])
    if not len(tours):
        raise InputError(f"no tour has begun and nothing is needed from {label(period)} on.")
    problem = with_rules_on_record(replace(base, tours=tours))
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
