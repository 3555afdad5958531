"""A recorded function, which can be run on arrays, or on symbols with its exact derivatives."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._compiler.layout import Matrix
from .graph import ARITHMETIC, ELEMENTARY, RELATIONS, ROUNDINGS, Graph, Symbol

_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    **ARITHMETIC,
    **ELEMENTARY,
    **ROUNDINGS,
    "fdiv": np.divide,
    "sqrt": np.sqrt,
    "copysign": np.copysign,
}


class Tape(NamedTuple):
    """Each step is ("constant", number), ("input", name, index), or an operation of the graph
    with the numbers of earlier steps. The `results` are steps too, and fill an array of `shape`.
    """

    steps: tuple[tuple[Any, ...], ...]
    results: tuple[int, ...]
    shape: tuple[int, ...]

    def evaluate(self, **inputs: Any) -> Matrix:
        """Run on arrays that have each vector along their last axis."""
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for op, *operands in self.steps:
                if op == "constant":
                    values.append(np.float64(operands[0]))
                elif op == "input":
                    values.append(inputs[operands[0]][..., operands[1]])
                elif op in RELATIONS:
                    a, b, yes, no = (values[i] for i in operands)
                    values.append(np.where(RELATIONS[op](a, b), yes, no))
                else:
                    values.append(_ON_ARRAYS[op](*(values[i] for i in operands)))
        lead = np.broadcast_shapes(*(np.shape(A)[:-1] for A in inputs.values()))
        columns = [np.broadcast_to(values[i], lead) for i in self.results]
        return np.stack(columns, axis=-1).reshape((*lead, *self.shape))


def _of(name: str, *operands: Any) -> Symbol:
    graph: Graph = next(a for a in operands if isinstance(a, Symbol)).graph
    return graph.apply(name, *map(graph.lift, operands))


# The derivative of y by each operand.
_PARTIALS: dict[str, Callable[..., Sequence[Any]]] = {
    "fadd": lambda y, a, b: (1, 1),
    "fsub": lambda y, a, b: (1, -1),
    "fmul": lambda y, a, b: (b, a),
    "fdiv": lambda y, a, b: (1 / b, -y * (1 / b)),
    "fneg": lambda y, a: (-1,),
    "fabs": lambda y, a: (_of("copysign", 1, a),),
    "copysign": lambda y, a, b: (_of("copysign", 1, a) * _of("copysign", 1, b), 0),
    "sqrt": lambda y, a: (0.5 / y,),
    "cbrt": lambda y, a: (1 / (3 * y * y),),
    "pow": lambda y, a, b: (b * _of("pow", a, b - 1), y * _of("log", a)),
    "exp": lambda y, a: (y,),
    "expm1": lambda y, a: (_of("exp", a),),
    "log": lambda y, a: (1 / a,),
    "log1p": lambda y, a: (1 / (1 + a),),
    "sin": lambda y, a: (_of("cos", a),),
    "cos": lambda y, a: (-_of("sin", a),),
    "tan": lambda y, a: (1 + y * y,),
    "asin": lambda y, a: (1 / ((1 - a) * (1 + a)).sqrt(),),
    "acos": lambda y, a: (-1 / ((1 - a) * (1 + a)).sqrt(),),
    "atan": lambda y, a: (1 / (1 + a * a),),
    "atan2": lambda y, a, b: (b * (r := 1 / (a * a + b * b)), -a * r),
    "sinh": lambda y, a: (_of("cosh", a),),
    "cosh": lambda y, a: (_of("sinh", a),),
    "tanh": lambda y, a: ((1 - y) * (1 + y),),
    "asinh": lambda y, a: (1 / (a * a + 1).sqrt(),),
    "acosh": lambda y, a: (1 / ((a - 1) * (a + 1)).sqrt(),),
    "atanh": lambda y, a: (1 / ((1 - a) * (1 + a)),),
    "erf": lambda y, a: (2 / math.sqrt(math.pi) * _of("exp", -a * a),),
    "erfc": lambda y, a: (-2 / math.sqrt(math.pi) * _of("exp", -a * a),),
    **dict.fromkeys(ROUNDINGS, lambda y, a: (0,)),
}


def _applied(op: str, a: Symbol, *others: Symbol) -> Symbol:
    """With the folding of `Symbol`, but for a / a, which would leave a guard."""
    if op in RELATIONS:
        return a.choose_by(op, a, *others)
    if op in ("fadd", "fsub", "fmul", "fneg", "fabs"):
        return a.graph.lift(ARITHMETIC[op](a, *others))
    if op == "fdiv" and abs(a) is not abs(others[0]):
        return a / others[0]
    return a.graph.apply(op, a, *others)


def _chained(slope: Symbol, partial: Any) -> Symbol:
    """Their product. A branch that does not move keeps the slope 0, even if the partial is not
    finite, as for sqrt(maximum(x, 0)).
    """
    if slope.op == "fneg":
        return -_chained(-slope, partial)
    if slope.op in RELATIONS and any(
        branch.is_constant(0) or branch.op in RELATIONS for branch in slope.operands[2:]
    ):
        a, b, yes, no = slope.operands
        return a.choose_by(slope.op, a, b, _chained(yes, partial), _chained(no, partial))
    return slope * slope.graph.lift(partial)


class Replay:
    """A tape, run on symbols."""

    def __init__(self, tape: Tape, graph: Graph, inputs: Mapping[str, Any]) -> None:
        self._tape, self._zero = tape, graph.lift(0)
        self._values: list[Symbol] = []
        for op, *operands in tape.steps:
            if op in ("constant", "input"):
                value = operands[0] if op == "constant" else inputs[operands[0]][operands[1]]
                self._values.append(graph.lift(value))
            else:
                self._values.append(_applied(op, *(self._values[i] for i in operands)))
        self.results = [self._values[i] for i in tape.results]

    def slopes(self, name: str, direction: Sequence[Any] | Matrix) -> list[Symbol]:
        """The derivatives of the results as one input moves in a direction."""
        slopes, zero = list[Symbol](), self._zero
        for value, (op, *operands) in zip(self._values, self._tape.steps, strict=True):
            slope = zero
            if op == "input" and operands[0] == name:
                slope = zero + direction[operands[1]]
            elif op in RELATIONS:
                a, b = (self._values[i] for i in operands[:2])
                slope = a.choose_by(op, a, b, *(slopes[i] for i in operands[2:]))
            elif op in _PARTIALS and any(slopes[i] is not zero for i in operands):
                partials = _PARTIALS[op](value, *(self._values[i] for i in operands))
                slope = sum(map(_chained, (slopes[i] for i in operands), partials), zero)
            slopes.append(slope)
        return [slopes[i] for i in self._tape.results]
