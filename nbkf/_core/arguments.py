"""The arguments of steps, and the one checker of them for single calls, series and banks.

Each of those finds the axes of an argument in its own way, and brings its values here as rows.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np

from .._checks.arrays import Array, ArrayLike, Shape, finite, numbers_of, positive, unmasked
from .._checks.covariance import Noise, check_covariances
from .._checks.errors import NumericalError, breakdown
from .._checks.gaps import excuse_noises, excuse_rows
from ..kernels._host import ARGUMENTS, Call, Handle, Modes, Spec, shape_of, status
from .doubts import warn_of_degrees, warn_of_no_controls, warn_of_parameters, warn_of_rounding
from .methods import Start, singular_spread
from .model import check_biases
from .nonlinear import NonlinearModel, refuse_lengths
from .sensor import refuse_correlations
from .wide import refuse_rounding

MATRICES, NOISES = ("F", "Q", "H", "R"), ("Q", "R")


def passed_in(call: Call) -> dict[str, Any]:
    """The arguments of a call that are not None, by name."""
    fields = zip(Call._fields, call, strict=True)
    return {name: A for name, A in fields if A is not None and name in ARGUMENTS}


def split_arguments(passed: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arguments of the prediction and those of the update, without any that is None."""
    dynamics, sensed = {}, {}
    for name, value in passed.items():
        if value is not None and ARGUMENTS[name].of_update:
            sensed[name] = value
        elif value is not None:
            dynamics[name] = value
    return dynamics, sensed


def has_members(shape: Shape, lead: Shape, one: Shape) -> bool:
    """Whether an argument of a bank starts with the axes `lead`, of members and perhaps rows.

    `one` is its shape in one step.
    """
    return len(shape) == len(lead) + len(one) or (prod(one) == 1 and shape[: len(lead)] == lead)


@contextmanager
def naming_no_row(unless: bool = False) -> Iterator[None]:
    """Leave "row 0" out of an error, since a single call is checked as a series of one row."""
    try:
        yield
    except ValueError as error:
        if not unless:
            error.args = (str(error).replace("row 0 of ", ""),)
        raise


def admit(spec: Spec, predicting: bool, **arguments: Any) -> None:
    """Check that a filter takes each argument that is not None, and has its dt."""
    sizes, linear = spec.sizes, not spec.functions
    names = [name for name, value in arguments.items() if value is not None]
    if "dt" in names and not sizes.takes_dt:
        reason = "the model is not a ContinuousModel" if linear else "no function names it"
        raise ValueError(f"dt was given, but {reason}")
    if "dt" not in names and sizes.takes_dt and predicting:
        reason = "the model is a ContinuousModel" if linear else "a function names it"
        raise ValueError(f"dt must be given, since {reason}")
    if "u" in names and not sizes.controls:
        raise ValueError(f"u was given, but the model has no {'B' if linear else 'controls'}")
    if "u" not in names and sizes.noisy_controls and predicting:
        raise ValueError("u must be given, since the model has control_noise")
    if "given" in names and not sizes.givens:
        raise ValueError("given was passed, but the model has no function that names it")
    for name in names:
        if name in MATRICES and spec.method.steady_state:
            raise ValueError(f"{name} cannot be given to a steady-state filter")
        if ARGUMENTS[name].computed and not linear:
            raise ValueError(f"{name} cannot be given, since a NonlinearModel computes it")
        if name in ("x", "expected") and sizes.wide:
            raise ValueError(f"{name} cannot be given with wide states; use a NonlinearModel")
    if sizes.givens and "z" in names and "given" not in names:
        z = unmasked(numbers_of("z", arguments["z"]))
        if not np.isnan(z).all():
            raise ValueError("given must be passed with a measurement, since a function names it")


def refuse_negative(name: str, part: Array, start: int = 0) -> None:
    if not (allowed := part >= 0).all():
        k = int(allowed.argmin())
        positive(f"row {start + k} of {name}", part[k], zero=True)


