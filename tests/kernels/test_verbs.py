"""`nbkf.kernels` from the user's own compiled code."""

import gc
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import nbkf
from nbkf import kernels
from tests.oracles import textbook
from tests.support import Case, assert_close, state_of


@numba.njit
def varying(ws, zs, us, F, Q, H, R, x, P):
    status = kernels.set_x(ws, x) + kernels.set_P(ws, P)
    for k in range(len(zs)):
        status += kernels.set_F(ws, F[k]) + kernels.set_Q(ws, Q[k])
        status += kernels.set_H(ws, H[k]) + kernels.set_R(ws, R[k])
        status += kernels.predict(ws, us[k]) + kernels.update(ws, zs[k])
    return status + kernels.get_x(ws, x) + kernels.get_P(ws, P)


@pytest.mark.parametrize("method", ["kf", "sqrt"])
@pytest.mark.parametrize("function", [varying, varying.py_func], ids=["compiled", "python"])
def test_changing_the_model_between_steps(method, function):
    case, other = Case.random(), Case.random(1)
    matrices, x, P = case.varying(), other.x0.copy(), other.P0.copy()
    assert function(case.filter(method).workspace, case.z, case.u, *matrices.values(), x, P) == 0
    expected = textbook(other.x0, other.P0, case.rows(**matrices))
    assert_close(x, expected.x[-1])
    assert_close(P, expected.P[-1])


def test_bad_input_changes_nothing():
    @numba.njit
    def attempts(ws, square):
        return [
            kernels.step(ws, np.zeros(4)),
            kernels.step(ws, np.zeros(0)),
            kernels.step(ws, np.full(3, np.inf)),
            kernels.step(ws, np.zeros(3), np.full(2, np.nan)),
            kernels.step(ws, np.zeros(3), np.zeros(200)),
            kernels.set_F(ws, square * np.nan),
            kernels.set_H(ws, square),
            kernels.set_Q(ws, -square),
            kernels.set_P(ws, square + np.eye(5, k=1)),
            kernels.set_x(ws, np.zeros(6)),
            kernels.get_x(ws, np.zeros(4)),
            kernels.get_P(ws, np.zeros((5, 4))),
        ]

    case = Case.random()
    kf, untouched = case.filter("kf"), case.filter("kf")
    assert set(attempts(kf.workspace, np.eye(5))) == {kernels.BAD_INPUT}
    for each in (kf, untouched):
        each.run(case.z, case.u)
    assert state_of(kf) == state_of(untouched)


def test_tuples_gates_and_extended_steps():
    @numba.njit
    def steps(ws, x):
        return (
            kernels.predict(ws, x=x),
            kernels.update(ws, (1, 2, 3), expected=(0.5, 0.5, 0.5)),
            kernels.update(ws, (1e3, 1e3, 1e3), gate=10.0),
            kernels.step(ws, None),
        )

    case = Case.random()
    kf, expected = case.filter("kf"), case.filter("kf")
    assert steps(kf.workspace, np.ones(5)) == (kernels.OK, kernels.OK, kernels.GATED, kernels.OK)
    expected.predict(x=np.ones(5))
    expected.update([1, 2, 3], expected=[0.5] * 3)
    expected.predict()
    assert_close(kf.x, expected.x)


def test_a_workspace_outlives_its_filter():
    @numba.njit
    def first_state(workspaces):
        x = np.zeros(5)
        kernels.get_x(workspaces[0], x)
        return x

    case = Case.random()
    workspaces = numba.typed.List([case.filter("kf").workspace])
    gc.collect()
    assert (first_state(workspaces) == case.x0).all()
    assert workspaces[0].nbytes > 0


def test_anything_else_for_a_workspace_does_not_compile():
    with pytest.raises(numba.TypingError):
        numba.njit(lambda ws: kernels.step(ws, 1.0))(np.zeros(3))


def test_a_loop_with_all_scratch_in_registers_still_aligns_its_frame():
    @numba.njit
    def step(ws, z):
        return kernels.step(ws, z)

    case = Case.random(n=2, m=1, controls=0, biases=0)
    assert step(case.filter("kf").workspace, case.z[0]) == kernels.OK
    own_code = step.inspect_llvm(step.signatures[0]).split("\ndefine ")[1]
    assert "alloca i8, align 64" in own_code


