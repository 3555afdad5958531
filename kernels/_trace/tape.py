"""A recorded function, which can be run on arrays, or on symbols with its exact derivatives."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from .._jit.layout import Matrix
from .graph import (
    ARITHMETIC,
    ELEMENTARY,
    PICK,
    RELATIONS,
    ROUNDINGS,
    Graph,
    Indexed,
    Lookup,
    Symbol,
)

_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    **ARITHMETIC,
    **ELEMENTARY,
    **ROUNDINGS,
    "fdiv": np.divide,
    "sqrt": np.sqrt,
    "copysign": np.copysign,
}
_LEAVES = ("constant", "input")
_READS_SIGN = {"atan2": (0, 1), "copysign": (1,), "fdiv": (1,), "pow": (0,)}  # of which operands
_DROPS_SIGN = ("fabs", "cos", "cosh", "acos", "acosh", "exp", "log", "log2", "log10", "erfc")
_ROOTS = ("sqrt", "cbrt", "pow")  # whose slopes are infinite at 0


def _picked_from_arrays(index: Any, *choices: Any) -> Any:
    index, *arrays = np.broadcast_arrays(np.rint(np.nan_to_num(index)).astype(int), *choices)
    return np.take_along_axis(np.array(arrays), index.clip(0, len(arrays) - 1)[np.newaxis], 0)[0]


class Tape(NamedTuple):
    """Each step is ("constant", number), ("input", name, index), or an operation of the graph
    with the numbers of earlier steps. The `results` are steps too, and fill an array of `shape`.
    """

    steps: tuple[tuple[Any, ...], ...]
    results: tuple[int, ...]
    shape: tuple[int, ...]

    def evaluate(self, roundoff: Callable[[], Any] | None = None, **inputs: Any) -> Matrix:
        """Run on arrays that have each vector along their last axis.

        `roundoff` draws relative errors, of the shape of the other axes, to put on every number.
        """
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for op, *operands in self.steps:
                if op == "constant":
                    value = np.float64(operands[0])
                elif op == "input":
                    value = inputs[operands[0]][..., operands[1]]
                elif op in RELATIONS:
                    a, b, yes, no = (values[i] for i in operands)
                    value = np.where(RELATIONS[op](a, b), yes, no)
                elif op == PICK:
                    value = _picked_from_arrays(*(values[i] for i in operands))
                else:
                    value = (op if isinstance(op, Lookup) else _ON_ARRAYS[op])(
                        *(values[i] for i in operands)
                    )
                values.append(value * (1 + roundoff()) if roundoff else value)
        lead = np.broadcast_shapes(*(np.shape(A)[:-1] for A in inputs.values()))
        columns = [np.broadcast_to(values[i], lead) for i in self.results]
        return np.stack(columns, axis=-1).reshape((*lead, *self.shape))

    def derivatives(self) -> int:
        """How many the steps have by the entries of x, which the work of a Jacobian follows."""
        masks: list[int] = []
        for op, *operands in self.steps:
            own = 1 << operands[1] if op == "input" and operands[0] == "x" else 0
            masks.append(own if op in _LEAVES else reduce(or_, (masks[i] for i in operands)))
        return sum(mask.bit_count() for mask in masks)

    def signed_zeros(self) -> set[int]:
        """The steps in which the sign of a zero may change a result, as in arctan2(0, -1)."""
        found = set[int]()
        for i, (op, *operands) in reversed(list(enumerate(self.steps))):
            found.update(operands[k] for k in _READS_SIGN.get(op, ()))
            square = op == "fmul" and operands[0] == operands[1]
            if i in found and op not in _LEAVES + _DROPS_SIGN and not square:
                found.update(operands[2:] if op in RELATIONS else operands)
        return found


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
    "pow": lambda y, a, b: (
        b * _of("pow", a, b - 1),
        a.choose_by("==", y, 0, 0, y * _of("log", a)),
    ),
    "exp": lambda y, a: (y,),
    "expm1": lambda y, a: (_of("exp", a),),
    "log": lambda y, a: (1 / a,),
    "log2": lambda y, a: (1 / math.log(2) / a,),
    "log10": lambda y, a: (1 / math.log(10) / a,),
    "fmod": lambda y, a, b: (1, _of("rint", _of("fdiv", y - a, b))),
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


def applied(op: str, a: Symbol, *others: Symbol) -> Symbol:
    """With the folding of `Symbol`, but for a / a, which would leave a guard."""
    if op in RELATIONS:
        return a.choose_by(op, a, *others)
    if op in ("fadd", "fsub", "fmul", "fneg", "fabs"):
        return a.graph.lift(ARITHMETIC[op](a, *others))
    if op == "fdiv" and abs(a) is not abs(others[0]):
        return a / others[0]
    return a.graph.apply(op, a, *others)


def _with_signed_zero(op: str, a: Symbol, *others: Symbol) -> Symbol:
    """Without the foldings that may change the sign of a zero, such as 0 − a into −a."""
    graph, operands = a.graph, (a, *others)
    negatives = op in ("fadd", "fsub") and a.op == "fneg" == (others[0] * (1, -1)[op == "fsub"]).op
    if op not in RELATIONS and (negatives or any(operand.is_constant(0) for operand in operands)):
        return graph.apply(op, *operands, keep_sign=True)
    value = applied(op, *operands)
    return a.choose_by("==", a, 0, a, value) if op == "sin" else value  # whose series gives +0


def _picked(index: Symbol, choices: Sequence[Symbol], first: int = 0) -> Symbol:
    """The choice at an index, which counts from `first`, by a tree of comparisons."""
    if len(choices) == 1:
        return choices[0]
    half = len(choices) // 2
    sides = _picked(index, choices[:half], first), _picked(index, choices[half:], first + half)
    return index.choose_by("<", index, first + half, *sides)


def _step_between(steps: Sequence[tuple[Any, ...]]) -> int:
    """The distance between some steps that read evenly spaced parameters, or else 0."""
    if len(steps) < 3 or any(step[:2] != ("input", "parameters") for step in steps):
        return 0
    distances = set(np.diff([step[2] for step in steps]).tolist())
    return distances.pop() if len(distances) == 1 else 0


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


def _past_a_root(slope: Symbol, partial: Any, smooth: bool) -> Symbol:
    """Their product, for a slope that may have come through the root of 0.

    The slope of |v| at rest is 0 × ∞, but bounded, so a partial of 0 leaves nothing of it. That is
    why |v| v has a derivative. A `smooth` factor that is 0 does the same to an infinite slope.
    """
    product, partial = _chained(slope, partial), slope.graph.lift(partial)
    at_zero = 0 if smooth else slope.choose_by("==", slope, slope, product, 0)
    return slope.choose_by("==", partial, 0, at_zero, product)


class Replay:
    """A tape, run on symbols."""

    def __init__(self, tape: Tape, graph: Graph, inputs: Mapping[str, Any]) -> None:
        self._tape, self._zero, signed = tape, graph.lift(0), tape.signed_zeros()
        self._values: list[Symbol] = []
        self._partials: dict[int, Sequence[Any]] = {}
        self._numbers = set[int]()  # the steps made of the model's numbers and dt alone
        for i, (op, *operands) in enumerate(tape.steps):
            if op in _LEAVES:
                value = operands[0] if op == "constant" else inputs[operands[0]][operands[1]]
                self._values.append(graph.lift(value))
                plain = op == "constant" or operands[0] in ("literals", "parameters", "dt")
            elif op == PICK:
                self._values.append(self._pick(*operands))
                plain = self._numbers.issuperset(operands)
            else:
                apply = _with_signed_zero if i in signed else applied
                self._values.append(apply(op, *(self._values[k] for k in operands)))
                plain = self._numbers.issuperset(operands)
            self._numbers.update([i] * plain)
        self.results = [self._values[i] for i in tape.results]

    def _pick(self, index: int, *choices: int) -> Symbol:
        """Parameters are read in place, in a time that does not grow with their number."""
        at, values = self._values[index], [self._values[k] for k in choices]
        step = _step_between([self._tape.steps[k] for k in choices])
        if step and not at.is_constant():
            return at.graph.apply(Indexed(len(values), step), at, *values[:2])
        return _picked(at, values)

    def _term(self, i: int, place: int, slope: Symbol, rooted: set[int]) -> Symbol:
        """What one operand's slope adds to that of step i."""
        op, *operands = self._tape.steps[i]
        if i not in self._partials:
            values = (self._values[k] for k in (i, *operands))
            self._partials[i] = _PARTIALS[op](*values)
        partial, other = self._partials[i][place], operands[-1 - place]
        scaled = (op == "fmul" or (op, place) == ("fdiv", 0)) and other in self._numbers
        if scaled or operands[place] not in rooted:
            return _chained(slope, partial)
        jumps = self._tape.steps[other][0] in (*RELATIONS, *ROUNDINGS, "copysign")
        return _past_a_root(slope, partial, op == "fmul" and other not in rooted and not jumps)

    def slopes(self, name: str, direction: Sequence[Any] | Matrix) -> list[Symbol]:
        """The derivatives of the results as one input moves in a direction."""
        slopes, zero, steps = list[Symbol](), self._zero, self._tape.steps
        rooted = set[int]()  # the steps whose slopes may have come through the root of 0
        for i, (op, *operands) in enumerate(steps):
            moving = [] if op in _LEAVES else [k for k in operands if slopes[k] is not zero]
            slope = zero + direction[operands[1]] if op == "input" and operands[0] == name else zero
            if moving and op in RELATIONS:
                a, b = (self._values[k] for k in operands[:2])
                slope = a.choose_by(op, a, b, *(slopes[k] for k in operands[2:]))
            elif moving and op == PICK:
                slope = _picked(self._values[operands[0]], [slopes[k] for k in operands[1:]])
            elif moving and not isinstance(op, Lookup):
                places = (place for place, k in enumerate(operands) if k in moving)
                slope = sum((self._term(i, p, slopes[operands[p]], rooted) for p in places), zero)
            # Past a sum with a plain term a zero is chance, and testing for it would be dear.
            carried = all if op in ("fadd", "fsub") else any
            fresh = op in _ROOTS and steps[operands[0]][0] not in RELATIONS
            if moving and (fresh or carried(k in rooted for k in moving)):
                rooted.add(i)
            slopes.append(slope)
        return [slopes[i] for i in self._tape.results]
