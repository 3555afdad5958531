"""Interacting multiple models, against the recursion of Blom and Bar-Shalom in NumPy."""

import copy
import pickle
from dataclasses import dataclass, replace
from functools import partial

import numba
import numpy as np
import pytest
from filterpy.kalman import IMMEstimator, KalmanFilter
from numba.core.runtime import rtsys
from scipy.special import logsumexp

import nbkf
from examples import manoeuvres
from nbkf import kernels
from tests.nonlinear.oracles import moments, tumbling, turning, wrapped
from tests.support import Case, assert_close, every_dtype, every_method, python

TRANSITION = np.array([[0.9, 0.1, 0], [0.2, 0.7, 0.1], [0.05, 0.25, 0.7]])
PAIR = np.array([[0.9, 0.1], [0.3, 0.7]])
pytestmark = pytest.mark.xdist_group("modes")


@dataclass
class Linear:
    """The steps of a mode, as the oracle takes them."""

    case: Case
    plus, minus = staticmethod(np.add), staticmethod(np.subtract)

    def predict(self, x, P, k):
        c = self.case
        return c.F @ x + (0 if c.B is None else c.B @ c.u[k]), c.F @ P @ c.F.T + c.Q

    def expect(self, x, P, z):
        H = self.case.H
        return z - H @ x, H @ P @ H.T + self.case.R, P @ H.T


class Extended:
    def __init__(self, problem):
        self.problem, self.plus, self.minus = problem, problem.plus, problem.minus

    def predict(self, x, P, k):
        p, self.row = self.problem, self.problem.row(k)
        P = moments(p, partial(p.f, **self.row), p.minus, x, P, None)[1]
        return np.array(p.f(x, **self.row)), P + p.Q(x, **self.row)

    def expect(self, x, P, z):
        p, residual = self.problem, lambda a, b: wrapped(np.subtract(a, b), self.problem.angles)
        _, S, C = moments(p, partial(p.h, **self.row), residual, x, P, None)
        return residual(z, p.h(x, **self.row)), S + p.R(x, **self.row), C


def mixture(space, weights, estimates):
    origin = estimates[weights.argmax()][0]
    gaps = np.array([space.minus(x, origin) for x, _ in estimates])
    spread = gaps - weights @ gaps
    P = np.tensordot(weights, [P for _, P in estimates], 1) + spread.T * weights @ spread
    return space.plus(origin, weights @ gaps), P


def recursion(modes, starts, transition, rows, probabilities=None, gate=np.inf):
    """The last mode adds and subtracts the states."""
    with np.errstate(divide="ignore"):
        logs = np.log(
            np.full(len(modes), 1 / len(modes)) if probabilities is None else probabilities
        )
        transition, estimates, loglik, found = np.log(transition), starts, 0, []
    for k, z in enumerate(rows):
        joint, seen = transition + logs[:, None], ~np.isnan(z)
        prior, predicted, updated, terms = logsumexp(joint, axis=0), [], [], []
        for j, mode in enumerate(modes):
            weights = np.exp(joint[:, j] - prior[j]) if prior[j] > -np.inf else np.exp(logs)
            predicted.append(mode.predict(*mixture(modes[-1], weights, estimates), k))
            (x, P), (e, S, C) = predicted[-1], mode.expect(*predicted[-1], z)
            S = S[np.ix_(seen, seen)]
            K, nis = C[:, seen] @ np.linalg.inv(S), e[seen] @ np.linalg.solve(S, e[seen])
            updated.append((mode.plus(x, K @ e[seen]), P - K @ S @ K.T))
            terms.append((e, nis, -(np.linalg.slogdet(2 * np.pi * S)[1] + nis) / 2))
        e, nis, each = map(np.array, zip(*terms, strict=True))
        estimates, logs = predicted, prior
        if nis[prior > -np.inf].min() <= gate:
            loglik += (evidence := logsumexp(prior + each))
            estimates, logs = updated, prior + each - evidence
        nis = np.exp(logs) @ nis if seen.any() else np.nan
        found.append((*mixture(modes[-1], np.exp(logs), estimates), np.exp(prior) @ e, nis, logs))
    x, P, innovation, nis, logs = map(np.array, zip(*found, strict=True))
    return nbkf.IMMEstimates(x, P, loglik, innovation, nis, np.exp(logs))


