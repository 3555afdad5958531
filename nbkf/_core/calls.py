"""When compiled code refuses a call, Python converts its arguments or says what is wrong."""

import sys
from contextlib import suppress
from functools import cached_property
from time import perf_counter_ns
from typing import Any

import numpy as np

from .._checks.arrays import (
    Array,
    ArrayLike,
    checked,
    finite,
    integer,
    matrix,
    numbers_of,
    positive,
    shaped,
    unmasked,
)
from .._checks.covariance import Covariance, split_unknowns
from .._checks.gaps import excuse
from ..kernels._host import (
    CHECKED,
    MEAN,
    METHODS,
    PREDICTING,
    UPDATING,
    Handle,
    History,
    Keywords,
    holding_key,
    status,
)
from .arguments import NOISES, Checks, admit, naming_no_row, shape_of
from .doubts import LARGEST_ANGLE, warn_of_age
from .methods import check_start
from .model import Model
from .nonlinear import AnyModel, NonlinearModel
from .sensor import name_of, naming
from .unknowns import units_of, unobservable

_SENSED = "z", "given", "expected", "H", "R", "gate", "gain"  # the arguments of an update


def plain(value: Any) -> Any:
    """An array of floats in place of a data frame or the like. All else stays as it is."""
    if type(value) is int:  # such as a request
        return value
    if isinstance(value, Covariance) and value._is_plain():
        return value._array[()]
    with suppress(TypeError, ValueError):
        array = None if value is None else unmasked(numbers_of("", value))
        return (
            value if array is None else (array if array.dtype == "f4" else array.astype(float))[()]
        )
    return value


