"""What the self-test asks of a filter: every call, with good, missing, bad and ruinous input."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from .._host import Handle
from .._jit.layout import Matrix
from .._model.status import BREAKDOWN, OK
from .._trace.functions import plain_states
from .interface import Interface
from .noises import is_in_a_noise
from .regular import is_regular
from .selftest import Recording
from .sensors import ExportedSensor
from .short_test import short_test
from .sparse import step_length
from .tuning import Tunable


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
    """An export with a packed estimate keeps P at zero outside of `free`."""

    def __init__(
        self, kf: Handle, interface: Interface, Q: Matrix, R: Matrix, free: Matrix | None
    ) -> None:
        self.ws, self.replay, self.rng = kf._ws, Recording(kf, interface), np.random.default_rng(0)
        self.call, self.Q, self.R = self.replay.call, Q, R
        self.is_packed = free is not None
        free = np.ones((self.ws.n,) * 2, bool) if free is None else free
        self.free, self.refused, self.lean = free, interface.refused, interface.lean
        self.interface, self.sensor = interface, interface.sensors[0]
        self.wide = [*kf.spec.sizes.wide]
        self.given: Matrix | None = None  # for one of several sensors

    def run(self) -> dict[str, Any]:
        ws, interface = self.ws, self.interface
        own = [self._steps, self._bad_input, self._outliers]  # of each sensor
        optional = {
            self._elsewhere: ws.nonlinear,
            self._late: interface.history,
            self._single_outliers: interface.judges_rows,
            self._bounds: ws.bounded,
        }
        own += (part for part, wanted in optional.items() if wanted)
        optional = {
            self._setters: True,
            self._parameters: interface.parameters,
            self._own_dynamics: not self.lean,
        }
        shared = [part for part, wanted in optional.items() if wanted]
        with np.errstate(all="ignore"):
            for sensor in self._each_sensor():
                last = sensor is self.interface.sensors[-1]
                matrices = [self._own_sensor] if interface.takes_matrices(sensor) else []
                for part in (*own, *(shared if last else ()), *matrices, self._breakdowns):
                    if part != self._outliers or sensor.ws.gated or sensor.ws.student:
                        self._begin(first=part is own[0])
                        part()
            essential = len(self.replay.calls)
            self._begin(first=False)
            self._resets()
            for noise in interface.tunables:
                self._tuning(noise)
            for _ in self._each_sensor() if ws.nonlinear else ():
                self._around_the_circle()
        return self.replay.fields(essential)

    def short_test(self) -> str:
        """The function that firmware can call: bad input, and two steps with every sensor."""
        with np.errstate(all="ignore"), self.replay.tentatively() as verdicts:
            self.call("init")
            if self.ws.takes_dt:
                self.call("set_dt", dt=step_length(self.ws))
            for turn in range(2):
                for sensor in self._each_sensor():
                    self._give(self._ones_given)
                    if turn == 0 and sensor is self.interface.sensors[0]:
                        self._update(np.full(sensor.readings, np.inf))
                    self._step()
            text = short_test(self.interface, self.replay.calls, self.replay.mean_and_variances)
            verdicts.append(False)  # so that the long test starts afresh
        return text

    def _resets(self) -> None:
        """Each of a few states is reset, after a step has correlated them."""
        steady, length = self.ws.method.steady_state, self.ws.length
        for i in sorted({0, length // 2, length - 1}):
            variance = 4 * _scales(self._P)[min(i, self.ws.n - 1)] ** 2
            value = self._x[i] + variance**0.5 / 8
            self.call("reset_state", "", steady, i=i, value=value, variance=variance)
            self._step()
        for i, value, variance in (
            (-1, 0, 1),
            (length, 0, 1),
            (0, np.nan, 1),
            (0, 0, -1),
            (0, 0, np.inf),
            *((i, np.inf, 1) for i in range(min(length, 16))),
        ):
            self.call("reset_state", "", steady, i=i, value=value, variance=variance)

    def _around_the_circle(self) -> None:
        """Angles in each quadrant, where a sine's series is at its worst, and a turn away."""
        spec = self.replay.model.kf.spec
        angles = plain_states(spec) & ~plain_states(spec, angles=False)
        wrap = self.sensor.workspace._spec.functions.tapes["wrap"]
        wraps = wrap.evaluate(x=np.full(self.sensor.rows, 10.0)) != 10
        turn = 2 * np.pi * wraps if not self.sensor.ws.turns else 0
        for angle in (0, 0.78, -2.36, 2.35, -0.79) if angles.any() or np.any(turn) else ():
            self._begin(first=False)
            self.call("set_state", x=np.where(angles, angle, self._x))
            self._both(self._z(u := self._u()) + np.sign(angle) * turn, u, "around the circle")

    def _tuning(self, noise: Tunable) -> None:
        name, C, size = f"set_{noise.name}", noise.covariance, len(noise.allowed)
        scales = np.resize([1.5, 0.75], size)
        new = C * np.outer(scales, scales) * noise.allowed
        for value in (
            None,
            new,
            -np.abs(new),
            _with(new, (0, 0), np.nan),
            _with(new, (-1, -1), np.inf),
        ):
            self.call(name, "", False, **{noise.letter: value})
        if self.is_packed and not noise.allowed.all():
            self.call(name, "outside the pattern", True, **{noise.letter: _correlated(C, 0.5)})
        for _ in self._each_sensor():
            self._give(self._ones_given)
            self._step()

    def flops_of_a_step(self) -> int | None:
        """Of a prediction and each sensor's update, once the first steps are over."""
        probe, totals, ws = self.replay.model.copy(), [0], self.ws
        probe.answer("init")
        probe.settings |= {"dt": step_length(ws)}
        while len(totals) <= ws.n + 8:
            status = probe.answer("predict", u=np.zeros(ws.controls) if ws.controls else None)
            for _ in self._each_sensor():
                z = self._readings(np.zeros(self.sensor.rows))
                status = status or probe.answer(
                    self._name, z=z, given=self._ones_given, gate=np.inf
                )
            if status:
                break
            totals.append(int(probe.kf.workspace._fields.accounts[:2, :4].sum()))
        return totals[-1] - totals[-2] if totals[1:] else None

    def _each_sensor(self) -> Iterator[ExportedSensor]:
        """Make each the present one in turn."""
        for sensor in self.interface.sensors:
            self.sensor = sensor
            yield sensor

    @property
    def _name(self) -> str:
        return f"update{self.sensor.suffix}"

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

    def _readings(self, rows: Matrix) -> Matrix:
        """A measurement with these rows, of which each quaternion's three are its rotation."""
        if not self.sensor.ws.turns:
            return rows
        take, z = self.sensor.workspace._spec.functions.tapes["take"], rows.tolist()
        turning = np.flatnonzero(np.isinf(take.evaluate(x=np.ones(self.sensor.readings))))
        for j in turning[::3][::-1]:
            half = np.linalg.norm(turn := rows[j : j + 3]) / 2
            z[j : j + 3] = np.cos(half), *(np.sinc(half / np.pi) * turn / 2)
        return np.array(z)

    def _z(self, u: Any = False, nis: float | None = None, **own: Any) -> Matrix:
        """A likely measurement, after a prediction with u unless that is False, or about so far."""
        probe, rows = self.replay.model.copy(), own.get("rows", self.sensor.rows)
        own |= {"given": self.given} if self.sensor.name else {}
        if u is not False:
            probe.answer("predict", u=u)
        seen = probe.copy()
        own |= {"gate": np.inf} if self.sensor.ws.each else {}  # so that every row is weighed
        seen.answer(self._name, **own | {"z": self._readings(np.zeros(rows))})
        z = -np.nan_to_num(seen.results()[1])[:rows]
        draw = self.rng.normal(size=rows) * np.nan_to_num(seen.spread(), nan=1)[:rows]
        if nis is not None:
            probe.answer(self._name, **own | {"z": self._readings(z + draw)})
            draw *= np.nan_to_num(np.sqrt(nis / np.float64(probe.kf.nis)), nan=1, posinf=1)
        return self._readings(z + draw)

    def _update(self, z: Matrix | None, note: str = "") -> int | None:
        given = {"given": self.given} if self.sensor.name else {}
        return self.call(self._name, note, False, z=z, **given)

    def _both(self, z: Matrix, u: Matrix | None, note: str = "") -> int | None:
        if not self.sensor.name:
            return self.call("step", note, z=z, u=u)
        return self.call("predict", u=u) or self._update(z, note)

    def _step(self, note: str = "", gap: Any = ()) -> int | None:
        u = self._u()
        return self._both(_with(self._z(u), [*gap], np.nan), u, note)

    def _give(self, given: Matrix | None) -> None:
        self.given = given
        if given is not None and not self.sensor.name:
            self.call("set_given", given=given)

    def _begin(self, first: bool) -> None:
        self.call("init")
        givens, self.given = self.sensor.ws.givens, None
        if not is_regular(self.ws):  # a variance may be the roundoff of any other
            self.replay.floor = np.full(self.ws.n, max(*_scales(self._P), *_scales(self.Q)))
        if self.ws.takes_dt:
            if first:
                self.call("predict", "no dt yet", u=self._no_u)
            self.call("set_dt", dt=step_length(self.ws))
        if givens:
            if first:
                self._update(self._readings(np.ones(self.sensor.rows)), "nothing given yet")
            self._give(self.rng.uniform(1, 3, givens))
        if first:
            self._update(self._z())
        if self._step() == BREAKDOWN and self.ws.nonlinear:  # the start may be a placeholder
            self.call("set_state", x=self._moved(self._x + self.rng.uniform(1, 2, self.ws.length)))
            self._step()

    @property
    def _ones_given(self) -> Matrix | None:
        return np.ones(self.sensor.ws.givens) if self.sensor.ws.givens else None

    @property
    def _no_u(self) -> Matrix | None:
        return np.zeros(self.ws.controls) if self.ws.noisy_controls else None

    def _steps(self) -> None:
        m = self.sensor.readings
        self._step()
        for j in sorted({0, m // 2, m - 1}):
            self._step("a gap", [j])
        self.call("predict", u=self._u())
        self._update(None, "no measurement")
        self.call("predict", u=None)
        self._update(self._z())
        self._both(np.full(m, np.nan), self._u(), "all missing")
        for share in (0, 1.75) if self.ws.takes_dt else ():
            self.call("set_dt", dt=share * (step_length(self.ws) or 0))
            self._step()
            self.call("predict", u=self._u())
        self._step()
        if self.interface.has_gate_setter(self.sensor):
            self._gates()

    def _bad_input(self) -> None:
        z, u, givens = self._z(), self._u(), self.sensor.ws.givens
        self._update(_with(z, 0, np.inf))
        self._both(_with(z, -1, -np.inf), u)
        if self.sensor.ws.turns:
            self._update(1.125 * z, "no unit quaternion")
        if u is not None:
            self.call("predict", u=_with(u, 0, np.nan))
            self._both(z, _with(u, -1, np.inf))
        for dt in (-1, np.inf) if self.ws.takes_dt else ():
            self.call("set_dt", dt=dt)
            self.call("predict", u=u)
        for bad in (np.inf, np.nan) if givens or self.sensor.name else ():
            self._give(_with(np.ones(givens or 1), -1, bad))
            self._update(z)

    def _outliers(self) -> None:
        """On either side of the sensor's own gate, and far out with a gap."""
        for nis in np.array([0.8, 1.25]) * min(
            self.sensor.first_gate, 1e3 if self.sensor.ws.gated else 20
        ):
            self._both(self._z(u := self._u(), nis), u, "an outlier")
        self._update(_with(self._z(nis=100), 0, np.nan), "an outlier with a gap")

    def _single_outliers(self) -> None:
        """The first row or the last is far out, by itself and beside a gap."""
        for j, gap in ((0, []), (-1, []), (0, [-1])):
            z = self._z(u := self._u())
            z[j] = self._z(u, 400 * self.sensor.rows)[j]
            self._both(_with(z, gap, np.nan), u, "one row is an outlier")

    def _bounds(self) -> None:
        """From each side's bounds, go both ways by a prediction and by an update."""
        for bounds, outwards in ((self.ws.model.low[0], -1), (self.ws.model.high[0], 1)):
            on_bounds = np.where(np.isfinite(bounds), bounds, self._x)
            beyond = np.where(np.isfinite(bounds), bounds + outwards * (1 + abs(bounds)), self._x)
            self.call("set_state", "beyond the bounds", x=beyond)
            for _ in range(3):
                self.call("set_state", "on the bounds", x=on_bounds)
                self.call("predict", u=self._u())
                self.call("set_state", x=on_bounds)
                self._update(self._z())

    def _elsewhere(self) -> None:
        """Some terms vanish at the start, as at a level attitude, or for a small correction."""
        spec, share = self.replay.model.kf.spec, 0.5 if self.free.all() else 0.5 / self.ws.n
        wide = 16 * _correlated(self._P, share) * self.free
        for sign in (1, -1):
            x = self._x + sign * np.resize(_scales(self._P), self.ws.length) * self.rng.uniform(
                1, 4
            )
            x = self._moved(x)
            for j in np.flatnonzero(~plain_states(spec, angles=True))[::4]:
                x[j : j + 4] = (
                    q := self.rng.uniform(0.5, 1, 4) * [1, sign, -1, 1]
                ) / np.linalg.norm(q)
            self.call("set_state", x=x)
            self.call("set_covariance", P=wide)
            self._both(self._z(u := self._u(), 4), u, "elsewhere")

    def _late(self) -> None:
        """The last sensor fills the history, unless that is long."""
        length, last = self.interface.history, self.sensor is self.interface.sensors[-1]
        steps, dt = min(length + 1, 32) if last else 2, step_length(self.ws) or 1
        given, z = {"given": self.given} if self.sensor.name else {}, [self._z()]

        def late(z: Matrix, age: float, note: str = "") -> int | None:
            return self.call(f"{self._name}_late", note, False, z=z, **given, age=age * dt)

        for k in range(steps):
            self._step() if k % 8 == 1 else self.call("predict", u=self._u())
            z.insert(0, self._z())
        reach = min(length, steps)
        for age in (1, reach - 0.25, 0, min(1.25, reach), reach):
            late(z[round(age)], age, "late")
        late(_with(z[1], 0, np.nan), 0.75, "late, with a gap")
        late(self._z(nis=1e3), 1, "late and wild")
        late(_with(z[1], -1, np.inf), 1)
        for age in (-1, np.nan, np.inf, min(length, steps + 1) + 0.25):
            late(z[0], age, "a bad age")
        self._step()
        late(z[1], min(2, reach), "late again")
        self.call("set_state", x=self._x)
        late(z[1], 1, "no history")

    def _parameters(self) -> None:
        for name, at in self.interface.parameters.items():
            values = 1.125 * self.ws.parameter_values[0, at] + self.rng.uniform(0, 2.0**-5)
            if is_in_a_noise(self.interface.workspace, at):
                self.call(f"set_{name}", "perhaps no covariance", value=-values)
            for value in (values, None, _with(values, 0, np.nan), _with(values, -1, np.inf)):
                self.call(f"set_{name}", value=value)
        for _ in self._each_sensor():
            self._give(self._ones_given)
            self._step()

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
        probe.answer("predict", u=self._no_u)
        self.call("set_covariance", "small", P=np.diag(_scales(probe.results()[3]) ** 2))
        self.call("predict", u=self._no_u)

    def _gates(self) -> None:
        """The normalised innovation squared is a little above the gate, and then below."""
        setter = f"set_gate{self.sensor.suffix}"
        for share in (0.8, 1.25):
            z, probe = self._z(u := self._u()), self.replay.model.copy()
            probe.answer("predict", u=u)
            probe.answer(self._name, z=z, given=self.given, gate=np.inf)
            self.call(setter, gate=share * np.nan_to_num(probe.kf.nis))
            self._both(z, u)
        self.call(setter, gate=-1)
        self._update(self._z())

    def _is_refused(self, own: dict[str, Any]) -> bool:
        return any(own.get(name) is not None for name in self.refused)

    def _own_dynamics(self) -> None:
        ws, Q = self.ws, self.Q
        F = ws.model.F.astype(float)
        F[: ws.free] = 0.875 * F[: ws.free] + 2.0**-6 * (F[: ws.free] != 0)
        if ws.linear_wide:  # only what float32 holds exactly may multiply a wide state
            F[:, self.wide] = ws.model.F[:, self.wide].round()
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
        if ws.controls:
            self.call("predict_with", u=_with(self._u(), -1, np.nan), F=None, Q=None, x=None)
        self._step()

    def _own_sensor(self) -> None:
        ws, m, sensors = self.sensor.ws, self.sensor.rows, self.interface.sensors
        first = sum(other.rows for other in sensors[: sensors.index(self.sensor)])
        R, H = self.R[first : first + m, first : first + m], 1.5 * ws.model.H[:m].astype(float)
        H[:, -1] += 0.125 * np.abs(H).max(axis=1)
        if ws.linear_wide:
            H[:, self.wide] = ws.model.H[:m, self.wide].round()
        given = {"given": self.given} if self.sensor.name else {}

        def update(note: str, change: Any = None, **own: Any) -> int | None:
            sensor = {"rows": m, **dict.fromkeys(("H", "R", "expected")), "gate": np.inf, **own}
            z = self._z(**sensor | {"gate": np.inf}) if 0 < sensor["rows"] <= ws.m else R[0]
            z = z if change is None else change(z)
            refused = self._is_refused(own) or (
                z is not None and len(z) != sensor["rows"] + ws.turns
            )
            return self.call(f"{self._name}_with", note, refused, z=z, **given, **sensor)

        update("", H=H)
        update("", R=np.diag(4 * _scales(R) ** 2))
        update("", expected=self._z()[:m] + _scales(R))
        self.call("predict", u=self._u())
        update("", R=_correlated(R, 0.5))
        full, seen = _correlated(R, 0.5), self._z()[:m] + _scales(R)
        for name, A, at in (("R", full, (0, -1)), ("H", H, (0, -1)), ("expected", seen, 0)):
            for gap in (0, -1):  # NaN is excused only where the measurement is missing
                update(
                    "a gap", partial(_with, at=gap, value=np.nan), **{name: _with(A, at, np.nan)}
                )
        update("a gap", partial(_with, at=0, value=np.nan), R=full)
        update("a gap, bad R", partial(_with, at=0, value=np.nan), R=_with(full, (0, 0), -1))
        update("all missing", partial(_with, at=..., value=np.nan), R=full)
        self._step()
        update("no measurement", lambda _: None, R=full)
        update("", partial(_with, at=-1, value=np.inf), R=full)
        update("", expected=_with(seen, -1, np.inf))
        update("", R=_with(full, (-1, -1), np.inf))
        update("one row", rows=1, H=H[-1:], R=_scales(R)[-1:, np.newaxis] ** 2)
        update("too many rows", rows=ws.m + 1, H=H, R=R)
        update("", H=_with(H, (-1, -1), np.nan))
        update("", R=-np.eye(m))
        update("", R=_with(np.abs(full), (-1, -1), -full[-1, -1]))
        update("", gate=-1)
        for share in (0.8, 1.25):
            probe = self.replay.model.copy()
            probe.answer(self._name, z=(z := self._z()), **given)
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
                turning = np.isnan(self._readings(np.full(self.sensor.rows, np.inf)))
                level = self._readings(np.zeros(self.sensor.rows))
                z, note = np.where(turning, level, 0.75 * sign * largest), "an overflow"
                found = (
                    self._update(z, note) if self.ws.several else self._both(z, self._no_u, note)
                )
                verdicts.append(found == BREAKDOWN)
            if all(verdicts):
                break
