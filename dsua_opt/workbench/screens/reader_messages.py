"""From a reader's message to the cell that it is about, and to the options that it offers.

Every such message names the row, quotes the value and gives the mend, and this relies on nothing more.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_cell_to_rowcol

from dsua_opt.reading.grid.grid import quoted
from dsua_opt.reading.headers import key
from dsua_opt.reading.options import OVERRIDES, overrides_in
from dsua_opt.reading.tours import PLAN

_QUOTED = re.compile(r'"[^"]*"')
_OPTION = re.compile(
    r"--(?P<flag>[a-z-]+)(?: (?P<value>(?:'[^']*'|\"'\")+|[^\s;)]*[^\s,;.)]))?"
    r"(?P<meaning> (?:for|if|to) [^,;)]*[^,;.)])?"
)
_ALL_VALUES: dict[str, dict[Any, str]] = {
    "date_order": {"dmy": "The day comes first", "mdy": "The month comes first"},
    "layout": {"wide": "Periods run across", "turned": "Periods run down"},
    "add_duplicates": {True: "Add them up"},
    "fiscal_start": {month: f"The year starts in {month}" for month in ("October", "July", "April")},
}
_ONE_VALUE = {
    ("subtotals", "keep"): "It is a location",
    ("subtotals", "drop"): "It is a subtotal",
    ("ends", "included"): "Count that month",
    ("ends", "excluded"): "Leave that month out",
}
_VERBS = {
    "keep_rows": "Read row",
    "skip_rows": "Skip row",
    "keep_columns": "Read column",
    "skip_columns": "Skip column",
}


class Choice(NamedTuple):
    """A value for a reading option, and the `words` on its button."""

    words: str
    option: str
    value: Any


def cell_of(message: str, rows: Mapping[int, Sequence[str]]) -> tuple[int, int | None] | None:
    """The row's number and the column, among rows by their numbers. The column is None if it is not told."""
    if address := re.search(r"\bcell ([A-Z]{1,3}[0-9]+)\b", _QUOTED.sub("", message)):
        row, column = xl_cell_to_rowcol(address[1])
        return row + 1, column
    header = next(iter(rows.values()), ())
    if found := re.search(r", row ([0-9]+): ", message):
        number = int(found[1])
        return number, _column_blamed(message[found.end() :], header, rows.get(number, ()))
    for number, cells in rows.items():
        if _is_cited(cells, message):
            return number, _column_blamed(message, header, cells)
    return None


def _is_cited(row: Sequence[str], message: str) -> bool:
    """A message with no row's number quotes a name, or else spells out a whole tour."""
    if texts := _QUOTED.findall(message):
        return bool(_columns_with(texts[0], row))
    filled = [cell for cell in row if cell]
    return len(filled) >= len(PLAN) and all(f" {cell}" in message for cell in filled)


def _column_blamed(message: str, header: Sequence[str], row: Sequence[str]) -> int | None:
    """At best, the message names the column and quotes its cell. Its mend does not count."""
    fault = re.sub(r'^unit "[^"]*": ', "", message).partition("; ")[0]
    words = set(map(key, re.findall(r"\w+", _QUOTED.sub("", fault))))
    named = [at for at, name in enumerate(header) if key(name) in words]
    cited = [at for text in reversed(_QUOTED.findall(fault)) for at in _columns_with(text, row)]
    both = [at for at in cited if at in named]
    return next(iter(both + cited + named), None)


def _columns_with(text: str, row: Sequence[str]) -> list[int]:
    """Those that hold the quoted text, alone or in a list or a range."""
    return [
        at
        for at, cell in enumerate(row)
        if cell and text in map(quoted, (cell.strip(), *map(str.strip, re.split(r"\||\.\.", cell))))
    ]


def choices_in(message: str, sheets: Sequence[str]) -> list[Choice]:
    found = (choice for option in _OPTION.finditer(message) for choice in _choices_of(option, sheets))
    return list(dict.fromkeys(found))


def _choices_of(found: re.Match[str], sheets: Sequence[str]) -> Iterator[Choice]:
    option, value, meaning = found["flag"].replace("-", "_"), found["value"] or "", found["meaning"] or ""
    if option.endswith("sheet"):
        yield from (Choice(f"The sheet {name}", "sheet", name) for name in sheets if name in found.string)
    elif option in _ALL_VALUES:
        yield from (Choice(words, option, each) for each, words in _ALL_VALUES[option].items())
    elif (option, value) in _ONE_VALUE:
        yield Choice(_ONE_VALUE[option, value], option, value)
    elif option in OVERRIDES and value and value.count("'") != 1:
        unquoted = shlex.split(value)[0] if value.startswith("'") else value
        ((_, value),) = overrides_in(unquoted)
        yield Choice(_words_for(option, value, meaning), option, value)


def _words_for(option: str, value: str, meaning: str) -> str:
    if option == "marks":
        pairs = (each.rpartition("=") for each in value.split(","))
        return "Read " + ", ".join(f"“{mark}” as {reading}" for mark, _, reading in pairs)
    if option == "column":
        return f"The {value.replace('=', ' is ', 1)}"
    if option == "fill_down" and meaning:
        return f"An empty cell is {meaning.split(maxsplit=1)[1]}"
    verb = _VERBS.get(option, option.replace("_", " ").capitalize())
    return f"{verb} {value}{meaning.replace(' for ', ' as ', 1)}"


def without_options(message: str) -> str:
    """The message for a page that has buttons and fields in place of the command's options."""
    if not _OPTION.search(_QUOTED.sub("", message)):
        return message
    shorter = re.sub(r" \([^()]*--[a-z][^()]*\)", "", message)
    return re.sub(r"; [^;\"]*--[a-z].*", ".", shorter, flags=re.DOTALL)
