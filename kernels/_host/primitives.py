"""Running single primitives on arrays."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import typeof, types

from .._jit import entry
from .._jit.accounts import HEADER
from .._jit.layout import Layout, Matrix
from .._run import primitives
from .._run.workspace import Workspace
from ..linalg import jacobi_scratch


class _Spec(NamedTuple):
    A: tuple[int, ...]
    B: tuple[int, ...]
    band: int
    dtype: str
    counted: bool

    def layout(self) -> Layout:
        matrices = {"A": self.A, "B": self.B, "X": self.B}
        scratch = {"band": self.band, "jacobi": jacobi_scratch(self.A[1], self.A[1])}
        return Layout({**HEADER, **matrices, **scratch}, self.dtype, self.counted)


class Results(NamedTuple):
    succeeded: bool
    A: Matrix
    B: Matrix
    X: Matrix
    tally: list[int]


def run_primitive(name: str, A: Matrix, B: Matrix, band: int, dtype: str, counted: bool) -> Results:
    workspace = Workspace(_Spec(A.shape, B.shape, band, dtype, counted))
    ws = workspace._fields
    ws.A[...], ws.B[...] = A, B
    succeeded = entry.entry_point(getattr(primitives, name), workspace._type)(workspace._argument)
    return Results(succeeded, ws.A, ws.B, ws.X, ws.tally[0, :4].tolist())


@cache
def _factoriser(compiled: bool) -> Any:
    stack = types.float64[:, :, ::1]
    return entry.entry_point(
        primitives.factor_each, stack, stack, stack.copy(readonly=True), types.float64
    )


def factor_each(covariances: Matrix, tolerance: float) -> tuple[Matrix, int]:
    """The upper factors of contiguous float64 matrices, and how many came before a bad one."""
    factors, scratch = np.empty_like(covariances), np.empty((1, *covariances.shape[1:]))
    return factors, _factoriser(entry.JIT)(factors, scratch, covariances, tolerance)


@cache
def _variance_stacker(compiled: bool) -> Any:
    return entry.entry_point(primitives.stack_variances, types.Array(types.float64, 2, "A", True))


def compile_stacking() -> None:
    _variance_stacker(entry.JIT)


def stack_variances(v: Matrix) -> Any:
    """Check and copy a matrix of float64, in a fraction of NumPy's time on a small one."""
    return _variance_stacker(entry.JIT)(v)


def normalised_squares(errors: Matrix, P: Matrix) -> Matrix:
    """The sums over the runs of eᵀ P⁻¹ e, for stacks by run and step. One run's P may serve all."""
    sums, scratch = np.zeros(errors.shape[1]), np.empty((3, *P.shape[2:]))
    P = np.ascontiguousarray(P).view()
    P.setflags(write=False)
    arguments = sums, scratch, np.array(errors, float, order="C", copy=None), P
    entry.entry_point(primitives.sum_normalised_squares, *map(typeof, arguments))(*arguments)
    return sums


def factor_computed(P: Matrix, peaks: Matrix | None = None) -> Matrix:
    """An upper factor of a covariance, whose roundoff is relative to `peaks` of variance."""
    epsilon, P = np.finfo(P.dtype).eps, P.astype(float)
    deviations = np.sqrt(np.maximum(P.diagonal(), 0 if peaks is None else epsilon * peaks))
    units = np.where(deviations > 0, deviations, 1)
    values, vectors = np.linalg.eigh(P / np.outer(units, units), "U")
    lost = 4 * len(P) * np.finfo(float).eps
    rows = (vectors * np.sqrt(np.where(values > lost, values, 0))).T * deviations
    return np.asarray(np.linalg.qr(rows, mode="r"))
