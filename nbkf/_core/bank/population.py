"""The members of a bank: how each starts, and which have broken down."""

from collections.abc import Sequence
from copy import copy
from itertools import groupby
from typing import Any, Self

import numpy as np

from ..._checks.arrays import Array
from ...kernels._host import (
    METHODS,
    Handle,
    Job,
    Members,
    Outputs,
    Spec,
    Workspace,
    lanes_for,
    refuse_oversize,
    status,
)
from ..calls import Calls, Checks
from ..methods import Start, check_model, specify
from ..model import Model
from ..nonlinear import AnyModel
from ..series import Series, smooth_anew


class Population:
    """Each member is started as a single filter, and then copied in."""

    def __init__(self, single: Spec, size: int, model: AnyModel) -> None:
        self._single, self._like = single, model
        self.spec = single._replace(lanes=lanes_for(single))
        refuse_oversize(Members.bytes_for(self.spec, size), "use several smaller banks in turn")
        self.members = Members(self.spec, size)
        self.status = np.zeros(size, np.int8)
        self.last_good: dict[int, tuple[Array, Array, float]] = {}

    def _idle(self, which: Array) -> None:
        """Give lanes a harmless filter that sees nothing, so they never hold up the others."""
        if isinstance(self._like, Model):
            like, (n, m), biases = self._like, self.spec.sizes[:2], self.spec.sizes.biases
            F = np.diag([0.5] * (n - biases) + [1] * biases) - like._continuous * np.eye(n)
            G = None if like.G is None else np.eye(*like.G.shape)
            blind = type(like)(F, np.zeros((m, n)), 1, 1, like.B, G, biases)
            handle = Calls.start(Handle(Workspace(self._single)), blind, np.zeros(n), 1).handle
            self.members.take(which, Members.of(handle), 0)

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
        method = spec.method if model._linear.biases else "sqrt"
        sizes = specify(model, method, spec.dtype, None, {}).sizes
        pairs = zip(sizes._fields, sizes, spec.sizes, strict=True)
        if differing := ", ".join(f"{k}={v} in place of {w}" for k, v, w in pairs if v != w):
            raise ValueError(f"the model of member {number} has another shape: {differing}")

    def fill(self, members: Members, which: Array, handle: Handle, means: Array) -> None:
        """Make some members copies of one filter, with means of their own."""
        source = Members.of(handle)
        if METHODS[self.spec.method].form.holds_mean:
            members.take(which, source, 0)
            members.set_means(which, means)
            return
        for member, mean in zip(which, means, strict=True):
            handle.set_mean(mean)
            members.take(member, source, 0)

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
            self.fill(new, alike, handle, means[alike])
        self.members.take(which, new, np.arange(len(which)))
        self.status[which] = status.OK
        self.follow_last()
        for member in self.last_good.keys() & set(which.tolist()):
            del self.last_good[member]

    def part(self, which: slice) -> Self:
        numbers, part = np.arange(self.members.size)[which], copy(self)
        part.members, part.status = self.members.part(numbers), self.status[which].copy()
        part.last_good = {m - int(numbers[0]): v for m, v in self.last_good.items() if m in numbers}
        return part

    def _smooth_anew(self, member: int, job: Job, outputs: Outputs) -> bool:
        single = self.members.single(member)
        u, dt, *_, z, _, _, gate, given = (
            A if A is None else A[min(member, len(A) - 1)] for A in job.inputs
        )
        series = Series(Checks(single, Start(self._like)), z, u, dt, gate=gate, given=given)
        x, P = (A[member : member + 1] for A in outputs[:2] if A is not None)
        return smooth_anew(single, series, x, P)

    def run(self, job: Job, outputs: Outputs, threads: int) -> None:
        """Run a job. A member that breaks down keeps its last good state, and then stands still."""
        broken, unsmoothed = self.members.run(job, outputs, threads)
        broken |= {m: 0 for m in unsmoothed if not self._smooth_anew(m, job, outputs)}
        broken |= dict.fromkeys(self.last_good, 0)
        if len(which := np.array(sorted(broken.keys() - self.last_good.keys()))):
            part = self.members.part(which)
            states = zip(*part.estimates(True, 1), part.loglik().tolist(), strict=True)
            self.last_good.update(zip(which.tolist(), states, strict=True))
            self.status[which] = status.BREAKDOWN
            self._idle(which)
            self.follow_last()
        for member, row in broken.items():
            for output in (A for A in outputs if A is not None):
                output[member, 0 if job.smooth else row - job.rows :] = np.nan
