"""Rerun Zais and Laguna (2016). The values in published/ are theirs.

Their historical demand is unpublished. Tables 4 to 6 and Figure 8 run on the synthetic surge example, which
was fitted to their tour, edge and first-fit unit counts, and Tables 7 and 8 on its total, split evenly.
"""

from __future__ import annotations

import csv
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import EXAMPLES, RESULTS, Notes

from dsua_opt import read_demand, steady
from dsua_opt.model import PAPER_METHODS
from dsua_opt.studies import steady_state, sweep

PUBLISHED = Path(__file__).with_name("published")
METHODS = (*PAPER_METHODS, "search")
Cells = dict[tuple[int, float, str], dict]


def cells_of(demand, lengths, dwells, methods=METHODS, out=None) -> Cells:
    rows = sweep(
        {"synthetic": demand}, lengths=lengths, dwells=dwells, methods=methods, generations=8, out=out
    ).rows
    return {(row["length"], row["dwell"], row["method"]): row for row in rows}


def beside(notes: Notes, number: int, cells: Cells, about: str) -> None:
    """Each cell is ours, and then the published value in brackets."""
    with (PUBLISHED / "tables.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["table"] == str(number)]
    theirs = {(int(r["length"]), int(r["dwell"]), r["method"], r["figure"]): r["value"] for r in rows}
    methods = [*dict.fromkeys(row["method"] for row in rows), "search"]

    def cell(length: int, dwell: int, method: str, figure: str) -> str:
        ours, published = (
            round(cells[length, dwell, method][figure], 4),
            theirs.get((length, dwell, method, figure)),
        )
        return f"{ours:g}" + (f" ({published})" if published else "")

    same = sum(round(cells[key[:3]][key[3]], 4) == float(value) for key, value in theirs.items())
    notes.say(
        f"## Table {number}\n\n{about}. Published values are in brackets; {same} of {len(theirs)} are equal."
    )
    lines = sorted({(figure, dwell, length) for length, dwell, _, figure in theirs})
    notes.table(
        ["Figure", "Dwell", "Length", *methods],
        [[*line, *(cell(line[2], line[1], m, line[0]) for m in methods)] for line in lines],
    )


def figure_2(notes: Notes) -> None:
    published = np.loadtxt(PUBLISHED / "figure2.csv", delimiter=",", skiprows=1)[:, 1:]
    ours = np.array(steady.table(units=44, demands=range(8, 25), lengths=range(6, 25), handover=40 / 30.5))
    notes.say(
        f"## Figure 2\n\nThe largest difference in {ours.size} cells is {np.abs(ours - published).max():.4f}."
    )


def figure_8(notes: Notes, surge) -> None:
    dwells = [f"{rest}/12" for rest in range(12, 37)]
    cells = cells_of(surge, [12], dwells, out=RESULTS / "figure8")

    def least_rule(method: str, goal: int) -> str:
        return (
            f"{min(d for (_, d, m), row in cells.items() if m == method and row['unit_dwell'] >= goal):.2f}"
        )

    notes.say(
        "## Figure 8\n\nThe least dwell rule whose unit dwell meets each goal; figure8/sweep.html "
        "has the plot."
    )
    notes.table(
        ["Goal", "Published", *METHODS],
        [
            [f"1:{goal}", said, *(least_rule(m, goal) for m in METHODS)]
            for goal, said in ((2, "about 1.6"), (3, "about 2.6"))
        ],
    )


def claims(notes: Notes, uneven: Cells, even: Cells, flat: Cells) -> None:
    def count(cells: Cells, holds: Callable[..., bool]) -> str:
        """`holds` takes the rows of first-fit, first-fit + swap, FFL, FFL + swap and the search."""
        results = [
            holds(*(cells[length, dwell, m] for m in METHODS)) for length, dwell in {key[:2] for key in cells}
        ]
        return f"{sum(results)} of {len(results)}"

    place, dwell = "locations_per_unit", "unit_dwell"
    rows = [
        (
            "First-fit needs no more units than any other method",
            count(uneven, lambda *r: r[0]["units"] == min(x["units"] for x in r)),
        ),
        (
            "The swap lowers first-fit's locations per unit",
            count(uneven, lambda a, b, *_: b[place] < a[place]),
        ),
        (
            "FFL + swap never has more locations per unit than first-fit + swap",
            count(uneven, lambda a, b, c, d, e: d[place] <= b[place]),
        ),
        (
            "FFL alone never has more locations per unit than first-fit + swap",
            count(uneven, lambda a, b, c, *_: c[place] <= b[place]),
        ),
        (
            "FFL's dwell is never worse than first-fit's",
            count(uneven, lambda a, b, c, *_: c[dwell] >= a[dwell]),
        ),
        (
            "With the swap, there are always fewer than 2 locations per unit",
            count(uneven, lambda a, b, c, d, e: max(b[place], d[place]) < 2),
        ),
        (
            "Under even demand, all four methods need the same units",
            count(even, lambda *r: len({x["units"] for x in r[:4]}) == 1),
        ),
        (
            "Under even demand, FFL + swap reaches 1 location per unit",
            count(even, lambda a, b, c, d, e: d[place] == 1),
        ),
        (
            "Steady state: 64 x (1 + dwell) units at any length, 1 location each, and dwell equal "
            "to the rule",
            count(
                flat,
                lambda *r: all(
                    (x["units"], x[place], x[dwell]) == (64 * (1 + x["dwell"]), 1, x["dwell"]) for x in r[:4]
                ),
            ),
        ),
        (
            "(Ours) The search has first-fit's units and no more pairs than first-fit + swap",
            count(uneven, lambda a, b, c, d, e: e["units"] == a["units"] and e["pairs"] <= b["pairs"]),
        ),
    ]
    notes.say("## Claims")
    notes.table(["Claim", "Holds in"], rows)


def main() -> None:
    notes, surge = Notes("paper"), read_demand(EXAMPLES / "surge.csv")
    notes.say(__doc__.split("\n\n")[1].strip())
    count = len(surge.locations)
    spread = surge.with_counts((surge.counts.sum(axis=0) + np.arange(count)[::-1, None]) // count)
    beside(notes, 2, cells_of(read_demand(EXAMPLES / "toy.csv"), [2], [1]), "The paper's own example")
    figure_2(notes)
    uneven, even = cells_of(surge, range(9, 16), [1, 2, 3]), cells_of(spread, [9, 12, 15], [1, 2])
    for number in (4, 5, 6, 7, 8):
        beside(notes, number, uneven if number < 7 else even, "Synthetic demand")
    figure_8(notes, surge)
    claims(notes, uneven, even, cells_of(steady_state(), [9, 12, 15], [1, 2, 3]))


if __name__ == "__main__":
    main()
