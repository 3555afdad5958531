"""When compiled code refuses a call, Python converts its arguments or says what is wrong."""

from contextlib import suppress
from time import perf_counter_ns
from typing import Any

import numpy as np

from .._checks.arrays import (
    Array,
    ArrayLike,
    checked,
    finite,
    matrix,
    numbers_of,
    positive,
    unmasked,
)
from .._checks.covariance import Covariance, Noise
from .._checks.errors import NumericalError, breakdown
from .._checks.gaps import excuse
from ..kernels._host import CHECKED, MEAN, METHODS, PREDICTING, Handle, Rows, status
from .methods import Start, check_start, singular_spread
from .model import Model, check_biases


def _plain(value: Any) -> Any:
    """An array of floats in place of a data frame or the like. All else stays as it is."""
    if isinstance(value, Covariance) and value._is_plain():
        value = value._array
    with suppress(TypeError, ValueError):
        array = None if value is None else unmasked(numbers_of("", value))
        return (
            value if array is None else (array if array.dtype == "f4" else array.astype(float))[()]
        )
    return value


class Checks:
    """The checks of a call's arguments that depend on the filter. `origin` serves their advice."""

    def __init__(self, handle: Rows, origin: Start) -> None:
        self.handle, self.origin = handle, origin
        self.sizes, self.method = handle.spec.sizes, METHODS[handle.spec.method]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.handle, self.origin)

    def breakdown(self, row: int | None = None, steps_back: int = 0) -> NumericalError:
        handle, able = self.handle, self.origin.methods()
        return breakdown(handle.spec, able, handle.cause, handle.steps - steps_back, row)

    def invertible(
        self, what: str, name: str, factors: Array, first_row: int | None = None
    ) -> None:
        """Refuse a stack of factors of "Q", "R" or "P" if the method cannot invert one."""
        if what not in self.method.inverts or (what == "Q" and self.sizes.continuous):
            return
        G = self.origin.model.G if what == "Q" else None
        if (singular := singular_spread(factors, G)).any():
            row = "" if first_row is None else f"row {first_row + int(singular.argmax())} of "
            name = row + name + ", as G Q Gᵀ," * (G is not None)
            raise self.origin.singular_error(self.handle.spec.method, name, what)

    def noise(self, what: str, name: str, value: ArrayLike, size: int) -> Array:
        """A covariance as the method holds it."""
        noise, dtype = Noise(name, value, size), self.handle.dtype
        self.invertible(what, name, noise.factor[np.newaxis])
        if what == "P" and self.method.form.inverse:
            return finite(f"the inverse of {name}", noise.inverse_factor(), dtype)
        finite(name, noise.matrix, dtype)
        return noise.held(self.handle.holds_factor(what))

    def refuse_if_fixed(self, **given: Any) -> None:
        for name, value in given.items():
            if value is not None and self.method.fixed:
                raise ValueError(f"{name} cannot be given to a steady-state filter")

    def refuse_gaps_if_fixed(self, z: Array, first_row: int | None = None) -> None:
        if self.method.fixed and len(gaps := np.argwhere(np.isnan(z))):
            row = "" if first_row is None else f"row {first_row + gaps[0, 0]} of "
            raise ValueError(
                f"{row}z is missing or has NaN, but a steady-state gain holds only without gaps; "
                "use an ordinary filter, or coast with predict()"
            )

    def sensor_rows(self, rows: int, with_R: bool) -> None:
        if not 1 <= rows <= self.sizes.m:
            raise ValueError(
                f"H must have from 1 to {self.sizes.m} rows, but has {rows}; "
                "build the filter with max_measurements= to allow more"
            )
        if rows != (usual := self.handle.rows) and not with_R:
            raise ValueError(
                f"H has {rows} rows and the model's R has {usual}, so R must be given too"
            )

    def controls_and_dt(self, u: Any, dt: Any) -> None:
        """Check that each is given only if the model takes it, and dt always if it does."""
        if dt is not None and not self.sizes.continuous:
            raise ValueError("dt was given, but the model is not a ContinuousModel")
        if dt is None and self.sizes.continuous:
            raise ValueError("dt must be given, since the model is a ContinuousModel")
        if u is not None and not self.sizes.controls:
            raise ValueError("u was given, but the model has no B")


