"""Files for the browser to save."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import Front
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.planning.export import chosen_plans, csv_lines, export

from ..project.project import Project
from ..project.tables import encoded


class Download(NamedTuple):
    name: str
    content: bytes


def require_format(format: str, formats: Sequence[str]) -> None:
    if format not in formats:
        raise InputError(f'there is no format "{format}"; choose from {", ".join(formats)}.')


def plans_table(project: Project, front: Front | HedgedFront, plan: str, format: str) -> bytes:
    """CSV needs no scratch file, so a plan can be taken away even from a full disk."""
    if format == "csv":
        return encoded("".join(csv_lines(front, chosen_plans(front, plan))))
    with tempfile.TemporaryDirectory(dir=project.folder.path(project.names.home)) as scratch:
        path = Path(scratch, "plans.xlsx")
        export(front, path, plan)
        return path.read_bytes()
