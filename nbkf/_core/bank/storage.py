"""The three ways in which a bank holds its estimates. It moves to the one that suits each call."""

from contextlib import nullcontext
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._checks.arrays import Array, snapshot
from ...kernels._host import (
    COVARIANCE,
    INNOVATION_COV,
    MEAN,
    Handle,
    Job,
    MemberCalls,
    Outputs,
    Shared,
)
from .job import outputs_for
from .population import Population


class Together:
    """Members that all go through the series loop: in vector lanes if they can, and on threads."""

    calls: MemberCalls | None = None

    def __init__(self, population: Population, like: Handle) -> None:
        self.population, self.like = population, like  # a filter like the first member at its start

    def part(self, which: slice) -> Self:
        return type(self)(self.population.part(which), self.like)

    def leave(self) -> None:
        """Bring the population up to date, for another storage."""

    def run(self, job: Job, undoable: bool) -> Outputs | None:
        """The results, or None if this storage cannot take the job."""
        population = self.population
        outputs = outputs_for(job, population.spec, population.members.size)
        with population.members.undone_by_interruption() if undoable else nullcontext():
            population.run(job, outputs)
        return outputs

    def means(self) -> Array:
        return self.population.read(MEAN)

    def covariances(self) -> Array:
        return self.population.read(COVARIANCE)

    def logliks(self) -> Array:
        return self.population.logliks()

    def innovation_covariances(self, sensor: int) -> Array:
        return self.population.innovation_covariances(sensor)


class Apart(Together):
    """Members with a workspace each, which can be called one by one and can take matrices."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Apart, (self.population, self.like)

    @cached_property
    def calls(self) -> MemberCalls:  # type: ignore[override]
        population = self.population
        return population.separate.calls(population.status, population.report, self.like)

    def means(self) -> Array:
        return super().means() if self.population.last_good else self.calls.means()


class OneCovariance(Together):
    """Members with one model, prior and pattern of gaps. The population's estimates lag behind."""

    def __init__(self, population: Population, like: Handle, shared: Shared) -> None:
        super().__init__(population, like)
        self._shared = shared

    def part(self, which: slice) -> Self:
        leader, means, logliks = self._shared.leader, self._shared.means, self._shared.loglik
        shared = Shared(leader, means[:, which], logliks[which])
        return type(self)(self.population.part(which), self.like, shared)

    def leave(self) -> None:
        members, leader = self.population.members, self._shared.leader
        if leader is not self.like:  # it has moved since the start
            members.fill(np.arange(members.size), leader.copy(), self.means())
            self.population.follow_last()
            members.set_loglik(self._shared.loglik)
            self.population.earlier_S[:] = leader.get(INNOVATION_COV)

    def run(self, job: Job, undoable: bool) -> Outputs | None:
        outputs = outputs_for(job, self.population.spec, len(self._shared.loglik), with_P=False)
        self._shared, found = self._shared.after(job, outputs) or (self._shared, None)
        return found

    def means(self) -> Array:
        return snapshot(self._shared.means.T.astype(self.like.dtype))

    def covariances(self) -> Array:
        P = self._shared.leader.get(COVARIANCE)
        return np.broadcast_to(P, (len(self._shared.loglik), *P.shape))

    def logliks(self) -> Array:
        return snapshot(self._shared.loglik)

    def innovation_covariances(self, sensor: int) -> Array:
        return self.population.innovation_covariances(
            sensor, self._shared.leader.get(INNOVATION_COV)
        )
