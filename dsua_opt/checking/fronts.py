"""Hold a front to one that was stored."""

from __future__ import annotations

import os

from ..model.front import Front
from ..planning.comparing import SAME, compare_fronts, opened, trailing_words


def check_front(front: Front, stored: Front | str | os.PathLike[str], *, within: float = 0.0) -> None:
    """Fail if the front trails a stored one, or its folder, by more than `within` percent."""
    trailing = compare_fronts(opened(stored), front).second
    if not trailing.percent <= within + SAME:
        raise AssertionError(
            f"{trailing_words('The front', 'the stored one', trailing)} Allowed: {within:g}%."
        )
