"""The most locations that any one unit has to learn."""

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Term


class MaxLocations:
    name = "max-locations"
    direction = "min"
    term = Term.MAX_LOCATIONS

    def __call__(self, plan: Plan) -> float:
        return plan.max_locations
