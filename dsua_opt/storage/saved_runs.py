"""What the files of a solve, a hedge and a simulation share: how they are written and opened."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from dsua_opt.errors import InputError
from dsua_opt.model import OperatorStats, Run, Scores
from dsua_opt.model.sizes import MAX_UNPACKED_BYTES
from dsua_opt.reading.grid.sources import read_bytes

from . import records
from .records import Record, optional

RESULT = "result.json"
FRONT_FORMAT = "dsua-result"
HEDGE_FORMAT = "dsua-hedge"
Saved = TypeVar("Saved")
_OTHER_FORMATS = {
    FRONT_FORMAT: "is for one future; open it with load",
    HEDGE_FORMAT: "is a hedge; get one future's plan with dsua export --future NAME, or use load_hedge",
}


def run_record(run: Run) -> Record:
    record = vars(run) | {"operators": {name: each._asdict() for name, each in run.operators.items()}}
    del record["stages"]
    return record


def run_from(record: Record) -> Run:
    operators = {name: OperatorStats(**each) for name, each in record["operators"].items()}
    names = {part: tuple(record.get(part, ())) for part in ("rules", "limits")}
    fields: Record = record | names | {"operators": operators}
    return Run(**fields)


def scores_from(record: Record) -> list[Scores]:
    if not record["plans"]:
        raise ValueError("it has no plans")
    names = record["objectives"]
    return [{name: optional(float, each["scores"][name]) for name in names} for each in record["plans"]]


def record_text(record: Record) -> str:
    return (
        "{\n"
        + ",\n".join(f'"{name}": {json.dumps(part, allow_nan=False)}' for name, part in record.items())
        + "\n}\n"
    )


def opened(
    path: str | os.PathLike[str], readers: Mapping[str, tuple[int, Callable[[Record], Saved]]]
) -> Saved:
    """A result in one of some formats, each with its newest version and its reader."""
    file = Path(path) / RESULT if Path(path).is_dir() else Path(path)
    if not file.exists():
        raise InputError(f"there is no result at {path}; give the --out folder of dsua solve.")
    data = read_bytes(file, MAX_UNPACKED_BYTES)
    try:
        record = json.loads(data)
        if (found := record.get("format") if isinstance(record, dict) else None) not in readers:
            raise InputError(f"{file} {_OTHER_FORMATS.get(str(found), 'is not a dsua result')}.")
        newest, read = readers[str(found)]
        records.check_version(record, newest, file)
        return read(record)
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
        zlib.error,
    ) as error:
        if isinstance(error, InputError) and str(file) in str(error):
            raise
        raise InputError(f"{file} is damaged ({error}); solve it again.") from error
