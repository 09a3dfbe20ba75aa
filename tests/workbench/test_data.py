"""Bringing tables in, and editing them."""

import io

import pytest
import xlsxwriter

from dsua_opt import InputError, read_demand, read_events, read_fleet, read_futures
from dsua_opt.workbench.project.examples import EXAMPLES
from tests.workbench.projects import TINY, Tab, visible_files, workbench_of, write

REGIONS = "Region,Base,start,end,demand\nEurope,North,1,2,2\nEurope,Coast,1,1,1\nAsia,Valley,1,1,3\n"


def counts_in(path):
    demand = read_demand(path)
    return dict(zip(demand.locations, demand.counts.tolist(), strict=True))


def test_a_pivot_tables_totals_are_shown_as_set_aside(empty):
    view = empty.drop(
        "pivot.csv", "Sum of units\nRow Labels,1,2,Grand Total\nNorth,1,2,3\nCoast,2,2,4\nGrand Total,3,4,7\n"
    )
    assert list(view["layout"]["aside"]) == ["1", "5"] and not view["layout"]["roles"].get("3")
    assert view["clean"] == [["location", "1", "2"], ["North", "1", "2"], ["Coast", "2", "2"]]


def test_a_doubt_is_settled_with_one_of_its_choices(empty):
    choices = empty.drop("in.csv", REGIONS)["fault"]["choices"]
    assert [each["words"] for each in choices] == ["The location is Region", "The location is Base"]
    with pytest.raises(InputError, match="either"):
        empty("reading/accept")
    empty("reading/correct", option=choices[1]["option"], value=choices[1]["value"])
    empty("reading/accept")
    assert counts_in(empty.folder / "demand.csv") == {"North": [2, 2], "Coast": [1, 0], "Valley": [3, 0]}


def test_a_faulty_cell_of_a_dropped_file_is_pointed_at_and_typed_over(empty):
    assert empty.drop("in.csv", "Plan\n\nsite;1;2\nNorth;1;2\nCoast;2,5;1\n")["fault"]["cell"] == [5, 1]
    empty("reading/edit", cells=[[4, 1, "3"]])
    empty("reading/accept")
    assert counts_in(empty.folder / "demand.csv") == {"North": [1, 2], "Coast": [3, 1]}


def test_pasted_cells_may_hold_a_quoted_separator(empty):
    empty.drop("", 'location\t1\t2\n"North, ""upper"""\t1\t2\n')
    empty("reading/accept")
    assert counts_in(empty.folder / "demand.csv") == {'North, "upper"': [1, 2]}


@pytest.mark.parametrize(
    ("name", "example", "kind"),
    [
        ("x.csv", "fleet.csv", "fleet"),
        ("x.csv", "events.csv", "events"),
        ("x.csv", "futures.csv", "futures"),
        ("x.csv", "history.csv", "plan"),
        ("Our history.csv", "history.csv", "history"),
    ],
)
def test_a_file_is_taken_for_the_table_that_it_holds(tab, examples, name, example, kind):
    view = tab.drop(name, (examples / example).read_bytes())
    assert (view["table"], view["fault"]) == (kind, None)


@pytest.mark.parametrize(
    ("kind", "read"), [("events", read_events), ("futures", read_futures), ("fleet", read_fleet)]
)
def test_the_projects_copy_reads_as_the_file_did(empty, examples, kind, read):
    empty.drop("x.csv", (examples / f"{kind}.csv").read_bytes(), kind)
    empty("reading/accept")
    assert read(empty.folder / f"{kind}.csv") == read(examples / f"{kind}.csv")


def test_a_workbooks_further_sheets_are_offered_in_turn(empty):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name in ("Fleet", "Demand"):
            sheet = book.add_worksheet(name)
            for at, line in enumerate(TINY[f"{name.lower()}.csv"].splitlines()):
                sheet.write_row(at, 0, line.split(","))
    empty.drop("all.xlsx", content.getvalue())
    assert [empty("reading/accept")["table"] for _ in range(2)] == ["demand", "fleet"]
    assert empty("data/show", table="demand")["files"] == {"demand": "demand.csv", "fleet": "fleet.csv"}


