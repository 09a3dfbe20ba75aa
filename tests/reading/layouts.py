"""A known table with awkward names, laid out at random as planners keep theirs."""

import csv
import io
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import xlsxwriter

from dsua_opt import Demand, InputError, read_demand, read_fleet

NAMES = [
    "North",
    "Côte d'Or",
    "*Anvil",
    "# 2 Depot",
    "Allenby",
    "Summit",
    "1234567890123456",
    "Delta, East",
    "Mayo",
    "All Saints",
    "Total Energies",
    "Peak District",
    "Source Creek",
    "Max",
    "National Guard",
    "Camp of the lost river",
    "Sector 7: west",
    "Days Bay",
    "Station",
]
MONTHS = {
    "en": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
}


@dataclass
class Laid:
    """`merged` ranges are (top, left, bottom, right). In CSV, their cells after the first are empty."""

    demand: Demand
    rows: list = field(default_factory=list)
    merged: list = field(default_factory=list)
    hidden: list = field(default_factory=list)

    def as_csv(self, separator):
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(self.rows)
        return text.getvalue().encode()

    def as_xlsx(self):
        with xlsxwriter.Workbook(buffer := io.BytesIO(), {"default_date_format": "mmm-yy"}) as book:
            sheet, indented = book.add_worksheet(), book.add_format({"indent": 1})
            for corners in self.merged:
                sheet.merge_range(*corners, "")
            for at, row in enumerate(self.rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, str) and cell.startswith(" "):
                        sheet.write_string(at, column, cell.strip(), indented)
                    elif cell != "":
                        sheet.write(at, column, int(cell) if str(cell).isdecimal() else cell)
            for at in self.hidden:
                sheet.set_row(at, None, None, {"hidden": True})
        return buffer.getvalue()


