"""Demand, policy, tours, fleet, plans and fronts, and the one definition of feasibility.

The names that most of the other packages need are gathered here.
"""

from .arrays import Flags, Floats, Ints, groups, numbered
from .demand import Demand
from .feasibility import Unmet, Violation
from .fleet import Fleet, Unit
from .limits import Limit
from .periods.calendar import Calendar
from .periods.own_calendar import AnyCalendar
from .plan import Plan
from .policy import DwellRule, LengthRule, Policy
from .problem import Problem
from .results.bounds import Bounds, FreeStarts
from .results.front import Front
from .results.run import PAPER_METHODS, Baseline, OperatorStats, Run, Scores
from .results.shortfall import NoPlanError, Shortfall
from .rules import Rule
from .sizes import whole, within
from .tours import Tour, Tours, any_unit, by_unit
from .wording import counted
