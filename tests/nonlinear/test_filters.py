"""Nonlinear filters and smoothers against textbook ones, and how they fail."""

import pickle

import numba
import numpy as np
import pytest
from numba.core.runtime import rtsys

import nbkf
from nbkf import kernels
from tests.nonlinear.oracles import driving, ranging, solve, tumbling, turning
from tests.support import Case, assert_close, state_of

METHODS = [name for name in nbkf.METHODS if not name.startswith(("structured", "two-stage"))]
every_method = pytest.mark.parametrize("name", METHODS)
pytestmark = pytest.mark.xdist_group("nonlinear")


def assert_solves(found, expected, dtype="float64"):
    """Within a small share of each deviation. The oracle's differences are good to about 1e-11."""
    share = 1e-7 if dtype == "float64" else 2e-3
    deviations = np.sqrt(np.einsum("kii->ki", expected.P))
    assert np.abs(found.x - expected.x).max() < share * deviations.max()
    assert (
        np.abs(found.P - expected.P) < share * deviations[..., None] * deviations[:, None]
    ).all()
    assert found.loglik == pytest.approx(expected.loglik, abs=10 * share)


def check(problem, method, dtype="float64", **options):
    filtered, smoothed = solve(problem, options.get("kappa", 0 if method == "unscented" else None))
    kf = problem.filter(method, dtype, **options)
    assert_solves(kf.copy().run(problem.z, **problem.inputs), filtered, dtype)
    assert_solves(kf.smooth(problem.z, **problem.inputs), smoothed, dtype)
    return kf


@every_method
@pytest.mark.parametrize("make", [turning, driving, tumbling, ranging])
def test_every_method(uncompiled, make, name):
    check(make(), name)


@pytest.mark.parametrize("make", [turning, tumbling])
def test_a_centre_point(uncompiled, make):
    check(make(), "unscented", kappa=2)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("make", "name", "dtype"),
    [
        (turning, "sqrt", "float64"),
        *(
            pytest.param(*case, marks=pytest.mark.sweep)
            for case in [
                (turning, "unscented", "float64"),
                (driving, "sqrt", "float64"),
                (tumbling, "sqrt", "float64"),
                (driving, "ud", "float32"),
                (ranging, "kf", "float64"),
                (ranging, "unscented", "float32"),
            ]
        ),
    ],
)
def test_compiled_code_fused_or_not(make, name, dtype):
    assert check(make(), name, dtype).sparse
    assert not check(make(), name, dtype, sparse=False).sparse


def as_functions(model):
    F, H, B = model.F, model.H, model.B
    f = (lambda x: F @ x) if B is None else (lambda x, u: F @ x + B @ u)
    sizes = {"states": len(F), "controls": 0 if B is None else B.shape[1]}
    return nbkf.NonlinearModel(f, lambda x: H @ x, model.Q, model.R, model.G, **sizes)


@every_method
def test_a_linear_model_as_functions(uncompiled, name):
    case = Case.random(noises=6, biases=0)
    ours, linear = nbkf.Filter(as_functions(case.model()), case.x0, case.P0, name), case.filter()
    for verb in ("run", "smooth"):
        found, expected = (getattr(kf, verb)(case.z, case.u, gate=7) for kf in (ours, linear))
        for part in ("x", "P", "loglik", "innovation", "nis"):
            assert_close(getattr(found, part), getattr(expected, part))
    for part in ("gain", "innovation_cov"):
        for kf in (ours, linear):
            kf.update(case.z[0], R=[1, 2, 3])
        assert_close(getattr(ours, part), getattr(linear, part))


@pytest.mark.parametrize("name", ["v-lambda", "paige-saunders"])
def test_an_unknown_start(uncompiled, name):
    case = Case.random(biases=0)
    for verb in ("run", "smooth"):
        found, expected = (
            getattr(nbkf.Filter(model, case.x0, None, name), verb)(case.z, case.u)
            for model in (as_functions(case.model()), case.model())
        )
        for part in ("x", "P", "loglik"):
            assert_close(getattr(found, part), getattr(expected, part))


