"""A small language for writing explicit vector code.

A generator is an ordinary function that runs at compile time. It receives a `Code` and one
`Rows` for each matrix, and whatever it computes with `Value`s becomes LLVM instructions.
LLVM lowers vectors of any width for any processor, so nothing here is tied to x86.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

from llvmlite import ir
from numba import types

from . import internals
from .blocks import READABLE, WRITABLE, Block, BlockType
from .elements import INDEX, intrinsic, limits
from .kernel import Lowering, Specialiser

_LANE = ir.IntType(32)

Index: TypeAlias = "int | Value"


@cache
def register_file() -> tuple[int, int]:
    """The bytes in a vector register of this processor, and how many it has."""
    triple, _, features = internals.processor()
    enabled = features.split(",")
    if "+avx512f" in enabled:
        return 64, 32
    if "+avx" in enabled:
        return 32, 16
    return 16, 16 if triple.startswith("x86") else 32


@cache
def _mask(lanes: tuple[int, ...]) -> Any:
    return ir.VectorType(_LANE, len(lanes))(list(lanes))


class Value:
    """A number, vector or mask of the generated code. Scalars broadcast against vectors."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder = builder
        self.ir = value

    @property
    def width(self) -> int:
        """The number of lanes, or 0 for a scalar."""
        return int(getattr(self.ir.type, "count", 0))

    def _new(self, value: Any) -> "Value":
        return Value(self.builder, value)

    def align(self, *others: "Value | float") -> list[Any]:
        """This value and others as LLVM operands of one width."""
        scalar = self.ir.type.element if self.width else self.ir.type
        values = [v if isinstance(v, Value) else self._new(scalar(v)) for v in (self, *others)]
        width = max(value.width for value in values)
        return [v.ir if v.width == width else v.broadcast(width).ir for v in values]

    def _arithmetic(self, name: str, other: "Value | float") -> "Value":
        operands = self.align(other)
        scalar = getattr(operands[0].type, "element", operands[0].type)
        prefix = "" if isinstance(scalar, ir.IntType) else "f"
        return self._new(getattr(self.builder, prefix + name)(*operands))

    def __add__(self, other: "Value | float") -> "Value":
        return self._arithmetic("add", other)

    def __sub__(self, other: "Value | float") -> "Value":
        return self._arithmetic("sub", other)

    def __mul__(self, other: "Value | float") -> "Value":
        return self._arithmetic("mul", other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: float) -> "Value":
        return self._new(self.align(other)[1]) - self

    def __truediv__(self, other: "Value | float") -> "Value":
        return self._arithmetic("div", other)

    def __rtruediv__(self, other: float) -> "Value":
        return self._new(self.align(other)[1]) / self

    def __and__(self, other: "Value | int") -> "Value":
        return self._new(self.builder.and_(*self.align(other)))

    def __neg__(self) -> "Value":
        return self._new(self.builder.fneg(self.ir))

    def __abs__(self) -> "Value":
        return self.apply("fabs")

    def compare(self, relation: str, other: "Value | float") -> "Value":
        operands = self.align(other)
        scalar = getattr(operands[0].type, "element", operands[0].type)
        integer = isinstance(scalar, ir.IntType)
        compare = self.builder.icmp_signed if integer else self.builder.fcmp_ordered
        return self._new(compare(relation, *operands))

    def __le__(self, other: "Value | float") -> "Value":
        return self.compare("<=", other)

    def __ge__(self, other: "Value | float") -> "Value":
        return self.compare(">=", other)

    def __lt__(self, other: "Value | float") -> "Value":
        return self.compare("<", other)

    def __gt__(self, other: "Value | float") -> "Value":
        return self.compare(">", other)

    def apply(self, name: str, *others: "Value | float") -> "Value":
        """Call an LLVM intrinsic such as sqrt or copysign."""
        return self._new(intrinsic(self.builder, name, *self.align(*others)))

    def plus_product(self, a: "Value", b: "Value") -> "Value":
        return a.apply("fmuladd", b, self)

    def minus_product(self, a: "Value", b: "Value") -> "Value":
        return self.plus_product(-a, b)

    def where(self, mask: "Value", otherwise: "Value | float") -> "Value":
        return self._new(self.builder.select(mask.ir, *self.align(otherwise)))

    def lane(self, index: Index) -> "Value":
        return self._new(self.builder.extract_element(self.ir, operand(index)))

    def with_lane(self, index: Index, scalar: "Value") -> "Value":
        return self._new(self.builder.insert_element(self.ir, scalar.ir, operand(index)))

    def shuffle(self, lanes: Sequence[int | None], other: "Value | None" = None) -> "Value":
        """Pick lanes of this vector followed by `other`. Without `other`, None is any value."""
        mask = _mask(tuple(self.width if lane is None else lane for lane in lanes))
        second = other.ir if other else self.ir.type(ir.Undefined)
        return self._new(self.builder.shuffle_vector(self.ir, second, mask))

    def broadcast(self, width: int) -> "Value":
        vector = ir.VectorType(self.ir.type, width)
        if isinstance(self.ir, ir.Constant):
            return self._new(vector([self.ir] * width))
        return self._new(vector(ir.Undefined)).with_lane(0, self).shuffle([0] * width)

    def every(self, lanes: int) -> "Value":
        """Whether a mask holds in each of its first `lanes` lanes."""
        bits = self.builder.bitcast(self.shuffle(range(lanes)).ir, ir.IntType(lanes))
        return self._new(self.builder.icmp_signed("==", bits, bits.type(-1)))

    def total(self, lanes: int) -> "Value":
        """The sum of the first `lanes` lanes."""
        value = self
        if lanes < self.width:
            zeros = self._new(self.ir.type(None))
            value = self.shuffle([i + self.width * (i >= lanes) for i in range(self.width)], zeros)
        while (half := value.width // 2) > 0:
            value = value.shuffle(range(half)) + value.shuffle(range(half, 2 * half))
        return value.lane(0)


Exit: TypeAlias = Callable[[Value | None, Index], None]


def operand(index: Index) -> Any:
    return index.ir if isinstance(index, Value) else INDEX(index)


class Strip(NamedTuple):
    """The columns that one vector covers: `width` lanes from `start`, `used` of them real."""

    start: Index
    width: int
    used: int


class Code:
    """Where a generator's instructions go, with the facts of the processor and float type."""

    def __init__(self, builder: Any, element: Any) -> None:
        self.builder = builder
        self.limits = limits(element)
        self.scalar = ir.DoubleType() if element.bitwidth == 64 else ir.FloatType()
        self.itemsize: int = element.bitwidth // 8
        size, self.registers = register_file()
        self.lanes = size // self.itemsize

    def constant(self, number: float, width: int = 0) -> Value:
        value = Value(self.builder, self.scalar(float(number)))
        return value.broadcast(width) if width else value

    def index(self, index: Index) -> Value:
        return Value(self.builder, operand(index))

    def true(self) -> Value:
        return Value(self.builder, ir.IntType(1)(1))

    def lane_numbers(self, width: int) -> Value:
        return Value(self.builder, ir.VectorType(INDEX, width)(list(range(width))))

    def strips(self, columns: int) -> list[Strip]:
        """Cover a row with whole registers, and its end with the narrowest that will do."""
        used = [min(self.lanes, columns - start) for start in range(0, columns, self.lanes)]
        return [Strip(i * self.lanes, 1 << (n - 1).bit_length(), n) for i, n in enumerate(used)]

    def whole_strip(self, start: Index) -> Strip:
        return Strip(start, self.lanes, self.lanes)

    def fold(
        self,
        start: Index,
        stop: Index,
        values: list[Value],
        body: Callable[[Index, list[Value]], list[Value]],
        *,
        step: int = 1,
        unroll: bool = False,
    ) -> list[Value]:
        """Replace `values` by `body(i, values)` for each i, in a loop or written out."""
        if isinstance(start, int) and isinstance(stop, int) and (unroll or stop - start <= step):
            for i in range(start, stop, step):
                values = body(i, values)
            return values
        builder = self.builder
        before = builder.block
        head, inside, after = (builder.append_basic_block(name) for name in ("for", "do", "end"))
        builder.branch(head)
        builder.position_at_end(head)
        initial = [self.index(start), *values]
        counter, *carried = variables = [Value(builder, builder.phi(v.ir.type)) for v in initial]
        builder.cbranch((counter < self.index(stop)).ir, inside, after)
        builder.position_at_end(inside)
        results = body(counter, carried)
        for variable, first, then in zip(
            variables, initial, [counter + step, *results], strict=True
        ):
            variable.ir.add_incoming(first.ir, before)
            variable.ir.add_incoming(then.ir, builder.block)
        builder.branch(head).set_metadata("llvm.loop", _as_written(builder.module))
        builder.position_at_end(after)
        return carried

    def each(
        self, start: Index, stop: Index, body: Callable[[Index], object], **options: Any
    ) -> None:
        """Run `body(i)` for each i, in a loop or written out."""

        def run(i: Index, nothing: list[Value]) -> list[Value]:
            body(i)
            return nothing

        self.fold(start, stop, [], run, **options)

    def unless(
        self, usual: Value, values: list[Value], otherwise: Callable[[], list[Value]]
    ) -> list[Value]:
        """Replace `values` in a rare case. Unlike `where`, this need not wait for the test."""
        builder = self.builder
        before = builder.block
        with builder.if_then(builder.not_(usual.ir), likely=False):
            builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
            others, rare = otherwise(), builder.block
        results = [Value(builder, builder.phi(value.ir.type)) for value in values]
        for result, value, other in zip(results, values, others, strict=True):
            result.ir.add_incoming(value.ir, before)
            result.ir.add_incoming(other.ir, rare)
        return results

    @contextmanager
    def early_exits(self) -> Iterator[tuple[Exit, list[Value]]]:
        """Offer `unless(condition, number)`, which leaves the block with that number.

        The block must end with `unless(None, number)`. The list then holds the number it left with.
        """
        builder = self.builder
        end = builder.append_basic_block("exit")
        ways: list[tuple[Any, Any]] = []
        outcome: list[Value] = []

        def unless(condition: Value | None, number: Index) -> None:
            ways.append((operand(number), builder.block))
            if condition is None:
                builder.branch(end)
                return
            onward = builder.append_basic_block("onward")
            builder.cbranch(condition.ir, onward, end).set_weights([1000, 1])
            builder.position_at_end(onward)

        yield unless, outcome
        builder.position_at_end(end)
        outcome.append(Value(builder, builder.phi(INDEX)))
        for way in ways:
            outcome[0].ir.add_incoming(*way)


def _as_written(module: Any) -> Any:
    """Loop metadata that stops LLVM unrolling what the generator chose to leave rolled."""
    rolled = module.add_metadata([ir.MetaDataString(module, "llvm.loop.unroll.disable")])
    loop = ir.MDValue(module, [], name=str(len(module.metadata)))
    loop.operands = (loop, rolled)
    return loop


class Rows:
    """A matrix of constant shape, read and written by entry or by strip of a row."""

    def __init__(self, code: Code, data: Any, geometry: Any) -> None:
        self.code, self.geometry = code, geometry
        self.data = code.builder.bitcast(data, code.scalar.as_pointer())
        self.rows: int = geometry.rows
        self.columns: int = geometry.columns
        self.strips = code.strips(self.columns)

    @property
    def T(self) -> "Rows":
        flipped = not self.geometry.transposed
        geometry = self.geometry._replace(rows=self.columns, columns=self.rows, transposed=flipped)
        return Rows(self.code, self.data, geometry)

    def part(self, start: int, count: int) -> "Rows":
        """`count` rows from `start`."""
        return Rows(self.code, self._address(start, 0), self.geometry._replace(rows=count))

    def narrowed(self, columns: int) -> "Rows":
        """The first columns. Stores may overwrite the others."""
        return Rows(self.code, self.data, self.geometry._replace(columns=columns))

    def from_memory(self) -> "Rows":
        """The same matrix, hidden from LLVM, which would shuffle entries out of registers."""
        kind = ir.FunctionType(self.data.type, [self.data.type])
        data = self.code.builder.asm(kind, "", "=r,0", [self.data], side_effect=False)
        return Rows(self.code, data, self.geometry)

    def _entry(self, row: Index, column: Index) -> Any:
        if self.geometry.transposed:
            row, column = column, row
        offset = operand(row * self.geometry.stride + column)
        return self.code.builder.gep(self.data, [offset], inbounds=True)

    def _address(self, row: Index, column: Index, lanes: int = 0) -> Any:
        if not lanes:
            return self._entry(row, column)
        assert not self.geometry.transposed
        vector = ir.VectorType(self.code.scalar, lanes)
        return self.code.builder.bitcast(self._entry(row, column), vector.as_pointer())

    def __getitem__(self, at: tuple[Index, Index]) -> Value:
        return Value(self.code.builder, self.code.builder.load(self._address(*at)))

    def __setitem__(self, at: tuple[Index, Index], value: Value) -> None:
        self.code.builder.store(value.ir, self._address(*at))

    def load(self, row: Index, strip: Strip) -> Value:
        lanes = strip.width if self.geometry.padding >= READABLE else strip.used
        address = self._address(row, strip.start, lanes)
        value = Value(self.code.builder, self.code.builder.load(address, align=self.code.itemsize))
        if lanes < strip.width:
            picks = [min(i, lanes) for i in range(strip.width)]
            value = value.shuffle(picks, self.code.constant(0, lanes))
        return value

    def store(self, row: Index, strip: Strip, value: Value) -> None:
        if self.geometry.padding < WRITABLE and strip.used < strip.width:
            value = value.shuffle(range(strip.used))
        address = self._address(row, strip.start, value.width)
        self.code.builder.store(value.ir, address, align=self.code.itemsize)

    def store_entries(self, row: Index, entries: Sequence[Value]) -> None:
        """Store a row as whole vectors. A vector load stalls after stores of single entries."""
        for number, strip in enumerate(self.strips):
            vector = self.code.constant(0, strip.width)
            for lane in range(strip.used):
                vector = vector.with_lane(lane, entries[number * self.code.lanes + lane])
            self.store(row, strip, vector)


def generator(
    generate: Callable[..., Value | None],
    *,
    along_rows: Sequence[int],
    reals: Sequence[int] = (),
    returns: Any = types.none,
    when: Callable[..., bool] | None = None,
    **options: Any,
) -> Specialiser:
    """Offer `generate` for plain float matrices of constant shape.

    The arguments at `along_rows` are read or written by vectors, so they must not be transposed.
    Those at `reals` become numbers of the matrices' type, even if they are integers.
    `when` may ask more of the geometries and integers. `returns=float` is the matrices' own type.
    """

    def specialise(*arguments: Any) -> Lowering | None:
        blocks = [a for a in arguments if isinstance(a, BlockType)]
        if any(isinstance(a, types.Array) for a in arguments):
            return None
        element = blocks[0].element
        if not isinstance(element, types.Float) or any(b.element != element for b in blocks):
            return None
        if any(None in block.geometry for block in blocks):
            return None
        if any(arguments[i].geometry.transposed for i in along_rows):
            return None
        facts = [getattr(a, "geometry", getattr(a, "literal_value", None)) for a in arguments]
        if when and not when(*facts):
            return None
        emit = partial(_generate, partial(generate, **options), element, arguments, reals)
        return Lowering(element if returns is float else returns, emit)

    return specialise


def first_of(*specialisers: Specialiser) -> Specialiser:
    """The first of several generators that serves the arguments."""
    return lambda *arguments: next(filter(None, (s(*arguments) for s in specialisers)), None)


def _generate(
    generate: Callable[..., Value | None],
    element: Any,
    arguments: Any,
    reals: Sequence[int],
    context: Any,
    builder: Any,
    values: Any,
) -> Any:
    code = Code(builder, element)

    def convert(place: int, kind: Any, value: Any) -> Rows | Value | int:
        if place in reals:
            return Value(builder, context.cast(builder, value, kind, element))
        if isinstance(kind, BlockType):
            return Rows(code, Block.unpack(builder, kind, value).data, kind.geometry)
        if isinstance(kind, types.Literal):
            return int(kind.literal_value)
        wanted = element if isinstance(kind, types.Float) else types.int64
        return Value(builder, context.cast(builder, value, kind, wanted))

    result = generate(code, *map(convert, range(len(values)), arguments, values))
    return result.ir if result else None
