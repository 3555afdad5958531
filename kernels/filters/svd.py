"""The SVD-KF of Kulikova and Tsyganova, "Improved discrete-time Kalman filtering within singular
value decomposition". It inverts nothing but the singular values of the innovation covariance.
"""

from .._jit.accounts import LIKELIHOOD, UPDATE, charge
from .._jit.kernel import kernel, not_inlined, rarely
from .._jit.layout import BOOKKEEPING, Fields, Matrix, Struct, lasting
from .._model.contract import Algorithm
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.status import NO_CONVERGENCE, SINGULAR_INNOVATION, SOUND
from ..forms import factor, spectral
from ..linalg import (
    add_product,
    copy,
    dot,
    first_rows,
    invert_rows,
    jacobi_scratch,
    multiply,
    orthogonalise,
    pick,
    rows_from,
    square_pivots,
    subtract_product,
    triangularise,
)
from ..smoothers.zhang_li import ZHANG_LI


def shared_scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        **spectral.scratch(sizes),
        "stack": (2 * n, n),
        "tall": (n + m, n),
        "left": (n + m, m),
        "SHt": (n, m),
        "G": (m, n),
        "Kt": (m, n),
        "w": (1, m),
        "sums": (1, m),
    }


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    innovation = {"Re": (m, m), "Z": (m, m), "Zt": (m, m), "small": jacobi_scratch(m, m)}
    noises = dict.fromkeys(("Q", "last_Q"), (n, n)) | dict.fromkeys(("R", "last_R"), (m, m))
    # The noises are decomposed again only when they differ from the last ones.
    return {**shared_scratch(sizes), **innovation, **lasting(BOOKKEEPING, noises), "T": (n, m)}


@not_inlined
def diagonalise(ws: Struct, S: Matrix, triangle: Matrix) -> int:
    """Turn a factor into Λ½ Vᵀ. Every use shares this one copy of the sweeps."""
    copy(S, triangle)
    return SOUND if orthogonalise(S, ws.work.jacobi) else NO_CONVERGENCE


@kernel
def decompose(ws: Struct, S: Matrix, A: Matrix, band: int) -> int:
    """S = Σ Vᵀ of a pre-array. The triangle of its QR needs few sweeps."""
    triangularise(A, band)
    return diagonalise(ws, S, first_rows(A, ws.n))


@rarely
def _is_new(last: Matrix, A: Matrix) -> bool:
    """Whether A differs from the last one, which it then becomes."""
    new = False
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            new |= last[i, j] != A[i, j]
            last[i, j] = A[i, j]
    return new


@kernel
def prepare_dynamics(ws: Struct) -> None:
    """Q and R enter by their own SVD, or with noise="cholesky" as triangles (Remark 2)."""
    if ws.options.noise:
        copy(ws.work.Q, ws.Q)
    elif _is_new(ws.work.last_Q, ws.Q):
        diagonalise(ws, ws.work.Q, ws.Q)


@kernel
def prepare_sensor(ws: Struct) -> None:
    if ws.options.noise:
        copy(ws.work.R, ws.R)
    elif _is_new(ws.work.last_R, ws.R):
        copy(ws.work.R, ws.R)
        orthogonalise(ws.work.R, ws.work.small)


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Decompose [S Fᵀ; Q½] (eq. 18)."""
    n, stack = ws.n, ws.work.stack
    propagate(ws, target.x, source.x)
    multiply(first_rows(stack, n), source.S, ws.Ft)
    copy(rows_from(stack, n), ws.work.Q)
    target.unknown = 0
    return decompose(ws, target.S, stack, pick(ws.options.noise, n, stack.shape[0]))


@kernel
def apply_gain(ws: Struct, updated: Matrix, S: Matrix, R: Matrix) -> int:
    """Decompose [S (I − K H)ᵀ; R½ Kᵀ], which holds for any gain (eq. 21)."""
    work = ws.work
    subtract_product(first_rows(work.tall, ws.n), S, work.SHt, work.Kt)
    multiply(rows_from(work.tall, ws.n), R, work.Kt)
    return decompose(ws, updated, work.tall, work.tall.shape[0])


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """K = P Hᵀ Re⁻¹ from the SVD of [S Hᵀ; R½], then that of Joseph's form (eqs. 19 to 23)."""
    n, m, work = ws.n, ws.m, ws.work
    innovate(ws, source.x)

    # Re = D½ Qᵀ of the innovation covariance (eq. 19), and Z = D⁻½ Qᵀ.
    multiply(work.SHt, source.S, ws.Ht)
    copy(first_rows(work.left, n), work.SHt)
    copy(rows_from(work.left, n), work.R)
    triangularise(work.left, pick(ws.options.noise, n, work.left.shape[0]))
    copy(work.Re, first_rows(work.left, m))
    if not square_pivots(ws.pivots, work.sums, work.Re):
        return SINGULAR_INNOVATION
    if not orthogonalise(work.Re, work.small):
        return NO_CONVERGENCE
    invert_rows(work.Z, ws.pivots, work.Re)
    copy(work.Zt, work.Z.T)

    # G = D⁻½ K̄ᵀ and w = D⁻½ ē (eqs. 20, 22 and 23)
    multiply(work.T, work.SHt, work.Zt)
    multiply(work.G, work.T.T, source.S)
    multiply(work.Kt, work.Zt, work.G)
    multiply(work.w, ws.innovation, work.Zt)
    add_product(target.x, source.x, work.w, work.G)
    charge(ws, UPDATE)
    ws.nis = dot(work.w, work.w)  # with D in ws.pivots, eq. 25
    charge(ws, LIKELIHOOD)
    target.unknown = 0
    return apply_gain(ws, target.S, source.S, work.R)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    copy(Kt, ws.work.Kt)
    factor.gram(S, ws.work.Re)


METHOD = Algorithm(
    name="svd",
    description="SVD-KF of Kulikova and Tsyganova. Holds eigenfactors; takes singular Q, R and P.",
    form=spectral.SPECTRAL,
    smoother=ZHANG_LI,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    is_kalman=True,
    prepare_dynamics=prepare_dynamics,
    prepare_sensor=prepare_sensor,
    options={"noise": ("svd", "cholesky")},
)
