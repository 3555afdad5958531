"""The members of a bank: how they lie in memory, how each starts, and which have broken down."""

from collections.abc import Sequence
from copy import copy
from itertools import groupby
from typing import Any, Self

import numpy as np

from ..._checks.arrays import Array
from ..._checks.covariance import Covariance
from ...kernels._host import (
    COVARIANCE,
    INNOVATION_COV,
    MEAN,
    Handle,
    Job,
    Members,
    Outputs,
    SeparateMembers,
    Spec,
    Workspace,
    core_count,
    lanes_for,
    refuse_oversize,
    status,
)
from ..arguments import Checks
from ..calls import Calls
from ..methods import Start, check_model, specify
from ..model import Model
from ..nonlinear import AnyModel
from ..passes import smooth_by_fallback
from ..series import Series

# Members are started or rearranged in a second set of workspaces, by way of a copy of their state.
_PEAK_OVER_WORKSPACES = 2.5


def refuse_too_many(single: Spec, size: int, together: bool = True) -> None:
    """By the most memory that they need at one time. They need least `together`."""
    spec = single._replace(lanes=lanes_for(single) if together else 1)
    peak = int(_PEAK_OVER_WORKSPACES * Members.bytes_for(spec, size))
    refuse_oversize(peak, "use several smaller banks in turn", f"a bank of {size:,} members")


