"""Calls on some members of a bank, with matrices of their own, against single filters."""

import pickle
import threading

import numpy as np
import pytest

import nbkf
from nbkf import kernels
from tests import oracles
from tests.facade.test_bank import assert_matches, bank_of, series_of
from tests.nonlinear.oracles import driving
from tests.support import Case, assert_close, every_method

variances = nbkf.Covariance.from_variances
COMPILED = [("kf", "float32"), ("sqrt", "float64")]


def fleet(method, dtype="float64", size=7, **options):
    cases = [Case.random(seed) for seed in range(size)]
    return cases, bank_of(cases, method, dtype, **options), [c.filter(method, dtype) for c in cases]


def assert_same(bank, filters, dtype="float64"):
    for member, kf in enumerate(filters):
        assert_matches(bank, member, kf, dtype)
        assert_close(bank.innovation_cov[member], kf.innovation_cov, dtype, condition=300)


def trial(kf, z, **options):
    twin = kf.copy()
    twin.update(z, **options)
    return twin.nis


def check_frames(method, dtype, frames):
    (cases, bank, filters), rng = fleet(method, dtype), np.random.default_rng(0)
    (z, u), own = series_of(cases), [case.varying() for case in cases]
    for k in frames:
        live = rng.permutation(7)[: k % 8]
        F, Q, H, R = (np.array([each[name][k] for each in own])[live] for name in "FQHR")
        q, r = rng.uniform(1, 2, (len(live), 5)), rng.uniform(1, 2, (len(live), 3))
        (Qs, Rs), (Q, R) = [((Q, R), (Q, R)), ((variances(q), variances(r)), (q, r))][k % 2]
        bank.predict(u[live, k], F=F, Q=Qs, members=live)
        found = bank.distances(z[0], R=Rs, members=live)
        H = H if k % 3 else None
        passed = bank.update(z[live, k], H=H, R=Rs, gate=6, members=live)
        for i, member in enumerate(live):
            kf = filters[member]
            kf.predict(u[member, k], F=F[i], Q=Q[i])
            assert_close(found[i], [trial(kf, row, R=R[i]) for row in z[0]], dtype, condition=300)
            assert passed[i] == kf.update(z[member, k], H=H if H is None else H[i], R=R[i], gate=6)
        bank.reset(k % 7, x0=np.ones(5), P0=q[0] if len(q) else 2)
        filters[k % 7] = nbkf.Filter(
            cases[k % 7].model(), np.ones(5), q[0] if len(q) else 2, method, dtype
        )
        assert_same(bank, filters, dtype)
        bank = pickle.loads(pickle.dumps(bank))


@pytest.mark.parametrize(("method", "dtype"), COMPILED)
def test_frames_of_a_tracker(method, dtype):
    check_frames(method, dtype, range(10))


@every_method
@pytest.mark.usefixtures("uncompiled")
def test_frames_in_every_method(method):
    check_frames(method, "float64", [2, 3])


@pytest.mark.parametrize("method", ["sqrt"])
def test_distances_against_the_textbook(method):
    cases, bank, _ = fleet(method)
    z, before = np.random.default_rng(0).normal(size=(37, 3)), bank.P
    found = bank.distances(z)
    for case, row in zip(cases, found, strict=True):
        e, S = z - case.H @ case.x0, case.H @ case.P0 @ case.H.T + case.R
        assert_close(row, (e * np.linalg.solve(S, e.T).T).sum(axis=1))
    assert (before == bank.P).all()
    assert np.isnan([*bank.nis, *bank.innovation_cov.ravel()]).all()
    assert bank.distances([]).shape == (7, 0)
    assert bank.distances(z, members=[]).shape == (0, 37)


