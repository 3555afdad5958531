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
    History,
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
from ..arguments import NOISES, Checks
from ..bounds import clipped
from ..filter_calls import FilterCalls
from ..methods import Start, check_model, specify
from ..model import Model
from ..nonlinear import AnyModel
from ..passes import smooth_by_fallback
from ..sensor_series import series_of
from .starts import refuse_members_beyond

# Members are started or rearranged in a second set of workspaces, by way of a copy of their state.
_PEAK_OVER_WORKSPACES = 2.5


def refuse_too_many(single: Spec, size: int, together: bool = True) -> None:
    """Refuse members by the most memory that they need at one time, which is least `together`."""
    spec = single._replace(lanes=lanes_for(single) if together else 1)
    peak = int(_PEAK_OVER_WORKSPACES * Members.bytes_for(spec, size))
    refuse_oversize(peak, "use several smaller banks in turn", f"a bank of {size:,} members")


class Population:
    """The members of a bank. Each is started as a single filter, and then copied in.

    They lie `together` in vector lanes, which is fastest for the same work on all, or apart, where
    they can be called one by one and take matrices. Some methods and shapes are always apart.
    """

    def __init__(
        self,
        single: Spec,
        size: int,
        model: AnyModel,
        together: bool,
        threads: int | None,
        history: int,
    ) -> None:
        self._single, self._like, self.threads, self._history = single, model, threads, history
        self.members, m = self._empty(size, together), single.sizes.m
        self.status = np.zeros(size, np.int8)
        self._rows = [sensor.sizes.m for sensor in single.sensors or [single]]
        self.report = np.full((size, m + len(self._rows)), np.nan, single.dtype)
        # The innovation covariances from another arrangement, which several sensors never have.
        side = 1 if single.parts else m
        self.earlier_S = np.full((size, side, side), np.nan, single.dtype)
        self.last_good: dict[int, tuple[Array, Array, float]] = {}
        self._starts: dict[int, dict[str, Array]] = {}  # by the number of lanes
        self._pattern: bytes | None = None
        self._spent: Any = 0  # the flops that the members' accounts no longer hold

    @property
    def spec(self) -> Spec:
        return self.members.spec

    @property
    def separate(self) -> SeparateMembers:
        """The members, which must lie apart."""
        assert isinstance(self.members, SeparateMembers)
        return self.members

    @property
    def innovations(self) -> Array:
        """A view of each member's last innovations, with those of all sensors side by side."""
        return self.report[:, : -len(self._rows)]

    @property
    def squares(self) -> Array:
        """A view of their normalised squares, by member and sensor."""
        return self.report[:, -len(self._rows) :]

    def innovations_of(self, sensor: int) -> Array:
        first = sum(self._rows[:sensor])
        return self.report[:, first : first + self._rows[sensor]]

    @property
    def thread_count(self) -> int:
        return self.threads or core_count()

    def read(self, request: int) -> Array:
        """Each member's MEAN or COVARIANCE."""
        values = self.members.read(request, self.thread_count)
        return self._with_last_good(values, 1 if request == COVARIANCE else 0)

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
                self.earlier_S = self.innovation_covariances(0)
            self.members = new
            self.follow_last()

    def innovation_covariances(self, sensor: int, S: Array | None = None) -> Array:
        """The innovation covariances of a sensor's last update, which are `S` if all share one."""
        if S is None:
            S = self.members.read(INNOVATION_COV, sensor=sensor)
            S = np.where(np.isnan(S).all(axis=(1, 2), keepdims=True), self.earlier_S, S)
        missing = np.isnan(self.innovations_of(sensor))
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
        if isinstance(self._like, Model) and lanes_for(self._single) > 1:
            like, (n, m), biases = self._like, self.spec.sizes[:2], self.spec.sizes.biases
            F = np.diag([0.5] * (n - biases) + [1] * biases)
            if like._continuous:
                F -= np.eye(n)
            G = None if like.G is None else np.eye(*like.G.shape)
            blind = type(like)(F, np.zeros((m, n)), 1, 1, like.B, G, biases, bounds=like.bounds)
            x0 = clipped(np.zeros(n), like._bounds)
            handle = FilterCalls.start(Handle(Workspace(self._single)), blind, x0, 1).handle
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
        other = specify(model, method, spec.dtype, None, {})
        for its, ours in zip((other, *other.sensors), (spec, *spec.sensors), strict=True):
            pairs = zip(its.sizes._fields, its.sizes, ours.sizes, strict=True)
            differing = ", ".join(f"{k}={v} in place of {w}" for k, v, w in pairs if v != w)
            if differing:
                raise ValueError(f"the model of member {number} has another shape: {differing}")

    def start(
        self, which: Array, models: Sequence[AnyModel], means: Array, priors: Sequence[Any]
    ) -> None:
        """Start members afresh. If any is refused, none changes."""
        new, handle = Members(self.spec, len(which)), Handle(Workspace(self._single))
        if self._history:
            History(handle).start(self._history)
            History(handle).watch(True)
        for _, run in groupby(range(len(which)), lambda i: (id(models[i]), id(priors[i]))):
            alike = np.array(list(run))
            first = alike[0]
            self._check(int(which[first]), models[first])
            refuse_members_beyond(which[alike], means[alike], models[first]._bounds)
            try:
                FilterCalls.start(handle, models[first], means[first], priors[first])
            except (ValueError, TypeError) as error:
                raise type(error)(f"member {which[first]}: {error}") from None
            new.fill(alike, handle, means[alike])
        self._replace(which, new, np.arange(len(which)))
        self.status[which], self.report[which] = status.OK, np.nan
        self.follow_last()
        for member in self.last_good.keys() & set(which.tolist()):
            del self.last_good[member]

    def remember(self) -> None:
        """Keep the estimates of all members, which have just been started, if that is all."""
        if not self._history:
            self._starts = self._starts | {self.spec.lanes: self.members.estimates()}

    def rewind(self) -> bool:
        """Return to those estimates, if they were kept in this arrangement."""
        kept = self._starts.get(self.spec.lanes)
        if kept:
            self.members.restart(kept)
            self.status[:], self.report[:] = status.OK, np.nan
        return bool(kept)

    def part(self, which: slice) -> Self:
        numbers, part = np.arange(self.members.size)[which], copy(self)
        part.members, part.status = self.members.part(numbers), self.status[which].copy()
        part.report, part.earlier_S = self.report[which].copy(), self.earlier_S[which].copy()
        part.threads, part._starts = self.threads or 1, {}
        part.last_good = {m - int(numbers[0]): v for m, v in self.last_good.items() if m in numbers}
        return part

    def _smooth_by_fallback(self, member: int, job: Job, outputs: Outputs) -> bool:
        single = self.members.single(member)
        inputs, names = job.inputs.of_member(member), [*self._like.sensors]

        def rows_of(name: str, stack: Array) -> Any:
            as_factors = name in NOISES and single.holds_factor(name)
            return [Covariance.from_factor(S.T) for S in stack[0]] if as_factors else stack[0]

        passed = {name: rows_of(name, stack) for name, stack in inputs.dynamics.items()}
        for number, stacks in enumerate(inputs.sensors):
            for name, stack in stacks.items():
                rows = rows_of(name, stack)
                passed[name] = passed.get(name, {}) | {names[number]: rows} if names else rows
        series = series_of(Checks(single, Start(self._like)), **passed)
        x, P = (stack[member, np.newaxis] for stack in (outputs.x, outputs.P))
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
            for output in (stack for stack in outputs if stack is not None):
                output[member, 0 if job.smooth else row - job.rows :] = np.nan
        self._retire()
