"""Many filters at once."""

from collections.abc import Sequence
from contextlib import nullcontext
from copy import copy, deepcopy
from typing import Any, Self

import numpy as np

from .._arrays import Array, ArrayLike, choice, integer, numbers_of, positive, snapshot
from .._filter import Filter
from .._machine import core_count
from .._methods import check_model, specify
from .._model import Model
from .._series import intervals, predicts_first
from ..kernels import _entries
from ..kernels._step import BOTH, ONLY_PREDICT, ONLY_UPDATE
from .job import BankEstimates, Job, by_member
from .lazy import is_lazy, run_lazily
from .population import Population, means_of, priors_of
from .shared import Shared

__all__ = ["Bank", "BankEstimates"]

# Below about this much arithmetic in a step, NumPy's overhead outweighs a shared covariance.
_WORTH_SHARING = 2**13


def _models_of(model: Any, count: int) -> list[Model]:
    if not isinstance(model, Sequence | np.ndarray) or isinstance(model, str):
        return [check_model(model)] * count
    if len(model) != count:
        raise ValueError(f"model must be one model or {count}, but is {len(model)}")
    return list(model)


class Bank:
    """`size` filters of one method and shape, spread over vector lanes and threads.

    `model`, `x0` and `P0` are each one for all members, or a sequence with one for each. By
    default there is a thread for each core. Further keywords are options of the method.
    """

    def __init__(
        self,
        model: Model | Sequence[Model],
        x0: ArrayLike,
        P0: ArrayLike,
        size: int,
        method: str = "sqrt",
        dtype: Any = np.float64,
        *,
        threads: int | None = None,
        **options: Any,
    ) -> None:
        size = integer("size", size, 1, 2**31)
        self._threads = None if threads is None else integer("threads", threads, 1, 4096)
        models = _models_of(model, size)
        spec = specify(models[0], method, dtype, None, options)
        n = spec.sizes.n
        means, priors = means_of(x0, size, n, np.dtype(spec.dtype)), priors_of(P0, size, n)
        self._template = Filter._of(spec, models[0], np.zeros(n), priors[0])
        self._population = Population(self._template.copy(), size)
        self._population.start(np.arange(size), models, means, priors)
        _entries.bank_loop(self._population.spec, smooth=False)
        self._starts = (models, means, priors)
        alike = all(m is models[0] for m in models) and all(P is priors[0] for P in priors)
        self._alike = alike and size * n**3 >= _WORTH_SHARING and priors[0] is not None
        # While there is one, it holds the estimates, and those of the population are out of date.
        self._shared = Shared(self._template, means.T.copy()) if self._alike else None

    def __len__(self) -> int:
        return len(self._population.status)

    def __repr__(self) -> str:
        return f"<Bank of {len(self)} {self._template.method!r} filters in {self.dtype}>"

    def __copy__(self) -> Self:
        return deepcopy(self)

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._template.dtype

    def _thread_count(self) -> int:
        return self._threads or core_count()

    def _separate(self) -> None:
        """Give each member its own covariance."""
        shared, size = self._shared, len(self)
        if shared is not None and shared.leader is not self._template:
            every, members = np.arange(size), self._population.members
            self._population.adopt(shared.leader, shared.means.T.astype(self.dtype))
            members.set_loglik(every, shared.loglik)
            members.write("reported", every, shared.innovation.T[:, np.newaxis])
            members.write("reported_nis", every, shared.nis.reshape(-1, 1, 1))
        self._shared = None

    def _part(self, which: slice) -> Self:
        part = object.__new__(type(self))
        part.__dict__.update(self.__dict__, _starts=None, _threads=self._threads or 1)
        part._population = self._population.part(which)
        if self._shared:
            shared = part._shared = copy(self._shared)
            for name in ("means", "loglik", "innovation", "nis"):
                setattr(shared, name, getattr(shared, name)[..., which].copy())
        return part

    def _job(
        self, z: Any, u: Any, dt: Any, gate: Any, rows: tuple[int, ...], verb: int, smooth: bool
    ) -> Job:
        engine, size = self._template._engine, len(self)
        none, ws = np.empty((0, 1, 1), self.dtype), engine.ws
        count = rows[0] if rows else 1
        if u is not None:
            engine.need_controls()
            u = by_member("u", u, (size, *rows, ws.controls), self.dtype, self._thread_count())
        if verb != ONLY_PREDICT:
            given = np.broadcast_to(np.nan, (size, ws.m)) if z is None else z
            z = by_member("z", given, (size, *rows, ws.m), self.dtype, self._thread_count())
        steps = none
        if rows or verb != ONLY_UPDATE:
            steps = intervals(engine, dt, count, verb != ONLY_UPDATE).reshape(-1, count or 1, 1)
        threshold = np.inf if gate is None else engine.threshold(positive("gate", gate, zero=True))
        inputs = (none if z is None else z, none if u is None else u, steps)
        return Job(*inputs, count, verb, threshold, smooth, none, none, none, none)

    def _run(self, job: Job, keep: str, undoable: bool = False) -> tuple[Job, Array | None]:
        """Return the job with its results, and the covariances if all members share them."""
        spec = self._population.spec
        if self._shared:
            done = job.with_room(spec, len(self), keep, with_P=False)
            if result := self._shared.after(done, with_P=keep == "all"):
                self._shared = result[0]
                return done, result[1]
            del done
        job = job.with_room(spec, len(self), keep)
        self._separate()
        with self._population.undone_by_interruption() if undoable else nullcontext():
            self._population.run(job, self._thread_count())
        return job, None

    def predict(self, u: ArrayLike | None = None, *, dt: float | None = None) -> None:
        """Advance every member. u is one control for all, or one for each."""
        self._run(self._job(None, u, dt, None, (), ONLY_PREDICT, False), "loglik")

    def update(self, z: ArrayLike | None, *, gate: float | None = None) -> Array:
        """Take in z of shape (size, m). Returns for each member whether the gate let it pass."""
        job = self._job(z, None, None, gate, (), ONLY_UPDATE, False)
        self._run(job, "loglik")
        passed: Array = ~(self.nis > self.dtype.type(job.gate))
        return passed

    def step(
        self, z: ArrayLike | None, u: ArrayLike | None = None, dt: float | None = None
    ) -> None:
        """Predict, then update."""
        self._run(self._job(z, u, dt, None, (), BOTH, False), "loglik")

    def run(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        gate: float | None = None,
        keep: str = "all",
    ) -> BankEstimates:
        """Filter z of shape (size, T, m). A Dask array gives lazy results, and moves no member."""
        return self._estimate(z, u, False, first=first, dt=dt, gate=gate, keep=keep)

    def smooth(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        gate: float | None = None,
        keep: str = "all",
    ) -> BankEstimates:
        """Like `run`, but each x and P is conditioned on all of that member's rows."""
        return self._estimate(z, u, True, first=first, dt=dt, gate=gate, keep=keep)

    def _estimate(self, z: Any, u: Any, smooth: bool, **options: Any) -> BankEstimates:
        verb = BOTH if predicts_first(options["first"]) else ONLY_UPDATE
        keep = choice("keep", options["keep"], ("all", "x", "loglik"))
        if is_lazy(z):
            return run_lazily(self, z, u, smooth, options)
        z = numbers_of("z", z)
        if z.ndim < 2:
            raise ValueError(f"z must have shape ({len(self)}, T, m), but has shape {z.shape}")
        job = self._job(
            z, u, options["dt"], options["gate"], z.shape[1:2], verb, smooth and keep != "loglik"
        )
        before = self.loglik
        job, shared_P = self._run(job, keep, undoable=True)
        size, n, everything = len(self), self._population.spec.sizes.n, keep == "all"
        loglik = np.where(self.status, np.nan, self.loglik - before)
        P = job.P.reshape(len(job.P), job.rows, n, n)
        P = P if shared_P is None else np.broadcast_to(shared_P, (size, *shared_P.shape))
        arrays = [job.x, P, loglik, job.innovation, job.nis[..., 0], self.status]
        for array in arrays:
            array.setflags(write=False)
        wanted = [keep != "loglik", everything, True, everything, everything, True]
        return BankEstimates(
            *(array if kept else None for array, kept in zip(arrays, wanted, strict=True))
        )

    def reset(
        self,
        members: ArrayLike | None = None,
        x0: ArrayLike | None = None,
        P0: ArrayLike | None = None,
        model: Model | Sequence[Model] | None = None,
    ) -> None:
        """Start some members afresh, or all. What is not given is as the bank was built."""
        try:
            which = np.arange(len(self))[slice(None) if members is None else members].reshape(-1)
        except IndexError as error:
            raise ValueError(f"members must pick from the {len(self)} members: {error}") from None
        (models, means, priors), n = self._starts, self._population.spec.sizes.n
        models = [models[i] for i in which] if model is None else _models_of(model, len(which))
        means = means[which] if x0 is None else means_of(x0, len(which), n, self.dtype)
        priors = [priors[i] for i in which] if P0 is None else priors_of(P0, len(which), n)
        if len(which):
            self._separate()
            self._population.start(which, models, means, priors)
        if all(given is None for given in (members, x0, P0, model)) and self._alike:
            self._shared = Shared(self._template, means.T.copy())

    def _with_last_good(self, values: Array, part: int) -> Array:
        for member, state in self._population.last_good.items():
            values[member] = state[part]
        values.setflags(write=False)
        return values

    @property
    def x(self) -> Array:
        """The estimates, of shape (size, n)."""
        if self._shared:
            return snapshot(self._shared.means.T.astype(self.dtype))
        population = self._population
        return self._with_last_good(
            population.read(population.members, False, self._thread_count())[0], 0
        )

    @property
    def P(self) -> Array:
        """The covariances, of shape (size, n, n)."""
        if self._shared:
            P = self._shared.leader.P
            return np.broadcast_to(P, (len(self), *P.shape))
        population = self._population
        return self._with_last_good(
            population.read(population.members, True, self._thread_count())[1], 1
        )

    @property
    def loglik(self) -> Array:
        """Each member's log-likelihood since it started."""
        if self._shared:
            return snapshot(self._shared.loglik)
        return self._with_last_good(self._population.members.loglik(), 2)

    @property
    def innovation(self) -> Array:
        """Those of the last update, of shape (size, m), with NaN where z was missing."""
        members = self._population.members
        values = self._shared.innovation.T if self._shared else members.each("reported")[:, 0]
        return snapshot(values.astype(self.dtype))

    @property
    def nis(self) -> Array:
        """Each member's normalised innovation squared in the last update."""
        members = self._population.members
        values = self._shared.nis if self._shared else members.each("reported_nis")[:, 0, 0]
        return snapshot(values.astype(self.dtype))

    @property
    def status(self) -> Array:
        """`kernels.BREAKDOWN` for each member that stands still at its last good state, else OK."""
        return snapshot(self._population.status)
