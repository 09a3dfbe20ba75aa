"""What the kernels are to charge for a roster, given the weights and the plan in hand."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dsua_opt.kernels import evaluation
from dsua_opt.kernels.exchange_arrays import DWELL_COLUMN, FIRST_TERM, PAIRS_COLUMN
from dsua_opt.model import Floats, Plan
from dsua_opt.plugins.objectives import Measure
from dsua_opt.terms.callback import Term

from ..scoring import Scorer, sign_of
from .scales import Scale

AMONG_THE_WORST = 0.1  # a worst case is priced from somewhere in this share of the parts' distinct values
OFF_CENTRE = (
    0.3  # so often a spread is priced about another centre, since a better plan may have another mean
)


class MoveCosts(NamedTuple):
    """The `terms`, and the `weights` of all columns. By objective: its column, and the cost from which
    its parts count there.
    """

    terms: list[Term]
    weights: Floats
    columns: dict[str, int]
    pivots: dict[str, float]


def move_costs(
    plan: Plan,
    scorer: Scorer,
    scales: Mapping[str, Scale],
    weights: Mapping[str, float],
    rng: np.random.Generator,
    *,
    all_as_terms: bool = False,
) -> MoveCosts:
    """A sum is charged as it is, and a mean by how far each part is from the plan's mean.

    Pairs and dwell go to their own columns, where the unit count is fixed and a mean is as good as a sum.
    That is not so for dwell where a history gives some units one more rest.
    """
    evaluator, values = scorer.evaluator(plan.problem), scorer.scores(plan)
    terms, by_column, columns, pivots, found = list[Term](), [0.0] * FIRST_TERM, {}, {}, None
    for at, (objective, measure) in enumerate(zip(scorer.priced, evaluator.measures, strict=True)):
        name, term = measure.name, evaluator.terms[at]
        if name not in weights or name not in scales:
            continue
        pivots[name] = 0.0
        has_column = objective is scorer.pairs or (objective is scorer.dwell and not plan.problem.histories)
        if has_column and not all_as_terms:
            columns[name] = PAIRS_COLUMN if objective is scorer.pairs else DWELL_COLUMN
            by_column[columns[name]] = weights[name]
            continue
        scale, weight = scales[name], weights[name]
        if scale.linear:
            mean = _mean_to_beat(measure, values[name], scale) if measure.total == "mean" else 0.0
            term = term._replace(pivot=mean, slope=sign_of(measure) / scale.step)
            pivots[name] = sign_of(measure) * mean
        else:
            found = evaluator.tally(plan.assignment[None])[0][0] if found is None else found
            term, sign = _curved(term, measure, scale, found[at][~np.isnan(found[at])], rng)
            weight *= sign
        columns[name] = len(by_column)
        terms.append(term)
        by_column.append(weight)
    return MoveCosts(terms, np.array(by_column), columns, pivots)


def _mean_to_beat(measure: Measure, value: float | None, scale: Scale) -> float:
    """Any part is better than an undefined mean."""
    return sign_of(measure) * 1e3 * scale.step if value is None else value


def _curved(
    term: Term, measure: Measure, scale: Scale, own: Floats, rng: np.random.Generator
) -> tuple[Term, int]:
    """The term of a spread, a min or a max, and the sign of its weight.

    A min or a max gives no slope to follow, so the parts near it are charged, or rewarded, the more the
    nearer they are.
    """
    if not len(own):
        return term._replace(
            pivot=_mean_to_beat(measure, None, scale), slope=sign_of(measure) / scale.step
        ), 1
    if measure.total == "spread":
        shift = rng.normal() * max(own.std(), scale.step) if rng.random() < OFF_CENTRE else 0.0
        return term._replace(form=evaluation.SQUARE, pivot=own.mean() + shift, slope=1 / scale.step), sign_of(
            measure
        )
    outward = 1 if measure.total == "max" else -1
    ranked = np.unique(outward * own)[::-1]
    worst_case = outward == sign_of(measure)
    if len(ranked) == 1:
        pivot = ranked[0] - scale.finest * scale.step
    elif worst_case:
        pivot = ranked[1 + int(rng.random() ** 2 * AMONG_THE_WORST * len(ranked))]
    else:
        pivot = ranked[len(ranked) // 2]
    hinge = term._replace(form=evaluation.HINGE, pivot=outward * pivot, slope=outward / (ranked[0] - pivot))
    return hinge, 1 if worst_case else -1
