"""Which calendar a file keeps, from the spacing of its dates or from its fiscal labels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise

from dsua_opt.model import AnyCalendar, Calendar
from dsua_opt.model.periods.fiscal import Fiscal
from dsua_opt.model.periods.month_names import ENGLISH
from dsua_opt.model.periods.own_calendar import DAYS, FOUR_WEEKS, OwnCalendar
from dsua_opt.model.periods.rounding import ends_on

from ..grid.grid import Grid, quoted
from ..options import ReadOptions

SHORTEST_MONTH = 25  # days between two dates that stand for months


def calendar_of(days: Sequence[date], kind: str | None, *, series: bool, ending: bool) -> AnyCalendar:
    """For distinct dates in order. `kind` is what the user says they are, and `ending` that each ends a
    period.
    """
    kind, last_days = kind or _kind_of(days, series), all(ends_on(Calendar.MONTH, day) for day in days)
    if kind in DAYS and days:
        firsts = {(day.toordinal() + ending) % DAYS[kind] for day in (days if series else days[:1])}
        if kind != "week" or (len(firsts) == 1 and (ending or firsts != {1})):
            return OwnCalendar(kind, (days[0].toordinal() + ending) % DAYS[kind], ending)
    if kind == "quarter" and days and (last_days or all(day.day == 1 for day in days)):
        origins = {(day.month - 1 + last_days) % 3 for day in days}
        if len(origins) == 1 and origins != {0}:
            return OwnCalendar(kind, origins.pop(), last_days)
    return Calendar.NUMBER if kind in ("fortnight", FOUR_WEEKS) else Calendar(kind)


def _kind_of(days: Sequence[date], series: bool) -> str:
    if not series:
        return "month" if all(day.day == 1 or ends_on(Calendar.MONTH, day) for day in days) else "day"
    steps = {(b - a).days for a, b in pairwise(days)}
    if len(days) > 2 and steps == {DAYS[FOUR_WEEKS]}:
        return FOUR_WEEKS
    months = [Calendar.MONTH.containing(day) for day in days]
    if len(set(months)) == len(days) and min(steps, default=SHORTEST_MONTH) >= SHORTEST_MONTH:
        return "quarter" if are_quarters(months) else "month"
    if len(days) > 2 and all(step % DAYS["fortnight"] == 0 for step in steps):
        return "fortnight"
    return "week" if all(step % DAYS["week"] == 0 for step in steps) else "day"


def are_quarters(months: Sequence[int]) -> bool:
    return len(months) > 2 and {b - a for a, b in pairwise(months)} == {3}


def fiscal_calendar(
    grid: Grid, rows: Mapping[str, int], labels: Mapping[str, Fiscal], options: ReadOptions
) -> OwnCalendar:
    """Spelled as the file's labels are."""
    first = next(iter(labels.values()))
    template = next((each.template for each in labels.values() if "{nn}" in each.template), first.template)
    if not first.word:
        return OwnCalendar(first.kind, options.first_month, template=template)
    words = {each.part: each.word for each in labels.values()}
    size = None if any(len(word) > len("Sept.") for word in words.values()) else 3
    months = tuple(words.get(at, name[:size]) for at, name in enumerate(ENGLISH, 1))
    if (origin := options.first_month) is None:
        if (origin := _first_month(list(labels.values()))) is None:
            text = next(iter(labels))
            raise grid.error(
                rows[text],
                f"{quoted(text)} needs the fiscal year's first month; give --fiscal-start, such as October.",
            )
        grid.account.note(f"by the order of its months, the fiscal year starts in {ENGLISH[origin]}")
    return OwnCalendar("month", origin, template=template, months=months)


def _first_month(labels: list[Fiscal]) -> int | None:
    """The only month that leaves the labels with no gap or, for whole years, that puts them in the file's
    order.
    """
    gapless, in_order = [], []
    for origin in range(12):
        numbers = list(dict.fromkeys(each.year * 12 + (each.part - 1 - origin) % 12 for each in labels))
        if max(numbers) - min(numbers) < len(numbers):
            gapless.append(origin)
            in_order += [origin] if numbers == sorted(numbers) else []
    return next((each[0] for each in (gapless, in_order) if len(each) == 1), None)
