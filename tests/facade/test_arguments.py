"""Arrays in every guise give the clean result, and bad ones a clear error."""

import pickle
import re
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

import nbkf
from nbkf import Covariance, Filter, Model
from tests.oracles import textbook
from tests.support import Case, assert_close, state_of


def as_matrix(A):
    with warnings.catch_warnings(action="ignore"):
        return np.matrix(A)


def read_only(A):
    A = A.copy()
    A.setflags(write=False)
    return A


def unaligned(A):
    return np.frombuffer(b"." + A.tobytes(), A.dtype, offset=1).reshape(A.shape)


GUISES = {
    "list": np.ndarray.tolist,
    "integers": lambda A: A.astype(int),
    "float32": lambda A: A.astype(np.float32),
    "float16": lambda A: A.astype(np.float16),
    "long double": lambda A: A.astype(np.longdouble),
    "objects": lambda A: A.astype(object),
    "big-endian": lambda A: A.astype(">f8"),
    "fortran": np.asfortranarray,
    "strided": lambda A: np.repeat(A, 2, axis=-1)[..., ::2],
    "reversed": lambda A: A[::-1].copy()[::-1],
    "unaligned": unaligned,
    "read-only": read_only,
    "column": lambda A: A[:, None] if A.ndim == 1 else A,
    "matrix": as_matrix,
    "masked": np.ma.array,
    "pandas": lambda A: pd.Series(A) if A.ndim == 1 else pd.DataFrame(A),
    "nullable": lambda A: (pd.Series(A) if A.ndim == 1 else pd.DataFrame(A)).astype("Int64"),
}


def whole_session(guise):
    rng = np.random.default_rng(0)

    def whole(*shape):
        return guise(rng.integers(-2, 3, shape).astype(float))

    F, diagonal, dense = np.eye(5) + np.eye(5, k=2), np.arange(1.0, 6), np.eye(3) + 1
    model = Model(guise(F), whole(3, 5), guise(diagonal), guise(dense), whole(5, 2), biases=2)
    kf = Filter(model, whole(5), guise(np.eye(5) + 1))
    kf.step(whole(3), whole(2))
    kf.predict(whole(2), F=guise(F), Q=guise(diagonal), x=whole(5))
    kf.update(whole(3), H=whole(3, 5), R=guise(dense), expected=whole(3))
    kf.run(whole(4, 3), whole(4, 2), R=guise(np.ones((4, 3))))
    return state_of(kf)


@pytest.mark.parametrize("guise", GUISES)
def test_every_guise_of_an_array(guise):
    assert whole_session(GUISES[guise]) == whole_session(lambda A: A)


@pytest.mark.parametrize(
    "spell",
    [
        lambda z: np.ma.array(np.nan_to_num(z, nan=np.inf), mask=np.isnan(z)),
        lambda z: list(np.ma.array(np.nan_to_num(z), mask=np.isnan(z))),
        lambda z: [
            None if np.isnan(row).all() else [None if v != v else v for v in row] for row in z
        ],
        lambda z: pd.DataFrame(z).astype("Float64"),
    ],
)
def test_every_spelling_of_missing(spell):
    case = Case.random()
    expected, by_run, by_step = case.filter(), case.filter(), case.filter()
    expected.run(case.z)
    z = spell(case.z)
    by_run.run(z)
    for k in range(len(z)):
        by_step.step(z.iloc[k] if isinstance(z, pd.DataFrame) else z[k])
    assert state_of(by_run) == state_of(expected)
    assert_close(by_step.x, expected.x)


def series(A, row=None, value=None):
    stack = np.array([A] * 10, float)
    if row is not None:
        stack[row] = value
    return stack


