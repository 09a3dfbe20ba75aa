"""dsua serve"""

from dsua_opt.errors import InputError


def command() -> None:
    """Open the workbench in a browser."""
    raise InputError("the workbench is not built yet.")
