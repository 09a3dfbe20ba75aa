"""Clean tables, doubts and the options that settle them. The inputs are synthetic."""

import io
import re
import shlex
import struct
import zipfile
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from dsua_opt import Demand, InputError, Tour, load, read_demand, read_fleet, read_plan
from tests.effort import EFFORT
from tests.reading.layouts import NAMES, UNITS, Laid, outcomes
from tests.reading.test_demand import read, workbook

LAYOUTS, MOST_REFUSED = 150 * EFFORT, 0.25
MONTHS = "2031-01,2031-02,2031-03,2031-04"


def text(content):
    return io.StringIO(content)


def test_a_dressed_table_comes_back_or_is_refused_with_a_row_and_an_option():
    results = {(seed, at): told for seed in range(LAYOUTS) for at, (_, told) in enumerate(outcomes(seed))}
    others = {case: told for case, told in results.items() if told != "right"}
    assert {case: told for case, told in others.items() if not re.search("row [0-9]+: .*--", told)} == {}
    assert len(others) < MOST_REFUSED * len(results)


@settings(max_examples=LAYOUTS)
@given(st.lists(st.sampled_from(NAMES), min_size=1, unique=True), st.booleans(), st.data())
def test_clean_demand_is_never_altered(names, is_list, data):
    season = data.draw(st.lists(st.integers(1, 5), min_size=4, max_size=4))
    counts = [[data.draw(st.integers(1, 3)) * each for each in season] for _ in names]
    rows = [
        ["location", *MONTHS.split(",")],
        *([name, *own] for name, own in zip(names, counts, strict=True)),
    ]
    if is_list:
        cells = ([row[0], *cell] for row in rows[1:] for cell in zip(rows[0][1:], row[1:], strict=True))
        rows = [["location", "period", "demand"], *cells]
    assert read(Laid(None, rows).as_csv(",")) == Demand(counts, names, first="2031-01")


@given(st.dictionaries(st.sampled_from(UNITS), st.sampled_from(["heavy", ""]), min_size=1))
def test_a_clean_fleet_is_never_altered(types):
    content = Laid(None, [["unit", "type"], *types.items()]).as_csv(",")
    assert {unit.name: unit.type for unit in read_fleet(io.BytesIO(content))} == types


DOUBTS = {
    "a heading": ("fleet", "Our units\nUnit,Type\nActive,\nAnvil,heavy\nBeacon,light"),
    "a summary": ("fleet", "Unit,Type\nAnvil,heavy\nBeacon,light\nCedar,light\n\nheavy,1\nlight,2"),
    "a dash": ("fleet", "Our units\nUnit,Count\nAnvil,2\nBeacon,-"),
    "days": ("demand", f"Needs\nSite,{MONTHS}\nNorth,1,2,1,0\nCoast,4,1,1,3\nWorking days,22,20,21,21"),
    "a stale total": ("demand", f"Needs\nSite,{MONTHS}\nNorth,1,2,1,0\nCoast,4,1,1,3\nTotal west,5,3,2,4"),
    "a turned one": ("demand", "Needs\nMonth,A,B,Total west\n2031-01,1,2,3\n2031-02,4,1,5\n2031-03,2,2,5"),
    "an empty type": ("demand", f"Needs\nType,Site,{MONTHS}\nheavy,North,1,2,1,0\n,Coast,4,1,1,3"),
    "a mark": ("plan", f"Unit,Location,{MONTHS}\nAnvil,North,x,x,,"),
    "at home": ("plan", f"Unit,{MONTHS}\nAnvil,North,North,Home,Home"),
}


@pytest.mark.parametrize("case", DOUBTS)
def test_a_doubt_names_two_options_that_give_two_readings(dsua, case):
    kind, content = DOUBTS[case]
    Path("in.csv").write_text(content)
    refusal = dsua(f"read in.csv --as {kind}")
    options = re.findall(r"--[a-z-]+ (?:'[^']*'|\S*[^\s,.])", refusal.err)
    readings = [dsua(["read", "in.csv", "--as", kind, "-o", "-", *shlex.split(each)]) for each in options]
    assert refusal.code == 2 and [each.code for each in readings] == [0, 0], refusal.err
    assert readings[0].out != readings[1].out


