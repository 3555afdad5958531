"""Orthonormal rows that span the directions along which nothing is known.

Whether such a direction survives, or is seen, must not depend on the units of the states. So a sum
counts as zero if it is lost among its own terms, and is then stored as an exact zero.
"""

from .._jit.kernel import kernel, rarely
from .._jit.layout import Matrix, Real
from .._jit.numbers import epsilon, rank_tolerance, real, sqrt
from .elementwise import dot
from .jacobi import normalise, project_off, row_of


@kernel
def _unless_lost(like: Matrix, total: Real, terms: Real) -> Real:
    return total if abs(total) > real(like, 16) * epsilon(like) * terms else real(like, 0)


@kernel
def _size_of_terms(a: Matrix, b: Matrix) -> Real:
    size = real(a, 0)
    for j in range(a.shape[1]):
        size += abs(a[0, j] * b[0, j])
    return size


@rarely
def carry_basis(ahead: Matrix, terms: Matrix, basis: Matrix, F: Matrix) -> int:
    """Span the images of the rows under F with the first rows of `ahead`, and count those.

    `terms` is a row of scratch.
    """
    count = 0
    for i in range(basis.shape[0]):
        row = row_of(ahead, count)
        for j in range(F.shape[0]):
            row[0, j] = dot(row_of(basis, i), row_of(F, j))
            terms[0, j] = _size_of_terms(row_of(basis, i), row_of(F, j))
        for k in range(count):
            reach = _size_of_terms(terms, row_of(ahead, k))
            project_off(row, row_of(ahead, k))
            for j in range(F.shape[0]):
                terms[0, j] += reach * abs(ahead[k, j])
        survives = False
        for j in range(F.shape[0]):
            survives |= abs(row[0, j]) > rank_tolerance(row) * terms[0, j]
            row[0, j] = _unless_lost(row, row[0, j], terms[0, j])
        for k in range(count):
            project_off(row, row_of(ahead, k))
        if survives and normalise(row) > 0:
            count += 1
    return count


@kernel
def _seen(h: Matrix, row: Matrix) -> Real:
    seen = dot(h, row)
    return seen if abs(seen) > rank_tolerance(h) * _size_of_terms(h, row) else real(h, 0)


@rarely
def narrow_basis(basis: Matrix, H: Matrix) -> int:
    """Rotate into the first rows the directions that no row of H sees, and count those."""
    count: int = basis.shape[0]
    for k in range(H.shape[0]):
        h = row_of(H, k)
        # All that h sees passes from row to row, and ends in the last.
        held = _seen(h, row_of(basis, 0)) if count else real(h, 0)
        for i in range(1, count):
            own = _seen(h, row_of(basis, i))
            if held == 0:
                held = own
                continue
            size = abs(held) + abs(own)
            length = size * sqrt((held / size) * (held / size) + (own / size) * (own / size))
            cosine, sine = own / length, held / length
            for j in range(basis.shape[1]):
                a, b = cosine * basis[i - 1, j], sine * basis[i, j]
                basis[i, j] = cosine * basis[i, j] + sine * basis[i - 1, j]
                basis[i - 1, j] = _unless_lost(h, a - b, abs(a) + abs(b))
            held = length
        if held != 0:
            count -= 1
    return count
