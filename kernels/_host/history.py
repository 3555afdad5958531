"""Python's view of the history of a filter or an IMM."""

import numpy as np

from .._jit.layout import Struct
from .._jit.structs import nth
from .._run.history import prediction_at, room_for
from .estimator import EstimatorHandle


class History:
    def __init__(self, handle: EstimatorHandle) -> None:
        self._ws, self._history = handle._ws, handle._ws.history

    def start(self, length: int) -> None:
        """Have a new history remember so many predictions."""
        history = self._history
        history.room, history.free = room_for(length, history.splits, self._ws.sensors)
        history.length = length
        history.order[0] = np.arange(history.order.size)
        for place in range(history.free):
            nth(history.updates, place).next = place + 1

    def watch(self, ages: bool) -> None:
        """Have an update refused if its age deserves a warning, or stop that."""
        self._history.watched, self._history.rounded_age = ages, np.nan

    @property
    def rounded_age(self) -> float:
        """The age as which such an update would have been taken, or else NaN."""
        return float(self._history.rounded_age) if self._history.watched else np.nan

    @property
    def length(self) -> int:
        """The number of predictions that it remembers when it is full."""
        return int(self._history.length)

    @property
    def predictions(self) -> int:
        """The number of the user's predictions that it has now."""
        return int(self._history.whole)

    @property
    def reach(self) -> float:
        """The greatest age."""
        records = self.records()
        return float(sum(float(each.dt) for each in records) if self._ws.takes_dt else len(records))

    def records(self) -> list[Struct]:
        """The predictions, and the pieces of those that were split, the oldest first."""
        return [prediction_at(self._history, k) for k in range(self._history.count)]
