"""Series for several sensors. Compiled code gets the columns of all side by side."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from .._checks.arrays import Array, numbers_of
from ..kernels._host import PREDICTING, UPDATING, WHOLE_ROW, Keywords
from .arguments import Checks
from .sensor import name_of, naming
from .series import Series

_SENSED = "z", "given", "gate"


def by_sensor(names: Sequence[str], name: str, value: Any) -> Mapping[str, Any]:
    """An argument by the names of the sensors that have it."""
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        known = ", ".join(map(repr, names))
        raise TypeError(f"{name} must be a dictionary with any of the sensors {known}")
    return {name_of(names, key): own for key, own in value.items() if own is not None}


def _length(z: Mapping[str, Any], *others: Any) -> int:
    for name, value in [*z.items(), *((None, value) for value in others if value is not None)]:
        with naming(name):
            if (array := numbers_of("z" if name else "u or dt", value)).ndim:
                return len(array)
    raise ValueError("z must have the rows of some sensor")


class SensorSeries(Series):
    """`parts` has a series for each sensor, and this one has the arguments of the predictions."""

    def __init__(self, checks: Checks, z: Any, u: Any, dt: Any, first: str, *others: Any) -> None:
        F, Q, H, R, gate, given = others
        if H is not None or R is not None:
            raise ValueError("with several sensors, only `update` takes an H or an R")
        names = list(checks.sensors)
        z, given = by_sensor(names, "z", z), by_sensor(names, "given", given)
        T, self.parts = _length(z, u, dt), dict[str, Series]()
        super().__init__(checks, np.broadcast_to(np.nan, (T, checks.sizes.m)), u, dt, first, F, Q)
        every = dict.fromkeys(checks.sensors, gate) if gate is not None else {}
        gates = by_sensor(names, "gate", gate) if isinstance(gate, Mapping) else every
        for name, own in checks.sensors.items():
            silent = np.broadcast_to(np.nan, (T, own.sizes.readings))
            default = own.origin.model._sensor.gate
            limit = gates.get(name, np.inf if default is None else default) if gates else None
            with naming(name):
                part = Series(own, z.get(name, silent), gate=limit, given=given.get(name))
                if part.length != T:
                    raise ValueError(f"z must have {T} rows like the others, but has {part.length}")
            if own.sizes.givens:
                part.arguments.setdefault("given", np.broadcast_to(np.nan, (T, own.sizes.givens)))
            self.parts[name] = part
            self.arguments |= dict.fromkeys(part.arguments.keys() - {"z"})

    def _each(self, name: str) -> Iterator[tuple[str, Series]]:
        return ((key, part) for key, part in self.parts.items() if name in part.arguments)

    def checked(self, name: str, start: int, stop: int) -> Array:
        if name not in _SENSED:
            return super().checked(name, start, stop)
        columns = []
        for key, part in self._each(name):
            with naming(key):
                columns.append(part.checked(name, start, stop))
        return np.column_stack(columns)

    def _unchecked(self, name: str, start: int, stop: int) -> Array:
        if name not in _SENSED:
            return super()._unchecked(name, start, stop)
        return np.column_stack([part._unchecked(name, start, stop) for _, part in self._each(name)])

    def steps(self, kf: Any, start: int, stop: int) -> Iterator[None]:
        for k, (z, u, dt, given) in self._rows(start, stop):
            request = UPDATING | PREDICTING * bool(k or self.predict_first)
            kf._call(z, u, dt, given, Keywords(request, sensor=WHOLE_ROW))
            yield

    def checked_by(self, checks: Checks) -> Self:
        twin = super().checked_by(checks)
        twin.parts = {k: part.checked_by(checks.sensors[k]) for k, part in self.parts.items()}
        return twin

    def results(self, stacks: Sequence[Any], keep: str) -> list[Any]:
        x, P, innovation, _ = found = super().results(stacks, keep)
        if keep != "all":
            return found
        ends = np.cumsum([part.rows for part in self.parts.values()])
        each = np.split(innovation, ends[:-1], axis=1), stacks[3][0, :, 0].T
        return [x, P, *(dict(zip(self.parts, parts, strict=True)) for parts in each)]


def series_of(
    checks: Checks,
    z: Any,
    u: Any = None,
    dt: Any = None,
    first: str = "predict",
    F: Any = None,
    Q: Any = None,
    H: Any = None,
    R: Any = None,
    gate: Any = None,
    given: Any = None,
) -> Series:
    if type(z) is dict and not checks.sensors:
        raise TypeError("z must be an array, since the model has no dictionary of sensors")
    kind = SensorSeries if checks.sensors else Series
    return kind(checks, z, u, dt, first, F, Q, H, R, gate, given)
