import pytest

from dsua_opt import (
    Demand,
    Event,
    Limit,
    Policy,
    Unit,
    check,
    explain,
    hedge,
    per_rest,
    read_plan,
    save,
    simulate,
    solve,
)
from dsua_opt.studies import sweep

HOSTILE = ["<img src=x onerror=alert(1)>", '=1+1,"x"', "</script><b>%{x}"]


@pytest.fixture
def visit(browser):
    """Open a page, and afterwards insist that it raised no error and asked the network for nothing."""
    context, trouble = browser.new_context(viewport={"width": 1240, "height": 1100}, offline=True), []

    def go(path):
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on(
            "request",
            lambda request: (
                request.url == path.as_uri()
                or request.url.startswith(("blob:", "data:"))
                or trouble.append(request.url)
            ),
        )
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield go
    context.close()
    assert trouble == []


def download(page, path):
    with page.expect_download() as waiting:
        page.click("#download")
    waiting.value.save_as(path)
    return path


def test_limit_click_and_download(visit, surge, surge_front, tmp_path):
    save(surge_front, tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 8e6
    page = visit(tmp_path / "report.html")
    assert page.inner_text("h1").startswith("207 units are enough")

    page.fill("#max-units", "210")
    narrow = surge_front.narrowed(max_units=210)
    page.wait_for_selector(f"#plan[data-plan={narrow.id_of(narrow.recommended)}]")
    assert page.inner_text("#matching").startswith(f"{len(narrow)} of {len(surge_front)} plans")
    before = page.inner_html("#timeline")

    dots = page.locator("#fronts .chart").first.locator(".scatterlayer .trace").nth(-2).locator(".point")
    assert dots.count() == len(narrow)
    dots.first.scroll_into_view_if_needed()
    box = dots.first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] + 2, steps=3)
    page.wait_for_selector(".hovertext")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector("#plan-words:has-text('207 units')")
    assert page.inner_html("#timeline") != before

    audit = check(download(page, tmp_path / "plan.csv"), surge, Policy(12, 1))
    assert audit.feasible and audit.units == 207
    assert (
        read_plan(tmp_path / "plan.csv") == surge_front[page.get_attribute("#plan", "data-plan")].to_tours()
    )

    page.fill("#min-dwell", "9")
    assert page.inner_text("#matching").startswith("No plan")


