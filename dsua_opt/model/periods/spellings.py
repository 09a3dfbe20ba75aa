"""The ways in which people spell one period."""

from __future__ import annotations

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from .calendar import Calendar, parse_period
from .fiscal import fiscal, full_year
from .month_names import month_named

_TIME = re.compile(
    r"[t ,]\s*[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?\s*([ap]m)?\s*(z|utc|[+-][0-9]{2}(:?[0-9]{2})?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)(day|sday|nesday|rsday|urday)?,? ")
_COUNTED = re.compile(
    r"(?:(?:period|month|week|fortnight|fn|quarter|day|year|[pmwtq])[ _]?)?(-?[0-9]{1,9})(?:[.,]0+)?"
)
_GAP = r"[-/. _]"


class Spelling(NamedTuple):
    """A period. A date whose day and month could be either way round has `dmy` and `mdy` apart."""

    calendar: Calendar
    dmy: int | None
    mdy: int | None


def _day(year: int, month: int, day: int) -> int | None:
    try:
        return date(year, month, day).toordinal()
    except ValueError:
        return None


@lru_cache(1 << 16)
def spelling(label: str) -> Spelling | None:
    """Read a period; None if it is in no spelling that we know."""
    if len(label) > 60:
        return None
    text = _WEEKDAY.sub("", _TIME.sub("", " ".join(label.lower().removeprefix("'").split())))
    text = re.sub(r"^w/?[cb] (?=[0-9])| de(?= )| [r\u0433]\.$", "", text)
    if found := re.fullmatch(rf"([0-9]{{1,2}}){_GAP} ?([0-9]{{1,2}}){_GAP} ?([0-9]{{4}}|[0-9]{{2}})", text):
        first, second, year = int(found[1]), int(found[2]), full_year(found[3])
        dmy, mdy = _day(year, second, first), None if "." in text else _day(year, first, second)
        return Spelling(Calendar.DAY, dmy, mdy) if dmy or mdy else None
    canonical = _canonical(text)
    period = parse_period(canonical) if canonical else None
    return Spelling(period[0], period[1], period[1]) if period else None


def is_period(label: str) -> bool:
    return bool(spelling(label) or fiscal(label))


def _canonical(text: str) -> str | None:
    """The spelling of `Calendar.label`, for a period that has only one reading."""
    year, short, part, word = "([0-9]{4})", "([0-9]{4}|[0-9]{2})", "([0-9]{1,2})", r"([^\W\d_]{3,12})\.?"
    nth = f"{part}(?:st|nd|rd|th)?"
    if found := _COUNTED.fullmatch(text):
        return found[1]
    if found := re.fullmatch(f"{year}(?:{_GAP}|-?m){part}(?:{_GAP}{part})?", text):
        return f"{found[1]}-{found[2]}" + (f"-{found[3]:0>2}" if found[3] else "")
    if found := re.fullmatch(f"{part}{_GAP}{year}", text):
        return f"{found[2]}-{found[1]}"
    if found := re.fullmatch(f"{year}{_GAP}?(w|q)(?:eek|k)? ?{part}", text):
        return f"{found[1]}-{found[2]}{found[3]}"
    if found := re.fullmatch(f"(w|q)(?:eek|k)? ?{part},?{_GAP}{short}", text):
        return f"{full_year(found[3])}-{found[1]}{found[2]}"
    if found := re.fullmatch(f"{word},?{_GAP}?'?{short}", text):
        return f"{full_year(found[2])}-{month_named(found[1])}"
    if found := re.fullmatch(f"{year}\\.?{_GAP}?{word}", text):
        return f"{found[1]}-{month_named(found[2])}"
    if found := re.fullmatch(rf"{nth}\.?{_GAP}?{word},?{_GAP}?{short}", text):
        return f"{full_year(found[3])}-{month_named(found[2])}-{found[1]:0>2}"
    if found := re.fullmatch(f"{word}{_GAP}{nth},?{_GAP}{short}", text):
        return f"{full_year(found[3])}-{month_named(found[1])}-{found[2]:0>2}"
    return None
