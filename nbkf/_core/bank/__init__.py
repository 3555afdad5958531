"""Many filters at once."""

from collections.abc import Sequence
from contextlib import nullcontext
from copy import deepcopy
from typing import Any, Self

import numpy as np

from ..._checks.arrays import (
    Array,
    ArrayLike,
    choice,
    flag,
    integer,
    numbers_of,
    positive,
    snapshot,
)
from ...kernels._host import (
    COVARIANCE,
    PREDICTING,
    UPDATING,
    Inputs,
    Job,
    Outputs,
    Shared,
    core_count,
)
from ..calls import check_controls_and_dt, check_given
from ..filter import Filter
from ..methods import specify
from ..nonlinear import AnyModel
from ..series import as_stack, checked_numbers, kept_results, numbers_by_row, predicts_first
from .job import BankEstimates, by_member, given_by_member, outputs_for
from .lazy import is_lazy, run_lazily
from .population import Population
from .starts import functions_of, means_of, models_of, priors_of

__all__ = ["Bank", "BankEstimates"]

# Below about this much arithmetic in a step, NumPy's overhead outweighs a shared covariance.
_WORTH_SHARING = 2**13


class Bank:
    """Many filters of one method and shape, spread over vector lanes and threads.

    A member that breaks down raises nothing: it gets a `status`, and stands still until `reset`.

    Parameters
    ----------
    model, x0, P0
        As for `Filter`, each once for all members or as a sequence with one for each. Nonlinear
        models may differ in their numbers alone.
    size : int
        The number of members.
    method : str
        One of `METHODS`.
    dtype : {numpy.float64, numpy.float32}
    threads : int, optional
        By default one for each core.
    sparse : bool, optional
        Unless it is False, code specialised for the zeros and ones that all members share runs
        where that is faster.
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

    def __init__(
        self,
        model: AnyModel | Sequence[AnyModel],
        x0: ArrayLike,
        P0: ArrayLike,
        size: int,
        method: str = "sqrt",
        dtype: Any = np.float64,
        *,
        threads: int | None = None,
        sparse: bool | None = None,
        **options: Any,
    ) -> None:
        size = integer("size", size, 1, 2**31)
        self._threads = None if threads is None else integer("threads", threads, 1, 4096)
        specialising = sparse is None or flag("sparse", sparse)
        models = models_of(model, size)
        spec = specify(models[0], method, dtype, None, options)
        spec, n = spec._replace(functions=functions_of(models)), spec.sizes.n
        means, priors = means_of(x0, size, models[0], np.dtype(spec.dtype)), priors_of(P0, size, n)
        self._template = Filter._of(spec, models[0], means[0] * bool(spec.functions), priors[0])
        self._population = Population(spec, size, models[0])
        self._population.start(np.arange(size), models, means, priors)
        self._population.members.compile()
        if specialising:
            self._population.members.specialise()
        self._innovation = np.full((size, spec.sizes.m), np.nan, self.dtype)
        self._nis = np.full(size, np.nan, self.dtype)
        self._starts = (models, means, priors)
        alike = all(m is models[0] for m in models) and all(P is priors[0] for P in priors)
        able = priors[0] is not None and not spec.functions
        self._alike = alike and able and size * n**3 >= _WORTH_SHARING
        # While there is one, it holds the estimates, and those of the population are out of date.
        self._shared = Shared(self._template._handle, means.T.copy()) if self._alike else None

    def __len__(self) -> int:
        return len(self._population.status)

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
        return self._population.members.specialised

    def _thread_count(self) -> int:
        return self._threads or core_count()

    def _separate(self) -> None:
        """Give each member its own covariance."""
        shared, population = self._shared, self._population
        if shared is not None and shared.leader is not self._template._handle:
            leader, means = shared.leader.copy(), shared.means.T.astype(self.dtype)
            population.fill(population.members, np.arange(len(self)), leader, means)
            population.follow_last()
            population.members.set_loglik(shared.loglik)
        self._shared = None

    def _part(self, which: slice) -> Self:
        part = object.__new__(type(self))
        part.__dict__.update(self.__dict__, _starts=None, _threads=self._threads or 1)
        part._population = self._population.part(which)
        part._innovation, part._nis = self._innovation[which].copy(), self._nis[which].copy()
        if shared := self._shared:
            part._shared = Shared(shared.leader, shared.means[:, which], shared.loglik[which])
        return part

    def _inputs(
        self, z: Any, u: Any, dt: Any, gate: Any, given: Any, rows: tuple[int, ...], flags: int
    ) -> Inputs:
        """`rows` is the length of a series, or empty for one call."""
        checks, size, dtype = self._template._calls, len(self), self.dtype
        sizes, count, threads = checks.sizes, rows[0] if rows else 1, self._thread_count()
        if sizes.takes_dt and not (rows or flags & PREDICTING):
            dt = 0
        check_controls_and_dt(checks.handle.spec, u, dt)
        stacks = {}
        if u is not None:
            stacks["u"] = by_member("u", u, (size, *rows, sizes.controls), dtype, threads)
        if z is not None:
            stacks["z"] = by_member("z", z, (size, *rows, sizes.m), dtype, threads)
        check_given(checks.handle.spec, given, stacks.get("z"))
        if given is not None:
            stacks["given"] = given_by_member(
                given, (size, *rows, sizes.givens), stacks.get("z"), dtype
            )
        if (steps := numbers_by_row("dt", dt, count)) is not None:
            stacks["dt"] = as_stack(
                checked_numbers("dt", steps, 0, dtype, bool(flags & PREDICTING)), dtype
            )
        if gate is not None:
            gates = as_stack(np.array([positive("gate", gate, zero=True)]), dtype)
            stacks["gate"] = np.broadcast_to(gates, (1, count, 1, 1))
        return Inputs(**stacks)

    def _run(self, job: Job, undoable: bool = False) -> Outputs:
        population, outputs = self._population, None
        if self._shared:
            outputs = outputs_for(job, population.spec, len(self), with_P=False)
            self._shared, outputs = self._shared.after(job, outputs) or (self._shared, None)
        if outputs is None:
            outputs = outputs_for(job, population.spec, len(self))
            self._separate()
            with population.members.undone_by_interruption() if undoable else nullcontext():
                population.run(job, outputs, self._thread_count())
        if outputs.innovation is not None and outputs.nis is not None and job.rows:
            self._innovation[:], self._nis[:] = (
                outputs.innovation[:, -1, 0],
                outputs.nis[:, -1, 0, 0],
            )
        return outputs

    def _call(self, z: Any, u: Any, dt: Any, gate: Any, given: Any, flags: int) -> None:
        self._run(Job(1, self._inputs(z, u, dt, gate, given, (), flags), flags))

    def predict(self, u: ArrayLike | None = None, *, dt: float | None = None) -> None:
        """Advance every member by one step.

        Parameters
        ----------
        u : (controls,) or (size, controls) array_like, optional
            One control for all, or one for each.
        dt : float, optional
            The interval, for a `ContinuousModel` or functions that name it.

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
        self._call(None, u, dt, None, None, PREDICTING)

    def update(
        self, z: ArrayLike | None, *, gate: float | None = None, given: ArrayLike | None = None
    ) -> Array:
        """Take in a measurement for every member.

        Parameters
        ----------
        z : (size, m) array_like or None
            NaN entries are missing.
        gate : float, optional
            The largest normalised innovation squared to accept.
        given : (given,) or (size, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.

        Returns
        -------
        (size,) ndarray of bool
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
        self._call(z, None, None, gate, given, UPDATING)
        return ~(
            self._nis > as_stack(np.ravel(np.inf if gate is None else gate), self.dtype).ravel()
        )

    def step(
        self,
        z: ArrayLike | None,
        u: ArrayLike | None = None,
        dt: float | None = None,
        given: ArrayLike | None = None,
    ) -> None:
        """Predict, then update.

        Parameters
        ----------
        z : (size, m) array_like or None
            NaN entries are missing.
        u : (controls,) or (size, controls) array_like, optional
            One control for all, or one for each.
        dt : float, optional
            The interval, for a `ContinuousModel` or functions that name it.
        given : (given,) or (size, given) array_like, optional
            What the h of a `NonlinearModel` takes beside the state.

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
        self._call(z, u, dt, None, given, PREDICTING | UPDATING)

    def run(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        gate: float | None = None,
        keep: str = "all",
        given: ArrayLike | None = None,
    ) -> BankEstimates:
        """Filter a series for every member, and advance the bank to its last row.

        Parameters
        ----------
        z : (size, T, m) array_like
            NaN entries are missing. A Dask array gives lazy results, and moves no member.
        u : (T, controls) or (size, T, controls) array_like, optional
        first : {"predict", "update"}
            With "update", row 0 has no prediction.
        dt : float or (T,) array_like, optional
            The interval before each row, for a `ContinuousModel` or functions that name it.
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
        return self._estimate(z, u, given, False, first=first, dt=dt, gate=gate, keep=keep)

    def smooth(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        gate: float | None = None,
        keep: str = "all",
        given: ArrayLike | None = None,
    ) -> BankEstimates:
        """Like `run`, but each x and P is conditioned on all of that member's rows.

        Parameters
        ----------
        z : (size, T, m) array_like
            NaN entries are missing. A Dask array gives lazy results, and moves no member.
        u : (T, controls) or (size, T, controls) array_like, optional
        first : {"predict", "update"}
            With "update", row 0 has no prediction.
        dt : float or (T,) array_like, optional
            The interval before each row, for a `ContinuousModel` or functions that name it.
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
        return self._estimate(z, u, given, True, first=first, dt=dt, gate=gate, keep=keep)

    def _estimate(self, z: Any, u: Any, given: Any, smooth: bool, **options: Any) -> BankEstimates:
        flags = UPDATING | PREDICTING * predicts_first(options["first"])
        keep = choice("keep", options["keep"], ("all", "x", "loglik"))
        if is_lazy(z):
            return run_lazily(self, z, {"u": u, "given": given}, smooth, options)
        z = numbers_of("z", z)
        if z.ndim < 2:
            raise ValueError(f"z must have shape ({len(self)}, T, m), but has shape {z.shape}")
        inputs, before = (
            self._inputs(z, u, options["dt"], options["gate"], given, z.shape[1:2], flags),
            self.loglik,
        )
        outputs = self._run(Job(z.shape[1], inputs, flags, smooth and keep != "loglik", keep), True)
        x, P, innovation, nis = kept_results(outputs, self._population.spec.sizes.m, keep)
        loglik = snapshot(np.where(self.status, np.nan, self.loglik - before))
        return BankEstimates(x, P, loglik, innovation, nis, self.status)

    def reset(
        self,
        members: ArrayLike | None = None,
        x0: ArrayLike | None = None,
        P0: ArrayLike | None = None,
        model: AnyModel | Sequence[AnyModel] | None = None,
    ) -> None:
        """Start some members afresh, or all. What is not given is as the bank was built.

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
        try:
            which = np.arange(len(self))[slice(None) if members is None else members].reshape(-1)
        except IndexError as error:
            raise ValueError(f"members must pick from the {len(self)} members: {error}") from None
        (models, means, priors), n = self._starts, self._population.spec.sizes.n
        models = [models[i] for i in which] if model is None else models_of(model, len(which))
        means = (
            means[which]
            if x0 is None
            else means_of(x0, len(which), self._template.model, self.dtype)
        )
        priors = [priors[i] for i in which] if P0 is None else priors_of(P0, len(which), n)
        if len(which):
            self._separate()
            self._population.start(which, models, means, priors)
            self._innovation[which] = self._nis[which] = np.nan
        if all(given is None for given in (members, x0, P0, model)) and self._alike:
            self._shared = Shared(self._template._handle, means.T.copy())

    def _with_last_good(self, values: Array, part: int) -> Array:
        for member, state in self._population.last_good.items():
            values[member] = state[part]
        values.setflags(write=False)
        return values

    @property
    def x(self) -> Array:
        """The estimates, of shape (size, n)."""
        if self._shared:
            return snapshot(self._shared.means.T.astype(self.dtype))
        return self._with_last_good(
            self._population.members.estimates(False, self._thread_count())[0], 0
        )

    @property
    def P(self) -> Array:
        """The covariances, of shape (size, n, n)."""
        if self._shared:
            P = self._shared.leader.get(COVARIANCE)
            return np.broadcast_to(P, (len(self), *P.shape))
        return self._with_last_good(
            self._population.members.estimates(True, self._thread_count())[1], 1
        )

    @property
    def loglik(self) -> Array:
        """Each member's log-likelihood since it started."""
        if self._shared:
            return snapshot(self._shared.loglik)
        return self._with_last_good(self._population.members.loglik(), 2)

    @property
    def innovation(self) -> Array:
        """Those of the last update, of shape (size, m), with NaN where z was missing."""
        return snapshot(self._innovation)

    @property
    def nis(self) -> Array:
        """Each member's normalised innovation squared in the last update."""
        return snapshot(self._nis)

    @property
    def status(self) -> Array:
        """`kernels.BREAKDOWN` for each member that stands still at its last good state, else OK."""
        return snapshot(self._population.status)
