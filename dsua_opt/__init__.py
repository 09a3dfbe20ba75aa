"""Rotation planning: the trade-off between units, locations per unit and dwell, as feasible plans.

>>> front = solve("demand.csv", Policy(length=12, dwell=2))  # doctest: +SKIP

The names here, and those of `dsua_opt.steady`, `dsua_opt.studies`, `dsua_opt.testing` and
`dsua_opt.toolkit`, are public. They are imported on first use, so that the command starts quickly.
"""

from typing import TYPE_CHECKING

from .lazy import lazy_names

if TYPE_CHECKING:
    from .caps import cap as cap
    from .construct.ordering import Ordering as Ordering
    from .construct.own_ordering import ordering as ordering
    from .exact.paper_program import PaperProgram as PaperProgram
    from .files.demand_file import read_demand as read_demand
    from .files.fleet_file import read_fleet as read_fleet
    from .files.result_json import load as load
    from .files.toml_files import read_profile as read_profile
    from .files.toml_files import write_profile as write_profile
    from .files.tours_file import read_plan as read_plan
    from .files.tours_file import read_tours as read_tours
    from .model.calendar import Calendar as Calendar
    from .model.demand import Demand as Demand
    from .model.errors import DsuaError as DsuaError
    from .model.errors import InputError as InputError
    from .model.errors import PluginError as PluginError
    from .model.fleet import Fleet as Fleet
    from .model.fleet import Unit as Unit
    from .model.front import Front as Front
    from .model.measures import Measure as Measure
    from .model.measures import per_problem as per_problem
    from .model.measures import per_rest as per_rest
    from .model.measures import per_tour as per_tour
    from .model.measures import per_unit as per_unit
    from .model.plan import Plan as Plan
    from .model.policy import DwellRule as DwellRule
    from .model.policy import LengthRule as LengthRule
    from .model.policy import Policy as Policy
    from .model.problem import Problem as Problem
    from .model.rules import Rule as Rule
    from .model.rules import rule as rule
    from .model.shortfall import NoPlanError as NoPlanError
    from .model.tours import Tour as Tour
    from .model.tours import Tours as Tours
    from .planning.audit import check as check
    from .planning.comparing import compare as compare
    from .planning.explaining import explain as explain
    from .planning.saving import export as export
    from .planning.saving import save as save
    from .planning.solving import bounds as bounds
    from .planning.solving import pymoo_problem as pymoo_problem
    from .planning.solving import replan as replan
    from .planning.solving import solve as solve
    from .search.plugins import Objective as Objective
    from .search.plugins import Operator as Operator
    from .search.profile import Profile as Profile
else:
    __all__, __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "caps": "cap",
            "construct.ordering": "Ordering",
            "construct.own_ordering": "ordering",
            "exact.paper_program": "PaperProgram",
            "files.demand_file": "read_demand",
            "files.fleet_file": "read_fleet",
            "files.result_json": "load",
            "files.toml_files": "read_profile write_profile",
            "files.tours_file": "read_plan read_tours",
            "model.calendar": "Calendar",
            "model.demand": "Demand",
            "model.errors": "DsuaError InputError PluginError",
            "model.fleet": "Fleet Unit",
            "model.front": "Front",
            "model.measures": "Measure per_problem per_rest per_tour per_unit",
            "model.plan": "Plan",
            "model.policy": "DwellRule LengthRule Policy",
            "model.problem": "Problem",
            "model.rules": "Rule rule",
            "model.shortfall": "NoPlanError",
            "model.tours": "Tour Tours",
            "planning.audit": "check",
            "planning.comparing": "compare",
            "planning.explaining": "explain",
            "planning.saving": "export save",
            "planning.solving": "bounds pymoo_problem replan solve",
            "search.plugins": "Objective Operator",
            "search.profile": "Profile",
        },
    )
