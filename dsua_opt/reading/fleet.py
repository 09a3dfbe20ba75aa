"""Read a fleet."""

from __future__ import annotations

import logging
import os
import re
from dataclasses import replace
from fractions import Fraction
from typing import Unpack

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Fleet, Unit, counted, within
from dsua_opt.model.lengths import Length, as_length, every_length, is_range
from dsua_opt.model.periods.spellings import is_period
from dsua_opt.model.sizes import MAX_UNITS

from .amounts import MONEY, plain_amounts
from .formats.sheet import NO_RESULT
from .grid.counts_and_names import Names, chosen_type, count_of
from .grid.grid import Grid, quoted
from .grid.sources import Source, Wanted, find_table, grids_of
from .headers import key
from .layout.columns import list_with, what_is_lacking
from .layout.description import Layout
from .layout.fleet_rows import DASHES, sort_fleet
from .layout.measures import RATIO, in_periods
from .layout.rows import settle
from .marathon.supply import find_supply_records, marathon_supply
from .options import ReadKeywords, ReadOptions, read_options
from .periods.bare_labels import our_labels

log = logging.getLogger("dsua_opt")
_OPTIONAL = (
    "type",
    "allowed_locations",
    "known_locations",
    "available_from",
    "available_until",
    "length",
    "dwell",
    "also_fills",
    "away",
    "away_from",
    "away_to",
    "count",
    "group",
)
_LISTS = ("away", "allowed_locations", "known_locations", "also_fills")
_NOTHING = (*DASHES, "n/a")
_RANGE = re.compile(
    r"\s*(?:\.\.+|\u2026|\u2013|\u2014|\s-\s|\bto\b)\s*|(?<=^[0-9])-(?=[0-9]+$)|(?<=^[0-9]{2})-(?=[0-9]{2,3}$)"
)


def read_fleet(
    source: Source, *, calendar: AnyCalendar | None = None, **keywords: Unpack[ReadKeywords]
) -> Fleet:
    """Read a table with a `unit` column, or MARATHON's SupplyRecords.

    It may have `type`; `allowed_locations`, `known_locations` and `also_fills` (separated by |);
    `available_from`, `available_until` and `away` (such as `2031-03..2031-06|2032-01..`); a `length` (12 or
    9..15) and a `dwell` of the unit's own; and `count`, for several like units on one row. `group` is a
    label, and any other column is kept as text in each unit's `data`. A length in days or months is converted
    to the periods of the `calendar`.
    """
    return fleet_from(fleet_layout(source, read_options(keywords, "fleet")), calendar)


def fleet_layout(source: Source, options: ReadOptions) -> Layout:
    def find(grid: Grid, options: ReadOptions) -> Layout | None:
        return find_supply_records(grid, options) or list_with(grid, options, ["unit"], _OPTIONAL)

    def lacks(grid: Grid) -> str:
        return what_is_lacking(grid, options, ["unit"])

    wanted = Wanted(
        ("fleet", "units", "supplyrecords"), "choose one with --fleet-sheet", lacks, lambda _: MAX_UNITS
    )
    layout, sheets = find_table(source, options, find, wanted)
    if "src" in layout.place:
        if options.sheet is not None and isinstance(source, str | os.PathLike):
            sheets = {key(grid.sheet): grid for grid in grids_of(source, replace(options, sheet=None))}
        layout.shape, layout.other_sheets = "marathon", sheets
        return settle(layout, (), "src")
    outer = [
        role
        for role in ("group", "type")
        if layout.place.get(role, len(layout.columns)) < layout.place["unit"]
    ]
    sort_fleet(settle(layout, ("unit", *_OPTIONAL), "unit", outer))
    return layout


def fleet_from(layout: Layout, calendar: AnyCalendar | None = None) -> Fleet:
    if layout.shape == "marathon":
        units, policy = marathon_supply(layout, layout.other_sheets, layout.options)
    else:
        units, policy = _units(layout, calendar), None
    if not units:
        raise InputError(f"{layout.grid.name} lists no units.")
    fleet = Fleet(units, policy=policy)
    layout.grid.account.say()
    log.info("Read %s: %s.", layout.grid.name, counted(len(fleet), "unit"))
    return fleet


def _items(cell: str) -> tuple[str, ...]:
    return tuple(name for each in re.split(r"[|\n]", cell) if (name := each.strip()))


def _absences(row: dict[str, str]) -> list[tuple[str, str]]:
    spans = []
    for item in _items(row.get("away", "").replace(";", "|")):
        whole = _RANGE.split(item, maxsplit=1)
        is_one = all(is_period(text) for text in whole if text)
        spans += [whole] if is_one else [_RANGE.split(each.strip(), maxsplit=1) for each in item.split(",")]
    if row.get("away_from") or row.get("away_to"):
        spans.append([row.get("away_from", ""), row.get("away_to", "")])
    return [(span[0], span[-1]) for span in spans if any(span)]


def _rows(layout: Layout) -> list[tuple[int, dict[str, str]]]:
    """A row for each unit. One that has no name of its own carries on the lists of the unit above."""
    grid, rows, column = layout.grid, list[tuple[int, dict[str, str]]](), layout.place["unit"]
    for at, cells in layout.rows():
        row = {
            name: "" if cell.casefold() in _NOTHING and name != "unit" else cell
            for name, cell in cells.items()
        }
        row["count"] = layout.marks.get(cells.get("count", ""), row.get("count", ""))
        if rows and not grid.follows_a_gap(at) and (not row["unit"] or (at, column) in grid.continued):
            _carry_on(grid, at, rows[-1][1], row)
        else:
            rows.append((at, row))
    return rows


