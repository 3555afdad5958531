"""Methods of a user's own, held to the textbook, and the checks that find their faults."""

import pickle
import re
import runpy
import sys
import textwrap
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.runtime import rtsys

import nbkf
from bench import own_kf
from bench.own_kf import conventional
from examples.own_method import carlson, potter
from nbkf.kernels import kernel, linalg
from nbkf.kernels._host.interpreted import _matrix_type
from tests.nonlinear.oracles import tumbling, turning
from tests.oracles import least_squares, textbook
from tests.sensors.test_linear import assert_like_all_rows_at_once
from tests.support import Case, assert_close, covariance, python, state_of
from tests.test_sparse import tracker
from tests.toolchains import SANITIZERS, export, on_host, poisoned

ROOT = Path(__file__).parents[1]
every_own = pytest.mark.parametrize("own", [potter, carlson, conventional], ids=lambda m: m.name)
SCALAR = """
    import nbkf
    from nbkf.kernels import kernel
    from nbkf.kernels.linalg import *
    SHARE = 1
    @kernel
    def gain(M, pivots):
        return real(M, SHARE) * M[0, 0] / pivots[0, 0]
    @kernel
    def update(M, dx, pivots, e, H, R, work):
        pivots[0, 0] = M[0, 0] + R[0, 0]
        dx[0, 0] = gain(M, pivots) * e[0, 0]
        M[0, 0] *= R[0, 0] / pivots[0, 0]
        return e[0, 0] * e[0, 0] / pivots[0, 0]
    def build():
        method = nbkf.Method("mine", "covariance", update, scratch=lambda n, m: {"f": (1, n)})
        return nbkf.Filter(nbkf.Model(1, 1, 0, 1), 0, 1, method)
"""


def assert_right(own, case, **options):
    kf, expected = case.filter(own, **options), textbook(case.x0, case.P0, case.rows())
    found = kf.copy().run(case.z, case.u)
    for name in ("x", "P", "loglik", "nis"):
        assert_close(getattr(found, name), getattr(expected, name))
    assert_close(kf.smooth(case.z, case.u).x, least_squares(case.x0, case.P0, case.rows()).x)
    P = kf.P
    kf.update(case.z[0])
    assert_close(kf.innovation_cov, case.H @ P @ case.H.T + case.R)
    assert_close(kf.gain, P @ case.H.T @ np.linalg.inv(kf.innovation_cov))
    return kf


@every_own
def test_against_the_textbook(uncompiled, own):
    assert assert_right(own, Case.random()).method == own.name
    assert_like_all_rows_at_once(Case.random(), own)
    nbkf.check_method(own)


@every_own
@pytest.mark.parametrize("make", [turning, tumbling])
def test_nonlinear_models(uncompiled, own, make):
    problem = make()
    found, expected = (problem.filter(k).smooth(problem.z, **problem.inputs) for k in (own, "kf"))
    assert_close(found.x, expected.x, condition=1e4)
    assert_close(found.loglik, expected.loglik, condition=1e4)


@pytest.mark.sweep
@every_own
def test_compiled_specialised_counted_and_in_a_bank(own):
    case = Case.random(gaps=False)
    assert_right(own, case, timed=True)
    assert assert_right(own, tracker()).sparse
    bank = nbkf.Bank(case.model(), case.x0, case.P0, 3, own)
    found = bank.run(np.stack([case.z] * 3), case.u)
    assert_close(found.x[2], textbook(case.x0, case.P0, case.rows()).x)
    counted = nbkf.Filter(nbkf.Model(case.F, case.H, case.Q, case.R), case.x0, 1, own, counted=True)
    counted.run(case.z)
    assert counted.flops.total == 10 * nbkf.flop_formula(own)(5, 3)


@pytest.mark.sweep_beyond(2)
@every_own
@pytest.mark.parametrize("lean", [False, True])
def test_in_c(uncompiled, own, lean, tmp_path):
    source, selftest = export(Case.random(n=3, m=2, biases=0).filter(own), tmp_path, lean=lean)
    on_host(tmp_path, poisoned(source), selftest, flags=SANITIZERS)


def test_a_breakdown_keeps_the_last_good_state(uncompiled):
    kf = nbkf.Filter(nbkf.Model(1, 1, 1, 0), 0, 1, potter)
    before = state_of(kf)
    with pytest.raises(nbkf.NumericalError, match="'potter' broke down"):
        kf.step(1.0)
    assert state_of(kf) == before


