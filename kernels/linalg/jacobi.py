"""The singular value decomposition, by one-sided Jacobi rotations of rows.

Rotating the rows of a matrix until they are orthogonal turns it into Σ Vᵀ. Each test compares
two rows with their own lengths, so small singular values keep their relative accuracy.
"""

from .._jit.kernel import kernel, rarely, vectorised
from .._jit.layout import Fields, Matrix, Real, Struct
from .._jit.numbers import copysign, epsilon, larger, largest, real, smaller, smallest_square, sqrt
from .._jit.views import first_columns, first_rows, rows_from
from .elementwise import dot, fill, scale, swap_rows
from .givens import rotate
from .vector import jacobi as vector

# Five or six are usual. A row that should vanish takes about ten more to underflow.
MAX_SWEEPS = 40
MAX_REFINEMENTS = 5  # enough to span the range of float32


def jacobi_scratch(rows: int, columns: int) -> Fields:
    """The vector version keeps each half of the rows transposed, with one pair in each lane."""
    return dict.fromkeys(("first", "second"), (columns, (rows + 1) // 2))


@kernel
def row_of(A: Matrix, i: int) -> Matrix:
    return first_rows(rows_from(A, i), 1)


@kernel
def _rotate_pair(W: Matrix, i: int, k: int) -> bool:
    """Make two rows orthogonal, and tell whether that can have disturbed other pairs."""
    a, b = first_columns(row_of(W, i), W.shape[0]), first_columns(row_of(W, k), W.shape[0])
    alpha, beta, gamma = dot(a, a), dot(b, b), dot(a, b)
    if not smaller(alpha, beta) > smallest_square(W) or gamma == 0:
        return False
    # Scaled like this, no product below can overflow.
    gap, twice = alpha - beta, gamma + gamma
    unit = real(W, 1) / (abs(gap) + abs(twice))
    overlap, room = gamma * unit * gamma, alpha * unit * beta * epsilon(W)
    if not overlap > room * real(W, W.shape[0] * W.shape[0]) * epsilon(W):
        return False
    gap, twice = gap * unit, twice * unit
    radius = sqrt(gap * gap + twice * twice)
    adjacent = abs(gap) + radius
    normaliser = real(W, 1) / sqrt((radius + radius) * adjacent)
    sine = twice * copysign(normaliser, gap)
    rotate(W, i, k, 0, adjacent * normaliser, sine)
    again: bool = overlap > room or sine * sine > epsilon(W)
    return again


@vectorised(vector.orthogonalise(MAX_SWEEPS))
def _sweep(W: Matrix, first: Matrix, second: Matrix) -> bool:
    for _ in range(MAX_SWEEPS):
        again = False
        for i in range(W.shape[0]):
            for k in range(i + 1, W.shape[0]):
                again |= _rotate_pair(W, i, k)
        if not again:
            return True
    return False


@kernel
def orthogonalise(W: Matrix, scratch: Struct) -> bool:
    """Turn the leading square of W into Σ Vᵀ, and carry any further columns along.

    Returns False if MAX_SWEEPS did not suffice.
    """
    return _sweep(W, scratch.first, scratch.second)


@vectorised(vector.divide_by_squares)
def divide_by_squares(Z: Matrix, squares: Matrix, W: Matrix) -> bool:
    """Divide each row by its squared length. One too short for that becomes 0, and gives False."""
    regular = True
    for i in range(W.shape[0]):
        squares[0, i] = dot(row_of(W, i), row_of(W, i))
        long = squares[0, i] > smallest_square(W)
        scale(row_of(Z, i), row_of(W, i), real(W, 1) / squares[0, i] if long else real(W, 0))
        regular &= long
    return regular


@rarely
def _refine_inverse(Z: Matrix, W: Matrix) -> None:
    """Make each row of Z orthogonal to the other rows of W. A pass gains a factor of ε."""
    for _ in range(MAX_REFINEMENTS):
        worst = real(Z, 0)
        for i in range(Z.shape[0]):
            for k in range(Z.shape[0]):
                if k != i:
                    along = dot(row_of(Z, i), row_of(W, k))
                    worst = larger(worst, abs(along))
                    for j in range(Z.shape[1]):
                        Z[i, j] -= along * Z[k, j]
        if worst < sqrt(epsilon(Z)):
            return


@kernel
def is_graded(squares: Matrix) -> bool:
    """Whether squared lengths lie so far apart that roundoff in the long rows matters."""
    low, high = largest(squares), real(squares, 0)
    for i in range(squares.shape[1]):
        low, high = smaller(low, squares[0, i]), larger(high, squares[0, i])
    graded: bool = low < sqrt(epsilon(squares)) * high
    return graded


@kernel
def invert_rows(Z: Matrix, squares: Matrix, W: Matrix) -> bool:
    """From W = Σ Vᵀ make another matrix Z = Σ⁻¹ Vᵀ and the row Σ². False means Σ is singular.

    Rotations leave rows orthogonal only relative to their lengths. Between variables in very
    different units that is not enough for Zᵀ to be the inverse, so it is then refined.
    """
    regular = divide_by_squares(Z, squares, W)
    if is_graded(squares):
        _refine_inverse(Z, W)
    return regular


@rarely
def sort_rows(W: Matrix) -> None:
    """Put the longest row first."""
    for i in range(W.shape[0]):
        for k in range(i + 1, W.shape[0]):
            if dot(row_of(W, k), row_of(W, k)) > dot(row_of(W, i), row_of(W, i)):
                swap_rows(W, i, k)


@rarely
def project_off(A: Matrix, unit: Matrix) -> None:
    """Take from each row of A its part along a row of length 1."""
    for i in range(A.shape[0]):
        along = dot(unit, row_of(A, i))
        for j in range(unit.shape[1]):
            A[i, j] -= along * unit[0, j]


@rarely
def normalise(row: Matrix) -> Real:
    """Scale a row to length 1, unless it is too short to have a direction. Return its length."""
    square = dot(row, row)
    if not square > smallest_square(row):
        return real(row, 0)
    length = sqrt(square)
    scale(row, row, real(row, 1) / length)
    return length


@rarely
def split_rows(sigma: Matrix, W: Matrix) -> None:
    """Split Σ Vᵀ into the singular values, largest first, and Vᵀ in place.

    The vectors of zero singular values complete the others to an orthonormal basis.
    """
    n = W.shape[0]
    sort_rows(W)
    for i in range(n):
        row = row_of(W, i)
        sigma[0, i] = normalise(row)
        axis = 0
        # Some axis has at least 1/n of its square outside the span of the rows above.
        while sigma[0, i] == 0 and axis < n:
            fill(row, real(W, 0))
            W[i, axis] = 1
            for k in range(2 * i):
                project_off(row, row_of(W, k % i))
            axis = n if normalise(row) * real(W, n + 1) > 1 else axis + 1
