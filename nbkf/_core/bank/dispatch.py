"""Which way a call on a bank goes: to a shared covariance, the series loop, or member by member."""

from contextlib import nullcontext
from time import perf_counter_ns
from typing import Any, Self

import numpy as np

from ..._checks.arrays import Array
from ...kernels._host import (
    CHECKED,
    INNOVATION_COV,
    UPDATING,
    Job,
    Outputs,
    Roster,
    RosterCalls,
    Shared,
    Stopwatch,
    core_count,
)
from ..calls import plain
from ..filter import Filter
from .arguments import Arguments, for_one_call, indices, picked, repeated
from .job import outputs_for
from .population import Population


class Dispatcher:
    _template: Filter  # like the first member
    _population: Population
    _every: Array  # the index of each member
    _threads: int | None
    _watch: Stopwatch | None
    # While there is one, it holds the estimates, and those of the population are out of date.
    _shared: Shared | None
    _calls: RosterCalls | None  # while the members lie apart
    # A large bank's plain steps for all go through the series loop, until another call ends that.
    _large: bool
    _looping: bool
    _wary_calls: int

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_calls": None}

    def __len__(self) -> int:
        return self._population.members.size

    def _thread_count(self) -> int:
        return self._threads or core_count()

    def _separate(self) -> None:
        """Give each member its own covariance."""
        shared, population = self._shared, self._population
        if shared is not None and shared.leader is not self._template._handle:
            leader, means = shared.leader.copy(), shared.means.T.astype(self._template.dtype)
            population.fill(population.members, np.arange(len(self)), leader, means)
            population.follow_last()
            population.members.set_loglik(shared.loglik)
            population.earlier_S[:] = leader.get(INNOVATION_COV)
        self._shared = None

    def _apart(self) -> RosterCalls:
        """Give each member a workspace of its own."""
        population = self._population
        population.arrange(together=False)
        self._separate()
        assert isinstance(population.members, Roster)
        like, self._looping = self._template._handle, False
        self._calls = population.members.calls(population.status, population.report, like)
        return self._calls

    def _part(self, which: slice) -> Self:
        part = object.__new__(type(self))
        part.__dict__.update(self.__getstate__(), _starts=None, _threads=self._threads or 1)
        part._population, part._watch = self._population.part(which), None
        part._every = np.arange(len(part))
        if shared := self._shared:
            part._shared = Shared(shared.leader, shared.means[:, which], shared.loglik[which])
        return part

    def _arguments(self, which: Array, rows: tuple[int, ...] = ()) -> Arguments:
        return Arguments(self._template._calls, which, rows, self._thread_count())

    def _distinct(self, which: Array) -> Array:
        if len(twice := repeated(which := indices(which, self._every))):
            raise ValueError(f"members must differ, but has member {twice[0]} more than once")
        return which

    def _run(self, job: Job, undoable: bool = False) -> Outputs:
        population, outputs = self._population, None
        if self._shared:
            outputs = outputs_for(job, population.spec, len(self), with_P=False)
            self._shared, outputs = self._shared.after(job, outputs) or (self._shared, None)
        if outputs is None:
            outputs, self._calls = outputs_for(job, population.spec, len(self)), None
            population.arrange(together := not job.inputs.has_matrices())
            self._looping = self._large and together
            self._separate()
            with population.members.undone_by_interruption() if undoable else nullcontext():
                population.run(job, outputs, self._thread_count())
        if outputs.innovation is not None and outputs.nis is not None and job.rows:
            population.report[:, :-1] = outputs.innovation[:, -1, 0]
            population.report[:, -1] = outputs.nis[:, -1, 0, 0]
        return outputs

    def _call(
        self, members: Any, z: Any, u: Any, dt: Any, given: Any, keywords: tuple[Any, ...]
    ) -> Any:
        """`keywords` are (request, None, F, Q, H, R, gate). Returns what the gate let pass."""
        started = self._watch and perf_counter_ns()
        if self._looping and members is None and all(A is None for A in keywords[2:6]):
            passed = self._call_in_loop(z, u, dt, given, keywords[0], keywords[6])
        else:
            calls, which = self._calls or self._apart(), self._every
            which = which if members is None else picked(members, which)
            if self._wary_calls or not calls.advance(which, z, u, dt, given, keywords):
                self._retry(calls, self._distinct(which), z, u, dt, given, keywords)
            passed = calls.passed[: len(which)].copy() if keywords[0] == UPDATING else None
        if started and self._watch:
            self._watch.stop(started, keywords[0])
        return passed

    def _call_in_loop(self, z: Any, u: Any, dt: Any, given: Any, flags: int, gate: Any) -> Any:
        inputs = self._arguments(self._every).inputs(flags, z, u, dt, gate, given)
        self._run(Job(1, inputs, flags))
        limit = np.inf if inputs.gate is None else inputs.gate.ravel()
        return ~(self._population.report[:, -1] > limit) if flags == UPDATING else None

    def _retry(self, calls: RosterCalls, which: Array, *arguments: Any) -> None:
        """Repeat a refused call with plain arrays, and failing that with checked ones."""
        *vectors, (request, _, *others) = arguments
        if self._wary_calls:
            self._wary_calls -= 1
        elif calls.advance(which, *map(plain, vectors), (request, None, *map(plain, others))):
            return
        names = "z", "u", "dt", "given", "F", "Q", "H", "R", "gate"
        given = dict(zip(names, [*vectors, *others], strict=True))
        inputs = self._arguments(which).inputs(request, **given)
        z, u, dt, known, *rest = (for_one_call(name, getattr(inputs, name)) for name in names)
        taken = calls.advance(which, z, u, dt, known, (request | CHECKED, None, *rest))
        assert taken or not len(which)

    def _read(self, request: int, part: int) -> Array:
        values = self._population.members.read(request, 1 if self._calls else self._thread_count())
        return self._with_last_good(values, part)

    def _with_last_good(self, values: Array, part: int) -> Array:
        if self._population.last_good:
            values = values.copy()
            for member, state in self._population.last_good.items():
                values[member] = state[part]
        values.setflags(write=False)
        return values
