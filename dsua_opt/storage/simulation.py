"""simulation.json: all that a simulation found."""

from __future__ import annotations

import os
from pathlib import Path

from dsua_opt.model.futures.fan import Fan
from dsua_opt.model.futures.simulation import Driver, Estimate, Simulation

from .hedge import futures_from, futures_record
from .records import Record, optional
from .saved_runs import opened, record_text

SIMULATION = "simulation.json"
FORMAT, FORMAT_VERSION = "dsua-simulation", 1


def simulation_text(found: Simulation) -> str:
    converted = {"curve": list(found.curve.items()), "worst": optional(futures_record, found.worst)}
    return record_text({"format": FORMAT, "format_version": FORMAT_VERSION} | vars(found) | converted)


def load_simulation(path: str | os.PathLike[str]) -> Simulation:
    """Open a saved simulation, from its folder or its simulation.json."""
    file = Path(path) / SIMULATION if Path(path).is_dir() else path
    return opened(file, {FORMAT: (FORMAT_VERSION, _simulation_from)})


def _simulation_from(record: Record) -> Simulation:
    return Simulation(
        [dict(row) for row in record["rows"]],
        int(record["futures"]),
        str(record["rule"]),
        optional(int, record["seed"]),
        str(record["group"]),
        optional(Estimate._make, record["enough"]),
        dict(record["curve"]),
        int(record["focus"]),
        [Driver(*each) for each in record["drivers"]],
        Fan(*record["fan"]),
        optional(futures_from, record["worst"]),
        bool(record["interrupted"]),
    )