class Calls(Checks):
    handle: Handle  # or a `SensorHandle`, for the checks alone

    @classmethod
    def start(cls, handle: Handle, passed: AnyModel, x0: ArrayLike, P0: ArrayLike) -> "Calls":
        """Fill a workspace with a model and a prior."""
        origin = check_start(handle.spec.chosen, passed, P0)
        calls, model = cls(handle, origin), passed._linear
        if handle.spec.dtype == "float32":
            for name in "BGFHQR":
                if (A := getattr(model, name)) is not None:
                    finite(name, A, handle.dtype)
        Q, R = model._Q.held(handle.holds_factor("Q")), model._R.held(calls.method.form.factored)
        Bt, Gt = None if model.B is None else model.B.T, None if model.G is None else model.G.T
        matrices = {"F": model.F, "Q": Q, "H": model.H, "R": R, "Bt": Bt, "Gt": Gt}
        if isinstance(passed, NonlinearModel):
            handle.start(np.zeros(len(model.F)), **matrices)
        elif not handle.start(x0, **matrices):
            handle.start(checked("x0", x0, (calls.sizes.n,), handle.dtype), **matrices)
        for own in calls.sensors.values():
            linear = own.origin.model._linear
            own.handle.start(linear.H, linear._R.held(calls.method.form.factored))
        for part in (calls, *calls.sensors.values()):
            part._fill_constants(model)
        if isinstance(passed, NonlinearModel):
            calls.set_mean("x0", x0)
        if P0 is not None and not calls.method.steady_state:
            calls.set_covariance("P0", P0)
        return calls

    def _fill_constants(self, whole: Model) -> None:
        """All but the matrices. `whole` is linear, and has the rows of all sensors."""
        handle, model = self.handle, self.origin.model
        if not self.sizes.plain_sensor:
            sensor, largest = model._sensor, float(np.finfo(handle.dtype).max)
            gate, freedom = (min(value or 0, largest) for value in (sensor.gate, sensor.student))
            handle.set_sensor(gate, freedom, sensor._student_terms(self.sizes.m))
        if self.method.form.partial:
            handle.set_solution("units", units_of(whole))
            handle.set_solution("term_weight", np.ones(1))
        if not isinstance(model, NonlinearModel):
            return
        if (constants := handle.spec.functions.constants(model._tapes, model._literals)) is None:
            raise ValueError(
                "the model's functions must be those of the bank, with other numbers at most. "
                "Numbers that were equal, 0 or 1 in all of its first models must stay so"
            )
        finite("a number in a function", constants[np.isfinite(constants)], handle.dtype)
        handle.set_solution("constants", constants)
        if self.sizes.parameters:
            handle.parameters[...] = finite("parameters", model._parameters.row, handle.dtype)
        if noise := model._control_noise:
            finite("control_noise", noise.matrix, handle.dtype)
            handle.set_solution("C", noise.held(self.method.form.factored))

    def watch(self) -> None:
        """Have compiled code refuse the calls that are still to be warned of."""
        if isinstance(model := self.origin.model, NonlinearModel):
            limits = np.zeros(self.sizes.m)
            limits[model._sensed.angle_errors] = LARGEST_ANGLE * ("angles" not in self.warned)
            self.handle.watch(limits, self.sizes.controls > 0 and "u" not in self.warned)
        for sensor in self.sensors.values():
            sensor.watch()
        if self._history:
            self._history.watch("age" not in self.warned)

    def set_mean(self, name: str, x: ArrayLike) -> None:
        if not self.handle.set_mean(x):
            x, model = checked(name, x, (self.sizes.length,), self.handle.dtype), self.origin.model
            self.handle.set_mean(model._states(name, x) if isinstance(model, NonlinearModel) else x)

    def set_covariance(self, name: str, P: ArrayLike) -> None:
        handle = self.handle
        if self.method.steady_state:
            raise ValueError("P cannot be given to a steady-state filter")
        if self.method.form.inverse or not (
            handle.set_covariance(P) or handle.set_covariance(plain(P))
        ):
            P, unknown = split_unknowns(name, P, self.sizes.n)
            if unknown.any() and not self.method.form.partial:
                raise ValueError(
                    f"{name} must be finite, unless a 'sqrt' filter was built with np.inf in P0"
                )
            handle.set_covariance(self.noise("P", name, P, self.sizes.n), checked=True)
            if unknown.any():
                handle.set_unknown(unknown, unobservable(self.origin.model._linear, unknown))

    def retry(self, z: Any, u: Any, dt: Any, given: Any, keywords: tuple[Any, ...] | None) -> int:
        """Repeat a call of BAD_INPUT with plain arrays, and failing that with checked ones."""
        started, name = perf_counter_ns(), None
        if self.sensors and (keywords is None or keywords[0] & UPDATING):
            named = Keywords(*keywords or [PREDICTING | UPDATING])
            name = name_of(list(self.sensors), named.sensor)
            keywords = named._replace(sensor=list(self.sensors).index(name))
        arrays = keywords and tuple(map(plain, keywords))
        found = self._call(started, *map(plain, (z, u, dt, given)), arrays)
        if found != status.BAD_INPUT:
            return found
        passed = Keywords(*keywords or [PREDICTING | UPDATING])._asdict()
        own = "expected" if (request := passed.pop("request")) & UPDATING else "x"
        value, number, age = passed.pop("value"), passed.pop("sensor"), passed.pop("age")
        passed |= {"z": z, "u": u, "dt": dt, "given": given, own: value}
        passed, fit = {k: v for k, v in passed.items() if v is not None}, {}
        if name is not None:
            sensor, request_left = self.sensors[name], request & PREDICTING
            with naming(name):
                fit = sensor._checked(UPDATING, {k: passed.pop(k) for k in _SENSED if k in passed})
            sensor.warn_of_inputs(fit["z"], False)
        fit |= self._checked(request if name is None else request_left, passed)
        self.warn_of_inputs(fit.get("z"), u is None and request & PREDICTING != 0)
        self.watch()
        vectors = [fit.pop(name, None) for name in ("z", "u", "dt", "given")]
        if age is not None:
            age = float(checked("age", age, ()))
        keywords = keywords and Keywords(
            request | CHECKED, fit.pop(own, None), sensor=number, age=age, **fit
        )
        found = self._call(started, *vectors, keywords)
        if found == status.BAD_INPUT and age and self._warns_of_age(age):
            found = self._call(started, *vectors, keywords)
        if found == status.BAD_INPUT and age:
            positive("age", age, zero=True)
            with naming(name):
                raise self._beyond_history("age", age)
        assert found != status.BAD_INPUT
        return found

    @cached_property
    def _history(self) -> History | None:
        spec = self.handle.spec
        return History(self.handle) if spec.history and not spec.place else None

    def _warns_of_age(self, age: float) -> bool:
        """Warn if that is why the last update was refused."""
        if not self._history or np.isnan(rounded := self._history.rounded_age):
            return False
        warn_of_age(age, rounded, self.sizes.takes_dt)
        self.warned |= {"age"}
        self.watch()
        return True

    def _beyond_history(self, name: str, value: float) -> ValueError:
        if not (history := self._history):
            return ValueError(f"{name} is {value:g}, but the filter was built without history=")
        reach = history.reach if name == "age" else history.predictions
        text = f"{name} must be at most {reach:.9g}, as far back as the history reaches, "
        text += f"but is {value:.9g}"
        if history.predictions < history.length:
            text += (
                f"; it has {history.predictions} of its {history.length} predictions, since it is "
                "new, x or P was assigned, or their updates need the room of a longer history"
            )
        return ValueError(text)

    def lagged(self, lag: int) -> tuple[Array, Array]:
        history = self._history
        if (
            type(lag) is int
            and history
            and 0 <= lag <= sys.maxsize
            and (found := history.lagged(lag))
        ):
            return found
        lag = integer("lag", lag, 0, sys.maxsize)
        if not history or lag > history.predictions:
            raise self._beyond_history("lag", lag)
        if found := history.lagged(lag) or history.lagged_by_fallback(lag):
            return found
        raise self.breakdown(steps_back=1)

    def _call(self, started: int, *arguments: Any) -> int:
        handle = self.handle
        handle.add_time(perf_counter_ns() - started)
        found: int = handle.call(handle.address, *arguments)
        handle.add_time(0)
        return found

    def _checked(self, request: int, passed: dict[str, Any]) -> dict[str, Any]:
        admit(self.handle.spec, request & PREDICTING != 0, **passed)
        if "gain" in passed and not self.method.takes_gain:
            able = [
                k for k in self.origin._replace(regular=True).methods() if METHODS[k].takes_gain
            ]
            need = f"method {able[0]!r}" if able else "a regular model, and a method that takes one"
            raise ValueError(f"gain needs {need}, not {self.handle.spec.name!r}")
        if "gain" in passed and self.sizes.refined:
            raise ValueError("gain cannot be given for a sensor with iterations or Student's t")
        if "gain" in passed and np.isnan(self.handle.get(MEAN)).any():
            raise ValueError("gain needs an estimate that the data have determined")
        m, n, z, fit = self.handle.rows, self.sizes.n, passed.pop("z", None), dict[str, Any]()
        if "H" in passed:
            m = numbers_of("H", passed["H"]).size // n
            passed["H"] = matrix("H", excuse(z, m, passed["H"], None)[0], columns=n)
        if request & UPDATING:
            self.admit_sensor(m, passed.get("R"))
            passed = {"z": np.full(m + self.sizes.turns, np.nan) if z is None else z} | passed
        for name, value in passed.items():
            shape, missing = shape_of(name, self.sizes, m), np.isnan(fit.get("z", np.zeros(m)))
            if name in NOISES:
                gaps = np.where(self.missing_rows(missing), np.nan, 0)
                value = excuse(gaps, m, None, value)[1] if name == "R" else value
                fit[name] = self.noise(name, name, value, shape[0])
                reusable = isinstance(value, Covariance) and name not in self.method.inverts
                if reusable and not value._is_plain():
                    value._ready = holding_key(self.handle.spec, name), fit[name]
            elif name == "gate":
                fit[name] = positive(name, value, zero=True)
            else:
                row = shaped(name, numbers_of(name, value), shape)[np.newaxis]
                with naming_no_row():
                    fit[name] = self.rows(name, row, missing[np.newaxis])[0]
        return fit
