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
    numbers_of,
    positive,
    shaped,
    unmasked,
)
from .._checks.covariance import Covariance, covariance_shapes
from .._checks.errors import NumericalError
from ..kernels._host import (
    CHECKED,
    PREDICTING,
    UPDATING,
    Handle,
    Inputs,
    Outputs,
    SeriesHandle,
    Spec,
    refuse_oversize,
    status,
)
from .arguments import NOISES, Checks, admit, shape_of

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


def nis_totals(z: Array, innovation: Array, nis: Array) -> Array:
    """How many rows have a chi-squared nis, its sum over them, and its degrees of freedom.

    A row that measures an unknown state has none.
    """
    present = np.isfinite(z).sum(axis=1)
    whole = (present > 0) & (np.isfinite(innovation).sum(axis=1) == present) & np.isfinite(nis)
    return np.array([whole.sum(), nis[whole].sum(dtype=float), present[whole].sum()])


def predicts_first(first: str) -> bool:
    return choice("first", first, ("predict", "update")) == "predict"


def numbers_by_row(name: str, value: ArrayLike, rows: int) -> Array:
    """One number for each row, or one for all."""
    if (array := numbers_of(name, value)).ndim == 0:
        return np.broadcast_to(positive(name, array, zero=True), (rows,))
    return shaped(name, array, (rows,), series=True)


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
        passed = {"u": u, "dt": dt, "F": F, "Q": Q, "H": H, "R": R, "gate": gate, "given": given}
        admit(checks.handle.spec, True, z=z, **passed)
        if z is None:
            raise TypeError("z must be a series of measurements, but is None")
        unmeasured = isinstance(z, list | tuple) and all(row is None for row in z)
        if (z := numbers_of("z", z)).ndim == 0:
            raise ValueError(f"z must have shape (T, {self.rows}), but is a scalar")
        self.length = T = len(z)
        if H is not None:
            H = numbers_of("H", H)
            self.rows = H.shape[1] if H.ndim == 3 else 1 if H.size == T * sizes.n else self.rows
            passed["H"] = self._shaped("H", H)
            checks.admit_sensor(self.rows, R)
        passed = {"z": np.broadcast_to(np.nan, (T, self.rows)) if unmeasured else z} | passed
        self.arguments = {k: self._shaped(k, v) for k, v in passed.items() if v is not None}
        if checks.handle.spec.functions:
            without_u = u is None and T + self.predict_first > 1
            checks.warn_of_inputs(unmasked(self.arguments["z"]), without_u)

    def _shaped(self, name: str, value: ArrayLike) -> Any:
        if not (shape := shape_of(name, self.checks.sizes, self.rows)):
            return numbers_by_row(name, value, self.length)
        if name in NOISES:
            return self._covariances(name, value, shape[0])
        return shaped(name, numbers_of(name, value), (self.length, *shape), series=True)

    def _covariances(self, name: str, value: ArrayLike, size: int) -> Any:
        if isinstance(value, Covariance) and (each := value._each()) is not None:
            value = each
        if isinstance(value, Covariance):
            count, found = None, "a single one"
        elif isinstance(value, list | tuple) and any(isinstance(C, Covariance) for C in value):
            count, found, self.flags = len(value), str(len(value)), CHECKED
        else:
            value = numbers_of(name, value)
            count, found = len(value) if value.ndim else None, f"shape {value.shape}"
            rounded = value.dtype.itemsize > self.dtype.itemsize
            if rounded or value.shape[1:] not in covariance_shapes(size):
                self.flags = CHECKED
        if count != self.length:
            raise ValueError(
                f"{name} must have one covariance for each of the {self.length} rows of z, "
                f"but has {found}"
            )
        return value

    def checked(self, name: str, start: int, stop: int) -> Array:
        """Rows of one argument, with covariances as the method holds them."""
        checks, part = self.checks, self.arguments[name][start:stop]
        if not isinstance(part, np.ndarray):
            rows, size = enumerate(part, start), shape_of(name, checks.sizes, self.rows)[0]
            return np.array([checks.noise(name, f"row {k} of {name}", C, size) for k, C in rows])
        if name == "dt" and start == 0 and len(part) and not self.predict_first:
            part = np.concatenate([[0], unmasked(part[1:])])  # row 0 has no step, so may be NaN
        z = self.arguments["z"][start : start if name == "dt" else stop]
        return checks.rows(name, part, np.isnan(unmasked(z)), start)

    def steps(self, kf: Any, start: int, stop: int) -> Iterator[None]:
        """Take a filter through some rows in single calls, and pause after each."""
        parts = (
            self.checked(name, start, stop) if name in self.arguments else [None] * (stop - start)
            for name in ("z", "u", "dt", "given")
        )
        for k, (z, u, dt, given) in enumerate(zip(*parts, strict=True), start):
            if k or self.predict_first:
                kf.step(z, u, dt, given)
            else:
                kf.update(z, given=given)
            yield

    def inputs(self, start: int, stop: int) -> Inputs:
        parts = {
            name: self.checked(name, start, stop) if self.flags or name == "dt" else A[start:stop]
            for name, A in self.arguments.items()
            if start < self.length
        }
        return Inputs(**{name: as_stack(part, self.dtype) for name, part in parts.items()})

    def chunks(self, first: int = 0, backward: bool = False) -> Iterator[tuple[int, int]]:
        """Spans of rows that take some tens of milliseconds at most."""
        size = max(1, min(MAX_CHUNK, 2**28 // self.checks.sizes.work))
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
            and not smooth_by_fallback(handle, series, x, P)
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


def smooth_by_fallback(handle: SeriesHandle, series: Series, x: Array, P: Array) -> bool:
    """Smooth by the method that inverts nothing, from the filtered x and M of row 0, if it can."""
    if (sturdy := handle.for_fallback_smoother(x[0, 0], P[0, 0])) is None:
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
