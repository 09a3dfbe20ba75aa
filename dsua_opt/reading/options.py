"""How to read a table, where the file alone does not say."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypedDict

from dsua_opt.errors import InputError
from dsua_opt.model import whole
from dsua_opt.model.periods.month_names import month_named
from dsua_opt.model.sizes import MAX_PERIODS

LAYOUTS = ("long", "wide", "turned", "ranges", "marathon")
PERIODS = ("day", "week", "fortnight", "month", "quarter", "number")
COLUMNS = ("location", "period", "demand", "start", "end", "type", "unit", "priority")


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
            *(("a column", column, COLUMNS) for column in self.columns),
        ):
            if value is not None and value not in allowed:
                raise InputError(f'{name} is "{value}"; choose from {", ".join(allowed)}.')
        _ = self.first_month

    @property
    def first_month(self) -> int | None:
        """Of the fiscal year, from 0."""
        if self.fiscal_start is None:
            return None
        text = str(self.fiscal_start).strip()
        if not 1 <= (month := int(text) if text.isdecimal() else month_named(text)) <= 12:
            raise InputError(f'the fiscal year starts in "{text}"; give a month, such as October or 10.')
        return month - 1


def read_options(keywords: Mapping[str, Any]) -> ReadOptions:
    known = [each.name for each in fields(ReadOptions)]
    if unknown := [name for name in keywords if name not in known]:
        raise InputError(f'there is no reading option "{unknown[0]}"; choose from {", ".join(known)}.')
    return ReadOptions(**keywords)
