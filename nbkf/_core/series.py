"""Whole series: the shapes of their arguments and results."""

from collections.abc import Iterable, Iterator, Mapping, Set
from copy import copy
from dataclasses import dataclass
from functools import cache, cached_property
from math import prod
from typing import Any, Self

import numpy as np

from .._checks.arrays import (
    Array,
    ArrayLike,
    choice,
    numbers_of,
    positive,
    shaped,
    snapshot,
    unmasked,
)
from .._checks.covariance import Covariance, covariance_shapes
from ..kernels._host import Inputs, Outputs, Spec, Stacks, refuse_oversize, shape_of
from .arguments import NOISES, Checks, admit

MAX_CHUNK = 8192  # rows
_AS_STACK = {1: np.s_[None, :, None, None], 2: np.s_[None, :, None], 3: np.s_[None]}
KEPT = {"all": 4, "x": 1, "loglik": 0}  # how many of x, P, innovation and nis


def _has_value(innovation: Any) -> Any:
    return snapshot(~np.isnan(innovation))


class WithAccepted:
    """Results with `accepted`, which is no field, since programs may unpack or pass those."""

    innovation: Any

    @cached_property
    def accepted(self) -> Any:
        """Whether each row of `innovation` was taken in. A missing or refused one is False."""
        if isinstance(self.innovation, dict):
            return {name: _has_value(each) for name, each in self.innovation.items()}
        return None if self.innovation is None else _has_value(self.innovation)

    def _with(self, accepted: Any) -> Self:
        """Take in the flags of a series whose innovations do not tell them."""
        if accepted is not None:
            vars(self)["accepted"] = accepted
        return self


@dataclass(frozen=True, eq=False)
class Estimates(WithAccepted):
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
        For several sensors, each is a dictionary by name.
    accepted : (T, m) ndarray of bool
        Whether each row of `innovation` was taken in. It is a dictionary where that is.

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
    """The number of rows with a chi-squared nis, its sum over them, and its degrees of freedom.

    A row that measures an unknown state has none.
    """
    present = np.isfinite(z).sum(axis=1)
    whole = (present > 0) & (np.isfinite(innovation).sum(axis=1) == present) & np.isfinite(nis)
    return np.array([whole.sum(), nis[whole].sum(dtype=float), present[whole].sum()])


def predicts_first(first: str) -> bool:
    usual = type(first) is str and first == "predict"
    return usual or choice("first", first, ("predict", "update")) == "predict"


def numbers_by_row(name: str, value: ArrayLike, rows: int) -> Array:
    """One number for each row, or one for all."""
    array = numbers_of(name, value)
    if array.ndim == 0:
        return np.broadcast_to(positive(name, array, zero=True), (rows,))
    return shaped(name, array, (rows,), series=True)


def as_stack(part: Array, dtype: np.dtype[Any]) -> Array:
    """Rows of numbers, vectors or matrices as one member's stack."""
    part = unmasked(part)
    if part.dtype != dtype:
        with np.errstate(over="ignore"):
            part = part.astype(dtype)
    if part.ndim > 3:  # as `given` may have
        part = part.reshape(*part.shape[:2], prod(part.shape[2:]))
    return part[_AS_STACK[part.ndim]]


