"""How many random examples a test tries. `make test-thorough` multiplies them."""

import os

from hypothesis import settings

EFFORT = int(os.environ.get("TEST_EFFORT", "1"))


def tries(count):
    return settings(max_examples=count * EFFORT)