class Population:
    """Each member is started as a single filter, and then copied in.

    They lie `together` in vector lanes, which is fastest for the same work on all, or apart, where
    they can be called one by one and take matrices. Some methods and shapes are always apart.
    """

    def __init__(
        self, single: Spec, size: int, model: AnyModel, together: bool, threads: int | None
    ) -> None:
        self._single, self._like, self._threads = single, model, threads
        self.members, m = self._empty(size, together), single.sizes.m
        self.status = np.zeros(size, np.int8)
        self.report = np.full((size, m + 1), np.nan, single.dtype)  # innovations and their squares
        self.earlier_S = np.full((size, m, m), np.nan, single.dtype)  # from another arrangement
        self.last_good: dict[int, tuple[Array, Array, float]] = {}
        self._starts: dict[int, dict[str, Array]] = {}  # by the number of lanes
        self._pattern: bytes | None = None
        self._spent: Any = 0  # the flops that the members' accounts no longer hold

    @property
    def spec(self) -> Spec:
        return self.members.spec

    @property
    def thread_count(self) -> int:
        return self._threads or core_count()

    def read(self, request: int) -> Array:
        """Each member's MEAN or COVARIANCE."""
        values = self.members.read(request, self.thread_count)
        return self._with_last_good(values, int(request == COVARIANCE))

    def logliks(self) -> Array:
        return self._with_last_good(self.members.loglik(), 2)

    def _with_last_good(self, values: Array, part: int) -> Array:
        if self.last_good:
            values = values.copy()
            for member, state in self.last_good.items():
                values[member] = state[part]
        values.setflags(write=False)
        return values

    def _empty(self, size: int, together: bool) -> Members:
        refuse_too_many(self._single, size, together)
        spec = self._single._replace(lanes=lanes_for(self._single) if together else 1)
        return (Members if spec.lanes > 1 else SeparateMembers)(spec, size)

    def compile(self, specialising: bool, looping: bool) -> None:
        """Prepare for any single call, so that none compiles in the middle of a loop."""
        self._pattern = self.members.pattern() if specialising else None
        apart = SeparateMembers(self._single, 1)
        apart.specialise(self._pattern)
        apart.compile_calls()
        self.members.specialise(self._pattern)
        if looping:
            self.members.compile()

    def arrange(self, together: bool) -> None:
        if self.spec.lanes != (lanes_for(self._single) if together else 1):
            self._retire()
            old = self.members
            new, every = self._empty(old.size, together), np.arange(old.size)
            new.specialise(self._pattern)
            new.take(every, old, every)
            if not np.isnan(self.report).all():
                self.earlier_S = self.innovation_covariances()
            self.members = new
            self.follow_last()

    def innovation_covariances(self, S: Array | None = None) -> Array:
        """Those of the last update, which are `S` if all members share one."""
        if S is None:
            S = self.members.read(INNOVATION_COV)
            S = np.where(np.isnan(S).all(axis=(1, 2), keepdims=True), self.earlier_S, S)
        missing = np.isnan(self.report[:, :-1])
        return np.where(missing[:, np.newaxis] | missing[..., np.newaxis], np.nan, S)

    def accounts(self, clear: bool = False) -> Array | None:
        """The flops of all members so far, if they are counted."""
        if not (self._single.counted and isinstance(self.members, SeparateMembers)):
            return None
        total: Array = self._spent + self.members.collect()
        self._spent = 0 if clear else total
        return total

    def _replace(self, which: Array, source: Members, theirs: Any) -> None:
        """Copy members in. The flops of the old ones still count, and those of starting do not."""
        spent = self.accounts()
        self.members.take(which, source, theirs)
        self.accounts()
        self._spent = spent

    def _idle(self, which: Array) -> None:
        """Give lanes a harmless filter that sees nothing, so they never hold up the others."""
        if isinstance(self._like, Model):
            like, (n, m), biases = self._like, self.spec.sizes[:2], self.spec.sizes.biases
            F = np.diag([0.5] * (n - biases) + [1] * biases) - like._continuous * np.eye(n)
            G = None if like.G is None else np.eye(*like.G.shape)
            blind = type(like)(F, np.zeros((m, n)), 1, 1, like.B, G, biases)
            handle = Calls.start(Handle(Workspace(self._single)), blind, np.zeros(n), 1).handle
            self._replace(which, Members.of(handle), 0)

    def follow_last(self) -> None:
        """Spare lanes repeat the last member, so that its group runs the same code as the rest."""
        size, slots = self.members.size, self.members.slots
        if size < slots:
            self.members.take(np.arange(size, slots), self.members, size - 1)

    def _check(self, number: int, model: Any) -> None:
        try:
            check_model(model)
        except TypeError as error:
            raise TypeError(f"member {number}: {error}") from None
        spec = self.spec
        if isinstance(model, Model) != isinstance(self._like, Model):
            raise ValueError(f"member {number}: linear and nonlinear models cannot share a bank")
        method = spec.chosen if model._linear.biases else "sqrt"
        sizes = specify(model, method, spec.dtype, None, {}).sizes
        pairs = zip(sizes._fields, sizes, spec.sizes, strict=True)
        if differing := ", ".join(f"{k}={v} in place of {w}" for k, v, w in pairs if v != w):
            raise ValueError(f"the model of member {number} has another shape: {differing}")

    def start(
        self, which: Array, models: Sequence[AnyModel], means: Array, priors: Sequence[Any]
    ) -> None:
        """Start members afresh. If any is refused, none changes."""
        new, handle = Members(self.spec, len(which)), Handle(Workspace(self._single))
        for _, run in groupby(range(len(which)), lambda i: (id(models[i]), id(priors[i]))):
            first = (alike := np.array(list(run)))[0]
            self._check(int(which[first]), models[first])
            try:
                Calls.start(handle, models[first], means[first], priors[first])
            except (ValueError, TypeError) as error:
                raise type(error)(f"member {which[first]}: {error}") from None
            new.fill(alike, handle, means[alike])
        self._replace(which, new, np.arange(len(which)))
        self.status[which], self.report[which] = status.OK, np.nan
        self.follow_last()
        for member in self.last_good.keys() & set(which.tolist()):
            del self.last_good[member]

    def remember(self) -> None:
        """Keep the estimates of all members, which have just been started."""
        self._starts = self._starts | {self.spec.lanes: self.members.estimates()}

    def rewind(self) -> bool:
        """Return to those estimates, if they were kept in this arrangement."""
        if kept := self._starts.get(self.spec.lanes):
            self.members.restart(kept)
            self.status[:], self.report[:] = status.OK, np.nan
        return bool(kept)

    def part(self, which: slice) -> Self:
        numbers, part = np.arange(self.members.size)[which], copy(self)
        part.members, part.status = self.members.part(numbers), self.status[which].copy()
        part.report, part.earlier_S = self.report[which].copy(), self.earlier_S[which].copy()
        part._threads, part._starts = self._threads or 1, {}
        part.last_good = {m - int(numbers[0]): v for m, v in self.last_good.items() if m in numbers}
        return part

    def _smooth_by_fallback(self, member: int, job: Job, outputs: Outputs) -> bool:
        single = self.members.single(member)
        own: dict[str, Any] = {
            name: A[min(member, len(A) - 1)]
            for name, A in job.inputs._asdict().items()
            if A is not None
        }
        for name in filter(single.holds_factor, own.keys() & {"Q", "R"}):
            own[name] = [Covariance.from_factor(S.T) for S in own[name]]
        series = Series(Checks(single, Start(self._like)), **own)
        x, P = (A[member : member + 1] for A in outputs[:2] if A is not None)
        return smooth_by_fallback(single, series, x, P)

    def _retire(self) -> None:
        """Keep the last good state of members that broke down, since loops skip no one."""
        if np.count_nonzero(self.status) > len(self.last_good):
            which = np.setdiff1d(self.status.nonzero()[0], list(self.last_good))
            part = self.members.part(which)
            states = part.read(MEAN), part.read(COVARIANCE), part.loglik().tolist()
            self.last_good.update(zip(which.tolist(), zip(*states, strict=True), strict=True))
            self.report[which] = np.nan
            self._idle(which)
            self.follow_last()

    def run(self, job: Job, outputs: Outputs) -> None:
        """Run a job. A member that breaks down keeps its last good state, and then stands still."""
        self._retire()
        broken, unsmoothed = self.members.run(job, outputs, self.thread_count)
        broken |= {m: 0 for m in unsmoothed if not self._smooth_by_fallback(m, job, outputs)}
        broken |= dict.fromkeys(self.last_good, 0)
        for member, row in broken.items():
            self.status[member] = status.BREAKDOWN
            for output in (A for A in outputs if A is not None):
                output[member, 0 if job.smooth else row - job.rows :] = np.nan
        self._retire()