@pytest.mark.usefixtures("uncompiled")
def test_distances_to_exact_and_nearly_repeated_sensors():
    bank = nbkf.Bank(nbkf.Model(np.eye(2), np.eye(2), 0, [0, 1]), [0, 0], 1, 2)
    bank.update([[3, np.nan]], members=[0])
    assert_close(bank.distances([[3, 2], [4, 2]]).clip(max=99), [[2, 99], [11, 18]])
    model, z = nbkf.Model(np.eye(2), [[1, 0], [1, 0]], 0, 1e-12), np.array([1, 1 + 1e-6])
    row = oracles.Row(np.eye(2), np.zeros(2), np.zeros((2, 2)), z, model.H, model.R)
    expected = oracles.textbook(np.zeros(2), np.eye(2), [row]).nis
    assert nbkf.Bank(model, [0, 0], 1, 1).distances(z)[0] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("method", ["sqrt", pytest.param("unscented", marks=pytest.mark.sweep)])
def test_nonlinear_members(method):
    problem, rng = driving(), np.random.default_rng(0)
    bank = nbkf.Bank(problem.model, problem.x0, problem.P0, 4, method)
    filters, live = [problem.filter(method) for _ in range(4)], [3, 0, 2]
    u, dt, given = rng.random((3, 2)), np.array([0.1, 0, 0.3]), rng.uniform(2, 5, (3, 2))
    z, R = np.array([[4, 3.1], [5, -3.1], [np.nan, 0.5]]), rng.uniform(1, 2, (3, 2))
    bank.predict(u, dt=dt, members=live)
    found = bank.distances(z, R=variances(R), given=given, members=live)
    bank.update(z, R=variances(R), given=given, members=live)
    for i, member in enumerate(live):
        filters[member].predict(u[i], dt=dt[i])
        assert_close(found[i], [trial(filters[member], row, R=R[i], given=given[i]) for row in z])
        filters[member].update(z[i], R=R[i], given=given[i])
    bank.reset(0, x0=[1, 2, 7])
    filters[0] = nbkf.Filter(problem.model, [1, 2, 7], problem.P0, method)
    assert_same(bank, filters)


@pytest.mark.parametrize(("method", "dtype"), COMPILED)
def test_every_form_of_an_argument(method, dtype):
    cases, bank, filters = fleet(method, dtype)
    (z, u), mask = series_of(cases), np.arange(7) % 3 == 0
    singular = np.outer([1, 2, 3, 4, 5], [1, 2, 3, 4, 5]) / 7
    factor = nbkf.Covariance.from_factor
    for members in (mask, [0, 3, -1], slice(0, 7, 3), (0, 3, 6), np.array([0, 3, 6], np.uint8)):
        for Q, each in [
            (2, [2] * 3),
            ([1, 0, 2, 3, 4], [[1, 0, 2, 3, 4]] * 3),
            (singular, [singular] * 3),
            ([singular.tolist()] * 3, [singular] * 3),
            (np.arange(3.0).reshape(3, 1, 1), range(3)),
            (factor(2), [4] * 3),
            ([factor(1), 2, factor(3)], [1, 2, 9]),
        ]:
            bank.predict(u[0, 0].tolist(), Q=Q, members=members)
            bank.update([[1, None], [2, 3], None], H=np.eye(2, 5), R=[1, 2], members=members)
            bank.step(z[mask, 0], members=members)
            for kf, own, row, last in zip(
                filters[::3], each, ([1, None], [2, 3], None), z[mask, 0], strict=True
            ):
                kf.predict(u[0, 0], Q=own)
                kf.update(row, H=np.eye(2, 5), R=[1, 2])
                kf.step(last)
    bank.update([1, np.nan, 2], R=variances([[1, np.nan, 2]]), members=1)
    filters[1].update([1, np.nan, 2], R=[1, np.nan, 2])
    assert_same(bank, filters, dtype)


