"""Hold a front to one that was stored."""

from __future__ import annotations

import os

from dsua_opt.model import Front
from dsua_opt.planning.compare import SAME, compare_fronts, trailing_words
from dsua_opt.planning.inputs.sources import loaded_if_result


def check_front(front: Front, stored: Front | str | os.PathLike[str], *, within: float = 0.0) -> None:
    """Fail if the front trails a stored one, or its folder, by more than `within` percent."""
    trailing = compare_fronts(loaded_if_result(stored), front).second
    if not trailing.percent <= within + SAME:
        raise AssertionError(
            f"{trailing_words('The front', 'the stored one', trailing)} Allowed: {within:g}%."
        )
