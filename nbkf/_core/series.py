"""Whole series: the shapes of their arguments, and driving the compiled loops.

A series is converted and filtered a chunk at a time. That keeps memory constant, and lets Python
see Ctrl-C between chunks. Python looks at the values only once compiled code has refused a row.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from .._checks.arrays import (
    Array,
    ArrayLike,
    choice,
    finite,
    numbers_of,
    positive,
    shaped,
    unmasked,
)
from .._checks.covariance import Covariance, check_covariances, covariance_shapes
from .._checks.errors import NumericalError
from .._checks.gaps import excuse_noises, excuse_rows
from ..kernels._host import (
    CHECKED,
    PREDICTING,
    UPDATING,
    Handle,
    Inputs,
    Outputs,
    Rows,
    Spec,
    refuse_oversize,
    status,
)
from .calls import Checks, check_controls_and_dt, check_given, checked_given
from .model import check_biases

MAX_CHUNK = 8192  # rows


@dataclass(frozen=True, eq=False)
class Estimates:
    """The result of `Filter.run` or `Filter.smooth`. Arrays are read-only, or None if not kept.

    Attributes
    ----------
    x : (T, n) ndarray
    P : (T, n, n) ndarray
        The estimate at each row, and its covariance.
    loglik : float
        The log-likelihood of this series alone.
    innovation : (T, m) ndarray
    nis : (T,) ndarray
        The filter's innovations and their normalised squares, with NaN where z was missing.

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
    >>> kf.run([4.0]).nis
    array([8.])
    """

    x: Any
    P: Any
    loglik: float
    innovation: Any
    nis: Any


def predicts_first(first: str) -> bool:
    return choice("first", first, ("predict", "update")) == "predict"


def numbers_by_row(name: str, value: ArrayLike | None, rows: int) -> Array | None:
    """One number for each row, or one for all."""
    if value is None:
        return None
    if (array := numbers_of(name, value)).ndim == 0:
        return np.broadcast_to(positive(name, array, zero=True), (rows,))
    return shaped(name, array, (rows,), series=True)


def checked_numbers(name: str, part: Array, start: int, dtype: Any, predict_first: bool) -> Array:
    """Rows of "dt" or "gate"."""
    part = unmasked(part)
    if name == "dt":
        if start == 0 and len(part) and not predict_first:
            part = np.concatenate([[0], part[1:]])  # row 0 has no step, so may be NaN
        part = finite(name, part, dtype, first_row=start)
    if not (allowed := part >= 0).all():
        k = int(allowed.argmin())
        positive(f"row {start + k} of {name}", part[k], zero=True)
    return part


def checked_matrices(
    checks: Checks, name: str, part: Array, missing: Array, size: int, start: int
) -> Array:
    """Rows of "F", "Q", "H" or "R", with covariances of this `size` as the method holds them."""
    if name in "HR":
        part = (excuse_rows if name == "H" else excuse_noises)(part, missing)
    if name in "QR":
        matrices, factors = check_covariances(name, part, size, start)
        finite(name, matrices, checks.handle.dtype, first_row=start)
        checks.invertible(name, name, factors, start)
        return factors if checks.handle.holds_factor(name) else matrices
    part = finite(name, part, checks.handle.dtype, first_row=start)
    if name == "F":
        check_biases(name, part, checks.sizes.biases, checks.sizes.continuous, start)
    return part


def as_stack(part: Array, dtype: np.dtype[Any]) -> Array:
    """Rows of numbers, vectors or matrices as one member's stack."""
    if (part := unmasked(part)).dtype != dtype:
        with np.errstate(over="ignore"):
            part = part.astype(dtype)
    return part.reshape(1, len(part), *[1] * (3 - part.ndim), *part.shape[1:])


