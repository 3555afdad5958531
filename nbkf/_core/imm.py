"""Interacting multiple models, as Python sees them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn, Self

import numpy as np

from .._checks.arrays import Array, ArrayLike, choice, numbers_of, snapshot, unmasked
from .._checks.covariance import Covariance
from .._checks.errors import NumericalError
from ..kernels._host import (
    COVARIANCE,
    LOGLIK,
    MEAN,
    PROBABILITIES,
    Call,
    EstimatorStandIns,
    History,
    Modes,
    Outputs,
    Workspace,
    modes_spec,
)
from .building import refuse_long_history
from .calls import Calls
from .estimator import Estimator
from .filter import Filter
from .modes import check_chances, check_modes, lead_of
from .passes import filter_rows, take_series
from .reports import Flops, Timing, read_flops, read_timing
from .sensor_series import series_of
from .series import KEPT, Estimates, allocate, result_shapes


@dataclass(frozen=True, eq=False)
class IMMEstimates(Estimates):
    """The result of `IMM.run`, which has all that `Estimates` has.

    Its `innovation` is the mean of the modes' by their predicted probabilities, and its `nis` the
    mean of theirs by the updated ones.

    Attributes
    ----------
    probabilities : (T, modes) ndarray
        The probabilities of the modes after each row, or None with keep="loglik".

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
    >>> nbkf.IMM([kf, kf], np.eye(2)).run([4.0]).probabilities
    array([[0.5, 0.5]])
    """

    probabilities: Any


def _without_first_row(u: ArrayLike) -> Array:
    """Controls with 0 in the row before which nothing is predicted, which may have had NaN."""
    controls = np.array(unmasked(numbers_of("u", u)))
    if controls.ndim:
        controls[:1] = 0
    return controls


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
        `counted`, so is the IMM. If they have a `history`, it has one as long, which starts empty.
    transition : (modes, modes) array_like
        The chance of going from the row's mode to the column's in one prediction. Rows that were
        rounded to three decimals or more are scaled to sum to 1.
    probabilities : (modes,) array_like, optional
        The probabilities of the modes at the start, which by default are equal.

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
        count, handles = len(modes), [kf._handle for kf in modes]
        transition = check_chances("transition", transition, (count, count))
        start = np.full(count, 1 / count) if probabilities is None else probabilities
        start = check_chances("probabilities", start, (count,))
        spec = modes_spec(handles, *lead_of(modes))
        lead = modes[spec.lead]._calls
        refuse_long_history(spec)
        handle = Modes.of(spec, handles, transition, start)
        handle.compile()
        if lead.history:
            History(handle).start(lead.history.length)
        calls = _ModeCalls(handle, lead.origin, lead.warned)
        calls.watch()
        self._begin(calls)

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
        self._call(
            Call(
                predicting=True,
                updating=True,
                z=z,
                u=u,
                dt=dt,
                given=given,
                sensor=sensor,
                gate=gate,
            )
        )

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
        self._call(Call(predicting=True, u=u, dt=dt))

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
        age : float, optional
            How long ago it was measured, if the filters have a `history`. The modes are then mixed
            and weighed again from that time on.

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
        return self._call(
            Call(updating=True, z=z, H=H, R=R, gate=gate, given=given, sensor=sensor, age=age)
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
        if first == "update" and u is not None:
            u = _without_first_row(u)
        series = series_of(self._calls, z, first, u=u, dt=dt, H=H, R=R, gate=gate, given=given)
        gated = "gate" in series.names or handle.has_gates
        shapes = result_shapes((1, series.length), handle.spec, keep, False, gated)
        shapes.append(None if keep == "loglik" else (1, series.length, 1, count))
        outputs = Outputs(*allocate(shapes, handle.dtype, 'use keep="x", or run it in parts'))
        work = partial(filter_rows, series, outputs, False, 0, series.length)
        loglik = self._through(series, lambda: take_series(handle, work))
        x, P, innovation, nis, accepted = series.results(outputs, keep)
        probabilities = None if keep == "loglik" else snapshot(outputs.probabilities[0, :, 0])
        return IMMEstimates(x, P, loglik, innovation, nis, probabilities)._with(accepted)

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
        """The workspace that the functions of `nbkf.kernels` take in compiled code."""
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


_GETTERS = {"x": MEAN, "P": COVARIANCE, "probabilities": PROBABILITIES, "loglik": LOGLIK}
IMM._stand_ins = EstimatorStandIns(IMM, Covariance, _GETTERS)
