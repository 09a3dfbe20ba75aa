import contextlib
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsua_opt import (
    Calendar,
    Demand,
    Fleet,
    InputError,
    Tour,
    Unit,
    read_demand,
    read_fleet,
    read_plan,
    read_tours,
)
from dsua_opt.reading.formats.text import protect, unprotect
from tests.effort import tries
from tests.reading.test_demand import FORMS, workbook

RECORDS = """Enabled\tPriority \tQuantity\tStartDay\tDuration\tSRC\tDemandGroup\tVignette
TRUE\t1\t2\t1\t30\tINF\tEast\tV1
TRUE\t1\t9\t1\t30\tINF\tEast\tV1
1\t1\t3\t30\t2\tINF\tEast\tV2
TRUE\t1\t4\t35\t5\tINF\tEast\tV3
FALSE\t1\t7\t1\t90\tINF\tEast\tV4
TRUE\t1\t0\t1\t900\tINF\tEast\tV5
TRUE\t1\t1\t61\t30\tENG\t\tV6
"""
SUPPLY = """Enabled\tQuantity\tSRC\tComponent\tName
FALSE\t1\tGhost\tAC\tAuto
TRUE\t2\tINF\tAC\tAuto
TRUE\t1\tENG\tNG\t1st
"""
FLEET = """Unit;Type;Allowed locations;Available from;Away;Known locations;Count
A;heavy;X | Y;Jul 2031;2031-09..2031-10|Jan 2032;X;
B;;;;;;2
"""
TOURS = "location,start,end,unit\nX,2031-07-01,2031-12-31,A\nY,2031-08-01,2031-08-31,\n"


def test_marathon_demand():
    """Day 30 needs 2 + 3. In period 2, the 3 of day 31 and the 4 of days 35 to 39 never meet."""
    assert read_demand(io.StringIO(RECORDS)) == Demand(
        [[5, 4, 0], [0, 0, 1]], ["East", "V6"], types=["INF", "ENG"]
    )
    by_vignette = read_demand(
        io.StringIO(RECORDS), unit_type="INF", columns={"location": "Vignette"}, period_days=40
    )
    assert by_vignette == Demand([[2], [3], [4]], ["V1", "V2", "V3"])


def test_marathon_workbook_has_both_tables():
    book = workbook(
        {
            name: [row.split("\t") for row in text.splitlines()]
            for name, text in (("SupplyRecords", SUPPLY), ("DemandRecords", RECORDS))
        }
    )
    assert read_demand(io.BytesIO(book)) == read_demand(io.StringIO(RECORDS))
    assert read_fleet(io.BytesIO(book)) == Fleet(
        [*(Unit(f"INF-AC-{n}", "INF", group="AC") for n in (1, 2)), Unit("1st", "ENG", group="NG")]
    )


def test_a_fleet():
    away = (("2031-09", "2031-10"), ("2032-01", "2032-01"))
    assert read_fleet(io.StringIO(FLEET)) == Fleet(
        [Unit("A", "heavy", ("X", "Y"), "2031-07", away, ("X",)), "B-1", "B-2"]
    )
    assert read_fleet(io.StringIO("unit\nA; B\nC\n")) == Fleet(["A; B", "C"])
    assert read_fleet(io.StringIO("unit,away\nA,3-5\n")).units[0].away == (("3", "5"),)


def test_tours():
    july = Calendar.MONTH.period("2031-07")
    assert list(read_tours(io.StringIO(TOURS))) == [
        Tour("X", july, july + 5, "A"),
        Tour("Y", july + 1, july + 1),
    ]


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_fleet, "unit\nA\nA", "also in row 2"),
        (read_fleet, "unit,away\nA,soon", '"soon" is not recognised'),
        (read_fleet, "unit,available\nA,01/02/2031", "--date-order"),
        (read_fleet, "unit,count\nA,1000000000", "limit"),
        (read_tours, "location,start,end\nA,5,4", "before the start"),
        (read_tours, "location,start,end\nA,1,99999999", "past the limit"),
        (read_tours, "location,start,end,demand\nA,1,2,5", "this is demand"),
        (read_plan, TOURS, "row 3: the unit is empty"),
        (read_plan, "plan,unit,location,start,end\na,U,A,1,2\nb,U,A,1,2", "several plans"),
        (read_demand, RECORDS.replace("\t61\t", "\t999999999\t"), "StartDay"),
    ],
)
def test_refusals(reader, text, message):
    with pytest.raises(InputError, match=message):
        reader(io.StringIO(text))


@given(st.text("'=+-@a\t"))
def test_protection_from_formulas_is_reversible(name):
    assert unprotect(protect(name)) == name
    assert not protect(name).startswith(("=", "+", "-", "@", "\t"))


SAMPLES = [
    each if isinstance(each, bytes) else each.encode()
    for each in (*FORMS.values(), RECORDS, SUPPLY, FLEET, TOURS)
]
WORDS = (
    "location period demand start end unit type away count total 1 0 -1 2,5 1e9 9999-12-31 "
    "0001-01-01 2031-07 2025-W53 1/2/3 ² ٣ \" '"
)


@st.composite
def damaged(draw):
    data = bytearray(draw(st.sampled_from(SAMPLES)))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 8))] = draw(
            st.binary(max_size=3) | st.sampled_from([*WORDS.split(), ",", "\n"]).map(str.encode)
        )
    return bytes(data)


tables = st.lists(
    st.lists(st.sampled_from([*WORDS.split(), "", "A"]), max_size=5).map(",".join), max_size=6
).map("\n".join)
headed = st.tuples(
    st.sampled_from(
        [sample.splitlines()[0] for sample in (FORMS["long"], FORMS["ranges"], FORMS["wide"], TOURS)]
    ),
    tables,
)


@tries(360)
@given(damaged() | st.binary() | (tables | headed.map("\n".join)).map(str.encode))
def test_readers_raise_only_our_own_error(data):
    for reader in (read_demand, read_fleet, read_tours, read_plan):
        with contextlib.suppress(InputError):
            assert repr(reader(io.BytesIO(data))).startswith("<")


def test_a_fleet_in_which_one_unit_has_a_limit_raises_no_doubt(tmp_path, caplog):
    (tmp_path / "fleet.csv").write_text("unit,away\na,\nb,6..12\nc,\n")
    assert [unit.name for unit in read_fleet(tmp_path / "fleet.csv")] == ["a", "b", "c"]
    assert "heading" not in caplog.text
