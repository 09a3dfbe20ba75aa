"""The examples that a project can start from."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from dsua_opt.errors import InputError

from .project import Project
from .tables import Cells, clean_cells, read_table


class Example(NamedTuple):
    title: str
    about: str
    tables: dict[str, str]
    settings: dict[str, Any]


_SHORT_TOURS = {"policy.length": 6, "policy.dwell": "1:1"}
FIRST_EXAMPLE = "rotation"
EXAMPLES = {
    FIRST_EXAMPLE: Example(
        "Sixteen named units",
        "Synthetic demand at 3 locations over 24 months, and units with limits of their own.",
        {"demand": "demand.csv", "fleet": "fleet.csv"},
        _SHORT_TOURS,
    ),
    "surge": Example(
        "A surge",
        "Synthetic demand at 8 locations over 86 months, for some 200 like units.",
        {"demand": "surge.csv"},
        {"policy.length": 12, "policy.dwell": "1:1"},
    ),
    "short": Example(
        "Too few units",
        "Synthetic active and reserve units that cannot meet every priority.",
        {"demand": "priorities.csv", "fleet": "reserve.csv"},
        _SHORT_TOURS | {"search.allow_unmet": True},
    ),
    "uncertain": Example(
        "Uncertain demand",
        "Synthetic events that may add to the demand, and five futures to hedge against.",
        {"demand": "demand.csv", "events": "events.csv", "futures": "futures.csv"},
        _SHORT_TOURS,
    ),
}


def open_example(project: Project, name: str) -> None:
    """It takes the place of the project's tables, settings and plan, in one step that can be undone."""
    if name not in EXAMPLES:
        raise InputError(f'there is no example "{name}"; choose from {", ".join(EXAMPLES)}.')
    example = EXAMPLES[name]
    tables: dict[str, Cells | None] = {}
    for kind, file in example.tables.items():
        path = Path(str(files("dsua_opt.examples").joinpath(file)))
        tables[kind] = clean_cells(kind, read_table(kind, path, file, {}, None).checked())
    project.change("the opening of an example", project.fresh_files(tables, example.settings))