class Checks:
    """The checks that depend on the filter. `origin` serves their advice."""

    def __init__(
        self, handle: Handle | Modes, origin: Start, warned: frozenset[str] = frozenset()
    ) -> None:
        self.handle, self.origin = handle, origin
        self.warned = warned  # the subjects of warnings, each of which is given once
        self.sizes, self.method = handle.spec.sizes, handle.spec.method
        self.names = tuple(origin.users_model._sensors)  # of the sensors, if they are a dictionary
        self.parts: dict[str, Any] = {}  # the checks of each sensor that has its own workspace
        if handle.spec.parts:
            for name, part, sensor in zip(
                self.names, origin.model._parts, handle.sensors, strict=True
            ):
                self.parts[name] = type(self)(sensor, origin._replace(model=part), warned)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.handle, self.origin, self.warned)

    @property
    def sensors(self) -> dict[str, Any]:
        """The checks of each sensor that has a name. An only one may be the filter itself."""
        return self.parts or dict.fromkeys(self.names, self)

    def sensor(self, name: str | None) -> Any:
        """The checks of the sensor of this name, or with None of a lone one."""
        return self if name is None else self.parts.get(name, self)

    def missing_rows(self, missing: Array) -> Array:
        """The mask of the missing rows, from that of z. A quaternion lacks all if it lacks one."""
        model = self.origin.model
        if not (self.sizes.turns and isinstance(model, NonlinearModel)):
            return missing
        return np.asarray(np.isnan(model._evaluate("take", x=np.where(missing, np.nan, 1))))

    def admit_sensor(self, rows: int, R: Any) -> None:
        """Check that an update with so many rows has what it needs."""
        if not 1 <= rows <= self.sizes.m:
            raise ValueError(
                f"H must have from 1 to {self.sizes.m} rows, but has {rows}; "
                "build the filter with max_measurements= to allow more"
            )
        usual = self.handle.rows
        if rows != usual and R is None:
            raise ValueError(
                f"H has {rows} rows and the model's R has {usual}, so R must be given too"
            )

    def rows(self, name: str, part: Array, missing: Array, start: int = 0) -> Array:
        """Check the values in some rows of an argument, whose numbers count from `start`.

        `missing` tells where z is NaN in those rows, which excuses NaN in what describes it.
        Covariances come back as the method holds them.
        """
        dtype, part = self.handle.dtype, unmasked(part)
        if missing.shape[-1] > self.sizes.m:
            missing = self.missing_rows(missing)
        if name in ("H", "expected", "R"):
            part = (excuse_noises if name == "R" else excuse_rows)(part, missing)
        if name in NOISES:
            size = shape_of(name, self.sizes, missing.shape[-1])[0]
            matrices, factors = check_covariances(name, part, size, start)
            finite(name, matrices, dtype, first_row=start)
            self._invertible(name, name, factors, start)
            if name == "R":
                self._refuse_correlations(matrices, start)
            return factors if self.handle.holds_factor(name) else matrices
        if name in ("F", "H"):
            refuse_rounding(name, part, self.sizes)
        if name != "gate":
            measured = name in ("z", "given")
            fit = finite(name, part, dtype, missing=measured, first_row=start)
            part = part.astype(float) if measured and self.sizes.wide else fit
        if not ARGUMENTS[name].axes:
            refuse_negative(name, part, start)
        if name == "given":
            self.refuse_unexcused(name, part, missing, start)
            part = part.reshape(len(part), *self.sizes.given_matrix) if part.ndim > 2 else part
        if name == "z":
            self.refuse_unfit_quaternions("z", part, start)
        if name == "F":
            check_biases(name, part, self.sizes.biases, self.sizes.continuous, start)
        if name == "z" and self.method.steady_state and np.isnan(part).any():
            first_gap = np.argwhere(np.isnan(part))[0, 0]
            raise ValueError(
                f"row {start + first_gap} of z is missing or has NaN, but a steady-state gain "
                "holds only without gaps; use an ordinary filter, or coast with predict()"
            )
        return part

    def refuse_unexcused(self, name: str, given: Array, missing: Array, start: int = 0) -> None:
        """Refuse NaN in some rows of `given`, unless only `missing` measurements read it."""
        model, gaps = self.origin.model, np.isnan(given).reshape(len(given), self.sizes.givens)
        if isinstance(model, NonlinearModel) and gaps.any():
            read, present = model._given_read(), ~missing
            for k, place in np.argwhere(gaps & (present @ read))[:1].tolist():
                at = [*map(int, np.unravel_index(place, model._sensor._given_shape))]
                row = (present[k] & read[:, place]).argmax()
                raise ValueError(
                    f"row {start + k} of {name} must be finite where a measurement reads it, but "
                    f"has nan at {at}, and measurement {row} is present"
                )

    def _refuse_correlations(self, matrices: Array, start: int) -> None:
        if self.sizes.each:
            for k in np.flatnonzero(np.triu(matrices, 1).any(axis=(1, 2)))[:1]:
                refuse_correlations(self.origin.model._sensor, matrices[k], f"row {start + k} of R")

    def refuse_unfit_quaternions(self, name: str, z: Array, start: int = 0) -> None:
        model = self.origin.model
        if self.sizes.turns and isinstance(model, NonlinearModel):
            refuse_lengths(name, z, model._sensed, "row", start)

    def noise(self, what: str, name: str, value: ArrayLike, size: int) -> Array:
        """One covariance in any form, as the method holds `what`, which is "Q", "R" or "P"."""
        noise, dtype = Noise(name, value, size), self.handle.dtype
        self._invertible(what, name, noise.factor[np.newaxis])
        if what == "P" and self.method.form.inverse:
            return finite(f"the inverse of {name}", noise.inverse_factor(), dtype)
        finite(name, noise.matrix, dtype)
        if what == "R":
            refuse_correlations(self.origin.model._sensor, noise.matrix, name)
        return noise.held(self.handle.holds_factor(what))

    def _invertible(self, what: str, name: str, factors: Array, start: int | None = None) -> None:
        if what not in self.method.inverts or (what == "Q" and self.sizes.continuous):
            return
        G = self.origin.model._linear.G if what == "Q" else None
        singular = singular_spread(factors, G)
        if singular.any():
            row = "" if start is None else f"row {start + int(singular.argmax())} of "
            name = row + name if G is None else f"{row}{name}, as G Q Gᵀ,"
            raise self.origin.singular_error(self.method, name, what)

    def warn_of_inputs(self, z: Array | None, without_u: bool) -> None:
        """Warn of angles in degrees, and of controls that a nonlinear model does not get."""
        model = self.origin.model
        if not isinstance(model, NonlinearModel):
            return
        if without_u and self.sizes.controls and "u" not in self.warned:
            warn_of_no_controls()
            self.warned |= {"u"}
        if z is not None and "angles" not in self.warned:
            self.warned |= {"angles"} if warn_of_degrees("z", z, model._sensed.angles) else set()

    @property
    def watches_precision(self) -> bool:
        return self.handle.spec.dtype == "float32" and "rounding" not in self.warned

    def warn_of_precision(self, estimate: Callable[[], tuple[Array, Array]]) -> None:
        """Warn of a state that float32 cannot hold."""
        model, wide = self.origin.model, self.sizes.wide
        if self.watches_precision and warn_of_rounding(model, *estimate(), wide=wide):
            self.warned |= {"rounding"}
        if wide and model._parameters:
            held, declared = self.handle.parameters, model._parameters.row
            self.warn_of_parameters(
                np.where(held == declared.astype(held.dtype), declared, held), estimate
            )

    def warn_of_parameters(self, exact: Array, estimate: Callable[[], tuple[Array, Array]]) -> None:
        """Warn of parameters that float32 rounds more coarsely than wide states can bear."""
        if "parameters" not in self.warned and warn_of_parameters(
            self.origin.model, exact, *estimate()
        ):
            self.warned |= {"parameters"}

    def breakdown(self, row: int | None = None, steps_back: int = 0) -> NumericalError:
        handle, able = self.handle, self.origin.methods()
        error = breakdown(handle.spec, able, handle.cause, handle.steps - steps_back, row)
        number = handle.culprit if self.parts else None
        if self.origin.named and handle.cause not in status.OF_NO_SENSOR:
            number = 0
        if not steps_back and number is not None:
            error.args = (f"sensor {self.names[number]!r}: {error}",)
        return error