Z, EYE = np.zeros((10, 3)), np.eye(5)
BAD_CALLS = [
    (
        lambda kf: kf.step(np.zeros(4)),
        ValueError,
        r"z must have shape \(3,\), but has shape \(4,\)",
    ),
    (lambda kf: kf.step(np.zeros(0)), ValueError, "z must have shape"),
    (lambda kf: kf.step(np.zeros((3, 3))), ValueError, "z must have shape"),
    (lambda kf: kf.step(np.array(1.0)), ValueError, "z must have shape"),
    (lambda kf: kf.step(1.0), ValueError, "z must have shape"),
    (lambda kf: kf.step(np.array([0, np.inf, 0])), ValueError, r"z must be finite.*inf at \[1\]"),
    (lambda kf: kf.step(np.ones(3) * 1j), ValueError, "z must be real"),
    (lambda kf: kf.step("123"), TypeError, "z must hold numbers"),
    (lambda kf: kf.step({1, 2, 3}), TypeError, "z must hold numbers"),
    (lambda kf: kf.step([1, [2], 3]), ValueError, "z must be rectangular"),
    (lambda kf: kf.step(Z[0], np.array([np.nan, 0])), ValueError, "u must be finite"),
    (lambda kf: kf.predict(np.zeros(3)), ValueError, "u must have shape"),
    (lambda kf: kf.predict(dt=0.1), ValueError, "dt"),
    (lambda kf: kf.predict(F=np.eye(6)), ValueError, "F must have shape"),
    (lambda kf: kf.predict(F=2 * EYE), ValueError, r"last 2 rows of F must be \[0, I\]"),
    (lambda kf: kf.predict([0], F=EYE, Q=3), ValueError, "u must have shape"),
    (lambda kf: kf.predict(Q=-1), ValueError, "Q must be positive semi-definite"),
    (lambda kf: kf.predict(Q=EYE + np.eye(5, k=1)), ValueError, "Q must be symmetric"),
    (lambda kf: kf.predict(Q=2 - EYE), ValueError, "Q must be positive.*eigenvalue -1"),
    (lambda kf: kf.predict(x=np.full(5, np.nan)), ValueError, "x must be finite"),
    (lambda kf: kf.update(np.zeros(4), H=np.ones((4, 5)), R=1), ValueError, "max_measurements"),
    (lambda kf: kf.update(0, H=np.ones((1, 5))), ValueError, "R must be given"),
    (lambda kf: kf.update(Z[0], H=np.ones((1, 5)), R=1), ValueError, "z must have shape"),
    (lambda kf: kf.update(Z[0], R=np.eye(2)), ValueError, "R must be a scalar or have shape"),
    (lambda kf: kf.update(Z[0], expected=[0]), ValueError, "expected must have shape"),
    (lambda kf: kf.update(Z[0], gate=-1), ValueError, "gate"),
    (lambda kf: kf.update(Z[0], gate=np.nan), ValueError, "gate"),
    (lambda kf: kf.run(Z.T), ValueError, "z must have shape"),
    (lambda kf: kf.run(None), TypeError, "z must be"),
    (lambda kf: kf.run(series(Z[0], 7, np.inf)), ValueError, "row 7 of z must be finite"),
    (lambda kf: kf.run(np.r_[np.zeros((9000, 3)), [[np.inf] * 3]]), ValueError, "row 9000 of z"),
    (lambda kf: kf.run(Z, series([0, 0], 4, np.nan)), ValueError, "row 4 of u must be finite"),
    (lambda kf: kf.run(Z, np.zeros((9, 2))), ValueError, "u must have shape"),
    (lambda kf: kf.run(Z, F=EYE), ValueError, r"F must have shape \(10, 5, 5\)"),
    (lambda kf: kf.smooth(Z, Q=series(EYE, 6, -EYE)), ValueError, "row 6 of Q must be positive"),
    (lambda kf: kf.smooth(Z, R=np.eye(3)), ValueError, "R must have one covariance for each"),
    (lambda kf: kf.run(Z, gate=series(1, 3, -1)), ValueError, "row 3 of gate"),
    (lambda kf: kf.run(Z, first="both"), ValueError, "first must be one of"),
    (lambda kf: kf.run(Z, keep="P"), ValueError, "keep must be one of"),
    (lambda kf: setattr(kf, "x", np.zeros(4)), ValueError, "x must have shape"),
    (lambda kf: setattr(kf, "P", -EYE), ValueError, "P must be positive"),
]


@pytest.mark.parametrize(("call", "error", "message"), BAD_CALLS)
def test_a_bad_call_changes_nothing(call, error, message):
    case = Case.random()
    kf, untouched = case.filter(), case.filter()
    with pytest.raises(error, match=message):
        call(kf)
    for each in (kf, untouched):
        each.run(case.z, case.u)
    assert state_of(kf) == state_of(untouched)


