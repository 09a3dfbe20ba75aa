"""Read a fleet."""

from __future__ import annotations

import logging
import os
import re
from dataclasses import replace
from typing import Unpack

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Unit, counted, within
from dsua_opt.model.lengths import Length, as_length, is_range
from dsua_opt.model.periods.spellings import is_period
from dsua_opt.model.sizes import MAX_UNITS

from .demand_lines import chosen_type
from .formats.sheet import NO_RESULT
from .grid.counts_and_names import Names, count_of
from .grid.grid import Grid, quoted
from .grid.sources import Source, Wanted, find_table, grids_of
from .headers import key
from .layout.list_table import Table, table_with, what_is_lacking
from .layout.marker_words import is_named_like_a_total, is_total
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
_DATA = ("cost", "fixedcost")  # further columns that are known to be no misspelt limit
_LISTS = ("away", "allowed_locations", "known_locations", "also_fills")
_NOTHING = ("-", "\u2013", "\u2014", "n/a")
_RANGE = re.compile(
    r"\s*(?:\.\.+|\u2026|\u2013|\u2014|\s-\s|\bto\b)\s*|(?<=^[0-9])-(?=[0-9]+$)|(?<=^[0-9]{2})-(?=[0-9]{2,3}$)"
)


def read_fleet(source: Source, **keywords: Unpack[ReadKeywords]) -> Fleet:
    """Read a table with a `unit` column, or MARATHON's SupplyRecords.

    It may have `type`; `allowed_locations`, `known_locations` and `also_fills` (separated by |);
    `available_from`, `available_until` and `away` (such as `2031-03..2031-06|2032-01..`); a `length` (12 or
    9..15) and a `dwell` of the unit's own; and `count`, for several like units on one row. `group` is a
    label, and any other column is kept as text in each unit's `data`.
    """
    options = read_options(keywords)

    def find(grid: Grid) -> Table | None:
        return find_supply_records(grid, options) or table_with(grid, options, ["unit"], _OPTIONAL)

    def lacks(grid: Grid) -> str:
        return what_is_lacking(grid, options, [["unit"]], advise=False)

    wanted = Wanted(("fleet", "units", "supplyrecords"), "choose one with --fleet-sheet", lacks)
    table, sheets = find_table(source, options, find, wanted)
    if "src" in table.columns and options.sheet is not None and isinstance(source, str | os.PathLike):
        sheets = {key(grid.sheet): grid for grid in grids_of(source, replace(options, sheet=None))}
    units, policy = (
        marathon_supply(table, sheets, options) if "src" in table.columns else (_units(table, options), None)
    )
    if not units:
        raise InputError(f"{table.grid.name} lists no units.")
    fleet = Fleet(units, policy=policy)
    table.grid.account.say()
    log.info("Read %s: %s.", table.grid.name, counted(len(fleet), "unit"))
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


def _labels(table: Table, rows: list[tuple[int, dict[str, str]]], options: ReadOptions) -> dict[str, str]:
    cells = [
        (at, row.get(column, "")) for at, row in rows for column in ("available_from", "available_until")
    ]
    cells += [(at, text) for at, row in rows for span in _absences(row) for text in span]
    return our_labels(table.grid, cells, options)


def _rows(table: Table) -> list[tuple[int, dict[str, str]]]:
    """A row for each unit. One that has no name of its own carries on the lists of the unit above."""
    grid, rows = table.grid, list[tuple[int, dict[str, str]]]()
    outer = [
        name
        for name in ("group", "type")
        if table.columns.get(name, len(table.names)) < table.columns["unit"]
    ]
    for at, cells in table.rows(outer, alone=True):
        row = {
            name: "" if cell.casefold() in _NOTHING and name != "unit" else cell
            for name, cell in cells.items()
        }
        name = row["unit"]
        is_lone = not any(row[each] for each in row if each not in ("unit", "count", *outer))
        if (
            is_total(name)
            or (is_lone and is_named_like_a_total(name) and not name.casefold().startswith("total "))
            or re.fullmatch(r"(?i)total\W*[0-9]+( units)?", name)
        ):
            grid.set_aside_row(at, "a total")
        elif (
            rows
            and not grid.follows_a_gap(at)
            and (not name or (at, table.columns["unit"]) in grid.continued)
        ):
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


def _units(table: Table, options: ReadOptions) -> list[Unit]:
    grid, rows, further = table.grid, _rows(table), table.unused()
    for header in (header for header in further if key(header) not in _DATA):
        grid.account.note(
            "not read as limits, only kept for your own objectives and rules",
            f"column {quoted(header)}",
            warn=True,
        )
    if options.unit_type is not None and "type" in table.columns:
        wanted = chosen_type(grid.name, (row["type"] for _, row in rows), options.unit_type)
        rows = [
            (at, row | {"type": "", "also_fills": ""})
            for at, row in rows
            if wanted in (row["type"], *_items(row.get("also_fills", "")))
        ]
    labels, names, types = _labels(table, rows, options), Names(grid, "unit"), Names(grid, "type")
    units, seen = list[Unit](), dict[str, int]()
    for at, row in rows:
        name, count = names.check(at, row["unit"]), count_of(grid, at, row.get("count") or "1", "count")
        if seen.setdefault(name, at) != at:
            raise grid.error(
                at, f"unit {quoted(name)} is also in row {grid.numbers[seen[name]]}; give each its own name."
            )
        within(len(units) + count, MAX_UNITS, f"units in {grid.name}", "split the problem")
        try:
            unit = Unit(
                name,
                types.check(at, row["type"]) if row.get("type") else "",
                _items(row.get("allowed_locations", "")),
                labels.get(row.get("available_from", "")),
                tuple((labels.get(first), labels.get(last)) for first, last in _absences(row)),
                _items(row.get("known_locations", "")),
                group=row.get("group", ""),
                data={header: _datum(grid, at, header, column) for header, column in further.items()},
                available_until=labels.get(row.get("available_until", "")),
                length=_length(grid, at, row.get("length", "")),
                dwell=_dwell(row.get("dwell", "")),
                also_fills=_items(row.get("also_fills", "")),
            )
        except InputError as error:
            raise error if str(error).startswith(grid.name) else grid.error(at, str(error)) from None
        units += [unit] if count == 1 else [replace(unit, name=f"{name}-{n}") for n in range(1, count + 1)]
    return units


def _datum(grid: Grid, row: int, header: str, column: int) -> str:
    must_be_sound = key(header) in _DATA or grid.cell(row, column) == NO_RESULT
    return grid.value(row, column) if must_be_sound else grid.cell(row, column)


def _length(grid: Grid, row: int, cell: str) -> Length | None:
    return as_length(cell) if is_range(cell) else count_of(grid, row, cell, "length") if cell else None


def _dwell(cell: str) -> str | None:
    """A spreadsheet takes 1:2 for two minutes past one."""
    if time := re.fullmatch(r"0?([0-9]{1,2}):([0-9]{2}):00( AM)?", cell):
        return f"{time[1]}:{int(time[2])}"
    return cell.replace(",", ".") or None
