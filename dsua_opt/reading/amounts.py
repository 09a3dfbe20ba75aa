"""Amounts of money in a fleet's further columns, as spreadsheets spell them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Unit

from .grid.grid import quoted
from .headers import key, remark_in
from .layout.description import Layout

MONEY = ("cost", "fixedcost")
_SCALES = {"": 1, "k": 1000, "000": 1000, "000s": 1000, "thousands": 1000, "m": 10**6, "millions": 10**6}
_AS_IT_IS = re.compile(
    r"[$£€¥']|\b([A-Z]{3}|in|(?i:(per|a) (period|month|unit)))\b|/\s?(period|month|unit)\b|[\s,]"
)
# 1234.5, 1 234,5, 1,234.50 or 1.234,50, perhaps beside a currency sign.
_AMOUNT = re.compile(
    r"[$£€¥]?\s*(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<group>[,. '\xa0\u202f])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?P<mark>[.,])(?P<decimals>[0-9]+))?(?P<power>[eE][+-]?[0-9]{1,2})?\s*[$£€¥]?"
)


def _headers(fleet: Fleet, column: str) -> list[str]:
    """The headers that spell the column, in any case or spacing and with any remark in brackets."""
    headers = dict.fromkeys(header for unit in fleet for header in unit.data)
    return [each for each in headers if key(each) == key(column)]


def plain_amounts(layout: Layout, header: str, cells: dict[int, str]) -> tuple[str, dict[int, str]]:
    """A column's name, and its cells as plain numbers. Any other is left for an objective to refuse."""
    grid, name = layout.grid, "fixed_cost" if key(header) == "fixedcost" else "cost"
    remark = _AS_IT_IS.sub("", layout.options.pairs("measure").get(name, remark_in(header))).casefold()
    if (scale := _SCALES.get(remark.removeprefix("plain"))) is None:
        mend = layout.options.flag("measure", f"{name}=plain")
        raise grid.error(
            layout.header[-1],
            f"{quoted(header)} is not money for each period or unit; convert it, or give {mend}.",
        )
    plain, decimal_points = dict(cells), _have_decimal_points(cells.values()) or grid.separator == ","
    for at, text in (each for each in cells.items() if each[1]):
        try:
            plain[at] = f"{(Decimal(repr(_amount(text, header, decimal_points))) * scale).normalize():f}"
        except InputError as error:
            grid.account.note("no amount of money", f"row {grid.numbers[at]}, {error}".rstrip("."), warn=True)
    return header if scale == 1 else name, plain


def _have_decimal_points(texts: Iterable[str]) -> bool:
    return any(re.search(r"\.([0-9]{1,2}|[0-9]{4,})$", text) for text in texts)


def amounts_in(fleet: Fleet | None, column: str) -> Callable[[Unit], float] | None:
    """What gives a unit's amount in the column, or None if there is no such column. An empty cell is 0."""
    if fleet is None or not (headers := _headers(fleet, column)):
        return None
    header, *others = headers
    if others:
        raise InputError(f'the fleet has both "{header}" and "{others[0]}" as its {column}; keep one.')
    examples = {unit.data.get(header, ""): unit for unit in reversed(fleet.units)}
    decimal_points = _have_decimal_points(examples)
    amounts = {
        text: _amount(text, f'unit "{unit.name}": {header}', decimal_points)
        for text, unit in examples.items()
    }
    return lambda unit: amounts[unit.data.get(header, "")]


def _amount(text: str, where: str, decimal_points: bool) -> float:
    """With `decimal_points`, other cells of the column show that 1.250 is not a thousand and more."""
    if not text.strip():
        return 0.0
    found = _AMOUNT.fullmatch(text.strip())
    if not found or not (found["whole"] or found["decimals"]) or found["mark"] == (found["group"] or ""):
        raise InputError(f'{where} is "{text}"; write a number, 0 or more, such as 1250 or 12.5.')
    whole, decimals = re.sub("[^0-9]", "", found["whole"]), found["decimals"] or ""
    could_be_thousands = len(decimals) == 3 and not found["group"] and 0 < int(whole or 0) < 1000
    if could_be_thousands and decimal_points and found["mark"] == ",":
        return float(whole + decimals)
    if could_be_thousands and (found["mark"] == "," or decimals.endswith("0")) and not decimal_points:
        raise InputError(
            f'{where} is "{text}", whose mark could be for thousands or for decimals; write '
            f"{whole}{decimals}, or {whole}.{decimals}0."
        )
    return float(f"{whole}.{decimals}{found['power'] or ''}")
