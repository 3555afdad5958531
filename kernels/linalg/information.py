"""Paige and Saunders' orthogonal factorisation, one block row at a time.

What is known of a state x is held as equations W x = y with errors of unit variance, in one
matrix [W, y] in echelon form. It is regular, and x determined, if the last pivot is not zero.
From regular blocks come regular ones, so only the other cases need decisions about rank.
"""

from .._jit.kernel import kernel, not_inlined, rarely
from .._jit.layout import Fields, Matrix, Struct
from .._jit.numbers import larger, rank_tolerance, real
from .._jit.views import columns_from, first_columns, first_rows, rows_from
from .elementwise import all_between, column_squares, copy, fill, scale, swap_rows
from .householder import to_echelon, triangularise, triangularise_with
from .jacobi import row_of


def information_scratch(n: int, m: int) -> Fields:
    stacks = {"left": (2 * n, n), "right": (2 * n, n + 1), "rest": (2 * n, n + 1)}
    return {**stacks, "tall": (m + n, n + 1), "floors": (1, n), "sizes": (1, n)}


@kernel
def is_regular(W: Matrix) -> bool:
    regular: bool = W[W.shape[0] - 1, W.shape[0] - 1] != 0
    return regular


@rarely
def reduce_equations(A: Matrix, floors: Matrix) -> None:
    """Bring equations to echelon form, given the squared sizes of their columns in `floors`."""
    n = floors.shape[1]
    scale(floors, floors, rank_tolerance(A) * rank_tolerance(A))
    for i in range(A.shape[0]):
        for j in range(n):
            if A[i, j] * A[i, j] <= floors[0, j]:
                A[i, j] = 0  # roundoff, which would later pass for the size of its column
    rank = to_echelon(first_columns(A, n), columns_from(A, n), floors)
    fill(rows_from(A, rank), real(A, 0))


@rarely
def _eliminate_by_rank(
    left: Matrix, right: Matrix, rest: Matrix, floors: Matrix, sizes: Matrix
) -> None:
    n, zero = left.shape[1], real(left, 0)
    # Empty equations go last, where no reflection turns them into roundoff.
    filled = 0
    for i in range(2 * n):
        empty = all_between(row_of(left, i), zero, zero)
        if not (empty and all_between(first_columns(row_of(right, i), n), zero, zero)):
            swap_rows(left, i, filled)
            swap_rows(right, i, filled)
            filled += 1
    column_squares(sizes, first_columns(right, n))
    column_squares(floors, left)
    scale(floors, floors, rank_tolerance(left) * rank_tolerance(left))
    rank = to_echelon(left, right, floors)
    fill(rest, real(rest, 0))
    copy(first_rows(rest, 2 * n - rank), rows_from(right, rank))
    fill(rows_from(right, rank), real(rest, 0))
    # What remains can be far weaker than the equations that it came from, and its roundoff too.
    column_squares(floors, first_columns(rest, n))
    share = real(rest, 0)
    for j in range(n):
        if sizes[0, j] > 0:
            share = larger(share, floors[0, j] / sizes[0, j])
    scale(floors, sizes, larger(share, rank_tolerance(rest)))
    reduce_equations(rest, floors)
    copy(rows_from(right, n), first_rows(rest, n))


@not_inlined
def eliminate_state(work: Struct, regular: bool) -> None:
    """Eliminate a from the equations left · a + right · [b; −1] = 0.

    `left` is a square on top of a triangle. The top halves become the sealed block row that
    gives a from b, and the bottom half of `right` becomes the [W, y] of b.
    """
    n = work.left.shape[1]
    if regular:
        triangularise_with(work.left, work.right, n)
        triangularise(rows_from(work.right, n), n)
    else:
        _eliminate_by_rank(work.left, work.right, work.rest, work.floors, work.sizes)


@kernel
def absorb_equations(work: Struct, m: int, regular: bool) -> None:
    """Reduce `tall`, which is m new equations on top of [W, y], to the new [W, y] on its top."""
    if regular:
        triangularise(work.tall, m)
    else:
        column_squares(work.floors, first_columns(work.tall, work.floors.shape[1]))
        reduce_equations(work.tall, work.floors)


@kernel
def solve_echelon(x: Matrix, Wy: Matrix) -> None:
    """A solution of W x = y, with zeros for the entries that are free."""
    n = x.shape[1]
    fill(x, real(x, 0))
    for i in range(n - 1, -1, -1):
        lead = i
        while lead < n and Wy[i, lead] == 0:
            lead += 1
        if lead < n:
            rest = Wy[i, n]
            for j in range(n - 1, lead, -1):
                rest -= Wy[i, j] * x[0, j]
            x[0, lead] = rest / Wy[i, lead]


@kernel
def smooth_block_row(work: Struct, later: Matrix) -> None:
    """Combine the sealed row on top of `work` with the smoothed [W, y] of the next state (§3.5).

    Eliminating that state leaves the smoothed [W, y] of this one in the bottom of `right`.
    """
    n = later.shape[0]
    R, coupling = first_rows(work.left, n), first_columns(first_rows(work.right, n), n)
    regular, spare = is_regular(R) and is_regular(later), first_columns(first_rows(work.rest, n), n)
    copy(spare, R)
    copy(R, coupling)
    copy(coupling, spare)
    copy(rows_from(work.left, n), first_columns(later, n))
    copy(rows_from(work.right, n), later)
    fill(first_columns(rows_from(work.right, n), n), real(R, 0))
    eliminate_state(work, regular)
