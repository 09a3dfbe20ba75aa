"""Read futures: from a column of a list or a grid, from a sheet each, or from several files."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from dsua_opt.errors import InputError
from dsua_opt.model import Demand, groups, numbered, within
from dsua_opt.model.futures.futures import Futures
from dsua_opt.model.sizes import MAX_FUTURES

from ..demand.find import find_demand, settle_demand, what_demand_lacks
from ..demand.from_list import listed_figures
from ..demand.lines import Figures, NoDemandError, demand_of
from ..demand.read import CROSS_TABLES
from ..grid.counts_and_names import folded
from ..grid.grid import Grid, quoted
from ..grid.sources import NoTableError, Source, grids_of
from ..headers import key
from ..layout.columns import list_with
from ..layout.description import Layout
from ..marathon.demand import marathon_demand
from ..options import TABLES, ReadKeywords, ReadOptions, read_options
from .columns import Labelled, fraction_of, labelled

log = logging.getLogger("dsua_opt")
_OTHER_SHEETS = {*TABLES, "events"} - {"demand"}


class _Future(NamedTuple):
    name: str
    demand: Demand | None
    weight: Fraction | None
    layout: Layout


def read_futures(source: Source | Sequence[Source], **keywords: Unpack[ReadKeywords]) -> Futures:
    """Read demand in any layout, with the further columns `future` and `weight`.

    A table with no `future` is one, named after its sheet or its file. A sheet with only those two columns
    gives the weights of the others.
    """
    return futures_and_layout(source, read_options(keywords))[0]


def futures_and_layout(source: Source | Sequence[Source], options: ReadOptions) -> tuple[Futures, Layout]:
    """The layout is that of the first future, without the two further columns."""
    sources: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    futures, weights = dict[str, _Future](), dict[str, Fraction]()
    for each, name in zip(sources, _names_of(sources), strict=True):
        for future in _in_file(each, name, options, weights):
            if futures.setdefault(future.name, future) is not future:
                raise InputError(f"two futures are called {quoted(future.name)}; rename one.")
    for future in futures.values():
        if future.weight is not None and weights.setdefault(future.name, future.weight) != future.weight:
            raise InputError(f"future {quoted(future.name)} has two weights; give it one.")
    found = Futures({name: each.demand for name, each in futures.items()}, weights or None)
    _refuse_other_spellings(futures.values())
    _say_shorter(futures, found)
    log.info("Read %s.", found.describe())
    return found, next(iter(futures.values())).layout


def _names_of(sources: Sequence[object]) -> list[str]:
    paths = [
        Path(each) if isinstance(each, str | os.PathLike) else Path(f"f{at}")
        for at, each in enumerate(sources, 1)
    ]
    stems = [path.stem for path in paths]
    return stems if len(set(stems)) == len(stems) else list(map(str, paths))


def _in_file(source: Source, name: str, options: ReadOptions, weights: dict[str, Fraction]) -> list[_Future]:
    """Any sheet of weights is added to the `weights`."""
    if not (grids := [each for each in grids_of(source, options) if each.rows]):
        raise InputError(f"{source if isinstance(source, str | os.PathLike) else 'the input'} is empty.")
    tables = []
    for grid in (each for each in grids if len(grids) == 1 or key(each.sheet) not in _OTHER_SHEETS):
        table = labelled(grid, options, grid.sheet if len(grids) > 1 else name)
        if layout := _first_layout(table, options) if table else find_demand(grid, options):
            tables.append((layout, table))
        elif listed := list_with(grid, options, ("future", "weight")):
            for at, row in listed.rows():
                weight = fraction_of(grid, at, row["weight"], "weight")
                if weights.setdefault(row["future"], weight) != weight:
                    raise grid.error(at, f"future {quoted(row['future'])} has two weights; give it one.")
        elif len(grids) > 1:
            log.warning("%s is not read as a future, since it has no table of demand.", grid.name)
    if not tables:
        raise NoTableError(f"{grids[0].name}: {what_demand_lacks(grids[0], options)}.")
    futures = list[_Future]()
    for layout, table in tables:
        own = layout.grid.sheet if len(tables) > 1 else name
        futures += _parts(layout, table, options) if table else [_Future(own, _whole(layout), None, layout)]
    return futures


def _first_layout(table: Labelled, options: ReadOptions) -> Layout | None:
    """Periods that run down a grid start again with each future, so may show only in one future's rows."""
    whole = find_demand(table.grid, options)
    if whole or not table.future_of:
        return whole
    return find_demand(next(iter(table.parts().values())), options)


def _whole(layout: Layout) -> Demand | None:
    if settle_demand(layout).shape == "marathon":
        return marathon_demand(layout)
    demand = _demand_or_none(layout, CROSS_TABLES.get(layout.shape, listed_figures)(layout))
    layout.grid.account.say()
    return demand


def _parts(layout: Layout, table: Labelled, options: ReadOptions) -> Iterator[_Future]:
    """A list is read as one, so that its periods are. In a grid, each future may have totals of its own."""
    within(len(set(table.future_of.values())), MAX_FUTURES, f"futures in {table.grid.name}", "give fewer")
    if layout.shape not in ("long", "ranges"):
        for name, grid in table.parts().items():
            own = _layout_of(grid, name, options)
            yield _Future(name, _whole(own), table.weights.get(name), own)
        return
    future_of = {at: table.future_of.get(number, "") for at, number in enumerate(table.grid.numbers)}
    figures = listed_figures(settle_demand(layout), future_of)
    for part in groups(numbered(future_of[line.row] for line in figures.lines)):
        theirs = figures._replace(lines=[figures.lines[at] for at in part], counts=figures.counts[part])
        name = future_of[theirs.lines[0].row]
        yield _Future(name, _demand_or_none(layout, theirs), table.weights.get(name), layout)
    layout.grid.account.say()


def _layout_of(grid: Grid, future: str, options: ReadOptions) -> Layout:
    if (layout := find_demand(grid, options)) is None:
        raise InputError(
            f"{grid.name} has no figures for future {quoted(future)}; give some, or delete its rows."
        )
    return layout


def _demand_or_none(layout: Layout, figures: Figures) -> Demand | None:
    with suppress(NoDemandError):
        return demand_of(layout, figures)
    return None


def _refuse_other_spellings(futures: Iterable[_Future]) -> None:
    """Of a location or a type, from one future to another."""
    first = dict[tuple[str, str], tuple[str, str]]()
    for future, demand, *_ in futures:
        for what, names in (("location", demand.locations), ("type", demand.types)) if demand else ():
            for name in dict.fromkeys(names):
                earlier, spelling = first.setdefault((what, folded(name)), (future, name))
                if spelling != name and earlier != future:
                    raise InputError(
                        f"future {quoted(future)} has the {what} {quoted(name)}, and future "
                        f"{quoted(earlier)} has {quoted(spelling)}; spell them alike."
                    )


def _say_shorter(read: dict[str, _Future], futures: Futures) -> None:
    whole, label = futures.envelope.periods, futures.envelope.calendar.label
    for name, demand, *_ in read.values():
        if demand is not None and demand.periods != whole:
            own, every = (f"{label(each[0])} to {label(each[-1])}" for each in (demand.periods, whole))
            log.warning(
                "Future %s has only %s, of %s; it needs no unit in the other periods.",
                quoted(name),
                own,
                every,
            )
            return
