"""Spreadsheets as planners keep them. The inputs are synthetic."""

import csv
import io
import re
import shutil
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from dsua_opt import (
    Demand,
    Fleet,
    InputError,
    Policy,
    Unit,
    check,
    export,
    load,
    read_demand,
    read_fleet,
    read_plan,
    read_tours,
    solve,
)
from tests.reading.test_demand import read, workbook

FIXTURES = Path(__file__).parents[1] / "fixtures"
RULES = "--length 2 --dwell 1"
SHEETS = FIXTURES / "spreadsheets"


def text(*lines):
    return io.StringIO("\n".join(lines))


@pytest.mark.parametrize(
    "folder", sorted(path.parent for path in SHEETS.glob("*/clean.csv")), ids=lambda path: path.name
)
def test_it_reads_as_its_clean_file(folder):
    reader = read_tours if folder.name == "end-on-the-first" else read_demand
    assert reader(next(folder.glob("in.*"))) == reader(folder / "clean.csv")


@pytest.mark.parametrize(
    ("folder", "command", "code", "said"),
    [
        ("notes-column", "read in.csv", 0, 'no period: column "Assumptions"'),
        (
            "mid-month-plan",
            f"check in.csv --demand demand.csv {RULES}",
            2,
            '"2031-01-28" .* fills no whole month',
        ),
        (
            "merged-limits",
            f"check plan.csv --demand demand.csv --fleet in.xlsx {RULES}",
            1,
            "Beacon .* is away",
        ),
        ("footnote-in-fleet", "read in.csv", 0, r"(?s)a note: row 5.* 2 units"),
        ("starred-unit", "read in.csv", 0, "4 units"),
        (
            "lists-as-typed",
            f"solve demand.csv --fleet fleet.csv {RULES} --generations 0",
            0,
            "3 units are enough",
        ),
        ("name-of-a-tour", "bounds --tours in.csv --dwell 1", 0, "No fewer than 2 units"),
        ("name-of-a-tour", "bounds --tours in.csv --dwell 1 --unit-column Name", 0, "No fewer than 4 units"),
        ("count-of-tours", "bounds --tours in.csv --dwell 1", 0, "No fewer than 5 units"),
        ("edited-grid", f"check in.xlsx --demand demand.csv {RULES}", 2, "Grid disagree about 2 units"),
        (
            "edited-grid",
            f"check in.xlsx --demand demand.csv {RULES} --plan-sheet Tours",
            0,
            "keeps every rule",
        ),
        ("plan-as-grid", f"check in.csv --demand demand.csv {RULES}", 0, "2 tours, 2 units"),
        ("formula-without-value", "read in.xlsx", 2, "cell B2 holds a formula with no stored result"),
        ("error-in-ods", "read in.ods", 2, "cell C2 holds the error value #DIV/0!"),
        ("hidden-rows", "read in.xlsx", 0, "hidden, and read like the rest .*: row 3"),
        ("stray-cell-elsewhere", "read in.xlsx --sheet Demand", 0, "Read as demand"),
        ("ungrouped", "read in.txt", 0, "2 locations"),
    ],
)
def test_the_right_result(dsua, folder, command, code, said):
    shutil.copytree(SHEETS / folder, ".", dirs_exist_ok=True)
    outcome = dsua(command)
    assert outcome.code == code and re.search(said, outcome.err + outcome.out)


def test_weeks_start_on_the_day_that_the_file_has(dsua):
    shutil.copytree(SHEETS / "sunday-weeks", ".", dirs_exist_ok=True)
    rules = "--fleet fleet.csv --length 1 --dwell 1"
    outcome = dsua(f"solve demand.csv {rules} --generations 0 --out r")
    assert "Alder is away 2031-01-05..2031-01-05, for 2031-01-08..2031-01-10" in outcome.err
    assert "Birch,Ridge,2031-01-05,2031-01-05" in Path("r/recommended.csv").read_text()
    assert load("r").problem.demand == read_demand("demand.csv")
    assert dsua(f"check r/recommended.csv --demand demand.csv {rules}").code == 0


