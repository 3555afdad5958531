"""Many filters at once."""

from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from time import perf_counter_ns
from typing import Any, Self

import numpy as np

from ..._checks.arrays import Array, ArrayLike, choice, flag, integer, numbers_of, snapshot
from ..._checks.hints import ModelMatrix
from ...kernels._host import (
    CHECKED,
    PREDICTING,
    SHARING,
    UPDATING,
    Inputs,
    Job,
    Keywords,
    Shared,
    Stopwatch,
)
from ..exclusive import Exclusive
from ..filter import Filter
from ..methods import for_priors, specify
from ..nonlinear import AnyModel
from ..own_method import Method
from ..reports import Flops, Timing, check_counted, deadline_of, flops_of, read_timing
from ..series import kept_results, predicts_first
from ..stalling import most_at_risk, warn_of_stalling
from .arguments import detections, for_one_call, indices, repeated
from .dispatch import Dispatcher
from .job import BankEstimates
from .lazy import as_lazy, run_lazily
from .population import Population, refuse_too_many
from .sharing import sharing_may_pay
from .starts import first_model, functions_of, means_of, models_of, priors_of
from .storage import Apart, OneCovariance, Together

__all__ = ["Bank", "BankEstimates"]

# Below this much, one step for all is fastest member by member, with no lanes or threads.
_WORTH_THE_LOOP = 3 * 2**19
_WARY_CALLS = 16  # the first of a nonlinear bank, whose arguments Python sees, for its warnings

_STEP = PREDICTING | UPDATING


