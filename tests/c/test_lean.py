"""Lean and nonlinear exports, against oracles and on chips."""

import re
from contextlib import nullcontext

import numpy as np
import pytest

import nbkf
from bench.models import MODELS, strapdown
from nbkf._command import main
from nbkf.kernels import BAD_INPUT, BREAKDOWN, GATED, OK
from nbkf.kernels._c.footprint import flags_for
from tests.c.driver import Exported
from tests.facade.conftest import MODEL
from tests.nonlinear.oracles import driving, ranging, solve, tumbling, turning
from tests.oracles import textbook
from tests.support import Case, assert_close
from tests.toolchains import (
    SANITIZERS,
    STRICT,
    call,
    export,
    for_avr,
    need,
    on_avr,
    on_host,
    on_m4,
    poisoned,
)

pytestmark = pytest.mark.usefixtures("uncompiled")
TILT = nbkf.Model(F=[[1, -0.01], [0, 1]], B=[[0.01], [0]], H=[1, 0], Q=[1e-3, 1e-7], R=4)
VELOCITY = nbkf.Model(*MODELS["velocity 3D"])
DRIFTING = nbkf.ContinuousModel([[0, 1], [0, 0]], [1, 0], [0, 0.1], 0.25, B=[[0], [1]])
traced = pytest.mark.parametrize("name", ["kf", "joseph", "sqrt", "ud"])
either = pytest.mark.parametrize("lean", [False, True])


def tilt(name="kf", dtype="float32"):
    return nbkf.Filter(TILT, [0, 0], [100, 1], name, dtype)


@traced
def test_against_the_textbook(name, tmp_path):
    case = Case.random()
    c = Exported(case.filter(name), tmp_path, lean=True)
    expected = textbook(case.x0, case.P0, case.rows())
    assert not c.loops
    for k, (z, u) in enumerate(zip(case.z, case.u, strict=True)):
        assert (c.step(z, u) if k % 2 else c.predict(u) or c.update(z)) == OK
        found = c.state(), c.covariance(), c.innovation(), c.nis()
        for ours, part in zip(found, ("x", "P", "innovation", "nis"), strict=True):
            assert_close(ours, getattr(expected, part)[k])


@pytest.mark.sweep_beyond(3)
@traced
@pytest.mark.parametrize("model", [TILT, VELOCITY, DRIFTING], ids=["tilt", "velocity", "drifting"])
def test_the_self_test_passes(name, model, tmp_path):
    kf = nbkf.Filter(model, np.zeros(len(model.F)), 1, name, "float32")
    sources = export(kf, tmp_path, lean=True)
    assert "_scratch" not in sources[0].read_text()
    on_m4(tmp_path, *sources)


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize(
    "name",
    ["kf", *(pytest.param(name, marks=pytest.mark.sweep) for name in ("sqrt", "ud", "unscented"))],
)
@pytest.mark.parametrize("make", [turning, driving, tumbling, ranging])
def test_nonlinear_against_the_textbook(make, name, tmp_path):
    problem = make()
    expected = solve(problem, 0 if name == "unscented" else None)[0]
    for lean in (False, True):
        singular = lean and make is driving and name == "unscented"  # two noises drive three states
        with (
            pytest.warns(match="a noise or a covariance is singular") if singular else nullcontext()
        ):
            c = Exported(problem.filter(name), tmp_path / str(lean), lean=lean)
        for k, z in enumerate(problem.z):
            row = problem.row(k)
            for setting in row.keys() - {"u"}:
                getattr(c, f"set_{setting}")(row[setting])
            assert c.step(z, row.get("u")) == OK
        np.testing.assert_allclose(c.state(), expected.x[-1], atol=1e-8)
        np.testing.assert_allclose(c.covariance(), expected.P[-1], atol=1e-9)


