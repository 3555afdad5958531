"""When compiled code refuses a call, Python converts its arguments or says what is wrong."""

from collections.abc import Callable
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
    shaped,
    unmasked,
)
from .._checks.covariance import Covariance, Noise, split_unknowns
from .._checks.errors import NumericalError, breakdown
from .._checks.gaps import excuse
from ..kernels._host import CHECKED, MEAN, METHODS, PREDICTING, Handle, Rows, Spec, status
from .doubts import LARGEST_ANGLE, warn_of_degrees, warn_of_no_controls, warn_of_rounding
from .methods import Start, check_start, singular_spread
from .model import check_biases
from .nonlinear import AnyModel, NonlinearModel
from .unknowns import units_of, unobservable


def plain(value: Any) -> Any:
    """An array of floats in place of a data frame or the like. All else stays as it is."""
    if isinstance(value, Covariance) and value._is_plain():
        value = value._array
    with suppress(TypeError, ValueError):
        array = None if value is None else unmasked(numbers_of("", value))
        return (
            value if array is None else (array if array.dtype == "f4" else array.astype(float))[()]
        )
    return value


def check_controls_and_dt(spec: Spec, u: Any, dt: Any) -> None:
    """Check that each is given only if the model takes it, and dt always if it does."""
    linear = not spec.functions
    if dt is not None and not spec.sizes.takes_dt:
        reason = "the model is not a ContinuousModel" if linear else "no function names it"
        raise ValueError(f"dt was given, but {reason}")
    if dt is None and spec.sizes.takes_dt:
        reason = "the model is a ContinuousModel" if linear else "a function names it"
        raise ValueError(f"dt must be given, since {reason}")
    if u is not None and not spec.sizes.controls:
        raise ValueError(f"u was given, but the model has no {'B' if linear else 'controls'}")


def check_given(spec: Spec, given: Any, z: Array | None) -> None:
    if given is not None and not spec.sizes.givens:
        raise ValueError("given was passed, but the model has no function that names it")
    if given is None and spec.sizes.givens and z is not None and not np.isnan(unmasked(z)).all():
        raise ValueError("given must be passed with a measurement, since a function names it")


def checked_given(name: str, given: Array, z: Array, first_row: int | None = None) -> Array:
    """It may have NaN where z has some."""
    given = finite(name, given, z.dtype, missing=True, first_row=first_row)
    excused = np.isnan(given) & np.isnan(z).any(axis=-1, keepdims=True)
    finite(name, np.where(excused, 0, given), first_row=first_row)
    return given


class Checks:
    """The checks of a call's arguments that depend on the filter. `origin` serves their advice."""

    def __init__(self, handle: Rows, origin: Start, warned: frozenset[str] = frozenset()) -> None:
        self.handle, self.origin = handle, origin
        self.warned = warned  # of "angles", "u" and "rounding", each of which is said once
        self.sizes, self.method = handle.spec.sizes, handle.spec.method

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.handle, self.origin, self.warned)

    def doubt_inputs(self, z: Array | None, without_u: bool) -> None:
        """Warn of angles in degrees, and of controls that a nonlinear model does not get."""
        if not isinstance(model := self.origin.model, NonlinearModel):
            return
        if without_u and self.sizes.controls and "u" not in self.warned:
            warn_of_no_controls()
            self.warned |= {"u"}
        if z is not None and "angles" not in self.warned:
            self.warned |= {"angles"} if warn_of_degrees("z", z, model._space.angles) else set()

    def doubt_precision(self, estimate: Callable[[], tuple[Array, Array]]) -> None:
        """Warn of a state that float32 cannot hold."""
        if self.handle.spec.dtype == "float32" and "rounding" not in self.warned:
            self.warned |= (
                {"rounding"} if warn_of_rounding(self.origin.model, *estimate()) else set()
            )

    def breakdown(self, row: int | None = None, steps_back: int = 0) -> NumericalError:
        handle, able = self.handle, self.origin.methods()
        return breakdown(handle.spec, able, handle.cause, handle.steps - steps_back, row)

    def invertible(
        self, what: str, name: str, factors: Array, first_row: int | None = None
    ) -> None:
        """Refuse a stack of factors of "Q", "R" or "P" if the method cannot invert one."""
        if what not in self.method.inverts or (what == "Q" and self.sizes.continuous):
            return
        G = self.origin.model._linear.G if what == "Q" else None
        if (singular := singular_spread(factors, G)).any():
            row = "" if first_row is None else f"row {first_row + int(singular.argmax())} of "
            name = row + name + ", as G Q Gᵀ," * (G is not None)
            raise self.origin.singular_error(self.method, name, what)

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
        self.refuse_if_nonlinear(F=given.get("F"), H=given.get("H"))

    def refuse_if_nonlinear(self, **given: Any) -> None:
        for name, value in given.items():
            if value is not None and self.handle.spec.functions:
                raise ValueError(f"{name} cannot be given, since a NonlinearModel computes it")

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


