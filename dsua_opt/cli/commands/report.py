"""dsua report"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from dsua_opt.errors import InputError

from ..options import ResultArgument
from ..terminal import say


def command(
    folder: ResultArgument,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write this .html file instead.")
    ] = None,
) -> None:
    """Rebuild report.html from a saved result or hedge."""
    from dsua_opt.model import Front
    from dsua_opt.planning.export import REPORT
    from dsua_opt.report.futures.pages import hedge_page
    from dsua_opt.report.page.report import report_html
    from dsua_opt.storage.atomic import write_text
    from dsua_opt.storage.folder import Folder
    from dsua_opt.storage.hedge import load_either

    if output is not None and output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output} must end in .html.")
    front, home = load_either(folder), folder if folder.is_dir() else folder.parent
    page = report_html(front) if isinstance(front, Front) else hedge_page(front).html()
    if output is None or output.resolve() == (home / REPORT).resolve():
        Folder(home).write({REPORT: page}, mend="give --output")
    else:
        write_text(output, page)
    say(f"Wrote {output or home / REPORT}.")
