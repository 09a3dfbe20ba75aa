"""The last stage of a solve: from the best plans found to a checked front."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from platform import python_version

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import AnyDates, Overall
from dsua_opt.errors import PluginError
from dsua_opt.model import Baseline, Front, OperatorStats, Plan, Problem, Run
from dsua_opt.model.feasibility import violations
from dsua_opt.model.needless import without_needless
from dsua_opt.model.plan import tidy
from dsua_opt.model.results.run import OTHER_TOURS
from dsua_opt.model.totals import agree
from dsua_opt.model.user_functions import IMPURE
from dsua_opt.search.archive import choose_front, sensible
from dsua_opt.search.profile import profile_record
from dsua_opt.search.scoring import Scorer

from ..inputs.request import Request
from ..tours.choice import Choice
from .proof_stage import bounds_of
from .work import Work

LEAN_PLANS = 20


def finishing_seconds(choice: Choice, request: Request, clock: Clock) -> float:
    """The time to keep back for `front_of`."""
    tours = len(choice.tour_sets[0].problem.tours)
    cells = request.front_size(tours) * tours
    share = AnyDates.FINISHING + AnyDates.FINISHING_A_TOUR * tours
    own_tours = share * clock.remaining if choice.candidates and clock.timed else 0
    return min(Overall.FINISHING * clock.remaining, Overall.FINISHING_SECONDS_A_CELL * cells + own_tours)


def front_size(request: Request, problem: Problem, clock: Clock, *, watched: bool = False) -> int:
    """About how many plans to keep. There are fewer while somebody waits for them."""
    size = request.front_size(len(problem.tours))
    if watched or clock.interrupted:
        return min(size, Overall.PLANS_WHILE_WATCHED if watched else Overall.PLANS_WHEN_STOPPED)
    return size


def front_plans(done: Sequence[Work], request: Request, clock: Clock, *, watched: bool = False) -> list[Plan]:
    """With a current plan, some of them cancel every tour that no demand needs."""
    if not done:
        return []
    main, scorer = done[0], done[0].archive.scorer
    kept = scorer.kept_tours(main.problem)
    candidates, seeds = (
        [without_needless(plan, kept) for each in done for plan in plans_of(each)]
        for plans_of in (_candidates, lambda work: work.seeds)
    )
    if main.bounds.on_any_dates and request.max_unmet is None:
        least = min(plan.problem.unmet for plan in (*candidates, *seeds))
        candidates, seeds = (
            [plan for plan in each if plan.problem.unmet == least] for each in (candidates, seeds)
        )
    size = front_size(request, main.problem, clock, watched=watched)
    chosen = choose_front(candidates, scorer, seeds, size)
    if kept and all(plan.problem.needless for plan in chosen):
        lean = list(map(without_needless, chosen[:LEAN_PLANS]))
        lean += [plan for plan in (*candidates, *seeds) if not plan.problem.needless]
        chosen += [plan for plan in choose_front(lean, scorer, [], size) if plan not in chosen]
        chosen.sort(key=lambda plan: (plan.units, plan.pairs))
    return chosen


def front_of(
    done: Sequence[Work], choice: Choice, request: Request, clock: Clock, *, watched: bool = False
) -> Front:
    """The front of all the sets of tours, with the bounds of the first."""
    main, scorer = done[0], done[0].archive.scorer
    chosen = front_plans(done, request, clock, watched=watched)
    plans = [_checked(plan) for plan in _renumbered(chosen, scorer)]
    baselines = {name: baseline_of(_checked(plan), request) for name, plan in main.baselines.items()}
    notes = list(dict.fromkeys(note for each in done for note in each.notes))
    if not main.bounds.on_any_dates and any(plan.problem is not main.problem for plan in plans):
        notes.append(f"{OTHER_TOURS} than the bounds hold for, and so show no gap.")
    run = Run(
        request.method,
        request.starts,
        request.seed,
        max(each.max_units for each in done),
        request.time_limit,
        request.generations,
        main.generations,
        round(clock.elapsed, 3),
        clock.interrupted,
        {
            name: OperatorStats(
                *map(sum, zip(*(each.stats[name] for each in done if name in each.stats), strict=True))
            )
            for name in main.stats
        },
        profile_record(request.tuning),
        versions(),
        rules=tuple(rule.name for rule in main.problem.rules),
        limits=tuple(limit.describe() for limit in main.problem.limits),
        stages=clock.stages(),
    )
    least = min((plan.problem for plan in plans), key=lambda problem: problem.unmet)
    front = Front(
        least if main.bounds.on_any_dates else main.problem,
        plans,
        scorer.directions,
        [scorer.scores(plan) for plan in chosen],
        choice.with_bounds(bounds_of(main)),
        baselines | choice.marked,
        run,
        (*choice.notes, *notes),
    )
    _confirm_in_plain_python(front, scorer)
    return front


def baseline_of(plan: Plan, request: Request) -> Baseline:
    return Baseline(
        plan.units, plan.pairs, plan.locations_per_unit, plan.average_dwell, request.scorer.scores(plan), plan
    )


def _candidates(work: Work) -> list[Plan]:
    scorer, subfronts = work.archive.scorer, work.archive.subfronts
    if set(scorer.besides_units) != {scorer.pairs, scorer.dwell} or work.complete:
        return work.archive.plans()
    return [plan for units in sorted(subfronts) for plan in sensible(subfronts[units].plans)]


def _renumbered(plans: list[Plan], scorer: Scorer) -> list[Plan]:
    """Use the first units of each kind. A whole-plan objective may tell any two apart, so then none moves."""
    if scorer.whole_plan:
        return plans
    kinds = {problem: scorer.evaluator(problem).kinds_now() for problem in {plan.problem for plan in plans}}
    return [tidy(plan, kinds[plan.problem]) for plan in plans]


def _checked(plan: Plan) -> Plan:
    """Every plan has kept the user's rules in being scored. The others are checked here by other code."""
    if broken := violations(plan.problem, plan.assignment, own_rules=False):
        raise RuntimeError(f"an infeasible plan was stopped on its way out: {broken[0].message}")
    return plan


def _confirm_in_plain_python(front: Front, scorer: Scorer) -> None:
    """What was remembered of a function is right only if it is pure, so ask again about two plans."""
    for plan in dict.fromkeys([front.recommended, front.fewest_units]):
        if broken := plan.violations() if plan.problem.rules else None:
            raise PluginError(
                f'rule "{broken[0].rule}" gave two answers for unit {broken[0].unit}; {IMPURE}.'
            )
        scores = front.scores[front.plans.index(plan)]
        for measure in scorer.evaluator(plan.problem).measures:
            remembered = scores[measure.name]
            if not measure.same_as and not agree(plain := measure(plan), remembered):
                raise PluginError(
                    f'objective "{measure.name}" gave {remembered} and then {plain} for one plan; {IMPURE}.'
                )


@cache
def versions() -> dict[str, str]:
    names = ("dsua-opt", "numpy", "numba", "pymoo", "scipy", "highspy")
    return {name: version(name) for name in names} | {"python": python_version()}
