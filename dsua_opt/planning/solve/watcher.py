"""The best front so far, for a caller's `on_front`."""

from __future__ import annotations

from dataclasses import replace
from typing import Self

from dsua_opt.budget.clock import Clock, InHand
from dsua_opt.budget.shares import Overall
from dsua_opt.exact.quick_bounds import quick_bounds
from dsua_opt.model import PAPER_METHODS, Front, Plan
from dsua_opt.search.archive import Archive
from dsua_opt.terms.evaluator import whole_plan

from ..inputs.request import Request
from ..tours.choice import Choice
from .front_stage import front_of
from .work import Work


class Watcher:
    """Within its block, gives `on_front` each front that differs from the last, as often as time allows.

    The solve keeps `choice` and `begun` up to date. What `on_front` raises ends the run, and then the block.
    """

    def __init__(self, request: Request, clock: Clock) -> None:
        self._request, self._clock = request, clock
        self.choice, self.begun = Choice([]), list[Work]()
        self._due, self._failure = 0.0, list[Exception]()
        self._shown: object = None

    def __enter__(self) -> Self:
        if self._request.on_front and self._request.method not in PAPER_METHODS:
            self._clock.watch(self._look)
        return self

    def __exit__(self, *_: object) -> None:
        self._clock.watch(None)
        if self._failure:
            raise self._failure[0]

    def _look(self, in_hand: InHand) -> None:
        began = self._clock.elapsed
        if began < self._due or (front := self._front(list(in_hand()))) is None:
            return
        figures = list(zip((plan.units for plan in front), front.scores, strict=True))
        if figures != self._shown:
            self._shown = figures
            self._hand_over(front)
        taken = self._clock.elapsed - began
        self._due = began + max(Overall.WATCHING_PAUSE_SECONDS, taken / Overall.WATCHING)

    def _hand_over(self, front: Front) -> None:
        assert self._request.on_front is not None
        try:
            self._request.on_front(front)
        except Exception as error:  # which the stages would take for one of their own
            self._failure.append(error)
            self._clock.interrupt()

    def _front(self, in_hand: list[Plan]) -> Front | None:
        request = self._request
        in_hand = [plan for plan in in_hand if plan.units <= (request.max_units or plan.units)]
        in_hand = [plan for plan in in_hand if whole_plan(plan.problem, plan.assignment)]
        if self.begun:
            work = replace(self.begun[-1], seeds=[*self.begun[-1].seeds, *in_hand])
            return front_of([*self.begun[:-1], work], self.choice, request, self._clock, watched=True)
        if not in_hand:
            return None
        archive = Archive(request.scorer, max(plan.units for plan in in_hand), 1)
        problem = in_hand[0].problem
        work = Work(problem, in_hand, {}, archive, quick_bounds(problem, []), [])
        return front_of([work], self.choice, request, self._clock, watched=True)
