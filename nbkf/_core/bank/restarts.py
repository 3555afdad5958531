"""Starting the members of a bank, when it is built and later."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._checks.arrays import Array, ArrayLike
from ...kernels._host import SHARING, Shared, Spec, Stopwatch
from ..bounds import clipped
from ..exclusive import Exclusive
from ..filter import Filter
from ..methods import for_priors, fused
from ..nonlinear import AnyModel
from ..sensor import numbers_of_sensors
from .arguments import indices, repeated
from .population import Population, refuse_too_many
from .series import SeriesRunner
from .sharing import sharing_may_pay
from .starts import first_model, means_of, models_like, priors_of, serving
from .storage import Apart, OneCovariance, Together

# Below this much, one step for all is fastest member by member, with no lanes or threads.
_WORTH_THE_LOOP = 3 * 2**19
_CALLS_TO_INSPECT = 16  # the first of a nonlinear bank, for its warnings


class Restarter(SeriesRunner):
    def _start(
        self,
        spec: Spec,
        size: int,
        start: tuple[Any, ArrayLike, ArrayLike],
        history: int,
        threads: int | None,
        specialising: bool,
        storage: str | None,
    ) -> None:
        """Build the members from a model, x0 and P0. Tests may force a kind of `storage`."""
        model, x0, P0 = start
        first = first_model(model, size)
        spec = fused(spec, first)
        refuse_too_many(spec, size)
        self._every, self._exclusive = np.arange(size), Exclusive()
        self._models = models_like(first, model, self._every)
        self._means = means_of(x0, self._every, first, np.dtype(spec.dtype))
        self._priors = priors_of(P0, size, spec.sizes.n)
        spec = for_priors(serving(spec, self._models), {id(P): P for P in self._priors}.values())
        mean = self._means[0] if spec.functions else np.zeros(spec.sizes.n)
        self._template = Filter._of(spec, first, clipped(mean, first._bounds), self._priors[0])
        self._sensors, self._named = numbers_of_sensors([*first.sensors]), bool(first.sensors)
        self._calls_to_inspect = _CALLS_TO_INSPECT if spec.functions else 0

        large = storage != "apart" if storage else size * spec.sizes.work >= _WORTH_THE_LOOP
        self._large = large and spec.sizes.plain_sensor and not spec.parts
        population = Population(spec, size, self._models[0], self._large, threads, history)
        population.start(self._every, self._models, self._means, self._priors)
        population.compile(specialising, self._large)
        self._storage = (Together if self._large else Apart)(population, self._template._handle)
        self._remodelled: set[int] = set()  # members whose model is not their first

        self._one_prior = all(P is self._priors[0] for P in self._priors)
        known = self._priors[0] is not None and spec.method is spec.chosen
        alike = self._one_prior and known and all(each is self._models[0] for each in self._models)
        self._always_shares = storage == "shared"
        wanted = self._always_shares if storage else sharing_may_pay(population)
        self._shares = alike and wanted and SHARING.serves(spec)
        self._share()
        if self._one_prior:
            calls = self._template._calls
            calls.warn_of_precision(lambda: (self._means, self._template._estimate()[1]))

    def _share(self) -> None:
        """Let members that are alike share a covariance. They must be at their start."""
        if self._shares:
            population, like = self._storage.population, self._storage.like
            self._storage = OneCovariance(population, like, Shared(like, self._means.T.copy()))

    def _begin_again(self) -> None:
        """Clear the meters, once all members are as they were built."""
        self._storage.population.accounts(clear=True)
        self._watch = self._watch and Stopwatch(self._watch.deadline_ns)
        self._share()

    def _restarted_in_place(self, members: Any, x0: ArrayLike, P0: ArrayLike) -> bool:
        """Try to give members new estimates in compiled code, which leaves their models alone."""
        calls, last_good = self._storage.calls, self._storage.population.last_good
        if (self._large and not calls) or (P0 is None and not self._one_prior):
            return False
        if members is None and x0 is None and P0 is None:  # which also clears the meters
            return False
        if self._remodelled or last_good or x0 is None or type(members) not in (int, np.ndarray):
            members = self._every if members is None else indices(members, self._every)
            if not (self._remodelled | last_good.keys()).isdisjoint(members.tolist()):
                return False  # since those need their model back
            x0 = self._means[members] if x0 is None else x0
        return (calls or self._apart()).restart(members, x0, getattr(P0, "_stack", P0))

    def _restart(self, members: Any, x0: ArrayLike, P0: ArrayLike, model: Any) -> None:
        """Start members as single filters, with all checks, and copy them in."""
        afresh = members is None and x0 is None and P0 is None and model is None
        population = self._storage.population
        if afresh and not (self._remodelled or population.last_good) and population.rewind():
            self._begin_again()
            return
        which = self._every if members is None else indices(members, self._every)
        models, means, priors = self._starts_of(which, x0, P0, model)
        if len(which):
            if isinstance(self._storage, OneCovariance):
                self._move_to(Together if self._large else Apart)
            population.start(which, models, means, priors)
        if model is None:
            self._remodelled -= set(which.tolist())
        else:
            self._remodelled |= set(which.tolist())
        if afresh:
            population.remember()
            self._begin_again()

    def _starts_of(
        self, which: Array, x0: ArrayLike, P0: ArrayLike, model: Any
    ) -> tuple[list[AnyModel], Array, list[Any]]:
        """The model, mean and prior of each of these members. What is None is as it was built."""
        like, n = self._template.model, self._template._calls.sizes.n
        models = (
            [self._models[i] for i in which] if model is None else models_like(like, model, which)
        )
        means = (
            self._means[which] if x0 is None else means_of(x0, which, like, self._template.dtype)
        )
        priors = [self._priors[i] for i in which] if P0 is None else priors_of(P0, len(which), n)
        for member in repeated(which):
            places = np.flatnonzero(which == member)
            if len({(id(models[k]), id(priors[k]), *means[k]) for k in places}) > 1:
                raise ValueError(f"members has member {member} more than once, with other starts")
        return models, means, priors

    def _set_parameters(self, members: Any, values: Mapping[str, ArrayLike]) -> None:
        self._exclusive.check()
        declared, entries = self._template.model._parameters, {}
        which, population = self._distinct(members), self._storage.population
        for name, value in values.items():
            each = name in declared and np.ndim(value) > len(declared.shapes[name])
            lead = which.shape if each else ()
            entries[name] = declared.entries(name, value, *lead, dtype=self._template.dtype)
        for name, rows in entries.items():
            population.members.set_parameters(which, declared.place(name), rows)
        population.follow_last()
        self._remodelled |= set(which.tolist())