def assert_same(actual, expected, dtype="float64", condition=1000):
    for name, value in vars(expected).items():
        assert_close(getattr(actual, name), value, dtype, condition)


def state_of(imm):
    return imm.x.tobytes(), imm.P.tobytes(), imm.probabilities.tobytes(), imm.loglik


def cases(count=3):
    first = Case.random(0)
    return [replace(Case.random(seed), z=first.z, u=first.u) for seed in range(count)]


def build(each, transition, *arguments, probabilities=None, **options):
    return nbkf.IMM([c.filter(*arguments, **options) for c in each], transition, probabilities)


def solve(each, transition, z=None, **options):
    starts, z = [(c.x0, c.P0) for c in each], each[0].z if z is None else z
    return recursion([*map(Linear, each)], starts, transition, z, **options)


def levels(*noises, x0=(0, 0, 0), R=1, **options):
    models = (nbkf.Model(F=1, H=1, Q=Q, R=R) for Q in noises)
    return [nbkf.Filter(m, x, 1, **options) for m, x in zip(models, x0, strict=False)]


@every_dtype
@every_method
def test_every_method(method, dtype, uncompiled):
    each = cases()
    found = build(each, TRANSITION, method, dtype).run(each[0].z, each[0].u)
    assert_same(found, solve(each, TRANSITION), dtype)
    assert found.x.dtype == found.P.dtype == found.probabilities.dtype == dtype


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["ud", "svd", "paige-saunders", "two-stage-kf", "unscented"])
def test_other_forms_compile(method):
    each = cases()
    imm, expected = build(each, TRANSITION, method), solve(each, TRANSITION)
    for z, u in zip(each[0].z, each[0].u, strict=True):
        imm.step(z, u)
    assert_close(imm.P, expected.P[-1])


def test_against_filterpy(uncompiled):
    each, theirs = [replace(c, B=None) for c in cases()], [KalmanFilter(5, 3) for _ in range(3)]
    for kf, c in zip(theirs, each, strict=True):
        kf.F, kf.H, kf.Q, kf.R, kf.x, kf.P = c.F, c.H, c.Q, c.R, c.x0.copy(), c.P0.copy()
    start = np.array([0.5, 0.3, 0.2])
    imm, peer = (
        build(each, TRANSITION, probabilities=start),
        IMMEstimator(theirs, start, TRANSITION),
    )
    for z in np.random.default_rng(0).normal(size=(10, 3)):
        for either in (imm, peer):
            either.predict()
            either.update(z)
        for ours, its in [(imm.x, peer.x), (imm.P, peer.P), (imm.probabilities, peer.mu)]:
            assert_close(ours, its)


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("first", ["predict", "update"])
def test_identical_modes_are_the_single_filter(first, count, uncompiled):
    case = Case.random()
    varying = {name: A for name, A in case.varying().items() if name in "HR"}
    imm = build([case] * count, TRANSITION if count > 1 else [[1]])
    found = imm.run(case.z, case.u, first=first, gate=5, **varying)
    assert_same(found, case.filter().run(case.z, case.u, first=first, gate=5, **varying))


@pytest.mark.parametrize("make", [turning, tumbling])
def test_angles_and_quaternions(make, uncompiled):
    """The modes start on both sides of π, and with quaternions of opposite sign."""
    problem, other = make(), make()
    other.x0 = other.plus(np.array(other.x0), -0.3 * np.eye(len(other.P0))[3 * (make is turning)])
    other.x0[:4] *= 1 if make is turning else -1
    imm, starts = nbkf.IMM([problem.filter(), other.filter()], PAIR), (problem, other)
    found = imm.run(problem.z, **problem.inputs)
    starts = [(np.array(p.x0), np.diag(p.P0)) for p in starts]
    expected = recursion([Extended(problem), Extended(other)], starts, PAIR, problem.z)
    assert np.abs([*map(problem.minus, found.x, expected.x)]).max() < 1e-8
    assert_close(found.P, expected.P, condition=1e6)  # the oracle's Jacobians are differences
    assert_close(found.probabilities, expected.probabilities, condition=1e7)


