"""What the self-test asks of a filter: every call, with good, missing, bad and ruinous input."""

from functools import partial
from typing import Any

import numpy as np

from .._host import Handle
from .._jit.layout import Matrix, Struct
from .._model.status import BREAKDOWN, OK
from .functions import plain_states
from .interface import Interface
from .regular import is_regular
from .selftest import Recording


def step_length(ws: Struct) -> float | None:
    """A step over which the state of a continuous model changes moderately."""
    if not ws.continuous:
        return 0.125 if ws.takes_dt else None
    return float(2.0 ** -np.frexp(max(1.0, 4 * np.abs(ws.model.F).sum(axis=1).max()))[1])


def _with(A: Any, at: Any, value: float) -> Matrix:
    changed = np.array(A, float)
    changed[at] = value
    return changed


def _scales(C: Matrix) -> Matrix:
    """Powers of two near the deviations, so that products with them are exact."""
    variances = np.nan_to_num(np.abs(C.diagonal()), nan=1)
    scales: Matrix = 2.0 ** np.round(np.log2(np.where(variances > 0, variances, 1)) / 2)
    return scales


def _correlated(C: Matrix, share: float) -> Matrix:
    """A covariance of the size of C, which is singular for a share of 1."""
    signed = _scales(C) * np.resize([1, -1, 1], len(C))
    covariance: Matrix = share * np.outer(signed, signed) + (1 - share) * np.diag(signed**2)
    return covariance


