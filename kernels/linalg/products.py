"""Matrix products. The result may be the addend D, but neither factor.

The vector versions broadcast entries of A against rows of B. So A may be a transposed view at
no cost, while a transposed B is worth storing.

A symmetric result is computed as a triangle and mirrored, except that small vector versions
compute its diagonal blocks whole, and then its upper triangle counts. Their roundoff must not grow
from step to step, so a prediction reads its covariance through `symmetric_times`.
"""

from .._jit.kernel import kernel, vectorised
from .._jit.layout import Matrix, Real
from .._jit.numbers import real
from .._jit.traits import Trait
from .._jit.vectors import first_of
from .elementwise import mirror
from .vector import arrays
from .vector.products import product


@Trait.PRODUCT_ENTRY
@kernel
def _entry(A: Matrix, B: Matrix, i: int, j: int) -> Real:
    if A.shape[1] == 0:
        return real(A, 0)
    total = A[i, 0] * B[0, j]
    for k in range(1, A.shape[1]):
        total += A[i, k] * B[k, j]
    return total


@Trait.PRODUCT_ENTRY
@kernel
def _plus_entry(total: Real, A: Matrix, B: Matrix, i: int, j: int) -> Real:
    for k in range(A.shape[1]):
        total += A[i, k] * B[k, j]
    return total


@Trait.PRODUCT_ENTRY
@kernel
def _minus_entry(total: Real, A: Matrix, B: Matrix, i: int, j: int) -> Real:
    for k in range(A.shape[1]):
        total -= A[i, k] * B[k, j]
    return total


@Trait.PRODUCT
@vectorised(first_of(product(), arrays.product()))
def multiply(C: Matrix, A: Matrix, B: Matrix) -> None:
    """C = A B."""
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = _entry(A, B, i, j)


@Trait.PRODUCT
@vectorised(product(symmetric="A"))
def symmetric_times(C: Matrix, A: Matrix, B: Matrix) -> None:
    """C = A B for a symmetric result A, without whatever asymmetry roundoff left in it."""
    multiply(C, A, B)


@Trait.PRODUCT
@vectorised(product(zeros="triangle"))
def upper_times(C: Matrix, U: Matrix, B: Matrix) -> None:
    """C = U B for an upper triangular U, stored with its zeros."""
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            total = U[i, i] * B[i, j]
            for k in range(i + 1, U.shape[1]):
                total += U[i, k] * B[k, j]
            C[i, j] = total


@Trait.PRODUCT
@vectorised(product(zeros="stairs"))
def stairs_times(C: Matrix, A: Matrix, B: Matrix) -> None:
    """C = A B for a large A, whose rows may start with many zeros. It looks for those."""
    multiply(C, A, B)


@Trait.PRODUCT
@vectorised(first_of(product(sign=+1), arrays.product(sign=+1)))
def add_product(C: Matrix, D: Matrix, A: Matrix, B: Matrix) -> None:
    """C = D + A B."""
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = _plus_entry(D[i, j], A, B, i, j)


@Trait.PRODUCT
@vectorised(first_of(product(sign=-1), arrays.product(sign=-1)))
def subtract_product(C: Matrix, D: Matrix, A: Matrix, B: Matrix) -> None:
    """C = D − A B."""
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = _minus_entry(D[i, j], A, B, i, j)


@Trait.PRODUCT
@vectorised(product(symmetric="C"))
def multiply_symmetric(C: Matrix, A: Matrix, B: Matrix) -> None:
    """C = A B, for a result known to be symmetric."""
    for i in range(C.shape[0]):
        for j in range(i, C.shape[1]):
            C[i, j] = _entry(A, B, i, j)
    mirror(C)


@Trait.PRODUCT
@vectorised(product(sign=+1, symmetric="C"))
def add_symmetric_product(C: Matrix, D: Matrix, A: Matrix, B: Matrix) -> None:
    """C = D + A B, for a result known to be symmetric."""
    for i in range(C.shape[0]):
        for j in range(i, C.shape[1]):
            C[i, j] = _plus_entry(D[i, j], A, B, i, j)
    mirror(C)


@Trait.PRODUCT
@vectorised(product(sign=-1, symmetric="C"))
def subtract_symmetric_product(C: Matrix, D: Matrix, A: Matrix, B: Matrix) -> None:
    """C = D − A B, for a result known to be symmetric."""
    for i in range(C.shape[0]):
        for j in range(i, C.shape[1]):
            C[i, j] = _minus_entry(D[i, j], A, B, i, j)
    mirror(C)
