"""When compiled code refuses a call, Python converts its arguments or says what is wrong."""

from contextlib import suppress
from functools import cached_property
from time import perf_counter_ns
from typing import Any

import numpy as np

from .._checks.arrays import Array, checked, matrix, numbers_of, positive, shaped, unmasked
from .._checks.covariance import Covariance
from .._checks.gaps import excuse
from ..kernels._host import MEAN, METHODS, Call, History, holding_key, shape_of, status
from .ages import refuse_age
from .arguments import NOISES, Checks, admit, naming_no_row, passed_in, split_arguments
from .doubts import LARGEST_ANGLE, warn_of_age
from .nonlinear import NonlinearModel
from .sensor import name_of, naming


def _plain(value: Any) -> Any:
    if isinstance(value, Covariance) and value._is_plain():
        return value._array[()]
    with suppress(TypeError, ValueError):
        array = unmasked(numbers_of("", value))
        return (array if array.dtype == "f4" else array.astype(float))[()]
    return value


def plain(value: Any) -> Any:
    """An array of floats in place of a data frame or the like. All else stays as it is."""
    return value if value is None or type(value) is int else _plain(value)


def with_plain_arrays(call: Call) -> Call:
    return call._replace(**{name: plain(value) for name, value in passed_in(call).items()})


class Calls(Checks):
    """The checks of single calls, on a filter or an IMM."""

    @cached_property
    def history(self) -> History | None:
        spec = self.handle.spec
        return History(self.handle) if spec.history and not spec.place else None

    def watch(self) -> None:
        """Have compiled code refuse the calls that are still to be warned of."""
        model = self.origin.model
        if isinstance(model, NonlinearModel):
            limits = np.zeros(self.sizes.m)
            if "angles" not in self.warned:
                limits[model._sensed.angle_errors] = LARGEST_ANGLE
            self.handle.watch(limits, self.sizes.controls > 0 and "u" not in self.warned)
        for sensor in self.parts.values():
            sensor.watch()
        if self.history:
            self.history.watch("age" not in self.warned)

    def retry(self, call: Call) -> int:
        """Make a call that compiled code has refused, and return its status, or raise the reason.

        It is tried with plain arrays, then with checked ones, and last after a warning of its age.
        """
        started, name = perf_counter_ns(), None
        if call.updating and self.names:
            name = name_of(self.names, call.sensor)
            call = call._replace(sensor=self.names.index(name))
        found = self._make(with_plain_arrays(call), started)
        if found != status.BAD_INPUT:
            return found

        call = self._checked(call, name)
        found = self._make(call, started)
        if found == status.BAD_INPUT and self._warned_of_rounding(call.age):
            found = self._make(call, started)
        if found == status.BAD_INPUT and call.age is None:  # the checks are of an IMM's lead mode
            raise ValueError(
                "given must be finite where a present measurement reads it in any mode"
            )
        if found == status.BAD_INPUT:  # only the history can judge an age, and all else is fit
            with naming(name):
                refuse_age(self.history, call.age)
        return found

    def _make(self, call: Call, started: int) -> int:
        """Make a call, whose time includes all that Python has spent on it."""
        handle = self.handle
        handle.add_time(perf_counter_ns() - started)
        found = handle.call(handle.address, call)
        handle.add_time(0)
        return found

    def _warned_of_rounding(self, age: float) -> bool:
        """Warn that an age has to be rounded, if that is why the last update was refused."""
        if not self.history or np.isnan(self.history.rounded_age):
            return False
        warn_of_age(age, self.history.rounded_age, self.sizes.takes_dt)
        self.warned |= {"age"}
        self.watch()
        return True

    def _checked(self, call: Call, name: str | None) -> Call:
        """The call with checked arguments, after any warnings. `name` is that of its sensor."""
        dynamics, sensed = split_arguments(passed_in(call._replace(sensor=None, age=None)))
        admit(self.handle.spec, call.predicting, **dynamics)
        fit, sensor = {}, self.sensor(name)
        if call.updating:
            with naming(name):
                fit = sensor._checked_update(sensed)
        fit |= {
            key: self._checked_value(key, value, np.zeros(0, bool))
            for key, value in dynamics.items()
        }
        if call.age is not None:
            fit["age"] = float(checked("age", call.age, ()))
        self.warn_of_inputs(None, call.predicting and call.u is None)
        sensor.warn_of_inputs(fit.get("z"), False)
        self.watch()
        return call._replace(checked=True, **fit)

    def _checked_update(self, passed: dict[str, Any]) -> dict[str, Any]:
        admit(self.handle.spec, False, **passed)
        if "gain" in passed:
            self._admit_gain()
        m, n, z = self.handle.rows, self.sizes.n, passed.pop("z", None)
        if "H" in passed:
            m = numbers_of("H", passed["H"]).size // n
            passed["H"] = matrix("H", excuse(z, m, passed["H"], None)[0], columns=n)
        self.admit_sensor(m, passed.get("R"))
        z = np.full(m + self.sizes.turns, np.nan) if z is None else z
        z = self._checked_value("z", z, np.zeros(m + self.sizes.turns, bool))
        others = {key: self._checked_value(key, A, np.isnan(z)) for key, A in passed.items()}
        return {"z": z, **others}

    def _admit_gain(self) -> None:
        if not self.method.takes_gain:
            able = [
                k for k in self.origin._replace(regular=True).methods() if METHODS[k].takes_gain
            ]
            need = f"method {able[0]!r}" if able else "a regular model, and a method that takes one"
            raise ValueError(f"gain needs {need}, not {self.handle.spec.name!r}")
        if self.sizes.refined:
            raise ValueError("gain cannot be given for a sensor with iterations or Student's t")
        if np.isnan(self.handle.get(MEAN)).any():
            raise ValueError("gain needs an estimate that the data have determined")

    def _checked_value(self, name: str, value: Any, missing: Array) -> Any:
        """An argument as compiled code takes it. `missing` tells where any z is NaN."""
        m = len(missing) - self.sizes.turns
        shape = shape_of(name, self.sizes, m)
        if name == "gate":
            return positive(name, value, zero=True)
        if name not in NOISES:
            row = shaped(name, numbers_of(name, value), shape)[np.newaxis]
            with naming_no_row():
                return self.rows(name, row, missing[np.newaxis])[0]
        if name == "R":
            value = excuse(np.where(self.missing_rows(missing), np.nan, 0), m, None, value)[1]
        held = self.noise(name, name, value, shape[0])
        if (
            isinstance(value, Covariance)
            and name not in self.method.inverts
            and not value._is_plain()
        ):
            value._ready = holding_key(self.handle.spec, name), held  # for the next call
        return held
