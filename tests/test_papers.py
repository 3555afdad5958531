"""Short versions of the papers' experiments in bench/."""

import numpy as np
import pytest

import nbkf
from bench import kulikova_tsyganova as kulikova
from bench import oshman_bar_itzhack as oshman
from bench import zhang_li
from nbkf.kernels.filters import svd


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("method", "last"), [("kf", 7), ("svd-sr", 7), ("sqrt", 14), ("ud", 14), ("svd", 14)]
)
def test_kulikovas_table_2(method, last):
    for power in (1, 4, 7, 9, 12, 14):
        norm = kulikova.example_2(method, 10.0**-power, runs=100)
        assert norm < 0.13 if power <= last else norm is None


TABLE_1 = pytest.approx([0.5762, 0.3034, 0.0596, 0.1073], rel=0.25)


@pytest.mark.sweep
@pytest.mark.parametrize("method", kulikova.METHODS)
def test_kulikovas_table_1(method):
    assert kulikova.example_1(method)[0] == TABLE_1


@pytest.mark.usefixtures("uncompiled")
def test_table_1_runs_the_methods_own_update(monkeypatch):
    monkeypatch.setattr(svd, "add_product", lambda corrected, x, w, G: np.copyto(corrected, x))
    assert kulikova.example_1("svd", runs=2)[0][0] > 10


@pytest.mark.parametrize("P0", oshman.PRIORS)
def test_oshmans_example(P0):
    assert oshman.deviation_error("v-lambda", P0, steps=30) < 0.01


def test_oshmans_example_defeats_the_conventional_filter():
    assert oshman.deviation_error("kf", oshman.PRIORS[0]) > 0.001
    with pytest.raises(nbkf.NumericalError):
        oshman.deviation_error("kf", oshman.PRIORS[1])


def test_zhang_and_lis_example():
    filtered, smoothed, distance = zhang_li.example("svd-sr", steps=40)
    assert smoothed < filtered
    # The weights of the dense problem span a factor of √(1e4 / 1e-5).
    assert distance < 1000 * 1e9**0.5 * np.finfo(float).eps