def test_names_stay_text(visit, tmp_path):
    demand = Demand([[1, 1, 0], [0, 1, 1], [1, 0, 1]], HOSTILE)
    front = solve(demand, Policy(1, 1), fleet=[*HOSTILE, "@a", "-b"], generations=1)
    save(front, tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.locator("#legend button").all_inner_texts() == HOSTILE
    page.locator("#legend button").first.click()
    assert page.locator("main img, main b").count() == 0
    assert read_plan(download(page, tmp_path / "plan.csv")) == front.recommended.to_tours()


def test_the_pages_of_futures_draw_their_plots_and_names_stay_text(visit, tmp_path):
    calm, storm = (Demand([[1, 1, 1], [0, need, need]], HOSTILE[:2]) for need in (0, 2))
    save(
        hedge(dict(zip(HOSTILE[1:], (calm, storm), strict=True)), Policy(1, 1), generations=1), tmp_path / "h"
    )
    page = visit(tmp_path / "h/report.html")
    assert page.locator(".js-plotly-plot").count() >= 2 and page.locator("main img, body b").count() == 0
    assert f"{HOSTILE[1]} needs 2 in period 2" in page.inner_text("body")
    assert f"{HOSTILE[2]}: 0 unmet" in page.locator(".js-plotly-plot").first.text_content()

    events = [Event(HOSTILE[0], HOSTILE[2], 0.3, 1, (1, 2))]
    save(simulate(calm, Policy(1, 1), events=events, futures=200), tmp_path / "s")
    page = visit(tmp_path / "s/risk.html")
    assert page.locator(".js-plotly-plot").count() == 3 and f"without {HOSTILE[0]}," in page.inner_text(
        "body"
    )


def test_a_front_with_no_rests(visit, tmp_path):
    save(solve([[2, 2]], Policy(2, 1), generations=0), tmp_path)
    text = visit(tmp_path / "report.html").inner_text("main")
    assert "dwell is undefined" in text and "NaN" not in text and "null" not in text


def test_the_page_opens_with_the_summary_and_a_picture_and_plots_no_single_point(
    visit, toy, toy_front, tmp_path
):
    save(toy_front, tmp_path / "many")
    page = visit(tmp_path / "many" / "report.html")
    assert "Bounds for" not in page.inner_text("main") and page.locator("#fronts").bounding_box()["y"] < 600
    page.click("#details summary")
    assert "Bounds for" in page.inner_text("main") and "FFL + swap" in page.inner_text("main")

    save(solve(toy, Policy(2, 1), max_units=7, generations=1), tmp_path / "one")
    page = visit(tmp_path / "one" / "report.html")
    assert page.locator("#fronts .chart").count() == 0 and page.locator("#timeline").bounding_box()["y"] < 700
    sweep(toy, lengths=[2], dwells=[1], methods=["ffl"], out=tmp_path, workers=1)
    assert visit(tmp_path / "sweep.html").locator(".js-plotly-plot").count() == 0


def test_the_sweep_page(visit, toy, tmp_path):
    sweep(
        {HOSTILE[0]: toy},
        lengths=[2, 3],
        dwells=[1, 2],
        methods=["ffl", "first-fit"],
        out=tmp_path,
        workers=1,
    )
    page = visit(tmp_path / "sweep.html")
    assert (page.locator(".js-plotly-plot").count(), page.locator("#rows tbody tr").count()) == (4, 8)
    assert HOSTILE[0] in page.inner_text("main") and page.locator("main img").count() == 0


def test_the_page_speaks_of_the_objectives_chosen(visit, toy, tmp_path):
    moves = per_rest(lambda unit, before, after: before.location != after.location, name=HOSTILE[2])
    front = solve(toy, Policy(2, 1), objectives=["units", moves], generations=2)
    save(front, tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.locator("#fronts h3").all_inner_texts() == [f"{HOSTILE[2]} (lower is better)"]
    assert page.text_content("#fronts .ytitle") == HOSTILE[2] and page.locator("main b").count() == 0
    assert f"Lowest {HOSTILE[2]}" in page.inner_text("#margins") and HOSTILE[2] in page.inner_text(
        ".compare thead"
    )

    page.fill("#limit-0", "0")
    best = front.best(HOSTILE[2])
    page.wait_for_selector(f"#plan[data-plan={front.id_of(best)}]")
    assert page.inner_text("#matching").startswith(f"1 of {len(front)} plans")
    assert page.inner_text("#plan-words").endswith(f"it has {HOSTILE[2]} at the bound.")


def test_a_short_fleet_is_shown_and_a_click_on_a_tour_says_who_else_could_take_it(visit, examples, tmp_path):
    front = solve(
        examples / "priorities.csv",
        Policy(6, 1),
        fleet=examples / "reserve.csv",
        history=examples / "history.csv",
        allow_unmet=True,
        generations=1,
    )
    save(front, tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.locator(".rests h3").all_inner_texts() == ["Rests: active", "Rests: reserve"]
    assert "of priority 2" in page.inner_text("#fill-words") and page.is_visible("#short")
    assert all(page.locator(f"#timeline path.{name}").count() for name in ("away", "rest", "history"))

    front = solve(examples / "demand.csv", Policy(6, 1), fleet=examples / "fleet.csv", generations=1)
    save(front, tmp_path)
    page, plan = visit(tmp_path / "report.html"), front.recommended
    tours, offered = plan.to_tours(), 0
    for tour in tours:
        row = page.locator("#timeline text.who", has_text=tour.unit).bounding_box()
        box, width = page.locator("#timeline").bounding_box(), int(tours.end.max() - tours.start[0]) + 1
        across = (150 + 950 * (tour.start - int(tours.start[0]) + 0.5) / width) / 1130
        page.click(
            "#timeline", position={"x": box["width"] * across, "y": row["y"] + row["height"] / 2 - box["y"]}
        )
        why = explain(front, tours.calendar.label(tour.start), unit=tour.unit)
        candidates, barred = (
            [line.split("\t") for line in page.locator(f"#{table} tbody tr").all_inner_texts()]
            for table in ("candidates", "barred")
        )
        assert [cells[:2] for cells in barred] == [[bar.unit, bar.rule] for bar in why.barred]
        assert [cells[0] for cells in candidates] == [each.unit for each in why.candidates]
        for cells, each in zip(candidates, why.candidates, strict=True):
            assert list(map(float, cells[1:])) == pytest.approx(list(each.effects.values()), abs=1e-4)
        offered += len(candidates)
    assert offered


def test_the_page_bars_the_units_that_explain_bars_by_a_limit(visit, tmp_path):
    fleet = [Unit(f"{group}{n}", group=group) for group in ("active", "reserve") for n in range(3)]
    front = solve([[2, 2]], Policy(2, 1), fleet=fleet, limits=[Limit("on_tour", 0, "reserve")], generations=1)
    save(front, tmp_path)
    page = visit(tmp_path / "report.html")
    assert "at most 0 units of group reserve on tour" in page.inner_text("main")
    page.evaluate("explainTour([...shown.rosters.keys()][0], [...shown.rosters.values()][0][0])")
    barred = [
        bar.unit
        for bar in explain(front, 1, unit=next(iter(front[0].by_unit()))).barred
        if bar.rule == "limit"
    ]
    assert page.locator("#barred tr:has-text('would pass') td:first-child").all_inner_texts() == barred
    assert barred == ["reserve0", "reserve1", "reserve2"]
