"""The filter as Python sees it."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from .._checks.arrays import Array, ArrayLike, checked, snapshot
from .._checks.covariance import Covariance
from .._checks.hints import CovarianceCopy, ModelMatrix
from ..kernels._host import (
    ACCEPTED,
    COVARIANCE,
    GAIN,
    INNOVATION,
    INNOVATION_COV,
    LOGLIK,
    MEAN,
    NIS,
    Call,
    EstimatorStandIns,
    Handle,
    Spec,
    Workspace,
)
from .building import build, metered_twin, with_history
from .doubts import warn_of_degrees
from .estimator import Estimator
from .filter_calls import FilterCalls
from .forecast import Forecast, forecast
from .methods import for_priors, fused, specify
from .model import Model
from .nonlinear import AnyModel, NonlinearModel
from .own_method import Method
from .passes import estimate
from .reports import Flops, Timing, by_sensor, read_flops, read_timing
from .sensor_series import series_of
from .series import Estimates, Series
from .steady_state import steady_state


class Filter(Estimator):
    """A Kalman filter on a preallocated workspace. Building one compiles its steps.

    Parameters
    ----------
    model : Model or NonlinearModel
        With n states and m measurements. For a nonlinear one, every method but "unscented" is
        the extended filter.
    x0 : (n,) array_like
        The mean before the first prediction.
    P0 : covariance or None
        Its covariance, as a scalar, a diagonal, a matrix or a `Covariance`. An infinite variance
        makes that state unknown, which "sqrt" allows. With None nothing is known, which
        "paige-saunders" and "v-lambda" allow.
    method : str or Method
        One of `METHODS`, or your own.
    dtype : {numpy.float64, numpy.float32}
    timed, counted : bool
        Whether to record each step's time in `timing`, and its arithmetic in `flops`.
    deadline_ns : float, optional
        With `timed`, steps that take longer are counted.
    max_measurements : int, optional
        Room for an H with more rows than the model's.
    sparse : bool, optional
        By default, code specialised for the model's zeros and ones runs where that is faster, and
        `flops` are those of the dense algorithm. With True they are what is left of it. With
        False the dense algorithm runs.
    history : int
        How many predictions to remember with their updates, for late updates and for `lagged`.
    wide : sequence of int, optional
        With float32, the entries of x to hold in float64, such as positions far from the origin.
        `x`, z and `given` are then float64, while P and all else stay float32.
    **options
        Those of the method, which the manual lists.

    Raises
    ------
    ValueError, TypeError
        For bad input, or a model or start that the method cannot take.

    Warns
    -----
    RuntimeWarning
        Once, now or at the end of a series, if a state is too large for float32 beside its
        deviation, or beside its change in a step.
    UserWarning
        Once, if an angle seems to be in degrees, a `u` that a function names is left out, or an
        `age` has to be rounded by much.

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
    >>> kf.step(4.0)
    >>> kf.x, kf.P
    (array([2.]), array([[0.5]]))
    """

    __slots__ = ()
    _handle: Handle
    _calls: FilterCalls
    F, Q, H, R = map(ModelMatrix, ("predict", "predict", "update", "update"))

    def __init__(
        self,
        model: AnyModel,
        x0: ArrayLike,
        P0: ArrayLike,
        method: str | Method = "sqrt",
        dtype: Any = np.float64,
        timed: bool = False,
        counted: bool = False,
        *,
        max_measurements: int | None = None,
        deadline_ns: float | None = None,
        sparse: bool | None = None,
        history: int = 0,
        wide: Sequence[int] | None = None,
        **options: Any,
    ) -> None:
        spec = for_priors(specify(model, method, dtype, max_measurements, options, wide), [P0])
        if timed is False and counted is False:  # meters report on each sensor apart
            spec = fused(spec, model)
        spec, length = with_history(spec, history)
        meters: dict[str, Any] = {"timed": timed, "counted": counted, "deadline_ns": deadline_ns}
        calls = build(spec, model, x0, P0, sparse=sparse, history=length, **meters)
        calls.watch()
        self._begin(calls)
        if isinstance(model, NonlinearModel) and model._space.angles:
            warn_of_degrees("x0", checked("x0", x0, self.x.shape), model._space.angles)
        self._calls.warn_of_precision(self._estimate)

    @classmethod
    def steady_state(
        cls,
        model: Model,
        x0: ArrayLike,
        dtype: Any = np.float64,
        timed: bool = False,
        counted: bool = False,
        *,
        dt: float | None = None,
        deadline_ns: float | None = None,
        sparse: bool | None = None,
    ) -> Self:
        """A filter with the model's steady-state gain, whose steps move only the estimate.

        It takes no other matrices and no missing measurements.

        Parameters
        ----------
        model : Model
        x0 : (n,) array_like
            The first estimate, which is trusted as if the filter had already converged.
        dtype : {numpy.float64, numpy.float32}
        timed, counted : bool
            Whether to record each step's time in `timing`, and its arithmetic in `flops`.
        deadline_ns : float, optional
            With `timed`, steps that take longer are counted.
        dt : float, optional
            The one interval for which a `ContinuousModel` is discretised.
        sparse : bool, optional
            As for `Filter`.

        Returns
        -------
        Filter

        Raises
        ------
        ValueError
            For bad input, or a model that has no steady state.

        Examples
        --------
        >>> nbkf.Filter.steady_state(nbkf.Model(F=1, H=1, Q=1, R=2), x0=0).P
        array([[1.]])
        """
        spec, discrete, solution = steady_state(model, dtype, dt)
        meters: dict[str, Any] = {"timed": timed, "counted": counted, "deadline_ns": deadline_ns}
        kf = cls._of(spec, discrete, x0, 1, sparse=sparse, solution=solution, **meters)
        kf._calls.warn_of_precision(kf._estimate)
        return kf

    @classmethod
    def _of(cls, spec: Spec, model: AnyModel, x0: ArrayLike, P0: ArrayLike, **options: Any) -> Self:
        """A filter for a specification that has been checked, with the options of `build`."""
        kf = cls.__new__(cls)
        kf._begin(build(spec, model, x0, P0, **options))
        return kf

    def _metered(self, counted: bool, sparse: bool, kind: type[Handle] = Handle) -> Self:
        """A counted or else timed twin, which starts from the present estimate."""
        twin = object.__new__(type(self))
        twin._begin(metered_twin(self._calls, counted, sparse, kind))
        return twin

    def _finish(self, series: Series, keep: str, smooth: bool) -> Estimates:
        return self._through(series, lambda: estimate(self._handle, series, keep, smooth))

    def step(
        self,
        z: ArrayLike | None,
        u: ArrayLike | None = None,
        dt: float | None = None,
        given: ArrayLike | None = None,
        sensor: str | int | None = None,
        gate: float | None = None,
    ) -> None:
        """Predict, then update. If either part fails, neither happens.

        Parameters
        ----------
        z : (m,) array_like or None
            The measurement. NaN entries are missing, and so is all of it if it is None.
        u : (controls,) array_like, optional
            The control.
        dt : float, optional
            The interval, for a `ContinuousModel` or functions that name it.
        given : (given,) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.
        sensor : str or int, optional
        gate : float, optional
            As for `update`, which also tells whether the gate rejected z. The prediction stands.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.
        NumericalError
            If the arithmetic breaks down. The filter keeps its last good state.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> kf.step([4.0])
        >>> kf.x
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

    def predict(
        self,
        u: ArrayLike | None = None,
        *,
        dt: float | None = None,
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        x: ArrayLike | None = None,
    ) -> None:
        """Advance one step: x = F x + B u and P = F P Fᵀ + G Q Gᵀ.

        Parameters
        ----------
        u : (controls,) array_like, optional
            The control.
        dt : float, optional
            The interval, for a `ContinuousModel` or functions that name it.
        F : (n, n) array_like, optional
        Q : covariance, optional
            In place of the model's, for this call alone.
        x : (n,) array_like, optional
            The predicted state of an extended filter, which passes its Jacobian as F.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.
        NumericalError
            If the arithmetic breaks down. The filter keeps its last good state.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> kf.predict(F=2, Q=5)
        >>> kf.P
        array([[9.]])
        """
        self._call(Call(predicting=True, u=u, dt=dt, x=x, F=F, Q=Q))

    def update(
        self,
        z: ArrayLike | None,
        *,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        expected: ArrayLike | None = None,
        gate: float | None = None,
        gain: ArrayLike | None = None,
        given: ArrayLike | None = None,
        sensor: str | int | None = None,
        age: float | None = None,
    ) -> bool:
        """Take in a measurement: x = x + K (z − H x), with K = P Hᵀ (H P Hᵀ + R)⁻¹.

        Parameters
        ----------
        z : (m,) array_like or None
            The measurement. NaN entries are missing, and so is all of it if it is None.
        H : (m, n) array_like, optional
        R : covariance, optional
            In place of the model's, for this call alone. H may have up to `max_measurements` rows.
        expected : (m,) array_like, optional
            h(x) of an extended filter, which passes its Jacobian as H. For a late update, x is the
            estimate of its time.
        gate : float, optional
            The largest normalised innovation squared to accept, in place of the sensor's own.
        gain : (n, m) array_like, optional
            The caller's own K, for "v-lambda". P accounts for its being suboptimal.
        given : (given,) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.
        sensor : str or int, optional
            Its name or its place in `model.sensors`, if there are several.
        age : float, optional
            How long before the present estimate it was measured, in the unit of `dt`, or in
            predictions for a model that takes none. The filter's `history` must reach so far.

        Returns
        -------
        bool
            False if the gate rejected the measurement, which leaves the estimate as it was.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.
        NumericalError
            If the arithmetic breaks down. The filter keeps its last good state.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> kf.update(40.0, gate=9), kf.update(4.0, R=3), kf.x
        (False, True, array([1.]))
        """
        call = Call(
            updating=True,
            z=z,
            H=H,
            R=R,
            expected=expected,
            gate=gate,
            gain=gain,
            given=given,
            sensor=sensor,
            age=age,
        )
        return self._call(call)

    def lagged(self, lag: int) -> tuple[Array, Array]:
        """The estimate of some predictions ago, given all that is known now.

        Parameters
        ----------
        lag : int
            At most the filter's `history`. With 0 it is the present estimate.

        Returns
        -------
        x : (n,) ndarray
        P : (n, n) ndarray
            Read-only, like the filter's own.

        Raises
        ------
        ValueError, TypeError
            For a lag beyond the history.
        NumericalError
            If the smoother breaks down. Nothing has changed.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=1, R=2), x0=0, P0=1, history=5)
        >>> kf.step(4.0)
        >>> kf.lagged(1)
        (array([1.]), array([[0.75]]))
        """
        self._exclusive.check()
        return self._calls.lagged(lag)

    def forecast(
        self,
        steps: int,
        u: ArrayLike | None = None,
        dt: ArrayLike | None = None,
        *,
        given: ArrayLike | None = None,
    ) -> Forecast:
        """Predict some steps ahead, with the measurements to expect. The filter stays as it is.

        Parameters
        ----------
        steps : int
        u : (controls,) or (steps, controls) array_like, optional
        dt : float or (steps,) array_like, optional
        given : (given,) or (steps, given) array_like, optional
            As for `run`, for all steps or for each.

        Returns
        -------
        Forecast

        Raises
        ------
        ValueError, TypeError
            For bad input.
        NumericalError
            If the arithmetic breaks down.

        Warns
        -----
        UserWarning
            Once, if the model has controls and `u` is left out, or if the last calls had matrices
            of their own, which the forecast lacks.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=2, H=1, Q=0, R=1), x0=1, P0=1)
        >>> kf.forecast(3).z.ravel()
        array([2., 4., 8.])
        """
        self._exclusive.check()
        return forecast(self, steps, u, dt, given)

    def set_parameters(self, **values: ArrayLike) -> None:
        """Give some parameters of a nonlinear model new values, which compiles nothing.

        Parameters
        ----------
        **values : array_like
            By name, each in the shape that it has in the model.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.

        Examples
        --------
        >>> f, h = lambda x: x, lambda x, scale: scale * x
        >>> model = nbkf.NonlinearModel(f, h, 0, 1, states=1, parameters={"scale": 1})
        >>> kf = nbkf.Filter(model, 0, 1)
        >>> kf.set_parameters(scale=2)
        >>> kf.parameters
        {'scale': 2.0}
        """
        self._exclusive.check()
        declared = self.model._parameters
        entries = {k: declared.entries(k, value, dtype=self.dtype) for k, value in values.items()}
        if self._calls.sizes.wide:
            exact = self._handle.parameters.astype(float)
            for name, value in values.items():
                exact[declared.place(name)] = declared.entries(name, value)
            self._calls.warn_of_parameters(exact, self._estimate)
        for name, row in entries.items():
            self._handle.parameters[declared.place(name)] = row

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The present values of the model's parameters, by name."""
        return self.model._parameters.with_row(self._handle.parameters)

    def run(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: ArrayLike | None = None,
        keep: str = "all",
        given: ArrayLike | None = None,
    ) -> Estimates:
        """Filter a series, and advance the filter to its last row.

        Parameters
        ----------
        z : (T, m) array_like
            Measurements. NaN, None and masked entries are missing. For several sensors it is a
            dictionary by name, as H, R and `given` are and `gate` may be. Any may be left out.
        u : (T, controls) array_like, optional
            Controls.
        first : {"predict", "update"}
            With "update", row 0 has no prediction.
        dt : float or (T,) array_like, optional
            The interval before each row, for a `ContinuousModel` or functions that name it.
        F, Q, H, R : array_like, optional
            One for each row, with the time axis first. Q and R may be a scalar, a diagonal or a
            `Covariance` for each. H and R may have NaN where z is missing.
        gate : float or (T,) array_like, optional
            A row whose normalised innovation squared exceeds this is left out.
        keep : {"all", "x", "loglik"}
            Which results to store.
        given : (T, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.

        Returns
        -------
        Estimates

        Raises
        ------
        ValueError, TypeError
            For bad input. That, like Ctrl-C, leaves the filter as it was.
        NumericalError
            If the arithmetic breaks down. The filter keeps its last good state.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> kf.run([4.0, None, 5.0]).x.ravel()
        array([2., 2., 3.])
        """
        series = series_of(
            self._calls, z, first, u=u, dt=dt, F=F, Q=Q, H=H, R=R, gate=gate, given=given
        )
        return self._finish(series, keep, smooth=False)

    def smooth(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: ArrayLike | None = None,
        keep: str = "all",
        given: ArrayLike | None = None,
    ) -> Estimates:
        """Like `run`, but each x and P is conditioned on all the rows of z.

        Parameters
        ----------
        z : (T, m) array_like
            Measurements. NaN, None and masked entries are missing. For several sensors it is a
            dictionary by name, as H, R and `given` are and `gate` may be. Any may be left out.
        u : (T, controls) array_like, optional
            Controls.
        first : {"predict", "update"}
            With "update", row 0 has no prediction.
        dt : float or (T,) array_like, optional
            The interval before each row, for a `ContinuousModel` or functions that name it.
        F, Q, H, R : array_like, optional
            One for each row, with the time axis first. Q and R may be a scalar, a diagonal or a
            `Covariance` for each. H and R may have NaN where z is missing.
        gate : float or (T,) array_like, optional
            A row whose normalised innovation squared exceeds this is left out.
        keep : {"all", "x", "loglik"}
            Which results to store.
        given : (T, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.

        Returns
        -------
        Estimates

        Raises
        ------
        ValueError, TypeError
            For bad input. That, like Ctrl-C, leaves the filter as it was.
        NumericalError
            If the arithmetic breaks down. The filter keeps its last good state.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> kf.smooth([4.0, None, 5.0]).x.ravel()
        array([3., 3., 3.])
        """
        series = series_of(
            self._calls, z, first, u=u, dt=dt, F=F, Q=Q, H=H, R=R, gate=gate, given=given
        )
        return self._finish(series, keep, smooth=True)

    @property
    def x(self) -> Array:
        """The estimate, of shape (n,), as a read-only copy. Assigning it leaves P as it is."""
        return self._handle.get(MEAN)

    @x.setter
    def x(self, x: ArrayLike) -> None:
        self._exclusive.check()
        self._calls.set_mean("x", x)

    @property
    def P(self) -> Array:
        """The covariance of `x`, of shape (n, n), as a read-only copy. Assign any covariance."""
        return self._handle.get(COVARIANCE).view(CovarianceCopy)

    @P.setter
    def P(self, P: ArrayLike) -> None:
        self._exclusive.check()
        self._calls.set_covariance("P", P)

    @property
    def eigenvalues(self) -> Array:
        """The eigenvalues of P, ascending. "v-lambda" gives infinity for what is still unknown."""
        return snapshot(self._handle.spectrum()[0])

    @property
    def eigenvectors(self) -> Array:
        """The eigenvectors of P as columns, in the order of `eigenvalues`."""
        return snapshot(self._handle.spectrum()[1])

    @property
    def innovation(self) -> Array:
        """z less its prediction in the last update, of shape (m,), with NaN where z was missing."""
        return self._handle.get(INNOVATION)

    @property
    def accepted(self) -> Array:
        """Whether the last update took in each row, of shape (m,). A missing one is False."""
        return snapshot(self._handle.get(ACCEPTED) != 0)

    @property
    def innovation_cov(self) -> Array:
        """The covariance of `innovation`, of shape (m, m), with NaN where z was missing."""
        return self._handle.get(INNOVATION_COV)

    @property
    def gain(self) -> Array:
        """The gain of the last update, of shape (n, m), with 0 where z was missing or rejected."""
        return self._handle.get(GAIN)

    @property
    def nis(self) -> float:
        """The normalised innovation squared of the last update, or NaN if z was missing."""
        return self._handle.nis

    @property
    def loglik(self) -> float:
        """The log-likelihood of all measurements taken in."""
        return self._handle.loglik

    @property
    def timing(self) -> Timing | None:
        """The step times so far, or None unless the filter is `timed`."""
        return by_sensor(read_timing, self._calls)

    @property
    def flops(self) -> Flops | None:
        """The arithmetic executed so far, or None unless the filter is `counted`."""
        return by_sensor(read_flops, self._calls)

    @property
    def sparse(self) -> bool:
        """Whether code specialised for the model's zeros and ones is in use."""
        return self._handle.specialised

    @property
    def workspace(self) -> Workspace:
        """The workspace that the functions of `nbkf.kernels` take in compiled code."""
        return self._handle.workspace

    @property
    def model(self) -> AnyModel:
        """The model that the filter was built with."""
        return self._calls.origin.users_model

    @property
    def method(self) -> str:
        """The name of the method."""
        return self._handle.spec.name

    @property
    def dtype(self) -> np.dtype[Any]:
        """The precision of the arithmetic and of the results."""
        return self._handle.dtype

    def reset(self) -> None:
        """Return to the filter as it was built, with its times and counts cleared.

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> kf.step(4.0)
        >>> kf.reset()
        >>> kf.x
        array([0.])
        """
        self._reset()

    def copy(self) -> Self:
        """Make an independent filter in the same state.

        Returns
        -------
        Filter

        Examples
        --------
        >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
        >>> kf.copy().step(4.0)
        >>> kf.x
        array([0.])
        """
        return self._copy()

    __copy__ = copy

    def __repr__(self) -> str:
        return f"<Filter {self.method!r} in {self.dtype}, after {self._handle.steps} updates>"


_GETTERS = {
    "x": MEAN,
    "P": COVARIANCE,
    "innovation": INNOVATION,
    "innovation_cov": INNOVATION_COV,
    "gain": GAIN,
    "nis": NIS,
    "loglik": LOGLIK,
}
Filter._stand_ins = EstimatorStandIns(Filter, Covariance, _GETTERS, P=CovarianceCopy)