def manoeuvring(z):
    e, problem = manoeuvres, turning()
    line = replace(Case.random(), B=None, **{k: getattr(e.straight, k) for k in "FHQR"})
    noises = {"Q": lambda x: np.diag(e.TURNING_Q), "R": lambda x: np.diag(e.R)}
    problem = replace(problem, f=e.turn, h=lambda x: x[:2], angles=[], state_angles=[], **noises)
    starts = [(np.array(e.START, float), np.diag(e.P0))] * 2
    return recursion([Linear(line), Extended(problem)], starts, e.TRANSITION, z)


@numba.njit
def track(ws, rows, x, P, probabilities):
    status = 0
    for k in range(len(rows)):
        if k % 2:
            status |= kernels.step(ws, rows[k])
        else:
            status |= kernels.predict(ws) | kernels.update(ws, rows[k])
    status |= kernels.get_probabilities(ws, probabilities)
    return status | kernels.get_x(ws, x) | kernels.get_P(ws, P)


@pytest.mark.parametrize("method", ["sqrt", pytest.param("kf", marks=pytest.mark.sweep)])
def test_a_linear_and_a_nonlinear_mode_in_compiled_code(method):
    z = manoeuvres.flight()[1][:60]
    z[50], z[55, 0] = np.nan, np.nan
    imm, expected = nbkf.IMM(manoeuvres.modes(method), manoeuvres.TRANSITION), manoeuvring(z)
    assert_same(imm.copy().run(z), expected, condition=1e7)
    outputs = np.empty(5), np.empty((5, 5)), np.empty(2)

    def allocations(rows):
        before = rtsys.get_allocation_stats().alloc
        assert track(imm.workspace, rows, *outputs) == kernels.OK
        return rtsys.get_allocation_stats().alloc - before

    allocations(z[:0])
    assert allocations(z[:0]) == allocations(z) > 0
    for name, output in zip(("x", "P", "probabilities"), outputs, strict=True):
        assert_close(output, getattr(expected, name)[-1], condition=1e7)
        assert_close(getattr(imm, name), output)
    for twin in (imm, pickle.loads(pickle.dumps(imm)), copy.deepcopy(imm), copy.copy(imm)):
        twin.reset()
        twin.run(z)
        assert state_of(twin) == state_of(imm)
        for mode in twin._handle.each:
            assert mode.workspace._code.whole_steps
            assert mode._ws.special.forward.next_pause == 0  # its code was not refused


def test_the_example_finds_the_turns():
    truth, _, found = manoeuvres.estimate()
    assert np.mean((found["IMM"].probabilities[:, 1] > 0.5) == (manoeuvres.RATES != 0)) > 0.85
    together, alone = (np.linalg.norm((each.x - truth)[:, 2:4]) for each in found.values())
    assert together < 0.7 * alone


def test_a_mode_that_cannot_be_is_left_alone(uncompiled):
    """It would overflow, and its gate would let everything pass."""
    each, transition = cases(), [[0.9, 0.1, 0], [0.2, 0.8, 0], [0.1, 0.1, 0.8]]
    each[2] = replace(each[2], Q=1e300 * each[2].Q, R=1e300 * each[2].R)
    each[2].F[:3] *= 1e100
    found = build(each, transition, probabilities=[1, 0, 0]).run(each[0].z, each[0].u, gate=3)
    expected = solve(each[:2], np.array(transition)[:2, :2], probabilities=[1, 0], gate=3)
    assert not found.probabilities[:, 2].any()
    assert_same(replace(found, probabilities=found.probabilities[:, :2]), expected)


