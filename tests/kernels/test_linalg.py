"""The primitives against NumPy: portable, and as vector code for three register files."""

import numpy as np
import pytest
from llvmlite import ir
from numba import types

from nbkf.kernels import linalg as la
from nbkf.kernels._jit import vectors
from nbkf.kernels._jit.blocks import WRITABLE, Geometry
from nbkf.kernels._jit.layout import INTEGER, REAL
from nbkf.kernels.linalg.vector import householder, ud
from tests.kernels import harness
from tests.support import assert_close, covariance

AVX512, AVX2, SSE2 = (64, 32), (32, 16), (16, 16)

# The sizes hit one partial vector, whole vectors, a lone last lane, and loops with remainders.
SETTINGS = [
    (None, "float64", 1, 1),
    (None, "float32", 7, 4),
    (AVX512, "float64", 1, 2),
    (AVX512, "float64", 8, 3),
    (AVX512, "float64", 9, 16),
    (AVX512, "float64", 59, 13),
    (AVX512, "float32", 6, 11),
    (AVX512, "float32", 35, 17),
    (AVX2, "float64", 4, 5),
    (AVX2, "float64", 30, 7),
    (SSE2, "float64", 17, 3),
    (SSE2, "float32", 7, 10),
]


@pytest.fixture(params=SETTINGS, ids=str)
def setting(request, monkeypatch):
    registers, dtype, n, m = request.param
    monkeypatch.setattr(vectors, "register_file", lambda: registers)

    def run(function, **fields):
        # The constant keeps the compiled code of each register file apart.
        return harness.run(
            function, dtype, bool(registers), n=n, m=m, tag=sum(registers or ()), **fields
        )

    return run, np.random.default_rng(n), dtype, n, m


def test_products(setting):
    run, rng, dtype, n, m = setting

    def products(ws):
        la.multiply(ws.AB, ws.A, ws.B)
        la.add_product(ws.plus, ws.D, ws.B.T, ws.At)
        la.subtract_product(ws.D, ws.D, ws.A, ws.B)
        la.subtract_symmetric_product(ws.square, ws.S, ws.A, ws.At)
        la.mirror(ws.square)
        la.symmetric_times(ws.SA, ws.S, ws.A)
        la.copy(ws.flipped, ws.A.T)
        la.multiply(la.first_columns(ws.wide, ws.m), ws.S, ws.A)
        la.copy(la.columns_from(ws.wide, ws.m), ws.S)

    A, B, D, S = (
        rng.normal(size=(n, m)),
        rng.normal(size=(m, n)),
        rng.normal(size=(n, n)),
        covariance(rng, n),
    )
    results = {"AB": A @ B, "plus": D + B.T @ A.T, "square": S - A @ A.T, "SA": S @ A}
    results |= {"flipped": A.T, "wide": np.hstack([S @ A, S])}
    ws = run(products, A=A, At=A.T, B=B, D=D, S=S, **{k: v.shape for k, v in results.items()})
    for name, expected in (results | {"D": D - A @ B}).items():
        assert_close(getattr(ws, name), expected, dtype, condition=3)
    assert (ws.square == ws.square.T).all()