def test_two_columns_that_could_be_the_location():
    content = f"Area,Base,{MONTHS}\nEast,North,1,2,1,0\nEast,Coast,4,1,1,3"
    assert read(content).locations == ("North", "Coast")
    plan = "unit,site,base,start,end\nAnvil,East,North,1,2\nBeacon,East,Coast,1,2"
    with pytest.raises(InputError, match=r"plan:location=site.*plan:location=base"):
        read_plan(text(plan))
    assert set(read_plan(text(plan), column="plan:location=base").locations) == {"North", "Coast"}


def test_a_sheet_and_its_copy():
    rows, edited = ([["site", 1, 2], ["A", 1, count]] for count in (2, 3))
    assert read(workbook({"Demand (2)": rows, "Demand (3)": rows})).counts.tolist() == [[1, 2]]
    with pytest.raises(InputError, match="several sheets"):
        read(workbook({"Demand (2)": rows, "Demand (3)": edited}))


def test_the_description_has_roles_and_evidence_and_a_scenario_overrides_it(dsua):
    Path("in.csv").write_text(f"Needs\nSite,{MONTHS}\nNorth,1,2,1,0\nCoast,4,1,1,3\nTotal,5,3,2,3")
    shown = dsua("read in.csv").out
    assert "header in row 2" in shown and re.search(r"A +Site +location", shown)
    assert re.search(r"1 +Needs +a title +it stands above the header", shown)
    Path("in.toml").write_text('demand = "in.csv"\n[policy]\nlength = 1\ndwell = 0\n[read]\nskip_rows = "4"')
    assert "No fewer than 2 units" in dsua("bounds in.toml").out


@pytest.mark.parametrize(
    ("header", "cells", "length", "dwell"),
    [
        ("Length (months),Dwell (months)", "12,24", 12, 2),
        ("Length (years),Dwell ratio", "1,1.5", 12, 1.5),
        ("Length (quarters),Dwell (years)", "2,1", 6, 2),
    ],
)
def test_a_measure_is_used(header, cells, length, dwell):
    (unit,) = read_fleet(text(f"unit,{header}\nAnvil,{cells}"))
    assert (unit.length, unit.dwell) == (length, dwell)


@pytest.mark.parametrize(
    ("reader", "content", "message"),
    [
        (read_fleet, "unit,Length (days)\nAnvil,270", "no whole number of months"),
        (read_fleet, "unit,Dwell (months)\nAnvil,24", "needs the unit's one length"),
        (read_fleet, "unit,Length (km)\nAnvil,3", '"km" in "Length'),
        (read_plan, "unit,location,start,end,Start 2\nAnvil,North,1,2,5", '"Start 2" looks like a second'),
        (read_demand, "location,period,Demand (thousands)\nA,1,2", '"thousands"'),
    ],
)
def test_a_header_that_cannot_be_used_is_refused(reader, content, message):
    with pytest.raises(InputError, match=message):
        reader(text(content))


def test_money_is_read_as_a_number():
    fleet = read_fleet(text('unit,cost\nAnvil,"$1,200.50"\nBeacon,$90'))
    assert [float(unit.data["cost"]) for unit in fleet] == [1200.5, 90]


@pytest.mark.parametrize(
    "cells", ["Months\nAnvil,North,2031-02,3", "Length (days)\nAnvil,North,2031-02-01,89"]
)
def test_a_start_and_a_duration(cells):
    plan = read_plan(text(f"unit,location,start,{cells}"))
    assert plan == read_plan(text("unit,location,start,end\nAnvil,North,2031-02,2031-04"))


def test_the_year_in_the_corner_or_in_an_option():
    expected = Demand([[1, 2]], ["A"], first="2031-01")
    assert read("2031,Jan,Feb\nA,1,2") == read("site,Jan,Feb\nA,1,2", year=2031) == expected


def test_periods_of_four_weeks_are_stored(dsua):
    Path("in.csv").write_text("site,2031-01-06,2031-02-03,2031-03-03\nA,1,2,1")
    assert dsua("solve in.csv --length 1 --dwell 1 --generations 0 --out r").code == 0
    demand = load("r").problem.demand
    assert demand == read_demand("in.csv") and demand.calendar.first_day(demand.first + 3) == date(
        2031, 3, 31
    )