def test_faulty_events_are_blamed_as_events(tab):
    view = tab.drop("x.csv", "event,location,rate,duration,demand,first,last\nflood,North,often,2,1,,\n")
    assert (view["table"], view["fault"]["cell"]) == ("events", [2, 2])


def test_a_files_name_outweighs_the_table_that_is_being_looked_at(tab, examples):
    """A history with a tour for each unit could be read as a fleet."""
    assert tab.drop("history.csv", (examples / "history.csv").read_bytes(), "fleet")["table"] == "history"


def test_demand_for_other_locations_can_start_the_project_afresh(tab, folder):
    assert tab.drop("new.csv", TINY["demand.csv"].replace("Coast", "Valley"))["isUnrelated"] is False
    assert tab.drop("new.csv", "location,1,2\nValley,1,1\n")["isUnrelated"] is True
    tab("reading/accept", afresh=True)
    assert sorted(visible_files(folder)) == ["demand.csv", "scenario.toml"]
    tab("header/undo")
    assert (folder / "fleet.csv").read_text() == TINY["fleet.csv"]


def test_no_solve_overlooks_a_file_that_waits(tab):
    tab.drop("new.csv", TINY["demand.csv"])
    with pytest.raises(InputError, match=r"new\.csv is waiting"):
        tab("plans/solve")


@pytest.mark.parametrize(
    ("table", "edits", "cell"),
    [
        ("demand", [[2, 3, "2.5"]], [3, 3]),
        ("fleet", [[2, 8, "-1"]], [3, 8]),
        ("pins", [[1, at, text] for at, text in enumerate(["Zed", "North", "2031-01", "2031-02"])], [2, 0]),
        ("fleet", [[3, 6, "soon"]], [4, 6]),
        ("limits", [[1, 0, "starts"], [1, 1, "many"]], [2, 1]),
        ("events", [[1, at, text] for at, text in enumerate(["flood", "North", "often", "2", "1"])], [2, 2]),
    ],
)
def test_an_error_points_at_its_cell_and_the_typing_is_kept(tab, table, edits, cell):
    tab("data/edit", table=table, cells=edits)
    assert tab("data/show", table=table)["fault"]["cell"] == cell
    assert edits[-1][2] in (tab.folder / f"{table}.csv").read_text()


def test_rows_and_periods_are_added_and_deleted(tab, folder):
    tab("data/add_period")
    tab("data/delete", table="demand", rows=[2], columns=[1])
    tab("data/edit", table="demand", cells=[[2, at, text] for at, text in enumerate(["=Dune", *"000002"])])
    assert counts_in(folder / "demand.csv") == {"North": [1] * 6, "=Dune": [0, 0, 0, 0, 0, 2]}
    assert (folder / "demand.csv").read_text().splitlines()[-1].startswith("'=Dune")


def test_a_file_with_more_than_the_table_is_left_as_it_is(folder):
    titled = "Demand as agreed\n\n" + TINY["demand.csv"]
    tab = Tab(workbench_of(write(folder, {"demand.csv": titled})))
    tab("data/edit", table="demand", cells=[[1, 1, "4"]])
    assert (folder / "demand.csv").read_text() == titled
    assert counts_in(folder / "demand-2.csv")["North"][0] == 4
    assert (folder / "scenario.toml").read_text() == TINY["scenario.toml"].replace(
        "demand.csv", "demand-2.csv"
    )


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_opens_with_no_fault(empty, name):
    empty("data/example", name=name)
    view = empty("data/show", table="demand")
    assert (view["faulty"], view["files"].keys()) == ([], EXAMPLES[name].tables.keys())
