"""The primitives of Kanev and Verhaegen's Algorithms 4 to 8, and the SVD, as the filters run them.

Each takes arrays and returns new ones, in float32 if every input is and else in float64. Each
compiles once for each shape. Pass a `Tally` to have the executed operations added to it.
The QR functions work on rows, as NumPy's does, so they take the paper's matrices transposed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from . import _arrays
from ._arrays import Array, ArrayLike
from ._covariance import check_covariances
from ._errors import NumericalError
from ._flops import check_counted
from ._model import square
from .kernels import _primitives
from .kernels._compiler import entry
from .kernels._compiler.structs import StructType
from .kernels._flops import TALLY
from .kernels._layout import Layout, Struct
from .kernels._linalg import jacobi_scratch

__all__ = ["Tally", "back_substitute", "cholesky", "eliminate", "qr", "sparse_qr", "svd"]


@dataclass
class Tally:
    """A running count of operations."""

    add: int = 0
    mul: int = 0
    div: int = 0
    sqrt: int = 0

    @property
    def total(self) -> int:
        return self.add + self.mul + self.div + self.sqrt


@cache
def _struct_type(
    A: tuple[int, int], B: tuple[int, int], band: int, dtype: Any, counted: bool
) -> StructType:
    return StructType(
        Layout(
            {**TALLY, "A": A, "B": B, "X": B, "band": band, "jacobi": jacobi_scratch(A[1], A[1])},
            np.dtype(dtype),
            counted,
        )
    )


def _run(
    primitive: Callable[[Struct], bool],
    A: Array,
    B: Array,
    dtype: Any,
    tally: Tally | None,
    band: int = 0,
) -> tuple[bool, Struct]:
    if tally is not None and not isinstance(tally, Tally):
        raise TypeError(f"tally must be an nbkf.linalg.Tally, but is a {type(tally).__name__}")
    kind = _struct_type(A.shape, B.shape, band, dtype, check_counted(tally is not None))
    memory = kind.layout.allocate()
    ws = kind.layout.bind(lambda field, base: field.view(memory, base))
    ws.A[...], ws.B[...] = A, B
    succeeded = entry.entry_point(primitive, kind)(memory.ctypes.data if entry.JIT else ws)
    if tally is not None:
        for name, count in zip(("add", "mul", "div", "sqrt"), ws.tally[0].tolist(), strict=True):
            setattr(tally, name, getattr(tally, name) + count)
    if succeeded and not all(np.isfinite(result).all() for result in (np.triu(ws.A), ws.B, ws.X)):
        raise ValueError(f"the result is too large for {np.dtype(dtype)}")
    return succeeded, ws


def _dtype(*given: ArrayLike) -> Any:
    single = all(getattr(A, "dtype", None) == np.float32 for A in given if A is not None)
    return np.float32 if single else np.float64


def _beside(name: str, B: ArrayLike | None, A: Array) -> Array:
    return np.empty((len(A), 0)) if B is None else _arrays.matrix(name, B, rows=len(A))


def _like(result: Array, B: ArrayLike) -> Array:
    return (result[:, 0] if np.ndim(B) == 1 and result.shape[1] == 1 else result).copy()


def sparse_qr(
    A: ArrayLike, band: int, carried: ArrayLike | None = None, *, tally: Tally | None = None
) -> tuple[Array, Array]:
    """Return R = Qᵀ A and Qᵀ `carried`, by Householder reflections (Algorithm 5).

    A must be zero below its `band`-th subdiagonal, and those zeros cost nothing. R has the shape
    of A, and its diagonal either sign. The paper's r zero diagonals are band = len(A) − 1 − r.
    """
    matrix = _arrays.matrix("A", A)
    band = min(_arrays.integer("band", band, 0, 10**6), len(matrix))
    if np.tril(matrix, -band - 1).any():
        raise ValueError(f"A must be zero below subdiagonal {band}, but is not")
    beside = _beside("carried", carried, matrix)
    ws = _run(_primitives.qr, matrix, beside, _dtype(A, carried), tally, band)[1]
    return np.triu(ws.A), _like(ws.B, carried)


def qr(
    A: ArrayLike, carried: ArrayLike | None = None, *, tally: Tally | None = None
) -> tuple[Array, Array]:
    """Like `sparse_qr`, for any A (Algorithm 4)."""
    return sparse_qr(A, _arrays.MAX_SIZE, carried, tally=tally)


def eliminate(A: ArrayLike, B: ArrayLike, *, tally: Tally | None = None) -> tuple[Array, Array]:
    """Turn A X = B into U X = C with U upper triangular, and return U and C (Algorithm 6).

    Each column takes its largest entry as the pivot.
    """
    matrix = square("A", A)
    regular, ws = _run(
        _primitives.gauss, matrix, _arrays.matrix("B", B, rows=len(matrix)), _dtype(A, B), tally
    )
    if not regular:
        raise ValueError("A must not be singular")
    return ws.A.copy(), _like(ws.B, B)


def back_substitute(U: ArrayLike, B: ArrayLike, *, tally: Tally | None = None) -> Array:
    """Solve U X = B for an upper triangular U (Algorithm 7)."""
    matrix = square("U", U)
    if np.tril(matrix, -1).any() or not np.diag(matrix).all():
        raise ValueError("U must be upper triangular, with no zero on its diagonal")
    ws = _run(
        _primitives.solve, matrix, _arrays.matrix("B", B, rows=len(matrix)), _dtype(U, B), tally
    )[1]
    return _like(ws.X, B)


def cholesky(A: ArrayLike, *, tally: Tally | None = None) -> Array:
    """The upper triangular S with SᵀS = A, for a positive definite A (Algorithm 8)."""
    matrix = square("A", A)
    check_covariances("A", matrix[np.newaxis].astype(_dtype(A)), len(matrix))
    definite, ws = _run(_primitives.factor, matrix, matrix, _dtype(A), tally)
    if not definite:
        raise ValueError("A must be positive definite, but is singular")
    return _like(ws.X, matrix)


def svd(A: ArrayLike, *, tally: Tally | None = None) -> tuple[Array, Array]:
    """The singular values of A, one for each column and largest first, and Vᵀ.

    A QR is followed by one-sided Jacobi rotations, so small values keep their relative accuracy.
    """
    matrix = _arrays.matrix("A", A)
    n = matrix.shape[1]
    tall = np.vstack([matrix, np.zeros((max(0, n - len(matrix)), n))])
    unit = 2.0 ** (int(np.frexp(np.abs(tall).max())[1]) - 1)  # so that no square overflows
    converged, ws = _run(
        _primitives.svd, tall / unit, np.zeros((n, n)), _dtype(A), tally, len(tall)
    )
    if not converged:
        raise NumericalError("the singular value decomposition did not converge")
    return ws.B[0] * unit, ws.X.copy()
