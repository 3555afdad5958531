"""Several sensors and all that they may have, in each form of exported C."""

import re

import numpy as np
import pytest

import nbkf
from examples import navigator
from nbkf import Sensor
from nbkf.kernels import BAD_INPUT, GATED, OK
from nbkf.kernels._c import footprint
from nbkf.kernels._c.dialect import Dialect
from nbkf.kernels._c.helpers import helpers
from nbkf.quaternion import conjugate, from_rotation_vector, multiply, rotate
from tests.c.driver import Exported
from tests.oracles import textbook
from tests.support import Case, assert_close
from tests.toolchains import SANITIZERS, export, need, on_avr, on_host, on_m4, poisoned

pytestmark = pytest.mark.usefixtures("uncompiled")
X0 = np.r_[0, 0, 0, 15, 0, 0, 1, np.zeros(9)]


def methods(*quick):
    names = "kf", "joseph", "sqrt", "ud"
    marked = [pytest.param(name, marks=[pytest.mark.sweep] * (name not in quick)) for name in names]
    return pytest.mark.parametrize("name", marked)


def linear():
    R = [[2, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]]
    sensors = {
        "front camera": Sensor([[1, 0, 0], [1, 1, 0], [0, 0.5, 1]], R, student=4),
        "speed": Sensor([0, 1, 0], 0.25, gate=4),
    }
    F = [[1, 0.1, 0], [0, 1, 0.1], [0, 0, 1]]
    return nbkf.Model(F, sensors, [0, 0.01, 0.1], B=[[0], [1], [0]]), [0, 1, 0], 1


def gimbal():
    """An attitude and a height."""

    def f(x, u, dt, leak):
        return [*multiply(x[:4], from_rotation_vector(dt * u)), x[4] - leak * dt * np.sin(x[4])]

    def pressure(x, lever):
        height = x[4] + rotate(x[:4], lever)[2]
        return np.interp(height, [-9, -1, 0, 0.5, 2, 9], [12, 2, 0, -0.7, -2, -6])

    def down(x, given):
        return given[0] * rotate(conjugate(x[:4]), [0, 0, 1])[:2]

    sensors = {
        "camera": Sensor(lambda x: [x[4], *x[:4]], 0.01, quaternions=[1], iterations=2, gate=30),
        "baro": Sensor(pressure, 0.04, iterations=3, student=5),
        "down": Sensor(down, [0.1, 0.2], given=1),
    }
    options = {"states": 5, "controls": 3, "quaternions": [0], "attitude_error": "world"}
    parameters = {"lever": [0.3, 0, -0.5], "leak": 0.25}
    model = nbkf.NonlinearModel(
        f, sensors, [0, 0, 0, 0.01], control_noise=0.01, parameters=parameters, **options
    )
    return model, [1, 0, 0, 0, 0.2], 0.02


def lone():
    sensor = Sensor(lambda q: q, lambda q: [0.01, 0.02, 0.03], quaternions=[0], gate=9, student=3)
    return nbkf.NonlinearModel(lambda q: q, sensor, 0.01, states=4, quaternions=[0]), X0[6:10], 0.1


@methods("kf", "ud")
@pytest.mark.parametrize("make", [linear, gimbal, lone])
@pytest.mark.sweep
def test_the_self_test_passes(make, name, lean, tmp_path):
    source, selftest = export(nbkf.Filter(*make(), name), tmp_path, lean=lean)
    on_host(tmp_path, poisoned(source), selftest, flags=SANITIZERS)
    offered, made = (
        set(re.findall(r"f_\w+\(", path.read_text())) for path in (tmp_path / "f.h", selftest)
    )
    assert offered <= made


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["svd", "svd-sr", "paige-saunders", "v-lambda"])
def test_other_methods_on_the_chip(name, tmp_path):
    start = gimbal() if name.startswith("svd") else lone()  # the others need a regular Q
    on_m4(tmp_path, *export(nbkf.Filter(*start, name, "float32"), tmp_path))


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("as_lean", [False, True])
def test_sigma_points_an_unknown_start_and_an_exact_sensor(as_lean, tmp_path):
    on_host(tmp_path, *export(nbkf.Filter(*linear(), "unscented"), tmp_path, lean=as_lean))
    exact = nbkf.Model([[1, 1], [0, 1]], {"a": Sensor([1, 0], 0), "b": Sensor([0, 1], 1)}, [0, 1])
    for kf in nbkf.Filter(exact, [0, 0], 1, "ud"), nbkf.Filter(linear()[0], [0] * 3, np.inf):
        source, selftest = export(kf, tmp_path)
        on_host(tmp_path, poisoned(source), selftest)