class Bank(Dispatcher):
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
        **options: Any,
    ) -> None:
        size = integer("size", size, 1, 2**31)
        threads = None if threads is None else integer("threads", threads, 1, 4096)
        counted, deadline = check_counted(counted), deadline_of(deadline_ns, flag("timed", timed))
        specialising = not counted if sparse is None else flag("sparse", sparse)
        storage = options.pop("_storage", None)  # private: "shared", "together" or "apart"
        spec = specify(first_model(model, size), method, dtype, None, options)
        if spec.parts:
            raise ValueError("a bank takes a model with one Sensor, and not a dictionary of them")
        refuse_too_many(spec, size)
        models = models_of(model, size)
        spec, n = spec._replace(functions=functions_of(models), counted=counted), spec.sizes.n
        every = np.arange(size)
        means, priors = means_of(x0, every, models[0], np.dtype(spec.dtype)), priors_of(P0, size, n)
        spec = for_priors(spec, {id(P): P for P in priors}.values())
        self._template = Filter._of(spec, models[0], means[0] * bool(spec.functions), priors[0])
        self._every, self._starts, self._exclusive = every, (models, means, priors), Exclusive()
        self._large = storage != "apart" if storage else size * spec.sizes.work >= _WORTH_THE_LOOP
        self._large &= spec.sizes.plain_sensor
        population = Population(spec, size, models[0], self._large, threads)
        population.start(every, models, means, priors)
        population.compile(specialising, self._large)
        self._storage = (Together if self._large else Apart)(population, self._template._handle)
        self._one_prior = all(P is priors[0] for P in priors)
        self._remodelled: set[int] = set()  # members whose model is not their first
        known = priors[0] is not None and spec.method is spec.chosen
        alike = self._one_prior and known and SHARING.serves(spec)
        alike = alike and all(m is models[0] for m in models)
        self._always_shares = storage == "shared"
        wanted = self._always_shares if storage else sharing_may_pay(population)
        self._alike = alike and wanted
        self._share()
        self._watch = Stopwatch(deadline) if timed else None
        self._dtype, self._sizes = self._template.dtype, spec.sizes
        self._wary_calls = _WARY_CALLS * bool(spec.functions)
        if self._one_prior:
            self._template._calls.warn_of_precision(lambda: (means, self._template._estimate()[1]))

    def _share(self) -> None:
        """Let members that are alike share a covariance. They must be at their start."""
        if self._alike:
            population, like = self._storage.population, self._storage.like
            self._storage = OneCovariance(population, like, Shared(like, self._starts[1].T.copy()))

    def __repr__(self) -> str:
        return f"<Bank of {len(self)} {self._template.method!r} filters in {self.dtype}>"

    def __copy__(self) -> Self:
        return deepcopy(self)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The precision of the arithmetic and of the results."""
        return self._dtype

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
        keywords = PREDICTING, None, F, getattr(Q, "_stack", Q), None, None, None
        self._call(members, None, u, dt, None, keywords)

    def update(
        self,
        z: ArrayLike | None,
        *,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: float | None = None,
        given: ArrayLike | None = None,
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
        keywords = UPDATING, None, None, None, H, getattr(R, "_stack", R), gate
        passed: Array = self._call(members, z, None, None, given, keywords)
        return passed

    def distances(
        self,
        z: ArrayLike,
        *,
        R: ArrayLike | None = None,
        given: ArrayLike | None = None,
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
        self._exclusive.check()
        calls, R = self._storage.calls or self._apart(), getattr(R, "_stack", R)
        found: Array = calls.distances(members, z, given, (UPDATING, None, None, None, None, R))
        if found is False:  # type: ignore[comparison-overlap]
            which, z = self._distinct(members), detections(z, self._sizes.readings, self._dtype)
            self._template._calls.refuse_unfit_quaternions("z", z)
            plain = np.full((len(which), self._sizes.readings), 0.5)  # as fit for a quaternion
            inputs = self._arguments(which).inputs(UPDATING, plain, given=given, R=R)
            keywords = Keywords(UPDATING | CHECKED, R=for_one_call("R", inputs.R))
            found = calls.distances(which, z, for_one_call("given", inputs.given), keywords)
            assert isinstance(found, np.ndarray)
        return found

    def step(
        self,
        z: ArrayLike | None,
        u: ArrayLike | None = None,
        dt: ArrayLike | None = None,
        given: ArrayLike | None = None,
        *,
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
        self._call(members, z, u, dt, given, (_STEP, None, None, None, None, None, None))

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
            NaN entries are missing. A Dask array gives lazy results, and moves no member.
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
        inputs = {"u": u, "dt": dt, "given": given, "F": F, "Q": Q, "H": H, "R": R}
        return self._estimate(z, inputs, False, first=first, gate=gate, keep=keep)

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
            NaN entries are missing. A Dask array gives lazy results, and moves no member.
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
        inputs = {"u": u, "dt": dt, "given": given, "F": F, "Q": Q, "H": H, "R": R}
        return self._estimate(z, inputs, True, first=first, gate=gate, keep=keep)

    def _estimate(
        self, z: Any, inputs: dict[str, Any], smooth: bool, **options: Any
    ) -> BankEstimates:
        flags, started = UPDATING | PREDICTING * predicts_first(options["first"]), perf_counter_ns()
        keep = choice("keep", options["keep"], ("all", "x", "loglik"))
        if (lazy := as_lazy(z)) is not None:
            return run_lazily(self, lazy, inputs, smooth, options)
        z = numbers_of("z", z)
        if z.ndim < 2:
            raise ValueError(f"z must have shape ({len(self)}, T, m), but has shape {z.shape}")
        arguments, before = self._arguments(self._every, z.shape[1:2]), self.loglik
        stacks: Any = arguments.inputs(flags, z, gate=options["gate"], **inputs)
        job = Job(z.shape[1], stacks, flags, smooth and keep != "loglik", keep)
        with self._exclusive:
            outputs = self._run(job, True)
        x, P, innovation, nis = kept_results(outputs, stacks.z.shape[-1], keep, slice(None))
        loglik = snapshot(np.where(self.status, np.nan, self.loglik - before))
        if self._watch:
            self._watch.stop(started, _STEP, z.shape[1])
        if not self._storage.population.spec.counted:  # whose accounts would show the reading
            self._warn_of_precision(z.shape[1], stacks)
        return BankEstimates(x, P, loglik, innovation, nis, self.status)

    def _warn_of_precision(self, rows: int, inputs: Inputs) -> None:
        """Of a state that float32 cannot hold, or cannot move in the member most at risk."""
        calls = self._template._calls
        if not calls.watches_precision:
            return
        x, P = self.x, self.P
        calls.warn_of_precision(lambda: (x, P))
        if (member := most_at_risk(calls.origin.model, x, P, rows)) is None:
            return
        model = self._starts[0][member] if self._starts else calls.origin.model
        stacks = {name: A for name, A in inputs._asdict().items() if A is not None}
        own = {name: A[min(member, len(A) - 1), :, 0] for name, A in stacks.items()}
        with suppress(ValueError):  # its P is singular, and the method cannot start from that
            alone = Filter._of(calls.handle.spec, model, x[member], P[member])._calls
            alone.warned = calls.warned
            warn_of_stalling(alone, x[member], P[member], rows, own, f" of member {member}")
            calls.warned = alone.warned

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
        population, calls = self._storage.population, self._storage.calls
        usual = model is None and (self._one_prior or P0 is not None)
        disturbed, P = self._remodelled or population.last_good, getattr(P0, "_stack", P0)
        if calls and usual and not disturbed and x0 is not None and calls.restart(members, x0, P):
            return
        models, means, priors = self._starts
        which = self._every if members is None else indices(members, self._every)
        afresh = members is None and x0 is None and P0 is None and model is None
        if disturbed:  # those need their model back
            usual &= (self._remodelled | population.last_good.keys()).isdisjoint(which.tolist())
        if usual and not afresh and (calls or not self._large):
            x = means[which] if x0 is None else x0
            if (calls or self._apart()).restart(which, x, P):
                return
        if afresh and not disturbed and population.rewind():
            self._begin_again()
            return
        n = self._sizes.n
        models = [models[i] for i in which] if model is None else models_of(model, len(which))
        means = (
            means[which] if x0 is None else means_of(x0, which, self._template.model, self.dtype)
        )
        priors = [priors[i] for i in which] if P0 is None else priors_of(P0, len(which), n)
        for member in repeated(which):
            places = np.flatnonzero(which == member)
            if len({(id(models[k]), id(priors[k]), *means[k]) for k in places}) > 1:
                raise ValueError(f"members has member {member} more than once, with other starts")
        if len(which):
            if isinstance(self._storage, OneCovariance):
                self._move_to(Together if self._large else Apart)
            population.start(which, models, means, priors)
        self._remodelled -= set(which.tolist())
        self._remodelled |= set() if model is None else set(which.tolist())
        if afresh:
            population.remember()
            self._begin_again()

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
        self._exclusive.check()
        declared, entries = self._template.model._parameters, {}
        which, population = self._distinct(members), self._storage.population
        for name, value in values.items():
            each = name in declared and np.ndim(value) > len(declared.shapes[name])
            entries[name] = declared.entries(name, value, *[len(which)] * each, dtype=self._dtype)
        for name, rows in entries.items():
            population.members.set_parameters(which, declared.place(name), rows)
        population.follow_last()
        self._remodelled |= set(which.tolist())

    def _begin_again(self) -> None:
        self._storage.population.accounts(clear=True)
        self._watch = self._watch and Stopwatch(self._watch.deadline_ns)
        self._share()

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
        """Those of the last update, of shape (size, m), with NaN where z was missing."""
        return snapshot(self._storage.population.report[:, :-1])

    @property
    def innovation_cov(self) -> Array:
        """The covariances of `innovation`, of shape (size, m, m), with NaN where z was missing."""
        return snapshot(self._storage.innovation_covariances())

    @property
    def nis(self) -> Array:
        """Each member's normalised innovation squared in the last update."""
        return snapshot(self._storage.population.report[:, -1])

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
