"""Run a search, save what comes of it, and sum it up."""

from __future__ import annotations

import shlex
import signal
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import typer

from dsua_opt.budget.clock import COMPILING, Progress
from dsua_opt.budget.shares import Overall
from dsua_opt.budget.signals import handling
from dsua_opt.errors import InputError
from dsua_opt.model import PAPER_METHODS, Front, NoPlanError
from dsua_opt.model.feasibility import unmet
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.planning.export import REPORT, RESULT_FILES, save_shortfall, write_result
from dsua_opt.planning.inputs.request import Request
from dsua_opt.report.futures import hedge_words
from dsua_opt.report.summary import in_brief, in_full
from dsua_opt.report.table import comparison, merged
from dsua_opt.report.words.unmet import SHOWN_RANGES, shortfall_words
from dsua_opt.storage.folder import Folder, spare_folders

from . import STARTED
from .second_compiler import second_compiler
from .terminal import INTERRUPTED, NO_PLAN, complain, progress_bar, say, say_table

SHORTFALL_RANGES = 4


def run_and_save(
    search: Callable[[Request], Front | HedgedFront],
    settings: dict[str, Any],
    out: Path,
    tours: int,
    *,
    verbose: bool,
    is_hedge: bool = False,
) -> None:
    """Starting up and saving count against the time limit."""
    Folder(out).claim(RESULT_FILES)
    request = Request(**settings)
    saving = Overall.SAVING_SECONDS + Overall.SAVING_SECONDS_A_CELL * request.front_size(tours) * tours
    overhead = time.monotonic() - STARTED + saving
    try:
        front = _watched(search, request, overhead, not is_hedge and request.method not in PAPER_METHODS)
    except NoPlanError as failure:
        if failure.shortfall is None:
            raise
        complain(str(failure))
        say(*shortfall_words(failure.shortfall, SHOWN_RANGES if verbose else SHORTFALL_RANGES))
        save_somewhere(partial(save_shortfall, failure.shortfall), out, " and ")
        raise typer.Exit(INTERRUPTED if failure.shortfall.interrupted else NO_PLAN) from None
    with handling(signal.SIGINT, signal.SIG_IGN):  # a Ctrl-C now is too late to be of use
        try:
            if isinstance(front, Front):
                _sum_up(front, verbose)
            else:
                _sum_up_hedge(front)
            if verbose:
                _say_stages(front.run.stages)
        finally:
            save_somewhere(partial(write_result, front), out, ", ")
        say(_next_step(front, out) if isinstance(front, Front) else _after_a_hedge(front, out))
    if front.interrupted:
        raise typer.Exit(INTERRUPTED)


def _sum_up(front: Front, verbose: bool) -> None:
    summary = in_full(front) if verbose else in_brief(front)
    table = merged(comparison(front)) if verbose else summary.plans
    say(summary.headline, *summary.answer)
    if table.rows:
        say_table(table.columns, [row.cells for row in table.rows], margins=verbose)
    say(*summary.notes)


def _sum_up_hedge(front: HedgedFront) -> None:
    say(hedge_words.headline(front), *hedge_words.answer(front, front.recommended))
    say_table(*hedge_words.plan_table(front), margins=False)


def _say_stages(stages: Mapping[str, float]) -> None:
    whole = sum(stages.values())
    rows = [(stage, f"{seconds:.2f}", f"{seconds / whole:.0%}") for stage, seconds in stages.items()]
    say_table(("Where the time went", "Seconds", "Share"), rows)


def _after_a_hedge(front: HedgedFront, out: Path) -> str:
    likeliest = front.futures.names[front.futures.likeliest_first[0]]
    command = shlex.join(["dsua", "export", str(out), "--future", likeliest, "-o", "plan.csv"])
    return f"Next: open {out / REPORT}, or get one future's plan with: {command}"


def _next_step(front: Front, out: Path) -> str:
    folder, report, plan = shlex.quote(str(out)), out / REPORT, front.id_of(front.recommended)
    problem = front.recommended.problem
    if short := unmet(problem.tours, problem):
        worst = max(short, key=lambda cell: cell.short)
        cell = [
            "--location",
            worst.location,
            "--period",
            worst.period,
            *["--type", worst.type] * bool(worst.type),
        ]
        return f"Next: open {report}, or ask why with: dsua explain {folder} {shlex.join(cell)}"
    return f"Next: open {report}, or get a workbook with: dsua export {folder} --plan {plan} -o plan.xlsx"


def save_somewhere(write: Callable[[Path], list[str]], out: Path, between: str) -> None:
    """A finished search is not thrown away because its folder will not take it."""
    try:
        written = write(out)
    except InputError as refusal:
        for spare in spare_folders(out):
            try:
                write(spare)
            except InputError:
                continue
            raise InputError(f"{refusal} {out} is as it was, and this result is saved in {spare}.") from None
        raise
    say(f"Saved in {out}: {between.join(written)}.")


def _watched(
    search: Callable[[Request], Front | HedgedFront], request: Request, overhead: float, compiles_ahead: bool
) -> Front | HedgedFront:
    with progress_bar() as show, second_compiler() as compile_ahead:

        def progress(now: Progress) -> None:
            if now.stage == COMPILING and request.threads > 1 and compiles_ahead:
                compile_ahead()
            show(now)

        return search(replace(request, progress=progress, overhead=overhead))