class Planner:
    """Makes each choice by the random generator."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.names = rng.permutation(NAMES)[: rng.integers(2, 7)].tolist()
        self.months = [
            divmod(2030 * 12 + int(first) + at, 12)
            for first in [rng.integers(12)]
            for at in range(rng.integers(5, 20))
        ]
        self.counts = rng.integers(0, 9, (len(self.names), len(self.months)))
        self.counts[:, 0] += 1
        if len(self.names) > 2 and self.maybe(0.1):  # sites that share a season, and so add up by chance
            self.counts = np.outer(np.arange(len(self.names)) + 1, self.counts[0])
        self.words, self.style = (
            MONTHS[self.pick(*MONTHS)].split(),
            self.pick("iso", "name", "date", "two", "two"),
        )
        self.numbered, self.merging = self.maybe(), self.maybe()
        cut = int(rng.integers(1, len(self.names)))
        self.regions = {"Europe": range(cut), "Asia": range(cut, len(self.names))}
        year, month = self.months[0]
        self.laid = Laid(Demand(self.counts, self.names, first=f"{year}-{month + 1:02d}"))

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def maybe(self, chance=0.4):
        return self.rng.random() < chance

    def period(self, year, month):
        if self.style == "two":
            return month + 1 if self.numbered else self.words[month]
        return {
            "iso": f"{year}-{month + 1:02d}",
            "name": f"{self.words[month]} {year}",
            "date": date(year, month + 1, 1),
        }[self.style]

    def add(self, *cells):
        self.laid.rows.append(list(cells))

    def merge_down(self, column, top):
        if self.merging and top < len(self.laid.rows) - 1:
            self.laid.merged.append((top, column, len(self.laid.rows) - 1, column))

    def lay_out(self):
        if self.maybe():
            self.add(self.pick("Demand forecast 2031", "UNCLASSIFIED", "Units needed, by site"))
            self.laid.merged += [(0, 0, 0, 3)] if self.merging else []
            self.laid.rows += self.pick([], [[]], [["Prepared by", "Plans"], []])
        self.pick(self.wide, self.wide, self.turned, self.long)()
        self.laid.hidden = [len(self.laid.rows) - 1] if self.maybe(0.2) else []
        if self.maybe():
            self.laid.rows += self.pick([], [[]])
            self.add(
                self.pick("Source: the annual review", "* figures are provisional", "Last updated 3 Jan 2031")
            )
        return self.laid

    def wide(self):
        grouping, total = self.pick(None, None, "column", "indent", "heading", "named"), self.maybe()
        left, right = (
            ["Region"] * (grouping == "column"),
            self.pick([], [], ["Peak"], ["Total", "Remarks"], ["Assumptions"]),
        )

        def line(*labels, rows):
            counts = self.counts[list(rows)].sum(axis=0).tolist()
            extra = {"Peak": max(counts), "Total": sum(counts), "Remarks": "to confirm", "Assumptions": ""}
            self.add(*labels, *counts, *(extra[name] for name in right))

        if self.style == "two":
            opens = [at for at, (_, month) in enumerate(self.months) if not at or not month]
            self.add(
                *[""] * (len(left) + 1),
                *(year if at in opens else "" for at, (year, _) in enumerate(self.months)),
            )
            for first, stop in zip(opens, [*opens[1:], len(self.months)], strict=True):
                row = len(self.laid.rows) - 1
                self.laid.merged += [(row, len(left) + 1 + first, row, len(left) + stop)] * (
                    self.merging and stop > first + 1
                )
        self.add(*left, self.pick("Site", "Location"), *(self.period(*each) for each in self.months), *right)
        subtotals = self.maybe(0.6)
        for region, members in self.regions.items():
            if grouping == "indent":
                line(region, rows=members)
            elif grouping == "heading":
                self.add(region.upper())
            top = len(self.laid.rows)
            for at in members:
                name = "  " * (grouping == "indent") + self.names[at]
                line(*[region if at == members[0] else "" for _ in left], name, rows=[at])
            if left:
                self.merge_down(0, top)
            if subtotals and grouping in ("column", "heading", "named"):
                label = self.pick(f"{region} Total", f"Total {region}", "Subtotal")
                line(*self.pick([label, ""], ["", label]) if left else [label], rows=members)
        if total:
            line("Grand Total", *[""] * len(left), rows=range(len(self.names)))

    def turned(self):
        years, once, total = self.style == "two" or self.maybe(), self.maybe(), self.maybe()
        right = self.pick([], [], ["Total"], ["FY"], ["Notes"])
        if self.maybe(0.2):
            upper = (
                region if at == members[0] else ""
                for region, members in self.regions.items()
                for at in members
            )
            self.add(*[""] * (1 + years), *upper)
        self.add(*["Year"] * years, "Month", *self.names, *right)
        for at, (year, month) in enumerate(self.months):
            counts = self.counts[:, at].tolist()
            extra = {"Total": sum(counts), "FY": year % 100, "Notes": "review" if at % 4 == 0 else ""}
            shown = "" if once and at and month else year
            self.add(*[shown] * years, self.period(year, month), *counts, *(extra[name] for name in right))
        if total:
            self.add("Total", *[""] * years, *self.counts.sum(axis=1).tolist())

    def long(self):
        region, years, once, subtotals = (
            self.maybe(),
            self.style == "two" or self.maybe(0.2),
            self.maybe(),
            self.maybe(),
        )
        if self.maybe(0.2):
            self.add(*[""] * (region + years + 2), "Units")
            self.add(*["Region"] * region, "Location", *["Year"] * years, "Month", "needed", "Remarks")
        else:
            self.add(*["Region"] * region, "Location", *["Year"] * years, "Month", "Demand", "Remarks")
        for at, name in enumerate(self.names):
            top = len(self.laid.rows)
            for column, (year, month) in enumerate(self.months):
                label = "" if once and column else name
                self.add(
                    *["Europe"] * region,
                    label,
                    *[year] * years,
                    self.period(year, month),
                    int(self.counts[at, column]),
                )
            if once:
                self.merge_down(int(region), top)
            if subtotals:
                self.add(*[""] * region, f"{name} Total", *[""] * (years + 1), int(self.counts[at].sum()))


UNITS = [
    "Anvil",
    "*Beacon",
    "National Guard",
    "Reserve",
    "Total Force",
    "1st Bn, The Rifles",
    "7",
    "Note",
    "Home",
]


def laid_fleet(seed):
    """Names and types, and their rows. In some fleets a unit may have no type."""
    planner = Planner(seed)
    pick, maybe, laid = planner.pick, planner.maybe, planner.laid
    types = pick(["heavy", "light"], ["heavy", "light", ""])
    units = [(name, pick(*types)) for name in planner.rng.permutation(UNITS)[: pick(3, 5, 9)].tolist()]
    if maybe():
        laid.rows += [[pick("Order of battle", "Units", "Fleet 2031")], *pick([], [[]])]
    numbered, headed = maybe(), maybe(0.3) and "" not in types
    planner.add(*["No."] * numbered, pick("Unit", "Name", "unit"), "Type")
    for at, (name, kind) in enumerate(units):
        if headed and at in (0, 2):
            laid.rows += [*[[]] * (at > 0), ["ACTIVE" if at else "STANDBY"]]
        planner.add(*[at + 1] * numbered, name, kind)
    total, summary = [["Total", len(units)]], [[], ["heavy", 2], ["light", 1]]
    laid.rows += pick([], [], total, summary, [*total, *summary], [[], ["Source: the annual review"]])
    return units, laid


def needs(demand):
    """A heading in a table that is otherwise clean is a location with no demand, which changes no plan."""
    rows = zip(demand.locations, demand.counts.tolist(), strict=True)
    return demand.calendar, demand.first, [(name, counts) for name, counts in rows if any(counts)]


def outcomes(seed):
    """For demand and a fleet, as CSV and as xlsx: the kind, and "right", "wrong" or the refusal."""
    laid, (fleet, rows) = Planner(seed).lay_out(), laid_fleet(seed)
    cases = (
        ("demand", laid, lambda file: needs(read_demand(file)) == needs(laid.demand)),
        ("fleet", rows, lambda file: [(unit.name, unit.type) for unit in read_fleet(file)] == fleet),
    )
    for kind, table, is_right in cases:
        for content in (table.as_csv(",;"[seed % 2]), table.as_xlsx()):
            try:
                yield kind, "right" if is_right(io.BytesIO(content)) else "wrong"
            except InputError as error:
                yield kind, str(error)
