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
from .._run.arguments import AT_THE_END, CHECKED, TO_SMOOTH, WITH_MATRICES, Inputs, Outputs
from .._run.entries import INNOVATION_COV, MEAN
from .._run.workspace import Spec, Workspace, handle_type
from .._trace import may_specialise, pattern_of, specialise
from .filter import Handle, SeriesHandle
from .series import Job, as_stacks, series_loop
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


def _of_member(stacks: Any, member: int) -> Any:
    return type(stacks)(
        *(A if A is None else A[min(member, len(A) - 1)][np.newaxis] for A in stacks)
    )


class Members:
    """`size` members in consecutive workspaces. Lanes beyond them read the last one's inputs."""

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
    def of(cls, single: SeriesHandle) -> Self:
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
        part = type(self)(self.spec, len(which))
        part._workspace._code, every = self._workspace._code, np.arange(part.slots)
        part.take(every, self, which[np.minimum(every, len(which) - 1)])
        return part

    def single(self, member: int) -> SeriesHandle:
        """A copy of one member as a filter of its own."""
        single = SeriesHandle(Workspace(self.spec._replace(lanes=1)))
        Members.of(single).take(0, self, member)
        return single

    def set_means(self, which: Which, means: Matrix) -> None:
        """For a method that holds its mean as it is."""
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
        """The same for a method that holds x and P as they are."""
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
        kept = self.estimates()
        try:
            yield
        except KeyboardInterrupt:
            restore(self._workspace, kept, ...)
            raise

    def _call(
        self, rows: int, inputs: Inputs, outputs: Outputs, flags: int, threads: int = 1
    ) -> tuple[Matrix, Matrix]:
        """The rows that each workspace did not get through, forward and backward."""
        spec, groups, smoothing = self.spec, self.groups, flags & TO_SMOOTH
        work = max(1, rows) * spec.sizes.work
        threads = max(1, min(threads, groups, groups * work // _THREAD_WORK))
        share = -(-groups // (1 if threads == 1 else 8 * threads))
        left, halt = np.zeros((2, groups), np.int64), np.zeros((1, 1), np.int64)
        passes = [(False, *as_stacks(spec.dtype, inputs, outputs), flags)]
        if smoothing and outputs.P is not None:
            if self._workspace._code:
                self._workspace._code.compile_smoother()
            share = max(1, min(share, _SMOOTHED_AT_ONCE * groups // max(1, outputs.P.nbytes)))
            later = Inputs(*(A if A is None else A[:, 1:] for A in inputs[:4]))
            results = Outputs(outputs.x, outputs.P, outputs.P)
            back = AT_THE_END | flags & (WITH_MATRICES | CHECKED)
            passes.append((True, *as_stacks(spec.dtype, later, results), back))
        loops = [series_loop(spec, backward) for backward, *_ in passes]

        def part(start: int) -> None:
            lane_scratch = Workspace(spec) if self.lanes > 1 else self._workspace
            span = (
                self._workspace._argument,
                lane_scratch._argument,
                start,
                min(start + share, groups),
            )
            for loop, (backward, *arguments) in zip(loops, passes, strict=True):
                loop(*span, left[int(backward)], halt, rows, *arguments)

        # The main thread stays out of long work, so that it sees Ctrl-C.
        long = groups * work > _CALL_WORK
        in_threads(part, range(0, groups, share), threads, partial(halt.fill, 1) if long else None)
        return left[0], left[1]

    def read(self, request: int, threads: int = 1) -> Matrix:
        """Each member's MEAN, COVARIANCE or INNOVATION_COV, which is NaN if not formed here."""
        n, m = self.spec.sizes[:2]
        if request == INNOVATION_COV:
            return self._field("report.S").reshape(-1, m, m)[: self.size].copy()
        x, P = (
            np.empty((self.size, *shape), self.spec.dtype)
            for shape in ((1, 1, self.spec.sizes.length), (int(request != MEAN), n, n))
        )
        self._call(1, Inputs(), Outputs(x, P), 0, threads)
        return x[:, 0, 0] if request == MEAN else P[:, 0]

    def run(self, job: Job, outputs: Outputs, threads: int) -> tuple[dict[int, int], list[int]]:
        """Take all members through a series. One that breaks down keeps its last good state.

        Returns the row of each breakdown, and the members whose own smoother failed. Those still
        have their filtered x and M in row 0.
        """
        rows, inputs, flags = job.rows, job.inputs, job.flags | TO_SMOOTH * job.smooth
        flags |= (WITH_MATRICES | CHECKED) * inputs.has_matrices()
        left, left_behind = self._call(rows, inputs, outputs, flags, threads)
        broken, unsmoothed, alone = {}, [], None
        for group in np.flatnonzero(left | left_behind).tolist():
            for member in range(group * self.lanes, min((group + 1) * self.lanes, self.size)):
                missed, unsound = left[group], left_behind[group]
                if missed and self.lanes > 1:  # the lanes may only have gone different ways
                    alone, own = alone or Members(self.spec, 1), _of_member(inputs, member)
                    alone.take(np.arange(self.lanes), self, member)
                    (missed,), (unsound,) = alone._call(
                        rows, own, _of_member(outputs, member), flags
                    )
                    if missed:
                        alone._call(rows - missed, own, Outputs(), flags & ~TO_SMOOTH)
                    self.take(member, alone, 0)
                if missed:
                    broken[member] = rows - int(missed)
                elif unsound:
                    unsmoothed.append(member)
        return broken, unsmoothed
