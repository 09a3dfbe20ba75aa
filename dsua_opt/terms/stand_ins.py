"""Stand-ins for units and tours, which note what a function reads of them.

A pure function that has read only a tour's location gives the same value for any tour there, and one that
has read only `unit.data["base"]` the same for any unit with that base. So one call can answer for many
rosters, and units that no function tells apart stay interchangeable.

A stand-in has plain fields and nothing else. Any other use of it is noted as a reading of everything, and
the call is then made again with the real object.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NoReturn

from dsua_opt.model import Tour, Unit

Reading = tuple[str, Any]  # "unit", "tour" or "data", and a field or a column
WHOLE_UNIT, WHOLE_TOUR, WHOLE_DATA = ("unit", None), ("tour", None), ("unit", "data")
_BEYOND_FIELDS = (
    "eq ne lt le gt ge hash repr str format iter reversed len getitem contains add radd or ror reduce_ex"
)


class NeedsRealError(BaseException):
    """Ends a call that used a stand-in for more than its fields. `except Exception` lets it pass."""


class _StandIn:
    __slots__ = ("_readings", "_real")
    _whole: Reading

    def __init__(self, real: Any, readings: set[Reading]) -> None:
        self._real, self._readings = real, readings

    def __getattr__(self, name: str) -> Any:
        """Only the first reading of a field comes here, since it fills the slot."""
        if name not in type(self).__slots__:
            self._give_way()
        self._readings.add((self._whole[0], name))
        setattr(self, name, value := getattr(self._real, name))
        return value

    def _give_way(self, *_: object) -> NoReturn:
        self._readings.add(self._whole)
        raise NeedsRealError

    def __bool__(self) -> bool:
        return True

    __class__ = property(_give_way)  # which isinstance reads


for _name in _BEYOND_FIELDS.split():
    setattr(_StandIn, f"__{_name}__", _StandIn._give_way)


class WatchedTour(_StandIn):
    __slots__ = (*Tour._fields, "length")
    _whole = WHOLE_TOUR


class _WatchedData(_StandIn):
    __slots__ = ()
    _whole = WHOLE_DATA
    _real: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        self._readings.add(("data", column))
        return self._real[column]

    def __contains__(self, column: str) -> bool:
        self._readings.add(("data", column))
        return column in self._real

    def get(self, column: str, default: Any = None) -> Any:
        self._readings.add(("data", column))
        return self._real.get(column, default)

    __bool__ = _StandIn._give_way


class WatchedUnit(_StandIn):
    __slots__ = tuple(each.name for each in fields(Unit))
    _whole = WHOLE_UNIT

    def __init__(self, real: Unit, readings: set[Reading]) -> None:
        super().__init__(real, readings)
        if WHOLE_DATA not in readings:
            self.data = _WatchedData(real.data, readings)
