"""A tiny project, and ways to work on one: as a tab does, and through a server."""

import json
import subprocess
import sys
import threading
from contextlib import contextmanager

from dsua_opt.workbench.address import Address
from dsua_opt.workbench.project.opening import open_project
from dsua_opt.workbench.project.plugins import Plugins
from dsua_opt.workbench.routes import CALLS
from dsua_opt.workbench.screens.downloads import Download
from dsua_opt.workbench.screens.reading import receive
from dsua_opt.workbench.server import server_of
from dsua_opt.workbench.workbench import Workbench

# Tours last two months, and a unit then rests for two. Elm is idle, as is Dune, which serves only at Coast.
TINY = {
    "scenario.toml": (
        '# Ours.\nformat_version = 1\ndemand = "demand.csv"\nfleet = "fleet.csv"\n'
        '[policy]\nlength = 2\ndwell = "1"\n[search]\ngenerations = 1\n'
    ),
    "demand.csv": (
        "location,2031-01,2031-02,2031-03,2031-04,2031-05,2031-06\nNorth,1,1,1,1,1,1\nCoast,1,1,0,0,0,0\n"
    ),
    "fleet.csv": "unit,allowed_locations\nAsh,\nBay,\nCove,\nDune,Coast\nElm,\n",
    "plan.csv": (
        "unit,location,start,end\nAsh,North,2031-01,2031-02\nBay,North,2031-03,2031-04\n"
        "Ash,North,2031-05,2031-06\nCove,Coast,2031-01,2031-02\n"
    ),
}
JANUARY = 2031 * 12  # as a calendar of months numbers it


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def visible_files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def tour(unit, location, first, last):
    """Between two months of 2031."""
    start, end = JANUARY + first - 1, JANUARY + last - 1
    return {"unit": unit, "location": location, "start": start, "end": end, "type": ""}


def workbench_of(target, **plugins):
    return Workbench(open_project(target, Plugins(**plugins)))


class Tab:
    """Calls the routes as the page does, but with no server between."""

    def __init__(self, workbench):
        self.workbench = workbench
        self.folder = workbench.project.folder.root
        self.status = workbench.status()

    def __call__(self, route, **arguments):
        return self._answer(CALLS[route], arguments, self.status["files"])

    def _answer(self, call, arguments, seen):
        with self.workbench.turn(seen):
            answer = call(self.workbench, **arguments)
            self.status = self.workbench.status()
        return answer if isinstance(answer, Download) else json.loads(json.dumps(answer, allow_nan=False))

    def drop(self, name, content, table="demand"):
        content = content.encode() if isinstance(content, str) else content
        self._answer(receive, {"name": name, "table": table, "content": content}, {})
        return self.reading()

    def reading(self):
        return self("data/show", table="demand")["upload"]

    def run(self, route):
        """Start a job, and give its outcome."""
        self(route)
        self.workbench.job.wait()
        self("header/status")
        return self.status["job"]

    def figures(self):
        return {each["key"]: each["value"] for each in self("timeline/show")["figures"]}


@contextmanager
def serving(workbench):
    """On a thread of this process. Yields the address."""
    address = Address(0)
    server = server_of(workbench, address)
    thread = threading.Thread(target=server.run, args=[[address.socket]], daemon=True)
    thread.start()
    try:
        yield address
    finally:
        server.should_exit = True
        thread.join()
        address.socket.close()
        if workbench.job:
            workbench.job.stop.set()
            workbench.job.wait()


@contextmanager
def command_serving(folder, *options, **popen):
    """`dsua serve` in a process of its own. Yields that, and the address that it printed."""
    main = "from dsua_opt.cli import main; main()"
    words = [sys.executable, "-c", main, "serve", str(folder), "--port", "0", "--no-browser", *options]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, **popen) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()
