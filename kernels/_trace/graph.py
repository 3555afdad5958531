"""Numbers that record the arithmetic done on them, less what their constants make needless.

Equal expressions are one symbol. Each has a sample value, which decides the branches of the code
that is traced, and each decision leaves a guard. The graph is right for finite inputs that meet
all of its guards.
"""

import hashlib
import math
import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from typing import Any, ClassVar, NamedTuple, Self, SupportsFloat, TypeAlias

import numpy as np

from .._jit.layout import Matrix

Operand: TypeAlias = "Symbol | float"

# Operations have LLVM's names. A relation as an operation takes (a, b, yes, no), and chooses.
RELATIONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
}
NARROW = "narrow"  # rounds a float64 to the nearest float32
ARITHMETIC: dict[str, Callable[..., float]] = {
    "fadd": operator.add,
    "fsub": operator.sub,
    "fmul": operator.mul,
    "fdiv": lambda a, b: a / b if b else a * math.copysign(math.inf, b),
    "fneg": operator.neg,
    "fabs": abs,
    "sqrt": lambda a: math.sqrt(a) if a >= 0 else math.nan,
    "copysign": math.copysign,
    NARROW: lambda a: a if not abs(a) <= float(np.finfo("f").max) else float(np.float32(a)),
}
PICK = "pick"  # in a tape, takes (i, *values) to values[i]
GATHER = "gather"  # makes a vector of numbers
STORED = "stored"  # is a vector in memory, whose lanes are loaded and not shuffled out
ROUNDINGS: dict[str, Any] = {name: getattr(np, name) for name in ("floor", "ceil", "rint", "trunc")}
_IN_NUMPY = """sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp expm1 log log1p
    log2 log10 pow cbrt fmod"""
# By their names in C's mathematical library.
ELEMENTARY: dict[str, Any] = {
    **{name: getattr(np, name) for name in _IN_NUMPY.split()},
    **{name: np.vectorize(getattr(math, name), "d") for name in ("erf", "erfc")},
}


class Lookup(str):
    """The operation that reads an entry of some numbers. It is named after them."""

    values: Matrix

    def __new__(cls, values: Matrix) -> Self:
        values = np.array(values, float)
        table = super().__new__(cls, f"table_{hashlib.sha256(values.tobytes()).hexdigest()[:16]}")
        table.values = values
        return table

    def __reduce__(self) -> tuple[Any, ...]:
        return Lookup, (self.values,)

    def __call__(self, index: Any) -> Any:
        return self.values[np.rint(np.nan_to_num(index)).clip(0, len(self.values) - 1).astype(int)]


class Indexed(str):
    """The operation that reads one of `size` inputs, which lie `step` entries apart.

    Its operands are the index, and the first two of those inputs.
    """

    size: int
    step: int

    def __new__(cls, size: int, step: int) -> Self:
        indexed = super().__new__(cls, f"indexed{size, step}")
        indexed.size, indexed.step = size, step
        return indexed


class Shuffle(str):
    """The operation that picks some lanes of two vectors. Those of the second count on."""

    lanes: tuple[int, ...]

    def __new__(cls, lanes: Iterable[int]) -> Self:
        lanes = tuple(lanes)
        shuffle = super().__new__(cls, f"shuffle{lanes}")
        shuffle.lanes = lanes
        return shuffle


