"""A simulation, in words and as a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from dsua_opt.model import counted
from dsua_opt.model.futures.simulation import CONFIDENCE, COVERED_SHARE, Simulation
from dsua_opt.model.wording import figure

SHOWN_DRIVERS = 3


def _units(found: Simulation, count: float) -> str:
    return counted(int(count), "unit") + (f" in group {found.group}" if found.group else "")


def _cover(found: Simulation, count: float) -> str:
    return f"{_units(found, count)} {'covers' if count == 1 else 'cover'}"


def headline(found: Simulation) -> str:
    if found.enough is None:
        last = found.rows[-1]
        covered = f"{_cover(found, last['units'])} only {1 - last['chance_short']:.1%} of futures"
        return f"{covered}; no size that was tried reaches {COVERED_SHARE:.0%}."
    return f"{_cover(found, found.enough.value)} {COVERED_SHARE:.0%} of futures."


def answer(found: Simulation) -> list[str]:
    stopped = ["Stopped early; run it again to go on."] if found.interrupted else []
    alone = ["Give --events to sample others."] if found.seed is None and found.futures == 1 else []
    return [*stopped, _basis(found), *alone, *_drivers(found)]


def _basis(found: Simulation) -> str:
    kind = "given" if found.seed is None else "sampled"
    said = f"That is for {counted(found.futures, f'{kind} future')}, staffed by the rule {found.rule}"
    if found.enough is not None and not found.curve:
        said += ", and is the fewest of the sizes tried"
    elif found.enough is not None and found.enough.low is not None:
        high = "more than any sample needed" if found.enough.high is None else f"{found.enough.high:,.0f}"
        said += f"; with {CONFIDENCE:.0%} confidence it is from {found.enough.low:,.0f} to {high}"
    return f"{said}."


def _drivers(found: Simulation) -> Iterator[str]:
    telling = [each for each in found.drivers if each.unmet_without < each.unmet_with][:SHOWN_DRIVERS]
    if telling:
        chance, futures = telling[0].chance_with, telling[0].futures
        sample = f" of the first {futures:,} futures" if futures < found.futures else " of the futures"
        yield f"What drives the risk at {_units(found, found.focus)}, where {chance:.1%}{sample} fall short:"
    for each in telling:
        less = 1 - each.unmet_without / each.unmet_with
        yield f"  without {each.event}, {each.chance_without:.1%} do, and {less:.0%} less is unmet"


def risk_table(found: Simulation) -> tuple[list[str], list[list[str]]]:
    """The columns and the rows. In brackets are the confidence intervals."""
    columns = [
        f"Units in {found.group}" if found.group else "Units",
        "Chance short",
        "Mean unmet",
        "95th percentile",
        "Pairs",
        "Dwell",
    ]
    rows = [
        [
            f"{row['units']:,}",
            _with_interval(row, "chance_short", ".1%"),
            _with_interval(row, "unmet_mean", ",.1f"),
            f"{row['unmet_p95']:,.0f}",
            figure(row["pairs_mean"], 1),
            figure(row["dwell_mean"], 3),
        ]
        for row in found.rows
    ]
    return columns, rows


def _with_interval(row: Mapping[str, Any], column: str, spelling: str) -> str:
    value, low, high = (row[column + end] for end in ("", "_low", "_high"))
    return format(value, spelling) + ("" if low is None else f" ({low:{spelling}} to {high:{spelling}})")
