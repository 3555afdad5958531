"""`np.interp` on values that are parameters or computed, held to NumPy's own."""

import numpy as np
import pytest

import nbkf
from nbkf import NonlinearModel
from nbkf.kernels._trace.functions import Evaluator
from nbkf.kernels._trace.graph import needed
from nbkf.kernels._trace.workspace import SymbolicWorkspace
from tests.c.driver import Exported
from tests.support import assert_close
from tests.toolchains import on_host

ROWS, COLUMNS = np.array([-2, 0, 0.5, 3]), np.array([-1, -0.2, 0.4, 1, 2.5])
TABLE = np.random.default_rng(0).normal(size=(4, 5))


def by_rows(x, table):
    return np.interp(x[1], ROWS, [np.interp(x[0], COLUMNS, row) for row in table])


def by_columns(x, table):
    return np.interp(x[0], COLUMNS, [np.interp(x[1], ROWS, column) for column in table.T])


FUNCTIONS = {
    "a row": lambda x, table: np.interp(x, COLUMNS, table[1]),
    "backwards": lambda x, table: np.interp(x[0], COLUMNS, table[2, ::-1], table[0, 0], x[1]),
    "by rows": by_rows,
    "by columns": by_columns,
    "computed": lambda x, table: np.interp(x[0], ROWS, [x[1] ** 2, 3, table[0, 0], np.sin(x[0])]),
    "a constant x": lambda x, table: np.interp([-9, 0, 0.1, 9], ROWS, table[:, 0] * x[0]),
    "periodic": lambda x, table: np.interp(x, COLUMNS, table[0], period=4),
    "a jump": lambda x, table: np.interp(x, [-1, 0.3, 0.3, 2, 2], table[0]),
    "one knot": lambda x, table: np.interp(x, [0], table[0, :1]) + x,
}


def model_with(h, table=TABLE):
    return NonlinearModel(lambda x: x, h, 1e-2, 1, states=2, parameters={"table": table})


def assert_interpolates(kf, h, table):
    for x in np.random.default_rng(0).uniform(-3, 4, (12, 2)):
        kf.x, kf.P = x, 1
        kf.update(0 * np.atleast_1d(h(x, table)))
        slopes = [np.ravel(h(x + d, table) - h(x - d, table)) / 2e-6 for d in 1e-6 * np.eye(2)]
        assert_close(-kf.innovation, np.ravel(h(x, table)))
        np.testing.assert_allclose(kf.gain @ kf.innovation_cov, slopes, atol=1e-7)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_values_and_slopes(uncompiled, name):
    kf = nbkf.Filter(model_with(FUNCTIONS[name]), [0, 0], 1, "kf")
    assert_interpolates(kf, FUNCTIONS[name], TABLE)
    kf.set_parameters(table=TABLE[::-1])
    assert_interpolates(kf, FUNCTIONS[name], TABLE[::-1])


def test_parameters_cost_the_logarithm_of_their_number(uncompiled):
    def operations(count):
        model = model_with(
            lambda x, table: np.interp(x[0], np.arange(count), table), np.ones(count)
        )
        spec = nbkf.Filter(model, [0, 0], 1)._handle.spec
        results = Evaluator(SymbolicWorkspace(spec, {})).sense()
        return len(needed([*results["z"].flat, *results["model.H"].flat]))

    assert operations(2**11 + 1) - operations(2**7 + 1) == operations(2**7 + 1) - operations(9)


@pytest.mark.sweep
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_each_lane_has_its_own_table(dtype):
    rng, model = np.random.default_rng(0), model_with(by_columns)
    tables, x0, z = (rng.normal(size=(9, *shape)) for shape in ((4, 5), (2,), (6,)))
    bank = nbkf.Bank(model, x0, 0.1, 9, "kf", dtype, _storage="together")
    bank.set_parameters(table=tables)
    for table, start, own, found in zip(tables, x0, z, bank.run(z).x, strict=True):
        fixed = NonlinearModel(lambda x: x, lambda x, A=table: by_columns(x, A), 1e-2, 1, states=2)
        kf = nbkf.Filter(model_with(by_columns, table), start, 0.1, "kf", dtype)
        assert_close(found, kf.run(own).x, dtype)
    assert_close(found, nbkf.Filter(fixed, start, 0.1, "kf", dtype).run(own).x, dtype)


@pytest.mark.sweep
def test_a_table_can_be_fitted_and_compared():
    def model(values):
        def h(x, table):
            return [x[0], np.interp(x[0], COLUMNS, table)]

        def f(x, u):
            return 0.1 * x + u

        return NonlinearModel(f, h, 1e-4, 1e-4, states=1, controls=1, parameters={"table": values})

    u = np.linspace(COLUMNS[0], COLUMNS[-1], 400)[:, None]
    z = nbkf.simulate(model(TABLE[0]), 0, 1e-4, 400, u=u, rng=0)[1]
    fitted = nbkf.fit(model(TABLE[0] + 0.2), 0, 1e-4, z, u=u, free=["table"])
    np.testing.assert_allclose(fitted.model.parameters["table"], TABLE[0], atol=0.02)
    (row,) = nbkf.compare(fitted.model, 0, 1, z[:20], ["kf"], ["float64"], u=u[:20], progress=False)
    assert row["error"] < 1e-8


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize(("name", "lean"), [("kf", True), ("ud", False), ("svd", False)])
def test_in_c(uncompiled, name, lean, tmp_path):
    kf = nbkf.Filter(model_with(by_columns), [0, 0], 1, name)
    c = Exported(kf, tmp_path, lean=lean)
    assert c.set_table(TABLE[::-1]) == 0
    for x in np.random.default_rng(0).uniform(-3, 4, (12, 2)):
        assert c.set_state(x) == c.update([0]) == 0
        assert_close(-c.innovation(), [by_columns(x, TABLE[::-1])])
    on_host(tmp_path, c.source, tmp_path / "f_selftest.c")
