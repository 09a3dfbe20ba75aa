"""`hedge`, as users call it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from dsua_opt.budget.clock import Progress
from dsua_opt.budget.signals import signals_passed_on
from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Policy, Problem
from dsua_opt.model.futures.futures import Futures
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.model.futures.risk import MEAN, check_risk
from dsua_opt.model.futures.tree import Tree
from dsua_opt.plugins.loading import DEFAULT_OBJECTIVES, ObjectiveLike, RulesLike
from dsua_opt.reading.futures.demand import read_futures

from ..inputs.problem import problem_of
from ..inputs.request import Request
from ..inputs.sources import as_demand, is_table
from .one_future import hedge_one
from .stages import hedge_problem


@signals_passed_on()
def hedge(
    futures: object,
    policy: Policy | None = None,
    *,
    notice: int = 0,
    lead: int = 0,
    risk: str = MEAN,
    fleet: object = None,
    objectives: str | Iterable[ObjectiveLike] = DEFAULT_OBJECTIVES,
    rules: RulesLike = None,
    history: object = None,
    pins: object = None,
    limits: object = None,
    max_units: int | None = None,
    allow_unmet: bool = False,
    max_unmet: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    on_front: Callable[[HedgedFront], object] | None = None,
) -> HedgedFront:
    """Find the front of plans that serve all the `futures`, and never use what cannot yet be known.

    Futures are a Futures, a path or a data frame, a list of those, or demands by name. In period t the
    planner knows the demand up to t + `notice`, and a tour is ordered `lead` periods before it starts.

    Every future is covered in full, unless `allow_unmet` or `max_unmet` is given. They then apply to the
    `risk`: the weighted "mean" of the futures' unmet demand, or the "worst". The other keywords are those of
    `solve`.
    """
    request = Request(
        objectives=objectives, max_units=max_units, allow_unmet=allow_unmet, max_unmet=max_unmet,
        time_limit=time_limit, generations=generations, seed=seed, workers=workers, progress=progress,
        stop=stop, on_front=on_front,
    )  # fmt: skip
    tree = Tree(as_futures(futures), notice, lead)
    facts = {"history": history, "pins": pins, "limits": limits}
    return hedge_tree(
        problem_of(tree.futures.envelope, policy, None, fleet, rules, **facts), tree, risk, request
    )


def hedge_tree(problem: Problem, tree: Tree, risk: str, request: Request) -> HedgedFront:
    """For the problem of the futures' envelope."""
    check_risk(risk)
    if request.aims_at("changes"):
        raise InputError('the objective "changes" needs a current plan, which a hedge has not; leave it out.')
    is_known = (tree.futures.needs == tree.futures.needs[0]).all()
    return (hedge_one if is_known else hedge_problem)(problem, tree, risk, request)


def as_futures(source: Any) -> Futures:
    if isinstance(source, Futures):
        return source
    if isinstance(source, Mapping):
        return Futures({name: None if each is None else as_demand(each) for name, each in source.items()})
    if is_table(source) or (isinstance(source, list | tuple) and source and all(map(is_table, source))):
        return read_futures(source)
    if isinstance(source, list | tuple) and source and all(isinstance(each, Demand) for each in source):
        return Futures({f"f{number}": each for number, each in enumerate(source, 1)})
    return Futures({"f1": as_demand(source)})
