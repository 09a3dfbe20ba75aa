"""dsua ratio"""

from __future__ import annotations

import math
from typing import Annotated

from typer import Option

from dsua_opt.errors import InputError

from ..options import Text
from ..terminal import say
from ..value_lists import numbers_of


def command(
    units: Annotated[float | None, Option(metavar="N", help="Units in rotation.")] = None,
    demand: Annotated[
        Text, Option(metavar="M", help="Units always needed. A list or range (8..24) gives a table.")
    ] = None,
    ratio: Annotated[Text, Option("--ratio", "--dwell", metavar="R", help="The dwell: 2 or 1:2.")] = None,
    length: Annotated[
        Text, Option(metavar="X", help="Periods in a tour. A list or range (6..24) gives a table.")
    ] = None,
    handover: Annotated[
        float | None, Option(metavar="N", help="Periods in which a tour overlaps its relief.")
    ] = None,
    handover_days: Annotated[float | None, Option(metavar="DAYS", help="The same, in days.")] = None,
    period_days: Annotated[float, Option(metavar="DAYS", help="Days in a period.")] = 30.5,
) -> None:
    """Do steady-state arithmetic.

    Give two of --units, --demand and --ratio, and get the third.
    """
    from dsua_opt import steady
    from dsua_opt.model.policy import parse_dwell

    if [units, demand, ratio].count(None) != 1:
        raise InputError("give exactly two of --units, --demand and --ratio.")
    if (handover is not None and handover_days is not None) or not period_days > 0:
        raise InputError("give --handover, or --handover-days with --period-days above 0.")
    overlap = handover or (handover_days or 0) / period_days
    if overlap and length is None:
        raise InputError("a handover needs the tour's --length.")
    lengths, demands = numbers_of(length or "1", "--length"), numbers_of(demand or "1", "--demand")
    if len(lengths) > 1 or len(demands) > 1:
        if units is None or demand is None:
            raise InputError("a table needs --units and --demand.")
        return _table(units, demands, lengths, overlap)
    tour = {"length": lengths[0], "handover": overlap}
    if ratio is None and units is not None:
        dwell = steady.ratio(units=units, demand=demands[0], **tour)
        say(f"{units:g} units sustain a demand of {demands[0]:g} at a dwell of 1:{dwell:.4f}.")
        return _groups(units, demands[0])
    dwell = float(parse_dwell(ratio or 0))
    if units is None:
        exact = steady.units(ratio=dwell, demand=demands[0], **tour)
        say(
            f"{math.ceil(exact - 1e-9)} units sustain a demand of {demands[0]:g} at a dwell of "
            f"1:{dwell:g} or better (exactly {exact:.4f})."
        )
        return _groups(math.ceil(exact - 1e-9), demands[0])
    exact = steady.demand(ratio=dwell, units=units, **tour)
    say(
        f"{units:g} units sustain a demand of {math.floor(exact + 1e-9)} at a dwell of 1:{dwell:g} "
        f"or better (exactly {exact:.4f})."
    )
    return _groups(units, math.floor(exact + 1e-9))


def _groups(units: float, demand: float) -> None:
    from dsua_opt import steady
    from dsua_opt.model import counted

    if units == int(units) and demand == int(demand) and demand >= 1:
        parts = steady.groups(units=int(units), demand=int(demand))
        words = " and ".join(f"{counted(count, 'group')} of {size}" for count, size in parts)
        say(f"To keep each unit at one post: {words}.")


def _table(units: float, demands: list[float], lengths: list[float], handover: float) -> None:
    """CSV, with a row for each length and a column for each demand."""
    import logging

    from dsua_opt import steady

    rows = steady.table(units=units, demands=demands, lengths=lengths, handover=handover)
    say(",".join(["length", *(f"{each:g}" for each in demands)]))
    for length, row in zip(lengths, rows, strict=True):
        say(",".join([f"{length:g}", *("" if dwell is None else f"{dwell:.4f}" for dwell in row)]))
    if any(None in row for row in rows):
        logging.getLogger("dsua_opt").warning(
            "Theorem 1 does not apply in the empty cells: the units would get no rest."
        )
