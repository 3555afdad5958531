"""Tracks, against the dense weighted least-squares solution."""

import copy
import pickle
import tracemalloc

import numba
import numpy as np
import pytest
from numba.core.runtime import rtsys

import nbkf
from nbkf import Covariance, kernels
from tests.support import assert_close, covariance, python
from tests.test_unknown_start import NILE


class Dense:
    """Every equation so far. A state is observable if the null space leaves it alone."""

    def __init__(self, n):
        self.sizes, self.equations = [n], []

    def add(self, blocks, side, C, observed):
        W = np.linalg.inv(np.linalg.cholesky(C))
        self.equations.append(({k: W @ A for k, A in blocks.items()}, W @ side, observed))

    def rollback(self, k):
        del self.sizes[k + 1 :]
        self.equations = [e for e in self.equations if max(e[0]) + e[2] <= k]

    def solve(self, k):
        starts = np.cumsum([0, *self.sizes])
        rows, sides = [np.zeros((1, starts[-1]))], [[0]]
        for blocks, side, _ in self.equations:
            rows.append(np.zeros((len(side), starts[-1])))
            sides.append(side)
            for j, A in blocks.items():
                rows[-1][:, starts[j] : starts[j + 1]] = A
        A, part = np.vstack(rows), slice(starts[k], starts[k + 1])
        inverse = np.linalg.pinv(A, rcond=1e-12)
        observable = np.abs(inverse @ A - np.eye(starts[-1]))[part].max() < 1e-7
        scale = 1 if observable else np.nan
        b, P = np.concatenate(sides), inverse @ inverse.T
        x = inverse @ b
        # A barely seen state can be huge, and pinv spreads its roundoff over the others.
        x += P @ (A.T @ (b - A @ x.astype(np.longdouble))).astype(float)
        return scale * x[part], scale * P[part, part]


def in_any_form(rng, C):
    L = np.linalg.cholesky(C)
    forms = [Covariance.from_factor(L), Covariance.from_inverse_factor(np.linalg.inv(L))]
    return [C, C, C.tolist(), Covariance.from_inverse(np.linalg.inv(C)), *forms][rng.integers(6)]


def assert_step(track, dense, k):
    x, P = dense.solve(k)
    condition = 1e3 * (np.linalg.cond(P) if np.isfinite(x).all() else 1)
    assert_close(track.estimate(k), x, condition=condition)
    assert_close(track.covariance(k), P, condition=condition)
    W = track.inverse_factor(k)
    assert_close(W @ P @ W.T, np.eye(len(x)) + 0 * P, condition=condition)


@pytest.mark.parametrize("seed", range(60))
def test_random_sequences_of_verbs(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 5))
    track, dense = nbkf.Track(n, max_states=4, capacity=40 if seed % 2 else None), Dense(n)
    for verb in rng.choice(5, 35, p=[0.35, 0.4, 0.13, 0.06, 0.06]):
        k, size = track.latest, dense.sizes[-1]
        if verb == 0:
            rows, new = (size, size) if rng.random() < 0.4 else rng.integers(1, 5, 2)
            F, c, Q = rng.normal(size=(rows, size)), rng.normal(size=rows), covariance(rng, rows)
            F[:, 0] *= rng.random() < 0.8
            E = None if rows <= new and rng.random() < 0.6 else rng.normal(size=(rows, new))
            track.evolve(F, in_any_form(rng, Q), c, E, None if rows == new else new)
            dense.sizes.append(new)
            dense.add({k: -F, k + 1: np.eye(rows, new) if E is None else E}, c, Q, False)
        elif verb == 1:
            rows = rng.choice([1, 1, 2, 3, 7])
            z, H, R = rng.normal(size=rows), rng.normal(size=(rows, size)), covariance(rng, rows)
            if rng.random() < 0.3:
                H[-1] = H[0]  # one sensor read twice
            seen = rng.random(rows) < 0.85
            track.observe(np.where(seen, z, np.nan), H, in_any_form(rng, R))
            if seen.any():
                dense.add({k: H[seen]}, z[seen], R[np.ix_(seen, seen)], True)
        elif verb == 2:
            track.smooth()
            for step in range(track.earliest, k):
                assert_step(track, dense, step)
        elif verb == 3 and k > track.earliest:
            track.forget(rng.integers(track.earliest, k))
        elif verb == 4:
            track.rollback(step := rng.integers(track.earliest, k + 1))
            dense.rollback(step)
        assert_step(track, dense, track.latest)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_the_nile_with_no_prior(dtype):
    track = nbkf.Track(1, dtype=dtype)
    for k, flow in enumerate(NILE):
        if k:
            track.evolve(1, 1469.1)
        track.observe(flow, 1, Covariance.from_weights(15099**-0.5))
    assert_close(track.estimate(0), NILE[:1], dtype)
    track.smooth()
    found = [track.estimate()[0], track.estimate(0)[0], track.covariance(0)[0, 0]]
    expected = [798.37029261, 1111.66831913, 4032.15794181]
    assert found == pytest.approx(expected, abs=1e-8, rel=100 * float(np.finfo(dtype).eps))


def test_a_sensor_along_an_axis_determines_no_other_axis():
    track = nbkf.Track(2, max_states=4)
    for _ in range(5):
        track.observe(1, [1, 0], 1)
        assert np.isnan(track.estimate()).all()
        track.evolve(np.eye(2), np.array([[2, 0.7], [0.7, 1]]))