class Series:
    """The arguments of `run`, with their shapes checked."""

    def __init__(
        self,
        checks: Checks,
        z: ArrayLike,
        u: ArrayLike | None = None,
        dt: ArrayLike | None = None,
        first: str = "predict",
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: ArrayLike | None = None,
        given: ArrayLike | None = None,
    ) -> None:
        self.checks, self.dtype, sizes = checks, checks.handle.dtype, checks.sizes
        self.predict_first, self.rows = predicts_first(first), checks.handle.rows
        self.flags = 0  # CHECKED, once Python has to check the values
        check_controls_and_dt(checks.handle.spec, u, dt)
        checks.refuse_if_fixed(F=F, Q=Q, H=H, R=R)
        if z is None:
            raise TypeError("z must be a series of measurements, but is None")
        unmeasured = isinstance(z, list | tuple) and all(row is None for row in z)
        if (z := numbers_of("z", z)).ndim == 0:
            raise ValueError(f"z must have shape (T, {self.rows}), but is a scalar")
        self.length = T = len(z)
        if H is not None:
            H = numbers_of("H", H)
            self.rows = H.shape[1] if H.ndim == 3 else 1 if H.size == T * sizes.n else self.rows
            H = self._array("H", H, self.rows, sizes.n)
            checks.sensor_rows(self.rows, R is not None)
        self.noises = {"Q": sizes.q, "R": self.rows}
        check_given(checks.handle.spec, given, z)
        parts = {
            "z": self._array(
                "z", np.broadcast_to(np.nan, (T, self.rows)) if unmeasured else z, self.rows
            ),
            "u": self._array("u", u, sizes.controls),
            "F": self._array("F", F, sizes.n, sizes.n),
            "Q": self._covariances("Q", Q),
            "H": H,
            "R": self._covariances("R", R),
            "gate": numbers_by_row("gate", gate, T),
            "dt": numbers_by_row("dt", dt, T),
            "given": self._array("given", given, sizes.givens),
        }
        self.given = {name: parts[name] for name in Inputs._fields if parts[name] is not None}
        if checks.handle.spec.functions:
            checks.doubt_inputs(unmasked(parts["z"]), u is None and T + self.predict_first > 1)

    def _array(self, name: str, value: ArrayLike | None, *shape: int) -> Any:
        if value is None:
            return None
        return shaped(name, numbers_of(name, value), (self.length, *shape), series=True)

    def _covariances(self, name: str, value: ArrayLike | None) -> Any:
        if value is None:
            return None
        if isinstance(value, Covariance) and (each := value._each()) is not None:
            value = each
        if isinstance(value, Covariance):
            count, given = None, "a single one"
        elif isinstance(value, list | tuple) and any(isinstance(C, Covariance) for C in value):
            count, given, self.flags = len(value), str(len(value)), CHECKED
        else:
            value = numbers_of(name, value)
            count, given = len(value) if value.ndim else None, f"shape {value.shape}"
            rounded = value.dtype.itemsize > self.dtype.itemsize
            if rounded or value.shape[1:] not in covariance_shapes(self.noises[name]):
                self.flags = CHECKED
        if count != self.length:
            raise ValueError(
                f"{name} must have one covariance for each of the {self.length} rows of z, "
                f"but has {given}"
            )
        return value

    def checked(self, name: str, start: int, stop: int) -> Array:
        """Rows of one argument, with covariances as the method holds them."""
        checks, part = self.checks, self.given[name][start:stop]
        if name in ("gate", "dt"):
            return checked_numbers(name, part, start, self.dtype, self.predict_first)
        if name == "given":
            return checked_given(name, part, self.checked("z", start, stop), start)
        if not isinstance(part, np.ndarray):
            rows, size = enumerate(part, start), self.noises[name]
            return np.array([checks.noise(name, f"row {k} of {name}", C, size) for k, C in rows])
        if name in "FQHR":
            missing = np.isnan(unmasked(self.given["z"][start:stop]))
            return checked_matrices(checks, name, part, missing, self.noises.get(name, 0), start)
        part = finite(name, part, self.dtype, missing=name == "z", first_row=start)
        if name == "z":
            checks.refuse_gaps_if_fixed(part, start)
        return part

    def inputs(self, start: int, stop: int) -> Inputs:
        parts = {
            name: self.checked(name, start, stop) if self.flags or name == "dt" else A[start:stop]
            for name, A in self.given.items()
            if start < self.length
        }
        return Inputs(**{name: as_stack(part, self.dtype) for name, part in parts.items()})

    def chunks(self, first: int = 0, backward: bool = False) -> Iterator[tuple[int, int]]:
        """Spans of rows that take some tens of milliseconds at most."""
        size = max(1, min(MAX_CHUNK, 2**26 // max(self.checks.sizes[:2]) ** 3))
        starts = range(first, self.length, size)
        for start in reversed(starts) if backward else starts:
            yield start, min(start + size, self.length)


def allocate(shapes: list[tuple[int, ...] | None], dtype: Any, advice: str) -> list[Any]:
    refuse_oversize(sum(map(prod, filter(None, shapes))) * np.dtype(dtype).itemsize, advice)
    return [shape and np.empty(shape, dtype) for shape in shapes]


def result_shapes(lead: tuple[int, int], spec: Spec, keep: str, smooth: bool) -> list[Any]:
    """Those of the stacks of x, P, innovation and nis, or None for what is not needed.

    For a smoother, P first holds what the method stores, which may have more rows.
    """
    sizes = spec.sizes
    rows = spec.method.form.stored_rows(sizes) if smooth else sizes.n
    wanted = keep != "loglik", keep == "all" or smooth, keep == "all", keep == "all"
    shapes = (1, sizes.length), (rows, sizes.n), (1, sizes.m), (1, 1)
    return [(*lead, *shape) if on else None for shape, on in zip(shapes, wanted, strict=True)]


def kept_results(outputs: Outputs, m: int, keep: str) -> list[Any]:
    """Read-only views of x, P, innovation and nis, by member and row, or None if not kept."""
    n = 0 if outputs.P is None else outputs.P.shape[-1]
    views = np.s_[..., 0, :], np.s_[..., :n, :], np.s_[..., 0, :m], np.s_[..., 0, 0]
    results: list[Any] = [None] * 4
    for i, stack in enumerate(outputs[: {"all": 4, "x": 1, "loglik": 0}[keep]]):
        assert stack is not None
        stack.setflags(write=False)
        results[i] = stack[views[i]]
    return results


def estimate(handle: Handle, series: Series, keep: str, smooth: bool) -> Estimates:
    keep = choice("keep", keep, ("all", "x", "loglik"))
    smooth = smooth and keep != "loglik"
    shapes = result_shapes((1, series.length), handle.spec, keep, smooth)
    stacks = allocate(shapes, handle.dtype, 'use keep="x" or keep="loglik", or run it in parts')
    x, P, before, earlier = *stacks[:2], handle.image(), handle.restart_loglik()
    try:
        with handle.helped():
            _forward(series, Outputs(*stacks), smooth)
        loglik = handle.loglik
        if (
            smooth
            and (left := _backward(series, x, P, P))
            and not smooth_anew(handle, series, x, P)
        ):
            raise series.checks.breakdown(left - 1, steps_back=series.length - left + 1)
    except NumericalError:
        handle.add_loglik(earlier)
        raise
    except BaseException:
        handle.restore(before)
        raise
    handle.add_loglik(earlier)
    x, P, innovation, nis = (
        A if A is None else A[0] for A in kept_results(Outputs(*stacks), series.rows, keep)
    )
    return Estimates(x, P, loglik, innovation, nis)


def _forward(series: Series, outputs: Outputs, to_smooth: bool, first: int = 0) -> None:
    handle = series.checks.handle
    for start, stop in series.chunks(first):
        while start < stop:
            flags = series.flags | UPDATING | PREDICTING * (series.predict_first or start > 0)
            parts = Outputs(*[A if A is None else A[:, start:stop] for A in outputs])
            left = handle.filter_rows(
                stop - start, series.inputs(start, stop), parts, flags, to_smooth
            )
            start = stop - left
            if left:
                series.flags = CHECKED
                if handle.cause != status.REFUSED:
                    series.inputs(start, stop)  # bad input comes before a breakdown
                    raise series.checks.breakdown(row=start)
                assert not flags & CHECKED


def _backward(series: Series, x: Array, M: Array, P: Array) -> int:
    """Smooth the filtered x and M into x and P. Returns how many rows at the start were not."""
    for start, stop in series.chunks(backward=True):
        inputs, last = series.inputs(start + 1, stop + 1), stop == series.length
        parts = Outputs(*[A[:, start:stop] for A in (x, M, P)])
        if left := series.checks.handle.smooth_rows(
            stop - start, inputs, parts, series.flags, last
        ):
            return start + left
    return 0


def smooth_anew(handle: Rows, series: Series, x: Array, P: Array) -> bool:
    """Smooth by the method that inverts nothing, from the filtered x and M of row 0, if it can."""
    if (sturdy := handle.for_smoothing_anew(x[0, 0], P[0, 0])) is None:
        return False
    series = copy(series)
    series.checks = Checks(sturdy, series.checks.origin)
    (M,) = allocate(
        [(1, series.length, *sturdy.stored().shape)], x.dtype, "smooth a shorter series"
    )
    M[0, 0] = sturdy.stored()
    try:
        _forward(series, Outputs(x, M), True, first=1)
    except NumericalError:
        return False
    left = _backward(series, x, M, P)
    handle.book_smoothing(sturdy)
    return not left
