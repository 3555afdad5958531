"""What every method must do, in both precisions."""

import copy
import pickle
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.runtime import rtsys

import nbkf
from nbkf import Covariance, kernels
from nbkf._core.filter_calls import FilterCalls
from nbkf.kernels._host import Handle, Workspace
from nbkf.kernels._host.snapshot import ESTIMATE, MODEL, restore, snapshot
from nbkf.kernels._jit.layout import SCRATCH
from tests.oracles import joint_gaussian, least_squares, textbook
from tests.support import (
    Case,
    assert_close,
    covariance,
    every_dtype,
    every_method,
    python,
    state_of,
)

pytestmark = every_method


def assert_estimates(actual, expected, dtype="float64", **options):
    for name in ("x", "P", "loglik", "innovation", "nis"):
        if getattr(expected, name) is not None:
            assert_close(getattr(actual, name), getattr(expected, name), dtype, **options)


def assert_last(kf, expected, **options):
    for name in ("x", "P"):
        assert_close(getattr(kf, name), getattr(expected, name)[-1], kf.dtype, **options)
    assert_close(kf.loglik, expected.loglik, kf.dtype, **options)


@every_dtype
@pytest.mark.parametrize("seed", range(3))
def test_run_matches_the_textbook(method, dtype, seed):
    case = Case.random(seed)
    kf = case.filter(method, dtype)
    estimates = kf.run(case.z, case.u)
    expected = textbook(case.x0, case.P0, case.rows())
    assert_estimates(estimates, expected, dtype)
    assert_last(kf, expected)
    assert estimates.x.dtype == estimates.P.dtype == kf.x.dtype == dtype
    assert (estimates.P.swapaxes(1, 2) == estimates.P).all()


@every_dtype
def test_steps_match_the_textbook(method, dtype):
    case = Case.random(3)
    whole, halves = case.filter(method, dtype), case.filter(method, dtype)
    expected = textbook(case.x0, case.P0, case.rows())
    for k, (z, u) in enumerate(zip(case.z, case.u, strict=True)):
        whole.step(z, u)
        halves.predict(u)
        assert halves.update(z) is True
        for kf in (whole, halves):
            assert_close(kf.x, expected.x[k], dtype)
            assert_close(kf.P, expected.P[k], dtype)
            assert_close(kf.innovation, expected.innovation[k], dtype)
            assert_close(kf.nis, expected.nis[k], dtype)
    for kf in (whole, halves):
        assert_close(kf.gain, expected.gain, dtype)
        assert_close(kf.innovation_cov, expected.innovation_cov, dtype)
        assert_last(kf, expected)