class Script:
    """The export keeps P at zero outside of `free`, and takes none of the `refused` matrices."""

    def __init__(
        self, kf: Handle, interface: Interface, Q: Matrix, R: Matrix, free: Matrix, refused: str
    ) -> None:
        self.ws, self.replay, self.rng = kf._ws, Recording(kf, interface), np.random.default_rng(0)
        self.call, self.Q, self.R = self.replay.call, Q, R
        self.free, self.refused, self.lean = free, refused, interface.lean

    def run(self) -> dict[str, Any]:
        parts = [self._steps, self._bad_input, self._setters]
        parts += [self._gates] if self.lean else [self._own_dynamics, self._own_sensor]
        with np.errstate(all="ignore"):
            for part in (*parts, self._breakdowns):
                self._begin(first=part is parts[0])
                part()
        return self.replay.fields()

    @property
    def _x(self) -> Matrix:
        return np.nan_to_num(self.replay.model.results()[0])

    @property
    def _P(self) -> Matrix:
        return self.replay.model.results()[3]

    def _moved(self, x: Matrix) -> Matrix:
        """x, but with the present angles and quaternions."""
        return np.where(plain_states(self.replay.model.kf.spec, angles=False), x, self._x)

    def _u(self) -> Matrix | None:
        return self.rng.normal(size=self.ws.controls) if self.ws.controls else None

    def _z(self, u: Any = False, **sensor: Any) -> Matrix:
        """A likely measurement, after a prediction with u unless that is False."""
        probe, rows = self.replay.model.copy(), sensor.get("rows", len(self.R))
        if u is not False:
            probe.answer("predict", u=u)
        probe.answer("update", **sensor | {"z": np.zeros(rows)})
        z = -np.nan_to_num(probe.results()[1])[:rows]
        draw: Matrix = self.rng.normal(size=rows) * np.nan_to_num(probe.spread(), nan=1)[:rows]
        return np.asarray(z + draw)

    def _step(self, note: str = "", gap: Any = ()) -> int | None:
        u = self._u()
        return self.call("step", note, z=_with(self._z(u), [*gap], np.nan), u=u)

    def _begin(self, first: bool) -> None:
        self.call("init")
        if not is_regular(self.ws):  # a variance may be the roundoff of any other
            self.replay.floor = np.full(self.ws.n, max(*_scales(self._P), *_scales(self.Q)))
        if self.ws.takes_dt:
            if first:
                self.call("predict", "no dt yet", u=None)
            self.call("set_dt", dt=step_length(self.ws))
        if self.ws.givens:
            if first:
                self.call("update", "nothing given yet", z=np.ones(len(self.R)))
            self.call("set_given", given=self.rng.uniform(1, 3, self.ws.givens))
        if first:
            self.call("update", z=self._z())
        if self._step() == BREAKDOWN and self.ws.nonlinear:  # the start may be a placeholder
            self.call("set_state", x=self._moved(self._x + self.rng.uniform(1, 2, self.ws.length)))
            self._step()

    def _steps(self) -> None:
        m = len(self.R)
        self._step()
        for j in sorted({0, m // 2, m - 1}):
            self._step("a gap", [j])
        self.call("predict", u=self._u())
        self.call("update", "no measurement", z=None)
        self.call("predict", u=None)
        self.call("update", z=self._z())
        self.call("step", "all missing", z=np.full(m, np.nan), u=self._u())
        for share in (0, 1.75) if self.ws.takes_dt else ():
            self.call("set_dt", dt=share * (step_length(self.ws) or 0))
            self._step()
        self._step()

    def _bad_input(self) -> None:
        z, u = self._z(), self._u()
        self.call("update", z=_with(z, 0, np.inf))
        self.call("step", z=_with(z, -1, -np.inf), u=u)
        if u is not None:
            self.call("predict", u=_with(u, 0, np.nan))
            self.call("step", z=z, u=_with(u, -1, np.inf))
        for dt in (-1, np.inf) if self.ws.takes_dt else ():
            self.call("set_dt", dt=dt)
            self.call("predict", u=u)
        for bad in (np.inf, np.nan) if self.ws.givens else ():
            self.call("set_given", given=_with(np.ones(self.ws.givens), -1, bad))
            self.call("update", z=z)

    def _setters(self) -> None:
        x, steady, n = self._x, self.ws.method.steady_state, self.ws.n
        P = _correlated(self._P, 0.5 / n) * self.free
        shifts = np.resize(_scales(P), len(x)) * self.rng.uniform(1, 2, len(x))
        self.call("set_state", x=self._moved(x + shifts) * (1 + 2.0**-8))
        for j, bad in ((0, np.nan), (0, -np.inf), (-1, np.inf)):
            self.call("set_state", x=_with(x, j, bad))
        for C in (np.abs(P), P):
            self.call("set_covariance", refused=steady, P=C)
            self._step()
        if steady:
            return
        wrong = {"negative": _with(P, (-1, -1), -P[-1, -1]), "infinite": _with(P, (0, 0), np.inf)}
        wrong["negative, with no other sign"] = _with(np.abs(P), (-1, -1), -P[-1, -1])
        wrong["a diagonal with NaN"] = np.diag(_with(P.diagonal(), -1, np.nan))
        for i, j in np.argwhere(np.triu(self.free, 1))[-1:]:
            size = (P[i, i] * P[j, j]) ** 0.5
            wrong["asymmetric"] = _with(P, (j, i), size / 4 + P[j, i])
            wrong["indefinite"] = _with(P, ([i, j], [j, i]), 1.25 * size)
        for note, C in wrong.items():
            self.call("set_covariance", note, P=C)
        if not self.free.all():
            self.call("set_covariance", "outside the structure", True, P=_correlated(P, 0.25))
        if not self.lean:
            self.replay.floor = _scales(P)
            self.call("set_covariance", "singular", P=_correlated(P, 1))
        # Beside so small a covariance, the least of the noises shows.
        self._begin(first=False)
        probe = self.replay.model.copy()
        probe.answer("set_covariance", P=np.diag(2.0**-40 * _scales(P) ** 2))
        probe.answer("predict")
        self.call("set_covariance", "small", P=np.diag(_scales(probe.results()[3]) ** 2))
        self.call("predict", u=None)

    def _gates(self) -> None:
        """The normalised innovation squared is a little above the gate, and then below."""
        for share in (0.8, 1.25):
            u, probe = self._u(), self.replay.model.copy()
            probe.answer("set_gate", gate=np.inf)
            probe.answer("step", z=(z := self._z(u)), u=u)
            self.call("set_gate", gate=share * np.nan_to_num(probe.kf.nis))
            self.call("step", z=z, u=u)
        self.call("set_gate", gate=-1)
        self.call("update", z=self._z())
        self.call("set_gate", gate=np.inf)
        self._step()

    def _is_refused(self, own: dict[str, Any]) -> bool:
        return any(own.get(name) is not None for name in self.refused)

    def _own_dynamics(self) -> None:
        ws, Q = self.ws, self.Q
        F = ws.model.F.astype(float)
        F[: ws.free] = 0.875 * F[: ws.free] + 2.0**-6 * (F[: ws.free] != 0)
        x = self._x * 1.125 + np.sqrt(np.nan_to_num(self._P.diagonal()).max())
        cases: list[dict[str, Any]] = [{"F": F}, {"Q": np.diag(4 * Q.diagonal())}, {"x": x}]
        cases += [{"Q": _correlated(Q, 0.5), "F": None if "F" in self.refused else F}]
        cases += [
            {"Q": _correlated(Q, 1)},
            {"F": _with(F, (-1, 0), np.nan)},
            {"Q": -np.eye(len(Q))},
            {"Q": _with(_correlated(Q, 0.5), (-1, -1), np.inf)},
        ]
        for own in [*cases, {"x": _with(x, -1, np.inf)}]:
            matrices = dict.fromkeys(("F", "Q", "x")) | own
            self.call("predict_with", "", self._is_refused(own), u=self._u(), **matrices)
        self._step()

    def _own_sensor(self) -> None:
        R, m = self.R, len(self.R)
        H = 1.5 * self.ws.model.H[:m].astype(float)
        H[:, -1] += 0.125 * np.abs(H).max(axis=1)

        def update(note: str, change: Any = None, **own: Any) -> int | None:
            sensor = {"rows": m, **dict.fromkeys(("H", "R", "expected")), "gate": np.inf, **own}
            z = self._z(**sensor | {"gate": np.inf}) if 0 < sensor["rows"] <= self.ws.m else R[0]
            z = z if change is None else change(z)
            refused = self._is_refused(own) or len(z) != sensor["rows"]
            return self.call("update_with", note, refused, z=z, **sensor)

        update("", H=H)
        update("", R=np.diag(4 * _scales(R) ** 2))
        update("", expected=self._z() + _scales(R))
        self.call("predict", u=self._u())
        update("", R=_correlated(R, 0.5))
        full, seen = _correlated(R, 0.5), self._z() + _scales(R)
        for name, A, at in (("R", full, (0, -1)), ("H", H, (0, -1)), ("expected", seen, 0)):
            for gap in (0, -1):  # NaN is excused only where the measurement is missing
                update(
                    "a gap", partial(_with, at=gap, value=np.nan), **{name: _with(A, at, np.nan)}
                )
        update("a gap", partial(_with, at=0, value=np.nan), R=full)
        update("", partial(_with, at=-1, value=np.inf), R=full)
        update("", R=_with(full, (-1, -1), np.inf))
        update("one row", rows=1, H=H[-1:], R=_scales(R)[-1:, np.newaxis] ** 2)
        update("too many rows", rows=self.ws.m + 1, H=H, R=R)
        update("", H=_with(H, (-1, -1), np.nan))
        update("", R=-np.eye(m))
        update("", R=_with(np.abs(full), (-1, -1), -full[-1, -1]))
        update("", gate=-1)
        for share in (0.8, 1.25):
            probe = self.replay.model.copy()
            probe.answer("update", z=(z := self._z()))
            update("", lambda _, z=z: z, gate=share * np.nan_to_num(probe.kf.nis))
        self._step()
        self.replay.floor = _scales(self._P)
        update("an exact sensor", R=np.diag(_with(_scales(R) ** 2, 0, 0)))

    def _breakdowns(self) -> None:
        """The first of several ruinous calls that does break the filter down."""
        largest, x = float(np.finfo(self.ws.z.dtype).max), self._x
        huge = self._moved(np.full(len(x), 0.75 * largest))
        for state, sign in ((x, 1), (huge, -1), (huge, 1)):
            with self.replay.tentatively() as verdicts:
                verdicts.append(self.call("set_state", x=state) == OK)
                verdicts.append(not np.isnan(self.replay.model.results()[0]).any())
                z = np.full(len(self.R), 0.75 * sign * largest)
                verdicts.append(self.call("step", "an overflow", z=z, u=None) == BREAKDOWN)
            if all(verdicts):
                break
