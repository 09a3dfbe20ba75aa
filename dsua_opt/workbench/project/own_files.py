"""The workbench's own files, each of which is a JSON record with a format version."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import TypeVar

from dsua_opt.errors import InputError
from dsua_opt.storage.records import Record, check_version

from .folder import ProjectFolder

Value = TypeVar("Value")


def record_bytes(record: Record, version: int) -> bytes:
    return json.dumps({"format_version": version} | record).encode()


def read_record(
    folder: ProjectFolder, name: str, version: int, convert: Callable[[Record], Value], mend: str
) -> Value:
    """What `convert` makes of a file's record. If that fails, the `mend` is advised."""
    try:
        record = json.loads(folder.read(name))
        check_version(record, version, name)
        return convert(record)
    except InputError:
        raise
    except (ValueError, LookupError, AttributeError, TypeError, RecursionError):
        raise InputError(f"{name} is damaged; {mend}.") from None
