"""The public primitives, and their counts against closed formulas."""

import numpy as np
import pytest

from nbkf import linalg
from tests.support import assert_close, covariance

RNG = np.random.default_rng(0)
A, B = RNG.normal(size=(5, 5)), RNG.normal(size=(5, 5))


@pytest.mark.parametrize("band", [5, 15])
def test_qr(band):
    tall, carried = np.triu(RNG.normal(size=(15, 10)), -band), RNG.normal(size=(15, 2))
    tally = linalg.Tally()
    for counting in (None, tally):
        R, C = linalg.sparse_qr(tall, band, carried, tally=counting)
        assert_close(np.abs(R[:10]), np.abs(np.linalg.qr(tall, mode="r")))
        assert_close(R.T @ C, tall.T @ carried)
    heights = [min(band + 1, 15 - k) for k in range(10)]
    assert tally.total == sum(2 * h + 2 + 4 * h * (11 - k) for k, h in enumerate(heights))
    assert tally.sqrt == 10


def test_qr_of_a_wide_float32_matrix():
    R, carried = linalg.qr(A[:3].astype(np.float32))
    assert (R.dtype, carried.shape) == (np.float32, (3, 0))
    assert_close(R.T @ R, A[:3].T @ A[:3], "float32")


def test_elimination_and_back_substitution():
    matrix, first, second = A.copy(), linalg.Tally(), linalg.Tally()
    matrix[0, 0] = 0
    U, C = linalg.eliminate(matrix, B, tally=first)
    assert_close(linalg.back_substitute(U, C, tally=second), np.linalg.solve(matrix, B))
    assert (first.total, second.total) == (5 * 4 * 51 // 6, 5**3)


def test_cholesky():
    C, tally = covariance(RNG, 5), linalg.Tally()
    assert_close(linalg.cholesky(C, tally=tally), np.linalg.cholesky(C).T)
    assert tally.total == 5 * 6 * 11 // 6


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: linalg.sparse_qr(A, 1), "zero below"),
        (lambda: linalg.qr(A, B[:4]), "carried must have shape"),
        (lambda: linalg.eliminate(np.ones((2, 2)), [1, 2]), "singular"),
        (lambda: linalg.back_substitute(A, B), "upper triangular"),
        (lambda: linalg.back_substitute(1e-300, 1e300), "too large"),
        (lambda: linalg.cholesky(np.ones((2, 2))), "positive definite"),
        (lambda: linalg.cholesky([[2, 1], [0, 2]]), "symmetric"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