@pytest.mark.parametrize("method", ["sqrt"])
def test_bad_input_names_the_member_and_changes_no_one(method):
    cases, bank, filters = fleet(method)
    live, z = np.array([6, 1, 4, 2]), np.ones((4, 3))

    def spoiled(A, value=np.nan):
        stack = np.array([A] * 4, float)
        stack[2].flat[0] = value
        return stack

    F, H = cases[0].F, cases[0].H
    for verb, arguments, message in [
        (bank.predict, {"F": spoiled(F)}, "member 4: F must be finite"),
        (bank.predict, {"F": np.ones((4, 5, 5))}, "member 6: with biases=2"),
        (bank.predict, {"Q": spoiled(np.eye(5), -1)}, "member 4: Q must be positive semi"),
        (bank.predict, {"Q": variances(spoiled(np.ones(5)))}, "member 4: Q must be finite"),
        (bank.predict, {"Q": -1}, "^Q must be positive semi"),
        (bank.predict, {"Q": np.ones((4, 5))}, r"\(4, 5, 5\) for each.*from_variances"),
        (bank.predict, {"Q": np.ones(4)}, r"Q must have shape \(5, 5\) for all"),
        (bank.predict, {"Q": variances(np.ones((3, 5)))}, r"\(4, 5\) for each, but have \(3, 5"),
        (bank.predict, {"u": spoiled([1, 1])}, "member 4 of u must be finite"),
        (bank.predict, {"dt": 1}, "dt was given"),
        (bank.predict, {"members": [1, 4, -6]}, "member 1 more than once"),
        (bank.predict, {"members": np.array([4, 1, 4])}, "member 4 more than once"),
        (bank.predict, {"members": np.array([7])}, "members must pick from the 7"),
        (bank.predict, {"members": [1.0]}, "members must pick"),
        (bank.predict, {"members": np.ones(6, bool)}, "members must pick"),
        (bank.update, {"z": spoiled(z[0], np.inf)}, "member 4 of z must be finite"),
        (bank.update, {"z": z[0]}, r"z must have shape \(4, 3\)"),
        (bank.update, {"z": z, "H": spoiled(H)}, "member 4: H must be finite"),
        (bank.update, {"z": z[:, :2], "H": H[:2]}, "R must be given too"),
        (bank.update, {"z": z, "gate": -1}, "gate must be zero or more"),
        (bank.distances, {"z": spoiled(z[0], np.inf)}, "row 2 of z must be finite"),
        (bank.distances, {"z": z.T}, r"z must have shape \(rows, 3\)"),
        (bank.distances, {"z": z, "R": spoiled(np.eye(3), -1)}, "member 4: R must be positive"),
        (bank.distances, {"z": z, "members": [1, 1]}, "member 1 more than once"),
        (bank.reset, {"x0": np.ones(5), "P0": spoiled(np.eye(5), -1)}, "member 4: P0"),
        (bank.reset, {"x0": spoiled(np.ones(5)), "P0": 1}, "member 4"),
        (bank.reset, {"x0": np.eye(2, 5), "P0": 1, "members": [1, 1]}, "member 1 more than once"),
    ]:
        with pytest.raises(ValueError, match=message):
            verb(**{"members": live} | arguments)
    bank.step(np.ones((7, 3)))
    for kf in filters:
        kf.step(np.ones(3))
    assert_same(bank, filters)


@pytest.mark.parametrize("method", ["sqrt"])
def test_a_matrix_for_as_many_members_as_its_size(method):
    (_, bank, filters), live, z = fleet(method), [0, 1, 2], np.ones((3, 3))
    for verb in (bank.distances, bank.update):
        with pytest.warns(
            UserWarning, match="one matrix for all 3 members.*from_variances"
        ) as seen:
            verb(z, R=z, members=live)
        assert seen[0].filename == __file__
    for R in (z + np.eye(3), [1, 2, 3], nbkf.Covariance(z), variances(z + np.eye(3))):
        bank.update(z, R=R, members=live)
    for kf, own in zip(filters, z + np.eye(3), strict=False):
        for R in (z, z + np.eye(3), [1, 2, 3], z, own):
            kf.update(z[0], R=R)
    assert_same(bank, filters)