class Symbol:
    """A "constant", an "input" from `place`, or an operation on the symbols in `operands`.

    It is one number, or a vector of `width` numbers, whose sample means nothing.
    """

    __slots__ = ("graph", "index", "op", "operands", "place", "sample", "width")
    __array_ufunc__ = None

    def __init__(
        self, graph: "Graph", op: str, operands: tuple["Symbol", ...], sample: float
    ) -> None:
        self.graph, self.op, self.operands, self.sample = graph, op, operands, sample
        self.index, self.width = len(graph.symbols), 1
        self.place: Any = None

    def is_constant(self, value: float | None = None) -> bool:
        return self.op == "constant" and (value is None or value == self.sample)

    def __add__(self, other: Operand) -> "Symbol":
        return _sum(self, self.graph.lift(other))

    def __sub__(self, other: Operand) -> "Symbol":
        return _sum(self, -self.graph.lift(other))

    def __rsub__(self, other: float) -> "Symbol":
        return -self + other

    def __mul__(self, other: Operand) -> "Symbol":
        return _product(self, self.graph.lift(other))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Operand) -> "Symbol":
        return _quotient(self, self.graph.lift(other))

    def __rtruediv__(self, other: float) -> "Symbol":
        return self.graph.lift(other) / self

    def __neg__(self) -> "Symbol":
        return self.operands[0] if self.op == "fneg" else self.graph.apply("fneg", self)

    def __abs__(self) -> "Symbol":
        return self.graph.apply("fabs", _unsigned(self))

    def sqrt(self) -> "Symbol":
        return self.graph.apply("sqrt", self)

    def copysign(self, sign: Operand) -> "Symbol":
        return self.graph.apply("copysign", self, self.graph.lift(sign))

    def choose_by(self, relation: str, *operands: Operand) -> "Symbol":
        """Of (a, b, yes, no), `yes` if a stands in that relation to b. It leaves no guard."""
        a, b, yes, no = map(self.graph.lift, operands)
        if relation == "<" and a.is_constant(0) and is_flag(b):
            return b.choose_by(b.op, *b.operands[:2], yes, no)
        yes, no = _side(yes, relation, a, b, 2), _side(no, relation, a, b, 3)
        if relation == "<" and (a.is_constant(math.inf) or b.is_constant(-math.inf)):
            return no
        if yes is no or (a.is_constant() and b.is_constant()):
            return yes if RELATIONS[relation](a.sample, b.sample) else no
        return self.graph.apply(relation, a, b, yes, no)

    def __lt__(self, other: Operand) -> bool:
        return self.graph.decide("<", self, other)

    def __le__(self, other: Operand) -> bool:
        return self.graph.decide("<=", self, other)

    def __gt__(self, other: Operand) -> bool:
        return self.graph.decide("<", other, self)

    def __ge__(self, other: Operand) -> bool:
        return self.graph.decide("<=", other, self)

    def __eq__(self, other: Any) -> bool:
        return self.graph.decide("==", self, other)

    def __ne__(self, other: Any) -> bool:
        return self.graph.decide("!=", self, other)

    def __bool__(self) -> bool:
        return self != 0

    def __repr__(self) -> str:
        if self.operands:
            return f"{self.op}({', '.join(f'#{operand.index}' for operand in self.operands)})"
        return repr(self.sample if self.is_constant() else self.place)


def is_flag(a: Symbol) -> bool:
    """Whether a symbol is 1 if some relation holds, and else 0."""
    return a.op in RELATIONS and a.operands[2].is_constant(1) and a.operands[3].is_constant(0)


def _is_masked_by(a: Symbol, flag: Symbol) -> bool:
    """Whether a symbol is a flag, or has it as a factor, so that a further one changes nothing."""
    factors = a.operands if a.op == "fmul" else (a,)
    return is_flag(flag) and any(factor is flag for factor in factors)


def _side(value: Symbol, relation: str, a: Symbol, b: Symbol, place: int) -> Symbol:
    """A value on one side of a choice, where the same choice inside it is settled."""
    if value.op == "fneg":
        return -_side(-value, relation, a, b, place)
    same = value.op == relation and value.operands[0] is a and value.operands[1] is b
    return value.operands[place] if same else value


def _ordered(a: Symbol, b: Symbol) -> tuple[Symbol, Symbol]:
    return (a, b) if (a.op == "constant", a.index) < (b.op == "constant", b.index) else (b, a)


# Signs are moved outward, where a sum absorbs them.
def _unsigned(a: Symbol) -> Symbol:
    return -a if a.op == "fneg" or (a.op == "constant" and a.sample < 0) else a


def _sum(a: Symbol, b: Symbol) -> Symbol:
    if b.is_constant(0) or a.is_constant(0):
        return a if b.is_constant(0) else b
    graph = a.graph
    if a.op == "fneg":
        return -_sum(-a, -b) if b.op == "fneg" else _sum(b, a)
    if b.op == "fneg":
        return graph.lift(0) if a is -b else graph.apply("fsub", a, -b)
    return graph.apply("fadd", *_ordered(a, b))


def _product(a: Symbol, b: Symbol) -> Symbol:
    if a.is_constant(0) or b.is_constant(0):
        return a if a.is_constant(0) else b
    x, y = _unsigned(a), _unsigned(b)
    if x.is_constant(1) or y.is_constant(1):
        size = y if x.is_constant(1) else x
    elif _is_masked_by(x, y) or _is_masked_by(y, x):
        size = x if _is_masked_by(x, y) else y
    else:
        size = a.graph.apply("fmul", *_ordered(x, y))
    return size if (x is a) == (y is b) else -size