MODEL = Model(np.eye(2), [1, 0], 1, 1)
BAD_BUILDS = [
    (lambda: Model(np.ones((2, 3)), 1, 1, 1), ValueError, "F must be a square matrix"),
    (lambda: Model(np.eye(257), np.ones(257), 1, 1), ValueError, "at most 256"),
    (lambda: Model(1, np.ones((257, 1)), 1, 1), ValueError, "at most 256"),
    (lambda: Model(np.nan, 1, 1, 1), ValueError, "F must be finite"),
    (lambda: Model(np.eye(2), [1, 0, 0], 1, 1), ValueError, r"H must have shape \(any, 2\)"),
    (lambda: Model(1, 1, None, 1), TypeError, "Q must be"),
    (lambda: Model(1, 1, 1, 1, B=np.ones((2, 2))), ValueError, "B must have shape"),
    (lambda: Model(np.eye(2), [1, 0], np.eye(2), 1, G=[1, 1]), ValueError, "Q must be a scalar"),
    (lambda: Model(np.eye(2), [1, 0], [1e12, -1e-6], 1), ValueError, "variance -1e-06"),
    (lambda: Model(np.eye(2), [1, 0], [[1e12, 2], [2, 1e-12]], 1), ValueError, "semi-definite"),
    (lambda: Model(np.eye(2), [1, 0], 1, 1, biases=2), ValueError, "biases must be from 0 to 1"),
    (lambda: Model(np.eye(2), [1, 0], 1, 1, biases=1.0), TypeError, "biases must be an integer"),
    (lambda: Model(1, 1, 1, Covariance.from_weights(0)), ValueError, "singular"),
    (lambda: Model(1, 1, 1, Covariance.from_factor(np.ones((2, 2)))), ValueError, "factor of R"),
    (lambda: Covariance.from_weights([1, -1]), ValueError, "w must not be negative"),
    (lambda: Filter("model", 0, 1), TypeError, "model must be"),
    (lambda: Filter(MODEL, [0], 1), ValueError, "x0 must have shape"),
    (lambda: Filter(MODEL, [0, 0], 1, "kalman"), ValueError, "method must be one of 'kf'"),
    (lambda: Filter(MODEL, [0, 0], 1, dtype=int), ValueError, "dtype must be"),
    (lambda: Filter(MODEL, [0, 1e40], 1, dtype="float32"), ValueError, "range of float32"),
    (lambda: Filter(MODEL, [0, 0], 1, max_measurements=300), ValueError, "max_measurements"),
    (lambda: Filter(MODEL, [0, 0], 1, deadline_ns=5), ValueError, "timed=True"),
    (lambda: Filter(MODEL, [0, 0], 1).step(0, u=1), ValueError, "no B"),
]


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize(("build", "error", "message"), BAD_BUILDS)
def test_bad_construction(build, error, message):
    with pytest.raises(error, match=message):
        build()


@pytest.mark.parametrize(
    "C",
    [
        [[1, 1 + 1e-15], [1, 1]],
        [[-1e-17, 1e-17], [1e-17, 1]],
        np.outer([0.1, 0.7], [0.1, 0.7]).astype(np.float32),
        [[1e12, 0.5], [0.5, 1e-12]],
    ],
)
def test_roundoff_in_a_covariance_is_forgiven(C):
    assert_close(Model(np.eye(2), [1, 0], C, 1).Q, C)


def test_scalars_and_vectors_in_each_form():
    def R(given):
        return Model(1, [1, 1], 1, given).R

    for given in (
        4,
        [4, 4],
        Covariance(4),
        Covariance.from_factor(2),
        Covariance.from_inverse(0.25),
    ):
        assert_close(R(given), 4 * np.eye(2))
    assert_close(R(Covariance.from_weights([0.5, 1])), np.diag([4, 1]))
    assert_close(R(Covariance.from_factor([[1], [2]])), [[1, 2], [2, 4]])


def test_a_factor_is_not_squared():
    case = Case.random()
    S = np.eye(5)
    S[1, :2] = 1, 1e-12
    case.P0 = Covariance.from_factor(S)
    kf = case.filter()
    kf.update(0.0, H=[1, -1, 0, 0, 0], R=0)
    assert kf.innovation_cov[0, 0] == pytest.approx(1e-24, rel=1e-9, abs=0)


