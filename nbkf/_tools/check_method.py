"""The contract tests for a user's method: its kernels as Python, and then a compiled filter."""

import inspect
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from .._checks.arrays import Array
from .._checks.errors import NumericalError
from .._core.filter import Filter
from .._core.model import Model
from .._core.own_method import Method
from .random_models import covariance, dense_model

_SIZES = (1, 1), (3, 1), (2, 3), (5, 3), (9, 4)
_TOLERANCE = {"float64": 1e-9, "float32": 2e-3}  # of a deviation, on well-conditioned models


def _place() -> str:
    """The file and line of the user's kernel that is running."""
    frame = inspect.currentframe()
    while frame and str(frame.f_globals.get("__name__")).startswith("nbkf."):
        frame = frame.f_back
    return f"{frame.f_code.co_filename}:{frame.f_lineno}" if frame else ""


class _Watched(np.ndarray):
    """Refuses an index out of bounds, and notes the reads of scratch that is still `blank`."""

    name: str
    blank: float | None
    reads: list[str]

    def __array_finalize__(self, parent: Any) -> None:
        vars(self).update(getattr(parent, "__dict__", {}))

    def _check(self, index: Any) -> None:
        pair = index if isinstance(index, tuple) else (index,)
        if any(isinstance(i, slice) for i in pair):
            inside = all(
                0 <= (end or 0) <= size
                for part, size in zip(pair, self.shape, strict=False)
                for end in (part.start, part.stop)
            )
        else:
            inside = len(pair) == 2 and all(
                0 <= i < n for i, n in zip(pair, self.shape, strict=True)
            )
        if not inside:
            shown = ", ".join(map(str, pair))
            raise AssertionError(
                f"{_place()}: {self.name}[{shown}] is out of bounds for the shape {self.shape}"
            )

    def __getitem__(self, index: Any) -> Any:
        self._check(index)
        found = super().__getitem__(index)
        if np.ndim(found) == 0 and found == self.blank:
            self.reads.append(f"{_place()}: {self.name}[{index[0]}, {index[1]}]")
        return found

    def __setitem__(self, index: Any, value: Any) -> None:
        self._check(index)
        super().__setitem__(index, value)


class _Case(NamedTuple):
    """With factors. A method may break down on a `hard` one, but must not be wrong."""

    label: str
    S: Array
    F: Array
    Q: Array
    H: Array
    R: Array
    e: Array
    hard: bool = False


def _cases() -> Iterator[_Case]:
    rng = np.random.default_rng(0)
    for n, m in _SIZES:
        S, Q, R = (np.linalg.cholesky(covariance(rng, size)).T for size in (n, n, m))
        F, H, e = (rng.normal(size=shape) for shape in ((n, n), (m, n), (1, m)))
        case, sizes = _Case("", S, F, Q, H, np.diag(R.diagonal()), e), f"{n} states, {m} measured"
        present, units = np.arange(m)[:, np.newaxis] > 0, 10.0 ** rng.integers(-4, 5, n)
        last = np.arange(n)[:, np.newaxis] < n - 1
        changes: dict[str, dict[str, Any]] = {
            "a diagonal R": {},
            "a correlated R": {"R": R},
            "factors with negative diagonals": {"S": -S, "Q": -Q, "R": -R},
            "a gap, which is a zero row of H": {"H": H * present, "e": e * present.T},
            "zeros in F and H": {"S": np.eye(n), "F": np.eye(n), "H": np.eye(m, n)},
            "unlike units": {"S": S * units, "Q": Q * units, "F": np.eye(n), "H": H / units},
            "a singular Q": {"Q": Q * last, "hard": True},
            "a singular P": {"S": S * last, "hard": True},
            "an exact sensor": {"R": np.diag(1.0 * present[:, 0]), "hard": True},
        }
        for label, change in changes.items():
            yield case._replace(label=f"{sizes}, and {label}", **change)


def _expect(what: str, found: Any, wanted: Any, unit: Any, dtype: str = "float64") -> None:
    if not (np.abs(found - wanted) <= _TOLERANCE[dtype] * unit).all():
        raise AssertionError(f"{what} is wrong: it is\n{found}\nbut should be\n{wanted}\n")


def _updated(P: Array, e: Array, H: Array, R: Array) -> tuple[Array, Array, Any, Any]:
    """The textbook's P, correction, normalised innovation squared and determinant."""
    S = H @ P @ H.T + R
    Kt = np.linalg.solve(S, H @ P)
    return P - Kt.T @ S @ Kt, e @ Kt, np.vdot(e, np.linalg.solve(S, e.T)), np.linalg.det(S)


