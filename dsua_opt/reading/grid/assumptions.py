"""What a reader set aside or assumed. Every reader keeps it here, and says it in the same way."""

from __future__ import annotations

import logging
from collections import defaultdict

log = logging.getLogger("dsua_opt")
SHOWN = 3


class Account:
    """The log gets a line for each reason, with its first few things; at DEBUG it has them all."""

    def __init__(self, name: str) -> None:
        self._name, self._warnings = name, set[str]()
        self._things = defaultdict[str, dict[str, None]](dict)

    def note(self, reason: str, thing: str = "", *, warn: bool = False) -> None:
        """Something that was assumed, or what was done with a thing."""
        self._things[reason] |= {thing: None} if thing else {}
        self._warnings |= {reason} if warn else set()

    def set_aside(self, reason: str, thing: str, *, warn: bool = False) -> None:
        self.note(f"set aside as {reason}", thing, warn=warn)

    def say(self) -> None:
        everything = log.isEnabledFor(logging.DEBUG)
        for reason, things in self._things.items():
            shown = list(things)[: None if everything else SHOWN]
            more = (
                f"; and {len(things) - len(shown):,} more (dsua read lists them)"
                if len(shown) < len(things)
                else ""
            )
            level = logging.WARNING if reason in self._warnings else logging.INFO
            log.log(level, "%s: %s%s%s.", self._name, reason, f": {'; '.join(shown)}" if shown else "", more)
        self._things.clear()
