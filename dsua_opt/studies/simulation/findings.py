"""From the totals of a simulation to what it found."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from dsua_opt.model.futures.fan import Fan, fan_of
from dsua_opt.model.futures.futures import Futures
from dsua_opt.model.futures.simulation import COVERED_SHARE, Driver, Estimate, Simulation
from dsua_opt.online.rules import name_of_rule

from .simulator import Simulator
from .sources import Sampled
from .tally import TOLERANCE, Distribution, Tally

HIGH_PERCENTILE, LOW_PERCENTILE = 0.95, 0.05
DRIVER_RUNS, SLOW_DRIVER_RUNS = 40_000, 400  # futures, for all the events together
MOST_DRIVERS, MOST_SLOW_DRIVERS = 30, 5
FAN_CELLS, FAN_FUTURES, SLOW_FAN_FUTURES = 50_000_000, 2048, 16
CURVE_POINTS = 2000
TallyOf = Callable[[Simulator, int], Tally | None]


def findings_of(
    simulator: Simulator, tally: Tally, group: str, tally_of: TallyOf, *, interrupted: bool
) -> Simulation:
    """`tally_of` runs so many futures of a simulator."""
    source, sizes = simulator.source, list(simulator.present)
    is_sampled = isinstance(source, Sampled)
    rows = [_row(size, own, is_sampled) for size, own in zip(sizes, tally.by_size, strict=True)]
    safe = [row["units"] for row in rows if row["chance_short"] <= 1 - COVERED_SHARE + TOLERANCE]
    enough, curve = Estimate(safe[0]) if safe else None, {}
    if simulator.has_like_units and not group:
        enough = tally.needed.percentile(COVERED_SHARE, is_sampled)
        curve = _curve(tally.needed, sizes)
    at_risk = [row["units"] for row in rows if row["chance_short"]] or sizes[:1]
    focus = min(at_risk, key=lambda size: abs(size - enough.value) if enough else -size)
    focused = simulator.but(present={focus: simulator.present[focus]})
    worst = {source.name_of(-each[-1]): simulator.demand_of(-each[-1]) for each in tally.worst}
    return Simulation(
        rows,
        tally.futures,
        name_of_rule(simulator.rule),
        source.seed if isinstance(source, Sampled) else None,
        group,
        enough,
        curve,
        focus,
        sorted(
            _drivers(focused, tally.futures, tally_of),
            key=lambda each: (each.chance_without, each.unmet_without),
        ),
        _fan(focused, focus, 1 if interrupted and not simulator.is_compiled else tally.futures),
        Futures(worst) if any(each.counts.any() for each in worst.values()) else None,
        interrupted,
    )


def _row(size: int, figures: dict[str, Distribution], is_sampled: bool) -> dict[str, Any]:
    estimates: dict[str, Estimate | None] = {"chance_short": figures["unmet"].chance_above(0, is_sampled)}
    for name in ("unmet", "pairs", "dwell"):
        estimates[f"{name}_mean"] = figures[name].mean(is_sampled)
        estimates[f"{name}_p95"] = figures[name].percentile(HIGH_PERCENTILE, is_sampled)
    estimates["dwell_p05"] = figures["dwell"].percentile(LOW_PERCENTILE, is_sampled)
    estimates["used_mean"] = figures["used"].mean(is_sampled)
    row: dict[str, Any] = {"units": size}
    for name, estimate in estimates.items():
        row |= dict(zip((name, f"{name}_low", f"{name}_high"), estimate or (None,) * 3, strict=True))
    return row


def _curve(needed: Distribution, sizes: list[int]) -> dict[int, float]:
    low = max(0, min(min(needed.weights) - 1, sizes[0]))
    high = max(max(needed.weights), sizes[-1])
    counts = {*range(low, high + 1, 1 + (high - low) // CURVE_POINTS), *sizes}
    return {units: needed.chance_above(units, False).value for units in sorted(counts)}


def _drivers(simulator: Simulator, futures: int, tally_of: TallyOf) -> Iterator[Driver]:
    """Leave out each event in turn, or each of those that add the most demand."""
    if not isinstance(source := simulator.source, Sampled):
        return
    names = source.greatest_first()[: MOST_DRIVERS if simulator.is_compiled else MOST_SLOW_DRIVERS]
    count = min(futures, (DRIVER_RUNS if simulator.is_compiled else SLOW_DRIVER_RUNS) // (len(names) + 1))

    def risk(own: Sampled) -> tuple[float, float] | None:
        if (tally := tally_of(simulator.but(source=own, only_unmet=True), count)) is None:
            return None
        unmet = tally.by_size[0]["unmet"]
        return unmet.chance_above(0, False).value, unmet.total / count

    if (whole := risk(source)) and whole[0]:
        for name in names:
            if without := risk(source.without(name)):
                yield Driver(name, count, whole[0], without[0], whole[1], without[1])


def _fan(simulator: Simulator, size: int, futures: int) -> Fan:
    """Of the first futures."""
    source = simulator.source
    most = FAN_FUTURES if simulator.is_compiled else SLOW_FAN_FUTURES
    count = (
        min(futures, most, 1 + FAN_CELLS // source.frame.needs.size)
        if isinstance(source, Sampled)
        else futures
    )
    demand, short, run = [], [], simulator.staffer.new_run()
    for needs in map(source.needs, simulator.jobs(range(count))):
        demand.append(needs[:, :, -1].sum(axis=2))
        short.append(simulator.staffed(needs, size, run)[1])
    weights = source.weights(range(count))
    return fan_of(
        source.frame, np.concatenate(demand), np.concatenate(short), weights if weights.any() else weights + 1
    )
