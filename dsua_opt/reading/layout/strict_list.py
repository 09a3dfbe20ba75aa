"""Find a list in which every row counts, as limits and events are."""

from __future__ import annotations

from functools import partial

from ..grid.sources import Source, Wanted, find_table
from ..options import ReadOptions
from .columns import list_with, settle_columns, what_is_lacking
from .description import AS_ASKED, Layout


def strict_list(
    source: Source,
    options: ReadOptions,
    *,
    sheet: str,
    needed: tuple[str, ...],
    optional: tuple[str, ...],
    most_rows: int,
) -> Layout:
    """No row is taken for a note, since it would then be lost."""
    wanted = Wanted(
        (sheet.lower(),),
        f"name the right one {sheet}",
        lambda grid: what_is_lacking(grid, options, needed),
        lambda _: most_rows,
    )
    layout = find_table(source, options, partial(list_with, needed=needed, optional=optional), wanted)[0]
    for at in layout.grid.rows_numbered(options.rows("skip_rows")):
        layout.set_aside(at, "no data", AS_ASKED)
    settle_columns(layout, optional)
    return layout
