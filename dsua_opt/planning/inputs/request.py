"""What a user asks of a search, checked once."""

from __future__ import annotations

import math
import numbers
import os
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypedDict

from dsua_opt.budget.clock import Clock, Progress
from dsua_opt.budget.shares import Overall
from dsua_opt.budget.threads import cores
from dsua_opt.errors import InputError
from dsua_opt.model import PAPER_METHODS, Front, whole
from dsua_opt.plugins.installed import installed
from dsua_opt.plugins.loading import (
    DEFAULT_OBJECTIVES,
    ObjectiveLike,
    Operator,
    OperatorLike,
    is_installed,
    load_objectives,
    load_operators,
)
from dsua_opt.search.neighbourhoods.date_space import DateSpace
from dsua_opt.search.neighbourhoods.operator import has_work, moves_dates
from dsua_opt.search.profile import Profile, read_profile
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.own_ordering import OwnOrdering, load_ordering

METHODS = ("search", *PAPER_METHODS, "exact")
STARTS = ("latest", "free", "any")
DATES_OPERATOR = "redate"
FRONT_PLANS = 2000
FRONT_CELLS, CELLS_A_SECOND = 6_000_000, 800_000  # plans times tours: at most, and for each second of a limit
CELLS_A_PLAN = 700  # any plan takes as long to score and save as so many tours more would


class SearchKeywords(TypedDict, total=False):
    """The keywords of `solve` that `replan` takes too."""

    objectives: str | Iterable[ObjectiveLike]
    operators: str | Iterable[OperatorLike] | None
    starts: str
    max_units: int | None
    time_limit: float | None
    generations: int | None
    seed: int
    profile: Profile | str | os.PathLike[str] | None
    algorithm: object
    workers: int | None
    progress: Callable[[Progress], None] | None
    ordering: OwnOrdering | str | None
    allow_unmet: bool
    max_unmet: int | None
    stop: threading.Event | None
    on_front: Callable[[Front], object] | None


