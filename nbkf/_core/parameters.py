"""The named numbers of a nonlinear model, which a filter holds in one row."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._checks.arrays import FLOAT64, Array, checked, finite, numbers_of, snapshot
from ..kernels._host import Tape

_TAKEN = "x", "u", "dt", "given", "self", "members"
_MOST_ENTRIES = 4096


class Parameters(Mapping[str, Any]):
    """Read-only values by name, each a float or an array."""

    def __init__(self, values: Any) -> None:
        values = {} if values is None else values
        if not isinstance(values, Mapping):
            raise TypeError(f"parameters must be a dictionary, but is a {type(values).__name__}")
        self.shapes, self.places = dict[str, tuple[int, ...]](), dict[str, slice]()
        entries: list[float] = []
        for name, value in values.items():
            if not (isinstance(name, str) and name.isidentifier()) or name in _TAKEN:
                raise ValueError(f"{name!r} cannot be the name of a parameter")
            array = finite(f"parameter {name!r}", numbers_of(f"parameter {name!r}", value))
            if not 0 < array.size <= _MOST_ENTRIES - len(entries):
                raise ValueError(
                    f"parameter {name!r} has {array.size} entries, but each must have some, and "
                    f"all together at most {_MOST_ENTRIES}"
                )
            self.shapes[name] = array.shape
            self.places[name] = slice(len(entries), len(entries) + array.size)
            entries += array.ravel().tolist()
        self.row = np.array(entries, float)

    def __getitem__(self, name: str) -> Any:
        array = self.row[self.places[name]].reshape(self.shapes[name])
        return snapshot(array) if array.ndim else float(array)

    def __iter__(self) -> Iterator[str]:
        return iter(self.shapes)

    def __len__(self) -> int:
        return len(self.shapes)

    def __repr__(self) -> str:
        return repr(dict(self))

    def with_row(self, row: Array) -> "Parameters":
        return Parameters({k: row[self.places[k]].reshape(s) for k, s in self.shapes.items()})

    def place(self, name: str) -> slice:
        if name not in self.places:
            known = f"its parameters are {', '.join(map(repr, self))}" if self else "it has none"
            raise TypeError(f"the model has no parameter {name!r}; {known}")
        return self.places[name]

    def entries(self, name: str, value: Any, *lead: int, dtype: np.dtype[Any] = FLOAT64) -> Array:
        """New values for one parameter, checked and flattened."""
        self.place(name)
        return checked(name, value, (*lead, *self.shapes[name]), dtype).reshape(*lead, -1)

    def in_row(self, tape: Tape) -> Tape:
        """A tape that reads the row, in place of arguments of these names."""

        def renamed(op: str, *operands: Any) -> tuple[Any, ...]:
            if op == "input" and operands[0] in self.places:
                return op, "parameters", self.places[operands[0]].start + operands[1]
            return op, *operands

        return tape._replace(steps=tuple(renamed(*step) for step in tape.steps))


NO_PARAMETERS = Parameters(None)
