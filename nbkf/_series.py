"""Whole series: checking their arguments, and driving the compiled loops.

A series is converted, checked and filtered a chunk at a time. That keeps memory constant, and
lets Python see Ctrl-C between chunks.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from ._arrays import Array, ArrayLike, choice, finite, numbers_of, positive, shaped, unmasked
from ._covariance import Covariance, Noise, check_covariances
from ._engine import Engine
from ._errors import NumericalError, breakdown
from ._gaps import excuse_noises, excuse_rows
from ._machine import refuse_oversize
from ._methods import Start
from ._model import check_biases
from .kernels import _access, _likelihood
from .kernels._filters import METHODS
from .kernels._flops import SMOOTH
from .kernels._workspace import Spec, Workspace

MAX_CHUNK = 8192  # rows


@dataclass(frozen=True, eq=False)
class Estimates:
    """The result of `run` or `smooth`, with one entry for each row. What was not kept is None.

    `innovation` and `nis` are the filter's, and NaN where z was missing.
    """

    x: Any
    P: Any
    loglik: float
    innovation: Any
    nis: Any


def predicts_first(first: str) -> bool:
    return choice("first", first, ("predict", "update")) == "predict"


def _numbers(name: str, value: ArrayLike | None, rows: int) -> Array | None:
    """One number for each row, or one for all."""
    if value is None:
        return None
    if (array := numbers_of(name, value)).ndim == 0:
        return np.broadcast_to(positive(name, array, zero=True), (rows,))
    return shaped(name, array, (rows,), series=True)


def _number_chunk(name: str, part: Array, start: int, dtype: Any, predict_first: bool) -> Array:
    part = unmasked(part)
    if name == "dt":
        if start == 0 and len(part) and not predict_first:
            part = np.concatenate([[0], part[1:]])  # row 0 has no step, so may be NaN
        part = finite(name, part, dtype, first_row=start)
    if not (allowed := part >= 0).all():
        k = int(allowed.argmin())
        positive(f"row {start + k} of {name}", part[k], zero=True)
    with np.errstate(over="ignore"):
        return part.astype(dtype, order="C").reshape(-1, 1, 1)


def intervals(engine: Engine, dt: ArrayLike | None, rows: int, predict_first: bool) -> Array:
    """The checked dt of each row, which a discrete model has none of."""
    engine.check_dt_given(dt)
    if (given := _numbers("dt", dt, rows)) is None:
        return np.empty((0, 1, 1), engine.dtype)
    return _number_chunk("dt", given, 0, engine.dtype, predict_first)


class Series:
    """The arguments of `run`, with their shapes checked."""

    def __init__(
        self,
        engine: Engine,
        z: ArrayLike,
        u: ArrayLike | None = None,
        dt: ArrayLike | None = None,
        first: str = "predict",
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: ArrayLike | None = None,
    ) -> None:
        self.engine, ws = engine, engine.ws
        self.predict_first = predicts_first(first)
        self.nothing = np.empty((0, 1, 1), engine.dtype)
        engine.check_dt_given(dt)
        engine.refuse_if_fixed(F=F, Q=Q, H=H, R=R)
        if z is None:
            raise TypeError("z must be a series of measurements, but is None")
        unmeasured = isinstance(z, list | tuple) and all(row is None for row in z)
        z = numbers_of("z", z)
        self.rows = int(ws.model.rows)
        if z.ndim == 0:
            raise ValueError(f"z must have shape (T, {self.rows}), but is a scalar")
        self.length = T = len(z)
        if H is not None:
            H = numbers_of("H", H)
            self.rows = H.shape[1] if H.ndim == 3 else 1 if H.size == T * ws.n else self.rows
            H = shaped("H", H, (T, self.rows, ws.n), series=True)
            engine.check_rows(self.rows, R is not None)
        if u is not None:
            engine.need_controls()
        if unmeasured:
            z = np.broadcast_to(np.nan, (T, self.rows))
        self.given = {
            "z": shaped("z", z, (T, self.rows), series=True),
            "u": self._array("u", u, ws.controls),
            "F": self._array("F", F, ws.n, ws.n),
            "Q": self._covariances("Q", Q),
            "H": H,
            "R": self._covariances("R", R),
            "gate": _numbers("gate", gate, T),
            "dt": _numbers("dt", dt, T),
        }

    def _array(self, name: str, value: ArrayLike | None, *shape: int) -> Array | None:
        if value is None:
            return None
        return shaped(name, numbers_of(name, value), (self.length, *shape), series=True)

    def _covariances(self, name: str, value: ArrayLike | None) -> Any:
        if value is None:
            return None
        if isinstance(value, Covariance) and (each := value._each()) is not None:
            value = each
        if isinstance(value, Covariance):
            count, given = None, "a single one"
        elif isinstance(value, list | tuple) and any(isinstance(C, Covariance) for C in value):
            count, given = len(value), str(len(value))
        else:
            value = numbers_of(name, value)
            count, given = len(value) if value.ndim else None, f"shape {value.shape}"
        if count != self.length:
            raise ValueError(
                f"{name} must have one covariance for each of the {self.length} rows of z, "
                f"but has {given}"
            )
        return value

    def chunk(self, name: str, start: int, stop: int) -> Array:
        """Rows of one argument, checked, as the compiled loops take them."""
        if self.given[name] is None:
            return self.nothing
        engine, ws, part = self.engine, self.engine.ws, self.given[name][start:stop]
        if name in ("gate", "dt"):
            return _number_chunk(name, part, start, engine.dtype, self.predict_first)
        if name in ("H", "R") and isinstance(part, np.ndarray):
            missing = np.isnan(unmasked(self.given["z"][start:stop]))
            part = (excuse_rows if name == "H" else excuse_noises)(part, missing)
        if name in ("Q", "R"):
            part = self._noise_chunk(
                name, part, start, self.rows if name == "R" else len(ws.model.Q)
            )
        part = finite(name, part, engine.dtype, missing=name == "z", first_row=start)
        if name == "z":
            engine.refuse_gaps_if_fixed(part, start)
        if name == "F":
            check_biases(name, part, ws.biases, engine.continuous, start)
        if part.ndim == 2:
            part = part[:, np.newaxis]
        room = getattr(ws if name in ("z", "u") else ws.model, name).shape
        if part.shape[1:] != room:
            padded = np.full((len(part), *room), np.nan if name == "z" else 0, engine.dtype)
            padded[:, : part.shape[1], : part.shape[2]] = part
            return padded
        return np.require(part, requirements=["C", "A"])

    def _noise_chunk(self, name: str, part: Any, start: int, size: int) -> Array:
        engine = self.engine
        if not isinstance(part, np.ndarray):
            rows = enumerate(part, start)
            return np.array(
                [engine.noise(name, Noise(f"row {k} of {name}", C, size)) for k, C in rows]
            )
        matrices, factors = check_covariances(name, part, size, start)
        matrices = finite(name, matrices, engine.dtype, first_row=start)
        engine.check_noise(name, name, factors, start)
        return factors if engine.factored(name) else matrices


def _chunks(
    engine: Engine, length: int, first: int = 0, backward: bool = False
) -> Iterator[tuple[int, int]]:
    """Spans of rows that take some tens of milliseconds at most."""
    size = max(1, min(MAX_CHUNK, 2**26 // max(engine.ws.n, engine.ws.m) ** 3))
    for start in range(first, length, size)[:: -1 if backward else 1]:
        yield start, min(start + size, length)


def result_size(steps: int, n: int, m: int, keep: str, smooth: bool) -> int:
    """How many numbers a series stores."""
    covariance = n * n * (keep == "all" or smooth)
    return steps * (n * (keep != "loglik") + covariance + (m + 1) * (keep == "all"))


def estimate(engine: Engine, series: Series, keep: str, smooth: bool) -> Estimates:
    keep = choice("keep", keep, ("all", "x", "loglik"))
    smooth = smooth and keep != "loglik"
    ws, T = engine.ws, series.length
    refuse_oversize(
        result_size(T, ws.n, ws.m, keep, smooth) * engine.dtype.itemsize,
        'use keep="x" or keep="loglik", or run it in parts',
    )

    def room(wanted: bool, *shape: int) -> Array:
        return np.empty((T if wanted else 0, *shape), engine.dtype)

    x, P = room(keep != "loglik", 1, ws.n), room(keep == "all" or smooth, ws.n, ws.n)
    innovation, nis = room(keep == "all", 1, ws.m), room(keep == "all", 1, 1)

    memory = engine.workspace._memory
    before = memory.copy()
    usual = engine.read(name for name in "FQHR" if series.given[name] is not None)
    earlier = _likelihood.total(ws.likelihood)
    try:
        _likelihood.clear(ws.likelihood)
        ws.u[...], ws.model.rows = 0, series.rows
        with engine.second_thread():
            _forward(engine, series, (x, P, innovation, nis), smooth)
        loglik = _likelihood.total(ws.likelihood)
        if smooth and T and (row := _backward(engine, series, x, P, P)) is not None:
            _smooth_anew(engine, series, x, P, row)
    except NumericalError:
        _finish(engine, usual, earlier)
        raise
    except BaseException:
        memory[:] = before
        raise
    _finish(engine, usual, earlier)

    def kept(array: Array, wanted: bool) -> Array | None:
        array.setflags(write=False)
        return array if wanted else None

    everything = keep == "all"
    return Estimates(
        kept(x[:, 0], keep != "loglik"),
        kept(P, everything),
        loglik,
        kept(innovation[:, 0, : series.rows], everything),
        kept(nis[:, 0, 0], everything),
    )


def _finish(engine: Engine, usual: dict[str, Array], earlier: float) -> None:
    engine.write(usual)
    engine.ws.gate = inf
    engine.ws.likelihood.logarithm -= 2 * earlier


def _forward(
    engine: Engine, series: Series, outputs: tuple[Array, ...], smooth: bool, first: int = 0
) -> None:
    loop = engine.filter_rows
    for start, stop in _chunks(engine, series.length, first):
        inputs = [
            series.chunk(name, start, stop) for name in ("u", "dt", "F", "Q", "z", "H", "R", "gate")
        ]
        parts = [output[start:stop] for output in outputs]
        predicting = series.predict_first or start > 0
        done = start + loop(engine.address, *inputs, *parts, predicting, smooth)
        if done < stop:
            raise engine.breakdown(row=done)


def _backward(engine: Engine, series: Series, x: Array, M: Array, P: Array) -> int | None:
    """Smooth the filtered x and M into x and P. Returns the row at which that fails, if any."""
    loop, ws = engine.smooth_rows, engine.ws
    ws.later.x[...], ws.later.M[...] = x[-1], M[-1]
    engine.access(engine.address, _access.COVARIANCE)
    x[-1], P[-1] = ws.plain.x, ws.plain.P
    for start, stop in _chunks(engine, series.length - 1, backward=True):
        inputs = [series.chunk(name, start + 1, stop + 1) for name in ("u", "dt", "F", "Q")]
        if left := loop(engine.address, *inputs, x[start:stop], M[start:stop], P[start:stop]):
            return start + left - 1
    return None


def _smooth_anew(engine: Engine, series: Series, x: Array, P: Array, row: int) -> None:
    ws = engine.ws
    sturdy = whitening_engine(engine.spec, engine.origin)
    held = {name: getattr(ws.model, name) for name in ("F", "Bt", "Gt", "Q", "H", "R", "rows")}
    series = copy(series)
    series.engine = sturdy
    if not hand_over(engine.spec, held, ws.peak.variance[0], series, x, P):
        step = int(ws.steps) - series.length + row
        raise breakdown(engine.spec, engine.origin.methods(), int(ws.cause), step, row)
    ws.accounts[SMOOTH] += sturdy.ws.accounts.sum(axis=0)


def whitening_engine(spec: Spec, origin: Start) -> Engine:
    sizes = spec.sizes._replace(biases=0)
    engine = Engine(Workspace(Spec("whitened", sizes, spec.dtype, counted=spec.counted)), origin)
    engine.ws.model.rows = sizes.m
    return engine


def _factor_of(P: Array, peaks: Array) -> Array:
    """A factor of a computed covariance, whose roundoff is relative to the `peaks` of variance."""
    deviations = np.sqrt(np.maximum(P.diagonal(), np.finfo(P.dtype).eps * peaks.astype(float)))
    units = np.where(deviations > 0, deviations, 1)
    values, vectors = np.linalg.eigh(P / np.outer(units, units), "U")
    factor: Array = (vectors * np.sqrt(values * (values > 0))).T * deviations
    return factor


def hand_over(
    spec: Spec, held: dict[str, Any], peaks: Array, series: Series, x: Array, P: Array
) -> bool:
    """Smooth by the method that inverts nothing, from the filtered x and M of row 0.

    `held` is the model as the method of `spec` holds it. Returns False if that is impossible.
    """
    sturdy, form, n = series.engine, METHODS[spec.method].form, spec.sizes.n
    if form.inverse or not form.determined(P[0]):
        return False
    ws, shape = sturdy.ws, (series.length, *sturdy.ws.plain.M.shape)
    refuse_oversize(int(np.prod(shape)) * x.itemsize, "smooth a shorter series")
    M = np.zeros(shape, x.dtype)
    M[0, :n] = P[0] if form.factored else _factor_of(P[0], peaks)
    ws.model.rows = held.pop("rows")
    for name, A in held.items():
        plain = form.factored or name not in "QR" or not sturdy.factored(name)
        getattr(ws.model, name)[...] = A if plain else Noise(name, A, len(A)).factor
    ws.stale_transition = ws.stale_noise = ws.stale_sensor = 1
    ws.plain.x[...], ws.plain.M[...], ws.gate = x[0], M[0], inf
    sturdy.access(sturdy.address, _access.LOAD)
    ws.peak.variance[0] = peaks
    try:
        _forward(sturdy, series, (x, M, series.nothing, series.nothing), True, first=1)
    except NumericalError:
        return False
    return _backward(sturdy, series, x, M, P) is None
