"""A fault in a user's code becomes an error that names the code."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dsua_opt.errors import DsuaError, PluginError


def guarded(
    who: str, function: Callable[..., Any], *arguments: object, passing: type[DsuaError] = PluginError
) -> Any:
    """Call a plug-in. A failure is put down to it, but for the `passing` errors, which name their cause."""
    try:
        return function(*arguments)
    except passing:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{who} raised {type(error).__name__}: {error}") from error
