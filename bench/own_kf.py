"""The conventional filter as a user would write it, on the public primitives alone."""

import nbkf
from nbkf.kernels import kernel, linalg


@kernel
def predict(P, F, Q, work):
    linalg.mirror(P)
    linalg.multiply(work.PFt, P, F.T)
    linalg.add_symmetric_product(P, Q, F, work.PFt)


@kernel
def update(P, dx, pivots, e, H, R, work):
    linalg.copy(work.Ht, H.T)
    linalg.multiply(work.Y, H, P)
    linalg.add_symmetric_product(work.S, R, work.Y, work.Ht)
    if not linalg.ldl(work.V, work.U, work.S, linalg.epsilon(R)):
        return linalg.real(P, 0)
    linalg.forward_substitute(work.G, work.V.T, work.Y)
    linalg.solve_row_unit(work.w, e, work.U)
    linalg.multiply(dx, work.w, work.G)
    linalg.subtract_symmetric_product(P, P, work.Y.T, work.G)
    linalg.diagonal(pivots, work.V)
    linalg.divide(e, work.w, pivots)
    return linalg.dot(work.w, e)


def scratch(n, m):
    squares = dict.fromkeys(("S", "V", "U"), (m, m)) | {"PFt": (n, n)}
    return squares | {"Y": (m, n), "G": (m, n), "Ht": (n, m), "w": (1, m)}


conventional = nbkf.Method("conventional", "covariance", update, predict, scratch)
update_only = nbkf.Method("conventional update", "covariance", update, scratch=scratch)
