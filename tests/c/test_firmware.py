"""What firmware asks of an export: wide states, tuning, resets, names and a test of its own."""

import re
from dataclasses import replace

import numpy as np
import pytest

import nbkf
from nbkf._command import main
from nbkf.kernels import BAD_INPUT, OK
from tests.c.driver import Exported
from tests.c.test_lean import VELOCITY, either, tilt
from tests.c.test_sensors import gimbal, linear, methods
from tests.facade.conftest import MODEL
from tests.oracles import textbook
from tests.support import Case, assert_close, covariance
from tests.test_wide import BEACONS, FAR, WIDE, assert_as_near, ranging, survey
from tests.toolchains import (
    SANITIZERS,
    STRICT,
    call,
    export,
    for_avr,
    on_host,
    on_m4,
    on_rv32,
    poisoned,
)

pytestmark = pytest.mark.usefixtures("uncompiled")


def assert_refused(c, *calls):
    before = c.memory.tobytes()
    assert [getattr(c, name)(*arguments) for name, *arguments in calls] == [BAD_INPUT] * len(calls)
    assert c.memory.tobytes() == before


@pytest.mark.sweep_beyond(3)
@methods("kf")
def test_wide_states_against_the_textbook(name, lean, tmp_path):
    case = survey()
    c = Exported(case.filter(name, **WIDE), tmp_path, lean=lean)
    expected = textbook(FAR, case.P0, case.rows())
    for z, u, x, P in zip(case.z, case.u, expected.x, expected.P, strict=True):
        assert c.step(z, u) == OK
        assert_as_near(c.state(), x)
        assert_close(c.covariance(), P, "float32")
    assert c.reset_state(1, FAR[1], 1.0) == OK
    assert c.state()[1] == FAR[1]


@pytest.mark.sweep_beyond(1)
@either
def test_wide_states_of_a_nonlinear_model_on_the_chip(lean, tmp_path):
    model, inputs = ranging(), {"dt": 0.1, "given": np.tile(BEACONS[1], (12, 1))}
    z = nbkf.simulate(model, FAR, 1, 12, rng=0, **inputs)[1]
    c = Exported(nbkf.Filter(model, FAR, 1, "ud", **WIDE), tmp_path, lean=lean)
    c.set_dt(0.1)
    c.set_given(BEACONS[1])
    assert [c.step(row, None) for row in z] == [OK] * len(z)
    assert_as_near(c.state(), nbkf.Filter(model, FAR, 1).run(z, **inputs).x[-1])
    on_m4(tmp_path, c.source, tmp_path / "f_selftest.c")
    assert "wide" in for_avr(tmp_path, c.source, flags=["-c"], check=False).stderr


@pytest.mark.sweep_beyond(3)
@methods("ud")
def test_tuning_and_a_reset_against_the_textbook(name, lean, tmp_path):
    case = Case.random(n=3, m=2, biases=0)
    c = Exported(case.filter(name), tmp_path, lean=lean, tunable=True)
    Q, R = covariance(case.rng, 3), covariance(case.rng, 2)
    assert c.set_Q(Q) == c.set_R(R) == c.reset_state(1, 7.0, 0.25) == OK
    x0, P0 = case.x0.copy(), case.P0.copy()
    P0[1] = P0[:, 1] = 0
    x0[1], P0[1, 1] = 7, 0.25
    assert_close(c.covariance(), P0)
    assert_refused(
        c,
        *(("set_Q", A) for A in (None, -Q, Q * np.nan, Q + np.eye(3, k=1), 1 - np.eye(3) / 2)),
        *(("set_R", A) for A in (None, -R, R * np.inf)),
        *(("reset_state", i, 0.0, 1.0) for i in (-1, 3)),
        *(("reset_state", 0, value, 1.0) for value in (np.nan, np.inf)),
        *(("reset_state", 0, 0.0, variance) for variance in (-1.0, np.nan, np.inf)),
    )
    expected = textbook(x0, P0, replace(case, Q=Q, R=R).rows())
    assert [c.step(z, u) for z, u in zip(case.z, case.u, strict=True)] == [OK] * len(case.z)
    before = c.memory.tobytes()
    assert_close(c.state(), expected.x[-1])
    assert_close(c.covariance(), expected.P[-1])
    assert_close(c.variances(), expected.P[-1].diagonal())
    c.last_update(2), c.accepted()
    assert c.memory.tobytes() == before, "a getter wrote to its const filter"
    assert c.selftest() == 0


@either
def test_a_lean_export_keeps_the_zeros_of_a_noise(lean, tmp_path):
    c = Exported(nbkf.Filter(*linear(), "kf"), tmp_path, lean=lean, tunable=True)
    assert c.set_R_speed([4]) == c.set_Q(np.diag([0, 1, 2])) == OK
    assert c.update_speed([1], None) == OK
    assert_close(c.last_update(1)[1], [[5]])
    assert c.set_Q(np.eye(3) + 0.1) == (BAD_INPUT if lean else OK)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["kf", "sqrt", "ud", "svd"])
@either
def test_the_self_test_of_a_tunable_export(name, lean, tmp_path, monkeypatch):
    monkeypatch.setattr(nbkf._tools.export, "warn", lambda _: None)
    kf = nbkf.Filter(*gimbal(), name, "float32", history=2, wide=[4])
    source, selftest = export(kf, tmp_path, lean=lean, tunable=True)
    on_host(tmp_path, poisoned(source), selftest, flags=SANITIZERS)