def test_an_outlier_that_underflows_every_mode(uncompiled):
    each = cases()
    each[0].z[3] = 1e3
    found = build(each, TRANSITION).run(each[0].z, each[0].u)
    assert_same(found, solve(each, TRANSITION), condition=1e8)
    imm = nbkf.IMM(levels(0, 0, dtype="float32"), np.eye(2), [0.25, 0.75])
    imm.step(1e30)
    assert imm.loglik == -np.inf
    assert imm.probabilities.tolist() == [0.25, 0.75]


def test_a_probability_that_has_underflowed_comes_back(uncompiled):
    models = (nbkf.Model(F=0, H=1, Q=0, R=1, B=B) for B in (0, 100))
    imm = nbkf.IMM([nbkf.Filter(model, 0, 1) for model in models], np.eye(2))
    found = imm.run([0, 100, 100], np.ones(3))
    assert_close(found.probabilities, [[1, 0], [0.5, 0.5], [0, 1]], condition=1e4)


def test_a_gate_refuses_for_all_modes_or_none(uncompiled):
    each = cases()
    found = build(each, TRANSITION).run(each[0].z, each[0].u, gate=1.5)
    assert_same(found, solve(each, TRANSITION, gate=1.5))
    gated, open_ = (nbkf.IMM(levels(0, 100), PAIR) for _ in range(2))
    for imm, gate in ((gated, 9), (open_, None)):
        imm.predict()
        assert imm.update(20.0, gate=gate)
    assert not gated.update(1e3, gate=9)
    assert state_of(gated) == state_of(open_)


def sensed(case, **options):
    R = case.R.diagonal()
    sensors = {"a": nbkf.Sensor(case.H[:2], R[:2]), "b": nbkf.Sensor(case.H[2:], R[2:])}
    return nbkf.Filter(nbkf.Model(case.F, sensors, case.Q, B=case.B), case.x0, case.P0, **options)


def check_sensors(**options):
    each = [replace(c, R=np.diag(c.R.diagonal())) for c in cases(2)]
    imm, (z, u) = nbkf.IMM([sensed(c, **options) for c in each], PAIR), (each[0].z, each[0].u)
    expected, found = solve(each, PAIR), imm.run({"a": z[:, :2], "b": z[:, 2]}, u)
    for name in ("x", "P", "probabilities", "loglik"):
        assert_close(getattr(found, name), getattr(expected, name))
    assert_close(found.innovation["a"], expected.innovation[:, :2])
    assert np.isnan(found.nis["b"]).tolist() == np.isnan(z[:, 2]).tolist()
    imm.reset()
    for k in range(len(z)):
        imm.step(z[k, :2], u[k], sensor="a")
        imm.update(z[k, 2], sensor=1)
    assert_close(imm.x, expected.x[-1])
    with pytest.raises(ValueError, match="sensor must be one of 'a', 'b'"):
        imm.step(z[0], u[0])
    return imm


def test_several_sensors(uncompiled):
    check_sensors()


@pytest.mark.sweep
def test_several_sensors_timed_and_counted():
    imm = check_sensors(timed=True, counted=True)
    assert imm.timing.count == 20
    assert imm.flops.update.total > 0


def test_each_mode_gets_the_u_and_dt_that_it_takes(uncompiled):
    drifting = nbkf.Filter(nbkf.ContinuousModel(F=0, H=1, Q=2, R=1), 0, 1)
    pushed = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1, B=1), 0, 1)
    imm = nbkf.IMM([drifting, pushed], np.eye(2))
    imm.predict(4, dt=1.5)
    assert (imm.x, imm.P) == (2, pytest.approx((4 + 1) / 2 + 4))
    with pytest.raises(ValueError, match="dt must be given"):
        imm.predict(4)
    with pytest.raises(ValueError, match="u was given"):
        nbkf.IMM([drifting], [[1]]).step(0, 4, 1)
    with pytest.raises(ValueError, match="dt was given"):
        nbkf.IMM([pushed], [[1]]).step(0, 4, 1)