@pytest.mark.sweep
def test_edits_and_pickles_of_a_script(tmp_path):
    def run(*parts):
        (tmp_path / "script.py").write_text("".join(map(textwrap.dedent, parts)))
        return python("import runpy; runpy.run_path('script.py', run_name='__main__')", tmp_path)

    stepping = """
        import pickle
        first = build()
        SHARE = 2
        for kf in (first.copy(), build(), pickle.loads(pickle.dumps(first))):
            kf.step(4.0)
            print(kf.x.item())
        pickle.dump(first, open("kf.pickle", "wb"))
    """
    assert run(SCALAR, stepping).split() == ["2.0", "4.0", "2.0"]
    assert (
        run(SCALAR.replace("* e[0, 0]\n", "* e[0, 0] + e[0, 0]\n", 1), "build().run([1.0])") == ""
    )
    (tmp_path / "script.py").unlink()
    loading = """
        import nbkf, pickle
        kf = pickle.load(open("kf.pickle", "rb"))
        nbkf.export_c(kf, "c")
        print(kf.run([4.0]).x.item())
    """
    assert python(loading, tmp_path) == "2.0\n"


def edited(tmp_path, old, new):
    text = (ROOT / "examples" / "own_method.py").read_text("utf-8")
    assert old in text
    (tmp_path / "mine.py").write_text(text.replace(old, new), "utf-8")
    line = text[: text.index(old)].count("\n") + 1
    return lambda: runpy.run_path(tmp_path / "mine.py"), rf"mine\.py:{line}: "


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(a + sqrt(a))", "(a + a)", "1 states.*P after update is wrong"),
        ("a * R[j, j] * R[j, j]", "a", "product of the pivots"),
        ("a * R[j, j] * R[j, j]", "-a", "breaks down"),
        ("nis += square", "nis = square", "3 measured.*result of update is wrong"),
        ("e - dot(h, dx)", "e", "dx of update is wrong"),
        ("share * k[0, c]", "share * k[0, c + 1]", r"@work.k\[0, 1\] is out of bounds"),
        ("share * k[0, c]", "share * k[0, c - 1]", r"@work.k\[0, -1\] is out of bounds"),
        ("multiply(k, f, S)", "multiply(k, f, rows_from(S, 1))", r"@M\[0, 0\] is out of bounds"),
        ("multiply(f, h, S.T)", "multiply(f, k, S.T)", r"@work.k\[0, 0\] is read before"),
        ("work.f, work.k, real", "work.g, work.k, real", "g is no matrix that scratch declares"),
    ],
)
def test_check_method_finds_a_fault(uncompiled, tmp_path, old, new, message):
    load, place = edited(tmp_path, old, new)
    with pytest.raises(AssertionError, match=message.replace("@", place)):
        nbkf.check_method(load()["potter"])


def test_a_method_that_cannot_be_traced_runs_as_written(uncompiled, tmp_path):
    rounded = "return weight * rest + int(variance / (1 + variance + variance))"
    load, _ = edited(tmp_path, "return weight * rest", rounded)
    kf = assert_right(load()["potter"], Case.random())
    with pytest.warns(UserWarning, match="branch"):
        on_host(tmp_path, *export(kf, tmp_path, lean=True))


