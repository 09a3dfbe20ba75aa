from datetime import date
from pathlib import Path

import pytest
from icalendar import Calendar

from dsua_opt import load

RULES = "--length 2 --dwell 1 --generations 1"


def events(path):
    return {str(event["uid"]): event for event in Calendar.from_ical(Path(path).read_bytes()).walk("VEVENT")}


@pytest.fixture
def solved(dsua):
    Path("needs.csv").write_text(
        'location,2031-01,2031-02,2031-03,2031-04\n"North; east",1,1,1,1\nCoast,0,0,1,1'
    )
    Path("units.csv").write_text("unit\nAnvil\nBeacon\nCedar\nDelta\nElm")
    assert dsua(f"solve needs.csv --fleet units.csv {RULES} --out first").code == 0
    assert dsua("export first -o first.ics").code == 0
    return dsua


def test_each_tour_is_an_all_day_event(solved):
    spans = sorted((str(e["location"]), e["dtstart"].dt, e["dtend"].dt) for e in events("first.ics").values())
    january, march, may = (date(2031, month, 1) for month in (1, 3, 5))
    assert spans == [("Coast", march, may), ("North; east", january, march), ("North; east", march, may)]


def test_one_unit_or_location(solved):
    unit = next(tour.unit for tour in load("first").recommended.to_tours() if tour.location == "Coast")
    assert solved(f"export first -o unit.ics --unit {unit}").code == 0
    assert solved("export first -o coast.ics --location Coast").code == 0
    assert len(events("coast.ics")) == 1 and events("coast.ics").keys() == events("unit.ics").keys()
    assert 'no unit "Nobody"' in solved("export first -o unit.ics --unit Nobody").err


def test_a_tour_keeps_its_id_through_replans_that_move_it(solved):
    header = "location,2031-01,2031-02,2031-03,2031-04,2031-05,2031-06"
    (uid,) = (uid for uid, event in events("first.ics").items() if event["location"] == "Coast")
    for source, out, coast, month in (("first", "second", "0,1,1,0", 4), ("second", "third", "0,0,1,1", 5)):
        Path("needs.csv").write_text(f'{header}\n"North; east",1,1,1,1,0,0\nCoast,0,0,{coast}')
        replan = f"replan {source} --demand needs.csv --fleet units.csv --now 2031-02 {RULES} --out {out}"
        replan += " --objectives units,locations"
        assert solved(replan).code == solved(f"export {out} -o plan.ics").code == 0
        assert events("plan.ics").keys() == events("first.ics").keys()
        assert events("plan.ics")[uid]["dtstart"].dt == date(2031, month, 1)


def test_a_cancelled_tour_is_marked(solved):
    Path("needs.csv").write_text(
        'location,2031-01,2031-02,2031-03,2031-04\n"North; east",1,1,1,1\nCoast,0,0,0,0'
    )
    assert (
        solved(f"replan first --demand needs.csv --fleet units.csv --now 2031-02 {RULES} --out r").code == 0
    )
    solved("export r -o plan.ics")
    assert [e["location"] for e in events("plan.ics").values() if e["status"] == "CANCELLED"] == ["Coast"]


def test_what_cannot_be_written(solved):
    solved(f"solve toy.csv {RULES} --out numbered")
    assert "a calendar needs dates" in solved("export numbered -o plan.ics").err
    assert "cannot write .pdf" in solved("export first -o plan.pdf").err
    assert solved("export first -o plan.txt").code == 0 and "unit" in Path("plan.txt").read_text()
    assert not Path("plan.ics").exists() and not Path("plan.pdf").exists()