class Series:
    """The arguments of `run`, with their shapes checked. `passed` has all but z, by name.

    Unless it `predicts`, it has only the updates of one sensor.
    """

    def __init__(
        self,
        checks: Checks,
        z: ArrayLike,
        passed: Mapping[str, Any],
        first: str = "predict",
        predicts: bool = True,
    ) -> None:
        self.checks, self.dtype, sizes = checks, checks.handle.wide_dtype, checks.sizes
        self.predict_first, self.rows = predicts_first(first), checks.handle.rows
        self.in_python = False  # whether Python has to check the values, and not compiled code
        passed = {name: value for name, value in passed.items() if value is not None}
        if passed or sizes.needs_arguments:
            admit(checks.handle.spec, predicts, z=z, **passed)
        if z is None:
            raise TypeError("z must be a series of measurements, but is None")
        unmeasured = isinstance(z, (list, tuple)) and all(row is None for row in z)
        z = numbers_of("z", z)
        if z.ndim == 0:
            raise ValueError(f"z must have shape (T, {self.rows + sizes.turns}), but is a scalar")
        self.length = T = len(z)
        if "H" in passed:
            H = numbers_of("H", passed["H"])
            self.rows = H.shape[1] if H.ndim == 3 else 1 if H.size == T * sizes.n else self.rows
            passed["H"] = self._shaped("H", H)
            checks.admit_sensor(self.rows, passed.get("R"))
        shape = T, self.rows + sizes.turns
        z = np.broadcast_to(np.nan, shape) if unmeasured else z
        self.arguments: dict[str, Any] = {"z": shaped("z", z, shape, series=True)}
        for name, value in passed.items():
            self.arguments[name] = self._shaped(name, value)
        if checks.handle.spec.functions:
            any_prediction = predicts and (0 if self.predict_first else 1) < T
            checks.warn_of_inputs(
                unmasked(self.arguments["z"]), any_prediction and "u" not in passed
            )

    @property
    def names(self) -> Set[str]:
        """The names of the arguments that it has."""
        return self.arguments.keys()

    def _shaped(self, name: str, value: ArrayLike) -> Any:
        shape = shape_of(name, self.checks.sizes, self.rows)
        if not shape:
            return numbers_by_row(name, value, self.length)
        if name in NOISES:
            return self._covariances(name, value, shape[0])
        return shaped(name, numbers_of(name, value), (self.length, *shape), series=True)

    def _covariances(self, name: str, value: ArrayLike, size: int) -> Any:
        if isinstance(value, Covariance) and value._each() is not None:
            value = value._each()
        if isinstance(value, Covariance):
            count, found = None, "a single one"
        elif isinstance(value, list | tuple) and any(isinstance(C, Covariance) for C in value):
            count, found, self.in_python = len(value), str(len(value)), True
        else:
            value = numbers_of(name, value)
            count, found = len(value) if value.ndim else None, f"shape {value.shape}"
            rounded = value.dtype.itemsize > self.checks.handle.dtype.itemsize
            if rounded or value.shape[1:] not in covariance_shapes(size):
                self.in_python = True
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

    def check(self) -> None:
        """Check all values now, which is otherwise left until compiled code refuses a row."""
        for start, stop in self.chunks():
            self.inputs(start, stop, checking=True)

    def steps(self, kf: Any, start: int, stop: int) -> Iterator[None]:
        """Take a filter through some rows one at a time, and pause after each."""
        columns = {name: self.checked(name, start, stop) for name in self.arguments}
        for k in range(stop - start):
            row = {name: values[k] for name, values in columns.items()}
            if start + k or self.predict_first:
                kf.step(**row)
            else:
                kf.update(row["z"], given=row.get("given"))
            yield

    def stacks(self, start: int, stop: int, checking: bool, leaving_out: str = "") -> Stacks:
        """Some rows of each argument. Only Python can judge dt, whose row 0 may be unused."""
        stacks = {}
        for name, values in self.arguments.items() if start < self.length else ():
            if name != leaving_out:
                by_python = checking or name == "dt"
                rows = self.checked(name, start, stop) if by_python else values[start:stop]
                stacks[name] = as_stack(rows, self.dtype)
        return stacks

    def inputs(self, start: int, stop: int, checking: bool = False) -> Inputs:
        """Some rows as the loops take them."""
        checking = checking or self.in_python
        stacks = self.stacks(start, stop, checking)
        return Inputs(stacks, (stacks,), self.predict_first or start > 0, True, checking)

    def chunks(
        self, first: int = 0, last: int | None = None, means_only: bool = False
    ) -> Iterable[tuple[int, int]]:
        """Spans of rows that take some tens of milliseconds at most."""
        last = self.length if last is None else last
        if first + 1 == last:
            return [(first, last)]
        sizes = self.checks.sizes
        work = 32 * (sizes.n + sizes.m) ** 2 if means_only else sizes.work
        size = max(1, min(MAX_CHUNK, 2**28 // work))
        return ((start, min(start + size, last)) for start in range(first, last, size))

    def checked_by(self, checks: Checks) -> Self:
        """The same series for another filter of the same model."""
        twin = copy(self)
        twin.checks = checks
        return twin

    def results(self, outputs: Outputs, keep: str) -> list[Any]:
        """x, P, innovation, nis and any flags of accepted rows, as a user gets them."""
        return kept_results(outputs, self.rows, keep, 0)

    def same_dt(self, start: int, stop: int) -> int:
        """The end of the rows that take a step as long as that of row `start`."""
        if "dt" not in self.arguments:
            return stop
        dt = unmasked(self.arguments["dt"][start:stop])
        alike = (dt == dt[0]) & (dt > 0)
        return stop if alike.all() else start + int(alike.argmin())


def allocate(shapes: list[tuple[int, ...] | None], dtype: np.dtype[Any], advice: str) -> list[Any]:
    refuse_oversize(sum(map(prod, filter(None, shapes))) * dtype.itemsize, advice)
    return [shape and np.empty(shape, dtype) for shape in shapes]


@cache
def _hides_accepted(spec: Spec) -> bool:
    """Whether a row may have an innovation and be refused, or have none and be taken in."""
    form = spec.method.form
    gated = any(part.sizes.gated for part in (spec, *spec.sensors))
    return gated or form.partial or form.accepts_no_prior


def result_shapes(
    lead: tuple[int, int], spec: Spec, keep: str, smooth: bool, gated: bool = False
) -> list[Any]:
    """The shapes of the stacks of x, P, innovation, nis and accepted, or None if not needed.

    For a smoother, P first holds what the method stores, which may have more rows. `gated` says
    that the series brings a gate.
    """
    sizes, whole = spec.sizes, keep == "all"
    rows = spec.method.form.stored_rows(sizes) if smooth else sizes.n
    return [
        (*lead, 1, sizes.length) if keep != "loglik" else None,
        (*lead, rows, sizes.n) if whole or smooth else None,
        (*lead, 1, sizes.m) if whole else None,
        (*lead, 1, len(spec.parts) - 1 if spec.parts else 1) if whole else None,
        (*lead, 1, sizes.m) if whole and (gated or _hides_accepted(spec)) else None,
    ]


def kept_results(outputs: Outputs, m: int, keep: str, members: int | slice) -> list[Any]:
    """Read-only views of some members' x, P, innovation and nis by row, or None if not kept.

    Last come the flags of the accepted rows, if they were stored.
    """
    x, P, innovation, nis, accepted, _ = outputs
    for stack in outputs[: KEPT[keep]]:
        stack.setflags(False)
    if keep != "all":
        return [x[members, :, 0] if keep == "x" else None, None, None, None, None]
    P, innovation = P[members, :, : P.shape[3]], innovation[members, :, 0, :m]
    flags = None if accepted is None else snapshot(accepted[members, :, 0, :m] == 1)
    return [x[members, :, 0], P, innovation, nis[members, :, 0, 0], flags]
