"""The integer program of Zais and Laguna, section 5, with a variable for each unit."""

from __future__ import annotations

import os
from itertools import product
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.threads import cores
from dsua_opt.errors import InputError
from dsua_opt.exact.highs import INFINITY, Program, rounded_up
from dsua_opt.model import Demand, Plan, Policy, Problem, Tour, Tours, whole, within
from dsua_opt.storage.atomic import replacing

from .latest_starts import latest_tours

MOST_ENTRIES = 50_000_000


class ProgramResult(NamedTuple):
    """The best plan found, if any; a bound on the objective (infinite if there is no plan); and if
    they meet.
    """

    plan: Plan | None
    bound: float
    proven: bool


class PaperProgram:
    """Chooses starts and units together, from a pool of `units`, and may add tours.

    Constraint (3) is corrected to span `length + rest` starts. The pool defaults to what latest starts need.
    """

    def __init__(
        self,
        demand: Demand,
        policy: Policy,
        *,
        units: int | None = None,
        objective: Literal["units", "pairs"] = "units",
    ) -> None:
        if (
            not isinstance(policy.length, int)
            or policy.lengths
            or policy.dwells
            or policy.handover
            or any(demand.types)
        ):
            raise InputError(
                "the paper's program holds only for one length and dwell rule, no handover and no unit types."
            )
        if objective not in ("units", "pairs"):
            raise InputError(
                f'objective is "{objective}"; the paper\'s program minimises "units" or "pairs".'
            )
        self._demand, self._policy, self._length, self._objective = demand, policy, policy.length, objective
        pool = Problem(latest_tours(demand, policy), policy).fewest_units if units is None else units
        self._shape = (whole(pool, "units", 1), *demand.counts.shape)
        self._block = policy.length + policy.rest_after(policy.length)
        entries = pool * demand.counts.size * min(2 * self._block, 2 * len(demand.periods))
        within(entries, MOST_ENTRIES, "entries in the paper's program", "use the exact method")

    def _program(self) -> Program:
        """Columns: x (on tour) and y (starts) by unit, location and period; v by unit and location;
        z by unit.
        """
        units, places, periods = self._shape
        cells, eye, kron = units * places * periods, sparse.eye_array, sparse.kron

        def band(width: int) -> sparse.csr_array:
            return sparse.csr_array(sum(eye(periods, k=-lag) for lag in range(min(width, periods))))

        program = Program(integer=True)
        cost = np.repeat(
            [0, self._objective == "pairs", self._objective == "units"], [2 * cells, units * places, units]
        )
        program.add_columns(cost, 0, 1)
        program.add_rows(
            kron(np.ones((1, units)), eye(places * periods)), self._demand.counts.ravel(), INFINITY
        )
        program.add_rows(sparse.hstack([-eye(cells), kron(eye(units * places), band(self._length))]), 0, 0)
        program.add_rows(
            kron(eye(units), kron(np.ones((1, places)), band(self._block).T)), -INFINITY, 1, cells
        )
        skipped = sparse.csr_array((cells, cells + units * places))
        program.add_rows(
            sparse.hstack([-eye(cells), skipped, kron(eye(units), np.ones((places * periods, 1)))]),
            0,
            INFINITY,
        )
        starts = kron(eye(units * places), np.ones((1, periods)))
        program.add_rows(sparse.hstack([starts, -periods * eye(units * places)]), -INFINITY, 0, cells)
        return program

    def solve(self, time_limit: float | None = 60) -> ProgramResult:
        """Solve with HiGHS. Only small cases finish."""
        with Clock(time_limit, threads=cores()).running() as clock:
            solution = self._program().solve(clock)
        if solution.values is None:
            return ProgramResult(
                None,
                INFINITY if solution.infeasible else max(0, rounded_up(solution.bound)),
                solution.infeasible,
            )
        cells, demand = int(np.prod(self._shape)), self._demand
        rows = (
            Tour(
                demand.locations[place],
                demand.first + period,
                demand.first + period + self._length - 1,
                str(unit),
            )
            for unit, place, period in np.argwhere(
                solution.values[cells : 2 * cells].reshape(self._shape) > 0.5
            ).tolist()
        )
        tours = Tours(rows, demand.calendar, demand.locations)
        problem = Problem(
            tours.unlocked(), self._policy, demand, origin="the tours that the paper's program chose"
        )
        plan = Plan(problem, np.unique([tour.unit for tour in tours], return_inverse=True)[1])
        if not plan.feasible:
            raise RuntimeError(f"HiGHS returned an infeasible plan: {plan.violations()[0].message}")
        return ProgramResult(plan, max(0, rounded_up(solution.bound)), solution.optimal)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write an .lp or .mps file.

        Columns are named as in the paper, such as y_unit_location_period, from 1.
        """
        target = Path(path)
        if target.suffix not in (".lp", ".mps"):
            raise InputError(f"{target} must end in .lp or .mps.")
        axes = [range(1, size + 1) for size in self._shape]
        names = [
            "_".join(map(str, (letter, *index)))
            for letter, depth in (("x", 3), ("y", 3), ("v", 2), ("z", 1))
            for index in product(*axes[:depth])
        ]
        with replacing(target) as draft:
            if not self._program().write(str(draft), names):
                raise InputError(f"cannot write {target}.")
