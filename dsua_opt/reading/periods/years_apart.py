"""Periods that a file gives in two parts: a year in one row or column, and a month, quarter or week in
another.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from dsua_opt.model.periods.fiscal import fiscal, full_year
from dsua_opt.model.periods.month_names import month_named

from ..grid.grid import Grid, quoted
from ..headers import key
from ..options import ReadOptions

_PART = re.compile(r"(q|qtr|quarter|w|wk|week|m|month|p|period|) ?([0-9]{1,2})(?:\.0)?", re.IGNORECASE)
_KINDS = {"q": "quarter", "w": "week", "m": "month"}
_MOST = {"quarter": 4, "month": 12, "week": 53}


@lru_cache(1 << 16)
def is_year(text: str) -> bool:
    found = fiscal(text)
    return found.kind == "year" if found else bool(re.fullmatch(r"(19|20|21)[0-9]{2}(\.0)?", text))


@lru_cache(1 << 16)
def is_part(text: str) -> bool:
    """Whether it could be a period within some year."""
    return bool(_PART.fullmatch(text) or month_named(text))


def _kind(pairs: Sequence[tuple[str, str]], header: str) -> str | None:
    """What the parts are; None if they are a count of periods that needs no year."""
    parts = [found for _, part in pairs if (found := _PART.fullmatch(part))]
    if len(parts) < len(pairs):
        return "month"
    numbers = [int(found[2]) for found in parts]
    named = (kind for kind in _MOST if kind in key(header).replace("qtr", "quarter"))
    stated = _KINDS.get(parts[0][1][:1].lower()) or next(named, "")
    if not min(numbers) or max(numbers) > _MOST.get(stated, _MOST["week"]):
        return None
    by_year = [number for _, number in sorted(zip((year for year, _ in pairs), numbers, strict=True))]
    several, starts_again = len({year for year, _ in pairs}) > 1, any(b <= a for a, b in pairwise(by_year))
    if several and not starts_again:
        return None
    if stated in _MOST:
        return stated
    if not several:
        return "month" if not header and max(numbers) <= _MOST["month"] else None
    return next(kind for kind, most in _MOST.items() if max(numbers) <= most)


def with_years(
    grid: Grid, cells: dict[tuple[str, str], int], headers: tuple[str, str], options: ReadOptions
) -> dict[tuple[str, str], str]:
    """A whole label for each (year, part), which first stands in the given row. `headers` are those of the
    two.
    """
    pairs = [(year, part) for year, part in cells if is_part(part)]
    labels = {pair: pair[1] for pair in cells}
    if not pairs or not any(year for year, _ in pairs) or (kind := _kind(pairs, headers[1])) is None:
        return labels
    in_fiscal_years = options.first_month is not None or key(headers[0]) in (
        "fy",
        "fiscalyear",
        "financialyear",
    )
    numbers = []
    for year, part in pairs:
        found, digits = _PART.fullmatch(part), re.fullmatch(r"([0-9]{4}|[0-9]{2})(\.0)?", year)
        if not digits and not fiscal(year) and not fiscal(f"FY{year}"):
            raise grid.error(
                cells[year, part],
                f"the year of {quoted(part)} is {quoted(year) if year else 'empty'}; write it like 2031.",
            )
        numbers.append(number := int(found[2]) if found else month_named(part))
        if digits and not in_fiscal_years:
            labels[year, part] = (
                f"{full_year(digits[1])}-{'' if kind == 'month' else kind[0].upper()}{number:02d}"
            )
        else:
            named = year if fiscal(year) else f"FY{digits[1] if digits else year}"
            within_year = f"Q{number}" if kind == "quarter" else f"P{number:02d}" if kind == "month" else part
            labels[year, part] = f"{named} {within_year}" if found else f"{part} {named}"
    in_order = all(b == a % _MOST[kind] + 1 for a, b in pairwise(numbers))
    for (before, a), (after, b) in pairwise(zip(pairs, numbers, strict=True)) if in_order else ():
        if b < a and before[0] == after[0] and not fiscal(labels[after]):
            raise grid.error(
                cells[after],
                f"{quoted(after[1])} follows {quoted(before[1])}, both in {after[0]}; "
                "give it its own year, or "
                "give --fiscal-start if the years are fiscal.",
            )
    grid.account.note(f"each period is a {kind} of the year that stands with it")
    return labels
