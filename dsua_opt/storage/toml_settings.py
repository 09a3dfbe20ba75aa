"""Settings in TOML. Such files are shared between people, so none can name code to run."""

import os
import tomllib
from collections.abc import Mapping
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.reading.formats.text import SAVE_AS_UTF8, decode
from dsua_opt.reading.grid.sources import read_bytes

from .records import Record

NUMBER = (int, float)


def read_toml(path: str | os.PathLike[str]) -> Record:
    try:
        return tomllib.loads(decode(read_bytes(path, 1 << 22), str(path), mend=SAVE_AS_UTF8))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise (
            error if isinstance(error, InputError) else InputError(f"{path} is not valid TOML: {error}.")
        ) from None


def checked(record: object, kinds: Mapping[str, Any], where: str) -> Record:
    """Refuse a mistyped key, rather than let it be ignored."""
    if not isinstance(record, dict):
        raise InputError(f"{where} must be a table of settings.")
    for name, value in record.items():
        if name not in kinds:
            raise InputError(f'{where} has no setting "{name}"; choose from {", ".join(kinds)}.')
        if isinstance(value, bool) != (kinds[name] is bool) or not isinstance(value, kinds[name]):
            raise InputError(f"{where}: {name} is {value!r}, which is the wrong kind of value.")
    return record


def installed_only(names: Any, where: str) -> None:
    if any(not isinstance(name, str) or ":" in name for name in names):
        raise InputError(f"{where} may name only installed plug-ins; give file.py:Name on the command line.")
