"""Series for a model whose sensors have names. Its arguments and results are by those."""

from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any, Self

import numpy as np

from .._checks.arrays import Array, numbers_of, snapshot
from ..kernels._host import Inputs, Outputs
from .arguments import Checks, split_arguments
from .passes import filter_rows
from .sensor import name_of, naming
from .series import Series


def by_sensor(names: Sequence[str], name: str, value: Any) -> Mapping[str, Any]:
    """An argument by the names of the sensors that have it."""
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        known = ", ".join(map(repr, names))
        raise TypeError(f"{name} must be a dictionary with any of the sensors {known}")
    return {name_of(names, key): each for key, each in value.items() if each is not None}


def of_each_sensor(names: Sequence[str], sensed: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The arguments of each sensor, from dictionaries by sensor. One gate may serve all."""
    found: dict[str, dict[str, Any]] = {name: {} for name in names}
    for argument, value in sensed.items():
        for_all = argument == "gate" and not isinstance(value, Mapping)
        values = dict.fromkeys(names, value) if for_all else by_sensor(names, argument, value)
        for name, each in values.items():
            found[name][argument] = each
    return found


def refuse_dictionary(checks: Checks, z: Any) -> None:
    if type(z) is dict and not checks.names:
        raise TypeError("z must be an array, since the model has no dictionary of sensors")


def results_by_sensor(
    checks: Checks, outputs: Outputs, rows: Sequence[int], members: int | slice
) -> list[Any]:
    """The innovations, their nis and any flags by name, for sensors with so many rows."""
    innovations, squares, flags, first = {}, {}, {}, 0
    for number, (name, sensor) in enumerate(checks.sensors.items()):
        columns = members, slice(None), 0, slice(first, first + rows[number])
        innovations[name] = outputs.innovation[columns]
        squares[name] = outputs.nis[members, :, 0, number]
        if outputs.accepted is not None:
            flags[name] = snapshot(outputs.accepted[columns] == 1)
        first += sensor.sizes.m
    return [innovations, squares, flags or None]


def _length(sensed: Mapping[str, Mapping[str, Any]], dynamics: Mapping[str, Any]) -> int:
    """The number of rows of the first sensor that has any, or else of u or dt."""
    measured = [(name, passed["z"]) for name, passed in sensed.items() if "z" in passed]
    others = [(None, dynamics[name]) for name in ("u", "dt") if name in dynamics]
    for name, value in measured + others:
        with naming(name):
            array = numbers_of("z" if name else "u or dt", value)
        if array.ndim:
            return len(array)
    raise ValueError("z must have the rows of some sensor")


class SensorSeries(Series):
    """A series with the arguments of the predictions, and in `parts` one for each sensor."""

    def __init__(self, checks: Checks, z: Any, passed: Mapping[str, Any], first: str) -> None:
        dynamics, all_sensed = split_arguments({"z": z, **passed})
        sensed = of_each_sensor(checks.names, all_sensed)
        T, self.parts = _length(sensed, dynamics), dict[str, Series]()
        super().__init__(checks, _silence(checks, T), dynamics, first)
        for name, sensor in checks.sensors.items():
            with naming(name):
                readings = sensed[name].pop("z", _silence(sensor, T))
                part = Series(sensor, readings, sensed[name], predicts=False)
                if part.length != T:
                    raise ValueError(f"z must have {T} rows like the others, but has {part.length}")
            self.parts[name], self.in_python = part, self.in_python or part.in_python
        self.rows = sum(part.rows for part in self.parts.values())

    @property
    def names(self) -> Set[str]:
        return set(self.arguments).union(*(part.names for part in self.parts.values()))

    def checked(self, name: str, start: int, stop: int) -> Array:
        """Rows of an argument of the predictions, or of the z of all sensors side by side."""
        if name != "z":
            return super().checked(name, start, stop)
        columns = []
        for key, part in self.parts.items():
            with naming(key):
                columns.append(part.checked("z", start, stop))
        return np.column_stack(columns)

    def inputs(self, start: int, stop: int, checking: bool = False) -> Inputs:
        checking, sensors = checking or self.in_python, []
        for name, part in self.parts.items():
            with naming(name):
                sensors.append(part.stacks(start, stop, checking))
        dynamics = self.stacks(start, stop, checking, leaving_out="z")
        return Inputs(dynamics, tuple(sensors), self.predict_first or start > 0, True, checking)

    def steps(self, kf: Any, start: int, stop: int) -> Iterator[None]:
        """Take a filter through some rows. No single call has several sensors, so the loop does."""
        series = self.checked_by(kf._calls)
        for k in range(start, stop):
            filter_rows(series, Outputs(), False, k, k + 1)
            yield

    def checked_by(self, checks: Checks) -> Self:
        twin = super().checked_by(checks)
        twin.parts = {k: part.checked_by(checks.sensors[k]) for k, part in self.parts.items()}
        return twin

    def results(self, outputs: Outputs, keep: str) -> list[Any]:
        found = super().results(outputs, keep)
        if keep == "all":
            rows = [part.rows for part in self.parts.values()]
            found[2:] = results_by_sensor(self.checks, outputs, rows, 0)
        return found


def _silence(checks: Checks, length: int) -> Array:
    """The z of a series in which nothing is measured."""
    return np.broadcast_to(np.nan, (length, checks.handle.rows + checks.sizes.turns))


def series_of(checks: Checks, z: Any, first: str = "predict", **passed: Any) -> Series:
    """The series of these arguments of `run`."""
    if checks.names:
        return SensorSeries(checks, z, passed, first)
    refuse_dictionary(checks, z)
    return Series(checks, z, passed, first)