@pytest.mark.parametrize("compiled", [False, True])
def test_an_out_that_cannot_hold_the_result_is_refused(compiled):
    def attempts(ws, track):
        return (
            kernels.get_x(ws, np.zeros(5, np.int64)),
            kernels.get_x(ws, np.zeros((5, 2))),
            kernels.get_P(ws, np.zeros(5)),
            kernels.get_P(ws, np.zeros((5, 5), np.int32)),
            kernels.estimate(track, np.zeros(2, np.int64)),
            kernels.covariance(track, np.zeros(2)),
        )

    workspaces = Case.random().filter("kf").workspace, nbkf.Track(2).workspace
    assert set((numba.njit(attempts) if compiled else attempts)(*workspaces)) == {kernels.BAD_INPUT}


def test_a_list_as_z():
    kf, expected = Case.random().filter("kf"), Case.random().filter("kf")
    assert numba.njit(lambda ws: kernels.step(ws, [1.0, 2.0, 3.0]))(kf.workspace) == kernels.OK
    expected.step([1, 2, 3])
    assert_close(kf.x, expected.x)


def test_misuse_is_explained():
    kf, track = Case.random().filter("kf"), nbkf.Track(2)
    ws = kf.workspace
    with pytest.raises(numba.TypingError, match="pass it as an argument"):
        numba.njit(lambda: kernels.get_x(ws, np.zeros(5)))()
    with pytest.raises(numba.TypingError, match=r"z of kernels\.step must be a real number"):
        numba.njit(lambda ws: kernels.step(ws, "1"))(ws)
    for wrap, error in ((numba.njit, numba.TypingError), (lambda f: f, TypeError)):
        with pytest.raises(error, match="of a Track first, but was given that of a Filter"):
            wrap(lambda ws: kernels.smooth(ws))(ws)
        with pytest.raises(error, match="Filter or an IMM first, but was given that of a Track"):
            wrap(lambda ws: kernels.step(ws, 1.0))(track.workspace)
    with pytest.raises(TypeError, match="was given a Filter"):
        kernels.step(kf, 1.0)


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("method", ["kf", "structured-sqrt"])
def test_reading_from_another_thread_disturbs_no_loop(method):
    @numba.njit(nogil=True)
    def loop(ws, zs, xs):
        for k in range(len(zs)):
            kernels.step(ws, zs[k])
            kernels.get_x(ws, xs[k])

    case = Case.random(steps=300_000, gaps=False)
    kf, (xs, expected) = case.filter(method), np.empty((2, len(case.z), 5))
    loop(case.filter(method).workspace, case.z, expected)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(loop, kf.workspace, case.z, xs)
        while not running.done():
            assert (kf.x.shape, kf.P.shape, kf.gain.shape) == ((5,), (5, 5), (5, 3))
    assert (xs == expected).all()


@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_matrices_for_one_call_and_the_diagnostics(method):
    @numba.njit
    def calls(ws, F, Q, H, z, e, S):
        status = kernels.predict(ws, F=F, Q=Q) + kernels.update(ws, z, H=H, R=0.5)
        status += kernels.get_innovation(ws, e) + kernels.get_innovation_cov(ws, S)
        refused = kernels.update(ws, z, H=H), kernels.predict(ws, Q=-Q)
        nis = kernels.get_nis(ws)
        return status + kernels.step(ws, (1, 2, 3)), refused, nis, kernels.get_loglik(ws)

    case = Case.random(steps=2, gaps=False)
    case.u, case.z[1] = None, [1, 2, 3]
    (first, _) = rows = case.rows()
    first.F, first.Q = case.varying()["F"][0], np.diag([1.0, 0, 2, 0, 3])
    first.z, first.H, first.R = case.z[0, :2], case.H[1:], 0.5 * np.eye(2)
    kf, e, S = case.filter(method), np.empty(2), np.empty((2, 2))
    status, refused, nis, loglik = calls(
        kf.workspace, first.F, first.Q.diagonal().copy(), first.H, first.z, e, S
    )
    assert (status, refused) == (kernels.OK, (kernels.BAD_INPUT,) * 2)
    once, twice = (textbook(case.x0, case.P0, rows[:count]) for count in (1, 2))
    assert_close(e, once.innovation[0])
    assert_close(S, once.innovation_cov)
    assert_close([nis, loglik, *kf.x], [once.nis[0], twice.loglik, *twice.x[-1]])


@pytest.mark.parametrize("form", [4, (4.0, 4.0), np.full(2, 4), 4 * np.eye(2)], ids=repr)
def test_a_tracks_verbs_take_every_form_of_covariance(form):
    @numba.njit
    def steps(ws, C):
        return kernels.observe(ws, (1, 2), np.eye(2), C) + kernels.evolve(ws, np.eye(2), C)

    track = nbkf.Track(2)
    assert steps(track.workspace, form) == kernels.OK
    assert_close(track.covariance(), 8 * np.eye(2))
