"""The SupplyRecords of the MARATHON rotation simulator, with the rules that their workbook gives them."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import Policy, Unit, counted, within
from dsua_opt.model.sizes import MAX_UNITS

from ..grid.counts_and_names import count_of
from ..grid.grid import Grid
from ..headers import key
from ..layout.columns import list_with
from ..layout.description import Layout
from ..options import ReadOptions
from .demand import enabled_rows, is_enabled
from .policies import NO_LIMIT, Policies, Stage, records_of

log = logging.getLogger("dsua_opt")


class _Batch(NamedTuple):
    """One row, and its units."""

    at: int
    row: dict[str, str]
    units: list[Unit]


def find_supply_records(grid: Grid, options: ReadOptions) -> Layout | None:
    optional = ["unit", "cycletime", "policy", "tags"]
    return list_with(grid, options, ["src", "quantity", "enabled", "component"], optional)


def marathon_supply(
    layout: Layout, sheets: Mapping[str, Grid], options: ReadOptions
) -> tuple[list[Unit], Policy | None]:
    """The units and, if the other `sheets` give them their terms, the policy that most start under."""
    batches = [batch for batch in _batches(layout, sheets, options) if batch.units]
    if batches and "policyrecords" in sheets:
        try:
            return _with_terms(layout.grid, batches, sheets, options.period_days)
        except InputError as error:
            log.warning("%s: the policies are not read, since %s.", layout.grid.name, str(error).rstrip("."))
    elif batches:
        log.info(
            "%s: policies and cycle times are not read without the sheet PolicyRecords.", layout.grid.name
        )
    return [unit for batch in batches for unit in batch.units], None


def _batches(layout: Layout, sheets: Mapping[str, Grid], options: ReadOptions) -> Iterator[_Batch]:
    """A row is `Quantity` units of one `SRC`, named by it, their component and a number."""
    numbers, relations = Counter[str](), _substitutions(sheets)
    in_use = {
        row["src"]
        for name in ("supplyrecords", "demandrecords")
        for _, row in records_of(sheets.get(name), "src")
    }
    for at, row in enabled_rows(layout, options):
        quantity, name = count_of(layout.grid, at, row["quantity"] or "0", "Quantity"), row.get("unit", "")
        within(numbers.total() + quantity, MAX_UNITS, f"units in {layout.grid.name}", "split the problem")
        own = key(name) not in ("", "auto")
        stem = name if own else "-".join(filter(None, (row["src"], row["component"])))
        names = [f"{stem}-{numbers[stem] + number + 1}" for number in range(quantity)]
        numbers[stem] += quantity
        fills = tuple(other for donor, other in relations if donor == row["type"] and other in in_use)
        like = Unit(stem, row["type"], group=row["component"], also_fills=fills)
        yield _Batch(
            at, row, [like] if own and quantity == 1 else [replace(like, name=each) for each in names]
        )


def _substitutions(sheets: Mapping[str, Grid]) -> list[tuple[str, str]]:
    return [
        (row["donor"], row.get("recepient") or row.get("recipient", ""))
        for _, row in records_of(sheets.get("relationrecords"), "relation", "donor")
        if is_enabled(row) and key(row["relation"]) in ("sub", "substitution")
    ]


def _with_terms(
    grid: Grid, batches: list[_Batch], sheets: Mapping[str, Grid], days: int
) -> tuple[list[Unit], Policy]:
    policies, units = Policies(sheets, days), []
    staged = [policies.stages(each.row.get("policy", ""), each.row["component"]) for each in batches]
    every = [stage for stages in staged for stage in stages]
    handover, last_day = policies.periods_in(max(stage.overlap for stage in every)), _last_day(sheets)
    for batch, stages in zip(batches, staged, strict=True):
        terms = policies.terms(stages, handover, last_day)
        elapsed = count_of(grid, batch.at, batch.row.get("cycletime") or "0", "CycleTime", NO_LIMIT)
        cycle = stages[0].cycle if stages[0].cycle < NO_LIMIT else stages[0].deployable
        for number, unit in enumerate(batch.units):
            spread = (elapsed + number * cycle // len(batch.units)) % max(cycle, 1)
            first = policies.first_period(stages, spread if len(batch.units) > 1 else elapsed)
            units.append(replace(unit, available_from=first if first > 1 else None, **terms))
    log.info("%s: of MARATHON's rules, these are approximated or left out:", grid.name)
    for line in _departures(every, batches, sheets, days, handover):
        log.info("  %s", line)
    (length, dwell), _ = Counter((unit.length, unit.dwell) for unit in units).most_common(1)[0]
    return units, Policy(length, dwell or 0, handover=handover)


def _last_day(sheets: Mapping[str, Grid]) -> int:
    """Of the demand."""
    rows = (
        row for _, row in records_of(sheets.get("demandrecords"), "startday", "duration") if is_enabled(row)
    )
    spans = [(row["startday"], row["duration"]) for row in rows]
    return max(
        (int(first) + int(days) - 1 for first, days in spans if first.isdecimal() and days.isdecimal()),
        default=1,
    )


def _departures(
    stages: list[Stage], batches: list[_Batch], sheets: Mapping[str, Grid], days: int, handover: int
) -> Iterator[str]:
    """Each way in which our plans differ from what MARATHON would do with this workbook."""

    def used(sheet: str, column: str) -> set[str]:
        rows = (row for _, row in records_of(sheets.get(sheet), column) if is_enabled(row))
        return {row[column] for row in rows if key(row[column]) not in ("", "auto", "0")}

    yield f"Tours (MaxBOG) are rounded down, and rests (StartDeployable) up, to periods of {days} days."
    if any(stage.first_day > 1 for stage in stages):
        yield (
            "A policy takes over with the period that holds its first day, "
            "and a tour keeps the length it began with."
        )
    if any(stage.tour >= NO_LIMIT for stage in stages):
        yield "A tour with no limit lasts until the demand ends."
    if len({stage.overlap for stage in stages}) > 1 or stages[0].overlap % days:
        yield (
            f"Every tour has one handover, of {counted(handover, 'period')}: the longest Overlap, rounded up."
        )
    if any(len(batch.units) > 1 for batch in batches):
        yield "A row's units are spread evenly over a cycle of MaxDwell days, and none is on tour on day 1."
    if any(stage.stops for stage in stages):
        yield "StopDeployable is left out: a rested unit stays available."
    yield "A tour runs its full length, even where its demand ends sooner."
    columns = ("supplyrecords", "Tags"), ("supplyrecords", "SpawnTime"), ("demandrecords", "SourceFirst")
    for sheet, column in (*columns, ("demandrecords", "Category")):
        if used(sheet, key(column)) - {"Rotational"}:
            yield f"{column} is left out."
    if used("demandrecords", "overlap"):
        yield "The demand's own Overlap is left out, for that of the policies."
    yield "Of a policy, MinDwell, Recovery, BOGBudget and Deltas are left out."
    if used("relationrecords", "relation"):
        yield "Of relations, only direct substitutions are read, and not their Cost."
