"""All that a program can be written against, as plain data. Run as a script, it prints a release's record."""

import inspect
import json
from importlib import import_module
from importlib.metadata import entry_points

import typer

MODULES = ("dsua_opt", "dsua_opt.steady", "dsua_opt.studies", "dsua_opt.testing", "dsua_opt.toolkit")
# Classes that are not exported, but that exported functions return, and where each may be found.
RETURNED = {
    "Audit": "planning.check",
    "Bar": "planning.explain",
    "Baseline": "model.results.run",
    "Bounds": "model.results.bounds",
    "Candidate": "planning.explain",
    "Case": "model.futures.decisions",
    "Change": "model.results.changes",
    "Comparison": "model.futures.hedged_front",
    "Driver": "model.futures.simulation",
    "Estimate": "model.futures.simulation",
    "Explanation": "planning.explain",
    "Fan": "model.futures.fan",
    "Findings": "studies.findings",
    "FreeStarts": "model.results.bounds",
    "FrontComparison": "planning.compare",
    "Gap": "model.results.bounds",
    "HedgeBounds": "model.futures.hedged_front",
    "HedgedAudit": "planning.hedge.check",
    "ObjectiveGap": "model.results.bounds",
    "OperatorStats": "model.results.run",
    "Outcome": "model.futures.hedged_plan",
    "OwnCalendar": "model.periods.own_calendar",
    "OwnOrdering": "seeds.own_ordering",
    "PlanComparison": "planning.compare",
    "PlanProblem": "search.evolution.pymoo_problem",
    "Pool": "model.pool",
    "Problem": "model.problem",
    "ProblemMeasure": "plugins.objectives",
    "ProgramResult": "dates.paper_program",
    "Progress": "budget.clock",
    "Run": "model.results.run",
    "Shortfall": "model.results.shortfall",
    "Trailing": "planning.compare",
    "Tuning": "studies.tuning.run",
    "Unmet": "model.feasibility",
    "UnmetGap": "model.futures.hedged_front",
    "Violation": "model.feasibility",
}


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    plain = (str, int, float, bool, tuple, type(None))
    return [
        [
            each.name,
            each.kind.name,
            repr(each.default) if isinstance(each.default, plain) else each.default is not each.empty,
        ]
        for each in parameters
    ]


def _members(kind):
    ours = [each for each in kind.__mro__ if each.__module__.startswith("dsua_opt")]
    names = {name for each in ours for name in (*vars(each), *getattr(each, "__annotations__", ()))}
    return {
        name: _parameters(member) if inspect.isfunction(member := getattr(kind, name, None)) else None
        for name in sorted(names)
        if not name.startswith("_")
    }


def surface():
    things = {
        f"{module}.{name}": getattr(import_module(module), name)
        for module in MODULES
        for name in import_module(module).__all__
    }
    things |= {name: getattr(import_module(f"dsua_opt.{home}"), name) for name, home in RETURNED.items()}
    callables = {name: _parameters(thing) for name, thing in things.items()}
    for name, thing in things.items():
        if inspect.isclass(thing):
            callables |= {f"{name}.{member}": each for member, each in _members(thing).items()}
    commands = typer.main.get_command(import_module("dsua_opt.cli.app").app).commands
    return {
        "callables": callables,
        "flags": {name: sorted(o for p in each.params for o in p.opts) for name, each in commands.items()},
        "entry_points": {
            role: sorted(
                each.name for each in entry_points(group=f"dsua_opt.{role}") if each.dist.name == "dsua-opt"
            )
            for role in ("objectives", "operators")
        },
    }


if __name__ == "__main__":
    parts = (
        f'"{title}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        + "\n}"
        for title, part in surface().items()
    )
    print("{" + ",\n".join(parts) + "}")
