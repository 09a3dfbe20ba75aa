"""A linear or integer program in HiGHS that keeps to a clock."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints

Matrix = Any  # any of scipy's sparse arrays
INFINITY = math.inf
# In some steps HiGHS heeds neither its limit nor an interrupt. After so long it is left to end alone.
GRACE_SECONDS = 0.25
THREAD_NAME = "dsua-highs"
WHOLE_GAP = 0.99  # closes the search where every cost is whole, as it is unless a program says otherwise


class Solution(NamedTuple):
    """`values` are None if no solution was found. `bound` is an integer program's lower bound."""

    values: Floats | None
    objective: float
    bound: float
    optimal: bool
    infeasible: bool
    duals: Floats


NO_SOLUTION = Solution(None, INFINITY, -INFINITY, False, False, np.zeros(0))


def rounded_up(bound: float) -> float:
    """The lower bound that follows for a whole-number objective, allowing for rounding error."""
    return math.ceil(bound - 1e-5 - 1e-9 * abs(bound)) if math.isfinite(bound) else -INFINITY


def incidence(rows: Ints, height: int) -> Matrix:
    """A column for each of `rows`, with 1 in that row."""
    return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), shape=(height, len(rows)))


def intervals(first: Ints, stop: Ints, height: int) -> Matrix:
    """A column for each interval, with 1 in the rows [first, stop)."""
    sizes = stop - first
    ends = np.concatenate([[0], sizes.cumsum()])
    rows = np.arange(ends[-1]) + np.repeat(first - ends[:-1], sizes)
    return sparse.csc_array((np.ones(len(rows)), rows, ends), shape=(height, len(first)))


def _floats(values: ArrayLike, count: int) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=np.float64), count).copy()


def _silent_highs() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def _so_far(data: Any) -> Solution:
    return NO_SOLUTION._replace(values=np.array(data.mip_solution), objective=data.objective_function_value)


def _run(highs: Any) -> None:
    """In place of `startSolve`, whose locks let only one program in a process run at a time."""
    highs.run()
    highspy.Highs.resetThreadScheduler(False)  # or Windows may hang as the thread ends


class Program:
    """Minimise a cost. Columns and rows can be added between solves, and the basis is kept.

    Where no time limit applies the answer must repeat, so branch and bound stops after `untimed_nodes`.
    """

    def __init__(self, *, integer: bool, untimed_nodes: int | None = None, **options: object) -> None:
        self._highs, self._integer, self._untimed_nodes = _silent_highs(), integer, untimed_nodes
        self._left_running = False
        self._stop = stop = threading.Event()
        for event in ("cbSimplexInterrupt", "cbIpmInterrupt", "cbMipInterrupt"):
            getattr(self._highs, event).subscribe(lambda asking: asking.interrupt(stop.is_set()))
        self._latest = latest = deque([NO_SOLUTION], 1)  # the best solution so far of the run in hand
        self._highs.cbMipImprovingSolution.subscribe(lambda told: latest.append(_so_far(told.data_out)))
        self.set(**{"mip_rel_gap": 0.0, "mip_abs_gap": WHOLE_GAP} | options)

    def set(self, **options: object) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS refuses the option {name}={value!r}")

    @property
    def columns(self) -> int:
        return int(self._highs.getNumCol())

    def add_columns(
        self, cost: ArrayLike, low: ArrayLike, high: ArrayLike, entries: Matrix | None = None
    ) -> None:
        """Add columns, with their `entries` in the first rows."""
        first, count = self.columns, np.size(cost)
        matrix = sparse.csc_array((1, count) if entries is None else entries)
        vectors = (_floats(each, count) for each in (cost, low, high))
        self._highs.addCols(count, *vectors, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        if self._integer:
            self._highs.changeColsIntegrality(
                count, np.arange(first, first + count), np.ones(count, np.uint8)
            )

    def add_rows(self, entries: Matrix, low: ArrayLike, high: ArrayLike, first_column: int = 0) -> None:
        matrix = sparse.csr_array(entries)
        matrix.eliminate_zeros()
        count = matrix.shape[0]
        limits = _floats(low, count), _floats(high, count)
        self._highs.addRows(
            count, *limits, matrix.nnz, matrix.indptr[:-1], matrix.indices + first_column, matrix.data
        )

    def limit_row(self, row: int, low: float, high: float) -> None:
        self._highs.changeRowBounds(row, low, high)

    def limit_columns(self, columns: Ints, low: ArrayLike, high: ArrayLike) -> None:
        self._highs.changeColsBounds(
            len(columns), columns, _floats(low, len(columns)), _floats(high, len(columns))
        )

    def limits(self, columns: int) -> tuple[Floats, Floats]:
        """The lowest and highest values of the first columns."""
        model = self._highs.getLp()
        return np.array(model.col_lower_[:columns]), np.array(model.col_upper_[:columns])

    def set_cost(self, cost: ArrayLike) -> None:
        count = np.size(cost)
        self._highs.changeColsCost(count, np.arange(count), _floats(cost, count))

    def write(self, path: str, names: Sequence[str]) -> bool:
        """Write an .lp or .mps file, with these names for the columns."""
        for column, name in enumerate(names):
            self._highs.passColName(column, name)
        return bool(self._highs.writeModel(path) != highspy.HighsStatus.kError)

    def solve(self, clock: Clock, start: ArrayLike | None = None) -> Solution:
        """Solve until the clock expires, from a known solution if there is one."""
        highs = self._highs
        if clock.expired or self._left_running:
            return NO_SOLUTION
        if start is not None:
            highs.setSolution(self.columns, np.arange(self.columns), _floats(start, self.columns))
        self.set(time_limit=clock.remaining + (0 if self._integer else highs.getRunTime()))
        self.set(threads=clock.threads if clock.timed else 1)
        if self._untimed_nodes and not clock.timed:
            self.set(mip_max_nodes=self._untimed_nodes)
        self._stop.clear()
        self._latest.append(NO_SOLUTION)
        highs.enableCallbacks()  # which forgets an earlier interrupt
        thread = threading.Thread(target=_run, args=(highs,), name=THREAD_NAME)
        thread.start()
        try:
            while thread.is_alive() and not clock.expired:
                thread.join(0.1)
                clock.tick()
        finally:
            self._stop.set()
            thread.join(GRACE_SECONDS)
        if thread.is_alive():
            self._highs, self._left_running = _silent_highs(), True  # nothing may touch the one that runs
            return self._latest[0]
        info, solution, status = highs.getInfo(), highs.getSolution(), highs.getModelStatus()
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        optimal = status == highspy.HighsModelStatus.kOptimal
        objective = info.objective_function_value if found else INFINITY
        return Solution(
            np.array(solution.col_value) if found else None,
            objective,
            objective if optimal else info.mip_dual_bound if self._integer and info.valid else -INFINITY,
            optimal,
            status == highspy.HighsModelStatus.kInfeasible,
            np.array(solution.row_dual),
        )
