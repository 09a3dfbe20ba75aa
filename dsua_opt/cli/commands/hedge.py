"""dsua hedge"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..options import Aims, Conditions, Lead, Notice, Reading, Rules, Verbose, grouped

# What a scenario may say of a solve, and a hedge has no use for.
_ONLY_FOR_SOLVE = ("method", "starts", "operators", "ordering", "profile")


@grouped
def command(
    futures: Annotated[
        list[str],
        Argument(
            metavar="FUTURES...",
            help="Demand with the columns future and weight, or a sheet or a file for each future.",
        ),
    ],
    *,
    notice: Notice = 0,
    lead: Lead = 0,
    risk: Annotated[
        str,
        Option(metavar="mean|worst", help="With --allow-unmet: which of the futures' unmet demand to lower."),
    ] = "mean",
    rules: Rules,
    out: Annotated[Path, Option(metavar="DIR", help="Where to save the results.")] = Path("dsua-hedge"),
    conditions: Conditions,
    starts: Annotated[str, Option(hidden=True)] = "any",
    verbose: Verbose = False,
    aims: Aims,
    reading: Reading,
) -> None:
    """Plan for several futures at once.

    Gives the orders that are the same in every future, and what to do as the demand becomes known. Dates are
    always chosen, as by solve --starts any.
    """
    from dsua_opt.errors import InputError
    from dsua_opt.model.futures.tree import Tree
    from dsua_opt.planning.hedge.api import hedge_tree
    from dsua_opt.planning.inputs.problem import problem_of

    from ..inputs import Inputs
    from ..run_and_save import run_and_save

    if starts != "any":
        raise InputError("a hedge always chooses its dates; leave out --starts.")
    inputs = Inputs(futures[0], reading, **vars(conditions))
    tree = Tree(inputs.futures(futures[1:]), notice, lead)
    problem = problem_of(tree.futures.envelope, **inputs.conditions(rules, tree.futures.envelope.calendar))
    settings = {name: value for name, value in inputs.search(aims).items() if name not in _ONLY_FOR_SOLVE}
    run_and_save(
        lambda request: hedge_tree(problem, tree, risk, request), settings, out, len(problem.tours),
        verbose=verbose, is_hedge=True,
    )  # fmt: skip