class Calls(Checks):
    handle: Handle

    @classmethod
    def start(cls, handle: Handle, given: AnyModel, x0: ArrayLike, P0: ArrayLike) -> "Calls":
        """Fill a workspace with a model and a prior."""
        calls, model = cls(handle, check_start(METHODS[handle.spec.name], given, P0)), given._linear
        if handle.spec.dtype == "float32":
            for name in "BGFHQR":
                if (A := getattr(model, name)) is not None:
                    finite(name, A, handle.dtype)
        Q, R = model._Q.held(handle.holds_factor("Q")), model._R.held(calls.method.form.factored)
        Bt, Gt = None if model.B is None else model.B.T, None if model.G is None else model.G.T
        matrices = model.F, Q, model.H, R, Bt, Gt
        if isinstance(given, NonlinearModel):
            constants = handle.spec.functions.constants(given._tapes, given._literals)
            if constants is None:
                raise ValueError(
                    "the model's functions must be those of the bank, with other numbers at most. "
                    "Numbers that were equal, 0 or 1 in all of its first models must stay so"
                )
            finite("a number in a function", constants[np.isfinite(constants)], handle.dtype)
            handle.start(np.zeros(len(model.F)), *matrices)
            handle.set_solution("constants", constants)
            calls.set_mean("x0", x0)
        elif not handle.start(x0, *matrices):
            handle.start(checked("x0", x0, (calls.sizes.n,), handle.dtype), *matrices)
        if calls.method.form.partial:
            handle.set_solution("units", units_of(model))
            handle.set_solution("term_weight", np.ones(1))
        if P0 is not None and not calls.method.fixed:
            calls.set_covariance("P0", P0)
        return calls

    def watch(self) -> None:
        """Have compiled code refuse the calls that are still to be warned of."""
        if isinstance(model := self.origin.model, NonlinearModel):
            limits = np.zeros(self.sizes.m)
            limits[list(model._space.angles)] = LARGEST_ANGLE * ("angles" not in self.warned)
            self.handle.watch(limits, self.sizes.controls > 0 and "u" not in self.warned)

    def set_mean(self, name: str, x: ArrayLike) -> None:
        if not self.handle.set_mean(x):
            x, model = checked(name, x, (self.sizes.length,), self.handle.dtype), self.origin.model
            self.handle.set_mean(model._states(name, x) if isinstance(model, NonlinearModel) else x)

    def set_covariance(self, name: str, P: ArrayLike) -> None:
        handle = self.handle
        self.refuse_if_fixed(P=P)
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
        started = perf_counter_ns()
        arrays = keywords and (keywords[0], *map(plain, keywords[1:]))
        found = self._call(started, *map(plain, (z, u, dt, given)), arrays)
        if found != status.BAD_INPUT:
            return found
        if keywords is None:
            z = self._measurement(z, self.handle.rows)
        elif keywords[0] == PREDICTING:
            keywords = keywords[0] | CHECKED, *self._dynamics(*keywords[1:])
        else:
            z, *sensor = self._sensor(z, *keywords[1:])
            keywords = keywords[0] | CHECKED, *sensor
        if keywords is None or keywords[0] & PREDICTING:
            check_controls_and_dt(self.handle.spec, u, dt)
            dt = dt if dt is None else positive("dt", float(self._array("dt", dt)), zero=True)
            u = self._array("u", u, self.sizes.controls)
        check_given(self.handle.spec, given, z)
        if given is not None:
            given = shaped("given", numbers_of("given", given), (self.sizes.givens,))
            given = checked_given("given", given, z)
        self.doubt_inputs(z, u is None and (keywords is None or keywords[0] & PREDICTING != 0))
        self.watch()
        found = self._call(started, z, u, dt, given, keywords)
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
        self.refuse_if_nonlinear(x=x)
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
        self.refuse_if_nonlinear(expected=expected)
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
            raise ValueError(f"gain needs {needed}, not {handle.spec.name!r}")
        if gain is not None and np.isnan(handle.get(MEAN)).any():
            raise ValueError("gain needs an estimate that the data have determined")
        gain, expected = self._array("gain", gain, n, rows), self._array("expected", expected, rows)
        return self._measurement(z, rows), expected, gate, H, R, gain
