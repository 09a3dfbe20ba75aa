"""Pickles that carry a user's code, since the user's file may not be where they are opened."""

from __future__ import annotations

import functools
import io
import pickle
import pkgutil
import sys
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any, ClassVar, Self

import cloudpickle

from dsua_opt.errors import PluginError

from .files import PREFIX, UserFolder

_CACHED = type(functools.cache(len))


class Decorated:
    """What a decorator makes of a user's function. It never changes, so it is its own copy."""

    role: ClassVar[str]

    def __reduce__(self) -> tuple[object, ...]:
        return pickle.loads, (packed(self),)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self


def packed(thing: object) -> bytes:
    """What `pickle.loads` turns back into the thing."""
    for name in [name for name in list(sys.modules) if name.startswith(PREFIX)]:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    file = io.BytesIO()
    try:
        _Pickler(file).dump(thing)
    except Exception as error:
        raise PluginError(
            f"a plug-in cannot be sent to the workers, or pickled ({error}); keep open files and connections "
            "out of it, or give --workers 1."
        ) from error
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Decorated):
            return _reduced(thing)
        if type(thing) is _CACHED and _imported_as(thing) is not thing:  # which would be sent as a name
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        reduced = super().reducer_override(thing)
        if isinstance(thing, FunctionType) and reduced is not NotImplemented:
            folder = getattr(thing.__builtins__["__import__"], "__self__", None)
            if isinstance(folder, UserFolder):
                return _function_in, (folder, *reduced[1]), *reduced[2:]
        return reduced


def _reduced(thing: Decorated) -> tuple[object, ...]:
    """By name where it can be imported, so that a built-in objective comes back as itself."""
    function: Any = vars(thing).get("function")
    if _imported_as(function) is thing:
        return pkgutil.resolve_name, (f"{function.__module__}:{function.__qualname__}",)
    return object.__new__, (type(thing),), vars(thing)


def _imported_as(function: Any) -> object:
    """What the function's name stands for in its module, if any process could import that."""
    module = getattr(function, "__module__", None) or "__main__"
    if module.startswith((PREFIX, "__main__")):
        return None
    return getattr(sys.modules.get(module), getattr(function, "__qualname__", ""), None)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _function_in(folder: UserFolder, code: CodeType, scope: dict[str, Any], *more: Any) -> FunctionType:
    """A function that can still import the helpers beside its file."""
    scope["__builtins__"] = folder.builtins
    return FunctionType(code, scope, *more)
