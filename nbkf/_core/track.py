"""Tracks whose state changes size, as Python sees them."""

from copy import deepcopy
from typing import Any

import numpy as np

from .._checks.arrays import (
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
from .._checks.covariance import Noise, whitener
from .._checks.errors import NumericalError
from .._checks.gaps import excuse
from ..kernels._host import TrackHandle, TrackSpec, Workspace, refuse_oversize, status
from .reports import Flops, Timing, check_counted, deadline_of, read_flops, read_timing


class Track:
    """The least-squares estimate of a series of states, by Paige and Saunders' algorithm.

    Parameters
    ----------
    n : int
        The states of step 0, of which nothing is known.
    max_states : int, optional
        The most that a later step may have, by default n.
    max_measurements : int, optional
        The most rows of one observation. Without it, Python takes any number and compiled code
        `max_states`.
    capacity : int, optional
        The steps of a fixed ring. Without it, the storage doubles as needed.
    dtype : {numpy.float64, numpy.float32}
    timed, counted : bool
        Whether to record each step's time in `timing`, and its arithmetic in `flops`.
    deadline_ns : float, optional
        With `timed`, steps that take longer are counted.

    Raises
    ------
    ValueError, TypeError
        For bad input, or a capacity beyond the memory.

    Examples
    --------
    >>> track = nbkf.Track(1)
    >>> track.observe(2.0, H=1, R=4)
    >>> track.estimate()
    array([2.])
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
        self._limited, self._fixed = max_measurements is not None, capacity is not None
        rows = integer("max_measurements", max_measurements, 1, MAX_SIZE) if self._limited else most
        room = integer("capacity", capacity, 1, 2**62) if self._fixed else 256
        self._dtype = float_type(dtype)
        spec = TrackSpec(most, rows, self._dtype.name, flag("timed", timed), check_counted(counted))
        deadline = deadline_of(deadline_ns, timed)
        self._handle = handle = TrackHandle.empty(spec)
        refuse_oversize(room * handle.step_bytes, "give the track a smaller capacity")
        handle.start(n, room, self._fixed)
        handle.start_meters(deadline)

    def __copy__(self) -> "Track":
        return deepcopy(self)

    def evolve(
        self,
        F: ArrayLike,
        Q: ArrayLike,
        c: ArrayLike | None = None,
        E: ArrayLike | None = None,
        states: int | None = None,
    ) -> None:
        """Open the next step, with E x[k] = F x[k-1] + c + w and w ~ N(0, Q).

        Parameters
        ----------
        F : (rows, states of the last step) array_like
        Q : covariance
            It must be nonsingular.
        c : (rows,) array_like, optional
        E : (rows, states) array_like, optional
            By default the identity, padded with columns of zeros up to `states`.
        states : int, optional
            The size of the new state.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.
        NumericalError
            If the numbers overflow. Nothing has changed.

        Examples
        --------
        >>> track = nbkf.Track(1)
        >>> track.observe(2.0, H=1, R=4)
        >>> track.evolve(F=3, Q=1)
        >>> track.estimate()
        array([6.])
        """
        handle, plain = self._handle, E is None and states is None and Q is not None
        found = handle.evolve(F, Q, c) if plain else status.BAD_INPUT
        if found in (status.BAD_INPUT, status.FULL):
            arguments = self._evolution(F, Q, c, E, states)
            if self.latest - self.earliest + 1 >= handle.capacity:
                if self._fixed:
                    raise ValueError(
                        f"the track is full, with a capacity of {handle.capacity} steps; "
                        "forget some"
                    )
                handle.grow()
            found = handle.evolve(*arguments)
        self._check(found)

    def _evolution(self, F: Any, Q: Any, c: Any, E: Any, states: Any) -> tuple[Any, ...]:
        """Check the arguments of `evolve`, and weight them."""
        last, most = self._handle.size, self._handle.spec.n
        F = matrix("F", F, columns=last)
        rows = len(F)
        E = None if E is None else matrix("E", E, rows=rows)
        size = rows if E is None else E.shape[1]
        if states is not None:
            wanted, size = size, integer("states", states, 1, MAX_SIZE)
            if size < wanted or (E is not None and size != wanted):
                found = f"F has {rows} rows" if E is None else f"E has {wanted} columns"
                raise ValueError(f"states is {size}, but {found}")
        if max(rows, size) > most:
            raise ValueError(
                f"the step has {size} states and {rows} equations, but max_states is {most}"
            )
        c = np.zeros(rows) if c is None else checked("c", c, (rows,))
        weigh = whitener("Q", Q, rows)
        # A square E of full rank can be left out of the rank decisions, as the identity is.
        regular = rows == size and (E is None or np.linalg.matrix_rank(E) == size)
        weighted = weigh(np.column_stack([F, np.eye(rows, size) if E is None else E, c]))
        F, E, c = (
            finite("the weighted F, E and c", A, self._dtype)
            for A in np.split(weighted, [last, -1], 1)
        )
        return F, None, c[:, 0], E, bool(regular)

    def observe(self, z: ArrayLike | None, H: ArrayLike, R: ArrayLike) -> None:
        """Add z = H x + v with v ~ N(0, R) to the latest step.

        Parameters
        ----------
        z : (m,) array_like or None
            NaN entries are missing, and so is all of it if it is None.
        H : (m, states) array_like
        R : covariance
            It must be nonsingular.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.
        NumericalError
            If the numbers overflow. Nothing has changed.

        Examples
        --------
        >>> track = nbkf.Track(1)
        >>> track.observe(2.0, H=1, R=4)
        >>> track.observe(4.0, H=1, R=4)
        >>> track.estimate()
        array([3.])
        """
        handle, most = self._handle, self._handle.spec.m
        found = status.BAD_INPUT if R is None else handle.observe(z, H, R)
        if found != status.BAD_INPUT:
            return self._check(found)
        if z is None or (numbers_of("z", z).size == 0 and numbers_of("H", H).size == 0):
            return None
        H, R = excuse(z, numbers_of("z", z).size, H, R)
        H = matrix("H", H, columns=handle.size)
        if self._limited and len(H) > most:
            raise ValueError(f"H has {len(H)} rows, but max_measurements is {most}")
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
        return self._check(handle.observe_weighted(weighted))

    def _check(self, found: int) -> None:
        if found:
            assert found == status.BREAKDOWN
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
        """The state at step k: as filtered, or as of the last `smooth` if it was sealed by then.

        Parameters
        ----------
        k : int
            A stored step. Negative numbers count back from the latest.

        Returns
        -------
        (states,) ndarray
            NaN if the data do not determine it.

        Raises
        ------
        ValueError
            If the track does not hold step k.

        Examples
        --------
        >>> track = nbkf.Track(1)
        >>> track.observe(2.0, H=1, R=4)
        >>> track.estimate(0)
        array([2.])
        """
        return snapshot(self._handle.read(self._step(k), False)[0])

    def covariance(self, k: int = -1) -> Array:
        """The covariance of `estimate(k)`.

        Parameters
        ----------
        k : int
            A stored step. Negative numbers count back from the latest.

        Returns
        -------
        (states, states) ndarray

        Raises
        ------
        ValueError
            If the track does not hold step k.

        Examples
        --------
        >>> track = nbkf.Track(1)
        >>> track.observe(2.0, H=1, R=4)
        >>> track.covariance()
        array([[4.]])
        """
        return snapshot(self._handle.read(self._step(k), True)[2])

    def inverse_factor(self, k: int = -1) -> Array:
        """The upper triangular W with WᵀW the inverse of `covariance(k)`.

        Parameters
        ----------
        k : int
            A stored step. Negative numbers count back from the latest.

        Returns
        -------
        (states, states) ndarray

        Raises
        ------
        ValueError
            If the track does not hold step k.

        Examples
        --------
        >>> track = nbkf.Track(1)
        >>> track.observe(2.0, H=1, R=4)
        >>> track.inverse_factor()
        array([[0.5]])
        """
        W = self._handle.read(self._step(k), False)[1]
        return snapshot(W * np.sign(W.diagonal())[:, np.newaxis] + 0.0)

    def smooth(self) -> None:
        """Condition every stored step on all observations so far.

        Examples
        --------
        >>> track = nbkf.Track(1)
        >>> track.observe(2.0, H=1, R=4)
        >>> track.evolve(F=1, Q=2)
        >>> track.observe(6.0, H=1, R=2)
        >>> track.smooth()
        >>> track.estimate(0)
        array([4.])
        """
        self._handle.smooth()

    def forget(self, k: int) -> None:
        """Drop the steps up to and including k. Later estimates keep their information.

        Parameters
        ----------
        k : int
            A stored step. Negative numbers count back from the latest.

        Raises
        ------
        ValueError
            If the track does not hold step k, or that is the latest.

        Examples
        --------
        >>> track = nbkf.Track(1)
        >>> track.observe(2.0, H=1, R=4)
        >>> track.evolve(F=1, Q=1)
        >>> track.forget(0)
        >>> track.earliest
        1
        """
        number = self._step(k)
        if number == self.latest:
            raise ValueError(f"step {k} is the latest, which cannot be forgotten")
        self._handle.forget(number)

    def rollback(self, k: int) -> None:
        """Return to just after step k's `evolve`.

        Parameters
        ----------
        k : int
            A stored step. Negative numbers count back from the latest.

        Raises
        ------
        ValueError
            If the track does not hold step k.

        Examples
        --------
        >>> track = nbkf.Track(1)
        >>> track.observe(2.0, H=1, R=4)
        >>> track.rollback(0)
        >>> track.estimate()
        array([nan])
        """
        self._handle.rollback(self._step(k))

    @property
    def earliest(self) -> int:
        """The number of the first step that is stored."""
        return self._handle.span[0]

    @property
    def latest(self) -> int:
        """The number of the step that `observe` adds to."""
        return self._handle.span[1]

    @property
    def timing(self) -> Timing | None:
        """The times of `evolve` with the `observe` after it, or None unless `timed`."""
        return read_timing(self._handle)

    @property
    def flops(self) -> Flops | None:
        """The flops, with `evolve` as `predict` and `observe` as `update`, if it is `counted`."""
        return read_flops(self._handle)

    @property
    def workspace(self) -> Workspace:
        """The workspace that the functions of `nbkf.kernels` take in compiled code."""
        return self._handle.workspace

    def __repr__(self) -> str:
        return f"<Track of steps {self.earliest} to {self.latest}>"