def test_growing_and_copying_keep_every_step():
    track, rng = nbkf.Track(4), np.random.default_rng(0)
    F, seen = np.eye(4), {}
    for k in range(3000):
        track.observe(rng.normal(size=4), F, F)
        seen[k] = track.estimate()
        track.evolve(F, F)
        if k % 3 == 2:
            track.forget(k // 3)
    twins = [copy.deepcopy(track), copy.copy(track), pickle.loads(pickle.dumps(track))]
    track.smooth()
    for twin in twins:
        assert all((twin.estimate(k) == seen[k]).all() for k in range(twin.earliest, 3000))


@numba.njit
def fixed_lag(ws, zs, F, repeats, lagged, forecast, P):
    status, latest = 0, 0
    for _ in range(repeats):
        for z in zs:
            status |= kernels.evolve(ws, F, F)
            for _ in range(3):
                status |= kernels.evolve(ws, F, F)
            status |= kernels.estimate(ws, forecast) | kernels.rollback(ws, -4)
            status |= kernels.observe(ws, z, F, F) | kernels.smooth(ws)
            latest += 1
            if latest > 4:
                status |= kernels.estimate(ws, lagged, -5) | kernels.covariance(ws, P, -5)
                status |= kernels.forget(ws, -6)
    return status


def test_fixed_lag_smoothing_and_forecasts_run_in_constant_memory():
    z, F = np.random.default_rng(0).normal(size=(50, 4)), np.eye(4)
    results, whole = (np.zeros(4), np.zeros(4), np.zeros((4, 4))), nbkf.Track(4)
    assert fixed_lag(nbkf.Track(4, capacity=9).workspace, z, F, 1, *results) == kernels.OK
    for row in z:
        whole.evolve(F, F)
        forecast = whole.estimate()
        whole.observe(row, F, F)
    whole.smooth()
    for actual, expected in zip(
        results, (whole.estimate(-5), forecast, whole.covariance(-5)), strict=True
    ):
        assert_close(actual, expected)
    track, before = nbkf.Track(4, capacity=9), rtsys.get_allocation_stats().alloc
    tracemalloc.start()
    assert fixed_lag(track.workspace, z, F, 400, *results) == kernels.OK
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (rtsys.get_allocation_stats().alloc - before, track.latest) == (6, 20_000)
    assert peak < 10_000
    assert fixed_lag(nbkf.Track(4, capacity=3).workspace, z[:1], F, 1, *results) & kernels.FULL


def test_timing_and_counting():
    track = nbkf.Track(1, timed=True, counted=True)
    for _ in range(5):
        track.evolve(1, 1)
        track.observe(1, 1, 1)
    track.smooth()
    flops = track.flops
    assert track.timing.count == 5
    assert min(flops.predict.total, flops.update.total, flops.smooth.total) > 0


EYE = np.eye(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: t.evolve(EYE, np.ones((2, 2))), "Q must not be singular"),
        (lambda t: t.evolve(EYE, np.triu(EYE + 1)), "Q must be symmetric"),
        (lambda t: t.evolve(np.eye(3), np.eye(3)), r"F must have shape \(any, 2\)"),
        (lambda t: t.evolve(EYE * np.nan, EYE), "F must be finite"),
        (lambda t: t.evolve(EYE, EYE, c=np.ones(3)), "c must have shape"),
        (lambda t: t.evolve(EYE, 1, states=5), "max_states is 4"),
        (lambda t: t.evolve(EYE, 1, states=1), "F has 2 rows"),
        (lambda t: t.evolve(EYE, 1, E=np.eye(3)), "E must have shape"),
        (lambda t: t.evolve(EYE, EYE), "full"),
        (lambda t: t.observe([1, 2], EYE, 0), "R must not be singular"),
        (lambda t: t.observe(np.array([1, np.inf]), EYE, EYE), "z must be finite"),
        (lambda t: t.observe(np.ones(3), EYE, EYE), "z must have shape"),
        (lambda t: t.observe(np.ones(5), np.ones((5, 2)), np.eye(5)), "max_measurements is 4"),
        (lambda t: t.estimate(0), "step 0 was forgotten"),
        (lambda t: t.rollback(0), "step 0 was forgotten"),
        (lambda t: t.covariance(4), "step 4 does not exist"),
        (lambda t: t.forget(3), "latest"),
    ],
)
def test_bad_input_leaves_the_track_as_it_was(call, message):
    track = nbkf.Track(2, 4, 4, capacity=3)
    for k in range(3):
        if k == 2:
            track.forget(0)
        track.evolve(EYE, 1)
        track.observe([k, 1], EYE, 1)

    def contents():
        track.smooth()
        return [
            track.inverse_factor(k).tolist() + track.estimate(k).tolist() for k in (1, 2, 3, -1)
        ]

    before = contents()
    with pytest.raises(ValueError, match=message):
        call(track)
    assert contents() == before


def test_a_copied_workspace_has_its_own_steps(tmp_path):
    track = nbkf.Track(2, capacity=16)
    track.observe([1, 2], np.eye(2), 1)
    track.evolve(np.eye(2), 1)
    before, out = track.estimate(0), np.zeros(2)
    for clone in (copy.copy, copy.deepcopy):
        ws = clone(track.workspace)
        assert kernels.observe(ws, np.array([5.0, 5.0]), np.eye(2), None) == kernels.OK
        assert kernels.smooth(ws) + kernels.estimate(ws, out, 0) == kernels.OK
        assert_close(out, [7 / 3, 3])
        assert (track.estimate(0) == before).all()
    (tmp_path / "sent").write_bytes(pickle.dumps(ws))
    code = """
        import pickle, numba, numpy as np
        from nbkf import kernels
        out = np.zeros(2)
        ws = pickle.load(open("sent", "rb"))
        numba.njit(lambda ws, out: kernels.estimate(ws, out, 0))(ws, out)
        print(*out)
    """
    assert_close(np.array(python(code, tmp_path).split(), float), out)
