"""The members of a bank: how each starts, and which have broken down."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any, Self

import numpy as np

from .._arrays import Array, ArrayLike, checked, numbers_of
from .._covariance import Covariance
from .._engine import Engine
from .._filter import Filter
from .._methods import check_model, check_start, specify
from .._model import Model
from .._series import Series, hand_over, whitening_engine
from ..kernels._bank import READ, UNSMOOTHED
from ..kernels._status import BREAKDOWN, OK
from .job import Job
from .members import Members, lanes_for
from .separate import run_separately


def _warn_if_meant_as_diagonals(P0: Array) -> None:
    """A regular covariance is what it seems. A singular one of positive entries may not be."""
    if (P0 > 0).all() and np.isfinite(P0).all():
        deviations = np.sqrt(P0.diagonal())
        correlations = P0 / np.outer(deviations, deviations)
        if not np.allclose(correlations, correlations.T) or (
            np.linalg.eigvalsh(correlations)[0] < 1e-6
        ):
            warnings.warn(
                f"P0 of shape {P0.shape} is read as one matrix for all {len(P0)} members. For a "
                "diagonal each, pass nbkf.Covariance.from_variances(P0); for one matrix, pass "
                "nbkf.Covariance(P0)",
                stacklevel=4,
            )


def priors_of(P0: ArrayLike, count: int, n: int) -> list[Any]:
    """One prior for each member. Members that share one get the same object."""
    if isinstance(P0, list | tuple) and any(P is None or isinstance(P, Covariance) for P in P0):
        given = list(P0)
    elif isinstance(P0, Covariance) and (each := P0._each()) is not None:
        given = list(each)
    elif P0 is None or isinstance(P0, Covariance):
        return [P0] * count
    elif (array := numbers_of("P0", P0).copy()).ndim == 3 or (
        array.shape == (count, n) != (n, n) and count > 1
    ):
        given = list(array)
    else:
        if count > 1 and array.shape == (count, n):
            _warn_if_meant_as_diagonals(array)
        return [array] * count
    if len(given) != count:
        raise ValueError(f"P0 must be one covariance or {count}, but is {len(given)}")
    return given


def means_of(x0: ArrayLike, count: int, n: int, dtype: np.dtype[Any]) -> Array:
    shape = (n,) if x0 is None or numbers_of("x0", x0).size == n else (count, n)
    return np.array(np.broadcast_to(checked("x0", x0, shape, dtype), (count, n)))


class Population:
    """A single filter serves as the mould, in which each member is made before it is copied in."""

    def __init__(self, mould: Filter, size: int) -> None:
        self.mould = mould
        spec = mould._engine.spec
        self.spec = spec._replace(lanes=lanes_for(spec))
        self.members = Members(self.spec, size)
        self.status = np.zeros(size, np.int8)
        self.last_good: dict[int, tuple[Array, Array, float]] = {}
        spare = np.arange(size, self.members.groups * self.members.lanes)
        self._idle(spare)

    def _moulded(self) -> Members:
        workspace = self.mould.workspace
        return Members(workspace._spec, 1, workspace._memory)

    def _idle(self, which: Array) -> None:
        """Give lanes a harmless filter that measures nothing, so they never hold up the others."""
        if len(which):
            model, sizes = self.mould.model, self.spec.sizes
            F = np.diag(
                [0.5] * (sizes.n - sizes.biases) + [1] * sizes.biases
            ) - model._continuous * np.eye(sizes.n)
            G = None if model.G is None else np.eye(*model.G.shape)
            plain = type(model)(F, np.eye(*model.H.shape), 1, 1, model.B, G, sizes.biases)
            self.mould._engine.start(check_start("sqrt", plain, 1), np.zeros(sizes.n))
            self.members.take(which, self._moulded(), 0)
            for name in ("silence", "reported", "reported_nis"):
                self.members.write(name, which, np.nan)

    def check(self, number: int, model: Any) -> None:
        try:
            check_model(model)
        except TypeError as error:
            raise TypeError(f"member {number}: {error}") from None
        spec = self.spec
        sizes = specify(
            model, "sqrt" if not model.biases else spec.method, spec.dtype, None, {}
        ).sizes
        if sizes != spec.sizes:
            differing = [
                f"{k}={v} in place of {w}"
                for k, v, w in zip(sizes._fields, sizes, spec.sizes, strict=True)
                if v != w
            ]
            raise ValueError(
                f"the model of member {number} has another shape: {', '.join(differing)}"
            )

    def start(
        self, which: Array, models: Sequence[Model], means: Array, priors: Sequence[Any]
    ) -> None:
        """Start members afresh. If any is refused, none changes."""
        new, moulded, engine = Members(self.spec, len(which)), self._moulded(), self.mould._engine
        plain_mean = moulded["state.x"].shape[-1] == means.shape[1]
        first = 0
        while first < len(which):
            model, prior, stop = models[first], priors[first], first + 1
            while (
                plain_mean and stop < len(which) and models[stop] is model and priors[stop] is prior
            ):
                stop += 1
            self.check(int(which[first]), model)
            try:
                engine.start(check_start(self.spec.method, model, prior), means[first])
            except (ValueError, TypeError) as error:
                raise type(error)(f"member {which[first]}: {error}") from None
            new.take(first if stop == first + 1 else np.arange(first, stop), moulded, 0)
            first = stop
        every = np.arange(len(which))
        if plain_mean:
            new.write("state.x", every, means[:, np.newaxis])
        new["reported"][...] = new["reported_nis"][...] = np.nan
        self.members.take(which, new, every)
        self.status[which] = OK
        for member in self.last_good.keys() & set(which.tolist()):
            del self.last_good[member]

    def adopt(self, leader: Filter, means: Array) -> None:
        """Give all members the covariance of one filter, with their own means."""
        moulded, every = self._moulded(), np.arange(len(means))
        moulded.memory[:] = leader.workspace._memory
        plain_mean = moulded["state.x"].shape[-1] == means.shape[1]
        for member in [0] if plain_mean else every:
            self.mould.x = means[member]
            self.members.take(every if plain_mean else member, moulded, 0, ("state.", "peak."))
        if plain_mean:
            self.members.write("state.x", every, means[:, np.newaxis])

    @contextmanager
    def undone_by_interruption(self) -> Iterator[None]:
        members = self.members
        kept = {
            name: members[name].copy() for name in members.names if not name.startswith("model.")
        }
        try:
            yield
        except KeyboardInterrupt:
            for name, values in kept.items():
                members[name][...] = values
            members["stale_transition"][...] = 1
            raise

    def part(self, which: slice) -> Self:
        numbers, part = np.arange(self.members.size)[which], copy(self)
        part.mould, part.status = self.mould.copy(), self.status[which].copy()
        part.members = self.members.part(numbers)
        part.last_good = {m - int(numbers[0]): v for m, v in self.last_good.items() if m in numbers}
        part._idle(np.arange(len(numbers), part.members.groups * part.members.lanes))
        return part

    def read(self, members: Members, with_P: bool, threads: int) -> tuple[Array, Array]:
        n, none = self.spec.sizes.n, np.empty((0, 1, 1), self.spec.dtype)
        x, P = (
            np.empty((members.size * wanted, 1, width), none.dtype)
            for wanted, width in ((True, n), (with_P, n * n))
        )
        run_separately(
            members, Job(none, none, none, 1, READ, np.inf, False, x, P, none, none), threads
        )
        return x[:, 0], P.reshape(-1, n, n)

    def _smooth_anew(self, sturdy: Engine, member: int, job: Job) -> bool:
        members, n = self.members, self.spec.sizes.n
        place = divmod(member, members.lanes)
        held = {name: members[f"model.{name}"][place] for name in ("F", "Bt", "Gt", "Q", "H", "R")}
        u, dt = (A[0] if len(A) else None for A in (job.u, job.dt))
        series = Series(sturdy, job.z[0], u, dt, gate=job.gate)
        x, P = job.x.reshape(-1, 1, n), job.P.reshape(-1, n, n)
        peaks = members["peak.variance"][place][0]
        return hand_over(self.spec, held | {"rows": self.spec.sizes.m}, peaks, series, x, P)

    def run(self, job: Job, threads: int) -> None:
        """Run a job. A member that breaks down keeps its last good state, and then stands still."""
        rows = dict.fromkeys(self.last_good, 0)
        broken = {
            m: row for m, row in run_separately(self.members, job, threads).items() if m not in rows
        }
        if unsmoothed := [member for member, row in broken.items() if row == UNSMOOTHED]:
            sturdy = whitening_engine(self.spec, self.mould._engine.origin)
            for member in unsmoothed:
                if self._smooth_anew(sturdy, member, job.of(member)):
                    del broken[member]
        if broken:
            which = np.array(list(broken))
            part = self.members.part(which)
            states = zip(*self.read(part, True, 1), part.loglik().tolist(), strict=True)
            self.last_good.update(zip(broken, states, strict=True))
            self.status[which] = BREAKDOWN
            self._idle(which)
        for member, row in (rows | broken).items():
            for output in (job.x, job.P, job.innovation, job.nis):
                output[member : member + 1, 0 if job.smooth else row :] = np.nan
