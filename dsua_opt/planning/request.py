"""What a user asks of a search, checked once."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

from ..files.toml_files import read_profile
from ..model.errors import InputError
from ..model.front import PAPER_METHODS
from ..model.limits import whole
from ..search.aim import Term, term_of
from ..search.breeding import cores
from ..search.clock import Clock, Progress
from ..search.plugins import (
    DEFAULT_OBJECTIVES,
    ObjectiveLike,
    Operator,
    OperatorLike,
    load_objectives,
    load_operators,
)
from ..search.profile import Profile
from ..search.scoring import Scorer

METHODS = ("search", *PAPER_METHODS, "exact")
STARTS = ("latest", "free")
EXACT_SECONDS = 60.0


class SearchKeywords(TypedDict, total=False):
    """The keywords of `solve` that `replan` takes too."""

    objectives: str | Iterable[ObjectiveLike]
    operators: str | Iterable[OperatorLike] | None
    max_units: int | None
    time_limit: float | None
    generations: int | None
    seed: int
    profile: Profile | str | os.PathLike[str] | None
    algorithm: object
    workers: int | None
    progress: Callable[[Progress], None] | None


@dataclass(frozen=True, kw_only=True)
class Request:
    """See `solve`.

    `overhead` is the time that the caller spends around the run. `extra_units` sets the unit limit
    from the fewest found, where `max_units` does not.
    """

    objectives: str | Iterable[ObjectiveLike] = DEFAULT_OBJECTIVES
    operators: str | Iterable[OperatorLike] | None = None
    method: str = "search"
    starts: str = "latest"
    max_units: int | None = None
    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    profile: Profile | str | os.PathLike[str] | None = None
    algorithm: object = None
    workers: int | None = None
    progress: Callable[[Progress], None] | None = None
    overhead: float = 0.0
    extra_units: int | None = None

    def __post_init__(self) -> None:
        for name, allowed in (("method", METHODS), ("starts", STARTS)):
            if getattr(self, name) not in allowed:
                raise InputError(f'{name} is "{getattr(self, name)}"; choose from {", ".join(allowed)}.')
        for name, least in (("max_units", 1), ("generations", 0), ("workers", 1), ("seed", 0)):
            if getattr(self, name) is not None or name == "seed":
                object.__setattr__(self, name, whole(getattr(self, name), name.replace("_", "-"), least))
        if self.time_limit is not None:
            if not isinstance(self.time_limit, numbers.Real) or not 0 < self.time_limit < math.inf:
                raise InputError(f"the time limit is {self.time_limit!r}; give a number of seconds above 0.")
            if self.generations is not None:
                raise InputError("give a time limit or a number of generations, not both.")
        _ = self.scorer, self.variation  # an unknown plug-in is refused before any work

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(load_objectives(self.objectives))

    @cached_property
    def terms(self) -> list[Term | None]:
        return [term_of(objective) for objective in self.scorer.objectives]

    @cached_property
    def tuning(self) -> Profile:
        if isinstance(self.profile, str | os.PathLike):
            return read_profile(self.profile)
        if not isinstance(self.profile, Profile | None):
            raise InputError(f"profile is {self.profile!r}; give a Profile or the path of one.")
        return self.profile or Profile()

    @cached_property
    def variation(self) -> list[Operator]:
        """The operators named, or else those of the profile that have work to do here."""
        if self.operators is not None:
            return load_operators(self.operators)
        idle = set() if None in self.terms else {"climb"}
        idle |= set() if {Term.PAIRS, Term.DWELL} <= set(self.terms) else {"trace"}
        wanted = [name for name, share in self.tuning.shares.items() if share]
        return load_operators([name for name in wanted if name not in idle] or wanted)

    @property
    def threads(self) -> int:
        return self.workers or cores()

    def clock(self, tours: int) -> Clock:
        """With no limit given: 10 s for up to 1,000 tours, rising to 60 s at 6,000."""
        if self.generations is not None:
            return Clock(None, self.progress)
        limit = self.time_limit or (
            EXACT_SECONDS if self.method == "exact" else min(60.0, max(10.0, tours / 100))
        )
        return Clock(limit - min(self.overhead, 0.2 * limit), self.progress)
