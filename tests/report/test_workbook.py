import csv
import zipfile

from python_calamine import CalamineWorkbook

from dsua_opt import Demand, Policy, export, read_plan, solve

NAMES = ["=HYPERLINK(1)", "+x", "'=y", "{=1}", "<r>z</r>", "http://example.test", "007"]


def test_the_sheets_tell_the_same_story(toy_front, tmp_path):
    export(toy_front, tmp_path / "plan.xlsx", "fewest-units")
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    summary, front, tours, grid = (
        book.get_sheet_by_name(name).to_python() for name in ("Summary", "Front", "Tours", "Grid")
    )
    assert summary[0][0].startswith("7 units are enough")
    assert [row[1] for row in front[1:]] == [7, 8, 9, 9, 9, 10, 10, 11, 12]
    assert (len(tours), len(grid)) == (1 + 13, 1 + 7)
    placed = {(row[0], cell, grid[0][at]) for row in grid[1:] for at, cell in enumerate(row) if at and cell}
    assert placed == {tuple(row[1:4]) for row in tours[1:]}


def test_names_are_never_formulas_and_read_back(tmp_path):
    front = solve(Demand([[1]] * len(NAMES), NAMES), Policy(1, 1), fleet=NAMES, generations=0)
    for name in ("plan.xlsx", "plan.csv"):
        export(front, tmp_path / name)
        assert read_plan(tmp_path / name) == front.recommended.to_tours()
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        xml = b"".join(archive.read(member) for member in archive.namelist() if "worksheets/" in member)
    assert b"<row" in xml and not any(tag in xml for tag in (b"<f>", b"<f ", b"<hyperlink"))
    cells = [cell for row in csv.reader((tmp_path / "plan.csv").read_text().splitlines()) for cell in row]
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
