import sys
import time

import numpy as np
import pytest

import nbkf
from nbkf._tools import compare as comparison
from nbkf.kernels._host import clock_time, second_core
from tests.oracles import textbook
from tests.support import Case, assert_close


def ill_conditioned():
    case = Case.random(gaps=False, steps=4)
    case.H[1], case.R = case.H[0] + 1e-5 * case.H[1], 1e-10 * np.eye(3)
    case.z = np.ones((4, 5)) @ case.H.T
    return case


def test_the_reference_is_exact_to_float64():
    case = ill_conditioned()
    # Factors that float64 holds exactly, so that the reference starts from the same numbers.
    case.Q, case.P0, case.R = np.eye(5), np.eye(5), 2.0**-34 * np.eye(3)
    series = comparison.Series(case.filter("sqrt")._calls, case.z, {})
    problem = comparison._Problem(case.model(), case.x0, case.P0, series)
    reference = problem.estimates(problem.exact("sqrt")).reshape(-1, 2, 5)
    case.u = None
    expected = textbook(case.x0, case.P0, case.rows())
    assert_close(reference[:, 0], expected.x, condition=0.2)
    assert_close(reference[:, 1] ** 2, np.diagonal(expected.P, axis1=1, axis2=2), condition=0.2)


def test_a_comparison(capsys, tmp_path):
    case = ill_conditioned()
    table = nbkf.compare(case.model(), case.x0, case.P0, case.z, ["kf", "sqrt"], u=case.u)
    assert capsys.readouterr().err.splitlines()[-4:] == str(table).splitlines()[1:]
    kf64, kf32, sqrt64, sqrt32 = table.to_records()
    assert [row["failed_at"] for row in table] == [None, 0, None, None]
    assert sqrt64["error"] < 1e-9 < kf64["error"] < sqrt32["error"]
    assert 0 < kf64["median_ns"] <= kf64["p99_ns"]
    assert kf32["bytes"] < kf64["bytes"] == case.filter("kf").workspace.nbytes
    counted = case.filter("kf", counted=True)
    counted.step(case.z[0])
    assert kf64["flops"] == counted.flops.total
    assert str(table).splitlines()[2].split()[-2:] == ["step", "0"]
    assert len(table.plot(tmp_path / "table.png").axes) == 3


@pytest.mark.sweep
def test_methods_that_do_not_suit_are_skipped_unless_named(monkeypatch):
    monkeypatch.setattr(comparison, "METHODS", {"kf": "", "two-stage-kf": ""})
    model = nbkf.Model(1, 1, 1, 1)
    table = nbkf.compare(model, 0, 1, dtypes=np.float64, progress=False)
    assert [row["method"] for row in table] == ["kf"]
    assert "biases" in table.skipped["two-stage-kf"]
    with pytest.raises(ValueError, match="biases"):
        nbkf.compare(model, 0, 1, methods=["two-stage-kf"])


@pytest.mark.sweep
def test_the_command(command):
    status, output, _ = command(
        "t,gyro,roll\n0,1,2\n", "--method", "kf", "--dtype", "float64", verb="compare"
    )
    assert status == 0
    assert output.splitlines()[1].split()[:2] == ["kf", "float64"]


def test_simulated_data_fit_their_model():
    case = Case.random(noises=3)
    x, z = nbkf.simulate(case.model(), case.x0, case.P0, 10, runs=20_000, rng=1, u=case.u)
    case.z[:] = np.nan
    expected = textbook(case.x0, case.P0, case.rows())
    deviation = np.sqrt(expected.P[-1].diagonal().max())
    # Five standard errors of a mean, and of a variance.
    assert np.abs(x[:, -1].mean(axis=0) - expected.x[-1]).max() < 5 * deviation / 20_000**0.5
    assert np.abs(np.cov(x[:, -1].T) - expected.P[-1]).max() < 5 * deviation**2 / 10_000**0.5
    assert np.abs(np.cov((z - x @ case.H.T)[:, 3].T) - case.R).max() < 5 * case.R.max() / 100
    assert nbkf.simulate(case.model(), case.x0, 0, 7)[1].shape == (7, 3)


@pytest.mark.parametrize("method", ["structured-sqrt"])
@pytest.mark.sweep
def test_all_flops_include_forming_the_estimate(method):
    case = Case.random(gaps=False)
    (row,) = nbkf.compare(case.model(), case.x0, case.P0, case.z, [method], ["float64"])
    kf = case.filter(method, counted=True)
    for z in case.z:
        kf.step(z)
    unread = (kf.flops.total + kf.flops.likelihood.total + kf.flops.other.total) / 10
    assert row["flops"] == kf.flops.total / 10
    assert row["all_flops"] > 1.2 * unread


def test_the_time_of_the_clock_is_taken_out(monkeypatch):
    case = Case.random()
    monkeypatch.setattr(comparison, "clock_time", lambda: -1e9)
    (row,) = nbkf.compare(case.model(), case.x0, case.P0, None, "kf", "float64", progress=False)
    assert row["median_ns"] > 1e9
    assert clock_time() > 0


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("path", [[], [""]], ids=["script", "prompt"])
def test_the_second_process_imports_nothing_from_beside_the_data(path, tmp_path, monkeypatch):
    (tmp_path / "random.py").write_text("open('ran', 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", path + sys.path)
    monkeypatch.setattr(second_core, "core_count", lambda: 2)
    with second_core.SecondCore(["step"]) as helper:
        with helper.compiling([Case.random().filter("kf")._handle.spec]):
            while not helper._process:
                time.sleep(0.1)
        assert helper._process.poll() is None
    assert not (tmp_path / "ran").exists()
