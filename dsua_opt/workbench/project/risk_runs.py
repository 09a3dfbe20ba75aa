"""The settings of a project's simulation and hedge, and the inputs for which each was last run."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from dsua_opt.errors import InputError
from dsua_opt.model import whole
from dsua_opt.model.futures.risk import MEAN, check_risk
from dsua_opt.model.sizes import MAX_PERIODS, MAX_UNITS
from dsua_opt.storage.atomic import write_together
from dsua_opt.storage.records import Record

from .folder import digest_of
from .names import INPUTS, UNCERTAIN
from .own_files import read_record, record_bytes
from .project import Files, Project
from .scenario_edits import without_reading

RISK_VERSION = 1
SIMULATE, HEDGE = "simulate", "hedge"
TRIED_SIZES = 8  # within a range of units


@dataclass(frozen=True)
class RiskSettings:
    """The keywords of `simulate` and then of `hedge`. None leaves the choice to them."""

    futures: int | None = None
    fewest_units: int | None = None
    most_units: int | None = None
    group: str | None = None
    notice: int = 0
    lead: int = 0
    risk: str = MEAN

    def __post_init__(self) -> None:
        if self.futures is not None:
            whole(self.futures, "the number of futures", 1)
        for units in (self.fewest_units, self.most_units):
            if units is not None:
                whole(units, "a number of units", 0, MAX_UNITS)
        whole(self.notice, "the notice", 0, MAX_PERIODS)
        whole(self.lead, "the lead", 0, MAX_PERIODS)
        check_risk(self.risk)

    @classmethod
    def of(cls, record: Record) -> RiskSettings:
        return cls(
            **{each.name: record[each.name] for each in fields(cls) if record.get(each.name) is not None}
        )

    def sizes(self) -> list[int] | None:
        """The numbers of units to try, evenly over the range."""
        ends = [each for each in (self.fewest_units, self.most_units) if each is not None]
        if not ends:
            return None
        low, high = min(ends), max(ends)
        return sorted({low + round(at * (high - low) / (TRIED_SIZES - 1)) for at in range(TRIED_SIZES)})


def risk_settings(project: Project) -> RiskSettings:
    if not project.folder.has(name := project.names.risk_settings):
        return RiskSettings()
    return read_record(project.folder, name, RISK_VERSION, RiskSettings.of, "remove it")


def risk_settings_files(project: Project, changes: Record) -> Files:
    record = asdict(risk_settings(project))
    if unknown := changes.keys() - record.keys():
        raise InputError(f'there is no setting "{min(unknown)}".')
    return {
        project.names.risk_settings: record_bytes(asdict(RiskSettings.of(record | changes)), RISK_VERSION)
    }


def inputs_digest(project: Project, kind: str) -> str:
    """Of all that a simulation or a hedge depends on."""
    settings, scenario = risk_settings(project), project.scenario()
    tables = [*map(project.files().get, INPUTS), *UNCERTAIN.values()]
    facts = [
        [name and project.folder.digest(name) for name in tables],
        scenario.policy,
        [rule.name for rule in project.plugins.rules],
        (settings.futures, settings.sizes(), settings.group, scenario.search.get("seed"))
        if kind == SIMULATE
        else (settings.notice, settings.lead, settings.risk, scenario.search),
    ]
    return digest_of(repr(facts).encode())


def _runs(project: Project) -> dict[str, str]:
    if not project.folder.has(name := project.names.risk_runs):
        return {}
    return read_record(project.folder, name, RISK_VERSION, lambda record: dict(record["inputs"]), "remove it")


def is_run_current(project: Project, kind: str) -> bool:
    return _runs(project).get(kind) == inputs_digest(project, kind)


def record_run(project: Project, kind: str, inputs: str) -> None:
    record = record_bytes({"inputs": _runs(project) | {kind: inputs}}, RISK_VERSION)
    write_together({project.folder.path(project.names.risk_runs): record})


def write_futures_scenario(project: Project, futures: str) -> None:
    """The scenario with a table of futures for its demand, by which a command can repeat a run."""
    path = project.folder.path(project.names.futures_scenario)
    tables = project.files() | {"demand": futures}
    moved = {
        kind: Path(os.path.relpath(project.folder.path(name), path.parent)).as_posix()
        for kind, name in tables.items()
    }
    write_together({path: project.scenario_with(moved | dict(without_reading(project.scenario(), "demand")))})
