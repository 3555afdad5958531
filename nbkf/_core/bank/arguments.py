"""The arguments of a call on a bank, checked and laid out as stacks by member and row."""

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

import numpy as np

from ..._checks.arrays import Array, Shape, finite, fits, numbers_of, positive, shaped, unmasked
from ..._checks.covariance import Covariance
from ..._checks.warn import warn
from ...kernels._host import PREDICTING, Inputs, in_threads, refuse_oversize
from ..arguments import (
    MATRICES,
    NOISES,
    Checks,
    admit,
    has_members,
    naming_no_row,
    refuse_unexcused,
    shape_of,
)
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
    for member, *own in zip(which, *stacks, strict=True):
        try:
            with naming_no_row(unless=in_rows):
                check(*own)
        except ValueError as error:
            raise ValueError(f"member {member}: {error}") from None


def warn_if_meant_as_diagonals(name: str, C: Array) -> None:
    """A regular covariance is what it seems. A singular one of positive entries may not be."""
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


def for_one_call(name: str, stack: Array | None) -> Any:
    """A checked stack without its axis of rows, and if it is one for all that of members."""
    if stack is None:
        return None
    each = stack[:, 0] if name in MATRICES else stack[:, 0, 0]
    each = each[:, 0] if name in ("dt", "gate") else each
    return each if len(each) != 1 else each[0]


class Arguments:
    """Checks for a call on the members `which`. `rows` is the length of a series, or empty."""

    def __init__(self, checks: Checks, which: Array, rows: tuple[int, ...], threads: int) -> None:
        self.checks, self.which, self.rows, self.threads = checks, which, rows, threads
        self.dtype = checks.handle.dtype

    def inputs(
        self,
        flags: int,
        z: Any = None,
        u: Any = None,
        dt: Any = None,
        gate: Any = None,
        given: Any = None,
        **matrices: Any,
    ) -> Inputs:
        """Q and R come back as the method holds them."""
        checks, sizes, stacks = self.checks, self.checks.sizes, {}
        predicting = bool(self.rows or flags & PREDICTING)
        admit(checks.handle.spec, predicting, z=z, u=u, dt=dt, given=given, **matrices)
        dt = 0 if sizes.takes_dt and not predicting else dt
        u = np.zeros(sizes.controls) if sizes.noisy_controls and not predicting else u
        matrices = {name: A for name, A in matrices.items() if A is not None}
        m = self._rows_of(matrices["H"]) if "H" in matrices else sizes.m
        checks.admit_sensor(m, matrices.get("R"))
        if u is not None:
            stacks["u"] = self.vectors("u", u, sizes.controls)
        if z is not None:
            stacks["z"] = self.vectors("z", z, m + sizes.turns)
            for member, own in zip(self.which if sizes.turns else (), stacks["z"], strict=False):
                with naming_no_row(unless=bool(self.rows)):
                    checks.refuse_unfit_quaternions(f"member {member} of z", own)
        if given is not None:
            stacks["given"] = self.given(given, stacks.get("z"))
        if dt is not None:
            stacks["dt"] = self._intervals(dt, bool(flags & PREDICTING))
        if gate is not None:
            gates = as_stack(np.array([positive("gate", gate, zero=True)]), self.dtype)
            stacks["gate"] = np.broadcast_to(gates, (1, prod(self.rows), 1, 1))
        for name, A in matrices.items():
            stacks[name] = self.matrices(name, A, m, stacks.get("z"))
        checks.warn_of_inputs(stacks.get("z"), u is None and predicting)
        return Inputs(**stacks)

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
        parts = np.array_split(array, self.threads) if array.size > _WORTH_THREADS else [array]
        if not all(in_threads(partial(fits, dtype=self.dtype, missing=missing), parts, len(parts))):
            for member, part in zip(self.which, array, strict=False):
                row = 0 if self.rows else None
                finite(
                    f"member {member} of {name}", part, self.dtype, missing=missing, first_row=row
                )
        return np.asarray(array, self.dtype).reshape(len(array), prod(self.rows), 1, length)

    def given(self, value: Any, z: Array | None) -> Array:
        """Check the further argument of h, which may have NaN in the rows in which z has some."""
        given = self.vectors("given", value, self.checks.sizes.givens)
        if z is not None and not fits(given, self.dtype, missing=False):
            each = np.broadcast_to(given[:, :, 0], (len(z), *given[0, :, 0].shape))
            for member, own, missing in zip(self.which, each, np.isnan(z[:, :, 0]), strict=True):
                with naming_no_row(unless=bool(self.rows)):
                    refuse_unexcused(f"member {member} of given", own, missing)
        return given

    def _intervals(self, dt: Any, predict_first: bool) -> Array:
        steps, shape = unmasked(numbers_of("dt", dt)), (len(self.which), *self.rows)
        T = prod(self.rows)

        if not (each := steps.shape == shape) and steps.size not in (1, T):
            raise ValueError(
                f"dt must be one for all members or have shape {shape}, but has {steps.shape}"
            )
        if each and not (self.rows or (steps >= 0).all()):
            blame(self.which, partial(positive, "dt", zero=True), steps)
        steps = np.array(steps if each else numbers_by_row("dt", steps, T), float).reshape(
            len(steps) if each else 1, T
        )
        steps[:, : not predict_first] = 0
        return self._checked("dt", steps, np.zeros((len(steps), T, 0), bool), each, ())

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
        if name in NOISES and (held := self._covariances(name, value, shape[0])) is not None:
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
            raise ValueError(
                f"{name} must have shape {(*rows, *shape)} for all members or "
                f"{(count, *rows, *shape)} for each, but has shape {array.shape}"
                + "; pass a diagonal for each as Covariance.from_variances"
                * (name in NOISES)
            )
        one = shape if name in "FH" or one == shape else () if prod(one) == 1 else shape[:1]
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
        return as_stack(np.array(held), self.dtype).swapaxes(0, not self.rows)
