"""Ages that are rounded, and late updates among calls that brought their own linearisation."""

import numpy as np
import pytest

import nbkf
from nbkf.kernels import OK
from tests.c.driver import Exported
from tests.facade.test_warnings import once
from tests.support import Case, assert_close

pytestmark = pytest.mark.usefixtures("uncompiled")
WALK = nbkf.Model(1, 1, 0.01, 1)


@pytest.mark.parametrize("method", ["kf", "sqrt", "paige-saunders"])
def test_own_values_of_f_and_h_follow_a_late_update(method):
    case = Case.random(gaps=False, steps=3)
    own, plain = (case.filter(method, history=4) for _ in range(2))
    for z, u in zip(case.z, case.u, strict=True):
        own.predict(x=case.F @ own.x + case.B @ u, F=case.F)
        own.update(z, expected=case.H @ own.x, H=case.H)
        plain.step(z, u)
    for age in (2, 1, 2):
        for kf in (own, plain):
            kf.update(3 * case.z[0], age=age)
        assert_close(own.x, plain.x)
        assert_close(own.loglik, plain.loglik)
    assert_close(own.lagged(2)[0], plain.lagged(2)[0])


def test_the_own_h_of_a_late_update_is_at_the_estimate_of_its_time():
    case = Case.random(gaps=False)
    own, plain = (case.filter(history=4) for _ in range(2))
    own.step(case.z[0]), plain.step(case.z[0])
    then = own.x
    own.step(case.z[1]), plain.step(case.z[1])
    own.update(case.z[2], expected=case.H @ then, age=1), plain.update(case.z[2], age=1)
    own.update(case.z[3], age=2), plain.update(case.z[3], age=2)
    assert_close(own.x, plain.x)


def test_the_same_in_c(tmp_path):
    case = Case.random(n=3, m=2, biases=0, gaps=False, steps=3)
    c, kf = Exported(case.filter("kf", history=4), tmp_path), case.filter("kf", history=4)
    for z, u in zip(case.z, case.u, strict=True):
        c.predict_with(None, case.F, None, case.F @ c.state() + case.B @ u)
        c.update_with(z, 2, case.H, None, case.H @ c.state(), np.inf)
        kf.step(z, u)
    for age in (2.0, 1.0, 2.0, -1e-17):
        assert c.update_late(3 * case.z[0], age) == OK
        kf.update(3 * case.z[0], age=age)
        assert_close(c.state(), kf.x)


@pytest.mark.sweep
def test_a_great_age_in_float32(monkeypatch):
    monkeypatch.undo()  # so many steps need compiled code
    kf = nbkf.Filter(nbkf.Model(1, 1, 1, 0.01), 0, 1, "kf", np.float32, history=4096)
    kf.run(np.zeros(4200))
    kf.update(100.0, age=4000)
    assert max(range(3990, 4005), key=lambda lag: kf.lagged(lag)[0][0]) == 4000


def test_an_age_in_seconds_for_a_model_without_dt():
    kf, twin = (nbkf.Filter(WALK, 0, 1, history=20) for _ in range(2))
    kf.run(np.zeros(5)), twin.run(np.zeros(5))
    once("age counts predictions.* 0.2 is taken as 0", kf.update, 1.0, age=0.2)
    kf.update(1.0, age=1.3)
    twin.update(1.0), twin.update(1.0, age=0.1 * 3 / 0.3)
    assert_close(kf.x, twin.x)


def test_an_age_inside_a_stalled_step():
    model = nbkf.NonlinearModel(
        lambda x, dt: [x[0] + dt * x[1], x[1]], lambda x: x[0], 1, 1, states=2
    )
    kf = nbkf.Filter(model, [0, 1], 4, history=10)
    kf.run(np.zeros(10), dt=0.1)
    kf.update(0, age=0.24)
    kf.predict(dt=0.5)
    once("age 0.24 lies inside a prediction .* taken as 0,", kf.update, 0, age=0.24)


def test_an_age_of_zero_but_for_roundoff():
    kf = nbkf.Filter(nbkf.ContinuousModel(0, 1, 1, 1), 0, 1, history=10)
    kf.run(np.zeros(10), dt=0.1)
    twin = kf.copy()
    assert kf.update(1.0, age=-1.1e-16) is twin.update(1.0) is True
    assert kf.x == twin.x
    with pytest.raises(ValueError, match="age must"):
        kf.update(1.0, age=-0.01)