@pytest.mark.parametrize(
    ("labels", "options", "following", "first_day"),
    [
        (["FY31 Q3", "FY31 Q4", "FY32 Q1"], {"fiscal_start": "October"}, "FY32 Q2", "2031-04-01"),
        (["Q4 FY2030/31", "Q1 FY2031/32", "Q2 FY2031/32"], {"fiscal_start": 4}, "Q3 FY2031/32", "2031-01-01"),
        (["Oct FY31", "Nov FY31", "Dec FY31"], {"fiscal_start": "Oct"}, "Jan FY31", "2030-10-01"),
        (["Aug FY31", "Sep FY31", "Oct FY32"], {}, "Nov FY32", "2031-08-01"),
        (["FY31 P11", "FY31 P12", "FY32 P01"], {"fiscal_start": 7}, "FY32 P02", "2031-05-01"),
        (["2031-02-01", "2031-05-01", "2031-08-01"], {}, "2031-11-01", "2031-02-01"),
        (["2031-01-31", "2031-04-30", "2031-07-31"], {}, "2031-10-31", "2030-11-01"),
        (["2031-01-06", "2031-01-20", "2031-02-03"], {}, "2031-02-17", "2031-01-06"),
        (["2031-01-04", "2031-01-11", "2031-01-18"], {}, "2031-01-25", "2031-01-04"),
    ],
)
def test_a_calendar_comes_back_as_it_was_spelled(tmp_path, labels, options, following, first_day):
    demand = read(f"location,{','.join(labels)}\nA,1,0,1", **options)
    assert demand.calendar.first_day(demand.first).isoformat() == first_day
    front = solve(demand, Policy(2, 0), generations=0)
    export(front, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [(row["start"], row["end"]) for row in rows] == [tuple(labels[:2]), (labels[2], following)]
    assert check(tmp_path / "plan.csv", demand, Policy(2, 0)).feasible


def test_a_week_may_be_named_by_its_end():
    demand = read("site,week ending,demand\nA,2031-01-10,1\nA,2031-01-17,1")
    assert demand.calendar.first_day(demand.first) == date(2031, 1, 4)


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        ("site,Oct FY31,Nov FY31\nA,1,1", "--fiscal-start", {"fiscal_start": 10}),
        (",2031,,\nsite,Nov,Dec,Jan\nA,1,1,1", "--fiscal-start", {"fiscal_start": 10}),
        (
            "site,1,2,3,4\nWest,2,4,7,0\nA,1,2,3,0\nB,1,2,4,0\nC,9,0,0,1",
            "--subtotals drop",
            {"subtotals": "drop"},
        ),
        (
            "site,period,how many\nA,1,1",
            "no demand column.*--demand-column",
            {"columns": {"demand": "how many"}},
        ),
        (
            "region,post,1,2\nE,A,1,1\nE,B,1,2",
            'differ in "post".*--location-column',
            {"columns": {"location": "post"}},
        ),
    ],
)
def test_the_option_that_is_advised_mends_the_case(content, message, options):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **options).counts.any()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("site,Jan,Feb\nA,1,1", '"Jan" has no year'),
        ("site,Foo 2031,Bar 2031\nA,1,1", 'period "Foo 2031" is not recognised'),
        ("site,Jan 2031,Feb 2031,Marhc 2031\nA,1,1,1", '"Marhc 2031" in cell D1 is not recognised'),
        (
            "site,season,month,demand\nA,2031,1,1\nA,2032,1,1",
            'in other years; call the column "season" Year.$',
        ),
    ],
)
def test_a_refusal_names_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_dates_inside_a_period_credit_nothing():
    demand = Demand([[1] * 6], ["A"], first="2031-01")
    unit = Unit(
        "a", available_from="2031-01-15", available_until="2031-06-29", away=[("2031-03-31", "2031-05-01")]
    )
    labels = [
        demand.calendar.label(each)
        for each in (
            unit.opens(demand.calendar),
            unit.closes(demand.calendar),
            *unit.absences(demand.calendar)[0],
        )
    ]
    assert labels == ["2031-02", "2031-05", "2031-03", "2031-04"]
    plan = text("unit,location,start,end", "a,A,2031-01-01,2031-03-20", "a,A,2031-03-25,2031-06-30")
    assert [(each.rule, each.period) for each in check(plan, demand, Policy(dwell=0)).violations] == [
        ("cover", "2031-03"),
        ("overlap", "2031-03"),
    ]


def test_months_that_are_written_by_their_first_days():
    rows = ["location,start,end", "A,2031-01-01,2031-03-01"]
    assert [t.length for t in read_tours(text(*rows))] == [2]
    assert [t.length for t in read_tours(text(*rows), ends="included")] == [3]
    assert [t.length for t in read_tours(text(*rows, "A,2031-04-01,2031-06-01"))] == [3, 3]
    shown_as_months = workbook({"T": [rows[0].split(","), ["A", date(2031, 1, 1), date(2031, 3, 1)]]})
    assert [t.length for t in read_tours(io.BytesIO(shown_as_months))] == [3]


