"""Many filters at once."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any, Self

import numpy as np

from ..._checks.arrays import Array, ArrayLike, flag, integer, snapshot
from ..._checks.covariance import Covariance
from ..._checks.hints import ModelMatrix
from ...kernels._host import BankStandIns, Call, Stopwatch
from ..building import with_history
from ..methods import specify
from ..nonlinear import AnyModel
from ..own_method import Method
from ..reports import Flops, Timing, check_counted, deadline_of, flops_of, read_timing
from .job import BankEstimates
from .restarts import Restarter
from .starts import first_model

__all__ = ["Bank", "BankEstimates"]


class Bank(Restarter):
    """Many filters of one method and shape, spread over SIMD lanes and threads.

    A member that breaks down raises nothing: it gets a `status`, and stands still until `reset`.

    Parameters
    ----------
    model, x0, P0
        As for `Filter`, each once for all members or as a sequence with one for each. Nonlinear
        models may differ in their numbers alone.
    size : int
        The number of members.
    method : str or Method
        One of `METHODS`, or your own.
    dtype : {numpy.float64, numpy.float32}
    threads : int, optional
        By default one for each core.
    sparse : bool, optional
        Unless it is False, code specialised for the zeros and ones that all members share runs
        where that is faster. With `counted` it must be True for that.
    timed, counted : bool
        Whether to record the time of each step of the bank in `timing`, and the arithmetic of all
        members in `flops`.
    deadline_ns : float, optional
        With `timed`, steps that take longer are counted.
    history : int
        How many predictions each member remembers with their updates, for late updates.
    **options
        Those of the method.

    Raises
    ------
    ValueError, TypeError
        For bad input, naming the member.

    Examples
    --------
    >>> bank = nbkf.Bank(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1, size=2)
    >>> bank.step([2.0, 4.0])
    >>> bank.x.ravel()
    array([1., 2.])
    """

    F, Q, H, R = map(ModelMatrix, ("predict", "predict", "update", "update"))

    def __init__(
        self,
        model: AnyModel | Sequence[AnyModel],
        x0: ArrayLike,
        P0: ArrayLike,
        size: int,
        method: str | Method = "sqrt",
        dtype: Any = np.float64,
        *,
        threads: int | None = None,
        sparse: bool | None = None,
        timed: bool = False,
        counted: bool = False,
        deadline_ns: float | None = None,
        history: int = 0,
        **options: Any,
    ) -> None:
        size = integer("size", size, 1, 2**31)
        threads = None if threads is None else integer("threads", threads, 1, 4096)
        counted, deadline = check_counted(counted), deadline_of(deadline_ns, flag("timed", timed))
        specialising = not counted if sparse is None else flag("sparse", sparse)
        storage = options.pop("_storage", None)  # private: "shared", "together" or "apart"
        if "wide" in options:
            raise TypeError("a bank cannot hold wide states; use float64, or single filters")
        spec = specify(first_model(model, size), method, dtype, None, options)
        spec, length = with_history(spec._replace(counted=counted), history)
        self._start(spec, size, (model, x0, P0), length, threads, specialising, storage)
        self._watch = Stopwatch(deadline) if timed else None
        _STAND_INS.install()

    def __repr__(self) -> str:
        return f"<Bank of {len(self)} {self._template.method!r} filters in {self.dtype}>"

    def __copy__(self) -> Self:
        return deepcopy(self)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The precision of the arithmetic and of the results."""
        return self._template.dtype

    @property
    def sparse(self) -> bool:
        """Whether code specialised for the models' zeros and ones is in use."""
        return self._storage.population.members.specialised

    def predict(
        self,
        u: ArrayLike | None = None,
        *,
        dt: ArrayLike | None = None,
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        members: ArrayLike | None = None,
    ) -> None:
        """Advance members by one step.

        Parameters
        ----------
        u : (controls,) or (members, controls) array_like, optional
            One control for all, or one for each.
        dt : float or (members,) array_like, optional
            The interval, for a `ContinuousModel` or functions that name it.
        F : (n, n) or (members, n, n) array_like, optional
        Q : covariance, optional
            In place of the model's, for this call alone. For each member its own, Q is an array
            of matrices, a `Covariance.from_variances`, or a list of `Covariance`.
        members : int, array_like of int, or mask, optional
            By default all. The others stand still, and "each" means each of these, in their order.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.

        Examples
        --------
        >>> bank = nbkf.Bank(nbkf.Model(F=2, H=1, Q=0, R=1), x0=[1, 2], P0=1, size=2)
        >>> bank.predict()
        >>> bank.x.ravel()
        array([2., 4.])
        """
        self._call(members, Call(predicting=True, u=u, dt=dt, F=F, Q=getattr(Q, "_stack", Q)))

    def update(
        self,
        z: ArrayLike | None,
        *,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: float | None = None,
        given: ArrayLike | None = None,
        sensor: str | int | None = None,
        age: ArrayLike | None = None,
        members: ArrayLike | None = None,
    ) -> Array:
        """Take in a measurement for each member.

        Parameters
        ----------
        z : (members, m) array_like or None
            NaN entries are missing.
        H : (m, n) or (members, m, n) array_like, optional
        R : covariance, optional
            In place of the model's, for this call alone. R is given like the Q of `predict`.
        gate : float, optional
            The largest normalised innovation squared to accept.
        given : (given,) or (members, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.
        sensor : str or int, optional
            Its name or its place in `model.sensors`, if there are several. It is one for all.
        age : float or (members,) array_like, optional
            How long ago it was measured, as for `Filter.update`. The bank needs a `history`.
        members : int, array_like of int, or mask, optional
            By default all. The others stand still, and "each" means each of these, in their order.

        Returns
        -------
        (members,) ndarray of bool
            Whether the gate let each member's measurement pass.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.

        Examples
        --------
        >>> bank = nbkf.Bank(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1, size=2)
        >>> bank.update([2.0, 40.0], gate=9)
        array([ True, False])
        """
        R = getattr(R, "_stack", R)
        call = Call(updating=True, z=z, H=H, R=R, gate=gate, given=given, sensor=sensor, age=age)
        passed: Array = self._call(members, call)
        return passed

    def distances(
        self,
        z: ArrayLike,
        *,
        R: ArrayLike | None = None,
        given: ArrayLike | None = None,
        sensor: str | int | None = None,
        members: ArrayLike | None = None,
    ) -> Array:
        """The normalised innovation squared that each member would find in each row of z.

        Nothing changes.

        Parameters
        ----------
        z : (rows, m) array_like
            Measurements that any member might have made. NaN entries are missing.
        R : covariance, optional
            As for `update`.
        given : (given,) or (members, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.
        sensor : str or int, optional
            Its name or its place in `model.sensors`, if there are several. It is one for all.
        members : int, array_like of int, or mask, optional
            By default all.

        Returns
        -------
        (members, rows) ndarray
            NaN where `update` would give NaN or break down, but infinity where an exact
            measurement contradicts what is known exactly.

        Raises
        ------
        ValueError, TypeError
            For bad input.

        Examples
        --------
        >>> bank = nbkf.Bank(nbkf.Model(F=1, H=1, Q=0, R=1), x0=[0, 2], P0=1, size=2)
        >>> bank.distances([0, 2, 4])
        array([[0., 2., 8.],
               [2., 0., 2.]])
        """
        R = getattr(R, "_stack", R)
        return self._distances(members, Call(updating=True, z=z, R=R, given=given, sensor=sensor))

    def step(
        self,
        z: ArrayLike | None,
        u: ArrayLike | None = None,
        dt: ArrayLike | None = None,
        given: ArrayLike | None = None,
        *,
        sensor: str | int | None = None,
        members: ArrayLike | None = None,
    ) -> None:
        """Predict, then update.

        Parameters
        ----------
        z : (members, m) array_like or None
            NaN entries are missing.
        u : (controls,) or (members, controls) array_like, optional
            One control for all, or one for each.
        dt : float or (members,) array_like, optional
            The interval, for a `ContinuousModel` or functions that name it.
        given : (given,) or (members, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.
        sensor : str or int, optional
            Its name or its place in `model.sensors`, if there are several. It is one for all.
        members : int, array_like of int, or mask, optional
            By default all. The others stand still, and "each" means each of these, in their order.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.

        Examples
        --------
        >>> bank = nbkf.Bank(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1, size=2)
        >>> bank.step([2.0, None])
        >>> bank.x.ravel()
        array([1., 0.])
        """
        call = Call(predicting=True, updating=True, z=z, u=u, dt=dt, given=given, sensor=sensor)
        self._call(members, call)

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
        gate: float | None = None,
        keep: str = "all",
        given: ArrayLike | None = None,
    ) -> BankEstimates:
        """Filter a series for every member, and advance the bank to its last row.

        Parameters
        ----------
        z : (size, T, m) array_like
            NaN entries are missing. A Dask array gives lazy results, and moves no member. For
            several sensors it is a dictionary by name, as H, R and `given` are and `gate` may be.
        u : (T, controls) or (size, T, controls) array_like, optional
        first : {"predict", "update"}
            With "update", row 0 has no prediction.
        dt : float, (T,) or (size, T) array_like, optional
            The interval before each row, for a `ContinuousModel` or functions that name it.
        F, Q, H, R : array_like, optional
            One for each row, as for `Filter.run`. For each member its own, an axis of members
            comes first, and they are whole matrices or a `Covariance.from_variances`.
        gate : float, optional
            A row whose normalised innovation squared exceeds this is left out.
        keep : {"all", "x", "loglik"}
            Which results to store.
        given : (T, given) or (size, T, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.

        Returns
        -------
        BankEstimates

        Raises
        ------
        ValueError, TypeError
            For bad input, or results beyond the memory. Nothing has changed.

        Examples
        --------
        >>> bank = nbkf.Bank(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1, size=2)
        >>> bank.run([[4.0, 5.0], [2.0, 1.0]]).x[0].ravel()
        array([2., 3.])
        """
        return self._estimate(
            False, first, keep, z, u=u, dt=dt, F=F, Q=Q, H=H, R=R, gate=gate, given=given
        )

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
        gate: float | None = None,
        keep: str = "all",
        given: ArrayLike | None = None,
    ) -> BankEstimates:
        """Like `run`, but each x and P is conditioned on all of that member's rows.

        Parameters
        ----------
        z : (size, T, m) array_like
            NaN entries are missing. A Dask array gives lazy results, and moves no member. For
            several sensors it is a dictionary by name, as H, R and `given` are and `gate` may be.
        u : (T, controls) or (size, T, controls) array_like, optional
        first : {"predict", "update"}
            With "update", row 0 has no prediction.
        dt : float, (T,) or (size, T) array_like, optional
            The interval before each row, for a `ContinuousModel` or functions that name it.
        F, Q, H, R : array_like, optional
            One for each row, as for `Filter.run`. For each member its own, an axis of members
            comes first, and they are whole matrices or a `Covariance.from_variances`.
        gate : float, optional
            A row whose normalised innovation squared exceeds this is left out.
        keep : {"all", "x", "loglik"}
            Which results to store.
        given : (T, given) or (size, T, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.

        Returns
        -------
        BankEstimates

        Raises
        ------
        ValueError, TypeError
            For bad input, or results beyond the memory. Nothing has changed.

        Examples
        --------
        >>> bank = nbkf.Bank(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1, size=2)
        >>> bank.smooth([[4.0, 5.0], [2.0, 1.0]]).x[0].ravel()
        array([3., 3.])
        """
        return self._estimate(
            True, first, keep, z, u=u, dt=dt, F=F, Q=Q, H=H, R=R, gate=gate, given=given
        )

    def reset(
        self,
        members: ArrayLike | None = None,
        x0: ArrayLike | None = None,
        P0: ArrayLike | None = None,
        model: AnyModel | Sequence[AnyModel] | None = None,
    ) -> None:
        """Start some members afresh, or all. What is not given is as the bank was built.

        With no arguments, the times and counts are cleared too.

        Parameters
        ----------
        members : int, array_like of int, or mask, optional
            By default all.
        x0, P0, model : optional
            Each once for all these members, or once for each. For k members and n states, a P0 of
            shape (k, n) is k diagonals unless k = n. `Covariance.from_variances` always is.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.

        Warns
        -----
        UserWarning
            If k = n, and P0 looks more like diagonals than like one matrix.

        Examples
        --------
        >>> bank = nbkf.Bank(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1, size=2)
        >>> bank.reset(1, x0=5)
        >>> bank.x.ravel()
        array([0., 5.])
        """
        self._exclusive.check()
        if model is not None or not self._restarted_in_place(members, x0, P0):
            self._restart(members, x0, P0, model)

    def set_parameters(self, members: ArrayLike | None = None, **values: ArrayLike) -> None:
        """Give some parameters of a nonlinear model new values, until those members are reset.

        Parameters
        ----------
        members : indices or mask, optional
            By default all.
        **values : array_like
            By name: one value for all those members, or with a first axis one for each.

        Raises
        ------
        ValueError, TypeError
            For bad input. Nothing has changed.

        Examples
        --------
        >>> f, h = lambda x: x, lambda x, scale: scale * x
        >>> model = nbkf.NonlinearModel(f, h, 0, 1, states=1, parameters={"scale": 1})
        >>> bank = nbkf.Bank(model, 0, 1, size=2)
        >>> bank.set_parameters(scale=[1, 2])
        >>> bank.step([5, 5])
        >>> bank.x.ravel()
        array([2.5, 2. ])
        """
        self._set_parameters(members, values)

    @property
    def x(self) -> Array:
        """The estimates, of shape (size, n)."""
        return self._storage.means()

    @property
    def P(self) -> Array:
        """The covariances, of shape (size, n, n)."""
        return self._storage.covariances()

    @property
    def loglik(self) -> Array:
        """Each member's log-likelihood since it started."""
        return self._storage.logliks()

    @property
    def innovation(self) -> Array:
        """The innovations of the last update, of shape (size, m), with NaN where z was missing.

        With several sensors they are of the one that the bank took last, as `nis` is too.
        """
        return snapshot(self._storage.population.innovations_of(self._last_sensor))

    @property
    def innovation_cov(self) -> Array:
        """The covariances of `innovation`, of shape (size, m, m), with NaN where z was missing."""
        return snapshot(self._storage.innovation_covariances(self._last_sensor))

    @property
    def nis(self) -> Array:
        """Each member's normalised innovation squared in the last update."""
        return snapshot(self._storage.population.squares[:, self._last_sensor])

    @property
    def status(self) -> Array:
        """`kernels.BREAKDOWN` for each member that stands still at its last good state, else OK."""
        return snapshot(self._storage.population.status)

    @property
    def timing(self) -> Timing | None:
        """The times of the bank's steps so far, or None unless it is `timed`."""
        return read_timing(self._watch) if self._watch else None

    @property
    def flops(self) -> Flops | None:
        """The arithmetic that all members have executed so far, or None unless it is `counted`."""
        return flops_of(self._storage.population.accounts())


# From the first bank on, compiled code makes a `Call` of the arguments of its single calls.
_STAND_INS = BankStandIns(Bank, Covariance)