def _quotient(a: Symbol, b: Symbol) -> Symbol:
    if a.is_constant(0) and not b.is_constant(0):
        return a
    x, y = _unsigned(a), _unsigned(b)
    if x is y and y != 0:
        size = a.graph.lift(1)
    else:
        size = x if y.is_constant(1) else a.graph.apply("fdiv", x, y)
    return size if (x is a) == (y is b) else -size


class Guard(NamedTuple):
    """A relation that must hold, which none does with NaN."""

    relation: str
    a: Symbol
    b: Symbol


class Write(NamedTuple):
    """An assignment to an entry of a matrix, when the graph had so many symbols."""

    matrix: Matrix
    at: Any
    symbols: int


class Symbols(np.ndarray):
    """A matrix of one graph's symbols, on which the kernels run."""

    number: ClassVar[Any]  # makes a symbol of a number
    finfo: ClassVar[Any]
    graph: ClassVar["Graph"]

    def __setitem__(self, index: Any, value: Any) -> None:
        if self.graph.writes is not None:
            self.graph.writes.append(Write(self, index, len(self.graph.symbols)))
        super().__setitem__(index, value if isinstance(value, np.ndarray) else self.number(value))


class Graph:
    """Symbols in the order of their making, which is one in which they can be computed."""

    def __init__(self, dtype: Any = float) -> None:
        self.symbols: dict[Hashable, Symbol] = {}
        self.guards: dict[Hashable, Guard] = {}
        self.writes: list[Write] | None = None  # a list has them noted
        self.wide: set[int] = set()  # the indices of those in float64, if the others are not
        members = {"number": staticmethod(self.lift), "finfo": np.finfo(dtype), "graph": self}
        self._matrix = type("Symbols", (Symbols,), members)

    def lift(self, value: Operand) -> Symbol:
        """A number as a constant, and a symbol as it is."""
        if isinstance(value, Symbol):
            return value
        if (found := self.symbols.get(value := float(value) + 0.0)) is None:
            found = self.symbols[value] = Symbol(self, "constant", (), value)
        return found

    def input(self, place: Any, sample: SupportsFloat, width: int = 1) -> Symbol:
        if (found := self.symbols.get(key := ("input", place, width))) is None:
            found = self.symbols[key] = Symbol(self, "input", (), float(sample))
            found.place, found.width = place, width
        return found

    def _of_vectors(self, op: str, operands: Sequence[Symbol], width: int) -> Symbol:
        key = op, *[operand.index for operand in operands]
        if (found := self.symbols.get(key)) is None:
            found = self.symbols[key] = Symbol(self, op, tuple(operands), 1.0)
            found.width = width
        return found

    def gather(self, numbers: Sequence[Symbol]) -> Symbol:
        """The vector of these numbers."""
        return self._of_vectors(GATHER, numbers, len(numbers))

    def spread(self, a: Symbol, width: int) -> Symbol:
        """A number in every lane of a vector, and a vector as it is."""
        if a.width == width:
            return a
        if isinstance(a.op, Shuffle) and a.operands[0].op != STORED:
            return self.shuffle(a.operands[0], a.operands[1], a.op.lanes * width)
        return self.gather([a] * width)

    def shuffle(self, a: Symbol, b: Symbol, lanes: Sequence[int]) -> Symbol:
        """Some lanes of two vectors, of which one may be a number that stands for a vector."""
        both = [self.spread(side, max(a.width, b.width)) for side in (a, b)]
        return self._of_vectors(Shuffle(lanes), both, len(lanes))

    def matrix(self, rows: int, columns: int) -> Matrix:
        """Room for symbols."""
        return np.empty((rows, columns), object).view(self._matrix)

    def apply(self, op: str, *operands: Symbol, keep_sign: bool = False) -> Symbol:
        """No constant is −0, so with `keep_sign` an operation that gives that stays one."""
        key = op, *[operand.index for operand in operands]
        if (found := self.symbols.get(key)) is None:
            if (width := max([operand.width for operand in operands])) > 1:
                return self._of_vectors(op, [self.spread(a, width) for a in operands], width)
            samples = [operand.sample for operand in operands]
            if op in RELATIONS:
                sample = samples[2 if RELATIONS[op](*samples[:2]) else 3]
            elif op in ARITHMETIC:
                sample = ARITHMETIC[op](*samples)
            elif isinstance(op, Indexed):
                sample = samples[1]
            elif isinstance(op, Lookup):
                sample = float(op(*samples))
            else:
                with np.errstate(all="ignore"):
                    sample = float((ELEMENTARY.get(op) or ROUNDINGS[op])(*samples))
            lost = keep_sign and sample == 0 and math.copysign(1, sample) < 0
            if not lost and all(operand.op == "constant" for operand in operands):
                return self.lift(sample)
            found = self.symbols[key] = Symbol(self, op, operands, sample)
        return found

    def decide(self, relation: str, first: Operand, second: Operand) -> bool:
        """Take the way of the samples, and leave a guard that makes sure of it."""
        a, b = self.lift(first), self.lift(second)
        holds = RELATIONS[relation](a.sample, b.sample)
        if not (a.is_constant() and b.is_constant()):
            if not holds:
                relation, a, b = {"<": "<=", "<=": "<", "==": "!=", "!=": "=="}[relation], b, a
            self.guards[relation, a.index, b.index] = Guard(relation, a, b)
        return holds

    def assume_at_most(self, a: Symbol, b: Symbol) -> bool:
        """Take the way of a ≤ b whatever the samples are, and leave a guard for it."""
        a, b = (self.spread(side, max(a.width, b.width)) for side in (a, b))
        self.guards["<=", a.index, b.index] = Guard("<=", a, b)
        return True


