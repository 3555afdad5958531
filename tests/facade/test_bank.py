"""Banks, against single filters."""

import copy
import pickle
import signal
import threading
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

import nbkf
from nbkf import kernels
from nbkf._core.bank import arguments, job, population
from nbkf.kernels._host import members
from tests.support import Case, assert_close, every_method

LANES = [("kf", "float64"), ("kf", "float32"), ("sqrt", "float64"), ("ud", "float64")]
FIELDS = ("x", "P", "loglik", "innovation", "nis")


def bank_of(cases, method, dtype="float64", **options):
    models, x0, P0 = zip(*((case.model(), case.x0, case.P0) for case in cases), strict=True)
    return nbkf.Bank(models, x0, P0, len(cases), method, dtype, **options)


def series_of(cases):
    return np.array([case.z for case in cases]), np.array([case.u for case in cases])


def assert_matches(estimates, member, expected, dtype="float64"):
    for name in FIELDS:
        assert_close(
            getattr(estimates, name)[member], getattr(expected, name), dtype, condition=300
        )


@pytest.mark.parametrize(
    ("method", "dtype"),
    [
        LANES[0],
        *(
            pytest.param(*case, marks=pytest.mark.sweep)
            for case in [*LANES[1:], ("two-stage-sqrt", "float64")]
        ),
    ],
)
@pytest.mark.parametrize("verb", ["run", "smooth"])
def test_members_with_their_own_everything(method, dtype, verb):
    cases = [Case.random(seed) for seed in range(19)]
    bank = bank_of(cases, method, dtype)
    estimates = getattr(bank, verb)(*series_of(cases), gate=8)
    assert (estimates.nis > 8).any()
    assert not estimates.status.any()
    for member, case in enumerate(cases):
        kf = case.filter(method, dtype)
        assert_matches(estimates, member, getattr(kf, verb)(case.z, case.u, gate=8), dtype)
        assert_matches(bank, member, kf, dtype)


@every_method
@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("shared", [False, True])
def test_every_method(method, shared):
    case = Case.random(steps=4)
    z = case.z * np.arange(1, 4)[:, None, None]
    bank = nbkf.Bank(
        case.model(), case.x0, case.P0, 3, method, _storage="shared" if shared else "apart"
    )
    estimates = bank.smooth(z, case.u, first="update")
    assert (estimates.P.strides[0] == 0) == shared
    z[1, 0, 0] = np.nan
    bank.step(z[:, 0], case.u[0])
    for member in range(3):
        kf = case.filter(method)
        assert_matches(estimates, member, kf.smooth(case.z * (member + 1), case.u, first="update"))
        kf.step(z[member, 0], case.u[0])
        assert_matches(bank, member, kf)


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize(("method", "dtype"), LANES)
def test_lanes_run_together(method, dtype, monkeypatch):
    """Gaps and gates must not send members down the slow path of one at a time."""
    cases = [Case.random(seed) for seed in range(19)]
    bank = bank_of(cases, method, dtype)
    monkeypatch.delattr(members, "_outputs_of")
    bank.smooth(*series_of(cases), gate=8)
    assert bank._storage.population.members.lanes > 1


@pytest.mark.parametrize(("method", "dtype"), LANES)
def test_lanes_stay_together_when_the_likelihood_is_rescaled(method, dtype, monkeypatch):
    cases = [Case.random(seed, steps=1000) for seed in range(9)]
    monkeypatch.delattr(members, "_outputs_of")
    bank = bank_of(cases, method, dtype)
    bank.run(*series_of(cases), keep="loglik")
    expected = [case.filter(method, dtype).run(case.z, case.u).loglik for case in cases]
    assert_close(bank.loglik, expected, dtype, condition=300)


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["kf"])
def test_lanes_stay_together_when_some_sensors_are_sharp(method, monkeypatch):
    models = [nbkf.Model([[0.5, 1], [0, 0.5]], [1, 0], 1, R) for R in (1, 1e-20) * 4]
    z = np.sin(np.arange(20.0))
    monkeypatch.delattr(members, "_outputs_of")
    estimates = nbkf.Bank(models, [0, 0], 1, 8, method).run(np.tile(z, (8, 1))[..., None])
    for member in (0, 1):
        assert_matches(estimates, member, nbkf.Filter(models[member], [0, 0], 1, method).run(z))


@pytest.mark.parametrize("method", ["kf"])
def test_steps_resets_and_copies(method):
    cases = [Case.random(seed) for seed in range(9)]
    bank, filters, (z, u) = (
        bank_of(cases, method),
        [case.filter(method) for case in cases],
        series_of(cases),
    )
    for k in range(10):
        if k == 4:
            bank.reset([2, 8])
            bank.reset(5, x0=np.ones(5), P0=2, model=cases[0].model())
            filters[2].reset(), filters[8].reset()
            filters[5] = nbkf.Filter(cases[0].model(), np.ones(5), 2, method)
            bank = pickle.loads(pickle.dumps(copy.copy(bank)))
        bank.predict(u[:, k])
        passed = bank.update(z[:, k], gate=6)
        for member, kf in enumerate(filters):
            kf.predict(u[member, k])
            assert passed[member] == kf.update(z[member, k], gate=6)
            assert_matches(bank, member, kf)


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("method", ["kf", "sqrt", "two-stage-sqrt"])
def test_a_member_that_breaks_down_disturbs_no_other(method):
    cases = [Case.random(seed) for seed in range(11)]
    z, u = series_of(cases)
    healthy = bank_of(cases, method).run(z, u)
    cases[3].F[:3] *= 1e70
    z[3] = np.nan
    bank, kf = bank_of(cases, method), cases[3].filter(method)
    with pytest.raises(nbkf.NumericalError) as caught:
        kf.run(z[3], u[3])
    row, estimates, others = caught.value.row, bank.run(z, u), np.arange(11) != 3
    assert estimates.status.tolist() == [kernels.BREAKDOWN * (member == 3) for member in range(11)]
    assert (estimates.x[others] == healthy.x[others]).all()
    assert np.isfinite(estimates.x[3, :row]).all()
    assert np.isnan([*estimates.x[3, row:].ravel(), estimates.loglik[3]]).all()
    bank.step(z[:, 0])
    assert_close(bank.x[3], kf.x)
    bank.reset(3)
    assert not bank.status.any()


