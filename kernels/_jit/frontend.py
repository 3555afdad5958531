"""From the syntax tree of a kernel straight to LLVM, with Numba's types and its operations on them.

Numba's own way leads through bytecode and a solver for types, which takes several times as long,
and it compiles both sides of a test on a constant of the workspace. Here one walk finds the types,
and a second, with a builder, emits the code. As in Numba, a variable may change its type, and
types are unified only where paths meet.
"""

import ast
import builtins
import inspect
import operator
from collections.abc import Callable, Iterable
from functools import cache, reduce
from typing import Any, NamedTuple

from numba import TypingError, types

from . import internals, subset
from .cache import cache_tag
from .sources import Source, is_outside, resolved, source_of

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.USub: operator.neg,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.Not: operator.not_,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_RESULT = "<result>"  # the variable that carries the value of an expression to where paths meet


class Typed(NamedTuple):
    kind: Any
    code: Any = None  # absent while types are found
    known: int | None = None  # an integer or truth that is constant, though its type may not say so


class Path(NamedTuple):
    """Where control leaves a block, with the variables that it has there."""

    block: Any
    names: dict[str, Typed]


class _Silent:
    """The builder of the first walk."""

    def __getattr__(self, name: str) -> Any:
        return self

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self


def _value(kind: Any, code: Any) -> Typed:
    literal = isinstance(kind, types.IntegerLiteral | types.BooleanLiteral)
    return Typed(kind, code, kind.literal_value if literal else None)


def _is_integer(value: Typed) -> bool:
    return isinstance(value.kind, types.Integer | types.Boolean)


def _unified(kinds: Iterable[Any]) -> Any:
    """The type that holds them all, if there is one and none is None."""
    return reduce(lambda a, b: None if None in (a, b) else internals.unify(a, b), kinds)


