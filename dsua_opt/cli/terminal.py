"""Results go to standard output; progress, warnings and errors to standard error."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dsua_opt.budget.clock import Progress

NO_PLAN, BAD_INPUT, INTERRUPTED = 1, 2, 130


def _safe(line: str) -> str:
    """A user's text cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in line)


def say(*lines: str) -> None:
    for line in lines:
        print(_safe(line))


def say_data(texts: Iterable[str]) -> None:
    """A file's content, which is UTF-8 whatever the console is."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    sys.stdout.writelines(texts)


def complain(message: str) -> None:
    print(f"Error: {_safe(message)}", file=sys.stderr)


class Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + _safe(record.getMessage()), file=sys.stderr)


def say_table(
    columns: Sequence[str], rows: Iterable[Sequence[str]], *, margins: bool = True, figures: bool = True
) -> None:
    """A table that never cuts a figure short, however narrow the terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=margins, pad_edge=False, collapse_padding=True)
    for at, name in enumerate(columns):
        table.add_column(
            Text(_safe(name)), justify="right" if figures and at and name != "Status" else "left"
        )
    for row in rows:
        table.add_row(*(Text(_safe(cell)) for cell in row))
    Console(width=400).print(table)


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """A bar on a terminal. Elsewhere, only the reason for a long first run is given."""
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    from dsua_opt.budget.clock import COMPILING

    console, told = Console(stderr=True), set[str]()
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Bar(
        *columns, console=console, transient=True, disable=not console.is_terminal, refresh_per_second=4
    ) as bar:
        task = bar.add_task("Starting", total=1.0)

        def show(progress: Progress) -> None:
            if progress.stage == COMPILING and not told:
                told.add(COMPILING)
                console.print(f"{COMPILING}.", highlight=False, soft_wrap=True)
            plans = f" ({progress.plans:,} plans)" if progress.plans else ""
            bar.update(
                task,
                description=progress.stage.partition(" (")[0] + plans,
                completed=min(progress.done, 0.999),
            )

        yield show
