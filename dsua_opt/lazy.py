"""Public names that are imported on first use."""

import ast
import inspect
import sys
from collections.abc import Callable
from importlib import import_module


def lazy_names(package: str) -> tuple[list[str], Callable[[str], object], Callable[[], list[str]]]:
    """A package's `__all__`, `__getattr__` and `__dir__`, from the imports under its `if TYPE_CHECKING`."""
    module = ast.parse(inspect.getsource(sys.modules[package]))
    imports = next(each.body for each in module.body if isinstance(each, ast.If))
    home_of = {
        n.name: each.module for each in imports if isinstance(each, ast.ImportFrom) for n in each.names
    }

    def find(name: str) -> object:
        if name not in home_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{home_of[name]}"), name)

    return sorted(home_of), find, lambda: sorted(home_of)
