"""The spread of time deployed: its standard deviation over the units used, in periods."""

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Term


class Fairness:
    name = "fairness"
    direction = "min"
    term = Term.FAIRNESS

    def __call__(self, plan: Plan) -> float:
        return round(float(plan.time_deployed().std()), 9)