class Calls(Checks):
    handle: Handle

    @classmethod
    def start(cls, handle: Handle, model: Model, x0: ArrayLike, P0: ArrayLike) -> "Calls":
        """Fill a workspace with a model and a prior."""
        calls = cls(handle, check_start(handle.spec.method, model, P0))
        if handle.spec.dtype == "float32":
            for name in "BGFHQR":
                if (A := getattr(model, name)) is not None:
                    finite(name, A, handle.dtype)
        Q, R = model._Q.held(handle.holds_factor("Q")), model._R.held(calls.method.form.factored)
        Bt, Gt = None if model.B is None else model.B.T, None if model.G is None else model.G.T
        matrices = model.F, Q, model.H, R, Bt, Gt
        if not handle.start(x0, *matrices):
            handle.start(checked("x0", x0, (calls.sizes.n,), handle.dtype), *matrices)
        if P0 is not None and not calls.method.fixed:
            calls.set_covariance("P0", P0)
        return calls

    def set_covariance(self, name: str, P: ArrayLike) -> None:
        handle = self.handle
        self.refuse_if_fixed(P=P)
        if self.method.form.inverse or not (
            handle.set_covariance(P) or handle.set_covariance(_plain(P))
        ):
            handle.set_covariance(self.noise("P", name, P, self.sizes.n), checked=True)

    def retry(self, z: Any, u: Any, dt: Any, keywords: tuple[Any, ...] | None) -> int:
        """Repeat a call of BAD_INPUT with plain arrays, and failing that with checked ones."""
        started = perf_counter_ns()
        plain = keywords and (keywords[0], *map(_plain, keywords[1:]))
        if (found := self._call(started, *map(_plain, (z, u, dt)), plain)) != status.BAD_INPUT:
            return found
        if keywords is None:
            z = self._measurement(z, self.handle.rows)
        elif keywords[0] == PREDICTING:
            keywords = keywords[0] | CHECKED, *self._dynamics(*keywords[1:])
        else:
            z, *sensor = self._sensor(z, *keywords[1:])
            keywords = keywords[0] | CHECKED, *sensor
        if keywords is None or keywords[0] & PREDICTING:
            self.controls_and_dt(u, dt)
            dt = dt if dt is None else positive("dt", float(self._array("dt", dt)), zero=True)
            u = self._array("u", u, self.sizes.controls)
        found = self._call(started, z, u, dt, keywords)
        assert found != status.BAD_INPUT
        return found

    def _call(self, started: int, *arguments: Any) -> int:
        handle = self.handle
        handle.add_time(perf_counter_ns() - started)
        found = handle.call(handle.address, *arguments)
        handle.add_time(0)
        return found

    def _array(self, name: str, value: Any, *shape: int) -> Any:
        return None if value is None else checked(name, value, shape, self.handle.dtype)

    def _measurement(self, z: Any, rows: int) -> Array:
        z = np.full(rows, np.nan) if z is None else z
        z = checked("z", z, (rows,), self.handle.dtype, missing=True)
        self.refuse_gaps_if_fixed(z)
        return np.asarray(z)

    def _dynamics(self, x: Any, F: Any, Q: Any) -> tuple[Any, ...]:
        sizes = self.sizes
        self.refuse_if_fixed(F=F, Q=Q)
        if F is not None:
            F = self._array("F", F, sizes.n, sizes.n)
            check_biases("F", F, sizes.biases, sizes.continuous)
        Q = None if Q is None else self.noise("Q", "Q", Q, sizes.q)
        return self._array("x", x, sizes.n), F, Q

    def _sensor(
        self, z: Any, expected: Any, gate: Any, H: Any, R: Any, gain: Any
    ) -> tuple[Any, ...]:
        n, handle = self.sizes.n, self.handle
        self.refuse_if_fixed(H=H, R=R)
        rows = handle.rows if H is None else numbers_of("H", H).size // n
        H, R, expected = excuse(z, rows, H, R, expected)
        if H is not None:
            H = finite("H", matrix("H", H, columns=n), handle.dtype)
            self.sensor_rows(rows, R is not None)
        R = None if R is None else self.noise("R", "R", R, rows)
        gate = None if gate is None else positive("gate", gate, zero=True)
        if gain is not None and not self.method.takes_gain:
            able = [
                repr(name)
                for name in self.origin._replace(regular=True).methods()
                if METHODS[name].takes_gain
            ]
            needed = f"method {able[0]}" if able else "a regular model, and a method that takes one"
            raise ValueError(f"gain needs {needed}, not {handle.spec.method!r}")
        if gain is not None and np.isnan(handle.get(MEAN)).any():
            raise ValueError("gain needs an estimate that the data have determined")
        gain, expected = self._array("gain", gain, n, rows), self._array("expected", expected, rows)
        return self._measurement(z, rows), expected, gate, H, R, gain
