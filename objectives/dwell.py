"""The mean, over all rests, of the rest divided by the length of the tour before it."""

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Term


class Dwell:
    name = "dwell"
    direction = "max"
    term = Term.DWELL

    def __call__(self, plan: Plan) -> float | None:
        return plan.average_dwell
