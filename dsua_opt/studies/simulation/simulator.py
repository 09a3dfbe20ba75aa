"""Futures, fleets of several sizes, and an online rule that staffs the one with the other."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from dsua_opt.candidates.candidates import Candidates
from dsua_opt.kernels import online
from dsua_opt.kernels.online import Run
from dsua_opt.model import Demand, Flags, Floats, Ints, Plan, Problem, Tour
from dsua_opt.model.named_tours import plan_with
from dsua_opt.online.replanning import Replanner
from dsua_opt.online.rules import REPLAN, Moment, OnlineRule, is_compiled, staff_in_steps
from dsua_opt.online.staffer import Staffer, taken_in
from dsua_opt.seeds.ordering import TIME_SWEEP, Ordering

from .sources import BLOCK, Source
from .tally import Tally

JOB_CELLS = 4_000_000  # of demand, in the futures of one job
SLOW_JOB = 8  # futures, for a rule that is not compiled
ONLINE = "the tours that an online rule started"


@dataclass(frozen=True, eq=False)
class Simulator:
    """The `problem` has the source's frame and the largest fleet. By size, some units are `present`."""

    problem: Problem
    source: Source
    rule: OnlineRule
    present: Mapping[int, Flags]
    only_unmet: bool = False  # whether the other figures may be left out

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def staffer(self) -> Staffer:
        return Staffer(Candidates(self.problem))

    def but(self, **changes: object) -> Simulator:
        """With another source of the same frame, another rule or other sizes."""
        other = replace(self, **changes)  # type: ignore[arg-type]
        vars(other)["staffer"] = self.staffer
        return other

    @property
    def is_compiled(self) -> bool:
        return is_compiled(self.rule, self.staffer)

    @cached_property
    def has_like_units(self) -> bool:
        """Whether a future falls short exactly when its latest starts need more units than there are."""
        problem, candidates = self.problem, self.staffer.candidates
        is_plain = not (problem.rules or problem.limits or candidates.locked or candidates.opens.any())
        can_go_anywhere = len(candidates.allowed) == 1 and bool(candidates.allowed.all())
        return is_plain and can_go_anywhere and isinstance(self.rule, Ordering)

    @property
    def job_size(self) -> int:
        """It depends on no machine, so that sums are always made in the same order."""
        fitting = 1 << max(0, (JOB_CELLS // self.source.frame.needs.size).bit_length() - 1)
        return min(BLOCK if self.is_compiled else SLOW_JOB, fitting)

    def jobs(self, numbers: range) -> list[range]:
        return [numbers[at : at + self.job_size] for at in range(0, len(numbers), self.job_size)]

    def staffed(self, needs: Ints, size: int, run: Run) -> tuple[Floats, Ints]:
        """As `Staffer.staff`, by any rule."""
        if isinstance(self.rule, Ordering) and self.is_compiled:
            return self.staffer.staff(self.rule, self.present[size], needs, run)
        figures = np.zeros((len(needs), online.FIGURES))
        short = np.zeros(needs.shape[:2], np.int64)
        ordering = self.rule if isinstance(self.rule, Ordering) else TIME_SWEEP
        for at, own in enumerate(needs):
            short[at] = staff_in_steps(self.staffer, self.present[size], own, run, self._step(), ordering)
            figures[at] = run.figures
        return figures, short

    def _step(self) -> Callable[[Moment], None]:
        if (rule := self.rule) == REPLAN:
            return Replanner(self.source.forecast, seed=0)
        return lambda moment: moment.staff() if isinstance(rule, Ordering) else moment.staff_by_own(rule)

    def tally(self, numbers: range, worst: int) -> Tally:
        """Every size meets the same futures."""
        needs, run = self.source.needs(numbers), self.staffer.new_run()
        needed = self.staffer.needed(needs) if self.has_like_units else np.zeros(len(needs), int)
        figures = np.zeros((len(self.present), len(needs), online.FIGURES))
        for own, (size, present) in zip(figures, self.present.items(), strict=True):
            wanted = needed > present.sum() if self.only_unmet and self.has_like_units else slice(None)
            own[wanted] = self.staffed(needs[wanted], size, run)[0]
        return Tally.of(numbers, figures, needed, self.source.weights(numbers), worst)

    def demand_of(self, number: int) -> Demand:
        return self.source.frame.with_needs(
            self.source.needs(range(number, number + 1))[0].transpose(1, 2, 0)
        )

    def tours_of(self, number: int, size: int) -> list[Tour]:
        """Those that the rule starts in one future."""
        self.staffed(self.source.needs(range(number, number + 1)), size, run := self.staffer.new_run())
        return [self.staffer.candidates.tour(unit, tour) for unit, tour in taken_in(run).tolist()]

    def plan_of(self, number: int, size: int) -> Plan | None:
        problem = replace(self.problem, demand=self.demand_of(number), may_fall_short=True)
        return plan_with(self.tours_of(number, size), problem, ONLINE)
