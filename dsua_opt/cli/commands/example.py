"""dsua example"""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dsua_opt.errors import InputError

from ..terminal import say

EXAMPLES = {
    "surge": (
        "surge.csv",
        "synthetic demand at 8 locations over 86 months",
        "dsua solve {} --length 12 --dwell 1",
    ),
    "toy": ("toy.csv", "Table 1 of Zais and Laguna (2016)", "dsua solve {} --length 2 --dwell 1"),
    "demand": ("demand.csv", "a small synthetic sheet of demand", "dsua solve {} --length 6 --dwell 1"),
    "fleet": (
        "fleet.csv",
        "synthetic units for the demand example",
        "dsua solve demand.csv --length 6 --dwell 1 --fleet {}",
    ),
    "priorities": (
        "priorities.csv",
        "the demand example, with priorities",
        "dsua solve {} --length 6 --dwell 1",
    ),
    "reserve": (
        "reserve.csv",
        "synthetic active and reserve units, too few for the priorities example",
        "dsua solve priorities.csv --fleet {} --allow-unmet",
    ),
    "history": (
        "history.csv",
        "synthetic tours that the fleet example began before the horizon",
        "dsua solve demand.csv --length 6 --dwell 1 --fleet fleet.csv --history {}",
    ),
    "events": (
        "events.csv",
        "synthetic events that may add to the demand example",
        "dsua simulate demand.csv --events {} --length 6 --dwell 1",
    ),
    "futures": (
        "futures.csv",
        "five synthetic futures of the demand example, with weights",
        "dsua hedge {} --length 6 --dwell 1 --lead 2",
    ),
    "scenario": ("scenario.toml", "a scenario of the demand and fleet examples", "dsua solve {}"),
}


def command(
    name: Annotated[str, Argument(metavar="NAME", help=f"One of {', '.join(EXAMPLES)}.")] = "surge",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write this file instead.")
    ] = None,
) -> None:
    """Write a starter file."""
    from importlib.resources import files

    if output is None and Path(name).suffix:  # a file's name: that example, or else the usual one
        output, name = Path(name), Path(name).stem if Path(name).stem in EXAMPLES else "surge"
    if name not in EXAMPLES:
        raise InputError(
            f'there is no example "{name}"; choose from {", ".join(EXAMPLES)}, and name the file '
            "with --output."
        )
    file, about, usage = EXAMPLES[name]
    target, text = output or Path(file), files("dsua_opt.examples").joinpath(file).read_bytes().decode()
    write_new(target, text)
    say(f"Wrote {target}: {about}. Try:", f"  {usage.format(shlex.quote(str(target)))}")


def write_new(target: Path, text: str) -> None:
    """Write a text file, unless another is there."""
    from dsua_opt.reading.grid.sources import read_bytes
    from dsua_opt.storage.atomic import write_text

    if target.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"this is plain text; do not end its name in {target.suffix}.")
    if target.exists() and read_bytes(target) != text.encode():
        raise InputError(f"{target} already exists; move it, or give another --output.")
    write_text(target, text)
