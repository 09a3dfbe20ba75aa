"""Jobs as bytes that carry a user's plug-ins, since the user's file may not be where the job runs."""

from __future__ import annotations

import functools
import io
import sys
from collections.abc import Callable
from typing import Any

import cloudpickle

from dsua_opt.errors import PluginError
from dsua_opt.plugins.user_files import own_modules

_CACHED = type(functools.cache(len))


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _has_a_home(function: Any) -> bool:
    """Whether importing its module gives this very function."""
    found = getattr(sys.modules.get(function.__module__), function.__qualname__, None)
    return found is function and function.__module__ not in (*own_modules(), "__main__")


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        """A function under `functools.cache` would be sent as a name, which a worker cannot look up."""
        if type(thing) is _CACHED and not _has_a_home(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def packed(job: Callable[[], Any]) -> bytes:
    """What `pickle.loads` turns back into the job."""
    for module in own_modules().values():
        cloudpickle.register_pickle_by_value(module)
    file = io.BytesIO()
    try:
        _Pickler(file).dump(job)
    except Exception as error:
        raise PluginError(
            f"a plug-in cannot be sent to the workers ({error}); keep open files and connections out of it, "
            "or give --workers 1."
        ) from error
    return file.getvalue()
