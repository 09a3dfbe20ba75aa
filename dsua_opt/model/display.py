"""How a plan or a front finds its view. Views lie above the model, and load only when one is shown."""

from importlib import import_module
from typing import Any


def shown(view: str, subject: object) -> Any:
    """Call the function of `report.views` that has this name."""
    return getattr(import_module("dsua_opt.report.views"), view)(subject)
