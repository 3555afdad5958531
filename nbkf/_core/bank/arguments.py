"""The arguments of a call on a bank, checked and laid out as stacks by member and row."""

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

import numpy as np

from ..._checks.arrays import Array, Shape, finite, fits, numbers_of, positive, shaped, unmasked
from ..._checks.covariance import Covariance
from ..._checks.warn import warn
from ...kernels._host import (
    ARGUMENTS,
    Call,
    Inputs,
    Stacks,
    core_count,
    in_threads,
    refuse_oversize,
    shape_of,
)
from ..arguments import (
    NOISES,
    Checks,
    admit,
    has_members,
    naming_no_row,
    passed_in,
    split_arguments,
)
from ..sensor import naming
from ..sensor_series import of_each_sensor
from ..series import as_stack, numbers_by_row

_WORTH_THREADS = 2**20  # numbers


def indices(members: Any, every: Array) -> Array:
    try:
        found: Array = every[list(members) if isinstance(members, tuple) else members].reshape(-1)
    except (IndexError, OverflowError) as error:
        if np.shape(members) == (0,):  # of whatever type
            return every[:0]
        raise ValueError(f"members must pick from the {len(every)} members: {error}") from None
    return found


def repeated(which: Array) -> Array:
    """The members that are named more than once."""
    ordered = np.sort(which)
    return np.asarray(ordered[1:][ordered[1:] == ordered[:-1]])


def blame(which: Array, check: Callable[..., Any], *stacks: Any, in_rows: bool = False) -> None:
    """Raise the error of the first member that has one. It names a row only `in_rows`."""
    for member, *values in zip(which, *stacks, strict=True):
        try:
            with naming_no_row(unless=in_rows):
                check(*values)
        except ValueError as error:
            raise ValueError(f"member {member}: {error}") from None


def warn_if_meant_as_diagonals(name: str, C: Array) -> None:
    """Warn of a singular matrix of positive entries. A regular covariance is what it seems."""
    if (C > 0).all() and np.isfinite(C).all():
        deviations = np.sqrt(C.diagonal())
        correlations = C / np.outer(deviations, deviations)
        if not np.allclose(correlations, correlations.T) or (
            np.linalg.eigvalsh(correlations)[0] < 1e-6
        ):
            warn(
                f"{name} of shape {C.shape} is read as one matrix for all {len(C)} members. For a "
                f"diagonal each, pass nbkf.Covariance.from_variances({name}); for one matrix, "
                f"pass nbkf.Covariance({name})"
            )


def detections(z: Any, m: int, dtype: np.dtype[Any]) -> Array:
    """Any number of measurements, as rows."""
    if z is None:
        raise TypeError(f"z must have shape (rows, {m}), but is None")
    array = numbers_of("z", z)
    if array.ndim < 2 and (m == 1 or array.size in (0, m)):
        array = array.reshape(-1, m)
    if array.shape[1:] != (m,):
        raise ValueError(f"z must have shape (rows, {m}), but has shape {array.shape}")
    return finite("z", array, dtype, missing=True, first_row=0)


def with_stacks(call: Call, inputs: Inputs) -> Call:
    """A call with checked stacks as its arguments, without the axes that they need not have."""
    arguments: dict[str, Any] = {}
    for name, stack in (inputs.dynamics | inputs.sensors[0]).items():
        axes = 2 if stack.shape[2] > 1 else len(ARGUMENTS[name].axes)  # `given` may be a matrix
        each = stack[:, 0].reshape(len(stack), *stack.shape[4 - axes :])
        arguments[name] = each[0] if len(each) == 1 else each
    return call._replace(checked=True, **arguments)


