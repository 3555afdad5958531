"""Counted flops are those that run."""

import dataclasses

import numpy as np
import pytest

import nbkf
from bench.kanev_verhaegen import PRINTED, SIZES, bias_problem, flops_uncompiled
from nbkf.kernels._jit.accounts import LIKELIHOOD, PREDICT, UPDATE
from nbkf.kernels._model.intake import Call
from nbkf.kernels._run.calls import make_call
from tests.kernels.counting import counting_workspace
from tests.support import Case, assert_close, every_method
from tests.test_contract import loop


@every_method
@pytest.mark.sweep
def test_counts_equal_those_of_self_counting_numbers(method):
    case = Case.random()
    kf = case.filter(method, counted=True)
    ws = counting_workspace(kf.workspace)
    for z, u in zip(case.z, case.u, strict=True):
        kf.step(z, u)
        with np.errstate(all="ignore"):
            assert make_call(ws, Call(predicting=True, updating=True, z=z, u=u)) == 0
    flops = kf.flops
    for account, count in (
        (PREDICT, flops.predict),
        (UPDATE, flops.update),
        (LIKELIHOOD, flops.likelihood),
    ):
        assert tuple(ws.accounts[account]) == (*dataclasses.astuple(count), count.elementary)
        assert count.total > 0
    assert flops.total == flops.predict.total + flops.update.total
    assert_close(kf.P, case.filter(method).run(case.z, case.u).P[-1])


@pytest.mark.parametrize("method", ["kf", "structured-sqrt"])
@pytest.mark.sweep
def test_every_way_to_step_counts_the_same(method):
    case = Case.random()
    kf = case.filter(method, counted=True)
    assert kf.flops.total == 0

    def halves():
        for z, u in zip(case.z, case.u, strict=True):
            kf.predict(u)
            kf.update(z)
            assert kf.P.any()

    counts = set()
    for way in (
        halves,
        lambda: kf.smooth(case.z, case.u),
        lambda: loop(kf.workspace, case.z, case.u, 1),
    ):
        kf.reset()
        way()
        counts.add((kf.flops.predict, kf.flops.update))
    assert len(counts) == 1
    assert case.filter(method).flops is None


def test_a_scalar_filter_by_hand():
    kf = nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, 1, "kf", counted=True)
    kf.step(1.0)
    # P F, Q + F (P F), F x; then H P, R + H (H P), z − H x, two for the pivot's test, G, x, P.
    assert dataclasses.astuple(kf.flops.predict) == (1, 3, 0, 0)
    assert dataclasses.astuple(kf.flops.update) == (4, 7, 1, 0)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("sqrt", [12_065, 129_535]),
        ("structured-sqrt", [6_393, 50_493]),
        ("two-stage-sqrt", [10_592, 97_262]),
    ],
)
def test_the_published_formulas(method, expected):
    assert [nbkf.published_flops(method, *size) for size in SIZES] == expected


def test_the_paper_has_no_formula_for_covariance_filters():
    with pytest.raises(ValueError, match="'sqrt'"):
        nbkf.published_flops("kf", 5, 5, 5)


@pytest.mark.parametrize("size", SIZES)
def test_counts_are_at_or_below_table_4(size):
    """By self-counting numbers, which the first test shows to count the same."""
    counts = {method: flops_uncompiled(bias_problem(*size), method) for method in PRINTED}
    for method, printed in PRINTED.items():
        assert counts[method] <= printed[SIZES.index(size)]
    if size == SIZES[1]:
        assert counts["structured-sqrt"] <= 0.75 * counts["sqrt"]


@pytest.mark.parametrize("method", ["svd"])
def test_an_unchanged_noise_is_not_decomposed_again(method):
    case = Case.random(gaps=False)
    kf = case.filter(method, counted=True)
    kf.step(case.z[0])
    before = kf.flops.other.sqrt
    kf.predict(F=case.varying()["F"][0])
    kf.update(case.z[1], H=2 * case.H)
    assert kf.flops.other.sqrt == before > 0
