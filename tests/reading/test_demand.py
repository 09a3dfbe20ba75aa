import io
import re
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from dsua_opt import Demand, InputError, read_demand

CLEAN = Demand([[2, 0, 3, 1], [1, 1, 0, 12]], ["Alpha", "Côte Nord"], first="2031-11")
MONTHS = ["2031-11", "2031-12", "2032-01", "2032-02"]
DATES = [date(2031, 11, 30), date(2031, 12, 31), date(2032, 1, 31), date(2032, 2, 29)]
SERIALS = {month: str((day - date(1899, 12, 30)).days) for month, day in zip(MONTHS, DATES, strict=True)}


def long(periods=MONTHS, header="location,period,demand", sep=",", number="{}"):
    rows = [
        sep.join([name, period, number.format(count)])
        for name, counts in zip(CLEAN.locations, CLEAN.counts, strict=True)
        for period, count in zip(periods, counts, strict=True)
    ]
    return "\n".join([header.replace(",", sep), *rows]) + "\n"


def read(content, **options):
    return read_demand(io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options)


WIDE = "Site,2031-11,2031-12,2032-01,2032-02\nAlpha,2,0,3,1\nCôte Nord,1,1,0,12\n"
TURNED = "Month,Alpha,Côte Nord\n2031-11,2,1\n2031-12,0,1\n2032-01,3,0\n2032-02,1,12\n"
RANGES = """location,start,end,demand
Alpha,2031-11,2031-11,2
Alpha,2032-01,2032-01,3
Alpha,2032-02,2032-02,1
Côte Nord,2031-11,2031-12,1
Côte Nord,2032-02,2032-02,12
"""
LINES = long().splitlines()
FORMS = {
    "long": long(),
    "wide": WIDE,
    "wide, no corner": WIDE.removeprefix("Site"),
    "wide, empty and dashed cells": WIDE.replace(",0,3", ",,3").replace(",0,12", ",-,12"),
    "wide, totals": "Site,2031-11,2031-12,2032-01,2032-02,Total\nAlpha,2,0,3,1,6\nCôte "
    "Nord,1,1,0,12,14\nGrand Total,3,1,3,13,20\n",
    "wide, a total by another name": WIDE + "All regions,3,1,3,13\n",
    "wide, title and margin": ",Plan 2031,,,,\n,,,,,\n" + "".join(f",{line}\n" for line in WIDE.splitlines()),
    "wide, locations last": "2031-11,2031-12,2032-01,2032-02,Site\n2,0,3,1,Alpha\n1,1,0,12,Côte Nord\n",
    "wide, footnote": WIDE + "Source: a guess\n",
    "ranges in day numbers": re.sub(r"20\d\d-\d\d", lambda month: SERIALS[month[0]], RANGES),
    "turned": TURNED,
    "turned, totals": "Month,Alpha,Côte "
    "Nord,Total\n2031-11,2,1,3\n2031-12,0,1,1\n2032-01,3,0,3\n2032-02,1,12,13\nTotal,6,14,20\n",
    "ranges": RANGES,
    "long, total": long() + "Total,,20\n",
    "tabs": long(sep="\t"),
    "semicolons and decimal commas": long(sep=";", number="{},0"),
    "sep line": "sep=;\n" + long(sep=";"),
    "decimal points": long(number="{}.0"),
    "other headers": long(header="SITE,Month,Units Needed (battalions)"),
    "stray spaces": long(sep=" , ").replace("Alpha", "\u00a0Alpha"),
    "quoted with spaces": long().replace("Alpha", ' "Alpha" '),
    "empty rows": long().replace("\n", "\n,,\n\n"),
    "title": "Demand, as agreed\n\n" + long(),
    "shuffled": "\n".join([LINES[0], *(LINES[at] for at in (3, 8, 1, 5, 4, 7, 2, 6))]),
    "zeros left out": "\n".join(line for line in LINES if not line.endswith(",0")),
    "old line ends": long().replace("\n", "\r"),
    "decomposed accents": long().replace("ô", "o\u0302"),
    **{
        name: long().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{
        spelling: long([day.strftime(spelling) for day in DATES], sep=";")
        for spelling in (
            "%b %Y",
            "%B %Y",
            "%b-%y",
            "%m/%Y",
            "%Y/%m",
            "%Y%m",
            "%YM%m",
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%y",
            "%d.%m.%Y",
            "%d %b %Y",
            "%B %d, %Y",
            "%Y-%m-01 00:00:00",
            "01/%m/%Y",
            "%m/1/%Y",
        )
    },
    "spreadsheet day numbers": long(SERIALS.values()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(form):
    assert read(FORMS[form]) == CLEAN


@pytest.mark.parametrize(
    ("periods", "first"),
    [
        (["2020-W52", "2020-W53", "2021-W01", "2021-W02"], "2020-W52"),
        (["2025-07-28", "2025-08-04", "2025-08-11", "2025-08-18"], "2025-W31"),
        (["Q3 2031", "Q4 2031", "Q1 2032", "Q2 2032"], "2031-Q3"),
        (["2031-09-30", "2031-12-31", "2032-03-31", "2032-06-30"], "2031-Q3"),
        (["0", "1", "2", "3"], 0),
        (["Month 7", "Month 8", "Month 9", "Month 10"], 7),
    ],
)
def test_other_calendars(periods, first):
    assert read(long(periods)) == Demand(CLEAN.counts, CLEAN.locations, first=first)


def workbook(sheets):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"default_date_format": "mmm-yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(at, column, *(("=1/0", None, "#DIV/0!") if cell == "error" else (cell,)))
    return buffer.getvalue()


SHEET = [["Location", *DATES], ["Alpha", 2, 0, 3, 1], ["Côte Nord", 1, 1, 0, 12]]


def ods(rows, repeat=1):
    def cell(value):
        kind = f'"float" office:value="{value}"' if isinstance(value, int) else '"string"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeat}">{"".join(map(cell, row))}</table:table-row>'
        for row in rows
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            "<office:document-content><table:table "
            f'table:name="S">{body}</table:table></office:document-content>',
        )
    return buffer.getvalue()


def test_workbooks():
    assert read(workbook({"Notes": [["read me"]], "Plan": SHEET})) == CLEAN
    assert read(workbook({"Low": SHEET[:2], "High": SHEET}), sheet="high") == CLEAN
    assert read(ods(SHEET)) == CLEAN
    assert read_demand(Path(__file__).parents[1] / "fixtures/demand.xls") == CLEAN


def test_data_frames_and_standard_input(monkeypatch):
    frame = CLEAN.to_frame()
    wide = frame.pivot(index="location", columns="period", values="demand")
    dated, by_period = (
        wide.T.set_axis(pd.to_datetime(DATES)),
        wide.T.set_axis(pd.PeriodIndex(MONTHS, freq="M")),
    )
    for each in (
        frame,
        frame.iloc[[1, 0, 2, 3, 4, 5, 6, 7]],
        frame.set_index(["location", "period"]),
        wide,
        wide.reset_index(),
        dated,
        by_period,
    ):
        assert read_demand(each) == CLEAN
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(long().encode("utf-16"))))
    assert read_demand("-") == CLEAN


