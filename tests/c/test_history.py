"""Late updates in exported C, held to an export without a history that gets its calls in order."""

import re

import numpy as np
import pytest

import nbkf
from nbkf.kernels import BAD_INPUT, BREAKDOWN, GATED, OK
from tests.c.driver import Exported
from tests.c.test_sensors import gimbal, linear, lone
from tests.history.test_late import spring
from tests.support import Case, assert_close
from tests.toolchains import SANITIZERS, call, export, on_host, on_m4, poisoned

pytestmark = pytest.mark.usefixtures("uncompiled")
MAKERS = {
    "one sensor": lambda **kw: Case.random(n=3, m=2, biases=0).filter("kf", **kw),
    "continuous": spring,
    "linear sensors": lambda **kw: nbkf.Filter(*linear(), "ud", **kw),
    "gimbal": lambda **kw: nbkf.Filter(*gimbal(), "kf", **kw),
    "lone": lambda **kw: nbkf.Filter(*lone(), "sqrt", **kw),
    "unknown start": lambda **kw: nbkf.Filter(linear()[0], [0] * 3, np.inf, **kw),
}


@pytest.mark.parametrize("as_lean", [False, True])
@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.sweep
def test_the_self_test_passes(name, as_lean, tmp_path, monkeypatch):
    monkeypatch.setattr(nbkf._tools.export, "warn", lambda _: None)
    source, selftest = export(MAKERS[name](history=3), tmp_path, lean=as_lean)
    on_host(tmp_path, poisoned(source), selftest, flags=SANITIZERS)
    offered, made = (
        set(re.findall(r"f_\w+\(", path.read_text())) for path in (tmp_path / "f.h", selftest)
    )
    assert offered <= made
    assert any("_late" in name for name in offered)


@pytest.mark.sweep
@pytest.mark.parametrize("method", nbkf.METHODS)
def test_every_method_on_the_chip(method, tmp_path):
    on_m4(tmp_path, *export(Case.random().filter(method, "float32", history=2), tmp_path))


def pair(make, folder, **options):
    return (Exported(make(history=k), folder / str(k), **options) for k in (4, 0))


def assert_same(late, ordered):
    assert_close(late.state(), ordered.state())
    assert_close(late.covariance(), ordered.covariance())


@pytest.mark.sweep
def test_any_order_with_gaps_gates_and_parameters(lean, tmp_path):
    (late, ordered), rng = pair(MAKERS["gimbal"], tmp_path, lean=lean), np.random.default_rng(0)
    kf, readings = MAKERS["gimbal"](), []
    for k in range(40):
        u, leak = rng.normal(size=3), rng.uniform(0, 1, 1)
        for c in (late, ordered):
            c.set_dt(0.125), c.set_leak(leak)
        for arrival, time, name, z, given in readings:
            if arrival == k:
                assert getattr(late, f"update_{name}_late")(z, given, 0.125 * (k - time)) <= GATED
        camera = kf.x[[4, 0, 1, 2, 3]] + [0.1 + 9 * (k % 7 == 3), 0, 0, 0, 0]
        own = [("camera", camera, None), ("baro", [rng.normal()], None), ("down", [np.nan, 0], [2])]
        name, z, given = own[k % 3]
        if k < 35:
            readings.append((k + rng.integers(1, 5), k, name, z, given))
            getattr(ordered, f"update_{name}")(z, given), kf.update(z, sensor=name, given=given)
        assert late.predict(u) == ordered.predict(u) == OK
        kf.set_parameters(leak=leak[0]), kf.predict(u, dt=0.125)
    assert_same(late, ordered)
    assert_close(late.state(), kf.x, condition=1e4)


def test_calls_keep_their_own_matrices(tmp_path):
    case = Case.random(n=3, m=2, biases=0)
    (late, ordered), own = pair(MAKERS["one sensor"], tmp_path), case.varying()
    assert ordered.update(case.z[0]) == OK
    for c in (late, ordered):
        c.predict_with(case.u[0], own["F"][0], own["Q"][0], None)
        expected = own["H"][0, :1] @ c.state() + 0.5
        c.update_with(case.z[0, :1], 1, own["H"][0], own["R"][0], expected, 50.0)
        c.predict_with(None, None, None, case.F @ c.state() + case.x0)
        c.update_with([9, 9], 2, None, None, None, 1.0)
        c.step(case.z[-1], case.u[1])
    assert late.update_late(case.z[0], 3.25) == BAD_INPUT
    assert late.update_late(case.z[0], 3.0) == OK
    assert_same(late, ordered)


@pytest.mark.sweep_beyond(1)
def test_a_breakdown_in_the_replay_changes_nothing(lean, tmp_path):
    model = nbkf.NonlinearModel(lambda x: np.sqrt(x), lambda x: x, 0.01, 0.01, states=1)
    late, ordered = pair(lambda **kw: nbkf.Filter(model, 4, 1, "kf", **kw), tmp_path, lean=lean)
    for z in (2, 1.4, 1.2):
        late.step([z], None)
    before = late.state(), late.covariance()
    assert late.update_late([-100], 2.0) == BREAKDOWN
    assert (late.state(), late.covariance()) == before
    assert late.update_late([1.5], 1.0) == OK
    ordered.step([2], None), ordered.step([1.4], None), ordered.update([1.5])
    ordered.step([1.2], None)
    assert_same(late, ordered)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_the_readme_has_the_ram(dtype, tmp_path):
    export(nbkf.Filter(*gimbal(), "kf", dtype, history=5), tmp_path, lean=True)
    main = '#include <stdio.h>\n#include "f.h"\nint main(void) { printf("%zu %zu", {}); }'
    (tmp_path / "main.c").write_text(main.replace("{}", "sizeof(f_filter), sizeof(f_history)"))
    call("gcc", tmp_path / "main.c", "-o", tmp_path / "main")
    found = re.findall(r"(?:RAM|History) \| (\d+)", (tmp_path / "README.md").read_text())
    assert found == call(tmp_path / "main").stdout.split()
