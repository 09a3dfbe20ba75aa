"""A synthetic MARATHON workbook, with the figures worked out by hand from its days."""

import io

import xlsxwriter

from dsua_opt import Policy, load, read_demand, read_fleet, solve

SHEETS = {
    "DemandRecords": """
        Enabled,Priority,SRC,Quantity,StartDay,Duration,DemandGroup,Vignette
        True,1,INF,1,1,360,Ridge,a
        True,2,INF,1,91,90,Ridge,b
        True,2,ENG,1,1,90,UnGrouped,Shore""",
    "SupplyRecords": """
        Enabled,SRC,Quantity,Component,Policy,CycleTime,Name
        True,INF,1,AC,Auto,200,First
        True,INF,1,AC,Auto,0,Second
        True,INF,2,RC,Surging,0,Auto""",
    "Parameters": """
        ParameterName,Value
        DefaultACPolicy,Steady""",
    "PolicyRecords": """
        PolicyName,MaxBOG,StartDeployable,Overlap,MaxDwell,StopDeployable
        Steady,125,175,20,400,390
        Slow,90,360,20,720,9999999
        Quick,90,60,20,720,9999999""",
    "CompositePolicyRecords": """
        CompositeName,Period,Policy
        Surging,Before,Slow
        Surging,Surge,Quick""",
    "PeriodRecords": """
        Name,FromDay,ToDay
        Before,1,180
        Surge,181,9999""",
    "RelationRecords": """
        Relation,Donor,Recepient,Enabled
        substitution,INF,ENG,True""",
}


def workbook():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        for name, text in SHEETS.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.split()):
                sheet.write_row(row, 0, line.split(","))
    return buffer.getvalue()


def test_the_workbook_gives_priorities_terms_and_substitutions(caplog):
    caplog.set_level("INFO")
    demand, fleet = read_demand(io.BytesIO(workbook())), read_fleet(io.BytesIO(workbook()))
    assert demand.locations == ("Ridge", "Shore") and demand.layers.sum(axis=(1, 2)).tolist() == [12, 6]
    first, second, early, late = fleet
    assert (first.group, first.length, first.dwell, first.also_fills) == ("AC", 4, 1.5, ("ENG",))
    assert [unit.available_from for unit in fleet] == [None, 7, 7, None]
    assert [rule.rest for rule in early.dwells] == [12, 2] and late.length == 3 and second.length == 4
    assert fleet.policy.handover == 1 and "StopDeployable is left out" in caplog.text


def test_it_needs_no_policy_and_gives_way_to_one(dsua, tmp_path):
    (tmp_path / "m.xlsx").write_bytes(workbook())
    assert dsua("solve m.xlsx --fleet m.xlsx --allow-unmet --generations 1 --out r").code == 0
    assert {tour.length for tour in load("r")[0].to_tours()} == {3, 4}
    assert dsua("check r/recommended.csv --demand m.xlsx --fleet m.xlsx --allow-unmet").code == 0
    assert dsua("sweep m.xlsx --fleet m.xlsx --group-size RC=2,3 --generations 0 --workers 1").code == 0
    front = solve("m.xlsx", Policy(6, 0), fleet="m.xlsx", generations=0)
    assert {tour.length for tour in front[0].to_tours()} == {6}
