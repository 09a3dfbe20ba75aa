"""The workbench in a real browser."""

import csv
import io
import re
import signal

import pytest

from dsua_opt import Policy, check, load, read_demand, read_plan
from tests.workbench.projects import TINY, command_serving, serving, tour, workbench_of, write
from tests.workbench.user import User

HOSTILE = ["<img src=x onerror=alert(1)>", '=1+1,"x"', "</script><b>%{x}", "__proto__", "constructor"]
# What Chromium logs of a request that was refused, or that a dead server did not answer.
REFUSED = re.compile(r"Failed to load resource: (.* status of 40[039]|net::ERR_(CONNECTION|EMPTY))")


@pytest.fixture
def visit(browser):
    """Open a tab. Afterwards insist that no script failed, and that nothing was asked of another server."""
    context, trouble = browser.new_context(viewport={"width": 1366, "height": 768}), []

    def note_error(message):
        if message.type == "error" and not REFUSED.match(message.text):
            trouble.append(message.text)

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "blob:", "data:")):
            trouble.append(request.url)

    def open_tab(url):
        page = context.new_page()
        page.on("console", note_error)
        page.on("request", note_request)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: trouble.append(dialog))
        page.goto(url)
        return User(page)

    yield open_tab
    context.close()
    assert trouble == []


