"""Copies, sums and tests that treat each entry alone."""

from functools import partial

from .._jit.kernel import builtin, kernel, vectorised
from .._jit.layout import STATE, Matrix, Real, Struct
from .._jit.numbers import larger, largest, real, smaller
from .._jit.traits import Trait
from .._jit.vectors import first_of
from .vector import arrays
from .vector import elementwise as vector


@Trait.COPIES
@vectorised(first_of(vector.copy, arrays.copy))
def copy(target: Matrix, source: Matrix) -> None:
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            target[i, j] = source[i, j]


@builtin(vector.assign)
def assign(target: Struct, source: Struct) -> None:
    """Copy a whole struct into another of the same layout."""
    for kept, new in zip(target._arrays, source._arrays, strict=True):
        kept[...] = new


@builtin(partial(vector.assign, only=STATE))
def assign_estimate(target: Struct, source: Struct) -> None:
    """Copy the fields of a workspace that are declared as STATE into another of its layout."""
    for base, field in target._layout.state_fields:
        field.view(target._bytes, base)[...] = field.view(source._bytes, base)


@vectorised(vector.fill)
def fill(A: Matrix, number: Real) -> None:
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            A[i, j] = number


@vectorised(vector.fill_identity)
def fill_identity(A: Matrix) -> None:
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            A[i, j] = 1 if i == j else 0


@vectorised(vector.add)
def add(C: Matrix, A: Matrix, B: Matrix) -> None:
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = A[i, j] + B[i, j]


@vectorised(vector.subtract)
def subtract(C: Matrix, A: Matrix, B: Matrix) -> None:
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = A[i, j] - B[i, j]


@vectorised(vector.maximum)
def maximum(C: Matrix, A: Matrix, B: Matrix) -> None:
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = larger(A[i, j], B[i, j])


@vectorised(vector.clip)
def clip(C: Matrix, low: Matrix, high: Matrix) -> None:
    """Set each entry that is beyond a bound to that bound. NaN stays."""
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = smaller(larger(C[i, j], low[i, j]), high[i, j])


@vectorised(vector.scale)
def scale(C: Matrix, A: Matrix, factor: Real) -> None:
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = A[i, j] * factor


@vectorised(vector.divide)
def divide(C: Matrix, A: Matrix, B: Matrix) -> None:
    """Divide entry by entry."""
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = A[i, j] / B[i, j]


@vectorised(vector.mirror)
def mirror(A: Matrix) -> None:
    """Make A symmetric, by copying its upper triangle into the lower."""
    for i in range(A.shape[0]):
        for j in range(i):
            A[i, j] = A[j, i]


@vectorised(vector.diagonal)
def diagonal(row: Matrix, A: Matrix) -> None:
    """Copy the diagonal of A into a row."""
    for i in range(row.shape[1]):
        row[0, i] = A[i, i]


@vectorised(vector.dot)
def dot(a: Matrix, b: Matrix) -> Real:
    """The inner product of two rows."""
    if a.shape[1] == 0:
        return real(a, 0)
    total = a[0, 0] * b[0, 0]
    for j in range(1, a.shape[1]):
        total += a[0, j] * b[0, j]
    return total


@vectorised(vector.column_squares)
def column_squares(row: Matrix, A: Matrix) -> None:
    """The sum of squares of each column of A, which is the diagonal of AᵀA."""
    for j in range(A.shape[1]):
        total = A[0, j] * A[0, j]
        for i in range(1, A.shape[0]):
            total += A[i, j] * A[i, j]
        row[0, j] = total


@vectorised(vector.column_products)
def column_products(row: Matrix, A: Matrix, B: Matrix) -> None:
    """The diagonal of AᵀB."""
    for j in range(A.shape[1]):
        total = A[0, j] * B[0, j]
        for i in range(1, A.shape[0]):
            total += A[i, j] * B[i, j]
        row[0, j] = total


@vectorised(vector.column_squares)
def weighted_column_squares(row: Matrix, A: Matrix, weights: Matrix) -> None:
    """The diagonal of Aᵀ W A, for a row of weights."""
    for j in range(A.shape[1]):
        total = A[0, j] * weights[0, 0] * A[0, j]
        for i in range(1, A.shape[0]):
            total += A[i, j] * weights[0, i] * A[i, j]
        row[0, j] = total


@vectorised(vector.all_between)
def all_between(A: Matrix, low: Real, high: Real) -> bool:
    """Whether every entry lies in [low, high], which NaN never does."""
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            if not low <= A[i, j] <= high:
                return False
    return True


@kernel
def all_finite(A: Matrix) -> bool:
    return all_between(A, -largest(A), largest(A))


@kernel
def swap_rows(A: Matrix, i: int, k: int) -> None:
    for j in range(A.shape[1]):
        kept = A[i, j]
        A[i, j] = A[k, j]
        A[k, j] = kept