@pytest.mark.sweep_beyond(4)
@methods("kf", "joseph", "sqrt", "ud")
def test_two_sensors_against_the_textbook(name, lean, tmp_path):
    case = Case.random()
    case.R[:2, 2] = case.R[2, :2] = 0
    sensors = {"a": Sensor(case.H[:2], case.R[:2, :2]), "b": Sensor(case.H[2:], case.R[2:, 2:])}
    model = nbkf.Model(case.F, sensors, case.Q, None, case.B, case.G)
    c = Exported(nbkf.Filter(model, case.x0, case.P0, name), tmp_path, lean=lean)
    expected = textbook(case.x0, case.P0, case.rows())
    for k, (z, u) in enumerate(zip(case.z, case.u, strict=True)):
        assert c.predict(u) == OK
        S = case.H[:2] @ c.covariance() @ case.H[:2].T + case.R[:2, :2]
        assert c.update_a(z[:2], None) == OK
        assert_close(c.last_update(2)[0], expected.innovation[k][:2])
        assert_close(c.last_update(2)[1], S + 0 * np.add.outer(z[:2], z[:2]))
        assert c.update_b(z[2:], None) == OK
        assert_close(c.state(), expected.x[k])
        assert_close(c.covariance(), expected.P[k])


@pytest.mark.sweep_beyond(2)
def test_what_is_refused_changes_nothing(lean, tmp_path):
    c = Exported(nbkf.Filter(*gimbal(), "kf"), tmp_path, lean=lean)
    c.set_dt(0.1)
    before = c.state(), c.covariance()
    refused = c.predict(None), c.update_down([0, 0], None), c.update_baro([0], [1])
    refused += c.update_camera([0, 2, 0, 0, 0], None), c.set_lever([0, np.nan, 0])
    assert refused == (BAD_INPUT,) * 5
    assert c.update_camera([9, 1, 0, 0, 0], None) == GATED
    assert all(map(np.array_equal, before, (c.state(), c.covariance())))


@pytest.mark.parametrize(
    ("sensors", "parameter", "text"),
    [
        (["a b", "a-b"], "k", "two names"),
        (["é"], "k", "sensor 'é' needs a name"),
        (["a"], "state", "two names 'set_state'"),
    ],
)
def test_names_that_c_cannot_have(sensors, parameter, text, tmp_path):
    own = dict.fromkeys(sensors, Sensor(lambda x: x, 1))
    f = (lambda x, k: k * x) if parameter == "k" else (lambda x, state: state * x)
    model = nbkf.NonlinearModel(f, own, 1, states=1, parameters={parameter: 2})
    with pytest.raises(ValueError, match=text):
        export(nbkf.Filter(model, 0, 1), tmp_path / "c")
    assert not (tmp_path / "c").exists()


@pytest.mark.sweep_beyond(2)
@methods("kf", "joseph", "sqrt", "ud")
@pytest.mark.parametrize("P0", [[1e12, 1e12], [1, 0]])
def test_loops_from_a_vast_or_singular_start(name, P0, tmp_path):
    model = nbkf.Model([[1, 1], [0, 1]], [1, 0], [0, 1e-3], 1)
    kf = nbkf.Filter(model, [0, 0], P0, name)
    c, exact = Exported(kf, tmp_path), nbkf.Filter(model, [0, 0], P0, "sqrt")
    for z in 1.0, 2.5, 2.9, 4.2:
        assert c.step([z], None) == OK
        exact.step(z)
    np.testing.assert_allclose(c.covariance(), exact.P, rtol=1e-9 if name in "sqrt ud" else 1e-3)


def test_a_table_lies_in_flash_on_an_atmega(tmp_path):
    def h(x):
        return np.interp(x, np.linspace(-3, 3, 300), np.tanh(np.linspace(-3, 3, 300)))

    kf = nbkf.Filter(nbkf.NonlinearModel(lambda x: x, h, 0.1, 0.1, states=1), 0, 1, "kf", "float32")
    assert "passed" in on_avr(tmp_path, *export(kf, tmp_path, lean=True))