def test_models_and_snapshots_are_immutable():
    case = Case.random()
    kf = case.filter()
    model, x, P = pickle.loads(pickle.dumps(kf.model)), kf.x, kf.P
    case.F[0, 0] = 99
    kf.step(case.z[0])
    assert kf.model.F[0, 0] != 99
    assert (x == case.x0).all()
    for array in (model.F, model.Q, x, P, kf.gain, kf.innovation, kf.run(case.z).x):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError, match="immutable"):
        model.F = np.eye(5)


def test_the_bias_model():
    model = nbkf.Model.with_bias(0.5, 2, 3, 4, 5, 6, 7, Qxb=1)
    assert (model.F.tolist(), model.H.tolist()) == ([[0.5, 2], [0, 1]], [[3, 4]])
    assert (model.Q.tolist(), model.biases) == ([[5, 1], [1, 6]], 1)
    assert_close(nbkf.Model.with_bias(0.5, 2, 3, 4, 5, 6, 7).Q, np.diag([5, 6]))
    with pytest.raises(ValueError, match=r"Qxb.*semi-definite"):
        nbkf.Model.with_bias(0.5, 2, 3, 4, 5, 6, 7, Qxb=10)


def test_variances_for_one_call_or_for_each_row():
    case = Case.random()
    variances, kf = case.rng.uniform(1, 2, (10, 3)), case.filter()
    expected = textbook(case.x0, case.P0, case.rows(R=variances[:, np.newaxis] * np.eye(3)))
    assert_close(
        kf.copy().run(case.z, case.u, R=Covariance.from_variances(variances)).x, expected.x
    )
    kf.predict(case.u[0])
    with pytest.raises(ValueError, match="R must be one covariance"):
        kf.update(case.z[0], R=Covariance.from_variances(variances[:3]))
    kf.update(case.z[0], R=Covariance.from_variances(variances[0]))
    assert_close(kf.x, expected.x[0])


@pytest.mark.parametrize("method", ["kf", "sqrt", "paige-saunders"])
@pytest.mark.parametrize("diagonal", [False, True])
def test_nan_in_the_rows_of_a_missing_measurement(method, diagonal):
    case = Case.random()
    H, R = (case.varying()[name] for name in "HR")
    R *= np.eye(3) if diagonal else 1
    expected, missing = textbook(case.x0, case.P0, case.rows(H=H, R=R)), np.isnan(case.z)
    H[missing] = R[missing] = R.swapaxes(1, 2)[missing] = np.nan
    R = R.diagonal(axis1=1, axis2=2) if diagonal else R
    assert_close(case.filter(method).run(case.z, case.u, H=H, R=R).x, expected.x)
    kf, track = case.filter(method), nbkf.Track(5)
    track.observe(case.x0, np.eye(5), case.P0)
    for k, z in enumerate(case.z):
        kf.predict(case.u[k])
        kf.update(z, H=H[k], R=R[k], expected=H[k] @ kf.x)
        track.evolve(case.F, case.Q, case.B @ case.u[k])
        track.observe(z, H[k].tolist(), R[k])
    assert_close(kf.x, expected.x[-1])
    assert_close(track.estimate(), expected.x[-1])
    for name, A in {"H": H, "R": R}.items():
        with pytest.raises(ValueError, match=rf"row \d of {name} must be finite"):
            kf.run(np.ones((10, 3)), **{name: A})
        with pytest.raises(ValueError, match=f"{name} must be finite"):
            kf.update(np.ones(3), **{name: A[5]})


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("singular", ["", "Q", "R", "QR", "QF"])
@pytest.mark.parametrize("P0", [None, 0, 1])
def test_errors_recommend_only_methods_that_would_work(singular, P0):
    F, Q, R = (0.0 if name in singular else 1e100 for name in "FQR")
    model, messages = Model(F, 1, Q, R), []
    for method in nbkf.METHODS:
        try:
            kf = Filter(model, 0, P0, method)
            for call in (partial(kf.update, 1.0, R=0), partial(kf.run, [1, None, None, None])):
                try:
                    call()
                except (ValueError, nbkf.NumericalError) as error:
                    messages.append((method, str(error)))
        except ValueError as error:
            messages.append((method, str(error)))
    assert messages
    for method, message in messages:
        for other in set(re.findall(r"'([a-z-]+)'", message)) - {method}:
            assert Filter(model, 0, P0, other).method == other
