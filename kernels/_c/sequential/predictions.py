"""The predictions of a covariance and of its factors.

F is given as the rows that `times_F` takes, and `terms` is the scratch of that product.
"""

from ..._jit.kernel import kernel
from ..._jit.layout import Matrix, Real
from ..._jit.traits import Trait
from ...linalg import (
    add_product,
    columns_from,
    copy,
    fill,
    first_columns,
    first_rows,
    multiply,
    real,
    row_of,
    rows_from,
    smallest_square,
    triangularise,
)
from .triangle import add_square, place, unit_row


@Trait.PRODUCT_IN_LINE
@kernel
def times_F(y: Matrix, terms: Matrix, F: Matrix, v: Matrix) -> None:
    """y = F v. The first rows of F make `terms`, which the others share by their last columns."""
    shared, n = terms.shape[1], v.shape[1]
    multiply(terms, v, first_columns(first_rows(F, shared), n).T)
    multiply(y, v, first_columns(rows_from(F, shared), n).T)
    add_product(y, y, terms, columns_from(rows_from(F, shared), n).T)


@Trait.UNROLLED
@kernel
def _copy_row(target: Matrix, source: Matrix) -> None:
    for j in range(target.shape[1]):
        target[0, j] = source[0, j]


@Trait.UNROLLED
@kernel
def _get_column(v: Matrix, P: Matrix, j: int, n: int) -> None:
    """The top of a column of the triangle."""
    for i in range(v.shape[1]):
        v[0, i] = P[0, place(n, i, j)]


@Trait.UNROLLED
@kernel
def _put_column(P: Matrix, j: int, y: Matrix, n: int) -> None:
    for i in range(y.shape[1]):
        P[0, place(n, i, j)] = y[0, i]


@Trait.UNROLLED
@kernel
def _get_end_of_row(v: Matrix, P: Matrix, i: int, first: int, n: int) -> None:
    """A row of the triangle, from a column on that is right of the diagonal."""
    start = place(n, i, first)
    for j in range(v.shape[1]):
        v[0, j] = P[0, start + j]


@Trait.WRITTEN_OUT
@kernel
def _pack_block(P: Matrix, n: int, A: Matrix) -> None:
    """The first diagonal block."""
    for i in range(A.shape[0]):
        for j in range(i, A.shape[0]):
            P[0, place(n, i, j)] = A[i, j]


@Trait.WRITTEN_OUT
@kernel
def _copy_last_rows(target: Matrix, first: int, n: int, source: Matrix) -> None:
    for k in range(place(n, first, first), target.shape[1]):
        target[0, k] = source[0, k]


@Trait.WRITTEN_OUT
@kernel
def _unpack_block(A: Matrix, first: int, n: int, P: Matrix) -> None:
    """The block of the symmetric P that starts on its diagonal, and is no taller than wide."""
    for i in range(A.shape[0]):
        start = place(n, first + i, first)
        for j in range(i, A.shape[0]):
            A[i, j] = A[j, i] = P[0, start + j]
        for j in range(A.shape[0], A.shape[1]):
            A[i, j] = P[0, start + j]


@kernel
def predict_covariance(
    target: Matrix,
    source: Matrix,
    F: Matrix,
    terms: Matrix,
    A: Matrix,
    C: Matrix,
    v: Matrix,
    y: Matrix,
) -> None:
    """F P Fᵀ, for P = [A, B; Bᵀ, C] and an F that moves only the states of A.

    F times each column of P gives the new B, and then F times each row of F P the new A. C has only
    the rows that F reads. It may share its room with A.
    """
    moving, n = A.shape[0], A.shape[0] + C.shape[1]
    top, rest = first_columns(v, moving), columns_from(v, moving)
    _unpack_block(C, moving, n, source)
    for j in range(moving, n):
        _get_column(top, source, j, n)
        _copy_row(rest, row_of(C.T, j - moving))
        times_F(y, terms, F, v)
        _put_column(target, j, y, n)
    _unpack_block(A, 0, n, source)
    for j in range(moving):
        _copy_row(top, row_of(A.T, j))
        _get_end_of_row(rest, source, j, moving, n)
        times_F(y, terms, F, v)
        _copy_row(row_of(A.T, j), y)
    for i in range(moving):
        _copy_row(top, row_of(A, i))
        _get_end_of_row(rest, target, i, moving, n)
        times_F(y, terms, F, v)
        _copy_row(row_of(A, i), y)
    _pack_block(target, n, A)
    _copy_last_rows(target, moving, n, source)


