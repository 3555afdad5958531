"""The primitives of Kanev and Verhaegen's Algorithms 4 to 8, and the SVD, as the filters run them.

Each takes arrays and returns new ones, in float32 if every input is and else in float64. Each
compiles once for each shape. Pass a `Tally` to have the executed operations added to it.
The QR functions work on rows, as NumPy's does, so they take the paper's matrices transposed.
"""

from dataclasses import dataclass

import numpy as np

from ._checks import arrays
from ._checks.arrays import Array, ArrayLike
from ._checks.covariance import check_covariances
from ._checks.errors import NumericalError
from ._core.model import square
from ._core.reports import check_counted
from .kernels._host import Results, run_primitive

__all__ = ["Tally", "back_substitute", "cholesky", "eliminate", "qr", "sparse_qr", "svd"]


@dataclass
class Tally:
    """A running count of operations, to which each function adds its own.

    Attributes
    ----------
    add, mul, div, sqrt : int

    Examples
    --------
    >>> tally = nbkf.linalg.Tally()
    >>> S = nbkf.linalg.cholesky([[4, 2], [2, 5]], tally=tally)
    >>> tally.sqrt
    2
    """

    add: int = 0
    mul: int = 0
    div: int = 0
    sqrt: int = 0

    @property
    def total(self) -> int:
        """The sum of all four counts."""
        return self.add + self.mul + self.div + self.sqrt


def _run(name: str, A: Array, B: Array, dtype: str, tally: Tally | None, band: int = 0) -> Results:
    if tally is not None and not isinstance(tally, Tally):
        raise TypeError(f"tally must be an nbkf.linalg.Tally, but is a {type(tally).__name__}")
    found = run_primitive(name, A, B, band, dtype, check_counted(tally is not None))
    if tally is not None:
        for kind, count in zip(("add", "mul", "div", "sqrt"), found.tally, strict=True):
            setattr(tally, kind, getattr(tally, kind) + count)
    if found.succeeded and not all(np.isfinite(A).all() for A in (np.triu(found.A), *found[2:4])):
        raise ValueError(f"the result is too large for {dtype}")
    return found


def _dtype(*given: ArrayLike) -> str:
    single = all(getattr(A, "dtype", None) == np.float32 for A in given if A is not None)
    return "float32" if single else "float64"


def _beside(name: str, B: ArrayLike | None, A: Array) -> Array:
    return np.empty((len(A), 0)) if B is None else arrays.matrix(name, B, rows=len(A))


def _like(result: Array, B: ArrayLike) -> Array:
    return (result[:, 0] if np.ndim(B) == 1 and result.shape[1] == 1 else result).copy()


def sparse_qr(
    A: ArrayLike, band: int, carried: ArrayLike | None = None, *, tally: Tally | None = None
) -> tuple[Array, Array]:
    """Like `qr`, for an A whose zeros below a subdiagonal cost nothing (Algorithm 5).

    Parameters
    ----------
    A : (rows, columns) array_like
    band : int
        The last subdiagonal that is not zero. For the paper's r zero diagonals it is rows − 1 − r.
    carried : (rows, any) array_like, optional
    tally : Tally, optional
        Receives the operations executed.

    Returns
    -------
    R : (rows, columns) ndarray
        Qᵀ A, whose diagonal may have either sign.
    ndarray
        Qᵀ `carried`.

    Raises
    ------
    ValueError, TypeError
        For bad input, or an entry outside the band.

    Examples
    --------
    >>> abs(nbkf.linalg.sparse_qr([[3], [4], [0]], band=1)[0]).ravel()
    array([5., 0., 0.])
    """
    matrix = arrays.matrix("A", A)
    band = min(arrays.integer("band", band, 0, 10**6), len(matrix))
    if np.tril(matrix, -band - 1).any():
        raise ValueError(f"A must be zero below subdiagonal {band}, but is not")
    beside = _beside("carried", carried, matrix)
    found = _run("qr", matrix, beside, _dtype(A, carried), tally, band)
    return np.triu(found.A), _like(found.B, carried)


def qr(
    A: ArrayLike, carried: ArrayLike | None = None, *, tally: Tally | None = None
) -> tuple[Array, Array]:
    """Triangularise A by Householder reflections (Algorithm 4).

    Parameters
    ----------
    A : (rows, columns) array_like
    carried : (rows, any) array_like, optional
    tally : Tally, optional
        Receives the operations executed.

    Returns
    -------
    R : (rows, columns) ndarray
        Qᵀ A, whose diagonal may have either sign.
    ndarray
        Qᵀ `carried`.

    Raises
    ------
    ValueError, TypeError
        For bad input.

    Examples
    --------
    >>> abs(nbkf.linalg.qr([[3], [4]])[0]).ravel()
    array([5., 0.])
    """
    return sparse_qr(A, arrays.MAX_SIZE, carried, tally=tally)


