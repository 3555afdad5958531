"""Potter's and Carlson's square-root updates as methods of one's own, raced against nbkf's.

Both take one measurement at a time, so they first make the noises independent. See Potter and
Stern, "Statistical filtering of space navigation measurements", and Carlson, "Fast triangular
formulation of the square root filter".
"""

import nbkf
from nbkf.kernels import kernel
from nbkf.kernels.linalg import (
    dot,
    fill,
    first_rows,
    forward_substitute,
    multiply,
    real,
    rows_from,
    solve_row,
    sqrt,
)


def scratch(n, m):
    return {"H": (m, n), "e": (1, m), "f": (1, n), "k": (1, n)}


@kernel
def whiten(e, H, R, work):
    """Divide the measurements by their noise's factor, which leaves each a variance of 1."""
    solve_row(work.e, e, R)
    forward_substitute(work.H, R.T, H)


@kernel
def correct(dx, h, e, variance, work):
    """Add the gain k / variance times what is left of the innovation, and return its square."""
    rest = e - dot(h, dx)
    weight = rest / variance
    for i in range(dx.shape[1]):
        dx[0, i] += weight * work.k[0, i]
    return weight * rest


@kernel
def potter_update(S, dx, pivots, e, H, R, work):
    """With f = h Sᵀ, k = f S and a = f fᵀ + 1, S becomes S − fᵀ k / (a + √a)."""
    whiten(e, H, R, work)
    f, k, nis = work.f, work.k, real(S, 0)
    for j in range(H.shape[0]):
        h = first_rows(rows_from(work.H, j), 1)
        multiply(f, h, S.T)
        multiply(k, f, S)
        a = dot(f, f) + real(S, 1)
        shrink = real(S, 1) / (a + sqrt(a))
        for i in range(S.shape[0]):
            share = shrink * f[0, i]
            for c in range(S.shape[1]):
                S[i, c] -= share * k[0, c]
        pivots[0, j] = a * R[j, j] * R[j, j]
        square = correct(dx, h, work.e[0, j], a, work)
        nis += square
    return nis


@kernel
def carlson_update(S, dx, pivots, e, H, R, work):
    """S stays upper triangular. Its rows are updated from the last, while a and k are summed."""
    whiten(e, H, R, work)
    n, k, nis = S.shape[0], work.k, real(S, 0)
    for j in range(H.shape[0]):
        h, a = first_rows(rows_from(work.H, j), 1), real(S, 1)
        fill(k, real(S, 0))
        for i in range(n - 1, -1, -1):
            f = S[i, i] * h[0, i]
            for c in range(i + 1, n):
                f += S[i, c] * h[0, c]
            grown = a + f * f
            root = sqrt(a * grown)
            keep, take, a = a / root, f / root, grown
            for c in range(i, n):
                old = S[i, c]
                S[i, c] = keep * old - take * k[0, c]
                k[0, c] += f * old
        pivots[0, j] = a * R[j, j] * R[j, j]
        square = correct(dx, h, work.e[0, j], a, work)
        nis += square
    return nis


potter = nbkf.Method("potter", holds="factor", update=potter_update, scratch=scratch)
carlson = nbkf.Method("carlson", holds="factor", update=carlson_update, scratch=scratch)


def plot(sizes=((2, 1), (6, 3))):
    return nbkf.scaling(["sqrt", potter, carlson], sizes, progress=False).plot()


if __name__ == "__main__":
    for method in (potter, carlson):
        nbkf.check_method(method)
        print(method.name, nbkf.flop_formula(method), sep=": ")
    plot([(2, 1), (4, 2), (8, 4), (16, 8), (32, 16)]).savefig("own_method.png")
