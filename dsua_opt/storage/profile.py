"""Tuning profiles, in TOML."""

import os
from collections.abc import Collection, Mapping
from typing import Any

from .records import Record, check_version
from .toml_settings import NUMBER, checked, installed_only, read_toml

PROFILE_VERSION = 2
_SEARCH = {"shares": dict, "tenure": int, "effort": int, "polish": bool}


def stored_profile(path: str | os.PathLike[str], weights: Collection[str]) -> Record:
    """Its `search` settings and any `ordering`, which has some of the `weights`, or a name and parameters."""
    record, where = read_toml(path), f"{path}, [ordering]"
    check_version(record, PROFILE_VERSION, path)
    checked(record, {"format_version": int, "ordering": dict, "search": dict, "tuned": dict}, str(path))
    installed_only(
        checked(record.setdefault("search", {}), _SEARCH, f"{path}, [search]").get("shares", ()), str(path)
    )
    if "name" in (ordering := record.get("ordering", {})):
        values = checked(ordering, {"name": str, "parameters": dict}, where).setdefault("parameters", {})
        installed_only([ordering["name"]], where)
        checked(values, dict.fromkeys(values, NUMBER), where)
    else:
        checked(ordering, dict.fromkeys(weights, object), where)
    return record


def profile_text(record: Record, tuned: Mapping[str, Any] | None = None) -> str:
    """`tuned` says how the profile was found, for people only."""
    import tomli_w

    version = PROFILE_VERSION if "name" in record.get("ordering", ()) else 1  # the first that holds it
    return tomli_w.dumps({"format_version": version} | record | ({"tuned": tuned} if tuned else {}))
