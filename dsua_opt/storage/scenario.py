"""Scenario files: the inputs and settings of a solve, in TOML."""

import os
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import DwellRule, Fleet, LengthRule, Policy
from dsua_opt.model.lengths import is_range
from dsua_opt.reading.options import OVERRIDES, overrides_in, read_options

from .records import Record, check_version
from .toml_settings import NUMBER, checked, installed_only, read_toml

SCENARIO_VERSION = 3
_PERIOD, _LENGTH, _DWELL = (str, int), (str, int), (str, int, float)
_SEARCH = {
    "method": str,
    "starts": str,
    "max_units": int,
    "time_limit": NUMBER,
    "generations": int,
    "seed": int,
    "allow_unmet": bool,
    "max_unmet": int,
}
_PLUGINS = ("objectives", "operators")
_FILES = ("demand", "tours", "fleet", "history", "pins", "limits", "start_from", "profile")
MAIN_TABLES = ("demand", "tours")
SHARED_READING = ("date_order", "encoding", "unit_type", "period_days", "fiscal_start", "ends")
_SINCE_VERSION_2 = {"cap", "dwells", "history", "pins", "allow_unmet", "max_unmet"}


class Scenario(NamedTuple):
    """A scenario file's parts. Paths in `files` are resolved against its folder."""

    files: dict[str, Path]
    policy: Record
    search: Record
    read: Record

    def keywords(self, table: str) -> Record:
        """What `read` says of one table. What names no table is for the demand or the fixed tours."""
        columns = self.read.get("columns", {})
        if table in MAIN_TABLES:
            others = ("columns", "fleet_sheet", "plan_sheet")
            main = {name: value for name, value in self.read.items() if name not in others}
            are_shared = self.files.keys() & {"history", "pins", "start_from"}
            return main | {"usual_columns" if are_shared else "columns": columns}
        own = {name: self.read[name] for name in SHARED_READING if name in self.read}
        for name in OVERRIDES:
            own[name] = [
                f"{whose}:{each}" for whose, each in overrides_in(self.read.get(name)) if whose == table
            ]
        return own | {"usual_columns": columns, "sheet": self.read.get(f"{table}_sheet")}

    def terms(self, fleet: Fleet | None) -> tuple[Policy, Fleet | None]:
        """The policy and the fleet, which may itself say what the scenario leaves out."""
        given = {name: value for name, value in self.policy.items() if name != "cap"}
        given["lengths"] = [LengthRule(**rule) for rule in given.get("lengths", ())]
        given["dwells"] = [DwellRule(**rule) for rule in given.get("dwells", ())]
        if "dwell" in given:
            return Policy(**given), fleet
        if fleet is None or any(unit.dwell is None for unit in fleet):
            raise InputError("the dwell rule is missing; give one, such as 2 for a rest of twice the tour.")
        if fleet.policy is None:
            return Policy(
                **given, dwell=Counter(unit.dwell or 0 for unit in fleet).most_common(1)[0][0]
            ), fleet
        own_length = "length" not in given and "tours" not in self.files
        theirs: Record = (
            {"length": fleet.policy.length, "handover": fleet.policy.handover} if own_length else {}
        )
        policy = Policy(**theirs | given, dwell=fleet.policy.dwell)
        return policy, fleet.overridden(length=not own_length, dwell=False)


def first_version(record: Record) -> int:
    """The first version of the format that holds these settings."""
    policy, search = record.get("policy", {}), record.get("search", {})
    has_ranges = any(is_range(str(each.get("length", ""))) for each in (policy, *policy.get("lengths", ())))
    if "limits" in record or has_ranges or search.get("starts") == "any" or record.get("read"):
        return 3
    return 2 if _SINCE_VERSION_2 & {*record, *policy, *search} else 1


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    return scenario_of(read_toml(path), path)


def scenario_of(settings: Record, path: str | os.PathLike[str]) -> Scenario:
    """Check the settings that a file has, or is to have."""
    record = {"format_version": SCENARIO_VERSION} | settings
    check_version(record, SCENARIO_VERSION, path)
    sections = {"policy": dict, "search": dict, "read": dict}
    checked(record, {"format_version": int} | dict.fromkeys(_FILES, str) | sections, str(path))
    kinds = {"length": _LENGTH, "dwell": _DWELL, "handover": int, "lengths": list, "dwells": list, "cap": str}
    policy = checked(record.get("policy", {}), kinds, f"{path}, [policy]")
    for rule in policy.get("lengths", ()):
        kinds = {"length": _LENGTH, "location": str, "first": _PERIOD, "last": _PERIOD}
        if "length" not in checked(rule, kinds, f"{path}, [[policy.lengths]]"):
            raise InputError(f"{path}: each [[policy.lengths]] needs a length.")
    for rule in policy.get("dwells", ()):
        kinds = {"dwell": _DWELL, "first": _PERIOD, "last": _PERIOD}
        if "dwell" not in checked(rule, kinds, f"{path}, [[policy.dwells]]"):
            raise InputError(f"{path}: each [[policy.dwells]] needs a dwell.")
    search = checked(record.get("search", {}), _SEARCH | dict.fromkeys(_PLUGINS, list), f"{path}, [search]")
    installed_only([name for key in _PLUGINS for name in search.get(key, ())], str(path))
    read: Any = record.get("read", {})
    read_options({name: value for name, value in read.items() if name not in ("fleet_sheet", "plan_sheet")})
    files = {name: Path(path).parent / str(record[name]) for name in _FILES if name in record}
    return Scenario(files, policy, search, read)