@pytest.mark.parametrize("name", ["kf", "sqrt", "ud", "unscented"])
def test_an_exact_sensor_is_smoothed(uncompiled, name):
    F, H, G = np.array([[1, 1, 0], [0, 0.5, 1], [0, 0, 0]]), [1, 1, 0], [[0], [1], [0.3]]
    z = [100.7, 99.7, np.nan, 95.2, 94.9, 96.1, 96.1, 96.7, 97.7, np.nan, 99.5, 98.6]
    kf = nbkf.Filter(as_functions(nbkf.Model(F, H, 1, 0, G=G)), [0, 0, 0], [1e6, 1, 1], name)
    assert kf.smooth(z, first="update").x[2] @ H == pytest.approx(97.3998, abs=1e-4)


@pytest.mark.parametrize("name", ["sqrt", "unscented"])
def test_errors_are_consistent_with_covariances_across_half_a_turn(name):
    problem, runs = turning(), 400
    truth, z = nbkf.simulate(problem.model, problem.x0, problem.P0, 20, runs, rng=0)
    for angles in (truth[..., 3], z[..., 1]):
        assert np.mean(np.ptp(angles, axis=1) > 6) > 0.5
    for verb in ("run", "smooth"):
        squares = []
        for states, rows in zip(truth, z, strict=True):
            found = getattr(problem.filter(name), verb)(rows)
            errors = np.array([*map(problem.minus, states, found.x)])
            squares.append(np.einsum("ki,kij,kj->k", errors, np.linalg.inv(found.P), errors))
            assert np.abs(found.x[:, 3]).max() <= np.pi
        assert np.abs(np.mean(squares, axis=0) - 5).max() < 4 * (2 * 5 / runs) ** 0.5


def test_attitude_errors_are_consistent_too():
    problem, runs = tumbling(), 300
    truth, z = nbkf.simulate(problem.model, problem.x0, problem.P0, 12, runs, 0, **problem.inputs)
    squares = []
    for states, rows in zip(truth, z, strict=True):
        found = problem.filter().run(rows, **problem.inputs)
        error = problem.minus(states[-1], found.x[-1])
        squares.append(error @ np.linalg.solve(found.P[-1], error))
    assert abs(np.mean(squares) - 6) < 4 * (2 * 6 / runs) ** 0.5


@numba.njit
def drive(ws, z, u, dt, given, repeats):
    for _ in range(repeats):
        for k in range(0, len(z), 2):
            status = kernels.step(ws, z[k], u[k], dt[k], given=given[k])
            status += kernels.predict(ws, u[k + 1], dt[k + 1])
            if status + kernels.update(ws, z[k + 1], given=given[k + 1]):
                return k
    return -1


def test_calls_and_verbs_agree_and_allocate_nothing():
    problem = driving()
    expected, kf = solve(problem)[0], problem.filter()
    for k, z in enumerate(problem.z):
        u, dt, given = problem.row(k).values()
        if k % 2:
            kf.step(z.tolist(), u, dt, tuple(given))
        else:
            kf.predict(u, dt=dt)
            kf.update(z, given=given)
        np.testing.assert_allclose(kf.x, expected.x[k], atol=1e-9)

    def allocations(repeats):
        before = rtsys.get_allocation_stats().alloc
        assert drive(kf.workspace, problem.z, *problem.inputs.values(), repeats) == -1
        return rtsys.get_allocation_stats().alloc - before

    kf.reset()
    allocations(1)
    np.testing.assert_allclose(kf.x, expected.x[-1], atol=1e-9)
    assert allocations(0) == allocations(10) > 0  # passing the arguments is counted


def test_a_filter_of_local_functions_pickles(uncompiled):
    problem = ranging()
    kf = problem.filter()
    kf.step(problem.z[0], dt=0.1)
    twin = pickle.loads(pickle.dumps(kf))
    for each in (kf, twin):
        each.run(problem.z, **problem.inputs)
    assert state_of(kf) == state_of(twin)


def same(x):
    return x


