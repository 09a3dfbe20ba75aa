"""What the study commands share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from .options import Reading
from .terminal import NO_PLAN, say
from .value_lists import numbers_of

if TYPE_CHECKING:
    from dsua_opt.model import Demand
    from dsua_opt.studies.findings import Findings

Demands = Annotated[list[str], Argument(metavar="DEMAND...", help="One or more demand tables.")]
Lengths = Annotated[
    str, Option("--length", "--lengths", metavar="LIST", help="Tour lengths: 9,12,15 or 9..15.")
]
Dwells = Annotated[
    str, Option("--dwell", "--dwells", metavar="LIST", help="Dwell rules: 1,1:2 or 1..3/0.25.")
]
Handover = Annotated[int, Option(metavar="N", help="A tour's last periods that do not count as cover.")]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Out = Annotated[Path, Option(metavar="DIR", help="Where to keep the study.")]


def lengths_of(text: str) -> list[Any]:
    return numbers_of(text, "--length")


def demands_of(files: list[str], reading: Reading) -> dict[str, Demand]:
    from dsua_opt.studies.findings import demand_names

    from .inputs import Inputs

    return {
        name: Inputs(file, reading).needed_demand()
        for name, file in zip(demand_names(files), files, strict=True)
    }


def say_findings(findings: Findings, out: Path) -> None:
    from dsua_opt.studies.findings import files_of

    say(*findings.answers, f"Saved in {out}: {', '.join(files_of(findings.name))}.")
    if any(row["error"] for row in findings.rows):
        raise Exit(NO_PLAN)
