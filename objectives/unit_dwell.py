"""The mean of each unit's own mean dwell. It rewards overworking a few units so that many rest long."""

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Term


class UnitDwell:
    name = "unit-dwell"
    direction = "max"
    term = Term.UNIT_DWELL

    def __call__(self, plan: Plan) -> float | None:
        return plan.unit_dwell