def _carry_on(grid: Grid, at: int, above: dict[str, str], row: dict[str, str]) -> None:
    for each in (above, row):
        if each.get("away_from") or each.get("away_to"):
            each["away"] = f"{each.get('away', '')}|{each.pop('away_from', '')}..{each.pop('away_to', '')}"
    for name, cell in row.items():
        if cell and cell != above.get(name):
            if name not in _LISTS or (name == "allowed_locations" and not above[name]):
                raise grid.error(at, "the unit is empty; fill it in on every row.")
            above[name] = f"{above.get(name, '')}|{cell}"
    grid.account.note("read as more about the unit above", f"row {grid.numbers[at]}", warn=True)


def _units(layout: Layout, calendar: AnyCalendar | None) -> list[Unit]:
    grid, options, rows, further = layout.grid, layout.options, _rows(layout), layout.unused()
    for header in (header for header in further if key(header) not in MONEY):
        kept = "not read as limits, only kept for your own objectives and rules"
        grid.account.note(kept, f"column {quoted(header)}", warn=True)
    if options.unit_type is not None and "type" in layout.place:
        wanted = chosen_type(grid.name, (row["type"] for _, row in rows), options.unit_type)
        rows = [
            (at, row | {"type": "", "also_fills": ""})
            for at, row in rows
            if wanted in (row["type"], *_items(row.get("also_fills", "")))
        ]
    counts = [count_of(grid, at, row["count"] or "1", "count") for at, row in rows]
    within(sum(counts), MAX_UNITS, f"units in {grid.name}", "split the problem")
    periods = [
        (at, row.get(column, "")) for at, row in rows for column in ("available_from", "available_until")
    ]
    periods += [(at, text) for at, row in rows for span in _absences(row) for text in span]
    labels, names, types = our_labels(grid, periods, options), Names(grid, "unit"), Names(grid, "type")
    data = dict(_data(layout, header, column, [at for at, _ in rows]) for header, column in further.items())
    units, seen = list[Unit](), dict[str, int]()
    for (at, row), count in zip(rows, counts, strict=True):
        if seen.setdefault(name := names.check(at, row["unit"]), at) != at:
            raise grid.error(
                at, f"unit {quoted(name)} is also in row {grid.numbers[seen[name]]}; give each its own name."
            )
        try:
            unit = Unit(
                name,
                types.check(at, row["type"]) if row.get("type") else "",
                _items(row.get("allowed_locations", "")),
                labels.get(row.get("available_from", "")),
                tuple((labels.get(first), labels.get(last)) for first, last in _absences(row)),
                _items(row.get("known_locations", "")),
                group=row.get("group", ""),
                data={header: cells[at] for header, cells in data.items()},
                available_until=labels.get(row.get("available_until", "")),
                length=_length(layout, at, row.get("length", ""), calendar),
                dwell=_dwell(layout, at, row, calendar),
                also_fills=_items(row.get("also_fills", "")),
            )
        except InputError as error:
            raise error if str(error).startswith(grid.name) else grid.error(at, str(error)) from None
        units += [unit] if count == 1 else [replace(unit, name=f"{name}-{n}") for n in range(1, count + 1)]
    return units


def _data(layout: Layout, header: str, column: int, rows: list[int]) -> tuple[str, dict[int, str]]:
    """The name and the cells of a further column."""
    grid = layout.grid
    if key(header) in MONEY:
        return plain_amounts(layout, header, {at: grid.value(at, column) for at in rows})
    return header, {
        at: (grid.value if grid.cell(at, column) == NO_RESULT else grid.cell)(at, column) for at in rows
    }


def _length(layout: Layout, row: int, cell: str, calendar: AnyCalendar | None) -> Length | None:
    if not cell:
        return None
    lengths = every_length(as_length(cell if is_range(cell) else count_of(layout.grid, row, cell, "length")))
    return as_length(tuple(in_periods(layout, row, "length", lengths[at], calendar) for at in (0, -1)))


def _dwell(
    layout: Layout, at: int, row: dict[str, str], calendar: AnyCalendar | None
) -> str | Fraction | None:
    """A spreadsheet takes 1:2 for two minutes past one. A rest in months is set against the unit's length."""
    if time := re.fullmatch(r"0?([0-9]{1,2}):([0-9]{2}):00( AM)?", cell := row.get("dwell", "")):
        return f"{time[1]}:{int(time[2])}"
    if not cell or ":" in cell or layout.columns[layout.place["dwell"]].measure in ("", RATIO):
        return cell.replace(",", ".") or None
    if not isinstance(length := _length(layout, at, row.get("length", ""), calendar), int):
        raise InputError(
            f"{quoted(layout.name_of('dwell'))} is a time, which needs the unit's one length beside it; "
            "add that, "
            f"or give {layout.options.flag('measure', 'dwell=ratio')} if it is the rest over the length."
        )
    return Fraction(
        in_periods(layout, at, "dwell", count_of(layout.grid, at, cell, "dwell"), calendar), length
    )
