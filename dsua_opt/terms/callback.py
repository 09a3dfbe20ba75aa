"""The callback by which a running kernel asks Python for a part that it does not remember."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import count
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.kernels import evaluation
from dsua_opt.kernels.evaluation import ANSWER, ANSWERED, HALTED, SIZE, SLOTS, TERM, TERM_NUMBER, Oracle
from dsua_opt.model import Floats, Problem

from .memo import Memo, rule_memos

CALLS_A_LOOK = 16  # calls of a user's function between two looks at the clock
_CFunction = ctypes.CFUNCTYPE(None)


class Term(NamedTuple):
    """An objective or a rule as the kernels price it. See `kernels.evaluation`."""

    span: int
    source: int
    idle: bool
    memo: Memo | None
    fixed: Floats | None = None
    form: int = evaluation.LINEAR
    pivot: float = 0.0
    slope: float = 1.0

    def record(self) -> tuple[float, ...]:
        fixed, memo = 0 if self.fixed is None else self.fixed.ctypes.data, self.memo
        arrays = (memo.unit_words, memo.slot_words, memo.table) if memo else ()
        stored = (*(each.ctypes.data for each in arrays), memo.shift) if memo else (0, 0, 0, 0)
        return (self.span, self.source, self.idle, self.form, self.pivot, self.slope, fixed, *stored)


def rule_terms(problem: Problem, penalty: float = math.inf, for_each_tour: float = 0.0) -> list[Term]:
    """The problem's rules. A roster that breaks one costs the `penalty`, and so much more for each tour."""
    return [
        Term(evaluation.WHOLE, evaluation.MEMO, False, memo, None, evaluation.BARRIER, for_each_tour, penalty)
        for memo in rule_memos(problem)
    ]


class Callback:
    """One thread's oracle. Run kernels inside `with callback as oracle`, which afterwards raises what the
    user's function raised. After `give_up` has said so, nothing more is asked.
    """

    def __init__(
        self,
        problem: Problem,
        objectives: Sequence[Term],
        rules: Sequence[Term],
        give_up: Callable[[], bool] = never,
    ) -> None:
        self._terms, room = [*objectives, *rules], len(problem.tours) + 1
        self._errors: list[BaseException] = []
        question, memos = np.empty(SLOTS + room, np.int64), [term.memo for term in self._terms]
        question[HALTED] = 0
        self._function = _CFunction(_answerer(question, memos, give_up, self._errors)) if any(memos) else None
        self.oracle = Oracle(
            np.array([term.record() for term in self._terms], TERM),
            len(objectives),
            ctypes.c_void_p.from_buffer(self._function).value or 0 if self._function else 0,
            question,
            np.zeros(len(problem.tours.locations) + 1, np.int64),
            np.empty(room, np.int32),
            problem.histories.table,
        )

    @classmethod
    def for_rules(cls, problem: Problem, give_up: Callable[[], bool] = never) -> Callback:
        return cls(problem, (), rule_terms(problem), give_up)

    @property
    def halted(self) -> bool:
        return bool(self.oracle.question[HALTED])

    def __enter__(self) -> Oracle:
        return self.oracle

    def __exit__(self, *_: object) -> None:
        if self._errors:
            raise self._errors.pop()


def rules_oracle(
    problem: Problem, give_up: Callable[[], bool] = never
) -> AbstractContextManager[Oracle | None]:
    """`Callback.for_rules`, or None if there are none. A kernel then compiles in half the time."""
    return Callback.for_rules(problem, give_up) if problem.rules else nullcontext()


def _answerer(
    question: np.ndarray,
    memos: Sequence[Memo | None],
    give_up: Callable[[], bool],
    errors: list[BaseException],
) -> Callable[[], None]:
    """ctypes would swallow an exception, so it is kept. A question left unanswered halts the kernel.

    A signal that came while the kernel ran is handled as Python is entered. A generator is then already
    inside its `try`, where a function would not be.
    """
    asked, reply = question.data, question.view(np.float64).data
    part_of = {number: memo.part for number, memo in enumerate(memos) if memo}

    def answers() -> Iterator[None]:
        try:
            for calls in count(1):
                yield
                if calls % CALLS_A_LOOK or not give_up():
                    term, unit, _, *slots = asked[TERM_NUMBER : SLOTS + asked[SIZE]].tolist()
                    reply[ANSWER] = part_of[term](unit, slots)  # type: ignore[call-overload]
                    asked[ANSWERED] = 1
        except GeneratorExit:
            return
        except BaseException as error:
            errors.append(error)
        yield

    next(waiting := answers())
    return waiting.__next__