@pytest.mark.parametrize("method", ["sqrt"])
def test_a_member_that_breaks_down_stands_still(method):
    cases, bank, filters = fleet(method)
    (z, u), Q = series_of(cases), np.ones((7, 5))
    Q[3] = 1e308
    bank.predict(Q=variances(Q))
    for later in (lambda: bank.step(z[:, 0]), lambda: bank.run(z, u), lambda: bank.step(z[:, 0])):
        later()
        assert bank.status.tolist() == [kernels.BREAKDOWN * (member == 3) for member in range(7)]
        assert_close(bank.x[3], cases[3].x0)
        assert np.isnan(bank.distances(z[0, :1])[:, 0]).tolist() == (bank.status > 0).tolist()
    bank.reset(3, x0=cases[3].x0, P0=cases[3].P0)
    bank.step(z[3:4, 0], members=[3])
    filters[3].step(z[3, 0])
    assert_matches(bank, 3, filters[3])


@pytest.mark.parametrize("method", ["kf", "sqrt", "ud"])
@pytest.mark.parametrize("alike", [False, True])
def test_members_move_between_lanes_and_their_own_workspaces(method, alike):
    cases, bank, filters = fleet(method, _storage="together")
    z, u = series_of(cases)
    if alike:
        bank = nbkf.Bank(cases[0].model(), cases[0].x0, cases[0].P0, 7, method, _storage="shared")
        filters = [cases[0].filter(method) for _ in cases]
    for k in range(3):
        bank.step(z[:, k], u[:, k])
        passed = bank.update(z[:, 9], gate=3 if k else None)
        for member, kf in enumerate(filters):
            kf.step(z[member, k], u[member, k])
            assert passed[member] == kf.update(z[member, 9], gate=3 if k else None)
        assert_same(bank, filters)
        bank.step(z[:1, k], members=2)
        filters[2].step(z[0, k])
        assert_same(bank, filters)
        bank.run(z[:, :5], keep="loglik")
        for member, kf in enumerate(filters):
            kf.run(z[member, :5])
        assert_same(bank, filters)


@pytest.mark.parametrize(("method", "dtype"), COMPILED)
@pytest.mark.parametrize("verb", ["run", "smooth"])
def test_series_with_matrices(method, dtype, verb):
    """There are as many members as rows and as states."""
    cases = [Case.random(seed, steps=5) for seed in range(5)]
    bank, (z, u), own = (
        bank_of(cases, method, dtype),
        series_of(cases),
        [c.varying() for c in cases],
    )
    each = {name: np.array([matrices[name] for matrices in own]) for name in "FQHR"}
    q = np.random.default_rng(0).uniform(1, 2, (5, 5, 5))
    for given, of_member in [
        (each, own),
        (own[0], [own[0]] * 5),
        ({"Q": variances(q)}, [{"Q": rows} for rows in q]),
        ({"Q": q[0], "R": q[0, 0]}, [{"Q": q[0], "R": q[0, 0]}] * 5),
    ]:
        bank.reset()
        estimates = getattr(bank, verb)(z, u, **given)
        for member, case in enumerate(cases):
            expected = getattr(case.filter(method, dtype), verb)(
                case.z, case.u, **of_member[member]
            )
            assert_matches(estimates, member, expected, dtype)
    each["Q"][3, 2] *= -1
    with pytest.raises(ValueError, match="member 3: row 2 of Q must be positive"):
        getattr(bank, verb)(z, u, **each)


@pytest.mark.usefixtures("uncompiled")
def test_a_singular_model_is_smoothed_with_each_members_noise():
    model = nbkf.Model(np.eye(3, k=1), [1, 0, 0], 1, 0, G=[[1], [-0.9], [0.2]])
    z, Q = np.sin(np.arange(120.0)).reshape(2, 60), np.linspace(1, 2, 120).reshape(2, 60)
    estimates = nbkf.Bank(model, np.zeros(3), 1, 2).smooth(z, Q=Q)
    assert_matches(estimates, 1, nbkf.Filter(model, np.zeros(3), 1).smooth(z[1], Q=Q[1]))


