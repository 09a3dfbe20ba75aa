"""Hypothesis strategies, and contract checks for your own plug-ins.

from dsua_opt.testing import check_objective, check_rule
from mine import long_rest_after_hardship, retraining

def test_mine():
    check_objective(retraining, demand="demand.csv", fleet="fleet.csv")
    check_rule(long_rest_after_hardship)
"""

try:
    from .contracts import check_limit, check_objective, check_operator, check_ordering, check_rule
    from .fronts import check_front
    from .online import check_online_rule
    from .strategies import demands, plans, policies
except ModuleNotFoundError as error:
    if error.name != "hypothesis":
        raise
    raise ImportError(
        'dsua_opt.testing needs Hypothesis; install the extra with: pip install ".[testing]"'
    ) from error

__all__ = [
    "check_front",
    "check_limit",
    "check_objective",
    "check_online_rule",
    "check_operator",
    "check_ordering",
    "check_rule",
    "demands",
    "plans",
    "policies",
]
