"""A frame of a box tracker with noises that follow each box, against NumPy over all tracks."""

import numpy as np
import pytest

import nbkf
from bench.problems import best_times
from bench.test_core import assert_agree

F, H = np.eye(8) + np.eye(8, k=4), np.eye(4, 8)
X0, P0 = np.ones(8), np.full(8, 10.0)


def with_bank(q, r, z):
    bank, live = nbkf.Bank(nbkf.Model(F, H, 1, 1), X0, P0, len(z)), np.arange(len(z))

    def frame():
        bank.predict(Q=nbkf.Covariance.from_variances(q), members=live)
        R = nbkf.Covariance.from_variances(r)
        distances = bank.distances(z, R=R, members=live)
        bank.update(z, R=R, members=live)
        x = bank.x
        bank.reset(3, X0, P0)
        return distances, x

    return frame


def with_numpy(q, r, z):
    """It slices in place of H, adds to diagonals in place, and factors S once for both uses."""
    count, start, Ft = len(z), np.diag(P0), F.T.copy()
    state = [np.tile(X0, (count, 1)), np.tile(start, (count, 1, 1))]
    ones, maps = np.ones((5, count)), np.empty((count, 4, 5))

    def frame():
        x, P = state[0] @ Ft, F @ (state[1].reshape(-1, 8) @ Ft).reshape(-1, 8, 8)
        P.reshape(count, 64)[:, ::9] += q
        S = P[:, :4, :4].copy()
        S.reshape(count, 16)[:, ::5] += r
        W = np.linalg.inv(np.linalg.cholesky(S))
        # One product whitens all pairs: [W, −W h] times [z, 1].
        maps[..., :4], maps[..., 4:], ones[:4] = W, -W @ x[:, :4, None], z.T
        white = (maps.reshape(-1, 5) @ ones).reshape(count, 4, count)
        distances = np.einsum("kij,kij->kj", white, white)
        G = W @ P[:, :4]
        Gt = G.swapaxes(1, 2)
        x += (Gt @ (W @ (z - x[:, :4])[..., None]))[..., 0]
        P -= Gt.copy() @ G
        read = x.copy()
        x[3], P[3] = X0, start
        state[:] = x, P
        return distances, read

    return frame


@pytest.mark.parametrize("side", ["nbkf", "NumPy"])
@pytest.mark.parametrize("tracks", [8, 64, 1000])
def test_a_frame(race, tracks, side):
    rng = np.random.default_rng(0)
    q, r, z = (rng.uniform(1, 2, (tracks, size)) for size in (8, 4, 4))
    ours, theirs = with_bank(q, r, z), with_numpy(q, r, z)
    for _ in range(5):
        assert_agree(ours(), theirs())
    race(f"frame of {tracks} tracks", side, ours if side == "nbkf" else theirs, 1)


@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_reset(note, method):
    """In frames of 100 tracks. A step comes first, so that there is something to undo."""
    q, r, z = (np.ones((100, size)) for size in (8, 4, 4))
    bank, some = nbkf.Bank(nbkf.Model(F, H, 1, 1), X0, P0, 100, method), np.arange(1)

    def step():
        bank.predict(members=some)

    frame, alone, both = best_times([with_bank(q, r, z), step, lambda: (step(), bank.reset())], 0.3)
    note(f"reset of 100 members, {method}: {(both - alone) / frame:.1f} frames")
