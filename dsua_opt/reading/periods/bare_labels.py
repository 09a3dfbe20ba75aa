"""Periods in a table that is read before the demand's calendar is known."""

from __future__ import annotations

from collections.abc import Iterable

from dsua_opt.model.periods.fiscal import fiscal

from ..grid.grid import Grid
from ..options import ReadOptions
from .labels import ambiguous_order, day_orders, first_rows, spellings_of


def our_labels(grid: Grid, cells: Iterable[tuple[int, str]], options: ReadOptions) -> dict[str, str]:
    """Our spelling of each period, given with its row. Dates stay dates until the demand says what a period
    is.
    """
    texts = first_rows((at, text) for at, text in cells if text)
    fiscal_labels = {text: text for text in texts if fiscal(text)}
    spelled = spellings_of(grid, {text: at for text, at in texts.items() if text not in fiscal_labels})
    orders = day_orders(grid, texts, spelled, options)
    if len(orders) > 1:
        raise ambiguous_order(grid, texts, spelled)
    return fiscal_labels | {text: spelled[text].calendar.label(number) for text, number in orders[0].items()}