def test_an_option_names_the_column_of_any_table(dsua):
    Path("needs.csv").write_text("post,period,demand\nNorth,1,1")
    Path("plan.csv").write_text("team,post,start,end\nAnvil,North,1,1")
    options = "--length 1 --dwell 0 --location-column post --unit-column team"
    assert dsua(f"check plan.csv --demand needs.csv {options}").code == 0
    assert list(read_plan("plan.csv", column="unit=A,location=B")) == [Tour("North", 1, 1, "Anvil")]


def test_bold_type_marks_a_sum_with_no_such_name():
    rows = [["Needs"], ["site", 1, 2], ["A", 1, 2], ["B", 3, 1], ["West", 4, 3], ["C", 2, 2]]
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row, bold if row[0] == "West" else None)
    assert read(buffer.getvalue()).locations == ("A", "B", "C")


def test_a_shape_and_a_collapsed_row_in_ods(caplog):
    def row(*cells, attributes=""):
        inner = "".join(f"<table:table-cell>{cell}</table:table-cell>" for cell in cells)
        return f"<table:table-row {attributes}>{inner}</table:table-row>"

    site, one, two, north = (f"<text:p>{each}</text:p>" for each in ("site", 1, 2, "North"))
    shape = "<draw:custom-shape><text:p>Draft</text:p></draw:custom-shape>"
    rows = row(site, one, two) + row(north + shape, two, one, attributes='table:visibility="collapse"')
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f'<table:table table:name="Needs">{rows}</table:table>')
    assert read(buffer.getvalue()) == Demand([[2, 1]], ["North"]) and "hidden" in caplog.text


def test_a_long_table_is_refused_from_its_first_rows(monkeypatch):
    """The open quote at the end would be met if the whole file were parsed."""
    monkeypatch.setattr("dsua_opt.reading.fleet.MAX_UNITS", 300)
    with pytest.raises(InputError, match="rows in the input"):
        read_fleet(text("unit\n" + "".join(f"U{n}\n" for n in range(400)) + '"'))


def test_a_fleet_with_dates_and_figures_is_not_taken_for_demand(dsua):
    Path("in.csv").write_text(
        "unit,type,available_from,length,cost\nAnvil,heavy,2031-01-15,12,90\nBeacon,,,9,5"
    )
    assert "Read as a fleet" in dsua("read in.csv").out


def test_an_empty_row_makes_no_difference():
    assert read("site,1,2\nA,1,2\n\nB,2,1\nC,4,4").locations == ("A", "B", "C")


def test_an_empty_text_cell_in_xls_is_empty():
    fleet = read_fleet(Path(__file__).parents[1] / "fixtures" / "empty_text.xls")
    assert {unit.name: unit.type for unit in fleet} == {"Anvil": "heavy", "Beacon": ""}


def test_a_chart_sheet_in_xlsb_is_passed_over():
    """The records' numbers are those of [MS-XLSB]."""

    def record(number, *fields):
        body = b"".join(
            struct.pack("<I", len(each)) + each.encode("utf-16-le")
            if isinstance(each, str)
            else struct.pack("<I", each)
            for each in fields
        )
        return (
            bytes([number, len(body)] if number < 128 else [number % 128 + 128, number // 128, len(body)])
            + body
        )

    parts = {"Chart": "chartsheets/sheet1.bin", "Needs": "worksheets/sheet1.bin"}
    links = "".join(f'<Relationship Id="{name}" Target="{part}"/>' for name, part in parts.items())
    sheets = b"".join(record(156, 0, at, name, name) for at, name in enumerate(parts))
    cells = b"".join(
        record(0, at) + b"".join(record(6, column, 0, cell) for column, cell in enumerate(row))
        for at, row in enumerate([["site", "1", "2"], ["A", "3", "4"]])
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/workbook.bin", sheets + record(144) + record(132))
        archive.writestr(f"xl/{parts['Chart']}", record(129) + record(130))
        archive.writestr(f"xl/{parts['Needs']}", record(148, 0, 1, 0, 2) + record(145) + cells + record(146))
    assert read(buffer.getvalue()) == Demand([[3, 4]], ["A"])
