"""The sheets of a MARATHON workbook that say how long units serve and rest. Their figures are in days."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import DwellRule, LengthRule
from dsua_opt.model.lengths import every_length
from dsua_opt.model.policy import MAX_DWELL

from ..grid.counts_and_names import count_of
from ..grid.grid import Grid, quoted
from ..headers import key
from ..layout.columns import TITLE_ROWS

NO_LIMIT = 999_999  # MARATHON writes this, or more nines
_LARGEST = 10**12


class Stage(NamedTuple):
    """A row of PolicyRecords, in force from one day to another."""

    first_day: int
    last_day: int
    tour: int
    deployable: int
    overlap: int
    cycle: int
    stops: bool  # whether a unit that has waited too long loses its chance


def records_of(grid: Grid | None, *columns: str) -> Iterator[tuple[int, dict[str, str]]]:
    """The rows of a sheet that has these columns, with their cells by the keys of the headers."""
    for header, row in enumerate(grid.rows[:TITLE_ROWS] if grid else ()):
        if grid and set(columns) <= set(keys := [key(cell) for cell in row]):
            for at in range(header + 1, len(grid.rows)):
                yield at, dict.fromkeys(keys, "") | dict(zip(keys, grid.rows[at], strict=False))
            return


class Policies:
    """Looks up the stages of a supply row's policy, and turns them into a unit's terms in periods."""

    def __init__(self, sheets: Mapping[str, Grid], days: int) -> None:
        self._sheets, self._days = sheets, days
        self._plain = self._by("policyrecords", "policyname", "maxbog", "startdeployable")
        self._periods = self._by("periodrecords", "name", "fromday", "today")
        self._parameters = self._by("parameters", "parametername", "value")
        self._composite: dict[str, list[dict[str, str]]] = {}
        for _, row in records_of(sheets.get("compositepolicyrecords"), "compositename", "period", "policy"):
            self._composite.setdefault(row["compositename"], []).append(row)

    def _by(self, sheet: str, *columns: str) -> dict[str, tuple[int, dict[str, str]]]:
        return {row[columns[0]]: (at, row) for at, row in records_of(self._sheets.get(sheet), *columns)}

    def _days_in(self, sheet: str, record: tuple[int, dict[str, str]], column: str, default: int = 0) -> int:
        at, row = record
        text = row.get(key(column), "")
        return count_of(self._sheets[sheet], at, text, column, _LARGEST) if text else default

    def stages(self, name: str, component: str) -> list[Stage]:
        """In order of time. The first is in force from day 1, and each until the next."""
        if key(name) in ("", "auto"):
            default = f"Default{component.upper()}Policy"
            if default not in self._parameters:
                raise InputError(f"the sheet Parameters has no {default}")
            name = self._parameters[default][1]["value"]
        if name not in self._composite:
            return [self._stage(name, 1, NO_LIMIT)]
        spans = [
            (self._days_in("periodrecords", period, "FromDay"), row["policy"])
            for row in self._composite[name]
            if (period := self._periods.get(row["period"]))
            and self._days_in("periodrecords", period, "ToDay")
        ]
        spans = sorted(spans) or [(1, self._composite[name][0]["policy"])]
        lasts = [*(first - 1 for first, _ in spans[1:]), NO_LIMIT]
        return [
            self._stage(policy, first if at else 1, last)
            for at, ((first, policy), last) in enumerate(zip(spans, lasts, strict=True))
        ]

    def _stage(self, name: str, first_day: int, last_day: int) -> Stage:
        if name not in self._plain:
            raise InputError(f"the sheet PolicyRecords has no policy {quoted(name)}")
        tour, deployable, overlap, cycle, stop = (
            self._days_in("policyrecords", self._plain[name], column, default)
            for column, default in (
                ("MaxBOG", NO_LIMIT), ("StartDeployable", 0), ("Overlap", 0), ("MaxDwell", NO_LIMIT),
                ("StopDeployable", NO_LIMIT),
            )
        )  # fmt: skip
        return Stage(first_day, last_day, tour, deployable, overlap, cycle, stop < NO_LIMIT)

    def period_of(self, day: int) -> int:
        return (day - 1) // self._days + 1

    def periods_in(self, days: int) -> int:
        return math.ceil(days / self._days)

    def terms(self, stages: Sequence[Stage], handover: int, last_day: int) -> dict[str, Any]:
        """A Unit's keywords. Tours are rounded down and rests up; one with no limit lasts to `last_day`."""
        lengths, dwells = [], []
        for at, stage in enumerate(stages):
            first = self.period_of(stage.first_day)
            to_the_end = self.period_of(last_day) - first + 1 + handover
            length = max(handover + 1, stage.tour // self._days if stage.tour < NO_LIMIT else to_the_end)
            lengths.append(LengthRule(length, first=first))
            dwells.append(DwellRule(0, first if at else None, rest=self.periods_in(stage.deployable)))
        length = every_length(lengths[0].length)[0]
        return {
            "length": length,
            "dwell": min(Fraction(dwells[0].rest, length), MAX_DWELL),
            "lengths": lengths[1:] if any(rule.length != length for rule in lengths) else (),
            "dwells": dwells if len(stages) > 1 else (),
        }

    def first_period(self, stages: Sequence[Stage], cycle_time: int) -> int:
        """The first period in which a unit may start, if it is so many days into its cycle on day 1."""
        days = ((stage, stage.deployable - cycle_time + 1) for stage in stages)
        stage, day = next(((each, day) for each, day in days if day <= each.last_day), (stages[-1], NO_LIMIT))
        return max(self.period_of(stage.first_day), self.periods_in(day - 1) + 1)
