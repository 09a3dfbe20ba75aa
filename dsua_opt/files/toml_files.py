"""Tuning profiles and scenario files. Both are shared between people, so neither can name code to run."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, NamedTuple

from ..construct.ordering import Ordering
from ..construct.own_ordering import OwnOrdering
from ..model.errors import InputError
from ..search.profile import Profile
from .atomic import write_text
from .options import read_options
from .records import Record, check_version
from .sources import read_bytes
from .text import SAVE_AS_UTF8, decode

PROFILE_VERSION = SCENARIO_VERSION = 2
_NUMBER, _PERIOD, _DWELL = (int, float), (str, int), (str, int, float)
_SEARCH = {
    "method": str,
    "starts": str,
    "max_units": int,
    "time_limit": _NUMBER,
    "generations": int,
    "seed": int,
    "allow_unmet": bool,
    "max_unmet": int,
}
_PLUGINS = ("objectives", "operators")
_FILES = ("demand", "tours", "fleet", "history", "pins", "start_from", "profile")


def _read(path: str | os.PathLike[str]) -> Record:
    try:
        return tomllib.loads(decode(read_bytes(path, 1 << 22), str(path), mend=SAVE_AS_UTF8))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise (
            error if isinstance(error, InputError) else InputError(f"{path} is not valid TOML: {error}.")
        ) from None


def _checked(record: object, kinds: Mapping[str, Any], where: str) -> Record:
    """Refuse a mistyped key, rather than let it be ignored."""
    if not isinstance(record, dict):
        raise InputError(f"{where} must be a table of settings.")
    for name, value in record.items():
        if name not in kinds:
            raise InputError(f'{where} has no setting "{name}"; choose from {", ".join(kinds)}.')
        if isinstance(value, bool) != (kinds[name] is bool) or not isinstance(value, kinds[name]):
            raise InputError(f"{where}: {name} is {value!r}, which is the wrong kind of value.")
    return record


def _installed_only(names: Any, where: str) -> None:
    if any(not isinstance(name, str) or ":" in name for name in names):
        raise InputError(f"{where} may name only installed plug-ins; give file.py:Name on the command line.")


def read_profile(path: str | os.PathLike[str]) -> Profile:
    """Read a profile that `dsua tune` wrote."""
    record = _read(path)
    check_version(record, PROFILE_VERSION, path)
    _checked(record, {"format_version": int, "ordering": dict, "search": dict, "tuned": dict}, str(path))
    search = _checked(
        record.get("search", {}),
        {"shares": dict, "tenure": int, "effort": int, "polish": bool},
        f"{path}, [search]",
    )
    _installed_only(search.get("shares", ()), str(path))
    ordering = _ordering(record["ordering"], f"{path}, [ordering]") if "ordering" in record else None
    return Profile(ordering=ordering, **search)


def _ordering(record: Record, where: str) -> Ordering | OwnOrdering:
    """One of the built-in family, or the name of a user's own with the values of its parameters."""
    if "name" not in record:
        return Ordering(**_checked(record, {each.name: object for each in fields(Ordering)}, where))
    values = _checked(record, {"name": str, "parameters": dict}, where).get("parameters", {})
    _installed_only([record["name"]], where)
    return OwnOrdering(None, record["name"], {}, _checked(values, dict.fromkeys(values, _NUMBER), where))


def profile_record(profile: Profile) -> Record:
    search = {
        "tenure": profile.tenure,
        "effort": profile.effort,
        "polish": profile.polish,
        "shares": dict(profile.shares),
    }
    ordering = profile.ordering
    if isinstance(ordering, OwnOrdering):
        return {"ordering": {"name": ordering.name, "parameters": dict(ordering.values)}, "search": search}
    return ({"ordering": asdict(ordering)} if ordering else {}) | {"search": search}


def profile_text(profile: Profile, tuned: Mapping[str, Any] | None = None) -> str:
    """`tuned` records how the profile was found, for people only."""
    import tomli_w

    version = PROFILE_VERSION if isinstance(profile.ordering, OwnOrdering) else 1  # the first that holds it
    return tomli_w.dumps(
        {"format_version": version} | profile_record(profile) | ({"tuned": tuned} if tuned else {})
    )


def write_profile(profile: Profile, path: str | os.PathLike[str]) -> None:
    """Write a profile for `solve(profile=...)` and `dsua solve --profile`."""
    write_text(Path(path), profile_text(profile))


class Scenario(NamedTuple):
    """A scenario file's parts. Paths in `files` are resolved against its folder."""

    files: dict[str, Path]
    policy: Record
    search: Record
    read: Record


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    record = {"format_version": SCENARIO_VERSION} | _read(path)
    check_version(record, SCENARIO_VERSION, path)
    sections = {"policy": dict, "search": dict, "read": dict}
    _checked(record, {"format_version": int} | dict.fromkeys(_FILES, str) | sections, str(path))
    kinds = {"length": int, "dwell": _DWELL, "handover": int, "lengths": list, "dwells": list, "cap": str}
    policy = _checked(record.get("policy", {}), kinds, f"{path}, [policy]")
    for rule in policy.get("lengths", ()):
        kinds = {"length": int, "location": str, "first": _PERIOD, "last": _PERIOD}
        if "length" not in _checked(rule, kinds, f"{path}, [[policy.lengths]]"):
            raise InputError(f"{path}: each [[policy.lengths]] needs a length.")
    for rule in policy.get("dwells", ()):
        kinds = {"dwell": _DWELL, "first": _PERIOD, "last": _PERIOD}
        if "dwell" not in _checked(rule, kinds, f"{path}, [[policy.dwells]]"):
            raise InputError(f"{path}: each [[policy.dwells]] needs a dwell.")
    search = _checked(record.get("search", {}), _SEARCH | dict.fromkeys(_PLUGINS, list), f"{path}, [search]")
    _installed_only([name for key in _PLUGINS for name in search.get(key, ())], str(path))
    read: Any = record.get("read", {})
    read_options({name: value for name, value in read.items() if name not in ("fleet_sheet", "plan_sheet")})
    files = {name: Path(path).parent / str(record[name]) for name in _FILES if name in record}
    return Scenario(files, policy, search, read)
