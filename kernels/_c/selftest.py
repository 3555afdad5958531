"""The calls that an exported filter replays, and the tolerance that each result deserves."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._host import (
    ACCEPTED,
    COVARIANCE,
    INNOVATION,
    INNOVATION_COV,
    MEAN,
    Call,
    Handle,
)
from .._jit.argument_views import view_of
from .._jit.entry import uncompiled
from .._jit.layout import Matrix
from .._model.status import BAD_INPUT, BREAKDOWN, NO_UPDATE, OK
from .._model.wide import FINER
from .._run.history import clear_history
from .._trace.functions import plain_states
from .entry_kernels import RETUNE, detach_state
from .interface import Interface
from .noises import sound_noises
from .printer import wrapped
from .program import STATUSES
from .tuning import Tunable

_MARGIN = 100  # over the roundoff that was seen
_ROUNDINGS, _MOST_LOST = 4, 0.01  # of a variance before an update, and the most of one after it


class RecordedCall(NamedTuple):
    name: str
    arguments: list[Any]
    status: int
    note: str  # on what is unusual about it
    line: str  # of the self-test
    numbers: list[float]  # its arguments and results


class Reference:
    """Answers the calls of the C interface with a Python filter."""

    def __init__(self, kf: Handle, interface: Interface) -> None:
        self.kf, self._start, self._interface = kf, kf.image(), interface
        self.settings: dict[str, Any] = {}

    def copy(self) -> "Reference":
        twin = copy(self)
        twin.kf, twin.settings = self.kf.copy(), dict(self.settings)
        return twin

    def _set(self, name: str, value: Any) -> bool:
        if name in ("state", "covariance"):
            return self.kf.set_mean(value) if name == "state" else self.kf.set_covariance(value)
        if name in self._interface.parameters:
            return self._set_parameter(self._interface.parameters[name], value)
        for noise in self._interface.tunables:
            if noise.name == name:
                return self._set_noise(noise, value)
        self.settings[name] = value
        return True

    def _set_parameter(self, at: slice, value: Any) -> bool:
        if value is None or not np.isfinite(value).all():
            return False
        kf, values = self.kf, self.kf.parameters.copy()
        values[at] = value
        trial = partial(sound_noises, kf.workspace, kf.get(MEAN), self.settings.get("dt", 1))
        if not trial(kf.parameters) <= trial(values):
            return False
        kf.parameters[...] = values
        return True

    def _set_noise(self, noise: Tunable, value: Any) -> bool:
        kf, names = self.kf, [sensor.name for sensor in self._interface.sensors]
        part = kf.sensors[names.index(noise.sensor.name)] if noise.sensor.name else kf
        if value is None or not uncompiled(RETUNE[noise.letter])(part._ws, view_of(value)):
            return False
        uncompiled(clear_history)(kf._ws)
        return True

    def _reset_state(self, i: int, value: float, variance: float) -> bool:
        kf, errors = self.kf, self._interface.errors
        x, plain = kf.get(MEAN).copy(), plain_states(kf.spec)
        positive = variance > 0 or (variance == 0 and "P" not in kf.spec.method.inverts)
        if not (0 <= i < len(x) and plain[i] and positive and variance < np.inf) or np.isnan(x[i]):
            return False
        x[i] = value
        return kf.set_mean(x) and uncompiled(detach_state)(kf._ws, errors.index(i), variance)

    def answer(self, name: str, **arguments: Any) -> int:
        kf, settings, get = self.kf, self.settings, arguments.get
        if name == "init":
            kf.restore(self._start)
            settings.clear()
        elif name == "reset_state":
            return OK if self._reset_state(*arguments.values()) else BAD_INPUT
        elif name.startswith("set_"):
            return OK if self._set(name.removeprefix("set_"), *arguments.values()) else BAD_INPUT
        elif name.startswith("predict"):
            passed: dict[str, Any] = {key: get(key) for key in ("u", "x", "F", "Q")}
            return kf.call(kf.address, Call(predicting=True, dt=settings.get("dt"), **passed))
        elif name.startswith("update"):
            suffix = name.removeprefix("update")
            suffixes = [sensor.suffix for sensor in self._interface.sensors]
            if suffix not in suffixes:  # it ends in _late or _with
                suffix = suffix.rpartition("_")[0]
            sensor = suffixes.index(suffix)
            gate = get("gate", settings.get(f"gate{suffix}"))
            passed = {key: get(key) for key in ("z", "expected", "H", "R", "age")}
            given = get("given", settings.get("given"))
            call = Call(updating=True, gate=gate, given=given, sensor=sensor, **passed)
            return kf.call(kf.address, call)
        else:
            before = kf.image()
            status = self.answer("predict", **arguments) or self.answer("update", **arguments)
            if status >= BAD_INPUT:
                kf.restore(before)
            if status == BREAKDOWN:
                kf._ws.outcome = NO_UPDATE
            return status
        return OK

    def _padded(self, row: Matrix) -> Matrix:
        return np.hstack(
            [row, np.full(self._interface.fields["m"] - len(row), np.nan)], dtype=float
        )

    def results(self) -> list[Matrix]:
        """x, the innovation, its normalised square, P, and the innovation's covariance."""
        x, e, P, S = (
            self.kf.get(k).astype(float) for k in (MEAN, INNOVATION, COVARIANCE, INNOVATION_COV)
        )
        return [x, self._padded(e), np.array([self.kf.nis]), P, S]

    def accepted(self) -> int:
        """A checksum of the accepted rows. A flag for each would fill a small chip's flash."""
        return int((np.flatnonzero(self.kf.get(ACCEPTED)) + 1).sum())

    def spread(self) -> Matrix:
        """The deviations of the last innovation. A refused row has none, so it has its own size."""
        deviations = np.sqrt(np.abs(self.kf.get(INNOVATION_COV).diagonal()))
        sizes = np.abs(self.kf.get(INNOVATION))
        return self._padded(np.where(np.isnan(deviations), sizes, deviations))