def csv_text(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def pivot_of(demand):
    """With a title, totals both ways, and a row of last year's figures that no reader could know to skip."""
    labels = [demand.calendar.label(period) for period in demand.periods]
    rows = dict(zip(demand.locations, demand.counts.tolist(), strict=True)) | {"Old depot": [5] * len(labels)}
    rows["Grand Total"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    body = [[name, *counts, sum(counts)] for name, counts in rows.items()]
    return csv_text([["Sum of units", "Column Labels"], ["Row Labels", *labels, "Grand Total"], *body])


def a_tour_with_a_taker(user):
    for unit, x, y in user.tours():
        user.select(x, y)
        if takers := user.rows("open").keys() - {unit}:
            return unit, (x, y), min(takers)
    raise AssertionError("no tour can move")


def test_from_a_pivot_table_to_a_plan_that_was_changed(visit, examples, tmp_path, dsua):
    folder, demand = tmp_path / "project", read_demand(examples / "demand.csv")
    with serving(workbench_of(folder)) as address:
        user = visit(address.url)
        page = user.page
        assert "token" not in page.url

        user.drop("pivot.csv", pivot_of(demand))
        assert "a total" in page.inner_text(".sheet [aria-rowindex='8'] .number")
        user.cell(7, 1).click()
        user.click("Set it aside")
        user.click("Use this table")
        assert read_demand(folder / "demand.csv") == demand
        user.drop("units.csv", (examples / "fleet.csv").read_text())
        user.click("Use this table")

        user.go("Plans")
        user.fill("Tour length", "six")
        user.click("Solve")
        assert "Mend a setting first" in page.inner_text("#notice")
        user.fill("Tour length", "6")
        user.fill("Seconds to search", "600")
        user.click("Solve")
        page.get_by_role("heading", name="so far").wait_for(timeout=180_000)  # it may have to compile
        user.click("Stop")
        user.await_notice("Found")
        front = load(folder / "dsua-result")
        assert front.interrupted
        user.fill("Units, at most", str(front[0].units))
        page.get_by_role("button", name="on the timeline").click()
        page.wait_for_selector("#board .who")
        assert user.figure("units") == str(front[0].units)

        user.go("What if")
        user.fill("Name the project", "As solved")
        user.click("Save a revision")
        user.go("Timeline")
        picked = read_plan(folder / "plan.csv")
        holder, point, taker = a_tour_with_a_taker(user)
        barred = min(user.rows("barred"))
        verdict = user.drag(point, (point[0], user.rows()[barred]))
        rule = re.search("Breaks the rule “(.*)”", verdict)[1]
        assert f"break the rule “{rule}”" in page.inner_text("#notice")
        assert read_plan(folder / "plan.csv") == picked
        assert "Allowed" in user.drag(point, (point[0], user.rows()[taker]))
        (moved,) = set(read_plan(folder / "plan.csv")) - set(picked)
        assert moved.unit == taker and moved._replace(unit=holder) in picked
        to_barred = [
            each._replace(unit=barred) if each == moved else each for each in read_plan(folder / "plan.csv")
        ]
        audit = check(picked.with_rows(to_barred), demand, Policy(6, 1), fleet=folder / "fleet.csv")
        assert rule in {each.rule for each in audit.violations}

        user.click("Pin")
        user.select(*next(each[1:] for each in user.tours() if each[0] != taker))
        user.click("Cancel the tour")
        short = user.figure("unmet")
        assert int(short) > 0 and "A draft" in page.inner_text("#panel")
        user.click("Mend with the fewest changes")
        user.await_notice("Mended with 1 change")
        assert user.figure("unmet") == "0" and moved in read_plan(folder / "plan.csv")
        user.click("Undo")
        assert user.figure("unmet") == short
        user.click("Redo")

        user.go("What if")
        assert f"from {holder} to {taker}" in page.inner_text(".changes")
        user.go("Export")
        for title in ("CSV", "Workbook"):
            exported = user.download(title, tmp_path)
            assert dsua(["check", str(exported), "--demand", "project/scenario.toml"]).code == 0
            assert moved in read_plan(exported)


def test_the_plan_is_changed_by_keys_alone(visit, folder):
    def plan():
        return [each._asdict() for each in read_plan(folder / "plan.csv")]

    with serving(workbench_of(folder)) as address:
        user = visit(f"{address.url}#timeline")
        user.page.focus("#board")
        user.press("ArrowDown", "ArrowDown", "Enter", "ArrowDown", "ArrowDown")
        assert "“location”" in user.page.inner_text("#verdict")
        assert user.rows("open").keys() == {"Bay", "Elm"}
        user.press("ArrowDown", "Enter", "Shift+ArrowRight", "Enter", "f")
        assert tour("Elm", "North", 3, 5) in plan() and (folder / "pins.csv").exists()
        user.press("Control+z")
        assert tour("Elm", "North", 3, 4) in plan() and not (folder / "pins.csv").exists()
        user.press("Delete")
        assert user.figure("unmet") == "2"
        user.press("n")
        user.press("Tab", "Tab", "Tab", "Tab", "Tab", "Enter")
        assert user.figure("unmet") == "0" and tour("Elm", "North", 3, 4) in plan()
        user.press("a")
        user.press("Tab", "Tab", "Tab", "Tab", "Enter")
        assert "breaks 1 rule" in user.page.inner_text("#panel")
        user.press("p", "m")
        user.await_notice("The pins break a rule")
        user.press("p", "m")
        user.await_notice("Mended")
        assert tour("Bay", "North", 3, 4) in plan()


def test_two_tabs_and_an_editor_overwrite_nothing(visit, folder):
    with serving(workbench_of(folder)) as address:
        one, other = visit(address.url), visit(address.url)
        other.cell(2, 3).click()
        other.press("4")  # and is still typing
        one.type_in(2, 2, "3")
        other.press("Enter")
        assert "was changed meanwhile" in other.page.inner_text("#notice")
        assert [other.cell(2, column).inner_text() for column in (2, 3)] == ["3", "1"]
        other.cell(2, 3).click()
        other.paste('4\t"5"\n6\t7\n')
        assert read_demand(folder / "demand.csv").counts[:, :3].tolist() == [[3, 4, 5], [1, 6, 7]]

        write(folder, {"demand.csv": TINY["demand.csv"].replace("Coast,1", "Coast,many")})
        one.await_notice("demand.csv changed outside")
        assert one.page.inner_text(".sheet .faulty") == "many"
        write(folder, {"scenario.toml": "not a scenario"})
        one.click("Take back the last change")
        assert (folder / "scenario.toml").read_text() == TINY["scenario.toml"]


def test_a_killed_server_loses_nothing(visit, folder):
    with command_serving(folder) as (process, url):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{40,}", url)
        user = visit(url)
        user.type_in(3, 7, "2")
        process.send_signal(signal.SIGKILL)
        user.page.locator("#lost", has_text="does not answer").wait_for()
    with serving(workbench_of(folder)) as address:
        user.page.goto(address.url)
        user.wait()
        assert user.cell(3, 7).inner_text() == "2"
        user.click("Undo")
        assert (folder / "demand.csv").read_text() == TINY["demand.csv"]


def test_hostile_names_stay_text_on_every_screen(visit, tmp_path):
    north, coast, *_ = HOSTILE
    events = [["event", "location", "rate", "duration", "demand"], [HOSTILE[2], north, 0.2, 1, 1]]
    files = {
        "scenario.toml": TINY["scenario.toml"],
        "demand.csv": csv_text([["location", 1, 2, 3, 4], [north, 1, 1, 1, 1], [coast, 1, 1, 1, 1]]),
        "fleet.csv": csv_text([["unit"], *zip(HOSTILE)]),
        "events.csv": csv_text(events),
    }
    with serving(workbench_of(write(tmp_path / "project", files))) as address:
        user = visit(address.url)
        page = user.page

        def shows_as_text(name):
            return name in page.text_content("main") and not page.locator("body img, main script").count()

        assert shows_as_text(north)
        user.click("Solve")
        user.await_notice("Found")
        user.go("Timeline")
        assert list(user.rows()) == HOSTILE
        user.select(*user.tours()[0][1:])
        assert re.search(" at (<img|=1)", page.inner_text("#panel h2"))
        user.go("What if")
        user.fill("Name the project", north)
        user.click("Save a revision")
        assert shows_as_text(f"A: {north}")
        user.go("Risk")
        user.fill("Futures to sample", "50")
        user.click("Simulate")
        user.await_notice("The simulation is saved")
        assert shows_as_text(HOSTILE[2]) and page.locator(".findings .js-plotly-plot").count()
        user.go("Export")
        exported = user.download("CSV", tmp_path)
        assert {each.location for each in read_plan(exported)} == {north, coast}
        assert not any(
            cell.startswith("=") for row in csv.reader(io.StringIO(exported.read_text())) for cell in row
        )
