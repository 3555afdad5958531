"""Formulas, scaling and Monte Carlo studies, and `compare` on built filters and chips."""

import numpy as np
import pytest
from scipy.stats import chi2

import nbkf
from nbkf._tools import study
from nbkf._tools.random_models import dense_model
from nbkf.kernels._host import Interpreted
from tests.nonlinear.oracles import tumbling
from tests.sensors.test_linear import split
from tests.support import Case, assert_close, every_method
from tests.toolchains import need


@pytest.mark.sweep
@every_method
def test_python_counts_as_compiled_code_does(method):
    case = Case.random()
    compiled = case.filter(method, counted=True)
    interpreted = compiled._metered(True, False, Interpreted)
    for kf in (compiled, interpreted):
        for z, u in zip(case.z, case.u, strict=True):
            kf.step(z, u)
            assert np.isfinite(kf.x).all()
    assert interpreted.flops == compiled.flops


@pytest.mark.parametrize("method", ["kf", "sqrt", "paige-saunders", "two-stage-sqrt"])
@pytest.mark.sweep
def test_a_formula_gives_the_counts_at_other_sizes(method):
    formula = nbkf.flop_formula(method)
    assert formula.exact
    for n, m in [(9, 1), (1 + ("two" in method), 9), (10, 3)]:
        model, z = dense_model(n, m, 4, int("two" in method), seed=3)
        kf = Interpreted(
            nbkf.kernels._host.Workspace(
                nbkf._core.methods.specify(model, method, float, None, {}).metered(True)
            )
        )
        nbkf._core.filter_calls.FilterCalls.start(kf, model, np.zeros(n), 1)
        steps = (nbkf.kernels._host.Call(predicting=True, updating=True, z=row) for row in z)
        totals = [kf.call(kf.address, step) + kf.accounts()[:2].sum() for step in steps]
        assert formula(n, m) == totals[-1] - totals[-2]


def test_formulas_print():
    assert str(nbkf.flop_formula("sqrt")) == "4 n³ + 6 n²m + 2 nm² + 3 n² + 7 nm + 3 m² + n + 2 m"
    rough = nbkf.flop_formula("svd-sr")
    assert not rough.exact
    assert "depends on the data" in str(rough)


@pytest.mark.parametrize(("size", "runs"), [(1, 1), (2, 3), (4, 500), (15, 10**5)])
def test_the_bounds(size, runs):
    assert study.bounds(size, runs) == pytest.approx(chi2.ppf([0.025, 0.975], size * runs) / runs)


def assert_like_a_loop(model, x0, P0, kf, **inputs):
    found = nbkf.monte_carlo(model, x0, P0, {"a": kf}, 10, 6, 1, **inputs)
    truth, z = nbkf.simulate(model, x0, P0, 10, 6, 1, **inputs)
    rows = [{k: A[r] for k, A in z.items()} if isinstance(z, dict) else z[r] for r in range(6)]
    runs = [kf.copy().run(row, **inputs) for row in rows]
    errors = np.array([model.difference(x, run.x) for x, run in zip(truth, runs, strict=True)])
    weighted = np.linalg.solve([run.P for run in runs], errors[..., np.newaxis])[..., 0]
    nis = [sum(run.nis.values()) if isinstance(z, dict) else run.nis for run in runs]
    assert_close(found.rmse["a"], np.sqrt(np.mean(errors**2, axis=0)))
    assert_close(found.nees["a"], np.mean(np.sum(errors * weighted, axis=2), axis=0), condition=1e4)
    assert_close(found.nis["a"], np.mean(nis, axis=0))


def test_a_study_is_a_loop_over_the_runs(uncompiled):
    case, problem = Case.random(), tumbling()
    assert_like_a_loop(case.model(), case.x0, case.P0, kf := case.filter("kf"), u=case.u)
    nbkf.kernels.set_Q(kf.workspace, 5.0)
    assert_like_a_loop(case.model(), case.x0, case.P0, kf, u=case.u)
    model = split(case)[0]
    assert_like_a_loop(model, case.x0, case.P0, nbkf.Filter(model, case.x0, case.P0), u=case.u)
    inputs = {name: A[:10] for name, A in problem.inputs.items()}
    kf = problem.filter("unscented", kappa=2.5)
    assert_like_a_loop(problem.model, problem.x0, problem.P0, kf, **inputs)


