"""The CSV files that we write. Users' names are protected from being run as formulas."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Plan, Tours
from dsua_opt.reading.formats.text import protect

_FORMATS = (
    "xls xlsx xlsm xlsb ods numbers tsv ics ical vcs pdf doc docx odt rtf md tex ppt pptx mpp html htm "
    "xml json yaml yml toml png jpg jpeg gif svg parquet feather pkl db sqlite zip gz"
)


def refuse_other_formats(path: Path, *written: str) -> None:
    """CSV is not to be written under a name that promises another format, unless that is `written` too."""
    if (suffix := path.suffix.lower())[1:] in _FORMATS.split() and suffix not in written:
        raise InputError(
            f"cannot write {path.suffix} files; end the name in {' or '.join(['.csv', *written])}."
        )


def csv_text(rows: Iterable[Mapping[str, Any]], columns: Iterable[str]) -> str:
    """Rows under a header, with six decimals and None as an empty cell."""

    def cell(value: object) -> object:
        return (
            protect(value)
            if isinstance(value, str)
            else f"{value:.6f}"
            if isinstance(value, float)
            else value
        )

    header, text = list(columns), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(protect, header))
    writer.writerows([cell(row.get(name)) for name in header] for row in rows)
    return text.getvalue()


def _field(name: str) -> str:
    text = protect(name)
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\r\n') else text


def _line_ends(tours: Tours, typed: bool) -> list[str]:
    label, field = cache(tours.calendar.label), cache(_field)
    return [
        f"{field(t.location)},{label(t.start)},{label(t.end)}{f',{field(t.type)}' if typed else ''}\n"
        for t in tours
    ]


def _header(typed: bool) -> str:
    return f"plan,unit,location,start,end{',type' if typed else ''}\n"


def plan_lines(plans: Mapping[str, Plan]) -> Iterator[str]:
    """The header, and then the text of each plan, unit by unit."""
    problems = {plan.problem for plan in plans.values()}
    typed = any(tour.type for problem in problems for tour in problem.tours)
    ends = {problem: _line_ends(problem.tours, typed) for problem in problems}
    units = {problem: [f",{_field(name)}," for name in problem.pool.names] for problem in problems}
    yield _header(typed)
    for name, plan in plans.items():
        order, end, unit = np.argsort(plan.assignment, kind="stable"), ends[plan.problem], units[plan.problem]
        pairs = zip(plan.assignment[order].tolist(), order.tolist(), strict=True)
        yield "".join([name + unit[number] + end[tour] for number, tour in pairs])


def tours_text(name: str, tours: Tours) -> str:
    """A plan that is held as tours that name their units."""
    typed = any(tour.type for tour in tours)
    lines = sorted(zip(tours, _line_ends(tours, typed), strict=True), key=lambda line: line[0].unit)
    field = cache(_field)
    return _header(typed) + "".join(f"{name},{field(tour.unit)},{end}" for tour, end in lines)