def test_a_fleet_as_it_is_typed():
    fleet = read_fleet(
        text(
            "Our units",
            ",,Away,,",
            "Group,Unit,From,To,Allowed",
            "active,1234567890123456,2031-01,2031-02,-",
            ",,2031-06,2031-07,",
            ",Royal Regiment of the North,,,",
            "active Total,,,,",
            "reserve,Cedar,,,",
            "",
            "* Cedar joins later this year",
        )
    )
    away = [("2031-01", "2031-02"), ("2031-06", "2031-07")]
    active = [
        Unit("1234567890123456", away=away, group="active"),
        Unit("Royal Regiment of the North", group="active"),
    ]
    assert fleet == Fleet([*active, Unit("Cedar", group="reserve")])
    assert read_fleet(text("unit,away", 'a,"3, 5..6"')) == Fleet([Unit("a", away=[("3", "3"), ("5", "6")])])


def test_a_name_that_nearly_matches_is_pointed_out(caplog):
    demand = Demand([[1], [1]], ["Delta, East", "North"])
    fleet = [Unit("Anvil", allowed_locations=["Delta, East, Nroth"]), "Beacon"]
    check(
        text("unit,location,start,end", 'Anvil,"Delta, East",1,1', "Becon,North,1,1"),
        demand,
        Policy(1, 0),
        fleet=fleet,
    )
    assert 'Nroth (did you mean "North"?)' in caplog.text and 'Becon (did you mean "Beacon"?)' in caplog.text


def test_what_was_never_calculated_is_refused_in_each_format():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["site", 1, 2], ["A", 1, "=B2+1"]]):
            sheet.write_row(at, 0, row)
    for source in (io.BytesIO(buffer.getvalue()), FIXTURES / "formula.xls"):
        with pytest.raises(InputError, match="cell C2 holds a formula"):
            read_demand(source)
    with pytest.raises(InputError, match="cell C2 holds the error value #N/A"):
        read_demand(FIXTURES / "error.xls")


def test_a_far_cell_is_set_aside(caplog):
    rows = {0: ["site", 1, 2], 1: ["A", 1, 2], 1_048_575: [None] * 16000 + ["x"]}
    assert read(workbook({"Plan": rows})) == Demand([[1, 2]], ["A"]) and "row 1048576" in caplog.text


def test_our_own_workbook_reads_back_from_either_sheet(toy_front, tmp_path):
    export(toy_front, path := tmp_path / "plan.xlsx")
    assert read_plan(path) == read_plan(path, sheet="Grid") == toy_front.recommended.to_tours()


@pytest.mark.parametrize(
    ("file", "reader"),
    [("priorities", read_demand), ("reserve", read_fleet), ("fleet", read_fleet), ("history", read_plan)],
)
def test_the_clean_file_reads_back_the_same(dsua, file, reader):
    assert dsua(f"read {file}.csv --output clean.csv").code == 0
    assert reader("clean.csv") == reader(f"{file}.csv")


def test_tours_with_an_empty_unit_are_not_taken_for_a_plan(dsua):
    Path("tours.csv").write_text(text := "location,start,end,unit\nNorth,1,9,Anvil\nCoast,3,5,\n")
    assert dsua("read tours.csv --output -").out.split() == text.split()
    assert "row 3: the unit is empty" in dsua("read tours.csv --as plan").err
    first = "unit,location,start,end\nAnvil,North,1,9\n,Coast,3,5\n"
    assert read_tours(io.StringIO(first)) == read_tours(io.StringIO(text))


def test_a_file_of_no_known_kind_gets_advice_that_mends_it(dsua):
    Path("units.csv").write_text("callsign,type\nAnvil,heavy\n")
    assert "--as" in dsua("read units.csv").err
    assert "--unit-column" in dsua("read units.csv --as fleet").err
    assert "Anvil" in dsua("read units.csv --as fleet --unit-column callsign").out
    Path("bare.csv").write_text("location,2031-01,2031-02\n")
    assert "bare.csv has only one row" in dsua("read bare.csv").err


def test_a_scenario_in_another_encoding_is_not_told_of_an_option_for_tables(dsua):
    Path("other.toml").write_bytes('demand = "\u0441\u043f\u0440\u043e\u0441.csv"'.encode("cp1251"))
    told = dsua("solve other.toml").err
    assert "save it as UTF-8" in told and "--encoding" not in told