class Kernel:
    """A function, typed for its arguments."""

    def __init__(
        self, function: Callable[..., Any], source: Source, arguments: tuple[Any, ...]
    ) -> None:
        self.function, self.arguments, self.returns = function, arguments, None
        self.source = source
        self._carried: dict[ast.AST, dict[str, Any]] = {}  # the types that each loop changes
        self.walk(_Silent(), [None] * len(arguments))

    def walk(self, builder: Any, values: list[Any]) -> None:
        definition = self.source.tree
        self.builder: Any = builder
        self.emitting = not isinstance(builder, _Silent)
        names = [parameter.arg for parameter in definition.args.args]
        self.names = dict(zip(names, map(_value, self.arguments, values), strict=True))
        self.reached, self._loops = True, list[tuple[list[Path], list[Path]]]()
        self._block([*definition.body, ast.Return(None, lineno=definition.lineno)])
        self.builder, self.names = None, {}  # they lead to all of the code that was emitted

    # Paths.

    def _leave(self) -> list[Path]:
        reached, self.reached = self.reached, False
        return [Path(self.builder.block, dict(self.names))] * reached

    def _cast(self, value: Typed, kind: Any) -> Any:
        return self.emitting and internals.context().cast(
            self.builder, value.code, value.kind, kind
        )

    def _jump(self, path: Path, block: Any, targets: dict[str, Typed]) -> None:
        """Pass a path's variables to the φ-nodes of a block."""
        self.builder.position_at_end(path.block)
        codes = [self._cast(path.names[name], target.kind) for name, target in targets.items()]
        for target, code in zip(targets.values(), codes, strict=True):
            target.code.add_incoming(code, self.builder.block)
        self.builder.branch(block)

    def _meet(self, paths: list[Path], kinds: dict[str, Any]) -> tuple[Any, dict[str, Typed]]:
        """Go on in a new block, with a φ-node for each of `kinds`. One of None is forgotten."""
        block, model = self.builder.append_basic_block(), internals.context().get_value_type
        self.builder.position_at_end(block)
        merged = {
            name: _value(k, self.builder.phi(model(k)))
            for name, k in kinds.items()
            if k is not None
        }
        for path in paths:
            self._jump(path, block, merged)
        self.builder.position_at_end(block)
        self.names = {k: v for k, v in paths[0].names.items() if k not in kinds} | merged
        self.reached = True
        return block, merged

    def _join(self, paths: list[Path]) -> None:
        self.reached = bool(paths)
        if len(paths) == 1:
            self.builder.position_at_end(paths[0].block)
            self.names = dict(paths[0].names)
        elif paths:
            kinds = {}
            for name, first in paths[0].names.items():
                values = [path.names.get(name) for path in paths]
                if any(value is not first for value in values):
                    kinds[name] = _unified([value and value.kind for value in values])
            self._meet(paths, kinds)

    def _fork(self, test: Typed) -> tuple[list[Path], list[Path]]:
        """The paths on which a value is true, and those on which it is false."""
        if test.known is not None:
            return (self._leave(), []) if test.known else ([], self._leave())
        flag = test if test.kind == types.boolean else self._apply(bool, test)
        yes, no = (Path(self.builder.append_basic_block(), dict(self.names)) for _ in range(2))
        self.builder.cbranch(flag.code, yes.block, no.block)
        self.reached = False
        return [yes], [no]

    def _test(self, node: ast.expr) -> tuple[list[Path], list[Path]]:
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return self._test(node.operand)[::-1]
        if not isinstance(node, ast.BoolOp):
            return self._fork(self._of(node))
        ways, decides = (list[Path](), list[Path]()), int(isinstance(node.op, ast.And))
        for operand in node.values:
            found = self._test(operand)
            ways[decides].extend(found[decides])
            self._join(found[1 - decides])
            if not self.reached:
                break
        ways[1 - decides].extend(self._leave())
        return ways

    def _first_that(self, stops: bool, operands: Iterable[Typed], count: int) -> Typed:
        """The first operand that is true, or false, or else the last. They come lazily."""
        done = []
        for i, operand in enumerate(operands, 1):
            self.names[_RESULT] = operand
            if i < count:
                stopping, going = self._fork(operand)[:: 1 if stops else -1]
                done += stopping
                self._join(going)
                if not self.reached:
                    break
        self._join(done + self._leave())
        return self.names.pop(_RESULT)

    # Expressions.

    def _of(self, node: ast.expr) -> Typed:
        value: Typed = getattr(self, f"_{type(node).__name__}")(node)
        return value

    def _constant(self, value: Any) -> Typed:
        kind = internals.type_of_constant(value)
        return _value(kind, self.emitting and internals.constant(self.builder, kind, value))

    def _call(self, kind: Any, arguments: list[Typed]) -> Typed:
        call = internals.typed_call(kind, tuple(argument.kind for argument in arguments))
        if not self.emitting:
            return _value(call.return_type, None)
        defaults = list(call.pysig.parameters.values())[len(arguments) :] if call.pysig else []
        arguments = arguments + [self._constant(parameter.default) for parameter in defaults]
        codes = [self._cast(a, wanted) for a, wanted in zip(arguments, call.args, strict=False)]
        return _value(call.return_type, internals.lowered_call(kind, call)(self.builder, codes))

    def _apply(self, function: Callable[..., Any], *arguments: Typed) -> Typed:
        result = self._call(internals.type_of_constant(function), list(arguments))
        known = [argument.known for argument in arguments]
        if None not in known and function is not operator.truediv:
            return result._replace(known=function(*known))
        return result

    def _Constant(self, node: ast.Constant) -> Typed:
        return self._constant(node.value)

    def _Name(self, node: ast.Name) -> Typed:
        if node.id in self.function.__code__.co_varnames:
            if node.id not in self.names:
                raise TypingError(f"{node.id} does not have one type on all paths")
            return self.names[node.id]
        scope = self.function.__globals__
        value = scope[node.id] if node.id in scope else getattr(builtins, node.id)
        return self._constant(resolved(value))

    def _Attribute(self, node: ast.Attribute) -> Typed:
        owner = self._of(node.value)
        if isinstance(owner.kind, types.Module):
            return self._constant(getattr(owner.kind.pymod, node.attr))
        kind, read = internals.attribute(owner.kind, node.attr)
        return _value(kind, self.emitting and read(self.builder, owner.code))

    def _Tuple(self, node: ast.Tuple) -> Typed:
        parts = [*map(self._of, node.elts)]
        kind, codes = types.Tuple([part.kind for part in parts]), [part.code for part in parts]
        return Typed(
            kind, self.emitting and internals.context().make_tuple(self.builder, kind, codes)
        )

    def _part(self, whole: Typed, index: int) -> Typed:
        index = range(len(whole.kind))[index]
        return _value(whole.kind[index], self.builder.extract_value(whole.code, index))

    def _Subscript(self, node: ast.Subscript) -> Typed:
        whole, index = self._of(node.value), self._of(node.slice)
        if isinstance(whole.kind, types.BaseTuple) and index.known is not None:
            return self._part(whole, index.known)
        return self._apply(operator.getitem, whole, index)

    def _Call(self, node: ast.Call) -> Typed:
        function, arguments = self._of(node.func).kind, [*map(self._of, node.args)]
        if node.keywords:
            named = {keyword.arg: self._of(keyword.value) for keyword in node.keywords}
            others = [*inspect.signature(function.typing_key).parameters.values()][len(arguments) :]
            arguments += [
                named.pop(p.name) if p.name in named else self._constant(p.default) for p in others
            ]
            if named:
                raise TypingError(f"the record has no field {min(map(str, named))}")
        return self._call(function, arguments)

    def _BinOp(self, node: ast.BinOp) -> Typed:
        real = isinstance(node.op, ast.Add | ast.Sub | ast.Mult | ast.Div)
        operands = map(self._of if real else self._integer, (node.left, node.right))
        return self._apply(_OPERATORS[type(node.op)], *operands)

    def _integer(self, node: ast.expr) -> Typed:
        if not _is_integer(value := self._of(node)):
            raise subset.SubsetError(self.source, node, subset.INTEGERS_ONLY)
        return value

    def _UnaryOp(self, node: ast.UnaryOp) -> Typed:
        function = _OPERATORS[type(node.op)]
        if isinstance(node.operand, ast.Constant):
            return self._constant(function(node.operand.value))
        return self._apply(function, self._of(node.operand))

    def _BoolOp(self, node: ast.BoolOp) -> Typed:
        return self._first_that(
            isinstance(node.op, ast.Or), map(self._integer, node.values), len(node.values)
        )

    def _Compare(self, node: ast.Compare) -> Typed:
        def comparisons() -> Iterable[Typed]:
            left = self._of(node.left)
            for relation, right in zip(node.ops, map(self._of, node.comparators), strict=True):
                yield self._apply(_OPERATORS[type(relation)], left, right)
                left = right

        return self._first_that(False, comparisons(), len(node.ops))

    def _IfExp(self, node: ast.IfExp) -> Typed:
        ends = []
        for paths, branch in zip(self._test(node.test), (node.body, node.orelse), strict=True):
            self._join(paths)
            if self.reached:
                value = self._of(branch)
                self.names[_RESULT] = value
                ends += self._leave()
        self._join(ends)
        return self.names.pop(_RESULT)

    # Statements.

    def _block(self, statements: list[ast.stmt]) -> None:
        for node in statements:
            try:
                if self.reached:
                    getattr(self, f"_{type(node).__name__}")(node)
            except TypingError as error:
                if not isinstance(node, ast.If | ast.For | ast.While):
                    error.add_note(f"in {self.source.place(node)}")
                raise

    def _store(self, target: ast.expr, value: Typed) -> None:
        if isinstance(target, ast.Name):
            if _is_integer(self.names.get(target.id, value)) != _is_integer(value):
                raise subset.SubsetError(self.source, target, subset.ONE_KIND)
            self.names[target.id] = value
        elif isinstance(target, ast.Tuple):
            for i, part in enumerate(target.elts):
                self._store(part, self._part(value, i))
        elif isinstance(target, ast.Subscript):
            self._apply(operator.setitem, self._of(target.value), self._of(target.slice), value)
        else:
            assert isinstance(target, ast.Attribute)
            owner = self._of(target.value)
            kind, write = internals.setter(owner.kind, target.attr, value.kind)
            if self.emitting:
                write(self.builder, (owner.code, self._cast(value, kind)))

    def _Assign(self, node: ast.Assign) -> None:
        value = self._of(node.value)
        for target in node.targets:
            self._store(target, value)

    def _AnnAssign(self, node: ast.AnnAssign) -> None:
        assert node.value
        self._store(node.target, self._of(node.value))

    def _AugAssign(self, node: ast.AugAssign) -> None:
        self._store(node.target, self._BinOp(ast.BinOp(node.target, node.op, node.value)))

    def _Expr(self, node: ast.Expr) -> None:
        if not isinstance(node.value, ast.Constant):
            self._of(node.value)

    def _Pass(self, node: ast.Pass) -> None:
        pass

    def _Return(self, node: ast.Return) -> None:
        value = self._of(node.value) if node.value else self._constant(None)
        kind = types.unliteral(value.kind)
        if self.emitting:
            internals.leave(self.builder, self.returns, self._cast(value, self.returns))
        elif (returns := kind if self.returns is None else _unified([self.returns, kind])) is None:
            raise TypingError(f"it returns both {self.returns} and {kind}")
        else:
            self.returns = returns
        self.reached = False

    def _If(self, node: ast.If) -> None:
        ends = []
        for paths, body in zip(self._test(node.test), (node.body, node.orelse), strict=True):
            self._join(paths)
            self._block(body)
            ends += self._leave()
        self._join(ends)

    def _Break(self, node: ast.Break) -> None:
        self._loops[-1][0].extend(self._leave())

    def _Continue(self, node: ast.Continue) -> None:
        self._loops[-1][1].extend(self._leave())

    def _loop(self, node: ast.For | ast.While, enter: Callable[[], list[Path]]) -> None:
        """`enter` goes into the body, and returns the paths out. Types widen until they settle."""
        before, kinds = self._leave(), self._carried.setdefault(node, {})
        changed = [name for name in _assigned(node) if name in before[0].names]
        again, settled = before, None
        while True:
            for name in changed:
                seen = [path.names[name].kind if name in path.names else None for path in again]
                seen += [kinds[name]] if name in kinds else []
                kinds[name] = _unified(seen)
            if kinds == settled:
                break
            settled = dict(kinds)
            head, carried = self._meet(before, {name: kinds[name] for name in changed})
            self._loops.append(([], []))
            ends = enter()
            self._block(node.body)
            breaks, again = self._loops.pop()
            again += self._leave()
            for path in again if self.emitting else ():
                self._jump(path, head, carried)
        self._join(ends + breaks)

    def _While(self, node: ast.While) -> None:
        def enter() -> list[Path]:
            inside, outside = self._test(node.test)
            self._join(inside)
            return outside

        self._loop(node, enter)

    def _For(self, node: ast.For) -> None:
        assert isinstance(node.iter, ast.Call)
        bounds = [*map(self._of, node.iter.args)]
        limits = [*[self._constant(0)] * (len(bounds) == 1), *bounds, self._constant(1)][:3]
        start, stop, step = (self._cast(limit, types.int64) for limit in limits)
        first, last, by = (limit.known for limit in limits)
        if by is None:
            raise TypingError("the step of a range must be a constant")
        if first is not None and last is not None and not range(first, last, by):
            return
        counter, builder = _assigned(node)[0], self.builder
        self.names[counter] = Typed(types.int64, start)

        def enter() -> list[Path]:
            index = self.names[counter]
            more = builder.icmp_signed("<" if by > 0 else ">", index.code, stop)
            inside, outside = self._fork(Typed(types.boolean, more))
            self._join(inside)
            self._store(node.target, index)
            self.names[counter] = Typed(types.int64, builder.add(index.code, step, flags=["nsw"]))
            return outside

        self._loop(node, enter)


@cache
def _assigned(loop: ast.For | ast.While) -> list[str]:
    """The variables that a loop changes, of which the first is its hidden counter."""
    names = (n.id for n in ast.walk(loop) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store)
    return [f"<loop {loop.lineno}>", *dict.fromkeys(names)]


@cache
def compiled(
    function: Callable[..., Any], arguments: tuple[Any, ...], attributes: tuple[str, ...] = ()
) -> tuple[Any, Callable[[Any, Any, Any, str], Any]]:
    """The type that a kernel returns, and `emit(context, builder, values, attribute)`."""
    if not (source := source_of(function)):
        return internals.from_bytecode(function, arguments)
    if is_outside(function):  # the tests check the package's own
        subset.check(function)
    with internals.own_options():
        kernel = Kernel(function, source, arguments)

    call = internals.signature(kernel.returns, *arguments)
    tag = cache_tag([function], list(map(str, call.args)), attributes)
    name = f"{function.__module__}.{function.__name__}.{tag}"
    return kernel.returns, internals.linked(name, call, attributes, kernel.walk)
