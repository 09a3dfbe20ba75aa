"""Read a fleet."""

from __future__ import annotations

import logging
import os
import re
from dataclasses import replace
from typing import Unpack

from ..model.demand import counted
from ..model.errors import InputError
from ..model.fleet import Fleet, Unit
from ..model.limits import MAX_UNITS, within
from .entries import chosen_type, is_total
from .grid import Grid, Source, find_table, grids_of, quoted
from .headers import key
from .marathon_supply import find_supply_records, marathon_supply
from .options import ReadKeywords, ReadOptions, read_options
from .periods import ambiguous_order, day_orders, first_rows, spellings_of
from .table import Names, Table, count_of, table_with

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
_RANGE = re.compile(
    r"\s*(?:\.\.+|\u2026|\u2013|\u2014|\s-\s|\bto\b)\s*|(?<=^[0-9])-(?=[0-9]+$)|(?<=^[0-9]{2})-(?=[0-9]{2,3}$)"
)


def read_fleet(source: Source, **keywords: Unpack[ReadKeywords]) -> Fleet:
    """Read a table with a `unit` column, or MARATHON's SupplyRecords.

    It may have `type`; `allowed_locations`, `known_locations` and `also_fills` (separated by |);
    `available_from`, `available_until` and `away` (such as `2031-03..2031-06|2032-01..`); a `length` and a
    `dwell` of the unit's own; and `count`, for several like units on one row. `group` is a label, and any
    other column is kept as text in each unit's `data`.
    """
    options = read_options(keywords)

    sheets = dict[str, Grid]()

    def find(grid: Grid) -> Table | None:
        sheets[key(grid.sheet)] = grid
        return find_supply_records(grid, options) or table_with(grid, options, ["unit"], _OPTIONAL)

    table = find_table(
        source, options, find, ("fleet", "units", "supplyrecords"), "a fleet needs a unit column"
    )
    if "src" in table.columns and options.sheet is not None and isinstance(source, str | os.PathLike):
        sheets = {key(grid.sheet): grid for grid in grids_of(source, replace(options, sheet=None))}
    units, policy = (
        marathon_supply(table, sheets, options) if "src" in table.columns else (_units(table, options), None)
    )
    if not units:
        raise InputError(f"{table.grid.name} lists no units.")
    fleet = Fleet(units, policy=policy)
    log.info("Read %s: %s.", table.grid.name, counted(len(fleet), "unit"))
    return fleet


def _items(cell: str) -> tuple[str, ...]:
    return tuple(name for each in cell.split("|") if (name := each.strip()))


def _absences(row: dict[str, str]) -> list[tuple[str, str]]:
    spans = [_RANGE.split(each, maxsplit=1) for each in _items(row.get("away", "").replace(";", "|"))]
    if row.get("away_from") or row.get("away_to"):
        spans.append([row.get("away_from", ""), row.get("away_to", "")])
    return [(span[0], span[-1]) for span in spans if any(span)]


def _labels(table: Table, rows: list[tuple[int, dict[str, str]]], options: ReadOptions) -> dict[str, str]:
    """Our spelling of each period. Dates stay dates until the demand says what a period is."""
    cells = [
        (at, row.get(column, "")) for at, row in rows for column in ("available_from", "available_until")
    ]
    cells += [(at, text) for at, row in rows for span in _absences(row) for text in span]
    texts = first_rows((at, text) for at, text in cells if text)
    spelled = spellings_of(table.grid, texts)
    orders = day_orders(table.grid, texts, spelled, options)
    if len(orders) > 1:
        raise ambiguous_order(table.grid, texts, spelled)
    return {text: spelled[text].calendar.label(number) for text, number in orders[0].items()}


def _units(table: Table, options: ReadOptions) -> list[Unit]:
    grid, rows = table.grid, [(at, row) for at, row in table.rows() if not is_total(row["unit"])]
    further = table.unused()
    if strange := [header for header in further if key(header) not in _DATA]:
        log.warning(
            "%s: these columns are not read as limits, only kept for your own objectives and rules: %s.",
            grid.name,
            ", ".join(strange),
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
        cells, length = grid.rows[at], row.get("length")
        try:
            unit = Unit(
                name,
                types.check(at, row["type"]) if row.get("type") else "",
                _items(row.get("allowed_locations", "")),
                labels.get(row.get("available_from", "")),
                tuple((labels.get(first), labels.get(last)) for first, last in _absences(row)),
                _items(row.get("known_locations", "")),
                group=row.get("group", ""),
                data={
                    header: cells[column] if column < len(cells) else "" for header, column in further.items()
                },
                available_until=labels.get(row.get("available_until", "")),
                length=count_of(grid, at, length, "length") if length else None,
                dwell=_dwell(row.get("dwell", "")),
                also_fills=_items(row.get("also_fills", "")),
            )
        except InputError as error:
            raise error if str(error).startswith(grid.name) else grid.error(at, str(error)) from None
        units += [unit] if count == 1 else [replace(unit, name=f"{name}-{n}") for n in range(1, count + 1)]
    return units


def _dwell(cell: str) -> str | None:
    """A spreadsheet takes 1:2 for two minutes past one."""
    if time := re.fullmatch(r"0?([0-9]{1,2}):([0-9]{2}):00( AM)?", cell):
        return f"{time[1]}:{int(time[2])}"
    return cell.replace(",", ".") or None