def test_timing_and_flops():
    modes = levels(1, 1, method="kf", timed=True, counted=True, deadline_ns=0)
    imm, alone = nbkf.IMM(modes, PAIR), modes[0]
    for either in (imm, alone):
        either.step(1.0)
        either.predict()
        either.update(2.0)
    assert imm.timing.count == imm.timing.missed == 2
    assert imm.flops.update.total == 2 * alone.flops.update.total
    # For each mode and step: 6 for the weights, 6 for the mean, and 11 for the covariance.
    assert imm.flops.predict.total == 2 * alone.flops.predict.total + 4 * (6 + 6 + 11)
    imm.reset()
    assert imm.timing.count == imm.flops.total == 0


def test_a_breakdown_names_its_mode_and_changes_none(uncompiled):
    imm = nbkf.IMM([*levels(1), *levels(0, R=0)], np.eye(2))
    imm.step(1.0)
    before = state_of(imm)
    with pytest.raises(nbkf.NumericalError, match="mode 1: 'sqrt' broke down at step 1: an exact"):
        imm.step(2.0)
    assert state_of(imm) == before
    with pytest.raises(nbkf.NumericalError, match=r"mode 1: .* step 2 \(row 1\)"):
        imm.run([None, 2.0])
    assert imm.x == pytest.approx(imm.probabilities @ [2 / 3, 1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda imm: imm.step(np.inf), "z must be finite"),
        (lambda imm: imm.step([1, 2]), r"z must have shape \(1,\)"),
        (lambda imm: imm.update(1, R=-1), "R"),
        (lambda imm: imm.update(1, gate=-1), "gate"),
        (lambda imm: imm.run([1, 2, np.inf]), "row 2 of z"),
        (lambda imm: imm.update(1, age=1), "without history="),
        (lambda imm: imm.smooth([1, 2]), "cannot smooth"),
        (lambda imm: nbkf.export_c(imm, "never"), "cannot be exported"),
        (lambda imm: kernels.set_x(imm.workspace, 1), "of a Filter first, but .* that of an IMM"),
    ],
)
def test_bad_calls_change_nothing(call, message, uncompiled):
    imm = nbkf.IMM(levels(1, 2, x0=[0, 1]), PAIR)
    before = state_of(imm)
    with pytest.raises((ValueError, TypeError), match=message):
        call(imm)
    assert kernels.predict(imm.workspace, Q=1) == kernels.BAD_INPUT
    assert kernels.update(imm.workspace, 1, age=1) == kernels.BAD_INPUT
    assert state_of(imm) == before


def plain(f=1, H=1, **options):
    return nbkf.Filter(nbkf.Model(f, H, 1, 1), np.zeros(len(np.atleast_2d(f))), 1, **options)


def curved(**options):
    return nbkf.Filter(
        nbkf.NonlinearModel(lambda x: x, lambda x: x, 1, 1, states=1, **options), 0, 1
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: plain(method="kf"), "mode 1 has method 'kf', but mode 0 has method 'sqrt'"),
        (lambda: plain(dtype="float32"), "mode 1 has dtype float32"),
        (lambda: plain(np.eye(2), [1, 0]), "mode 1 has 2 states, but mode 0 has 1 states; pad"),
        (lambda: plain(H=[[1], [1]]), "mode 1 has 2 measurements"),
        (lambda: curved(angles=[0]), r"mode 1 has 1 measurements, with angles at \[0\]"),
        (lambda: curved(state_angles=[0]), r"mode 1 has 1 states, with angles at \[0\]"),
        (lambda: plain(timed=True), "mode 1 has timed=True"),
        (lambda: plain(history=3), "mode 1 has history=3, but mode 0 has history=0"),
        (lambda: nbkf.Filter(plain().model, 0, np.inf), "mode 1 has unknown states"),
        (lambda: nbkf.Filter.steady_state(plain().model, 0), "mode 1 has a steady-state gain"),
        (lambda: plain().model, "a list of nbkf.Filter"),
    ],
)
def test_modes_that_do_not_match(make, message, uncompiled):
    with pytest.raises((ValueError, TypeError), match=message):
        nbkf.IMM([curved(), make()], PAIR)