@either
@pytest.mark.parametrize(
    ("make", "name"),
    [
        (turning, "unscented"),
        (driving, "kf"),
        (driving, "svd"),
        (tumbling, "ud"),
        (ranging, "sqrt"),
    ],
)
@pytest.mark.sweep
def test_nonlinear_in_float32_on_the_chip(make, name, lean, tmp_path):
    with pytest.warns(match="has loops") if lean and name == "svd" else nullcontext():
        source, selftest = export(make().filter(name, "float32"), tmp_path, lean=lean)
    on_m4(tmp_path, poisoned(source), selftest)
    call(
        "arm-none-eabi-gcc", *STRICT, *flags_for("cortex-m4"), "-c", source, "-o", tmp_path / "f.o"
    )
    outside = call("arm-none-eabi-nm", "-u", tmp_path / "f.o").stdout.split()[1::2]
    assert [name for name in outside if not re.fullmatch(r"mem\w+|[a-z]+2?f", name)] == []


def test_a_start_that_is_only_a_placeholder(tmp_path):
    problem = turning()
    c = Exported(nbkf.Filter(problem.model, np.zeros(5), 1), tmp_path, lean=True)
    assert not c.loops
    assert c.update([1, 1]) == BREAKDOWN
    assert c.set_state(problem.x0) == c.set_covariance(np.diag(problem.P0)) == OK
    assert [c.step(z, None) for z in problem.z] == [OK] * len(problem.z)
    np.testing.assert_allclose(c.state(), solve(problem)[0].x[-1], atol=1e-8)
    on_host(tmp_path, c.source, tmp_path / "f_selftest.c")


@either
def test_setters_and_the_innovation(lean, tmp_path):
    c = Exported(nbkf.Filter(VELOCITY, np.zeros(6), 1, "ud"), tmp_path, lean=lean)
    P = np.kron([[4, 1], [1, 0.5]], np.eye(3))
    assert c.set_state(np.arange(6)) == c.set_covariance(P) == OK
    assert c.set_state([np.nan] * 6) == c.set_state(None) == c.set_covariance(-P) == BAD_INPUT
    assert_close(c.covariance(), P)
    assert np.isnan(c.innovation()).all()
    assert c.update([1, np.nan, 5]) == OK
    assert_close(c.innovation(), [1, np.nan, 3])
    assert c.set_covariance(np.eye(6) + 0.1) == (BAD_INPUT if lean else OK)


def test_a_steady_gain_recovers_from_a_jump_as_in_python(tmp_path):
    kf = nbkf.Filter.steady_state(VELOCITY, np.zeros(6))
    c, statuses = Exported(kf, tmp_path, lean=True), set()
    c.set_gate(20.0)
    for k in range(300):
        statuses.add(c.step(z := np.full(3, 6.0 * (k > 5)), None))
        kf.predict()
        kf.update(z, gate=20)
        assert_close(c.state(), kf.x)
        assert_close(c.covariance(), kf.P)
    assert statuses == {OK, GATED}
    assert not c.loops
    assert c.update([1, np.nan, 1]) == BAD_INPUT
    on_host(tmp_path, c.source, tmp_path / "f_selftest.c", flags=SANITIZERS)


NEED_LOOPS = {
    "more than 12 states": lambda: Case.random(n=15, steps=3).filter("kf"),
    "steps of this method branch": lambda: tilt("svd"),
    "R is singular": lambda: nbkf.Filter(
        nbkf.Model(np.eye(3, k=1), [1, 0, 0], 1, 0, G=[[1], [-0.9], [0.2]]), [0] * 3, 1
    ),
    "P is singular": lambda: nbkf.Filter(TILT, [0, 0], [1, 0], "unscented"),
    "no closed form": lambda: nbkf.Filter(
        nbkf.ContinuousModel([[0, 1], [-1, 0]], [1, 0], 1, 1), [0, 0], 1
    ),
    "singular in the usual step": lambda: driving().filter("unscented"),
    "states are unknown": lambda: nbkf.Filter(TILT, [0, 0], np.inf),
}


