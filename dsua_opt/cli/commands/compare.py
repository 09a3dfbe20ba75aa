"""dsua compare"""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from dsua_opt.errors import InputError

from ..options import Reading, Text, grouped
from ..terminal import NO_PLAN, say, say_table

if TYPE_CHECKING:
    from dsua_opt.planning.compare import FrontComparison, PlanComparison


@grouped
def command(
    first: Annotated[str, Argument(metavar="A", help="A plan's file, or a result's folder.")],
    second: Annotated[str, Argument(metavar="B", help="Another.")],
    *,
    plan: Annotated[
        Text,
        Option(metavar="ID[,ID]", help="Compare these plans of A and of B, such as p3,p7 or recommended."),
    ] = None,
    within: Annotated[
        float | None,
        Option(metavar="PERCENT", help="For two results: exit 1 if B trails A by more than this."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="For two plans: write the changes as CSV.")
    ] = None,
    reading: Reading,
) -> None:
    """Compare two plans, or two results.

    Lists each tour that differs between plans, or says how far either front trails the other.
    """
    from dsua_opt.model import Front
    from dsua_opt.planning.compare import compare_fronts, compare_plans
    from dsua_opt.planning.export import changes_text
    from dsua_opt.planning.inputs.sources import loaded_if_result

    from ..inputs import Inputs
    from .example import write_new

    one, other = loaded_if_result(first), loaded_if_result(second)
    if isinstance(one, Front) and isinstance(other, Front) and plan is None:
        if output is not None:
            raise InputError("--output writes the changes between two plans; choose them with --plan.")
        if within is not None and not within >= 0:
            raise InputError(f"--within is {within:g}; give a percentage, 0 or more.")
        return _say_fronts(compare_fronts(one, other), first, second, within)
    if within is not None:
        raise InputError("--within is for two results; give their folders, and no --plan.")
    names = [name.strip() or None for name in (plan or "").split(",")]
    if len(names) > 2:
        raise InputError(f'--plan is "{plan}"; give one name for both, or one for each, such as p3,p7.')
    comparison = compare_plans(one, other, (names[0], names[-1]), **Inputs(None, reading).for_plans)
    _say_plans(comparison)
    if output is not None:
        write_new(output, changes_text(comparison.changes))
        say(f"Wrote {output}.")
    return None


def _say_fronts(comparison: FrontComparison, first: str, second: str, within: float | None) -> None:
    from dsua_opt.planning.compare import SAME, trailing_words

    say(trailing_words(second, first, comparison.second), trailing_words(first, second, comparison.first))
    if not comparison.same_inputs:
        say("The two were solved for different demand, rules or fleets.")
    if within is not None:
        holds = comparison.second.percent <= within + SAME
        say(f"{second} is {'within' if holds else 'not within'} {within:g}% of {first}.")
        if not holds:
            raise Exit(NO_PLAN)


def _say_plans(comparison: PlanComparison) -> None:
    from dsua_opt.model.results.changes import KINDS
    from dsua_opt.model.wording import amount

    counts = Counter(change.change for change in comparison.changes)
    summary = ", ".join(f"{counts[kind]:,} {kind}" for kind in KINDS if counts[kind])
    say(
        f"From A to B, the tours are: {summary}."
        if counts
        else "The two plans have the same tours and units."
    )
    say(*(f"  {change.describe()}" for change in comparison.changes))
    rows = [(name.replace("_", " "), *map(amount, pair)) for name, pair in comparison.figures.items()]
    say_table(("", "A", "B"), rows)
