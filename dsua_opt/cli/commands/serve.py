"""dsua serve"""

from __future__ import annotations

import logging
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..options import RulesOption, Text


def command(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="A project, new or old, a result's folder or a .toml scenario.")
    ] = Path("dsua-project"),
    *,
    port: Annotated[
        int | None, Option(metavar="N", help="0 picks a free one.  [default: 8471, or else a free one]")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    example: Annotated[bool, Option("--example", help="Start a new project with the example in it.")] = False,
    objectives: Annotated[
        Text, Option(metavar="A,B", help="Objectives of your own, as file.py:name, to choose from.")
    ] = None,
    rules: RulesOption = None,
) -> None:
    """Open the workbench in a browser.

    It leads from a spreadsheet to a plan that you can change, and saves each change in the folder.
    """
    from dsua_opt.workbench.address import Address

    address = Address(port)
    with address.socket:
        print(address.url, flush=True)
        from dsua_opt.workbench.project.examples import FIRST_EXAMPLE, open_example
        from dsua_opt.workbench.project.opening import open_project
        from dsua_opt.workbench.project.plugins import Plugins
        from dsua_opt.workbench.server import serve
        from dsua_opt.workbench.workbench import Workbench

        for handler in logging.getLogger("dsua_opt").handlers:  # the page shows what the readers say
            handler.setLevel(logging.ERROR)
        project = open_project(folder, Plugins(_listed([objectives or ""]), _listed(rules or [])))
        if example and not project.folder.has(project.names.scenario):
            open_example(project, FIRST_EXAMPLE)
        print(f"Each change is saved in {project.folder.root}. Ctrl-C stops the workbench.", file=sys.stderr)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address.url], daemon=True).start()
        serve(Workbench(project), address)


def _listed(options: list[str]) -> list[str]:
    return [name.strip() for option in options for name in option.split(",") if name.strip()]