def test_the_sines_of_the_loops(tmp_path):
    functions = helpers(Dialect("f", "float32"), ["f_sincos"])
    (tmp_path / "main.c").write_text(
        "#include <float.h>\n#include <math.h>\n#include <stdio.h>\n"
        f"typedef float f_real;\n{functions}\n"
        "int main(void) { for (float x = 1e-3f; x < 3e38f; x *= 1.01f)\n"
        'printf("%.9g %.9g %.9g\\n", (double)x,'
        "(double)f_sincos(-x).sin, (double)f_sincos(x).cos);\n"
        "return f_sincos(INFINITY).sin == f_sincos(INFINITY).sin; }"
    )
    x, sin, cos = np.loadtxt(on_host(tmp_path, tmp_path / "main.c").stdout.splitlines(), "f4").T
    x = x.astype(float)
    assert (np.hypot(sin + np.sin(x), cos - np.cos(x)) < 4e-7 + 4e-15 * x).all()


def costs(directory):
    rows = re.findall(r"`f_(\w+)` \| (.*) \| ([\d,]+)", (directory / "README.md").read_text())
    return {call: (form, int(count.replace(",", ""))) for call, form, count in rows}


@pytest.mark.sweep
@pytest.mark.counts_instructions
@methods("kf")
def test_the_navigator_on_the_chip(name, tmp_path):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    kf = nbkf.Filter(navigator.model, X0, navigator.P0, name, "float32")
    source, _ = export(kf, tmp_path, lean=True)
    found = costs(tmp_path)
    assert {form for form, _ in found.values()} == {"shared loops"}
    assert re.search(
        r"x\[16\];\s+f_real (P\[120\]|UD\[120\]|S\[225\])", (tmp_path / "f.h").read_text()
    )
    flash, stack = footprint.measure(source, "cortex-m4", ["init", "state", *found])
    limits = {"kf": (3300, 4500, 3700, 14_288, 1228), "ud": (13_500, 12_000, 8000, 12_000, 2000)}
    counts = [count for _, count in found.values()]
    assert np.less_equal([*counts, flash, stack], limits.get(name, np.inf)).all()


@pytest.mark.sweep
@pytest.mark.counts_instructions
@methods()
@pytest.mark.parametrize("make", [linear, gimbal, lone])
def test_no_lean_call_is_slower_than_the_ordinary_one(make, name, tmp_path):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    for as_lean in (False, True):
        export(nbkf.Filter(*make(), name, "float32"), tmp_path / str(as_lean), lean=as_lean)
    ordinary, ours = costs(tmp_path / "False"), costs(tmp_path / "True")
    assert ours
    assert {k: v for k, v in ours.items() if v[1] > ordinary[k][1]} == {}


@pytest.mark.sweep
def test_each_call_gets_its_own_form(tmp_path):
    sensors = navigator.SENSORS | {"baro": Sensor(lambda x: x[2], 1)}
    options = {"parameters": navigator.model.parameters, **navigator.DYNAMICS}
    model = nbkf.NonlinearModel(navigator.f, sensors, **options)
    on_host(tmp_path, *export(nbkf.Filter(model, X0, navigator.P0, "kf"), tmp_path, lean=True))
    readme = (tmp_path / "README.md").read_text()
    assert "`f_update_baro` | straight lines" in readme
    assert "`f_update_gnss` | shared loops" in readme


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("name", ["kf", "svd"])
def test_an_ordinary_export_keeps_the_gate_of_each_call_for_a_replay(name, tmp_path):
    kf = nbkf.Filter(nbkf.Model(1, 1, 1, 1), [0], 1, name, history=3)
    c = Exported(kf, tmp_path)
    for gate, z in ((np.inf, 9), (4, 50)):
        c.set_gate(gate)
        kf.predict()
        assert c.step([z], None) == (not kf.update(z, gate=gate))
    c.set_gate(1e3)
    assert kf.update(1, age=2, gate=1e3)
    assert c.update_late([1], 2.0) == 0
    assert_close(c.state(), kf.x)


def test_a_parameter_called_gate_keeps_its_setter(tmp_path):
    model = nbkf.NonlinearModel(
        lambda x: x, lambda x, gate: gate * x, 1, 1, states=1, parameters={"gate": 1.0}
    )
    c = Exported(nbkf.Filter(model, [1], 1, "kf"), tmp_path)
    assert c.set_gate([3]) == c.update([0]) == 0
    assert c.innovation() == [-3]
    on_host(tmp_path, c.source, tmp_path / "f_selftest.c")