@dataclass(frozen=True, kw_only=True)
class Request:
    """See `solve`.

    `overhead` is the time that the caller spends around the run. `extra_units` sets the unit limit
    from the fewest found, where `max_units` does not. A replan that `keeps_dates` moves tours only if it
    must.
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
    ordering: OwnOrdering | str | None = None
    allow_unmet: bool = False
    max_unmet: int | None = None
    stop: threading.Event | None = None
    on_front: Callable[[Any], object] | None = None
    overhead: float = 0.0
    extra_units: int | None = None
    keeps_dates: bool = False

    def __post_init__(self) -> None:
        for name, allowed in (("method", METHODS), ("starts", STARTS)):
            if getattr(self, name) not in allowed:
                raise InputError(f'{name} is "{getattr(self, name)}"; choose from {", ".join(allowed)}.')
        for name, least in (
            ("max_units", 1),
            ("generations", 0),
            ("workers", 1),
            ("seed", 0),
            ("max_unmet", 0),
        ):
            if getattr(self, name) is not None or name == "seed":
                object.__setattr__(self, name, whole(getattr(self, name), name.replace("_", "-"), least))
        if self.time_limit is not None:
            if not isinstance(self.time_limit, numbers.Real) or not 0 < self.time_limit < math.inf:
                raise InputError(f"the time limit is {self.time_limit!r}; give a number of seconds above 0.")
            if self.generations is not None:
                raise InputError("give a time limit or a number of generations, not both.")
        if self.stop is not None and not hasattr(self.stop, "is_set"):
            raise InputError(f"stop is {self.stop!r}; give a threading.Event.")
        if self.on_front is not None and not callable(self.on_front):
            raise InputError(f"on_front is {self.on_front!r}; give a function of a Front.")
        object.__setattr__(self, "allow_unmet", bool(self.allow_unmet) or self.max_unmet is not None)
        if self.aims_at("unmet") and not self.allow_unmet:
            raise InputError(
                'the objective "unmet" needs --max-unmet N, the most that a plan may leave unmet.'
            )
        _ = self.scorer, self.variation, self.tuning  # an unknown plug-in is refused before any work
        if self.algorithm is not None:
            from dsua_opt.search.evolution.algorithms import check_algorithm

            check_algorithm(self.algorithm, len(self.scorer.objectives))

    @cached_property
    def scorer(self) -> Scorer:
        objectives = load_objectives(self.objectives)
        if self.max_unmet is not None and "unmet" not in [each.name for each in objectives]:
            objectives += load_objectives("unmet")
        return Scorer(objectives)

    def aims_at(self, name: str) -> bool:
        """Whether the built-in objective of this name is among those chosen."""
        return any(each.name == name and is_installed(each, "objective") for each in self.scorer.objectives)

    @cached_property
    def tuning(self) -> Profile:
        """The profile, with any ordering of the user's own in it, at the profile's values for it."""
        profile = read_profile(self.profile) if isinstance(self.profile, str | os.PathLike) else self.profile
        if not isinstance(profile, Profile | None):
            raise InputError(f"profile is {self.profile!r}; give a Profile or the path of one.")
        profile, wanted = profile or Profile(), self.ordering
        tuned = profile.ordering if isinstance(profile.ordering, OwnOrdering) else None
        if wanted is None and tuned and tuned.function is None:
            if tuned.name not in installed("ordering"):
                raise InputError(
                    f'the profile is for the ordering "{tuned.name}", and holds none of its code; give '
                    f"--ordering FILE.py:{tuned.name} too."
                )
            wanted = tuned.name
        if wanted is None:
            return profile
        ordering = load_ordering(wanted)
        if tuned and tuned.name != ordering.name:
            raise InputError(f'the profile is for the ordering "{tuned.name}", not "{ordering.name}".')
        return replace(profile, ordering=ordering.tuned(**tuned.values) if tuned else ordering)

    @cached_property
    def variation(self) -> list[Operator]:
        """The operators named, or else those of the profile that have work to do here."""
        if self.operators is not None:
            return load_operators(self.operators)
        wanted = [name for name, share in self.tuning.shares.items() if share]
        operators = load_operators(wanted)
        return [each for each in operators if has_work(each, self.scorer)] or operators

    def operators_for(self, space: DateSpace | None) -> list[Operator]:
        """Those that move dates need a space of candidate tours, and the usual mix then gains one."""
        if space is None:
            return [each for each in self.variation if not moves_dates(each)]
        is_usual = self.operators is None and DATES_OPERATOR not in self.tuning.shares
        return [*self.variation, *(load_operators(DATES_OPERATOR) if is_usual else ())]

    @property
    def assisted(self) -> bool:
        """Whether exact methods may help the search. With operators named, the plans are theirs alone."""
        return self.method == "exact" or (
            self.method == "search" and self.tuning.polish and self.operators is None
        )

    @property
    def has_own_evolution(self) -> bool:
        """Whether the algorithm, or how the operators are used, is the user's choice."""
        return self.algorithm is not None or replace(self.tuning, ordering=None) != Profile()

    @cached_property
    def threads(self) -> int:
        return self.workers or cores()

    def front_size(self, tours: int) -> int:
        """The plans that a front keeps, unless the ends of each unit count are more."""
        in_time = self.in_time(FRONT_PLANS * (tours + CELLS_A_PLAN)) // (tours + CELLS_A_PLAN)
        return max(1, min(FRONT_CELLS // tours, in_time))

    def in_time(self, cells: int) -> int:
        """So many plans times tours, or fewer where scoring and saving them would fill the time limit."""
        return int(min(cells, CELLS_A_SECOND * max(1, self.time_limit or math.inf)))

    def clock(self, tours: int) -> Clock:
        """The clock of a run on so many tours."""
        limit = None if self.generations is not None else self._seconds(tours)
        return Clock(limit, self.progress, stop=self.stop, threads=self.threads)

    def _seconds(self, tours: int) -> float:
        shortest, longest = Overall.USUAL_SECONDS
        usual = min(longest, max(shortest, tours / Overall.TOURS_A_SECOND))
        limit = self.time_limit or (Overall.EXACT_SECONDS if self.method == "exact" else usual)
        counted = max(min(self.overhead, Overall.OVERHEAD * limit), self.overhead - Overall.OVERRUN_SECONDS)
        return max(limit - counted, Overall.LEAST * limit)
