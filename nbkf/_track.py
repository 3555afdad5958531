"""Tracks whose state changes size, as Python sees them."""

from copy import deepcopy
from typing import Any

import numpy as np

from ._arrays import (
    MAX_SIZE,
    Array,
    ArrayLike,
    checked,
    finite,
    flag,
    float_type,
    integer,
    matrix,
    numbers_of,
    snapshot,
)
from ._covariance import Noise, whitener
from ._errors import NumericalError
from ._flops import Flops, check_counted, read_flops
from ._gaps import excuse
from ._machine import refuse_oversize
from ._timing import Timing, deadline_of, read_timing
from .kernels._status import BAD_INPUT, BREAKDOWN, FULL
from .kernels._track import entries
from .kernels._track.pages import PagedWorkspace
from .kernels._track.storage import TrackSpec
from .kernels._workspace import Workspace


class Track:
    """The least-squares estimate of a series of states, by Paige and Saunders' algorithm.

    Step 0 has n states, of which nothing is known. Later steps may have up to `max_states`, by
    default n. `max_measurements` limits the rows of one observation; without it, Python takes
    any number and compiled code `max_states`. With a `capacity`, that many steps are stored in a
    fixed ring. Without one the storage doubles as needed.
    """

    def __init__(
        self,
        n: int,
        max_states: int | None = None,
        max_measurements: int | None = None,
        capacity: int | None = None,
        dtype: Any = np.float64,
        timed: bool = False,
        counted: bool = False,
        *,
        deadline_ns: float | None = None,
    ) -> None:
        n = integer("n", n, 1, MAX_SIZE)
        most = n if max_states is None else integer("max_states", max_states, n, MAX_SIZE)
        rows = (
            most
            if max_measurements is None
            else integer("max_measurements", max_measurements, 1, MAX_SIZE)
        )
        room = 256 if capacity is None else integer("capacity", capacity, 1, 2**62)
        spec = TrackSpec(
            most, rows, float_type(dtype).name, flag("timed", timed), check_counted(counted)
        )
        deadline = deadline_of(deadline_ns, timed)
        workspace = PagedWorkspace(spec)
        refuse_oversize(room * workspace._record_bytes, "give the track a smaller capacity")
        workspace._provide_room(room, capacity is not None)
        self.__setstate__((workspace, max_measurements is not None, capacity is not None))
        ws = self._ws
        ws.timing.deadline, ws.size = deadline, n
        ws.Wy[: most - n, n:-1] = np.eye(most - n)
        first = ws.pages[0][0]
        first[0] = n
        first[ws.at.evolved : ws.at.estimated] = ws.Wy[np.triu_indices(most, m=most + 1)]

    def __setstate__(self, state: tuple[PagedWorkspace, bool, bool]) -> None:
        workspace, self._limited, self._fixed = state
        self._workspace = workspace
        self._ws, self._address = workspace._fields, workspace._argument
        self._dtype = np.dtype(workspace._spec.dtype)
        self._compiled = entries.entries(workspace)
        self._absent = np.empty((0, 0), self._dtype)

    def __getstate__(self) -> tuple[PagedWorkspace, bool, bool]:
        return self._workspace, self._limited, self._fixed

    def __copy__(self) -> "Track":
        return deepcopy(self)

    def _ready(self, A: Any) -> bool:
        """Whether compiled code can take a matrix as it is."""
        plain = type(A) is np.ndarray and A.dtype is self._dtype and A.ndim == 2
        return bool(plain and A.size and A.flags.c_contiguous and A.flags.aligned)

    def evolve(
        self,
        F: ArrayLike,
        Q: ArrayLike,
        c: ArrayLike | None = None,
        E: ArrayLike | None = None,
        states: int | None = None,
    ) -> None:
        """Open the next step, with E x[k] = F x[k-1] + c + w and w ~ N(0, Q).

        E is by default the identity, padded with columns of zeros up to `states`.
        """
        status = BAD_INPUT
        if E is None and states is None and self._ready(F) and self._ready(Q):
            status = self._compiled.evolve(self._address, F, Q, c, self._absent, 0, False)
        if status in (BAD_INPUT, FULL):
            arguments = self._evolution(F, Q, c, E, states)
            ws = self._ws
            if ws.latest - ws.earliest + 1 >= ws.capacity:
                if self._fixed:
                    raise ValueError(
                        f"the track is full, with a capacity of {ws.capacity} steps; forget some"
                    )
                self._workspace._provide_room(2 * int(ws.capacity), fixed=False)
            status = self._compiled.evolve(self._address, *arguments)
        self._check(status)

    def _evolution(self, F: Any, Q: Any, c: Any, E: Any, states: Any) -> tuple[Any, ...]:
        """Check the arguments of `evolve`, and weight them."""
        ws = self._ws
        F = matrix("F", F, columns=int(ws.size))
        rows = len(F)
        E = None if E is None else matrix("E", E, rows=rows)
        size = rows if E is None else E.shape[1]
        if states is not None:
            wanted, size = size, integer("states", states, 1, MAX_SIZE)
            if size < wanted or (E is not None and size != wanted):
                given = f"F has {rows} rows" if E is None else f"E has {wanted} columns"
                raise ValueError(f"states is {size}, but {given}")
        if max(rows, size) > ws.n:
            raise ValueError(
                f"the step has {size} states and {rows} equations, but max_states is {ws.n}"
            )
        c = np.zeros(rows) if c is None else checked("c", c, (rows,))
        weigh = whitener("Q", Q, rows)
        # A square E of full rank can be left out of the rank decisions, as the identity is.
        regular = rows == size and (E is None or np.linalg.matrix_rank(E) == size)
        weighted = weigh(np.column_stack([F, np.eye(rows, size) if E is None else E, c]))
        F, E, c = (
            finite("the weighted F, E and c", A, self._dtype)
            for A in np.split(weighted, [ws.size, -1], 1)
        )
        return F, self._absent, c[:, 0], E, 0, bool(regular)

    def observe(self, z: ArrayLike | None, H: ArrayLike, R: ArrayLike) -> None:
        """Add z = H x + v with v ~ N(0, R) to the latest step. NaN in z is missing, as is None."""
        if self._ready(H) and self._ready(R):
            status = self._compiled.observe(self._address, z, H, R)
            if status != BAD_INPUT:
                return self._check(status)
        ws = self._ws
        if z is None or (numbers_of("z", z).size == 0 and numbers_of("H", H).size == 0):
            return None
        H, R, _ = excuse(z, numbers_of("z", z).size, H, R)
        H = matrix("H", H, columns=int(ws.size))
        if self._limited and len(H) > ws.m:
            raise ValueError(f"H has {len(H)} rows, but max_measurements is {ws.m}")
        z = checked("z", z, (len(H),), missing=True)
        weigh, present = whitener("R", R, len(H)), ~np.isnan(z)
        if not present.any():
            return None
        if not present.all():
            weigh = whitener(
                "R", Noise("R", R, len(H)).matrix[np.ix_(present, present)], present.sum()
            )
        weighted = finite(
            "the weighted H and z", weigh(np.column_stack([H, z])[present]), self._dtype
        )
        before = ws.Wy.copy()
        for start in range(0, len(weighted), ws.m):
            part = weighted[start : start + ws.m]
            if status := self._compiled.observe(
                self._address, part[:, -1], part[:, :-1].copy(), self._absent
            ):
                ws.Wy[...] = before
                self._check(status)
        return None

    def _check(self, status: int) -> None:
        if status:
            assert status == BREAKDOWN
            error = NumericalError(f"the track overflowed at step {self.latest}; rescale its units")
            error.step = self.latest
            raise error

    def _step(self, k: int) -> int:
        number = integer("k", k, -(2**62), 2**62)
        number += self.latest + 1 if number < 0 else 0
        if not self.earliest <= number <= self.latest:
            reason = "was forgotten" if 0 <= number < self.earliest else "does not exist"
            raise ValueError(
                f"step {k} {reason}; the track holds steps {self.earliest} to {self.latest}"
            )
        return number

    def estimate(self, k: int = -1) -> Array:
        """The state at step k, or NaN if it is not observable.

        It is the filtered estimate, or that of the last `smooth` if step k was sealed by then.
        """
        size = self._compiled.read(self._address, self._step(k), False)
        return snapshot(self._ws.x[0, :size])

    def covariance(self, k: int = -1) -> Array:
        """The covariance of `estimate(k)`."""
        size = self._compiled.read(self._address, self._step(k), True)
        return snapshot(self._ws.evolution.C[:size, :size])

    def inverse_factor(self, k: int = -1) -> Array:
        """The upper triangular W with WᵀW the inverse of `covariance(k)`."""
        size = self._compiled.read(self._address, self._step(k), False)
        W = self._ws.other[:size, :size]
        return snapshot(W * np.sign(W.diagonal())[:, np.newaxis] + 0.0)

    def smooth(self) -> None:
        """Condition every stored step on all observations so far."""
        ws, loop = self._ws, entries.smoother(self._workspace)
        ws.later[...], ws.smoothed = ws.Wy, ws.latest
        # In parts, so that Python sees Ctrl-C.
        while left := int(ws.smoothed - ws.earliest):
            loop(self._address, min(left, max(1, 2**24 // ws.n**3), 2**15))

    def forget(self, k: int) -> None:
        """Drop the steps up to and including k. Later estimates keep their information."""
        number = self._step(k)
        if number == self.latest:
            raise ValueError(f"step {k} is the latest, which cannot be forgotten")
        self._ws.earliest = number + 1

    def rollback(self, k: int) -> None:
        """Return to just after step k's `evolve`."""
        self._compiled.rollback(self._address, self._step(k))

    @property
    def earliest(self) -> int:
        return int(self._ws.earliest)

    @property
    def latest(self) -> int:
        return int(self._ws.latest)

    @property
    def timing(self) -> Timing | None:
        """The times of `evolve` with the `observe` after it, or None unless `timed`."""
        return read_timing(self._ws.timing) if self._ws.timed else None

    @property
    def flops(self) -> Flops | None:
        """`evolve` as `predict` and `observe` as `update`, or None unless `counted`."""
        return read_flops(self._ws) if self._ws.counted else None

    @property
    def workspace(self) -> Workspace:
        """What the functions of `nbkf.kernels` take in compiled code."""
        return self._workspace

    def __repr__(self) -> str:
        return f"<Track of steps {self.earliest} to {self.latest}>"
