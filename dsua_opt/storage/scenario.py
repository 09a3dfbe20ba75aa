"""Scenario files: the inputs and settings of a solve, in TOML."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.reading.options import read_options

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


class Scenario(NamedTuple):
    """A scenario file's parts. Paths in `files` are resolved against its folder."""

    files: dict[str, Path]
    policy: Record
    search: Record
    read: Record


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    record = {"format_version": SCENARIO_VERSION} | read_toml(path)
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
