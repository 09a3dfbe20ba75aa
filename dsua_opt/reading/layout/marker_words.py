"""Words that mark a cell as no data: totals, summaries, footnotes and headings."""

from __future__ import annotations

import re
from functools import lru_cache

from ..headers import key


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TOTALS = _words(
    "total totals grandtotal subtotal sum summe gesamt gesamtergebnis totaal totale totalgeneral "
    "soustotal zwischensumme totaldemand totalunits alllocations allsites"
)
_SUMMARIES = _TOTALS | {"all", "average", "avg", "mean", "max", "maximum", "min", "minimum", "peak"}
_NOTE = re.compile(
    r"\W*((data )?sources?|notes?|n\.?b\.?|key|legend|remarks?|comments?)( ?[0-9])? ?:"
    r"|\W*(author|owner|version|date|status|contact) ?:"
    r"|\W*(last (updated?|revised|modified|edited)|updated|revised|printed|generated|as (of|at))\b"
    r"|\W*((prepared|compiled|approved|checked) (by|on|for)|page [0-9]+ of|for official use|do not)\b"
    r"|(unclassified|confidential|restricted|draft|end of \w+)\W*$|[\W_]{3,}$|\u00a9",
    re.IGNORECASE,
)
_GROUPS = _words(
    "active reserve reserves guard national regular component components other all and new spare "
    "standby units teams crews forces fleet"
)
_PLURALS = _words("units teams crews forces")
_LINKING = _words("of the de la le du des der von van and for di del")


@lru_cache(1 << 12)
def is_total(name: str) -> bool:
    return key(name) in _TOTALS


def is_named_like_a_total(name: str) -> bool:
    return is_total(name) or bool(re.search(r"\b(sub-?|grand)?totals?\b", name, re.IGNORECASE))


@lru_cache(1 << 12)
def is_summary(label: str) -> bool:
    """Whether what stands in a period's place heads a total or the like."""
    return key(label) in _SUMMARIES or "total" in label.casefold()


def is_note(text: str) -> bool:
    """Whether it begins as only a footnote or a rule would."""
    return bool(_NOTE.match(text))


def reads_as_a_sentence(text: str) -> bool:
    """A name may be long, but has few words in lower case besides those that link it."""
    plain = [word for word in re.findall(r"\b[^\W\d_]+\b", text) if word.islower() and word not in _LINKING]
    marked = re.match(r"[*#\u2020(\[]|[0-9][.)] ", text) or text.endswith((".", "!", "?"))
    return len(plain) >= (2 if marked else 3) and len(text.split()) >= 3


def reads_as_a_heading(text: str) -> bool:
    words = re.findall(r"[^\W_]+", text.casefold())
    return bool(
        text.endswith(":")
        or re.fullmatch(r"[-=*#_]{2,}.*[-=*#_]{2,}", text)
        or (len(words) > 1 and _GROUPS.issuperset(words))
    )


def could_be_a_heading(text: str) -> bool:
    return text.casefold() in _GROUPS or text.casefold().rpartition(" ")[2] in _PLURALS