@pytest.mark.parametrize("name", ["kf", "sqrt"])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"f": lambda x: np.log(x - 1)}, ": f gave NaN"),
        ({"f": lambda x: np.sqrt(x)}, "Jacobian of f"),
        ({"h": lambda x: 1 / x}, ": h gave NaN"),
        ({"h": lambda x: np.cbrt(x)}, "Jacobian of h"),
        ({"Q": lambda x: x - 1}, "Q gave"),
        ({"R": lambda x: x - 1}, "R gave"),
        ({"G": lambda x: [1 / x]}, "G gave"),
    ],
)
def test_a_breakdown_names_the_function(uncompiled, name, changes, message):
    model = nbkf.NonlinearModel(**{"f": same, "h": same, "Q": 1, "R": 1} | changes, states=1)
    kf = nbkf.Filter(model, 0, 1, name)
    before = state_of(kf)
    with pytest.raises(nbkf.NumericalError, match=message):
        kf.step(1)
    assert state_of(kf) == before


def test_fused_code_reports_the_same():
    kf = turning().filter()
    kf.x = [0, 0, 0, 0, 0]
    with pytest.raises(nbkf.NumericalError, match="Jacobian of h"):
        kf.step([1, 1])
    kf.x = [3, 4, 0, 1e9, 0]
    kf.step([5, np.arctan2(4, 3)])
    assert kf.x[:2] == pytest.approx([3, 4])


@pytest.mark.parametrize("name", ["kf", "sqrt", "unscented"])
def test_nan_is_harmless_in_a_gap_or_a_branch_not_taken(uncompiled, name):
    def h(x, given):
        return [np.where(x[0] > 0, np.sqrt(x[0]), x[0]), np.log(x[0]), given[0] * x[0]]

    kf = nbkf.Filter(nbkf.NonlinearModel(same, h, 0, 1, states=1, given=1), -10, 1, name)
    kf.step([-9, None, None], given=np.nan)
    assert (kf.x[0], kf.P[0, 0]) == pytest.approx((-9.5, 0.5))


def test_sigma_points_may_not_pass_half_a_turn(uncompiled):
    kf = nbkf.Filter(turning().model, [9, 9, 1, 0, 0], 4, "unscented")
    with pytest.raises(nbkf.NumericalError, match="half a turn"):
        kf.predict()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda kf: kf.step([1, 1], [1, 1], given=[1, 1]), "dt"),
        (lambda kf: kf.step([1, 1], [1, 1], 0.1), "given"),
        (lambda kf: kf.step([1, 1], [1, 1], -1, [1, 1]), "dt"),
        (lambda kf: kf.update([1, 1], given=[1, 1, 1]), "given"),
        (lambda kf: kf.update([1, 1], given=[1, np.nan]), "given"),
        (lambda kf: kf.update([1, 1], given=[1, 1], H=np.eye(2, 3)), "H"),
        (lambda kf: kf.predict([1, 1], dt=1, F=np.eye(3)), "F"),
        (lambda kf: kf.run([[1, 1]] * 3, [[1, 1]] * 3, dt=1, given=[[1, 1]] * 4), "given"),
        (lambda kf: setattr(kf, "x", [1, 2]), "x"),
        (lambda kf: nbkf.Filter(kf.model, [0, 0, 0], 1, "two-stage-kf"), "biases"),
        (lambda kf: nbkf.Filter(kf.model, [0, 0, 0], 1, "unscented", kappa=-1), "kappa"),
        (lambda kf: nbkf.Filter(tumbling().model, np.zeros(7), 1), "unit quaternion"),
        (lambda kf: nbkf.Filter(tumbling().model, np.eye(7)[0], np.eye(7)), "P0"),
        (lambda kf: nbkf.Filter.steady_state(kf.model, [0, 0, 0]), "linear"),
    ],
)
def test_bad_input_changes_nothing(call, message):
    kf = driving().filter()
    before = state_of(kf)
    with pytest.raises((ValueError, TypeError), match=message):
        call(kf)
    assert state_of(kf) == before
