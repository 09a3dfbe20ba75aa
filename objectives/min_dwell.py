"""The dwell of the worst rest."""

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Term


class MinDwell:
    name = "min-dwell"
    direction = "max"
    term = Term.MIN_DWELL

    def __call__(self, plan: Plan) -> float | None:
        return plan.min_dwell
