"""What the studies share."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dsua_opt.budget.clock import Progress
from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Fleet, Front
from dsua_opt.planning.inputs.sources import as_demand, is_table
from dsua_opt.storage import records
from dsua_opt.storage.csv_files import csv_text
from dsua_opt.storage.folder import Folder

from .digests import identity_of

if TYPE_CHECKING:
    import pandas as pd

Reporter = Callable[[Progress], None] | None
Row = dict[str, Any]


def named_demands(demands: object) -> dict[str, Demand]:
    """From one demand, several, or a mapping by name. Files are named by their stems, where those differ."""
    if isinstance(demands, Mapping):
        named = {str(name): each for name, each in demands.items()}
    else:
        several = isinstance(demands, Iterable) and not is_table(demands) and not hasattr(demands, "shape")
        every: list[Any] = list(demands) if several else [demands]  # type: ignore[call-overload]
        named = dict(zip(demand_names(every), every, strict=True))
    if not named:
        raise InputError("give at least one demand table.")
    return {name: as_demand(each) for name, each in named.items()}


def demand_names(sources: list[Any]) -> list[str]:
    paths = [
        Path(each) if isinstance(each, str | os.PathLike) else Path(f"demand {at + 1}")
        for at, each in enumerate(sources)
    ]
    return (
        [path.stem for path in paths]
        if len({path.stem for path in paths}) == len(paths)
        else list(map(str, paths))
    )


def fingerprint(*parts: object) -> str:
    """A digest of plain data, by which stored work is recognised."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:20]


def inputs_of_plugins(fleet: Fleet | None, *plugins: object) -> list[object]:
    """What a digest must also cover where there are objectives, rules or an ordering to read it."""
    return [fleet and records.fleet_record(fleet), *map(identity_of, plugins)]


def uninterrupted(front: Front) -> Front:
    """A study must not go on with, or store, a front that Ctrl-C cut short."""
    if front.interrupted:
        raise KeyboardInterrupt
    return front


@dataclass(frozen=True)
class Findings:
    """A study's tidy table, and what it shows in words. `charts` describe its page."""

    name: str
    rows: list[Row]
    answers: list[str]
    charts: list[Row]

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.rows)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the table as CSV, and the page of plots."""
        from dsua_opt.report.page.render import render

        columns = list(self.rows[0])
        inputs = columns[: columns.index("tours")] if self.name == "sweep" else ()
        axes = [name for name in columns if name in ("demand", "length", "dwell", "method", *inputs)]
        page = render(
            "study.html",
            name=self.name,
            answers=self.answers,
            chosen_by=self.charts[0].get("objective") if self.charts else None,
            data={"rows": self.rows, "charts": self.charts, "columns": columns, "axes": axes},
        )
        Folder(folder).write(
            dict(zip(files_of(self.name), (csv_text(self.rows, self.rows[0]), page), strict=True))
        )


def files_of(study: str) -> tuple[str, str]:
    return f"{study}.csv", f"{study}.html"