class Recording:
    """`kf` is counted, so its arithmetic is the portable one on every processor.

    A twin's model and inputs differ by roundoff. How far it drifts shows what roundoff can do.
    """

    def __init__(self, kf: Handle, interface: Interface) -> None:
        self._interface, self._dtype, self._rng = interface, kf.dtype, np.random.default_rng(1)
        self._wide = [*kf.spec.sizes.wide]
        self._epsilon, twin = float(np.finfo(kf.dtype).eps), kf.copy()
        for model in (part._ws.model for part in (twin, *twin.sensors)):
            exact = (
                [A[:, self._wide].copy() for A in (model.F, model.H)] if kf._ws.linear_wide else []
            )
            for A in (model.F[: kf._ws.free], model.H, model.Q, model.R):
                A[...] = self._disturbed(A)
            for A, columns in zip((model.F, model.H), exact, strict=False):
                A[:, self._wide] = columns
        self.model, self._twin = Reference(kf.copy(), interface), Reference(twin, interface)
        self.calls: list[RecordedCall] = []
        self._arguments, self._z = 1, np.zeros(interface.fields["m"])
        self._forget()

    def _forget(self) -> None:
        """Start the tolerances anew. A script raises `floor` where a deviation may be lost."""
        ws = self.model.kf._ws
        self._drifts, self._largest, self.floor = np.zeros(5), np.zeros(ws.length), np.zeros(ws.n)

    def _disturbed(self, A: Matrix) -> Matrix:
        signs = self._rng.choice([-2, 2], (max(A.shape),) * 2)
        signs = np.where(np.tri(len(signs)), signs, signs.T)[: len(A), : A.shape[-1]]
        factors = 1 + self._epsilon * (signs if A.ndim == 2 else signs[0])
        disturbed: Matrix = (A * factors).astype(self._dtype)
        return disturbed

    @contextmanager
    def tentatively(self) -> Iterator[list[bool]]:
        """Undo the calls in this block if any verdict in its list is false."""
        kept, verdicts = dict(vars(self)), list[bool]()
        kept |= {"model": self.model.copy(), "_twin": self._twin.copy(), "calls": [*self.calls]}
        yield verdicts
        if not all(verdicts):
            vars(self).update(kept)

    def call(
        self, name: str, note: str = "", refused: bool = False, **arguments: Any
    ) -> int | None:
        """Add a call and return its status, unless roundoff would decide it.

        Arguments go in the order of the C. With `refused`, only the C cannot take them.
        """
        types = [
            parameter.type.rstrip(" *") for parameter in self._interface.calls[name].parameters
        ]
        arrays = dict(
            zip(arguments, map(self._as_passed, types[1:], arguments.values()), strict=True)
        )
        rounded = "u" if self._wide else "uz"
        inputs = {
            k: self._disturbed(A) for k, A in arrays.items() if k in rounded and A is not None
        }
        with self.tentatively() as verdicts:
            status = other = BAD_INPUT
            if not refused:
                status = self.model.answer(name, **arrays)
                other = self._twin.answer(name, **arrays | inputs)
            verdicts += [status == other, *(not np.isinf(A).any() for A in self.model.results())]
            verdicts.append(self.model.accepted() == self._twin.accepted())
            if name == "init":
                self._forget()
            if (z := arrays.get("z")) is not None and status < BAD_INPUT:
                self._z = np.resize(np.nan_to_num(np.abs(z, dtype=float)), len(self._z))
                if self._wide:  # only what measures the other states is rounded
                    self._z = np.minimum(self._z, 16 * self._largest.max())
            self._add(name, note, status, arrays)
        return status if all(verdicts) else None

    def _as_passed(self, type_: str, value: Any) -> Any:
        if value is None or type_ == "int":
            return value
        return np.asarray(value, self._dtype if type_ == self._interface.real else float)[()]

    def _add(self, name: str, note: str, status: int, arguments: dict[str, Any]) -> None:
        numbers, texts = list[float](), ["f"]
        for A in arguments.values():
            if A is None or isinstance(A, int):
                texts.append("NULL" if A is None else str(A))
            else:
                array, at = "in" if A.dtype == self._dtype else "wide", len(numbers)
                texts.append(f"{array} + {at}".removesuffix(" + 0") if A.ndim else f"{array}[{at}]")
                numbers += A.ravel().tolist()
        call = f"{len(numbers)}, {self._interface.prefix}_{name}({', '.join(texts)})"
        is_setting = self._interface.calls[name].returns == "void" and name != "init"
        if is_setting or name == "init":
            line = f"{'SET' if is_setting else 'INIT'}({call});"
        else:
            line = f"TRY({call}, {STATUSES[status]});"
        self._arguments = max(self._arguments, len(numbers))
        numbers += self._expected() if status != BAD_INPUT and not is_setting else ()
        line = f"{line} /* {note} */" if note else line
        self.calls.append(RecordedCall(name, [*arguments.values()], status, note, line, numbers))

    def _cancelled(self, deviations: Matrix) -> float:
        """The least drift. A variance that has shrunk keeps the roundoff of what it was before.

        That comes in coarse steps, so the twin may be spared it by chance.
        """
        kf = self.model.kf
        shrinkage = float(np.fmax.reduce(kf.peaks / deviations**2, initial=0))
        lost = shrinkage**0.5 if kf.spec.method.form.factored else shrinkage
        return min(_ROUNDINGS * self._epsilon * lost, _MOST_LOST) / _MARGIN

    def _expected(self) -> list[float]:
        results, epsilon = self.model.results(), self._epsilon
        x, e, nis, P, S = results
        deviations, tiny = np.sqrt(np.abs(P.diagonal())), float(np.finfo(self._dtype).tiny) ** 0.5
        # A state that is known exactly is judged by the size that it has had.
        unit = deviations + self.floor + tiny
        per_state = unit if len(x) == len(unit) else np.full(len(x), unit.max())
        sizes = np.abs(x)
        sizes[self._wide] *= FINER
        self._largest = np.fmax(self._largest, sizes + per_state)
        unit = unit + epsilon * (self._largest if len(x) == len(unit) else 1)
        spread = self.model.spread() + tiny
        units = [per_state + epsilon * self._largest, spread, 1 + nis]
        seen = spread[: len(S)] + self.floor.max()
        units += [np.outer(sizes, sizes) for sizes in (unit, seen)]
        gaps = zip(results, self._twin.results(), units, strict=True)
        drifts = [
            np.fmax.reduce(np.abs(a - b) / size, None, initial=0) if a.shape == b.shape else 0
            for a, b, size in gaps
        ]
        drifts[1] = np.fmax.reduce(epsilon * self._z / spread, initial=drifts[1])
        if self.model.kf._ws.method.samples:  # sigma points are rounded beside the estimate
            drifts[3] = max(drifts[3], np.max(epsilon * self._largest.max() / unit) / 10)
        drifts[2], drifts[4] = max(drifts[1:3]), max(drifts[3:])
        self._drifts = np.fmax(self._drifts, np.fmax(drifts, self._cancelled(unit)))
        shares = _MARGIN * (self._drifts + epsilon)
        slacks = [share * size for share, size in zip(shares, units, strict=True)]
        slacks[0] += _MARGIN * epsilon * self._largest
        variances = np.column_stack([P.diagonal(), _rounded(shares[3] * unit**2)])
        self.mean_and_variances = np.vstack([np.column_stack([x, _rounded(slacks[0])]), variances])
        pairs = np.column_stack([np.hstack([x, e, nis]), _rounded(np.hstack(slacks[:3]))])
        covariance = *P[np.triu_indices(len(P))], *_rounded(shares[3] ** 0.5 * unit)
        last = *S[np.triu_indices(len(S))], *_rounded(shares[4] ** 0.5 * seen)
        return [*pairs.flat, *covariance, len(S), *last, self.model.accepted()]

    def fields(self, essential: int) -> dict[str, Any]:
        """For the template. A chip with little flash makes only so many `essential` calls."""
        ws, m = self.model.kf._ws, len(self._z)
        literal = partial(self._interface.literal, wide=ws.wide)

        def numbers(calls: list[RecordedCall]) -> str:
            rows = (", ".join(map(literal, call.numbers)) for call in calls if call.numbers)
            return "\n".join(wrapped(f"    {row},") for row in rows)

        first, rest = self.calls[:essential], self.calls[essential:]
        return {
            "numbers": numbers(first),
            "further_numbers": numbers(rest),
            "tries": "\n".join(f"    {call.line}" for call in first),
            "further_tries": "\n".join(f"    {call.line}" for call in rest),
            "arguments": self._arguments,
            "results": max(ws.n * ws.n, m * m, ws.length + m + 1),
        }


def _rounded(slacks: Matrix) -> list[float]:
    return [float(f"{slack:.1e}") for slack in np.nan_to_num(slacks, posinf=np.inf)]