def test_a_right_filter_is_consistent_and_a_wrong_one_is_not(tmp_path):
    case = Case.random()
    model, filters = case.model(), {"right": case.filter("kf")}
    case.R = case.R / 4
    found = nbkf.monte_carlo(model, case.x0, case.P0, filters | {"r_&": case.filter("kf")}, 50, 400)
    right, wrong = found
    assert min(right["nees_inside"], right["nis_inside"]) > 0.8 > 0.05 > wrong["nis_inside"]
    assert r"r\_\& &" in found.to_latex()
    assert found.to_markdown().splitlines()[3].startswith(r"| r\_& | ")
    assert len(found.plot(tmp_path / "study.png").axes) == 7


def test_breakdowns_are_counted_and_shown(uncompiled):
    truth = nbkf.Model(1, 1, 1, 1)
    frail = nbkf.NonlinearModel(lambda x: np.sqrt(x) ** 2, lambda x: x, 1, 1, states=1)
    filters = {"frail": nbkf.Filter(frail, 1, 1), "lost": nbkf.Filter(frail, -1, 1)}
    found = nbkf.monte_carlo(truth, 1, 1, filters, 5, 20)
    assert 0 < found.failures["frail"] < 20 == found.failures["lost"]
    assert np.isfinite(found.rmse["frail"]).all()
    assert np.isnan(found.nees["lost"]).all()
    assert f"frail broke down in {found.failures['frail']} of 20 runs" in str(found)
    assert "runs failed" in found.plot().legends[0].get_texts()[0].get_text()
    for bad, message in [
        ({}, "empty"),
        (["kf"], "dictionary"),
        ({"a": Case.random().filter()}, "5 states"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            nbkf.monte_carlo(truth, 1, 1, bad)


@pytest.mark.sweep
def test_built_filters_race():
    model = nbkf.Model([[1, 0.1], [0, 1]], [1, 0], [1e-4, 1e-2], 0.25)
    filters = {
        "full": nbkf.Filter(model, [0, 1], 1, "kf", sparse=False, history=3),
        "sparse": nbkf.Filter(model, [0, 1], 1, "kf"),
        "steady": nbkf.Filter.steady_state(model, [0, 1]),
    }
    full, sparse, steady = nbkf.compare(model, [0, 1], 1, methods=filters, progress=False)
    assert full["flops"] == nbkf.flop_formula("kf")(2, 1) > sparse["flops"] > steady["flops"]
    assert max(full["error"], sparse["error"]) < 1e-9 < steady["error"]
    assert filters["full"].loglik == 0


@pytest.mark.sweep
@pytest.mark.counts_instructions
def test_the_cost_on_a_chip_and_by_size():
    need("arm-none-eabi-gcc", "qemu-system-arm")
    model = dense_model(2, 1, 0)[0]
    table = nbkf.compare(model, [0, 1], 1, methods="kf", core="cortex-m4", progress=False)
    double, single = table
    assert double["instructions"] > 5 * single["instructions"] > 5 * single["flops"]
    assert 100 < single["ram"] < double["ram"] < single["flash"] < double["flash"]
    assert len(table.plot().axes) == 4
    table = nbkf.scaling("kf", [(2, 1), (4, 2)], progress=False)
    assert [row["flops"] for row in table] == [*map(nbkf.flop_formula("kf"), (2, 4), (1, 2))]
    assert table.to_latex().count(r"\\") == 3


@pytest.mark.parametrize("name", ["[1] kf", "*kf"])
def test_a_name_is_no_argument_of_the_rule_above_it(uncompiled, name):
    truth = nbkf.Model(1, 1, 1, 1)
    found = nbkf.monte_carlo(truth, 0, 1, {name: nbkf.Filter(truth, 0, 1)}, 3, 2)
    assert "\\midrule\n{}" + name in found.to_latex()
