"""Whole series: the shapes of their arguments and results."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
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
    unmasked,
)
from .._checks.covariance import Covariance, covariance_shapes
from ..kernels._host import (
    CHECKED,
    Inputs,
    Spec,
    refuse_oversize,
)
from .arguments import NOISES, Checks, admit, shape_of

MAX_CHUNK = 8192  # rows
_AS_STACK = {1: np.s_[None, :, None, None], 2: np.s_[None, :, None], 3: np.s_[None]}
KEPT = {"all": 4, "x": 1, "loglik": 0}  # how many of x, P, innovation and nis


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
        For several sensors, each is a dictionary by name.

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
    return part[_AS_STACK[part.ndim]]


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
        passed = {name: value for name, value in passed.items() if value is not None}
        if passed or sizes.takes_dt or sizes.givens or sizes.noisy_controls:
            admit(checks.handle.spec, True, z=z, **passed)
        if z is None:
            raise TypeError("z must be a series of measurements, but is None")
        unmeasured = isinstance(z, (list, tuple)) and all(row is None for row in z)
        if (z := numbers_of("z", z)).ndim == 0:
            raise ValueError(f"z must have shape (T, {self.rows + sizes.turns}), but is a scalar")
        self.length = T = len(z)
        if H is not None:
            H = numbers_of("H", H)
            self.rows = H.shape[1] if H.ndim == 3 else 1 if H.size == T * sizes.n else self.rows
            passed["H"] = self._shaped("H", H)
            checks.admit_sensor(self.rows, R)
        shape = T, self.rows + sizes.turns
        z = np.broadcast_to(np.nan, shape) if unmeasured else z
        self.arguments: dict[str, Any] = {"z": shaped("z", z, shape, series=True)}
        for name, value in passed.items():
            self.arguments[name] = self._shaped(name, value)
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

    def _unchecked(self, name: str, start: int, stop: int) -> Array:
        return unmasked(self.arguments[name][start:stop])

    def _rows(self, start: int, stop: int) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """The number of each, with its z, u, dt and given."""
        parts = (
            self.checked(name, start, stop) if name in self.arguments else [None] * (stop - start)
            for name in ("z", "u", "dt", "given")
        )
        return enumerate(zip(*parts, strict=True), start)

    def steps(self, kf: Any, start: int, stop: int) -> Iterator[None]:
        """Take a filter through some rows in single calls, and pause after each."""
        for k, (z, u, dt, given) in self._rows(start, stop):
            if k or self.predict_first:
                kf.step(z, u, dt, given)
            else:
                kf.update(z, given=given)
            yield

    def inputs(self, start: int, stop: int) -> Inputs:
        stacks = {}
        for name in self.arguments if start < self.length else ():
            take = self.checked if self.flags or name == "dt" else self._unchecked
            stacks[name] = as_stack(take(name, start, stop), self.dtype)
        return Inputs(**stacks)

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

    def results(self, stacks: Sequence[Any], keep: str) -> list[Any]:
        """x, P, innovation and nis, as a user gets them."""
        return kept_results(stacks, self.rows, keep, 0)

    def same_dt(self, start: int, stop: int) -> int:
        """Where the rows end that take a step as long as that of row `start`."""
        if "dt" not in self.arguments:
            return stop
        dt = unmasked(self.arguments["dt"][start:stop])
        alike = (dt == dt[0]) & (dt > 0)
        return stop if alike.all() else start + int(alike.argmin())


def allocate(shapes: list[tuple[int, ...] | None], dtype: np.dtype[Any], advice: str) -> list[Any]:
    refuse_oversize(sum(map(prod, filter(None, shapes))) * dtype.itemsize, advice)
    return [shape and np.empty(shape, dtype) for shape in shapes]


def result_shapes(lead: tuple[int, int], spec: Spec, keep: str, smooth: bool) -> list[Any]:
    """Those of the stacks of x, P, innovation and nis, or None for what is not needed.

    For a smoother, P first holds what the method stores, which may have more rows.
    """
    sizes, whole = spec.sizes, keep == "all"
    rows = spec.method.form.stored_rows(sizes) if smooth else sizes.n
    return [
        (*lead, 1, sizes.length) if keep != "loglik" else None,
        (*lead, rows, sizes.n) if whole or smooth else None,
        (*lead, 1, sizes.m) if whole else None,
        (*lead, 1, len(spec.parts[1:]) or 1) if whole else None,
    ]


def kept_results(stacks: Sequence[Any], m: int, keep: str, members: int | slice) -> list[Any]:
    """Read-only views of some members' x, P, innovation and nis by row, or None if not kept."""
    x, P, innovation, nis = stacks
    for stack in stacks[: KEPT[keep]]:
        stack.setflags(False)
    if keep != "all":
        return [x[members, :, 0] if keep == "x" else None, None, None, None]
    P, innovation = P[members, :, : P.shape[3]], innovation[members, :, 0, :m]
    return [x[members, :, 0], P, innovation, nis[members, :, 0, 0]]
