"""Interacting multiple models, as Python sees them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn, Self

import numpy as np

from .._checks.arrays import Array, ArrayLike, choice, snapshot
from .._checks.errors import NumericalError
from ..kernels._host import (
    COVARIANCE,
    MEAN,
    PREDICTING,
    PROBABILITIES,
    UPDATING,
    Keywords,
    Modes,
    Outputs,
    Workspace,
)
from .calls import Calls
from .estimator import Estimator
from .filter import Filter
from .modes import check_chances, check_modes, lead_of
from .passes import filter_rows, take_series
from .reports import Flops, Timing, read_flops, read_timing
from .sensor_series import series_of
from .series import KEPT, Estimates, allocate, result_shapes

_STEP, _PREDICT = tuple(Keywords(PREDICTING | UPDATING)), tuple(Keywords(PREDICTING))


@dataclass(frozen=True, eq=False)
class IMMEstimates(Estimates):
    """The result of `IMM.run`, which has all that `Estimates` has.

    Its `innovation` is the mean of the modes' by their predicted probabilities, and its `nis` the
    mean of theirs by the updated ones.

    Attributes
    ----------
    probabilities : (T, modes) ndarray
        Those of the modes after each row, or None with keep="loglik".

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
    >>> nbkf.IMM([kf, kf], np.eye(2)).run([4.0]).probabilities
    array([[0.5, 0.5]])
    """

    probabilities: Any


class _ModeCalls(Calls):
    handle: Modes

    def breakdown(self, row: int | None = None, steps_back: int = 0) -> NumericalError:
        error = super().breakdown(row)
        error.args = (f"mode {self.handle.broken_mode}: {error}",)
        return error


class IMM(Estimator):
    """Interacting multiple models: filters for the modes of one system, which switches among them.

    Parameters
    ----------
    filters : sequence of Filter
        One for each mode, which is copied with its present estimate. They may be linear or
        nonlinear, but have the same states, sensors, method and precision. If they are `timed` or
        `counted`, so is the IMM.
    transition : (modes, modes) array_like
        The chance of going from the row's mode to the column's in one prediction. Rows that were
        rounded to three decimals or more are scaled to sum to 1.
    probabilities : (modes,) array_like, optional
        Those of the modes at the start, which by default are equal.

    Raises
    ------
    ValueError, TypeError
        For chances that do not sum to 1, or for modes that do not match.

    Examples
    --------
    >>> calm, wild = (nbkf.Filter(nbkf.Model(F=1, H=1, Q=Q, R=1), 0, 1) for Q in (0, 100))
    >>> imm = nbkf.IMM([calm, wild], [[0.9, 0.1], [0.1, 0.9]])
    >>> imm.step(5.0)
    >>> imm.probabilities.round(2)
    array([0.02, 0.98])
    """

    __slots__ = ()
    _handle: Modes

    def __init__(
        self,
        filters: Sequence[Filter],
        transition: ArrayLike,
        probabilities: ArrayLike | None = None,
    ) -> None:
        modes = check_modes(filters)
        count, (lead, curved) = len(modes), lead_of(modes)
        transition = check_chances("transition", transition, (count, count))
        start = np.full(count, 1 / count) if probabilities is None else probabilities
        start = check_chances("probabilities", start, (count,))
        handle = Modes.of([kf._handle for kf in modes], lead, curved, transition, start)
        calls = _ModeCalls(handle, modes[lead]._calls.origin, modes[lead]._calls.warned)
        calls.watch()
        self.__setstate__((calls, handle.image()))

    def _keywords(self, request: int, sensor: Any, **others: Any) -> Keywords:
        return Keywords(request, sensor=self._number_of(sensor), **others)

    def step(
        self,
        z: ArrayLike | None,
        u: ArrayLike | None = None,
        dt: float | None = None,
        given: ArrayLike | None = None,
        sensor: str | int | None = None,
        gate: float | None = None,
    ) -> None:
        """Predict, then update. If either part fails in any mode, nothing happens in any.

        Parameters
        ----------
        z, u, dt, given, sensor, gate
            As for `Filter.step`. Each mode gets the u and dt that its model takes.

        Raises
        ------
        ValueError, TypeError
            For bad input.
        NumericalError
            If the arithmetic of a mode breaks down, which it names.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> imm = nbkf.IMM([kf, kf], np.eye(2))
        >>> imm.step(4.0)
        >>> imm.x
        array([2.])
        """
        plain = sensor is None and gate is None
        keywords = _STEP if plain else self._keywords(PREDICTING | UPDATING, sensor, gate=gate)
        self._call(z, u, dt, given, keywords)

    def predict(self, u: ArrayLike | None = None, *, dt: float | None = None) -> None:
        """Mix the modes by `transition`, and advance each one step. With a dt of 0 nothing moves.

        Parameters
        ----------
        u, dt
            As for `step`.

        Raises
        ------
        ValueError, TypeError, NumericalError
            As for `step`.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> imm = nbkf.IMM([kf, kf], [[0.9, 0.1], [0, 1]], probabilities=[1, 0])
        >>> imm.predict()
        >>> imm.probabilities
        array([0.9, 0.1])
        """
        self._call(None, u, dt, None, _PREDICT)

    def update(
        self,
        z: ArrayLike | None,
        *,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: float | None = None,
        given: ArrayLike | None = None,
        sensor: str | int | None = None,
        age: float | None = None,
    ) -> bool:
        """Take a measurement into each mode, and weigh the modes by how likely they found it.

        Parameters
        ----------
        z, H, R, gate, given, sensor
            As for `Filter.update`, and the same for all modes.
        age : None
            An IMM has no history, so it refuses any other.

        Returns
        -------
        bool
            False if the gate rejected the measurement in every mode. Otherwise all have taken it.

        Raises
        ------
        ValueError, TypeError, NumericalError
            As for `step`.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> nbkf.IMM([kf, kf], np.eye(2)).update(40.0, gate=9)
        False
        """
        if age is not None:
            raise ValueError("age cannot be given, since an IMM keeps no history")
        return self._call(
            z, None, None, given, self._keywords(UPDATING, sensor, H=H, R=R, gate=gate)
        )

    def run(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: ArrayLike | None = None,
        keep: str = "all",
        given: ArrayLike | None = None,
    ) -> IMMEstimates:
        """Filter a series, and advance the IMM to its last row.

        Parameters
        ----------
        z, u, first, dt, H, R, gate, keep, given
            As for `Filter.run`. With keep="x" the probabilities are kept too.

        Returns
        -------
        IMMEstimates

        Raises
        ------
        ValueError, TypeError
            For bad input. That, like Ctrl-C, leaves the IMM as it was.
        NumericalError
            If the arithmetic of a mode breaks down. All keep their last good state.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> nbkf.IMM([kf, kf], np.eye(2)).run([4.0, None, 5.0]).x.ravel()
        array([2., 2., 3.])
        """
        handle, count, keep = self._handle, len(self._handle.each), choice("keep", keep, KEPT)
        series = series_of(self._calls, z, u, dt, first, None, None, H, R, gate, given)
        *shapes, nis = result_shapes((1, series.length), handle.spec, keep, False)
        shapes.append(shapes[0] and (1, series.length, 1, count + (nis[-1] if nis else 0)))
        stacks = allocate(shapes, handle.dtype, 'use keep="x", or run it in parts')
        outputs = Outputs(*stacks)
        work = partial(filter_rows, series, outputs, False, 0, series.length)
        loglik = self._through(series, lambda: take_series(handle, work))
        last = stacks.pop()  # which has the probabilities before the nis
        x, P, innovation, nis = series.results([*stacks, nis and last[..., count:]], keep)
        probabilities = None if last is None else snapshot(last[0, :, 0, :count])
        return IMMEstimates(x, P, loglik, innovation, nis, probabilities)

    def smooth(self, *arguments: Any, **options: Any) -> NoReturn:
        """Refuse, since an IMM has no smoother.

        Parameters
        ----------
        *arguments, **options
            Unread.

        Raises
        ------
        ValueError

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> nbkf.IMM([kf, kf], np.eye(2)).smooth([4.0])
        Traceback (most recent call last):
        ValueError: an IMM cannot smooth; `run` gives its filtered estimates
        """
        raise ValueError("an IMM cannot smooth; `run` gives its filtered estimates")

    @property
    def x(self) -> Array:
        """The mean of the modes' estimates by their probabilities, as a read-only copy."""
        return self._handle.get(MEAN)

    @property
    def P(self) -> Array:
        """The covariance of `x`, which includes the spread of the modes, as a read-only copy."""
        return self._handle.get(COVARIANCE)

    @property
    def probabilities(self) -> Array:
        """The probability of each mode, as a read-only copy."""
        return self._handle.get(PROBABILITIES)

    @property
    def loglik(self) -> float:
        """The log-likelihood of all measurements that the IMM has taken in."""
        return self._handle.loglik

    @property
    def timing(self) -> Timing | None:
        """The times of whole steps so far, or None unless the filters are `timed`."""
        return read_timing(self._handle)

    @property
    def flops(self) -> Flops | None:
        """The arithmetic of all modes, with the mixing in `predict`, if they are `counted`."""
        return read_flops(self._handle)

    @property
    def workspace(self) -> Workspace:
        """What the functions of `nbkf.kernels` take in compiled code."""
        return self._handle.workspace

    def reset(self) -> None:
        """Return to the IMM as it was built, with its times and counts cleared.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> imm = nbkf.IMM([kf, kf], np.eye(2))
        >>> imm.step(4.0)
        >>> imm.reset()
        >>> imm.x
        array([0.])
        """
        self._reset()

    def copy(self) -> Self:
        """Make an independent IMM in the same state.

        Returns
        -------
        IMM

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> imm = nbkf.IMM([kf, kf], np.eye(2))
        >>> imm.copy().step(4.0)
        >>> imm.x
        array([0.])
        """
        return self._copy()

    __copy__ = copy

    def __repr__(self) -> str:
        handle = self._handle
        modes = f"{len(handle.each)} modes of {handle.spec.name!r} in {handle.dtype}"
        return f"<IMM with {modes}, after {handle.steps} updates>"