@pytest.mark.sweep_beyond(2)
@pytest.mark.parametrize("reason", NEED_LOOPS)
def test_loops_keep_the_lean_interface(reason, tmp_path):
    with pytest.warns(UserWarning, match=f"loops in spite of lean=True, since .*{reason}"):
        c = Exported(NEED_LOOPS[reason](), tmp_path, lean=True)
    assert reason in (tmp_path / "README.md").read_text()
    assert c.loops
    assert "set_gate" in c.calls
    assert not {"predict_with", "update_with"} & c.calls.keys()
    on_host(tmp_path, poisoned(c.source), tmp_path / "f_selftest.c")


def test_an_inertial_filter_has_no_loops(tmp_path):
    kf = nbkf.Filter(strapdown(), np.zeros(15), 1, "kf", "float32")
    sources = export(kf, tmp_path, lean=True)
    assert "_scratch" not in sources[0].read_text()
    on_m4(tmp_path, *sources)


@traced
def test_the_tilt_filter_is_short_and_speaks_of_its_states(name, tmp_path):
    source, _ = export(tilt(name), tmp_path, lean=True, state_names=["angle", "gyro bias"])
    text = source.read_text()
    step = text[text.index("static int f_move") : text.index("void f_init")]
    assert len(step.splitlines()) < 110
    assert len(text.splitlines()) < 310
    assert "next x_angle = x_angle - 0.01f * x_gyro_bias + 0.01f * u[0]" in text


@pytest.mark.parametrize("names", [["a", "a"], ["*/", "é"], ["int", "NAN"], ["a_a", "a"]])
def test_any_names_compile(names, tmp_path):
    on_host(tmp_path, *export(tilt(), tmp_path, lean=True, state_names=names))


def test_the_command(tmp_path, capsys):
    need("arm-none-eabi-gcc")
    (tmp_path / "m.toml").write_text(MODEL)
    assert main(["export", str(tmp_path / "m.toml"), str(tmp_path / "c"), "--lean"]) == 0
    assert "x_angle" in (tmp_path / "c" / "nbkf.h").read_text()
    assert "bytes of flash" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("make", "lean"),
    [
        (tilt, False),
        (lambda: tilt("ud"), True),
        (lambda: nbkf.Filter(VELOCITY, np.zeros(6), 1, "kf", "float32"), True),
        (lambda: turning().filter("kf", "float32"), True),
    ],
)
def test_the_self_test_on_an_atmega(make, lean, tmp_path):
    assert "passed" in on_avr(tmp_path, *export(make(), tmp_path, lean=lean))


@either
def test_a_sketch_keeps_its_main_and_its_ram(lean, tmp_path):
    """Arduino compiles every source in the folder, so a second `main` would not link here."""
    kf = nbkf.Filter(VELOCITY, np.zeros(6), 1, "kf", "float32")
    (tmp_path / "sketch.c").write_text(
        '#include "f.h"\nstatic f_filter f;\n'
        "int main(void) { f_real z[3] = {0}; f_init(&f); return f_step(&f, z, 0); }\n"
    )
    for_avr(tmp_path, *export(kf, tmp_path, lean=lean), tmp_path / "sketch.c", flags=["-DARDUINO"])
    data, bss = map(int, call("avr-size", tmp_path / "avr.elf").stdout.split()[7:9])
    assert data == 0
    assert bss < 400


@either
def test_a_build_that_would_be_wrong_does_not_compile(lean, tmp_path):
    source, _ = export(tilt(dtype="float64"), tmp_path, lean=lean)
    assert "export it in float32" in for_avr(tmp_path, source, flags=["-c"], check=False).stderr
    for flag in ("-ffast-math", "-Ofast", "-ffinite-math-only"):
        assert "#error" in call("gcc", flag, "-fsyntax-only", source, check=False).stderr
