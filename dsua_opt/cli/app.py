"""The commands, and how errors become messages and exit codes."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from dsua_opt.errors import DsuaError, InputError, PluginError

from .commands import (
    bounds,
    check,
    compare,
    example,
    explain,
    export,
    generate,
    hedge,
    ratio,
    read,
    replan,
    report,
    rolling,
    serve,
    simulate,
    solve,
    sweep,
    tune,
)
from .terminal import BAD_INPUT, INTERRUPTED, NO_PLAN, Messages, complain

app = typer.Typer(
    help=(
        "Rotation planning: the trade-off between units, locations per unit and dwell.\n\nStart "
        "with: dsua example"
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_PLANNING = serve, example, read, solve, export, report, check, replan, explain, compare, bounds, ratio
for module in (*_PLANNING, hedge, simulate, sweep, tune, rolling, generate):
    app.command(module.__name__.rpartition(".")[2])(module.command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"dsua-opt {version('dsua-opt')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would take time from the search
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    log, messages = logging.getLogger("dsua_opt"), Messages()
    log.setLevel(logging.INFO)
    log.addHandler(messages)
    try:
        app(arguments, prog_name="dsua")
    except SystemExit as ending:
        return int(ending.code or 0)
    except DsuaError as error:
        complain(str(error))
        return BAD_INPUT if isinstance(error, InputError | PluginError) else NO_PLAN
    except MemoryError:
        complain("the machine ran out of memory; lower --max-units, or split the problem.")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        log.removeHandler(messages)
    return 0
