"""Changes to a scenario file, which keep its comments and its order."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from dsua_opt.errors import InputError
from dsua_opt.model import Policy
from dsua_opt.reading.formats.text import decode
from dsua_opt.reading.options import OVERRIDES, overrides_in
from dsua_opt.storage.records import Record, policy_record
from dsua_opt.storage.scenario import MAIN_TABLES, SHARED_READING, Scenario, first_version, scenario_of

NEW = b"# The commands read this file too, as in: dsua solve scenario.toml\nformat_version = 1\n"
_SHEETS = ("fleet_sheet", "plan_sheet")
Changes = Mapping[str, Any]  # by names such as "fleet" and "policy.length"; None removes a setting


def with_changes(text: bytes, name: str, changes: Changes) -> bytes:
    """The file with the changes made, unless it would then be refused."""
    try:
        document: Any = tomlkit.parse(decode(text, name))
    except TOMLKitError as error:
        raise InputError(f"{name} is not valid TOML: {error}.") from None
    for setting, value in changes.items():
        section, _, key = setting.rpartition(".")
        if value in (None, []):
            table = document.get(section, {}) if section else document
            table.pop(key, None)
            continue
        table = document.setdefault(section, tomlkit.table()) if section else document
        try:
            table[key] = value
        except TOMLKitError:
            raise InputError(f"{key} is {value!r}, which is the wrong kind of value.") from None
    settings = document.unwrap()
    scenario_of(settings, name)
    if settings.get("format_version", 0) < (version := first_version(settings)):
        document["format_version"] = version
    return tomlkit.dumps(document).encode()


def without_reading(scenario: Scenario, table: str) -> Changes:
    """Take away the options that say how to read a table, since a clean one takes its place."""
    changes: Record = {}
    for name, value in scenario.read.items():
        if name in OVERRIDES:
            own = ("", table) if table in MAIN_TABLES else (table,)
            others = [
                f"{whose}:{each}".lstrip(":") for whose, each in overrides_in(value) if whose not in own
            ]
            changes[f"read.{name}"] = others
        elif name == f"{table}_sheet" or (table in MAIN_TABLES and name not in (*SHARED_READING, *_SHEETS)):
            changes[f"read.{name}"] = None
    return changes


def policy_changes(policy: Policy) -> Changes:
    record = policy_record(policy)
    for name in ("lengths", "dwells"):
        record[name] = [
            {key: value for key, value in rule.items() if value is not None and key != "rest"}
            for rule in record.get(name, ())
        ]
    return {f"policy.{name}": value or None for name, value in record.items()}
