"""`nbkf.kernels` from the user's own compiled code."""

import gc

import numba
import numpy as np
import pytest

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