def needed(
    results: Iterable[Symbol], guards: Iterable[Guard] = (), at_hand: Container[int] = ()
) -> list[Symbol]:
    """All that these depend on, in the order of their making, but for some that are `at_hand`."""
    found: dict[int, Symbol] = {}
    waiting = [*results, *(side for guard in guards for side in guard[1:])]
    while waiting:
        if (symbol := waiting.pop()).index not in found and symbol.index not in at_hand:
            found[symbol.index] = symbol
            waiting += symbol.operands
    return [found[index] for index in sorted(found)]


def count(symbols: Iterable[Symbol]) -> Counter[str]:
    """How often each operation occurs."""
    return Counter(symbol.op for symbol in symbols if symbol.operands)


def _carried(symbols: Iterable[Symbol]) -> set[int]:
    """The terms and factors that are finite if these are."""
    found, waiting = set[int](), list(symbols)
    while waiting:
        if (symbol := waiting.pop()).op in ("fadd", "fsub", "fmul", "fneg", "fabs"):
            waiting += [operand for operand in symbol.operands if operand.index not in found]
            found.update(operand.index for operand in symbol.operands)
    return found


def merge_bounds(
    guards: Iterable[Guard], large: float, finite: float, in_lanes: Container[int] = ()
) -> list[Guard]:
    """Fewer and stricter guards: one sum of squares stands for all `large` bounds.

    It leaves out a value that need only be `finite`, and that would spoil another if it were not.
    Values `in_lanes` keep their own bounds, which whole vectors test.
    """
    own = defaultdict(list)
    kept, bounded, strict, largest = [], {}, set(), finite**0.5 / 2
    for guard in guards:
        relation, a, b = guard
        above = b.is_constant() and b.sample >= large
        if relation in ("<", "<=") and (above or (a.is_constant() and a.sample <= -large)):
            value, bound = (_unsigned(a), b.sample) if above else (_unsigned(b), -a.sample)
            value = value.operands[0] if value.op == "fabs" else value
            bounded[value.index], largest = value, min(largest, bound / 2)
            strict |= {value.index} if bound < finite else set()
            own[value.index].append(guard)
        else:
            kept.append(guard)
    for index in _carried(bounded.values()) - strict:
        bounded.pop(index, None)
    for index in [index for index in bounded if index in in_lanes]:
        kept += own[index]
        del bounded[index]
    if bounded:
        squares = [bounded[index] * bounded[index] for index in sorted(bounded)]
        chains = -(-len(squares) // 8)  # short ones, so that their latencies overlap
        zero = squares[0].graph.lift(0)
        total = sum((sum(squares[i::chains], zero) for i in range(chains)), zero)
        kept.append(Guard("<=", total, zero.graph.lift(largest * largest)))
    return kept
