"""A plan's figures for each group of the fleet."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from dsua_opt.model import Plan, counted
from dsua_opt.model.plan import every_dwell

SHOWN_GROUPS = 6


def group_rows(plan: Plan) -> list[dict[str, Any]]:
    """Empty where the fleet has no groups."""
    fleet, policy = plan.problem.fleet, plan.problem.policy
    if fleet is None or not any(unit.group for unit in fleet):
        return []
    resting, dwells = every_dwell(plan)
    used, rows = np.bincount(plan.assignment, minlength=len(plan.problem.pool)), []
    for name in dict.fromkeys(unit.group for unit in fleet):
        members = np.zeros(len(used), np.bool_)
        members[: len(fleet)] = [unit.group == name for unit in fleet]
        terms = {unit.terms(policy) for unit in fleet if unit.group == name}
        rules = sorted({each.dwell for each in terms})
        at_times = ", and others at times" if any(each.dwells for each in terms) else ""
        own = dwells[members[resting]]
        rows.append(
            {
                "group": name or "no group",
                "units": int(members.sum()),
                "units_used": int(np.count_nonzero(used[members])),
                "tours": int(used[members].sum()),
                "dwell_rule": ", ".join(f"1:{round(float(rule), 2):g}" for rule in rules) + at_times,
                "average_dwell": float(own.mean()) if len(own) else None,
                "min_dwell": float(own.min()) if len(own) else None,
            }
        )
    return rows


def group_words(plan: Plan) -> Iterator[str]:
    rows = group_rows(plan)
    for row in rows if len(rows) <= SHOWN_GROUPS else ():
        dwell = (
            "" if row["average_dwell"] is None else f", at an average dwell of 1:{row['average_dwell']:.2f}"
        )
        yield (
            f"  {row['group']}: {row['units_used']:,} of {counted(row['units'], 'unit')}, "
            f"{counted(row['tours'], 'tour')}{dwell} (rule {row['dwell_rule']})"
        )
