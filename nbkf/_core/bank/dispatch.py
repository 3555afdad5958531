"""Taking a call on a bank to the storage that suits it."""

from time import perf_counter_ns
from typing import Any, Self

import numpy as np

from ..._checks.arrays import Array
from ...kernels._host import CHECKED, UPDATING, Job, Keywords, MemberCalls, Outputs, Stopwatch
from ..calls import plain
from ..exclusive import Exclusive
from ..filter import Filter
from .arguments import Arguments, for_one_call, indices, repeated
from .sharing import sharing_pays
from .storage import Apart, OneCovariance, Together


class Dispatcher:
    _template: Filter  # like the first member
    _storage: Together
    _every: Array  # the index of each member
    _watch: Stopwatch | None
    _large: bool  # whether plain steps for all go through the series loop, until members lie apart
    _wary_calls: int
    _always_shares: bool  # for tests, even where a shared covariance is slower
    _exclusive: Exclusive

    def __len__(self) -> int:
        return len(self._every)

    def _move_to(self, kind: type[Together]) -> None:
        if type(old := self._storage) is not kind:
            old.population.arrange(together=kind is Together)
            old.leave()
            self._storage = kind(old.population, old.like)

    def _apart(self) -> MemberCalls:
        self._move_to(Apart)
        assert self._storage.calls
        return self._storage.calls

    def _part(self, which: slice) -> Self:
        part, own = object.__new__(type(self)), self._storage.part(which)
        every = np.arange(own.population.members.size)
        vars(part).update(vars(self), _starts=None, _watch=None, _storage=own, _every=every)
        return part

    def _arguments(self, which: Array, rows: tuple[int, ...] = ()) -> Arguments:
        return Arguments(self._template._calls, which, rows, self._storage.population.thread_count)

    def _distinct(self, members: Any) -> Array:
        which = self._every if members is None else indices(members, self._every)
        if len(twice := repeated(which)):
            raise ValueError(f"members must differ, but has member {twice[0]} more than once")
        return which

    def _run(self, job: Job, undoable: bool = False) -> Outputs:
        sharing = isinstance(self._storage, OneCovariance)
        sharing = sharing and (self._always_shares or sharing_pays(self._storage.population, job))
        outputs = self._storage.run(job, undoable) if sharing else None
        if outputs is None:
            self._move_to(Apart if job.inputs.has_matrices() else Together)
            outputs = self._storage.run(job, undoable)
        assert outputs
        if outputs.innovation is not None and outputs.nis is not None and job.rows:
            report = self._storage.population.report
            report[:, :-1], report[:, -1] = outputs.innovation[:, -1, 0], outputs.nis[:, -1, 0, 0]
        return outputs

    def _call(
        self, members: Any, z: Any, u: Any, dt: Any, given: Any, keywords: tuple[Any, ...]
    ) -> Any:
        """`keywords` are laid out as `Keywords`, up to the gate. Returns what that let pass."""
        if self._exclusive.held():
            self._exclusive.refuse()
        started, calls, passed = self._watch and perf_counter_ns(), self._storage.calls, False
        if calls and not self._wary_calls:
            passed = calls.advance(members, z, u, dt, given, keywords)
        if passed is False:
            named = Keywords(*keywords)
            if not calls and self._large and members is None and not named.has_matrices():
                passed = self._call_in_loop(z, u, dt, given, named.request, named.gate)
            else:
                passed = self._retry(members, named, z, u, dt, given)
        if started and self._watch:
            self._watch.stop(started, keywords[0])
        return passed

    def _call_in_loop(self, z: Any, u: Any, dt: Any, given: Any, flags: int, gate: Any) -> Any:
        inputs = self._arguments(self._every).inputs(flags, z, u, dt, gate, given)
        with self._exclusive:
            self._run(Job(1, inputs, flags))
        limit = np.inf if inputs.gate is None else inputs.gate.ravel()
        return ~(self._storage.population.report[:, -1] > limit) if flags == UPDATING else None

    def _retry(self, members: Any, keywords: Keywords, *vectors: Any) -> Any:
        """Repeat a refused call with plain arrays, and failing that with checked ones."""
        calls, which = self._apart(), self._distinct(members)
        if self._wary_calls:
            self._wary_calls -= 1
        else:
            found = calls.advance(which, *map(plain, vectors), tuple(map(plain, keywords)))
            if found is not False:
                return found
        names, others = ("z", "u", "dt", "given"), ("F", "Q", "H", "R", "gate")
        passed = dict(zip(names, vectors, strict=True)) | {k: getattr(keywords, k) for k in others}
        inputs = self._arguments(which).inputs(keywords.request, **passed)
        fit = {name: for_one_call(name, getattr(inputs, name)) for name in passed}
        vectors = tuple(fit.pop(name) for name in names)
        found = calls.advance(which, *vectors, Keywords(keywords.request | CHECKED, **fit))
        assert found is not False or not len(which)
        return found if len(which) else np.ones(0, bool)
