"""The tunable settings of a search."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from dsua_opt.errors import InputError
from dsua_opt.model import whole
from dsua_opt.seeds.ordering import Ordering
from dsua_opt.seeds.own_ordering import OwnOrdering
from dsua_opt.storage.atomic import write_text
from dsua_opt.storage.profile import profile_text, stored_profile
from dsua_opt.storage.records import Record

# How often each operator is drawn. `climb` runs only where an objective is of a whole plan.
DEFAULT_SHARES = {
    "anneal": 3.0,
    "trace": 3.0,
    "add-unit": 2.0,
    "remove-unit": 2.0,
    "deepen": 0.6,
    "tabu": 1.0,
    "climb": 10.0,
}
OTHER_SHARE = 2.0


@dataclass(frozen=True, kw_only=True)
class Profile:
    """What `dsua tune` finds and `solve` takes.

    `ordering` makes further seeds. `shares` say how often each operator is drawn, and 0 drops one.
    `tenure` is the least number of tabu iterations before a tour may return to a unit. `effort` is
    the number of pairs of units that an operator looks at in one plan. With `polish`, flows and other
    exact methods assist the search where they are quick.
    """

    ordering: Ordering | OwnOrdering | None = None
    shares: Mapping[str, float] = field(default_factory=lambda: dict(DEFAULT_SHARES))
    tenure: int = 10
    effort: int = 20_000
    polish: bool = True

    def __post_init__(self) -> None:
        whole(self.tenure, "tenure", 0, 10**6)
        whole(self.effort, "effort", 100, 10**7)
        for name, share in self.shares.items():
            if isinstance(share, bool) or not isinstance(share, int | float) or not 0 <= share < math.inf:
                raise InputError(f'the share of operator "{name}" is {share!r}; give a number, 0 or more.')
        if not any(self.shares.values()):
            raise InputError("every operator has a share of 0; raise at least one.")


def profile_record(profile: Profile) -> Record:
    search = {name: getattr(profile, name) for name in ("tenure", "effort", "polish")}
    record, ordering = {"search": search | {"shares": dict(profile.shares)}}, profile.ordering
    if isinstance(ordering, OwnOrdering):
        return {"ordering": {"name": ordering.name, "parameters": dict(ordering.values)}} | record
    return ({"ordering": asdict(ordering)} if ordering else {}) | record


def read_profile(path: str | os.PathLike[str]) -> Profile:
    """Read a profile that `dsua tune` wrote."""
    record = stored_profile(path, [each.name for each in fields(Ordering)])
    if (stored := record.get("ordering")) and "name" in stored:
        return Profile(
            ordering=OwnOrdering(None, stored["name"], {}, stored["parameters"]), **record["search"]
        )
    return Profile(ordering=None if stored is None else Ordering(**stored), **record["search"])


def write_profile(profile: Profile, path: str | os.PathLike[str]) -> None:
    """Write a profile for `solve(profile=...)` and `dsua solve --profile`."""
    write_text(Path(path), profile_text(profile_record(profile)))