@every_dtype
@pytest.mark.parametrize("varying", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_smooth_matches_least_squares(method, dtype, varying, seed):
    case = Case.random(seed, steps=25)
    matrices = case.varying() if varying else {}
    estimates = case.filter(method, dtype).smooth(case.z, case.u, **matrices)
    assert_estimates(estimates, least_squares(case.x0, case.P0, case.rows(**matrices)), dtype)


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize(
    ("n", "m", "controls", "noises", "biases"),
    [(2, 1, 0, 0, 1), (2, 4, 1, 0, 1), (3, 3, 0, 5, 2), (4, 2, 3, 4, 1), (7, 1, 0, 0, 3)],
)
def test_other_shapes(method, n, m, controls, noises, biases):
    case = Case.random(n, n, m, controls, noises, biases, steps=6)
    matrices = case.varying()
    rows = case.rows(**matrices)
    kf = case.filter(method)
    assert_estimates(kf.run(case.z, case.u, **matrices), textbook(case.x0, case.P0, rows))
    kf.reset()
    smoothed = kf.smooth(case.z, case.u, **matrices)
    assert_estimates(smoothed, least_squares(case.x0, case.P0, rows), condition=1000)


@pytest.mark.sweep
def test_a_shape_of_several_vectors(method):
    case = Case.random(n=19, m=10, noises=21, biases=9, steps=5)
    smoothed = case.filter(method).smooth(case.z, case.u)
    assert_estimates(smoothed, joint_gaussian(case.x0, case.P0, case.rows()), condition=1e4)


def test_first_row_without_a_prediction(method):
    case = Case.random(4)
    rows = case.rows("update")
    kf = case.filter(method)
    assert_estimates(kf.run(case.z, case.u, first="update"), textbook(case.x0, case.P0, rows))
    kf.reset()
    smoothed = kf.smooth(case.z, case.u, first="update")
    assert_estimates(smoothed, joint_gaussian(case.x0, case.P0, rows), condition=1000)


@every_dtype
def test_matrices_hold_for_one_call(method, dtype):
    case = Case.random(5)
    matrices = case.varying()
    for name, stack in matrices.items():
        stack[1::2] = getattr(case, name)
    kf = case.filter(method, dtype)
    for k, (z, u) in enumerate(zip(case.z, case.u, strict=True)):
        F, Q, H, R = (None if k % 2 else matrices[name][k] for name in "FQHR")
        kf.predict(u, F=F, Q=Q)
        kf.update(z, H=H, R=R)
    assert_last(kf, textbook(case.x0, case.P0, case.rows(**matrices)))


def test_a_series_leaves_the_model_as_it_was(method):
    case = Case.random(5)
    kf, matrices = case.filter(method), case.varying()
    kf.smooth(case.z, case.u, gate=1e9, **matrices)
    kf.run(case.z, case.u)
    assert_last(kf, textbook(case.x0, case.P0, case.rows(**matrices) + case.rows()))


def test_sensors_of_other_sizes(method):
    case = Case.random(6, m=2, gaps=False)
    kf, rows = case.filter(method, max_measurements=3), case.rows()
    for k, row in enumerate(rows):
        kf.predict(case.u[k])
        if (count := k % 3 + 1) == 2:
            kf.update(row.z)
        else:
            row.z, row.H = case.rng.normal(size=count), case.rng.normal(size=(count, 5))
            row.R = covariance(case.rng, count)
            kf.update(row.z, H=row.H, R=row.R)
        assert kf.gain.shape == (5, count)
    for row in (more := case.rows()):
        row.z, row.H, row.R = row.z[:1], row.H[1:], np.array([[2.0]])
    estimates = kf.run(case.z[:, 0], case.u, H=[case.H[1:]] * 10, R=[2] * 10)
    assert estimates.innovation.shape == (10, 1)
    kf.run(case.z, case.u)
    assert_last(kf, textbook(case.x0, case.P0, rows + more + case.rows()))


def test_repeated_updates_and_predictions(method):
    case = Case.random(7, gaps=False)
    kf, rows = case.filter(method), case.rows()
    for k, row in enumerate(rows):
        if k % 4 in (0, 3):
            row.F, row.c, row.Q = np.eye(5), np.zeros(5), np.zeros((5, 5))
        else:
            kf.predict(case.u[k])
        if k % 4 == 1:
            row.z = np.full(3, np.nan)
        else:
            kf.update(row.z)
    assert_last(kf, textbook(case.x0, case.P0, rows))


def test_extended_filter(method):
    case = Case.random(8)
    kf, rows = case.filter(method), case.rows()
    for row in rows:
        # A nonlinear model is a linear one with offsets that depend on the estimate.
        row.c = np.sin(kf.x)
        kf.predict(F=row.F, x=row.F @ kf.x + row.c)
        offset = np.cos(kf.x[:3])
        kf.update(row.z, H=row.H, expected=row.H @ kf.x + offset)
        row.z = row.z - offset
    assert_last(kf, textbook(case.x0, case.P0, rows), condition=1000)


@every_dtype
def test_gate(method, dtype):
    case = Case.random(9, gaps=False)
    case.z[4] = 1000
    kf = case.filter(method, dtype)
    estimates = kf.run(case.z, case.u, gate=500)
    assert estimates.nis[4] > 500
    before = state_of(kf)
    assert kf.update(case.z[4], gate=500) is False
    assert state_of(kf) == before
    assert kf.nis > 500
    assert not kf.gain.any()
    case.z[4] = np.nan
    assert_last(kf, textbook(case.x0, case.P0, case.rows()))
    assert kf.update(np.full(3, 1000.0)) is True


def test_missing_entries_in_the_diagnostics(method):
    case = Case.random(10, steps=1, gaps=False)
    case.z[0, 1] = np.nan
    kf, expected = case.filter(method), textbook(case.x0, case.P0, case.rows())
    assert np.isnan(kf.nis)
    kf.step(case.z[0], case.u[0])
    assert_close(kf.gain, np.insert(expected.gain, 1, 0, axis=1))
    assert_close(kf.innovation_cov[::2, ::2], expected.innovation_cov)
    assert np.isnan(kf.innovation_cov[1]).all()
    assert kf.update(None) is True
    assert np.isnan([kf.nis, *kf.innovation]).all()


def test_two_halves_make_the_whole(method):
    case = Case.random(11)
    whole, kf = case.filter(method).run(case.z, case.u), case.filter(method)
    first, second = kf.smooth(case.z[:4], case.u[:4]), kf.run(case.z[4:], case.u[4:])
    assert (second.x == whole.x[4:]).all()
    assert_close(first.loglik + second.loglik, whole.loglik)
    assert_close(kf.loglik, whole.loglik)


@pytest.mark.parametrize("steps", [0, 1])
def test_the_shortest_series(method, steps):
    case = Case.random(steps=steps, gaps=False)
    filtered, smoothed = (
        f(case.z, case.u) for f in (case.filter(method).run, case.filter(method).smooth)
    )
    assert smoothed.P.shape == (steps, 5, 5)
    assert_estimates(smoothed, filtered)


def test_assigning_the_estimate(method):
    case, other = Case.random(12), Case.random(13)
    kf = case.filter(method)
    kf.step(case.z[0], case.u[0])
    P = kf.P
    kf.x = other.x0
    assert_close(kf.P, P)
    kf.P = other.P0
    assert_close(kf.x, other.x0)
    assert_estimates(kf.run(case.z, case.u), textbook(other.x0, other.P0, case.rows()))


@pytest.mark.parametrize(
    "clone", [nbkf.Filter.copy, copy.copy, lambda f: pickle.loads(pickle.dumps(f))]
)
def test_copies_are_independent(method, clone):
    case = Case.random(14)
    kf = case.filter(method)
    start = state_of(kf)
    kf.step(case.z[0], case.u[0])
    twin, before = clone(kf), state_of(kf)
    twin.run(case.z, case.u)
    assert state_of(kf) == before
    kf.run(case.z, case.u)
    assert state_of(kf) == state_of(twin)
    twin.reset()
    assert state_of(twin) == start


@pytest.mark.parametrize(
    "form",
    [
        lambda C: Covariance.from_factor(np.linalg.cholesky(C)),
        lambda C: Covariance.from_factor(np.hstack([np.linalg.cholesky(C / 2)] * 2)),
        lambda C: Covariance.from_inverse(np.linalg.inv(C)),
        lambda C: Covariance.from_inverse_factor(np.linalg.inv(np.linalg.cholesky(C))),
    ],
)
def test_every_form_of_covariance(method, form):
    case = Case.random(15, steps=4)
    expected = textbook(case.x0, case.P0, case.rows())
    Q, R = case.Q, case.R
    case.Q, case.R, case.P0 = form(Q), form(R), form(case.P0)
    assert_estimates(case.filter(method).run(case.z, case.u), expected)
    series = {"Q": [form(Q)] * 4, "R": [form(R)] * 4}
    assert_estimates(case.filter(method).run(case.z, case.u, **series), expected)


# The covariances that each method must invert, and so refuses if they are singular.
INVERTS = {"svd-sr": ["R", "P0"], "v-lambda": ["R", "P0"], "paige-saunders": ["Q", "R", "P0"]}


@pytest.mark.parametrize("singular", ["Q", "R", "P0", "Q P0", "zero P0", "zero Q"])
def test_singular_covariances(method, singular):
    case = Case.random(16, steps=6)
    names = [name for name in ("Q", "R", "P0") if name in singular.split()]
    for name in names:
        size = len(getattr(case, name))
        setattr(case, name, covariance(case.rng, size, 2) * ("zero" not in singular))
    if set(names) & set(INVERTS.get(method, ())):
        with pytest.raises(ValueError, match=r"singular.*'sqrt'"):
            case.filter(method)
        return
    rows = case.rows()
    filtered = case.filter(method).run(case.z, case.u)
    assert_estimates(filtered, textbook(case.x0, case.P0, rows), condition=1e4)
    smoothed = case.filter(method).smooth(case.z, case.u)
    assert_estimates(smoothed, joint_gaussian(case.x0, case.P0, rows), condition=1e6)


@every_dtype
def test_a_breakdown_keeps_the_last_good_state(method, dtype):
    case = Case.random(17, gaps=False)
    kf = case.filter(method, dtype)
    kf.run(case.z[:3], case.u[:3])
    before, wild = state_of(kf), case.F.copy()
    wild[:3] *= np.finfo(dtype).max ** 0.9
    with pytest.raises(nbkf.NumericalError, match=f"'{method}' broke down at step 3"):
        kf.predict(F=wild)
    assert state_of(kf) == before
    with pytest.raises(nbkf.NumericalError, match=r"step 5 \(row 2\)") as caught:
        kf.run(case.z[3:6], case.u[3:6], F=[case.F, case.F, wild])
    assert (caught.value.step, caught.value.row) == (5, 2)
    kf.run(case.z[5:], case.u[5:])
    assert_last(kf, textbook(case.x0, case.P0, case.rows()))


@every_dtype
def test_steps_stay_inside_the_workspace(method, dtype):
    case = Case.random(18)
    kf = case.filter(method, dtype)
    kf.run(case.z[:3], case.u[:3])
    expected = kf.copy().smooth(case.z, case.u)
    memory = np.full(kf.workspace.nbytes + 2048, 0xA5, np.uint8)
    guarded = Workspace(kf.workspace._spec, memory[1024:-1024])
    guarded._memory[:] = kf.workspace._memory
    kf.__setstate__((FilterCalls(Handle(guarded), kf._calls.origin), b""))
    layout = guarded._type.layout
    for name, _, field in layout.leaves():
        if layout.lifetime_of(name) is SCRATCH and field.dtype.kind == "f":
            guarded._each(name)[...] = np.nan
    actual = kf.smooth(case.z, case.u)
    assert (actual.P == expected.P).all()
    assert (actual.x == expected.x).all()
    guarded._memory[:] = 0xA5
    assert (memory == 0xA5).all()


@numba.njit(nogil=True)
def loop(ws, zs, us, repeats):
    for _ in range(repeats):
        for k in range(len(zs)):
            if kernels.step(ws, zs[k], us[k]) != kernels.OK:
                return k
    return -1


@pytest.mark.sweep_beyond(1)
def test_a_compiled_loop_allocates_nothing(method):
    case = Case.random(19)
    kf = case.filter(method)

    def allocations(repeats):
        before = rtsys.get_allocation_stats().alloc
        assert loop(kf.workspace, case.z, case.u, repeats) == -1
        return rtsys.get_allocation_stats().alloc - before

    allocations(1)
    assert_last(kf, textbook(case.x0, case.P0, case.rows()))
    # Passing the three arguments is counted, which also shows that the counter is on.
    assert allocations(0) == allocations(10_000) == 3


def test_every_field_has_a_lifetime(method, uncompiled):
    for owner in (Case.random().filter(method), nbkf.Track(2)):
        layout = owner.workspace._type.layout
        assert [name for name, *_ in layout.leaves() if not layout.lifetime_of(name)] == []


def test_a_snapshot_is_all_of_a_filter(method, uncompiled):
    """The workspace that receives it has run another model."""
    case, other = Case.random(0), Case.random(1)
    kf, twin = case.filter(method), other.filter(method)
    kf.run(case.z[:3], case.u[:3])
    twin.run(other.z[:2], other.u[:2])
    restore(twin.workspace, snapshot(kf.workspace, MODEL + ESTIMATE))
    for each in (kf, twin):
        each.run(case.z[3:6], case.u[3:6])
    for name in ("x", "P", "loglik"):
        np.testing.assert_allclose(getattr(twin, name), getattr(kf, name), rtol=1e-11, atol=1e-13)


@pytest.mark.sweep
def test_it_compiles_through_plain_numba(method, tmp_path):
    """As it must in an installation without source, where the front end takes no part.

    Most of the time goes to the step that all methods share. One of each kind compiles that too.
    """
    shared = () if method in ("kf", "v-lambda", "paige-saunders") else ("._run.", "._model.")
    code = f"""
        import numpy as np
        from nbkf.kernels._jit import frontend
        from tests.support import Case
        usual = frontend.source_of
        frontend.source_of = lambda f: any(map(f.__module__.count, {shared})) and usual(f)
        case = Case.random()
        np.save("x.npy", case.filter({method!r}, sparse=False).smooth(case.z, case.u).x)
    """
    python(code, tmp_path, NUMBA_CACHE_DIR=tmp_path, PYTHONPATH=Path(__file__).parents[1])
    case = Case.random()
    wanted = case.filter(method).smooth(case.z, case.u).x
    np.testing.assert_allclose(np.load(tmp_path / "x.npy"), wanted, rtol=1e-9, atol=1e-11)
