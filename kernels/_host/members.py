"""The handle on the workspaces of a bank's members."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._jit import entry
from .._jit.layout import Matrix
from .._jit.vectors import register_file
from .._run import likelihood
from .._run.entries import INNOVATION_COV, MEAN
from .._run.rows import Outputs
from .._run.smoothing import Smoothed
from .._run.spec import Spec
from .._run.workspace import Workspace, handle_type
from .._trace import may_specialise, pattern_of, specialise
from .filter import Handle
from .series import Inputs, Job, Stacks, for_loop, series_loop
from .shortcuts import LANES
from .snapshot import ESTIMATE, MODEL, Snapshot, Which, restore, snapshot
from .threads import in_threads

# From about this size a single filter fills its vectors by itself.
_LARGEST_IN_LANES = 12
# In multiply-adds: what is worth a thread, and what may keep Ctrl-C waiting.
_THREAD_WORK, _CALL_WORK = 2**22, 2**27
# The bytes of filtered results that should still be in the cache for the backward pass.
_SMOOTHED_AT_ONCE = 2**20
_COPIED_AT_ONCE = 2**20  # bytes, since indexing by an array goes through a copy


def lanes_for(spec: Spec) -> int:
    small = max(spec.sizes.n, spec.sizes.m) <= _LARGEST_IN_LANES
    if not (spec.method.in_lanes and small and entry.JIT and LANES.serves(spec)):
        return 1
    return int(register_file()[0] // np.dtype(spec.dtype).itemsize)


def _outputs_of(outputs: Outputs, member: int) -> Outputs:
    return Outputs(*(stack if stack is None else stack[member, np.newaxis] for stack in outputs))


class Members:
    """Members in consecutive workspaces. Lanes beyond their `size` read the last one's inputs."""

    spares = 0  # workspaces behind them

    def __init__(self, spec: Spec, size: int, workspace: Workspace | None = None) -> None:
        self.spec, self.size, self.lanes = spec, size, spec.lanes
        self.groups = -(-size // self.lanes)
        self.slots = self.groups * self.lanes
        self._layout = handle_type(spec).struct.layout
        count = self.groups + self.spares
        self._workspace = workspace or Workspace(spec, self._layout.allocate(count)[0])
        self._field = self._workspace._each

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.spec, self.size, self._workspace)

    @staticmethod
    def bytes_for(spec: Spec, size: int) -> int:
        return int(-(-size // spec.lanes) * handle_type(spec).struct.layout.spacing)

    @classmethod
    def of(cls, single: Handle) -> Self:
        """A single filter as a bank of one, in the same memory."""
        return cls(single.spec, 1, single.workspace)

    def compile(self) -> None:
        series_loop(self.spec, backward=False)

    def pattern(self) -> bytes | None:
        """The zeros and ones that all members share, if code can be specialised for them."""
        able = may_specialise(self.spec)
        return pattern_of(self.spec, self._workspace._memory, self.size) if able else None

    def specialise(self, pattern: bytes | None) -> None:
        """Use code for a pattern, if that is faster."""
        if pattern is not None:
            self._workspace._link(specialise(self.spec, pattern))

    @property
    def specialised(self) -> bool:
        return bool(self._workspace._code and self._workspace._code.skips_zeros)

    def _bytes(self) -> Matrix:
        layout = self._layout
        return as_strided(self._workspace._memory, (self.groups, layout.size), (layout.spacing, 1))

    def _write(self, name: str, which: Which, values: Any) -> None:
        self._field(name)[divmod(which, self.lanes)] = values

    def take(self, which: Which, source: "Members", theirs: Which) -> None:
        """Replace some members by those of another bank of the same method."""
        if self.lanes == source.lanes == 1:
            mine, others = np.broadcast_arrays(np.atleast_1d(which), theirs)
            step = max(1, _COPIED_AT_ONCE // self._layout.size)
            for start in range(0, len(mine), step):
                some = slice(start, start + step)
                self._bytes()[mine[some]] = source._bytes()[others[some]]
        else:
            restore(self._workspace, snapshot(source._workspace, MODEL + ESTIMATE, theirs), which)
            if self.lanes > 1:
                S = source._field("report.S")[divmod(theirs, source.lanes)]
                self._write("report.S", which, S if source.lanes > 1 else np.nan)
        code = self._workspace._code
        self._write("special.code", which, code.address if code else 0)
        self._write("special.fits", which, 0)
        if self.spec.parts:
            self._workspace._link(code)

    def fill(self, which: Matrix, handle: Handle, means: Matrix | None = None) -> None:
        """Make some members copies of one filter, perhaps with means of their own."""
        source = Members.of(handle)
        if means is None or self.spec.method.form.holds_mean:
            self.take(which, source, 0)
        else:
            for member, mean in zip(which, means, strict=True):
                handle.set_mean(mean)
                self.take(member, source, 0)
        if means is not None and self.spec.method.form.holds_mean:
            self.set_means(which, means)

    def part(self, which: Matrix) -> Self:
        """A bank with copies of some members."""
        part = type(self)(self.spec, len(which))
        part._workspace._code, every = self._workspace._code, np.arange(part.slots)
        part.take(every, self, which[np.minimum(every, len(which) - 1)])
        return part

    def single(self, member: int) -> Handle:
        """A copy of one member as a filter of its own."""
        single = Handle(Workspace(self.spec._replace(lanes=1)))
        Members.of(single).take(0, self, member)
        return single

    def set_means(self, which: Which, means: Matrix) -> None:
        """Replace some means, for a method that holds them as they are."""
        self._write(
            "state.point" if self.spec.functions else "state.x", which, means[:, np.newaxis]
        )

    def set_each(self, fields: Mapping[str, Matrix]) -> None:
        """Give each slot its own constants, before the first step."""
        for name, values in fields.items():
            self._write(name, np.arange(self.slots), values)

    def set_parameters(self, which: Matrix, place: slice, values: Matrix) -> None:
        self._field("parameter_values")[(*divmod(which, self.lanes), 0, place)] = values

    def leave_out_diffuse_terms(self) -> None:
        """Let a measurement that determines an unknown state add a constant to the likelihood."""
        for place in range(len(self.spec.parts) or 1):
            self._write("next." * place + "model.term_weight", np.arange(self.slots), 0)

    def set_estimates(self, means: Matrix, P: Matrix) -> None:
        """Replace all estimates, for a method that holds x and P as they are."""
        self.set_means(np.arange(self.slots), means)
        self._write("state.P", np.arange(self.slots), P)

    def restore(self, source: Self) -> None:
        """Become a copy of as many members of the same kind."""
        self._workspace._memory[:] = source._workspace._memory

    def estimates(self) -> Snapshot:
        return snapshot(self._workspace, ESTIMATE, ...)

    def restart(self, estimates: Snapshot) -> None:
        turns = {f"special.forward.{name}": np.zeros(()) for name in ("pause", "next_pause")}
        restore(self._workspace, estimates | turns, ...)

    def loglik(self) -> Matrix:
        sums = (
            self._field(f"likelihood.{name}").ravel()[: self.size] for name in likelihood.FIELDS
        )
        total: Matrix = likelihood.combine(*sums)
        return total

    def set_loglik(self, loglik: Matrix) -> None:
        for name, value in zip(
            likelihood.FIELDS, (0, 0, -2 * loglik[:, None, None], 1), strict=True
        ):
            self._write(f"likelihood.{name}", np.arange(self.size), value)

    @contextmanager
    def undone_by_interruption(self) -> Iterator[None]:
        """Return to the present estimates, and histories, after Ctrl-C."""
        memory = self._workspace._memory
        image, estimates = (memory.copy(), {}) if self.spec.history else (None, self.estimates())
        try:
            yield
        except KeyboardInterrupt:
            if image is None:
                restore(self._workspace, estimates, ...)
            else:
                memory[:] = image
            raise

    def _run_loops(self, job: Job, outputs: Outputs, threads: int = 1) -> tuple[Matrix, Matrix]:
        """Filter, and perhaps smooth. Returns the rows that each workspace left, in each pass."""
        spec, groups, (rows, inputs, smooth, _) = self.spec, self.groups, job
        work = max(1, rows) * spec.sizes.work
        threads = max(1, min(threads, groups, groups * work // _THREAD_WORK))
        share = -(-groups // (1 if threads == 1 else 8 * threads))
        left, halt = np.zeros((2, groups), np.int64), np.zeros((1, 1), np.int64)
        passes = [(series_loop(spec, False), *for_loop(spec.dtype, inputs, outputs), smooth)]
        if smooth:
            if self._workspace._code:
                self._workspace._code.compile_smoother()
            share = max(1, min(share, _SMOOTHED_AT_ONCE * groups // max(1, outputs.P.nbytes)))
            later = inputs.mapped(lambda stack: stack[:, 1:])
            results = Smoothed(outputs.x, outputs.P, outputs.P)
            passes.append((series_loop(spec, True), *for_loop(spec.dtype, later, results), True))

        def run_share(start: int) -> None:
            lane_scratch = Workspace(spec) if self.lanes > 1 else self._workspace
            first, stop = self._workspace._argument, min(start + share, groups)
            for (loop, *arguments), its_left in zip(passes, left, strict=False):
                loop(first, lane_scratch._argument, start, stop, its_left, halt, rows, *arguments)

        # The main thread stays out of long work, so that it sees Ctrl-C.
        stop_all = partial(halt.fill, 1) if groups * work > _CALL_WORK else None
        in_threads(run_share, range(0, groups, share), threads, stop_all)
        return left[0], left[1]

    def read(self, request: int, threads: int = 1, sensor: int = 0) -> Matrix:
        """Each member's MEAN, COVARIANCE or INNOVATION_COV, which is NaN if not formed here."""
        n, m = self.spec.sizes[:2]
        if request == INNOVATION_COV:
            return self._field("report.S").reshape(-1, m, m)[: self.size].copy()
        x = np.empty((self.size, 1, 1, self.spec.sizes.length), self.spec.dtype)
        P = np.empty((self.size, 0 if request == MEAN else 1, n, n), self.spec.dtype)
        no_stacks = tuple(Stacks() for _ in self.spec.sensors or [self.spec])
        reading = Inputs({}, no_stacks, predicting=False, updating=False, checked=False)
        self._run_loops(Job(1, reading), Outputs(x, P), threads)
        return x[:, 0, 0] if request == MEAN else P[:, 0]

    def run(self, job: Job, outputs: Outputs, threads: int) -> tuple[dict[int, int], list[int]]:
        """Take all members through a series. One that breaks down keeps its last good state.

        Returns the row of each breakdown, and the members whose own smoother failed. Those still
        have their filtered x and M in row 0.
        """
        unfiltered, unsmoothed = self._run_loops(job, outputs, threads)
        broken, failed_to_smooth, alone = {}, [], None
        for group in np.flatnonzero(unfiltered | unsmoothed).tolist():
            for member in range(group * self.lanes, min((group + 1) * self.lanes, self.size)):
                left, left_behind = unfiltered[group], unsmoothed[group]
                if left and self.lanes > 1:  # the lanes may only have taken different branches
                    alone = alone or Members(self.spec, 1)
                    left, left_behind = self._run_alone(member, alone, job, outputs)
                if left:
                    broken[member] = job.rows - int(left)
                elif left_behind:
                    failed_to_smooth.append(member)
        return broken, failed_to_smooth

    def _run_alone(
        self, member: int, alone: "Members", job: Job, outputs: Outputs
    ) -> tuple[int, int]:
        """Run a member again, in all the lanes of a bank of one. Returns the rows that it left."""
        job = job._replace(inputs=job.inputs.of_member(member))
        alone.take(np.arange(self.lanes), self, member)
        (left,), (left_behind,) = alone._run_loops(job, _outputs_of(outputs, member))
        if left:  # lanes that fail are as before the call, so go up to the last good row
            alone._run_loops(Job(job.rows - left, job.inputs), Outputs())
        self.take(member, alone, 0)
        return left, left_behind
