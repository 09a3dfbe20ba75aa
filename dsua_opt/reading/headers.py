"""The header names that are recognised, in any letter case, spacing or punctuation."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

# For each column, its names from the most to the least telling.
NAMES = {
    "location": "location locations locationname site sites sitename place province region country theater"
    " theatre mission base station area state loc",
    "period": "period periods month months yearmonth week weeks weekstarting weekbeginning weekcommencing "
    "weekending"
    " fortnight fortnightstarting fortnightending quarter qtr date time day mois monat mes mese maand year",
    "year": "year fy fiscalyear financialyear yr annee jahr ano anno jaar",
    "demand": "demand unitsneeded unitsrequired requirement requirements required needed need units"
    " quantity qty count value noofunits numberofunits",
    "start": "start startperiod startmonth startweek startdate from first begin",
    "end": "end endperiod endmonth endweek enddate to until last finish",
    "type": "type unittype src",
    "periods": "duration length tourlength months weeks days quarters periods noof numberof",
    "unit": "unit unitname unitid name crew team worker",
    "plan": "plan",
    "allowed_locations": "allowedlocations allowedlocation allowed mayserve locations",
    "known_locations": "knownlocations knownlocation known knows",
    "available_from": "availablefrom available nextavailable availability",
    "available_until": "availableuntil availableto availablethrough lastavailable",
    "length": "length tourlength",
    "dwell": "dwell dwellrule dwellratio",
    "also_fills": "alsofills canfill substitutesfor",
    "away": "away unavailable absent",
    "away_from": "awayfrom awaystart",
    "away_to": "awayto awayend awayuntil",
    "group": "group",
    "of": "of",
    "most": "most atmost max maximum",
    "each": "each foreach per",
    "count": "count quantity qty noofunits numberofunits",
    "future": "future futures scenario",
    "weight": "weight probability likelihood chance",
    "event": "event events name",
    "rate": "rate frequency",
    **{name: name for name in ("enabled", "startday", "duration", "priority", "vignette", "demandgroup")},
    **{name: name for name in ("src", "quantity", "component", "cycletime", "policy", "tags")},
}
EVERY_NAME = frozenset(" ".join(NAMES.values()).split())
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
_MEASURED = re.compile(
    r"(?<=\w)\s?[(\[]([^()\[\]]{0,40})[)\]]$|(?<=\w)[\s_,]+(?:in[\s_]+)?((?:day|week|month|quarter|year)s)$",
    re.I,
)


def remark_in(header: str) -> str:
    """What follows a header's name in brackets, or as a unit of time."""
    found = _MEASURED.search(header[:200])
    return (found[1] or found[2] or "").strip() if found else ""


@lru_cache(1 << 16)
def key(header: str) -> str:
    """A header reduced to its letters and digits, less any remark."""
    text = _MEASURED.sub("", header[:200])
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())
