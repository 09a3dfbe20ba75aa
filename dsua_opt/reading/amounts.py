"""Amounts of money in a fleet's further columns, as spreadsheets spell them."""

from __future__ import annotations

import re
from collections.abc import Callable

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Unit

# 1234.5, 1 234,5, 1,234.50 or 1.234,50, perhaps beside a currency sign.
_AMOUNT = re.compile(
    r"[$£€¥]?\s*(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<group>[,. '\xa0\u202f])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?P<mark>[.,])(?P<decimals>[0-9]+))?(?P<power>[eE][+-]?[0-9]{1,2})?\s*[$£€¥]?"
)


def _headers(fleet: Fleet, column: str) -> list[str]:
    """The headers that spell the column, in any case or spacing and with any remark in brackets."""
    headers = dict.fromkeys(header for unit in fleet for header in unit.data)
    letters = column.replace("_", "")
    return [each for each in headers if re.sub(r"[(\[].*|[\W_]", "", each).casefold() == letters]


def amounts_in(fleet: Fleet | None, column: str) -> Callable[[Unit], float] | None:
    """What gives a unit's amount in the column, or None if there is no such column. An empty cell is 0."""
    if fleet is None or not (headers := _headers(fleet, column)):
        return None
    header, *others = headers
    if others:
        raise InputError(f'the fleet has both "{header}" and "{others[0]}" as its {column}; keep one.')
    examples = {unit.data.get(header, ""): unit for unit in reversed(fleet.units)}
    decimal_points = any(re.search(r"\.([0-9]{1,2}|[0-9]{4,})$", text) for text in examples)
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
