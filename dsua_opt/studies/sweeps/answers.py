"""What a sweep's table shows, in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter, le
from typing import Any

from dsua_opt.model import counted
from dsua_opt.model.wording import amount

from ..findings import Row

GOALS = (2, 3)
SHOWN_CELLS = 6


def _by(rows: list[Row], *columns: str) -> Iterator[list[Row]]:
    def key(row: Row) -> list[Any]:
        return [row[column] for column in columns]

    return (list(group) for _, group in groupby(sorted(rows, key=key), key))


def best_cells(rows: list[Row], name: str, column: str, direction: str) -> Iterator[str]:
    """For each demand, where an objective is at its best."""
    best, word = (min, "lowest") if direction == "min" else (max, "highest")
    for group in _by([row for row in rows if row[column] is not None], "demand"):
        row = best(group, key=itemgetter(column))
        yield (
            f"{row['demand']}: of the cells swept, the {word} {name} found is {amount(row[column])}, with "
            f"tours of {row['length']}, a dwell rule of {row['dwell']:g} and "
            f"{counted(row['units'], 'unit')} ({row['method']})."
        )


def answers(rows: list[Row], varied: Sequence[str]) -> Iterator[str]:
    """For the search if it was swept, and else for the first method: what lengths cost, and which
    rule meets each goal.
    """
    method = next((row["method"] for row in rows if row["method"] in ("search", "exact")), rows[0]["method"])
    good = [row for row in rows if row["error"] is None and row["method"] == method]
    yield from _what_closes_the_gap(good, varied)
    good = [row for row in good if not row.get("unmet") and not varied]
    for group in _by(good, "demand", "dwell"):
        least = min(row["units"] for row in group)
        costs = (
            f"{row['units']:,}{f' (+{more})' if more else ''} for tours of {row['length']}"
            for row in group
            for more in [row["units"] - least]
        )
        yield (
            f"{group[0]['demand']}, dwell rule {group[0]['dwell']:g}, {method}: units needed are "
            f"{', '.join(costs)}."
        )
    for group in _by(good, "demand", "length") if len({row["dwell"] for row in good}) > 1 else ():
        parts = []
        for goal in GOALS:
            first = min(
                (row for row in group if (row["average_dwell"] or 0) >= goal),
                key=lambda row: row["dwell"],
                default=None,
            )
            reached = (
                f"first reached at a rule of {first['dwell']:g} ({first['units']:,} units)"
                if first
                else "not reached"
            )
            parts.append(f"a 1:{goal} average is {reached}")
        yield (
            f"{group[0]['demand']}, tours of {group[0]['length']}, {method}: of the rules swept, "
            f"{'; '.join(parts)}."
        )
    for row in rows:
        if row["error"] is not None:
            yield (
                f"Failed: {row['demand']}, length {row['length']}, dwell {row['dwell']:g}, "
                f"{row['method']}: {row['error']}"
            )


def _what_closes_the_gap(rows: list[Row], varied: Sequence[str]) -> Iterator[str]:
    """The cells that meet all demand with no other doing so on fewer units in each group and no shorter
    rests.
    """
    for group in _by(rows, "demand", "length") if varied or any(row.get("unmet") for row in rows) else ():
        axes = [column for column in (*varied, "dwell") if len({row[column] for row in group}) > 1] or [
            "dwell"
        ]
        asks = [[row[each] if each.endswith("_size") else -row[each] for each in axes] for row in group]
        whole = [(row, ask) for row, ask in zip(group, asks, strict=True) if not row["unmet"]]
        least = [
            row
            for row, ask in whole
            if not any(other != ask and all(map(le, other, ask)) for _, other in whole)
        ]
        cells = [
            " and ".join(f"{column.replace('_', ' ')} {row[column]:g}" for column in axes)
            for row in least or [min(group, key=itemgetter("unmet"))]
        ]
        about = f"{group[0]['demand']}, tours of {group[0]['length']}"
        if least:
            yield (
                f"{about}: of the cells swept, "
                f"all demand is met with {'; or with '.join(cells[:SHOWN_CELLS])}."
            )
        else:
            short = min(row["unmet"] for row in group)
            yield (
                f"{about}: every cell swept leaves demand unmet; the least found is {short:,}, "
                f"with {cells[0]}."
            )
