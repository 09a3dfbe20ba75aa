"""Labels of a fiscal year and its parts: FY31, FY31 Q1, Q1 FY2030/31, FY31 P04 and Oct FY31."""

from __future__ import annotations

import re
from typing import NamedTuple

from .month_names import month_named

_YEAR = re.compile(
    r"(?P<mark>FY ?'?|\b(?=[0-9]{4}[/-][0-9]{2,4} ))(?P<year>[0-9]{4}|[0-9]{2})(?![0-9])", re.IGNORECASE
)
_NEXT_YEAR = re.compile(r"([/-])([0-9]{4}|[0-9]{2})(?![0-9])")
_PART = re.compile(
    r"(?P<before>[-/ _,.]*)"
    r"(?:(?P<letter>Q|P|M|)(?P<gap> ?)(?P<n>[0-9]{1,2})|(?P<word>[^\W\d_]{3,12}\.?))"
    r"(?P<after>[-/ _,]*)",
    re.IGNORECASE,
)


class Fiscal(NamedTuple):
    """A `year`, `quarter` or `month` of the fiscal year that ends in `year`.

    `part` counts from 1 within that year or, if the month is named by a `word`, within the calendar year.
    `template` spells other labels in the same way.
    """

    year: int
    kind: str
    part: int
    template: str
    word: str = ""


def full_year(text: str) -> int:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return int(text) if len(text) > 2 else int(text) + (2000 if int(text) < 69 else 1900)


def fiscal(label: str) -> Fiscal | None:
    if len(label) > 40 or not (found := _YEAR.search(label)):
        return None
    year, stop, short = full_year(found["year"]), found.end(), len(found["year"]) == 2
    spelled = "{yy}" if short else "{yyyy}"
    if (second := _NEXT_YEAR.match(label, stop)) and int(second[2]) % 100 == (year + 1) % 100:
        spelled = spelled.replace("{", "{from_") + second[1] + ("{yy}" if len(second[2]) == 2 else "{yyyy}")
        year, stop = year + 1, second.end()
    elif not found["mark"]:
        return None
    before, after, named = label[: found.start()], label[stop:], found["mark"] + spelled
    if not before and not after:
        return Fiscal(year, "year", 1, named)
    if (before and after) or not (part := _PART.fullmatch(before or after)):
        return None
    if word := part["word"] or "":
        kind, number, inner = "month", month_named(word), "{month}"
    else:
        kind, number = "quarter" if part["letter"].upper() == "Q" else "month", int(part["n"])
        inner = part["letter"] + part["gap"] + ("{nn}" if part["n"].startswith("0") else "{n}")
    inner = part["before"] + inner + part["after"]
    valid = 1 <= number <= (4 if kind == "quarter" else 12)
    return Fiscal(year, kind, number, inner + named if before else named + inner, word) if valid else None