def test_options_settle_what_the_file_leaves_open():
    assert (
        read(
            long(header="where,when,how many"),
            columns={"location": "Where", "period": "when", "demand": "How many"},
        )
        == CLEAN
    )
    assert read(long() + "Alpha,2031-11,5\n", add_duplicates=True).counts[0, 0] == 7
    assert read("site,date,units\nA,01/02/2031,1\nA,01/03/2031,1", date_order="dmy").first == 2031 * 12 + 1
    assert read("site,period,units\nŁódź,1,1".encode("cp1250"), encoding="cp1250").locations == ("Łódź",)
    assert read(",1,2\n1,3,4\n2,5,6", layout="turned").counts.tolist() == [[3, 5], [4, 6]]


def test_types():
    text = "location,type,period,demand\nA,heavy,1,2\nA,light,1,3\n"
    assert read(text) == Demand([[2], [3]], ["A", "A"], types=["heavy", "light"])
    assert read(text, unit_type="Light") == Demand([[3]], ["A"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (long().replace(",3", ",2.5"), 'row 4: demand is "2.5"; units are whole numbers'),
        (long().replace(",3", ",-3"), "row 4: .*negative"),
        (long().replace(",3", ","), "row 4: demand is empty"),
        (long().replace(",3", ",1000000000"), "the limit is 500,000"),
        (long(sep=";").replace(";3", ";1.000"), "thousands or for decimals"),
        (long(number="{},5"), "past the last header"),
        (long(number="0"), "no demand at all"),
        (long() + "Alpha,2031-11,5\n", "row 10: .* given twice, first in row 2; .*--add-duplicates"),
        (RANGES + "Côte Nord,2031-12,2032-01,1\n", "2031-12 is given twice"),
        (RANGES.replace("2031-11,2031-12", "2031-12,2031-11"), "before the start"),
        (long() + "alpha,2032-03,5\n", '"alpha" differs from "Alpha" in row 2'),
        (long() + "Alpha.,2032-03,5\n", "differs from"),
        (long().replace("ô", "o").replace("Alpha", "Север").encode("cp1251"), "--encoding"),
        (long().encode().replace(b"Alpha", b"Alph\xe0", 1), "row 2: a character is not UTF-8"),
        ("2031-01,2031-02\n1,2\n3,4", "every column is a period"),
        (long() + ",2032-03,5\n", "location is empty"),
        (long().replace("2032-02", "2032-03"), "2032-02 is missing everywhere"),
        (long().replace("Alpha,2032-02", "Alpha,20310-02"), 'row 5: period "20310-02" is not recognised'),
        (long().replace("Alpha,2032-02", "Alpha,9032-02"), "row 5: .*past the limit"),
        (long().replace("Alpha,2032-02", "Alpha,7"), "use one kind"),
        ("site,date,units\nA,01/02/2031,1\nA,01/03/2031,1", "day first or month first; give --date-order"),
        ("site,date,units\nA,31/01/2031,1\nA,02/28/2031,1", "another order"),
        (long(header="where,when,how many"), "--location-column"),
        (long(header="location,period,demand,demand"), "two columns"),
        (WIDE + "Subtotal north,1,1,1,1\n", "named like a total"),
        (WIDE.replace(",12", ",12,7"), "column with no header"),
        (",1,2\n1,3,4\n2,5,6", "--layout"),
        ("location,period,demand\n", "no rows"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 127)), "not a table"),
        (b"PK\x03\x04 broken", "damaged"),
        (workbook({"Low": SHEET, "High": SHEET[:-1]}), "several sheets .*--sheet"),
        (workbook({"Plan": [*SHEET, ["Bravo", 1, "error", 1, 1]]}), "cell C4 holds the error value #DIV/0!"),
        (ods(SHEET, repeat=10**9), "past the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_nothing_is_misread_in_silence(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_what_was_read_and_what_was_guessed_is_said(caplog):
    caplog.set_level("INFO", "dsua_opt")
    read((WIDE + "Total,9,9,9,9\n").encode("cp1252"))
    assert "2 locations, 4 months (2031-11 to 2032-02), peak demand 13 in 2032-02" in caplog.text
    assert 'if "Côte Nord" looks wrong' in caplog.text
    assert "not the sum of the rest" in caplog.text
