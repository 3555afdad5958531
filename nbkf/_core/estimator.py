"""What a `Filter` and an `IMM` have in common as Python's objects."""

from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeVar

from .._checks.arrays import Array
from ..kernels._host import COVARIANCE, MEAN, Call, EstimatorStandIns, status
from .calls import Calls
from .exclusive import Exclusive
from .sensor import number_of_sensor, numbers_of_sensors
from .series import Series
from .stalling import warn_of_stalling

Result = TypeVar("Result")


class Estimator:
    """A handle with the checks of its calls, and the image of its workspace when it was built."""

    __slots__ = ("__weakref__", "_calls", "_exclusive", "_handle", "_initial", "_sensors", "_words")
    _stand_ins: ClassVar[EstimatorStandIns]  # from the first object on, they stand in
    _handle: Any
    _words: Any  # what compiled methods need to know, if they serve this object

    def __getstate__(self) -> tuple[Any, ...]:
        """The state, with the attributes that a subclass has added in its dictionary or slots."""
        attributes: Any = object.__getstate__(self)
        in_dictionary, in_slots = attributes
        added = {name: A for name, A in in_slots.items() if name not in Estimator.__slots__}
        return self._calls, self._initial, (in_dictionary or {}) | added

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._calls: Calls = state[0]
        self._initial: bytes = state[1]
        self._handle, self._exclusive = self._calls.handle, Exclusive()
        self._sensors = numbers_of_sensors(self._calls.names)
        self._stand_ins.attach(self, self._handle, self._sensors)
        for added in state[2:]:
            for name, value in added.items():
                object.__setattr__(self, name, value)

    def _begin(self, calls: Calls) -> None:
        """Become the owner of a handle, to whose present state `reset` returns."""
        self.__setstate__((calls, calls.handle.image()))

    def _copy(self) -> Self:
        calls, *others = Estimator.__getstate__(self)
        twin = object.__new__(type(self))
        copied = type(calls)(self._handle.copy(), calls.origin, calls.warned)
        twin.__setstate__((copied, *others))
        return twin

    def _reset(self) -> None:
        self._exclusive.check()
        self._handle.restore(self._initial)

    def _call(self, call: Call) -> bool:
        """Make a call that no compiled method has made. Tells whether any gate let it pass."""
        self._exclusive.check()
        if call.sensor is not None:
            call = call._replace(sensor=number_of_sensor(self._calls.names, call.sensor))
        found = self._handle.call(self._handle.address, call)
        if found == status.BAD_INPUT:
            found = self._calls.retry(call)
        if found == status.BREAKDOWN:
            self._break_down()
        return bool(found == status.OK)

    def _break_down(self) -> None:
        raise self._calls.breakdown()

    def _estimate(self) -> tuple[Array, Array]:
        """x and P, at no cost in a counted filter's accounts."""
        handle = self._handle.copy() if self._handle.spec.counted else self._handle
        return handle.get(MEAN), handle.get(COVARIANCE)

    def _through(self, series: Series, work: Callable[[], Result]) -> Result:
        """Take a series. Meanwhile no other thread can make a call, since all go through Python."""
        with self._exclusive:
            words = getattr(self, "_words", None)
            try:
                if words is not None:
                    del self._words
                found = work()
            finally:
                if words is not None:
                    self._words = words
        if self._calls.watches_precision:
            estimate = self._estimate()
            self._calls.warn_of_precision(lambda: estimate)
            warn_of_stalling(self._calls, *estimate, self._handle.steps, series.arguments)
        return found
