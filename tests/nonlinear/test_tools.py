"""Nonlinear models in banks, in comparisons, and with counts and times."""

import dask.array
import numpy as np
import pytest

import nbkf
from tests.nonlinear.oracles import driving, tumbling, turning
from tests.support import assert_close

pytestmark = pytest.mark.xdist_group("nonlinear tools")


def series(problem, members):
    z = nbkf.simulate(problem.model, problem.x0, problem.P0, 12, members, 1, **problem.inputs)[1]
    z[np.random.default_rng(0).random(z.shape) < 0.2] = np.nan
    return z


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize(
    ("make", "name"),
    [
        (driving, "sqrt"),
        pytest.param(turning, "unscented", marks=pytest.mark.sweep),
        pytest.param(tumbling, "ud", marks=pytest.mark.sweep),
    ],
)
@pytest.mark.parametrize("sparse", [None, False])
def test_a_bank_agrees_with_single_filters(make, name, sparse):
    problem, members = make(), 11
    z, inputs = series(problem, members), problem.inputs
    bank = nbkf.Bank(problem.model, problem.x0, problem.P0, members, name, sparse=sparse)
    for verb, gate in (("smooth", None), ("run", 4), ("run", None)):
        bank.reset()
        found = getattr(bank, verb)(z, **inputs, gate=gate)
        assert not found.status.any()
        for member in range(members):
            expected = getattr(problem.filter(name), verb)(z[member], **inputs, gate=gate)
            for part in ("x", "P", "loglik"):
                assert_close(getattr(found, part)[member], getattr(expected, part))
    assert bank.sparse == (sparse is None)
    bank.reset()
    for k in range(12):
        bank.step(z[:, k], **problem.row(k))
    assert_close(bank.x, found.x[:, -1])
    assert_close(bank.P, found.P[:, -1])


@pytest.mark.sweep
def test_each_member_has_its_own_landmarks_on_dask_too():
    problem = driving()
    z, given = series(problem, 5), problem.inputs["given"] + np.arange(5).reshape(5, 1, 1) / 100
    bank, inputs = (
        nbkf.Bank(problem.model, problem.x0, problem.P0, 5),
        problem.inputs | {"given": given},
    )
    lazy = bank.run(dask.array.from_array(z, chunks=(2, -1, -1)), **inputs)
    expected = problem.filter().run(z[4], **inputs | {"given": given[4]}).x
    assert_close(lazy.x.compute(scheduler="processes", num_workers=1)[4], expected)
    assert_close(bank.run(z, **inputs).x[4], expected)


def decay(rate, h=np.sqrt):
    return nbkf.NonlinearModel(lambda x: rate * x, lambda x: h(x), 0.1, rate + 1, states=1)


def test_members_differ_in_their_numbers_and_fail_alone(uncompiled):
    models, starts = [decay(rate) for rate in (1, 0.5, 0.9)], [[4], [5], [-1]]
    bank = nbkf.Bank(models, starts, 1, 3)
    found = bank.run(np.full((3, 4, 1), 2.0))
    assert found.status.tolist() == [0, 0, nbkf.kernels.BREAKDOWN]
    bank.reset([2], x0=3, model=decay(0.7))
    later = bank.run(np.full((3, 4, 1), 2.0))
    for x, model, start in [
        (found.x[0], models[0], 4),
        (found.x[1], models[1], 5),
        (later.x[2], decay(0.7), 3),
    ]:
        assert_close(x, nbkf.Filter(model, start, 1).run([2] * 4).x)
    with pytest.raises(ValueError, match="numbers"):
        nbkf.Bank([decay(1), decay(1, np.exp)], 1, 1, 2)


@pytest.mark.sweep
def test_counts_include_the_model_and_steps_are_timed():
    counts = {}
    for name, f in {"plain": lambda x: x, "waving": lambda x: x + 0.5 * np.sin(x)}.items():
        model = nbkf.NonlinearModel(f, lambda x: x, 1, 1, states=1)
        for sparse in (False, True):
            kf = nbkf.Filter(model, 1, 1, "kf", timed=True, counted=True, sparse=sparse)
            kf.run([1, 2, 3])
            counts[name, sparse] = kf.flops
            assert kf.timing.count == 3
    plain, waving = counts["plain", False], counts["waving", False]
    assert (plain.elementary, waving.predict.elementary, waving.update.elementary) == (0, 6, 0)
    assert (waving.add - plain.add, waving.mul - plain.mul) == (6, 6)
    assert counts["waving", True].elementary == 6
    assert counts["plain", True].total < plain.total


@pytest.mark.sweep
def test_compare():
    problem = driving()
    arguments = problem.model, problem.x0, problem.P0, problem.z, ["sqrt", "unscented"], ["float64"]
    table = nbkf.compare(*arguments, **problem.inputs)
    assert [record["error"] < 1e-9 for record in table.to_records()] == [True, True]
    assert "elementary" in str(table)
