"""Users' names and compilers' flags that could break an export, or its checks."""

import runpy
import textwrap

import numpy as np
import pytest

import nbkf
from tests.toolchains import STRICT, call, export, need, on_host

pytestmark = pytest.mark.usefixtures("uncompiled")
# Words that the generated functions have in their own names.
SENSORS = ["before", "again", "with", "state", "int", "update", "scratch", "plain", "estimate"]
METHOD = """
    import nbkf
    from nbkf.kernels import kernel
    from nbkf.kernels.linalg import real
    NAN = 1
    @kernel
    def update(P, dx, pivots, e, H, R, work):
        σ = P[0, 0] + R[0, 0] * real(P, NAN)
        float = P[0, 0] / σ
        work.double[0, 0] = float
        work.NULL[0, 0] = e[0, 0]
        INFINITY = work.double[0, 0] * work.NULL[0, 0]
        dx[0, 0] = INFINITY
        errno = R[0, 0] / σ
        P[0, 0] *= errno
        pivots[0, 0] = σ
        return e[0, 0] * e[0, 0] / σ
    scratch = lambda n, m: {"double": (1, 1), "NULL": (1, 1)}
    method = nbkf.Method("mine", "covariance", update, scratch=scratch)
"""


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("lean", [True, False])
def test_sensors_of_any_name(lean, tmp_path):
    model = nbkf.Model(1, {name: nbkf.Sensor(1, 1) for name in SENSORS}, 1)
    on_host(tmp_path, *export(nbkf.Filter(model, 0, 1, "kf", history=2), tmp_path, lean=lean))


def test_variables_and_scratch_of_any_name(tmp_path):
    (tmp_path / "mine.py").write_text(textwrap.dedent(METHOD), "utf-8")
    method = runpy.run_path(str(tmp_path / "mine.py"))["method"]
    on_host(tmp_path, *export(nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, 1, method), tmp_path))


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_flags_that_remove_the_tests_for_nan(level, tmp_path):
    need("clang")
    source, _ = export(nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, 1, "kf"), tmp_path, lean=True)
    command = "clang", level, "-c", source, "-o", tmp_path / "f.o"
    call(*command, *STRICT)
    flags = ["-ffast-math", "-D_M_FP_FAST"]  # the second is how MSVC tells of /fp:fast
    for flag in flags + ["-fno-honor-nans", "-fno-honor-infinities"] * (level != "-O0"):
        assert "removes this filter's tests" in call(*command, flag, check=False).stderr


def test_the_self_test_allows_for_fused_products(tmp_path):
    def motor(x, u):
        push = 6e-3 * x[2] * np.array([np.sin(x[3]), -np.cos(x[3])])
        return [*(x[:2] + (u - 0.4 * x[:2] + push) / 12), x[2], x[3] + 5e-5 * x[2]]

    options = {"states": 4, "controls": 2, "state_angles": [3]}
    model = nbkf.NonlinearModel(motor, lambda x: x[:2], [1e-3, 1e-3, 1, 1e-6], 2.5e-3, **options)
    kf = nbkf.Filter(model, [0, 0, 800, 0], [1, 1, 1e4, 1], "kf", np.float32)
    fused = ["-O2", "-march=native", "-ffp-contract=fast"]
    assert "passed" in on_host(tmp_path, *export(kf, tmp_path, lean=True), flags=fused).stdout