@pytest.mark.sweep_beyond(4)
def test_elimination_and_substitution(setting):
    run, rng, dtype, n, m = setting

    def solve(ws):
        ws.definite = la.ldl(ws.V, ws.U, ws.A, la.epsilon(ws.A))
        la.forward_substitute(ws.X, ws.V.T, ws.B)
        la.back_substitute(ws.X, ws.V, ws.B)
        la.solve_row(ws.x, ws.b, ws.V)
        la.solve_row_unit(ws.y, ws.b, ws.U)
        ws.square = la.dot(ws.x, ws.y)
        ws.accepts_negative = la.ldl(ws.W, ws.U, ws.indefinite, la.epsilon(ws.A))

    A, B, b = covariance(rng, n), rng.normal(size=(n, m)), rng.normal(size=(1, n))
    indefinite = A.copy()
    indefinite[n // 2, n // 2] = -1
    ws = run(
        solve,
        A=A,
        B=B,
        b=b,
        indefinite=indefinite,
        X=(n, m),
        x=(1, n),
        y=(1, n),
        square=REAL,
        definite=INTEGER,
        accepts_negative=INTEGER,
        **dict.fromkeys("VUW", (n, n)),
    )
    assert (ws.definite, ws.accepts_negative) == (1, 0)
    L = np.linalg.cholesky(A)
    assert_close(np.triu(ws.V), (L * np.diag(L)).T, dtype)
    assert_close(ws.X, np.linalg.solve(A, B), dtype)
    assert_close(ws.square, b[0] @ np.linalg.solve(A, b[0]), dtype)


def test_semidefinite_factors(setting):
    run, rng, dtype, n, m = setting

    def factor(ws):
        la.ldl_semidefinite(ws.V, ws.U, ws.A, ws.floors)
        la.forward_substitute(ws.X, ws.V.T, ws.B)
        la.back_substitute(ws.X, ws.V, ws.B)
        ws.rank = la.cholesky_semidefinite(ws.S, ws.U, ws.A, la.sqrt(la.epsilon(ws.A)))

    rank = (n + 1) // 2
    repeated = np.arange(n) // 2
    A = covariance(rng, rank)[np.ix_(repeated, repeated)]
    B = A @ rng.normal(size=(n, m))
    ws = run(
        factor,
        A=A,
        B=B,
        floors=np.full((1, n), 1e-3),
        X=(n, m),
        rank=INTEGER,
        **dict.fromkeys("VUS", (n, n)),
    )
    assert_close(A @ ws.X, B, dtype)
    assert ws.rank == rank
    assert_close(np.triu(ws.S).T @ ws.S, A, dtype)


@pytest.mark.sweep_beyond(6)
@pytest.mark.parametrize("shape", ["sparse", "dense"])
def test_householder(setting, shape):
    run, rng, dtype, n, m = setting

    def reflect(ws):
        la.triangularise_with(ws.A, ws.B, ws.band)
        la.triangularise_with(ws.scaled, ws.scaled_B, ws.band)

    rows = n + m if shape == "sparse" else n
    band = m if shape == "sparse" else rows
    A, B = np.triu(rng.normal(size=(rows, n)), -band), rng.normal(size=(rows, m))
    # Columns whose squares would underflow or overflow, and one of zeros.
    scales = np.ones(n)
    scales[n // 2], scales[-1] = np.finfo(dtype).tiny ** 0.6, np.finfo(dtype).max ** 0.6
    keep = np.arange(n) != n // 3 + 1
    ws = run(reflect, A=A, B=B, scaled=A * scales * keep, scaled_B=B, band=band)
    for U, C, given in ((ws.A[:n], ws.B, A), (ws.scaled[:n] / scales, ws.scaled_B, A * keep)):
        assert not np.tril(U, -1).any()
        assert_close(U.T @ U, given.T @ given, dtype, condition=5)
        assert_close(U.T @ C[:n], given.T @ B, dtype, condition=5)
        assert_close(C.T @ C, B.T @ B, dtype, condition=5)


def test_weighted_gram_schmidt(setting):
    run, rng, dtype, n, _ = setting

    def orthogonalise(ws):
        la.weighted_gram_schmidt(ws.U, ws.D, ws.A, ws.weights)

    A, weights = np.triu(rng.normal(size=(2 * n, n)), -n), rng.uniform(0.5, 2, (1, n))
    A[:, n // 3 + 1 : n // 3 + 2] = 0  # a state that is known exactly
    ws = run(orthogonalise, A=A, weights=weights, U=(n, n), D=(1, n))
    assert (np.tril(ws.U) == np.eye(n)).all()
    assert_close(ws.U.T * ws.D @ ws.U, A.T * np.append(weights, np.ones(n)) @ A, dtype, condition=5)


@pytest.mark.parametrize("registers", [AVX512, AVX2, SSE2])
def test_the_code_of_the_largest_factorisations_stays_short(monkeypatch, registers):
    """Code for each pair of strips would run to 100,000 instructions, and compile for minutes."""
    monkeypatch.setattr(vectors, "register_file", lambda: registers)
    n, kind = 256, ir.FunctionType(ir.VoidType(), [ir.DoubleType().as_pointer()])
    function = ir.Function(ir.Module(), kind, "factorise")
    code = vectors.Code(ir.IRBuilder(function.append_basic_block()), types.float64)
    tall, square, row = (
        vectors.Rows(code, function.args[0], Geometry(rows, n, n, WRITABLE))
        for rows in (2 * n, n, 1)
    )
    householder._reflect_columns(code, tall, tall.narrowed(n), n)
    ud._gram_schmidt(code, square, row, tall, row)
    assert sum(len(block.instructions) for block in function.blocks) < 15_000