def eliminate(A: ArrayLike, B: ArrayLike, *, tally: Tally | None = None) -> tuple[Array, Array]:
    """Turn A X = B into U X = C by Gaussian elimination with pivoting (Algorithm 6).

    Parameters
    ----------
    A : (n, n) array_like
    B : (n,) or (n, any) array_like
    tally : Tally, optional
        Receives the operations executed.

    Returns
    -------
    U : (n, n) ndarray
        Upper triangular.
    C : ndarray
        Of the shape of B.

    Raises
    ------
    ValueError, TypeError
        For bad input, or a singular A.

    Examples
    --------
    >>> nbkf.linalg.eliminate([[2, 1], [1, 1]], [2, 3])[1]
    array([2., 2.])
    """
    matrix = square("A", A)
    found = _run("gauss", matrix, arrays.matrix("B", B, rows=len(matrix)), _dtype(A, B), tally)
    if not found.succeeded:
        raise ValueError("A must not be singular")
    return found.A.copy(), _like(found.B, B)


def back_substitute(U: ArrayLike, B: ArrayLike, *, tally: Tally | None = None) -> Array:
    """Solve U X = B for an upper triangular U (Algorithm 7).

    Parameters
    ----------
    U : (n, n) array_like
    B : (n,) or (n, any) array_like
    tally : Tally, optional
        Receives the operations executed.

    Returns
    -------
    ndarray
        X, of the shape of B.

    Raises
    ------
    ValueError, TypeError
        For bad input, or a U that is singular or no triangle.

    Examples
    --------
    >>> nbkf.linalg.back_substitute([[2, 1], [0, 1]], [4, 2])
    array([1., 2.])
    """
    matrix = square("U", U)
    if np.tril(matrix, -1).any() or not np.diag(matrix).all():
        raise ValueError("U must be upper triangular, with no zero on its diagonal")
    found = _run("solve", matrix, arrays.matrix("B", B, rows=len(matrix)), _dtype(U, B), tally)
    return _like(found.X, B)


def cholesky(A: ArrayLike, *, tally: Tally | None = None) -> Array:
    """The upper triangular S with SᵀS = A (Algorithm 8).

    Parameters
    ----------
    A : (n, n) array_like
    tally : Tally, optional
        Receives the operations executed.

    Returns
    -------
    (n, n) ndarray

    Raises
    ------
    ValueError, TypeError
        For bad input, or an A that is not positive definite.

    Examples
    --------
    >>> nbkf.linalg.cholesky([[4, 2], [2, 5]])
    array([[2., 1.],
           [0., 2.]])
    """
    matrix = square("A", A)
    check_covariances("A", matrix[np.newaxis].astype(_dtype(A)), len(matrix))
    found = _run("factor", matrix, matrix, _dtype(A), tally)
    if not found.succeeded:
        raise ValueError("A must be positive definite, but is singular")
    return _like(found.X, matrix)


def svd(A: ArrayLike, *, tally: Tally | None = None) -> tuple[Array, Array]:
    """The SVD by a QR and one-sided Jacobi rotations, so that small values keep their digits.

    Parameters
    ----------
    A : (rows, n) array_like
    tally : Tally, optional
        Receives the operations executed.

    Returns
    -------
    sigma : (n,) ndarray
        The singular values, largest first.
    Vt : (n, n) ndarray

    Raises
    ------
    ValueError, TypeError
        For bad input.
    NumericalError
        If the rotations do not converge.

    Examples
    --------
    >>> nbkf.linalg.svd([[3, 0], [0, 4]])[0]
    array([4., 3.])
    """
    matrix = arrays.matrix("A", A)
    n = matrix.shape[1]
    tall = np.vstack([matrix, np.zeros((max(0, n - len(matrix)), n))])
    unit = 2.0 ** (int(np.frexp(np.abs(tall).max())[1]) - 1)  # so that no square overflows
    found = _run("svd", tall / unit, np.zeros((n, n)), _dtype(A), tally, len(tall))
    if not found.succeeded:
        raise NumericalError("the singular value decomposition did not converge")
    return found.B[0] * unit, found.X.copy()
