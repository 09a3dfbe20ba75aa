"""When replanning, the tours added, cancelled or given to another unit."""

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Term


class Changes:
    name = "changes"
    direction = "min"
    term = Term.CHANGES

    def __call__(self, plan: Plan) -> float:
        return plan.changes
