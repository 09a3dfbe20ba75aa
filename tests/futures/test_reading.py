from fractions import Fraction
from pathlib import Path

import pytest
import xlsxwriter

from dsua_opt import Demand, Event, Futures, InputError, read_events, read_futures

EXPECTED = Futures(
    {"calm": Demand([[1, 1], [0, 0]], ["A", "B"]), "war": Demand([[1, 2], [0, 3]], ["A", "B"])},
    {"calm": 3, "war": 1},
)
EVENTS = "event,location,rate,duration,demand,first,last\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name="in.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        "future,weight,location,period,demand\ncalm,3,A,1,1\ncalm,3,A,2,1\nwar,1,A,1,1\nwar,1,A,2,2\nwar,1,B,2,3",
        "location,start,end,demand,future,weight\nA,1,2,1,calm,3\nA,1,1,1,war,1\nA,2,2,2,war,\nB,2,2,3,war,",
        "future,weight,location,1,2\ncalm,3,A,1,1\nwar,1,A,1,2\n,,B,0,3",
        "future;weight;period;A;B\ncalm;3,0;1;1;0\ncalm;3;2;1;0\nwar;1;1;1;0\nwar;1;2;2;3",
    ],
    ids=["list", "ranges", "grid", "turned grid"],
)
def test_futures_as_a_column(file, text):
    assert read_futures(file(text)) == EXPECTED


def test_futures_as_sheets_with_one_of_weights(tmp_path):
    sheets = {
        "calm": [["location", 1, 2], ["A", 1, 1]],
        "war": [["location", 1, 2], ["A", 1, 2], ["B", 0, 3]],
        "Weights": [["future", "weight"], ["calm", 3], ["war", 1]],
    }
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    assert read_futures(tmp_path / "in.xlsx") == EXPECTED


def test_futures_as_files_weigh_the_same(file):
    found = read_futures(
        [file("location,1,2\nA,1,1", "calm.csv"), file("location,1,2\nA,1,2\nB,0,3", "war.csv")]
    )
    assert dict(found) == dict(EXPECTED) and found.weights == (Fraction(1), Fraction(1))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,-1,A,1,1", 'row 2: the weight is "-1"; it cannot be negative'),
        ("a,1,A,1,1\na,2,B,1,1", 'row 3: future "a" has the weight "2", but "1" in row 2'),
        ("a,1,North,1,1\nb,1,NORTH,1,2", 'future "b" has the location "NORTH", and future "a" has "North"'),
        ("a,often,A,1,1", 'row 2: the weight is "often"'),
        ("a,0,A,1,1\nb,0,A,1,2", "every future has a weight of 0"),
        ("a,1,A,1,1\nb,,A,1,2", 'future "b" has no weight'),
        ("a,1,A,0,0\nb,1,A,0,0", "no future has any demand"),
    ],
)
def test_bad_futures_name_the_cause(file, rows, words):
    with pytest.raises(InputError, match=words):
        read_futures(file(f"future,weight,location,1,2\n{rows}"))


def test_futures_need_one_calendar(file):
    with pytest.raises(InputError, match='"a" is in months and future "b" in weeks'):
        read_futures([file("location,2031-01\nA,1", "a.csv"), file("location,2031-W01\nA,1", "b.csv")])


def test_events_with_ranges_and_periods(file):
    events = read_events(file(f"{EVENTS}flood,Coast,2%,3..9,2,Apr 2031,\nraid,Hill,1/4,1,1 to 2,,2032-01"))
    assert events == (
        Event("flood", "Coast", 0.02, (3, 9), 2, "2031-04"),
        Event("raid", "Hill", 0.25, 1, (1, 2), None, "2032-01"),
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("e,A,-0.1,1,1", "the rate .* cannot be negative"),
        ("e,A,often,1,1", 'the rate is "often"'),
        ("e,A,,1,1", "the rate is empty"),
        ("e,A,0.1,9..3,1", "the duration runs from 9 back to 3"),
        ("e,A,0.1,0,1", "the duration"),
        ("e,A,0.1,3..,1", 'the duration is "3..";'),
        ("e,A,0.1,1,1.5", "the demand"),
        ("e,,0.1,1,1", "location"),
    ],
)
def test_bad_events_name_the_row_and_the_cause(file, row, words):
    with pytest.raises(InputError, match=f"row 2: .*{words}"):
        read_events(file(EVENTS + row))


@pytest.mark.parametrize(("name", "read"), [("futures", read_futures), ("events", read_events)])
def test_read_knows_them_and_writes_them_back(dsua, name, read):
    assert f"Wrote clean.csv: the {name}," in dsua(f"read {name}.csv -o clean.csv").out
    assert read(Path("clean.csv")) == read(Path(f"{name}.csv"))