class MemberChecks:
    """The checks of arguments for the members `which`. `rows` is the length of a series, or empty.

    They give stacks, with Q and R as the method holds them.
    """

    def __init__(
        self, checks: Checks, which: Array, rows: tuple[int, ...], threads: int | None
    ) -> None:
        self.checks, self.which, self.rows, self.threads = checks, which, rows, threads
        self.dtype = checks.handle.dtype

    def of_call(self, call: Call) -> Inputs:
        """The inputs of a single call. A sensor that has a name must be given by its number."""
        dynamics, sensed = split_arguments(passed_in(call))
        sensed.pop("sensor", None)
        name = self.checks.names[call.sensor] if call.updating and self.checks.names else None
        stacks = self._of_predictions(dynamics, call.predicting)
        return Inputs(
            stacks, (self._of_sensor(name, sensed),), call.predicting, call.updating, True
        )

    def of_series(self, passed: dict[str, Any], predict_first: bool) -> Inputs:
        dynamics, sensed = split_arguments(passed)
        stacks = self._of_predictions(dynamics, predict_first)
        names = self.checks.names
        each: Any = of_each_sensor(names, sensed) if names else {None: sensed}
        sensors = tuple(self._of_sensor(name, arguments) for name, arguments in each.items())
        return Inputs(stacks, sensors, predict_first, True, True)

    def _of_predictions(self, passed: dict[str, Any], predict_first: bool) -> Stacks:
        checks, sizes, any_prediction = (
            self.checks,
            self.checks.sizes,
            bool(self.rows) or predict_first,
        )
        admit(checks.handle.spec, any_prediction, **passed)
        if not any_prediction:  # but the series loop takes these in for every row
            passed = {"dt": 0} if sizes.takes_dt else {}
            passed |= {"u": np.zeros(sizes.controls)} if sizes.noisy_controls else {}
        stacks = {
            name: self._stack(name, A, sizes.m, None) for name, A in passed.items() if name != "dt"
        }
        if "dt" in passed:
            stacks["dt"] = self._numbers("dt", passed["dt"], ignoring_first=not predict_first)
        checks.warn_of_inputs(None, any_prediction and "u" not in passed)
        return stacks

    def _of_sensor(self, name: str | None, passed: dict[str, Any]) -> Stacks:
        if name is None:
            return self._of_updates(passed)
        sensor = MemberChecks(self.checks.sensor(name), self.which, self.rows, self.threads)
        with naming(name):
            return sensor._of_updates(passed)

    def _of_updates(self, passed: dict[str, Any]) -> Stacks:
        checks, sizes, z = self.checks, self.checks.sizes, None
        admit(checks.handle.spec, False, **passed)
        m = self._rows_of(passed["H"]) if "H" in passed else sizes.m
        checks.admit_sensor(m, passed.get("R"))
        if "z" in passed:
            z = self.vectors("z", passed["z"], m + sizes.turns)
            for member, readings in zip(self.which if sizes.turns else (), z, strict=False):
                with naming_no_row(unless=bool(self.rows)):
                    checks.refuse_unfit_quaternions(f"member {member} of z", readings)
        stacks = {name: self._stack(name, A, m, z) for name, A in passed.items() if name != "z"}
        checks.warn_of_inputs(z, False)
        return stacks if z is None else {"z": z, **stacks}

    def _stack(self, name: str, value: Any, m: int, z: Array | None) -> Array:
        """Check any argument but z, which excuses NaN in those that describe it."""
        shape = shape_of(name, self.checks.sizes, m)
        if name == "given":
            return self.given(value, z)
        if name == "gate":
            gates = as_stack(np.array([positive("gate", value, zero=True)]), self.dtype)
            return np.broadcast_to(gates, (1, prod(self.rows), 1, 1))
        if name == "age":
            return self._ages(value)
        if not shape:
            return self._numbers(name, value)
        return (
            self.vectors(name, value, *shape)
            if len(shape) == 1
            else self.matrices(name, value, m, z)
        )

    def _rows_of(self, H: Any) -> int:
        H, (n, m) = numbers_of("H", H), self.checks.sizes[:2]
        if m == 1 == n or not H.size:
            return m
        return int(H.shape[-2] if H.ndim >= len(self.rows) + 2 else H.size // n // prod(self.rows))

    def vectors(self, name: str, value: Any, length: int) -> Array:
        """Check z, u or given, in constant memory."""
        array, shape = numbers_of(name, value), (len(self.which), *self.rows, length)
        each = array.shape == shape or (
            array.shape == shape[:-1] and (length == 1 or not array.size)
        )
        if not each and array.ndim < len(shape) and (name != "z" or shape[:-1] == (1,)):
            array = shaped(name, array, shape[1:])[np.newaxis]  # the same for all members
        elif not each:
            raise ValueError(f"{name} must have shape {shape}, but has shape {array.shape}")
        array, missing = unmasked(array).reshape(len(array), *shape[1:]), name != "u"
        parts = [array]
        if array.size > _WORTH_THREADS:
            parts = np.array_split(array, self.threads or core_count())
        if not all(in_threads(partial(fits, dtype=self.dtype, missing=missing), parts, len(parts))):
            for member, part in zip(self.which, array, strict=False):
                row = 0 if self.rows else None
                finite(
                    f"member {member} of {name}", part, self.dtype, missing=missing, first_row=row
                )
        return np.asarray(array, self.dtype).reshape(len(array), prod(self.rows), 1, length)

    def given(self, value: Any, z: Array | None) -> Array:
        """Check the further argument of h, which may have NaN where only missing rows read it."""
        checks, array = self.checks, numbers_of("given", value)
        if shape := checks.sizes.given_shape:
            if array.shape not in (one := (*self.rows, *shape), each := (len(self.which), *one)):
                raise ValueError(
                    f"given must have shape {one} for all members or {each} for each, but has "
                    f"shape {array.shape}"
                )
            array = array.reshape(*array.shape[: -len(shape)], checks.sizes.givens)
        given = self.vectors("given", array, checks.sizes.givens)
        if z is not None and not fits(given, self.dtype, missing=False):
            by_member = np.broadcast_to(given[:, :, 0], (len(z), *given[0, :, 0].shape))
            gaps = checks.missing_rows(np.isnan(z[:, :, 0]))
            for member, rows, missing in zip(self.which, by_member, gaps, strict=True):
                with naming_no_row(unless=bool(self.rows)):
                    checks.refuse_unexcused(f"member {member} of given", rows, missing)
        return given.reshape(*given.shape[:2], *checks.sizes.given_matrix)

    def _numbers(self, name: str, value: Any, ignoring_first: bool = False) -> Array:
        """Check numbers from 0 on, such as dt: one for all, one for each row, or each member's."""
        array, shape = unmasked(numbers_of(name, value)), (len(self.which), *self.rows)
        T, each = prod(self.rows), array.shape == shape
        if not each and array.size not in (1, T):
            raise ValueError(
                f"{name} must be one for all members or have shape {shape}, but has {array.shape}"
            )
        if each and not (self.rows or (array >= 0).all()):
            blame(self.which, partial(positive, name, zero=True), array)
        numbers = np.array(array if each else numbers_by_row(name, array, T), float)
        numbers = numbers.reshape(len(array) if each else 1, T)
        if ignoring_first:
            numbers[:, :1] = 0
        return self._checked(name, numbers, np.zeros((len(numbers), T, 0), bool), each, ())

    def _ages(self, value: Any) -> Array:
        """Check that ages are finite. Only a member's history can judge them further."""
        ages, shape = unmasked(numbers_of("age", value)).astype(float), self.which.shape
        if ages.shape != shape and ages.size != 1:
            raise ValueError(
                f"age must be one for all members or have shape {shape}, but has {ages.shape}"
            )
        if ages.shape == shape and not np.isfinite(ages).all():
            blame(self.which, partial(finite, "age"), ages)
        return finite("age", ages).reshape(-1, 1, 1, 1)

    def _checked(self, name: str, stack: Array, missing: Array, each: bool, shape: Shape) -> Array:
        """Check the rows of all members at once, and only after a fault one member at a time."""
        check, lead = partial(self.checks.rows, name), stack.shape[:2]
        try:
            with naming_no_row(unless=bool(self.rows)):
                rows, gaps = (A.reshape(prod(lead), *A.shape[2:]) for A in (stack, missing))
                held = check(rows, gaps)
        except ValueError:
            if each or len(stack) > 1:
                blame(self.which, check, stack, missing, in_rows=bool(self.rows))
            raise
        return np.asarray(held, self.dtype).reshape(*lead, *shape or (1, 1))

    def matrices(self, name: str, value: Any, m: int, z: Array | None) -> Array:
        """Check F, Q, H or R. Only whole matrices or variances can have an axis of members."""
        count, rows, T = len(self.which), self.rows, prod(self.rows)
        shape, vouched = shape_of(name, self.checks.sizes, m), isinstance(value, Covariance)
        value = getattr(value, "_stack", value) if name in NOISES else value
        held = self._covariances(name, value, shape[0]) if name in NOISES else None
        if held is not None:
            return held
        array = unmasked(numbers_of(name, value))
        each = has_members(array.shape, (count, *rows), shape)
        if name in NOISES and not (rows or vouched) and array.shape == shape == (count, count):
            warn_if_meant_as_diagonals(name, array)
        stack = array if each else array[np.newaxis]
        one = stack.shape[len(rows) + 1 :]
        forms = [shape, *([(), (1, 1), shape[:1], (1, shape[0])] if name in NOISES else [])]
        suits = one in forms or (prod(one) == prod(shape) and len(one) < 2)
        if not suits or stack.shape[: len(rows) + 1] != (count if each else 1, *rows):
            if name in NOISES and array.ndim > 2 and array.shape[-2] == 1 < array.shape[-1]:
                raise ValueError(
                    f"the variances of {name} must have shape {(*rows, shape[0])} for all members "
                    f"or {(count, *rows, shape[0])} for each, but have {array[..., 0, :].shape}"
                )
            hint = (
                "; pass a diagonal for each as Covariance.from_variances" if name in NOISES else ""
            )
            raise ValueError(
                f"{name} must have shape {(*rows, *shape)} for all members or "
                f"{(count, *rows, *shape)} for each, but has shape {array.shape}{hint}"
            )
        one = shape if name not in NOISES or one == shape else () if prod(one) == 1 else shape[:1]
        refuse_oversize(32 * len(stack) * T * prod(shape), "run the series in parts")
        stack, missing = stack.reshape(len(stack), T, *one), np.zeros((1, T, m), bool)
        if name in "HR" and np.isnan(stack).any():
            missing = ~missing if z is None else self.checks.missing_rows(np.isnan(z[:, :, 0]))
            stack = stack if each else np.broadcast_to(stack, (len(missing), T, *one))
        return self._checked(name, stack, np.broadcast_to(missing, (len(stack), T, m)), each, shape)

    def _covariances(self, name: str, value: Any, size: int) -> Array | None:
        """One `Covariance`, or a list of them by member or by the row of a series."""
        noise, count = partial(self.checks.noise, name), (*self.rows, len(self.which))[0]
        if isinstance(value, Covariance) and not self.rows:
            return as_stack(noise(name, value, size)[np.newaxis], self.dtype)
        several = isinstance(value, list | tuple) and any(isinstance(C, Covariance) for C in value)
        if not (several or isinstance(value, Covariance)):
            return None
        if not several or len(value) != count:
            things = "rows of z" if self.rows else "members"
            raise ValueError(f"{name} must have one covariance for each of the {count} {things}")
        places = (
            [f"row {k}" for k in range(count)] if self.rows else [f"member {k}" for k in self.which]
        )
        held = [noise(f"{at} of {name}", C, size) for at, C in zip(places, value, strict=True)]
        return as_stack(np.array(held), self.dtype).swapaxes(0, 0 if self.rows else 1)