def test_what_cannot_be_tuned(tmp_path):
    with pytest.raises(ValueError, match="steady-state filter cannot be tunable"):
        export(nbkf.Filter.steady_state(VELOCITY, np.zeros(6)), tmp_path, tunable=True)
    model = nbkf.NonlinearModel(lambda x: x, lambda x: x, lambda x: x**2, lambda x: x**2, states=1)
    with pytest.raises(ValueError, match="tunable needs a constant Q or R"):
        export(nbkf.Filter(model, 1, 1), tmp_path, tunable=True)


def test_the_flag(tmp_path):
    (tmp_path / "m.toml").write_text(MODEL)
    assert main(["export", str(tmp_path / "m.toml"), str(tmp_path), "--lean", "--tunable"]) == 0
    assert "nbkf_set_R(" in (tmp_path / "nbkf.h").read_text()


@pytest.mark.sweep_beyond(1)
@either
def test_a_parameter_cannot_spoil_a_noise(lean, tmp_path):
    model = nbkf.NonlinearModel(
        lambda x: x, lambda x: [x[0], x[0]], lambda x, q: [q], lambda x, r: [[1, r], [r, 1]],
        states=1, parameters={"q": 0.1, "r": 0.5},
    )  # fmt: skip
    c = Exported(nbkf.Filter(model, 0, 1, "kf"), tmp_path, lean=lean)
    assert_refused(c, ("set_q", [-0.1]), ("set_r", [1.5]))
    assert c.set_q([2]) == c.set_r([-0.25]) == c.step([0, 0], None) == OK
    assert_close(c.innovation_cov(), [[4, 2.75], [2.75, 4]])


def test_places_have_names_and_a_quaternion_is_not_reset(tmp_path):
    names = ["qw", "qx", "qy", "qz", "sea height"]
    c = Exported(nbkf.Filter(*gimbal(), "kf"), tmp_path, lean=True, state_names=names)
    assert_refused(c, *(("reset_state", i, 1.0, 1.0) for i in range(4)))
    assert c.reset_state(4, 3.0, 2.0) == OK
    assert (c.state()[4], c.variances()[3]) == (3, 2)
    (tmp_path / "main.c").write_text("""
        #include "f.h"
        static double height_variance(const f_filter *f) {
            double variances[F_ERRORS];
            f_variances(f, variances);
            return variances[F_P_SEA_HEIGHT];
        }
        int main(void) {
            f_filter f;
            f_init(&f);
            f_reset_state(&f, F_X_SEA_HEIGHT, 0, 9);
            return F_X_QZ != 3 || F_X_SEA_HEIGHT != 4 || height_variance(&f) != 9;
        }
    """)
    on_host(tmp_path, c.source, tmp_path / "main.c")


def test_one_of_several_sensors_takes_matrices(tmp_path):
    c, kf = Exported(nbkf.Filter(*linear(), "ud"), tmp_path), nbkf.Filter(*linear())
    assert c.update_speed_with([1.5], None, 1, [0, 2, 1], [3], None, np.inf) == OK
    kf.update(1.5, H=[0, 2, 1], R=3, sensor="speed")
    assert_close(c.state(), kf.x)
    assert_close(c.covariance(), kf.P)
    assert_refused(c, ("update_speed_with", [1.5], None, 1, None, [-3], None, np.inf))


def test_the_short_self_test_needs_no_stdio_and_names_the_check_that_fails(tmp_path):
    source, _ = export(tilt(), tmp_path, lean=True)
    (tmp_path / "main.c").write_text('#include "f.h"\nint main(void) { return f_selftest(); }\n')
    on_host(tmp_path, source, tmp_path / "main.c")
    call("gcc", "-c", source, "-o", tmp_path / "f.o")
    assert not re.search("print|put", call("nm", "-u", tmp_path / "f.o").stdout)
    source.write_text(source.read_text().replace("+ 4.0f", "+ 5.0f"))
    assert on_host(tmp_path, source, tmp_path / "main.c", check=False).returncode > 1


@pytest.mark.parametrize("knots", [np.linspace(-2, 2, 9), np.linspace(0.1, 0.8, 8)], ids=len)
def test_even_knots_are_found_without_a_search(knots, tmp_path):
    values = np.cos(3 * knots)
    model = nbkf.NonlinearModel(lambda x: x, lambda x: np.interp(x, knots, values), 1, 1, states=1)
    c = Exported(nbkf.Filter(model, 0, 1, "kf"), tmp_path, lean=True)
    for x in (*knots, *np.linspace(-3, 3, 41), -1e100, 1e100):
        assert c.set_state([x]) == c.update([0]) == OK
        assert_close(c.innovation(), [-np.interp(x, knots, values)])


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize(
    ("make", "options", "core"),
    [
        (lambda: survey().filter("ud", **WIDE), {"lean": True, "tunable": True}, ()),
        (lambda: nbkf.Filter(*gimbal(), "kf", "float32"), {"lean": True}, ("rv32imac", "ilp32")),
        (lambda: tilt("sqrt"), {}, ("rv32imac", "ilp32")),
    ],
)
def test_the_self_test_on_risc_v(make, options, core, tmp_path):
    named = dict(zip(("architecture", "abi"), core, strict=False))
    assert "passed" in on_rv32(tmp_path, *export(make(), tmp_path, **options), **named)


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("flags", [["-O2", "-DF_FAST"], ["-Os"]], ids=" ".join)
def test_the_code_that_a_build_selects(flags, tmp_path):
    sources = export(nbkf.Filter(VELOCITY, np.zeros(6), 1, "kf", "float32"), tmp_path, lean=True)
    on_m4(tmp_path, *sources, flags=[*STRICT, *flags])
