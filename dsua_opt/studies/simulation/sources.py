"""Where a simulation's futures come from. Each has a number, and is the same whoever asks for it."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.kernels.sampling import add_events
from dsua_opt.model import Demand, Floats, Ints, within
from dsua_opt.model.demand import layered
from dsua_opt.model.futures.events import Event, ends_of
from dsua_opt.model.futures.futures import Futures
from dsua_opt.online.staffer import by_period
from dsua_opt.planning.inputs.sources import is_table
from dsua_opt.reading.futures.events import read_events
from dsua_opt.reading.grid.counts_and_names import folded
from dsua_opt.storage import records
from dsua_opt.storage.hedge import futures_record

BLOCK = 512  # futures that are drawn together
MOST_EVENTS = 10_000  # that begin in one future, on average


class Source(Protocol):
    """`frame` has every row, period and priority, and some demand wherever a future can. Needs are by future,
    period, level and row.
    """

    frame: Demand

    def needs(self, numbers: range) -> Ints: ...

    def weights(self, numbers: range) -> Floats: ...

    def forecast(self, seen: Ints) -> Ints: ...

    def name_of(self, number: int) -> str: ...

    def record(self) -> object:
        """Plain data that tells it from other sources."""


def as_events(source: Any) -> tuple[Event, ...]:
    if is_table(source):
        return read_events(source)
    events = tuple(source if isinstance(source, Iterable) else [source])
    if not events or not all(isinstance(each, Event) for each in events):
        raise InputError(f"events is {source!r}; give a list of Event, a path or a data frame.")
    return events


class Given:
    def __init__(self, futures: Futures) -> None:
        self._futures = futures
        self.frame = futures.envelope
        self._needs = by_period(futures.needs)

    def needs(self, numbers: range) -> Ints:
        return self._needs[numbers.start : numbers.stop]

    def weights(self, numbers: range) -> Floats:
        return self._futures.chances[numbers.start : numbers.stop]

    def forecast(self, seen: Ints) -> Ints:
        """The likeliest future that agrees with what has been seen."""
        agrees = (self._needs[:, : len(seen)] == seen).all(axis=(1, 2, 3))
        return np.asarray(self._needs[np.where(agrees, self._futures.chances, -1).argmax()])

    def name_of(self, number: int) -> str:
        return self._futures.names[number]

    def record(self) -> object:
        return futures_record(self._futures)


class Sampled:
    """Each event has random numbers of its own, so that leaving one out changes no other."""

    def __init__(self, demand: Demand, events: Sequence[Event], seed: int) -> None:
        self._demand, self.events, self.seed = demand, tuple(events), seed
        self._periods = [event.periods(demand) for event in events]
        expected = sum(event.rate * len(own) for event, own in zip(events, self._periods, strict=True))
        within(
            round(expected),
            MOST_EVENTS,
            "events in a future, on average,",
            "check the rates, which are for each period",
        )
        rows = list(dict.fromkeys([*demand.row_of, *(_row_of(event, demand) for event in events)]))
        levels = sorted({*demand.levels, *(event.priority for event in events if event.priority)})
        self._places = [
            (levels.index(event.priority or demand.levels[-1]), rows.index((event.location, event.type)))
            for event in events
        ]
        layers = np.zeros((len(levels), len(rows), len(demand.periods)), np.int32)
        layers[[levels.index(each) for each in demand.levels], : len(demand.row_of)] = demand.layers
        self._base = by_period(layers.cumsum(axis=0)[None])[0]
        for place in self._places:
            layers[place] = np.maximum(layers[place], 1)
        locations, types = zip(*rows, strict=True)
        first = demand.calendar.label(demand.first)
        like = Demand(layers.sum(axis=0), locations, first=first, types=types, calendar=demand.calendar)
        self.frame = layered(layers, levels, like)

    def without(self, name: str) -> Sampled:
        events = [replace(each, rate=0) if each.name == name else each for each in self.events]
        return Sampled(self._demand, events, self.seed)

    def greatest_first(self) -> list[str]:
        """The events' names, by the unit-periods that they add on average."""
        added = dict.fromkeys((event.name for event in self.events), 0.0)
        for event, periods in zip(self.events, self._periods, strict=True):
            added[event.name] += (
                event.rate * len(periods) * sum(ends_of(event.duration)) * sum(ends_of(event.demand))
            )
        return sorted(added, key=lambda name: -added[name])

    def needs(self, numbers: range) -> Ints:
        needs = np.repeat(self._base[None], len(numbers), axis=0)
        for block in range(numbers.start // BLOCK, -(-numbers.stop // BLOCK)):
            for at, (level, row) in enumerate(self._places):
                add_events(needs, self._drawn(at, block), numbers.start, level, row)
        return needs

    def _drawn(self, at: int, block: int) -> Ints:
        """The future, start, duration and demand of each that begins. Poisson numbers in each period are a
        Poisson number in all, spread evenly at random.
        """
        event, periods = self.events[at], self._periods[at]
        namesakes = sum(each.name == event.name for each in self.events[:at])
        rng = np.random.default_rng([self.seed, block, zlib.crc32(event.name.encode()), namesakes])
        future = np.repeat(np.arange(BLOCK) + block * BLOCK, rng.poisson(event.rate * len(periods), BLOCK))
        starts = periods[0] - self._demand.first, periods[-1] - self._demand.first
        spans = starts, ends_of(event.duration), ends_of(event.demand)
        return np.array(
            [future, *(rng.integers(low, high, len(future), endpoint=True) for low, high in spans)]
        )

    def weights(self, numbers: range) -> Floats:
        return np.ones(len(numbers))

    def forecast(self, seen: Ints) -> Ints:
        """What is now needed beyond the demand lasts as long as an average event, and no other begins."""
        lasting = round(float(np.mean([ends_of(event.duration) for event in self.events])))
        expected, now = self._base.copy(), len(seen) - 1
        expected[now : now + lasting] += seen[now] - self._base[now]
        return np.asarray(expected)

    def name_of(self, number: int) -> str:
        return f"f{number + 1}"

    def record(self) -> object:
        return (
            records.demand_record(self._demand),
            [vars(each) | {"source": ""} for each in self.events],
            self.seed,
        )


def _row_of(event: Event, demand: Demand) -> tuple[str, str]:
    """A location may be new, but not an old one in another spelling."""
    for what, name, known in (
        ("location", event.location, demand.locations),
        ("type", event.type, demand.types),
    ):
        if name not in known and (alike := [each for each in known if folded(each) == folded(name)]):
            where = event.source or f'event "{event.name}"'
            raise InputError(
                f'{where} has the {what} "{name}", and the demand "{alike[0]}"; spell them alike.'
            )
    return event.location, event.type
