"""Cells as counts, names and priorities."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal

from dsua_opt.errors import InputError
from dsua_opt.model.sizes import MAX_PERIOD_NUMBER, MAX_TOURS

from .grid import Grid, quoted


def count_of(grid: Grid, row: int, text: str, what: str = "demand", most: int = MAX_TOURS) -> int:
    """A whole number, 0 or more, with either decimal mark."""
    if len(text) < 6 and text.isascii() and text.isdigit() and int(text) <= most:
        return int(text)

    def refuse(reason: str) -> Exception:
        return grid.error(row, f"{what} is {quoted(text) if text else 'empty'}; {reason}.")

    plain = re.sub(r"(?<=[0-9])[ '\u2019](?=[0-9]{3}\b)", "", text.replace("\u2212", "-").removeprefix("'"))
    if re.fullmatch(r"[1-9][0-9]{0,2}([.,])[0-9]{3}", plain):
        if grid.separator != ",":
            raise refuse("that mark could be for thousands or for decimals, so write the number without it")
        plain = plain.replace(",", "")
    elif grouped := re.fullmatch(r"([1-9][0-9]{0,2}(?:([.,])[0-9]{3})+)((?!\2)[.,][0-9]+)?", plain):
        plain = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    if not re.fullmatch(r"[+-]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,3})?", plain):
        raise refuse("write a whole number" + (", or 0 for none" if what == "demand" else ""))
    number = Decimal(plain.replace(",", "."))
    if number < 0:
        raise refuse(f"{what} cannot be negative")
    if number > most:
        raise refuse(f"the limit is {most:,}")
    if number != int(number):
        raise refuse("units are whole numbers" if what == "demand" else "it must be a whole number")
    return int(number)


def folded(name: str) -> str:
    """What two names share if they differ only in letter case, spacing or a closing full stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;:")


class Names:
    """Refuses an empty name, and one that differs from an earlier one only in letter case or spacing."""

    def __init__(self, grid: Grid, what: str) -> None:
        self._grid, self._what = grid, what
        self._seen: set[str] = set()
        self._first: dict[str, tuple[str, int]] = {}

    def check(self, row: int, name: str) -> str:
        if name not in self._seen:
            if not name:
                raise self._grid.error(row, f"the {self._what} is empty; fill it in on every row.")
            other, other_row = self._first.setdefault(folded(name), (name, row))
            if other != name:
                raise self._grid.error(
                    row,
                    f"{self._what} {quoted(name)} differs from {quoted(other)} in row "
                    f"{self._grid.numbers[other_row]} only in case, spacing or punctuation; spell "
                    "them alike, "
                    "or make them clearly different.",
                )
            self._seen.add(name)
        return name


def chosen_type(name: str, types: Iterable[str], wanted: str) -> str:
    """The file's spelling of the one unit type to read."""
    known = sorted(set(types) - {""})
    for each in known:
        if folded(each) == folded(wanted):
            return each
    raise InputError(f"{name} has no unit type {quoted(wanted)}; it has {', '.join(known) or 'no types'}.")


def priorities_of(grid: Grid, rows: Mapping[str, int]) -> dict[str, int]:
    """The priority that each spelling stands for. An empty cell comes last, and words are no priorities."""
    texts = [text for text in rows if text]
    if not any(re.search("[0-9]", text) for text in texts):
        if texts:
            grid.account.note(
                f"priorities such as {quoted(texts[0])} are not read; number them from 1", warn=True
            )
        return dict.fromkeys(rows, 1)
    ranks = {}
    for text in texts:
        number = re.sub(r"^(p|pri|prio|priority) ?(?=[0-9])", "", text, flags=re.IGNORECASE)
        ranks[text] = count_of(grid, rows[text], number, "priority", MAX_PERIOD_NUMBER)
        if not ranks[text]:
            raise grid.error(rows[text], "priority is 0; number the priorities from 1, which is first.")
    if "" in rows:
        ranks[""] = max(ranks.values()) + 1
        grid.account.note(f"demand with no priority comes last, as priority {ranks['']}", warn=True)
    return ranks
