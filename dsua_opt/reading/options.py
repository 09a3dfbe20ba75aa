"""How to read a table, where the file alone does not say."""

from __future__ import annotations

import csv
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from dsua_opt.errors import InputError
from dsua_opt.model import whole
from dsua_opt.model.periods.month_names import month_named
from dsua_opt.model.sizes import MAX_PERIODS

from .headers import NAMES

LAYOUTS = ("long", "wide", "turned", "ranges", "marathon")
PERIODS = ("day", "week", "fortnight", "four-weeks", "month", "quarter", "number")
COLUMNS = ("location", "period", "demand", "start", "end", "type", "unit", "priority")  # with a flag each
TABLES = ("demand", "fleet", "tours", "plan", "history", "pins", "limits")
OVERRIDES = (
    "header_row",
    "skip_rows",
    "keep_rows",
    "skip_columns",
    "keep_columns",
    "column",
    "measure",
    "fill_down",
    "marks",
    "year",
)
Override = (
    str | int | Sequence[str | int] | None
)  # items with commas between, perhaps after "fleet:" or the like
_OF_A_TABLE = re.compile(f"(?:({'|'.join(TABLES)}):)?(.*)", re.DOTALL)


class ReadKeywords(TypedDict, total=False):
    """The keywords that every reader takes."""

    sheet: str | None
    layout: str | None
    columns: Mapping[str, str]
    periods: str | None
    date_order: str | None
    encoding: str | None
    add_duplicates: bool
    unit_type: str | None
    period_days: int
    fiscal_start: str | int | None
    ends: str | None
    subtotals: str | None
    usual_columns: Mapping[str, str]
    header_row: Override
    skip_rows: Override
    keep_rows: Override
    skip_columns: Override
    keep_columns: Override
    column: Override
    measure: Override
    fill_down: Override
    marks: Override
    year: Override


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    sheet: str | None = None
    layout: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # our name for a column, to the file's
    periods: str | None = None  # what dates stand for
    date_order: str | None = None
    encoding: str | None = None
    add_duplicates: bool = False
    unit_type: str | None = None
    period_days: int = 30
    fiscal_start: str | int | None = None  # the fiscal year's first month
    ends: str | None = None  # whether a month counts, if its 1st is given as an end
    subtotals: str | None = None  # what to do with a row that is the sum of its neighbours
    usual_columns: Mapping[str, str] = field(default_factory=dict)  # `columns`, for the tables that have them
    table: str = "demand"  # which of TABLES is being read
    overrides: Mapping[str, list[str]] = field(default_factory=dict)  # the items that are for that table

    def __post_init__(self) -> None:
        whole(self.period_days, "period_days", 1, MAX_PERIODS)
        for name in ("sheet", "encoding", "unit_type"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} is {getattr(self, name)!r}; it must be text.")
        if not isinstance(self.columns, Mapping) or not all(
            isinstance(c, str) for c in self.columns.values()
        ):
            raise InputError('columns must map our names to headers, such as {"location": "Site"}.')
        choices = [("layout", self.layout, LAYOUTS), ("periods", self.periods, PERIODS)]
        for name, value, allowed in (
            *choices,
            ("ends", self.ends, ("included", "excluded")),
            ("subtotals", self.subtotals, ("drop", "keep")),
            ("date_order", self.date_order, ("dmy", "mdy")),
            *(("a column", column, list(NAMES)) for column in self.columns),
        ):
            if value is not None and value not in allowed:
                raise InputError(f'{name} is "{value}"; choose from {", ".join(allowed)}.')
        _ = self.first_month

    def items(self, name: str) -> list[str]:
        return self.overrides.get(name, [])

    def pairs(self, name: str) -> dict[str, str]:
        """Of an override whose items are like `length=months`."""
        if bare := [item for item in self.items(name) if "=" not in item]:
            raise InputError(f'{name} has "{bare[0]}"; write each as NAME=VALUE.')
        return {a.strip(): b.strip() for a, _, b in (item.rpartition("=") for item in self.items(name))}

    def rows(self, name: str) -> list[range]:
        """Of an override whose items are like `5` or `7-9`."""
        found = [
            re.fullmatch(r"([0-9]{1,9})(?:\s*(?:-|\.\.)\s*([0-9]{1,9}))?", item) for item in self.items(name)
        ]
        if not all(found):
            raise InputError(
                f'{name} is "{",".join(self.items(name))}"; give the numbers of rows, such as 5,7-9.'
            )
        return [range(int(each[1]), int(each[2] or each[1]) + 1) for each in found if each]

    def flag(self, name: str, value: object) -> str:
        """An override, as it is typed for this table."""
        return f"--{name} {shlex.quote(f'{self.table}:{value}' if self.table != 'demand' else str(value))}"

    @property
    def first_month(self) -> int | None:
        """Of the fiscal year, from 0."""
        if self.fiscal_start is None:
            return None
        text = str(self.fiscal_start).strip()
        if not 1 <= (month := int(text) if text.isdecimal() else month_named(text)) <= 12:
            raise InputError(f'the fiscal year starts in "{text}"; give a month, such as October or 10.')
        return month - 1


def overrides_in(given: Override) -> Iterator[tuple[str, str]]:
    """The table that each entry is for, or "" if it names none, and the rest of the entry."""
    for entry in given if isinstance(given, list | tuple) else [] if given is None else [given]:
        if found := _OF_A_TABLE.fullmatch(str(entry).strip()):
            yield found[1] or "", found[2]


def read_options(keywords: Mapping[str, Any], table: str = "demand") -> ReadOptions:
    known = list(ReadKeywords.__annotations__)
    if unknown := [name for name in keywords if name not in known]:
        raise InputError(f'there is no reading option "{unknown[0]}"; choose from {", ".join(known)}.')
    plain, overrides = {name: value for name, value in keywords.items() if name not in OVERRIDES}, {}
    for name in OVERRIDES:
        entries = (entry for whose, entry in overrides_in(keywords.get(name)) if whose in ("", table))
        overrides[name] = [item.strip() for row in csv.reader(entries) for item in row if item.strip()]
    options = ReadOptions(**plain, table=table, overrides=overrides)
    return replace(options, columns={**options.columns, **options.pairs("column")})
