"""Words that hint at a total or a note. By themselves, none but a plain total sets anything aside."""

from __future__ import annotations

import re
from collections.abc import Container
from functools import lru_cache

from ..headers import key

_TOTAL = re.compile(
    r"(grand|sub|sous)?totals?|sum|summe|gesamt(ergebnis)?|totaal|totale|totalgeneral|zwischensumme"
    r"|total(demand|units|[0-9]+(units)?)|all(location|site|region|area|base)s"
)
_TOTAL_WORD = re.compile(r"\b(sub-?|grand)?totals?\b", re.IGNORECASE)
_SUMMARIES = ("all", "overall", "average", "avg", "mean", "max", "maximum", "min", "minimum", "peak")
_NOTE = re.compile(
    r".*\w ?:( |$)"
    r"|\W*(last (update|modified|edited)|(last )?(updated|revised)|printed|generated|as (of|at))\b"
    r"|\W*((prepared|compiled|approved|checked) (by|on|for)|page [0-9]+ of|for official use)\b"
    r"|(unclassified|confidential)\W*$|[-=*#_`]{2}|\u00a9",
    re.IGNORECASE,
)
_LINKING = ("of", "the", "de", "la", "le", "du", "des", "der", "von", "van", "and", "for", "di", "del", "on")


@lru_cache(1 << 16)
def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(key(name)))


@lru_cache(1 << 16)
def is_named_like_a_total(name: str) -> bool:
    return is_total(name) or bool(_TOTAL_WORD.search(name))


def names_a_total(name: str, labels: Container[str]) -> bool:
    """Whether it is a plain total, or that of one of the table's labels, such as "Europe Total"."""
    rest = _TOTAL_WORD.sub("", name).strip(" :-()").casefold()
    return is_total(name) or (is_named_like_a_total(name) and rest in labels)


@lru_cache(1 << 16)
def is_summary(label: str) -> bool:
    """Whether it is named like a total, an average or an extreme."""
    return key(label) in _SUMMARIES or is_named_like_a_total(label)


def is_prose(text: str) -> bool:
    """A name may be long, but has few words in lower case besides those that link it."""
    plain = [word for word in re.findall(r"\b[^\W\d_]+\b", text) if word.islower() and word not in _LINKING]
    marked = re.match(r"[*#\u2020(\[]|[0-9][.)] ", text) or text.endswith((".", "!", "?"))
    return bool(_NOTE.match(text)) or (len(plain) >= (2 if marked else 3) and len(text.split()) >= 3)
