"""How soon the workbench's timeline draws, answers a drag and a drop, and scrolls, in a real browser.

    python experiments/workbench.py DEMAND.csv ...

Each demand is solved for a few seconds, with tours of 12 and a dwell of 1, and `dsua serve` opens the result.
Times are taken in the page, from the user's event to the frame after the outcome is in it. It needs the `dev`
extra, and `chromium` on the PATH.
"""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from common import Notes
from playwright.sync_api import Browser, Page, sync_playwright

from dsua_opt import Policy, save, solve

SOLVE_SECONDS, OPENINGS, DRAGS, SCROLLS = 3, 3, 8, 10
QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
)
# `until` resolves, with the time since the user's last event, in the frame after its condition holds.
STOPWATCH = """
let lastEvent = 0;
for (const name of ["click", "pointermove", "pointerup", "wheel"]) {
  addEventListener(name, (event) => (lastEvent = event.timeStamp), { capture: true, passive: true });
}
window.until = (holds) => new Promise((resolve) => {
  const finish = () => resolve(performance.now() - lastEvent);
  const look = () => (holds() ? setTimeout(finish) : requestAnimationFrame(look));
  requestAnimationFrame(look);
});
window.textOf = (selector) => document.querySelector(selector)?.textContent ?? "";
"""
IS_DRAWN = "document.querySelector('#board .tours')"
HAS_VERDICT = "/Allowed|Breaks/.test(textOf('#verdict'))"
Times = dict[str, list[float]]


@contextmanager
def serving(folder: Path) -> Iterator[str]:
    command = [
        str(Path(sys.executable).with_name("dsua")),
        "serve",
        str(folder),
        "--port",
        "0",
        "--no-browser",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


@contextmanager
def timing(page: Page, times: list[float], condition: str) -> Iterator[None]:
    """From the last event in the block until the condition holds."""
    page.evaluate(f"void (window.outcome = until(() => {condition}))")
    yield
    times.append(page.evaluate("outcome"))
    rest(page)


def rest(page: Page) -> None:
    page.wait_for_selector("body:not([data-busy])", state="attached")
    page.wait_for_timeout(300)


def open_page(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(120_000)
    page.add_init_script(STOPWATCH)
    page.goto(url)
    return page


def open_timeline(browser: Browser, url: str, times: Times) -> Page:
    page = open_page(browser, url)
    page.wait_for_selector(".sheet .cursor")
    rest(page)
    with timing(page, times["Open the timeline, on a new server"], IS_DRAWN):
        page.get_by_role("link", name="Timeline").click()
    return page


def reload(page: Page, times: Times) -> None:
    page.reload(wait_until="commit")
    times["Reload the page, to a drawn timeline"].append(page.evaluate(f"until(() => {IS_DRAWN})"))
    rest(page)


def middle_of(page: Page, selector: str, at: int) -> tuple[float, float]:
    box = page.locator(selector).nth(at).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag_and_drop(page: Page, times: Times) -> None:
    """The first tour in view is dragged to a later date, and then back and to a new unit, and dropped."""
    board, mouse = page.locator("#board").bounding_box(), page.mouse
    x, y = middle_of(page, "#board .where", 0)
    mouse.move(x, y)
    mouse.down()
    with timing(page, times["Begin a drag, to lit units"], HAS_VERDICT):
        mouse.move(x, y + 5)
    before = page.inner_text("#verdict")
    with timing(
        page,
        times["Drag to another date, to a verdict"],
        f"{HAS_VERDICT} && textOf('#verdict') !== {before!r}",
    ):
        mouse.move(x + 40, y + 5)
    page.locator("#board").evaluate("board => (board.scrollTop = board.scrollHeight)")
    mouse.move(x, board["y"] + board["height"] - 20)
    rest(page)
    assert "Allowed" in page.inner_text("#verdict")
    with timing(
        page, times["Drop, to new figures"], f"textOf('#figures') !== {page.text_content('#figures')!r}"
    ):
        mouse.up()
    page.click("#undo")
    rest(page)
    page.locator("#board").evaluate("board => (board.scrollTop = 0)")
    rest(page)


def scroll(page: Page, times: Times) -> None:
    page.hover("#board")
    top = page.text_content("#board .who")
    with timing(page, times["Scroll, to new rows"], f"textOf('#board .who') !== {top!r}"):
        page.mouse.wheel(0, 500)


def measure(browser: Browser, demand: Path, notes: Notes) -> None:
    front, times = solve(demand, Policy(12, 1), time_limit=SOLVE_SECONDS), defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        save(front, scratch)
        for left in reversed(range(OPENINGS)):
            with serving(Path(scratch)) as url, open_timeline(browser, url, times) as page:
                reload(page, times)
                for _ in range(0 if left else DRAGS):
                    drag_and_drop(page, times)
                for _ in range(0 if left else SCROLLS):
                    scroll(page, times)
    plan = front.recommended
    notes.say(f"{demand.name}: {plan.units:,} units and {len(plan.assignment):,} tours.")
    rows = [(name, len(each), f"{median(each):.0f}", f"{max(each):.0f}") for name, each in times.items()]
    notes.table(["Action", "Times", "Median (ms)", "Worst (ms)"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("demands", nargs="+", type=Path)
    demands, notes = parser.parse_args().demands, Notes("workbench")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET.split())
        notes.say(f"Chromium {browser.version}, headless, with no GPU.")
        for demand in demands:
            measure(browser, demand, notes)


if __name__ == "__main__":
    main()
