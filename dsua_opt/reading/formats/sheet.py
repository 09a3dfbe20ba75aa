"""One sheet of a workbook of any format, with what its cells alone do not show."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

NO_RESULT = "\ue000formula"  # in place of a formula that was never calculated
TOO_FAR = "delete stray cells far from the table, or save the table alone"
BOLD, SUMMING = "it is in bold", "it has a formula that sums its column"
Place = tuple[int, int]  # a row's number in the file, and a place in the row


@dataclass
class Sheet:
    """`rows` have their numbers in the file. Where empty columns are left out, `columns` has the others' own.

    `merged` ranges include both corners. In `months`, a date is shown with no day. `stressed` has the rows
    that are BOLD or SUMMING, and `height` about how many rows there are.
    """

    rows: Iterable[tuple[int, Sequence[Any]]]
    title: str = ""
    columns: Sequence[int] = ()
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    months: set[Place] = field(default_factory=set)
    indents: dict[Place, int] = field(default_factory=dict)
    stressed: dict[int, str] = field(default_factory=dict)
    height: int = 0


def shows_only_the_month(number_format: str) -> bool:
    codes = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", number_format).lower()
    return "m" in codes and "y" in codes and not set("dhs") & set(codes)


def sums_its_column(formula: str) -> bool:
    """Whether it is just the sum of a run of cells in one column of the same sheet."""
    return bool(
        re.fullmatch(
            r"(of:)?=?(SUM\(|SUBTOTAL\(1?0?9[,;])\[?\.?\$?([A-Z]+)\$?[0-9]+:\.?\$?\3\$?[0-9]+]?\)", formula
        )
    )
