"""Distinct (unit, location) pairs, divided by the units used."""

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Term


class Locations:
    name = "locations"
    direction = "min"
    term = Term.PAIRS

    def __call__(self, plan: Plan) -> float:
        return plan.locations_per_unit
