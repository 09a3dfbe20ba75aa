"""The units that have a tour."""

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Term


class Units:
    name = "units"
    direction = "min"
    term = Term.UNITS

    def __call__(self, plan: Plan) -> float:
        return plan.units