@pytest.mark.parametrize(
    ("chances", "message"),
    [
        ([[[1, 0], [0.5, 0.6]]], "row 1 of transition must sum to 1, but sums to 1.1$"),
        ([PAIR.T], "row 0 of transition .* transpose it"),
        ([[[1.5, -0.5], [0, 1]]], "row 0 of transition must not be negative"),
        ([TRANSITION], r"transition must have shape \(2, 2\)"),
        ([[[np.nan, 1], [0, 1]]], "transition must be finite"),
        ([PAIR, [1, 1]], "probabilities must sum to 1"),
    ],
)
def test_bad_chances(chances, message, uncompiled):
    with pytest.raises(ValueError, match=message):
        nbkf.IMM(levels(1, 2), *chances)


def test_the_filters_are_copied_with_their_present_estimates(uncompiled):
    """This one was unknown, and has another layout than a plain one."""
    known = nbkf.Filter(plain().model, 0, np.inf)
    known.update(4.0)
    imm = nbkf.IMM([known, plain()], [[0.5, 0.5], [0.5, 0.5]])
    imm.predict()
    assert (imm.x, imm.P, imm.loglik, known.P) == pytest.approx((2, 1 + 4 + 1, 0, 1))


def test_in_a_monte_carlo_study(uncompiled):
    (kf,) = levels(1)
    filters = {"alone": kf.copy(), "IMM": nbkf.IMM([kf, kf], PAIR)}
    filters["alone"].update(None)  # which keeps it out of a bank
    study = nbkf.monte_carlo(kf.model, 0, 1, filters, steps=3, runs=5)
    for found in (study.rmse, study.nees, study.nis):
        assert_close(found["IMM"], found["alone"])


@pytest.mark.sweep
def test_it_compiles_through_plain_numba(tmp_path):
    code = """
        import nbkf
        from nbkf.kernels._jit import frontend
        frontend.source_of = lambda function: None
        turning = nbkf.NonlinearModel(lambda x: x, lambda x: x, 0, 1, states=1, state_angles=[0])
        modes = [nbkf.Filter(model, 0, 1) for model in (nbkf.Model(1, 1, 0, 1), turning)]
        print(nbkf.IMM(modes, [[0.9, 0.1], [0.1, 0.9]]).run([2.0]).x.round(9))
    """
    assert python(code, tmp_path, NUMBA_CACHE_DIR=tmp_path).strip() == "[[1.]]"


def calm_and_wild(transition, probabilities=None):
    models = (nbkf.ContinuousModel([[0, 1], [0, 0]], [1, 0], [0, q], 0.01) for q in (1e-3, 1))
    return nbkf.IMM([nbkf.Filter(model, [0, 0], 1) for model in models], transition, probabilities)


def test_modes_do_not_mix_while_no_time_passes(uncompiled):
    apart, together = (calm_and_wild(PAIR, [0.9, 0.1]) for _ in range(2))
    apart.step(1, dt=1), apart.step(2, dt=0), apart.step(3, dt=1)
    together.step(1, dt=1), together.update(2), together.step(3, dt=1)
    assert_close(apart.probabilities, together.probabilities)
    assert_close(apart.x, together.x)
    assert_close(calm_and_wild(PAIR, [0.9, 0.1]).run([1, 2, 3], dt=[1, 0, 1]).x[-1], together.x)


@pytest.mark.parametrize("z", [1e3, 1e9, 1e100])
def test_an_outlier_cannot_tell_tied_modes_apart(uncompiled, z):
    imm = calm_and_wild(np.eye(2), [0.9, 0.1])
    imm.update(z)
    assert_close(imm.probabilities, [0.9, 0.1])


def test_transitions_that_were_printed_to_a_few_digits(uncompiled):
    imm = calm_and_wild([[0.8696, 0.1305], [0.5, 0.5]], [1, 0])
    imm.predict(dt=1)
    assert_close(imm.probabilities, np.array([0.8696, 0.1305]) / 1.0001)
