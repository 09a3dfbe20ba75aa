"""The plug-ins that packages have registered. This is light, since the command's help lists them."""

from functools import cache
from importlib.metadata import EntryPoint, EntryPoints, entry_points


@cache
def _every_entry_point() -> EntryPoints:
    return entry_points()  # type: ignore[return-value]


@cache
def installed(role: str) -> dict[str, EntryPoint]:
    """The objectives, operators, rules or orderings, by name."""
    return {point.name: point for point in _every_entry_point().select(group=f"dsua_opt.{role}s")}
