"""The fourth stage of a solve: bounds, and plans that meet them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Overall
from dsua_opt.exact.costs.per_rest import prove_rests
from dsua_opt.exact.costs.per_tour import prove_tours
from dsua_opt.exact.costs.summed_cost import CostProof, SummedCost
from dsua_opt.exact.pairs.column_generation import Prover
from dsua_opt.model import Bounds, Plan, Problem
from dsua_opt.model.results.bounds import objective_gap
from dsua_opt.search.scoring import LINEAR_TOTALS, Scorer

from ..inputs.request import Request
from .work import Work

EVERY_PLAN, EVERY_DATE = "Every plan of these tours was tried.", "Every plan on any dates was tried."


class Finding(NamedTuple):
    """Plans from an exact method, and how it tightens the bounds if it does."""

    plans: list[Plan]
    tighten: Callable[[Bounds], Bounds] | None = None

    def apply(self, work: Work) -> None:
        work.bounds = self.tighten(work.bounds) if self.tighten else work.bounds
        work.take(self.plans)


def summed_costs(problem: Problem, scorer: Scorer) -> list[SummedCost]:
    """The objectives that are sums or means of parts, but for those with exact methods of their own."""
    evaluator = scorer.evaluator(problem)
    return [
        SummedCost(evaluator, at)
        for at, measure in enumerate(evaluator.measures)
        if measure.total in LINEAR_TOTALS and not measure.same_as
    ]


def prove_front(work: Work, request: Request, clock: Clock) -> None:
    """The exact method: each provable cost that is still open, and then pairs and dwell."""
    scorer, clock = request.scorer, clock if clock.timed else clock.part(most=Overall.EXACT_SECONDS)
    costs = (
        [] if is_settled(work) else [each for each in summed_costs(work.problem, scorer) if each.is_provable]
    )
    usual = bool(scorer.pairs or scorer.dwell or not scorer.besides_units)
    for at, cost in enumerate(costs):
        clock.tell(f"Proving the best {cost.measure.name}")
        cost_job(work, cost)(clock.part(1 / (len(costs) + usual - at))).apply(work)
    if usual:
        prover = Prover(work.problem, work.archive.plans(), work.bounds)
        clock.show(lambda: prover.plans)
        prover.run(clock)
        clock.show(tuple)
        of_prover(prover).apply(work)
        work.seeds += [plan for plan in work.archive.plans() if work.bounds.gap(plan).proven]


def is_settled(work: Work) -> bool:
    """Whether the bounds show that no plan could add to the front."""
    scorer, subfronts = work.archive.scorer, work.archive.subfronts
    if work.complete:
        return True
    if min(subfronts) != work.bounds.units or len(scorer.besides_units) > 1:
        return False
    for objective in scorer.besides_units:
        if (bounds := work.bounds.objectives.get(objective.name)) is None:
            return False
        at = scorer.objectives.index(objective)
        for units in (count for count in bounds if count >= work.bounds.units):
            most = units if scorer.units or units == work.bounds.units else work.max_units
            best = min(subfront.costs[:, at].min() for count, subfront in subfronts.items() if count <= most)
            if not meets_bound(work, objective.name, units, best):
                return False
    return True


def meets_bound(work: Work, name: str, units: int, cost: float) -> bool:
    """Whether no plan with so many units has a lower cost than this in an objective."""
    if (bound := work.bounds.objectives.get(name, {}).get(units)) is None:
        return False
    least = bound if work.archive.scorer.directions[name] == "min" else -bound
    return cost <= least or objective_gap(cost, least).gap == 0


def bounds_of(work: Work) -> Bounds:
    """The bounds to report. Where every plan was tried, they are the best values themselves.

    For one set of tours, a bound on the changes or costs of a replan would mislead.
    """
    bounds = _best_of_all(work) if work.complete else work.bounds
    return bounds if work.problem.current is None or bounds.on_any_dates else replace(bounds, objectives={})


def _best_of_all(work: Work) -> Bounds:
    bounds, scorer = work.bounds, work.archive.scorer
    by_units = defaultdict[int, list[Plan]](list)
    for plan in (each for each in work.archive.plans() if each.problem.unmet <= work.problem.unmet):
        by_units[plan.units].append(plan)
    best: dict[str, dict[int, float]] = {each.name: {} for each in scorer.besides_units}
    for (units, plans), (at, objective) in product(by_units.items(), enumerate(scorer.objectives)):
        value = scorer.scores(min(plans, key=lambda plan, at=at: scorer.costs(plan)[at]))[objective.name]  # type: ignore[misc]
        if objective.name in best and value is not None:
            best[objective.name][units] = value
    bounds = replace(bounds, units=min(by_units), objectives=best, notes=(EVERY_PLAN,))
    if not bounds.on_any_dates:
        return bounds
    bounds = replace(bounds, notes=(EVERY_DATE,))
    if scorer.pairs:
        fewest = {units: min(plan.pairs for plan in plans) for units, plans in by_units.items()}
        bounds = replace(bounds, pairs=min(fewest.values()), pairs_by_units=fewest)
    if scorer.dwell and scorer.dwell.name in best and getattr(scorer.dwell, "total", "") == "mean":
        bounds = replace(
            bounds,
            dwell=best[scorer.dwell.name],
            dwell_by_pairs=_dwell_by_pairs(by_units) if scorer.pairs else {},
        )
    return bounds


def _dwell_by_pairs(by_units: dict[int, list[Plan]]) -> dict[tuple[int, int], float]:
    highest = {}
    for units, plans in by_units.items():
        for pairs in range(min(plan.pairs for plan in plans), max(plan.pairs for plan in plans) + 1):
            dwells = [plan.average_dwell for plan in plans if plan.pairs <= pairs]
            if defined := [each for each in dwells if each is not None]:
                highest[units, pairs] = max(defined)
    return highest


def of_prover(prover: Prover) -> Finding:
    return Finding(prover.plans, lambda bounds: replace(prover.bounds, objectives=bounds.objectives))


def cost_job(work: Work, cost: SummedCost) -> Callable[[Clock], Finding]:
    """The exact method for one cost, from the archive as it stands now."""
    counts, subfronts = range(work.problem.fewest_units, work.max_units + 1), work.archive.subfronts
    known = [subfronts[units].plans[0] for units in (min(subfronts), max(subfronts))]

    def job(clock: Clock) -> Finding:
        if cost.measure.per == "tour":
            proof = prove_tours(cost, counts, clock)
        else:
            proof = prove_rests(cost, counts, known, clock)
        return Finding(proof.plans, partial(_with_cost_bounds, cost, proof))

    return job


def _with_cost_bounds(cost: SummedCost, proof: CostProof, bounds: Bounds) -> Bounds:
    if not proof.bounds:
        return bounds
    merged = CostProof([], dict(bounds.objectives.get(cost.measure.name, {})))
    merged.add(proof, cost.sign)
    return replace(bounds, objectives=bounds.objectives | {cost.measure.name: merged.bounds})