def test_bad_methods_are_refused(tmp_path):
    load, place = edited(tmp_path, "rest / variance", "rest * variance**-1")
    with pytest.raises(TypeError, match=f"{place}.*multiply, or use sqrt"):
        load()
    update = potter._method.user.update
    for arguments, message in [
        (("sqrt", "factor", update), "built-in"),
        (("a", "root", update), "holds"),
        (("a", "factor", lambda: 0), "marked with"),
        (("a", "factor", update, update), r"\(M, F, Q, work\)"),
        (("a", "factor", update, None, {}), "scratch must be a function"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            nbkf.Method(*arguments)
    with pytest.raises(ValueError, match="rows, columns"):
        Case.random().filter(nbkf.Method("a", "factor", update, None, lambda n, m: {"f": n}))
    assert pickle.loads(pickle.dumps(potter))._method is potter._method


@pytest.mark.parametrize(("m", "n", "k"), [(7, 3, 2), (9, 5, 4)])
def test_the_manual_has_the_flops_of_each_primitive(m, n, k):
    rng, tally = np.random.default_rng(0), [0] * 5
    page, kind = (ROOT / "docs" / "own-methods.md").read_text("utf-8"), _matrix_type(tally, False)
    shapes = dict(A=(m, n), C=(m, n), X=(m, k), Y=(k, n), S=(n, n), x=(1, n), b=(1, n), B=(n, k))  # noqa: C408
    for calls, flops in re.findall(r"^\| (`.*`) \|.*\| (.*) \|$", page, re.M):
        formula = re.sub(
            r"(?<=[\w)]) (?=[\w(])", "*", flops.replace("²", "**2").replace("³", "**3")
        )
        for call in re.findall("`(.*?)`", calls):
            arrays = {name: rng.normal(size=shape) for name, shape in shapes.items()}
            arrays |= {"P": covariance(rng, n), "U": np.triu(covariance(rng, n))}
            arrays["T"] = np.vstack([arrays["A"], arrays["U"]])
            arrays["Y"] = arrays["Y"].T if "substitute" in call else arrays["Y"]
            names = {name: A.view(kind) for name, A in arrays.items()}
            before = sum(tally)
            eval(call, vars(linalg) | names | {"m": m, "number": 2, "tolerance": 1e-9})
            wanted = eval(formula.replace("−", "-"), {"m": m, "n": n, "k": k})
            assert sum(tally) - before == pytest.approx(wanted), call
    assert [name for name in linalg.__all__ if not re.search(rf"`{name}[(`]", page)] == []


@numba.njit
def least_squares_by_both(A, z, stack, x, N, S, y, rounds):
    """Row 0 of x is by QR, and row 1 by the normal equations."""
    n = A.shape[1]
    for _ in range(rounds):
        linalg.copy(stack[:, :n], A)
        linalg.copy(linalg.columns_from(stack, n), z)
        linalg.triangularise_with(linalg.first_columns(stack, n), stack[:, n:], len(A))
        linalg.back_substitute(x[:1].T, linalg.first_rows(stack, n), stack[:n, n:])
        linalg.multiply_symmetric(N, A.T, A)
        regular = linalg.cholesky(S, N)
        linalg.multiply(x[1:], z.T, A)
        linalg.solve_row(y, x[1:], S)
        linalg.back_substitute(linalg.rows_from(x, 1).T, S, y.T)
        linalg.triangularise(N, n)
        linalg.scale(N, N, linalg.sqrt(linalg.real(N, 4)) * linalg.epsilon(N))
    return regular


@kernel
def _clear(A):
    A[0, 0] = 0


@kernel
def _reads(P, F, Q, work):
    linalg.multiply(work.A, P, F.T)
    linalg.add_symmetric_product(P, Q, F, work.A)
    P[0, 0] += linalg.real(F, 0) * Q[0, Q.shape[1] - 1]


@kernel
def _stores(P, F, Q, work):
    F.T[0, 0] *= 2


@kernel
def _passes_on(P, F, Q, work):
    _clear(Q.T)


@kernel
def _solves(P, F, Q, work):
    linalg.forward_substitute(P, F, Q)


@kernel
def _renames(P, F, Q, work):
    row = linalg.first_rows(F, 1)
    linalg.fill(row, linalg.real(P, 0))


@pytest.mark.parametrize("predict", [_reads, _stores, _passes_on, _solves, _renames])
def test_only_a_prediction_that_may_write_to_F_or_Q_gets_copies(predict, uncompiled):
    def scratch(n, m):
        return own_kf.scratch(n, m) | {"A": (n, n)}

    method = nbkf.Method("probe", "covariance", own_kf.update, predict, scratch)
    assert method._method.user.keeps_F_and_Q == (predict is _reads)
    kf = nbkf.Filter(nbkf.Model(F=2, H=1, Q=3, R=1), 1, 1, method)
    kf.predict()
    assert (kf.workspace._fields.Ft, kf.workspace._fields.Q) == (2, 3)


@numba.njit
def in_vectors(C, X, Y, L, B, solved):
    linalg.multiply(C, X, Y)
    linalg.subtract_product(C, C, (-2 * X).astype(X.dtype), Y)
    linalg.copy(B, C)
    linalg.forward_substitute(solved, L, B)
    linalg.back_substitute(solved, L.T, solved)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_vectors_cover_arrays_of_any_size(dtype):
    rng = np.random.default_rng(0)
    for m, k, n in [(0, 0, 0), (1, 0, 1), (3, 1, 2), (4, 5, 7), (9, 3, 31), (13, 6, 48)]:
        X, Y = (rng.normal(size=shape).astype(dtype) for shape in [(m, k), (k, n)])
        P, room = covariance(rng, m), np.full((3, m + 2, n), np.nan, dtype)
        C, B, solved = room[:, 1:-1]
        in_vectors(C, X, Y, np.linalg.cholesky(P).astype(dtype), B, solved)
        assert_close(solved, np.linalg.solve(P, 3 * X @ Y), dtype)
        assert np.isnan(room[:, [0, -1]]).all()


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_primitives_on_plain_arrays(dtype):
    A, z = np.hsplit(np.random.default_rng(0).normal(size=(12, 7)).astype(dtype), [6])
    others, counts = [np.empty(s, dtype) for s in ((12, 7), (2, 6), (6, 6), (6, 6), (1, 6))], []
    least_squares_by_both(A, z, *others, 1)
    for rounds in (1, 100):
        before = rtsys.get_allocation_stats()
        assert least_squares_by_both(A, z, *others, rounds)
        after = rtsys.get_allocation_stats()
        counts.append((after.alloc - before.alloc, after.free - before.free))
    assert counts[0] == counts[1] == counts[1][::-1]
    assert sys.getrefcount(others[0]) == sys.getrefcount(others[4]) <= 3
    assert_close(others[1], np.tile(np.linalg.lstsq(A, z)[0].T, (2, 1)), dtype)
