"""Taking a single call on a bank to the storage that suits it."""

from time import perf_counter_ns
from typing import Any

import numpy as np

from ..._checks.arrays import Array
from ..._checks.errors import about
from ...kernels._host import USUAL, Call, History, Job, MemberCalls, Outputs, Stopwatch
from ..ages import refuse_age
from ..arguments import passed_in
from ..calls import with_plain_arrays
from ..doubts import warn_of_age
from ..exclusive import Exclusive
from ..filter import Filter
from ..sensor import naming, number_of_sensor
from .arguments import MemberChecks, detections, indices, repeated, with_stacks
from .sharing import sharing_pays
from .storage import Apart, OneCovariance, Together

_SENSOR = Call._fields.index("sensor")


def _is_usual(call: Call) -> bool:
    """Whether vector lanes and a shared covariance know all of a call's arguments."""
    return passed_in(call).keys() - {"sensor"} <= USUAL


class Dispatcher:
    _template: Filter  # like the first member
    _storage: Together
    _every: Array  # the index of each member
    _sensors: dict[str | int, int]  # the number of each, by its name and by that number
    _named: bool  # whether the sensors have names
    _last_sensor = 0  # the number of the one whose innovations the attributes show
    _watch: Stopwatch | None
    _large: bool  # whether plain steps for all go through the series loop, until members lie apart
    _calls_to_inspect: (
        int  # whose arguments Python is still to see, for a nonlinear model's warnings
    )
    _always_shares: bool  # for tests, even where a shared covariance is slower
    _exclusive: Exclusive

    def __len__(self) -> int:
        return len(self._every)

    def _move_to(self, kind: type[Together]) -> None:
        old = self._storage
        if type(old) is not kind:
            old.population.arrange(together=kind is Together)
            old.leave()
            self._storage = kind(old.population, old.like)

    def _apart(self) -> MemberCalls:
        self._move_to(Apart)
        assert self._storage.calls
        return self._storage.calls

    def _checks(self, which: Array, rows: tuple[int, ...] = ()) -> MemberChecks:
        return MemberChecks(self._template._calls, which, rows, self._storage.population.threads)

    def _distinct(self, members: Any) -> Array:
        """The indices of some members, none of which may be repeated."""
        which = self._every if members is None else indices(members, self._every)
        twice = repeated(which)
        if len(twice):
            raise ValueError(f"members must differ, but has member {twice[0]} more than once")
        return which

    def _numbered(self, call: Call) -> Call:
        """An update with the number of its sensor in place of any name."""
        if type(call.sensor) is int and call.sensor in self._sensors:
            return call
        fields = list(call)  # `_replace` would take as long as the steps of ten members
        fields[_SENSOR] = number_of_sensor(self._template._calls.names, call.sensor)
        return Call._make(fields)

    def _run(self, job: Job, undoable: bool = False) -> Outputs:
        """Take all members through the series loop, or through a shared covariance."""
        sharing = isinstance(self._storage, OneCovariance)
        sharing = sharing and (self._always_shares or sharing_pays(self._storage.population, job))
        outputs = self._storage.run(job, undoable) if sharing else None
        if outputs is None:
            self._move_to(Together if job.inputs.are_usual else Apart)
            outputs = self._storage.run(job, undoable)
        assert outputs
        if outputs.nis is not None and job.rows:
            population = self._storage.population
            for j, column in enumerate(outputs.innovation[:, -1, 0].T):  # short rows copy slowly
                population.innovations[:, j] = column
            population.squares[...] = outputs.nis[:, -1, 0]
        return outputs

    def _call(self, members: Any, call: Call) -> Any:
        """Make a call on some members. An update returns whether the gate let each pass."""
        if self._exclusive.held():
            self._exclusive.refuse()
        by_sensor = (self._named or call.sensor is not None) and call.updating
        if by_sensor:
            call = self._numbered(call)
        started, calls = self._watch and perf_counter_ns(), self._storage.calls
        passed: Any = False
        if calls and not self._calls_to_inspect:
            passed = calls.advance(members, call)
        if passed is False:
            if not calls and self._large and members is None and _is_usual(call):
                passed = self._call_in_loop(call)
            else:
                passed = self._retry(members, call)
        if by_sensor:
            self._last_sensor = call.sensor
        if started and self._watch:
            self._watch.stop(started, call.predicting, call.updating)
        return None if call.predicting else passed

    def _call_in_loop(self, call: Call) -> Array | None:
        """Make a call on all members as a series of one row."""
        inputs = self._checks(self._every).of_call(call)
        with self._exclusive:
            self._run(Job(1, inputs))
        if call.predicting:
            return None
        limit = np.ravel(inputs.sensors[0].get("gate", np.inf))
        return np.asarray(~(self._storage.population.squares[:, 0] > limit))

    def _retry(self, members: Any, call: Call) -> Any:
        """Make a call that compiled code has refused, with plain arrays or else checked ones."""
        calls, which = self._apart(), self._distinct(members)
        if self._calls_to_inspect:
            self._calls_to_inspect -= 1
        else:
            found = calls.advance(which, with_plain_arrays(call))
            if found is not False:
                return found
        call = with_stacks(call, self._checks(which).of_call(call))
        if not len(which):
            return np.ones(0, bool)
        found = calls.advance(which, call) if call.age is None else self._try_late(which, call)
        assert found is not False
        return found

    def _try_late(self, which: Array, call: Call) -> Any:
        """Make a checked update with an age, or raise the error of the member that refuses it."""
        population, checks = self._storage.population, self._template._calls
        members = population.separate
        members.forget_refusals()
        found = self._apart().advance(which, call)
        if found is not False:
            return found
        member = members.first_refusing()
        age = float(np.broadcast_to(call.age, which.shape)[which == member][0])
        history = History(members.single(member)) if population.spec.history else None
        if not history or np.isnan(history.rounded_age):
            name = checks.names[call.sensor] if self._named else None
            with about(f"member {member}", ValueError), naming(name):
                refuse_age(history, age)
        if "age" not in checks.warned:
            warn_of_age(age, history.rounded_age, checks.sizes.takes_dt)
            checks.warned |= {"age"}
        members.watch_ages(False)
        return self._try_late(which, call)

    def _distances(self, members: Any, call: Call) -> Array:
        """The distances of the rows of a call's z from some members."""
        self._exclusive.check()
        if self._named or call.sensor is not None:
            call = self._numbered(call)
        calls = self._storage.calls or self._apart()
        found = calls.distances(members, call)
        if found is False:
            which, checks = self._distinct(members), self._template._calls
            name = checks.names[call.sensor] if self._named else None
            sensor = checks.sensor(name)
            with naming(name):
                z = detections(call.z, sensor.sizes.readings, checks.handle.dtype)
                sensor.refuse_unfit_quaternions("z", z)
            fit_z = np.full((len(which), sensor.sizes.readings), 0.5)  # also for a quaternion
            inputs = self._checks(which).of_call(call._replace(z=fit_z))
            found = calls.distances(which, with_stacks(call, inputs)._replace(z=z))
        assert isinstance(found, np.ndarray)
        return found
