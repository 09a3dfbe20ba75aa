"""Rotation planning: the trade-off between units, locations per unit and dwell, as feasible plans.

>>> front = solve("demand.csv", Policy(length=12, dwell=2))  # doctest: +SKIP

The names here, and those of `dsua_opt.steady`, `dsua_opt.studies`, `dsua_opt.testing` and
`dsua_opt.toolkit`, are public. They are imported on first use, so that the command starts quickly.
"""

from typing import TYPE_CHECKING

from .lazy import lazy_names

if TYPE_CHECKING:
    from .dates.paper_program import PaperProgram as PaperProgram
    from .errors import DsuaError as DsuaError
    from .errors import InputError as InputError
    from .errors import PluginError as PluginError
    from .model.demand import Demand as Demand
    from .model.fleet import Fleet as Fleet
    from .model.fleet import Unit as Unit
    from .model.futures.events import Event as Event
    from .model.futures.futures import Futures as Futures
    from .model.futures.hedged_front import HedgedFront as HedgedFront
    from .model.futures.hedged_plan import HedgedPlan as HedgedPlan
    from .model.futures.simulation import Simulation as Simulation
    from .model.limits import Limit as Limit
    from .model.periods.calendar import Calendar as Calendar
    from .model.plan import Plan as Plan
    from .model.policy import DwellRule as DwellRule
    from .model.policy import LengthRule as LengthRule
    from .model.policy import Policy as Policy
    from .model.problem import Problem as Problem
    from .model.results.front import Front as Front
    from .model.results.shortfall import NoPlanError as NoPlanError
    from .model.rules import Rule as Rule
    from .model.rules import rule as rule
    from .model.tours import Tour as Tour
    from .model.tours import Tours as Tours
    from .planning.api import pymoo_problem as pymoo_problem
    from .planning.api import replan as replan
    from .planning.api import solve as solve
    from .planning.bounds import bounds as bounds
    from .planning.check import check as check
    from .planning.compare import compare as compare
    from .planning.explain import explain as explain
    from .planning.export import export as export
    from .planning.export import save as save
    from .planning.hedge.api import hedge as hedge
    from .planning.hedge.check import check_hedged as check_hedged
    from .plugins.cap import cap as cap
    from .plugins.loading import Objective as Objective
    from .plugins.loading import Operator as Operator
    from .plugins.objectives import Measure as Measure
    from .plugins.objectives import per_problem as per_problem
    from .plugins.objectives import per_rest as per_rest
    from .plugins.objectives import per_tour as per_tour
    from .plugins.objectives import per_unit as per_unit
    from .reading.demand.read import read_demand as read_demand
    from .reading.fleet import read_fleet as read_fleet
    from .reading.futures.demand import read_futures as read_futures
    from .reading.futures.events import read_events as read_events
    from .reading.limits import read_limits as read_limits
    from .reading.tours import read_plan as read_plan
    from .reading.tours import read_tours as read_tours
    from .search.profile import Profile as Profile
    from .search.profile import read_profile as read_profile
    from .search.profile import write_profile as write_profile
    from .seeds.ordering import Ordering as Ordering
    from .seeds.own_ordering import ordering as ordering
    from .storage.hedge import load_hedge as load_hedge
    from .storage.result import load as load
    from .storage.simulation import load_simulation as load_simulation
    from .studies.simulation.run import simulate as simulate
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
