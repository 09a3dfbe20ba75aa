"""What a header says that its figures count, as in "Dwell (months)". Each such remark is used or refused."""

from __future__ import annotations

import re
from fractions import Fraction

from dsua_opt.model import AnyCalendar, Calendar
from dsua_opt.model.periods.own_calendar import DAYS, MONTHS

from ..grid.grid import quoted
from ..headers import key, remark_in
from .description import AS_ASKED, FIGURES, Layout

PERIODS, RATIO, DAY_COUNTS = "period", "ratio", {"day": 1, **DAYS}
_TIMES = {
    "day": "d|days?",
    "week": "w|wks?|weeks?",
    "fortnight": "fortnights?",
    "month": "m|mos?|mths?|months?",
    "quarter": "qtrs?|quarters?",
    "year": "y|yrs?|years?",
    PERIODS: "periods?",
    RATIO: "(bog)?(dwell)?ratio|1?[xn]",
}
_TIMED = ("length", "dwell", "periods")  # the roles whose figures are spans of time
# What would change the meaning of a count, and of any column.
_SCALED = re.compile(
    r"[%$£€¥]|000|\b(k|m|thousands?|millions?|hundreds?|hours?|hrs|days?|weeks?|percent|cumulative|change)\b",
    re.I,
)
_NEGATED = re.compile(r"\b(not|no|non|except|excl\w*|barred|forbidden)\b", re.IGNORECASE)


def _time_in(text: str) -> str:
    words = key(re.sub(r"(?i)^(in|min\w*|max\w*)\.? ", "", text))
    return next((name for name, spellings in _TIMES.items() if re.fullmatch(spellings, words)), "")


def settle_measures(layout: Layout) -> None:
    given, options = layout.options.pairs("measure"), layout.options
    for column in (each for each in layout.columns if each.role not in ("", FIGURES)):
        role, remark = column.role, given.get(column.role) or remark_in(column.header)
        if role in _TIMED:
            column.measure = _time_in(remark or column.header)
            is_understood = bool(column.measure or not remark) and (
                column.measure != RATIO or role == "dwell"
            )
        else:
            column.measure = remark
            changes = _NEGATED.search(remark) or (role in ("demand", "count") and _SCALED.search(remark))
            is_understood = not changes or role in given or column.evidence == AS_ASKED
        if not is_understood:
            plain = RATIO if role == "dwell" else "periods" if role in _TIMED else "plain"
            raise layout.grid.error(
                layout.header[-1],
                f"{quoted(remark)} in {quoted(column.header)} is no measure that can be read as {role}; "
                f"convert the column, or give {options.flag('measure', f'{role}={plain}')} to take it as "
                "it is.",
            )


def ratio_of(measure: str, other: str) -> Fraction | None:
    """How many of the other are in one of a measure of time, if that is always the same."""
    sizes = next((each for each in (DAY_COUNTS, MONTHS) if {measure, other} <= each.keys()), None)
    return Fraction(sizes[measure], sizes[other]) if sizes else Fraction(1) if measure == other else None


def in_periods(layout: Layout, row: int, role: str, count: int, calendar: AnyCalendar | None) -> int:
    """A span of time in the role's measure, in periods. Those with no dates are taken for months."""
    column, options = layout.columns[layout.place[role]], layout.options
    kind = options.periods or (calendar.value if calendar and calendar is not Calendar.NUMBER else "")
    if column.measure in ("", PERIODS):
        return count
    if not kind:
        layout.grid.account.note(
            f"{quoted(column.header)} is read with months for periods", warn=calendar is not None
        )
    if (ratio := ratio_of(column.measure, kind or "month")) and (count * ratio).denominator == 1:
        return int(count * ratio)
    raise layout.grid.error(
        row,
        f"{quoted(column.header)} is {count}, which is no whole number of {kind or 'month'}s; convert it, "
        "or give "
        f"{options.flag('measure', f'{role}=periods')} if each period is a {column.measure}.",
    )
