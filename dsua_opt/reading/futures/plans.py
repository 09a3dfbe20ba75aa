"""Read a hedged plan: tours with the further column `future`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Tours

from ..grid.grid import quoted
from ..headers import key
from ..layout.columns import columns_for
from ..layout.description import Layout
from ..tours import plans_from


def futures_named(layout: Layout) -> set[str]:
    """By a table of plans, in a column called `future` and not in one that could be a mere label."""
    if (column := _future_column(layout)) is None:
        return set()
    is_meant = "future" in layout.options.columns or key(layout.columns[column].header) == "future"
    return {layout.grid.value(at, column) for at in layout.body()} if is_meant else set()


def _future_column(layout: Layout) -> int | None:
    headers = [each.header for each in layout.columns]
    return next(iter(columns_for("future", layout.grid, headers, layout.options)), None)


def hedged_plans(
    layout: Layout, calendar: AnyCalendar | None, only: str | None = None
) -> Iterator[tuple[str, dict[str, Tours]]]:
    """Each plan's name, or `only` that of one, with its tours by future."""
    rows, column = dict[str, set[int]](), _future_column(layout)
    for at, row in layout.rows():
        if not layout.grid.value(at, column):
            raise layout.grid.error(at, "the future is empty; fill it in on every row.")
        rows.setdefault(row.get("plan", ""), set()).add(at)
    if only is not None and only not in rows:
        raise InputError(f"{layout.grid.name} has no plan {quoted(only)}.")
    columns = [
        replace(each, role="", evidence="read") if each.role == "plan" else each for each in layout.columns
    ]
    columns = [replace(each, role="plan") if at == column else each for at, each in enumerate(columns)]
    for name in list(rows) if only is None else [only]:
        others = dict.fromkeys(set(layout.body()) - rows[name], ("another plan's", ""))
        own = replace(layout, columns=columns, aside=layout.aside | others, carried=layout.carried - {"plan"})
        yield name, plans_from(own, calendar, each="future")