@pytest.mark.parametrize("method", ["sqrt"])
def test_threads_change_no_bit(method):
    cases = [Case.random(seed) for seed in range(40)]
    z, u = (np.tile(A, (1, -(-4000 // A.shape[1]), 1)) for A in series_of(cases))  # worth 3 threads
    one, three = (bank_of(cases, method, threads=n).smooth(z, u) for n in (1, 3))
    for name in FIELDS:
        np.testing.assert_array_equal(getattr(one, name), getattr(three, name))


@pytest.mark.parametrize("method", ["kf"])
def test_memory_does_not_grow_with_the_series(method):
    bank = bank_of([Case.random(seed) for seed in range(16)], method, threads=1)

    def peak(steps):
        z = np.zeros((16, steps, 3))
        tracemalloc.start()
        bank.run(z, keep="loglik")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak(1)
    assert peak(20_000) < 1.2 * peak(2000)


@pytest.mark.usefixtures("uncompiled")
def test_continuous_members():
    models, z = [nbkf.ContinuousModel(-a, 1, 1, 1) for a in (1, 2)], np.arange(8.0).reshape(2, 4)
    estimates = nbkf.Bank(models, 0, 1, 2).smooth(z, dt=[1, 0, 2, 0.5])
    assert_matches(estimates, 1, nbkf.Filter(models[1], 0, 1).smooth(z[1], dt=[1, 0, 2, 0.5]))


@pytest.mark.parametrize("method", ["kf"])
def test_bad_input(method):
    cases = [Case.random(seed) for seed in range(3)]
    bank, (z, u) = bank_of(cases, method), series_of(cases)
    before = bank.x
    z[2, 7, 0] = np.inf
    for call, message in [
        (lambda: bank.run(z), "row 7 of member 2 of z must be finite"),
        (lambda: bank.run(z[:2]), r"z must have shape \(3, 10, 3\)"),
        (lambda: bank.step(z[:, 0], u[:, 0] * np.nan), "member 0 of u must be finite"),
        (lambda: bank.reset(3), "members"),
        (lambda: bank.reset([0, 1], x0=np.ones(5), P0=[np.eye(5), -np.eye(5)]), "member 1: P0"),
        (
            lambda: nbkf.Bank(
                [c.model() for c in (*cases, Case.random(m=2))], np.zeros(5), 1, 4, method
            ),
            "member 3.*m=2",
        ),
        (
            lambda: job.outputs_for(
                job.Job(2, SimpleNamespace(sensors=(), updating=True), 0, keep="all"),
                bank._storage.population.spec,
                10**12,
            ),
            "GB.*keep.*Dask",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert (bank.x == before).all()


@pytest.mark.parametrize("method", ["kf"])
def test_as_many_members_as_states(method):
    bank, variances = (
        bank_of([Case.random(seed) for seed in range(7)], method),
        np.full((5, 5), 4.0),
    )
    with pytest.warns(UserWarning, match="one matrix for all 5 members.*from_variances"):
        bank.reset(range(5), P0=variances)
    assert_close(bank.P[0], variances)
    bank.reset(range(5), P0=variances + np.eye(5))
    bank.reset(range(5), P0=nbkf.Covariance.from_variances(variances + np.eye(5)))
    assert_close(bank.P[1], np.diag([4, 5, 4, 4, 4]))
    with pytest.raises(ValueError, match="one covariance or 2, but is 5"):
        bank.reset([0, 1], P0=nbkf.Covariance.from_variances(variances))


@pytest.mark.parametrize("method", ["kf"])
def test_ctrl_c_ends_a_long_series_and_undoes_it(method, monkeypatch):
    bank = bank_of([Case.random(seed) for seed in range(2)], method, threads=1)
    before = bank.x
    monkeypatch.setattr(arguments, "fits", lambda *_, **options: True)
    threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):  # the whole would take an hour
        bank.run(np.broadcast_to(0.0, (2, 10**10, 3)), keep="loglik")
    assert (bank.x == before).all()


@pytest.mark.parametrize("storage", ["together", "apart"])
def test_the_size_check_covers_the_peak(storage, monkeypatch):
    case, checked = Case.random(), []
    nbkf.Bank(case.model(), case.x0, case.P0, 2, "kf", _storage=storage)
    monkeypatch.setattr(population, "refuse_oversize", lambda size, *_: checked.append(size))
    tracemalloc.start()
    nbkf.Bank(case.model(), case.x0, case.P0, 3000, "kf", _storage=storage).reset(x0=-case.x0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= max(checked) < 1.5 * peak