class _Kernels:
    """A method's own, on matrices that are watched."""

    def __init__(self, method: Method, case: _Case) -> None:
        self.method, self.case, self.factored = method._method, case, method._method.form.factored
        self.shapes = self.method.user.scratch(*case.H.shape[::-1])

    def held(self, factor: Array) -> Array:
        return factor if self.factored else factor.T @ factor

    def covariance(self, M: Array) -> Array:
        return M.T @ M if self.factored else M

    def _call(self, kernel: Callable[..., Any], blank: float, **inputs: Array) -> Any:
        reads: list[str] = []

        def watched(name: str, A: Array, blank: float | None = None) -> _Watched:
            view = np.array(A, float).view(_Watched)
            view.name, view.blank, view.reads = name, blank, reads
            return view

        arguments = [watched(name, A) for name, A in inputs.items()]
        work = {k: watched(f"work.{k}", np.full(s, blank), blank) for k, s in self.shapes.items()}
        try:
            result = kernel(*arguments, SimpleNamespace(**work))
        except AttributeError as error:
            if not isinstance(error.obj, SimpleNamespace):
                raise
            raise AssertionError(f"{error.name} is no matrix that scratch declares") from error
        return [*map(np.asarray, arguments[:3]), np.nan if result is None else result], reads

    def call(self, kernel: Callable[..., Any], **inputs: Array) -> Any:
        """The results must not depend on what the scratch held."""
        (found, reads), (other, _) = (self._call(kernel, x, **inputs) for x in (np.pi, -np.inf))
        pairs = zip(found, other, strict=True)
        if reads and not all(np.array_equal(a, b, equal_nan=True) for a, b in pairs):
            raise AssertionError(f"{reads[0]} is read before it is written")
        return found

    def check_update(self, M: Array, which: str) -> Array | None:
        case, P = self.case, self.covariance(M)
        zeros = {"dx": np.zeros((1, len(M))), "pivots": np.zeros(case.e.shape)}
        sensor = {"e": case.e, "H": case.H, "R": self.held(case.R)}
        M, dx, pivots, nis = self.call(self.method.user.update, M=M, **zeros, **sensor)
        if not ((pivots > 0).all() and all(np.isfinite(A).all() for A in (M, dx, nis))):
            if case.hard:
                return None
            raise AssertionError(
                f"{which} breaks down: its pivots are {pivots}, and it returns {nis}"
            )
        wanted = _updated(P, case.e, case.H, case.R.T @ case.R)
        deviations = np.sqrt(P.diagonal()) + case.hard
        _expect(f"P after {which}", self.covariance(M), wanted[0], np.outer(deviations, deviations))
        _expect(f"dx of {which}", dx, wanted[1], deviations * (1 + wanted[2]))
        _expect(f"the result of {which}", nis, wanted[2], 1 + wanted[2])
        _expect(f"the product of the pivots of {which}", pivots.prod(), wanted[3], wanted[3])
        return np.asarray(M)

    def check_predict(self, M: Array) -> Array:
        F, Q = self.case.F, self.case.Q
        wanted = F @ self.covariance(M) @ F.T + Q.T @ Q
        found: Array = self.call(self.method.user.predict, M=M, F=F, Q=self.held(Q))[0]
        if np.isfinite(found).all() or not self.case.hard:
            deviations = np.sqrt(wanted.diagonal()) + self.case.hard
            _expect("P after predict", self.covariance(found), wanted, np.outer(*[deviations] * 2))
        return found

    def check(self) -> None:
        M = self.check_update(self.held(self.case.S), "update")
        if M is not None and not self.case.hard:
            M = self.check_update(M, "a second update")
        if M is not None and self.method.has_users_prediction:
            self.check_update(self.check_predict(M), "the update after predict")


def _check_compiled(method: Method, model: Model, z: Array, dtype: str) -> None:
    n = len(model.F)
    kf, x, P = Filter(model, np.zeros(n), 1, method, dtype), np.zeros(n), np.eye(n)
    for k, row in enumerate(z):
        seen = ~np.isnan(row)
        x, P = model.F @ x, model.F @ P @ model.F.T + model.Q
        sensor = model.H[seen], model.R[np.ix_(seen, seen)]
        P, dx, nis, _ = _updated(P, (row - model.H @ x)[np.newaxis, seen], *sensor)
        x = x + dx[0]
        try:
            kf.step(row)
        except NumericalError as error:
            raise AssertionError(str(error)) from None
        for name, wanted in {"x": x, "P": P, "nis": nis}.items():
            _expect(f"{name} in step {k}", getattr(kf, name), wanted, 1 + np.abs(wanted), dtype)


def check_method(method: Method) -> None:
    """Hold a method to the textbook filter, on models of many sizes and kinds.

    Its kernels first run as Python, which finds an index out of bounds and scratch that is read
    before it is written. Then they are compiled in both precisions. It may break down on a singular
    model, but must not be wrong.

    Parameters
    ----------
    method : Method

    Raises
    ------
    AssertionError
        With what is wrong, and on which model.

    Examples
    --------
    >>> @kernels.kernel
    ... def lazy(M, dx, pivots, e, H, R, work):
    ...     return e[0, 1]
    >>> try:
    ...     nbkf.check_method(nbkf.Method("lazy", "covariance", lazy))
    ... except AssertionError as error:
    ...     print("e[0, 1] is out of bounds" in str(error))
    True
    """
    if not isinstance(method, Method):
        raise TypeError(f"method must be an nbkf.Method, but is {method!r}")
    (model, z), label = dense_model(5, 3, 8), ""
    z[2, 0] = z[5, 1:] = np.nan
    try:
        for case in _cases():
            label = case.label
            with np.errstate(all="ignore"):
                _Kernels(method, case).check()
        for dtype in _TOLERANCE:
            label = f"5 states, 3 measured, and gaps, compiled in {dtype}"
            _check_compiled(method, model, z, dtype)
    except AssertionError as error:
        raise AssertionError(f"{method.name!r}, on a model with {label}: {error}") from None
