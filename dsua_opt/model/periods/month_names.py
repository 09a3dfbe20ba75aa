"""The names of the months, in English and the main European languages."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from functools import cache

ENGLISH = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
LANGUAGES = "fr de es it pt nl pl sv da no fi cs ro hu el ru uk tr ca"
SHORTEST = 3


def _bare(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", word.casefold()) if c.isalpha())


@cache
def _abroad() -> dict[str, int]:
    """Names, abbreviations, and beginnings of names, where they stand for only one month."""
    from babel.dates import get_month_names

    whole, begun = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
    for language in LANGUAGES.split():
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                for month, name in get_month_names(width, context, language).items():
                    whole[word := _bare(name.removeprefix("de ").removeprefix("d\u2019"))].add(month)
                    for size in range(SHORTEST, len(word)):
                        begun[word[:size]].add(month)
    found = {word: min(months) for word, months in (begun | whole).items() if len(months) == 1}
    return found | {"mrz": 3}  # as German spreadsheets write it


def month_named(word: str) -> int:
    """From 1 to 12, or 0 for a word that is no month."""
    if len(bare := _bare(word)) < SHORTEST or len(bare) < len(word.rstrip(".")) - 1:
        return 0
    english = (at for at, name in enumerate(ENGLISH, 1) if name.lower().startswith(bare))
    return next(english, 0) or _abroad().get(bare, 0)