@pytest.mark.usefixtures("uncompiled")
def test_each_member_has_its_own_intervals():
    import dask.array as da

    model, z = nbkf.ContinuousModel(-1, 1, 1, 1), np.arange(9.0).reshape(3, 3)
    bank, kf, dt = nbkf.Bank(model, 0, 1, 3), nbkf.Filter(model, 0, 1), z.T / 4
    lazy = bank.smooth(da.from_array(z, chunks=(2, -1)), dt=dt, R=z + 1).x
    estimates = bank.smooth(z, dt=dt, R=z + 1)
    assert_close(lazy.compute(scheduler="synchronous"), estimates.x)
    assert_matches(estimates, 2, kf.smooth(z[2], dt=dt[2], R=z[2] + 1))
    bank.step([1, 2], dt=[0.5, 0.25], members=[2, 0])
    kf.step(1, dt=0.5)
    assert_matches(bank, 2, kf)
    with pytest.raises(ValueError, match="member 0: dt must be zero or more"):
        bank.predict(dt=[1, -1], members=[2, 0])


@pytest.mark.parametrize("method", ["sqrt"])
def test_a_reset_returns_to_the_first_model(method):
    cases, bank, filters = fleet(method)
    bank.reset([1, 1], model=cases[0].model())
    bank.reset([1, 2], x0=[cases[1].x0, cases[2].x0], P0=[cases[1].P0, cases[2].P0])
    bank.step(np.ones((7, 3)))
    for kf in filters:
        kf.step(np.ones(3))
    assert_same(bank, filters)


@pytest.mark.parametrize("method", ["sqrt"])
def test_times(method, monkeypatch):
    monkeypatch.delattr(threading.Thread, "start")  # a small bank wakes none
    cases, bank, _ = fleet(method, timed=True, deadline_ns=0)
    z, u = series_of(cases)
    bank.predict(members=[1])
    bank.distances(z[0])
    bank.update(z[:1, 0], members=[1])
    bank.step(z[:, 0])
    bank.run(z, u)
    timing = pickle.loads(pickle.dumps(bank)).timing
    assert (timing.count, timing.missed, len(timing.samples)) == (12, 12, 12)
    bank.reset()
    assert (bank.timing.count, bank.flops, fleet(method)[1].timing) == (0, None, None)


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["kf"])
def test_flops_are_those_of_the_members(method):
    cases, bank, _ = fleet(method, size=3, counted=True)
    (z, u), filters = series_of(cases), [case.filter(method, counted=True) for case in cases]
    assert bank.flops.total == bank.flops.other.total == 0
    bank.smooth(z, u)
    bank.step(z[:1, 0], members=[1])
    bank.reset(1, model=cases[0].model())
    for member, kf in enumerate(filters):
        kf.smooth(z[member], u[member])
    filters[1].step(z[0, 0])
    for part in ("predict", "update", "smooth"):
        assert getattr(bank.flops, part).total == sum(getattr(f.flops, part).total for f in filters)
    before = bank.flops
    bank.distances(z[0, :1])
    assert bank.flops.total == before.total
    assert bank.flops.other.total > before.other.total
    bank.reset()
    assert bank.flops.total == 0


@pytest.mark.parametrize("storage", ["shared", "together", "apart"])
def test_every_reset_of_all_is_like_the_first(storage):
    case = Case.random()
    P0 = case.P0 if storage == "shared" else np.arange(1.0, 4)[:, None, None] * case.P0
    bank = nbkf.Bank(case.model(), np.outer([1, 2, 3], case.x0), P0, 3, "kf", _storage=storage)
    z, runs = np.stack([case.z] * 3), []
    for disturb in (lambda: None, lambda: None, lambda: bank.update(z[:1, 0], members=[1])) * 2:
        start, found = (bank.x, bank.P, bank.loglik, bank.nis), bank.run(z)
        runs.append(np.concatenate([np.ravel(A) for A in (*start, found.x, found.P, bank.loglik)]))
        disturb()
        bank.reset()
    for run in runs:
        assert_close(run, runs[0])