@Trait.UNROLLED_APART
@kernel
def _take_out(b: Matrix, a: Matrix, weighted: Matrix, square: Real) -> Real:
    """Make b orthogonal to a, given a times the weights and its square. Returns the share of a."""
    share = real(a, 0)
    for j in range(a.shape[1]):
        share += weighted[0, j] * b[0, j]
    share /= square
    for j in range(a.shape[1]):
        b[0, j] -= share * a[0, j]
    return share


@Trait.UNROLLED
@kernel
def _weigh(v: Matrix, a: Matrix, UD: Matrix, n: int) -> Real:
    """v is a times the weights [D, 1]. Returns the weighted square of a."""
    square = real(v, 0)
    for i in range(v.shape[1]):
        v[0, i] = a[0, i] * UD[0, place(n, i, i)] if i < n else a[0, i]
        square += v[0, i] * a[0, i]
    return square


@kernel
def predict_ud(
    target: Matrix, source: Matrix, F: Matrix, terms: Matrix, A: Matrix, v: Matrix, y: Matrix
) -> None:
    """Thornton's Gram-Schmidt on the rows of A = [F Uᵀ, noises], under the weights [D, 1].

    The caller has filled in the noises. v has the length of those rows.
    """
    n, at = y.shape[1], 0
    for i in range(n):
        unit_row(first_columns(v, n), source, i)
        times_F(y, terms, F, first_columns(v, n))
        _copy_row(row_of(A.T, i), y)
    for k in range(n):
        D = _weigh(v, row_of(A, k), source, n)
        target[0, at] = D
        for j in range(k + 1, n):
            target[0, at + j - k] = 0
            if not smallest_square(A) >= D:
                target[0, at + j - k] = _take_out(row_of(A, j), row_of(A, k), v, D)
        at += n - k


@kernel
def predict_triangular_ud(
    target: Matrix,
    source: Matrix,
    F: Matrix,
    terms: Matrix,
    noises: Matrix,
    starts: Matrix,
    v: Matrix,
    y: Matrix,
) -> None:
    """For a lower triangular F, which leaves U Fᵀ upper triangular. Each noise is one update.

    `starts` has the first column in which each noise may not be 0.
    """
    n = v.shape[1]
    fill(v, real(v, 0))
    for i in range(n - 1, -1, -1):
        start = place(n, i, 0)
        v[0, i] = 1
        for j in range(i + 1, n):
            v[0, j] = source[0, start + j]
        times_F(y, terms, F, v)
        if y[0, i] == 1:  # as it is unless that state decays
            for j in range(i + 1, n):
                target[0, start + j] = y[0, j]
            target[0, start + i] = source[0, start + i]
        else:
            for j in range(i, n):
                target[0, start + j] = 0
            add_square(target, y, source[0, start + i], i)
    for k in range(noises.shape[0]):
        add_square(target, row_of(noises, k), real(v, 1), int(starts[0, k]))


@kernel
def predict_factor(
    target: Matrix, source: Matrix, F: Matrix, terms: Matrix, A: Matrix, band: int
) -> None:
    """The Householder triangle of A = [S Fᵀ; noises], whose noises the caller has filled in."""
    n = A.shape[1]
    for i in range(n):
        times_F(row_of(A, i), terms, F, row_of(source, i))
    triangularise(A, band)
    copy(target, first_rows(A, n))
