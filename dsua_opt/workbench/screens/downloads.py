"""Files for the browser to save."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import Front
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.planning.export import chosen_plans, csv_lines
from dsua_opt.planning.hedge.export import hedge_tables
from dsua_opt.report.workbook import write_tables, write_workbook

from ..project.tables import encoded


class Download(NamedTuple):
    name: str
    content: bytes


def require_format(format: str, formats: Sequence[str]) -> None:
    if format not in formats:
        raise InputError(f'there is no format "{format}"; choose from {", ".join(formats)}.')


def plans_table(front: Front | HedgedFront, plan: str, format: str) -> bytes:
    """As CSV or a workbook. CSV needs no scratch file, so it can be had even from a full disk."""
    plans = chosen_plans(front, plan)
    if format == "csv":
        return encoded("".join(csv_lines(front, plans)))
    workbook = io.BytesIO()
    if isinstance(front, Front):
        write_workbook(front, plans, workbook)
    else:
        write_tables(hedge_tables(front, plans), workbook)
    return workbook.getvalue()
